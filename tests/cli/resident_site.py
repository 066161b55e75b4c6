"""A place of its own for a resident process, and the calls that go to it."""

import fcntl
import os
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.worker.servers import eventually

# Runs the command, and says at the end whether it has loaded the engine itself.
PROGRAM = """
import atexit, os, sys
atexit.register(lambda: "lagen.cli.entry" in sys.modules and os.write(2, b"[by itself]"))
from lagen.cli import main
main()
"""


class Site:
    def __init__(self, folder, **variables):
        self.folder = Path(folder)
        self.sockets = self.folder / f"lagen-{os.geteuid()}"
        own = {"XDG_RUNTIME_DIR": folder, "LAGEN_HOME": f"{folder}/home"}
        self.env = os.environ | own | {"LAGEN_RESIDENT_SECONDS": "300"} | variables

    def start(self, *arguments, env=(), **settings):
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        command = [sys.executable, "-c", PROGRAM, *map(str, arguments)]
        settings = {"cwd": self.folder, **pipes, **settings}
        return subprocess.Popen(command, env=self.env | dict(env), **settings)

    def run(self, *arguments, input=b"", **settings):
        """Return the status, the output, the messages, and whether it was handed over."""
        process = self.start(*arguments, **settings)
        output, said = process.communicate(input, timeout=300)
        text = said.decode().replace("[by itself]", "")
        return process.returncode, output, text, b"[by itself]" not in said

    def is_listening(self):
        return any(path.is_socket() for path in self.sockets.glob("*"))

    def has_resident(self):
        for path in self.sockets.glob("*.lock"):
            with path.open() as lock:
                try:
                    fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                except BlockingIOError:
                    return True
        return False

    def processes(self, part=""):
        """Find the resident process and its copies, or those that work in a subfolder."""
        found = []
        for process in Path("/proc").glob("[0-9]*"):
            with suppress(OSError):
                is_ours = bytes(self.sockets) in (process / "cmdline").read_bytes()
                if is_ours and (not part or (process / "cwd").readlink() == self.folder / part):
                    found.append(int(process.name))
        return found

    def warm(self):
        assert self.run("dot", input=b"digraph { a }")[::3] == (0, False)
        eventually(self.is_listening, timeout=300)
        return self


@contextmanager
def new_site(**variables):
    # A socket's path must be short.
    with TemporaryDirectory() as folder:
        site = Site(folder, **variables)
        try:
            yield site
        finally:
            for pid in site.processes():
                with suppress(ProcessLookupError):
                    os.kill(pid, signal.SIGKILL)
