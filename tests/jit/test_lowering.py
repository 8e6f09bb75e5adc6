"""Kernels and Python must agree on where each field of a struct is, and what it holds."""

from typing import NamedTuple

import numpy as np
import pytest

from milkrun.jit import Byte, Cube, Grid, Int32, Struct, Table, array, copy_struct, entry, inline


class Cell(Struct):
    flag: bool
    small: Int32
    tiny: Byte
    large: int
    share: float


class Sheet(Struct):
    cells: Table[Cell]
    grid: Grid[Int32]
    cube: Cube[float]
    current: Cell


class Extremes(NamedTuple):
    least: int
    most: int


@inline
def _extremes(cell: Cell) -> Extremes:
    return Extremes(min(cell.small, cell.tiny), max(cell.small, cell.tiny))


@entry
def double_fields(cell: Cell) -> int:
    product = _extremes(cell).least * _extremes(cell).most * cell.small
    cell.flag, cell.small, cell.tiny = not cell.flag, 2 * cell.small, 2 * cell.tiny
    cell.large, cell.share = 2 * cell.large, 2 * cell.share
    return product


@entry
def shuffle(sheet: Sheet, row: int, column: int) -> int:
    copy_struct(sheet.cells[0], sheet.current)
    sheet.current = sheet.cells[1]
    sheet.current.large = sheet.grid[row, column]
    sheet.cube[row, column, 1] = 0.5
    return len(sheet.cells)


def test_each_kind_of_field_is_read_at_full_width_and_written_alone():
    cell = Cell(flag=True, small=-1_000_000, tiny=200, large=1 << 50, share=0.25)
    assert double_fields(cell) == 200 * 1_000_000**2
    assert cell.row().tolist() == (False, -2_000_000, 400 % 256, 1 << 51, 0.5)


def test_tables_are_indexed_as_numpy_does_and_structs_are_held_by_reference():
    first = Cell(small=7, share=1.5)
    sheet = Sheet(cells=Cell.zeros(3), grid=np.arange(12).reshape(3, 4), cube=np.zeros((3, 4, 2)), current=first)
    assert shuffle(sheet, 2, 1) == 3
    assert array(sheet.cells).tolist() == [first.row().tolist(), (False, 0, 0, 9, 0.0), (False, 0, 0, 0, 0.0)]
    assert np.argwhere(array(sheet.cube)).tolist() == [[2, 1, 1]]


def test_a_table_of_the_wrong_shape_is_refused():
    with pytest.raises(ValueError, match=r"Sheet\.grid needs 2 dimensions"):
        Sheet(grid=[1, 2])
