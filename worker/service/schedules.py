"""Jobs that repeat."""

import logging
from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime
from typing import Any

from sqlalchemy import (
    ColumnElement,
    Connection,
    FromClause,
    Row,
    bindparam,
    delete,
    exc,
    func,
    insert,
    select,
    update,
)

from lagen.errors import InputError
from lagen.kinds import DEFAULT_KIND
from lagen.models.columns import now
from lagen.models.errors import ConflictError, QueueFullError
from lagen.models.paging import DEFAULT_LIMIT, fetch_by_id, fetch_page
from lagen.models.revisions import find_graph, find_revision
from lagen.models.tables import graphs, jobs, layouts, schedules
from lagen.worker.jobs.planning import checked_options, has_option, plan, view_digest
from lagen.worker.records import ACTIVE_STATES, Job, Page, Schedule, ScheduleChange, ScheduleRequest
from lagen.worker.service.checks import LONGEST_NAME, check_shape, iso
from lagen.worker.service.submission import check_queue_depth, create_job, wake_workers
from lagen.worker.service.timetable import next_by_cron, next_by_interval, time_zone
from lagen.worker.store import Store

_LONGEST_INTERVAL = 10 * 365 * 86400
_TIMING = ("cron", "every", "timezone")
_SUBMITTED = "submitted"


def _is_last(job: FromClause, *states: str) -> ColumnElement[bool]:
    """Join a schedule to its last job in one of these states."""
    its_jobs = select(jobs.c.id).where(
        jobs.c.schedule_id == schedules.c.id, jobs.c.state.in_(states)
    )
    return job.c.id == its_jobs.order_by(jobs.c.id.desc()).limit(1).scalar_subquery()


_ended, _success = jobs.alias("ended"), jobs.alias("success")
_SCHEDULES = (
    select(
        schedules,
        graphs.c.name.label("graph"),
        *(_ended.c[name].label(f"ended_{name}") for name in ("id", "state", "error", "reused")),
        _success.c.finished_at.label("last_success_at"),
        _success.c.layout_id.label("last_layout_id"),
    )
    .join_from(schedules, graphs)
    .outerjoin(_ended, _is_last(_ended, "succeeded", "failed", "cancelled"))
    .outerjoin(_success, _is_last(_success, "succeeded"))
)
_SCHEDULE = _SCHEDULES.where(schedules.c.id == bindparam("id"))
_LOCKED_SCHEDULE = _SCHEDULE.with_for_update(of=schedules)

log = logging.getLogger("lagen")


def add_schedule(store: Store, request: ScheduleRequest) -> Schedule:
    """Add a schedule. It is stable, and skips an unchanged graph unless it is to improve."""
    values = new_schedule(store, request)
    with store.database.transaction() as connection:
        values["graph_id"] = find_graph(connection, request["graph"], lock=True).id
        added = connection.execute(insert(schedules).returning(schedules.c.id), values)
        return _described(connection, added.scalar_one())


def new_schedule(store: Store, request: ScheduleRequest) -> dict[str, Any]:
    """Check a request, and return the schedule's columns but for its graph."""
    check_shape(request, ScheduleRequest, "schedule")
    kind, options = request.get("kind", DEFAULT_KIND), request.get("options", {})
    if has_option(kind, "stable"):
        options = {"stable": True, **options}
    options = checked_options(kind, options, store.settings)
    skip = request.get("skip_unchanged")
    timing, moment = _checked_timing(request), now()
    return {
        "kind": kind,
        "options": options,
        "skip_unchanged": not options.get("improve") if skip is None else skip,
        "paused": False,
        "runs": 0,
        "next_run_at": _next_run(**timing, due=moment, after=moment),
        "created_at": moment,
        **timing,
    }


def edit_schedule(store: Store, schedule_id: int, change: ScheduleChange) -> Schedule:
    """Change what is given. Options are merged, and one that is null goes back to its default."""
    check_shape(change, ScheduleChange, "schedule")
    with store.database.transaction() as connection:
        row = fetch_by_id(connection, _LOCKED_SCHEDULE, schedule_id, "schedule")
        merged = row.options | change.get("options", {})
        given = {name: value for name, value in merged.items() if value is not None}
        values: dict[str, Any] = {"options": checked_options(row.kind, given, store.settings)}
        if (skip := change.get("skip_unchanged")) is not None:
            values["skip_unchanged"] = skip
        elif given.get("improve") and not row.options.get("improve"):
            values["skip_unchanged"] = False
        if asked := {key: value for key in _TIMING if (value := change.get(key)) is not None}:
            kept = ["timezone"] if asked.keys() & {"cron", "every"} else _TIMING
            timing, moment = _checked_timing({k: getattr(row, k) for k in kept} | asked), now()
            values |= timing | {"next_run_at": _next_run(**timing, due=moment, after=moment)}
        _change(connection, schedule_id, **values)
        return _described(connection, schedule_id)


