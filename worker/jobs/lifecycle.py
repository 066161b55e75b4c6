"""Every change of a job's state.

::

    queued --claim--> running --> succeeded | failed | cancelled
       ^                 |                        |
       +--lost, released-+                        |
       +-------------------retry------------------+

A worker owns a job while the row is ``running`` with the attempt number that it claimed. Each of
its writes has that condition, so a worker that was given up on can write nothing.
"""

import logging
import os
import socket
from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

from sqlalchemy import (
    ColumnElement,
    Connection,
    Row,
    Table,
    and_,
    bindparam,
    delete,
    insert,
    select,
    update,
)

from lagen.kinds import KINDS
from lagen.models.columns import Clock, now
from lagen.models.database import upsert
from lagen.models.errors import ConflictError
from lagen.models.history import LAYOUTS, PackedResult, insert_layout, promote
from lagen.models.paging import fetch_by_id
from lagen.models.retention import HAS_RULES
from lagen.models.tables import attempts, bounds, graphs, jobs, layouts, stages
from lagen.worker.jobs.planning import is_no_gain, view_digest
from lagen.worker.jobs.webhooks import announce_end
from lagen.worker.store import Store

#: The queue of jobs that run in the process that asked for them. No worker takes these.
LOCAL = "local"

log = logging.getLogger("lagen")

_OWNED = and_(
    jobs.c.id == bindparam("job"),
    jobs.c.state == "running",
    jobs.c.attempts == bindparam("held_attempt"),
)
_LEASE_END = Clock() + bindparam("lease", type_=Clock.type)
_CLAIM = (
    update(jobs)
    .where(jobs.c.id == bindparam("job"), jobs.c.state == "queued")
    .values(state="running", attempts=jobs.c.attempts + 1, lease_end=_LEASE_END)
    .returning(jobs)
)
_RENEW = update(jobs).where(_OWNED).values(lease_end=_LEASE_END).returning(jobs.c.cancel_requested)
_LOCK_OWNED = select(jobs.c.cancel_requested).where(_OWNED).with_for_update(key_share=True)
_LOCK = select(jobs).where(jobs.c.id == bindparam("id")).with_for_update(key_share=True)
_CHANGE = update(jobs).where(jobs.c.id == bindparam("job"))
_NEW_JOB = insert(jobs).values(woken=Clock()).returning(jobs)
_NEW_ATTEMPT = insert(attempts)
_END_ATTEMPT = update(attempts).where(
    attempts.c.job_id == bindparam("job"), attempts.c.number == bindparam("held_attempt")
)
_RETAINING = select(graphs.c.name).where(graphs.c.id == bindparam("id"), HAS_RULES)


class LeaseLostError(Exception):
    """The job was cancelled, deleted or given to another worker."""


class Claim(NamedTuple):
    """A job's row as it was when an attempt began."""

    job: Row[Any]

    @property
    def key(self) -> dict[str, int]:
        return {"job": self.job.id, "held_attempt": self.job.attempts}


def process_name(pid: int | None = None) -> str:
    return f"{socket.gethostname()}:{pid or os.getpid()}"


