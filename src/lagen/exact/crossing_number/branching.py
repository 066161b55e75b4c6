"""Branch and cut on the LP relaxation, which refutes all drawings up to a given cost.

The LP spreads its crossings thinly, so that assuming any one of them raises its bound a lot. The
search assumes the likeliest crossing, and once that is refuted goes on without it.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lagen.algorithms.arrays import Floats
from lagen.exact.crossing_number.cuts import Cut, to_rows
from lagen.solvers.proximal import Proximal

_STRIDE, _STEPS = 1.0, 25
# An LP that lies this far above the cost needs only more steps, until its bound has caught up.
_MARGIN, _MOST_WAITS = 0.08, 6
# Separation goes on while a round closes this share of the gap, and again after some refutations.
_PRODUCTIVE_SHARE, _REFUTATIONS_A_SEPARATION = 0.2, 3
_INTEGRAL = 0.01


@dataclass
class _Subproblem:
    lp: Proximal
    #: The crossing that it assumes and its parent does not.
    assumed: int
    refutations_to_separation: int = 0
    waits: int = 0


class Branching:
    """A search that ends ``refuted``, or ``stuck`` at whole values that no cut excludes."""

    def __init__(
        self,
        lp: Proximal,
        cost: int,
        separate: Callable[[Floats], list[Cut]],
        complete: Callable[[Floats], None],
    ) -> None:
        self.cost, self.stuck = cost, False
        self._separate, self._complete = separate, complete
        self._path = [_Subproblem(lp.subproblem(), -1)]

    @property
    def refuted(self) -> bool:
        return not self._path

    def step(self) -> None:
        """Take one step on the deepest subproblem."""
        problem = self._path[-1]
        gap = self.cost + _MARGIN - problem.lp.objective
        if problem.lp.bound > self.cost:
            self._path.pop()
            if self._path:
                self._path[-1].refutations_to_separation -= 1
                self._add([Cut((), (problem.assumed,))])
        elif gap < 0 and problem.waits < _MOST_WAITS:
            problem.waits += 1
            self._add([])
        elif problem.refutations_to_separation <= 0:
            if self._add(self._separate(problem.lp.values)) < max(_PRODUCTIVE_SHARE * gap, 0.01):
                problem.refutations_to_separation = _REFUTATIONS_A_SEPARATION
        else:
            self._branch(problem.lp)

    def _branch(self, lp: Proximal) -> None:
        self._complete(lp.values)
        open_values = np.where(lp.values < 1 - _INTEGRAL, lp.values, 0)
        open_values[[problem.assumed for problem in self._path[1:]]] = 0
        likeliest = int(open_values.argmax())
        if open_values[likeliest] < _INTEGRAL:
            self.stuck = True
        else:
            self._path.append(_Subproblem(lp.subproblem(), likeliest))
            self._add([Cut((likeliest,), ())])

    def _add(self, cuts: list[Cut]) -> float:
        """Add cuts to the deepest LP and take steps on it. Return its gain."""
        lp = self._path[-1].lp
        before = lp.objective
        lp.advance(to_rows(cuts), _STRIDE, _STEPS)
        return lp.objective - before
