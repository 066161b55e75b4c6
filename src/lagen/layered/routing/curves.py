"""Building chains of cubic Bézier curves, as lists of control points."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from lagen.algorithms.arrays import Floats

#: How far towards the corner the controls of a quarter of an ellipse lie.
_KAPPA = 0.5523


def line_to(controls: list[Floats], end: ArrayLike) -> None:
    """Add a straight piece, unless the chain is there already."""
    start, step = controls[-1], np.subtract(end, controls[-1])
    if abs(step).max() > 1e-6:
        controls += [start + step / 3, start + 2 * step / 3, start + step]


def quarter_to(controls: list[Floats], corner: ArrayLike, end: ArrayLike) -> None:
    """Add a quarter of an ellipse that cuts a corner."""
    start, last = controls[-1], np.asarray(end, float)
    controls += [point + _KAPPA * np.subtract(corner, point) for point in (start, last)]
    controls.append(last)


def rounded(corners: Sequence[Floats], radius: float) -> Floats:
    """Return a polyline with round corners."""
    controls = [corners[0]]
    for number, (start, end) in enumerate(pairwise(corners)):
        is_first, is_last = number == 0, number + 2 == len(corners)
        share = min(1 if is_first or is_last else 0.5, radius / max(np.hypot(*(end - start)), 1e-9))
        if not is_first:
            quarter_to(controls, start, start + share * (end - start))
        line_to(controls, end if is_last else end - share * (end - start))
    return np.array(controls)
