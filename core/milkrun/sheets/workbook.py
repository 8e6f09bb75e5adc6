"""Reads the sheets of an xlsx, xls or ods file."""

from __future__ import annotations

import io
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from milkrun.schema import InvalidRequest
from milkrun.schema.errors import shown
from milkrun.sheets.reading import Reading
from milkrun.sheets.table import Row, Source, Table, filled_rows
from milkrun.sheets.unseen import OLE, ZIP, Area, Unseen, inspector_of


def is_workbook(content: bytes) -> bool:
    return content.startswith((OLE, ZIP))


class Workbook:
    def __init__(self, source: Source, reading: Reading) -> None:
        self._name, self._reading = source.name, reading
        with self._understood():
            self._inspect = inspector_of(source)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(source.content))
        sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.titles = [sheet.name for sheet in sheets]
        self.visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible] or self.titles
        if not sheets:
            raise InvalidRequest(f"{source.name} has no sheets")

    def name_of(self, title: str) -> str:
        return self._name if len(self.titles) == 1 else f"{self._name} sheet {shown(title)}"

    def table(self, title: str) -> Table:
        name = self.name_of(title)
        with self._understood():
            unseen = self._inspect(title, name)
            sheet = self._book.get_sheet_by_name(title)
            grid = [list(map(_value, cells)) for cells in sheet.to_python(skip_empty_area=False)]
            _restore(grid, unseen)
            merged = _spread(grid, [*(sheet.merged_cell_ranges or ()), *unseen.merged])
        rows = filled_rows(name, (Row(number, cells) for number, cells in enumerate(grid, start=1)))
        return Table(name, title, rows, self._reading, merged=merged)

    @contextmanager
    def _understood(self) -> Iterator[None]:
        try:
            yield
        except (InvalidRequest, KeyboardInterrupt, SystemExit):
            raise
        except PasswordError:
            raise InvalidRequest(f"{self._name} has a password: save a copy without one") from None
        except BaseException as error:  # a damaged file can raise nearly anything, and a panic in Rust is no Exception
            raise InvalidRequest(f"{self._name} cannot be read as a workbook: {shown(str(error))}") from None


def _value(cell: Any) -> Any:
    if type(cell) is float:
        return int(cell) if cell.is_integer() else cell
    return datetime.combine(cell, time()) if type(cell) is date else cell


def _restore(grid: list[list[Any]], unseen: Unseen) -> None:
    for (row, column), text in unseen.texts.items():
        grid += ([] for _ in range(row + 1 - len(grid)))
        grid[row] += [None] * (column + 1 - len(grid[row]))
        grid[row][column] = text
    for (row, column), digits in unseen.padded.items():
        if row < len(grid) and column < len(grid[row]) and type(grid[row][column]) is int:
            grid[row][column] = str(grid[row][column]).zfill(digits)


def _spread(grid: list[list[Any]], areas: list[Area]) -> set[tuple[int, int]]:
    """A merged cell's value holds in all that it covers. Returns the cells below its first row, by row number."""
    repeats = set()
    for (top, left), (bottom, right) in areas:
        if top < len(grid) and left < len(grid[top]):
            for row in range(top, min(bottom + 1, len(grid))):
                for column in range(left, min(right + 1, len(grid[row]))):
                    grid[row][column] = grid[top][left]
                    if row > top:
                        repeats.add((row + 1, column))
    return repeats
