"""Looking at jobs and their stages, waiting for them and cancelling them."""

import math
import time
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, get_args

from sqlalchemy import Connection, Row, bindparam, func, select

from lagen.errors import InputError
from lagen.kinds import KINDS, kind_named
from lagen.models.errors import ConflictError, NotFoundError
from lagen.models.paging import DEFAULT_LIMIT, LARGEST_ID, fetch_by_id, fetch_page
from lagen.models.revisions import find_graph
from lagen.models.tables import attempts, bounds, graphs, jobs, revisions, stages
from lagen.worker.jobs.lifecycle import JobManager
from lagen.worker.jobs.loading import load_graph, load_stages
from lagen.worker.records import (
    ACTIVE_STATES,
    Attempt,
    Bounds,
    BoundsReport,
    Job,
    JobDetail,
    Page,
    Stage,
    State,
)
from lagen.worker.service.checks import iso
from lagen.worker.store import Store

if TYPE_CHECKING:
    from lagen.drawing import Drawing

_JOBS = select(
    jobs, graphs.c.name.label("graph"), revisions.c.number.label("revision")
).select_from(jobs.join(graphs).join(revisions, jobs.c.revision_id == revisions.c.id))
_JOB = _JOBS.where(jobs.c.id == bindparam("id"))
_SHORTEST_POLL, _LONGEST_POLL = 0.01, 0.25


def get_job(store: Store, job_id: int) -> Job:
    with store.database.connect() as connection:
        return job_record(find_job(connection, job_id)._mapping)


def describe_job(store: Store, job_id: int) -> JobDetail:
    """Return a job with its stored stages and its attempts."""
    with store.database.connect() as connection:
        job = find_job(connection, job_id)
        query = select(attempts).where(attempts.c.job_id == job_id).order_by(attempts.c.number)
        return {
            **job_record(job._mapping),
            "stages": stored_stages(connection, job),
            "attempt_log": [_attempt_record(row) for row in connection.execute(query)],
        }


def list_jobs(
    store: Store,
    *,
    graph: str | None = None,
    state: State | None = None,
    kind: str | None = None,
    schedule: int | None = None,
    limit: int = DEFAULT_LIMIT,
    cursor: str | None = None,
) -> Page[Job]:
    """List jobs, the newest first."""
    query = _JOBS
    if state is not None:
        if state not in get_args(State):
            raise InputError(f"the state must be one of {', '.join(get_args(State))}")
        query = query.where(jobs.c.state == state)
    if kind is not None:
        kind_named(kind)
        query = query.where(jobs.c.kind == kind)
    if schedule is not None:
        query = query.where(jobs.c.schedule_id == (schedule if 0 < schedule <= LARGEST_ID else 0))
    with store.database.connect() as connection:
        if graph is not None:
            query = query.where(jobs.c.graph_id == find_graph(connection, graph).id)
        rows, following = fetch_page(connection, query, [jobs.c.id], limit, cursor)
    return {"items": [job_record(row._mapping) for row in rows], "next": following}


def wait(
    store: Store,
    job_id: int,
    *,
    timeout: float = math.inf,
    watch: Callable[[Job], None] | None = None,
) -> Job:
    """Return a job once it has ended, or as it is after ``timeout`` seconds."""
    began = time.monotonic()
    while (job := get_job(store, job_id))["state"] in ACTIVE_STATES:
        waited = time.monotonic() - began
        if waited >= timeout:
            break
        if watch is not None:
            watch(job)
        time.sleep(min(_LONGEST_POLL, max(_SHORTEST_POLL, waited / 10)))
    return job


def cancel(store: Store, job_id: int) -> Job:
    """Cancel a job. A running exact job stays running until its best result is stored."""
    JobManager(store).cancel(job_id)
    return get_job(store, job_id)


def job_layout_id(store: Store, job_id: int) -> int:
    """Return the id of a job's result, or say why it has none."""
    job = get_job(store, job_id)
    if job["layout_id"] is not None:
        return job["layout_id"]
    if job["state"] == "succeeded":
        raise NotFoundError(f"the result of job {job_id} has been deleted")
    reasons = {"failed": f"it failed: {job['error']}", "cancelled": "it was cancelled"}
    reason = reasons.get(job["state"], f"it is still {job['state']}")
    raise ConflictError(f"job {job_id} has no result, since {reason}")


def stage_data(store: Store, job_id: int, name: str) -> dict[str, Any]:
    """Return a stored stage as JSON that names nodes by id."""
    kind, arguments = _stage_arguments(store, job_id, name)
    return kind_named(kind).engine.describe_stage(*arguments)


