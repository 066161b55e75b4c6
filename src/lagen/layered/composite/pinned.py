"""A layered drawing, moved to suit its pinned nodes and routed anew where it has changed."""

import numpy as np

from lagen.algorithms.arrays import Floats
from lagen.layered.composite.sheet import Sheet
from lagen.layered.incremental.memory import Memory
from lagen.layered.model.clusters import title_box
from lagen.layered.model.directions import from_drawing, to_drawing
from lagen.layered.model.problem import Problem
from lagen.layered.obstacles.edges import EdgeRouter
from lagen.layered.options import RoutingMethod
from lagen.layered.pinning.pins import Pins
from lagen.layered.pinning.placement import Placement
from lagen.layered.pinning.wishes import wished_centres
from lagen.model.control import Control

_SAME = 1e-3


def around_pins(
    problem: Problem,
    pins: Pins,
    layered: Sheet | None,
    memory: Memory | None,
    method: RoutingMethod,
    control: Control,
) -> Sheet:
    """Without a layered drawing, every node is pinned. With a memory, known nodes stay."""
    sheet, base = Sheet(problem), layered or Sheet(problem)
    moves = pins.centres - base.centres[pins.nodes]
    if layered and not memory and np.ptp(moves, axis=0).max() < _SAME:
        layered.centres += moves[0]
        layered.routes = {edge: route.moved(moves[0]) for edge, route in layered.routes.items()}
        layered.add(list(layered.boxes.values()), *moves[0].tolist())
        return layered

    clusters = {owner: box for (role, owner), box in base.boxes.items() if role == "cluster"}
    placement = Placement(problem, pins, base.centres, clusters)
    earlier = _earlier_centres(problem, memory)
    wished = wished_centres(problem, pins, base.centres, placement.bodies, earlier)
    sheet.centres, boxes = placement.place(wished, ~np.isnan(earlier[:, 0]), control)
    for box in boxes:
        sheet.add([box])
        old, title = clusters.get(box.owner), base.boxes.get(("cluster_label", box.owner))
        if old and title and old[4:] == box[4:]:
            sheet.add([title], box.x - old.x, box.y - old.y)
        elif size := problem.measures.cluster_labels.get(box.owner):
            sheet.add([title_box(problem.graph, box, size)])
    _route(sheet, base, method, control)
    along = from_drawing(sheet.centres, problem.direction)[:, 1].round(3)
    sheet.reversed = along[problem.sources] > along[problem.targets]
    return sheet


def _earlier_centres(problem: Problem, memory: Memory | None) -> Floats:
    centres = np.full((problem.node_count, 2), np.nan)
    if memory:
        turned = np.column_stack((memory.xs, memory.layer_ys[memory.layers]))
        drawn = to_drawing(turned, memory.fields.get("direction", "TB"))
        centres[memory.is_known] = drawn[memory.is_known]
        centres[list(problem.proxies)] = np.nan
    return centres


def _route(sheet: Sheet, base: Sheet, method: RoutingMethod, control: Control) -> None:
    """Keep the routes whose ends have moved alike, if nothing is in their way now."""
    problem, moves = sheet.problem, sheet.centres - base.centres
    router = EdgeRouter(
        problem, sheet.centres, list(sheet.boxes.values()), method, control, hurries=True
    )
    ends = list(zip(problem.sources.tolist(), problem.targets.tolist(), strict=True))
    for edge, route in base.routes.items():
        tail, head = ends[edge]
        is_rigid = tail != head and abs(moves[tail] - moves[head]).max() < _SAME
        is_plain = not problem.ends_at_cluster(edge)
        if is_rigid and is_plain and router.is_clear(edge, moved := route.moved(moves[tail])):
            sheet.routes[edge] = moved
            router.note(moved)
    sheet.routes.update(router.routes([e for e in range(len(ends)) if e not in sheet.routes]))
