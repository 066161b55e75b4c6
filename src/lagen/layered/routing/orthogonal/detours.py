"""The pieces next to a node: the way to its outline or a port, loops, and edges to a neighbour."""

from typing import TypeAlias

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.layered.model.directions import from_drawing
from lagen.layered.model.loops import Loop
from lagen.layered.model.ports import Attachment, attach, port_at
from lagen.layered.model.problem import Problem
from lagen.layered.model.proper_graph import ProperGraph
from lagen.layered.routing.orthogonal.nets import CLEARANCE

Points: TypeAlias = list[tuple[float, float]]
ALONG, ACROSS = 0, 1
_TINY = 1e-9
_CHUNK = 20_000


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


def from_port(port: Attachment, x: float, half_height: float, way: int) -> Points:
    """Lead from a port to the vertical at ``x``, all seen from the node's centre.

    Where the port faces away, go round the node: on the port's side, or else the side of ``way``.
    """
    if port.side_x * (x - port.x) > 0:
        return [(port.x, port.y), (x, port.y)]
    y = (np.sign(port.side_y) or way) * (half_height + CLEARANCE)
    if port.side_y:
        return [(port.x, port.y), (port.x, y), (x, y)]
    out = port.x + port.side_x * CLEARANCE
    return [(port.x, port.y), (out, port.y), (out, y), (x, y)]


def loop_points(problem: Problem, loop: Loop) -> Floats:
    """Return a loop as three sides of a rectangle, seen from its node's centre."""
    side, half_height = problem.label_side, problem.sizes[loop.node, 1] / 2
    tip, halves = side * loop.reach, []
    for way in (-1, 1):
        if wanted := port_at(problem, loop.edge, way < 0):
            port = attach(problem, loop.node, wanted, [(side, 0), (0, way), (0, -way)])
            halves.append(from_port(port, tip, half_height, way))
            continue
        y = way * 1.2 * loop.steepness * max(half_height, 1.0)
        (x,) = depths(problem, np.array([loop.node]), np.array([y]), np.array([side]), ALONG)
        halves.append([(x, y), (tip, y)])
    out, back = np.array(halves[0]), np.array(halves[1][::-1])
    if out[-1, 1] == back[0, 1]:
        # Both ends took the same way out. Set them apart, so that the loop can be seen.
        out[-2:, 1] += CLEARANCE / 2 * (np.sign(out[-1, 1]) or -1)
        if len(out) == len(back) == 3 and out[0, 0] == back[-1, 0]:
            out[:2, 0] -= side * CLEARANCE / 2
    return np.concatenate((out, back))


def level_points(proper: ProperGraph, centres: Floats, edge: int) -> Floats | None:
    """Return the route between two neighbours, unless a port faces away from the other node."""
    problem = proper.problem
    nodes = np.array((problem.sources[edge], problem.targets[edge]))
    inward = np.array((1, -1)) * (1 if centres[nodes[1], 0] > centres[nodes[0], 0] else -1)
    tips = np.column_stack((depths(problem, nodes, np.zeros(2), inward, ALONG), np.zeros(2)))
    for end in range(2):
        if wanted := port_at(problem, edge, end == 0):
            port = attach(problem, nodes[end], wanted, [(inward[end], 0), (0, -1)])
            if port.side_x * inward[end] <= 0:
                return None
            tips[end] = port[:2]
    tips += centres[nodes]
    if tips[0, 1] == tips[1, 1]:
        return tips
    middle = (centres[nodes, 0] + inward * problem.sizes[nodes, 0] / 2).mean()
    return np.array((tips[0], (middle, tips[0, 1]), (middle, tips[1, 1]), tips[1]))
