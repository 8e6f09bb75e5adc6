"""Turns WebSocket traffic into the WebSocket API's events, and sends messages to its clients."""

from __future__ import annotations

import asyncio
import base64
import concurrent.futures
import contextlib
import json
import secrets
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from anyio import CancelScope
from starlette.concurrency import run_in_threadpool
from starlette.responses import JSONResponse
from starlette.websockets import WebSocket, WebSocketDisconnect

from milkrun_aws.backend import Push
from milkrun_local.events import Invoke, Refused, authorize, request_context, request_fields
from milkrun_local.template import Template

_IDLE_SECONDS = 10 * 60
_LIFETIME_SECONDS = 2 * 3600
_SEND_SECONDS = 5
_GOING_AWAY, _UNSUPPORTED_DATA = 1001, 1003


@dataclass
class _Connection:
    socket: WebSocket
    last_traffic: float
    relay: CancelScope


class Directory(Protocol):
    """Is told of each connection, for a pusher that must know where they are."""

    def opened(self, connection: str) -> None: ...

    def closed(self, connection: str) -> None: ...


class SocketGateway:
    def __init__(self, template: Template, invoke: Invoke, directory: Directory | None = None) -> None:
        self._invoke, self._directory = invoke, directory
        self._id, self._stage = template.name("WebSocketApi"), template.properties("WebSocketStage")["StageName"]
        integrations = {
            f"integrations/{template.name(name)}": _function_in(template.properties(name)["IntegrationUri"])
            for name in template.of_type("AWS::ApiGatewayV2::Integration")
        }
        routes = map(template.properties, template.of_type("AWS::ApiGatewayV2::Route"))
        self._routes = {route["RouteKey"]: integrations[route["Target"]] for route in routes}
        self._authorizer = _function_in(template.properties("WebSocketAuthorizer")["AuthorizerUri"])
        self._connections: dict[str, _Connection] = {}
        self.function_arns = {self._authorizer, *self._routes.values()}

    async def handle(self, socket: WebSocket) -> None:
        connection_id = base64.urlsafe_b64encode(secrets.token_bytes(11)).decode()
        context = request_context(socket, self._id, self._stage)
        context |= {"connectionId": connection_id, "routeKey": "$connect", "eventType": "CONNECT"}
        try:
            await run_in_threadpool(self._admit, {**request_fields(socket), "requestContext": context})
        except Refused as refusal:
            code, text = (401, "Unauthorized") if refusal.response_type == "UNAUTHORIZED" else (503, "Server error")
            await socket.send_denial_response(JSONResponse({"message": text}, code))
            return
        await socket.accept()
        connection = self._connections[connection_id] = _Connection(socket, time.monotonic(), CancelScope())
        self._loop = asyncio.get_running_loop()
        try:
            if self._directory:
                await run_in_threadpool(self._directory.opened, connection_id)
            with connection.relay, contextlib.suppress(WebSocketDisconnect, RuntimeError):
                await self._relay(connection, context | {"routeKey": "$default", "eventType": "MESSAGE"})
        finally:
            del self._connections[connection_id]
            if self._directory:
                await run_in_threadpool(self._directory.closed, connection_id)

    @property
    def any_open(self) -> bool:
        return bool(self._connections)

    async def send(self, connection_id: str, message: bytes) -> Push:
        try:
            connection = self._connections[connection_id]
            await asyncio.wait_for(connection.socket.send_text(message.decode()), _SEND_SECONDS)
        except (KeyError, WebSocketDisconnect, RuntimeError):
            return Push.GONE
        except TimeoutError:
            return Push.FAILED
        connection.last_traffic = time.monotonic()
        return Push.SENT

    def deliver(self, messages: Mapping[str, Sequence[bytes]]) -> None:
        """From another thread. A client that is too slow is cut off, so that it knows that it has missed something."""

        async def send_in_order(connection_id: str) -> None:
            for message in messages[connection_id]:
                if await self.send(connection_id, message) is Push.FAILED:
                    if slow := self._connections.get(connection_id):
                        slow.relay.cancel()
                    return

        async def send_all() -> None:
            await asyncio.gather(*map(send_in_order, messages))

        # The loop closes when the server does.
        with contextlib.suppress(RuntimeError, concurrent.futures.CancelledError):
            asyncio.run_coroutine_threadsafe(send_all(), self._loop).result()

    def _admit(self, event: dict[str, Any]) -> None:
        authorize(self._invoke, self._authorizer, event, "$connect")
        reply, failed = self._invoke(self._routes["$connect"], event)
        if failed or reply["statusCode"] != 200:
            raise Refused("DEFAULT_5XX")

    async def _relay(self, connection: _Connection, context: dict[str, Any]) -> None:
        socket, closes_at = connection.socket, time.monotonic() + _LIFETIME_SECONDS
        while (patience := min(closes_at, connection.last_traffic + _IDLE_SECONDS) - time.monotonic()) > 0:
            try:
                message = await asyncio.wait_for(socket.receive(), patience)
            except TimeoutError:
                continue
            if message["type"] == "websocket.disconnect":
                return
            if message.get("text") is None:
                await socket.close(_UNSUPPORTED_DATA, "Binary is not supported")
                return
            connection.last_traffic = time.monotonic()
            event = {"requestContext": context, "body": message["text"], "isBase64Encoded": False}
            _, failed = await run_in_threadpool(self._invoke, self._routes["$default"], event)
            if failed:
                failure = {"message": "Internal server error", "connectionId": context["connectionId"]}
                await socket.send_text(json.dumps(failure))
        await socket.close(_GOING_AWAY, "Going away")


def _function_in(uri: str) -> str:
    return uri.split("/")[-2]
