"""Routes that ask about a stored graph's nodes and edges, and answer in JSON or CSV."""

import json
from collections.abc import Callable
from typing import Annotated, Any, Literal

from fastapi import Query, Response

from lagen.api.lanes import heavy
from lagen.api.parameters import Selection
from lagen.api.records import Listing
from lagen.api.routing import Limit, Name, NodeId, OfRevision, Store, new_router
from lagen.models.paging import DEFAULT_LIMIT
from lagen.worker import service
from lagen.worker.records import FoundNode, NodeDetail, Part, RelatedNode, Relation
from lagen.worker.service import spreadsheets

router = new_router("queries")

_Format = Annotated[Literal["json", "csv"], Query(description="The answer's format")]
_OR_CSV: dict[int | str, dict[str, Any]] = {200: {"content": {"text/csv": {}}}}


@router.get("/graphs/{name}/subgraph", response_model=Part, responses=_OR_CSV)
@heavy
def select_subgraph(
    store: Store,
    name: Name,
    selection: Selection,
    revision: OfRevision = None,
    format: _Format = "json",
    table: Annotated[Literal["nodes", "edges"], Query(description="What the CSV lists")] = "nodes",
) -> Response:
    """Return the selected nodes, and the edges between them."""
    part = service.select_part(store, name, selection, revision)
    write = spreadsheets.nodes_csv if table == "nodes" else spreadsheets.edges_csv
    return _answer(format, part, lambda: write(part))


@router.get("/graphs/{name}/related", response_model=Listing[RelatedNode], responses=_OR_CSV)
@heavy
def related_nodes(
    store: Store,
    name: Name,
    node: NodeId,
    relation: Relation = "neighbours",
    revision: OfRevision = None,
    depth: Annotated[
        int | None, Query(ge=1, description="1 by default, unbounded for ancestors and descendants")
    ] = None,
    format: _Format = "json",
) -> Response:
    """List a node's neighbours, ancestors or descendants, the nearest first."""
    found = service.related_nodes(store, name, node, relation, revision, depth)
    columns = ("id", "distance")
    return _answer(format, {"items": found}, lambda: spreadsheets.records_csv(columns, found))


@router.get("/graphs/{name}/path", response_model=Listing[str], responses=_OR_CSV)
@heavy
def shortest_path(
    store: Store,
    name: Name,
    source: NodeId,
    target: NodeId,
    directed: Annotated[bool, Query(description="Whether to follow edges one way only")] = True,
    revision: OfRevision = None,
    format: _Format = "json",
) -> Response:
    """List the nodes along a path with the fewest edges, or none if there is no path."""
    path = service.shortest_path(store, name, source, target, revision, directed=directed)
    return _answer(format, {"items": path}, lambda: spreadsheets.path_csv(path))


@router.get("/graphs/{name}/cycles", response_model=Listing[list[str]], responses=_OR_CSV)
@heavy
def find_cycles(
    store: Store,
    name: Name,
    selection: Selection,
    revision: OfRevision = None,
    format: _Format = "json",
) -> Response:
    """List the groups of nodes that all lead to each other, the largest first."""
    cycles = service.find_cycles(store, name, selection, revision)
    return _answer(format, {"items": cycles}, lambda: spreadsheets.cycles_csv(cycles))


@router.get("/graphs/{name}/search", response_model=Listing[FoundNode], responses=_OR_CSV)
@heavy
def search_nodes(
    store: Store,
    name: Name,
    q: Annotated[str, Query(description="A part of an id or a label, in any case")],
    limit: Limit = DEFAULT_LIMIT,
    revision: OfRevision = None,
    format: _Format = "json",
) -> Response:
    """Find nodes: whole matches first, then those at the start, and within each the shorter."""
    found = service.search_nodes(store, name, q, revision, limit)
    columns = ("id", "label")
    return _answer(format, {"items": found}, lambda: spreadsheets.records_csv(columns, found))


@router.get("/graphs/{name}/node")
@heavy
def describe_node(
    store: Store, name: Name, id: NodeId, limit: Limit = DEFAULT_LIMIT, revision: OfRevision = None
) -> NodeDetail:
    """Return a node's attributes and clusters, and up to `limit` of its neighbours each way."""
    return service.describe_node(store, name, id, revision, limit)


def _answer(format: str, data: object, as_csv: Callable[[], bytes]) -> Response:
    if format == "csv":
        return Response(as_csv(), media_type="text/csv")
    return Response(json.dumps(data, separators=(",", ":")) + "\n", media_type="application/json")
