"""What every exact job shares: bounds that only tighten, stored as they do.

A job splits its problem into independent parts whose costs add up, gives each a heuristic
solution, and then closes their gaps for as long as it may.
"""

import hashlib
import math
import time
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lagen.algorithms.arrays import Ints
from lagen.errors import LagenWarning
from lagen.model.control import Control, StageData
from lagen.solvers.options import ExactOptions

STAGES = ("solution", "cuts")

# What a variable and a row's entry cost in CP-SAT, with its presolve and its LP.
_VARIABLE_BYTES, _ENTRY_BYTES = 2000, 400
# Storing waits for this many times as long as it last took, so that it never slows the search.
_STORING_PAUSE = 20


def fingerprint(*arrays: ArrayLike) -> str:
    """Identify a problem by its numbers, so that stored bounds never reach another problem."""
    digest = hashlib.sha256()
    for array in arrays:
        numbers = np.ascontiguousarray(array, np.int64)
        digest.update(repr(numbers.shape).encode())
        digest.update(numbers.tobytes())
    return digest.hexdigest()[:24]


class Part:
    """A minimization problem, with its best solution, its proven bound and the cuts found.

    ``solution`` and ``cuts`` are flat arrays in an encoding of the solver's choice. ``recount``
    gives a solution's cost from the problem alone, or None if it is not feasible. No solution,
    whether offered or stored, is kept on a solver's word where there is one.
    """

    def __init__(
        self,
        key: str,
        cost: int,
        solution: Ints,
        lower: int = 0,
        recount: Callable[[Ints], int | None] | None = None,
    ) -> None:
        self.key, self._recount = key, recount
        self.cuts: Ints = np.empty(0, np.int64)
        self.changed: Callable[[str], None] = lambda stage: None
        self._verify(cost, solution)
        self._tighten(int(lower), int(cost), solution)

    @property
    def closed(self) -> bool:
        return self.lower == self.upper

    def offer(self, cost: int, solution: Ints) -> None:
        """Keep a feasible solution if it is the best so far."""
        if cost < self.upper:
            self._verify(cost, solution)
            self._tighten(self.lower, int(cost), solution.copy())

    def prove(self, lower: int) -> None:
        """Record that no solution costs less than ``lower``."""
        if lower > self.lower:
            self._tighten(int(lower), self.upper, self.solution)

    def keep_cuts(self, cuts: Ints) -> None:
        """Replace the cuts that a later attempt starts from."""
        self.cuts = cuts
        self.changed("cuts")

    def resume(self, lower: int, upper: int, solution: Ints) -> None:
        """Take up a stored result, unless a recount or what is known now contradicts it."""
        if self.lower <= upper and lower <= min(upper, self.upper) and self._costs(upper, solution):
            if upper <= self.upper:
                self._tighten(self.lower, upper, solution)
            self.prove(lower)

    def _costs(self, cost: int, solution: Ints) -> bool:
        return self._recount is None or self._recount(solution) == cost

    def _verify(self, cost: int, solution: Ints) -> None:
        if not self._costs(cost, solution):
            raise RuntimeError(f"a recount does not confirm a solution of cost {cost}")

    def _tighten(self, lower: int, upper: int, solution: Ints) -> None:
        if lower > upper:
            raise RuntimeError(f"a solution of cost {upper} contradicts the lower bound {lower}")
        self.lower, self.upper, self.solution = lower, upper, solution
        self.changed("solution")


