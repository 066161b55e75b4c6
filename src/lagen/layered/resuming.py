"""Taking a stage from those that are stored, or making it in time and reporting it."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, TypeVar

from lagen.algorithms.digraph import strong_components
from lagen.layered.context import Context
from lagen.layered.deadline import Deadline
from lagen.layered.layering.demands import demand_dag
from lagen.layered.model import attributes
from lagen.layered.model.problem import Problem
from lagen.layered.model.stages import Acyclic, Layered, Ordered, Positioned
from lagen.model.control import StageData

_Stage = TypeVar("_Stage", Acyclic, Layered, Ordered, Positioned)
#: Each stage's phase, and the share of a typical layout's time that is spent before it.
PHASES = {
    "acyclic": ("removing cycles", 0.0),
    "layered": ("assigning layers", 0.03),
    "ordered": ("reducing crossings", 0.1),
    "positioned": ("assigning coordinates", 0.8),
    "routed": ("routing edges", 0.92),
}


def leaves_no_cycle(problem: Problem, acyclic: StageData) -> bool:
    """A stage that was stored while a cluster's ``rank`` counted leaves the cycles inside it."""
    dag = demand_dag(problem, acyclic["reversed"])
    components = strong_components(dag.node_count, dag.tails, dag.heads)
    return bool((components[dag.tails] != components[dag.heads]).all())


class Stages:
    """The stages of one run. The time limit counts from ``began`` on the monotonic clock."""

    def __init__(self, problem: Problem, context: Context, began: float) -> None:
        self._context, self._control = context, context.control
        self._stored = dict(context.control.stages)
        options = context.options
        is_orthogonal = (options.routing or attributes.routing(problem.graph)) == "orthogonal"
        self._deadline = Deadline(began, options.time_limit, context.control, is_orthogonal)

    def make(
        self, kind: type[_Stage], size: int, phase: Callable[..., _Stage], *inputs: Any
    ) -> _Stage:
        """Return the stored stage, or run its phase. ``size`` tells how long later ones take."""
        name = kind.__name__.lower()
        if name in self._stored:
            return kind(**self._stored[name])
        with self.making(name) as data, self._deadline.for_stage(name, size):
            value = phase(*inputs, self.context_for(name, size))
            data.update(value._asdict())
        return value

    def context_for(self, name: str, size: int) -> Context:
        """Lower the effort of a phase that could not finish the best one in time."""
        context = self._context
        if context.options.effort != "best" or self._deadline.allows_best(name, size):
            return context
        return replace(context, options=replace(context.options, effort="default"))

    @contextmanager
    def making(self, name: str) -> Iterator[dict[str, Any]]:
        """Report a phase's start, and at the end the data that the block has filled in."""
        self._control.raise_if_cancelled()
        self._control.progress(*PHASES[name])
        started = time.perf_counter()
        data: dict[str, Any] = {}
        yield data
        self._control.raise_if_cancelled()
        self._control.stage(name, data, time.perf_counter() - started)

    def forget_unless(self, name: str, fits: Callable[[StageData], bool]) -> None:
        """Drop a stored stage that does not fit this run, and all that follow from it."""
        if name in self._stored and not fits(self._stored[name]):
            names = list(PHASES)
            for later in names[names.index(name) :]:
                self._stored.pop(later, None)
