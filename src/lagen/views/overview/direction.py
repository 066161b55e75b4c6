"""Moving units between groups so that most edges between groups point one way.

A community holds a library together with some of its users, and through those it would seem to
depend on what is built on it. So the groups get heights, and units pay for edges that point up.
"""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.compiled import inner, kernel
from lagen.algorithms.digraph import group_by
from lagen.views.overview.units import Units

_ROUNDS = 4
# What an edge that points up costs, where one within a group gains 1.
_UPWARD_COST = 2.0


class _Arcs(NamedTuple):
    """The arcs at each unit. ``ways`` is 1 for those that leave it and -1 for the others."""

    starts: Ints
    others: Ints
    weights: Floats
    ways: Ints


class _Groups(NamedTuple):
    """Groups are numbered by their heights."""

    of_units: Ints
    sizes: Ints
    #: No group shrinks to less than half of what it was.
    least: Ints
    #: Scratch space: the weight of one unit's arcs to each group, and the cost of its being there.
    pulls: Floats
    costs: Floats


def one_way(units: Units, groups: Ints, limit: int) -> Ints:
    """Return each unit's group. No move makes a group larger than the limit."""
    tails, heads, count = units.tails, units.heads, int(groups.max()) + 1
    users = np.bincount(heads, minlength=units.unit_count)
    starts, ends = group_by(np.r_[tails, heads], units.unit_count)
    ways = np.where(ends < len(tails), 1, -1)
    arcs = _Arcs(starts, np.r_[heads, tails][ends], np.tile(units.weights, 2)[ends], ways)
    least = (np.bincount(groups, units.sizes).astype(np.int64) + 1) // 2
    for _ in range(_ROUNDS):
        # The edges of much used units say most about a group's height.
        flows = np.bincount(
            groups[tails] * count + groups[heads], np.sqrt(1 + users[tails]), count * count
        )
        heights = _heights(flows.reshape(count, count).astype(float))
        groups, least = heights[groups], least[np.argsort(heights)]
        sizes = np.bincount(groups, units.sizes, count).astype(np.int64)
        state = _Groups(groups, sizes, least, np.zeros(count), np.zeros(count + 1))
        _move(np.argsort(users, kind="stable"), units.sizes, units.sides, arcs, state, limit)
    return groups


def _heights(flows: Floats) -> Ints:
    """Number the groups from the bottom, each time taking the one that is most nearly a sink."""
    np.fill_diagonal(flows, 0)
    outs, ins = flows.sum(axis=1), flows.sum(axis=0)
    heights = np.full(len(flows), -1)
    for height in range(len(flows)):
        lowest = np.where(heights < 0, (outs + 1e-3) / (ins + 1e-3), np.inf).argmin()
        heights[lowest] = height
        outs, ins = outs - flows[:, lowest], ins - flows[lowest]
    return heights


@kernel
def _move(order: Ints, sizes: Ints, sides: Ints, arcs: _Arcs, groups: _Groups, limit: int) -> None:
    """Move each unit to the best of its neighbours' groups."""
    for unit in order:
        own = best = groups.of_units[unit]
        if groups.sizes[own] - sizes[unit] < groups.least[own]:
            continue
        _weigh(unit, arcs, groups)
        most = groups.pulls[own] - groups.costs[own] + 1e-9
        for other in arcs.others[arcs.starts[unit] : arcs.starts[unit + 1]]:
            group = groups.of_units[other]
            gain = groups.pulls[group] - groups.costs[group]
            has_room = groups.sizes[group] + sizes[unit] <= limit
            if gain > most and has_room and sides[other] == sides[unit]:
                best, most = group, gain
        groups.sizes[own] -= sizes[unit]
        groups.sizes[best] += sizes[unit]
        groups.of_units[unit] = best


@inner
def _weigh(unit: int, arcs: _Arcs, groups: _Groups) -> None:
    """Fill in the pulls, and the costs up to a constant, from their changes with the height."""
    for group in range(len(groups.pulls)):
        groups.pulls[group] = groups.costs[group] = 0.0
    for arc in range(arcs.starts[unit], arcs.starts[unit + 1]):
        group, weight, way = groups.of_units[arcs.others[arc]], arcs.weights[arc], arcs.ways[arc]
        groups.pulls[group] += weight
        groups.costs[group if way > 0 else group + 1] -= way * _UPWARD_COST * weight
    for group in range(1, len(groups.pulls)):
        groups.costs[group] += groups.costs[group - 1]
