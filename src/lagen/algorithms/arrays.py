"""Array types, and arrays of one number."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[np.int64]
Int32s: TypeAlias = NDArray[np.int32]
Floats: TypeAlias = NDArray[np.float64]
Bools: TypeAlias = NDArray[np.bool_]


def filled(count: int, value: int) -> Ints:
    """Like ``np.full``, whose Python wrapper takes several times as long as a small array."""
    array = np.empty(count, np.int64)
    array.fill(value)
    return array
