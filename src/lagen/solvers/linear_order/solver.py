"""The cheapest order of a digraph, by cutting planes.

One 0/1 variable says that an arc is reversed, and every cycle must have a reversed arc (Grötschel,
Jünger and Reinelt, 1985). The cycles are gathered on the LP relaxation, whose bound mostly meets
the heuristic already. If it does not, Möbius ladders are added. If a gap still remains, the reduced
costs fix most variables, and CP-SAT solves the rest, again and again with the cycles that its
solutions still contain.
"""

from collections.abc import Sequence

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.solvers.anytime import Anytime, Part, fingerprint
from lagen.solvers.linear_order.heuristic import annealed, recombined, rounded
from lagen.solvers.linear_order.preferences import Preferences
from lagen.solvers.linear_order.separation import violated_cycles
from lagen.solvers.program import Model, Rows
from lagen.solvers.proximal import Proximal

_ROUNDS_A_ROUNDING = 5


class OrderSearch:
    """Works on a part whose solution is an order, at the digraph's cost plus ``offset``."""

    def __init__(self, graph: Preferences, offset: int, anytime: Anytime, part: Part) -> None:
        self.graph, self.anytime, self.part = graph, anytime, part
        weights = graph.free_weights
        self._random = np.random.default_rng(anytime.options.seed)
        self._heat = float(np.median(weights)) if len(weights) else 0.0
        self._model = Model(weights, offset)
        self._lp = Proximal(self._model, fingerprint(*graph[:3]), anytime, part)
        part.prove(offset)
        self._order = rounded(graph, self._reversal(part.solution), part.solution)
        # A cold pass comes first: on a large graph, annealing may not cool down in time.
        self._anneal(self._order, sweeps=0, heat=0.0)
        self._anneal(self._order, sweeps=30, heat=1.0)

    def relax(self) -> None:
        """Add cycles to the LP until its bound stands still, rounding it on the way."""
        lp = self._lp
        # Starting at the heuristic's solution, the LP mostly has only its prices left to find.
        lp.values = self._reversal(self._order)

        def separate(number: int) -> Rows:
            return self._cycles(lp.values if number > 1 else 0 * lp.values, self._order)

        for number in lp.rounds(separate, stride=0.1, steps=10):
            if number % _ROUNDS_A_ROUNDING == 0:
                self._anneal(rounded(self.graph, lp.values, self._order), sweeps=10, heat=0.3)

    def polish(self) -> None:
        """Look for a better order by rounding the LP at random, the longer the larger the graph."""
        for _ in range(min(self.graph.node_count // 4, 200)):
            if not self._go_on():
                return
            values = self._lp.values
            blurred = values + values * (1 - values) * self._random.uniform(-1, 1, len(values))
            start = rounded(self.graph, blurred, self._order)
            self._anneal(start, sweeps=40, heat=self._random.uniform(0.1, 0.8))

    def tighten(self) -> None:
        """Add Möbius ladders and cycles to the LP until its bound stands still."""
        if not self._go_on():
            return
        from lagen.solvers.linear_order.ladders import violated_ladders

        lp = self._lp

        def separate(_: int) -> Rows:
            ladders = violated_ladders(self.graph, lp.values, self._random, self._go_on)
            return self._cycles(lp.values, self._order).joined(ladders)

        for _ in lp.rounds(separate, stride=0.3, steps=100):
            self._anneal(rounded(self.graph, lp.values, self._order), sweeps=10, heat=0.3)

    def close(self) -> None:
        """Solve the integer program."""
        while self._go_on() and self._solve_with_known_cycles():
            pass

    def _solve_with_known_cycles(self) -> bool:
        from lagen.solvers.cpsat import solve_integer

        reversal = np.zeros(len(self._model.costs))
        arcs = self._lp.needed() & (
            np.bincount(self._model.rows.variables, None, len(reversal)) > 0
        )

        def on_solution(values: Ints) -> None:
            reversal[arcs] = values
            order = rounded(self.graph, reversal, self._order)
            self._offer(order)
            self._lp.add_rows(self._cycles(reversal, order))
            self._anneal(order, sweeps=5, heat=0.1)

        return solve_integer(self._model.restricted(arcs), self.anytime, self.part, on_solution)

    def _cycles(self, reversal: Floats, order: Ints) -> Rows:
        return violated_cycles(self.graph, reversal, self._lp.crowding, order, self._go_on)

    def _anneal(self, start: Ints, sweeps: int, heat: float) -> None:
        seed = int(self._random.integers(2**32))
        self._offer(annealed(self.graph, start, heat * self._heat, sweeps, seed, self._go_on))

    def _offer(self, order: Ints) -> None:
        self._order = recombined(self.graph, self._order, order)
        self.part.offer(self._model.offset + self.graph.cost(self._order), self._order)

    def _reversal(self, order: Ints) -> Floats:
        return self.graph.backward(order)[: len(self._model.costs)].astype(float)

    def _go_on(self) -> bool:
        return self.anytime.wants(self.part)


def solve_all(searches: Sequence[OrderSearch]) -> None:
    """Take every search through the cheap steps before any takes the next dearer one."""
    by_size = sorted(searches, key=lambda search: len(search.graph.tails))
    for step in (OrderSearch.relax, OrderSearch.polish, OrderSearch.tighten, OrderSearch.close):
        for search in by_size:
            step(search)
