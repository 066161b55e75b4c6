"""Barycenter sweeps over nodes and verticals, each in O((V + E) log E) for edges of any length."""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.compiled import inner, kernel
from lagen.algorithms.digraph import group_by
from lagen.algorithms.random import Generator, generator, shuffle
from lagen.algorithms.sorting import sort_by
from lagen.layered.context import Context
from lagen.layered.linear_segments.items import Items, count_crossings
from lagen.layered.linear_segments.row import empty_row, insert, position_of, read_order, retire

# For each effort: how many items may be swept in all, and the fewest and the most sweeps.
_BUDGETS = {"fast": (500_000, 2, 8), "default": (2_000_000, 6, 40), "best": (40_000_000, 24, 400)}
# A start is given up after this many sweeps that do not save this share of its crossings.
_PATIENCE, _PROGRESS = 4, 0.002


class _Way(NamedTuple):
    """What a sweep in one direction meets, as lists by level and by item."""

    tops: Ints
    leaving_starts: Ints
    leaving: Ints
    link_starts: Ints
    neighbours: Ints


def reduce_crossings(items: Items, places: Ints, context: Context) -> Ints:
    """Sweep from these places and then from random ones, and return the best places seen."""
    count, stop = len(places), context.control.stop
    if stop[0]:
        return places
    work, fewest, most = _BUDGETS[context.options.effort]
    ways, random = (_way(items), _way(items.upside_down())), generator(context.options.seed)
    priorities = _permutation(count, random)
    best, least = places, count_crossings(items, places)
    order, positions = np.argsort(places), np.full(count, count)
    record, idle = np.inf, 0
    for turn in range(min(max(work // count, fewest), most)):
        way = ways[turn % 2]
        starts, entering = group_by(way.tops[order], len(way.leaving_starts) - 1)
        row, lean = empty_row(priorities), turn // 2 % 2
        if not least or not _sweep(way, starts, order[entering], row, lean, positions, order, stop):
            break
        places = np.argsort(order)
        crossings = count_crossings(items, places)
        if crossings < least:
            best, least = places, crossings
        idle = 0 if crossings < record * (1 - _PROGRESS) else idle + 1
        record = min(record, crossings)
        if idle == _PATIENCE:
            order, positions, record = _permutation(count, random), np.full(count, count), np.inf
    return best


def _way(items: Items) -> _Way:
    # Items leave on the level after their last, so there is one level more.
    leaving = group_by(items.bottoms + 1, int(items.bottoms.max()) + 2)
    link_starts, links = group_by(items.lowers, len(items.tops))
    return _Way(items.tops, *leaving, link_starts, items.uppers[links])


@kernel
def _permutation(count: int, random: Generator) -> Ints:
    numbers = np.zeros(count, np.int64)
    for number in range(count):
        numbers[number] = number
    shuffle(numbers, random)
    return numbers


@kernel
def _sweep(
    way: _Way,
    starts: Ints,
    entering: Ints,
    row: Ints,
    lean: int,
    positions: Ints,
    order: Ints,
    stop: Ints,
) -> bool:
    """Write a new order, unless stopped. With ``lean``, a tie with a vertical goes to its right."""
    centres = np.zeros(len(order), np.float64)
    linked, scratch = np.zeros(len(order), np.int64), np.zeros(len(order), np.int64)
    for level in range(len(starts) - 1):
        if stop[0]:
            return False
        leaving = way.leaving[way.leaving_starts[level] : way.leaving_starts[level + 1]]
        arriving = entering[starts[level] : starts[level + 1]]
        for item in leaving:
            positions[item] = position_of(row, item)
        count = _find_centres(way, arriving, positions, centres, linked)
        sort_by(linked[:count], centres, scratch)
        for index in range(count):
            centre = centres[linked[index]]
            insert(row, linked[index], index + int(centre) + (lean or centre > int(centre)))
        for item in leaving:
            retire(row, item)
        # A node with no link to the level before keeps its position.
        for item in arriving:
            if way.link_starts[item] == way.link_starts[item + 1]:
                insert(row, item, positions[item])
    read_order(row, order)
    return True


@inner
def _find_centres(way: _Way, items: Ints, positions: Ints, centres: Floats, linked: Ints) -> int:
    """Give the items with links their barycenter, list them, and return how many they are."""
    count = 0
    for item in items:
        first, end = way.link_starts[item], way.link_starts[item + 1]
        if first < end:
            total = 0
            for link in range(first, end):
                total += positions[way.neighbours[link]]
            centres[item] = total / (end - first)
            linked[count] = item
            count += 1
    return count
