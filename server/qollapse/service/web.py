"""The HTTP port: it turns strangers away, answers probes, and passes the rest on to Connect."""

import json
from collections.abc import Awaitable, Callable, Sequence
from typing import Any

from prometheus_client import CONTENT_TYPE_LATEST

from qollapse.model.errors import ForbiddenError
from qollapse.service.access import (
    UnauthenticatedError,
    require_known_host,
    require_known_origin,
    require_token,
)
from qollapse.service.connect_binding import ConnectBinding, code_of
from qollapse.service.dispatch import Dispatcher
from qollapse.wire.failures import FAILURE_KEY, failure_text

_Event = dict[str, Any]
_Send = Callable[[_Event], Awaitable[None]]
_Headers = Sequence[tuple[str, str]]

_FAILURE_HEADER = f"trailer-{FAILURE_KEY}"


class WebApplication:
    def __init__(self, dispatcher: Dispatcher) -> None:
        self._dispatcher = dispatcher
        self._connect: Any = ConnectBinding(dispatcher)

    async def __call__(self, scope: _Event, receive: object, send: _Send) -> None:
        headers = {key.decode("latin-1"): text.decode("latin-1") for key, text in scope["headers"]}
        settings, path = self._dispatcher.settings, scope["path"]
        try:
            require_known_host(settings, headers.get("host", ""))
            if "origin" in headers:
                require_known_origin(settings, headers["origin"])
                send = _sharing_with(headers["origin"], send)
                if scope["method"] == "OPTIONS":
                    return await _answer_preflight(headers, send)
            if path == "/healthz":
                serving = self._dispatcher.serving
                return await _respond(send, *((200, b"ok\n") if serving else (503, b"not now\n")))
            require_token(settings, headers.get("authorization", ""))
        except ForbiddenError as error:
            peer = ":".join(map(str, scope.get("client") or ()))
            self._dispatcher.record_refusal(path, "connect", peer, error)
            return await _refuse(send, error)
        if path == "/metrics":
            metrics = self._dispatcher.monitor.metrics()
            return await _respond(send, 200, metrics, CONTENT_TYPE_LATEST)
        await self._connect(scope, receive, send)
        return None


def _sharing_with(origin: str, send: _Send) -> _Send:
    shared = _encoded(
        [
            ("access-control-allow-origin", origin),
            ("access-control-expose-headers", _FAILURE_HEADER),
            ("vary", "origin"),
        ]
    )

    async def sharing(event: _Event) -> None:
        if event["type"] == "http.response.start":
            event = {**event, "headers": [*event["headers"], *shared]}
        await send(event)

    return sharing


async def _answer_preflight(headers: dict[str, str], send: _Send) -> None:
    allowed = [
        ("access-control-allow-methods", "POST"),
        ("access-control-allow-headers", headers.get("access-control-request-headers", "")),
        ("access-control-max-age", "3600"),
    ]
    await _respond(send, 200, b"", extra=allowed)


async def _refuse(send: _Send, error: ForbiddenError) -> None:
    status = 401 if isinstance(error, UnauthenticatedError) else 403
    body = json.dumps({"code": code_of(error).value, "message": error.message}).encode()
    await _respond(send, status, body, "application/json", [(_FAILURE_HEADER, failure_text(error))])


async def _respond(
    send: _Send, status: int, body: bytes, kind: str = "text/plain", extra: _Headers = ()
) -> None:
    headers = _encoded([("content-type", kind), ("content-length", str(len(body))), *extra])
    await send({"type": "http.response.start", "status": status, "headers": headers})
    await send({"type": "http.response.body", "body": body})


def _encoded(headers: _Headers) -> list[tuple[bytes, bytes]]:
    return [(key.encode(), text.encode("latin-1")) for key, text in headers]
