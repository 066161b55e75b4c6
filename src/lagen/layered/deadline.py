"""Sharing a time limit among the phases, so that a finished drawing comes back in time."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

import numpy as np

from lagen.model.control import Control

# The work that cannot be cut short, per slot, in units of the time to sort one random number:
# from a phase's end up to the routing, and the routing itself.
_SORTS_BEFORE_ROUTING = {"layered": 450.0, "ordered": 180.0, "positioned": 60.0}
_SORTS_TO_ROUTE, _SORTS_TO_ROUTE_ORTHOGONALLY = 250.0, 2500.0
# Up to about so many slots are balanced and faired. That is not stopped either, and takes this much
# more at the usual effort, and for each of the two phases at the best.
_POLISHED_SLOTS, _SORTS_TO_POLISH, _SORTS_TO_POLISH_BEST = 4000, 500.0, 8000.0
# The most of the remaining time that a phase may take, so that later ones get their turn.
_SHARES = {"acyclic": 0.4, "layered": 0.4, "ordered": 0.85, "positioned": 0.9}
# Kept free for a pause that no phase foresees, such as a full garbage collection.
_SLACK_SECONDS, _SLACK_SHARE = 0.05, 0.1
_SAMPLE = 20_000
# In the same units: to draw an edge straight and finish it, and to place a node among pins.
_SORTS_PER_EDGE, _SORTS_PER_PLACED_NODE = 8_000.0, 25_000.0
# The share of the remaining time for the layered drawing that pins start from.
_SHARE_BEFORE_PINS = 0.3


class Deadline:
    """Stops a phase early enough for the rest. Without a limit it never stops one."""

    def __init__(
        self, began: float, seconds: float | None, control: Control, is_orthogonal: bool
    ) -> None:
        self._control = control
        self._to_route = _SORTS_TO_ROUTE_ORTHOGONALLY if is_orthogonal else _SORTS_TO_ROUTE
        self._end: float | None = None
        self._sort_seconds = 0.0
        if seconds is not None:
            self._end = _end_of(began, seconds)
            self._sort_seconds = _time_one_sort()

    def for_stage(self, name: str, slots: int) -> AbstractContextManager[None]:
        """Set ``control.stop`` once the phase that makes this stage has had its time."""
        if self._end is None or self._end - time.monotonic() > threading.TIMEOUT_MAX:
            return nullcontext()
        return self._stopping(name, slots, self._end)

    def allows_best(self, name: str, slots: int) -> bool:
        """Say whether there is time for all that the best effort adds to this stage's phase."""
        if self._end is None or name not in ("positioned", "routed"):
            return True
        extra = min(slots, _POLISHED_SLOTS) * _SORTS_TO_POLISH_BEST * self._sort_seconds
        return self._end - time.monotonic() > extra + self._reserve("positioned", slots)

    def _reserve(self, name: str, slots: int) -> float:
        if name not in _SORTS_BEFORE_ROUTING:
            return 0.0
        sorts = slots * (_SORTS_BEFORE_ROUTING[name] + self._to_route)
        return (sorts + min(slots, _POLISHED_SLOTS) * _SORTS_TO_POLISH) * self._sort_seconds

    @contextmanager
    def _stopping(self, name: str, slots: int, end: float) -> Iterator[None]:
        control = self._control
        reserve = self._reserve(name, slots)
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


def start_clock(began: float, seconds: float | None, control: Control) -> None:
    """Have ``control.seconds_left`` tell the time for what follows the phases of all parts."""
    if seconds is not None:
        control.limit_time(_end_of(began, seconds) - time.monotonic())


def limit_before_pins(seconds: float | None, nodes: int, edges: int) -> float | None:
    """Return the time limit of a layered drawing that is then moved and routed anew."""
    if seconds is None:
        return None
    reserve = (nodes * _SORTS_PER_PLACED_NODE + edges * _SORTS_PER_EDGE) * _time_one_sort()
    return max(0.0, _SHARE_BEFORE_PINS * (seconds - reserve))


def seconds_per_edge(control: Control) -> float:
    """Return what to keep in reserve for each edge, while edges are routed one by one."""
    return _SORTS_PER_EDGE * _time_one_sort() if control.seconds_left < math.inf else 0.0


def _end_of(began: float, seconds: float) -> float:
    return began + seconds - min(_SLACK_SECONDS, _SLACK_SHARE * seconds)


def _time_one_sort() -> float:
    """Gauge this machine, under its present load, on the kind of work that finishing is."""
    numbers = np.random.default_rng(0).random(_SAMPLE)
    started = time.perf_counter()
    np.argsort(numbers, kind="stable")
    return (time.perf_counter() - started) / _SAMPLE / 8
