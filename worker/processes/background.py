"""A worker and a scheduler that live as long as the process that needs them."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_STOP_SECONDS = 10


@contextmanager
def background_service(concurrency: int | None = None) -> Iterator[list[subprocess.Popen[bytes]]]:
    """Run ``lagen worker`` and ``lagen scheduler`` during the block, with this environment.

    They also stop if this process is killed.
    """
    slots = [] if concurrency is None else ["--concurrency", str(concurrency)]
    children: list[subprocess.Popen[bytes]] = []
    try:
        for arguments in (["worker", *slots], ["scheduler"]):
            command = [sys.executable, "-P", "-m", "lagen", *arguments, f"--parent={os.getpid()}"]
            children.append(subprocess.Popen(command, stdin=subprocess.DEVNULL))
        yield children
    finally:
        for child in children:
            child.terminate()
        for child in children:
            try:
                child.wait(_STOP_SECONDS)
            except subprocess.TimeoutExpired:
                child.kill()
                child.wait()
