"""Routes for jobs, their stages and their bounds."""

import json
import logging
from typing import Annotated, Any

from fastapi import Header, Query, Request, Response
from fastapi.responses import StreamingResponse

from lagen.api.events import as_events, follow
from lagen.api.files import (
    OFFERING_RESULTS,
    PICTURES,
    PictureFormat,
    ResultFormat,
    file_response,
    offering,
)
from lagen.api.lanes import heavy, reading, writing
from lagen.api.layouts import layout_file
from lagen.api.records import Batch, Listing
from lagen.api.routing import (
    Cursor,
    Id,
    Json,
    Limit,
    OfGraph,
    OfKind,
    Prefix,
    Store,
    choice,
    new_router,
)
from lagen.errors import InputError
from lagen.formats import writing as export
from lagen.models.paging import DEFAULT_LIMIT
from lagen.worker import service
from lagen.worker.records import Attempt, BoundsReport, Job, JobRequest, Page, Stage, State
from lagen.worker.service.checks import check_shape

router = new_router("jobs")
log = logging.getLogger("lagen")
_LONGEST_WAIT = 60
_EVENTS_TYPE = "text/event-stream"


@router.post("/jobs", status_code=202)
@writing
def submit(
    store: Store,
    response: Response,
    prefix: Prefix,
    request: Json[JobRequest],
    idempotency_key: Annotated[
        str | None, Header(description="A repeated request with this key gets the same job")
    ] = None,
) -> Job:
    """Accept a job. It has succeeded already if an identical request's result could be reused."""
    if idempotency_key is not None:
        if request.get("idempotency_key") not in (None, idempotency_key):
            raise InputError("the header and the body have different idempotency keys")
        request["idempotency_key"] = idempotency_key
    job = _logged(service.submit(store, request), "submitted")
    response.headers["Location"] = f"{prefix}/v1/jobs/{job['id']}"
    return job


@router.post("/batches", status_code=202)
@writing
def submit_batch(store: Store, batch: Json[Batch]) -> Listing[Job]:
    """Accept all of the jobs, or none."""
    check_shape(batch, Batch, "batch")
    accepted = service.submit_batch(store, batch["jobs"])
    return {"items": [_logged(job, "submitted") for job in accepted]}


@router.get("/jobs")
@reading
def list_jobs(
    store: Store,
    graph: OfGraph = None,
    state: State | None = None,
    kind: OfKind = None,
    schedule: Annotated[int | None, Query(description="Only of this schedule")] = None,
    limit: Limit = DEFAULT_LIMIT,
    cursor: Cursor = None,
) -> Page[Job]:
    """List jobs, the newest first."""
    return service.list_jobs(
        store, graph=graph, state=state, kind=kind, schedule=schedule, limit=limit, cursor=cursor
    )


@router.get("/jobs/{id}")
async def get_job(
    store: Store,
    request: Request,
    id: Id,
    wait: Annotated[
        float, Query(ge=0, le=_LONGEST_WAIT, description="Seconds to wait for the job to end")
    ] = 0,
) -> Job:
    job = await reading(service.get_job)(store, id)
    return [later async for later in follow(store, job, request.app.state.is_stopping, wait)][-1]


@router.get(
    "/jobs/{id}/events",
    response_class=StreamingResponse,
    responses={200: {"content": {_EVENTS_TYPE: {}}}},
)
async def watch_job(store: Store, request: Request, id: Id) -> StreamingResponse:
    """Send the job as a server-sent event, now and on every change, until it has ended."""
    job = await reading(service.get_job)(store, id)
    events = as_events(follow(store, job, request.app.state.is_stopping))
    return StreamingResponse(events, headers={"X-Accel-Buffering": "no"}, media_type=_EVENTS_TYPE)


@router.post("/jobs/{id}/cancel")
@writing
def cancel_job(store: Store, id: Id) -> Job:
    """Cancel a job. A running exact job stays running until its best result is stored."""
    return _logged(service.cancel(store, id), "cancel requested")


@router.post("/jobs/{id}/retry", status_code=202)
@writing
def retry_job(store: Store, id: Id) -> Job:
    """Queue a failed or cancelled job, or an exact one with a gap, to go on from its stages."""
    return _logged(service.retry(store, id), "retried")


@router.get("/jobs/{id}/result", **OFFERING_RESULTS)
@heavy
def get_result(store: Store, id: Id, format: ResultFormat = "json") -> Response:
    """Return the job's layout, or say why it has none."""
    return layout_file(store, service.job_layout_id(store, id), format)


@router.get("/jobs/{id}/attempts")
@reading
def list_attempts(store: Store, id: Id) -> Listing[Attempt]:
    return {"items": service.describe_job(store, id)["attempt_log"]}


@router.get("/jobs/{id}/stages")
@reading
def list_stages(store: Store, id: Id) -> Listing[Stage]:
    """List the stages that are stored so far."""
    return {"items": service.describe_job(store, id)["stages"]}


@router.get("/jobs/{id}/stages/{stage}", **offering(export.FORMATS, dict[str, Any]))
@heavy
def get_stage(
    store: Store,
    id: Id,
    stage: str,
    format: Annotated[str, choice(export.FORMATS, "json for the data, else a drawing")] = "json",
) -> Response:
    """Return what a stage decided, or a drawing of it."""
    if format == "json":
        content = json.dumps(service.stage_data(store, id, stage)).encode()
    else:
        content = export.to_bytes(service.stage_drawing(store, id, stage), format)
    return file_response(content, format, f"job-{id}-stage")


@router.get("/jobs/{id}/bounds")
@reading
def list_bounds(store: Store, id: Id) -> Listing[BoundsReport]:
    """List every pair of bounds that an exact job has reported."""
    return {"items": service.bounds_history(store, id)}


@router.get("/jobs/{id}/bounds/chart", **offering(PICTURES))
@heavy
def chart_bounds(store: Store, id: Id, format: PictureFormat = "svg") -> Response:
    return file_response(service.bounds_chart(store, id, format), format, f"job-{id}-bounds")


def _logged(job: Job, event: str) -> Job:
    about = f"{job['kind']} on {job['graph']!r} revision {job['revision']}"
    log.info("job %d: %s; %s, %s", job["id"], event, about, job["state"])
    return job
