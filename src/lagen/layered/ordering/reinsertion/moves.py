"""Node reinsertion: take a node out with its links, and put it back where it costs least.

Every gap of every level open to the node is priced by the cheapest routes to it from all its
neighbours.
"""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Floats
from lagen.algorithms.compiled import fused, inner
from lagen.algorithms.random import Generator, uniform
from lagen.layered.ordering.model.hierarchy import Hierarchy, degree_of
from lagen.layered.ordering.model.ordering_graph import FREE, REROUTED, UP, OrderingGraph
from lagen.layered.ordering.model.rules import violations
from lagen.layered.ordering.reinsertion.distances import (
    CROSSING,
    Distances,
    advance,
    leave,
    make_distances,
)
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

# How many levels a node may move at once, and a source or sink beyond its nearest neighbour.
_STRIDE, _OVERHANG = 6, 2
#: The price of straying a whole row: too little to buy a crossing, but enough to break ties.
_STRAY_PRICE = 0.3
_WORK_OF_A_LEVEL = 8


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
    has_precedences: bool


def make_workspace(hierarchy: Hierarchy, graph: OrderingGraph, random: Generator) -> Workspace:
    """Prepare the moves on a roomy hierarchy that has just been built."""
    return Workspace(
        make_rewiring(hierarchy, graph.ends),
        make_distances(hierarchy),
        make_snapshot(hierarchy),
        np.empty(len(hierarchy.rows)),
        random,
        bool(graph.precedences.max(initial=-1) >= 0),
    )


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

    A move that breaks more precedences than were broken before is undone.
    """
    home, position = h.levels[node], h.positions[node]
    first, final = _open_levels(h, graph, node)
    touched, broken = range(min(top, first), max(bottom, final) + 1), 0
    if workspace.has_precedences:
        broken = _broken_rules(h, graph, node)
        remember(h, workspace.rewiring, workspace.snapshot, node, touched)
    take_out(h, workspace.rewiring, workspace.distances.loads, node, top, bottom)
    level, gap, work = home, position, (h.row_starts[bottom + 1] - h.row_starts[top]) // 2
    if graph.freedom[node] != REROUTED:
        work += _price_gaps(h, graph, workspace.distances, node, first, final, workspace.totals)
        workspace.totals[h.row_starts[home] + position] -= prices.inertia
        level, gap = _choose(h, graph, workspace, node, first, final, prices)
    put_back(h, workspace.rewiring, workspace.distances, node, level, gap)
    if workspace.has_precedences and _broken_rules(h, graph, node) > broken:
        h.levels[node] = home
        restore(h, workspace.rewiring, workspace.snapshot, node, touched)
    return int(work)


@inner
def _broken_rules(h: Hierarchy, graph: OrderingGraph, node: int) -> int:
    count = 0
    for side in range(2):
        count += violations(h, graph.precedences, node, side)
        for link in h.links[side, h.first[side, node] : h.first[side, node + 1]]:
            count += violations(h, graph.precedences, graph.ends[side, link], 1 - side)
    return count


@fused
def _open_levels(h: Hierarchy, graph: OrderingGraph, node: int) -> tuple[int, int]:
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
    for level in range(first, final + 1):
        if h.row_starts[level] + h.widths[level] + degree + 1 >= h.row_starts[level + 1]:
            first = max(first, min(level + 1, home)) if level <= home else first
            final = min(final, max(level - 1, home)) if level >= home else final
    return first, final


@fused
def _price_gaps(
    h: Hierarchy,
    graph: OrderingGraph,
    distances: Distances,
    node: int,
    first: int,
    final: int,
    totals: Floats,
) -> int:
    """Sum the crossings that the node's links need to reach each gap; return the gaps priced."""
    for level in range(first, final + 1):
        for place in range(h.row_starts[level], h.row_starts[level] + h.widths[level] + 1):
            totals[place] = 0.0
    priced = 0
    for side in range(2):
        step = 1 - 2 * side
        for link in h.links[side, h.first[side, node] : h.first[side, node + 1]]:
            other, price = graph.ends[side, link], graph.weights[link] / CROSSING
            nearest = h.levels[other] + step
            leave(h, distances.loads, other, 1 - side, distances.costs[h.row_starts[nearest] :])
            for level in range(nearest, (final if side == UP else first) + step, step):
                if level != nearest:
                    advance(h, distances, level - step, 1 - side)
                priced += h.widths[level] + _WORK_OF_A_LEVEL
                if first <= level <= final:
                    start = h.row_starts[level]
                    for place in range(start, start + h.widths[level] + 1):
                        totals[place] += price * distances.costs[place]
    return priced


@fused
def _choose(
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
    home, has_clusters = graph.homes[node], len(graph.cluster_parents) > 1
    best, best_level, best_gap = np.inf, first, 0
    for level in range(first, final + 1):
        start, gaps = h.row_starts[level], h.widths[level] + 1
        length = prices.length * pull * (level - first)
        ideal, stray = share * gaps - 0.5, _STRAY_PRICE / gaps
        cluster = 0
        for gap in range(gaps):
            if has_clusters and gap and h.rows[start + gap - 1] < len(graph.walls):
                wall = graph.walls[h.rows[start + gap - 1]]
                cluster = wall if wall > 0 else graph.cluster_parents[-wall] if wall else cluster
            cost = workspace.totals[start + gap] + length + stray * abs(gap - ideal)
            if cost < best and cluster == home:
                cost += prices.heat * uniform(workspace.random)
                if cost < best:
                    best, best_level, best_gap = cost, level, gap
    return best_level, best_gap
