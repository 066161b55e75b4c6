"""``lagen worker``: loads the kernels, forks the consumers, replaces dead ones, and sweeps."""

import gc
import logging
import multiprocessing
import signal
import time
from contextlib import suppress
from importlib import import_module
from multiprocessing.connection import wait
from multiprocessing.process import BaseProcess

from lagen.model.control import Control
from lagen.models.errors import UnavailableError
from lagen.worker.jobs.computing import AbandonedError, compute
from lagen.worker.jobs.lifecycle import JobManager, process_name
from lagen.worker.jobs.queues import slots_of
from lagen.worker.jobs.sweeper import Sweeper
from lagen.worker.jobs.warm_up import prepare_worker
from lagen.worker.processes.consumer import STOP_SECONDS, Consumer
from lagen.worker.processes.shutdown import Shutdown
from lagen.worker.store import Store

_SWEEP_SECONDS = 1
_POLL_SECONDS = 0.2

log = logging.getLogger("lagen")


class Supervisor:
    """Each queue has consumers of its own, so long jobs can never keep quick ones waiting."""

    def __init__(self, store: Store, quick: int, long: int, shutdown: Shutdown) -> None:
        self._store, self._shutdown = store, shutdown
        self._sweeper = Sweeper(store, "worker", quick, long)
        slots = slots_of(quick, long)
        self._summary = ", ".join(f"{count} for {queue} jobs" for queue, count in slots.items())
        self._vacant = [queue for queue, count in slots.items() for _ in range(count)]
        self._children: dict[BaseProcess, str] = {}
        self._next_sweep = 0.0

    def run(self) -> None:
        """Work until told to stop. ``AbandonedError`` means that this came while compiling."""
        try:
            self._sweep_when_due()
            compute(prepare_worker, Control(), self._tick_while_loading, grace=0)
            # Imported and frozen before the fork, so that the consumers share the memory.
            import_module("celery.worker.consumer")
            gc.freeze()
            self._fill_vacancies()
            log.info("worker %s is ready, with processes: %s", process_name(), self._summary)
            while not self._shutdown.is_asked:
                if self._sweep_when_due() and not self._sweeper.sees_outage:
                    self._fill_vacancies()
                wait([child.sentinel for child in self._children], _POLL_SECONDS)
                self._bury_the_dead()
        finally:
            self._stop_children()
            self._sweeper.leave()

    def _tick_while_loading(self) -> None:
        if self._shutdown.is_asked:
            raise AbandonedError("stopped")
        self._sweep_when_due()

    def _sweep_when_due(self) -> bool:
        if time.monotonic() < self._next_sweep:
            return False
        self._sweeper.sweep()
        pause = min(_SWEEP_SECONDS, self._store.settings.lease_seconds / 4)
        self._next_sweep = time.monotonic() + pause
        return True

    def _fill_vacancies(self) -> None:
        while self._vacant:
            queue = self._vacant.pop()
            # A connection must not be open in two processes.
            self._store.close()
            child = multiprocessing.get_context("fork").Process(
                target=Consumer(self._store, queue).run, name=f"lagen-{queue}"
            )
            child.start()
            self._children[child] = queue

    def _bury_the_dead(self) -> None:
        for child in [child for child in self._children if child.exitcode is not None]:
            self._vacant.append(self._children.pop(child))
            if code := child.exitcode:
                cause = f"exited with status {code}"
                if code < 0:
                    cause = f"was ended by signal {-code} ({signal.strsignal(-code)})"
                log.warning("process %s %s", child.pid, cause)
                with suppress(UnavailableError):
                    JobManager(self._store).bury(process_name(child.pid), cause)
            child.close()

    def _stop_children(self) -> None:
        for child in self._children:
            child.terminate()
        deadline = time.monotonic() + 2 * STOP_SECONDS
        for child in self._children:
            child.join(max(0, deadline - time.monotonic()))
            child.kill()
            child.join()
        self._bury_the_dead()
