"""Self-loops as curves and as orthogonal routes, seen from the centre of their node."""

import numpy as np

from lagen.algorithms.arrays import Floats
from lagen.layered.model.loops import BULGE, SHORTEST_STEP, Loop, ring_corners
from lagen.layered.model.problem import Problem
from lagen.layered.routing.curves import line_to, quarter_to, rounded
from lagen.layered.routing.outlines import depths, slid_depth

_RADIUS = 14.0


def loop_curve(problem: Problem, loop: Loop) -> Floats:
    """Return the Bézier control points of a loop."""
    tips = _tips(problem, loop, np.array([end.point[:2] for end in loop.ends]))
    if len(loop.sides) > 1:
        return rounded([tips[0], *ring_corners(*loop.ends, loop.sides, loop.box), tips[1]], _RADIUS)
    turn, reach, flanks = _seen_from_side(loop)
    halves, middle = [], flanks.mean()
    for tip, flank in zip(tips @ turn, flanks, strict=True):
        way, length = np.sign(flank - middle), reach - tip[0]
        # A long loop that is alone on its side is half an ellipse.
        is_wide = not loop.shoulder and abs(flank - middle) > length * 0.75
        flank += way * BULGE * (not is_wide)
        radius = length if is_wide else min(abs(flank - middle), length / 2)
        if loop.shoulder:
            radius = min(radius, _RADIUS, reach - loop.shoulder)
        half = [tip]
        if not is_wide:
            widest = np.array((loop.shoulder or reach - radius, flank))
            half += [tip + (widest - tip) * share for share in ((0.3, 0.55), (0.6, 1), (1, 1))]
            line_to(half, (reach - radius, flank))
        rise = min(abs(flank - middle), 1.3 * _RADIUS if loop.shoulder else np.inf)
        quarter_to(half, (reach, flank), (reach, flank - way * rise))
        halves.append(half)
    line_to(halves[0], halves[1][-1])
    curve: Floats = np.array(halves[0] + halves[1][-2::-1]) @ turn.T
    return curve


def loop_points(problem: Problem, loop: Loop) -> Floats:
    """Return the corners of an orthogonal loop."""
    points = np.array([end.point[:2] for end in loop.ends])
    if len(loop.sides) > 1:
        tail, head = _tips(problem, loop, points)
        return np.array([tail, *ring_corners(*loop.ends, loop.sides, loop.box), head])
    turn, reach, flanks = _seen_from_side(loop)
    points, half = points @ turn, problem.sizes[loop.node] @ abs(turn[:, 1]) / 2
    if points[0, 1] == points[1, 1] and not loop.shoulder:
        # Ends at one port part, and must both stay on the node's side.
        spare = max(half - np.ptp(flanks) / 2, 0)
        flanks = points[:, 1] = flanks + np.clip(points[0, 1], -spare, spare) - points[0, 1]
    is_direct = (abs(points[:, 1] - flanks) < SHORTEST_STEP - 1e-6) & (abs(flanks) <= half + 1e-6)
    points[is_direct, 1] = flanks[is_direct]
    shoulder = loop.shoulder or (abs(points[:, 0]).max() + reach) / 2
    halves = [
        [
            tip,
            *([] if direct else [(shoulder, tip[1]), (shoulder, flank)]),
            (reach, flank),
        ]
        for tip, flank, direct in zip(
            _tips(problem, loop, points @ turn.T) @ turn, flanks, is_direct, strict=True
        )
    ]
    corners: Floats = np.array(halves[0] + halves[1][::-1]) @ turn.T
    return corners


def _seen_from_side(loop: Loop) -> tuple[Floats, float, Floats]:
    """Return the matrix to coordinates out from and along the loop's side, and in those its box.

    That is how far out it goes, and where the flanks of its tail and its head run.
    """
    ((x, y),) = loop.sides
    turn = np.array([(x, abs(y)), (y, abs(x))], float)
    box = loop.box @ turn
    tail, head = np.array([end.point[:2] for end in loop.ends]) @ turn[:, 1]
    return turn, float(box[:, 0].max()), box[:: 1 if tail <= head else -1, 1]


def _tips(problem: Problem, loop: Loop, points: Floats) -> Floats:
    """Move the ends onto the outline, unless they are at a port inside it."""
    for point, (attachment, exact) in zip(points, loop.ends, strict=True):
        axis, way = int(attachment.side_y != 0), round(sum(attachment[2:]))
        if exact:
            port = np.array(attachment[:2])
            point[axis] = slid_depth(problem, loop.node, port, point[1 - axis], way, axis)
        else:
            nodes, ways = np.array([[loop.node], [way]])
            (point[axis],) = depths(problem, nodes, point[[1 - axis]], ways, axis)
    return points
