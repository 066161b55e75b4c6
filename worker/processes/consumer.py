"""One Celery worker: a process that takes one job at a time from one queue."""

import logging
import os
import signal
import threading
import time
from collections.abc import Callable
from typing import Any, NoReturn

from lagen.models.errors import UnavailableError
from lagen.models.paging import LARGEST_ID
from lagen.worker.jobs.computing import AbandonedError
from lagen.worker.jobs.lifecycle import JobManager, process_name
from lagen.worker.jobs.runner import Attempt
from lagen.worker.queue.application import Application
from lagen.worker.queue.broker import TASK, broker_queue
from lagen.worker.store import Store

#: How long a job has to stop, once its worker is told to.
STOP_SECONDS = 3
# A cancelled exact job still has its best result to draw.
_CANCEL_SECONDS = 120
_RECONNECT_SECONDS = 1

log = logging.getLogger("lagen")


def take_job(store: Store, job_id: Any, tick: Callable[[Attempt], None] = lambda _: None) -> None:
    """Run the job that a message names, unless it is not waiting any more."""
    if type(job_id) is not int or not 0 < job_id <= LARGEST_ID:
        log.warning("ignored a message that names no job")
        return
    manager = JobManager(store)
    try:
        with store.database.transaction() as connection:
            claim = manager.claim(connection, job_id)
        if claim is not None:
            attempt = Attempt(store, manager, claim)
            attempt.run(lambda: tick(attempt), _CANCEL_SECONDS)
    except UnavailableError as error:
        log.warning("job %d: left to the sweeper; %s", job_id, error)
        time.sleep(_RECONNECT_SECONDS)
    except AbandonedError:
        log.warning("job %d: did not stop in time, so its process ends", job_id)
        os._exit(0)


class Consumer:
    def __init__(self, store: Store, queue: str) -> None:
        self._store, self._queue = store, queue
        self._is_busy = False
        self._stop_asked: float | None = None

    def run(self) -> NoReturn:
        """Work until SIGTERM, or until the broker is lost."""
        # The terminal sends Ctrl-C to the whole group, and the supervisor decides what follows.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGTERM, self._on_terminate)
        threading.Thread(target=_end_with, args=[os.getppid()], daemon=True).start()
        app = Application(self._store.settings)
        app.set_current()

        def run_job(job_id: object) -> None:
            self._take(job_id)

        app.task(run_job, name=TASK, shared=False)
        # The solo pool runs a job where its message arrived, which saves the prefork pool's pipes
        # and leaves signals to this class.
        worker = app.WorkController(
            hostname=f"lagen-{self._queue}@{process_name()}",
            queues=[broker_queue(self._queue)],
            pool_cls="solo",
            concurrency=1,
            without_heartbeat=True,
            without_gossip=True,
            without_mingle=True,
        )
        worker.start()
        os._exit(0)

    def _take(self, job_id: Any) -> None:
        self._is_busy = True
        try:
            take_job(self._store, job_id, self._release_if_asked)
        finally:
            self._is_busy = False
        if self._stop_asked is not None:
            os._exit(0)

    def _release_if_asked(self, attempt: Attempt) -> None:
        if self._stop_asked is None:
            return
        attempt.release()
        if time.monotonic() - self._stop_asked > STOP_SECONDS:
            raise AbandonedError

    def _on_terminate(self, *_: object) -> None:
        # An idle consumer holds nothing but perhaps a message, which the sweeper sends again.
        if not self._is_busy:
            os._exit(0)
        self._stop_asked = self._stop_asked or time.monotonic()


def _end_with(parent: int) -> NoReturn:
    """Stop as on SIGTERM when the supervisor is gone."""
    while os.getppid() == parent:
        time.sleep(0.5)
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(2 * STOP_SECONDS)
    os._exit(1)
