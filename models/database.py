"""Connections and transactions."""

import math
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import Any

from sqlalchemy import (
    ARRAY,
    URL,
    ColumnElement,
    Connection,
    Dialect,
    Insert,
    Table,
    Text,
    any_,
    cast,
    create_engine,
    event,
    exc,
    func,
    literal,
    make_url,
    select,
)

from lagen.errors import InputError
from lagen.models.errors import UnavailableError

_DRIVERS = {
    "sqlite": "sqlite",
    "postgresql": "postgresql+psycopg",
    "postgres": "postgresql+psycopg",
}
_SQLITE_WAIT_SECONDS = 300
_SQLITE_CACHE_KILOBYTES = 16_000
_ROWS_AT_ONCE = 4096
_CONNECT_SECONDS = 5
_OLDEST_SQLITE = (3, 35)  # It has RETURNING.
_READ_ONLY, NOT_PERMITTED = "25006", "42501"


class Database:
    """A pool of connections to SQLite or PostgreSQL, shared by threads but not across a fork.

    PostgreSQL and this process each give up on the other after ``idle_seconds`` of silence.
    """

    def __init__(self, url: str | URL, idle_seconds: float = 60) -> None:
        self.url = _checked(url)
        self.is_sqlite = self.url.drivername == "sqlite"
        if self.is_sqlite:
            arguments: dict[str, Any] = {"timeout": _SQLITE_WAIT_SECONDS}
        else:
            arguments = {"connect_timeout": _CONNECT_SECONDS, "client_encoding": "utf8"}
        self._engine = create_engine(
            self.url,
            isolation_level="AUTOCOMMIT",
            connect_args={k: v for k, v in arguments.items() if k not in self.url.query},
            hide_parameters=True,
        )
        self.dialect = self._engine.dialect
        if self.is_sqlite:
            # SQLite waits for the write lock only if it is asked for before anything is read.
            self._begin = "BEGIN IMMEDIATE"
            event.listen(self._engine, "connect", _prepare_sqlite)
        else:
            from lagen.models import postgres

            # A process that is paused inside a transaction must not keep its locks for ever.
            # The settings are the transaction's, since PgBouncer may lend it any session.
            self._begin = (
                "BEGIN ISOLATION LEVEL READ COMMITTED; "
                f"SET LOCAL idle_in_transaction_session_timeout = {round(idle_seconds * 1000)}"
            )
            postgres.watch(self._engine, idle_seconds)

    @property
    def name(self) -> str:
        """Where the database is, without a password."""
        url = self.url
        return URL.create(
            url.get_backend_name(), url.username, None, url.host, url.port, url.database
        ).render_as_string()

    @contextmanager
    def connect(self) -> Iterator[Connection]:
        """Lend a connection on which each statement commits by itself."""
        try:
            with self._engine.connect() as connection:
                yield connection
        except exc.TimeoutError as error:
            raise UnavailableError(f"all connections to {self.name} are busy") from error
        except (exc.DBAPIError, self.dialect.loaded_dbapi.Error) as error:
            original = getattr(error, "orig", error)
            if not self._is_outage(error, original):
                raise
            if sql_state(error) == _READ_ONLY:
                # After a failover, the same address may lead to the new primary.
                self.close()
            cause = str(original).strip().partition("\n")[0]
            raise UnavailableError(f"cannot use the database {self.name}: {cause}") from error

    @contextmanager
    def connect_for_drafts(self) -> Iterator[Connection]:
        """Like ``connect``, for what can be made again: a power cut may undo the last commits."""
        with self.connect() as connection:
            if not self.is_sqlite:
                yield connection
                return
            # With a write-ahead log this cannot damage the file, and spares waiting for the disk.
            driver: Any = connection.connection.driver_connection
            driver.execute("PRAGMA synchronous = NORMAL")
            try:
                yield connection
            finally:
                driver.execute("PRAGMA synchronous = FULL")

    @contextmanager
    def transaction(self, *, slow: bool = False) -> Iterator[Connection]:
        """Lend a connection whose statements commit together. ``slow`` ones may take any time."""
        with self.connect() as connection:
            self.begin(connection, slow=slow)
            yield connection
            connection.commit()

    def begin(self, connection: Connection, *, slow: bool = False) -> None:
        connection.exec_driver_sql(self._begin)
        if slow and not self.is_sqlite:
            driver: Any = connection.connection.driver_connection
            driver.silence = math.inf

    def check_writable(self) -> None:
        if self.is_sqlite:
            return
        with self.connect() as connection:
            answer = connection.exec_driver_sql("SHOW transaction_read_only").scalar()
        if answer == "on":
            self.close()
            raise UnavailableError(f"cannot use the database {self.name}: it is read-only")

    def close(self) -> None:
        """Close the pooled connections. Later use opens new ones."""
        self._engine.dispose()

    def _is_outage(self, error: Exception, original: Exception) -> bool:
        """Tell a database that is away, full, locked or damaged from a statement that is wrong."""
        return (
            isinstance(original, self.dialect.loaded_dbapi.OperationalError)
            or getattr(error, "connection_invalidated", False)
            or type(original) is sqlite3.DatabaseError
            or sql_state(error) in (_READ_ONLY, NOT_PERMITTED)
        )


