"""Reads the cells of a row, each in the form that its column's key takes."""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import datetime
from functools import partial
from typing import Any

from milkrun.schema.errors import shown
from milkrun.schema.times import format_time, has_two_parts
from milkrun.sheets import cells, clock
from milkrun.sheets.columns import PLACES, Columns
from milkrun.sheets.forms import Form, form_of
from milkrun.sheets.headings import Certainty, Heading, plain
from milkrun.sheets.numbers import ALWAYS_DECIMAL, decimal_marks, read_number, settle_marks
from milkrun.sheets.table import Row, Value
from milkrun.sheets.vocabulary import ADDRESS, FOR_THE_DRIVER, FROM, LOAD, LOAD_UNITS, NAME, TO

Keys = dict[str, Any]

_PUT_TOGETHER = (FROM, TO, "TimeWindows", LOAD)  # by windows.py and loads.py
_WITH_UNIT = re.compile(r"([\d.,]+) ?([A-Za-z]+3?)")
_CURRENCY = "£$€ "
_TOTAL = re.compile(r"(grand|sub)?(totals?|sum|summe|gesamt)")
_PLAIN_READERS: dict[Form, Callable[[Value], Any]] = {
    "name": cells.read_name,
    "names": cells.read_names,
    "groups": cells.read_groups,
    "text": cells.read_words,
    "flag": cells.read_flag,
    "degrees": lambda value: read_number(value.rstrip("°") if isinstance(value, str) else value, ALWAYS_DECIMAL),
    "position": lambda value: cells.read_numbers(value, 2, ALWAYS_DECIMAL),
    "date": clock.read_moment,
    "moment": lambda value: f"{clock.read_moment(value):%d/%m/%Y %H:%M:%S}",
    "days": cells.read_days,
    "windows": lambda value: cells.read_json(value) if cells.is_json(value) else tuple(clock.read_spans(value)),
    "breaks": lambda value: cells.read_json(value) if cells.is_json(value) else clock.read_breaks(value),
    "service": cells.read_service,
    "json": cells.read_json,
}


