"""Routes that answer with a picture at once: of a stored graph or a view of it, or of a file."""

import gzip
import re
from typing import Annotated

from fastapi import Request, Response

from lagen.api.bodies import FILE_BODY, FileBody
from lagen.api.files import MEDIA_TYPES, OFFERING_RESULTS, file_response
from lagen.api.lanes import heavy
from lagen.api.parameters import DrawingOptions
from lagen.api.reading import FileName, Reading, read_upload
from lagen.api.routing import Name, OfRevision, Store, choice, new_router
from lagen.errors import InputError
from lagen.formats import writing as export
from lagen.kinds import DEFAULT_KIND, VIEW_KINDS
from lagen.worker.service.pictures import Pictures, draw_file

router = new_router("pictures")

_Format = Annotated[str, choice(export.FORMATS, "The picture's format")]
_Kind = Annotated[str | None, choice(VIEW_KINDS, "How to draw it")]
_COMPRESSED_ALREADY = ("png", "pdf")
_GZIP = re.compile(r"(?i)(?:^|,)\s*gzip\s*(?:,|$|;(?!\s*q=0(?:\.0*)?\s*(?:,|$)))")
_GZIP_LEVEL = 3


@router.get(
    "/graphs/{name}/picture",
    response_model=OFFERING_RESULTS["response_model"],
    responses=OFFERING_RESULTS["responses"] | {304: {"description": "`If-None-Match` holds"}},
)
@heavy
def get_picture(
    request: Request,
    name: Name,
    options: DrawingOptions,
    format: _Format = "svg",
    kind: _Kind = None,
    revision: OfRevision = None,
) -> Response:
    """Return the graph's current layout, or a view of it. What is not stored is drawn at once."""
    _check(format)
    pictures: Pictures = request.app.state.pictures
    picture = pictures.current(name, kind, options, revision)
    # It is weak, since it holds with and without gzip, and a time limit may vary the drawing.
    tag = f'"{picture.tag[:32]}-{format}"'
    held = request.headers.get("if-none-match", "")
    if tag in held or held.strip() == "*":
        response = Response(status_code=304)
    else:
        response = _picture_response(request, export.to_bytes(picture.drawing(), format), format)
    response.headers.update(
        {"ETag": f"W/{tag}", "Cache-Control": "private, no-cache", "Vary": "Accept-Encoding"}
    )
    if picture.layout_id is not None:
        response.headers["Lagen-Layout"] = str(picture.layout_id)
    return response


@router.post("/render", openapi_extra=FILE_BODY, **OFFERING_RESULTS)
@heavy
def render(
    store: Store,
    request: Request,
    reading: Reading,
    options: DrawingOptions,
    file: FileBody,
    to: _Format = "svg",
    kind: _Kind = None,
    filename: FileName = None,
) -> Response:
    """Draw the file in the body, and store nothing."""
    _check(to)
    content_type = request.headers.get("content-type", "")
    graph, _ = read_upload(file, filename or "upload", content_type, reading)
    drawing = draw_file(store, graph, kind or DEFAULT_KIND, options)
    return _picture_response(request, export.to_bytes(drawing, to), to)


def _check(format: str) -> None:
    if format not in export.FORMATS or format not in MEDIA_TYPES:
        raise InputError(f"unknown format {format!r}; choose from {', '.join(export.FORMATS)}")


def _picture_response(request: Request, content: bytes, format: str) -> Response:
    is_accepted = _GZIP.search(request.headers.get("accept-encoding", ""))
    if not is_accepted or format in _COMPRESSED_ALREADY:
        return file_response(content, format, "picture")
    response = file_response(gzip.compress(content, _GZIP_LEVEL, mtime=0), format, "picture")
    response.headers["Content-Encoding"] = "gzip"
    return response
