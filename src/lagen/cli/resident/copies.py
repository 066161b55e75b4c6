"""The copies of the resident process, each of which serves one call after another.

A new copy is slow, since it faults in every page that it touches. So a copy stays for as long as
its calls succeed and leave nothing behind.
"""

import gc
import os
import resource
import select
import signal
import socket
import threading
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from lagen.cli.resident.call import serve_call
from lagen.cli.resident.loading import CodeStamp

_MOST_GROWTH_BYTES = 2**26


class Copies:
    """Has a channel to each copy, which carries connections there and a byte back for each.

    A copy closes the descriptors ``withheld``, and ends when its channel is closed.
    """

    def __init__(self, stamp: CodeStamp, surroundings: bytes, withheld: Sequence[int]) -> None:
        self._stamp, self._surroundings, self._withheld = stamp, surroundings, withheld
        self._busy: list[socket.socket] = []
        #: The last has worked most recently, and so is the quickest.
        self._idle: list[socket.socket] = []

    def wait_for_call(self, listener: socket.socket, seconds: float) -> bool:
        """Pass on the next call, or note what copies report. Return whether anything happened."""
        if not self._idle and not self._busy:
            self._idle.append(self._fork())
        poll = select.poll()
        for watched in (listener, *self._busy, *self._idle):
            poll.register(watched, select.POLLIN)
        ready = dict(poll.poll(1000 * seconds))
        for channel in (*self._busy, *self._idle):
            if channel.fileno() in ready:
                self._hear(channel)
        if listener.fileno() in ready:
            with listener.accept()[0] as connection:
                self._pass_on(connection)
        return bool(ready)

    def keep_one_idle(self) -> None:
        while len(self._idle) > 1:
            self._idle.pop(0).close()

    def _hear(self, channel: socket.socket) -> None:
        (self._busy if channel in self._busy else self._idle).remove(channel)
        with suppress(OSError):
            if channel.recv(1):
                return self._idle.append(channel)
        channel.close()
        if not self._stamp.is_current():
            raise SystemExit
        return None

    def _pass_on(self, connection: socket.socket) -> None:
        channel = self._idle.pop() if self._idle else self._fork(connection.fileno())
        self._busy.append(channel)
        with suppress(OSError):  # The copy has just died, and the caller runs by itself.
            socket.send_fds(channel, [b"!"], [connection.fileno()])

    def _fork(self, *also_withheld: int) -> socket.socket:
        ours, theirs = socket.socketpair()
        if os.fork() == 0:
            try:
                for channel in (ours, *self._busy, *self._idle):
                    channel.close()
                for descriptor in (*self._withheld, *also_withheld):
                    os.close(descriptor)
                _serve_calls(theirs, self._stamp, self._surroundings)
            finally:
                os._exit(0)
        theirs.close()
        return ours


def _serve_calls(channel: socket.socket, stamp: CodeStamp, surroundings: bytes) -> None:
    for number in (signal.SIGCHLD, signal.SIGTERM):
        signal.signal(number, signal.SIG_DFL)
    most_bytes = _own_bytes() + _MOST_GROWTH_BYTES
    # A limit on processor time is meant for one call.
    is_timed = resource.getrlimit(resource.RLIMIT_CPU)[0] != resource.RLIM_INFINITY
    while descriptors := socket.recv_fds(channel, 1, 1)[1]:
        with socket.socket(fileno=descriptors[0]) as connection:
            connection.set_inheritable(False)
            if not (stamp.is_current() and serve_call(connection, surroundings)):
                return
        if is_timed or threading.active_count() > 1 or _own_bytes() > most_bytes:
            return
        gc.collect()
        stamp.add_new_modules()
        channel.sendall(b"!")


def _own_bytes() -> int:
    """Return this process's memory, without the files that it has mapped."""
    _, resident, mapped, *_ = map(int, Path("/proc/self/statm").read_bytes().split())
    return (resident - mapped) * resource.getpagesize()
