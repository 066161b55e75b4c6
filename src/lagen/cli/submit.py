"""``lagen submit`` and ``lagen retry``."""

import time
from collections.abc import Sequence
from typing import Any

import click

from lagen.cli import flags
from lagen.cli.files import graph_name, read_graph
from lagen.cli.messages import say, warn
from lagen.cli.progress import ProgressBar
from lagen.cli.storage import current_store, failure_of
from lagen.errors import CancelledError, InputError
from lagen.kinds import DEFAULT_KIND, KINDS
from lagen.models.errors import UnavailableError
from lagen.worker import service
from lagen.worker.jobs.lifecycle import JobManager
from lagen.worker.jobs.planning import checked_options
from lagen.worker.records import ACTIVE_STATES, Job, JobRequest
from lagen.worker.settings import Settings

_OUTAGE_SECONDS = 60

kind_flags = flags.together(
    click.option(
        "--kind", type=click.Choice(list(KINDS)), help=f"The job's kind [default: {DEFAULT_KIND}]"
    ),
    flags.option_flags(*(kind.options for kind in KINDS.values())),
)
wait_flag = click.option("--wait", is_flag=True, help="Return when the job has ended")


@click.command()
@click.argument("files", nargs=-1, metavar="[FILE]...")
@flags.name_flag
@flags.revision_flag
@wait_flag
@flags.fresh_flag
@click.option("--key", metavar="TEXT", help="Give the same job again when this key is repeated")
@click.option("--from-job", type=int, metavar="JOB", help="Go on from this job's stored stages")
@click.option("--from-stage", metavar="STAGE", help="The last stage to take [default: all]")
@flags.from_layout_flag
@kind_flags
@flags.reader_flags
def submit(
    files: Sequence[str],
    name: str | None,
    revision: int | None,
    wait: bool,
    fresh: bool,
    key: str | None,
    from_job: int | None,
    from_stage: str | None,
    from_layout: int | None,
    kind: str | None,
    options: dict[str, Any],
    reading: dict[str, Any],
) -> None:
    """Queue a job for each FILE, and print their ids.

    Without a FILE, the job is for the stored graph --name, or for the graph of --from-job. Only
    the options of the job's kind may be given.
    """
    if files and (revision, from_job, from_stage) != (None, None, None):
        raise click.UsageError("--revision, --from-job and --from-stage go without a FILE")
    if not files and name is None and from_job is None:
        raise click.UsageError("give a FILE, the --name of a stored graph, or --from-job")
    if key is not None and len(files) > 1:
        raise click.UsageError("--key is for one job")
    common = JobRequest(kind=kind, options=options, reuse=not fresh, idempotency_key=key)
    common["from_layout"] = from_layout
    if files:
        checked_options(kind or DEFAULT_KIND, options, Settings.from_environment())
        requests = [common | upload for upload in _uploaded(files, name, reading)]
    else:
        place = JobRequest(graph=name, revision=revision, from_job=from_job, from_stage=from_stage)
        requests = [common | place]
    follow(service.submit_batch(current_store(), requests), wait)


@click.command()
@click.argument("job", type=int)
@wait_flag
def retry(job: int, wait: bool) -> None:
    """Queue a failed or cancelled JOB again, or an exact one that has not proved its result.

    It goes on from its stored stages.
    """
    JobManager(current_store()).expire_leases()
    follow([service.retry(current_store(), job)], wait)


def wait_for(job_id: int) -> Job:
    """Wait for a job's end with a progress bar. A restart of the database is sat out."""
    store, last_seen = current_store(), time.monotonic()

    def watch(job: Job) -> None:
        nonlocal last_seen
        last_seen, bounds = time.monotonic(), job["bounds"]
        gap = bounds and (bounds["lower"], bounds["upper"])
        bar.show(job["phase"] or job["state"], job["progress"], gap)

    with ProgressBar() as bar:
        while True:
            try:
                job = service.wait(store, job_id, timeout=1, watch=watch)
                if job["state"] not in ACTIVE_STATES:
                    return job
                JobManager(store).expire_leases()
            except UnavailableError:
                if time.monotonic() - last_seen > _OUTAGE_SECONDS:
                    raise
                time.sleep(1)
            except KeyboardInterrupt:
                raise CancelledError(
                    f"job {job_id} goes on; `lagen cancel {job_id}` ends it"
                ) from None


def advise_on_workers(jobs: Sequence[Job]) -> None:
    needed = {job["queue"] for job in jobs if job["state"] == "queued"}
    slots = service.total_slots(service.list_processes(current_store()) if needed else [])
    if not all(slots[queue] for queue in needed):
        say("lagen: no worker is running for this job; start one with `lagen worker`")


def _uploaded(files: Sequence[str], name: str | None, reading: dict[str, Any]) -> list[JobRequest]:
    """Store the files' graphs, but none of them if one is bad."""
    graphs, errors = [], []
    for file in files:
        try:
            graphs.append((graph_name(file) if name is None else name, read_graph(file, reading)))
        except InputError as error:
            if len(files) == 1:
                raise
            say(f"lagen: {error}")
            errors.append(error)
    if errors:
        raise InputError(f"{len(errors)} of {len(files)} files are bad; nothing was submitted")
    stored = [service.add_revision(current_store(), *named) for named in graphs]
    return [{"graph": entry["graph"], "revision": entry["revision"]} for entry in stored]


def follow(jobs: Sequence[Job], wait: bool) -> None:
    for job in jobs:
        print(job["id"], flush=True)
    advise_on_workers(jobs)
    failures = []
    for job in (wait_for(job["id"]) for job in jobs) if wait else ():
        for note in job["warnings"]:
            warn(f"{job['graph']}: {note}")
        if job["state"] != "succeeded":
            failures.append(failure_of(job))
    for failure in failures[:-1]:
        say(f"lagen: {failure}")
    if failures:
        raise failures[-1]
