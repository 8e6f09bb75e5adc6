"""API Gateway on one machine: both APIs, stored files and the live page on one port."""

from __future__ import annotations

import socket
import threading
import time
from typing import Any

import anyio.to_thread
import uvicorn
from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import HTMLResponse, Response
from starlette.routing import Route, WebSocketRoute

from milkrun_aws.limits import FRAME_BYTES, MESSAGE_BYTES
from milkrun_local.rest_gateway import RestGateway
from milkrun_local.socket_gateway import SocketGateway

# Each POST /v2/solve holds one while it waits.
_THREADS = 512


def listen(host: str, port: int) -> socket.socket:
    listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    # Connections inherit it. Without it a reply's body waits 40 ms for its headers to be acknowledged.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def url_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    if host in ("0.0.0.0", "::"):
        host = socket.gethostname()
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def public_routes(rest: RestGateway, sockets: SocketGateway, files: Route) -> list[Any]:
    return [Route("/", _live_page), files, WebSocketRoute("/{path:path}", sockets.handle), Route("/{path:path}", rest)]


class Gateway:
    """Serves each listener's routes. One event loop does them all, so that any may write to another's sockets."""

    def __init__(self, routes: dict[socket.socket, list[Any]]) -> None:
        applications = {listener.getsockname()[1]: Starlette(routes=own) for listener, own in routes.items()}

        async def application(scope: Any, receive: Any, send: Any) -> None:
            anyio.to_thread.current_default_thread_limiter().total_tokens = _THREADS
            await applications[scope["server"][1]](scope, receive, send)

        # websockets takes a pair of limits, though uvicorn's annotation knows only of one.
        limits: Any = (MESSAGE_BYTES, FRAME_BYTES)
        config = uvicorn.Config(
            application,
            lifespan="off",
            # uvicorn's access log, and its info lines for sockets, would show the key in the query.
            access_log=False,
            log_level="error",
            ws="websockets-sansio",
            ws_max_size=limits,
            ws_per_message_deflate=False,
            ws_ping_interval=None,
            timeout_keep_alive=310,
            timeout_graceful_shutdown=2,
        )
        self._server = uvicorn.Server(config)
        self._thread = threading.Thread(target=self._server.run, args=(list(routes),), daemon=True)

    def start(self) -> None:
        self._thread.start()
        while not self._server.started:
            if not self._thread.is_alive():
                raise RuntimeError("The gateway did not start")
            time.sleep(0.01)

    def close(self) -> None:
        self._server.should_exit = True
        self._thread.join(timeout=5)


def _live_page(_: Request) -> Response:
    from milkrun.plan.report import live_page

    return HTMLResponse(live_page())
