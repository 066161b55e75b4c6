"""A graph's history of layouts."""

from dataclasses import replace
from datetime import datetime
from typing import Any, cast

from sqlalchemy import ColumnElement, Row, select, update

from lagen.errors import InputError
from lagen.kinds import Result
from lagen.models import history
from lagen.models.errors import ConflictError, NotFoundError
from lagen.models.history import LayoutFilter
from lagen.models.paging import DEFAULT_LIMIT, fetch_page
from lagen.models.revisions import LARGEST_NUMBER, find_graph, is_storable, name_hash
from lagen.models.tables import jobs, layouts, nodes, placements, revisions
from lagen.worker.jobs.loading import load_result
from lagen.worker.jobs.output import result_bytes
from lagen.worker.records import Layout, NodeMoment, Page, PlacedNode
from lagen.worker.service.checks import iso
from lagen.worker.store import Store

_EVERY = LayoutFilter()
_BY_TIME = (layouts.c.created_at, layouts.c.id)
_PLACE = [placements.c[name] for name in ("layer", "order", "x", "y", "width", "height")]


def list_layouts(
    store: Store,
    name: str,
    where: LayoutFilter = _EVERY,
    *,
    sort: str = "time",
    limit: int = DEFAULT_LIMIT,
    cursor: str | None = None,
) -> Page[Layout]:
    """List a graph's layouts: the newest first, or by a metric, the lowest first."""
    with store.database.connect() as connection:
        query = history.LAYOUTS.where(*where.conditions(connection, name))
        if sort == "time":
            rows, following = fetch_page(connection, query, _BY_TIME, limit, cursor)
        else:
            metric = history.metric_column(sort)
            query, keys = query.where(metric.is_not(None)), [metric, layouts.c.id]
            rows, following = fetch_page(connection, query, keys, limit, cursor, descending=False)
    return {"items": [layout_record(row) for row in rows], "next": following}


def get_layout(store: Store, layout_id: int) -> Layout:
    with store.database.connect() as connection:
        return layout_record(history.find_layout(connection, layout_id))


def layout_as_of(
    store: Store, name: str, when: datetime | None = None, *, kind: str | None = None
) -> Layout:
    """Return the layout that was the graph's latest at a moment, by default now."""
    until = None if when is None else history.in_utc(when)
    with store.database.connect() as connection:
        graph = find_graph(connection, name)
        is_known = kind is None or is_storable(kind)
        row = history.latest_layout(connection, graph.id, kind, until) if is_known else None
    if row is None:
        moment = "" if until is None else f" as of {iso(until)}"
        raise NotFoundError(f"the graph {name!r} has no such layout{moment}")
    return layout_record(row)


def best_layout(
    store: Store,
    name: str,
    *,
    metric: str = "crossings",
    kind: str | None = None,
    revision: int | None = None,
) -> Layout:
    """Return the layout with the lowest metric. Only those of one revision are comparable, so it
    is one of the given revision, or else of the current one, or else of the last that has any."""
    where = LayoutFilter(kind=kind, revision=revision)
    with store.database.connect() as connection:
        numbers = [revision]
        if revision is None:
            graph = find_graph(connection, name)
            query = history.LAYOUTS.where(*where.conditions(connection, name))
            newest = connection.execute(query.order_by(_BY_TIME[0].desc()).limit(1)).first()
            numbers = [graph.head, newest.revision] if newest else []
        for number in numbers:
            conditions = replace(where, revision=number).conditions(connection, name)
            if row := history.best_layout(connection, metric, *conditions):
                return layout_record(row)
    raise NotFoundError(f"the graph {name!r} has no such layout")


def layout_result(store: Store, layout_id: int) -> Result:
    with store.database.connect() as connection:
        return load_result(connection, layout_id)


def layout_json(store: Store, layout_id: int) -> dict[str, Any]:
    return layout_result(store, layout_id).to_dict()


def layout_bytes(store: Store, layout_id: int, format: str) -> bytes:
    return result_bytes(layout_result(store, layout_id), format)


