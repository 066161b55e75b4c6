"""A first-order LP method for cutting loops with very many short rows.

It is the proximal point method, each step solved roughly by coordinate ascent on the row prices
(Hildreth). A sweep is linear in the entries and rows come and go at no cost, where the simplex
method would pivot through thousands of degenerate bases. Any prices give a valid bound.
"""

import math
from collections.abc import Callable, Iterator
from copy import copy
from itertools import count
from typing import Self

import numpy as np

from lagen.algorithms.arrays import Bools, Floats
from lagen.algorithms.compiled import kernel
from lagen.solvers.anytime import Anytime, Part
from lagen.solvers.program import Model, Rows, dual_bound

_SWEEPS_A_STEP = 5
_IDLE_SLACK = 0.1
_PATIENCE = 20
_ENTRY_BYTES = 100


class Proximal:
    """The cutting loop on a part's LP relaxation, whose costs are all positive.

    The rows are the part's cuts. They name variables by number, so stored ones are taken up only
    under the same ``meaning``, a fingerprint of what the variables stand for. Without one,
    they are neither taken up nor stored.
    """

    def __init__(self, model: Model, meaning: str | None, anytime: Anytime, part: Part) -> None:
        self.model, self._anytime, self._part = model, anytime, part
        self._stamp = None if meaning is None else int(meaning[:15], 16)
        if part.cuts[:1].tolist() == [self._stamp]:
            model.add_rows(Rows.unpacked(part.cuts[1:]))
        self._is_subproblem = False
        self.values: Floats = np.zeros(len(model.costs))
        self.prices: Floats = np.zeros(len(model.rows.least))
        self.reduced_costs, self.bound = dual_bound(model, self.prices)

    @property
    def objective(self) -> float:
        """The cost of the values. Unlike ``bound``, which lags behind it, it proves nothing."""
        return float(self.model.offset + self.values @ self.model.costs)

    @property
    def crowding(self) -> Floats:
        """How much of each variable's cost the rows have used up, from 0 to 1."""
        return np.clip(1 - self.reduced_costs / self.model.costs, 0, 1)

    def rounds(self, separate: Callable[[int], Rows], stride: float, steps: int) -> Iterator[int]:
        """Add cuts and take proximal steps, round by round, until the bound stands still.

        ``stride`` is how far a step moves a variable whose reduced cost is its whole cost.
        """
        bounds = [self.bound]
        for number in count(1):
            needed = _ENTRY_BYTES * self.model.size[1]
            if not (self._anytime.wants(self._part) and self._anytime.fits(0, extra_bytes=needed)):
                break
            self.advance(separate(number), stride, steps)
            yield number
            bounds.append(max(self.bound, bounds[-1]))
            patience = max(_PATIENCE, number // 4)
            gap = max(self._part.upper - 1 - bounds[-1], 0.05)
            if number > patience and bounds[-1] - bounds[-1 - patience] < 0.02 * gap:
                break

    def advance(self, cuts: Rows, stride: float, steps: int) -> None:
        """Exchange the idle rows for cuts, and take proximal steps."""
        self._drop_idle_rows()
        self.add_rows(cuts)
        self._iterate(stride / self.model.costs, steps)

    def subproblem(self) -> Self:
        """Return a copy for rows that not all solutions meet. It tells the part nothing."""
        own = copy(self)
        own.model, own._stamp, own._is_subproblem = copy(self.model), None, True
        own.values, own.prices = self.values.copy(), self.prices.copy()
        own.reduced_costs = self.reduced_costs.copy()
        return own

    def add_rows(self, rows: Rows) -> None:
        self.model.add_rows(rows)
        self.prices = np.concatenate([self.prices, np.zeros(len(rows.least))])
        if self._stamp is not None:
            self._part.keep_cuts(np.concatenate([[self._stamp], self.model.rows.packed()]))

    def needed(self) -> Bools:
        """Mark the variables that a better solution may set: each adds its reduced cost."""
        return self.bound + np.maximum(self.reduced_costs, 0) <= self._part.upper - 1

    def _drop_idle_rows(self) -> None:
        keep = (self.prices > 0) | (self.model.rows.slack(self.values) <= _IDLE_SLACK)
        self.model.rows, self.prices = self.model.rows.chosen(keep), self.prices[keep]

    def _iterate(self, strides: Floats, steps: int) -> None:
        rows = self.model.rows
        pulls = rows.factors * strides[rows.variables]
        gains = 1 / np.bincount(rows.owners, rows.factors * pulls, len(rows.least))
        for _ in range(steps):
            if self._anytime.stopped:
                break
            _step(rows, pulls, gains, strides, self.prices, self.values, self.reduced_costs)
        self.reduced_costs, self.bound = dual_bound(self.model, self.prices)
        if not self._is_subproblem:
            self._part.prove(math.ceil(self.bound))


@kernel
def _step(
    rows: Rows,
    pulls: Floats,
    gains: Floats,
    strides: Floats,
    prices: Floats,
    values: Floats,
    reduced_costs: Floats,
) -> None:
    # Inside a step, values are unclipped: the centre minus the stride times the reduced cost.
    centres = reduced_costs
    for variable in range(len(values)):
        shift = strides[variable] * reduced_costs[variable]
        centres[variable] = values[variable]
        values[variable] -= shift
    for _ in range(_SWEEPS_A_STEP):
        for row in range(len(prices)):
            missing = float(rows.least[row])
            for entry in range(rows.starts[row], rows.starts[row + 1]):
                missing -= rows.factors[entry] * min(max(values[rows.variables[entry]], 0.0), 1.0)
            rise = max(missing * gains[row], -prices[row])
            if rise != 0:
                prices[row] += rise
                for entry in range(rows.starts[row], rows.starts[row + 1]):
                    values[rows.variables[entry]] += rise * pulls[entry]
    for variable in range(len(values)):
        reduced_costs[variable] = (centres[variable] - values[variable]) / strides[variable]
        values[variable] = min(max(values[variable], 0.0), 1.0)
