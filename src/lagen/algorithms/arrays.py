"""Array types."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[np.int64]
Int32s: TypeAlias = NDArray[np.int32]
#: Unsigned, which spares a kernel the test whether an index counts from the end.
Indexes: TypeAlias = NDArray[np.uintp]
Floats: TypeAlias = NDArray[np.float64]
Bools: TypeAlias = NDArray[np.bool_]
