"""``lagen schedule``."""

from collections.abc import Sequence
from functools import partial
from typing import Any, cast

import click

from lagen.cli import flags
from lagen.cli.listing import Columns, cell, local_time, print_pages
from lagen.cli.messages import say
from lagen.cli.storage import current_store
from lagen.cli.submit import follow, kind_flags, wait_flag
from lagen.kinds import DEFAULT_KIND, KINDS
from lagen.worker import service
from lagen.worker.records import Schedule, ScheduleChange, ScheduleRequest

_schedule_argument = click.argument("schedule_id", type=int, metavar="SCHEDULE")


@click.group()
def schedule() -> None:
    """Lay a stored graph out again and again. `lagen scheduler` or `lagen serve` must run."""


_timing_flags = flags.together(
    click.option("--cron", metavar="EXPRESSION", help='When to run, such as "0 3 * * *"'),
    click.option("--timezone", metavar="ZONE", help="The zone of --cron [default: UTC]"),
    click.option(
        "--every", type=flags.duration, metavar="TIME", help="An interval: 90s, 15m, 6h, 1d"
    ),
    click.option(
        "--skip-unchanged/--no-skip-unchanged",
        default=None,
        help="Skip a run if the graph has not changed [default: yes, unless --improve]",
    ),
)


@schedule.command()
@click.argument("graph")
@_timing_flags
@kind_flags
def add(graph: str, kind: str | None, options: dict[str, Any], **timing: Any) -> None:
    """Add a schedule for a stored GRAPH, and print its id. Its layouts are --stable by default."""
    request = {"graph": graph, "kind": kind or DEFAULT_KIND, "options": options, **timing}
    request["timezone"] = "UTC" if timing["timezone"] is None else timing["timezone"]
    added = service.add_schedule(current_store(), cast(ScheduleRequest, request))
    print(added["id"])
    say(f"The first run is at {local_time(added['next_run_at'])}.")
    if not any(p["role"] == "scheduler" for p in service.list_processes(current_store())):
        say("lagen: no scheduler is running; start one with `lagen scheduler`")


@schedule.command("list")
@click.option("--graph", metavar="GRAPH", help="Only this graph's schedules")
@flags.listing_flags
def list_(graph: str | None, limit: int | None, as_json: bool) -> None:
    """List schedules."""
    columns: Columns = {
        "schedule": "id",
        "graph": "graph",
        "kind": "kind",
        "when": _timing,
        "next run": lambda item: local_time(item["next_run_at"]) or "paused",
        "last job": "last_job_id",
        "last run": "last_outcome",
        "last success": lambda item: local_time(item["last_success_at"]),
        "options": "options",
    }
    fetch = partial(service.list_schedules, current_store(), graph=graph)
    print_pages(fetch, columns, limit, as_json)


@schedule.command()
@_schedule_argument
@_timing_flags
@click.option("--unset", multiple=True, metavar="OPTION", help="Give this option its default again")
@flags.option_flags(*(kind.options for kind in KINDS.values()))
def edit(schedule_id: int, unset: Sequence[str], options: dict[str, Any], **timing: Any) -> None:
    """Change a SCHEDULE's timing or options. What is not given stays."""
    cleared = {name.lstrip("-").replace("-", "_"): None for name in unset}
    change = cast(ScheduleChange, {"options": cleared | options, **timing})
    edited = service.edit_schedule(current_store(), schedule_id, change)
    if edited["next_run_at"] is not None:
        say(f"The next run is at {local_time(edited['next_run_at'])}.")


@schedule.command()
@_schedule_argument
@wait_flag
def run(schedule_id: int, wait: bool) -> None:
    """Submit a SCHEDULE's job now, and print its id. The next regular run stays as it is."""
    follow([service.run_schedule(current_store(), schedule_id)], wait)


@schedule.command()
@_schedule_argument
def pause(schedule_id: int) -> None:
    """Stop a SCHEDULE from running until it is resumed."""
    service.pause_schedule(current_store(), schedule_id)


@schedule.command()
@_schedule_argument
def resume(schedule_id: int) -> None:
    """Let a paused SCHEDULE go on with its next regular run."""
    service.resume_schedule(current_store(), schedule_id)


@schedule.command()
@_schedule_argument
def remove(schedule_id: int) -> None:
    """Delete a SCHEDULE. Its jobs and layouts stay."""
    service.remove_schedule(current_store(), schedule_id)


def _timing(item: Schedule) -> str:
    return (
        f"{item['cron']} {item['timezone']}" if item["cron"] else f"every {cell(item['every'])} s"
    )
