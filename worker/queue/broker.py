"""The messages that wake workers. A message is just a job's id."""

import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, TypeVar

from lagen.models.errors import UnavailableError
from lagen.worker.queue.address import Address
from lagen.worker.settings import Settings

QUEUES = ("quick", "large", "long")
TASK = "lagen.run_job"

_SOCKET_SECONDS = 2
_Answer = TypeVar("_Answer")


def broker_queue(queue: str) -> str:
    return f"lagen-{queue}"


class Broker:
    """One connection for sending, shared by threads. It fails fast while the broker is away."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._address = Address.parse(settings.broker_url) if settings.broker_url else None
        self.name = self._address.name if self._address else str(settings.home / "queue")
        self._lock = threading.Lock()
        self._producer: Any = None
        self._outage = ""
        self._outage_end = 0.0

    @cached_property
    def app(self) -> Any:
        from lagen.worker.queue.application import Application

        return Application(self._settings)

    def wake(self, queue: str, job_ids: Sequence[int]) -> None:
        def send(producer: Any) -> None:
            for job_id in job_ids:
                self.app.send_task(
                    TASK, [job_id], queue=broker_queue(queue), producer=producer, ignore_result=True
                )

        self._use(send)

    def waiting(self, queue: str) -> int:
        """Return how many messages a queue holds."""
        declared = self.app.amqp.queues[broker_queue(queue)]
        answer = self._use(lambda producer: declared(producer.channel).queue_declare())
        return int(answer.message_count)

    def close(self) -> None:
        producer, self._producer = self._producer, None
        if producer is not None:
            with suppress(*self._errors()):
                producer.connection.release()

    def _use(self, action: Callable[[Any], _Answer]) -> _Answer:
        with self._lock:
            # A connection that was open may merely have been closed by the other side since.
            for _ in range(2 if self._producer else 1):
                started = time.monotonic()
                if started < self._outage_end:
                    break
                try:
                    return action(self._producer or self._connect())
                except self._errors() as error:
                    self.close()
                    self._outage = str(error).partition("\n")[0]
                    # After a time-out, callers are spared the same wait for a while.
                    if (waited := time.monotonic() - started) >= _SOCKET_SECONDS:
                        self._outage_end = time.monotonic() + waited
            raise UnavailableError(f"cannot use the broker {self.name}: {self._outage}")

    def _connect(self) -> Any:
        connection = self.app.connection_for_write(transport_options={"max_retries": 0})
        self._producer = self.app.amqp.Producer(connection.default_channel, auto_declare=False)
        return self._producer

    def _errors(self) -> tuple[type[Exception], ...]:
        from kombu.exceptions import KombuError

        if self._address is None:
            return KombuError, OSError
        if not self._address.is_redis:
            from kombu.transport.pyamqp import amqp

            return KombuError, OSError, amqp.AMQPError
        from redis import RedisError

        return KombuError, OSError, RedisError
