"""From routes in the top-to-bottom frame to the finished drawing."""

import math

import numpy as np

from lagen.algorithms import fenwick
from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.compiled import kernel
from lagen.algorithms.digraph import group_by
from lagen.algorithms.sorting import sort_groups
from lagen.appearance.annotate import annotate
from lagen.drawing import Drawing
from lagen.layered.model.directions import to_drawing
from lagen.layered.model.proper_graph import ProperGraph
from lagen.layered.model.stages import Positioned
from lagen.layered.options import LayeredOptions
from lagen.layered.routing.compound import clip_at_clusters
from lagen.layered.routing.routes import Routes
from lagen.layered.routing.titles import place_titles
from lagen.model.drawing import Box, Paths

# In a large drawing edges run so close together that coarse rounding would make them cross.
_FEW_EDGES, _COARSE_DECIMALS, _FINE_DECIMALS = 200, 3, 6


def finish(
    proper: ProperGraph,
    positioned: Positioned,
    routes: Routes,
    options: LayeredOptions,
    in_place: bool,
) -> Drawing:
    """Turn everything into the wanted direction, and move its top left corner to the origin.

    A drawing that is ``in_place`` moves only as far as it must to have no negative coordinate.
    It takes over the arrays of the routes.
    """
    problem = proper.problem
    direction, sizes = problem.direction, problem.measures.sizes
    centres = to_drawing(positioned.centres.copy(), direction)
    points = to_drawing(routes.points.points, direction)
    boxes = _cluster_boxes(proper, positioned)
    for edge, centre in sorted(routes.labels.items()):
        x, y = to_drawing(centre, direction).tolist()
        boxes.append(Box("label", edge, x, y, *problem.measures.edge_labels[edge]))
    left, top = _least_corner(centres, sizes, points)
    for box in boxes:
        left, top = min(left, box.x - box.width / 2), min(top, box.y - box.height / 2)
    left, top = (float(math.floor((min(at, 0) if in_place else at) + 1e-9)) for at in (left, top))
    decimals = _COARSE_DECIMALS if len(problem.sources) < _FEW_EDGES else _FINE_DECIMALS

    def moved(points: Floats) -> Floats:
        _move(points, left, top, 10.0**decimals)
        return points

    curves = routes.curves
    drawing = Drawing(
        problem.graph,
        moved(centres),
        sizes,
        Paths(moved(points), routes.points.starts),
        curves and Paths(moved(to_drawing(curves.points, direction)), curves.starts),
        tuple(
            box._replace(x=round(box.x - left, decimals), y=round(box.y - top, decimals))
            for box in boxes
        ),
        direction,
        positioned.layers,
        node_orders(positioned),
        proper.layers[problem.sources] > proper.layers[problem.targets],
        {"crossings": count_crossings(proper)} if routes.follows_orders else {},
        {"methods": methods} if (methods := options.named_methods) else {},
    )
    return annotate(clip_at_clusters(drawing) if problem.clusters else drawing)


@kernel
def _least_corner(centres: Floats, sizes: Floats, points: Floats) -> tuple[float, float]:
    left = top = math.inf
    for node in range(len(centres)):
        left = min(left, centres[node, 0] - sizes[node, 0] / 2)
        top = min(top, centres[node, 1] - sizes[node, 1] / 2)
    for point in range(len(points)):
        left, top = min(left, points[point, 0]), min(top, points[point, 1])
    return left, top


@kernel
def _move(points: Floats, left: float, top: float, scale: float) -> None:
    """Make a corner the origin, and round to whole multiples of one over the scale."""
    for point in range(len(points)):
        points[point, 0] = np.rint((points[point, 0] - left) * scale) / scale
        points[point, 1] = np.rint((points[point, 1] - top) * scale) / scale


def node_orders(positioned: Positioned) -> Ints:
    """Number the nodes of each layer from the left."""
    layers = positioned.layers
    starts, nodes = group_by(layers, int(layers[layers.argmax()]) + 1)
    return sort_groups(starts, nodes, positioned.centres[:, 0].copy()) - starts[layers]


def count_crossings(proper: ProperGraph) -> int:
    """Count the pairs of segments whose ends are in opposite orders."""
    if proper.crossings is not None:
        return proper.crossings
    starts, segments = group_by(proper.uppers, len(proper.levels))
    return _count_crossings(proper.level_starts, starts, proper.lowers[segments])


@kernel
def _count_crossings(level_starts: Ints, starts: Ints, lowers: Ints) -> int:
    """A tree for each level counts the segments that have reached its slots, from the right."""
    trees, crossings = np.zeros(len(starts) + len(level_starts), np.int64), 0
    for level in range(len(level_starts) - 2):
        first, end = level_starts[level + 1], level_starts[level + 2]
        tree = trees[first + level : end + level + 1]
        for slot in range(first - 1, level_starts[level] - 1, -1):
            for lower in lowers[starts[slot] : starts[slot + 1]]:
                crossings += fenwick.sum_before(tree, lower - first)
            for lower in lowers[starts[slot] : starts[slot + 1]]:
                fenwick.add(tree, lower - first, 1)
    return crossings


def _cluster_boxes(proper: ProperGraph, positioned: Positioned) -> list[Box]:
    problem = proper.problem
    if problem.clusters is None:
        return []
    titles = {title.cluster: box for title, box in place_titles(proper, positioned)}
    boxes, walls = [], proper.corner_walls()
    for cluster, subgraph in enumerate(problem.clusters.subgraphs.tolist()[1:], 1):
        corners = np.column_stack(
            (positioned.xs[walls[cluster, 0]], positioned.cluster_ys[cluster])
        )
        corners = to_drawing(corners, problem.direction)
        x, y = corners.mean(axis=0).tolist()
        width, height = abs(corners[1] - corners[0]).round(_COARSE_DECIMALS).tolist()
        boxes.append(Box("cluster", subgraph, x, y, width, height))
        if cluster in titles:
            x, y = to_drawing(titles[cluster].mean(axis=0), problem.direction).tolist()
            size = problem.measures.cluster_labels[subgraph]
            boxes.append(Box("cluster_label", subgraph, x, y, *size))
    return boxes
