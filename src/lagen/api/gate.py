"""What every request passes through: access, protective headers, the log and the metrics."""

import logging
import time
from urllib.parse import quote

from fastapi import Request
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from lagen.api.access import admit
from lagen.api.problems import problem_response
from lagen.errors import InputError

_HEADERS = {
    # An SVG that is opened by itself may have styles, but can neither run nor load anything.
    "Content-Security-Policy": (
        "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}

log = logging.getLogger("lagen")


class Gate:
    """ASGI middleware."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        if scope["method"] == "HEAD":
            # The server keeps the original, and so still leaves out the body.
            scope = {**scope, "method": "GET"}
        request, began, has_answered = Request(scope), time.monotonic(), False

        async def answer(message: Message) -> None:
            nonlocal has_answered
            if message["type"] == "http.response.start":
                has_answered = True
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
                _record(request, message["status"], time.monotonic() - began)
            await send(message)

        try:
            request.state.scope = await admit(request)
            # Routes are matched on the decoded path, where such a name would lead to another one.
            if b"%2f" in scope["raw_path"].lower():
                raise InputError("a name cannot have a slash")
            await self._app(scope, receive, answer)
        except Exception as error:
            if has_answered:
                raise
            await problem_response(error)(scope, receive, answer)


def _record(request: Request, status: int, seconds: float) -> None:
    """Count by the route's pattern, so that requests cannot make up new label values."""
    route = request.scope.get("route")
    is_routed = route is not None and request.method in route.methods
    label = f"{request.method} {route.path}" if route and is_routed else "none"
    request.app.state.metrics.count(label, status, seconds)
    level = logging.DEBUG if request.method == "GET" and status < 400 else logging.INFO
    path = quote(request.scope["path"])
    log.log(level, "%s %s: %d in %.3f s", request.method, path, status, seconds)
