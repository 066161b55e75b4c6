"""A graph's history of layouts."""

import json
from datetime import datetime
from typing import Any, cast

from sqlalchemy import ColumnElement, Row, func, select, update

from lagen.errors import InputError
from lagen.kinds import Result
from lagen.models import history
from lagen.models.errors import ConflictError, NotFoundError
from lagen.models.history import LayoutFilter
from lagen.models.names import is_storable, name_hash
from lagen.models.paging import DEFAULT_LIMIT, fetch_page
from lagen.models.revisions import LARGEST_NUMBER, find_graph
from lagen.models.tables import jobs, layouts, nodes, placements, revisions, row_sets
from lagen.views.options import view_key
from lagen.worker.jobs.loading import load_result
from lagen.worker.jobs.output import result_bytes
from lagen.worker.records import Layout, NodeMoment, Page, PlacedNode, ViewInfo
from lagen.worker.service.checks import iso
from lagen.worker.store import Store

_EVERY = LayoutFilter()
_BY_TIME = (layouts.c.created_at, layouts.c.id)
_IS_PLACED = placements.c.number == nodes.c.number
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


def list_views(store: Store, name: str) -> list[ViewInfo]:
    """List the views of a graph that have a history, the one laid out last first."""
    newest = func.max(layouts.c.id)
    with store.database.connect() as connection:
        of_graph = layouts.c.graph_id == find_graph(connection, name).id
        counted = (
            select(newest.label("id"), func.count().label("total"))
            .where(of_graph, layouts.c.view != "")
            .group_by(layouts.c.view)
            .subquery()
        )
        query = select(layouts, counted.c.total).join(counted, counted.c.id == layouts.c.id)
        return [
            {
                "view": _view_of(row),
                "layouts": row.total,
                "latest_id": (history.latest_layout(connection, row.graph_id, row.view) or row).id,
            }
            for row in connection.execute(query.order_by(layouts.c.id.desc())).all()
        ]


def get_layout(store: Store, layout_id: int) -> Layout:
    with store.database.connect() as connection:
        return layout_record(history.find_layout(connection, layout_id))


def layout_as_of(
    store: Store,
    name: str,
    when: datetime | None = None,
    *,
    kind: str | None = None,
    view: str = "",
) -> Layout:
    """Return the layout that was the graph's latest at a moment, by default now."""
    until = None if when is None else history.in_utc(when)
    with store.database.connect() as connection:
        graph = find_graph(connection, name)
        is_known = kind is None or is_storable(kind)
        row = history.latest_layout(connection, graph.id, view, kind, until) if is_known else None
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
    view: str = "",
) -> Layout:
    """Return the layout with the lowest metric. Only those of one revision are comparable, so it
    is one of the given revision, or else of the current one, or else of the last that has any."""
    with store.database.connect() as connection:
        wanted = LayoutFilter(view=view, kind=kind, revision=revision).conditions(connection, name)
        if revision is None:
            row = history.best_of_view(
                connection, find_graph(connection, name), view, metric, *wanted
            )
        else:
            row = history.best_layout(connection, metric, *wanted)
    if row is None:
        raise NotFoundError(f"the graph {name!r} has no such layout")
    return layout_record(row)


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
        layout = history.find_layout(connection, layout_id)
        query = select(placements.c.name.label("id"), *_PLACE)
        if not layout.view:
            its_set = select(revisions.c.row_set_id).where(revisions.c.id == layout.revision_id)
            its_node = (nodes.c.row_set_id == connection.scalar(its_set)) & _IS_PLACED
            query = select(nodes.c.name.label("id"), *_PLACE).join_from(placements, nodes, its_node)
        query = query.where(placements.c.layout_id == layout_id, *conditions).order_by(
            placements.c.layer, placements.c.order, placements.c.number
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
    query = select(*_BY_TIME, revisions.c.number, *_PLACE).join_from(
        layouts, revisions, layouts.c.revision_id == revisions.c.id
    )
    of_layout = placements.c.layout_id == layouts.c.id
    if where.view:
        query = query.join(placements, of_layout).where(placements.c.name == node)
    else:
        query = query.join(nodes, nodes.c.row_set_id == revisions.c.row_set_id)
        query = query.join(placements, of_layout & _IS_PLACED).where(*named)
    with store.database.connect() as connection:
        query = query.where(*where.conditions(connection, name))
        rows, following = fetch_page(connection, query, _BY_TIME, limit, cursor)
        if not rows:
            of_graph = row_sets.c.graph_id == find_graph(connection, name).id
            anywhere = select(nodes.c.number).join(row_sets).where(of_graph, *named).limit(1)
            if connection.execute(anywhere).first() is None:
                raise absent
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
        "view": _view_of(row),
        "metrics": row.metrics,
        "bounds": row.bounds,
        "pinned": row.pinned,
        "created_at": iso(row.created_at),
    }


def _view_of(layout: Row[Any]) -> dict[str, Any]:
    return json.loads(view_key(layout.options)) if layout.view else {}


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
