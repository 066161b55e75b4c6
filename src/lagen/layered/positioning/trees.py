"""Coordinates for forests of any size in linear time (Reingold and Tilford, 1981)."""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.compiled import inner, kernel
from lagen.layered.model.proper_graph import ProperGraph
from lagen.layered.positioning.spacing import RESOLUTION, separations, spaced_out

_LEFT, _RIGHT = 0, 1
_NONE = -1


class _Contours(NamedTuple):
    """For each side and slot: the next slot down the subtree's outline, and the deepest one.

    Both come with their x, seen from this slot.
    """

    nexts: Ints
    steps: Floats
    deepest: Ints
    reaches: Floats


def assign_x(proper: ProperGraph) -> Floats | None:
    """Put each parent midway between its outer children, or return None if this is no forest.

    Subtrees are packed from the left and from the right, and the mean of both is symmetric.
    """
    problem, count = proper.problem, len(proper.levels)
    is_plain = not (problem.clusters or proper.flat_courses) and proper.columns is None
    if not is_plain or len(proper.uppers) != count - (len(proper.bases) - 1):
        return None
    for parents, children, down in (
        (proper.uppers, proper.lowers, 1),
        (proper.lowers, proper.uppers, -1),
    ):
        parent_of = np.full(count, _NONE)
        parent_of[children] = parents
        known = parent_of[parent_of != _NONE]
        if len(known) == len(children) and (np.diff(known) >= 0).all():
            xs = sum(way * _packed(proper, parent_of, down, way) for way in (-1, 1))
            return spaced_out(proper, np.floor(np.divide(xs, 2)) / RESOLUTION)
    return None


def _packed(proper: ProperGraph, parent_of: Ints, down: int, way: int) -> Floats:
    """Renumber the slots so that parents come first and siblings go one way, and pack them.

    The result is in points times ``RESOLUTION``.
    """
    count = len(parent_of)
    order = np.lexsort((way * np.arange(count), down * proper.levels))
    numbers = np.argsort(order)
    parents = np.where(parent_of == _NONE, _NONE, numbers[parent_of])[order]
    distances = np.append(np.ceil(separations(proper) * RESOLUTION), 0)[order - (way < 0)]
    ends = np.tile(np.arange(count), (2, 1))
    contours = _Contours(
        np.full_like(ends, _NONE), np.zeros(ends.shape), ends, np.zeros(ends.shape)
    )
    xs = np.zeros(count)
    _pack(parents, distances, contours, xs)
    return xs[numbers]


@kernel
def _pack(parents: Ints, distances: Floats, contours: _Contours, xs: Floats) -> None:
    """Until the last loop, a slot's x is seen from its parent."""
    last = len(parents) - 1
    while last >= 0:
        first, parent = last, parents[last]
        while parent != _NONE and first > 0 and parents[first - 1] == parent:
            first -= 1
        if parent != _NONE:
            _join_children(parent, first, last, distances, contours, xs)
        last = first - 1
    for slot in range(len(parents)):
        if parents[slot] != _NONE:
            xs[slot] += xs[parents[slot]]


@inner
def _join_children(
    parent: int, first: int, last: int, distances: Floats, contours: _Contours, xs: Floats
) -> None:
    nexts, steps, deepest, reaches = contours
    for side in range(2):
        deepest[side, parent], reaches[side, parent] = deepest[side, first], reaches[side, first]
    for child in range(first + 1, last + 1):
        left, right, left_x, right_x = child - 1, child, xs[child - 1], 0.0
        xs[child] = left_x + distances[left]
        while nexts[_RIGHT, left] != _NONE and nexts[_LEFT, right] != _NONE:
            left, left_x = nexts[_RIGHT, left], left_x + steps[_RIGHT, left]
            right, right_x = nexts[_LEFT, right], right_x + steps[_LEFT, right]
            xs[child] = max(xs[child], left_x + distances[left] - right_x)
        # The outline of the shallower part goes on along that of the deeper one.
        if nexts[_LEFT, right] != _NONE:
            end = deepest[_LEFT, parent]
            nexts[_LEFT, end] = nexts[_LEFT, right]
            steps[_LEFT, end] = xs[child] + right_x + steps[_LEFT, right] - reaches[_LEFT, parent]
            deepest[_LEFT, parent] = deepest[_LEFT, child]
            reaches[_LEFT, parent] = xs[child] + reaches[_LEFT, child]
        if nexts[_RIGHT, left] != _NONE:
            end = deepest[_RIGHT, child]
            nexts[_RIGHT, end] = nexts[_RIGHT, left]
            steps[_RIGHT, end] = left_x + steps[_RIGHT, left] - xs[child] - reaches[_RIGHT, child]
        else:
            deepest[_RIGHT, parent] = deepest[_RIGHT, child]
            reaches[_RIGHT, parent] = xs[child] + reaches[_RIGHT, child]
    middle = xs[last] / 2
    for child in range(first, last + 1):
        xs[child] -= middle
    nexts[_LEFT, parent], steps[_LEFT, parent] = first, -middle
    nexts[_RIGHT, parent], steps[_RIGHT, parent] = last, middle
    for side in range(2):
        reaches[side, parent] -= middle
