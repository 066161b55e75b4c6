"""Computing on a thread of its own, since compiled code sees neither signals nor leases."""

import threading
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from typing import TypeVar

from lagen.errors import CancelledError, LagenWarning
from lagen.model.control import Control

_TICK_SECONDS = 0.1
_Value = TypeVar("_Value")


class AbandonedError(CancelledError):
    """A computation goes on although it was cancelled. Only the end of the process stops it."""


class WatchedControl(Control):
    """Keeps the latest progress and bounds for another thread to read."""

    phase: str | None = None
    fraction = 0.0
    known_bounds: tuple[int, int] | None = None

    def progress(self, phase: str, fraction: float) -> None:
        self.phase, self.fraction = phase, min(1.0, max(0.0, float(fraction)))

    def bounds(self, lower: int, upper: int) -> None:
        self.known_bounds = int(lower), int(upper)


def compute(
    work: Callable[[], _Value], control: Control, tick: Callable[[], None], grace: float
) -> _Value:
    """Return what ``work`` does on another thread, and call ``tick`` on this one meanwhile.

    Once ``control`` is cancelled, the work has ``grace`` seconds to end.
    """
    future: Future[_Value] = Future()

    def settle() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    thread = threading.Thread(target=settle, name="lagen-job", daemon=True)
    thread.start()
    last_wanted = time.monotonic()
    while not wait([future], _TICK_SECONDS).done:
        if not control.cancelled:
            last_wanted = time.monotonic()
        elif time.monotonic() - last_wanted > grace:
            raise AbandonedError("the job was cancelled")
        tick()
    thread.join()
    return future.result()


@contextmanager
def collecting_warnings() -> Iterator[list[str]]:
    """Gather the texts of Lagen's own warnings, each once, and let others pass."""
    texts: list[str] = []
    with warnings.catch_warnings():
        warnings.simplefilter("always", LagenWarning)
        show = warnings.showwarning

        def collect(message: Warning | str, category: type[Warning], *place: object) -> None:
            if not issubclass(category, LagenWarning):
                show(message, category, *place)  # type: ignore[arg-type]
            elif str(message) not in texts:
                texts.append(str(message))

        warnings.showwarning = collect  # type: ignore[assignment]
        yield texts
