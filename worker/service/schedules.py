"""Jobs that repeat."""

import logging
from contextlib import suppress
from dataclasses import fields
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, Row, bindparam, delete, exc, insert, select, update

from lagen.errors import InputError
from lagen.kinds import DEFAULT_KIND, kind_named
from lagen.models.columns import now
from lagen.models.errors import QueueFullError
from lagen.models.paging import DEFAULT_LIMIT, fetch_by_id, fetch_page
from lagen.models.revisions import find_graph, find_revision
from lagen.models.tables import graphs, jobs, schedules
from lagen.worker.jobs.planning import checked_options, plan
from lagen.worker.records import ACTIVE_STATES, Job, Page, Schedule, ScheduleRequest
from lagen.worker.service.checks import LONGEST_NAME, check_shape, iso
from lagen.worker.service.submission import check_queue_depth, create_job, wake_workers
from lagen.worker.service.timetable import next_by_cron, next_by_interval, time_zone
from lagen.worker.store import Store

_LONGEST_INTERVAL = 10 * 365 * 86400
_SCHEDULES = select(schedules, graphs.c.name.label("graph")).join(graphs)
_SCHEDULE = _SCHEDULES.where(schedules.c.id == bindparam("id"))
_LOCKED_SCHEDULE = _SCHEDULE.with_for_update(of=schedules)

log = logging.getLogger("lagen")


def add_schedule(store: Store, request: ScheduleRequest) -> Schedule:
    """Add a schedule. It is stable, and skips an unchanged graph unless it is to improve."""
    check_shape(request, ScheduleRequest, "schedule")
    kind, options = request.get("kind", DEFAULT_KIND), request.get("options", {})
    if any(field.name == "stable" for field in fields(kind_named(kind).options)):
        options = {"stable": True, **options}
    options = checked_options(kind, options, store.settings)
    skip = request.get("skip_unchanged")
    timing, moment = _checked_timing(request), now()
    values = {
        "kind": kind,
        "options": options,
        "skip_unchanged": not options.get("improve") if skip is None else skip,
        "paused": False,
        "runs": 0,
        "next_run_at": _next_run(**timing, due=moment, after=moment),
        "created_at": moment,
        **timing,
    }
    with store.database.transaction() as connection:
        values["graph_id"] = find_graph(connection, request["graph"], lock=True).id
        added = connection.execute(insert(schedules).returning(schedules.c.id), values)
        return _described(connection, added.scalar_one())


def get_schedule(store: Store, schedule_id: int) -> Schedule:
    with store.database.connect() as connection:
        return _described(connection, schedule_id)


def list_schedules(
    store: Store, *, graph: str | None = None, limit: int = DEFAULT_LIMIT, cursor: str | None = None
) -> Page[Schedule]:
    with store.database.connect() as connection:
        query = _SCHEDULES
        if graph is not None:
            query = query.where(graphs.c.id == find_graph(connection, graph).id)
        rows, following = fetch_page(connection, query, [schedules.c.id], limit, cursor)
    return {"items": [_schedule_record(row) for row in rows], "next": following}


def pause_schedule(store: Store, schedule_id: int) -> Schedule:
    with store.database.transaction() as connection:
        fetch_by_id(connection, _LOCKED_SCHEDULE, schedule_id, "schedule")
        _change(connection, schedule_id, paused=True)
        return _described(connection, schedule_id)


def resume_schedule(store: Store, schedule_id: int) -> Schedule:
    """Go on with the next regular run. Those that fell into the pause are not made up for."""
    with store.database.transaction() as connection:
        row = fetch_by_id(connection, _LOCKED_SCHEDULE, schedule_id, "schedule")
        if row.paused:
            _change(connection, schedule_id, paused=False, next_run_at=_following(row, now()))
        return _described(connection, schedule_id)


def remove_schedule(store: Store, schedule_id: int) -> None:
    with store.database.transaction() as connection:
        fetch_by_id(connection, _LOCKED_SCHEDULE, schedule_id, "schedule")
        connection.execute(delete(schedules).where(schedules.c.id == schedule_id))


def fire_due_schedules(store: Store, moment: datetime) -> list[Job]:
    """Run every schedule that is due once, however many runs it has missed.

    The job and the schedule's next time are committed together under the schedule's lock, so
    neither a crash nor a second scheduler can repeat or lose a run.
    """
    due = _SCHEDULES.where(~schedules.c.paused, schedules.c.next_run_at <= moment)
    with store.database.connect() as connection:
        due_ids = [row.id for row in connection.execute(due.order_by(schedules.c.next_run_at))]
    submitted = []
    for schedule_id in due_ids:
        query = due.where(schedules.c.id == schedule_id)
        job = None
        # If what the job refers to is deleted under it, the schedule stays due for the next tick.
        with suppress(exc.IntegrityError), store.database.transaction() as connection:
            row = connection.execute(query.with_for_update(of=schedules, skip_locked=True)).first()
            job = row and _fire(store, connection, row, moment)
        if job:
            wake_workers(store, [job])
            submitted.append(job)
    return submitted


