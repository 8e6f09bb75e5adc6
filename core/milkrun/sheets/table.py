"""A sheet as a header and rows, whatever file it came from."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta
from typing import NamedTuple

from milkrun.schema import InvalidRequest
from milkrun.schema.limits import MAX_JOBS
from milkrun.sheets.reading import Reading, Refused, RowFault

Value = str | bool | int | float | datetime | time | timedelta | None
Corrections = Mapping[tuple[str, int, str], str]  # by sheet, row and letter

HEADER_WITHIN = 50  # rows
MAX_ROWS = MAX_JOBS + 1_000  # titles, totals and repeated headers are not jobs
_INVISIBLE = dict.fromkeys(map(ord, "\0\x1a\ufeff\u200b")) | dict.fromkeys(map(ord, "\xa0\u202f"), " ")
_KEPT_AS_TEXT = re.compile(r'="([\d .+-]*)"')  # how a CSV file tells Excel to keep leading zeros


class Source(NamedTuple):
    """A CSV file or a workbook, and what the user has said about it. `sheet` is the one that has the orders."""

    name: str
    content: bytes
    sheet: str | None = None
    encoding: str | None = None


class TooLong(InvalidRequest):
    def __init__(self, name: str) -> None:
        super().__init__(f"{name} has more rows than the limit of {MAX_JOBS:,} jobs")


class Row(NamedTuple):
    number: int  # as a spreadsheet shows it
    cells: Sequence[Value]

    def at(self, index: int) -> Value:
        return self.cells[index] if index < len(self.cells) else None


@dataclass
class Table:
    name: str  # for messages
    sheet: str  # its title, or the name of a CSV file
    rows: list[Row]  # those below the header, once that is found
    reading: Reading
    separator: str | None = None  # of a CSV file
    merged: set[tuple[int, int]] = field(default_factory=set)  # row number and column of cells that repeat one above
    positions: dict[int, str] = field(default_factory=dict)  # by row number: those that the user has corrected
    doubts: dict[int, str] = field(default_factory=dict)  # by row number: about the match for its address
    header: Row = field(default_factory=lambda: Row(0, ()))
    _warned: set[tuple[int | None, str]] = field(default_factory=set)

    def title(self, index: int) -> str:
        value = self.header.at(index)
        return "" if value is None else " ".join(str(value).split())

    def values(self, index: int) -> list[Value]:
        """The distinct values of a column, less any repeat of its heading."""
        found = dict.fromkeys(row.cells[index] for row in self.rows if index < len(row.cells))
        return [value for value in found if value is not None and value != self.header.at(index)]

    def correct(self, corrections: Corrections) -> None:
        rows = {row.number: list(row.cells) for row in self.rows}
        for (sheet, number, letter), text in corrections.items():
            if sheet != self.sheet or number not in rows:
                continue
            if letter == "Skip":
                del rows[number]
            elif letter == "Position":
                self.positions[number] = text
            elif re.fullmatch("[A-Z]{1,3}", letter):
                rows[number] += [None] * (index_of(letter) + 1 - len(rows[number]))
                rows[number][index_of(letter)] = tidy(text)
        self.rows = [Row(number, cells) for number, cells in rows.items() if cells.count(None) < len(cells)]

    def where(self, row: Row, index: int | None = None) -> str:
        """As in `orders.csv row 5, column C (lat)`."""
        place = f"{self.name} row {row.number}"
        if index is None:
            return place
        return f"{place}, column {letters(index)}" + (f" ({self.title(index)[:40]})" if self.title(index) else "")

    def warn(self, row: Row, index: int | None, text: str) -> None:
        self.reading.warnings.append(f"{self.where(row, index)} {text}")

    def doubt(self, row: Row, index: int | None, text: str) -> None:
        """A warning that is given once for a column."""
        if (index, text) not in self._warned:
            self._warned.add((index, text))
            self.warn(row, index, f"{text}, here and in any later row")

    def fault(self, row: Row, index: int | None, text: str) -> None:
        """`text` follows the place, and starts with its own space or colon."""
        place, letter = self.where(row, index), None if index is None else letters(index)
        self.reading.add(RowFault(self.sheet, row.number, letter, place + text, place))

    def refusal(self, index: int | None, reason: str) -> Refused:
        """For a fault in the header, after which no row can be read."""
        self.fault(self.header, index, f": {reason}")
        return Refused()


def letters(index: int) -> str:
    return (letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def index_of(column: str) -> int:
    return sum(int(26**power) * (ord(letter) - ord("A") + 1) for power, letter in enumerate(reversed(column))) - 1


def tidy(value: Value) -> Value:
    """Text without the padding and invisible marks that exports leave. An empty cell is None."""
    if not isinstance(value, str):
        return value
    if not (value.isascii() and value.isprintable()):
        value = unicodedata.normalize("NFC", value).translate(_INVISIBLE)
    text = value.strip()
    return (match[1] if text[:1] == "=" and (match := _KEPT_AS_TEXT.fullmatch(text)) else text) or None


def filled_rows(name: str, rows: Iterable[Row]) -> list[Row]:
    kept = []
    for number, cells in rows:
        tidied = list(map(tidy, cells))
        if tidied.count(None) < len(tidied):
            kept.append(Row(number, tidied))
        if len(kept) > MAX_ROWS:
            raise TooLong(name)
    return kept
