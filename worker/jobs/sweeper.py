"""Mending what crashes leave behind. Every worker and scheduler does this; more do no harm."""

import logging
import socket
import time
from contextlib import suppress

from sqlalchemy import delete, select, update

from lagen.models.columns import Clock
from lagen.models.database import upsert
from lagen.models.errors import UnavailableError
from lagen.models.tables import jobs, processes
from lagen.worker.jobs.lifecycle import JobManager, process_name
from lagen.worker.queue.broker import QUEUES
from lagen.worker.store import Store

# A message that was sent this recently may be on its way, or be held by a worker about to claim.
_IN_FLIGHT_SECONDS = 2
_MOST_RESENT = 1000
_RECOVERY_SECONDS = 3

log = logging.getLogger("lagen")


class Sweeper:
    """Keeps this process on the list of live ones, and sweeps."""

    def __init__(self, store: Store, role: str, quick_slots: int = 0, long_slots: int = 0) -> None:
        self._store = store
        self._entry = {
            "name": process_name(),
            "role": role,
            "host": socket.gethostname(),
            "quick_slots": quick_slots,
            "long_slots": long_slots,
            "lease_end": Clock() + store.settings.lease_seconds,
        }
        self.sees_outage = False
        self._next_announcement = self._next_expiry = 0.0

    def sweep(self) -> None:
        """Sweep once. An outage is logged when it begins and when it ends."""
        try:
            self._tend_leases()
            for queue in QUEUES:
                resend_lost_messages(self._store, queue)
        except UnavailableError as error:
            if not self.sees_outage:
                log.warning("%s; trying on", error)
            self.sees_outage = True
        else:
            if self.sees_outage:
                log.info("the database and the broker answer again")
            self.sees_outage = False

    def _tend_leases(self) -> None:
        try:
            if time.monotonic() >= self._next_announcement:
                self._announce()
                self._next_announcement = time.monotonic() + self._store.settings.lease_seconds / 3
            if time.monotonic() >= self._next_expiry:
                JobManager(self._store).expire_leases()
        except UnavailableError:
            # No worker could renew its lease meanwhile, so they get a moment once it is back.
            self._next_announcement, self._next_expiry = 0, time.monotonic() + _RECOVERY_SECONDS
            raise

    def _announce(self) -> None:
        statement = upsert(self._store.database.dialect, processes).values(self._entry)
        with self._store.database.connect() as connection:
            connection.execute(
                statement.on_conflict_do_update(index_elements=["name"], set_=self._entry)
            )

    def leave(self) -> None:
        gone = (processes.c.name == self._entry["name"]) | (processes.c.lease_end < Clock())
        with suppress(UnavailableError), self._store.database.connect() as connection:
            connection.execute(delete(processes).where(gone))


def resend_lost_messages(store: Store, queue: str) -> None:
    """Send as many messages as the broker has fewer than there are waiting jobs.

    Resending by age alone would multiply the messages of a long queue. The jobs woken longest ago
    go first; if those were not the lost ones, their duplicates do nothing and the next sweep comes
    to the others.
    """
    held = store.broker.waiting(queue)
    is_waiting = (jobs.c.state == "queued", jobs.c.queue == queue)
    query = (
        select(jobs.c.id)
        .where(*is_waiting, jobs.c.woken < Clock() - _IN_FLIGHT_SECONDS)
        .order_by(jobs.c.woken.desc(), jobs.c.id.desc())
        .offset(held)
    )
    with store.database.connect() as connection:
        lost = connection.scalars(query).all()[::-1][:_MOST_RESENT]
    if not lost:
        return
    unlocked = select(jobs.c.id).where(jobs.c.id.in_(lost), *is_waiting)
    mark = update(jobs).where(jobs.c.id.in_(unlocked.with_for_update(skip_locked=True)))
    with store.database.connect() as connection:
        connection.execute(mark.values(woken=Clock()))
    store.broker.wake(queue, lost)
    log.debug("sent the messages of jobs %s again", lost)
