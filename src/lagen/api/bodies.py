"""Request bodies, refused as soon as they pass their limit."""

import json
from collections.abc import AsyncIterator
from tempfile import SpooledTemporaryFile
from typing import IO, Annotated, Any

import anyio
from fastapi import Depends, HTTPException, Request
from pydantic_core import from_json

from lagen.errors import LimitError
from lagen.model.limits import enforce

# Parsing JSON holds the interpreter's lock from start to end, so it has to be short.
LARGEST_JSON = 16 * 2**20
_KEPT_IN_MEMORY = 2**20


async def read_json(request: Request) -> Any:
    """Return the body as JSON whatever its declared type, since ``curl -d`` declares a form."""
    body = bytearray()
    async for chunk, size in _chunks(request):
        if size > LARGEST_JSON:
            raise LimitError(f"a JSON request has at most {LARGEST_JSON:,} bytes")
        body += chunk
    try:
        return from_json(body.decode(json.detect_encoding(body)), allow_inf_nan=False)
    except ValueError as error:
        raise HTTPException(400, f"the body is not JSON: {error}") from None


async def _spooled(request: Request) -> AsyncIterator[IO[bytes]]:
    """Keep a large body in a temporary file while it arrives and while it waits for a thread."""
    if request.headers.get("content-type", "").lower().startswith("multipart/"):
        raise HTTPException(415, "send the file itself as the body: curl --data-binary @FILE")
    with SpooledTemporaryFile(_KEPT_IN_MEMORY) as file:
        async for chunk, size in _chunks(request):
            enforce("bytes", size)
            await anyio.to_thread.run_sync(file.write, chunk)
        file.seek(0)
        yield file


async def _chunks(request: Request) -> AsyncIterator[tuple[bytes, int]]:
    """Yield each piece with the least size that the body can have, at first the declared one."""
    yield b"", int(request.headers.get("content-length", 0))
    size = 0
    async for chunk in request.stream():
        size += len(chunk)
        yield chunk, size


FileBody = Annotated[IO[bytes], Depends(_spooled)]
#: Describes a ``FileBody`` in OpenAPI.
FILE_BODY = {
    "requestBody": {
        "required": True,
        "description": "The file itself, which may be gzipped. Its Content-Type does not matter.",
        "content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}},
    }
}
