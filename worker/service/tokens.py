"""API tokens. Only a digest is stored; with 256 random bits, a slow hash would add nothing."""

import hashlib
import secrets
from datetime import timedelta
from typing import get_args

from sqlalchemy import delete, exc, insert, select

from lagen.errors import InputError
from lagen.models.columns import now
from lagen.models.errors import ConflictError, NotFoundError
from lagen.models.names import is_storable
from lagen.models.tables import tokens
from lagen.worker.records import Scope, Token
from lagen.worker.service.checks import check_name, iso
from lagen.worker.store import Store

_LONGEST_LIFE = 100 * 366 * 86400


def create_token(store: Store, name: str, scope: Scope, seconds: float | None = None) -> str:
    """Return the secret, which cannot be had again, of a new token that lasts so many seconds."""
    check_name(name, "token")
    if scope not in get_args(Scope):
        raise InputError(f"the scope must be read or write, not {scope!r}")
    if seconds is not None and not 0 < seconds <= _LONGEST_LIFE:
        raise InputError("a token's lifetime must be above 0 and at most 100 years")
    secret = f"lagen_{secrets.token_urlsafe(32)}"
    values = {"name": name, "digest": _digest(secret), "scope": scope, "created_at": now()}
    values["expires_at"] = None if seconds is None else now() + timedelta(seconds=seconds)
    try:
        with store.database.connect() as connection:
            connection.execute(insert(tokens), values)
    except exc.IntegrityError:
        raise ConflictError(f"there is a token {name!r} already") from None
    return secret


def token_scope(store: Store, secret: str) -> Scope | None:
    """Return what a secret allows: to read, to read and write, or nothing."""
    with store.database.connect() as connection:
        query = select(tokens.c.scope).where(
            tokens.c.digest == _digest(secret),
            tokens.c.expires_at.is_(None) | (tokens.c.expires_at > now()),
        )
        scope: Scope | None = connection.scalar(query)
    return scope


def list_tokens(store: Store) -> list[Token]:
    with store.database.connect() as connection:
        rows = connection.execute(select(tokens).order_by(tokens.c.name)).all()
    return [
        {
            "name": r.name,
            "scope": r.scope,
            "created_at": iso(r.created_at),
            "expires_at": iso(r.expires_at),
        }
        for r in rows
    ]


def revoke_token(store: Store, name: str) -> None:
    statement = delete(tokens).where(tokens.c.name == name)
    with store.database.connect() as connection:
        if not is_storable(name) or not connection.execute(statement).rowcount:
            raise NotFoundError(f"there is no token {name!r}")


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