def _fire(store: Store, connection: Connection, row: Row[Any], moment: datetime) -> Job | None:
    job = None
    changes: dict[str, Any] = {"last_run_at": moment}
    try:
        changes["next_run_at"] = _following(row, moment)
        revision = find_revision(connection, row.graph)
        if reason := _reason_to_skip(connection, row, revision):
            outcome = f"skipped: {reason}"
        else:
            job = _submit(store, connection, row, revision)
            outcome = "submitted"
            changes |= {"last_job_id": job["id"], "runs": row.runs + 1}
            log.info("schedule %d: submitted job %d", row.id, job["id"])
    except QueueFullError:
        outcome = "skipped: the queue is full"
    except InputError as error:
        outcome, changes["paused"] = f"paused: {error}", True
        log.warning("schedule %d: %s", row.id, outcome)
    _change(connection, row.id, last_outcome=outcome, **changes)
    return job


def _reason_to_skip(connection: Connection, row: Row[Any], revision: Row[Any]) -> str | None:
    its_jobs = select(jobs).where(jobs.c.schedule_id == row.id)
    if connection.execute(its_jobs.where(jobs.c.state.in_(ACTIVE_STATES)).limit(1)).first():
        return "the last run has not ended"
    last = connection.execute(its_jobs.where(jobs.c.id == row.last_job_id)).first()
    has_result = last and last.state == "succeeded" and last.layout_id is not None
    if row.skip_unchanged and last and has_result and last.revision_id == revision.id:
        return "the graph is unchanged"
    return None


def _submit(store: Store, connection: Connection, row: Row[Any], revision: Row[Any]) -> Job:
    options = row.options
    if options.get("improve"):
        # The same seed would only repeat the search that found nothing last time.
        options = options | {"seed": (options.get("seed", 0) + row.runs + 1) % 2**63}
    options = checked_options(row.kind, options, store.settings)
    check_queue_depth(store, connection, coming=1)
    values = plan(connection, revision, row.kind, options, reuse=row.skip_unchanged)
    return create_job(store, connection, revision, values | {"schedule_id": row.id})


def _checked_timing(request: ScheduleRequest) -> dict[str, Any]:
    cron, every = request.get("cron"), request.get("every")
    if (cron is None) == (every is None):
        raise InputError("a schedule needs either cron or every")
    if every is not None and not 1 <= every <= _LONGEST_INTERVAL:
        raise InputError(f"every must be from 1 to {_LONGEST_INTERVAL} seconds, not {every}")
    if cron is not None and not (cron.isprintable() and len(cron) <= LONGEST_NAME):
        raise InputError(f"bad cron expression {cron[:LONGEST_NAME]!r}")
    return {"cron": cron, "every": every, "timezone": time_zone(request.get("timezone", "UTC")).key}


def _next_run(
    cron: str | None, timezone: str, every: float, due: datetime, after: datetime
) -> datetime:
    if cron is None:
        return next_by_interval(every, due, after)
    return next_by_cron(cron, timezone, after)


def _following(row: Row[Any], after: datetime) -> datetime:
    return _next_run(row.cron, row.timezone, row.every, row.next_run_at, after)


def _change(connection: Connection, schedule_id: int, **values: Any) -> None:
    connection.execute(update(schedules).where(schedules.c.id == schedule_id).values(values))


def _described(connection: Connection, schedule_id: int) -> Schedule:
    return _schedule_record(fetch_by_id(connection, _SCHEDULE, schedule_id, "schedule"))


def _schedule_record(row: Row[Any]) -> Schedule:
    return {
        "id": row.id,
        "graph": row.graph,
        "kind": row.kind,
        "options": row.options,
        "cron": row.cron,
        "timezone": row.timezone,
        "every": row.every,
        "skip_unchanged": row.skip_unchanged,
        "paused": row.paused,
        "runs": row.runs,
        "next_run_at": None if row.paused else iso(row.next_run_at),
        "last_run_at": iso(row.last_run_at),
        "last_outcome": row.last_outcome,
        "last_job_id": row.last_job_id,
        "created_at": iso(row.created_at),
    }
