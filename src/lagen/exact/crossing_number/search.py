"""Closes the gap of one core: by cutting planes, branching, a parity search and CP-SAT."""

from collections.abc import Iterator

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.exact.crossing_number.bounds import fixed_parity
from lagen.exact.crossing_number.branching import Branching
from lagen.exact.crossing_number.cuts import Cut, from_rows, packed, to_rows, unpacked
from lagen.exact.crossing_number.drawings import completed, from_solution, to_solution
from lagen.exact.crossing_number.formulations import Formulation
from lagen.exact.crossing_number.parity_checks import small_checks
from lagen.exact.crossing_number.parity_search import ParitySearch
from lagen.exact.crossing_number.separation import Separator
from lagen.planar.planarization import Planarization
from lagen.planar.weighted import WeightedGraph
from lagen.solvers.anytime import Anytime, Part
from lagen.solvers.program import Model, Rows
from lagen.solvers.proximal import Proximal

# Cuts are sought at a running average of the LP's optima, in which the past has this share. They
# then cut off the next optima too, where cuts for the optimum alone make it jump back and forth.
_MEMORY = 0.5
_STRIDE, _STEPS = 1.0, 50
# Branching takes over when so many rounds together raise the LP by less than this.
_STALL_ROUNDS, _STALL_GAIN = 5, 0.1
_ROUNDS_A_STORING = 10
# CP-SAT's deterministic time, roughly seconds. It grows whenever it runs out without a solution.
_FIRST_BUDGET, _BUDGET_GROWTH = 2.0, 4
# Branching and the parity search take turns of about the same length.
_BRANCHING_STEPS, _PARITY_STEPS = 40, 1_000_000
# The parity search takes time exponential in the crossings, and is hopeless on larger cores.
_PARITY_MOST_PAIRS, _PARITY_MOST_CROSSINGS = 1500, 18


