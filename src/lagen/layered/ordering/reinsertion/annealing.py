"""Rounds of node reinsertion, with noise that fades as the work is spent."""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.algorithms.compiled import kernel
from lagen.algorithms.random import Generator, shuffle
from lagen.layered.model.dummies import Arrangement
from lagen.layered.ordering.model.crossings import crossings_at
from lagen.layered.ordering.model.hierarchy import (
    Hierarchy,
    arrangement_of,
    make_hierarchy,
)
from lagen.layered.ordering.model.ordering_graph import DOWN, PINNED, UP, OrderingGraph
from lagen.layered.ordering.reinsertion.fences import Fences, make_fences
from lagen.layered.ordering.reinsertion.moves import Prices, is_affordable, make_workspace, reinsert
from lagen.layered.ordering.reinsertion.remove_insert import reach
from lagen.layered.ordering.reinsertion.surcharges import Surcharges, make_surcharges

_COOLING = 0.99
# Moves scatter the dummies in memory. After this much work, per slot and in all, a large
# hierarchy is built again, which puts them back in the order of their rows.
_PAUSE_PER_SLOT, _PAUSE = 100, 5_000_000
_PAUSED = -1


class Schedule(NamedTuple):
    """A run ends after its rounds or its work, in gaps priced, whichever comes first."""

    rounds: int
    work: int
    #: The noise at the start, in crossings. It fades away by the last round.
    heat: float
    #: The price, in crossings, of one level of a link's length.
    length_price: float
    #: How many crossings a node must save to leave its place.
    inertia: float = 0.0
    #: Whether to move also the nodes on levels without crossings, to shorten their links.
    everywhere: bool = False


class _Work(NamedTuple):
    nodes: Ints
    random: Generator
    stop: Ints
    meter: Ints
    #: Where to go on after a pause: the round, its next move, the work before it and in all.
    bookmark: Ints


def anneal(
    graph: OrderingGraph,
    start: Arrangement,
    schedule: Schedule,
    random: Generator,
    stop: Ints,
    meter: Ints,
) -> tuple[Hierarchy, int]:
    """Return the hierarchy that the search ends with, and its weighted crossings.

    The work done is added to ``meter[0]`` as it goes, where another thread may watch it.
    """
    nodes, bookmark = (graph.freedom != PINNED).nonzero()[0], np.zeros(4, np.int64)
    while True:
        hierarchy = make_hierarchy(graph, start, roomy=True)
        work = _Work(nodes, random, stop, meter, bookmark)
        surcharges, fences = make_surcharges(hierarchy, graph), make_fences(hierarchy, graph)
        pause = int(bookmark[3]) + _PAUSE + _PAUSE_PER_SLOT * len(start.keys)
        crossings = _anneal(hierarchy, graph, surcharges, fences, schedule, work, pause)
        if crossings != _PAUSED:
            return hierarchy, crossings
        start = arrangement_of(hierarchy, graph)


@kernel
def _anneal(
    h: Hierarchy,
    graph: OrderingGraph,
    surcharges: Surcharges,
    fences: Fences,
    schedule: Schedule,
    work: _Work,
    pause: int,
) -> int:
    workspace = make_workspace(h, graph.ends, work.random, surcharges, fences)
    flats, ports, last, mark = surcharges.flats, surcharges.ports, len(h.widths), work.bookmark
    # The crossings above each level.
    crossed = np.zeros(last + 1, np.int64)
    first_turn, first_move, spent_before, spent = mark[0], mark[1], mark[2], mark[3]
    for turn in range(first_turn, schedule.rounds + 1):
        for level in range(last):
            crossed[level + 1] = crossed[level] + crossings_at(
                h, flats, ports, level, workspace.tree
            )
        is_over = turn == schedule.rounds or spent >= schedule.work or work.stop[0]
        if is_over or not (crossed[last] or schedule.everywhere):
            break
        if not first_move:
            spent_before = spent
            shuffle(work.nodes, workspace.random)
        # How far the run will have come by the end of this round.
        by_work = spent_before * (turn + 1) / (turn + 0.5) / schedule.work
        done = min(1.0, max((turn + 1) / schedule.rounds, by_work))
        prices = Prices(
            schedule.length_price, schedule.inertia, schedule.heat * (1 - _COOLING * done)
        )
        for move in range(first_move, len(work.nodes)):
            if spent >= schedule.work or work.stop[0]:
                break
            if spent >= pause and move:
                mark[0], mark[1], mark[2], mark[3] = turn, move, spent_before, spent
                return _PAUSED
            node = work.nodes[move]
            top, bottom = reach(h, graph.ends, node, UP), reach(h, graph.ends, node, DOWN)
            is_calm = crossed[bottom + 1] == crossed[max(top - 1, 0)]
            if (schedule.everywhere or not is_calm) and is_affordable(h, node, top, bottom):
                done_now = reinsert(h, graph, workspace, node, top, bottom, prices)
                spent += done_now
                work.meter[0] += done_now
        first_move = 0
    return int(crossed[last])
