"""The way round a node, for a flat edge whose port faces the wrong way."""

import numpy as np

from lagen.algorithms.arrays import Floats
from lagen.layered.model.ports import Attachment
from lagen.layered.model.problem import Problem
from lagen.layered.routing.curves import rounded

_MARGIN = 8.0


def detour(
    problem: Problem, node: int, port: Attachment, goal: tuple[int, int], lean: int
) -> Floats:
    """Return Bézier controls, from the centre, that lead from a port to the node's ``goal`` side.

    From the opposite side the way round is on the ``lean`` side. A port that needs no detour gives
    just its own point.
    """
    start, side = np.array(port[:2]), np.sign(np.round(port[2:], 6))
    if side @ goal > 0:
        return start[None]
    half = problem.sizes[node] / 2
    clear = half + min(_MARGIN, 0.45 * problem.node_gap)
    along = int(goal[1] != 0)
    corners = [start, np.where(side, side * clear, start)]
    if not side[1 - along]:
        corners.append(corners[-1].copy())
        corners[-1][1 - along] = lean * clear[1 - along]
    corners.append(corners[-1].copy())
    corners[-1][along] = goal[along] * half[along]
    return rounded(corners, float((clear - half)[0]))
