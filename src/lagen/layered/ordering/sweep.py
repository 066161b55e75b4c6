"""Layer-by-layer sweeps with restarts (Sugiyama, Tagawa, Toda, 1981), and greedy switch."""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.compiled import inlined, inner, kernel
from lagen.algorithms.random import Generator, generator, shuffle, uniform
from lagen.algorithms.sorting import bucket_sort_by, sort_by
from lagen.layered.context import Context
from lagen.layered.model.dummies import Arrangement
from lagen.layered.ordering.model.accumulator import accumulator_for
from lagen.layered.ordering.model.crossings import Flats, crossings_at
from lagen.layered.ordering.model.hierarchy import (
    Hierarchy,
    arrangement_of,
    degree_of,
    make_hierarchy,
    renumber,
    widest_row,
)
from lagen.layered.ordering.model.ordering_graph import DOWN, PORT_RANGE, UP, OrderingGraph
from lagen.layered.ordering.model.rules import Rules, gather_clusters, make_rules, obey_pairs
from lagen.layered.ordering.model.switching import (
    Hub,
    forbids_switch,
    hub_switch_gain,
    load_hub,
    room_for_hub,
    switch_gain,
)

NO_SORT, BARYCENTER, MEDIAN = range(3)
_UNSEEN = -1.0
_LEAST_HUB_DEGREE = 24
_WIDE_ROW = 100
# A hierarchy with more slots is built again after its first sweeps.
_MANY_SLOTS, _FIRST_SWEEPS = 500_000, 2
# The most starts, and the segments that all starts together may sweep.
_RESTARTS = {"fast": (4, 1e5), "default": (15, 5e5), "best": (200, 1e7)}


class Plan(NamedTuple):
    """How to sweep. Without starts, the given order is only brought within the rules."""

    sort: int = NO_SORT
    starts: int = 0
    #: A start ends after this many sweeps, or after ``patience`` that gained under a hundredth.
    sweeps: int = 24
    patience: int = 3
    #: The most passes of greedy switch after each sweep.
    switches: int = 0
    #: Each attempt has other random starts. Only attempt 0 also starts from the written order.
    attempt: int = 0
    #: Whether the first start is the given order itself.
    resumes: bool = False


class _Work(NamedTuple):
    keys: Floats
    scratch: Ints
    tree: Ints
    best_rows: Ints
    hub: Hub
    random: Generator
    stop: Ints


def restarts_for(arrangement: Arrangement, context: Context) -> int:
    """Return how many starts the effort allows on a graph of this size."""
    most, budget = _RESTARTS[context.options.effort]
    return max(1, min(most, int(budget / (len(arrangement.keys) + 1))))


def sweep(graph: OrderingGraph, start: Arrangement, plan: Plan, context: Context) -> Arrangement:
    """Order the levels. The layering stays as it is."""
    return arrangement_of(swept(make_hierarchy(graph, start), graph, plan, context), graph)


def swept(hierarchy: Hierarchy, graph: OrderingGraph, plan: Plan, context: Context) -> Hierarchy:
    """Return the hierarchy in order, or a new one in its place."""
    if plan.starts == 1 and len(hierarchy.levels) > _MANY_SLOTS and graph.is_plain:
        # The first sweeps scatter each row in memory, which would make the others twice as slow.
        sweep_hierarchy(hierarchy, graph, plan._replace(sweeps=_FIRST_SWEEPS), context)
        if context.control.stop[0]:
            return hierarchy
        hierarchy = make_hierarchy(graph, arrangement_of(hierarchy, graph))
        plan = plan._replace(sweeps=plan.sweeps - _FIRST_SWEEPS, resumes=True)
    sweep_hierarchy(hierarchy, graph, plan, context)
    return hierarchy


def sweep_hierarchy(
    hierarchy: Hierarchy, graph: OrderingGraph, plan: Plan, context: Context
) -> None:
    """Order a hierarchy in place."""
    random = generator(context.options.seed, plan.attempt)
    _sweep_blocks(hierarchy, make_rules(graph, hierarchy), plan, random, context.control.stop)


