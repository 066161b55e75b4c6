"""Where a line meets a node's outline."""

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.compiled import inner, kernel
from lagen.layered.model.directions import AXES, from_drawing
from lagen.layered.model.problem import Problem

#: The axes along a layer and across the layers.
ALONG, ACROSS = 0, 1
_TINY = 1e-9
_ON_OUTLINE = 0.5
_CHUNK = 20_000


def outline_points(problem: Problem, nodes: Ints, headings: Floats) -> Floats:
    """Return, relative to each node's centre, where its heading leaves its outline."""
    measures, axes = problem.measures, AXES[problem.direction]
    return _outline_points(
        measures.sizes, measures.outline_of, *measures.outlines, axes, nodes, headings
    )


@kernel
def _outline_points(
    sizes: Floats,
    outline_of: Ints,
    corners: Floats,
    starts: Ints,
    axes: Floats,
    nodes: Ints,
    headings: Floats,
) -> Floats:
    points = np.empty((len(nodes), 2), np.float64)
    for index, node in enumerate(nodes):
        along, across, outline = headings[index, 0], headings[index, 1], outline_of[node]
        x = (along * axes[0, 0] + across * axes[1, 0]) / max(sizes[node, 0], _TINY)
        y = (along * axes[0, 1] + across * axes[1, 1]) / max(sizes[node, 1], _TINY)
        if outline:
            scale = _polygon_scale(corners, starts[outline], starts[outline + 1], x, y)
            scale = min(scale, 0.5 / max(max(abs(x), abs(y)), _TINY))
        else:
            scale = 0.5 / max(np.sqrt(x * x + y * y), _TINY)
        points[index, 0], points[index, 1] = along * scale, across * scale
    return points


@inner
def _polygon_scale(corners: Floats, first: int, end: int, x: float, y: float) -> float:
    """Return the multiple of a vector at which its ray last meets a side of a polygon."""
    scale, before = 0.0, end - 1
    for corner in range(first, end):
        from_x, from_y = corners[before, 0], corners[before, 1]
        to_x, to_y = corners[corner, 0], corners[corner, 1]
        from_side, to_side = x * from_y - y * from_x, x * to_y - y * to_x
        if from_side * to_side <= 0 and from_side != to_side:
            scale = max(scale, (from_x * to_y - from_y * to_x) / (to_side - from_side))
        before = corner
    return scale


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
