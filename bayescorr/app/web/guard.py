"""Only the user's own tab may reach the page: not another site in their browser, and not another user's program.

The token is the first part of every path. A cookie would also go to every other port of this machine.
"""

import secrets
from urllib.parse import parse_qs

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from bayescorr._support import limits

_LARGEST_REQUEST = limits.TABLE_BYTES + 100_000  # one file, with its wrapping
_NO_TOKEN = "This address lacks its key. Open the whole address that `bayescorr serve` printed."


class Guard:
    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self._app, self._token = app, token
        self._hosts = [f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")]
        sockets = " ".join(f"ws://{host}" for host in self._hosts)
        self._policy = (  # Vue compiles its templates in the page
            "default-src 'self' data: blob:; script-src 'self' 'unsafe-inline' 'unsafe-eval'; "
            f"style-src 'self' 'unsafe-inline'; connect-src 'self' {sockets}; "
            "frame-ancestors 'self'; form-action 'none'"
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self._app(scope, receive, send)

        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.setdefault("Content-Security-Policy", self._policy)
                headers.update({"Referrer-Policy": "same-origin", "X-Content-Type-Options": "nosniff"})
            await send(message)

        if (answer := self._own_answer(scope)) is None:
            scope["headers"] = [each for each in scope["headers"] if not each[0].startswith(b"x-forwarded-")]
            await self._app(scope, receive, with_headers)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        else:
            await answer(scope, receive, with_headers)

    def _own_answer(self, scope: Scope) -> Response | None:
        """None if the request may pass."""
        headers = Headers(scope=scope)
        host = headers.get("host")
        if host not in self._hosts or headers.get("origin", f"http://{host}") != f"http://{host}":
            return PlainTextResponse("This page answers only to its own address.", 403)
        if scope["path"] == "/" and self._is_the_token(parse_qs(scope["query_string"]).get(b"token", [b""])[0]):
            return RedirectResponse(f"/{self._token}/")
        if not self._is_the_token(scope["path"].encode(errors="replace").lstrip(b"/").partition(b"/")[0]):
            return PlainTextResponse(_NO_TOKEN, 403)
        if "transfer-encoding" in headers:
            return PlainTextResponse("Say how long the upload is.", 411)
        if int(headers.get("content-length", 0)) > _LARGEST_REQUEST:
            return PlainTextResponse(f"A file may have up to {limits.TABLE_BYTES / 1e6:g} MB.", 413)
        return None

    def _is_the_token(self, given: bytes) -> bool:
        return secrets.compare_digest(given, self._token.encode())
