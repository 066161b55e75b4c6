"""The resident process: ``python -m lagen.cli.resident.server ADDRESS LOCK_DESCRIPTOR``.

It runs no caller's command itself, so every new copy of it starts clean.
"""

import gc
import os
import signal
import socket
import sys
import time
from contextlib import suppress
from pathlib import Path

from lagen.cli.entry import collect_rarely
from lagen.cli.resident import client
from lagen.cli.resident.copies import Copies
from lagen.cli.resident.loading import CodeStamp, load_everything

_CHECK_SECONDS = 5.0


def serve(address: Path, lock: int) -> None:
    """Serve until idle for too long, until the code changes, or until the socket is removed."""
    surroundings, stamp = client.surroundings(), CodeStamp()
    sys.path[:] = [str(Path(folder).absolute()) for folder in sys.path]
    os.chdir("/")
    collect_rarely()
    load_everything()
    stamp.add_new_modules()
    if not stamp.is_current():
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
            _serve_until_idle(
                listener, address, Copies(stamp, surroundings, [lock, listener.fileno()])
            )
        finally:
            address.unlink(missing_ok=True)


def _serve_until_idle(listener: socket.socket, address: Path, copies: Copies) -> None:
    patience, last_used = client.idle_seconds(), time.monotonic()
    while time.monotonic() - last_used < patience and address.exists():
        if copies.wait_for_call(listener, min(_CHECK_SECONDS, patience)):
            last_used = time.monotonic()
        else:
            copies.keep_one_idle()


if __name__ == "__main__":
    with suppress(KeyboardInterrupt):
        serve(Path(sys.argv[1]), int(sys.argv[2]))
