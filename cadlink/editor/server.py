"""Serve the page to one person on this computer."""

import json
import secrets
import socket
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import uvicorn
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, PlainTextResponse, Response
from starlette.routing import Mount, Route
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from cadlink.editor.answers import Answers
from cadlink.editor.folder import ChangedOnDiskError, Folder
from cadlink.editor.jobs import Jobs
from cadlink.errors import CadlinkError
from cadlink.formats.text import MEGABYTE

PAGE = Path(__file__).parent / "page"

_LARGEST_QUESTION, _LARGEST_JOB = 3 * MEGABYTE, 37 * MEGABYTE
"""Enough for a mechanism file; and for a drawing too, as Base64."""

# Windows may have other types for these in its registry, and a browser then refuses the scripts.
_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' blob:; frame-ancestors 'none'; base-uri 'none'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class _TooLargeError(CadlinkError):
    pass


class Guard:
    """The token keeps out other programs. The headers keep out other sites, even one whose name leads here."""

    def __init__(self, app: ASGIApp, host: str, token: str) -> None:
        self._app, self._host, self._token = app, host, token.encode()

    def _admits(self, scope: Scope) -> bool:
        headers, token = Headers(scope=scope), scope["path"].removeprefix("/").partition("/")[0]
        is_from_here = headers.getlist("origin") in ([], [f"http://{self._host}"])
        has_token = secrets.compare_digest(token.encode(errors="replace"), self._token)
        return has_token and is_from_here and headers.getlist("host") == [self._host]

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        refusal = PlainTextResponse("Open the address that `cadlink edit` printed.", 403)
        await (self._app if self._admits(scope) else refusal)(scope, receive, send_with_headers)


async def _body(request: Request, most: int) -> bytes:
    body, stated = bytearray(), request.headers.get("content-length", "0")
    if stated.isdecimal() and int(stated) <= most:
        async for chunk in request.stream():
            body += chunk
            if len(body) > most:
                break
        else:
            return bytes(body)
    raise _TooLargeError("That is too large. A mechanism file may have 1 MB, and a drawing 25 MB.")


def application(folder: Folder, first: Mapping[str, object] | None, jobs: Jobs, token: str) -> Starlette:
    answers = Answers(folder, first)
    files = {path.relative_to(PAGE).as_posix(): path for path in PAGE.rglob("*") if path.suffix in _TYPES}

    async def page(request: Request) -> Response:
        path = files.get(request.path_params["file"] or "index.html")
        return Response(path.read_bytes(), media_type=_TYPES[path.suffix]) if path else Response(status_code=404)

    def answer(question: str, body: bytes) -> Any:
        asked = json.loads(body)
        if question == "job":
            return jobs.run(str(asked["key"]), body)
        if question == "cancel":
            return jobs.cancel(str(asked["key"]))
        if question == "status":
            return {"stamp": folder.stamp(asked["name"]) if asked.get("name") else None, "jobs": len(jobs)}
        return answers.questions[question](asked)

    async def ask(request: Request) -> Response:
        question = request.path_params["question"]
        try:
            body = await _body(request, _LARGEST_JOB if question == "job" else _LARGEST_QUESTION)
            found = await run_in_threadpool(answer, question, body)
            return Response(json.dumps(found, allow_nan=False), media_type="application/json")
        except CadlinkError as error:
            status = {ChangedOnDiskError: 409, _TooLargeError: 413}.get(type(error), 422)
            return Response(json.dumps({"error": str(error)}), status, media_type="application/json")
        except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError, ClientDisconnect) as error:
            return JSONResponse({"error": f"That could not be done: {error!a}."}, 400)

    routes = [Route("/ask/{question}", ask, methods=["POST"]), Route("/{file:path}", page)]
    return Starlette(routes=[Mount(f"/{token}", routes=routes)])


def serve(listener: socket.socket, token: str, folder: Folder, first: Mapping[str, object] | None) -> None:
    """Until Ctrl-C."""
    jobs, host = Jobs(folder.path), "{}:{}".format(*listener.getsockname())

    class Server(uvicorn.Server):
        async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
            jobs.cancel_all()
            await super().shutdown(sockets)

    app = Guard(application(folder, first, jobs, token), host, token)
    options: dict[str, Any] = {"lifespan": "off", "ws": "none", "proxy_headers": False, "timeout_graceful_shutdown": 2}
    Server(uvicorn.Config(app, log_level="error", **options)).run([listener])
