"""Where a line from a node's centre meets its outline."""

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.layered.model.directions import from_drawing, to_drawing
from lagen.layered.model.problem import Problem

_TINY = 1e-9


def outline_points(problem: Problem, nodes: Ints, headings: Floats) -> Floats:
    """Return, relative to each node's centre, where its heading leaves its outline."""
    measures = problem.measures
    headings = to_drawing(headings, problem.direction)
    x, y = (headings / np.maximum(measures.sizes[nodes], _TINY)).T
    scales = 0.5 / np.maximum(np.hypot(x, y), _TINY)
    outlines = measures.outline_of[nodes]
    for outline in np.unique(outlines[outlines > 0]) if outlines.any() else ():
        chosen = (outlines == outline).nonzero()[0]
        corners = measures.outlines.of(outline)
        scales[chosen] = np.minimum(
            _polygon_scales(corners, x[chosen], y[chosen]),
            0.5 / np.maximum(np.maximum(abs(x[chosen]), abs(y[chosen])), _TINY),
        )
    return from_drawing(headings * scales[:, None], problem.direction)


def _polygon_scales(corners: Floats, x: Floats, y: Floats) -> Floats:
    """Find by its angle the side of a star-shaped polygon that each ray hits."""
    angles = np.arctan2(corners[:, 1], corners[:, 0])
    order = np.argsort(angles)
    after = np.searchsorted(angles[order], np.arctan2(y, x))
    start = corners[order[after - 1]]
    along = corners[order[after % len(order)]] - start
    reach = abs(start[:, 0] * along[:, 1] - start[:, 1] * along[:, 0])
    scales: Floats = reach / np.maximum(abs(x * along[:, 1] - y * along[:, 0]), _TINY**2)
    return scales
