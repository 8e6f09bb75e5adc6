"""The WebSocket API's @connections."""

from __future__ import annotations

import werkzeug
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from milkrun_aws.backend import Push
from milkrun_aws.limits import MESSAGE_BYTES
from milkrun_local.mock.mock_aws import MockAws
from milkrun_local.socket_gateway import SocketGateway

_ERRORS = {Push.GONE: ("GoneException", 410), Push.FAILED: ("LimitExceededException", 429)}


def connections_route(aws: MockAws, sockets: SocketGateway) -> Route:
    async def post_to_connection(request: Request) -> Response:
        body, connection_id = await request.body(), request.path_params["connection"]
        role = aws.role_of(request.headers.get("authorization", ""))
        if role is None:
            return _error("ForbiddenException", 403)
        if aws.interceptors:
            call = werkzeug.Request.from_values(f"/@connections/{connection_id}", method="POST", data=body)
            if (answer := await run_in_threadpool(aws.intercept, role, "execute-api", call)) is not None:
                return Response(answer.get_data(), answer.status_code, dict(answer.headers))
        if len(body) > MESSAGE_BYTES:
            return _error("PayloadTooLargeException", 413)
        outcome = await sockets.send(connection_id, body)
        return Response() if outcome is Push.SENT else _error(*_ERRORS[outcome])

    return Route("/@connections/{connection}", post_to_connection, methods=["POST"])


def _error(name: str, status: int) -> Response:
    return JSONResponse({"message": name}, status, {"x-amzn-ErrorType": name})
