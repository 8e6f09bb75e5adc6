"""Turns HTTP calls into the REST API's events, under its routes, authorizer, usage plan and size limits."""

from __future__ import annotations

import base64
import time
import zlib
from dataclasses import dataclass
from typing import Any

from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response
from starlette.types import Receive, Scope, Send

from milkrun.schema import MilkrunError
from milkrun_local.events import Invoke, Refused, authorize, request_context, request_fields
from milkrun_local.functions import PAYLOAD_LIMIT, PayloadTooLarge
from milkrun_local.template import Template

_BODY_LIMIT = 10 * 1024 * 1024
# In base64, and with the rest of its event, a larger body is more than Lambda takes.
_EVENT_BODY_LIMIT = PAYLOAD_LIMIT * 3 // 4
_PROXY = "{proxy+}"
TOO_LARGE = MilkrunError("The body is over 4.5 MB; send it through POST /v2/uploads", 413).document()


@dataclass(frozen=True)
class _Route:
    method: str
    path: str
    function: str
    needs_key: bool

    def matches(self, method: str, path: str) -> bool:
        if self.method not in (method, "ANY"):
            return False
        return path.startswith(self.path.removesuffix(_PROXY)) if self.path.endswith(_PROXY) else path == self.path


class Throttle:
    """A token bucket for each key, as a usage plan has."""

    def __init__(self, rate: float, burst: float) -> None:
        self._rate, self._burst = rate, burst
        self._buckets: dict[str, tuple[float, float]] = {}

    def admits(self, key: str) -> bool:
        now = time.monotonic()
        tokens, then = self._buckets.get(key, (self._burst, now))
        tokens = min(self._burst, tokens + (now - then) * self._rate)
        self._buckets[key] = (tokens - 1 if tokens >= 1 else tokens, now)
        return tokens >= 1


class RestGateway:
    def __init__(self, template: Template, invoke: Invoke, too_large: object = TOO_LARGE) -> None:
        self._too_large = too_large
        self._invoke, self._id, self._api = invoke, template.name("RestApi"), template.properties("RestApi")
        auth = self._api["Auth"]
        self._authorizer = auth["Authorizers"][auth["DefaultAuthorizer"]]["FunctionArn"]
        routes = [
            _Route(
                route["Method"], route["Path"], template.arn(name), route.get("Auth", {}).get("Authorizer") != "NONE"
            )
            for name in template.of_type("AWS::Serverless::Function")
            for event in template.function(name).get("Events", {}).values()
            if event["Type"] == "Api" and (route := event["Properties"])
        ]
        self._routes = sorted(routes, key=lambda route: (-len(route.path.removesuffix(_PROXY)), route.method == "ANY"))
        limits = template.properties("UsagePlan")["Throttle"]
        self._throttle = Throttle(float(limits["RateLimit"]), float(limits["BurstLimit"]))
        self.function_arns = {self._authorizer, *(route.function for route in routes)}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            response = await self._answer(Request(scope, receive))
        except Refused as refusal:
            response = self._gateway_response(refusal.response_type)
        except ClientDisconnect:
            return
        await response(scope, receive, send)

    async def _answer(self, request: Request) -> Response:
        body = await _read_body(request)
        # API Gateway hands the path on as it was sent, still percent-encoded.
        path = request.scope["raw_path"].decode("latin-1")
        route = next((route for route in self._routes if route.matches(request.method, path.rstrip("/"))), None)
        if route is None:
            raise Refused("MISSING_AUTHENTICATION_TOKEN")
        event = {
            **request_fields(request),
            "resource": route.path,
            "path": path,
            "httpMethod": request.method,
            "pathParameters": {"proxy": path[route.path.index(_PROXY) :]} if _PROXY in route.path else None,
            "requestContext": request_context(request, self._id, self._api["StageName"]),
        }
        if route.needs_key:
            answer = await run_in_threadpool(authorize, self._invoke, self._authorizer, event, request.method + path)
            if not self._throttle.admits(answer["usageIdentifierKey"]):
                raise Refused("THROTTLED")
        if len(body) > _EVENT_BODY_LIMIT:
            raise Refused("REQUEST_TOO_LARGE")
        event |= {"body": base64.b64encode(body).decode() or None, "isBase64Encoded": bool(body)}
        try:
            reply, failed = await run_in_threadpool(self._invoke, route.function, event)
        except PayloadTooLarge:
            raise Refused("REQUEST_TOO_LARGE") from None
        if failed:
            raise Refused("DEFAULT_5XX")
        return _response(reply)

    def _gateway_response(self, response_type: str) -> Response:
        responses = self._api["GatewayResponses"]
        given = responses.get(response_type, responses["DEFAULT_4XX"])
        headers = {name: value.strip("'") for name, value in given["ResponseParameters"]["Headers"].items()}
        if response_type == "REQUEST_TOO_LARGE":
            return JSONResponse(self._too_large, 413, headers)
        return Response(
            given["ResponseTemplates"]["application/json"], given["StatusCode"], headers, "application/json"
        )


async def _read_body(request: Request) -> bytes:
    body = bytearray()
    # What is over the limit is read and dropped: most clients cannot hear an answer while they are still sending.
    async for chunk in request.stream():
        if len(body) <= _BODY_LIMIT:
            body += chunk
    unpacked = bytes(body)
    if len(body) <= _BODY_LIMIT and request.headers.get("content-encoding", "").lower() in ("gzip", "deflate"):
        try:
            unpacked = zlib.decompressobj(wbits=zlib.MAX_WBITS | 32).decompress(body, _BODY_LIMIT + 1)
        except zlib.error:
            raise Refused("DEFAULT_4XX") from None
    if len(unpacked) > _BODY_LIMIT:
        raise Refused("REQUEST_TOO_LARGE")
    return unpacked


def _response(reply: dict[str, Any]) -> Response:
    body = reply.get("body") or ""
    content = base64.b64decode(body) if reply.get("isBase64Encoded") else body
    return Response(content, reply["statusCode"], reply["headers"])
