"""Routes that query a graph's history of layouts."""

from datetime import datetime
from typing import Annotated, Literal

from fastapi import Depends, Query, Response
from pydantic import BeforeValidator

from lagen.api.files import PICTURES, PictureFormat, file_response, offering
from lagen.api.lanes import heavy, reading
from lagen.api.parameters import View
from lagen.api.records import Listing
from lagen.api.routing import Cursor, Limit, Name, NodeId, OfKind, Store, new_router
from lagen.models.paging import DEFAULT_LIMIT
from lagen.worker import service
from lagen.worker.records import Layout, Metric, NodeMoment, Page, ViewInfo

router = new_router("histories")


def _iso_time(text: str) -> datetime:
    """pydantic would take "2026" for seconds since 1970."""
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        examples = "2026-03-01, 2026-03-01T14:30:00Z or 2026-03-01T14:30:00%2B01:00"
        raise ValueError(f"{text!r} is not a time such as {examples}") from None


_Time = Annotated[datetime | None, BeforeValidator(_iso_time)]
_OfRevision = Annotated[int | None, Query(description="Only of this revision")]


async def _filter(
    view: View,
    kind: OfKind = None,
    revision: _OfRevision = None,
    since: Annotated[_Time, Query(description="Made at or after this time")] = None,
    until: Annotated[_Time, Query(description="Made at or before this time")] = None,
    pinned: bool | None = None,
    metric: Annotated[Metric, Query(description="What `least` and `most` bound")] = "crossings",
    least: float | None = None,
    most: float | None = None,
) -> service.LayoutFilter:
    return service.LayoutFilter(
        view=service.view_digest(view),
        kind=kind,
        revision=revision,
        since=since,
        until=until,
        pinned=pinned,
        metric=metric,
        least=least,
        most=most,
    )


_Where = Annotated[service.LayoutFilter, Depends(_filter)]


@router.get("/graphs/{name}/layouts")
@reading
def list_layouts(
    store: Store,
    name: Name,
    where: _Where,
    sort: Literal["time", Metric] = "time",
    limit: Limit = DEFAULT_LIMIT,
    cursor: Cursor = None,
) -> Page[Layout]:
    """List a graph's layouts: the newest first, or by a metric, the lowest first."""
    return service.list_layouts(store, name, where, sort=sort, limit=limit, cursor=cursor)


@router.get("/graphs/{name}/views")
@reading
def list_views(store: Store, name: Name) -> Listing[ViewInfo]:
    """List the views that have a history. Their options, as parameters, select that history."""
    return {"items": service.list_views(store, name)}


@router.get("/graphs/{name}/layouts/latest")
@reading
def latest_layout(
    store: Store,
    name: Name,
    view: View,
    as_of: Annotated[_Time, Query(description="By default now")] = None,
    kind: OfKind = None,
) -> Layout:
    """Find the layout that was the graph's latest at a moment."""
    return service.layout_as_of(store, name, as_of, kind=kind, view=service.view_digest(view))


@router.get("/graphs/{name}/layouts/best")
@reading
def best_layout(
    store: Store,
    name: Name,
    view: View,
    metric: Metric = "crossings",
    kind: OfKind = None,
    revision: _OfRevision = None,
) -> Layout:
    """Find the layout with the lowest metric in one revision, by default the last that has any."""
    return service.best_layout(
        store, name, metric=metric, kind=kind, revision=revision, view=service.view_digest(view)
    )


@router.get("/graphs/{name}/positions")
@reading
def node_history(
    store: Store,
    name: Name,
    node: NodeId,
    where: _Where,
    limit: Limit = DEFAULT_LIMIT,
    cursor: Cursor = None,
) -> Page[NodeMoment]:
    """List a node's layer, order and position in each layout that has it, the newest first."""
    return service.node_history(store, name, node, where, limit=limit, cursor=cursor)


@router.get("/graphs/{name}/chart", **offering(PICTURES))
@heavy
def chart_metrics(
    store: Store,
    name: Name,
    where: _Where,
    show: Annotated[list[Metric] | None, Query(description="A metric to chart; repeatable")] = None,
    format: PictureFormat = "svg",
) -> Response:
    """Chart metrics over time."""
    chart = service.metrics_chart(store, name, format, metrics=show or (), where=where)
    return file_response(chart, format, "metrics")
