"""A layered graph as *items*, first its nodes and then its verticals, and their links."""

from typing import NamedTuple

import numpy as np

from lagen.algorithms import fenwick
from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.compiled import kernel
from lagen.algorithms.digraph import group_by
from lagen.layered.model.problem import Problem


class Items(NamedTuple):
    """A link joins an item that ends on one level to an item that starts on the next."""

    node_count: int
    #: Each item's first and last level, with the components stacked.
    tops: Ints
    bottoms: Ints
    uppers: Ints
    lowers: Ints
    #: The edge of each vertical.
    edges: Ints

    def upside_down(self) -> "Items":
        last = self.bottoms.max()
        return self._replace(
            tops=last - self.bottoms,
            bottoms=last - self.tops,
            uppers=self.lowers,
            lowers=self.uppers,
        )


def make_items(problem: Problem, layers: Ints) -> Items:
    levels = layers + problem.stack(layers)[problem.components]
    edges, uppers, lowers = problem.downward(layers)
    is_long = levels[lowers] - levels[uppers] > 1
    verticals = len(levels) + np.arange(is_long.sum())
    return Items(
        len(levels),
        np.concatenate((levels, levels[uppers[is_long]] + 1)),
        np.concatenate((levels, levels[lowers[is_long]] - 1)),
        np.concatenate((uppers[~is_long], uppers[is_long], verticals)),
        np.concatenate((lowers[~is_long], verticals, lowers[is_long])),
        edges[is_long],
    )


def places_of(keys: Floats | Ints) -> Ints:
    """Number the keys in ascending order, and equal ones in the order given."""
    places = np.empty(len(keys), np.int64)
    places[np.argsort(keys, kind="stable")] = np.arange(len(keys))
    return places


def count_crossings(items: Items, places: Ints) -> int:
    """Count the crossings of an order of all items in O(E log E).

    Links cross each other as in any two-layer graph, and cross the verticals between their ends.
    """
    tops, bottoms = np.empty_like(places), np.empty_like(places)
    tops[places], bottoms[places] = items.tops, items.bottoms
    ends = places[items.uppers], places[items.lowers]
    return _count(tops, bottoms, int(bottoms.max()) + 1, *ends)


@kernel
def _count(tops: Ints, bottoms: Ints, height: int, uppers: Ints, lowers: Ints) -> int:
    """The items are numbered from left to right."""
    count = len(tops)
    top_starts, by_top = group_by(tops, height)
    bottom_starts, by_bottom = group_by(bottoms, height)
    # Each item's number by its top, and the verticals that pass left of its top and its bottom.
    numbers, above = np.zeros(count, np.int64), np.zeros(count, np.int64)
    below, tree = np.zeros(count, np.int64), np.zeros(count + 1, np.int64)
    for level in range(height):
        starting = by_top[top_starts[level] : top_starts[level + 1]]
        ending = by_bottom[bottom_starts[level] : bottom_starts[level + 1]]
        for index, item in enumerate(starting):
            numbers[item], above[item] = top_starts[level] + index, fenwick.sum_before(tree, item)
        for item in starting:
            if bottoms[item] > level:
                fenwick.add(tree, item, 1)
        for item in ending:
            if tops[item] < level:
                fenwick.add(tree, item, -1)
            below[item] = fenwick.sum_before(tree, item)
    # The tree is empty again, and now holds the lower ends of the links that come earlier.
    link_starts, links = group_by(uppers, count)
    crossings = added = 0
    for item in by_bottom:
        own = links[link_starts[item] : link_starts[item + 1]]
        for link in own:
            crossings += abs(below[item] - above[lowers[link]])
            crossings += added - fenwick.sum_before(tree, numbers[lowers[link]] + 1)
        for link in own:
            fenwick.add(tree, numbers[lowers[link]], 1)
        added += len(own)
    return crossings
