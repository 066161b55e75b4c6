"""Closes the gap of one core: cutting planes on the LP relaxation, then CP-SAT, and again."""

from collections.abc import Iterator
from itertools import compress, count

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.exact.crossing_number.bounds import fixed_parity
from lagen.exact.crossing_number.cuts import Cut, packed, unpacked
from lagen.exact.crossing_number.drawings import completed, from_solution, to_solution
from lagen.exact.crossing_number.formulations import Formulation
from lagen.exact.crossing_number.separation import Separator
from lagen.planar.planarization import Planarization
from lagen.planar.weighted import WeightedGraph
from lagen.solvers.anytime import Anytime, Part
from lagen.solvers.cpsat import solve_integer
from lagen.solvers.relaxation import Relaxation

# Cuts are sought at a running average of the LP's optima, in which the past has this share. They
# then cut off the next optima too, where cuts for the optimum alone make it jump back and forth.
_MEMORY = 0.8
# Cuts that had no dual price for so many rounds are dropped, once there are so many of them.
_IDLE_ROUNDS, _IDLE_CUTS = 3, 300
# CP-SAT takes over when so many rounds together raise the bound by less than this.
_STALL_ROUNDS, _STALL_GAIN = 8, 0.05
# CP-SAT's deterministic time, roughly seconds. It grows whenever it runs out without a solution.
_FIRST_BUDGET, _BUDGET_GROWTH = 2.0, 4


class Search:
    """The search for a drawing that beats a part's best, or for a proof that there is none."""

    def __init__(
        self, core: WeightedGraph, kind: type[Formulation], anytime: Anytime, part: Part
    ) -> None:
        self._core, self._kind, self._anytime, self._part = core, kind, anytime, part
        self._random = np.random.default_rng([anytime.options.seed, len(part.cuts)])
        self._parity = fixed_parity(core)
        self._budget = _FIRST_BUDGET
        self._build(unpacked(part.cuts))

    def steps(self) -> Iterator[None]:
        """Work until the part is closed or the job must stop, with a pause after each step."""
        while self._wanted():
            yield from self._cut_relaxation()
            self._solve_integer()
            yield

    def _wanted(self) -> bool:
        anytime, part = self._anytime, self._part
        if self._parity is not None and part.lower % 2 != self._parity:
            part.prove(part.lower + 1)
        return anytime.wants(part) and anytime.fits(*self._formulation.model.size)

    def _build(self, cuts: list[Cut]) -> None:
        self._formulation = self._kind(self._core, self._part.upper)
        self._formulation.add_cuts(cuts)
        self._separator = Separator(self._formulation, self._random, self._offer_crossings)
        self._relaxation = Relaxation(self._formulation.model)

    def _cut_relaxation(self) -> Iterator[None]:
        """Solve the LP, separate and solve again, until the bound stalls."""
        crossings = len(self._formulation.pairs)
        bounds, average = [], np.zeros(crossings)
        # The last round in which each cut was of use.
        used = dict.fromkeys(self._formulation.cuts, 0)
        for round_ in count():
            optimum = self._relaxation.solve(self._anytime, self._part) if self._wanted() else None
            if optimum is None:
                self._relaxation = Relaxation(self._formulation.model)
                return
            values = optimum.values
            bounds.append(optimum.bound)
            if round_ % 2:
                self._complete(values)
            if round_ >= _STALL_ROUNDS and bounds[-1] - bounds[-1 - _STALL_ROUNDS] < _STALL_GAIN:
                return
            average += (1 - _MEMORY if round_ > 1 else 1) * (values[:crossings] - average)
            cuts = self._separate(values, np.concatenate([average, values[crossings:]]))
            if not cuts:
                return
            priced = optimum.duals[self._formulation.cut_rows] > 1e-9
            used |= dict.fromkeys([*compress(self._formulation.cuts, priced), *cuts], round_)
            kept = [cut for cut in self._formulation.cuts if used[cut] > round_ - _IDLE_ROUNDS]
            if len(self._formulation.cuts) - len(kept) > _IDLE_CUTS:
                self._build(kept)
                used = {cut: used[cut] for cut in kept + cuts}
            self._add(cuts)
            yield

    def _solve_integer(self) -> None:
        """Let CP-SAT look for something cheaper than the best drawing, and cut off all it finds."""
        solutions: list[Ints] = []
        cuts: list[Cut] = []

        def inspect(solution: Ints) -> None:
            solutions.append(solution)
            values = solution.astype(float)
            cuts.extend(self._separate(values, values))
            self._complete(values)

        if not self._wanted():
            return
        model, limit = self._formulation.model, {"max_deterministic_time": self._budget}
        hint = self._formulation.hint(from_solution(self._core, self._part.solution))
        solve_integer(model, self._anytime, self._part, inspect, hint=hint, parameters=limit)
        if not solutions:
            self._budget *= _BUDGET_GROWTH
        for solution in solutions:
            self._formulation.settle(solution)
        self._add(list(dict.fromkeys(cuts)))

    def _separate(self, values: Floats, guide: Floats) -> list[Cut]:
        return self._separator.cuts(values, guide, self._wanted)

    def _add(self, cuts: list[Cut]) -> None:
        if cuts:
            self._formulation.add_cuts(cuts)
            self._part.keep_cuts(packed(self._formulation.cuts))

    def _complete(self, values: Floats) -> None:
        """Round the values, and let the heuristic make a drawing of that."""
        if self._wanted():
            crossings, seed = self._separator.rounded(values).along, self._random.integers(2**31)
            if drawing := completed(self._core, crossings, int(seed), self._anytime.control):
                self._offer(drawing)

    def _offer_crossings(self, crossings: list[list[int]]) -> None:
        ends = self._core.tails, self._core.heads
        self._offer(Planarization.from_crossings(self._core.node_count, *ends, crossings))

    def _offer(self, drawing: Planarization) -> None:
        self._part.offer(drawing.cost(self._core.weights), to_solution(drawing))
