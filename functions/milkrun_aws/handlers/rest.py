"""The REST API: from the gateway's event to one of the `routes`, and back."""

from __future__ import annotations

import base64
import gzip
import re

from milkrun_aws.backend import Backend, Document
from milkrun_aws.errors import for_client
from milkrun_aws.handlers.entry import on_lambda
from milkrun_aws.keys import Caller
from milkrun_aws.limits import BASE_PATH
from milkrun_aws.routes import Call, Reply, find_route

_LEAST_WORTH_COMPRESSING = 1024
_ACCEPTS_GZIP = re.compile(r"\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))", re.IGNORECASE)


def respond(backend: Backend, event: Document) -> Document:
    headers, query = (_in_lower_case(event.get(place)) for place in ("headers", "queryStringParameters"))
    try:
        route, names = find_route(event["httpMethod"], event["path"].partition(BASE_PATH)[2])
        said = event["requestContext"].get("authorizer")
        caller = Caller.model_validate_json(said["caller"]) if said else None
        # Bodies are read raw: clients send JSON under any content type, in more than one encoding.
        text = event.get("body") or ""
        body = base64.b64decode(text) if event.get("isBase64Encoded") else text.encode()
        reply = route.answer(Call(backend, caller, body, names, query, headers, _service_url(event, headers)))
    except Exception as error:
        told = for_client(error)
        reply = Reply.of(told.document(), told.code)
    return _for_gateway(reply, headers.get("accept-encoding") or "", backend.settings.allowed_origin)


handler = on_lambda(respond)


def _service_url(event: Document, headers: dict[str, str]) -> str:
    # Only the context's path has the stage in it.
    stage = event["requestContext"].get("path", "").partition(BASE_PATH)[0]
    return f"{headers.get('x-forwarded-proto', 'http')}://{headers.get('host', '')}{stage}{BASE_PATH}"


def _in_lower_case(values: dict[str, str] | None) -> dict[str, str]:
    return {name.lower(): value for name, value in (values or {}).items()}


def _for_gateway(reply: Reply, accepted: str, allowed_origin: str) -> Document:
    content = reply.content
    headers = {
        "Content-Type": "application/json",
        "Access-Control-Allow-Origin": allowed_origin,
        "Cache-Control": "no-store",
        "Vary": "Accept-Encoding",
        **reply.headers,
    }
    if len(content) >= _LEAST_WORTH_COMPRESSING and _ACCEPTS_GZIP.search(accepted):
        content, headers["Content-Encoding"] = gzip.compress(content, compresslevel=4), "gzip"
    body = base64.b64encode(content).decode()
    return {"statusCode": reply.status, "headers": headers, "body": body, "isBase64Encoded": True}
