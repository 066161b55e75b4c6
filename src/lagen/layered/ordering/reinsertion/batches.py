"""Node reinsertion in batches, which lets several threads search one large component.

Pricing the gaps is most of a move. So the nodes of a batch are all priced on the same hierarchy,
by any number of threads, and then moved one after the other. A batch holds few of the links, so
its moves seldom spoil each other.
"""

from concurrent.futures import Executor, ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.algorithms.compiled import fused, kernel
from lagen.algorithms.random import generator
from lagen.layered.context import Context
from lagen.layered.model.dummies import Arrangement
from lagen.layered.ordering.model.hierarchy import Hierarchy, arrangement_of, make_hierarchy
from lagen.layered.ordering.model.ordering_graph import DOWN, UP, OrderingGraph
from lagen.layered.ordering.reinsertion.fences import make_fences
from lagen.layered.ordering.reinsertion.moves import (
    Prices,
    Workspace,
    cheapest_gap,
    is_affordable,
    make_workspace,
    open_levels,
    price_gaps,
)
from lagen.layered.ordering.reinsertion.remove_insert import put_back, reach, take_out
from lagen.layered.ordering.reinsertion.surcharges import make_surcharges

_BATCHES_OF_A_ROUND = 48
# Moves scatter the dummies in memory, so the hierarchy is built again after this many batches.
_BATCHES_OF_A_BUILD = 12
# So that a stop is soon heard, and the work is not overspent by much.
_MOST_WORK_OF_A_BATCH = 10**7
#: Routing a hub's links anew takes one tree, where moving it takes one a link.
_HUB_DEGREE = 24
# The rows of a batch: each node, its new level, and the slot that will be left of it.
_NODE, _LEVEL, _ANCHOR = range(3)
_STAYS = _LEFTMOST = -1


class _Lane(NamedTuple):
    """What one thread prices with: the hierarchy, with weights of its own, and a workspace."""

    hierarchy: Hierarchy
    workspace: Workspace


def descend(
    graph: OrderingGraph,
    start: Arrangement,
    work: int,
    length_price: float,
    context: Context,
    meter: Ints,
) -> Arrangement:
    """Move the nodes of a plain graph, those with short links first, until the work is spent."""
    prices, stop = Prices(length_price, 0.0, 0.0), context.control.stop
    threads = context.options.thread_count
    hubs = (np.bincount(graph.ends.ravel()) >= _HUB_DEGREE).nonzero()[0]
    arrangement, batches = start, list[Ints]()
    with ThreadPoolExecutor(threads) as pool:
        while meter[0] < work and not stop[0]:
            lanes = _lanes(graph, arrangement, threads)
            h, workspace = lanes[0]
            staying = np.array((hubs, np.full_like(hubs, _STAYS), hubs))
            _move(h, workspace, graph, staying, meter, stop)
            batches = batches or _batches(graph, h)
            for nodes in batches[:_BATCHES_OF_A_BUILD]:
                if meter[0] < work and not stop[0]:
                    batch = _priced(lanes, graph, nodes, prices, pool, meter, stop)
                    _move(h, workspace, graph, batch, meter, stop)
            del batches[:_BATCHES_OF_A_BUILD]
            arrangement = arrangement_of(h, graph)
    return arrangement


def _lanes(graph: OrderingGraph, arrangement: Arrangement, threads: int) -> list[_Lane]:
    """The first lane has the hierarchy itself."""
    h = make_hierarchy(graph, arrangement, roomy=True)
    rules = generator(), make_surcharges(h, graph), make_fences(h, graph)
    views = [h, *(h._replace(weights=h.weights.copy()) for _ in range(1, threads))]
    return [_Lane(view, make_workspace(view, graph.ends, *rules)) for view in views]


