"""The application: the API's routes and the web page."""

import json
from collections.abc import Callable
from importlib.metadata import version

from fastapi import FastAPI, HTTPException, Request, Response
from fastapi.responses import JSONResponse
from starlette.routing import Match

from lagen.api import (
    graphs,
    histories,
    jobs,
    layouts,
    openapi,
    operation,
    page,
    pictures,
    queries,
    schedules,
)
from lagen.api.access import Exposure
from lagen.api.gate import Gate
from lagen.api.metrics import Metrics
from lagen.api.problems import EXPECTED, problem_response
from lagen.worker.service import Store
from lagen.worker.service.pictures import Pictures

_ROUTERS = (
    graphs.router,
    queries.router,
    pictures.router,
    jobs.router,
    layouts.router,
    histories.router,
    schedules.router,
    operation.router,
    operation.probes,
    page.router,
)


class _Json(JSONResponse):
    """Escapes all but ASCII: a job from the command line may hold text that is not Unicode."""

    def render(self, content: object) -> bytes:
        return json.dumps(content, separators=(",", ":")).encode() + b"\n"


class _App(FastAPI):
    def openapi(self) -> dict[str, object]:
        if self.openapi_schema is None:
            openapi.complete(super().openapi())
        return super().openapi()


def create_app(store: Store, *, exposure: Exposure, is_stopping: Callable[[], bool]) -> FastAPI:
    """Requests that wait for a job end once ``is_stopping`` says so."""
    app = _App(
        title="Lagen",
        summary="Graph layout as a service: jobs, schedules and layout histories.",
        version=version("lagen"),
        # FastAPI's own pages load their scripts from another host.
        docs_url=None,
        redoc_url=None,
        default_response_class=_Json,
        redirect_slashes=False,
        separate_input_output_schemas=False,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.store, app.state.metrics = store, Metrics(store)
    app.state.pictures = Pictures(store)
    app.state.exposure, app.state.is_stopping = exposure, is_stopping
    for router in _ROUTERS:
        app.include_router(router)
    for error in EXPECTED:
        app.add_exception_handler(error, _answer_with_problem)
    app.add_exception_handler(405, _name_the_methods)
    app.add_middleware(Gate)
    return app


async def _answer_with_problem(_: Request, error: Exception) -> Response:
    return problem_response(error)


async def _name_the_methods(request: Request, _: Exception) -> Response:
    """Starlette would name only those of the first route that has this path."""
    methods = {
        method
        for router in _ROUTERS
        for route in router.routes
        if route.matches(request.scope)[0] is not Match.NONE
        for method in getattr(route, "methods", ())
    }
    allowed = ", ".join(sorted(methods)) or "GET"
    return problem_response(HTTPException(405, f"this path takes {allowed}", {"Allow": allowed}))
