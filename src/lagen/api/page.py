"""Serves the web page's files."""

from functools import cache
from importlib.resources import files

from fastapi import APIRouter, HTTPException, Response

router = APIRouter(include_in_schema=False)

_MEDIA_TYPES = {
    "html": "text/html",
    "css": "text/css",
    "js": "text/javascript",
    "svg": "image/svg+xml",
}
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob: data:; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)


@router.get("/")
async def index() -> Response:
    return await static("index.html")


@router.get("/docs")
async def reference() -> Response:
    return await static("reference.html")


@router.get("/static/{name}")
async def static(name: str) -> Response:
    if name not in _files():
        raise HTTPException(404, f"the page has no file {name!r}")
    content, media_type = _files()[name]
    return Response(content, headers={"Content-Security-Policy": _POLICY}, media_type=media_type)


@cache
def _files() -> dict[str, tuple[bytes, str]]:
    """A name in a request is only ever a key of this table, never part of a path."""
    return {
        file.name: (file.read_bytes(), media_type)
        for file in files("lagen.web").iterdir()
        if (media_type := _MEDIA_TYPES.get(file.name.rpartition(".")[2]))
    }
