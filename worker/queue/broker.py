"""Celery's configuration, and the messages that wake workers. A message is just a job's id."""

import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, TypeVar
from urllib.parse import urlsplit

from lagen.errors import InputError
from lagen.models.errors import UnavailableError
from lagen.worker.settings import Settings

QUEUES = ("quick", "large", "long")
TASK = "lagen.run_job"

_SOCKET_SECONDS = 2
_Answer = TypeVar("_Answer")


def broker_queue(queue: str) -> str:
    return f"lagen-{queue}"


def celery_app(settings: Settings) -> Any:
    from celery import Celery

    app = Celery("lagen", set_as_current=False, fixups=[])
    app.conf.update(
        accept_content=["json"],
        task_serializer="json",
        task_ignore_result=True,
        task_publish_retry=False,
        task_default_queue=broker_queue("quick"),
        # A consumer that loses the broker ends, and its supervisor forks another when the broker
        # is back. Celery's own reconnection pauses for up to half a minute.
        broker_connection_retry=False,
        broker_connection_retry_on_startup=False,
        worker_enable_remote_control=False,
        worker_hijack_root_logger=False,
        worker_redirect_stdouts=False,
        # The solo pool reads one message at a time in any case. With a limit, one acknowledgement
        # that fails would use it up for ever.
        worker_prefetch_multiplier=0,
        **_transport(settings),
    )
    return app


def _transport(settings: Settings) -> dict[str, Any]:
    url = settings.broker_url
    if url:
        options: dict[str, Any] = {
            "socket_connect_timeout": _SOCKET_SECONDS,
            "socket_timeout": 2 * _SOCKET_SECONDS,
            "socket_keepalive": True,
        }
        transport = None
    else:
        url, transport = "filesystem://localhost", "lagen.worker.queue.folder_queue:Transport"
        options = {"folder": str(settings.folder("queue")), "polling_interval": 0.02}
    # These two rank above CELERY_BROKER_URL, which another application may have set.
    return {
        "broker_read_url": url,
        "broker_write_url": url,
        "broker_transport": transport,
        "broker_transport_options": options,
    }


def _without_password(url: str) -> str:
    try:
        parts = urlsplit(url)
        if parts.scheme in ("redis", "rediss") and parts.hostname and parts.port != 0:
            return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path}"
    except ValueError:
        pass
    raise InputError("LAGEN_BROKER_URL must look like redis://HOST:PORT/NUMBER")


class Broker:
    """One connection for sending, shared by threads. It fails fast while the broker is away."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        url = settings.broker_url
        self.name = _without_password(url) if url else str(settings.home / "queue")
        self._lock = threading.Lock()
        self._producer: Any = None
        self._outage = ""
        self._outage_end = 0.0

    @cached_property
    def app(self) -> Any:
        return celery_app(self._settings)

    def wake(self, queue: str, job_ids: Sequence[int]) -> None:
        def send(producer: Any) -> None:
            for job_id in job_ids:
                self.app.send_task(
                    TASK, [job_id], queue=broker_queue(queue), producer=producer, ignore_result=True
                )

        self._use(send)

    def waiting(self, queue: str) -> int:
        """Return how many messages a queue holds."""
        name = broker_queue(queue)
        return int(self._use(lambda producer: producer.channel.queue_declare(name).message_count))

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

        if not self._settings.broker_url:
            return KombuError, OSError
        from redis import RedisError

        return KombuError, OSError, RedisError
