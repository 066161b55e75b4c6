"""Closes the gap of one connected piece: first on the LP of its conflicts, then on CP-SAT."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from lagen.algorithms.arrays import Bools, Ints
from lagen.layered.ordering.exact.conflicts import Conflicts
from lagen.layered.ordering.exact.formulation import Formulation
from lagen.layered.ordering.exact.levels import Levels
from lagen.solvers.anytime import Anytime, Part, fingerprint
from lagen.solvers.program import Model, Rows
from lagen.solvers.proximal import Proximal

_TRIPLES_AT_ONCE = 200_000
# In CP-SAT's deterministic time, which counts work.
_POLISHING_WORK = 1.0
# Crossings are few among many candidates, where search by unsatisfiable cores does best.
_BY_CORES = {
    "optimize_with_core": True,
    "linearization_level": 0,
    "core_minimization_level": 1,
    "cover_optimization": False,
    "cp_model_presolve": False,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "use_sat_inprocessing": False,
}


class LevelSearch:
    """Works on a part whose solution is each slot's position in its level."""

    def __init__(self, graph: Levels, anytime: Anytime, part: Part) -> None:
        self.anytime, self.part = anytime, part
        self._formulation = formulation = Formulation(graph)
        part.prove(formulation.offset)
        meaning = fingerprint(formulation.crossing_literals)
        self._lp = Proximal(Model(formulation.costs, formulation.offset), meaning, anytime, part)
        self._rounds = self._cutting_rounds()
        self._model: Model | None = None

    def relax(self, rounds: int) -> bool:
        """Raise the bound for some more rounds, and say whether it may rise further."""
        return len(list(islice(self._rounds, rounds))) == rounds

    def polish(self) -> None:
        """Look for a better order with only those crossings that the LP uses."""
        if self.anytime.wants(self.part):
            trial = Part("", self.part.upper, self.part.solution, self.part.lower)
            used = self._lp.needed() & (self._lp.values > 0.01)
            self._solve(used, trial, max_deterministic_time=_POLISHING_WORK)

    def close(self) -> None:
        """Solve the integer program, again whenever its solution is not transitive."""
        while self.anytime.wants(self.part) and self._solve(self._lp.needed(), self.part):
            pass

    def _cutting_rounds(self) -> Iterator[int]:
        if self.anytime.wants(self.part) and len(self._formulation.costs):
            lp, random = self._lp, np.random.default_rng(self.anytime.options.seed)
            conflicts = Conflicts(self._formulation, random)
            yield from lp.rounds(lambda _: conflicts.violated(lp.values, lp.crowding), 0.3, 30)

    def _solve(self, crossings: Bools, bounded: Part, **parameters: Any) -> bool:
        """Solve with only these crossings allowed; what that proves goes to ``bounded``."""
        from lagen.solvers.cpsat import solve_integer

        formulation = self._formulation
        if self._model is None:
            self._model = formulation.model()
            self._model.add_rows(formulation.transitivity(_TRIPLES_AT_ONCE))
        known = self._model

        def on_solution(values: Ints) -> None:
            known.add_rows(formulation.violated_transitivity(values))
            positions = formulation.positions(values)
            if formulation.graph.obeyed(positions).all():
                self.part.offer(formulation.graph.crossings(positions), positions)

        model = Model(known.costs, known.offset)
        model.rows = known.rows.joined(self._priced_conflicts())
        kept = np.concatenate([np.ones(formulation.order_variables, bool), crossings])
        return solve_integer(
            model.restricted(kept),
            self.anytime,
            bounded,
            on_solution,
            parameters=_BY_CORES | parameters,
        )

    def _priced_conflicts(self) -> Rows:
        rows = self._lp.model.rows.chosen(self._lp.prices > 0)
        return rows._replace(variables=rows.variables + self._formulation.order_variables)
