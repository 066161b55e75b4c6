"""Orthogonal routes: the cheapest path on the grid of the lines that pass beside the boxes."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.compiled import inner, kernel
from lagen.algorithms.heap import Heap, empty_heap, lower_key, pop_least
from lagen.appearance.geometry import Rect, cross
from lagen.layered.obstacles.terminals import SIDES, Terminal, nearest_side

#: The distance between routes that run side by side.
TRACK = 8.0
# Prices, in points of length. Leaving a side off its middle costs more than the way that it saves.
_BEND, _CROSSING, _OFF_MIDDLE, _NEAR_A_BOX, _ON_A_ROUTE = 40.0, 70.0, 1.2, 4.0, 20.0
_DECIMALS = 3
_TINY = 1e-2


class Grid(NamedTuple):
    """A *state* is ``4 * (row * len(xs) + column) + heading``, with headings as in ``SIDES``."""

    xs: Floats
    ys: Floats
    #: The price of the step to the right of each grid point, and of the step below it.
    across: Floats
    down: Floats

    def state(self, point: complex, heading: complex) -> int:
        column, row = abs(self.xs - point.real).argmin(), abs(self.ys - point.imag).argmin()
        return 4 * int(row * len(self.xs) + column) + SIDES.index(heading)

    def point(self, state: int) -> complex:
        row, column = divmod(state // 4, len(self.xs))
        return complex(self.xs[column], self.ys[row])


def orthogonal_path(
    tail: Terminal, head: Terminal, boxes: Floats, taken: Floats, margin: float, within: Rect | None
) -> list[complex]:
    """Return the corners of a path between two terminals, or an empty list.

    It keeps the margin from the boxes, and off the ``taken`` segments, wherever it can. At a
    terminal without a lead it begins inside the shape.
    """
    own = [bounds_of(end.shape.box) for end in (tail, head) if not end.lead]
    own_boxes = np.array(own, float).reshape(-1, 4)
    boxes = np.concatenate((boxes, own_boxes)).round(_DECIMALS)
    ends = [(end.point.real, end.point.imag) * 2 for end in (tail, head)]
    grow = np.array((-1.0, -1.0, 1.0, 1.0))
    # Lines around a lead's end leave room to turn back.
    turns = np.array([row for row, end in zip(ends, (tail, head), strict=True) if end.lead])
    around = np.concatenate((boxes, turns.reshape(-1, 4)))
    beside = np.concatenate((around + margin * grow, taken + TRACK * grow))
    if within:
        beside = beside.clip(bounds_of(within)[:2] * 2, bounds_of(within)[2:] * 2)
    midway = (own_boxes[:1] + np.roll(own_boxes[1:], 2, axis=1)) / 2
    lines = np.concatenate((beside, own_boxes, midway, ends)).round(_DECIMALS)
    grid = _priced(np.unique(lines[:, ::2]), np.unique(lines[:, 1::2]), boxes, taken, margin)

    heap = empty_heap(4 * grid.across.size)
    costs, tolls = np.full((2, len(heap.keys)), np.inf)
    for point, heading, price in _gates(grid, tail):
        costs[grid.state(point, heading)] = price
    for point, heading, price in _gates(grid, head):
        tolls[grid.state(point, -heading)] = price
        for turn in (1j, -1j) if head.lead else ():
            tolls[grid.state(point, turn * heading)] = price + _BEND
    goal = bounds_of(Rect.around(head.point, 0, 0) if head.lead else head.shape.box)
    before = np.full(len(costs), -1)
    state = _search(grid, np.array(goal, float), costs, tolls, before, heap)
    if state < 0:
        return []
    states = [state]
    while before[states[-1]] >= 0:
        states.append(int(before[states[-1]]))
    path = [grid.point(state) for state in reversed(states)]
    first = _inward(tail, path[0], SIDES[states[-1] % 4])
    last = _inward(head, path[-1], -SIDES[state % 4])
    return corners_of([*first, *path, *last])


def corners_of(path: list[complex]) -> list[complex]:
    """Drop the points at which a path goes straight on."""
    corners = path[:1]
    for point, onward in pairwise(path[1:]):
        if abs(cross(point - corners[-1], onward - point)) > _TINY * abs(onward - corners[-1]):
            corners.append(point)
    return [*corners, path[-1]]


def bounds_of(box: Rect) -> tuple[float, ...]:
    return box.left, box.top, box.right, box.bottom


def _inward(end: Terminal, point: complex, side: complex) -> list[complex]:
    return [] if end.lead else [point - side * end.shape.depth(side)]


def _gates(grid: Grid, end: Terminal) -> Iterator[tuple[complex, complex, float]]:
    """Yield the grid points at which a path may leave a terminal, with heading and price."""
    if end.lead:
        yield end.point, nearest_side(end.heading), 0.0
        return
    shape, centre = end.shape, end.shape.box.centre
    for side in SIDES:
        offsets, along = (grid.ys - centre.imag, 1j) if side.real else (grid.xs - centre.real, 1)
        for offset in offsets[abs(offsets) <= shape.breadth(side) + _TINY].tolist():
            yield (
                centre + side * shape.depth(side) + along * offset,
                side,
                _OFF_MIDDLE * abs(offset),
            )


def _priced(xs: Floats, ys: Floats, boxes: Floats, taken: Floats, margin: float) -> Grid:
    across, down = np.ones((len(ys), len(xs))), np.ones((len(xs), len(ys)))
    _price_steps(xs, ys, boxes, taken, margin, across)
    boxes, taken = (np.ascontiguousarray(rows[:, [1, 0, 3, 2]]) for rows in (boxes, taken))
    _price_steps(ys, xs, boxes, taken, margin, down)
    return Grid(xs, ys, across, np.ascontiguousarray(down.T))


@kernel
def _price_steps(
    xs: Floats, ys: Floats, boxes: Floats, taken: Floats, margin: float, prices: Floats
) -> None:
    """Turn ones into the prices of the steps along the rows."""
    for box in range(len(boxes)):
        _raise(xs, ys, boxes[box], margin - _TINY, _NEAR_A_BOX, prices)
        _raise(xs, ys, boxes[box], _TINY, np.inf, prices)
    for segment in range(len(taken)):
        if taken[segment, 3] - taken[segment, 1] < _TINY:
            _raise(xs, ys, taken[segment], TRACK / 2, _ON_A_ROUTE, prices)
    for row in range(len(ys)):
        for column in range(len(xs) - 1):
            prices[row, column] *= xs[column + 1] - xs[column]
        prices[row, len(xs) - 1] = np.inf
    for segment in range(len(taken)):
        column = np.searchsorted(xs, taken[segment, 0]) - 1
        for row in range(len(ys) if column >= 0 else 0):
            if taken[segment, 1] < ys[row] < taken[segment, 3]:
                prices[row, column] += _CROSSING


@inner
def _raise(xs: Floats, ys: Floats, box: Floats, reach: float, price: float, prices: Floats) -> None:
    """Add to the price of the steps that pass through a box, or within reach above or below it."""
    for row in range(len(ys)):
        if box[1] - reach < ys[row] < box[3] + reach:
            for column in range(len(xs) - 1):
                if xs[column] < box[2] - _TINY and xs[column + 1] > box[0] + _TINY:
                    prices[row, column] += price


@kernel
def _search(
    grid: Grid, goal: Floats, costs: Floats, tolls: Floats, before: Ints, heap: Heap
) -> int:
    """A* from the states that have a cost to those that have a toll. Return the last, or -1."""
    for state in range(len(costs)):
        if costs[state] < np.inf:
            lower_key(heap, state, costs[state])
    best, least = -1, np.inf
    while heap.size[0] > 0:
        state = pop_least(heap)
        if heap.keys[state] >= least:
            break
        if costs[state] + tolls[state] < least:
            best, least = state, costs[state] + tolls[state]
        for turn in range(3, 6):
            _step(grid, goal, state, (state + turn) % 4, costs, before, heap)
    return best


@inner
def _step(
    grid: Grid, goal: Floats, state: int, heading: int, costs: Floats, before: Ints, heap: Heap
) -> None:
    width = len(grid.xs)
    row, column = state // 4 // width, state // 4 % width
    way = 1 if heading < 2 else -1
    to_row, to_column = row + way * (heading % 2), column + way * (1 - heading % 2)
    if to_row < 0 or to_column < 0:
        return
    prices = grid.down if heading % 2 else grid.across
    cost = costs[state] + prices[min(row, to_row), min(column, to_column)]
    cost += 0.0 if heading == state % 4 else _BEND
    reached = 4 * (to_row * width + to_column) + heading
    if cost < np.inf and cost < costs[reached] - _TINY:
        costs[reached], before[reached] = cost, state
        x, y = grid.xs[to_column], grid.ys[to_row]
        to_go = max(goal[0] - x, x - goal[2], 0.0) + max(goal[1] - y, y - goal[3], 0.0)
        lower_key(heap, reached, cost + to_go)
