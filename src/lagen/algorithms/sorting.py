"""Sorting for kernels; NumPy's own takes seconds to compile."""

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.compiled import inner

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
