"""The LP relaxation of a model, solved by GLOP's dual simplex from the last basis."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp

from lagen.algorithms.arrays import Floats
from lagen.solvers.anytime import Anytime, Part
from lagen.solvers.program import Model, dual_bound
from lagen.solvers.stoppable import run_stoppable

_PARAMETERS = "use_dual_simplex:true use_preprocessing:false"


class Fractional(NamedTuple):
    """An optimum of the relaxation."""

    values: Floats
    duals: Floats
    reduced_costs: Floats
    #: No solution of the model costs less.
    bound: float


class Relaxation:
    """Follows a model as variables and rows are added. After removing rows, make a new one."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self._solver = pywraplp.Solver.CreateSolver("GLOP")
        self._solver.SetSolverSpecificParametersAsString(_PARAMETERS)
        self._variables: list[pywraplp.Variable] = []

    def solve(self, anytime: Anytime, part: Part) -> Fractional | None:
        """Solve, and give the bound to the part. Return None if stopped, too large or failed."""
        if not (anytime.wants(part) and anytime.fits(*self.model.size) and self._follow(anytime)):
            return None
        solver = self._solver
        status = run_stoppable(solver.Solve, solver.InterruptSolve, lambda: anytime.wants(part))
        if status != pywraplp.Solver.OPTIMAL:
            return None
        response = linear_solver_pb2.MPSolutionResponse()
        solver.FillSolutionResponseProto(response)
        duals = np.maximum(np.array(response.dual_value), 0)
        reduced_costs, bound = dual_bound(self.model, duals)
        part.prove(min(part.upper, math.ceil(bound)))
        return Fractional(np.array(response.variable_value), duals, reduced_costs, bound)

    def _follow(self, anytime: Anytime) -> bool:
        solver, rows, objective = self._solver, self.model.rows, self._solver.Objective()
        for cost in self.model.costs[len(self._variables) :].tolist():
            self._variables.append(solver.NumVar(0, 1, ""))
            objective.SetCoefficient(self._variables[-1], cost)
        first = solver.NumConstraints()
        variables, factors = rows.variables.tolist(), rows.factors.tolist()
        for row, (start, end) in enumerate(pairwise(rows.starts[first:].tolist()), first):
            if row % 1024 == 0 and anytime.stopped:
                return False
            constraint = solver.RowConstraint(int(rows.least[row]), math.inf, "")
            for entry in range(start, end):
                constraint.SetCoefficient(self._variables[variables[entry]], factors[entry])
        return True
