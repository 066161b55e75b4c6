"""Routes for schedules."""

from fastapi import Response

from lagen.api.lanes import reading, writing
from lagen.api.routing import Cursor, Id, Json, Limit, OfGraph, Prefix, Store, new_router
from lagen.models.paging import DEFAULT_LIMIT
from lagen.worker import service
from lagen.worker.records import Job, Page, Schedule, ScheduleChange, ScheduleRequest

router = new_router("schedules")


@router.post("/schedules", status_code=201)
@writing
def add_schedule(
    store: Store, response: Response, prefix: Prefix, request: Json[ScheduleRequest]
) -> Schedule:
    """Add a schedule. By default it is stable, and skips an unchanged graph unless it improves."""
    schedule = service.add_schedule(store, request)
    response.headers["Location"] = f"{prefix}/v1/schedules/{schedule['id']}"
    return schedule


@router.get("/schedules")
@reading
def list_schedules(
    store: Store, graph: OfGraph = None, limit: Limit = DEFAULT_LIMIT, cursor: Cursor = None
) -> Page[Schedule]:
    return service.list_schedules(store, graph=graph, limit=limit, cursor=cursor)


@router.get("/schedules/{id}")
@reading
def get_schedule(store: Store, id: Id) -> Schedule:
    return service.get_schedule(store, id)


@router.patch("/schedules/{id}")
@writing
def edit_schedule(store: Store, id: Id, change: Json[ScheduleChange]) -> Schedule:
    """Change what is given. Options are merged, and one that is null goes back to its default."""
    return service.edit_schedule(store, id, change)


@router.post("/schedules/{id}/run", status_code=202)
@writing
def run_schedule(store: Store, id: Id) -> Job:
    """Submit its job now, even if it is paused. The next regular run stays as it is."""
    return service.run_schedule(store, id)


@router.post("/schedules/{id}/pause")
@writing
def pause_schedule(store: Store, id: Id) -> Schedule:
    return service.pause_schedule(store, id)


@router.post("/schedules/{id}/resume")
@writing
def resume_schedule(store: Store, id: Id) -> Schedule:
    """Go on with the next regular run. Those that fell into the pause are not made up for."""
    return service.resume_schedule(store, id)


@router.delete("/schedules/{id}", status_code=204)
@writing
def remove_schedule(store: Store, id: Id) -> None:
    service.remove_schedule(store, id)
