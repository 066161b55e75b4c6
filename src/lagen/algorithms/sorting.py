"""Sorting for kernels; NumPy's own takes seconds to compile."""

import math

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.compiled import inner, kernel

_RUN = 16


@inner
def sort_by(items: Ints, keys: Floats, scratch: Ints) -> None:
    """Sort the items stably by ``keys[item]``: short runs by insertion, then by merging."""
    count = len(items)
    for index in range(1, count):
        item, place = items[index], index
        while place % _RUN and keys[items[place - 1]] > keys[item]:
            items[place] = items[place - 1]
            place -= 1
        items[place] = item
    run = _RUN
    while run < count:
        for start in range(0, count - run, 2 * run):
            for index in range(run):
                scratch[index] = items[start + index]
            left, right, end = 0, start + run, min(start + 2 * run, count)
            while left < run:
                place = left + right - run
                if right < end and keys[items[right]] < keys[scratch[left]]:
                    items[place] = items[right]
                    right += 1
                else:
                    items[place] = scratch[left]
                    left += 1
        run *= 2


@inner
def bucket_sort_by(items: Ints, keys: Floats, scratch: Ints, ends: Ints) -> None:
    """Like ``sort_by``, in linear time for keys that are evenly spread or equal.

    The keys must be finite, and ``ends`` must have room for one more than the items.
    """
    count = len(items)
    least = most = keys[items[0]]
    for index, item in enumerate(items):
        least, most = min(least, keys[item]), max(most, keys[item])
        scratch[index], ends[index + 1] = item, 0
    scale, ends[0] = (count - 1) / (most - least + 1), 0
    for item in items:
        ends[int((keys[item] - least) * scale) + 1] += 1
    for bucket in range(count):
        ends[bucket + 1] += ends[bucket]
    for item in scratch[:count]:
        bucket = int((keys[item] - least) * scale)
        items[ends[bucket]] = item
        ends[bucket] += 1
    start = 0
    for end in ends[:count]:
        for place in range(start + 1, end):
            if keys[items[place - 1]] > keys[items[place]]:
                sort_by(items[start:end], keys, scratch)
                break
        start = end


@kernel
def sort_groups(starts: Ints, items: Ints, keys: Floats) -> Ints:
    """Sort each group of a ``group_by`` stably by ``keys[item]``. Return where each item went."""
    largest = 0
    for group in range(len(starts) - 1):
        largest = max(largest, starts[group + 1] - starts[group])
    scratch, ends = np.empty(largest, np.int64), np.empty(largest + 1, np.int64)
    for group in range(len(starts) - 1):
        members, total = items[starts[group] : starts[group + 1]], 0.0
        for item in members:
            total += abs(keys[item])
        if len(members) > _RUN and math.isfinite(total):
            bucket_sort_by(members, keys, scratch, ends)
        else:
            sort_by(members, keys, scratch)
    places = np.empty(len(items), np.int64)
    for place in range(len(items)):
        places[items[place]] = place
    return places
