"""Coordinates in linear time, with long edges upright (Brandes and Köpf, 2001)."""

import numpy as np

from lagen.algorithms.arrays import Bools, Floats, Ints
from lagen.algorithms.compiled import kernel
from lagen.algorithms.digraph import offsets, push_forward
from lagen.layered.context import Context
from lagen.layered.model.proper_graph import NODE, ProperGraph
from lagen.layered.positioning.spacing import RESOLUTION, separations, spaced_out

_FAR = 2**60


def assign_x(proper: ProperGraph, context: Context) -> Floats:
    """Align each slot with a median neighbour from each corner, and balance the four results."""
    count = len(proper.levels)
    lefts = (proper.levels[:-1] == proper.levels[1:]).nonzero()[0]
    distances = np.ceil(separations(proper)[lefts] * RESOLUTION - 1e-6).astype(np.int64)
    conflicts = _crosses_inner_segment(proper)
    candidates = []
    for fixed, free, downward in (
        (proper.uppers, proper.lowers, True),
        (proper.lowers, proper.uppers, False),
    ):
        order = np.argsort(free * count + fixed)
        starts = offsets(np.bincount(free, minlength=count))
        for sign in (1, -1):
            roots = np.arange(count)
            _align(
                proper.level_starts, starts, fixed[order], conflicts[order], downward, sign, roots
            )
            behind, ahead = (roots[lefts], roots[lefts + 1])[::sign]
            candidates.append(sign * _compact(count, behind, ahead, distances)[roots])
    xs = _balance(np.array(candidates), proper) / RESOLUTION
    return spaced_out(proper, xs)


def _crosses_inner_segment(proper: ProperGraph) -> Bools:
    """Mark the segments that cross one between two dummies, which takes precedence."""
    order = np.argsort(proper.lowers * len(proper.levels) + proper.uppers)
    uppers = proper.uppers[order]
    is_inner = (proper.kinds[uppers] != NODE) & (proper.kinds[proper.lowers[order]] != NODE)
    before = np.maximum.accumulate(np.where(is_inner, uppers, -1))
    after = np.minimum.accumulate(np.where(is_inner, uppers, _FAR)[::-1])[::-1]
    conflicts = np.empty(len(order), np.bool_)
    conflicts[order] = ~is_inner & ((uppers < before) | (uppers > after))
    return conflicts


@kernel
def _align(
    level_starts: Ints,
    starts: Ints,
    neighbours: Ints,
    conflicts: Bools,
    downward: bool,
    sign: int,
    roots: Ints,
) -> None:
    """Join slots into upright blocks that do not cross, each named by its first slot."""
    level_count = len(level_starts) - 1
    for step in range(level_count):
        level = step if downward else level_count - 1 - step
        first, last = level_starts[level], level_starts[level + 1] - 1
        reached = -_FAR
        for offset in range(last - first + 1):
            slot = first + offset if sign > 0 else last - offset
            degree = starts[slot + 1] - starts[slot]
            for attempt in range(min(degree, 2)):
                median = starts[slot] + (degree - 1 + (attempt if sign > 0 else 1 - attempt)) // 2
                if not conflicts[median] and sign * neighbours[median] > reached:
                    roots[slot] = roots[neighbours[median]]
                    reached = sign * neighbours[median]
                    break


def _compact(count: int, behind: Ints, ahead: Ints, distances: Ints) -> Ints:
    """Push the blocks back as far as they go, then let those with room catch up with the next."""
    packed = push_forward(np.zeros(count, np.int64), behind, ahead, distances)
    is_front = np.bincount(behind, minlength=count) == 0
    return -push_forward(np.where(is_front, -packed, -_FAR), ahead, behind, distances)


def _balance(candidates: Ints, proper: ProperGraph) -> Floats:
    """Shift each component's candidates onto its narrowest, and take the mean of the medians."""
    components = proper.level_components()[proper.levels]
    firsts = np.searchsorted(components, np.arange(components[-1] + 1))
    least = np.minimum.reduceat(candidates, firsts, axis=1)
    most = np.maximum.reduceat(candidates, firsts, axis=1)
    narrowest = (most - least).argmin(axis=0), np.arange(len(firsts))
    shifts = np.where([[True], [False]] * 2, least[narrowest] - least, most[narrowest] - most)
    ordered = np.sort(candidates + shifts[:, components], axis=0)
    balanced: Floats = (ordered[1] + ordered[2]) / 2
    return balanced
