"""Accepting jobs. The row is committed first; a message that fails is sent again by the sweeper."""

import logging
from collections.abc import Iterable, Sequence
from typing import Any

from sqlalchemy import Connection, Row, exc, func, insert, literal, select, update

from lagen.errors import InputError, LimitError
from lagen.kinds import DEFAULT_KIND
from lagen.models.errors import ConflictError, QueueFullError, UnavailableError
from lagen.models.names import is_storable
from lagen.models.revisions import find_revision
from lagen.models.tables import jobs, stages
from lagen.views.options import view_key
from lagen.worker.jobs.lifecycle import JobManager
from lagen.worker.jobs.loading import load_stages
from lagen.worker.jobs.planning import checked_options, continuing, digest_of, plan
from lagen.worker.jobs.queues import queue_of
from lagen.worker.queue.broker import QUEUES
from lagen.worker.records import Job, JobRequest
from lagen.worker.service.checks import LONGEST_NAME, check_shape
from lagen.worker.service.jobs import find_job, job_record, maker_of, missing_stage, stored_stages
from lagen.worker.store import Store

LARGEST_BATCH = 1000
_WAITING = select(func.count()).where(jobs.c.state == "queued")

log = logging.getLogger("lagen")


def submit(store: Store, request: JobRequest) -> Job:
    """Accept a job. It has succeeded already if an identical request's result could be reused."""
    return submit_batch(store, [request])[0]


def submit_batch(store: Store, requests: Sequence[JobRequest]) -> list[Job]:
    """Accept all of the jobs, or none."""
    if len(requests) > LARGEST_BATCH:
        raise LimitError(f"a batch has at most {LARGEST_BATCH} jobs, not {len(requests)}")
    # A rival may commit the same idempotency key, or delete a layout, under the first try.
    for _ in range(3):
        try:
            with store.database.transaction() as connection:
                accepted = _accept_all(store, connection, requests)
        except exc.IntegrityError:
            continue
        wake_workers(store, [job for job, is_new in accepted if is_new])
        return [job for job, _ in accepted]
    raise ConflictError("the graph is being changed or deleted; try again")


def retry(store: Store, job_id: int) -> Job:
    """Queue a failed or cancelled job, or an exact one with a gap, to go on from its stages."""
    with store.database.transaction() as connection:
        ended = find_job(connection, job_id)
        revision = find_revision(connection, ended.graph, ended.revision)
        queue = queue_of(connection, revision, ended.kind, ended.options)
        JobManager(store).retry(connection, job_id, queue)
        check_queue_depth(store, connection)
        job = job_record(find_job(connection, job_id)._mapping)
    wake_workers(store, [job])
    return job


def create_job(
    store: Store, connection: Connection, revision: Row[Any], values: dict[str, Any]
) -> Job:
    row = JobManager(store).create(connection, values)
    return job_record({**row._asdict(), "graph": revision.graph, "revision": revision.number})


def check_queue_depth(store: Store, connection: Connection, coming: int = 0) -> None:
    most = store.settings.max_queued
    if connection.execute(_WAITING).scalar_one() + coming > most:
        raise QueueFullError(
            f"more than {most:,} jobs would be waiting; LAGEN_MAX_QUEUED raises the limit"
        )


def wake_workers(store: Store, accepted: Iterable[Job]) -> None:
    waiting = [(job["id"], job["queue"]) for job in accepted if job["state"] == "queued"]
    try:
        for queue in QUEUES:
            if job_ids := [job_id for job_id, its_queue in waiting if its_queue == queue]:
                store.broker.wake(queue, job_ids)
    except UnavailableError as error:
        log.warning("job %d is stored and runs once the broker is back; %s", waiting[0][0], error)


def _accept_all(
    store: Store, connection: Connection, requests: Sequence[JobRequest]
) -> list[tuple[Job, bool]]:
    accepted = []
    for number, request in enumerate(requests, 1):
        try:
            accepted.append(_accept(store, connection, request))
        except InputError as error:
            if len(requests) == 1:
                raise
            raise type(error)(f"request {number}: {error}") from None
    if any(is_new and job["state"] == "queued" for job, is_new in accepted):
        check_queue_depth(store, connection)
    return accepted


