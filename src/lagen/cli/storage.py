"""The store, as commands use it."""

from functools import cache, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

import click

from lagen.cli.messages import warn
from lagen.errors import InputError, LagenError
from lagen.worker.records import Job

if TYPE_CHECKING:
    from sqlalchemy import URL

    from lagen.models.database import Database
    from lagen.worker.store import Store


def current_store() -> "Store":
    """Return the running command's store, which is opened on first use and closed at the end."""
    from lagen.worker.store import open_store

    context = click.get_current_context().find_root()
    if "store" not in context.meta:
        _report_logged_warnings()
        context.meta["store"] = context.with_resource(open_store(make_database=_database))
    store: Store = context.meta["store"]
    return store


def _database(url: "str | URL", idle_seconds: float) -> "Database":
    """SQLite's, though closed, keeps its compiled statements for this process's next command."""
    from lagen.models.database import Database

    if not str(url).startswith("sqlite"):
        return Database(url, idle_seconds)
    try:
        return _sqlite(url, Path.cwd())
    except FileNotFoundError:
        return Database(url)


@lru_cache(maxsize=4)
def _sqlite(url: "str | URL", relative_to: Path) -> "Database":
    from lagen.models.database import Database

    return Database(url)


def failure_of(job: Job) -> LagenError:
    """Return the error that a command ends with when its job did not succeed."""
    if job["state"] == "cancelled":
        return LagenError(f"job {job['id']} was cancelled")
    cause = job["error"] or f"job {job['id']} was taken from this process"
    return InputError(cause) if job["bad_input"] else LagenError(f"job {job['id']} failed: {cause}")


@cache
def _report_logged_warnings() -> None:
    import logging

    class Handler(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            warn(record.getMessage())

    logging.lastResort = Handler(logging.WARNING)
