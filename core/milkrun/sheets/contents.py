"""Which sheet of a file holds the orders, and which the vehicles, depots, drivers and settings."""

from __future__ import annotations

from collections.abc import Sequence

from milkrun.schema import InvalidRequest
from milkrun.schema.errors import shown
from milkrun.sheets.columns import PLACES, Choices, find_header, known_headings
from milkrun.sheets.headings import plain
from milkrun.sheets.reading import Reading
from milkrun.sheets.table import Source, Table, TooLong
from milkrun.sheets.text_file import read_csv
from milkrun.sheets.vocabulary import KINDS, ORDERS, Kind
from milkrun.sheets.workbook import Workbook, is_workbook

_FOR_PEOPLE = ("readme", "help", "instructions")


def tables_in(source: Source, wanted: Sequence[Kind], choices: Choices, reading: Reading) -> dict[Kind, Table]:
    """A CSV file is of the first kind that is wanted. A sheet that has a table and is not read earns a warning."""
    if not is_workbook(source.content):
        return {wanted[0]: read_csv(source, choices, reading)}
    book = Workbook(source, reading)
    titles: dict[Kind, str] = {}
    if source.sheet is not None:
        titles[ORDERS] = _named(book, source)
    for kind in KINDS:
        for title in book.visible:
            if plain(title) in kind.titles.split() and title not in titles.values():
                titles.setdefault(kind, title)
    tables = {kind: book.table(title) for kind, title in titles.items() if kind in wanted}
    unread = [title for kind, title in titles.items() if kind not in wanted]
    others = []
    for title in book.visible:
        try:
            if title not in titles.values() and plain(title) not in _FOR_PEOPLE:
                others.append(book.table(title))
        except TooLong:
            if wanted[0] not in tables:
                raise
            unread.append(title)
    if wanted[0] not in tables and others:
        tables[wanted[0]] = chosen = _likeliest(others, wanted[0], source, choices)
        others = [table for table in others if table is not chosen]
    unread += [table.sheet for table in others if sum(len(set(row.cells) - {None}) > 1 for row in table.rows) > 1]
    reading.warnings += [f"{book.name_of(title)} is not read" for title in unread if source.sheet is None]
    return tables


def _named(book: Workbook, source: Source) -> str:
    for title in book.titles:
        if title.casefold() == str(source.sheet).casefold():
            return title
    raise InvalidRequest(f"--sheet is {shown(source.sheet)}, but the sheets of {source.name} are {shown(book.titles)}")


def _likeliest(tables: list[Table], kind: Kind, source: Source, choices: Choices) -> Table:
    def has_places(table: Table) -> bool:
        header = find_header(table.rows, ORDERS, choices)
        return header is not None and any(found[0] in PLACES for found in known_headings(header, ORDERS, choices))

    with_jobs = list(filter(has_places, tables)) if kind is ORDERS else []
    if len(with_jobs) > 1:
        titles = shown([table.sheet for table in with_jobs])
        raise InvalidRequest(f"{source.name} has several sheets that look like jobs, {titles}: name one with --sheet")
    return (with_jobs or tables)[0]
