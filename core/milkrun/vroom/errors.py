"""Failures, as VROOM and vroom-express report them."""

from __future__ import annotations

from typing import Any

from milkrun.schema import MilkrunError

INTERNAL, INPUT, ROUTING, TOO_LARGE = 1, 2, 3, 4
_CODES = {400: INPUT, 413: TOO_LARGE, 424: ROUTING}
_STATUSES = {INPUT: 400, TOO_LARGE: 413}


def error_reply(error: MilkrunError) -> dict[str, Any]:
    return {"code": _CODES.get(error.code, INTERNAL), "error": error.message}


def http_status(reply: dict[str, Any]) -> int:
    return _STATUSES.get(reply["code"], 500) if reply["code"] else 200
