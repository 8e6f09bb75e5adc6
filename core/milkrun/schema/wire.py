"""What every object of a request shares: forgiving keys, warnings for unknown ones, and the object as it was sent."""

from __future__ import annotations

import difflib
import math
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Annotated, Any, ClassVar, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    ModelWrapValidatorHandler,
    SkipValidation,
    ValidationError,
    ValidationInfo,
    model_validator,
)
from pydantic.json_schema import SkipJsonSchema

from milkrun.schema.errors import shown
from milkrun.schema.limits import MAX_FAULTS, MAX_TEXT
from milkrun.schema.notes import Notes

_NULLS = frozenset({"null", "Null", "NULL"})
_NEAR = 0.72  # the share of letters in common
_SHORTEST_PART = 5


def fold(name: object) -> str:
    """The form in which keys and enumerated values are compared."""
    return str(name).replace(" ", "").lower()


def is_null(value: object) -> bool:
    return value is None or (isinstance(value, str) and value in _NULLS)


def lookup(raw: Mapping[str, Any], name: str) -> Any:
    """The value of a key of a wire object, in any letter case. None if it is absent or null."""
    if not is_null(value := raw.get(name)):
        return value
    wanted = fold(name)
    return next((value for given, value in raw.items() if fold(given) == wanted and not is_null(value)), None)


def notes_of(info: ValidationInfo) -> Notes:
    return info.context if isinstance(info.context, Notes) else Notes()


def unknown_topic(name: object) -> str:
    return f"unknown {fold(name)}"


def key(default: Any, description: str, **options: Any) -> Any:
    """Declares a key. A default of `...` makes it mandatory."""
    return Field(default, description=description, **options)


def _wire_name(attribute: str) -> str:
    return "".join(word.capitalize() for word in attribute.split("_"))


class WireModel(BaseModel):
    """An object of the request. Attributes are its keys in snake case, and `raw` is the object as it was sent."""

    model_config = ConfigDict(alias_generator=_wire_name, defer_build=True)

    KIND: ClassVar[str | None] = None  # what messages call it, if it is named in its own right
    ID_KEY: ClassVar[str] = "IdString"
    SPELLINGS: ClassVar[Mapping[str, str]] = {}  # other spellings, and the key that each means

    raw: Annotated[SkipJsonSchema[dict[str, Any]], SkipValidation] = Field(
        default_factory=dict, alias="raw", exclude=True, repr=False
    )

    @classmethod
    def wire_key(cls, name: object) -> str | None:
        """The key that `name` is a spelling of."""
        keys = _keys_of(cls)
        return keys.get(name) or keys.get(fold(name))

    @classmethod
    def nearest_key(cls, name: object) -> str | None:
        """The key that `name` nearly spells, or else the shortest that it is a part of."""
        keys, wanted = _keys_of(cls), fold(name)[:60]
        folded = [known for known in keys if isinstance(known, str) and known.islower()]
        near = difflib.get_close_matches(wanted, folded, n=1, cutoff=_NEAR)
        near = near or sorted((known for known in folded if len(wanted) >= _SHORTEST_PART and wanted in known), key=len)
        return keys[near[0]] if near else None

    def given(self, attribute: str) -> bool:
        """Whether the request set this key, to something other than null."""
        return attribute in self.model_fields_set

    def echo(self, names: Iterable[str]) -> dict[str, Any]:
        """The named keys as they were sent, known or not, under the spelling asked for. Absent ones are left out."""
        found = {}
        for name in names:
            known = self.wire_key(name)
            for given, value in self.raw.items():
                if given == name or fold(given) == fold(name) or (known and self.wire_key(given) == known):
                    found[name] = finite(value)
                if given == name:
                    break
        return found

    @model_validator(mode="wrap")
    @classmethod
    def _read(cls, raw: Any, validate: ModelWrapValidatorHandler[Self], info: ValidationInfo) -> Self:
        if not isinstance(raw, dict):
            if not isinstance(raw, Mapping):
                return validate(raw)
            raw = dict(raw)
        notes = notes_of(info)
        if notes.failed_objects >= MAX_FAULTS:
            raise ValueError("has not been read, as the list of faults is full")
        outer = notes.kind, notes.identity
        if cls.KIND:
            notes.about(cls.KIND, lookup(raw, cls.ID_KEY))
        try:
            return validate(cls._known_keys(raw, notes))
        except ValidationError:
            notes.failed_objects += cls.KIND is not None
            raise
        finally:
            notes.about(*outer)

    @classmethod
    def _known_keys(cls, raw: dict[str, Any], notes: Notes) -> dict[str, Any]:
        keys, known = _keys_of(cls), {"raw": raw}
        for name, value in raw.items():
            if is_null(value):
                continue
            wire = keys.get(name) or keys.get(fold(name))
            if wire is None:
                if not notes.repeats(topic := unknown_topic(name)):
                    nearest = cls.nearest_key(name)
                    text = f"the key {shown(name)}, set to {shown(value)}, is unknown and has no effect"
                    notes.warn(topic, text + f"; the nearest known key is {nearest}" * bool(nearest))
            elif known.setdefault(wire, value) is not value and known[wire] != value:
                notes.warn(f"twice {wire}", f"{wire} is given twice; {shown(known[wire])} is used, not {shown(value)}")
        return known


def about(notes: Notes, owner: WireModel) -> Notes:
    return notes.about(owner.KIND, lookup(owner.raw, owner.ID_KEY)) if owner.KIND else notes.about("Request", None)


@cache
def _keys_of(model: type[WireModel]) -> dict[object, str]:
    keys = {field.alias: field.alias for name, field in model.model_fields.items() if field.alias and name != "raw"}
    keys |= model.SPELLINGS
    return {spelling: wire for name, wire in keys.items() for spelling in (name, fold(name))}


def finite(value: Any) -> Any:
    """JSON has no NaN or infinity, so one that was kept in an unknown key goes back out as null."""
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, list):
        return [finite(item) for item in value]
    if isinstance(value, dict):
        return {name: finite(item) for name, item in value.items()}
    return value


def as_text(value: object) -> str:
    """An id or a name. A number is read as its digits."""
    if isinstance(value, float) and math.isfinite(value):
        value = str(int(value) if value.is_integer() else value)
    elif isinstance(value, int) and not isinstance(value, bool) and value.bit_length() < 256:
        value = str(value)
    if not isinstance(value, str) or not value.strip():
        raise ValueError("should be text that is not empty")
    if len(value) > MAX_TEXT:
        raise ValueError(f"should be within the limit of {MAX_TEXT:,} characters")
    return value
