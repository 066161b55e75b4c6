"""Queries on stored layouts."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import count, repeat
from typing import Any, NamedTuple

from sqlalchemy import (
    Column,
    ColumnElement,
    Connection,
    Double,
    Row,
    Select,
    bindparam,
    delete,
    func,
    insert,
    literal,
    select,
)

from lagen.errors import InputError
from lagen.models.columns import now
from lagen.models.database import insert_rows
from lagen.models.names import is_storable
from lagen.models.paging import fetch_by_id
from lagen.models.revisions import find_graph, find_revision, locate
from lagen.models.tables import (
    bounds,
    graphs,
    jobs,
    layouts,
    placements,
    promotions,
    results,
    revisions,
    stages,
)

METRICS = ("crossings", "edge_length", "width", "height", "area")
_DELETED_AT_ONCE = 500
_STREAMED_BYTES = 2**25

LAYOUTS = select(
    layouts, graphs.c.name.label("graph"), revisions.c.number.label("revision")
).select_from(layouts.join(graphs).join(revisions, layouts.c.revision_id == revisions.c.id))
_LAYOUT = LAYOUTS.where(layouts.c.id == bindparam("id"))
_DATA = select(results.c.data).where(results.c.layout_id == bindparam("id"))
_NEW_LAYOUT = insert(layouts).returning(layouts.c.id)
_NEW_RESULT = insert(results)
_NEW_PROMOTION = insert(promotions)
_PROMOTED = _LAYOUT.add_columns(graphs.c.head)
_PROMOTIONS = LAYOUTS.join(promotions, promotions.c.layout_id == layouts.c.id).order_by(
    promotions.c.created_at.desc(), promotions.c.id.desc()
)
NEWEST_FIRST = (layouts.c.created_at.desc(), layouts.c.id.desc())


class PackedResult(NamedTuple):
    """A job's result as it is stored."""

    data: bytes
    metrics: dict[str, float]
    bounds: dict[str, Any] | None
    #: Each node's layer, order, x, y, width and height.
    places: Iterable[Sequence[Any]]
    names: Sequence[str] = ()


@dataclass(frozen=True, kw_only=True)
class LayoutFilter:
    """Which layouts of a graph are meant. ``least`` and ``most`` bound ``metric``."""

    #: The key of a view. By default the layouts of the whole graph are meant.
    view: str = ""
    kind: str | None = None
    revision: int | None = None
    since: datetime | None = None
    until: datetime | None = None
    pinned: bool | None = None
    metric: str = "crossings"
    least: float | None = None
    most: float | None = None

    def conditions(self, connection: Connection, graph: str) -> list[ColumnElement[bool]]:
        found = [
            layouts.c.graph_id == find_graph(connection, graph).id,
            layouts.c.view == self.view,
        ]
        if self.revision is not None:
            revision = find_revision(connection, graph, self.revision)
            found.append(layouts.c.revision_id == revision.id)
        if self.kind is not None:
            found.append(layouts.c.kind == (self.kind if is_storable(self.kind) else ""))
        if self.since is not None:
            found.append(layouts.c.created_at >= in_utc(self.since))
        if self.until is not None:
            found.append(layouts.c.created_at <= in_utc(self.until))
        if self.pinned is not None:
            found.append(layouts.c.pinned == self.pinned)
        metric = metric_column(self.metric)
        if self.least is not None:
            found.append(metric >= finite("least", self.least))
        if self.most is not None:
            found.append(metric <= finite("most", self.most))
        return found


def metric_column(name: str) -> Column[Any]:
    if name not in METRICS:
        raise InputError(f"the metric must be one of {', '.join(METRICS)}, not {name!r}")
    return layouts.c[name]


def finite(name: str, value: float) -> ColumnElement[float]:
    if not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value}")
    return literal(value, Double)


def in_utc(moment: datetime) -> datetime:
    """Convert a moment to UTC. One without a zone is in UTC already."""
    try:
        return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except OverflowError:
        raise InputError(f"the time {moment} is out of range") from None


def insert_layout(connection: Connection, result: PackedResult, **columns: Any) -> int:
    values = {
        "metrics": result.metrics,
        "bounds": result.bounds,
        "pinned": False,
        "created_at": now(),
        **{name: result.metrics.get(name) for name in METRICS},
        **columns,
    }
    layout: int = connection.execute(_NEW_LAYOUT, values).scalar_one()
    _insert_result(connection, layout, result.data)
    numbers: Iterable[int] = count()
    names: Iterable[str | None] = result.names
    if not columns["view"]:
        numbers = locate(connection, columns["revision_id"]).members.node_rows.tolist()
        names = repeat(None)
    rows = zip(result.places, numbers, names, strict=False)
    insert_rows(connection, placements, ((layout, n, *place, name) for place, n, name in rows))
    return layout


