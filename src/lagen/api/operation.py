"""Routes about the service itself: health, readiness, metrics, and what it offers."""

from dataclasses import fields
from typing import Any, get_origin

from fastapi import APIRouter, Request
from fastapi.responses import PlainTextResponse
from prometheus_client import generate_latest

from lagen.api.bodies import LARGEST_JSON
from lagen.api.lanes import reading
from lagen.api.metrics import broker_answers
from lagen.api.records import About, Health, KindInfo, Option, Readiness, Status
from lagen.api.routing import Store, new_router
from lagen.formats import writing as export
from lagen.formats.options import ReadOptions
from lagen.kinds import KINDS, Kind
from lagen.model.limits import LIMITS, limit
from lagen.model.options import OptionSet, Size, Texts
from lagen.worker import service
from lagen.worker.jobs.option_types import choices_of, option_types

router = new_router("operation")
probes = APIRouter(tags=["operation"])
_TYPES: dict[Any, Any] = {
    bool: "boolean",
    int: "integer",
    float: "number",
    str: "text",
    Size: "size",
    Texts: "texts",
}


@probes.get("/healthz")
async def health() -> Health:
    """Answer as long as the process is alive."""
    return {"status": "ok"}


@probes.get("/readyz")
@reading
def readiness(store: Store) -> Readiness:
    """Answer 503 unless the database works. Without the broker, jobs are still accepted."""
    service.check_database(store)
    return {"status": "ok", "broker": "ok" if broker_answers(store) else "unavailable"}


@probes.get("/metrics", response_class=PlainTextResponse)
@reading
def metrics(request: Request) -> PlainTextResponse:
    """Return metrics in Prometheus's text format."""
    text = generate_latest(request.app.state.metrics.registry)
    return PlainTextResponse(text, media_type="text/plain; version=0.0.4")


@router.get("/status")
@reading
def status(store: Store) -> Status:
    """Count what is stored and queued, and list the workers and schedulers that are alive."""
    return {**service.figures(store), "processes": service.list_processes(store)}


@router.get("/about")
async def about(store: Store, request: Request) -> About:
    """List the kinds of job with their options, the formats, the limits and the caller's scope."""
    settings = store.settings
    return {
        "version": request.app.version,
        "scope": request.state.scope,
        "needs_token": request.app.state.exposure.needs_token,
        "kinds": [_describe_kind(name, kind) for name, kind in KINDS.items()],
        "read_options": _describe_options(ReadOptions),
        "output_formats": list(export.FORMATS),
        "limits": {name: limit(name) for name in LIMITS}
        | {"json_bytes": LARGEST_JSON, "queued": settings.max_queued}
        | {"seconds": settings.max_seconds, "picture_nodes": settings.max_picture_nodes},
    }


def _describe_kind(name: str, kind: Kind) -> KindInfo:
    options = _describe_options(kind.options)
    return {"name": name, "exact": kind.exact, "stages": list(kind.stages), "options": options}


def _describe_options(options: type[OptionSet]) -> list[Option]:
    hints = option_types(options)
    return [
        {
            "name": field.name,
            "type": _type_name(hints[field.name]),
            "choices": list(choices_of(hints[field.name])),
            "default": field.default,
            "help": field.metadata["help"],
        }
        for field in fields(options)
    ]


def _type_name(hint: Any) -> Any:
    if choices_of(hint):
        return "text"
    return _TYPES.get(hint) or ("pair" if get_origin(hint) is tuple else "json")
