"""The pieces next to a node: the way to a port, and edges to a neighbour."""

from typing import TypeAlias

import numpy as np

from lagen.algorithms.arrays import Floats
from lagen.layered.model.loops import SHORTEST_STEP
from lagen.layered.model.ports import Attachment, attach, port_at
from lagen.layered.model.proper_graph import ProperGraph
from lagen.layered.model.stages import Positioned
from lagen.layered.routing.flat import end_drops, label_range, underpass
from lagen.layered.routing.orthogonal.nets import CLEARANCE
from lagen.layered.routing.outlines import ALONG, depths

Points: TypeAlias = list[tuple[float, float]]
_STAGGER, _NESTING = 3.0, 0.3


def from_port(port: Attachment, x: float, half_height: float, way: int, rise: float) -> Points:
    """Lead from a port to the vertical at ``x``, all seen from the node's centre.

    Where the port faces away, go round the node: on the port's side, or else the side of ``way``.
    """
    if port.side_x * (x - port.x) > 0:
        return [(port.x, port.y), (x, port.y)]
    y = (np.sign(port.side_y) or way) * (half_height + rise)
    if port.side_y:
        # Lanes that meet at one port keep their order, the outer ones nearer to its middle.
        stem = port.x + np.sign(x - port.x) * _NESTING / rise
        return [(stem, port.y), (stem, y), (x, y)]
    out = port.x + port.side_x * CLEARANCE
    return [(port.x, port.y), (out, port.y), (out, y), (x, y)]


def level_routes(proper: ProperGraph, positioned: Positioned) -> dict[int, Floats]:
    """Return the routes between neighbours, but for those with a port that faces another way."""
    routes = {}
    for twins in proper.level_twins().values():
        for number, (edge, drop) in enumerate(zip(twins, end_drops(proper, twins), strict=True)):
            # The outer of several edges step aside first.
            inset = _STAGGER * abs(number - (len(twins) - 1) / 2)
            if (
                route := _level_route(proper, positioned, edge, drop, inset, len(twins) > 1)
            ) is not None:
                routes[edge] = route
    return routes


def _level_route(
    proper: ProperGraph,
    positioned: Positioned,
    edge: int,
    drop: float,
    inset: float,
    has_twins: bool,
) -> Floats | None:
    problem, y = proper.problem, proper.flat_courses[edge].y
    nodes = np.array((problem.sources[edge], problem.targets[edge]))
    inward = np.sign(proper.node_slots[nodes[::-1]] - proper.node_slots[nodes])
    if abs(y - drop) < SHORTEST_STEP:
        fits = abs(y) < problem.sizes[nodes, 1].min() / 2
        drop = y if fits else np.sign(y) * max(abs(y) - SHORTEST_STEP, 0)
    drops, is_free = np.full(2, drop), np.ones(2, np.bool_)
    ends = np.column_stack((depths(problem, nodes, drops, inward, ALONG), drops, inward, (0, 0)))
    for end in range(2):
        if wanted := port_at(problem, edge, end == 0):
            ends[end] = attach(problem, nodes[end], wanted, [(inward[end], 0), (0, -1)])
            drops[end], is_free[end] = ends[end, 1], False
    if (ends[:, 2] * inward <= 0).any():
        tips = positioned.centres[nodes] + ends[:, :2]
        corners = underpass(proper, positioned, edge, tips, ends[:, 2:])
        is_clear = corners and not has_twins and edge not in problem.measures.edge_labels
        return np.array(corners) if is_clear and (ends[:, 3] >= 0).all() else None
    if has_twins and not is_free.all() and abs(drops[~is_free] - y).max() < SHORTEST_STEP:
        # A port that is too near for a step gives way, so that the edge keeps its own line.
        drops[:] = y
    left, right = label_range(proper, positioned, edge)
    if left == right and not is_free.all() and not has_twins:
        # Without labels to pass, one step will do, and none if the ends can meet.
        y = drops[~is_free].mean()
        is_close = np.ptp(drops[~is_free]) < SHORTEST_STEP
        if is_close and abs(y) <= problem.sizes[nodes, 1].min() / 2:
            drops[:] = y
        y = drops[0]
    xs = depths(problem, nodes, drops, inward, ALONG)
    tips = positioned.centres[nodes] + np.column_stack((xs, drops))
    y += positioned.centres[nodes[0], 1]
    borders = positioned.centres[nodes, 0] + inward * problem.sizes[nodes, 0] / 2
    steps = borders + inward * np.maximum(
        abs((left, right)[:: inward[0]] - borders) - _STAGGER - inset, 1
    )
    halves = [
        [tip, *([(x, tip[1]), (x, y)] if abs(tip[1] - y) > 1e-6 else [])]
        for tip, x in zip(tips, steps, strict=True)
    ]
    return np.array(halves[0] + halves[1][::-1])
