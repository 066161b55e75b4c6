"""Which queue a job waits in. Each has processes of its own, so none holds up another."""

from collections.abc import Mapping
from typing import Any

from sqlalchemy import Connection, Row

from lagen.errors import InputError
from lagen.kinds import DEFAULT_KIND, kind_named
from lagen.views.options import ViewOptions

_EXACT_PHASES = ("cycles", "ordering")
#: The nodes and edges that the default layout takes about a second for.
_MOST_QUICK = 2000
#: How much smaller a graph must be for the best effort, or for another kind than the default.
_SLOW_FACTOR = 10


def queue_of(
    connection: Connection, revision: Row[Any], kind: str, options: Mapping[str, Any]
) -> str:
    """Exact jobs are long, and so are layered ones with an exact method for a phase."""
    has_exact_phase = any(options.get(phase, "").startswith("exact") for phase in _EXACT_PHASES)
    if kind_named(kind).exact or has_exact_phase:
        return "long"
    is_slow = kind != DEFAULT_KIND or options.get("effort") == "best"
    most = _MOST_QUICK // _SLOW_FACTOR if is_slow else _MOST_QUICK
    size = revision.node_count + revision.edge_count
    if size > most:
        checked = kind_named(kind).options.from_dict(options)
        if isinstance(checked, ViewOptions) and checked.focus:
            size = _selected_nodes(connection, revision.id, checked) * size // revision.node_count
    return "large" if size > most else "quick"


def slots_of(quick: int, long: int) -> dict[str, int]:
    """Return how many processes a worker with these two settings has for each queue."""
    return {"quick": quick, "large": (quick + 1) // 2, "long": long}


def _selected_nodes(connection: Connection, revision_id: int, options: ViewOptions) -> int:
    from lagen.views.selection import selected_nodes
    from lagen.worker.jobs.stored_source import StoredSource

    try:
        return len(selected_nodes(StoredSource(connection, revision_id), options))
    except InputError:
        # The job will fail at once, and say why.
        return 0
