"""One attempt at a job: load what it needs, run its engine, and store all that it reports."""

import logging
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from sqlalchemy import Connection

from lagen.errors import CancelledError, InputError, LagenError
from lagen.kinds import Result, kind_named
from lagen.model.control import StageData
from lagen.model.graph import Graph
from lagen.model.options import Options
from lagen.models.errors import NotFoundError, UnavailableError
from lagen.models.packing import pack
from lagen.models.retention import apply_retention
from lagen.worker.jobs.computing import AbandonedError, WatchedControl, collecting_warnings, compute
from lagen.worker.jobs.conversion import measured, pack_result
from lagen.worker.jobs.last_stage import ROUTED, sharing
from lagen.worker.jobs.lifecycle import LOCAL, Claim, JobManager, LeaseLostError
from lagen.worker.jobs.loading import load_graph, load_result, load_stages
from lagen.worker.jobs.warm_up import load_kind
from lagen.worker.store import Store

# This also bounds how long a cancel takes to arrive.
_HEARTBEAT_SECONDS = 0.4
_RETRY_SECONDS = 0.5
_PATIENCE_LEASES = 4
_LOADING = "loading"

log = logging.getLogger("lagen")
_Value = TypeVar("_Value")


class Attempt(WatchedControl):
    """The control of a claimed job. ``graph`` spares reading a graph that the caller has."""

    def __init__(
        self, store: Store, manager: JobManager, claim: Claim, graph: Graph | None = None
    ) -> None:
        super().__init__()
        self._store, self._manager, self._claim, self._graph = store, manager, claim, graph
        self._name = f"job {claim.job.id} attempt {claim.job.attempts}"
        self._began = self._renewed = time.monotonic()
        self._is_exact = self._is_released = self._is_finishing = False
        #: The stage that is stored together with the result.
        self._routed: tuple[StageData, float] | None = None

    def run(self, tick: Callable[[], None], grace: float) -> Result | None:
        """Bring the attempt to an end, and return the result if one was stored."""

        def beat() -> None:
            tick()
            self._renew_when_due()

        log.debug("%s: started", self._name)
        try:
            return compute(self._work, self, beat, grace)
        except AbandonedError:
            with suppress(LeaseLostError, UnavailableError):
                self._manager.stop(self._claim, cancelled=not self._is_released)
            raise

    def release(self) -> None:
        """Stop, and leave the job to another worker."""
        if not self.cancelled:
            self._is_released = True
            self.cancel()

    def stage(self, name: str, data: StageData, seconds: float) -> None:
        # A phase that was cut short is not what a later attempt should go on from. An exact
        # job's stages hold at any time.
        if name == ROUTED and not self._is_exact:
            self._routed = data, seconds
        elif self._is_exact or not self.cancelled:
            blob = pack(data)
            self._patiently(lambda: self._manager.store_stage(self._claim, name, blob, seconds))

    def bounds(self, lower: int, upper: int) -> None:
        super().bounds(lower, upper)
        report = int(lower), int(upper), time.monotonic() - self._began
        self._patiently(lambda: self._manager.store_bounds(self._claim, *report))

    def _renew_when_due(self) -> None:
        lease = self._store.settings.lease_seconds
        if time.monotonic() - self._renewed < min(_HEARTBEAT_SECONDS, lease / 4):
            return
        try:
            if self._manager.renew(self._claim, self.phase, self.fraction):
                self._obey_cancel()
        except LeaseLostError:
            # Storing the result ends the lease too, and finds out by itself if it was lost.
            if not self._is_finishing:
                self.cancel()
        except UnavailableError as error:
            log.debug("%s: %s", self._name, error)
        self._renewed = time.monotonic()

    def _obey_cancel(self) -> None:
        if self.cancelled and self.phase == _LOADING:
            # Still loading a beat later means compiling, and there is no result to wait for.
            self._manager.stop(self._claim, cancelled=True)
        self._is_released = False
        self.cancel()

    def _work(self) -> Result | None:
        try:
            return self._run_to_an_end()
        except LeaseLostError:
            log.info("%s: cancelled, or given to another worker", self._name)
            return None

    def _run_to_an_end(self) -> Result | None:
        manager, claim = self._manager, self._claim
        try:
            return self._solve()
        except (LeaseLostError, UnavailableError):
            raise
        except CancelledError:
            self._patiently(lambda: manager.stop(claim, cancelled=not self._is_released))
            log.info("%s: %s", self._name, "handed back" if self._is_released else "cancelled")
        except Exception as error:
            is_meant, is_input = isinstance(error, LagenError), isinstance(error, InputError)
            reason = str(error) if is_meant else f"{type(error).__name__}: {error}"
            level = logging.INFO if is_meant else logging.ERROR
            log.log(level, "%s: failed: %s", self._name, reason, exc_info=not is_meant)
            self._patiently(lambda: manager.fail(claim, reason, bad_input=is_input))
        return None

    def _solve(self) -> Result:
        job = self._claim.job
        kind = kind_named(job.kind)
        self._is_exact = kind.exact
        options = kind.options.from_dict(job.options)
        graph = self._patiently(lambda: self._load(options))
        if job.queue != LOCAL:
            if kind.exact:
                # Loading kernels must neither use up the time limit nor delay a later cancel.
                self.phase = _LOADING
                load_kind(kind)
                self.phase = None
            self.limit_time(self._store.settings.max_seconds)
        with collecting_warnings() as warnings:
            result = kind.engine.run(graph, options, self)
        cancelled = self.cancelled
        if cancelled and (self._is_released or not kind.exact):
            raise CancelledError
        result = measured(result)
        packed = pack_result(result)
        routed = self._routed and (pack(sharing(self._routed[0], result)), self._routed[1])
        self._is_finishing = True
        retaining = self._patiently(
            lambda: self._manager.finish(self._claim, packed, warnings, routed, cancelled=cancelled)
        )
        outcome = "cancelled" if cancelled else "succeeded"
        log.info("%s: %s in %.3f s", self._name, outcome, time.monotonic() - self._began)
        if retaining is not None:
            with suppress(LagenError), self._store.database.transaction() as connection:
                apply_retention(connection, retaining)
        return result

    def _load(self, options: Options) -> Graph:
        job = self._claim.job
        with self._store.database.connect() as connection:
            if job.attempts > 1 or job.from_job_id is not None:
                self.stages = load_stages(connection, job.id)
            if job.previous_layout_id is not None:
                self.previous = _layout_json(connection, job.previous_layout_id)
            return self._graph or load_graph(connection, job.revision_id, options)

    def _patiently(self, action: Callable[[], _Value]) -> _Value:
        """Outlast a restart of the database. Doing any of these actions twice is harmless."""
        deadline = time.monotonic() + _PATIENCE_LEASES * self._store.settings.lease_seconds
        while True:
            try:
                return action()
            except UnavailableError as error:
                if time.monotonic() > deadline:
                    raise
                log.debug("%s: %s", self._name, error)
                time.sleep(_RETRY_SECONDS)


def _layout_json(connection: Connection, layout_id: int) -> dict[str, Any] | None:
    try:
        return load_result(connection, layout_id).to_dict()
    except NotFoundError:
        # It was deleted between the job's failure and its retry.
        return None