def _batches(graph: OrderingGraph, h: Hierarchy) -> list[Ints]:
    """Cut the nodes, by rising cost of a move, into runs of about the same cost."""
    above = np.concatenate(((0,), h.widths.cumsum()))
    tops, bottoms = h.levels[graph.ends]
    passed = np.tile(above[bottoms + 1] - above[tops], 2)
    costs = np.bincount(graph.ends.ravel(), passed, len(graph.freedom))
    nodes = costs.argsort(kind="stable")
    size = min(costs.sum() / _BATCHES_OF_A_ROUND, _MOST_WORK_OF_A_BATCH)
    # Two nodes that cost alike keep two threads busy, however dear they are.
    cuts = 2 * np.diff(costs[nodes].cumsum()[::2] // size).nonzero()[0] + 2
    return np.split(nodes, cuts)


def _priced(
    lanes: list[_Lane],
    graph: OrderingGraph,
    nodes: Ints,
    prices: Prices,
    pool: Executor,
    meter: Ints,
    stop: Ints,
) -> Ints:
    """Return a batch with the best place for each of the nodes."""
    batch = np.array((nodes, np.full_like(nodes, _STAYS), nodes))
    first, *others = lanes[: len(nodes)]
    for lane in others:
        lane.hierarchy.weights[:] = first.hierarchy.weights
        lane.workspace.distances.loads[:] = first.workspace.distances.loads
    is_moving = _moving_slots(first.hierarchy, graph.ends, nodes)

    def price(number: int) -> int:
        h, workspace = lanes[number]
        return _price(h, workspace, graph, batch, is_moving, prices, stop, 1 + len(others), number)

    futures = [pool.submit(price, 1 + number) for number in range(len(others))]
    meter[0] += price(0) + sum(future.result() for future in futures)
    return batch


@kernel
def _moving_slots(h: Hierarchy, ends: Ints, nodes: Ints) -> Ints:
    is_moving = np.zeros(len(h.levels), np.int64)
    for node in nodes:
        is_moving[node] = 1
        for side in range(2):
            for entry in range(h.first[side, node], h.first[side, node + 1]):
                slot = h.neighbours[side, entry]
                while slot != ends[side, h.links[side, entry]]:
                    is_moving[slot] = 1
                    slot = h.neighbours[side, h.first[side, slot]]
    return is_moving


@kernel
def _price(
    h: Hierarchy,
    workspace: Workspace,
    graph: OrderingGraph,
    batch: Ints,
    is_moving: Ints,
    prices: Prices,
    stop: Ints,
    lanes: int,
    lane: int,
) -> int:
    """Find the places of one lane's share of a batch, and return the work done."""
    work = 0
    for index in range(lane, batch.shape[1], lanes):
        node = batch[_NODE, index]
        top, bottom = reach(h, graph.ends, node, UP), reach(h, graph.ends, node, DOWN)
        if stop[0] or not is_affordable(h, node, top, bottom):
            continue
        first, final = open_levels(h, graph, workspace.fences.bounds, node)
        _weigh(h, workspace, graph, node, -1)
        work += price_gaps(h, graph, workspace, node, first, final)
        _weigh(h, workspace, graph, node, 1)
        level, gap = cheapest_gap(h, graph, workspace, node, first, final, prices)
        while gap and is_moving[h.rows[h.row_starts[level] + gap - 1]]:
            gap -= 1
        batch[_LEVEL, index] = level
        batch[_ANCHOR, index] = h.rows[h.row_starts[level] + gap - 1] if gap else _LEFTMOST
    return work


@fused
def _weigh(h: Hierarchy, workspace: Workspace, graph: OrderingGraph, node: int, sign: int) -> None:
    """Take the weight off a node's links, so that crossing them is free, or put it on again."""
    loads = workspace.distances.loads
    for side in range(2):
        for node_entry in range(h.first[side, node], h.first[side, node + 1]):
            link, slot, entry = h.links[side, node_entry], node, node_entry
            change, end = sign * graph.weights[link], graph.ends[side, link]
            while slot != end:
                h.weights[side, entry] += change
                loads[side, slot] += change
                slot = h.neighbours[side, entry]
                facing = h.first[1 - side, slot]
                facing = workspace.rewiring.entries[1 - side, link] if slot == end else facing
                h.weights[1 - side, facing] += change
                loads[1 - side, slot] += change
                entry = h.first[side, slot]


@kernel
def _move(
    h: Hierarchy, workspace: Workspace, graph: OrderingGraph, batch: Ints, meter: Ints, stop: Ints
) -> None:
    """Put each node in its place. One whose level a neighbour has since taken is only rerouted."""
    rewiring, distances = workspace.rewiring, workspace.distances
    for index in range(batch.shape[1]):
        node, level, anchor = batch[_NODE, index], batch[_LEVEL, index], batch[_ANCHOR, index]
        top, bottom = reach(h, graph.ends, node, UP), reach(h, graph.ends, node, DOWN)
        if stop[0] or not is_affordable(h, node, top, bottom):
            continue
        first, final = open_levels(h, graph, workspace.fences.bounds, node)
        gap = h.positions[node]
        take_out(h, rewiring, distances.loads, node, top, bottom)
        if first <= level <= final:
            gap = 0 if anchor == _LEFTMOST else h.positions[anchor] + 1
        else:
            level = h.levels[node]
        put_back(h, rewiring, distances, workspace.surcharges, node, level, gap)
        meter[0] += (h.row_starts[bottom + 1] - h.row_starts[top]) // 2
