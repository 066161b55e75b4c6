"""``lagen status``, ``jobs``, ``result`` and ``cancel``."""

from functools import partial
from typing import get_args

import click

from lagen.cli import flags
from lagen.cli.files import (
    PICTURE_FORMATS,
    RESULT_FORMATS,
    output_format,
    write_bytes,
    write_json,
    write_result,
)
from lagen.cli.listing import Columns, created, local_time, print_fields, print_items, print_pages
from lagen.cli.messages import say
from lagen.cli.storage import current_store
from lagen.cli.submit import advise_on_workers, wait_flag, wait_for
from lagen.errors import LagenError
from lagen.kinds import KINDS
from lagen.models.errors import ConflictError
from lagen.worker import service
from lagen.worker.jobs.lifecycle import JobManager
from lagen.worker.records import Figures, Job, JobDetail, State

_CANCEL_SECONDS = 5


def _layout_cell(job: Job) -> object:
    return "deleted" if job["layout_deleted"] else job["layout_id"]


_COLUMNS: Columns = {
    "job": "id",
    "state": "state",
    "kind": "kind",
    "graph": "graph",
    "revision": "revision",
    "attempts": "attempts",
    "layout": _layout_cell,
    "submitted": created,
}


@click.command()
@click.argument("job", type=int, required=False)
@wait_flag
@flags.json_flag
def status(job: int | None, wait: bool, as_json: bool) -> None:
    """Show a JOB with its stages and attempts. Without one, show how busy the service is."""
    store = _swept_store()
    if job is None:
        return (write_json if as_json else _print_figures)(service.figures(store))
    advise_on_workers([service.get_job(store, job)])
    if wait:
        wait_for(job)
    return (write_json if as_json else _print_job)(service.describe_job(store, job))


@click.command()
@click.option("--graph", metavar="GRAPH", help="Only this graph's jobs")
@click.option("--state", type=click.Choice(get_args(State)), help="Only jobs in this state")
@click.option("--kind", type=click.Choice(list(KINDS)), help="Only jobs of this kind")
@click.option("--schedule", type=int, metavar="ID", help="Only this schedule's jobs")
@flags.listing_flags
def jobs(limit: int | None, as_json: bool, **filters: object) -> None:
    """List jobs, the newest first."""
    fetch = partial(service.list_jobs, _swept_store(), **filters)  # type: ignore[arg-type]
    print_pages(fetch, _COLUMNS, limit, as_json)


@click.command()
@click.argument("job", type=int)
@flags.output_flags(RESULT_FORMATS)
@click.option("--stage", metavar="STAGE", help="Write this stage: as data in JSON, else drawn")
@click.option("--bounds", is_flag=True, help="Write an exact job's bounds: as JSON, or as a chart")
@wait_flag
def result(
    job: int, output: str | None, to: str | None, stage: str | None, bounds: bool, wait: bool
) -> None:
    """Write the result of a JOB, one of its stages, or its bounds over time."""
    if bounds and stage is not None:
        raise click.UsageError("give either --stage or --bounds")
    format = output_format(output, to, ("json", *PICTURE_FORMATS) if bounds else RESULT_FORMATS)
    store = _swept_store()
    if wait:
        wait_for(job)
    if bounds and format == "json":
        write_json(service.bounds_history(store, job), output)
    elif bounds:
        write_bytes(service.bounds_chart(store, job, format), output)
    elif stage is None:
        write_bytes(service.layout_bytes(store, _layout_of(store, job), format), output)
    elif format == "json":
        write_json(service.stage_data(store, job, stage), output)
    else:
        write_result(service.stage_drawing(store, job, stage), output, format)


@click.command()
@click.argument("job", type=int)
def cancel(job: int) -> None:
    """Cancel a JOB. An exact job keeps the best result that it has found."""
    store = _swept_store()
    service.cancel(store, job)
    ended = service.wait(store, job, timeout=_CANCEL_SECONDS)
    say(f"job {job}: {'stopping' if ended['state'] == 'running' else ended['state']}")


def _layout_of(store: service.Store, job: int) -> int:
    try:
        return service.job_layout_id(store, job)
    except ConflictError as error:
        # Asking too early, or for a job that failed, is not bad input.
        raise LagenError(str(error)) from None


def _swept_store() -> service.Store:
    """Without a worker to sweep, a killed command's job would be shown as running for ever."""
    store = current_store()
    JobManager(store).expire_leases()
    return store


def _print_job(job: JobDetail) -> None:
    is_running = job["state"] == "running"
    print_fields(
        {
            "job": job["id"],
            "state": job["state"] + (", with a stored result reused" if job["reused"] else ""),
            "progress": f"{job['progress']:.0%} {job['phase'] or ''}" if is_running else None,
            "error": job["error"],
            "warnings": job["warnings"],
            "graph": f"{job['graph']}, revision {job['revision']}",
            "kind": job["kind"],
            "options": job["options"],
            "from": job["from_job"] and f"stage {job['from_stage']} of job {job['from_job']}",
            "bounds": job["bounds"],
            "layout": _layout_cell(job),
            "submitted": created(job),
            "ended": local_time(job["finished_at"]),
        }
    )
    if job["stages"]:
        print()
        print_items(job["stages"], {"stage": "name", "seconds": "seconds", "attempt": "attempt"})
    if job["attempt_log"]:
        print()
        columns: Columns = {"attempt": "number", "worker": "worker", "outcome": "outcome"}
        print_items(job["attempt_log"], columns)


def _print_figures(figures: Figures) -> None:
    queues = {f"{name} queue": queue for name, queue in figures["queues"].items()}
    print_fields({name: value for name, value in figures.items() if name != "queues"} | queues)
