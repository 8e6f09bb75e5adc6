"""Ids, words and lists, as people write them in a cell."""

from __future__ import annotations

import re
from datetime import datetime, time
from typing import Any

from milkrun.schema import InvalidRequest, parse_json
from milkrun.sheets.headings import plain
from milkrun.sheets.numbers import ALWAYS_DECIMAL, normal, read_number
from milkrun.sheets.table import Value

_SERVICE_WORDS = {
    "delivery": "delivery deliveries deliver del d drop dropoff lieferung zustellung livraison entrega",
    "collection": "collection collections collect col coll c pickup pickups pick pu p uplift return returns abholung "
    "enlevement collecte recogida",
    "visit": "visit visits v task t",
}
SERVICES = {word: service for service, words in _SERVICE_WORDS.items() for word in words.split()}
FLAGS = {**dict.fromkeys(("true", "yes", "y", "x", "1"), True), **dict.fromkeys(("false", "no", "n", "0"), False)}
_PRIORITY_WORDS = ("critical c urgent", "high h", "medium m normal regular standard", "low l")
PRIORITIES = {word: rank for rank, words in enumerate(_PRIORITY_WORDS, start=1) for word in words.split()}
_SHORTENED = re.compile(r"\d[.,]\d+E\+\d\d")
_ERRORS = ("#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#ERROR!")
_EXACT_DIGITS = 15


def read_text(value: Value) -> str:
    if isinstance(value, datetime):
        return f"{value:%d/%m/%Y}" if value.time() == time() else f"{value:%d/%m/%Y %H:%M:%S}"
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)


def read_words(value: Value) -> str:
    if value in _ERRORS:
        raise ValueError("that is a spreadsheet error")
    return read_text(value)


def read_name(value: Value) -> str:
    """An id or a label, which must be exactly what the user meant."""
    too_long = isinstance(value, int | float) and abs(value) >= 10**_EXACT_DIGITS
    if too_long or _SHORTENED.fullmatch(str(value)) or not isinstance(value, str | int | float):
        raise ValueError("the spreadsheet seems to have changed it: format the column as text and enter it again")
    return read_words(value)


def read_names(value: Value) -> Any:
    if is_json(value):
        return read_json(value)
    return list(filter(None, (name.strip() for name in re.split("[,;|]", read_name(value)))))


def read_service(value: Value) -> str:
    if (service := SERVICES.get(plain(str(value)))) is None:
        raise ValueError("should be delivery, collection or visit; a job that does both needs a row for each")
    return service


def read_flag(value: Value) -> bool:
    if (flag := FLAGS.get(normal(read_text(value)).lower())) is None:
        raise ValueError("should be yes or no")
    return flag


def is_json(value: Value) -> bool:
    return isinstance(value, str) and value[0] + value[-1] in ("[]", "{}")


def read_json(value: Value) -> Any:
    try:
        return parse_json(str(value))
    except InvalidRequest:
        raise ValueError("should be valid JSON") from None


def read_groups(value: Value) -> Any:
    """`a, b | c` is a and b, or else c."""
    if is_json(value):
        return read_json(value)
    groups = ([name.strip() for name in re.split("[,;]", group)] for group in read_name(value).split("|"))
    return [list(filter(None, group)) for group in groups]


def read_days(value: Value) -> list[int]:
    days: list[int] = []
    for part in filter(None, re.split(r"[,;| \[\]]+", normal(read_text(value)))):
        if not (match := re.fullmatch(r"(\d\d?)(?:-(\d\d?))?", part)) or int(match[2] or match[1]) < int(match[1]):
            raise ValueError("should be days of the plan, such as 1, 3 or 1-5")
        days += range(int(match[1]), int(match[2] or match[1]) + 1)
    return days


def read_numbers(value: Value, count: int, decimal: dict[str, bool]) -> list[int | float]:
    """`count` numbers in one cell, if `count` is known."""
    text = str(value)
    if is_json(value):
        parts, decimal = re.split("[,;]", text[1:-1]), ALWAYS_DECIMAL
    elif count == 1 or not isinstance(value, str):
        return [read_number(value, decimal)]
    else:
        parts = next((p for p in (re.split(r"[;|]", text), re.split(r",? +", text)) if len(p) > 1), text.split(","))
    return [read_number(part.strip(), decimal) for part in parts]
