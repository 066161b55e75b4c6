"""What a request means: its checked options, the layout it starts from, and a result to reuse."""

import hashlib
import json
from collections.abc import Mapping
from functools import cache
from typing import Any

from sqlalchemy import Connection, Row, bindparam, select

from lagen.errors import InputError, LimitError
from lagen.kinds import DEFAULT_KIND, kind_named
from lagen.models.history import best_layout, latest_layout
from lagen.models.tables import jobs, layouts
from lagen.worker.jobs.lifecycle import queue_of
from lagen.worker.settings import Settings

_REUSABLE = (
    select(jobs.c.layout_id, jobs.c.warnings, jobs.c.lower, jobs.c.upper)
    .where(
        jobs.c.request_key == bindparam("key"),
        jobs.c.state == "succeeded",
        jobs.c.layout_id.is_not(None),
    )
    .order_by(jobs.c.id.desc())
    .limit(1)
)


def checked_options(
    kind: str, options: Mapping[str, Any], limits: Settings | None = None
) -> dict[str, Any]:
    """Return the options in the one form that is stored: checked, and without defaults."""
    checked = kind_named(kind).options.from_dict(options)
    if limits is not None and (checked.time_limit or 0) > limits.max_seconds:
        raise LimitError(
            f"a time limit of more than {limits.max_seconds:g} seconds; "
            "LAGEN_MAX_SECONDS raises the limit"
        )
    try:
        plain: dict[str, Any] = json.loads(json.dumps(checked.to_dict(), allow_nan=False))
    except (TypeError, ValueError, RecursionError):
        raise InputError("options must be JSON values with finite numbers") from None
    if "time_limit" in plain:
        plain["time_limit"] = float(plain["time_limit"])
    return plain


def plan(
    connection: Connection,
    revision: Row[Any],
    kind: str,
    options: dict[str, Any],
    *,
    reuse: bool,
    origin: object = None,
) -> dict[str, Any]:
    """Return the columns of a new job. ``origin`` stands for the stages that it is given.

    The earlier layout is chosen now, so that every attempt starts from the same one.
    """
    previous = _previous_layout(connection, revision, kind, options)
    previous_id = previous and previous.id
    key = digest_of([_version(), revision.id, kind, options, previous_id, origin])
    values = {
        "graph_id": revision.graph_id,
        "revision_id": revision.id,
        "kind": kind,
        "options": options,
        "queue": queue_of(kind, options),
        "request_key": key,
        "previous_layout_id": previous_id,
    }
    if not reuse:
        return values
    if previous and origin is None and _is_settled(previous, revision, options):
        return values | {"layout_id": previous.id}
    earlier = connection.execute(_REUSABLE, {"key": key}).first()
    return values | earlier._asdict() if earlier else values


def digest_of(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def _previous_layout(
    connection: Connection, revision: Row[Any], kind: str, options: Mapping[str, Any]
) -> Row[Any] | None:
    if options.get("improve"):
        same = (layouts.c.revision_id == revision.id, layouts.c.kind == kind)
        if best := best_layout(connection, "crossings", *same):
            return best
    if options.get("stable"):
        return latest_layout(connection, revision.graph_id, kind)
    if options.get("layers"):
        # The one-sided job takes two layers of a drawing of this very revision.
        same = (layouts.c.revision_id == revision.id, layouts.c.kind == DEFAULT_KIND)
        query = select(layouts).where(*same).order_by(layouts.c.created_at.desc()).limit(1)
        return connection.execute(query).first()
    return None


def _is_settled(previous: Row[Any], revision: Row[Any], options: Mapping[str, Any]) -> bool:
    """Whether a stable layout is asked for although neither graph nor options have changed."""
    if not options.get("stable") or options.get("improve") or previous.revision_id != revision.id:
        return False
    return bool({**previous.options, "stable": True} == options)


@cache
def _version() -> str:
    """Another release may draw better, so its results are not reused."""
    from importlib.metadata import version

    return version("lagen")
