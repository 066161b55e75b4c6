"""Swapping two neighbours in a row: what it saves, and whether it is allowed."""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.compiled import fused, inlined, inner
from lagen.algorithms.sorting import sort_by
from lagen.layered.ordering.model.crossings import Flats, load_from_above
from lagen.layered.ordering.model.hierarchy import Hierarchy, degree_of
from lagen.layered.ordering.model.rules import Rules

_MOST_PAIRS_COMPARED = 10**7


class Hub(NamedTuple):
    """The segments of a slot that has many, sorted on each side by where they lead."""

    positions: Ints
    #: The weight of the segments before each, and then that of all.
    sums: Ints
    keys: Floats


@inlined
def room_for_hub(h: Hierarchy) -> Hub:
    size = h.links.shape[1] + 1
    return Hub(
        np.zeros((2, size), np.int64), np.zeros((2, size), np.int64), np.zeros(size, np.float64)
    )


@inner
def load_hub(h: Hierarchy, slot: int, hub: Hub) -> None:
    for side in range(2):
        first, count = h.first[side, slot], h.first[side, slot + 1] - h.first[side, slot]
        order, sums = hub.positions[side][:count], hub.sums[side]
        for index in range(count):
            order[index], hub.keys[index] = index, h.positions[h.neighbours[side, first + index]]
        sort_by(order, hub.keys, sums)
        sums[0] = 0
        for index in range(count):
            sums[index + 1] = sums[index] + h.weights[side, first + order[index]]
            order[index] = int(hub.keys[order[index]])


@fused
def hub_switch_gain(h: Hierarchy, rules: Rules, hub: Hub, left: int, right: int) -> int:
    """Like ``switch_gain`` without ports, in logarithmic time for each segment of ``right``."""
    gain = 0
    for side in range(2):
        count = h.first[side, left + 1] - h.first[side, left]
        for entry in range(h.first[side, right], h.first[side, right + 1]):
            position, low, high = h.positions[h.neighbours[side, entry]], 0, count
            while low < high:
                middle = (low + high) // 2
                is_left = hub.positions[side, middle] < position
                low, high = (middle + 1, high) if is_left else (low, middle)
            while high < count and hub.positions[side, high] == position:
                high += 1
            lead = hub.sums[side, count] - hub.sums[side, high] - hub.sums[side, low]
            gain += h.weights[side, entry] * lead
    if rules.flats.exist:
        gain += _flat_gain(h, rules.flats, left, right)
    return gain


@fused
def switch_gain(h: Hierarchy, rules: Rules, left: int, right: int) -> int:
    """Return the crossings that the swap saves, or -1 for two hubs that would take too long."""
    if degree_of(h, left) * degree_of(h, right) > _MOST_PAIRS_COMPARED:
        return -1
    gain = 0
    for side in range(2):
        for one in range(h.first[side, left], h.first[side, left + 1]):
            position = h.positions[h.neighbours[side, one]]
            for other in range(h.first[side, right], h.first[side, right + 1]):
                lead = position - h.positions[h.neighbours[side, other]]
                if rules.ports.exist and lead == 0:
                    lead = rules.far_ports[side, one] - rules.far_ports[side, other]
                gain += h.weights[side, one] * h.weights[side, other] * max(-1, min(lead, 1))
    if rules.flats.exist:
        gain += _flat_gain(h, rules.flats, left, right)
    return gain


@inner
def _flat_gain(h: Hierarchy, flats: Flats, left: int, right: int) -> int:
    """Each slot leaves or enters the arches of the other, with its segments and its own arches."""
    gain, here, width = 0, h.positions[left], h.widths[h.levels[left]]
    for slot, other, inward in ((left, right, 1), (right, left, -1)):
        for flat in range(flats.first[slot], flats.first[slot + 1]):
            if flats.partners[flat] != other:
                lead = max(-1, min(h.positions[flats.partners[flat]] - here, 1))
                gain += inward * lead * flats.weights[flat] * load_from_above(h, other)
    for one in range(flats.first[left], flats.first[left + 1]):
        for other in range(flats.first[right], flats.first[right + 1]):
            if flats.partners[one] != right and flats.partners[other] != left:
                # Seen as chords of a circle, two arches cross if their ends come in one order.
                lead = (h.positions[flats.partners[other]] - here) % width
                lead -= (h.positions[flats.partners[one]] - here) % width
                gain += flats.weights[one] * flats.weights[other] * max(-1, min(lead, 1))
    return gain


@fused
def forbids_switch(rules: Rules, left: int, right: int) -> bool:
    """Say whether a wall or a constraint keeps two neighbours as they are."""
    if not rules.exist:
        return False
    forbids = rules.walls[left] != 0 or rules.walls[right] != 0
    for index in range(rules.first[right], rules.first[right + 1]):
        forbids |= rules.lefts[index] == left
    return bool(forbids)
