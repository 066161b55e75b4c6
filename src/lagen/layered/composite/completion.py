"""The routes that no single part can draw, or draws badly."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Floats
from lagen.appearance.geometry import Rect
from lagen.layered.composite.parts import Part
from lagen.layered.composite.sheet import Sheet
from lagen.layered.obstacles.edges import SHORTEST_EDGE, EdgeRouter
from lagen.layered.obstacles.router import GROW, Route
from lagen.layered.obstacles.visibility import crossed_boxes
from lagen.layered.options import RoutingMethod
from lagen.model.control import Control
from lagen.model.drawing import Box

_LABEL_REACH, _GRAZING = 8.0, 2.0
# Routing around obstacles crosses more than routing on layers, which tells in a large drawing.
_FEW_EDGES = 100
_POINTS_OF_TWO_BENDS = 4


class Inward(NamedTuple):
    """An end of an edge that has reached the border of a block, given as its subgraph."""

    edge: int
    end: int
    subgraph: int


def complete_routes(
    sheet: Sheet,
    parts: Mapping[int, Part],
    inward: Sequence[Inward],
    method: RoutingMethod,
    control: Control,
) -> None:
    """Lead edges on inside the blocks, and draw those at lanes and those that do not show."""
    problem, going_on = sheet.problem, {end.edge for end in inward}
    for edge, _, subgraph in inward:
        # An edge within a layer may cut across a block to reach the place that was kept for it.
        if edge in sheet.routes and _meets(
            sheet.routes[edge], sheet.boxes["cluster", subgraph], -_GRAZING
        ):
            del sheet.routes[edge]
            sheet.boxes.pop(("label", edge), None)
    inward = [end for end in inward if end.edge in sheet.routes]
    at_clusters = [
        edge
        for part in parts.values()
        for edge, ends in part.edges.items()
        if edge in sheet.routes and any(end.cluster or end.item < 0 for end in ends)
    ]
    # Parallel edges that would have parted only inside the cluster have the same tips.
    drawn_tips: set[bytes] = set()
    for edge in sorted(at_clusters, key=lambda edge: edge not in problem.measures.edge_labels):
        path = sheet.routes[edge].points
        if problem.ends_at_cluster(edge) and edge not in going_on:
            tips = path[[0, -1]].round().tobytes()
            if _length(path) < SHORTEST_EDGE or tips in drawn_tips:
                del sheet.routes[edge]
            drawn_tips.add(tips)
        if not _has_its_label(sheet, edge):
            sheet.boxes.pop(("label", edge), None)
    missing = [edge for edge in range(len(problem.sources)) if edge not in sheet.routes]
    if not inward and not missing:
        return
    router = _router(sheet, method, control)
    for edge, end, subgraph in inward:
        control.raise_if_cancelled()
        border = Rect.of(sheet.boxes["cluster", subgraph])
        sheet.routes[edge] = router.onward(edge, end, sheet.routes[edge], border)
    sheet.routes.update(router.routes(missing))


def straighten_across_lanes(sheet: Sheet, lanes: Sequence[int]) -> None:
    """Redraw the orthogonal edges that have picked up a bend at the border of a lane."""
    problem, clusters = sheet.problem, sheet.problem.clusters
    if clusters is None or len(problem.sources) > _FEW_EDGES:
        return
    own = clusters.outermost()[clusters.homes]
    bent = {
        edge: sheet.routes.pop(edge)
        for edge in (own[problem.sources] != own[problem.targets]).nonzero()[0].tolist()
        if len(sheet.routes[edge].points) > _POINTS_OF_TWO_BENDS
        and not (edge in problem.measures.edge_labels or problem.ends_at_cluster(edge))
    }
    if bent:
        sheet.routes.update(_router(sheet, "orthogonal", Control(), lanes).routes(list(bent)))


def _router(
    sheet: Sheet, method: RoutingMethod, control: Control, open_clusters: Sequence[int] = ()
) -> EdgeRouter:
    boxes = [b for b in sheet.boxes.values() if b.role != "cluster" or b.owner not in open_clusters]
    router = EdgeRouter(sheet.problem, sheet.centres, boxes, method, control)
    for route in sheet.routes.values():
        router.note(route)
    return router


def _length(path: Floats) -> float:
    return float(np.hypot(*np.diff(path, axis=0).T).sum())


def _has_its_label(sheet: Sheet, edge: int) -> bool:
    """The stretch that a label stood by may have been cut off at a cluster's border."""
    label, route = sheet.boxes.get(("label", edge)), sheet.routes.get(edge)
    return label is not None and route is not None and _meets(route, label, _LABEL_REACH)


def _meets(route: Route, box: Box, reach: float) -> bool:
    grown = np.tile(box[2:4], 2) + (np.tile(box[4:], 2) / 2 + reach) * GROW
    return bool(crossed_boxes(np.ascontiguousarray(route.points), grown[None])[0])
