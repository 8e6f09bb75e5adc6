"""A SolutionSet sent back as a seed. It stays plain dicts, with the keys that a seed is read by made regular."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Annotated, Any

from pydantic import PlainValidator, ValidationError, WithJsonSchema

from milkrun.schema.errors import shown
from milkrun.schema.limits import MAX_INTEGER
from milkrun.schema.times import format_time, parse_time
from milkrun.schema.underway import Underway
from milkrun.schema.values import as_list
from milkrun.schema.wire import as_text, fold, is_null

_Reader = Callable[[Any], Any]


class _Misshapen(ValueError):
    def __init__(self, path: str, value: object, expected: str) -> None:
        super().__init__(f"has {shown(value)} at {path or 'the top'}, which {expected}")
        self.path, self.value, self.expected = path, value, expected


def _at(step: str, read: _Reader, value: object) -> Any:
    try:
        return read(value)
    except _Misshapen as inner:
        raise _Misshapen(step + inner.path, inner.value, inner.expected) from None
    except ValueError as error:
        raise _Misshapen(step, value, str(error)) from None


def _list_of(read: _Reader) -> _Reader:
    return lambda value: [_at(f"[{n}]", read, item) for n, item in enumerate(as_list(value, "a list"))]


def _object(readers: Mapping[str, _Reader], *required: str) -> _Reader:
    spellings = {fold(name): name for name in readers}

    def read(value: object) -> dict[str, Any]:
        if not isinstance(value, Mapping):
            raise ValueError("should be an object")
        regular = {}
        # A job's echoed keys may look like the action's own, so the exact spelling wins.
        for given, item in value.items():
            name = given if given in readers else spellings.get(fold(given))
            if name is None or (name != given and name in value):
                regular[given] = item
            elif not is_null(item):
                regular[name] = _at(f".{name}", readers[name], item)
        for name in required:
            if name not in regular:
                raise ValueError(f"should have {name}")
        return regular

    return read


def _day(value: object) -> int:
    text = as_text(value).strip()
    if not text.removeprefix("-").isdecimal() or abs(int(text)) > MAX_INTEGER:
        raise ValueError("should be a whole number")
    return int(text)


def _time(value: object) -> str:
    return format_time(parse_time(value))


_ids = _list_of(as_text)
_action_keys = _object(
    {
        "ActionType": lambda value: as_text(value).strip().upper(),
        "Day": _day,
        "EndDay": _day,
        "StartTime": _time,
        "EndTime": _time,
        "IdString": as_text,
        "JobId": as_text,
        "Depot": as_text,
        "Drivers": _ids,
        "Load": _ids,
        "Unload": _ids,
        "ShiftDay": _day,
    },
    "ActionType",
)


def _action(value: object) -> dict[str, Any]:
    action: dict[str, Any] = _action_keys(value)
    if action["ActionType"] in ("DELIVER", "COLLECT", "VISIT"):
        job = action.get("IdString") or action.get("JobId")
        if job is None:
            raise ValueError("should have IdString or JobId")
        action["IdString"] = job
    elif action["ActionType"] == "SHIFTSTART" and "Underway" in action:
        try:
            Underway.model_validate(action["Underway"])
        except ValidationError:
            raise _Misshapen(".Underway", action["Underway"], "should be as it was printed") from None
    return action


_shift = _object(
    {"VehicleId": as_text, "Actions": _list_of(_action), "Day": _day, "CompromisedJobs": _ids}, "VehicleId"
)
_schedule = _list_of(lambda shift: {"Actions": []} | _shift(shift))
_solution = _object(
    {"Schedule": _schedule, "ScheduleSoFar": _schedule, "UnplannedJobs": _ids, "DoneJobs": _ids}, "Schedule"
)


def read_seed(value: object) -> list[dict[str, Any]]:
    """A copy of a SolutionSet with its keys and ids regular. ValueError says where it is misshapen."""
    solutions: list[dict[str, Any]] = _list_of(_solution)(value)
    return solutions


SolutionSet = Annotated[
    list[dict[str, Any]], PlainValidator(read_seed), WithJsonSchema({"type": "array", "items": {"type": "object"}})
]