def sql_state(error: BaseException | None) -> str | None:
    """Return PostgreSQL's code for an error."""
    return getattr(getattr(error, "orig", error), "sqlstate", None)


def upsert(dialect: Dialect, table: Table) -> Any:
    """Return an INSERT that offers ``on_conflict_do_update`` and ``on_conflict_do_nothing``."""
    statement: Insert
    if dialect.name == "sqlite":
        from sqlalchemy.dialects import sqlite

        statement = sqlite.insert(table)
    else:
        from sqlalchemy.dialects import postgresql

        statement = postgresql.insert(table)
    return statement


def insert_rows(connection: Connection, table: Table, rows: Iterable[Sequence[Any]]) -> None:
    """Insert numbers and text, in the order of the table's columns, by the driver's fastest way."""
    quoted = [f'"{column.name}"' for column in table.columns]
    driver: Any = connection.connection.driver_connection
    if connection.dialect.name == "sqlite":
        remaining = iter(rows)
        while batch := list(islice(remaining, _ROWS_AT_ONCE)):
            # The driver takes longer over a None than over the rest of its row.
            columns = zip(quoted, zip(*batch, strict=True), strict=True)
            used = {name: cells for name, cells in columns if cells.count(None) < len(batch)}
            names, marks = ", ".join(used), ", ".join("?" * len(used))
            statement = f"INSERT INTO {table.name} ({names}) VALUES ({marks})"
            driver.executemany(statement, zip(*used.values(), strict=True))
        return
    names = ", ".join(quoted)
    with driver.cursor() as cursor, cursor.copy(f"COPY {table.name} ({names}) FROM STDIN") as copy:
        for row in rows:
            copy.write_row(row)


def is_among(
    connection: Connection, column: ColumnElement[int], numbers: Sequence[int]
) -> ColumnElement[bool]:
    """Return ``column IN numbers`` with one parameter, so that the list may have any length."""
    listed = ",".join(map(str, numbers))
    if connection.dialect.name == "sqlite":
        return column.in_(select(func.json_each(f"[{listed}]").table_valued("value").c.value))
    return column == any_(cast(literal(f"{{{listed}}}", Text), ARRAY(column.type)))


def _prepare_sqlite(connection: sqlite3.Connection, _: object) -> None:
    connection.execute("PRAGMA foreign_keys = ON")
    # With less, the indexes of a large graph's edges are written over and over as they grow.
    connection.execute(f"PRAGMA cache_size = -{_SQLITE_CACHE_KILOBYTES}")


def _checked(text: str | URL) -> URL:
    try:
        url = make_url(text)
        url = url.set(drivername=_DRIVERS[url.get_backend_name()])
    except (exc.ArgumentError, ValueError, KeyError):
        raise InputError(
            "LAGEN_DATABASE_URL must look like postgresql://USER@HOST/NAME or sqlite:///FILE"
        ) from None
    if url.drivername == "sqlite" and url.database in (None, "", ":memory:"):
        raise InputError("LAGEN_DATABASE_URL must name a file, since workers share the database")
    if url.drivername == "sqlite" and sqlite3.sqlite_version_info < _OLDEST_SQLITE:
        raise UnavailableError(
            f"this Python has SQLite {sqlite3.sqlite_version}, and Lagen needs 3.35; "
            "use a newer one, set LAGEN_DATABASE_URL to PostgreSQL, or pass --no-store"
        )
    return url
