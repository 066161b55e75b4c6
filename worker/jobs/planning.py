"""What a request means: its checked options, the layout it starts from, and a result to reuse."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import fields
from functools import cache
from itertools import chain
from typing import Any

from sqlalchemy import Connection, Row, bindparam, select

from lagen.errors import InputError, LimitError
from lagen.kinds import DEFAULT_KIND, kind_named
from lagen.models.history import NEWEST_FIRST, best_layout, find_layout, latest_layouts
from lagen.models.tables import jobs, layouts
from lagen.views.options import view_key
from lagen.worker.jobs.queues import queue_of
from lagen.worker.settings import Settings

_VIEW_DIGITS = 24
_RECENT_LAYOUTS = 50
#: The options that decide a drawing's layers and orders, apart from the search's luck.
_METHODS = ("rows", "cycles", "layering", "ordering", "max_width")
_SEARCH_OPTIONS = ("improve", "stable", "seed", "effort", "time_limit", "threads", "ordering")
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


def view_digest(options: Mapping[str, Any]) -> str:
    """Return what the layouts of one view share, which is empty for those of the whole graph."""
    key = view_key(options)
    return key and digest_of(key)[:_VIEW_DIGITS]


def continuing(kind: str, options: Mapping[str, Any], from_layout: int | None) -> dict[str, Any]:
    """Return the options of a job that may name the layout to start from, which means stable."""
    if from_layout is None or options.get("improve"):
        return dict(options)
    if not has_option(kind, "stable") or options.get("stable") is False:
        raise InputError("from_layout is for layered jobs that are stable or improve")
    return {**options, "stable": True}


def has_option(kind: str, name: str) -> bool:
    return any(field.name == name for field in fields(kind_named(kind).options))


def plan(
    connection: Connection,
    revision: Row[Any],
    kind: str,
    options: dict[str, Any],
    *,
    reuse: bool,
    origin: object = None,
    from_layout: int | None = None,
) -> dict[str, Any]:
    """Return the columns of a new job. ``origin`` stands for the stages that it is given.

    The earlier layout is chosen now, so that every attempt starts from the same one.
    """
    if from_layout is None:
        previous = _previous_layout(connection, revision, kind, options)
    elif (previous := find_layout(connection, from_layout)).kind != kind:
        raise InputError(f"layout {from_layout} is of the kind {previous.kind}, not {kind}")
    previous_id = previous and previous.id
    key = digest_of([release(), revision.id, kind, options, previous_id, origin])
    values = {
        "graph_id": revision.graph_id,
        "revision_id": revision.id,
        "kind": kind,
        "options": options,
        "queue": queue_of(connection, revision, kind, options),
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


def is_no_gain(job: Row[Any], previous: Row[Any], crossings: float) -> bool:
    """Whether a job that was to improve a layout has only drawn the same graph another way."""
    return (
        bool(job.options.get("improve"))
        and previous.revision_id == job.revision_id
        and _appearance(previous.options) == _appearance(job.options)
        and crossings >= previous.crossings
    )


def _appearance(options: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if name not in _SEARCH_OPTIONS}


def _previous_layout(
    connection: Connection, revision: Row[Any], kind: str, options: Mapping[str, Any]
) -> Row[Any] | None:
    view = view_digest(options)
    of_revision = (layouts.c.revision_id == revision.id, layouts.c.view == view)
    if options.get("improve") and (
        best := best_layout(connection, "crossings", layouts.c.kind == kind, *of_revision)
    ):
        return best
    if options.get("stable"):
        # An experiment with another method is not what the next layout should resemble.
        query = latest_layouts(revision.graph_id, view, kind).limit(_RECENT_LAYOUTS)
        recent = connection.execute(query).all()
        alike = (r for r in recent if all(r.options.get(m) == options.get(m) for m in _METHODS))
        return next(chain(alike, recent), None)
    if options.get("layers"):
        # The one-sided job takes two layers of a drawing of this very revision.
        query = select(layouts).where(layouts.c.kind == DEFAULT_KIND, *of_revision)
        return connection.execute(query.order_by(*NEWEST_FIRST).limit(1)).first()
    return None


def _is_settled(previous: Row[Any], revision: Row[Any], options: Mapping[str, Any]) -> bool:
    """Whether a stable layout is asked for although neither graph nor options have changed."""
    if not options.get("stable") or options.get("improve") or previous.revision_id != revision.id:
        return False
    return bool({**previous.options, "stable": True} == options)


@cache
def release() -> str:
    """Another release may draw better, so its results are not reused."""
    from importlib.metadata import version

    return version("lagen")
