"""The overview: at most so many groups, none of which swallows the graph.

The surest groups come first: cycles, dominated subtrees and twins. Communities take care of the
rest. Each step is taken only as far as it is needed.
"""

import math

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.views import walks
from lagen.views.overview import structures
from lagen.views.overview.communities import absorbing_smallest, louvain
from lagen.views.overview.direction import one_way
from lagen.views.overview.units import Units
from lagen.views.source import ArcIndex, Arcs

# No group is more than this many times as large as the average, or more than this share of all.
_LARGEST, _LARGEST_SHARE = 4.0, 0.4
# Communities are sought again with a lower limit if they use fewer of the nodes allowed.
_FEWEST_USED = 0.8
# Communities leave room for the units that must move for the edges to point one way.
_FILLED = 0.75
# A node leads to a named one, is led to by one, both or neither.
_SIDES = 4


def summarize(
    given: Ints, tails: Ints, heads: Ints, ids: list[str], focus: list[int], most: int
) -> list[Ints]:
    """Return the members of at most ``most`` groups, each with its main member first.

    Nodes with the same number in ``given`` stay together, and those in ``focus`` alone.
    """
    average = len(ids) / most
    largest = max(_LARGEST_SHARE * len(ids), average)
    limit = math.ceil(min(_LARGEST * average, largest))
    # Twins that fit on the next screen are better as one group than as many of two or three.
    run = math.ceil(max(1.2 * average, min(most, 0.75 * largest)))
    units = _first_units(given, tails, heads, ids, _sides(len(ids), tails, heads, focus, most))
    units = _joining_until(units, structures.cycles(units, limit), most)
    units = _joining_until(units, structures.dominated_subtrees(units, limit), most)
    units = _joining_until(units, structures.twins(units, run), most)
    roomy = max(int(_FILLED * limit), math.ceil(average))
    found = units._replace(of_nodes=np.arange(units.unit_count))
    if units.unit_count > 2 * most:
        found = _communities(found, roomy, most)
    groups = one_way(units, absorbing_smallest(found, most, roomy).of_nodes, limit)
    return _members(groups[units.of_nodes], tails, heads)


def _sides(count: int, tails: Ints, heads: Ints, focus: list[int], most: int) -> Ints:
    """Tell apart each named node, what leads to one, and what one leads to, as room allows."""
    sides, edges = np.zeros(count, np.int64), np.arange(len(tails))
    if most >= len(focus) + _SIDES:
        for side, arcs in enumerate((Arcs(edges, tails, heads), Arcs(edges, heads, tails)), 1):
            for node in focus:
                sides[walks.reached(ArcIndex(arcs, arcs.tails).at, node)] |= side
    alone = focus[: most - 1]
    sides[alone] = _SIDES + np.arange(len(alone))
    return sides


def _first_units(given: Ints, tails: Ints, heads: Ints, ids: list[str], sides: Ints) -> Units:
    """Number the units in the order of their names, so that like names stay together in a tie."""
    count = len(ids)
    # An edge says less about where its ends belong, the more edges they have.
    weights = (np.bincount(tails)[tails] * np.bincount(heads)[heads]) ** -0.25 * (tails != heads)
    volumes = np.bincount(np.r_[tails, heads], np.tile(weights, 2), count).astype(float)
    ranks = np.argsort(sorted(range(count), key=ids.__getitem__))
    nodes = Units(np.arange(count), np.ones(count, np.int64), sides, volumes, tails, heads, weights)
    return nodes.joining(ranks[given])


def _joining_until(units: Units, labels: Ints, most: int) -> Units:
    """Join the sets that have one label and one side, smallest first, until few enough are left."""
    if units.unit_count <= most:
        return units
    keys = labels * (units.sides.max() + 1) + units.sides
    _, firsts, sets, counts = np.unique(keys, True, True, True)
    order = np.argsort(np.bincount(sets, units.sizes), kind="stable")
    saved = (counts[order] - 1).cumsum()
    is_joined = np.zeros(len(counts), np.bool_)
    is_joined[order[: saved.searchsorted(units.unit_count - most) + 1]] = True
    return units.joining(np.where(is_joined[sets], firsts[sets], np.arange(units.unit_count)))


def _communities(units: Units, limit: int, most: int) -> Units:
    while (found := louvain(units, limit)).unit_count < _FEWEST_USED * most:
        limit = int(0.7 * limit)
    return found


def _members(groups: Ints, tails: Ints, heads: Ints) -> list[Ints]:
    """The main member has the most edges, of which those within its group count twice."""
    weights = np.tile(1 + (groups[tails] == groups[heads]), 2)
    order = np.lexsort((-np.bincount(np.r_[tails, heads], weights, len(groups)), groups))
    return np.split(order, np.diff(groups[order]).nonzero()[0] + 1)
