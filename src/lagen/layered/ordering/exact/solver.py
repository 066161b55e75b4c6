"""The order of all levels with the fewest crossings, started from the heuristic search."""

from functools import partial
from typing import Any

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.layered.context import Context
from lagen.layered.model.dummies import Arrangement
from lagen.layered.options import LayeredOptions
from lagen.layered.ordering.exact.conversion import levels_of, ordering_graph_of
from lagen.layered.ordering.exact.formulation import pair_count
from lagen.layered.ordering.exact.levels import Levels, pieces
from lagen.layered.ordering.exact.search import LevelSearch
from lagen.layered.ordering.exact.twins import Twins
from lagen.layered.ordering.model.crossings import cycle_bound
from lagen.layered.ordering.model.ordering_graph import OrderingGraph
from lagen.layered.ordering.reinsertion import method as reinsertion
from lagen.layered.ordering.sweep import Plan, sweep
from lagen.model.control import Control
from lagen.model.options import Effort
from lagen.solvers.anytime import Anytime, Part, fingerprint
from lagen.solvers.options import ExactOptions
from lagen.solvers.stoppable import cut_short

_FIRST_ROUNDS = 50


def solve_ordering(
    ordering_graph: OrderingGraph,
    start: Arrangement,
    options: ExactOptions,
    control: Control,
    real_cost: int | None = None,
) -> tuple[Arrangement, dict[str, Any]]:
    """Return the best arrangement found on the levels of ``start``, and its bounds.

    ``real_cost`` is as for ``Anytime``: it says that the graph does not count all that is drawn.
    """
    problem = _Problem(ordering_graph.on_fixed_levels(), start)
    problem.search("default", options.seed, control)
    with Anytime(control, options, problem.parts, problem.fixed_cost, real_cost) as anytime:
        searches = [
            LevelSearch(graph, anytime, part)
            for (_, graph), part in zip(problem.pieces, problem.parts, strict=True)
            if anytime.wants(part) and anytime.fits(pair_count(graph))
        ]
        searches.sort(key=lambda each: len(each.part.solution))
        rising = _take_turn(searches, _FIRST_ROUNDS)
        if not anytime.stopped:
            problem.search("best", options.seed, control)
        rounds = _FIRST_ROUNDS
        while rising := _take_turn(rising, rounds):
            rounds *= 2
        for each in searches:
            each.close()
    return Arrangement(start.levels, problem.positions().astype(float)), anytime.bounds()


def _take_turn(searches: list[LevelSearch], rounds: int) -> list[LevelSearch]:
    """Work on each search's two bounds. Return those whose lower bound is still rising."""
    rising = [each for each in searches if each.relax(rounds)]
    for each in searches:
        each.polish()
    return rising


def _part(piece: Levels, positions: Ints) -> Part:
    # Stored solutions are found by their key, which for a plain graph must stay as it is.
    key = fingerprint(*(piece[:5] if piece.is_plain else piece))
    lower = cycle_bound(len(piece.levels), piece.uppers, piece.lowers)
    return Part(key, piece.crossings(positions), positions, lower, piece.recount)


class _Problem:
    """An ordering graph reduced to pieces, with a part for each."""

    def __init__(self, ordering_graph: OrderingGraph, start: Arrangement) -> None:
        lawful = sweep(ordering_graph, start, Plan(), Context())
        self._graph = levels_of(ordering_graph, start.levels)
        self._twins = Twins(self._graph)
        reduced = self._twins.graph
        self.pieces = list(pieces(reduced))
        # The heuristic works on what the solver sees, so that none of its result is lost.
        if not reduced.is_plain:
            self._ordering_graph, self._slots, self._start = (
                ordering_graph,
                np.arange(len(start.keys)),
                lawful,
            )
        else:
            self._ordering_graph, self._slots = ordering_graph_of(reduced)
            levels = reduced.levels[self._slots[: len(self._ordering_graph.freedom)]]
            self._start = Arrangement(levels, self._slots.astype(float))
        self.parts = [
            _part(piece, positions)
            for (_, piece), positions in zip(self.pieces, self._split(self._start), strict=True)
        ]
        self.fixed_cost = self._graph.crossings(self.positions()) - sum(p.upper for p in self.parts)

    def search(self, effort: Effort, seed: int, control: Control) -> None:
        """Run the heuristic, and offer each part its share of the result."""
        if all(part.closed for part in self.parts):
            return
        options = LayeredOptions(effort=effort, seed=seed, layering="network-simplex")
        arrange = partial(reinsertion.arrange, self._ordering_graph.on_fixed_levels(), self._start)
        found = self._split(cut_short(control, lambda own: arrange(Context(options, own))))
        for (_, piece), part, positions in zip(self.pieces, self.parts, found, strict=True):
            if not part.closed and piece.obeyed(positions).all():
                part.offer(piece.crossings(positions), positions)

    def positions(self) -> Ints:
        """Return the best order of the original slots, with the pieces side by side."""
        keys = np.empty(len(self._slots), np.int64)
        for index, ((slots, _), part) in enumerate(zip(self.pieces, self.parts, strict=True)):
            keys[slots] = index * len(keys) + part.solution
        return self._graph.positions(self._twins.expanded(keys))

    def _split(self, arrangement: Arrangement) -> list[Ints]:
        keys = np.empty(len(self._slots))
        keys[self._slots] = arrangement.keys
        return [piece.positions(keys[slots]) for slots, piece in self.pieces]
