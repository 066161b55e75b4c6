"""Checking and upgrading the database's tables."""

import time
from typing import TYPE_CHECKING

from sqlalchemy import Connection, exc, inspect

from lagen.migrations import HEAD
from lagen.models.database import Database
from lagen.models.errors import SchemaError

if TYPE_CHECKING:
    from alembic.config import Config

_UPGRADE_LOCK = int.from_bytes(b"lagen")
_RIVAL_SECONDS = 60


def ensure_current(database: Database) -> None:
    """Upgrade SQLite if it is behind. PostgreSQL is shared, so there an operator has to."""
    with database.connect() as connection:
        found = _version(connection)
    if found == HEAD:
        return
    if not database.is_sqlite:
        _refuse_newer(database, found)
        state = "has no tables yet" if found is None else "is from an earlier version"
        raise SchemaError(f"the database {database.name} {state}; run `lagen db upgrade`")
    upgrade(database)


def upgrade(database: Database) -> None:
    """Run the missing migrations in one transaction. Several processes may try at once."""
    from alembic import command

    if database.is_sqlite:
        _use_write_ahead_log(database)
    with database.transaction() as connection:
        if not database.is_sqlite:
            connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_UPGRADE_LOCK})")
        _refuse_newer(database, _version(connection))
        command.upgrade(alembic_config(connection), "head")


def alembic_config(connection: Connection) -> "Config":
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", "lagen.migrations:.")
    return config


def _version(connection: Connection) -> str | None:
    if not inspect(connection).has_table("alembic_version"):
        return None
    return connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()


def _refuse_newer(database: Database, found: str | None) -> None:
    if found is not None and found > HEAD:
        raise SchemaError(f"the database {database.name} is from a later version; upgrade Lagen")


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
