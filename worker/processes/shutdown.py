"""Noticing that a process should stop."""

import math
import os
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_ECHO_SECONDS = 0.5


class Shutdown:
    """Counts Ctrl-C and SIGTERM, for a loop to act on when it suits."""

    def __init__(self, parent: int | None, grace: float | None) -> None:
        self._grace = grace
        self.signals = 0
        self._parent = parent
        self._last_counted = -math.inf

    @property
    def is_asked(self) -> bool:
        return self.signals > 0 or self._parent not in (None, os.getppid())

    def count(self, *_: object) -> None:
        # `timeout` and others signal both the process and its group, and mean it once.
        if time.monotonic() - self._last_counted > _ECHO_SECONDS:
            self.signals += 1
            if self._grace is not None:
                timer = threading.Timer(self._grace, os._exit, [1])
                timer.daemon = True
                timer.start()
            self._last_counted = time.monotonic()


@contextmanager
def noticing_shutdown(parent: int | None = None, grace: float | None = None) -> Iterator[Shutdown]:
    """Catch the signals inside the block. The death of the process ``parent`` counts as one.

    ``grace`` seconds after a signal the process ends, even if it waits for a silent server.
    """
    shutdown = Shutdown(parent, grace)
    caught = _SIGNALS if threading.current_thread() is threading.main_thread() else ()
    earlier = {number: signal.signal(number, shutdown.count) for number in caught}
    try:
        yield shutdown
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler or signal.SIG_DFL)
