"""Coordinates in linear time, with long edges upright (Brandes and Köpf, 2001)."""

import numpy as np

from lagen.algorithms.arrays import Bools, Floats, Int32s, Ints
from lagen.algorithms.compiled import inner, kernel
from lagen.algorithms.digraph import sort_pairs
from lagen.algorithms.threads import map_on_threads
from lagen.layered.context import Context
from lagen.layered.model.proper_graph import NODE, ProperGraph
from lagen.layered.positioning.spacing import RESOLUTION, in_units, separations, spaced_out

_FAR = 2**60
_NONE = -1
# With fewer slots, starting a thread takes longer than its work.
_MANY_SLOTS = 20_000


def assign_x(proper: ProperGraph, context: Context) -> Floats:
    """Align each slot with a median neighbour from each corner, and balance the four results."""
    return spaced_out(proper, _balanced_candidates(proper, context))


def _balanced_candidates(proper: ProperGraph, context: Context) -> Floats:
    count, distances = len(proper.levels), in_units(separations(proper))
    candidates = np.empty((4, count), np.int64)

    def from_two_corners(downward: bool) -> None:
        fixed, free = (proper.uppers, proper.lowers)[:: 1 if downward else -1]
        starts, order = sort_pairs(free, fixed, count)
        neighbours = fixed[order]
        conflicts = _cross_inner_segments(proper.kinds, starts, neighbours)
        for row, sign in enumerate((1, -1), 0 if downward else 2):
            context.control.raise_if_cancelled()
            links = _align(proper.level_starts, starts, neighbours, conflicts, downward, sign)
            if not _compact(proper.levels, links, distances, sign, candidates[row]):
                raise AssertionError("the blocks form a cycle")

    threads = context.options.thread_count if count >= _MANY_SLOTS else 1
    map_on_threads(from_two_corners, (True, False), threads)
    components = proper.level_components()
    firsts = proper.level_starts[components.searchsorted(np.arange(components[-1] + 2))]
    return _balance(candidates, firsts)


@kernel
def _cross_inner_segments(kinds: Ints, starts: Ints, neighbours: Ints) -> Bools:
    """Mark the segments that cross one between two dummies, which takes precedence."""
    conflicts = np.zeros(len(neighbours), np.bool_)
    for sign in range(-1, 2, 2):
        reached = -_FAR
        for step in range(len(kinds)):
            slot = step if sign > 0 else len(kinds) - 1 - step
            for segment in range(starts[slot], starts[slot + 1]):
                neighbour = neighbours[segment]
                if kinds[slot] != NODE and kinds[neighbour] != NODE:
                    reached = max(reached, sign * neighbour)
                elif sign * neighbour < reached:
                    conflicts[segment] = True
    return conflicts


@kernel
def _align(
    level_starts: Ints, starts: Ints, neighbours: Ints, conflicts: Bools, downward: bool, sign: int
) -> Int32s:
    """Join slots into upright blocks that do not cross.

    Return in two rows the first slot of each slot's block, and the next one.
    """
    links = np.empty((2, len(starts) - 1), np.int32)
    level_count = len(level_starts) - 1
    for step in range(level_count):
        level = step if downward else level_count - 1 - step
        first, last = level_starts[level], level_starts[level + 1] - 1
        reached = -_FAR
        for offset in range(last - first + 1):
            slot = first + offset if sign > 0 else last - offset
            links[0, slot], links[1, slot] = slot, _NONE
            degree = starts[slot + 1] - starts[slot]
            for attempt in range(min(degree, 2)):
                median = starts[slot] + (degree - 1 + (attempt if sign > 0 else 1 - attempt)) // 2
                neighbour = neighbours[median]
                if not conflicts[median] and sign * neighbour > reached:
                    links[0, slot], links[1, neighbour] = links[0, neighbour], slot
                    reached = sign * neighbour
                    break
    return links


@kernel
def _compact(levels: Ints, links: Int32s, distances: Ints, sign: int, xs: Ints) -> bool:
    """Push the blocks back as far as they go, then let those with room catch up with the next.

    A block is placed once all behind it are, so each level is read from one end to the other.
    """
    count, roots, nexts = len(levels), links[0], links[1]
    work = np.zeros((2, count), np.int32)
    waiting, blocks = work[0], work[1]
    for slot in range(count):
        waiting[roots[slot]] += int(_has_neighbour(levels, slot, -sign))
    done = found = placed = 0
    for slot in range(count):
        if roots[slot] == slot and waiting[slot] == 0:
            blocks[found] = slot
            found += 1
    while done < found:
        slot, x = blocks[done], 0
        while slot != _NONE:
            if _has_neighbour(levels, slot, -sign):
                x = max(x, sign * xs[roots[slot - sign]] + distances[min(slot, slot - sign)])
            if _has_neighbour(levels, slot, sign):
                ahead = roots[slot + sign]
                waiting[ahead] -= 1
                if waiting[ahead] == 0:
                    blocks[found] = ahead
                    found += 1
            slot = nexts[slot]
            placed += 1
        xs[blocks[done]] = sign * x
        done += 1
    if placed < count:
        return False
    for index in range(found - 1, -1, -1):
        slot, x = blocks[index], _FAR
        while slot != _NONE:
            if _has_neighbour(levels, slot, sign):
                x = min(x, sign * xs[roots[slot + sign]] - distances[min(slot, slot + sign)])
            slot = nexts[slot]
        if x < _FAR:
            xs[blocks[index]] = sign * x
    for slot in range(count):
        xs[slot] = xs[roots[slot]]
    return True


@inner
def _has_neighbour(levels: Ints, slot: int, way: int) -> bool:
    return bool(0 <= slot + way < len(levels) and levels[slot + way] == levels[slot])


@kernel
def _balance(candidates: Ints, firsts: Ints) -> Floats:
    """Shift each component's candidates onto its narrowest, and take the mean of the medians."""
    xs, bounds = np.empty(candidates.shape[1], np.float64), np.empty((2, 4), np.int64)
    for component in range(len(firsts) - 1):
        narrowest = 0
        for row in range(4):
            least, most = _FAR, -_FAR
            for x in candidates[row][firsts[component] : firsts[component + 1]]:
                least, most = min(least, x), max(most, x)
            bounds[0, row], bounds[1, row] = least, most
            if most - least < bounds[1, narrowest] - bounds[0, narrowest]:
                narrowest = row
        for slot in range(firsts[component], firsts[component + 1]):
            total, least, most = 0, _FAR, -_FAR
            for row in range(4):
                x = candidates[row, slot] + bounds[row % 2, narrowest] - bounds[row % 2, row]
                total, least, most = total + x, min(least, x), max(most, x)
            xs[slot] = (total - least - most) / 2 / RESOLUTION
    return xs