@kernel
def _sweep_blocks(h: Hierarchy, rules: Rules, plan: Plan, random: Generator, stop: Ints) -> None:
    """Treat apart the runs of levels that meet in one slot or not at all."""
    work = _Work(
        np.zeros(len(h.levels), np.float64),
        np.empty((2, 2 * h.weights.shape[1] + len(h.levels) + len(rules.flats.partners)), np.int64),
        accumulator_for(widest_row(h)),
        np.zeros(len(h.rows), np.int64),
        room_for_hub(h),
        random,
        stop,
    )
    top = 0
    for level in range(len(h.widths)):
        goes_on = False
        for slot in _row(h, level):
            goes_on |= h.first[DOWN, slot + 1] > h.first[DOWN, slot]
        if not goes_on or (h.widths[level] == 1 and level > top):
            _sweep_block(h, rules, top, level, plan, work)
            top = level if goes_on else level + 1


@inlined
def _row(h: Hierarchy, level: int) -> Ints:
    return h.rows[h.row_starts[level] : h.row_starts[level] + h.widths[level]]


@inner
def _sweep_block(
    h: Hierarchy, rules: Rules, top: int, bottom: int, plan: Plan, work: _Work
) -> None:
    places = range(h.row_starts[top], h.row_starts[bottom + 1])
    best = -1
    for start in range(max(plan.starts, 1)):
        if plan.starts and (start or not plan.resumes):
            _order_depth_first(h, rules.flats, top, bottom, start + plan.attempt > 0, work)
        lowest, idle = -1, 0
        for turn in range(plan.sweeps + 1 if plan.starts else 1):
            side = UP if (turn + start) % 2 else DOWN
            _sweep_once(h, rules, top, bottom, side, plan.sort if turn else NO_SORT, work)
            for _ in range(plan.switches if turn else 0):
                if work.stop[0] or not _switch_pass(h, rules, top, bottom, work.hub):
                    break
            cost = _cost(h, rules, top, bottom, work.tree)
            if best < 0 or cost < best:
                best = cost
                for place in places:
                    work.best_rows[place] = h.rows[place]
            idle = 0 if lowest < 0 or cost < 0.99 * lowest else idle + 1
            lowest = cost if lowest < 0 else min(cost, lowest)
            if best == 0 or idle == plan.patience or work.stop[0]:
                break
        if best == 0 or work.stop[0]:
            break
    for place in places:
        h.rows[place] = work.best_rows[place]
    for level in range(top, bottom + 1):
        renumber(h, level)


@inner
def _cost(h: Hierarchy, rules: Rules, top: int, bottom: int, tree: Ints) -> int:
    cost = 0
    for level in range(top, bottom + int(rules.exist)):
        cost += crossings_at(h, rules.flats, rules.ports, level, tree)
    return cost


@inner
def _order_depth_first(
    h: Hierarchy, flats: Flats, top: int, bottom: int, at_random: bool, work: _Work
) -> None:
    """Order the rows by first visit, which keeps what belongs together side by side."""
    keys, stack = work.keys, work.scratch[0]
    count = 0
    for level in range(bottom, top - 1, -1):
        row = _row(h, level)
        for position in range(len(row) - 1, -1, -1):
            keys[row[position]] = _UNSEEN
            stack[count] = row[position]
            count += 1
    if at_random and count:
        chosen = int(uniform(work.random) * count)
        stack[chosen], stack[count - 1] = stack[count - 1], stack[chosen]
    visits = 0
    while count:
        count -= 1
        slot, before = stack[count], count
        if keys[slot] != _UNSEEN:
            continue
        keys[slot] = visits
        visits += 1
        for flat in range(flats.first[slot], flats.first[slot + 1]) if flats.exist else range(0):
            stack[count] = flats.partners[flat]
            count += keys[stack[count]] == _UNSEEN
        for side in range(int(h.levels[slot] == top), 2 - (h.levels[slot] == bottom)):
            for entry in range(h.first[side, slot + 1] - 1, h.first[side, slot] - 1, -1):
                stack[count] = h.neighbours[side, entry]
                count += keys[stack[count]] == _UNSEEN
        if at_random:
            shuffle(stack[before:count], work.random)
    for level in range(top, bottom + 1):
        sort_by(_row(h, level), keys, stack)
        renumber(h, level)


