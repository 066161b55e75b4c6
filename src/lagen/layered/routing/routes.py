"""What a routing method returns, and how the routes of all kinds of edges are put together."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.compiled import kernel
from lagen.algorithms.digraph import offsets
from lagen.layered.model.proper_graph import LABEL_GAP, ProperGraph
from lagen.layered.model.stages import Positioned
from lagen.layered.routing.anchors import TOP, Anchors, lane_curve
from lagen.layered.routing.flat import flat_curves, flat_label_centres
from lagen.layered.routing.loops import loop_curve
from lagen.layered.routing.unclipped import extend, unclipped_ends
from lagen.model.drawing import Paths

#: How far a flattened curve may stray from the true one.
TOLERANCE = 0.45


class Routes(NamedTuple):
    """All edges from source to target, and the centres of their labels, top to bottom."""

    points: Paths
    curves: Paths | None
    labels: dict[int, Floats]
    #: Whether the edges are known to cross exactly where the orders say.
    follows_orders: bool
    #: The coordinates that the routes fit, if the method had to make the gaps taller.
    positioned: Positioned | None = None


def flatten(controls: Floats) -> Floats:
    """Sample a chain of cubic Bézier curves to within the tolerance."""
    points = [controls[:1]]
    for first in range(0, len(controls) - 1, 3):
        piece = controls[first : first + 4]
        bend = np.hypot(*np.diff(piece, 2, axis=0).T).max()
        count = max(1, math.ceil(math.sqrt(0.75 * bend / TOLERANCE)))
        t = np.arange(1, count + 1)[:, None] / count
        points.append(
            np.hstack(((1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3)) @ piece
        )
    return np.concatenate(points)


def _assemble(
    proper: ProperGraph,
    anchors: Anchors,
    downward: Paths,
    outline: Callable[[Floats], Floats],
    others: dict[int, Floats],
) -> Paths:
    """Complete the paths of the proper graph's edges, which run from anchor to anchor and top down.

    ``others`` holds the Bézier curves of loops and flat edges. Like the curves from lanes to their
    ports, they are added in the form that ``outline`` gives them.
    """
    problem, (points, starts) = proper.problem, downward
    if anchors.lanes:
        places, pieces, added = [], [], np.zeros(len(starts), np.int64)
        for (end, index), lane in sorted(anchors.lanes.items(), key=lambda item: item[0][::-1]):
            path = downward.of(index) if end == TOP else downward.of(index)[::-1]
            piece = outline(lane_curve(lane, path[0], path[1]))[:-1]
            pieces.append(piece if end == TOP else piece[::-1])
            places += [starts[index + end]] * len(piece)
            added[index + 1] += len(piece)
        points, starts = (
            np.insert(points, places, np.concatenate(pieces), axis=0),
            starts + added.cumsum(),
        )
    _point_as_written(points, starts, proper.edges, problem.sources, anchors.nodes)
    if not others:
        return Paths(points, starts)
    sizes = np.zeros(len(problem.sources), np.int64)
    sizes[proper.edges] = np.diff(starts)
    edges = sorted(others)
    paths = [outline(others[edge]) for edge in edges]
    places_before: Ints = offsets(sizes)[edges]
    sizes[edges] = [len(path) for path in paths]
    points = np.insert(points, places_before.repeat(sizes[edges]), np.concatenate(paths), axis=0)
    return Paths(points, offsets(sizes))


@kernel
def _point_as_written(
    points: Floats, starts: Ints, edges: Ints, sources: Ints, nodes: Ints
) -> None:
    """Turn around the paths of the edges whose source is their lower node."""
    for index, edge in enumerate(edges):
        first, last = starts[index], starts[index + 1] - 1
        while sources[edge] != nodes[TOP, index] and first < last:
            for axis in range(2):
                points[first, axis], points[last, axis] = points[last, axis], points[first, axis]
            first, last = first + 1, last - 1


def other_curves(proper: ProperGraph, positioned: Positioned) -> dict[int, Floats]:
    """Return the Bézier curves of the edges that stay on one layer."""
    curves = flat_curves(proper, positioned)
    for loop in proper.loops:
        curves[loop.edge] = positioned.centres[loop.node] + loop_curve(proper.problem, loop)
    return curves


def label_centres(proper: ProperGraph, positioned: Positioned, points: Paths) -> dict[int, Floats]:
    """Put each label in the room kept for it, and then up against its edge."""
    problem, centres = proper.problem, {}
    if not problem.measures.edge_labels:
        return {}
    for edge, slot in proper.label_slots.items():
        (width, height), level = problem.label_size(edge), proper.levels[slot]
        x, y = positioned.xs[slot], positioned.ys[level]
        route = points.of(edge)
        route = route if route[0, 1] < route[-1, 1] else route[::-1]
        beside = np.interp(np.linspace(y - height / 2, y + height / 2, 3), route[:, 1], route[:, 0])
        side = proper.label_side(slot)
        nearest = min(side * x, (side * beside).max())
        centres[edge] = np.array((side * (nearest + LABEL_GAP + width / 2), y))
    for loop in proper.loops:
        if loop.edge in problem.measures.edge_labels:
            centres[loop.edge] = positioned.centres[loop.node] + loop.label
    return centres | flat_label_centres(proper, positioned)


def finish_routes(
    proper: ProperGraph,
    positioned: Positioned,
    anchors: Anchors,
    points: Paths,
    curves: Paths | None = None,
    follows_orders: bool = False,
) -> Routes:
    """Add lanes, loops, flat edges and labels to the paths of the edges between layers."""
    others = other_curves(proper, positioned)
    points = _assemble(proper, anchors, points, flatten, others)
    if curves:
        curves = _assemble(proper, anchors, curves, np.asarray, others)
    plain = anchors.all_at_centres and len(others) == len(proper.loops)
    labels = label_centres(proper, positioned, points)
    if ends := unclipped_ends(proper.problem, positioned.centres):
        points, plain = extend(points, ends, 1, square=False), False
        curves = curves and extend(curves, ends, 3, square=False)
    return Routes(points, curves, labels, follows_orders and plain)