def layout_nodes(
    store: Store,
    layout_id: int,
    *,
    layer: int | None = None,
    viewport: tuple[float, float, float, float] | None = None,
) -> list[PlacedNode]:
    """List the nodes of a layer, or those that touch a viewport (left, top, right, bottom)."""
    conditions = [] if viewport is None else _touching(*viewport)
    if layer is not None:
        conditions.append(placements.c.layer == (layer if 0 <= layer <= LARGEST_NUMBER else -1))
    with store.database.connect() as connection:
        revision_id = history.find_layout(connection, layout_id).revision_id
        its_node = (nodes.c.revision_id == revision_id) & (
            nodes.c.position == placements.c.position
        )
        query = (
            select(nodes.c.name.label("id"), *_PLACE)
            .join_from(placements, nodes, its_node)
            .where(placements.c.layout_id == layout_id, *conditions)
            .order_by(placements.c.layer, placements.c.order, placements.c.position)
        )
        return [cast(PlacedNode, row._asdict()) for row in connection.execute(query)]


def node_history(
    store: Store,
    name: str,
    node: str,
    where: LayoutFilter = _EVERY,
    *,
    limit: int = DEFAULT_LIMIT,
    cursor: str | None = None,
) -> Page[NodeMoment]:
    """List where a node was in each layout that has it, the newest first."""
    absent = NotFoundError(f"no revision of {name!r} has a node {node!r}")
    if not is_storable(node):
        raise absent
    named = (nodes.c.name_hash == name_hash(node), nodes.c.name == node)
    placed = (placements.c.layout_id == layouts.c.id) & (placements.c.position == nodes.c.position)
    query = (
        select(*_BY_TIME, revisions.c.number, *_PLACE)
        .join_from(layouts, revisions, layouts.c.revision_id == revisions.c.id)
        .join(nodes, nodes.c.revision_id == layouts.c.revision_id)
        .join(placements, placed)
        .where(*named)
    )
    with store.database.connect() as connection:
        of_graph = revisions.c.graph_id == find_graph(connection, name).id
        anywhere = select(nodes.c.position).join(revisions).where(of_graph, *named).limit(1)
        if connection.execute(anywhere).first() is None:
            raise absent
        query = query.where(*where.conditions(connection, name))
        rows, following = fetch_page(connection, query, _BY_TIME, limit, cursor)
    return {"items": [_moment_record(row) for row in rows], "next": following}


def pin_layout(store: Store, layout_id: int, pinned: bool = True) -> Layout:
    """Protect a layout from retention rules and from deletion, or end that."""
    with store.database.transaction() as connection:
        history.find_layout(connection, layout_id)
        connection.execute(update(layouts).where(layouts.c.id == layout_id).values(pinned=pinned))
        return layout_record(history.find_layout(connection, layout_id))


def delete_layout(store: Store, layout_id: int) -> None:
    with store.database.transaction() as connection:
        if history.find_layout(connection, layout_id).pinned:
            raise ConflictError(f"layout {layout_id} is pinned; unpin it first")
        needing = history.needed_by_active_jobs().where(jobs.c.previous_layout_id == layout_id)
        if connection.execute(needing).first():
            raise ConflictError(f"an unfinished job starts from layout {layout_id}")
        history.delete_layouts(connection, [layout_id])


def layout_record(row: Row[Any]) -> Layout:
    return {
        "id": row.id,
        "graph": row.graph,
        "revision": row.revision,
        "job_id": row.job_id,
        "kind": row.kind,
        "options": row.options,
        "metrics": row.metrics,
        "bounds": row.bounds,
        "pinned": row.pinned,
        "created_at": iso(row.created_at),
    }


def _moment_record(row: Row[Any]) -> NodeMoment:
    moment = {"layout_id": row.id, "revision": row.number, "created_at": iso(row.created_at)}
    return cast(NodeMoment, moment | {column.name: row._mapping[column] for column in _PLACE})


def _touching(left: float, top: float, right: float, bottom: float) -> list[ColumnElement[bool]]:
    if left > right or top > bottom:
        raise InputError("a viewport is left, top, right and bottom, and y grows downward")
    place = placements.c
    return [
        place.x + place.width * 0.5 >= history.finite("left", left),
        place.y + place.height * 0.5 >= history.finite("top", top),
        place.x - place.width * 0.5 <= history.finite("right", right),
        place.y - place.height * 0.5 <= history.finite("bottom", bottom),
    ]
