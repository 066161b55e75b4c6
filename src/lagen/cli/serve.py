"""``lagen serve``."""

import logging
import socket
from contextlib import ExitStack

import click

from lagen.cli.messages import start_logging
from lagen.cli.storage import current_store
from lagen.worker.processes.background import background_service
from lagen.worker.processes.shutdown import noticing_shutdown

log = logging.getLogger("lagen")


@click.command()
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=8000,
    metavar="P",
    help="The port; 0 takes a free one [default: 8000]",
)
@click.option(
    "--host",
    default="127.0.0.1",
    metavar="H",
    help="The address to listen on; any but loopback requires tokens [default: 127.0.0.1]",
)
@click.option("--require-token", is_flag=True, help="Require tokens on loopback too")
@click.option(
    "--proxy-authenticates",
    is_flag=True,
    help="On loopback, accept a proxy's requests without tokens",
)
@click.option("--prefix", default="", metavar="PATH", help="The path that a proxy serves it under")
@click.option(
    "--workers/--no-workers",
    default=None,
    help="Also run a worker and the scheduler [default: unless PostgreSQL or Redis is set]",
)
@click.option(
    "--concurrency", type=click.IntRange(0, 256), metavar="N", help="As for `lagen worker`"
)
def serve(
    port: int,
    host: str,
    require_token: bool,
    proxy_authenticates: bool,
    prefix: str,
    workers: bool | None,
    concurrency: int | None,
) -> None:
    """Serve the HTTP API and the web page, until Ctrl-C or SIGTERM."""
    from lagen.api.access import HOW_TO_GET_A_TOKEN, Exposure, is_loopback
    from lagen.api.routing import PREFIX
    from lagen.api.server import Server, listen
    from lagen.worker import service

    if (prefix := prefix.rstrip("/")) and not PREFIX.fullmatch(prefix):
        raise click.UsageError("--prefix must be a path like /lagen")
    start_logging()
    store = current_store()
    if workers is None:
        workers = store.database.is_sqlite and not store.settings.broker_url
    # uvicorn passes its signal on when it has stopped, which must not cut the clean-up short.
    with listen(host, port) as listener, noticing_shutdown() as shutdown, ExitStack() as stack:
        helpers = stack.enter_context(background_service(concurrency)) if workers else []
        needs_token = require_token or not is_loopback(listener.getsockname()[0])
        if needs_token and not service.list_tokens(store):
            log.warning("requests need a token, and there is none yet; %s", HOW_TO_GET_A_TOKEN)
        if not workers:
            log.info("jobs and schedules are left to `lagen worker` and `lagen scheduler`")
        exposure = Exposure(
            needs_token=needs_token, trusts_proxy=proxy_authenticates, prefix=prefix
        )
        server = Server(store, shutdown, exposure=exposure, helpers=helpers)
        log.info("the server is ready at %s", _address(listener))
        server.run([listener])


def _address(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
