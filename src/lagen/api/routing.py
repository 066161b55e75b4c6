"""What all routes share: strict queries, JSON bodies and the usual parameters."""

import re
from collections.abc import Callable, Coroutine, Iterable, Iterator
from typing import Annotated, Any, TypeVar

from fastapi import APIRouter, Body, Depends, Path, Query, Request, Response
from fastapi.dependencies.models import Dependant
from fastapi.routing import APIRoute
from pydantic import SkipValidation
from starlette.datastructures import MutableHeaders

from lagen.api.bodies import read_json
from lagen.errors import InputError
from lagen.kinds import KINDS
from lagen.models.paging import LARGEST_LIMIT
from lagen.worker import service

Record = TypeVar("Record")
PREFIX = re.compile(r"(/[A-Za-z0-9._~%-]+)+")


def new_router(tag: str, prefix: str = "/v1") -> APIRouter:
    return APIRouter(prefix=prefix, tags=[tag], route_class=_StrictRoute)


def choice(values: Iterable[str], description: str) -> Any:
    """Declare a query parameter whose value the service checks."""
    return Query(description=description, json_schema_extra={"enum": list(values)})


class _StrictRoute(APIRoute):
    """Refuses unknown query parameters: a misspelt filter or option must not go unnoticed."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle, known = super().get_route_handler(), sorted(_query_names(self.dependant))

        async def handle_strictly(request: Request) -> Response:
            for name in request.query_params:
                if name not in known:
                    choices = f"choose from {', '.join(known)}" if known else "this route has none"
                    raise InputError(f"unknown parameter {name!r}; {choices}")
            if self.body_field is not None:
                request = _ParsedRequest(request, await read_json(request))
            return await handle(request)

        return handle_strictly


class _ParsedRequest(Request):
    """Hands FastAPI a JSON body that has been read already."""

    def __init__(self, request: Request, value: Any) -> None:
        MutableHeaders(scope=request.scope)["content-type"] = "application/json"
        super().__init__(request.scope, request.receive)
        if not isinstance(value, dict):
            raise InputError("the body must be a JSON object")
        self._value = value

    async def body(self) -> bytes:
        return b"parsed"

    async def json(self) -> Any:
        return self._value


def _query_names(dependant: Dependant) -> Iterator[str]:
    yield from (parameter.alias for parameter in dependant.query_params)
    for dependency in dependant.dependencies:
        yield from _query_names(dependency)


async def _store(request: Request) -> service.Store:
    store: service.Store = request.app.state.store
    return store


async def _prefix(request: Request) -> str:
    """Return the path that a proxy has put before the server's own."""
    forwarded = request.headers.get("x-forwarded-prefix", "").rstrip("/")
    return forwarded if PREFIX.fullmatch(forwarded) else str(request.app.state.exposure.prefix)


Prefix = Annotated[str, Depends(_prefix)]
Store = Annotated[service.Store, Depends(_store)]
#: A body that the service checks, with the same messages as on the command line.
Json = Annotated[Record, SkipValidation, Body()]
Name = Annotated[str, Path(description="The graph's name")]
Id = Annotated[int, Path(ge=1)]
Limit = Annotated[int, Query(ge=1, le=LARGEST_LIMIT, description="The most items to list")]
Cursor = Annotated[str | None, Query(description="The `next` of the page before")]
OfKind = Annotated[str | None, choice(KINDS, "Only of this kind of job")]
OfGraph = Annotated[str | None, Query(description="Only of this graph")]
NodeId = Annotated[str, Query(description="The node's id")]
OfRevision = Annotated[int | None, Query(description="By default the current revision")]
