"""``celery -A lagen.worker worker``: Lagen's jobs, and tasks for other applications to send."""

import base64
import os
import threading
import time
from functools import cache
from typing import Any

from celery import bootsteps
from kombu import Queue

from lagen.errors import InputError, LagenError
from lagen.kinds import DEFAULT_KIND
from lagen.models.errors import UnavailableError
from lagen.worker import service
from lagen.worker.jobs.lifecycle import JobManager
from lagen.worker.jobs.sweeper import Sweeper
from lagen.worker.jobs.warm_up import prepare_worker
from lagen.worker.processes.consumer import take_job
from lagen.worker.queue.address import Address
from lagen.worker.queue.application import Application
from lagen.worker.queue.broker import QUEUES, TASK, broker_queue
from lagen.worker.records import ACTIVE_STATES, Job, JobRequest, Layout
from lagen.worker.settings import Settings

TASK_QUEUE = "lagen"
_SWEEP_SECONDS = 1
_BINARY_FORMATS = ("png", "pdf")
# A task that is delivered again finds its job by its id, so it may be acknowledged late.
_PUBLIC = {
    "shared": False,
    "ignore_result": False,
    "acks_late": True,
    "reject_on_worker_lost": True,
    "throws": (InputError,),
    "autoretry_for": (UnavailableError,),
    "retry_backoff": True,
    "max_retries": 8,
}


def _application(settings: Settings) -> Application:
    address = Address.parse(settings.broker_url) if settings.broker_url else None
    backend, tls = settings.result_backend or "disabled", None
    if address and not settings.result_backend:
        backend = address.url if address.is_redis else "rpc://"
        tls = address.tls if address.is_redis else None
    made = Application(settings, backend)
    # The default queue stays Celery's, for the tasks that other applications chain to these.
    made.conf.update(
        task_queues=[Queue(name, name, name) for name in (TASK_QUEUE, *map(broker_queue, QUEUES))],
        task_routes={"lagen.*": {"queue": TASK_QUEUE}},
        redis_backend_use_ssl=tls,
        task_publish_retry=True,
        broker_connection_retry=True,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        worker_hijack_root_logger=True,
        worker_prefetch_multiplier=1,
        # Both need broadcasts, which the folder queue lacks.
        worker_enable_remote_control=address is not None,
        worker_send_task_events=address is not None,
    )
    return made


app = _application(Settings.from_environment())


@cache
def _store_of(process: int) -> service.Store:
    return service.open_store()


def _store() -> service.Store:
    """A connection must not be open in two processes."""
    return _store_of(os.getpid())


class _Sweeping(bootsteps.StartStopStep):  # type: ignore[misc]
    """Does in Celery's main process what the supervisor of ``lagen worker`` does."""

    def create(self, worker: Any) -> None:
        store, slots = _store(), worker.concurrency
        taken = worker.app.amqp.queues.consume_from
        quick, long = (slots * (broker_queue(queue) in taken) for queue in ("quick", "long"))
        self._sweeper = Sweeper(store, "worker", quick, long)
        self._is_idle, self._stopped = threading.Lock(), threading.Event()
        prepare_worker()

        def before_fork() -> None:
            self._is_idle.acquire()
            store.close()

        release = self._is_idle.release
        os.register_at_fork(before=before_fork, after_in_parent=release, after_in_child=release)

    def start(self, worker: Any) -> None:
        threading.Thread(target=self._sweep, daemon=True).start()

    def stop(self, worker: Any) -> None:
        self._stopped.set()
        self._sweeper.leave()

    def _sweep(self) -> None:
        while not self._stopped.is_set():
            with self._is_idle:
                self._sweeper.sweep()
            time.sleep(_SWEEP_SECONDS)


app.steps["worker"].add(_Sweeping)


def run_job(job_id: object) -> None:
    take_job(_store(), job_id)


def layout(
    task: Any,
    source: str | None = None,
    *,
    graph: str,
    kind: str = DEFAULT_KIND,
    options: dict[str, Any] | None = None,
    reading: dict[str, Any] | None = None,
) -> Layout:
    """Store the text of a file as the graph, if there is one, run a job, and return its entry."""
    from lagen.formats import parse_one

    store = _store()
    request = JobRequest(graph=graph, kind=kind, options=options or {})
    if source is not None:
        if not isinstance(source, str):
            raise InputError("the source must be the text of a file, or null for the stored graph")
        content = parse_one(source.encode(), source=graph, warn=lambda _: None, **reading or {})
        request["revision"] = service.add_revision(store, graph, content)["revision"]
    job = _ended(store, service.submit(store, request | {"idempotency_key": task.request.id}))
    if job["state"] == "failed":
        raise (InputError if job["bad_input"] else LagenError)(f"job {job['id']}: {job['error']}")
    return service.get_layout(store, service.job_layout_id(store, job["id"]))


def render(entry: Layout | int, format: str = "svg") -> str:
    """Return the layout that ``lagen.layout`` gave as a file's text, or as png or pdf in base64."""
    layout_id = entry["id"] if isinstance(entry, dict) else entry
    content = service.layout_bytes(_store(), layout_id, format)
    return (base64.b64encode(content) if format in _BINARY_FORMATS else content).decode()


def _ended(store: service.Store, job: Job) -> Job:
    """Run the job here unless another worker has it, so that a full pool cannot wait for itself."""
    while job["state"] in ACTIVE_STATES:
        JobManager(store).expire_leases()
        take_job(store, job["id"])
        job = service.wait(store, job["id"], timeout=_SWEEP_SECONDS)
    return job


app.task(run_job, name=TASK, shared=False)
app.task(layout, name="lagen.layout", bind=True, **_PUBLIC)
app.task(render, name="lagen.render", **_PUBLIC)
