"""Checking and upgrading the database's tables."""

import logging
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from sqlalchemy import Connection, exc, inspect

from lagen.migrations import HEAD
from lagen.models.database import NOT_PERMITTED, Database, sql_state
from lagen.models.errors import SchemaError, UnavailableError
from lagen.models.tables import metadata

if TYPE_CHECKING:
    from alembic.config import Config

_UPGRADE_LOCK = int.from_bytes(b"lagen")
_RIVAL_SECONDS = 60


def ensure_current(database: Database) -> None:
    """Upgrade SQLite if it is behind. PostgreSQL is shared, so there an operator has to."""
    with database.connect() as connection:
        found = _version(database, connection)
    if found == HEAD:
        return
    if not database.is_sqlite:
        state = "has no tables yet" if found is None else "is from an earlier version"
        raise SchemaError(f"the database {database.name} {state}; run `lagen db upgrade`")
    upgrade(database)


def upgrade(database: Database) -> None:
    """Run the missing migrations in one transaction. Several processes may try at once."""
    from alembic import command

    if database.is_sqlite:
        _use_write_ahead_log(database)
    try:
        with migrating(database) as connection:
            if (found := _version(database, connection)) not in (None, HEAD) and database.is_sqlite:
                _copy_file(database, f"{database.url.database}.{found}.bak")
            command.upgrade(alembic_config(connection), "head")
    except UnavailableError as error:
        if sql_state(error.__cause__) != NOT_PERMITTED:
            raise
        raise SchemaError(f"{error}; run `lagen db upgrade` as the database's owner") from None


@contextmanager
def migrating(database: Database) -> Iterator[Connection]:
    """Lend the one transaction in which tables may be changed.

    On SQLite, Alembic changes a table by copying it and dropping the old one. With foreign keys on,
    that would delete every row that refers to it. They can be switched only outside a transaction.
    """
    if not database.is_sqlite:
        with database.transaction(slow=True) as connection:
            connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_UPGRADE_LOCK})")
            yield connection
        return
    with database.connect() as connection:
        try:
            connection.exec_driver_sql("PRAGMA foreign_keys = OFF")
            database.begin(connection)
            counters = _id_counters(connection)
            yield connection
            _restore_id_counters(connection, counters)
            if orphan := connection.exec_driver_sql("PRAGMA foreign_key_check").first():
                cause = f"a row of {orphan[0]} refers to none of {orphan[2]}"
                raise SchemaError(f"the database {database.name} was not upgraded, since {cause}")
            connection.commit()
        finally:
            # It must not go back to the pool without foreign keys. Closing rolls back.
            connection.invalidate()


def alembic_config(connection: Connection) -> "Config":
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", "lagen.migrations:.")
    return config


def _version(database: Database, connection: Connection) -> str | None:
    """Return the last migration that has run. Refuse a database that this version cannot use."""
    present = set(inspect(connection).get_table_names())
    is_ours = {"alembic_version", "graphs", "placements"} <= present
    if not is_ours and (taken := present & {"alembic_version", *metadata.tables}):
        raise SchemaError(
            f"the database {database.name} has another application's table {min(taken)}; "
            "give Lagen a database or a schema of its own"
        )
    if not is_ours:
        return None
    found = connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar_one()
    if found > HEAD:
        raise SchemaError(f"the database {database.name} is from a later version; upgrade Lagen")
    return str(found)


def _copy_file(database: Database, target: str) -> None:
    """Copy through SQLite, which includes the write-ahead log. The caller holds the write lock."""
    source, draft = Path(database.url.database or ""), Path(f"{target}.part")
    try:
        draft.unlink(missing_ok=True)
        draft.touch(source.stat().st_mode & 0o777)
        with closing(sqlite3.connect(source)) as old, closing(sqlite3.connect(draft)) as copy:
            old.backup(copy)
        draft.replace(target)
    except (OSError, sqlite3.Error) as error:
        with suppress(OSError):
            draft.unlink()
        raise SchemaError(f"cannot copy the database to {target} to upgrade it: {error}") from None
    logging.getLogger("lagen").warning("upgrading the database; the old one is kept as %s", target)


def _id_counters(connection: Connection) -> dict[str, int]:
    if not inspect(connection).has_table("sqlite_sequence"):
        return {}
    return {
        row.name: row.seq for row in connection.exec_driver_sql("SELECT * FROM sqlite_sequence")
    }


def _restore_id_counters(connection: Connection, counters: dict[str, int]) -> None:
    """A copied table counts on from its highest row, and would give deleted rows' ids again."""
    present = _id_counters(connection)
    for table, last in counters.items():
        if present.get(table, 0) < last:
            connection.exec_driver_sql("DELETE FROM sqlite_sequence WHERE name = ?", (table,))
            connection.exec_driver_sql("INSERT INTO sqlite_sequence VALUES (?, ?)", (table, last))


def _use_write_ahead_log(database: Database) -> None:
    """SQLite does not wait for a rival that changes the journal mode too, but fails at once."""
    deadline = time.monotonic() + _RIVAL_SECONDS
    with database.connect() as connection:
        while True:
            try:
                connection.exec_driver_sql("PRAGMA journal_mode = WAL").close()
                return
            except exc.OperationalError as error:
                if "locked" not in str(error.orig) or time.monotonic() > deadline:
                    raise
                time.sleep(0.05)
