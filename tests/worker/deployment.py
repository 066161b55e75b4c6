"""One installation of the service, driven as users drive it: through processes of its own."""

import json
import os
import signal
import subprocess
import sys
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from lagen.worker import service
from lagen.worker.settings import Settings
from tests.worker.servers import eventually


class Deployment:
    """``settings`` are those of ``Settings``, and reach the processes through ``env``."""

    def __init__(self, folder, **settings):
        self.folder = Path(folder)
        self.settings = {"home": self.folder / "home", **settings}
        self.launcher = [sys.executable, "-m", "lagen"]
        self.processes = []

    @property
    def env(self):
        inherited = {k: v for k, v in os.environ.items() if not k.startswith("LAGEN_")}
        inherited["LAGEN_RESIDENT_SECONDS"] = "0"
        return inherited | {f"LAGEN_{k.upper()}": str(v) for k, v in self.settings.items()}

    @cached_property
    def store(self):
        return service.open_store(Settings(**self.settings))

    def configure(self, **settings):
        """Change settings for ``store`` and for the processes that start from now on."""
        self._close_store()
        self.settings |= settings

    def run(self, *arguments, status=0, input=None):
        """Run a command to its end, and check its exit status unless that is None."""
        done = subprocess.run(
            [*self.launcher, *map(str, arguments)],
            env=self.env,
            cwd=self.folder,
            input=input or "",
            capture_output=True,
            text=True,
            timeout=900,
        )
        assert status in (None, done.returncode), done.stderr
        return done

    def json(self, *arguments):
        return json.loads(self.run(*arguments, "--json").stdout)

    def start(self, *arguments):
        """Start a command as the leader of a process group. ``.log`` is the path of its output."""
        log = self.folder / f"{arguments[0]}-{len(self.processes)}.log"
        with log.open("wb") as output:
            process = subprocess.Popen(
                [*self.launcher, *map(str, arguments)],
                env=self.env,
                cwd=self.folder,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )
        process.log = log
        self.processes.append(process)
        return process

    def start_worker(self, quick=1, long=1):
        return self.ready(self.start("worker", "--concurrency", quick, "--long-concurrency", long))

    def ready(self, process):
        """Wait until a worker or a scheduler says that it is ready."""
        eventually(
            lambda: process.poll() is not None or "is ready" in process.log.read_text(), timeout=900
        )
        assert process.poll() is None, process.log.read_text()
        return process

    def close(self):
        for process in self.processes:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
        self._close_store()

    def _close_store(self):
        if store := self.__dict__.pop("store", None):
            store.close()
