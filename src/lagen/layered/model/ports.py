"""The ports of edges, seen in the top-to-bottom frame."""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.appearance.measures import Port
from lagen.layered.model.directions import from_drawing, turned
from lagen.layered.model.problem import Problem

# A field this near to its node's side, as in a table with borders, counts as lying on it.
_TOUCHING = 8.0
_FIRST_LANE, _LANE = 12.0, 6.0


class Attachment(NamedTuple):
    """Where an edge leaves its node, relative to the centre, and in which direction."""

    x: float
    y: float
    side_x: float
    side_y: float


def port_at(problem: Problem, edge: int, at_source: bool) -> Port | None:
    """Return an edge's port at one end, turned into the top-to-bottom frame."""
    port = (problem.measures.tail_ports if at_source else problem.measures.head_ports).get(edge)
    if port is None or problem.direction == "TB":
        return port
    vectors = from_drawing(np.array([port[:2], port.side or (0, 0)], float), problem.direction)
    (x, y), (side_x, side_y) = vectors.tolist()
    width, height = turned(np.array(port.size), problem.direction).tolist()
    return Port(x, y, (side_x, side_y) if port.side else None, (width, height))


def ported_ends(problem: Problem, layers: Ints) -> list[tuple[int, int, int, Port]]:
    """List the edge, the node, the way on (1 down, -1 up) and the port of ends between layers."""
    measures, ends = problem.measures, []
    for ports, nodes, others in (
        (measures.tail_ports, problem.sources, problem.targets),
        (measures.head_ports, problem.targets, problem.sources),
    ):
        for edge in ports:
            way = int(np.sign(layers[others[edge]] - layers[nodes[edge]]))
            if way and (port := port_at(problem, edge, nodes is problem.sources)):
                ends.append((edge, int(nodes[edge]), way, port))
    return ends


def attach(problem: Problem, node: int, port: Port, wished: list[tuple[int, int]]) -> Attachment:
    """Take a port's own side, or else the first wished side that its field lies on."""
    if port.side:
        return Attachment(port.x, port.y, *port.side)
    choices = [field_side(port, side) for side in wished]
    return next((c for c in choices if lies_on_outline(problem, node, c)), choices[0])


def field_side(port: Port, side: tuple[int, int]) -> Attachment:
    """Return the middle of one side of a port's field."""
    x, y = side
    return Attachment(port.x + x * port.size[0] / 2, port.y + y * port.size[1] / 2, x, y)


def lies_on_outline(problem: Problem, node: int, point: Attachment) -> bool:
    half_width, half_height = problem.sizes[node] / 2
    depth = abs(point.side_x) * half_width + abs(point.side_y) * half_height
    return bool(point.x * point.side_x + point.y * point.side_y >= depth - _TOUCHING)


def attach_between_layers(
    problem: Problem, node: int, port: Port, way: int, lean: int = 1
) -> Attachment:
    """Attach facing the next layer if possible, else on the side that the edge leans to."""
    return attach(problem, node, port, [(0, way), (lean, 0), (-lean, 0), (0, -way)])


def needs_lane(attachment: Attachment, way: int) -> bool:
    """Say whether the edge must pass beside its node to get to the next layer."""
    return attachment.side_y * way < 0.1


def lane_offset(lane: int) -> float:
    """Return how far from a node's side its lanes run, counted from 0."""
    return _FIRST_LANE + lane * _LANE
