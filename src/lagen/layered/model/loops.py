"""The course of each self-loop, and the room that it takes beside its node.

A loop stays on one side of its node if both its ends can, and the loops of a side nest, each round
the label of the one before. Every loop adds a fixed amount, so the room grows linearly.
"""

from collections import Counter
from itertools import product
from typing import NamedTuple, TypeAlias

import numpy as np

from lagen.algorithms.arrays import Floats
from lagen.layered.model.ports import Attachment, field_side, lies_on_outline, port_at
from lagen.layered.model.problem import Problem

#: The outward unit vector of a side of a node.
Side: TypeAlias = tuple[int, int]
#: How far a curved loop swells past its box, along its side.
BULGE = 3.0
#: Orthogonal routes take no shorter step than this.
SHORTEST_STEP = 8.0
_FIRST_REACH, _LONGEST_FIRST_REACH, _NEXT_REACH = 20.0, 34.0, 10.0
_SHOULDER, _NEXT_SHOULDER = 11.0, 3.0
_END_PITCH, _SPAN_AT_ONE_PORT, _PITCH, _LABEL_GAP = 7.0, 12.0, 4.5, 3.0
_RING = 16.0
# More loops than this without a port are shared between two sides.
_ON_ONE_SIDE = 2


class End(NamedTuple):
    """An end that is not ``exact`` is given on the node's box, and belongs on its outline."""

    point: Attachment
    exact: bool


class Loop(NamedTuple):
    """Coordinates are from the node's centre, and rectangles are [[left, top], [right, bottom]]."""

    edge: int
    node: int
    ends: tuple[End, End]
    #: The sides that it passes from tail to head, and the rectangle that it runs along.
    sides: tuple[Side, ...]
    box: Floats
    #: For a loop that shares its side: how far out it has widened to its box. Otherwise 0.
    shoulder: float
    label: Floats
    #: What it covers together with its label.
    bounds: Floats


class _Course(NamedTuple):
    edge: int
    sides: tuple[Side, ...]
    ends: tuple[End | None, End | None]


class _Block(NamedTuple):
    """A stretch of a side that loops and labels cover, and how far out."""

    low: float
    high: float
    reach: float