def run_schedule(store: Store, schedule_id: int) -> Job:
    """Submit a schedule's job now, even if it is paused. Its next regular run stays as it is."""
    with store.database.transaction() as connection:
        row = fetch_by_id(connection, _LOCKED_SCHEDULE, schedule_id, "schedule")
        if (active := _active_job(connection, row)) is not None:
            raise ConflictError(f"the schedule's job {active} has not ended")
        job = _submit(store, connection, row, find_revision(connection, row.graph))
        _change(connection, row.id, last_run_at=now(), **_submitted(row, job))
    wake_workers(store, [job])
    return job


def count_failing(connection: Connection) -> int:
    """Count the schedules whose last ended job failed, or that an error has paused."""
    is_stopped = schedules.c.paused & schedules.c.last_outcome.startswith("paused: ")
    query = _SCHEDULES.with_only_columns(func.count())
    return connection.execute(query.where((_ended.c.state == "failed") | is_stopped)).scalar_one()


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
            changes["last_outcome"] = f"skipped: {reason}"
        else:
            job = _submit(store, connection, row, revision)
            changes |= _submitted(row, job)
    except QueueFullError:
        changes["last_outcome"] = "skipped: the queue is full"
    except InputError as error:
        changes |= {"last_outcome": f"paused: {error}", "paused": True}
        log.warning("schedule %d: paused: %s", row.id, error)
    _change(connection, row.id, **changes)
    return job


def _submitted(row: Row[Any], job: Job) -> dict[str, Any]:
    log.info("schedule %d: submitted job %d", row.id, job["id"])
    return {"last_outcome": _SUBMITTED, "last_job_id": job["id"], "runs": row.runs + 1}


def _active_job(connection: Connection, row: Row[Any]) -> int | None:
    is_active = (jobs.c.schedule_id == row.id, jobs.c.state.in_(ACTIVE_STATES))
    job_id: int | None = connection.scalar(select(jobs.c.id).where(*is_active).limit(1))
    return job_id


def _reason_to_skip(connection: Connection, row: Row[Any], revision: Row[Any]) -> str | None:
    if _active_job(connection, row) is not None:
        return "the last run has not ended"
    last = connection.execute(select(jobs).where(jobs.c.id == row.last_job_id)).first()
    if not row.skip_unchanged or not last or last.state != "succeeded" or last.layout_id is None:
        return None
    is_edited = not row.options.get("improve") and last.options != row.options
    return "the graph is unchanged" if last.revision_id == revision.id and not is_edited else None


def _submit(store: Store, connection: Connection, row: Row[Any], revision: Row[Any]) -> Job:
    options = row.options
    if options.get("improve"):
        # The same seed would only repeat the search that found nothing last time.
        options = options | {"seed": (options.get("seed", 0) + row.runs + 1) % 2**63}
    options = checked_options(row.kind, options, store.settings)
    check_queue_depth(store, connection, coming=1)
    base = _own_layout(connection, row, revision)
    values = plan(
        connection, revision, row.kind, options, reuse=row.skip_unchanged, from_layout=base
    )
    return create_job(store, connection, revision, values | {"schedule_id": row.id})


def _own_layout(connection: Connection, row: Row[Any], revision: Row[Any]) -> int | None:
    """A stable schedule goes on from its own last layout, whatever was drawn in between.

    Once it has drawn a revision, one that improves goes on from that revision's best.
    """
    if not row.options.get("stable"):
        return None
    its_own = (layouts.c.id == row.last_layout_id, layouts.c.view == view_digest(row.options))
    query = select(layouts.c.id).where(*its_own)
    if row.options.get("improve"):
        query = query.where(layouts.c.revision_id != revision.id)
    layout_id: int | None = connection.scalar(query)
    return layout_id


def _checked_timing(request: Mapping[str, Any]) -> dict[str, Any]:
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


def _outcome(row: Row[Any]) -> str | None:
    """Say what came of the last run: why it had no job, or how its job ended."""
    outcome: str | None = row.last_outcome
    if outcome != _SUBMITTED or row.ended_id != row.last_job_id:
        return outcome
    if row.ended_state == "failed":
        return f"failed: {row.ended_error}"
    is_no_gain = row.ended_reused and row.options.get("improve")
    return "succeeded: no gain" if is_no_gain else str(row.ended_state)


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
        "last_outcome": _outcome(row),
        "last_error": row.ended_error,
        "last_success_at": iso(row.last_success_at),
        "last_layout_id": row.last_layout_id,
        "last_job_id": row.last_job_id,
        "created_at": iso(row.created_at),
    }