def _accept(store: Store, connection: Connection, request: JobRequest) -> tuple[Job, bool]:
    """Return the request's job, and whether it is new."""
    check_shape(request, JobRequest, "request")
    identity = _identity(request)
    if identity and (earlier := _earlier_job(connection, identity)):
        return earlier, False
    if request.get("from_job") is not None:
        return _continue(store, connection, request, identity), True
    if (name := request.get("graph")) is None or request.get("from_stage") is not None:
        raise InputError("a job needs a graph, and from_stage needs from_job")
    kind = request.get("kind") or DEFAULT_KIND
    base, reuse = request.get("from_layout"), request.get("reuse", True)
    given = continuing(kind, request.get("options", {}), base)
    options = checked_options(kind, given, store.settings)
    revision = find_revision(connection, name, request.get("revision"))
    values = plan(connection, revision, kind, options, reuse=reuse, from_layout=base)
    return create_job(store, connection, revision, values | identity), True


def _continue(
    store: Store, connection: Connection, request: JobRequest, identity: dict[str, str]
) -> Job:
    """Create a job that has another's graph, its options but for those given, and its stages."""
    source = find_job(connection, request["from_job"] or 0)
    for field in ("graph", "revision", "kind"):
        if request.get(field) not in (None, its_own := getattr(source, field)):
            raise ConflictError(f"the {field} of job {source.id} is {its_own!r}")
    if request.get("from_layout") is not None:
        raise InputError("give either from_job or from_layout")
    given = source.options | request.get("options", {})
    options = checked_options(source.kind, given, store.settings)
    if _drawn_graph(options) != _drawn_graph(source.options):
        raise ConflictError(f"the stages of job {source.id} are of another view")
    taken = stored_stages(connection, source)
    names = [stage["name"] for stage in taken]
    if (last := request.get("from_stage")) is not None:
        if last not in names:
            raise missing_stage(source.id, last, names)
        del names[names.index(last) + 1 :]
    if not names:
        raise ConflictError(f"job {source.id} has no stored stage to go on from")
    revision = find_revision(connection, source.graph, source.revision)
    maker = maker_of(connection, source)
    origin, reuse = [maker, taken[: len(names)]], request.get("reuse", True)
    values = plan(connection, revision, source.kind, options, reuse=reuse, origin=origin)
    values |= {"from_job_id": source.id, "from_stage": names[-1], **identity}
    job = create_job(store, connection, revision, values)
    if not job["reused"]:
        _copy_stages(connection, maker, names, job["id"])
    return job


def _drawn_graph(options: dict[str, Any]) -> str:
    """Identify the nodes and edges that a job's stages are about."""
    return view_key({name: options[name] for name in options.keys() - {"bundle", "aspect"}})


def _copy_stages(connection: Connection, source: int, names: list[str], target: int) -> None:
    kept = [stages.c.name, stages.c.seconds, stages.c.data, stages.c.created_at]
    copies = select(literal(target), literal(0), *kept).where(
        stages.c.job_id == source, stages.c.name.in_(names)
    )
    connection.execute(insert(stages).from_select(["job_id", "attempt", *kept], copies))
    if "routed" in names:
        from lagen.models.packing import pack

        # It must not refer to the other job's result, which may be deleted.
        whole = pack(load_stages(connection, source)["routed"])
        routed = update(stages).where(stages.c.job_id == target, stages.c.name == "routed")
        connection.execute(routed.values(data=whole))


def _identity(request: JobRequest) -> dict[str, str]:
    """Return the columns by which a repetition of the request is recognised, if it has a key."""
    if (key := request.get("idempotency_key")) is None:
        return {}
    if not 0 < len(key) <= LONGEST_NAME or not is_storable(key):
        raise InputError(f"an idempotency key must have 1 to {LONGEST_NAME} characters")
    defaults = {"kind": DEFAULT_KIND, "options": {}, "reuse": True}
    meant = defaults | {field: value for field, value in request.items() if value is not None}
    return {"idempotency_key": key, "idempotency_digest": digest_of(meant)}


def _earlier_job(connection: Connection, identity: dict[str, str]) -> Job | None:
    key = identity["idempotency_key"]
    query = select(jobs.c.id, jobs.c.idempotency_digest).where(jobs.c.idempotency_key == key)
    if (earlier := connection.execute(query).first()) is None:
        return None
    if earlier.idempotency_digest != identity["idempotency_digest"]:
        raise ConflictError(f"the idempotency key {key!r} was used for another request")
    return job_record(find_job(connection, earlier.id)._mapping)
