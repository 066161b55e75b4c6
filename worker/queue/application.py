"""Lagen's Celery application, which no other application's settings reach."""

from typing import Any

from celery import Celery
from celery.loaders.base import BaseLoader

from lagen.worker.queue.address import Address
from lagen.worker.settings import Settings

_CONNECT_SECONDS, _ANSWER_SECONDS = 2, 4


class _Loader(BaseLoader):  # type: ignore[misc]
    def read_configuration(self, env: str = "") -> dict[str, Any]:
        """Leave out ``CELERY_CONFIG_MODULE``."""
        return {}


class Application(Celery):  # type: ignore[misc]
    """Celery ranks its ``CELERY_*`` variables above any configuration, but below arguments."""

    def __init__(self, settings: Settings, backend: str = "disabled") -> None:
        super().__init__("lagen", loader=_Loader, set_as_current=False, fixups=[])
        self.backend_cls = backend
        address = Address.parse(settings.broker_url) if settings.broker_url else None
        self._url = address.url if address else "filesystem://localhost"
        self.conf.update(
            accept_content=["json"],
            task_serializer="json",
            task_ignore_result=True,
            task_publish_retry=False,
            # A consumer that loses the broker ends, and its supervisor forks another when the
            # broker is back. Celery's own reconnection pauses for up to half a minute.
            broker_connection_retry=False,
            broker_connection_retry_on_startup=False,
            broker_url=self._url,
            worker_enable_remote_control=False,
            worker_hijack_root_logger=False,
            worker_redirect_stdouts=False,
            # The solo pool reads one message at a time in any case. With a limit, one
            # acknowledgement that fails would use it up for ever.
            worker_prefetch_multiplier=0,
        )
        self.conf.update(_transport(address) if address else _folder_transport(settings))

    def connection_for_read(self, url: str | None = None, **more: Any) -> Any:
        return super().connection_for_read(url or self._url, **more)

    def connection_for_write(self, url: str | None = None, **more: Any) -> Any:
        return super().connection_for_write(url or self._url, **more)


def _transport(address: Address) -> dict[str, Any]:
    waits = {"socket_connect_timeout": _CONNECT_SECONDS, "socket_timeout": _ANSWER_SECONDS}
    waits |= address.timeouts  # type: ignore[arg-type]
    if address.is_redis:
        options = waits | {"socket_keepalive": True}
        return {"broker_use_ssl": address.tls, "broker_transport_options": options}
    return {
        "broker_use_ssl": address.tls,
        "broker_connection_timeout": waits["socket_connect_timeout"],
        "broker_transport_options": dict.fromkeys(
            ("read_timeout", "write_timeout"), waits["socket_timeout"]
        ),
        # A consumer that computes sends no heartbeat.
        "broker_heartbeat": 0,
        # RabbitMQ pushes messages, so a busy consumer would hold some that an idle one could take.
        "worker_prefetch_multiplier": 1,
        "task_acks_late": True,
    }


def _folder_transport(settings: Settings) -> dict[str, Any]:
    options = {"folder": str(settings.folder("queue")), "polling_interval": 0.02}
    return {
        "broker_transport": "lagen.worker.queue.folder_queue:Transport",
        "broker_transport_options": options,
    }
