"""Who may ask what.

Without tokens, being on this machine is the credential. But so is the user's browser, which any
site can make send requests. Those are told by the headers that only the browser can set.
"""

import ipaddress
import re
from dataclasses import dataclass

from fastapi import HTTPException, Request
from starlette.datastructures import Headers

from lagen.api.lanes import reading
from lagen.worker import service
from lagen.worker.records import Scope

HOW_TO_GET_A_TOKEN = "`lagen token create NAME --scope write` on the server makes one"
_BEHIND_A_PROXY = "behind a proxy, start the server with --require-token or --proxy-authenticates"
_FORWARDING_HEADERS = ("forwarded", "x-forwarded-", "x-real-ip", "via", "cf-connecting-ip")
_HOST = re.compile(r"(?:\[(?P<v6>[^]]+)\]|(?P<name>[^:]+))(?::\d*)?")


@dataclass(frozen=True, kw_only=True)
class Exposure:
    """How callers reach the server."""

    needs_token: bool = False
    #: The operator says that a proxy lets only the right callers through.
    trusts_proxy: bool = False
    #: The path that a proxy serves it under.
    prefix: str = ""


def is_protected(path: str) -> bool:
    """Whether a path needs a token where tokens are in use. The page and the probes need none."""
    is_open = path in ("/", "/docs", "/openapi.json", "/healthz", "/readyz")
    return not (is_open or path.startswith("/static/"))


def is_loopback(host: str) -> bool:
    """Whether a name or an address means this machine, whatever the DNS says."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


async def admit(request: Request) -> Scope | None:
    """Return what the caller may do, or refuse the request before its body is read."""
    state = request.app.state
    if _is_from_another_origin(request):
        raise HTTPException(403, "requests from the pages of another origin are not allowed")
    if not state.exposure.needs_token:
        if not state.exposure.trusts_proxy:
            _check_host(request.headers.get("host", "localhost"))
            _refuse_forwarded(request)
        return "write"
    if not is_protected(request.scope["path"]):
        return None
    scope = await _token_scope(state.store, request.headers)
    if scope != "write" and request.method != "GET" and request.scope["path"] != "/v1/render":
        raise HTTPException(403, "this token may only read; changes need one of scope write")
    return scope


def _check_host(header: str) -> None:
    """A site whose own name has been pointed at 127.0.0.1 (DNS rebinding) sends that name."""
    parts = _HOST.fullmatch(header)
    if not (parts and is_loopback(parts["v6"] or parts["name"])):
        cause = f"this server answers to localhost only, not to {header!r}"
        raise HTTPException(403, f"{cause}; {_BEHIND_A_PROXY}")


def _refuse_forwarded(request: Request) -> None:
    """A proxy on this machine makes everyone's requests come from loopback.

    nginx's plain ``proxy_pass`` adds no header, but unlike any present client speaks HTTP/1.0.
    """
    is_marked = any(name.startswith(_FORWARDING_HEADERS) for name in request.headers)
    is_old = request.scope["http_version"] == "1.0"
    if (is_marked or is_old) and is_protected(request.scope["path"]):
        sign = "has a proxy's headers" if is_marked else "is HTTP/1.0, as nginx's are"
        raise HTTPException(403, f"this request {sign}; {_BEHIND_A_PROXY}")


def _is_from_another_origin(request: Request) -> bool:
    headers = request.headers
    if (site := headers.get("sec-fetch-site")) is not None:
        is_followed_link = request.method == "GET" and headers.get("sec-fetch-dest") == "document"
        return site not in ("same-origin", "none") and not is_followed_link
    # Browsers send no Sec-Fetch-Site over plain HTTP to other hosts, and old ones never do.
    origin = headers.get("origin")
    return origin is not None and origin.partition("://")[2] != headers.get("host")


async def _token_scope(store: service.Store, headers: Headers) -> Scope:
    scheme, _, secret = headers.get("authorization", "").partition(" ")
    if scheme.lower() != "bearer":
        cause = "send a token in the header `Authorization: Bearer TOKEN`"
    elif scope := await reading(service.token_scope)(store, secret.strip()):
        return scope
    else:
        cause = "the token is unknown, expired or revoked"
    raise HTTPException(401, f"{cause}; {HOW_TO_GET_A_TOKEN}", {"WWW-Authenticate": "Bearer"})
