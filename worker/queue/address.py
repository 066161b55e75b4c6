"""What ``LAGEN_BROKER_URL`` means."""

import math
import ssl
from pathlib import Path
from typing import Any, NamedTuple, Self
from urllib.parse import parse_qsl, urlencode, urlsplit

from lagen.errors import InputError

_FILES = ("ssl_ca_certs", "ssl_certfile", "ssl_keyfile")
_TIMEOUTS = ("socket_timeout", "socket_connect_timeout")
#: kombu reads these itself.
_PASSED_ON = ("connect_timeout", "credential_provider", "heartbeat", "password", "virtual_host")
_KNOWN = (*_FILES, "ssl_cert_reqs", "ssl_check_hostname", *_TIMEOUTS, *_PASSED_ON)


class Address(NamedTuple):
    """A Redis or a RabbitMQ."""

    url: str
    #: Where it is, without a password.
    name: str
    is_redis: bool
    #: The client library's TLS arguments, which verify the server unless the URL says not to.
    tls: dict[str, Any] | None
    timeouts: dict[str, float]

    @classmethod
    def parse(cls, text: str) -> Self:
        try:
            parts = urlsplit(text)
            is_valid = parts.hostname and parts.port != 0
        except ValueError:
            is_valid = False
        if not is_valid or parts.scheme not in ("redis", "rediss", "amqp", "amqps"):
            raise _refusal("must look like redis://HOST:PORT/NUMBER or amqp://USER@HOST:PORT/VHOST")
        is_redis, query = parts.scheme.startswith("redis"), dict(parse_qsl(parts.query))
        if is_redis and not (parts.path.removeprefix("/") or "0").isdecimal():
            raise _refusal("must end in the number of a Redis database, as in redis://HOST:6379/0")
        if unknown := query.keys() - set(_KNOWN):
            raise _refusal(f"has no parameter {min(unknown)!r}; choose from {', '.join(_KNOWN)}")
        is_secure = parts.scheme in ("rediss", "amqps") or any(k.startswith("ssl_") for k in query)
        passed_on = urlencode({key: query[key] for key in _PASSED_ON if key in query})
        # With the plain scheme, kombu adds no TLS arguments of its own.
        scheme = "redis" if is_redis else "amqp"
        default_port = ":5671" if parts.scheme == "amqps" and parts.port is None else ""
        return cls(
            f"{scheme}://{parts.netloc}{default_port}{parts.path}{passed_on and '?'}{passed_on}",
            f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path}",
            is_redis,
            _tls(query, parts.hostname, is_redis) if is_secure else None,
            {key: _seconds(key, query[key]) for key in _TIMEOUTS if key in query},
        )


def _tls(query: dict[str, str], host: str | None, is_redis: bool) -> dict[str, Any]:
    files = {key: query[key] for key in _FILES if key in query}
    for key, path in files.items():
        if not Path(path).is_file():
            raise _refusal(f"names {path} as {key}, which is not a file")
    is_verified = query.get("ssl_cert_reqs", "").lower() not in ("none", "cert_none")
    checks_name = is_verified and query.get("ssl_check_hostname", "").lower() != "false"
    arguments = {**files, "ssl_cert_reqs": ssl.CERT_REQUIRED if is_verified else ssl.CERT_NONE}
    if is_redis:
        return arguments | {"ssl_check_hostname": checks_name}
    plain = {key.removeprefix("ssl_"): value for key, value in arguments.items()}
    return plain | ({"server_hostname": host} if checks_name else {})


def _seconds(key: str, text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not 0 < seconds < math.inf:
        raise _refusal(f"must give {key} as a number of seconds")
    return seconds


def _refusal(cause: str) -> InputError:
    return InputError(f"LAGEN_BROKER_URL {cause}")