class Anytime:
    """Sums the bounds of the parts and a fixed cost, and reports them through a control.

    Parts take up what ``control.stages`` holds under their keys. The time limit is the control's.
    Leaving the ``with`` block reports whatever throttling has held back.

    If the parts only relax the real problem, their solutions' costs bound nothing. Then
    ``real_cost``, that of some real solution, is reported as the upper bound in their place.
    """

    def __init__(
        self,
        control: Control,
        options: ExactOptions,
        parts: Iterable[Part],
        fixed_cost: int = 0,
        real_cost: int | None = None,
    ) -> None:
        self.control, self.options = control, options
        self.parts, self.fixed_cost = list(parts), int(fixed_cost)
        self._real_cost = real_cost
        self._refusal: str | None = None
        self._started = time.monotonic()
        self._unreported = {"solution"}
        self._due = dict.fromkeys(STAGES, 0.0)
        self._reported: tuple[int, int] | None = None
        self._resume(control.stages)
        for part in self.parts:
            part.changed = self._note

    def __enter__(self) -> "Anytime":
        self.report()
        return self

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        if error is None:
            self.report(now=True)

    @property
    def lower(self) -> int:
        return self.fixed_cost + sum(part.lower for part in self.parts)

    @property
    def upper(self) -> int:
        return self.fixed_cost + sum(part.upper for part in self.parts)

    @property
    def stopped(self) -> bool:
        """Whether the time is up or the job is cancelled."""
        return self.control.seconds_left <= 0

    def wants(self, part: Part) -> bool:
        """Whether to go on with a part. Call it often: it also reports what is due."""
        self.report()
        return not (part.closed or self.stopped)

    def fits(self, variables: int, entries: int = 0, extra_bytes: int = 0) -> bool:
        """Whether a model of this size may be built. If not, the result says so."""
        needed = variables * _VARIABLE_BYTES + entries * _ENTRY_BYTES + extra_bytes
        megabytes = math.ceil(needed / 2**20)
        if megabytes > self.options.memory_limit:
            self._refusal = (
                f"the model needs about {megabytes:,} MB, "
                f"above the memory limit of {self.options.memory_limit:,} MB"
            )
        return megabytes <= self.options.memory_limit

    def bounds(self) -> dict[str, Any]:
        """Return the ``bounds`` field of the result, with the reason for any gap."""
        lower, upper = self.lower, self.upper
        bounds: dict[str, Any] = {"lower": lower, "upper": upper, "optimal": lower == upper}
        if lower < upper:
            out_of_time = "the time limit was reached"
            cancelled = self.control.cancelled
            bounds["reason"] = "cancelled" if cancelled else self._refusal or out_of_time
        return bounds

    def report(self, now: bool = False) -> None:
        """Report the changes whose turn has come."""
        for stage in STAGES:
            begun = time.monotonic()
            if stage in self._unreported and (now or begun >= self._due[stage]):
                self._unreported.discard(stage)
                self._store(stage, begun - self._started)
                pause = _STORING_PAUSE * (time.monotonic() - begun)
                self._due[stage] = begun + max(pause, 0.05 if stage == "solution" else 2.0)

    def _note(self, stage: str) -> None:
        self._unreported.add(stage)
        self.report()

    def _store(self, stage: str, seconds: float) -> None:
        if stage == "cuts":
            self.control.stage(stage, self._packed([part.cuts for part in self.parts]), seconds)
            return
        lower, upper = self.lower, self.upper
        if self._real_cost is not None:
            lower, upper = lower if lower <= self._real_cost else 0, self._real_cost
        data = self._packed([part.solution for part in self.parts])
        data["bounds"] = np.array([(p.lower, p.upper) for p in self.parts], np.int64).reshape(-1, 2)
        self.control.stage(stage, {**data, "lower": lower, "upper": upper}, seconds)
        if (lower, upper) != self._reported:
            self._reported = lower, upper
            self.control.bounds(lower, upper)
            self.control.progress("proving", lower / upper if upper else 1.0)

    def _packed(self, arrays: list[Ints]) -> dict[str, Any]:
        return {
            "keys": [part.key for part in self.parts],
            "starts": np.cumsum([0, *map(len, arrays)]),
            "values": np.concatenate([np.empty(0, np.int64), *arrays]),
        }

    def _resume(self, stages: Mapping[str, StageData]) -> None:
        solutions, cuts = (_unpacked(stages.get(stage)) for stage in STAGES)
        for part in self.parts:
            if part.key in solutions:
                index, solution = solutions[part.key]
                lower, upper = map(int, stages["solution"]["bounds"][index])
                part.resume(lower, upper, solution)
            if part.key in cuts:
                part.cuts = cuts[part.key][1]


def _unpacked(stage: StageData | None) -> dict[str, tuple[int, Ints]]:
    if stage is None:
        return {}
    values, starts = np.array(stage["values"], np.int64), stage["starts"]
    return {key: (i, values[starts[i] : starts[i + 1]]) for i, key in enumerate(stage["keys"])}


class Silent(Control):
    """Shares another control's cancel and time limit, for a step whose bounds are not the job's."""

    def __init__(self, outer: Control) -> None:
        super().__init__()
        self._outer = outer

    @property
    def seconds_left(self) -> float:
        self.cancelled = self._outer.cancelled
        return self._outer.seconds_left


def warn_if_unproved(what: str, bounds: Mapping[str, Any]) -> None:
    """Tell the user of an exact method in a layout that it had to stop early."""
    if not bounds["optimal"]:
        gap = f"{bounds['upper']} against a lower bound of {bounds['lower']}"
        warnings.warn(f"{what} is not proved optimal ({gap}): {bounds['reason']}", LagenWarning, 2)


def replay(stages: Mapping[str, StageData]) -> Control:
    """Return a control under which a job rebuilds its stored result and searches no further."""
    control = Control(stages)
    control.cancel()
    return control


def describe(name: str, stages: Mapping[str, StageData]) -> dict[str, Any]:
    """Return what is known of a stored stage, whatever the kind."""
    stage = stages[name]
    if name == "cuts":
        return {"parts_with_cuts": int(np.count_nonzero(np.diff(stage["starts"])))}
    lower, upper = stage["lower"], stage["upper"]
    return {"bounds": {"lower": lower, "upper": upper, "optimal": lower == upper}}
