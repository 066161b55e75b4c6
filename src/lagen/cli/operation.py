"""The commands that run the service: worker, scheduler, db, health and compile."""

import logging
import os
import socket
import time

import click

from lagen.cli.messages import say, start_logging
from lagen.cli.storage import current_store
from lagen.errors import LagenError
from lagen.migrations import schema
from lagen.worker import service
from lagen.worker.processes.shutdown import noticing_shutdown

_MOST_DEFAULT_PROCESSES = 4
_STOP_SECONDS = 9
# Given by `lagen serve`, whose helpers must not outlive it.
_parent_flag = click.option("--parent", type=int, hidden=True)


@click.command()
@click.option(
    "--concurrency",
    type=click.IntRange(0, 256),
    metavar="N",
    help=f"Processes for quick jobs; large ones get half as many more "
    f"[default: one a core, at most {_MOST_DEFAULT_PROCESSES}]",
)
@click.option(
    "--long-concurrency",
    type=click.IntRange(0, 256),
    default=1,
    metavar="N",
    help="Further processes, for exact jobs [default: 1]",
)
@_parent_flag
def worker(concurrency: int | None, long_concurrency: int, parent: int | None) -> None:
    """Run queued jobs until Ctrl-C or SIGTERM, which hands running jobs back to the queue."""
    if concurrency is None:
        concurrency = min(os.cpu_count() or 1, _MOST_DEFAULT_PROCESSES)
    if not concurrency + long_concurrency:
        raise click.UsageError("a worker needs at least one process")
    start_logging()
    with noticing_shutdown(parent, _STOP_SECONDS) as shutdown:
        from lagen.worker.jobs.computing import AbandonedError
        from lagen.worker.processes.supervisor import Supervisor

        try:
            Supervisor(current_store(), concurrency, long_concurrency, shutdown).run()
        except AbandonedError:
            # The compiler's thread is still at work, and cannot be stopped.
            os._exit(0)
    logging.getLogger("lagen").info("worker stopped")


@click.command()
@_parent_flag
def scheduler(parent: int | None) -> None:
    """Submit the schedules' jobs when they are due, and apply retention rules.

    Any number of schedulers may run.
    """
    start_logging()
    with noticing_shutdown(parent, _STOP_SECONDS) as shutdown:
        from lagen.worker.processes.scheduler import run_scheduler

        run_scheduler(current_store(), shutdown)


@click.group()
def db() -> None:
    """Look after the database."""


@db.command()
def upgrade() -> None:
    """Create the tables, or bring them up to this version of Lagen."""
    with service.open_store(check=False) as store:
        schema.upgrade(store.database)
        say(f"The database {store.database.name} is up to date.")


@click.command()
@click.argument("role", type=click.Choice(["worker", "scheduler"]), required=False)
def health(role: str | None) -> None:
    """Exit with 0 if database and broker answer, and the named process is alive on this host."""
    store = current_store()
    service.check_database(store)
    service.check_broker(store)
    here = socket.gethostname()
    if role and not any(
        (p["role"], p["host"]) == (role, here) for p in service.list_processes(store)
    ):
        raise LagenError(f"no {role} is running on {here}")
    print("ok")


@click.command("compile")
def compile_kernels() -> None:
    """Compile the kernels of every kind of job into the cache, so that no job has to."""
    from lagen.worker.jobs.warm_up import compile_kinds

    began = time.monotonic()
    for name in compile_kinds():
        say(f"{name}: ready after {time.monotonic() - began:.0f} s")
