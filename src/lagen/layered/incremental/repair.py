"""Winning back the crossings that a change has cost, with a small share of a fresh search's work.

A move's work grows with the length of the node's links, and most moves gain nothing. So each round
takes only the nodes that promise most for their work.
"""

from collections.abc import Callable

import numpy as np

from lagen.algorithms.arrays import Bools, Floats, Ints
from lagen.algorithms.digraph import offsets
from lagen.algorithms.random import generator
from lagen.layered.context import Context
from lagen.layered.model.dummies import Arrangement, make_chains
from lagen.layered.ordering.model.crossings import crossings_by_level
from lagen.layered.ordering.model.hierarchy import Hierarchy, arrangement_of
from lagen.layered.ordering.model.ordering_graph import (
    DOWN,
    PINNED,
    REROUTED,
    SIDEWAYS,
    UP,
    OrderingGraph,
)
from lagen.layered.ordering.reinsertion.annealing import Schedule, anneal
from lagen.layered.ordering.reinsertion.method import RECIPES

# In gaps priced: the work that a level takes besides its slots, and how often a move goes through
# the levels that the node's links reach.
_WORK_OF_A_LEVEL, _PASSES = 8, 2


class Repair:
    """An arrangement that rounds of moves improve. ``work`` is in gaps priced."""

    def __init__(self, graph: OrderingGraph, hierarchy: Hierarchy, context: Context) -> None:
        self._graph, self._context = graph, context
        self._random = generator(context.options.seed)
        self.arrangement = arrangement_of(hierarchy, graph)
        self.crossings = int(crossings_by_level(hierarchy, graph).sum())
        self._degrees = np.bincount(graph.ends.ravel(), minlength=len(graph.freedom))
        self._tries = np.zeros(len(graph.freedom))

    def reroute(self, links: Bools, work: float) -> None:
        """Lay links anew and move no node. One search serves all links of their busier end."""
        if self._is_done or not links.any():
            return
        uppers, lowers = self._graph.ends
        owners = np.where(self._degrees[uppers] > self._degrees[lowers], uppers, lowers)
        crossed, passed = self._survey()
        # Walls have links too, and a link without weight or crossings may still stray.
        gains = np.bincount(owners, (1 + crossed) * links, len(self._degrees))
        costs = _PASSES * self._reach(passed) + self._around(self._last_steps(passed))
        self._run(_best(gains / costs, costs, work) * REROUTED, 0.0, lambda _: True)

    def move(
        self,
        freedom: Ints,
        work: float,
        inertia: float = 0.0,
        urgent: Bools | None = None,
        accepts: Callable[[Arrangement], bool] = lambda _: True,
    ) -> None:
        """Move some nodes that have the freedom, ``urgent`` ones first."""
        if self._is_done:
            return
        crossed, passed = self._survey()
        tops, bottoms = self.arrangement.levels[self._graph.ends]
        costs = _PASSES * self._reach(passed) + self._around(passed[bottoms] - passed[tops])
        # A hub's links pull it every way, and a node that has been tried seldom gains again.
        promise = (1 + self._around(crossed)) / costs / np.sqrt(1 + self._degrees)
        promise *= (freedom >= SIDEWAYS) * 0.1**self._tries
        if urgent is not None:
            promise += urgent * promise.max()
        chosen = _best(promise, costs, work)
        self._tries += chosen
        self._run(np.where(chosen, freedom, PINNED), inertia, accepts)

    def has_tried(self, freedom: Ints) -> bool:
        """Say whether all nodes that have the freedom have had a turn."""
        return bool(self._tries[freedom >= SIDEWAYS].all())

    @property
    def _is_done(self) -> bool:
        return bool(not self.crossings or self._context.control.stop[0])

    def _run(self, freedom: Ints, inertia: float, accepts: Callable[[Arrangement], bool]) -> None:
        if not freedom.any():
            return
        graph, context = self._graph, self._context
        price = RECIPES[context.options.effort].length_price
        schedule = Schedule(1, 2**60, 0.0, price, inertia)
        hierarchy, crossings = anneal(
            graph._replace(freedom=np.minimum(graph.freedom, freedom)),
            self.arrangement,
            schedule,
            self._random,
            context.control.stop,
            np.zeros(1, np.int64),
        )
        found = arrangement_of(hierarchy, graph)
        if crossings <= self.crossings and accepts(found):
            self.arrangement, self.crossings = found, crossings

    def _survey(self) -> tuple[Floats, Ints]:
        """Estimate each link's crossings, and return with them the work down to each level.

        A segment crosses at least as many as its places in the orders by either end are apart.
        """
        graph, (levels, positions) = self._graph, self.arrangement
        chains = make_chains(levels, *graph.ends)
        widths = np.bincount(chains.levels)
        places = offsets(widths)[chains.levels] + positions.astype(np.int64)
        uppers, lowers = places[chains.uppers], places[chains.lowers]
        apart = np.empty(len(uppers), np.int64)
        apart[np.argsort(uppers * len(places) + lowers, kind="stable")] = np.arange(len(apart))
        apart[np.argsort(lowers * len(places) + uppers, kind="stable")] -= np.arange(len(apart))
        crossed = graph.weights * np.bincount(chains.edge_of, abs(apart), len(graph.weights))
        return crossed.astype(float), offsets(widths + _WORK_OF_A_LEVEL)

    def _reach(self, passed: Ints) -> Ints:
        """Return the work of going once through the levels that each node's links reach."""
        levels, ends = self.arrangement.levels, self._graph.ends
        tops, bottoms = levels.copy(), levels.copy()
        np.minimum.at(tops, ends[DOWN], levels[ends[UP]])
        np.maximum.at(bottoms, ends[UP], levels[ends[DOWN]])
        work: Ints = passed[bottoms + 1] - passed[tops]
        return work

    def _last_steps(self, passed: Ints) -> Floats:
        """Return the work of joining each link to its far end, which may be either."""
        work: Floats = np.diff(passed)[self.arrangement.levels[self._graph.ends]].mean(axis=0)
        return work

    def _around(self, of_links: Floats | Ints) -> Floats:
        ends = self._graph.ends.ravel()
        return np.asarray(np.bincount(ends, np.tile(of_links, 2), len(self._degrees)), float)


def _best(promise: Floats, costs: Floats, work: float) -> Bools:
    """Mark the nodes of most promise that the work pays for."""
    order = np.argsort(-promise, kind="stable")
    order = order[(promise[order] > 0) & (costs[order] <= work)]
    chosen = np.zeros(len(promise), np.bool_)
    chosen[order[costs[order].cumsum() <= work]] = True
    return chosen
