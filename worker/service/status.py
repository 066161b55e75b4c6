"""Whether the service works, and how busy it is."""

from collections import Counter
from collections.abc import Iterable
from typing import cast, get_args

from sqlalchemy import Connection, Table, func, select

from lagen.migrations.schema import ensure_current
from lagen.models.columns import Clock, now
from lagen.models.tables import attempts, deliveries, graphs, jobs, layouts, processes, schedules
from lagen.worker.jobs.queues import slots_of
from lagen.worker.queue.broker import QUEUES
from lagen.worker.records import ACTIVE_STATES, Figures, Process, QueueFigures, State
from lagen.worker.service.schedules import count_failing
from lagen.worker.store import Store

_OUTCOMES = ("succeeded", "failed", "cancelled", "lost", "released")


def check_database(store: Store) -> None:
    """Raise ``UnavailableError`` unless the database has the current tables and takes writes."""
    ensure_current(store.database)
    store.database.check_writable()


def check_broker(store: Store) -> None:
    store.broker.waiting("quick")


def list_processes(store: Store) -> list[Process]:
    """List the workers and schedulers that are alive."""
    shown = [column for column in processes.c if column.name != "lease_end"]
    query = select(*shown).where(processes.c.lease_end > Clock()).order_by(processes.c.name)
    with store.database.connect() as connection:
        return [cast(Process, row._asdict()) for row in connection.execute(query)]


def total_slots(alive: Iterable[Process]) -> Counter[str]:
    """Count the processes that take each queue's jobs."""
    each = (Counter(slots_of(worker["quick_slots"], worker["long_slots"])) for worker in alive)
    return sum(each, Counter())


def figures(store: Store) -> Figures:
    alive = list_processes(store)
    slots = total_slots(alive)
    by_state = select(jobs.c.state, func.count()).group_by(jobs.c.state)
    outcome = attempts.c.outcome
    by_outcome = select(outcome, func.count()).where(outcome.is_not(None)).group_by(outcome)
    with store.database.connect() as connection:
        states = {state: count for state, count in connection.execute(by_state)}  # noqa: C416
        outcomes = {name: count for name, count in connection.execute(by_outcome)}  # noqa: C416
        return {
            "jobs": dict.fromkeys(get_args(State), 0) | states,
            "queues": {name: _queue(connection, name, slots[name]) for name in QUEUES},
            "attempts": dict.fromkeys(_OUTCOMES, 0) | outcomes,
            "graphs": _count(connection, graphs),
            "layouts": _count(connection, layouts),
            "schedules": _count(connection, schedules),
            "failing_schedules": count_failing(connection),
            "pending_webhooks": _count(connection, deliveries),
            "schedulers": sum(process["role"] == "scheduler" for process in alive),
        }


def _queue(connection: Connection, name: str, slots: int) -> QueueFigures:
    is_queued = jobs.c.state == "queued"
    query = select(
        func.count().filter(is_queued),
        func.count().filter(~is_queued),
        func.min(jobs.c.created_at).filter(is_queued),
    ).where(jobs.c.queue == name, jobs.c.state.in_(ACTIVE_STATES))
    queued, running, oldest = connection.execute(query).one()
    waited = (now() - oldest).total_seconds() if oldest else 0.0
    return {"queued": queued, "running": running, "slots": slots, "oldest_wait_seconds": waited}


def _count(connection: Connection, table: Table) -> int:
    return connection.execute(select(func.count()).select_from(table)).scalar_one()
