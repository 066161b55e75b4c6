"""The service's settings, each from an environment variable ``LAGEN_<NAME>``."""

import base64
import math
import os
import re
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, Self

import platformdirs

from lagen.errors import InputError
from lagen.models.errors import UnavailableError

_SHORTEST_KEY = 24


@dataclass(frozen=True, kw_only=True)
class Settings:
    """An empty URL means the embedded default: SQLite, or a folder queue, in ``home``."""

    home: Path
    database_url: str = ""
    broker_url: str = ""
    #: How long a worker may be silent before its job goes to another.
    lease_seconds: float = 15
    #: How many workers may die of one job.
    max_attempts: int = 3
    max_queued: int = 10_000
    #: The time limit of a queued job that names none, and the highest that it may name.
    max_seconds: float = 3600
    #: The most nodes, and the time limit, of a drawing that is made within a request.
    max_picture_nodes: int = 2000
    max_picture_seconds: float = 10
    #: The addresses to call when a job ends, separated by spaces, and the secret to sign with.
    webhook_urls: str = ""
    webhook_secret: str = ""
    #: Where a Celery worker keeps the results of other applications' tasks.
    result_backend: str = ""

    def __post_init__(self) -> None:
        if not all(re.match(r"https?://[^/?#]", url) for url in self.webhooks):
            raise InputError("LAGEN_WEBHOOK_URLS must be http or https URLs, separated by spaces")
        if self.webhooks and len(self.webhook_key) < _SHORTEST_KEY:
            raise InputError(
                f"LAGEN_WEBHOOK_URLS needs a LAGEN_WEBHOOK_SECRET of at least {_SHORTEST_KEY} "
                "bytes in base64; `openssl rand -base64 32` makes one"
            )

    @property
    def webhooks(self) -> list[str]:
        return list(dict.fromkeys(self.webhook_urls.split()))

    @property
    def webhook_key(self) -> bytes:
        try:
            return base64.b64decode(self.webhook_secret.removeprefix("whsec_"), validate=True)
        except ValueError:
            return b""

    @classmethod
    def from_environment(cls) -> Self:
        values: dict[str, Any] = {"home": platformdirs.user_data_path("lagen")}
        for field in fields(cls):
            variable = f"LAGEN_{field.name.upper()}"
            if text := os.environ.get(variable):
                values[field.name] = _parsed(variable, text, field.type)
        return cls(**values)

    def folder(self, name: str = "") -> Path:
        """Return a folder in ``home``, creating it if need be."""
        try:
            self.home.mkdir(mode=0o700, parents=True, exist_ok=True)
            (self.home / name).mkdir(exist_ok=True)
        except OSError as error:
            cause = f"cannot create {self.home / name}: {error.strerror}"
            raise UnavailableError(f"{cause}; set LAGEN_HOME to a writable folder") from error
        return self.home / name


def _parsed(variable: str, text: str, kind: Any) -> Any:
    if kind is str:
        return text
    if kind is Path:
        return Path(text).expanduser().absolute()
    try:
        number = kind(text)
    except ValueError:
        number = math.nan
    if not 0 < number < math.inf:
        wanted = "a whole number" if kind is int else "a number"
        raise InputError(f"{variable} must be {wanted} above 0, not {text!r}")
    return number
