"""What every balanced drawing pays for: wide hops, lopsided fans, bends and crowded rows."""

from typing import NamedTuple, TypeAlias

import numpy as np

from lagen.algorithms.arrays import Bools, Floats, Ints
from lagen.algorithms.compiled import inner, kernel
from lagen.algorithms.interior_point import Terms
from lagen.layered.model.proper_graph import NODE
from lagen.layered.positioning.hops import (
    FAN_ROWS,
    FIRST,
    IS_SHARED,
    LAST,
    Hops,
    find_fans,
    mark_trees,
)
from lagen.layered.positioning.spacing import RESOLUTION, Spacing

_FEW_LAYERS = 3
# Prices for each point of distance, where an ordinary edge between two nodes has 1.
#: A hop's, by how many of its ends are nodes: long edges run straight and bend at their ends.
_WIDTH = 5.0, 0.8, 1.0
_SHARED_FAN, _EXCLUSIVE_FAN, _CHAIN = 0.3, 2.5, 2.2
LONG_EDGE, _BEND = 0.4, 1.0
_ROW, _CLUSTER = 0.02, 0.4
_TREE, _CONSTRAINT = 2e3, 1e6
STIFFNESS = 1e-3
#: How much harder a hop pulls that should snap upright.
SNAP = 4.0

#: The variables and the factors of the terms, and a row for each of their other fields.
_Table: TypeAlias = tuple[Ints, Floats, Floats]


class Pricing(NamedTuple):
    """All that the terms depend on, besides the hops and the spacing."""

    #: Each slot's kind and component.
    kinds: Ints
    components: Ints
    #: Each edge's first hop, and the end of the last one's.
    starts: Ints
    #: Each hop's weight, and whether it should snap upright.
    weights: Floats
    snaps: Bools
    centres_trees: bool
    pulls_bends: bool


def hop_terms(hops: Hops, pricing: Pricing, spacing: Spacing) -> Terms:
    """Return the terms. A slot that is no wall is its own variable."""
    room = 4 * len(hops.edges) + len(spacing.lefts)
    terms = np.empty((room, 3), np.int64), np.empty((room, 3)), np.empty((4, room))
    count = _fill(terms, hops, pricing, spacing)
    return Terms(terms[0][:count], terms[1][:count], *terms[2][:, :count])


@kernel
def _fill(table: _Table, hops: Hops, pricing: Pricing, spacing: Spacing) -> int:
    count, slots = len(hops.edges), len(pricing.kinds)
    for hop in range(count):
        upper, lower = hops.slots[0, hop], hops.slots[1, hop]
        nodes = int(pricing.kinds[upper] == NODE) + int(pricing.kinds[lower] == NODE)
        price = pricing.weights[hop] * _WIDTH[nodes] * (SNAP if pricing.snaps[hop] else 1.0)
        target = hops.offsets[0, hop] - hops.offsets[1, hop]
        _put(table, hop, (lower, upper, upper), 0.0, (target, price, price, STIFFNESS))
    ranks, highest = np.empty(count, np.float64), np.empty((2, slots), np.float64)
    fans, is_tree = np.empty((FAN_ROWS, slots), np.int64), np.empty(slots, np.bool_)
    for end in range(2):
        mark_trees(hops, end, pricing.components, fans[FIRST], is_tree)
        _rank(hops, pricing, end, is_tree, ranks)
        find_fans(hops, ranks, end, highest, fans)
        count = _fan_terms(table, count, hops, pricing, end, is_tree, ranks, fans)
    if pricing.pulls_bends:
        count = _bend_terms(table, count, hops, pricing)
    for index in range(len(spacing.lefts)):
        left, right = spacing.lefts[index], spacing.rights[index]
        pull = _CLUSTER if index >= len(spacing.lefts) - spacing.cluster_count else _ROW
        prices = spacing.distances[index] / RESOLUTION, pull, _CONSTRAINT, STIFFNESS / 100
        _put(table, count + index, (right, left, left), 0.0, prices)
    return count + len(spacing.lefts)


@inner
def _put(
    table: _Table, term: int, slots: tuple[int, int, int], share: float, rest: tuple[float, ...]
) -> None:
    """Measure the first slot from the point that is this share of the way between the others."""
    variables, factors, columns = table
    factors[term, 0], factors[term, 1], factors[term, 2] = 1.0, share - 1, -share
    for place in range(3):
        variables[term, place] = slots[place]
    for column in range(4):
        columns[column, term] = rest[column]


@inner
def _rank(hops: Hops, pricing: Pricing, end: int, is_tree: Bools, ranks: Floats) -> None:
    """A node stands over its heaviest hops; outside trees, over those to nodes if it has any."""
    for hop in range(len(ranks)):
        hub, rank = hops.slots[end, hop], 1.0
        if not (hops.is_short[hop] or is_tree[pricing.components[hub]]):
            rank = LONG_EDGE if pricing.kinds[hub] == NODE else 0.0
        ranks[hop] = 0.0 if hops.in_lane[hop] else rank * pricing.weights[hop]


@inner
def _fan_terms(
    table: _Table,
    count: int,
    hops: Hops,
    pricing: Pricing,
    end: int,
    is_tree: Bools,
    ranks: Floats,
    fans: Ints,
) -> int:
    tips, offsets = hops.slots[1 - end], hops.offsets
    for hub in range(fans.shape[1]):
        first, last = fans[FIRST, hub], fans[LAST, hub]
        if first < 0:
            continue
        price = _CHAIN if tips[first] == tips[last] else _EXCLUSIVE_FAN
        price = (_SHARED_FAN if fans[IS_SHARED, hub] else price) * ranks[first]
        if pricing.centres_trees and is_tree[pricing.components[hub]]:
            price = _TREE
        target = offsets[1 - end, first] - offsets[end, first]
        target += offsets[1 - end, last] - offsets[end, last]
        _put(table, count, (hub, tips[first], tips[last]), 0.5, (target / 2, price, price, 0.0))
        count += 1
    return count


@inner
def _bend_terms(table: _Table, count: int, hops: Hops, pricing: Pricing) -> int:
    """Pull the dummies of heavy or fairly short edges onto the line between their ends."""
    for edge in range(len(pricing.starts) - 1):
        first, last = pricing.starts[edge], pricing.starts[edge + 1] - 1
        if last - first < _FEW_LAYERS or pricing.weights[first] > 1:
            for hop in range(first + 1, last + 1):
                share, price = (hop - first) / (last - first + 1), _BEND * pricing.weights[hop]
                target = (1 - share) * hops.offsets[0, first] + share * hops.offsets[1, last]
                slots = hops.slots[0, hop], hops.slots[0, first], hops.slots[1, last]
                _put(table, count, slots, share, (target, price, price, 0.0))
                count += 1
    return count
