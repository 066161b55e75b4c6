"""The resident process: ``python -m lagen.cli.resident.server ADDRESS LOCK_DESCRIPTOR``.

It runs no caller's command itself, so none can leave anything behind for the next. One spare copy
waits for a call, and is replaced as soon as it has one.
"""

import gc
import os
import select
import signal
import socket
import sys
import time
from contextlib import suppress
from pathlib import Path

from lagen.cli.resident import client
from lagen.cli.resident.call import TAKEN, serve_one_call
from lagen.cli.resident.loading import CodeStamp, load_everything

_CHECK_SECONDS = 5.0


def serve(address: Path, lock: int) -> None:
    """Serve until idle for too long, until the code changes, or until the socket is removed."""
    surroundings, began = client.surroundings(), time.time_ns()
    sys.path[:] = [str(Path(folder).absolute()) for folder in sys.path]
    os.chdir("/")
    load_everything()
    stamp = CodeStamp()
    if stamp.is_newer_than(began):
        return
    gc.collect()
    gc.freeze()
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    address.unlink(missing_ok=True)
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(str(address))
        listener.listen(socket.SOMAXCONN)
        try:
            while _has_served(listener, address, lock, stamp, surroundings):
                pass
        finally:
            address.unlink(missing_ok=True)


def _has_served(
    listener: socket.socket, address: Path, lock: int, stamp: CodeStamp, surroundings: bytes
) -> bool:
    """Fork a spare copy, and return whether it has taken a call. It ends if we hang up first."""
    ours, theirs = socket.socketpair()
    if os.fork() == 0:
        try:
            ours.close()
            os.close(lock)
            serve_one_call(listener, theirs, stamp, surroundings)
        finally:
            os._exit(1)
    theirs.close()
    end = time.monotonic() + client.idle_seconds()
    with ours:
        while time.monotonic() < end and address.exists():
            if select.select([ours], [], [], min(_CHECK_SECONDS, client.idle_seconds()))[0]:
                return ours.recv(1) == TAKEN
    return False


if __name__ == "__main__":
    with suppress(KeyboardInterrupt):
        serve(Path(sys.argv[1]), int(sys.argv[2]))
