"""A job that runs in the calling process, and is stored like any other."""

from collections.abc import Mapping
from typing import Any

from lagen.model.graph import Graph
from lagen.models.revisions import find_revision
from lagen.worker.jobs.lifecycle import LOCAL, JobManager
from lagen.worker.jobs.planning import checked_options, continuing, plan
from lagen.worker.jobs.runner import Attempt
from lagen.worker.service.graphs import add_revision
from lagen.worker.store import Store


def begin_locally(
    store: Store,
    name: str,
    graph: Graph | None,
    kind: str,
    options: Mapping[str, Any],
    *,
    reuse: bool,
    revision: int | None = None,
    from_layout: int | None = None,
) -> tuple[int, Attempt | None]:
    """Store a job on ``graph``, which is stored too, or else on a stored revision.

    Return the job's id, and its attempt unless a result is reused.
    """
    options = checked_options(kind, continuing(kind, options, from_layout))
    number = revision if graph is None else add_revision(store, name, graph)["revision"]
    manager = JobManager(store)
    with store.database.transaction() as connection:
        found = find_revision(connection, name, number)
        values = plan(connection, found, kind, options, reuse=reuse, from_layout=from_layout)
        job = manager.create(connection, values | {"queue": LOCAL})
        claim = manager.claim(connection, job.id)
    return job.id, claim and Attempt(store, manager, claim, graph)
