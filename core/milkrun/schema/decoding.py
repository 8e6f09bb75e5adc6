"""From the bytes that were sent to a JSON document, within the limits on size."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from typing import Any

from pydantic_core import from_json

from milkrun.schema.errors import InvalidRequest, shown
from milkrun.schema.limits import MAX_BYTES, MAX_JOBS, MAX_NESTING, MAX_VEHICLES
from milkrun.schema.wire import fold, lookup

_TRAILING_COMMA = re.compile(rb'("(?:[^"\\]++|\\.)*+"?)|(?<![\[{,]),(?=\s*+[\]}])', re.DOTALL)
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))
_LIMITED_LIST = re.compile(rb'"(?i:(jobs|requests|vehicles))"\s*+:\s*+\[')
_SEPARATOR = re.compile(r"[\s,]*+")
_WORTH_COUNTING_FIRST = 16 * 2**20
_SAMPLE = 48 * 2**20
_LONGEST_ENTRY_COUNTED = 2**16
_NESTED = (dict, list, tuple)
_REQUEST_DEPTH = 2  # the request is the document, or the Data of a command
_TOO_DEEP = f"The request is nested deeper than the limit of {MAX_NESTING} levels"


def read_document(data: bytes | str | Mapping[str, Any]) -> dict[str, Any]:
    """The request as a plain dict, out of any `Run` command around it. Its keys are not checked."""
    if isinstance(data, bytes | bytearray | memoryview | str):
        document = parse_json(data if isinstance(data, str) else bytes(data))
    else:
        document = data
        _check_nesting(document)
    if isinstance(document, Mapping) and (command := lookup(document, "Command")) is not None:
        if fold(command) != "run":
            raise InvalidRequest(f'Request: Command is {shown(command)}, but should be "Run"')
        document = lookup(document, "Data")
    if not isinstance(document, Mapping):
        raise InvalidRequest(f"The request is {shown(document)}, but should be a JSON object")
    return dict(document)


def parse_json(data: bytes | str) -> Any:
    """Any JSON value, in any Unicode encoding, with trailing commas forgiven."""
    if len(data) > MAX_BYTES:
        raise InvalidRequest(f"The request is larger than the limit of {MAX_BYTES // 2**20} MB")
    text = _as_utf8(data)
    if not text or text.isspace():
        raise InvalidRequest("The request is empty, but should be a JSON object")
    if len(text) > _WORTH_COUNTING_FIRST:
        _check_list_lengths(text)
    _check_text_nesting(text)
    try:
        try:
            return from_json(text)
        except ValueError as error:
            if "trailing comma" not in str(error):
                raise
        # A space keeps the columns of any later error true.
        return from_json(_TRAILING_COMMA.sub(lambda match: match[1] or b" ", text))
    except ValueError as error:
        _decode(text, "utf-8")
        raise InvalidRequest(f"The request is not valid JSON: {error}") from None


def _as_utf8(data: bytes | str) -> bytes:
    if isinstance(data, bytes) and (encoding := json.detect_encoding(data)) != "utf-8":
        data = _decode(data, encoding)
    return data.lstrip("\ufeff").encode(errors="surrogatepass") if isinstance(data, str) else data


def _decode(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InvalidRequest(
            f"The request is not UTF-8 or UTF-16 text: line {line} has the byte 0x{error.object[error.start]:02X}. "
            "Save it with the encoding UTF-8"
        ) from None


def _check_text_nesting(text: bytes) -> None:
    """Peels the brackets a level at a time with bytes methods, so that a matrix's cells are never visited."""
    if b"\\" in text:
        text = text.replace(b"\\\\", b"").replace(b'\\"', b"")
    brackets = text.translate(bytes.maketrans(b"{}", b"[]"), _NOT_STRUCTURE).replace(b'""', b"")
    if b'"' in brackets:
        brackets = re.sub(rb'"[^"]*+"?', b"", brackets)
    if b"[" * (MAX_NESTING + 1) in brackets:
        raise InvalidRequest(_TOO_DEEP)
    for _ in range(MAX_NESTING):
        brackets = brackets.replace(b"[]", b"")
    if b"[]" in brackets:
        raise InvalidRequest(_TOO_DEEP)


def _check_nesting(document: object) -> None:
    level = [document]
    for depth in range(MAX_NESTING):
        inner: dict[int, object] = {}
        for value in level:
            if depth < _REQUEST_DEPTH and isinstance(value, Mapping):
                # The matrices' own checks leave them no room to nest.
                value = [item for name, item in value.items() if fold(name) != "distancematrices"]
            for item in value.values() if isinstance(value, dict) else value if isinstance(value, _NESTED) else ():
                if isinstance(item, _NESTED):
                    inner[id(item)] = item
        level = list(inner.values())
    if level:
        raise InvalidRequest(_TOO_DEEP)


def _check_list_lengths(text: bytes) -> None:
    """Refuses far too many jobs or vehicles without building them all, which could take gigabytes."""
    decoder = json.JSONDecoder()
    for _, match in zip(range(4), _LIMITED_LIST.finditer(text), strict=False):
        name = match[1].decode().capitalize()
        limit = MAX_VEHICLES if name == "Vehicles" else MAX_JOBS
        sample, at = text[match.end() : match.end() + _SAMPLE].decode(errors="replace"), 0
        try:
            for _ in range(limit + 1):
                gap = _SEPARATOR.match(sample, at)
                at = gap.end() if gap else at
                at += decoder.raw_decode(sample[at : at + _LONGEST_ENTRY_COUNTED])[1]
        except (ValueError, RecursionError):
            continue  # The list ended, or has a huge entry or a fault, which are left to the real parse.
        raise InvalidRequest(f"Request: {name} has more entries than the limit of {limit:,}")
