"""Sharing a time limit among the phases, so that a finished drawing comes back in time."""

import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

import numpy as np

from lagen.model.control import Control

# The work that cannot be cut short, per slot, in units of the time to sort one random number.
_SORTS_TO_FINISH = {"layered": 900.0, "ordered": 640.0, "positioned": 480.0}
# The most of the remaining time that a phase may take, so that later ones get their turn.
_SHARES = {"acyclic": 0.4, "layered": 0.4, "ordered": 0.85, "positioned": 0.9}
# Kept free for a pause that no phase foresees, such as a full garbage collection.
_SLACK_SECONDS, _SLACK_SHARE = 0.05, 0.1
_SAMPLE = 20_000


class Deadline:
    """Stops a phase early enough for the rest. Without a limit it never stops one."""

    def __init__(self, began: float, seconds: float | None, control: Control) -> None:
        self._control = control
        self._end: float | None = None
        self._sort_seconds = 0.0
        if seconds is not None:
            self._end = began + seconds - min(_SLACK_SECONDS, _SLACK_SHARE * seconds)
            self._sort_seconds = _time_one_sort()

    def for_stage(self, name: str, slots: int) -> AbstractContextManager[None]:
        """Set ``control.stop`` once the phase that makes this stage has had its time."""
        if self._end is None or self._end - time.monotonic() > threading.TIMEOUT_MAX:
            return nullcontext()
        return self._stopping(name, slots, self._end)

    @contextmanager
    def _stopping(self, name: str, slots: int, end: float) -> Iterator[None]:
        control = self._control
        reserve = slots * self._sort_seconds * _SORTS_TO_FINISH.get(name, 0.0)
        seconds = max(0.0, (end - time.monotonic() - reserve) * _SHARES[name])
        control.limit_time(seconds)
        timer = threading.Timer(seconds, control.stop.fill, [1])
        control.stop[0] |= seconds == 0
        timer.start()
        try:
            yield
        finally:
            timer.cancel()
            timer.join()
            control.stop[0] = 0
            if control.cancelled:
                control.stop[0] = 1


def _time_one_sort() -> float:
    """Gauge this machine, under its present load, on the kind of work that finishing is."""
    numbers = np.random.default_rng(0).random(_SAMPLE)
    started = time.perf_counter()
    np.argsort(numbers, kind="stable")
    return (time.perf_counter() - started) / _SAMPLE / 8
