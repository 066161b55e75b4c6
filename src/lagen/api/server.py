"""Runs the application, and keeps the processes that belong to it alive."""

import logging
import socket
import subprocess
import warnings

import uvicorn

from lagen.api.access import Exposure
from lagen.api.app import create_app
from lagen.errors import InputError, LagenError, LagenWarning
from lagen.worker.processes.shutdown import Shutdown
from lagen.worker.service import Store

_GRACE_SECONDS = 5
_TICKS_BETWEEN_CHECKS = 30  # uvicorn ticks ten times a second.

log = logging.getLogger("lagen")


def listen(host: str, port: int) -> socket.socket:
    """Open the port. Of a name's addresses it takes one, by preference IPv4."""
    try:
        addresses = socket.getaddrinfo(host, port, proto=socket.IPPROTO_TCP)
    except (OSError, UnicodeError):
        raise InputError(f"there is no host {host!r}") from None
    family, kind, protocol, _, address = min(addresses, key=lambda a: a[0] != socket.AF_INET)
    try:
        # asyncio turns off Nagle's delay only for a socket that names its protocol.
        listener = socket.socket(family, kind, protocol)
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(address)
        listener.listen()
    except OSError as error:
        cause = f"cannot listen on {host} port {port}: {error.strerror}"
        raise LagenError(f"{cause}; choose another --port or --host") from None
    return listener


class Server(uvicorn.Server):
    """``helpers`` are child processes. One that ends is replaced in the list by a new one."""

    def __init__(
        self,
        store: Store,
        shutdown: Shutdown,
        *,
        exposure: Exposure,
        helpers: list[subprocess.Popen[bytes]],
    ) -> None:
        # What a picture leaves out is nothing for the operator's log.
        warnings.simplefilter("ignore", LagenWarning)
        app = create_app(store, exposure=exposure, is_stopping=lambda: self.should_exit)
        config = uvicorn.Config(
            app,
            log_config=None,
            access_log=False,
            server_header=False,
            proxy_headers=False,
            ws="none",
            lifespan="off",
            timeout_graceful_shutdown=_GRACE_SECONDS,
        )
        super().__init__(config)
        self._early_signals, self._helpers = shutdown, helpers

    async def on_tick(self, counter: int) -> bool:
        if counter % _TICKS_BETWEEN_CHECKS == 0 and not self.should_exit:
            self._replace_ended_helpers()
        return self._early_signals.is_asked or await super().on_tick(counter)

    def _replace_ended_helpers(self) -> None:
        for index, helper in enumerate(self._helpers):
            if helper.poll() is not None:
                log.warning("process %d ended with %d; starting another", helper.pid, helper.poll())
                self._helpers[index] = subprocess.Popen(helper.args, stdin=subprocess.DEVNULL)