def _insert_result(connection: Connection, layout_id: int, data: bytes) -> None:
    if len(data) < _STREAMED_BYTES or connection.dialect.name != "sqlite":
        connection.execute(_NEW_RESULT, {"layout_id": layout_id, "data": data})
        return
    # Of a parameter, SQLite would make two copies.
    room = _NEW_RESULT.values(layout_id=layout_id, data=func.zeroblob(len(data)))
    driver: Any = connection.connection.driver_connection
    with driver.blobopen(results.name, "data", connection.execute(room).lastrowid) as blob:
        blob.write(data)


def find_layout(connection: Connection, layout_id: int) -> Row[Any]:
    return fetch_by_id(connection, _LAYOUT, layout_id, "layout")


def result_data(connection: Connection, layout_id: int) -> bytes:
    data: bytes = fetch_by_id(connection, _DATA, layout_id, "layout").data
    return data


def promote(connection: Connection, layout_id: int, moment: datetime) -> None:
    """Make a layout the latest of its view, unless that would put an old revision first."""
    layout = connection.execute(_PROMOTED, {"id": layout_id}).one()
    latest = latest_layout(connection, layout.graph_id, layout.view)
    if latest is not None:
        is_behind = latest.revision == layout.head or latest.revision > layout.revision
        if latest.id == layout_id or (layout.revision != layout.head and is_behind):
            return
    values = {"layout_id": layout_id, "graph_id": layout.graph_id, "view": layout.view}
    connection.execute(_NEW_PROMOTION, values | {"created_at": moment})


def latest_layouts(graph_id: int, view: str, kind: str | None = None) -> Select[Any]:
    """Select the layouts that have been the latest, from the present one backward."""
    query = _PROMOTIONS.where(promotions.c.graph_id == graph_id, promotions.c.view == view)
    return query if kind is None else query.where(layouts.c.kind == kind)


def latest_layout(
    connection: Connection,
    graph_id: int,
    view: str,
    kind: str | None = None,
    until: datetime | None = None,
) -> Row[Any] | None:
    query = latest_layouts(graph_id, view, kind)
    if until is not None:
        query = query.where(promotions.c.created_at <= until)
    return connection.execute(query.limit(1)).first()


def best_layout(
    connection: Connection, metric: str, *conditions: ColumnElement[bool]
) -> Row[Any] | None:
    """Return the layout with the lowest metric, and of several the newest."""
    column = metric_column(metric)
    query = LAYOUTS.where(column.is_not(None), *conditions).order_by(column, layouts.c.id.desc())
    return connection.execute(query.limit(1)).first()


def best_of_view(
    connection: Connection, graph: Row[Any], view: str, metric: str, *more: ColumnElement[bool]
) -> Row[Any] | None:
    """Return the best layout of the current revision, or else of the one laid out last."""
    its_own = (layouts.c.graph_id == graph.id, layouts.c.view == view, *more)
    newest = connection.execute(LAYOUTS.where(*its_own).order_by(*NEWEST_FIRST).limit(1)).first()
    for number in (graph.head, newest.revision) if newest else ():
        revision_id = find_revision(connection, graph.name, number).id
        if best := best_layout(connection, metric, layouts.c.revision_id == revision_id, *its_own):
            return best
    return None


def needed_by_active_jobs() -> Select[Any]:
    """Select the layouts that a waiting or running job starts from."""
    return select(jobs.c.previous_layout_id).where(
        jobs.c.state.in_(["queued", "running"]), jobs.c.previous_layout_id.is_not(None)
    )


def delete_layouts(connection: Connection, layout_ids: Sequence[int]) -> None:
    """Delete layouts, with the stages and bounds that led to them."""
    for start in range(0, len(layout_ids), _DELETED_AT_ONCE):
        chosen = layout_ids[start : start + _DELETED_AT_ONCE]
        makers = select(jobs.c.id).where(jobs.c.layout_id.in_(chosen))
        connection.execute(delete(stages).where(stages.c.job_id.in_(makers)))
        connection.execute(delete(bounds).where(bounds.c.job_id.in_(makers)))
        connection.execute(delete(layouts).where(layouts.c.id.in_(chosen)))