@inner
def _sweep_once(
    h: Hierarchy, rules: Rules, top: int, bottom: int, side: int, sort: int, w: _Work
) -> None:
    """Sort each row by its neighbours on one side, then bring it within the rules."""
    for step in range(bottom - top + 1):
        level = top + step if side == UP else bottom - step
        if step and sort != NO_SORT:
            _sort_row(h, rules.far_ports, level, side, sort, w.keys, w.scratch)
        if len(rules.parents) > 1:
            fixed = level + 2 * side - 1 if step else level
            gather_clusters(h, rules, level, fixed, w.keys, w.scratch)
        elif len(rules.lefts):
            obey_pairs(rules, _row(h, level), w.scratch[0])
            renumber(h, level)


@inner
def _sort_row(
    h: Hierarchy, far_ports: Ints, level: int, side: int, sort: int, keys: Floats, scratch: Ints
) -> None:
    """Slots without a neighbour on that side stay where they are."""
    row, first, movers = _row(h, level), h.first[side], scratch[0]
    for slot in _row(h, level + 2 * side - 1) if sort == MEDIAN else row[:0]:
        keys[slot] = h.positions[slot]
    count = 0
    for slot in row:
        degree = first[slot + 1] - first[slot]
        if degree == 0:
            continue
        if sort == MEDIAN:
            around = movers[count : count + degree]
            for index in range(degree):
                around[index] = h.neighbours[side, first[slot] + index]
            sort_by(around, keys, scratch[1])
            # Odd degree before even: Eades and Wormald's factor of 3 depends on it.
            keys[slot] = keys[around[(degree - 1) // 2]] + 0.5 * (1 - degree % 2)
        else:
            total, weight = 0.0, 0
            for entry in range(first[slot], first[slot + 1]):
                share = max(h.weights[side, entry], 1)
                total += share * h.positions[h.neighbours[side, entry]]
                if far_ports.size:
                    total += share * far_ports[side, entry] / PORT_RANGE
                weight += share
            keys[slot] = total / weight
        movers[count] = slot
        count += 1
    if count < _WIDE_ROW:
        sort_by(movers[:count], keys, scratch[1])
    else:
        bucket_sort_by(movers[:count], keys, scratch[1], movers[count:])
    count = 0
    for position in range(len(row)):
        if first[row[position] + 1] > first[row[position]]:
            row[position] = movers[count]
            h.positions[movers[count]] = position
            count += 1


@inner
def _switch_pass(h: Hierarchy, rules: Rules, top: int, bottom: int, hub: Hub) -> bool:
    """Swap neighbours wherever that saves crossings and breaks no rule; say if any were."""
    switched, loaded = False, -1
    for level in range(top, bottom + 1):
        row = _row(h, level)
        for position in range(len(row) - 1):
            left, right = row[position], row[position + 1]
            if degree_of(h, left) < _LEAST_HUB_DEGREE or rules.ports.exist:
                gain = switch_gain(h, rules, left, right)
            else:
                # A hub may pass thousands of slots in a row.
                if loaded != left:
                    load_hub(h, left, hub)
                    loaded = left
                gain = hub_switch_gain(h, rules, hub, left, right)
            if gain > 0 and not forbids_switch(rules, left, right):
                row[position], row[position + 1] = right, left
                h.positions[right], h.positions[left] = position, position + 1
                switched = True
    return switched


def sweep_sorting(
    graph: OrderingGraph, start: Arrangement, sort: int, context: Context
) -> Arrangement:
    """Sweep as a named method does, with greedy switch on the best order if that is asked for."""
    hierarchy = make_hierarchy(graph, start)
    sweep_hierarchy(hierarchy, graph, Plan(sort, restarts_for(start, context)), context)
    if context.options.greedy_switch:
        rules = make_rules(graph, hierarchy)
        _switch_to_the_end(hierarchy, rules, room_for_hub(hierarchy), context.control.stop)
    return arrangement_of(hierarchy, graph)


@kernel
def _switch_to_the_end(h: Hierarchy, rules: Rules, hub: Hub, stop: Ints) -> None:
    while not stop[0] and _switch_pass(h, rules, 0, len(h.widths) - 1, hub):
        pass
