"""``lagen scheduler``: Celery beat over the schedules in the database."""

import logging
import threading
import time
from contextlib import suppress
from functools import partial
from typing import Any

from celery import beat
from sqlalchemy import select

from lagen.models.columns import now
from lagen.models.errors import NotFoundError, UnavailableError
from lagen.models.retention import HAS_RULES, apply_retention
from lagen.models.tables import graphs
from lagen.worker.jobs.lifecycle import process_name
from lagen.worker.jobs.sweeper import Sweeper
from lagen.worker.jobs.webhooks import CALL_SECONDS, deliver_next, forget_stale_calls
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
                forget_stale_calls(self._store)
                self._next_retention = time.monotonic() + _RETENTION_SECONDS
        return _TICK_SECONDS

    def close(self) -> None:
        self._sweeper.leave()


def run_scheduler(store: Store, shutdown: Shutdown) -> None:
    log.info("scheduler %s is ready", process_name())
    for url in store.settings.webhooks:
        threading.Thread(target=_call_webhook, args=[store, url], daemon=True).start()
    scheduler = partial(DatabaseScheduler, store, shutdown)
    beat.Service(store.broker.app, _TICK_SECONDS, scheduler_cls=scheduler).start()


def _call_webhook(store: Store, url: str) -> None:
    """Each address has a thread, so that a slow one delays neither schedules nor the others."""
    import httpx

    with httpx.Client(timeout=CALL_SECONDS, follow_redirects=False) as http:
        while True:
            with suppress(UnavailableError):
                while deliver_next(store, http, url):
                    pass
            time.sleep(_TICK_SECONDS)


def _apply_retention_rules(store: Store) -> None:
    """Layouts, revisions and jobs also age while no job ends and applies the rules."""
    query = select(graphs.c.name).where(HAS_RULES)
    with store.database.connect() as connection:
        names = connection.scalars(query).all()
    for name in names:
        with suppress(NotFoundError), store.database.transaction(slow=True) as connection:
            if count := apply_retention(connection, name):
                log.info("graph %r: deleted %d old layouts", name, count)
