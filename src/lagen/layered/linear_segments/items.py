"""A layered graph as *items*, first its nodes and then its verticals, and their links."""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.fenwick import count_inversions
from lagen.layered.linear_segments.passing import VerticalSegments, count_left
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
    count, nodes = len(places), items.node_count
    above = places_of(items.bottoms * count + places)[items.uppers]
    below = places_of(items.tops * count + places)[items.lowers]
    sequence = np.sort(above * count + below) % count
    # Here a level stands for the gap below it.
    verticals = VerticalSegments(items.tops[nodes:], items.bottoms[nodes:] - 1, places[nodes:])
    ends = places[np.concatenate((items.uppers, items.lowers))]
    passed = count_left(verticals, np.tile(items.bottoms[items.uppers], 2), ends).reshape(2, -1)
    return count_inversions(sequence, np.ones_like(sequence)) + int(
        abs(passed[0] - passed[1]).sum()
    )