class RowReader:
    """A cell that cannot be read becomes a fault of the reading, and is then taken for empty."""

    def __init__(self, columns: Columns, quantities: int = 0) -> None:
        self.columns, self.table, self._quantities = columns, columns.table, quantities
        self._decimal = _decimal_marks_by_column(columns)
        self._known: dict[int, dict[Value, Any]] = {index: {} for index in columns.headings}
        self._own = [(index, h.meaning) for index, h in columns.headings.items() if h.meaning not in _PUT_TOGETHER]
        self._places = columns.all(*PLACES)
        self._needed = columns.all("IdString")

    def rows(self) -> list[Row]:
        """Those that are not totals, units or the header again."""
        return [row for row in self.table.rows if self._is_an_entry(row)]

    def keys(self, row: Row) -> Keys:
        """By meaning. Columns of text that have the same one are joined."""
        keys: Keys = {}
        for index, meaning in self._own:
            if (value := self.cell(row, index)) is None:
                continue
            if meaning in keys and meaning in FOR_THE_DRIVER:
                value = f"{keys[meaning]}{', ' if meaning == ADDRESS else '; '}{value}"
            keys[meaning] = value
        if len(row.cells) > len(self.table.header.cells):
            self._check_width(row)
        for index in self._needed:
            if row.at(index) is None:
                self.table.fault(row, index, " is empty")
        return keys

    def cell(self, row: Row, index: int | None) -> Any:
        if index is None or (value := row.at(index)) is None:
            return None
        known = self._known[index]
        if value in known and value not in (0, 1):  # True is equal to 1
            return known[value]
        read = self.read(row, index, self.columns.headings[index])
        if isinstance(read, str | int | float | datetime | tuple):  # a list would be shared between rows
            known[value] = read
        return read

    def read(self, row: Row, index: int, heading: Heading) -> Any:
        if (value := row.at(index)) is None or value in ("null", "NULL"):
            return None
        form = form_of(self.columns.kind, heading.meaning)
        if form in ("clock", "moment", "date") and clock.has_zone(value):
            self.table.doubt(row, index, "has a time zone, which is ignored: it is read as local time, as written")
        try:
            return (_PLAIN_READERS.get(form) or partial(self._in_context, form, row, index, heading))(value)
        except (ValueError, OverflowError) as error:
            self.wrong(row, index, str(error))
            return None

    def wrong(self, row: Row, index: int, reason: str) -> None:
        self.table.fault(row, index, f" is {shown(cells.read_text(row.at(index)))}, but {reason}")

    def _in_context(self, form: Form, row: Row, index: int, heading: Heading, value: Value) -> Any:
        decimal = self._decimal.get(index, {})
        if form == "duration":
            return self._duration(value, row, index, heading)
        if form == "clock":
            return clock.read_clock(value) if heading.meaning in (FROM, TO) else clock.read_time_of_day(value)
        if form == "amounts":
            is_by_type = cells.is_json(value) and "{" in str(value)
            return cells.read_json(value) if is_by_type else cells.read_numbers(value, self._quantities, decimal)
        if form == "priority" and plain(str(value)) in cells.PRIORITIES:
            return cells.PRIORITIES[plain(str(value))]
        if isinstance(value, str):
            # A unit may follow the number if it is the heading's own.
            match, unit = _WITH_UNIT.fullmatch(value), LOAD_UNITS.get(heading.unit)
            value = match[1] if match and unit and LOAD_UNITS.get(match[2].lower()) == unit else value
            value = value if heading.meaning == LOAD else value.strip(_CURRENCY)
        return read_number(value, decimal)

    def _duration(self, value: Value, row: Row, index: int, heading: Heading) -> str:
        is_key = heading.certainty == Certainty.KEY and self.table.title(index).isalnum()
        seconds = clock.read_duration(value, heading.seconds or (1 if is_key else _unit_of_shifts(heading, value)))
        is_bare = seconds > 0 and not heading.seconds and clock.as_number(value) is not None
        if is_key and has_two_parts(value) and seconds >= 3600:
            self.table.doubt(row, index, "is read as hours and minutes")
        elif is_bare and (not is_key or seconds < 60):
            unit = "seconds" if is_key else "hours" if _unit_of_shifts(heading, value) else "minutes"
            self.table.doubt(row, index, f"has no unit and is read as {unit}")
        return format_time(seconds)

    def _check_width(self, row: Row) -> None:
        table = self.table
        extra = next((i for i in range(len(table.header.cells), len(row.cells)) if row.at(i) is not None), None)
        if extra is not None and table.separator:
            self.wrong(row, extra, f"the header ends sooner; a cell with {table.separator!r} needs quotes")
        elif extra is not None:
            table.doubt(row, extra, "has no heading and is not used")

    def _is_an_entry(self, row: Row) -> bool:
        """A row that cannot be told from an entry is taken for one, so that one with a gap in it is never dropped."""
        table, first = self.table, next(cell for cell in row.cells if cell is not None)
        if not isinstance(first, str) and row is not table.rows[0]:
            return True
        if first in table.header.cells or first == "```":
            filled = [cell for cell in row.cells if cell is not None]
            if filled in (["```"], [cell for cell in table.header.cells if cell is not None]):
                return False
        could_be_total = str(first)[0] in "gGsStT" and _TOTAL.fullmatch(plain(str(first)))
        if not could_be_total and row is not table.rows[0]:
            return True
        has_place = any(self._is_a_place(row, index) for index in self._places)
        names = self.columns.all("IdString", NAME)
        if could_be_total and (not has_place or self._is_off_the_globe(row)):
            kind = "totals"
        elif self._places and row is table.rows[0] and not has_place and all(row.at(i) is None for i in names):
            kind = "units"
        else:
            return True
        table.warn(row, None, f"is taken for a row of {kind}, and left out")
        return False

    def _is_a_place(self, row: Row, index: int) -> bool:
        value, is_address = row.at(index), self.columns.headings[index].meaning == ADDRESS
        return value is not None and not _TOTAL.fullmatch(plain(str(value))) and (is_address or _has_digits(value))

    def _is_off_the_globe(self, row: Row) -> bool:
        """A row of totals may add up the coordinates too."""
        wholes = (re.match(r"-?(\d{1,9})", str(row.at(index))) for index in self.columns.all("Latitude"))
        return any(whole and int(whole[1]) > 90 for whole in wholes)


def _has_digits(value: object) -> bool:
    return any(map(str.isdigit, str(value)))


def _unit_of_shifts(heading: Heading, value: Value) -> int | None:
    """Hours, for a limit on a shift that would be absurd in minutes, or that is written as hours and minutes."""
    is_limit = heading.meaning in ("MaximumWorkingTime", "MaximumDrivingDuration", "MaximumOvertime")
    return 3600 if is_limit and (clock.as_number(value) or 0) <= (4 if "Overtime" in heading.meaning else 24) else None


def _decimal_marks_by_column(columns: Columns) -> dict[int, dict[str, bool]]:
    table, forms = columns.table, {i: form_of(columns.kind, h.meaning) for i, h in columns.headings.items()}
    own = {i: decimal_marks(table.values(i)) for i, form in forms.items() if form in ("number", "amounts", "priority")}
    degrees = (decimal_marks(table.values(i), never_grouped=True) for i, form in forms.items() if form == "degrees")
    in_file = set().union(*own.values(), *degrees)
    return {index: settle_marks(marks, in_file, table.separator) for index, marks in own.items()}
