"""``lagen scheduler``: Celery beat over the schedules in the database."""

import logging
import time
from contextlib import suppress
from functools import partial
from typing import Any

from celery import beat
from sqlalchemy import select

from lagen.models.columns import now
from lagen.models.errors import NotFoundError, UnavailableError
from lagen.models.history import apply_retention
from lagen.models.tables import graphs
from lagen.worker.jobs.lifecycle import process_name
from lagen.worker.jobs.sweeper import Sweeper
from lagen.worker.processes.shutdown import Shutdown
from lagen.worker.service.schedules import fire_due_schedules
from lagen.worker.store import Store

_TICK_SECONDS = 0.5
_RETENTION_SECONDS = 300

log = logging.getLogger("lagen")


class DatabaseScheduler(beat.Scheduler):  # type: ignore[misc]
    """Keeps no state of its own, and needs neither a free worker nor the broker to be on time."""

    def __init__(self, store: Store, shutdown: Shutdown, **settings: Any) -> None:
        super().__init__(**settings)
        self._store, self._shutdown = store, shutdown
        self._sweeper = Sweeper(store, "scheduler")
        self._next_retention = 0.0

    def setup_schedule(self) -> None:
        """Leave out Celery's own entries."""

    def tick(self, *_: object, **__: object) -> float:
        if self._shutdown.is_asked:
            raise SystemExit
        self._sweeper.sweep()
        # The sweeper reports an outage.
        with suppress(UnavailableError):
            fire_due_schedules(self._store, now())
            if time.monotonic() >= self._next_retention:
                _apply_retention_rules(self._store)
                self._next_retention = time.monotonic() + _RETENTION_SECONDS
        return _TICK_SECONDS

    def close(self) -> None:
        self._sweeper.leave()


def run_scheduler(store: Store, shutdown: Shutdown) -> None:
    log.info("scheduler %s is ready", process_name())
    scheduler = partial(DatabaseScheduler, store, shutdown)
    beat.Service(store.broker.app, _TICK_SECONDS, scheduler_cls=scheduler).start()


def _apply_retention_rules(store: Store) -> None:
    """Layouts also age while no job ends, which is when the rules are applied otherwise."""
    query = select(graphs.c.name).where(graphs.c.keep_days.is_not(None))
    with store.database.connect() as connection:
        names = connection.scalars(query).all()
    for name in names:
        with suppress(NotFoundError), store.database.transaction() as connection:
            if count := apply_retention(connection, name):
                log.info("graph %r: deleted %d old layouts", name, count)
