"""The way round a node, for a loop or a flat edge whose port faces the wrong way."""

from itertools import pairwise

import numpy as np

from lagen.algorithms.arrays import Floats
from lagen.layered.model.ports import Attachment
from lagen.layered.model.problem import Problem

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
    return _rounded(corners, float((clear - half)[0]))


def _rounded(corners: list[Floats], radius: float) -> Floats:
    controls = [corners[0]]
    for number, (start, end) in enumerate(pairwise(corners)):
        cut = (end - start) * min(0.5, radius / max(float(np.hypot(*(end - start))), 1e-9))
        if number:
            controls += [start, start, start + cut]
        last = end if number + 2 == len(corners) else end - cut
        controls += list(np.linspace(controls[-1], last, 4)[1:])
    return np.array(controls)
