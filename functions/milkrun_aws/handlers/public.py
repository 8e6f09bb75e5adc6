"""Answers what needs no key: a browser's preflight, and /health. It is light enough for the smallest function."""

from __future__ import annotations

import json
import os
from typing import Any

_PREFLIGHT = {
    "Access-Control-Allow-Methods": "GET, POST, PUT, PATCH, DELETE, OPTIONS",
    "Access-Control-Allow-Headers": "Content-Type, Content-Encoding, X-Api-Key, Idempotency-Key",
    "Access-Control-Max-Age": "7200",
}


def answer(event: dict[str, Any], allowed_origin: str, websocket_url: str | None) -> dict[str, Any]:
    headers = {"Access-Control-Allow-Origin": allowed_origin}
    if event["httpMethod"] == "OPTIONS":
        return {"statusCode": 204, "headers": headers | _PREFLIGHT}
    body = json.dumps({"Result": "OK", "Data": {"WebSocketUrl": websocket_url} if websocket_url else {}})
    headers |= {"Content-Type": "application/json", "Cache-Control": "no-store"}
    return {"statusCode": 200, "headers": headers, "body": body}


def respond(backend: Any, event: dict[str, Any]) -> dict[str, Any]:
    return answer(event, backend.settings.allowed_origin, None)


def handler(event: dict[str, Any], context: Any) -> dict[str, Any]:
    return answer(event, os.environ["MILKRUN_ALLOWED_ORIGIN"], os.environ.get("MILKRUN_WEBSOCKET_URL"))
