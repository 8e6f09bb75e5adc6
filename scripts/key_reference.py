"""Writes docs/keys.md from the request's models.

Usage: python -m scripts.key_reference
"""

from __future__ import annotations

import inspect
import json
from pathlib import Path
from typing import Any, get_args

from pydantic.fields import FieldInfo

from milkrun.schema import Request
from milkrun.schema.times import format_time
from milkrun.schema.wire import WireModel

PAGE = Path(__file__).parent.parent / "docs" / "keys.md"
INTRODUCTION = """\
# Request keys

Every key of a V2 request. [Requests](requests.md) explains how times, dates and other values are read, and gives the
limits. `make format` writes this page from the models in `core/milkrun/schema/`.
"""
FORMATS = {"time-string": "time", "day-first-date": "date", "day-first-date-time": "date and time"}
TYPES = {"string": "text", "integer": "whole number", "boolean": "true or false"}

Schema = dict[str, Any]


def models(model: type[WireModel] = Request) -> list[type[WireModel]]:
    """The model and every one inside it, each once."""
    inner = (
        found for field in keys_of(model).values() for one in _models_in(field.annotation) for found in models(one)
    )
    return list(dict.fromkeys([model, *inner]))


def keys_of(model: type[WireModel]) -> dict[str, FieldInfo]:
    """The model's fields by attribute name, the mandatory ones first."""
    fields = [(name, field) for name, field in model.model_fields.items() if name != "raw"]
    return dict(sorted(fields, key=lambda item: not item[1].is_required()))


def _models_in(annotation: object) -> list[type[WireModel]]:
    if inspect.isclass(annotation) and issubclass(annotation, WireModel):
        return [annotation]
    return [model for argument in get_args(annotation) for model in _models_in(argument)]


def render() -> str:
    whole = Request.model_json_schema()
    schemas = {**whole["$defs"], "Request": whole}
    return "\n".join([INTRODUCTION, *(_section(model, schemas[model.__name__]) for model in models())])


def _section(model: type[WireModel], schema: Schema) -> str:
    lines = [f"## {model.__name__}", "", inspect.getdoc(model) or "", "", "| Key | Value | Default | Meaning |"]
    lines.append("|---|---|---|---|")
    for field in keys_of(model).values():
        value = value_of(schema["properties"][field.alias])
        spellings = ", ".join(f"`{other}`" for other, key in model.SPELLINGS.items() if key == field.alias)
        meaning = f"{field.description}" + (f" Also spelled {spellings}." if spellings else "")
        lines.append(f"| `{field.alias}` | {value} | {_default(field, value.endswith('time'))} | {meaning} |")
    return "\n".join(lines) + "\n"


def value_of(schema: Schema) -> str:
    if "$ref" in schema:
        name = schema["$ref"].rpartition("/")[2]
        return f"[{name}](#{name.lower()})"
    if options := schema.get("anyOf") or schema.get("oneOf"):
        return " or ".join(value_of(option) for option in options if option.get("type") != "null")
    if "const" in schema:
        return f"`{schema['const']}`"
    if "enum" in schema:
        return ", ".join(f"`{name}`" for name in schema["enum"])
    if "format" in schema:
        return FORMATS[schema["format"]]
    if "type" not in schema:
        return "any"
    if isinstance(schema.get("additionalProperties"), dict):
        return f"object of {value_of(schema['additionalProperties'])}"
    if "prefixItems" in schema:
        parts = list(map(value_of, schema["prefixItems"]))
        return f"pair of {parts[0]}" if len(parts) == 2 else "list"
    if schema["type"] == "array":
        return f"list of {value_of(schema['items'])}"
    kinds = schema["type"] if isinstance(schema["type"], list) else [schema["type"]]
    return " or ".join(TYPES.get(kind, str(kind)) for kind in kinds)


def _default(field: FieldInfo, is_time: bool) -> str:
    if field.is_required():
        return "mandatory"
    if field.default_factory or field.default is None or field.default in ((), []):
        return ""
    return f"`{json.dumps(_on_the_wire(field.default, is_time))}`"


def _on_the_wire(value: Any, is_time: bool) -> Any:
    if isinstance(value, tuple):
        return [_on_the_wire(item, is_time) for item in value]
    if is_time:
        return format_time(value)
    return int(value) if isinstance(value, float) and value.is_integer() else value


if __name__ == "__main__":
    PAGE.write_text(render(), encoding="utf-8")