class JobManager:
    """Methods that take a connection join the caller's transaction; the others commit."""

    def __init__(self, store: Store) -> None:
        self._database = store.database
        self._settings = store.settings

    def create(self, connection: Connection, values: Mapping[str, Any]) -> Row[Any]:
        """Add a job: queued, or succeeded already if it names a layout to reuse."""
        row = {"attempts": 0, "losses": 0, "bad_input": False, "cancel_requested": False}
        moment = now()
        if values.get("layout_id") is None:
            state = {"state": "queued", "reused": False, "progress": 0}
        else:
            state = {"state": "succeeded", "reused": True, "progress": 1, "finished_at": moment}
        job = connection.execute(_NEW_JOB, {**row, **state, **values, "created_at": moment}).one()
        if job.reused:
            promote(connection, job.layout_id, moment)
            announce_end(connection, self._settings, job.id)
        return job

    def claim(self, connection: Connection, job_id: int) -> Claim | None:
        """Begin an attempt in this process, unless the job is not waiting any more."""
        started = {"started_at": now()}
        lease = {"job": job_id, "lease": self._settings.lease_seconds}
        job = connection.execute(_CLAIM, lease | started).first()
        if job is None:
            return None
        attempt = {"job_id": job_id, "number": job.attempts, "worker": process_name()}
        connection.execute(_NEW_ATTEMPT, attempt | started)
        return Claim(job)

    def renew(self, claim: Claim, phase: str | None, progress: float) -> bool:
        """Extend the lease, and tell whether a cancel was asked for."""
        values = {"lease": self._settings.lease_seconds, "phase": phase, "progress": progress}
        with self._database.connect() as connection:
            row = connection.execute(_RENEW, claim.key | values).first()
        if row is None:
            raise LeaseLostError
        return bool(row.cancel_requested)

    def store_stage(self, claim: Claim, name: str, data: bytes, seconds: float) -> None:
        with self._database.connect_for_drafts() as connection:
            self._store_stage(connection, claim, name, data, seconds)

    def store_bounds(self, claim: Claim, lower: int, upper: int, seconds: float) -> None:
        values = {"lower": lower, "upper": upper}
        report = {"job_id": claim.job.id, "attempt": claim.job.attempts, "seconds": seconds}
        with self._database.transaction() as connection:
            _lock_owned(connection, claim)
            connection.execute(_CHANGE, {"job": claim.job.id, **values})
            connection.execute(insert(bounds), {**report, **values, "created_at": now()})

    def finish(
        self,
        claim: Claim,
        result: PackedResult,
        warnings: list[str],
        routed: tuple[bytes, float] | None = None,
        *,
        cancelled: bool,
    ) -> str | None:
        """Store the result and end the job. Return its graph's name if retention rules apply.

        ``routed`` is the data and the seconds of the stage that refers to the result.
        """
        job = claim.job
        with self._database.transaction() as connection:
            _lock_owned(connection, claim)
            if routed is not None:
                self._store_stage(connection, claim, "routed", *routed)
            values = _store_result(connection, job, result)
            values["warnings"] = warnings or None
            if result.bounds:
                values |= {"lower": result.bounds["lower"], "upper": result.bounds["upper"]}
            self._end(
                connection, job, "cancelled" if cancelled else "succeeded", progress=1, **values
            )
            name: str | None = connection.scalar(_RETAINING, {"id": job.graph_id})
        return name

    def fail(self, claim: Claim, error: str, *, bad_input: bool) -> None:
        text = error.replace("\0", "").encode(errors="replace").decode()
        with self._database.transaction() as connection:
            _lock_owned(connection, claim)
            self._end(connection, claim.job, "failed", error=text, bad_input=bad_input)

    def stop(self, claim: Claim, *, cancelled: bool) -> None:
        """End an attempt without a result: the job is cancelled, or goes back to its queue."""
        with self._database.transaction() as connection:
            if _lock_owned(connection, claim) or cancelled:
                self._end(connection, claim.job, "cancelled")
            else:
                self._end(connection, claim.job, "queued", outcome="released")

    def cancel(self, job_id: int) -> None:
        """Cancel a job. A running exact job ends once its worker has stored the best result."""
        with self._database.transaction() as connection:
            job = fetch_by_id(connection, _LOCK, job_id, "job")
            if job.state in ("succeeded", "failed"):
                raise ConflictError(f"job {job_id} has {job.state} already")
            if job.state == "running" and job.kind in KINDS and KINDS[job.kind].exact:
                connection.execute(_CHANGE, {"job": job_id, "cancel_requested": True})
            elif job.state != "cancelled":
                self._end(connection, job, "cancelled", cancel_requested=True)

    def retry(self, connection: Connection, job_id: int, queue: str) -> None:
        """Queue an ended job again. It keeps its stages, and goes on from them."""
        job = fetch_by_id(connection, _LOCK, job_id, "job")
        has_gap = job.lower != job.upper and not job.reused
        if job.state in ("queued", "running"):
            raise ConflictError(f"job {job_id} is still {job.state}")
        if job.state == "succeeded" and not has_gap:
            raise ConflictError(f"job {job_id} has succeeded already")
        cleared = dict.fromkeys(["layout_id", "error", "finished_at"])
        values = {"losses": 0, "progress": 0, "bad_input": False, "cancel_requested": False}
        queued = {"job": job_id, "state": "queued", "queue": queue}
        connection.execute(_CHANGE.values(woken=Clock()), {**cleared, **values, **queued})

    def expire_leases(self) -> None:
        """Take their jobs from the workers that have gone silent."""
        self._give_up("its worker stopped answering", jobs.c.lease_end < Clock())

    def bury(self, worker: str, cause: str) -> None:
        """Take its job from a worker that is known to be dead, without waiting for the lease."""
        its_own = select(attempts.c.job_id).where(
            attempts.c.job_id == jobs.c.id,
            attempts.c.number == jobs.c.attempts,
            attempts.c.worker == worker,
        )
        self._give_up(f"its worker {cause}", its_own.exists())

    def _give_up(self, cause: str, condition: ColumnElement[bool]) -> None:
        query = select(jobs).where(jobs.c.state == "running", condition)
        # There is rarely any, and looking first needs no write lock.
        with self._database.connect() as connection:
            if connection.execute(query.limit(1)).first() is None:
                return
        with self._database.transaction() as connection:
            locking = query.with_for_update(key_share=True, skip_locked=True)
            for job in connection.execute(locking).all():
                state, error = self._after_loss(job, cause)
                self._end(
                    connection, job, state, outcome="lost", error=error, losses=job.losses + 1
                )
                log.warning("job %d attempt %d: %s; now %s", job.id, job.attempts, cause, state)

    def _after_loss(self, job: Row[Any], cause: str) -> tuple[str, str | None]:
        if job.cancel_requested:
            return "cancelled", None
        if job.queue == LOCAL:
            return "failed", "the command that ran it ended before the job did"
        if job.losses + 1 >= self._settings.max_attempts:
            return "failed", f"gave up after {job.losses + 1} lost attempts; in the last, {cause}"
        return "queued", None

    def _end(
        self,
        connection: Connection,
        job: Row[Any],
        state: str,
        outcome: str | None = None,
        **values: Any,
    ) -> None:
        """Move a locked job to a state other than running, and close its attempt."""
        moment = now()
        if job.state == "running":
            ending = {"finished_at": moment, "outcome": outcome or state}
            connection.execute(_END_ATTEMPT, Claim(job).key | ending)
        # No message is on its way, so a job that is queued again gets one from the next sweep.
        cleared = {"lease_end": None, "phase": None, "woken": 0}
        ended = {
            "job": job.id,
            "state": state,
            "finished_at": None if state == "queued" else moment,
        }
        connection.execute(_CHANGE, {**cleared, **ended, **values})
        if state != "queued":
            announce_end(connection, self._settings, job.id)

    def _store_stage(
        self, connection: Connection, claim: Claim, name: str, data: bytes, seconds: float
    ) -> None:
        values = {"name": name, "data": data, "seconds": seconds, "created_at": now()}
        if connection.execute(self._stage_statement, claim.key | values).first() is None:
            raise LeaseLostError

    @cached_property
    def _stage_statement(self) -> Any:
        """One statement both checks the lease and stores a stage, which saves three round trips."""
        given = ["name", "seconds", "data", "created_at"]
        source = select(jobs.c.id, jobs.c.attempts, *_parameters(stages, given)).where(_OWNED)
        statement = upsert(self._database.dialect, stages).from_select(
            ["job_id", "attempt", *given], source.with_for_update(read=True)
        )
        replaced = {name: statement.excluded[name] for name in ["attempt", *given[1:]]}
        return statement.on_conflict_do_update(
            index_elements=["job_id", "name"], set_=replaced
        ).returning(stages.c.attempt)


