"""Finds a table's header, and decides what each of its columns supplies."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from milkrun.schema import InvalidRequest
from milkrun.schema.errors import shown
from milkrun.sheets.forms import Form, form_of
from milkrun.sheets.headings import Certainty, Heading, heading_of, plain
from milkrun.sheets.reading import Column
from milkrun.sheets.table import HEADER_WITHIN, Row, Table, letters
from milkrun.sheets.vocabulary import ADDRESS, FOR_THE_DRIVER, KINDS, LOAD, NAME, ORDERS, Kind

PLACES = ("Latitude", "Longitude", "LocationLatLong", "LocationGeohash", ADDRESS)
_IGNORE = "ignore"
_HOW: dict[Form, str] = {
    "name": "as written",
    "names": "a list of names",
    "groups": "names that are all needed, with | between alternatives",
    "text": "text for the run sheet",
    "flag": "yes or no",
    "number": "a number",
    "degrees": "degrees",
    "position": "latitude, then longitude",
    "amounts": "a number for each quantity",
    "duration": "a duration",
    "clock": "a time of day",
    "date": "a date, day first",
    "moment": "a date, day first, and a time",
    "days": "days of the plan, counted from 1",
    "windows": "times of day, from and to",
    "breaks": "a length, and the times between which it starts",
    "service": "delivery, collection or visit",
    "priority": "1, or the most urgent word, is planned first",
    "json": "JSON",
}


class Choices:
    """What the user has said that columns hold. A heading may name its sheet, as in `Vehicles.Size`."""

    def __init__(self, keys: Mapping[str, str]) -> None:
        self._keys = {_spelling(heading): (heading, key) for heading, key in keys.items()}
        self._met: set[str] = set()

    def key_for(self, kind: Kind, title: str) -> str | None:
        own, general = (self._keys.get(_spelling(name)) for name in (f"{kind.name}.{title}", title))
        if general and not own and not heading_of(kind, general[1]) and any(heading_of(k, general[1]) for k in KINDS):
            return None  # it is meant for another sheet
        return found[1] if (found := own or general) else None

    def met(self, kind: Kind, title: str) -> None:
        self._met |= {_spelling(f"{kind.name}.{title}"), _spelling(title)}

    def warnings(self) -> list[str]:
        idle = (choice for spelling, choice in self._keys.items() if spelling not in self._met)
        return [f"No column headed {shown(heading)} can be read as {shown(key)}" for heading, key in idle]


def _spelling(heading: str) -> str:
    return " ".join(heading.split()).casefold()


@dataclass
class Columns:
    """Columns go by their position in the row."""

    table: Table
    kind: Kind
    headings: dict[int, Heading] = field(default_factory=dict)  # of those that are used
    blank: dict[int, Heading] = field(default_factory=dict)  # of known ones that have nothing in them
    _notes: dict[int, str] = field(default_factory=dict)  # how one is read, or why it is not
    _keys: dict[int, str] = field(default_factory=dict)  # what it supplies, where that is not its meaning
    _silent: set[int] = field(default_factory=set)  # unused, and no loss

    def all(self, *meanings: str) -> list[int]:
        return [index for index, heading in self.headings.items() if heading.meaning in meanings]

    def first(self, meaning: str) -> int | None:
        return next(iter(self.all(meaning)), None)

    def is_unknown(self, index: int) -> bool:
        return index not in self.headings and index not in self._notes

    def read_as(self, index: int, meaning: str) -> None:
        self.headings[index] = Heading(meaning, Certainty.EVERYDAY)

    def note(self, index: int, how: str, key: str | None = None) -> None:
        self._notes[index] = how
        if key:
            self._keys[index] = key

    def drop(self, index: int, why: str, *, silently: bool = False) -> None:
        self.headings.pop(index, None)
        self._keys.pop(index, None)
        self._notes[index] = why
        if silently:
            self._silent.add(index)

    def tell(self) -> None:
        """Lists every column in the reading, and warns of each that is guessed at, or is filled in and not used."""
        table = self.table
        for index in range(len(table.header.cells)):
            title, heading, note = table.title(index), self.headings.get(index), self._notes.get(index)
            key = self._keys.get(index, heading and heading.meaning)
            if heading:
                how = note or _HOW[form_of(self.kind, heading.meaning)] + f", in {heading.unit}" * bool(heading.unit)
                if heading.certainty == Certainty.GUESSED:
                    table.warn(table.header, index, f"is taken for {key}; if it is not, say so with --column")
            elif key or note:
                how = note or ""
            else:
                how = "its heading is not known; if it matters, say what it holds with --column"
            if not key and index not in self._silent:
                table.warn(table.header, index, f"is not used: {how}")
            if title or index not in self._silent:
                table.reading.columns.append(Column(table.sheet, letters(index), title, key, how))


def known_headings(row: Row, kind: Kind, choices: Choices) -> set[tuple[str, int, str]]:
    titles = (choices.key_for(kind, cell) or cell for cell in row.cells if isinstance(cell, str))
    headings = (heading_of(kind, title) for title in titles if not title[-1:].isdecimal() or title[:1].isalpha())
    return {(heading.meaning, heading.number, heading.measure) for heading in headings if heading}


def find_header(rows: Sequence[Row], kind: Kind, choices: Choices) -> Row | None:
    """The row near the top that has the most known headings. One will do for a list of addresses or of vehicles."""
    best = max(rows[:HEADER_WITHIN], key=lambda row: len(known_headings(row, kind, choices)), default=None)
    meanings = [meaning for meaning, *_ in known_headings(best, kind, choices)] if best else []
    return best if len(meanings) > 1 or (meanings and (kind is not ORDERS or meanings[0] in PLACES)) else None


def read_columns(table: Table, kind: Kind, choices: Choices) -> Columns:
    header = find_header(table.rows, kind, choices)
    if header is None:
        example = "id, lat and lon" if kind is ORDERS else "name"
        reason = f"has no header row: it needs one with headings such as {example}" if table.rows else "is empty"
        raise InvalidRequest(f"{table.name} {reason}")
    table.header, table.rows = header, [row for row in table.rows if row.number > header.number]
    columns = Columns(table, kind)
    for index in range(len(header.cells)):
        heading = _heading(columns, index, choices)
        if all(row.at(index) in (None, header.at(index)) for row in table.rows):
            columns.drop(index, "it is empty", silently=True)
            if heading:
                columns.blank[index] = heading
        elif heading:
            columns.headings[index] = heading
    return columns


def _heading(columns: Columns, index: int, choices: Choices) -> Heading | None:
    title = columns.table.title(index)
    if (key := choices.key_for(columns.kind, title)) is None:
        return heading_of(columns.kind, title)
    choices.met(columns.kind, title)
    if plain(key) == _IGNORE:
        columns.drop(index, "it is to be ignored", silently=True)
        return None
    if heading := heading_of(columns.kind, key):
        return heading._replace(certainty=Certainty.TOLD)
    columns.table.fault(columns.table.header, index, f" is to be read as {shown(key)}, but there is no such key")
    return None


def settle_rivals(columns: Columns) -> None:
    """Leaves one column for each meaning, but for text, which is joined, and loads, which have their own rules."""
    table, rivals = columns.table, dict[tuple[str, int], list[int]]()
    for index, heading in columns.headings.items():
        if heading.meaning == NAME or heading.meaning not in (*FOR_THE_DRIVER, LOAD):
            rivals.setdefault((heading.meaning, max(heading.number, 1)), []).append(index)
    for (meaning, _), indices in rivals.items():
        best, *others = sorted(indices, key=lambda i: (columns.headings[i].certainty, plain(table.title(i)) != "id"))
        for other in others:
            same = f"it means the same as {shown(table.title(best))}"
            is_tie = columns.headings[other].certainty == columns.headings[best].certainty
            if is_tie and meaning not in ("IdString", "CustomerIdString", NAME):
                raise table.refusal(other, f"{same}; rename one of them, or say which with --column")
            columns.drop(other, same)
