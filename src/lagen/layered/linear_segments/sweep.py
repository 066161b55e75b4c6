"""Barycenter sweeps over nodes and verticals, each in O((V + E) log E) for edges of any length."""

import operator
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.compiled import inner, kernel
from lagen.algorithms.digraph import group_by
from lagen.algorithms.random import Generator, generator, shuffle
from lagen.algorithms.sorting import sort_by
from lagen.algorithms.threads import map_on_threads
from lagen.layered.context import Context
from lagen.layered.linear_segments.items import Items, count_crossings
from lagen.layered.linear_segments.row import (
    Row,
    empty_row,
    insert,
    position_of,
    read_order,
)

# For each effort: how many items may be swept in all, and the fewest and the most sweeps.
_BUDGETS = {"fast": (500_000, 2, 8), "default": (2_000_000, 6, 40), "best": (40_000_000, 24, 400)}
# A start is given up after this many sweeps that do not save this share of its crossings.
_PATIENCE, _PROGRESS = 3, 0.002
_ITEMS_FOR_TWO_THREADS = 20_000


class _Way(NamedTuple):
    """The items as a sweep in one direction meets them, with the links that lead to each."""

    tops: Ints
    bottoms: Ints
    link_starts: Ints
    neighbours: Ints


def reduce_crossings(items: Items, places: Ints, context: Context) -> Ints:
    """Sweep from these places and then from random ones, and return the best places seen."""
    count, stop = len(places), context.control.stop
    if stop[0]:
        return places
    work, fewest, most = _BUDGETS[context.options.effort]
    ways, random = (_way(items), _way(items.upside_down())), generator(context.options.seed)
    threads = context.options.thread_count if count >= _ITEMS_FOR_TWO_THREADS else 1
    order, positions = np.argsort(places), np.full(count, count)
    best, least, record, idle = places, np.inf, np.inf, 0
    turns = min(max(work // count, fewest), most)
    for turn in range(turns + 1):
        # An order is counted while the next is made from it.
        calls: list[Callable[[], int]] = [partial(count_crossings, items, places)]
        if turn < turns:
            way, row, lean = ways[turn % 2], empty_row(count), turn // 2 % 2
            calls.append(partial(_sweep, way, row, lean, positions, order, stop))
        crossings, *swept = map_on_threads(operator.call, calls, threads)
        if crossings < least:
            best, least = places, crossings
        if not (least and any(swept)):
            break
        places = np.empty_like(order)
        places[order] = np.arange(count)
        if idle == _PATIENCE:
            # That was the last order of the start before.
            record, idle = np.inf, 0
        elif turn:
            idle = 0 if crossings < record * (1 - _PROGRESS) else idle + 1
            record = min(record, crossings)
        if idle == _PATIENCE:
            order, positions = _permutation(count, random), np.full(count, count)
    return best


def _way(items: Items) -> _Way:
    link_starts, links = group_by(items.lowers, len(items.tops))
    return _Way(items.tops, items.bottoms, link_starts, items.uppers[links])


@kernel
def _permutation(count: int, random: Generator) -> Ints:
    numbers = np.zeros(count, np.int64)
    for number in range(count):
        numbers[number] = number
    shuffle(numbers, random)
    return numbers


@kernel
def _sweep(way: _Way, row: Row, lean: int, positions: Ints, order: Ints, stop: Ints) -> bool:
    """Write a new order, unless stopped. With ``lean``, a tie with a vertical goes to its right."""
    count, height = len(order), 0
    for bottom in way.bottoms:
        height = max(height, bottom + 1)
    # In the old order, one step along the row mostly follows another.
    starts, entering = _by_level(way.tops, order, height)
    ends, leaving = _by_level(way.bottoms, order, height)
    centres = np.zeros(count, np.float64)
    linked, scratch = np.zeros(count, np.int64), np.zeros(count, np.int64)
    for level in range(height):
        if stop[0]:
            return False
        ended = leaving[ends[max(level - 1, 0)] : ends[level]]
        arriving = entering[starts[level] : starts[level + 1]]
        for item in ended:
            positions[item] = position_of(row, item, False)
        found = _find_centres(way, arriving, positions, centres, linked)
        sort_by(linked[:found], centres, scratch)
        for index, item in enumerate(linked[:found]):
            whole = int(centres[item])
            insert(row, item, index + whole + (lean or centres[item] > whole))
        for item in ended:
            position_of(row, item, True)
        # A node with no link to the level before keeps its position.
        for item in arriving:
            if way.link_starts[item] == way.link_starts[item + 1]:
                insert(row, item, positions[item])
    for item in leaving[ends[height - 1] :]:
        positions[item] = position_of(row, item, False)
    read_order(row, order)
    return True


@kernel
def _by_level(levels: Ints, order: Ints, height: int) -> tuple[Ints, Ints]:
    """Group the items by a level of theirs, and keep their order."""
    owners = np.zeros(len(order), np.int64)
    for place, item in enumerate(order):
        owners[place] = levels[item]
    starts, listed = group_by(owners, height)
    for index, place in enumerate(listed):
        listed[index] = order[place]
    return starts, listed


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
