"""PostgreSQL connections that notice a server which has gone away or fallen silent."""

import select
import time
from collections.abc import Generator
from typing import Any, TypeVar

import psycopg
from sqlalchemy import Engine, event, exc

_Answer = TypeVar("_Answer")


class Connection(psycopg.Connection[Any]):
    """Gives up after ``silence`` seconds without a byte from the server.

    TCP's own time-outs do not help where a proxy or a paused server still acknowledges packets.
    """

    silence = float("inf")

    def wait(self, gen: Generator[Any, Any, _Answer], *args: Any, **kwargs: Any) -> _Answer:
        return super().wait(self._impatient(gen), *args, **kwargs)

    def _impatient(self, steps: Generator[Any, Any, _Answer]) -> Generator[Any, Any, _Answer]:
        """psycopg resumes ``steps`` ten times a second, with zero if the socket was not ready."""
        heard = time.monotonic()
        try:
            wanted = next(steps)
            while True:
                if ready := (yield wanted):
                    heard = time.monotonic()
                elif time.monotonic() - heard > self.silence:
                    self.pgconn.finish()
                    raise psycopg.OperationalError(f"no answer for {self.silence:g} seconds")
                wanted = steps.send(ready)
        except StopIteration as end:
            answer: _Answer = end.value
            return answer


def watch(engine: Engine, silence: float) -> None:
    """Have the engine open such connections, and replace those that the server has ended."""

    def connect(_: object, __: object, args: Any, kwargs: Any) -> Connection:
        # Behind PgBouncer the next transaction may run in a session that lacks what was prepared.
        connection = Connection.connect(*args, **kwargs, prepare_threshold=None, autocommit=True)
        connection.silence = silence
        # psycopg reads times in this style only, and the row locks rely on this isolation.
        connection.execute(
            "SET DateStyle = ISO; SET default_transaction_isolation = 'read committed'"
        )
        return connection

    def check(connection: Connection, *_: object) -> None:
        connection.silence = silence
        # An idle connection has something to read only if the server has ended it. Looking costs
        # no round trip, where SQLAlchemy's ping would add eight to every job.
        if _is_readable(connection.fileno()):
            raise exc.DisconnectionError

    event.listen(engine, "do_connect", connect)
    event.listen(engine, "checkout", check)


def _is_readable(socket: int) -> bool:
    if not hasattr(select, "poll"):
        return bool(select.select([socket], [], [], 0)[0])
    watcher = select.poll()
    watcher.register(socket, select.POLLIN)
    return bool(watcher.poll(0))
