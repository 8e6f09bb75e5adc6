"""Reads a request: decodes it, converts V1, checks it and fills in its defaults."""

from __future__ import annotations

import gc
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from milkrun.schema.checks import find_faults
from milkrun.schema.checks.amounts import quantity_count
from milkrun.schema.checks.idle_keys import warn_of_idle_keys
from milkrun.schema.checks.slips import warn_of_slips
from milkrun.schema.decoding import read_document
from milkrun.schema.defaults import fill_defaults
from milkrun.schema.errors import Fault, InvalidRequest
from milkrun.schema.faults import NAMED_LISTS, describe
from milkrun.schema.limits import MAX_FAULTS
from milkrun.schema.notes import Notes
from milkrun.schema.request import Request
from milkrun.schema.v1 import convert_v1, is_v1
from milkrun.schema.wire import lookup

_SLOW_TO_READ = 1000  # jobs


def read_request(data: bytes | str | Mapping[str, Any] | Request) -> Request:
    """The request, V1 or V2, ready to plan. Raises InvalidRequest with the faults found."""
    if isinstance(data, Request):
        return data
    with no_garbage_collection():
        notes = Notes()
        request = read_keys(read_document(data), notes)
        if faults := find_faults(request):
            raise InvalidRequest.of(faults)
        warn_of_idle_keys(request, notes)
        warn_of_slips(request, notes)
        fill_defaults(request, quantity_count(request))
    request.warnings.extend(notes.warnings())
    return request


def read_keys(document: dict[str, Any], notes: Notes | None = None) -> Request:
    """The request with each key read on its own: not cross-checked, and with no defaults filled in."""
    if is_v1(document):
        document = convert_v1(document)
    if isinstance(jobs := lookup(document, "Jobs"), list) and len(jobs) > _SLOW_TO_READ:
        _check_single_values(document)
    try:
        return Request.model_validate(document, context=notes or Notes())
    except ValidationError as error:
        errors = error.errors(include_url=False)[:MAX_FAULTS]
        faults = [describe(details, document) for details in errors]
        raise InvalidRequest.of(faults + _faults_in_the_rest(document, errors)) from None


def convert_request(data: bytes | str | Mapping[str, Any]) -> dict[str, Any]:
    """The V2 document of a valid request."""
    return read_request(data).document()


def _check_single_values(document: dict[str, Any]) -> None:
    """A fault in a key such as NumDays need not wait until every job and matrix has been read."""
    try:
        Request.model_validate({name: value for name, value in document.items() if not isinstance(value, list | dict)})
    except ValidationError as error:
        errors = [details for details in error.errors(include_url=False) if details["type"] != "missing"]
        if errors:
            raise InvalidRequest.of([describe(details, document) for details in errors]) from None


def _faults_in_the_rest(document: dict[str, Any], errors: list[ErrorDetails]) -> list[Fault]:
    """Cross-checks a request without its unreadable values, so that one reply can list faults of both kinds."""
    if len(errors) == MAX_FAULTS or not all(len(e["loc"]) > 2 and e["loc"][0] in NAMED_LISTS for e in errors):
        return []
    lists = {name: list(lookup(document, str(name))) for name in {error["loc"][0] for error in errors}}
    for name, position, key, *_ in (error["loc"] for error in errors):
        model, items = NAMED_LISTS[name], lists[name]
        items[int(position)] = {k: v for k, v in items[int(position)].items() if model.wire_key(k) != key}
    try:
        rest = Request.model_validate({k: lists.get(Request.wire_key(k) or "", v) for k, v in document.items()})
    except ValidationError:
        return []
    already = tuple(f"{error['loc'][0]}[{error['loc'][1]}]" for error in errors)
    return [fault for fault in find_faults(rest) if not fault.path.startswith(already)]


@contextmanager
def no_garbage_collection() -> Iterator[None]:
    """Each collection would walk every cell of the matrices, and reading makes no cycles to collect."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
