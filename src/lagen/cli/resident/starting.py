"""Starting the resident process."""

import fcntl
import subprocess
import sys
from pathlib import Path

# The second fork leaves no child for the caller to wait for. -P keeps its folder off the path.
_DETACH = """import os, sys
if not os.fork():
    os.execv(sys.executable, [sys.executable, "-P", "-m", *sys.argv[1:]])
"""


def start(address: str) -> bool:
    """Start a resident process unless one is starting. Return whether one is on its way."""
    quiet = subprocess.DEVNULL
    try:
        with Path(f"{address}.lock").open("w") as lock:
            # The process inherits the lock, and holds it for as long as it lives.
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            module, held = "lagen.cli.resident.server", lock.fileno()
            subprocess.run(
                [sys.executable, "-S", "-I", "-c", _DETACH, module, address, str(held)],
                stdin=quiet,
                stdout=quiet,
                stderr=quiet,
                pass_fds=[held],
                start_new_session=True,
                check=True,
            )
    except BlockingIOError:
        return True
    except (OSError, subprocess.CalledProcessError):
        return False
    return True
