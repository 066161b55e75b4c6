"""Deleting what a graph's retention rules do not keep."""

from collections.abc import Callable, Iterator, Sequence
from datetime import datetime, timedelta
from itertools import groupby, islice
from typing import Any

from sqlalchemy import Connection, Row, delete, exists, func, or_, select

from lagen.models.columns import now
from lagen.models.database import is_among
from lagen.models.history import best_of_view, delete_layouts, latest_layout, needed_by_active_jobs
from lagen.models.revisions import find_graph
from lagen.models.tables import graphs, jobs, layouts, revisions, schedules

_PERIODS: dict[str, Callable[[datetime], object]] = {
    "keep_daily": datetime.date,
    "keep_weekly": lambda moment: moment.isocalendar()[:2],
    "keep_monthly": lambda moment: (moment.year, moment.month),
}
RULES = ("keep_last", "keep_days", *_PERIODS, "keep_best")
HAS_RULES = or_(*(graphs.c[rule].is_not(None) for rule in RULES))
#: How long ended jobs stay where ``keep_days`` does not say.
_JOB_DAYS = 7
_IS_ACTIVE = jobs.c.state.in_(["queued", "running"])


def apply_retention(connection: Connection, name: str) -> int:
    """Delete old layouts, revisions and jobs, and return how many layouts they were."""
    from lagen.models.rows import delete_unused_sets

    graph = find_graph(connection, name, lock=True)
    if all(getattr(graph, rule) is None for rule in RULES):
        return 0
    scheduled = _jobs_that_schedules_show(connection, graph.id)
    history = connection.execute(
        select(*layouts.c["id", "view", "revision_id", "job_id", "pinned", "created_at"])
        .where(layouts.c.graph_id == graph.id)
        .order_by(layouts.c.view, layouts.c.created_at.desc(), layouts.c.id.desc())
    ).all()
    in_use = {layout.id for layout in history if layout.pinned}
    in_use.update(job.layout_id for job in scheduled)
    kept: set[int] = set()
    for view, grouped in groupby(history, lambda layout: layout.view):
        of_view = list(grouped)
        in_use.add((latest_layout(connection, graph.id, view) or of_view[0]).id)
        kept.update(_kept_by_rules(graph, of_view))
        if graph.keep_best and (best := best_of_view(connection, graph, view, "crossings")):
            kept.add(best.id)
    unwanted = [
        layout.id for layout in history if layout.id not in kept and layout.id not in in_use
    ]
    doomed = connection.scalars(
        select(layouts.c.id)
        .where(is_among(connection, layouts.c.id, unwanted), ~layouts.c.pinned)
        .where(layouts.c.id.not_in(needed_by_active_jobs()))
        .with_for_update(skip_locked=True)
    ).all()
    delete_layouts(connection, doomed)
    needed_jobs = [layout.job_id for layout in history if layout.id in in_use and layout.job_id]
    _delete_old_jobs(connection, graph, needed_jobs + [job.id for job in scheduled])
    laid_out = {layout.revision_id for layout in history}
    _delete_revisions(connection, graph, laid_out, {job.revision_id for job in scheduled})
    delete_unused_sets(connection, graph.id)
    return len(doomed)


def _kept_by_rules(graph: Row[Any], newest_first: Sequence[Row[Any]]) -> Iterator[int]:
    yield from (row.id for row in newest_first[: graph.keep_last or 0])
    if graph.keep_days is not None:
        oldest = now() - timedelta(days=graph.keep_days)
        yield from (row.id for row in newest_first if row.created_at >= oldest)
    for rule, period_of in _PERIODS.items():
        newest = {period_of(row.created_at): row.id for row in reversed(newest_first)}
        yield from islice(reversed(newest.values()), getattr(graph, rule) or 0)


def _jobs_that_schedules_show(connection: Connection, graph_id: int) -> Sequence[Row[Any]]:
    """Return each schedule's last job, and its last success, whose layout it goes on from."""
    its_own = select(func.max(jobs.c.id)).where(jobs.c.schedule_id == schedules.c.id)
    last = (its_own, its_own.where(jobs.c.state == "succeeded"))
    query = select(*(q.scalar_subquery() for q in last)).where(schedules.c.graph_id == graph_id)
    ids = [job for pair in connection.execute(query.select_from(schedules)) for job in pair if job]
    shown = select(*jobs.c["id", "layout_id", "revision_id"])
    return connection.execute(shown.where(is_among(connection, jobs.c.id, ids))).all()


def _delete_old_jobs(connection: Connection, graph: Row[Any], needed: list[int]) -> None:
    old = select(jobs.c.id).where(
        jobs.c.graph_id == graph.id,
        jobs.c.finished_at < now() - timedelta(days=graph.keep_days or _JOB_DAYS),
        ~is_among(connection, jobs.c.id, needed),
    )
    connection.execute(delete(jobs).where(jobs.c.id.in_(old.with_for_update(skip_locked=True))))


def _delete_revisions(
    connection: Connection, graph: Row[Any], laid_out: set[int], needed: set[int]
) -> None:
    """An old revision goes with its last layout. The rules judge one that had none by itself."""
    every = connection.execute(
        select(*revisions.c["id", "number", "created_at"])
        .where(revisions.c.graph_id == graph.id)
        .order_by(revisions.c.number.desc())
    ).all()
    kept = needed | (set(_kept_by_rules(graph, every)) - laid_out)
    old = [row.id for row in every if row.number != graph.head and row.id not in kept]
    is_unused = (
        is_among(connection, revisions.c.id, old),
        ~exists().where(layouts.c.revision_id == revisions.c.id),
        ~exists().where(jobs.c.revision_id == revisions.c.id, _IS_ACTIVE),
    )
    # The lock waits for a job that is being submitted, so the next statement sees it.
    if connection.execute(select(revisions.c.id).where(*is_unused).with_for_update()).all():
        connection.execute(delete(revisions).where(*is_unused))
