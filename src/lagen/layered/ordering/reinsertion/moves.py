"""Node reinsertion: take a node out with its links, and put it back where it costs least.

Every gap of every level open to the node is priced by the cheapest routes to it from all its
neighbours.
"""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.compiled import fused, inlined, inner
from lagen.algorithms.random import Generator, uniform
from lagen.layered.ordering.model.accumulator import accumulator_for
from lagen.layered.ordering.model.crossings import port_crossings
from lagen.layered.ordering.model.hierarchy import Hierarchy, degree_of, room_for, widest_row
from lagen.layered.ordering.model.ordering_graph import (
    ANYWHERE,
    DOWN,
    FREE,
    REROUTED,
    UNRULED,
    UP,
    OrderingGraph,
)
from lagen.layered.ordering.reinsertion.distances import (
    CROSSING,
    Distances,
    advance,
    leave,
    make_distances,
)
from lagen.layered.ordering.reinsertion.fences import Fences
from lagen.layered.ordering.reinsertion.remove_insert import (
    Rewiring,
    Snapshot,
    make_rewiring,
    make_snapshot,
    put_back,
    remember,
    restore,
    take_out,
)
from lagen.layered.ordering.reinsertion.surcharges import (
    FORBIDDEN,
    Surcharges,
    add_fan_costs,
    add_own_flats,
    add_tolls,
    set_tolls,
)

# How many levels a node may move at once, and a source or sink beyond its nearest neighbour.
_STRIDE, _OVERHANG = 6, 2
#: The price of straying a whole row: enough to break ties, but not to buy a longer link.
_STRAY_PRICE = 0.02
_WORK_OF_A_LEVEL = 8
# A move cannot be interrupted, so a hub that would take about a second stays where it is.
_MOST_WORK_OF_A_MOVE = 3 * 10**8


class Prices(NamedTuple):
    """What a move weighs besides crossings, in crossings."""

    #: One level of a link's length.
    length: float
    #: What a node must save to leave its place.
    inertia: float
    #: The most noise that is added to a gap.
    heat: float


class Workspace(NamedTuple):
    rewiring: Rewiring
    distances: Distances
    snapshot: Snapshot
    #: The price of each gap for the node at hand.
    totals: Floats
    random: Generator
    surcharges: Surcharges
    fences: Fences
    tree: Ints


@inlined
def make_workspace(
    h: Hierarchy, ends: Ints, random: Generator, surcharges: Surcharges, fences: Fences
) -> Workspace:
    """Prepare the moves on a roomy hierarchy that has just been built."""
    return Workspace(
        make_rewiring(h, ends),
        make_distances(h),
        make_snapshot(h),
        np.zeros(len(h.rows), np.float64),
        random,
        surcharges,
        fences,
        accumulator_for(room_for(widest_row(h))),
    )


@fused
def is_affordable(h: Hierarchy, node: int, top: int, bottom: int) -> bool:
    places = h.row_starts[bottom + 1] - h.row_starts[top]
    return bool(degree_of(h, node) * places <= _MOST_WORK_OF_A_MOVE)


@fused
def reinsert(
    h: Hierarchy,
    graph: OrderingGraph,
    workspace: Workspace,
    node: int,
    top: int,
    bottom: int,
    prices: Prices,
) -> int:
    """Move a node whose links reach from ``top`` to ``bottom``, and return the work done.

    The order of the node's own links at its ports is not priced, so a move that makes it worse, or
    that breaks a precedence, is undone.
    """
    home, position, extra = h.levels[node], h.positions[node], workspace.surcharges
    first, final = open_levels(h, graph, workspace.fences.bounds, node)
    touched, disorder = range(min(top, first), max(bottom, final) + 1), 0
    if extra.orders_ends:
        disorder = _disorder(h, graph.ends, extra, node, workspace.tree)
        remember(h, workspace.rewiring, workspace.snapshot, node, touched)
    take_out(h, workspace.rewiring, workspace.distances.loads, node, top, bottom)
    if extra.flats.exist:
        set_tolls(h, extra, node, touched)
    level, gap, work = home, position, (h.row_starts[bottom + 1] - h.row_starts[top]) // 2
    if graph.freedom[node] != REROUTED:
        work += price_gaps(h, graph, workspace, node, first, final)
        workspace.totals[h.row_starts[home] + position] -= prices.inertia
        level, gap = cheapest_gap(h, graph, workspace, node, first, final, prices)
    put_back(h, workspace.rewiring, workspace.distances, extra, node, level, gap)
    if extra.orders_ends and _disorder(h, graph.ends, extra, node, workspace.tree) > disorder:
        h.levels[node] = home
        restore(h, workspace.rewiring, workspace.snapshot, node, touched)
    return int(work)


@inner
def _disorder(h: Hierarchy, ends: Ints, extra: Surcharges, node: int, tree: Ints) -> int:
    """Count the crossings at a node's ports, and price the precedences broken around it."""
    count = 0
    if extra.ports.exist:
        place = h.row_starts[h.levels[node]] + h.positions[node]
        count += port_crossings(h, extra.ports, h.rows[place : place + 1], h.levels[node], tree)
    for side in range(2):
        count += FORBIDDEN * _violations(h, extra.precedences, node, side)
        for link in h.links[side, h.first[side, node] : h.first[side, node + 1]]:
            if extra.precedences[1 - side, link] > UNRULED:
                count += FORBIDDEN * _violations(h, extra.precedences, ends[side, link], 1 - side)
    return count


