"""Distances and durations that come with the request."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from typing import Annotated, Any, ClassVar, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainValidator,
    TypeAdapter,
    ValidationError,
    ValidationInfo,
    WithJsonSchema,
    model_validator,
)

from milkrun.schema.errors import shown
from milkrun.schema.limits import MAX_LOCATIONS, MAX_MATRIX_CELL
from milkrun.schema.profiles import ROAD_TYPES, Period
from milkrun.schema.values import Many, Texts
from milkrun.schema.wire import is_null, key, notes_of

Cell = Annotated[float, Field(ge=0, allow_inf_nan=False)]
_UsualCell = Annotated[float, Field(ge=0, le=MAX_MATRIX_CELL, allow_inf_nan=False)]
_WholeCell = Annotated[int, Field(ge=0, le=MAX_MATRIX_CELL)]
_Index = Annotated[int, Field(ge=0, lt=MAX_LOCATIONS)]


@cache
def _row_checks() -> tuple[TypeAdapter[Any], TypeAdapter[Any], TypeAdapter[Any]]:
    return (
        TypeAdapter(Annotated[list[_WholeCell | None], Field(fail_fast=True)]),
        TypeAdapter(Annotated[list[_UsualCell | None], Field(fail_fast=True)]),
        TypeAdapter(Annotated[list[Cell | None], Field(fail_fast=True)]),
    )


def _note_huge(info: ValidationInfo, value: float, where: str) -> None:
    text = f"DistanceMatrices has {shown(value)} {where}; any entry above {MAX_MATRIX_CELL:,} is read as no route"
    notes_of(info).warn("huge cell", text)


def _checked_row(row: Any, number: int, info: ValidationInfo) -> Any:
    """The row itself, unless it needs converting. Millions of cells pass here, so pydantic's Rust looks at them."""
    whole, fractional, any_size = _row_checks()
    for check in (whole, fractional):
        try:
            check.validate_python(row, strict=True)
        except ValidationError:
            continue
        return row
    try:
        cells = any_size.validate_python([None if is_null(cell) else cell for cell in row])
    except ValidationError as error:
        fault = error.errors()[0]
        raise ValueError(
            "should hold finite numbers from 0 up, or null for no route, "
            f"and has {shown(fault['input'])} at [{number}][{fault['loc'][0]}]"
        ) from None
    if (largest := max(filter(None, cells), default=0)) > MAX_MATRIX_CELL:
        _note_huge(info, largest, f"at [{number}][{cells.index(largest)}]")
        return [None if (cell or 0) > MAX_MATRIX_CELL else cell for cell in cells]
    return cells


def _dense(rows: object, info: ValidationInfo) -> list[Any]:
    if not isinstance(rows, list | tuple):
        raise ValueError("should be a list of rows")
    for number, row in enumerate(rows):
        if not isinstance(row, list | tuple) or len(row) != len(rows):
            raise ValueError(f"should be square: it has {len(rows):,} rows, and row {number} is not a list that long")
    return [_checked_row(row, number, info) for number, row in enumerate(rows)]


def _by_road_type(entries: object) -> object:
    """A lone distance, in place of a list by road type, is on the first type."""
    first = entries[0] if isinstance(entries, list) and entries else None
    if isinstance(entries, list) and isinstance(first, list) and len(first) == 3 and not isinstance(first[2], list):
        return [[*e[:2], e[2:]] if isinstance(e, list) and len(e) == 3 else e for e in entries]
    return entries


def _noting_huge(entries: Any, info: ValidationInfo) -> Any:
    if huge := next((entry for entry in entries if sum(entry[2]) > MAX_MATRIX_CELL), None):
        _note_huge(info, sum(huge[2]), f"from {huge[0]} to {huge[1]}")
    return entries


Dense = Annotated[
    list[list[float | None]],
    PlainValidator(_dense),
    WithJsonSchema({"type": "array", "items": {"type": "array", "items": {"type": ["number", "null"]}}}),
]
Sparse = Annotated[
    Many[tuple[_Index, _Index, Annotated[tuple[Cell, ...], Field(min_length=1, max_length=ROAD_TYPES)]]],
    BeforeValidator(_by_road_type),
    AfterValidator(_noting_huge),
]


class DistanceMatrix(Period):
    """Travel between Locations. The first matrix holds everywhere; each later one overrides the pairs that it has."""

    SPELLINGS: ClassVar[Mapping[str, str]] = {
        "VehicleType": "VehicleTypeArray",
        "DistancesMeter": "DistancesMetre",
        "DistanceMetre": "DistancesMetre",
        "DistanceMeter": "DistancesMetre",
        "DenseDistancesMeter": "DenseDistancesMetre",
    }

    vehicle_type_array: Texts = key((), "The vehicle types that it is for. Every type, if none is listed.")
    distances_metre: Sparse | None = key(
        None, "Entries of [from, to, [metres on each road type]], by position in Locations.", repr=False
    )
    dense_distances_metre: Dense | None = key(
        None, "Metres, as a row for each of Locations. null is no route.", repr=False
    )
    dense_durations_second: Dense | None = key(None, "Seconds, laid out like DenseDistancesMetre.", repr=False)

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        if (self.distances_metre is None) == (self.dense_distances_metre is None):
            raise ValueError("should have either DistancesMetre or DenseDistancesMetre")
        if self.dense_durations_second is not None and self.dense_distances_metre is None:
            raise ValueError("has DenseDurationsSecond, which needs DenseDistancesMetre")
        return self
