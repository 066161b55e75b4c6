"""``lagen token``."""

from typing import get_args

import click

from lagen.cli import flags
from lagen.cli.listing import Columns, created, local_time, print_items
from lagen.cli.messages import say
from lagen.cli.storage import current_store
from lagen.worker import service
from lagen.worker.records import Scope


@click.group()
def token() -> None:
    """Create, list or revoke the tokens that give access to the HTTP API."""


@token.command()
@click.argument("name")
@click.option(
    "--scope",
    type=click.Choice(get_args(Scope)),
    default="read",
    help="Write includes read [default: read]",
)
@click.option(
    "--expires-in",
    type=flags.duration,
    metavar="TIME",
    help="Its lifetime: 12h, 90d [default: for ever]",
)
def create(name: str, scope: Scope, expires_in: float | None) -> None:
    """Create a token, and print its secret."""
    print(service.create_token(current_store(), name, scope, expires_in))
    say("Keep this secret: only its hash is stored.")


@token.command("list")
@flags.json_flag
def list_(as_json: bool) -> None:
    """List the tokens' names, scopes and lifetimes."""
    columns: Columns = {
        "token": "name",
        "scope": "scope",
        "created": created,
        "expires": lambda item: local_time(item["expires_at"]),
    }
    print_items(service.list_tokens(current_store()), columns, as_json)


@token.command()
@click.argument("name")
def revoke(name: str) -> None:
    """Make a token invalid at once."""
    service.revoke_token(current_store(), name)