def plan_loops(problem: Problem, traffic: Counter[tuple[int, Side]]) -> list[Loop]:
    """Plan all loops. ``traffic`` counts the other edges at each side of a node that has one."""
    by_node: dict[int, list[int]] = {}
    for edge in (problem.sources == problem.targets).nonzero()[0].tolist():
        by_node.setdefault(int(problem.sources[edge]), []).append(edge)
    loops = []
    for node, edges in by_node.items():
        usual = problem.label_side
        sides = [(usual, 0), (-usual, 0), (0, -1), (0, 1)]
        sides.sort(key=lambda side: traffic[node, side])
        courses = [_course(problem, node, edge, sides) for edge in edges]
        free = [index for index, course in enumerate(courses) if not any(course.ends)]
        if len(free) > _ON_ONE_SIDE:
            for index in free[(len(free) + 1) // 2 :]:
                courses[index] = courses[index]._replace(sides=(sides[1],))
        planned: list[Loop] = []
        for side in sides:
            planned += _nest(problem, node, side, [c for c in courses if c.sides == (side,)])
        planned += _rings(problem, node, planned, [c for c in courses if len(c.sides) > 1])
        loops += planned
    return loops


def _course(problem: Problem, node: int, edge: int, preferred: list[Side]) -> _Course:
    """Choose the sides for both ends between which the way is shortest."""
    tails, heads = (_possible_ends(problem, node, edge, tail, preferred) for tail in (True, False))

    def way_round(first: Side, last: Side) -> tuple[Side, ...]:
        if first == last:
            return (first,)
        if first[0] * last[0] + first[1] * last[1] == 0:
            return first, last
        ends = [end.point[:2] for end in (tails[first], heads[last]) if end]
        leaning = np.reshape(ends, (-1, 2)).sum(axis=0)
        between = [side for side in preferred if side not in (first, last)]
        return first, max(between, key=lambda side: round(leaning @ side)), last

    sides = min((way_round(*pair) for pair in product(tails, heads)), key=len)
    return _Course(edge, sides, (tails[sides[0]], heads[sides[-1]]))


def _possible_ends(
    problem: Problem, node: int, edge: int, at_source: bool, preferred: list[Side]
) -> dict[Side, End | None]:
    port = port_at(problem, edge, at_source)
    if port is None:
        return dict.fromkeys(preferred)
    if port.side:
        facing = [side for side in preferred if np.dot(side, port.side) > 0.1]
        return {side: End(Attachment(port.x, port.y, *side), True) for side in facing}
    points = {side: field_side(port, side) for side in preferred}
    touching: dict[Side, End | None] = {
        side: End(point, True)
        for side, point in points.items()
        if lies_on_outline(problem, node, point)
    }
    # The loop of an inner field ends level with it, so that it crosses no other field.
    return touching or {side: End(point, False) for side, point in points.items()}


def _nest(problem: Problem, node: int, side: Side, courses: list[_Course]) -> list[Loop]:
    """Plan the loops on one side of a node, from the innermost."""
    along = int(side[0] != 0)
    depth, half = problem.sizes[node, [1 - along, along]] / 2
    placed = _with_all_ends(courses, side, depth, half)
    placed.sort(key=lambda item: abs(item[1][0].point[along] - item[1][1].point[along]))
    stagger = _NEXT_SHOULDER * (len(placed) > _ON_ONE_SIDE)

    def rectangle(low: float, high: float, reach: float) -> Floats:
        corners = np.array([(depth, low), (reach, high)]) * (sum(side), 1)
        return np.sort(corners if along else corners[:, ::-1], axis=0)

    loops, blocks = [], list[_Block]()
    for number, (edge, ends) in enumerate(placed):
        out, length = problem.label_size(edge)[[1 - along, along]]
        first, last = sorted(end.point[along] for end in ends)
        reach = depth + min(max(_FIRST_REACH, 0.6 * (last - first)), _LONGEST_FIRST_REACH)
        reach += stagger * (len(placed) - 1)
        low, high, reach = _enclosing(blocks, first, last, length, reach)
        room, middle = reach + (_LABEL_GAP + out if out else 0), (low + high) / 2
        covered = max(high - middle, length / 2)
        blocks.append(_Block(middle - covered, middle + covered, room))
        shoulder = depth + _SHOULDER + stagger * (len(placed) - 1 - number)
        loops.append(
            Loop(
                edge,
                node,
                ends,
                (side,),
                rectangle(low, high, reach),
                shoulder * (len(placed) > 1),
                _on_side(side, room - out / 2, middle),
                rectangle(middle - covered - BULGE, middle + covered + BULGE, room),
            )
        )
    return loops


def _on_side(side: Side, out: float, along: float) -> Floats:
    return np.array((side[0] * out, along) if side[0] else (along, side[1] * out))


def _with_all_ends(
    courses: list[_Course], side: Side, depth: float, half: float
) -> list[tuple[int, tuple[End, End]]]:
    """Place the ends that have no port."""

    def at(along: float) -> End:
        x, y = _on_side(side, depth, along)
        return End(Attachment(x, y, *side), False)

    free = [course.edge for course in courses if not any(course.ends)]
    pitch = min(_END_PITCH, 0.8 * half / max(len(free), 1.6))
    placed = [(edge, (at(-n * pitch), at(n * pitch))) for n, edge in enumerate(free, 1)]
    for edge, _, (tail, head) in courses:
        if given := tail or head:
            along = given.point[int(side[0] != 0)]
            other = at(along + (-1 if along > 0 else 1) * min(2 * _END_PITCH, 0.7 * half))
            placed.append((edge, (tail or other, head or other)))
    return placed


def _enclosing(
    blocks: list[_Block], first: float, last: float, label: float, reach: float
) -> _Block:
    """Widen a loop between two ends round the blocks that it meets, and remove those."""
    spare = _SPAN_AT_ONE_PORT / 2 * (first == last)
    low, high = first - spare, last + spare
    while True:
        middle, half = (low + high) / 2, max(high - low, label) / 2
        met = [b for b in blocks if b.low < middle + half + 1 and b.high > middle - half - 1]
        if not met:
            return _Block(low, high, reach)
        blocks[:] = [block for block in blocks if block not in met]
        reach = max(reach, *(block.reach + _NEXT_REACH for block in met))
        if (least := min(block.low for block in met) - _PITCH) < low:
            low = min(least, first - SHORTEST_STEP)
        if (most := max(block.high for block in met) + _PITCH) > high:
            high = max(most, last + SHORTEST_STEP)


def _rings(problem: Problem, node: int, inner: list[Loop], courses: list[_Course]) -> list[Loop]:
    """Plan the loops that go round a corner, outside all others."""
    taken = np.outer((-0.5, 0.5), problem.sizes[node])
    for loop in inner:
        taken = _union(taken, loop.bounds)
    loops = []
    for edge, sides, (tail, head) in courses:
        assert tail and head
        box = taken + np.outer((-1, 1), (_RING, _RING))
        corners = ring_corners(tail, head, sides, box)
        middle = 1 if len(sides) > 2 or sides[1][0] else 0
        size = problem.label_size(edge)
        label = corners[middle : middle + 2].mean(axis=0) + sides[middle] * (size / 2 + _LABEL_GAP)
        bounds = _union(corners, label + np.outer((-0.5, 0.5), size))
        taken = _union(taken, bounds)
        loops.append(Loop(edge, node, (tail, head), sides, box, 0.0, label, bounds))
    return loops


def ring_corners(tail: End, head: End, sides: tuple[Side, ...], box: Floats) -> Floats:
    """Return the corners of a way from one end out to a rectangle, along it, and in again."""
    corners = [np.array(tail.point[:2], float)]
    for side in sides:
        axis = int(side[1] != 0)
        corners.append(corners[-1].copy())
        corners[-1][axis] = box[int(sum(side) > 0), axis]
    corners.append(corners[-1].copy())
    corners[-1][1 - axis] = head.point[1 - axis]
    return np.array(corners[1:])


def _union(one: Floats, other: Floats) -> Floats:
    points = np.concatenate((one, other))
    return np.array((points.min(axis=0), points.max(axis=0)))