def _store_result(connection: Connection, job: Row[Any], result: PackedResult) -> dict[str, Any]:
    """Add the result to the history, unless it fails to improve. Return the job's new columns."""
    moment = now()
    if job.options.get("improve") and not result.bounds:
        query = LAYOUTS.where(layouts.c.id == job.previous_layout_id)
        previous = connection.execute(query).first()
        if previous and is_no_gain(job, previous, result.metrics["crossings"]):
            connection.execute(delete(stages).where(stages.c.job_id == job.id))
            promote(connection, previous.id, moment)
            return {"layout_id": previous.id, "reused": True}
    layout_id = insert_layout(
        connection,
        result,
        graph_id=job.graph_id,
        revision_id=job.revision_id,
        job_id=job.id,
        attempt=job.attempts,
        kind=job.kind,
        options=job.options,
        view=view_digest(job.options),
        created_at=moment,
    )
    promote(connection, layout_id, moment)
    return {"layout_id": layout_id}


def _parameters(table: Table, names: list[str]) -> list[ColumnElement[Any]]:
    return [bindparam(name, type_=table.c[name].type) for name in names]


def _lock_owned(connection: Connection, claim: Claim) -> bool:
    """Keep the job until the commit, and tell whether a cancel was asked for."""
    row = connection.execute(_LOCK_OWNED, claim.key).first()
    if row is None:
        raise LeaseLostError
    return bool(row.cancel_requested)
