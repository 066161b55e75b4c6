"""Whether the service works, and how busy it is."""

from typing import cast, get_args

from sqlalchemy import Connection, Table, func, select

from lagen.migrations.schema import ensure_current
from lagen.models.columns import Clock, now
from lagen.models.tables import attempts, graphs, jobs, layouts, processes, schedules
from lagen.worker.records import ACTIVE_STATES, Figures, Process, QueueFigures, State
from lagen.worker.store import Store

_OUTCOMES = ("succeeded", "failed", "cancelled", "lost", "released")


def check_database(store: Store) -> None:
    """Raise ``UnavailableError`` unless the database answers and has the current tables."""
    ensure_current(store.database)


def check_broker(store: Store) -> None:
    store.broker.waiting("quick")


def list_processes(store: Store) -> list[Process]:
    """List the workers and schedulers that are alive."""
    shown = [column for column in processes.c if column.name != "lease_end"]
    query = select(*shown).where(processes.c.lease_end > Clock()).order_by(processes.c.name)
    with store.database.connect() as connection:
        return [cast(Process, row._asdict()) for row in connection.execute(query)]


def figures(store: Store) -> Figures:
    alive = list_processes(store)
    by_state = select(jobs.c.state, func.count()).group_by(jobs.c.state)
    outcome = attempts.c.outcome
    by_outcome = select(outcome, func.count()).where(outcome.is_not(None)).group_by(outcome)
    with store.database.connect() as connection:
        states = {state: count for state, count in connection.execute(by_state)}  # noqa: C416
        outcomes = {name: count for name, count in connection.execute(by_outcome)}  # noqa: C416
        return {
            "jobs": dict.fromkeys(get_args(State), 0) | states,
            "queues": {
                "quick": _queue(connection, "quick", sum(p["quick_slots"] for p in alive)),
                "long": _queue(connection, "long", sum(p["long_slots"] for p in alive)),
            },
            "attempts": dict.fromkeys(_OUTCOMES, 0) | outcomes,
            "graphs": _count(connection, graphs),
            "layouts": _count(connection, layouts),
            "schedules": _count(connection, schedules),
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