def stage_drawing(store: Store, job_id: int, name: str) -> "Drawing":
    kind, arguments = _stage_arguments(store, job_id, name)
    return kind_named(kind).engine.draw_stage(*arguments)


def bounds_history(store: Store, job_id: int) -> list[BoundsReport]:
    """List every pair of bounds that an exact job has reported."""
    with store.database.connect() as connection:
        maker = maker_of(connection, find_job(connection, job_id))
        query = select(bounds).where(bounds.c.job_id == maker).order_by(bounds.c.id)
        rows = connection.execute(query).all()
    reports: list[BoundsReport] = []
    attempt, earlier = None, 0.0
    for row in rows:
        if row.attempt != attempt:
            attempt, earlier = row.attempt, reports[-1]["seconds"] if reports else 0.0
        seconds, moment = round(earlier + row.seconds, 3), iso(row.created_at)
        reports.append(
            {"seconds": seconds, "lower": row.lower, "upper": row.upper, "created_at": moment}
        )
    return reports


def find_job(connection: Connection, job_id: int) -> Row[Any]:
    try:
        return fetch_by_id(connection, _JOB, job_id, "job")
    except NotFoundError as error:
        if 0 < job_id < (connection.scalar(select(func.max(jobs.c.id))) or 0):
            raise NotFoundError(
                f"{error}; jobs are deleted with their graph, or by its rules"
            ) from None
        raise


def maker_of(connection: Connection, job: Row[Any]) -> int:
    """Return the job that holds this job's stages: itself, or the one whose result it reused."""
    maker = None
    if job.reused and job.layout_id is not None:
        query = select(jobs.c.id).where(jobs.c.layout_id == job.layout_id, ~jobs.c.reused)
        maker = connection.scalar(query)
    return int(maker or job.id)


def stored_stages(connection: Connection, job: Row[Any]) -> list[Stage]:
    """List a job's stages in the order that its kind gives them."""
    query = select(stages.c.name, stages.c.attempt, stages.c.seconds, stages.c.created_at)
    rows = connection.execute(query.where(stages.c.job_id == maker_of(connection, job))).all()
    names = KINDS[job.kind].stages if job.kind in KINDS else ()
    place = {name: index for index, name in enumerate(names)}
    return [
        {"name": name, "attempt": attempt, "seconds": seconds, "created_at": iso(moment)}
        for name, attempt, seconds, moment in sorted(
            rows, key=lambda row: (place.get(row.name, len(place)), row.created_at)
        )
    ]


def missing_stage(job_id: int, name: str, present: list[str]) -> NotFoundError:
    return NotFoundError(
        f"job {job_id} has no stage {name!r}; it has {', '.join(present) or 'none'}"
    )


def job_record(row: Mapping[Any, Any]) -> Job:
    known: Bounds | None = None
    if row["lower"] is not None:
        known = {
            "lower": row["lower"],
            "upper": row["upper"],
            "optimal": row["lower"] == row["upper"],
        }
    return {
        "id": row["id"],
        "state": row["state"],
        "graph": row["graph"],
        "revision": row["revision"],
        "kind": row["kind"],
        "options": row["options"],
        "queue": row["queue"],
        "attempts": row["attempts"],
        "layout_id": row["layout_id"],
        "layout_deleted": row["state"] == "succeeded" and row["layout_id"] is None,
        "reused": row["reused"],
        "error": row["error"],
        "bad_input": row["bad_input"],
        "warnings": row["warnings"] or [],
        "phase": row["phase"],
        "progress": float(row["progress"]),
        "bounds": known,
        "cancel_requested": row["cancel_requested"],
        "schedule_id": row["schedule_id"],
        "from_job": row["from_job_id"],
        "from_stage": row["from_stage"],
        "from_layout": row["previous_layout_id"],
        "created_at": iso(row["created_at"]),
        "started_at": iso(row["started_at"]),
        "finished_at": iso(row["finished_at"]),
    }


def _attempt_record(row: Row[Any]) -> Attempt:
    return {
        "number": row.number,
        "worker": row.worker,
        "outcome": row.outcome,
        "started_at": iso(row.started_at),
        "finished_at": iso(row.finished_at),
    }


def _stage_arguments(store: Store, job_id: int, name: str) -> tuple[str, tuple[Any, Any, str, Any]]:
    with store.database.connect() as connection:
        job = find_job(connection, job_id)
        data = load_stages(connection, maker_of(connection, job))
        if name not in data:
            raise missing_stage(job_id, name, list(data))
        options = kind_named(job.kind).options.from_dict(job.options)
        graph = load_graph(connection, job.revision_id, options)
    return job.kind, (graph, options, name, data)