class Search:
    """The search for a drawing that beats a part's best, or for a proof that there is none.

    The LP has only the crossing variables. The formulation takes over its cuts, and adds orders.
    """

    def __init__(
        self, core: WeightedGraph, kind: type[Formulation], anytime: Anytime, part: Part
    ) -> None:
        self._core, self._anytime, self._part = core, anytime, part
        self._random = np.random.default_rng([anytime.options.seed, len(part.cuts)])
        self._parity = fixed_parity(core)
        self._budget = _FIRST_BUDGET
        self._formulation = formulation = kind(core, part.upper)
        self._separator = Separator(formulation, self._random, self._offer_crossings)
        self._lp = Proximal(
            Model(formulation.model.costs[: len(formulation.pairs)]), None, anytime, part
        )
        self._branching: Branching | None = None
        self._parity_search: ParitySearch | None = None
        stored = unpacked(part.cuts)
        formulation.add_cuts([cut for cut in stored if cut.orders])
        self._lp.add_rows(to_rows(stored))

    def steps(self) -> Iterator[None]:
        """Work until the part is closed or the job must stop, with a pause after each step."""
        yield from self._cut_relaxation()
        while self._wanted():
            if not self._branch():
                self._solve_integer()
            yield
            self._search_parities()
            yield

    def _wanted(self) -> bool:
        anytime, part = self._anytime, self._part
        if self._parity is not None and part.lower % 2 != self._parity:
            part.prove(part.lower + 1)
        variables, entries = self._formulation.model.size
        return anytime.wants(part) and anytime.fits(variables, max(entries, self._lp.model.size[1]))

    def _cut_relaxation(self) -> Iterator[None]:
        """Separate and take steps on the LP, until its bound stalls."""
        lp, average, objectives = self._lp, self._lp.values.copy(), [-np.inf] * _STALL_ROUNDS

        def separate(_: int) -> Rows:
            average[:] += (1 - _MEMORY) * (lp.values - average)
            return to_rows(self._separate(lp.values, average))

        for number in lp.rounds(separate, _STRIDE, _STEPS):
            if number % 2 == 0:
                self._complete(lp.values)
            if number % _ROUNDS_A_STORING == 1:
                self._store_cuts()
            objectives.append(lp.objective)
            if not self._wanted() or objectives[-1] - objectives[-1 - _STALL_ROUNDS] < _STALL_GAIN:
                break
            yield
        self._store_cuts()

    def _branch(self) -> bool:
        """Go on refuting the drawings that cost ``lower``. Return False if that needs orders."""
        for _ in range(_BRANCHING_STEPS):
            if not self._wanted():
                break
            if self._branching is None or self._branching.cost < self._part.lower:
                cost = self._part.lower
                self._branching = Branching(self._lp, cost, self._separate, self._complete)
            if self._branching.stuck:
                return False
            self._branching.step()
            if self._branching.refuted:
                self._part.prove(self._branching.cost + 1)
        return True

    def _solve_integer(self) -> None:
        """Let CP-SAT look for something cheaper than the best drawing, and cut off all it finds."""
        solutions: list[Ints] = []
        cuts: list[Cut] = []

        def inspect(solution: Ints) -> None:
            solutions.append(solution)
            values = solution.astype(float)
            cuts.extend(self._separate(values))
            self._complete(values)

        if not self._wanted():
            return
        from lagen.solvers.cpsat import solve_integer

        formulation, lp = self._formulation, self._lp
        self._add(from_rows(lp.model.rows.chosen(lp.prices > 0)))
        formulation.rule_out(np.flatnonzero(~lp.needed()))
        model, limit = formulation.model, {"max_deterministic_time": self._budget}
        hint = formulation.hint(from_solution(self._core, self._part.solution))
        solve_integer(model, self._anytime, self._part, inspect, hint=hint, parameters=limit)
        if not solutions:
            self._budget *= _BUDGET_GROWTH
        for solution in solutions:
            formulation.settle(solution)
        lp.add_rows(to_rows(self._add(cuts)))
        self._store_cuts()

    def _search_parities(self) -> None:
        """Go on with the search for the cheapest crossings that meet all parity checks."""
        part, costs, search = self._part, self._lp.model.costs, self._parity_search
        if len(costs) > _PARITY_MOST_PAIRS or part.upper > _PARITY_MOST_CROSSINGS * costs.min():
            return
        if not self._wanted() or (search and search.found is not None):
            return
        if search is None or search.lower < part.lower:
            checks = small_checks(self._core, self._formulation.pairs, self._wanted)
            search = self._parity_search = ParitySearch(checks, costs, part.lower)
        search.advance(_PARITY_STEPS, self._wanted)
        part.prove(search.lower)
        if search.found is not None:
            self._complete(np.bincount(search.found, minlength=len(costs)).astype(float))

    def _padded(self, values: Floats) -> Floats:
        """Return values for all of the formulation's variables. Orders that they lack stay open."""
        return np.pad(values, (0, len(self._formulation.model.costs) - len(values)))

    def _separate(self, values: Floats, guide: Floats | None = None) -> list[Cut]:
        values = self._padded(values)
        return self._separator.cuts(
            values, values if guide is None else self._padded(guide), self._wanted
        )

    def _add(self, cuts: list[Cut]) -> list[Cut]:
        """Give the formulation those cuts that it lacks, and return them."""
        known = set(self._formulation.cuts)
        new = [cut for cut in dict.fromkeys(cuts) if cut not in known]
        self._formulation.add_cuts(new)
        return new

    def _store_cuts(self) -> None:
        with_orders = [cut for cut in self._formulation.cuts if cut.orders]
        self._part.keep_cuts(packed(from_rows(self._lp.model.rows) + with_orders))

    def _complete(self, values: Floats) -> None:
        """Round the values, and let the heuristic make a drawing of that."""
        if self._wanted():
            crossings, seed = (
                self._separator.rounded(self._padded(values)).along,
                self._random.integers(2**31),
            )
            if drawing := completed(self._core, crossings, int(seed), self._anytime.control):
                self._offer(drawing)

    def _offer_crossings(self, crossings: list[list[int]]) -> None:
        ends = self._core.tails, self._core.heads
        self._offer(Planarization.from_crossings(self._core.node_count, *ends, crossings))

    def _offer(self, drawing: Planarization) -> None:
        self._part.offer(drawing.cost(self._core.weights), to_solution(drawing))
