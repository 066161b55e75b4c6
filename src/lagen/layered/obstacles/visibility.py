"""Shortest polylines among boxes, each box a row of left, top, right and bottom."""

import numpy as np

from lagen.algorithms.arrays import Bools, Floats, Ints
from lagen.algorithms.compiled import inner, kernel


@kernel
def crossed_boxes(path: Floats, boxes: Floats) -> Bools:
    """Mark the boxes whose inside a polyline meets."""
    marks = np.zeros(len(boxes), np.bool_)
    for box in range(len(boxes)):
        for point in range(1, len(path)):
            if _meets(path, point - 1, point, boxes, box):
                marks[box] = True
                break
    return marks


def shortest_polyline(points: Floats, tolls: Floats, boxes: Floats) -> list[int]:
    """Return the cheapest way from point 0 to point 1 that meets no box, or an empty list.

    It bends only at the other points, and pays the toll of each on top of its length.
    """
    before = np.full(len(points), -1)
    _search(points, tolls, boxes, np.hypot(*(points - points[1]).T), before)
    if before[1] < 0:
        return []
    path = [1]
    while path[-1]:
        path.append(int(before[path[-1]]))
    return path[::-1]


@kernel
def _search(points: Floats, tolls: Floats, boxes: Floats, to_go: Floats, before: Ints) -> None:
    """A* on the visibility graph, whose edges are tested only where they would shorten a way."""
    costs, is_done = np.full(len(points), np.inf), np.zeros(len(points), np.bool_)
    costs[0] = 0.0
    here = 0
    while here != 1 and here >= 0:
        is_done[here] = True
        best, least = -1, np.inf
        for other in range(len(points)):
            if is_done[other]:
                continue
            dx, dy = points[other, 0] - points[here, 0], points[other, 1] - points[here, 1]
            cost = costs[here] + np.sqrt(dx * dx + dy * dy) + tolls[other]
            if cost < costs[other] and _sees(points, here, other, boxes):
                costs[other], before[other] = cost, here
            if costs[other] + to_go[other] < least:
                best, least = other, costs[other] + to_go[other]
        here = best


@inner
def _sees(points: Floats, one: int, other: int, boxes: Floats) -> bool:
    box = 0
    while box < len(boxes) and not _meets(points, one, other, boxes, box):
        box += 1
    return box == len(boxes)


@inner
def _meets(points: Floats, one: int, other: int, boxes: Floats, box: int) -> bool:
    """A segment misses a box if an axis, or its own line, separates them."""
    x, y, far_x, far_y = points[one, 0], points[one, 1], points[other, 0], points[other, 1]
    left, top, right, bottom = boxes[box, 0], boxes[box, 1], boxes[box, 2], boxes[box, 3]
    if max(x, far_x) <= left or min(x, far_x) >= right:
        return False
    if max(y, far_y) <= top or min(y, far_y) >= bottom:
        return False
    dx, dy = far_x - x, far_y - y
    aside = dx * (top + bottom - 2 * y) - dy * (left + right - 2 * x)
    return bool(abs(aside) <= abs(dx) * (bottom - top) + abs(dy) * (right - left))
