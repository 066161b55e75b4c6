"""The database, the broker and the settings that one process works with."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

from sqlalchemy import URL

from lagen.migrations.schema import ensure_current
from lagen.models.database import Database
from lagen.worker.queue.broker import Broker
from lagen.worker.settings import Settings

# A live process pauses inside a transaction only to convert rows, which takes far less than this.
_IDLE_LEASES = 4


@dataclass(frozen=True)
class Store:
    """The first argument of every service function. Threads may share it."""

    settings: Settings
    database: Database
    broker: Broker

    def close(self) -> None:
        """Close all connections, as a process must before it forks. Later use opens new ones."""
        self.database.close()
        self.broker.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def open_store(
    settings: Settings | None = None,
    *,
    check: bool = True,
    make_database: Callable[[str | URL, float], Database] = Database,
) -> Store:
    """Open the store that the settings, or else the environment, name.

    With ``check``, the database must answer and have the current tables; SQLite is given them.
    """
    settings = settings or Settings.from_environment()
    url = settings.database_url or URL.create(
        "sqlite", database=str(settings.folder() / "lagen.db")
    )
    database = make_database(url, _IDLE_LEASES * settings.lease_seconds)
    store = Store(settings, database, Broker(settings))
    if check:
        try:
            ensure_current(database)
        except BaseException:
            store.close()
            raise
    return store
