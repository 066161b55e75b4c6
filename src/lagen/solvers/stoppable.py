"""Runs a solver so that a cancel, a time limit or Ctrl-C reaches it."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from lagen.model.control import Control

_Result = TypeVar("_Result")
_POLL_SECONDS = 0.02


def run_stoppable(
    solve: Callable[[], _Result], stop: Callable[[], object], go_on: Callable[[], bool]
) -> _Result:
    """Run ``solve`` in a thread, and call ``stop`` once ``go_on`` says no or raises.

    The calling thread stays in Python, so it handles signals and does all the reporting. ``stop``
    is repeated, because a solver forgets a request that comes before it has started.
    """
    with ThreadPoolExecutor(1, "lagen-solver") as pool:
        running = pool.submit(solve)
        try:
            while not wait([running], _POLL_SECONDS).done and go_on():
                pass
        finally:
            while not running.done():
                stop()
                wait([running], _POLL_SECONDS)
        return running.result()


def cut_short(control: Control, work: Callable[[Control], _Result]) -> _Result:
    """Run work that polls a control of its own, which is cancelled when this one's time is up."""
    own = Control()
    if control.seconds_left <= 0:
        own.cancel()
    return run_stoppable(lambda: work(own), own.cancel, lambda: control.seconds_left > 0)
