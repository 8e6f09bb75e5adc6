"""Pairs the orders' columns of loads with the vehicles' capacities."""

from __future__ import annotations

import math
from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

from milkrun.schema.errors import shown
from milkrun.sheets import clock
from milkrun.sheets.columns import Columns
from milkrun.sheets.headings import Certainty, Heading
from milkrun.sheets.vocabulary import ANY, LOAD, LOAD_UNITS, MEASURES, VOLUME, WEIGHT

_ADVICE = 'head the ones to use Quantity 1, Quantity 2 and so on, or say so with --column "HEADING=Quantity 1"'
_USUAL_UNITS = {WEIGHT: "kg", VOLUME: "m3"}


class Room(NamedTuple):
    """One of the vehicles' capacities. A fleet in JSON does not say what it measures."""

    largest: float
    measure: str = ANY
    unit: str = ""
    title: str = "Capacities"


class Load(NamedTuple):
    """The column that supplies one quantity, if any does, and what turns its unit into the capacity's."""

    column: int | None = None
    factor: float = 1


def in_order(columns: Columns, indices: Sequence[int]) -> list[int]:
    """By number, or else weight, volume and then counts, wherever the columns stand."""
    headings = columns.blank | columns.headings
    return sorted(indices, key=lambda i: (headings[i].number or 99, list(MEASURES).index(headings[i].measure)))


def drop_lesser(columns: Columns) -> None:
    """Of two columns with the same measure, keeps the surer. If any was chosen by the user, guesses are dropped."""
    best: dict[tuple[str, int], int] = {}
    for index in sorted(columns.all(LOAD), key=lambda index: columns.headings[index].certainty):
        heading = columns.headings[index]
        rival = best.setdefault((ANY, heading.number) if heading.number else (heading.measure, 0), index)
        same = f"it measures the same as {shown(columns.table.title(rival))}"
        if heading.certainty > columns.headings[rival].certainty:
            columns.drop(index, same)
        elif rival != index and (heading.number or heading.measure != ANY):
            raise columns.table.refusal(index, f"{same}; rename one of them, or say which with --column")


def rooms_for(columns: Columns) -> list[Room]:
    """A room for each column of loads, for orders that have no fleet yet."""
    drop_lesser(columns)
    headings = [columns.headings[index] for index in in_order(columns, columns.all(LOAD))]
    numbered = [Room(math.inf)] * max((heading.number for heading in headings), default=0)
    return numbered or [Room(math.inf, heading.measure, heading.unit) for heading in headings]


def choose_loads(columns: Columns, rooms: Sequence[Room]) -> list[Load]:
    """One for each room, or none at all. Columns of loads that are left over are dropped, which earns a warning."""
    table = columns.table
    drop_lesser(columns)
    found = in_order(columns, columns.all(LOAD))
    numbered = [index for index in found if columns.headings[index].number]
    chosen: list[int | None] = []
    if columns.all("Quantities"):
        if numbered:
            raise table.refusal(numbered[0], "there is also a column Quantities; keep one or the other")
        why = "the loads are those of the column Quantities"
    elif not rooms:
        why = "the vehicles have no capacities"
    else:
        chosen = _by_number(columns, numbered, rooms) if numbered else _by_measure(columns, found, rooms)
        titles = [table.title(index) for index in chosen if index is not None]
        why = f"what fills the vehicles is taken to be {shown(titles)}; if it is not, {_ADVICE}"
        if not titles:
            why = f"the vehicles have no capacity for it, only {shown([room.title for room in rooms])}"
            table.reading.warnings.append(f"{table.name} has no column of the vehicles' loads, so no job takes up room")
            chosen = []
    for index in found:
        if index not in chosen:
            columns.drop(index, why)
    return [_load(columns, index, number, rooms[number]) for number, index in enumerate(chosen)]


def _by_number(columns: Columns, numbered: list[int], rooms: Sequence[Room]) -> list[int | None]:
    at = {columns.headings[index].number: index for index in numbered}
    if max(at) > len(rooms):
        raise columns.table.refusal(at[max(at)], f"the vehicles' Capacities have {len(rooms)} in each")
    return [at.get(number) for number in range(1, len(rooms) + 1)]


def _by_measure(columns: Columns, found: list[int], rooms: Sequence[Room]) -> list[int | None]:
    table, named = columns.table, {columns.headings[i].measure: i for i in found if columns.headings[i].measure != ANY}
    chosen = [named.pop(room.measure, None) for room in rooms]
    rest = [index for index in found if index not in chosen]
    free = [number for number, index in enumerate(chosen) if index is None]
    if any(columns.headings[index].measure != ANY for index in rest) or len(rest) != len(free):
        free = [number for number in free if rooms[number].measure == ANY]
    if not free or not rest:
        return chosen
    if len(rest) < len(free):
        rest = in_order(columns, [*rest, *(i for i, heading in columns.blank.items() if heading.meaning == LOAD)])
    elif len(rest) > len(free):
        rest = _likeliest(columns, rest, [rooms[number] for number in free])
    titles = [table.title(index) for index in rest]
    if len(rest) != len(free):
        reason = f"the loads are {shown(titles)}, but the vehicles' Capacities have {len(rooms)} in each"
        raise table.refusal(rest[0], f"{reason}; {_ADVICE}")
    if len(rest) > 1 or rooms[free[0]].measure != ANY:
        against = ", ".join(dict.fromkeys(rooms[number].title for number in free))
        text = f"[{', '.join(titles)}] is taken to be what fills {against}; if it is not, or not in that order"
        table.reading.warnings.append(f"{table.name}: {text}, {_ADVICE}")
    for number, index in zip(free, rest, strict=True):
        chosen[number] = index if index in columns.headings else None
    return chosen


def _likeliest(columns: Columns, rest: list[int], rooms: list[Room]) -> list[int]:
    """Weights and volumes come before counts, if the usual order then fits a vehicle. Otherwise all are left in."""
    told = [index for index in rest if columns.headings[index].certainty == Certainty.TOLD]
    measured = [index for index in rest if columns.headings[index].measure in (WEIGHT, VOLUME)]
    if told or len(measured) != len(rooms):
        return told or rest
    for index, room in zip(measured, rooms, strict=True):
        amounts = list(filter(None, map(clock.as_number, columns.table.values(index))))
        if not amounts or median(amounts) > room.largest:
            return rest
    return measured


def _load(columns: Columns, index: int | None, number: int, room: Room) -> Load:
    table = columns.table
    if index is None:
        table.reading.warnings.append(f"{table.name} has no loads for quantity {number + 1} ({room.title}): all are 0")
        return Load()
    heading = columns.headings[index]
    factor = _size(heading) / _size(room) if heading.unit and room.unit and heading.measure == room.measure else 1
    converted = f", converted from {heading.unit} to {room.unit}" * (factor != 1)
    columns.note(index, f"counted against {room.title}{converted}", f"{LOAD} {number + 1}")
    stated = heading if heading.unit else room
    if bool(heading.unit) != bool(room.unit) and _size(stated) != 1:
        advice = f"both must be in {stated.unit}, not {_USUAL_UNITS[stated.measure]}"
        table.warn(table.header, index, f"is counted against {room.title} with no conversion: {advice}")
    return Load(index, factor)


def _size(of: Heading | Room) -> float:
    return LOAD_UNITS[of.unit][1]
