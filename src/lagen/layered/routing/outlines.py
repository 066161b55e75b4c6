"""Where a line meets a node's outline."""

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.layered.model.directions import from_drawing, to_drawing
from lagen.layered.model.problem import Problem

#: The axes along a layer and across the layers.
ALONG, ACROSS = 0, 1
_TINY = 1e-9
_ON_OUTLINE = 0.5
_CHUNK = 20_000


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


def depths(problem: Problem, nodes: Ints, offsets: Floats, ways: Ints, axis: int) -> Floats:
    """Return where lines along an axis, beside the nodes' centres, last leave their outlines."""
    sizes = problem.sizes[nodes]
    shares = offsets / np.maximum(sizes[:, 1 - axis], _TINY)
    reaches = np.sqrt(np.maximum(0.25 - shares**2, 0))
    outlines = problem.measures.outline_of[nodes]
    for outline in np.unique(outlines[outlines > 0]):
        corners = from_drawing(problem.measures.outlines.of(outline), problem.direction)
        starts, steps = corners, np.roll(corners, -1, axis=0) - corners
        slants = np.where(steps[:, 1 - axis], steps[:, 1 - axis], np.nan)
        (all_chosen,) = (outlines == outline).nonzero()
        for chosen in np.split(all_chosen, range(_CHUNK, len(all_chosen), _CHUNK)):
            along = (shares[chosen, None] - starts[:, 1 - axis]) / slants
            hits = (starts[:, axis] + along * steps[:, axis]) * ways[chosen, None]
            last = hits.max(axis=1, where=abs(along - 0.5) <= 0.5 + _TINY, initial=-np.inf)
            reaches[chosen] = np.where(last > -np.inf, last, 0)
    found: Floats = ways * reaches * sizes[:, axis]
    return found


def slid_depth(
    problem: Problem, node: int, point: Floats, offset: float, way: int, axis: int
) -> float:
    """Return the depth of a port that has slid sideways: one on the outline stays on it."""
    offsets = np.array((point[1 - axis], offset))
    before, after = depths(problem, np.full(2, node), offsets, np.full(2, way), axis)
    return float(after if abs(before - point[axis]) < _ON_OUTLINE else point[axis])
