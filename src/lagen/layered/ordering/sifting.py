"""Global sifting (Matuszewski, Schönfeld, Molitor, 1999)."""

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.algorithms.compiled import inner, kernel
from lagen.layered.context import Context
from lagen.layered.model.dummies import Arrangement
from lagen.layered.ordering.model.hierarchy import Hierarchy, arrangement_of, make_hierarchy
from lagen.layered.ordering.model.ordering_graph import OrderingGraph
from lagen.layered.ordering.model.rules import Rules, make_rules
from lagen.layered.ordering.model.switching import forbids_switch, switch_gain
from lagen.layered.ordering.sweep import BARYCENTER, Plan, restarts_for, sweep_hierarchy

# The most places that one round may try, and that all rounds may.
_ROUND_WORK = {"fast": 2e6, "default": 2e7, "best": 2e8}
_ROUNDS_OF_WORK = 8
_LEAST_REACH = 8


def arrange(graph: OrderingGraph, start: Arrangement, context: Context) -> Arrangement:
    """From the barycenter order, move each slot, by falling degree, to its level's best place.

    It ends when no slot has a better place. A round takes O(VE), so on a large graph each slot
    tries only the places near its own, and the rounds are counted.
    """
    hierarchy = make_hierarchy(graph, start)
    sweep_hierarchy(hierarchy, graph, Plan(BARYCENTER, restarts_for(start, context)), context)
    rules = make_rules(graph, hierarchy)
    slots = np.argsort(-np.diff(hierarchy.first).sum(axis=0), kind="stable")
    budget = _ROUND_WORK[context.options.effort]
    reach = max(_LEAST_REACH, int(budget / (2 * len(slots))))
    work = int(np.minimum(hierarchy.widths, 2 * reach) @ hierarchy.widths)
    for _ in range(max(1, int(_ROUNDS_OF_WORK * budget / work))):
        if not _sift_all(hierarchy, rules, slots, reach, context.control.stop):
            break
    return arrangement_of(hierarchy, graph)


@kernel
def _sift_all(h: Hierarchy, rules: Rules, slots: Ints, reach: int, stop: Ints) -> bool:
    """Sift each slot once, and say whether any has moved."""
    moved = False
    for slot in slots:
        if stop[0]:
            return False
        home = h.positions[slot]
        left, left_gain = _explore(h, rules, slot, -1, reach)
        right, right_gain = _explore(h, rules, slot, 1, reach)
        _move(h, slot, left if left_gain > right_gain else right)
        moved |= h.positions[slot] != home
    return moved


@inner
def _explore(h: Hierarchy, rules: Rules, slot: int, way: int, reach: int) -> tuple[int, int]:
    """Walk a slot one way and back. Return the best place on the way, and what it saves."""
    start, home = h.row_starts[h.levels[slot]], h.positions[slot]
    best, best_gain, gain = home, 0, 0
    room = home if way < 0 else h.widths[h.levels[slot]] - 1 - home
    for distance in range(1, min(reach, room) + 1):
        place = home + way * distance
        other = h.rows[start + place]
        left, right = (other, slot) if way < 0 else (slot, other)
        if forbids_switch(rules, left, right):
            break
        gain += switch_gain(h, rules, left, right)
        if rules.flats.exist:  # Only flat edges look at the positions on the slot's own level.
            _move(h, slot, place)
        if gain > best_gain:
            best, best_gain = place, gain
    _move(h, slot, home)
    return best, best_gain


@inner
def _move(h: Hierarchy, slot: int, place: int) -> None:
    start, position = h.row_starts[h.levels[slot]], h.positions[slot]
    way = 1 if place > position else -1
    while position != place:
        other = h.rows[start + position + way]
        h.rows[start + position], h.positions[other] = other, position
        position += way
    h.rows[start + place], h.positions[slot] = slot, place
