"""What form of value each key takes. It comes from the models, so a new key is a column with no change here."""

from __future__ import annotations

from functools import cache
from typing import Any, Literal

from pydantic import TypeAdapter

from milkrun.schema.wire import WireModel
from milkrun.sheets import vocabulary as words
from milkrun.sheets.vocabulary import Kind

Form = Literal[
    "name", "names", "groups", "text", "flag", "number", "degrees", "position", "amounts", "duration", "clock", "date",
    "moment", "days", "windows", "breaks", "service", "priority", "json",
]  # fmt: skip

_OF_MEANING: dict[str, Form] = {
    **dict.fromkeys(words.FOR_THE_DRIVER, "text"),
    **dict.fromkeys(("Latitude", "Longitude", words.END_LATITUDE, words.END_LONGITUDE), "degrees"),
    **dict.fromkeys((words.FROM, words.TO), "clock"),
    **dict.fromkeys((words.LOAD, words.COUNT), "number"),
    **dict.fromkeys((words.IS_COLLECTION, words.IS_DEPOT), "flag"),
    **dict.fromkeys((words.DEPOT, words.SKILLS), "names"),
    **dict.fromkeys((words.DATE, "PlanDate"), "date"),
    **dict.fromkeys(("Quantities", "ReturnQuantities", "Capacities"), "amounts"),
    **dict.fromkeys(("PossibleDays", "CompromisedDays"), "days"),
    words.NAME: "name",
    "TimeWindows": "windows",
    "Breaks": "breaks",
    "Service": "service",
    "Priority": "priority",
}
_OF_TYPE: dict[str, Form] = {"string": "name", "boolean": "flag", "number": "number", "integer": "number"}


@cache
def form_of(kind: Kind, meaning: str) -> Form:
    if meaning in _OF_MEANING:
        return _OF_MEANING[meaning]
    if meaning.endswith("LatLong"):
        return "position"
    if meaning.endswith(("StartTime", "EndTime")):
        return "clock"
    model = kind.model_of(meaning)
    return "name" if model is None else _of_schema(_schema(model, meaning))


def _schema(model: type[WireModel], key: str) -> dict[str, Any]:
    field = next(field for field in model.model_fields.values() if field.alias == key)
    schema: dict[str, Any] = TypeAdapter(field.rebuild_annotation()).json_schema()
    while "anyOf" in schema:
        schema = schema["anyOf"][0]
    return schema


def _of_schema(schema: dict[str, Any]) -> Form:
    if "format" in schema:
        return "duration" if schema["format"] == "time-string" else "moment"
    items = schema.get("items", {})
    if items.get("type") == "string":
        return "names"
    if items.get("items", {}).get("type") == "string":
        return "groups"
    return _OF_TYPE.get(str(schema.get("type")), "json")