@inner
def _violations(h: Hierarchy, precedences: Ints, node: int, side: int) -> int:
    """Count the links on one side of a node that lead to the left of one of lower precedence."""
    count, rightmost = 0, -1
    for entry in range(h.first[side, node], h.first[side, node + 1]):
        if precedences[side, h.links[side, entry]] > UNRULED:
            position = h.positions[h.neighbours[side, entry]]
            count += int(position < rightmost)
            rightmost = max(rightmost, position)
    return count


@fused
def open_levels(h: Hierarchy, graph: OrderingGraph, bounds: Ints, node: int) -> tuple[int, int]:
    """Return the first and last level that a node may move to, and whose rows have room for it."""
    home, degree = h.levels[node], degree_of(h, node)
    up = down = _STRIDE if graph.freedom[node] == FREE else 0
    for side in range(2):
        slack = len(h.widths)
        for link in h.links[side, h.first[side, node] : h.first[side, node + 1]]:
            span = abs(h.levels[graph.ends[side, link]] - home)
            slack = min(slack, span - graph.lengths[link])
        towards, away = (up, down) if side == UP else (down, up)
        towards = min(towards, slack)
        if h.first[1 - side, node] == h.first[1 - side, node + 1]:
            away = min(away, max(0, _OVERHANG - slack))
        up, down = (towards, away) if side == UP else (away, towards)
    first, final = max(home - up, 0), min(home + down, len(h.widths) - 1)
    if bounds.size:
        first, final = max(first, bounds[0, node]), min(final, bounds[1, node])
    for level in range(first, final + 1):
        if h.row_starts[level] + h.widths[level] + degree + 1 >= h.row_starts[level + 1]:
            first = max(first, min(level + 1, home)) if level <= home else first
            final = min(final, max(level - 1, home)) if level >= home else final
    return first, final


@fused
def price_gaps(
    h: Hierarchy, graph: OrderingGraph, workspace: Workspace, node: int, first: int, final: int
) -> int:
    """Sum the crossings that the node's links need to reach each gap; return the gaps priced."""
    distances, extra, totals = workspace.distances, workspace.surcharges, workspace.totals
    for level in range(first, final + 1):
        for place in range(h.row_starts[level], h.row_starts[level] + h.widths[level] + 1):
            totals[place] = 0.0
    priced = 0
    for side in range(2):
        step = 1 - 2 * side
        for link in h.links[side, h.first[side, node] : h.first[side, node + 1]]:
            other, price = graph.ends[side, link], graph.weights[link] / CROSSING
            nearest = h.levels[other] + step
            costs = distances.costs[h.row_starts[nearest] :]
            leave(h, distances.loads, other, 1 - side, costs)
            if extra.orders_ends:
                add_fan_costs(h, extra, other, 1 - side, link, costs)
            for level in range(nearest, (final if side == UP else first) + step, step):
                if level != nearest:
                    advance(h, distances, level - step, 1 - side, False)
                priced += h.widths[level] + _WORK_OF_A_LEVEL
                # A link from below crosses flat edges only if it goes on past their level.
                if extra.flats.exist and side == UP:
                    add_tolls(h, extra.tolls, level, distances.costs)
                if first <= level <= final:
                    start = h.row_starts[level]
                    for place in range(start, start + h.widths[level] + 1):
                        totals[place] += price * distances.costs[place]
                if extra.flats.exist and side == DOWN:
                    add_tolls(h, extra.tolls, level, distances.costs)
    if extra.flats.exist:
        priced += add_own_flats(h, extra.flats, distances.loads, node, totals)
    return priced


@fused
def cheapest_gap(
    h: Hierarchy,
    graph: OrderingGraph,
    workspace: Workspace,
    node: int,
    first: int,
    final: int,
    prices: Prices,
) -> tuple[int, int]:
    """Return the level and the gap, inside the node's cluster, that cost least with noise."""
    pull, share, degree = 0, 0.0, 0
    for side in range(2):
        for link in h.links[side, h.first[side, node] : h.first[side, node + 1]]:
            other = graph.ends[side, link]
            pull += graph.pulls[link] * (1 - 2 * side)
            share += (h.positions[other] + 0.5) / h.widths[h.levels[other]]
            degree += 1
    share = share / degree if degree else 0.5
    home = graph.homes[node]
    is_fenced = len(workspace.fences.walls) > 0 and home != ANYWHERE
    best, best_level, best_gap = np.inf, first, 0
    for level in range(first, final + 1):
        start, gaps = h.row_starts[level], h.widths[level] + 1
        length = prices.length * pull * (level - first)
        ideal, stray = share * gaps - 0.5, _STRAY_PRICE / gaps
        cluster = 0
        for gap in range(gaps):
            if is_fenced and gap:
                wall = workspace.fences.walls[h.rows[start + gap - 1]]
                cluster = wall if wall > 0 else graph.cluster_parents[-wall] if wall else cluster
            cost = workspace.totals[start + gap] + length + stray * abs(gap - ideal)
            if cost < best and (cluster == home or not is_fenced):
                cost += prices.heat * uniform(workspace.random)
                if cost < best:
                    best, best_level, best_gap = cost, level, gap
    return best_level, best_gap
