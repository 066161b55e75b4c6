"""Solves a model with CP-SAT."""

import math
from collections import deque
from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from lagen.algorithms.arrays import Ints
from lagen.solvers.anytime import Anytime, Part
from lagen.solvers.program import Model, Rows
from lagen.solvers.stoppable import run_stoppable

# One worker sees clauses in its LP only at this level, and these models live by their LP bound.
_PARAMETERS = {"linearization_level": 2, "catch_sigint_signal": False}


def solve_integer(
    model: Model,
    anytime: Anytime,
    part: Part,
    on_solution: Callable[[Ints], object],
    *,
    hint: Ints | None = None,
    parameters: Mapping[str, Any] | None = None,
) -> bool:
    """Search a relaxation of a part for solutions that cost less than the part's best.

    Whatever bound CP-SAT proves goes to the part, so an optimal solution of the part, if it is
    cheaper than the best known, must be feasible in the model at no more than its cost.
    ``on_solution`` gets every solution found, in the calling thread, to offer it or to cut it
    off; rows that it adds count from the next call. ``parameters`` are CP-SAT's own.
    Return whether the search ran to its end.
    """
    if not (anytime.wants(part) and anytime.fits(*model.size)):
        return False
    cutoff = part.upper
    translated = _translate(model, cutoff, hint, anytime)
    if translated is None:
        return False
    solver, listener = cp_model.CpSolver(), _Listener()
    solver.best_bound_callback = listener.bounds.append
    chosen = {"num_workers": anytime.options.threads, "random_seed": anytime.options.seed % 2**31}
    for name, value in {**_PARAMETERS, **chosen, **(parameters or {})}.items():
        setattr(solver.parameters, name, value)

    def catch_up() -> bool:
        while listener.solutions:
            on_solution(listener.solutions.popleft())
        while listener.bounds:
            bound = listener.bounds.popleft()
            if math.isfinite(bound):
                part.prove(min(cutoff, model.offset + math.ceil(bound - 1e-6)))
        return anytime.wants(part)

    status = run_stoppable(lambda: solver.solve(translated, listener), solver.stop_search, catch_up)
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(f"CP-SAT refused the model: {solver.solution_info()}")
    catch_up()
    if status == cp_model.INFEASIBLE:
        part.prove(cutoff)
    elif status == cp_model.OPTIMAL:
        part.prove(model.offset + int(model.costs @ np.array(solver.response_proto.solution, int)))
    return status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)


class _Listener(cp_model.CpSolverSolutionCallback):
    """Queues what the solver's threads find."""

    def __init__(self) -> None:
        super().__init__()
        self.solutions: deque[Ints] = deque()
        self.bounds: deque[float] = deque()

    def on_solution_callback(self) -> None:
        self.solutions.append(np.array(self.response_proto.solution, np.int64))


def _translate(
    model: Model, cutoff: int, hint: Ints | None, anytime: Anytime
) -> cp_model.CpModel | None:
    """Fill the model's proto directly, which is many times faster than expressions."""
    translated = cp_model.CpModel()
    proto = translated.proto
    proto.merge_text_format("variables{domain:[0,1]}" * len(model.costs))
    priced = np.flatnonzero(model.costs)
    least, most = int(np.minimum(model.costs, 0).sum()), cutoff - 1 - model.offset
    if most < least:
        translated.add_bool_or([])
    elif len(priced):
        proto.objective.vars.extend(priced.tolist())
        proto.objective.coeffs.extend(model.costs[priced].tolist())
        proto.objective.domain.extend([least, most])
    if hint is not None:
        proto.solution_hint.vars.extend(range(len(hint)))
        proto.solution_hint.values.extend(hint.tolist())
    return translated if _add_rows(proto, model.rows, anytime) else None


def _add_rows(proto: Any, rows: Rows, anytime: Anytime) -> bool:
    """Add the rows, as clauses where they are such. Return False if stopped on the way."""
    count, owners = len(rows.least), rows.owners
    negated = np.bincount(owners, rows.factors < 0, count)
    unit = np.bincount(owners, np.abs(rows.factors) != 1, count) == 0
    is_clause = (unit & (rows.least == 1 - negated)).tolist()
    literals = np.where(rows.factors < 0, ~rows.variables, rows.variables).tolist()
    for row, (start, end) in enumerate(pairwise(rows.starts.tolist())):
        if row % 4096 == 0 and anytime.stopped:
            return False
        if is_clause[row]:
            proto.constraints.add().bool_or.literals.extend(literals[start:end])
        else:
            linear = proto.constraints.add().linear
            linear.vars.extend(rows.variables[start:end].tolist())
            linear.coeffs.extend(rows.factors[start:end].tolist())
            linear.domain.extend([int(rows.least[row]), cp_model.INT_MAX])
    return True
