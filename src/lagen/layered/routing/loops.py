"""Self-loops, nested on one side of their node with each label beside its loop."""

import numpy as np

from lagen.algorithms.arrays import Floats
from lagen.layered.model.loops import Loop
from lagen.layered.model.ports import attach, port_at
from lagen.layered.model.problem import Problem
from lagen.layered.routing.detours import detour
from lagen.layered.routing.outlines import outline_points

_PORT_LEAD = 18.0


def loop_curve(problem: Problem, loop: Loop, centre: Floats) -> Floats:
    """Return the Bézier control points of a loop."""
    size, way = problem.sizes[loop.node], problem.label_side
    headings = size * [[way, -loop.steepness], [way, loop.steepness]]
    ends = outline_points(problem, np.array([loop.node] * 2), headings)
    bulge = max(1.25 * abs(ends[0, 1]), loop.half_height)
    leads = np.column_stack(((ends[:, 0] + way * loop.reach) / 2, (-1.3 * bulge, 1.3 * bulge)))
    legs = [ends[:1], ends[1:]]
    for end, vertical in enumerate((-1, 1)):
        if port := port_at(problem, loop.edge, end == 0):
            attachment = attach(problem, loop.node, port, [(way, 0), (0, vertical), (0, -vertical)])
            legs[end], heading = np.array([attachment[:2]]), attachment[2:]
            if attachment.side_x * way < 0:
                legs[end], heading = (
                    detour(problem, loop.node, attachment, (way, 0), vertical),
                    (way, 0),
                )
            leads[end] = legs[end][-1] + _PORT_LEAD * np.array(heading) + (0, vertical * 4)
    downward = 1 if leads[1, 1] >= leads[0, 1] else -1
    tip = np.array((way * loop.reach, leads[:, 1].mean()))
    turn = (0, downward * max(loop.squareness * abs(leads[1, 1] - leads[0, 1]), 5))
    middle = (leads[0], tip - turn, tip, tip + turn, leads[1])
    curve: Floats = centre + np.concatenate((legs[0], middle, legs[1][::-1]))
    return curve


def loop_label_centre(problem: Problem, loop: Loop, centre: Floats) -> Floats:
    distance = loop.room - problem.label_size(loop.edge)[0] / 2
    return np.array((centre[0] + problem.label_side * distance, centre[1]))
