"""The line between a running computation and whoever started it."""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeAlias

import numpy as np

from lagen.errors import CancelledError

# Values are NumPy arrays of numbers, or anything that JSON can hold.
StageData: TypeAlias = Mapping[str, Any]


class Control:
    """Carries cancellation and stored stages in, and progress, stages and bounds out.

    This base class reports to nobody; the worker's subclass stores what it is told.
    """

    def __init__(
        self,
        stages: Mapping[str, StageData] | None = None,
        previous: Mapping[str, Any] | None = None,
    ) -> None:
        #: Stages that are already done. The computation goes on from them.
        self.stages = dict(stages or {})
        #: The layout JSON of an earlier drawing of this graph, to stay close to or to improve.
        self.previous = previous
        #: Kernels poll this, since signals do not interrupt compiled code. Non-zero means stop.
        self.stop = np.zeros(1, np.int64)
        self.cancelled = False
        self._deadline = float("inf")
        self._interrupters: list[Callable[[], object]] = []

    def progress(self, phase: str, fraction: float) -> None:
        """Report the running phase and how much of the whole job is done, from 0 to 1."""

    def stage(self, name: str, data: StageData, seconds: float) -> None:
        """Report a finished stage. Reporting a name again replaces that stage."""

    def bounds(self, lower: int, upper: int) -> None:
        """Report better bounds on the optimum."""

    def cancel(self) -> None:
        """Ask the computation to stop soon. May be called from any thread."""
        self.cancelled = True
        self.stop[0] = 1
        for interrupt in list(self._interrupters):
            interrupt()

    def raise_if_cancelled(self) -> None:
        """End a computation that has no partial result to offer."""
        if self.cancelled:
            raise CancelledError("the job was cancelled")

    def limit_time(self, seconds: float | None) -> None:
        """Start the clock that ``seconds_left`` reads."""
        if seconds is not None:
            self._deadline = time.monotonic() + seconds

    @property
    def seconds_left(self) -> float:
        """The time until the limit: infinite without one, and zero once cancelled."""
        return 0.0 if self.cancelled else max(0.0, self._deadline - time.monotonic())

    @contextmanager
    def interrupting(self, interrupt: Callable[[], object]) -> Iterator[None]:
        """Have ``cancel`` call ``interrupt`` while a solver runs inside the block."""
        self._interrupters.append(interrupt)
        try:
            yield
        finally:
            self._interrupters.remove(interrupt)
