"""Routes for graphs, their revisions and their archives."""

import io
import json
from collections.abc import AsyncIterator
from typing import Annotated, Any

from fastapi import Query, Request, Response
from fastapi.responses import StreamingResponse

from lagen.api.bodies import FILE_BODY, FileBody
from lagen.api.lanes import heavy, reading, writing
from lagen.api.reading import FileName, Reading, read_upload
from lagen.api.records import Upload
from lagen.api.routing import Cursor, Id, Json, Limit, Name, Store, new_router
from lagen.formats.common.decoding import decompress
from lagen.formats.json.graph_json import graph_to_json
from lagen.models.paging import DEFAULT_LIMIT
from lagen.worker import service
from lagen.worker.records import GraphInfo, Page, Patch, RetentionRules, Revision
from lagen.worker.service.checks import check_name, check_shape

router = new_router("graphs")
_ARCHIVE_TYPE = "application/x-ndjson"


@router.post("/graphs/{name}/revisions", openapi_extra=FILE_BODY)
@heavy
def upload(
    store: Store,
    request: Request,
    name: Name,
    options: Reading,
    file: FileBody,
    filename: FileName = None,
) -> Upload:
    """Make a file the graph's current revision. Content that was there before keeps its number."""
    check_name(name, "graph")
    content_type = request.headers.get("content-type", "")
    graph, warnings = read_upload(file, filename or "upload", content_type, options)
    return {**service.add_revision(store, name, graph), "warnings": warnings}


@router.patch("/graphs/{name}")
@heavy
def patch_graph(store: Store, name: Name, patch: Json[Patch]) -> Revision:
    """Add, remove and change nodes and edges, all or none. What does not fit is a conflict."""
    return service.patch_graph(store, name, patch)


@router.get("/graphs")
@reading
def list_graphs(
    store: Store, limit: Limit = DEFAULT_LIMIT, cursor: Cursor = None
) -> Page[GraphInfo]:
    """List graphs, the newest first."""
    return service.list_graphs(store, limit=limit, cursor=cursor)


@router.get("/graphs/{name}")
@reading
def get_graph(store: Store, name: Name) -> GraphInfo:
    return service.get_graph(store, name)


@router.delete("/graphs/{name}", status_code=204)
@heavy
def delete_graph(store: Store, name: Name) -> None:
    """Delete a graph with its revisions, layouts, schedules and jobs."""
    service.delete_graph(store, name)


@router.get("/graphs/{name}/revisions")
@reading
def list_revisions(
    store: Store, name: Name, limit: Limit = DEFAULT_LIMIT, cursor: Cursor = None
) -> Page[Revision]:
    return service.list_revisions(store, name, limit=limit, cursor=cursor)


@router.get("/graphs/{name}/revisions/{revision}", response_model=dict[str, Any])
@heavy
def read_revision(store: Store, name: Name, revision: Id) -> Response:
    """Return a revision's nodes, edges, subgraphs and attributes."""
    graph = service.read_graph(store, name, revision)
    return Response(json.dumps(graph_to_json(graph)), media_type="application/json")


@router.put("/graphs/{name}/retention")
@writing
def set_retention(store: Store, name: Name, rules: Json[RetentionRules]) -> GraphInfo:
    """Replace the rules and apply them. A layout stays if any rule keeps it, or a pin."""
    check_shape(rules, RetentionRules, "retention")
    return service.set_retention(store, name, **rules)


@router.get(
    "/graphs/{name}/archive",
    response_class=StreamingResponse,
    responses={200: {"content": {_ARCHIVE_TYPE: {}}}},
)
async def export_graph(
    store: Store,
    name: Name,
    schedules: Annotated[bool, Query(description="Include its schedules")] = False,
) -> StreamingResponse:
    """Export a graph with its history, as JSON Lines."""
    lines = await reading(service.export_graph)(store, name, schedules)
    next_line = heavy(lambda: next(lines, b""))

    async def stream() -> AsyncIterator[bytes]:
        while line := await next_line():
            yield line

    headers = {"Content-Disposition": 'attachment; filename="history.jsonl"'}
    return StreamingResponse(stream(), headers=headers, media_type=_ARCHIVE_TYPE)


@router.post("/archives", status_code=201, openapi_extra=FILE_BODY)
@heavy
def import_graph(
    store: Store,
    file: FileBody,
    name: Annotated[str | None, Query(description="By default the name in the archive")] = None,
) -> GraphInfo:
    """Import an exported graph under a name that is still free."""
    return service.import_graph(store, io.BytesIO(decompress(file.read())), name)
