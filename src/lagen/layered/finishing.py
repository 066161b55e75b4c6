"""From routes in the top-to-bottom frame to the finished drawing."""

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.fenwick import count_inversions
from lagen.appearance.annotate import annotate
from lagen.drawing import Drawing
from lagen.layered.model.directions import to_drawing
from lagen.layered.model.dummies import sort_slots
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
    """
    problem = proper.problem
    direction, sizes = problem.direction, problem.measures.sizes
    centres = to_drawing(positioned.centres, direction)
    points = to_drawing(routes.points.points, direction)
    boxes = _cluster_boxes(proper, positioned)
    for edge, centre in sorted(routes.labels.items()):
        x, y = to_drawing(centre, direction).tolist()
        boxes.append(Box("label", edge, x, y, *problem.measures.edge_labels[edge]))
    lows = np.concatenate(((centres - sizes / 2).T, points.T), axis=1)
    corner = np.array((lows[0].min(), lows[1].min()))
    for box in boxes:
        corner = np.minimum(corner, (box.x - box.width / 2, box.y - box.height / 2))
    corner = np.floor((np.minimum(corner, 0) if in_place else corner) + 1e-9)
    decimals = _COARSE_DECIMALS if len(problem.sources) < _FEW_EDGES else _FINE_DECIMALS

    def moved(points: Floats) -> Floats:
        # As complex numbers the points move in one pass, not in one for each point.
        shifted: Floats = (np.ascontiguousarray(points).view(complex) - complex(*corner)).view(
            np.float64
        )
        return shifted.round(decimals, out=shifted)

    curves, (left, top) = routes.curves, corner.tolist()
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


def node_orders(positioned: Positioned) -> Ints:
    """Number the nodes of each layer from the left."""
    return sort_slots(positioned.layers, positioned.centres[:, 0])[1]


def count_crossings(proper: ProperGraph) -> int:
    """Count the pairs of segments whose ends are in opposite orders."""
    if proper.crossings is not None:
        return proper.crossings
    slots = len(proper.levels)
    lowers = np.sort(proper.uppers * slots + proper.lowers) % slots
    return count_inversions(lowers, np.ones(len(lowers), np.int64))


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
