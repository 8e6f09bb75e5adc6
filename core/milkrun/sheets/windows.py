"""The days of the plan, and a row's time windows on them."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time
from typing import Any, NamedTuple

from milkrun.schema.limits import DAY, MAX_DAYS
from milkrun.schema.times import format_time
from milkrun.sheets import clock
from milkrun.sheets.columns import Columns
from milkrun.sheets.rows import Keys, RowReader
from milkrun.sheets.table import Row, Value
from milkrun.sheets.vocabulary import DATE, FROM, TO

Bound = int | datetime | None


class Calendar(NamedTuple):
    first: date
    days: int

    def day_of(self, moment: datetime) -> int:
        return clock.day_of(moment, self.first, self.days)


def calendar_of(orders: Columns, first: date | None, days: int | None) -> Calendar | None:
    """What is not given comes from the orders' dates. None if the plan's date is neither given nor there."""
    table = orders.table
    for index in (index for meaning in (DATE, FROM, "TimeWindows", TO) for index in orders.all(meaning)):
        values = table.values(index)
        if dates := sorted(set(_dates(values))):
            if first is None and all(map(clock.may_be_month_first, values)):
                table.warn(table.header, index, f"is read day first, so the plan starts on {dates[0]:%A %d %B %Y}")
            if days is None and first is None and dates[-1] > dates[0]:
                days = min((dates[-1] - dates[0]).days + 1, MAX_DAYS)
                table.warn(table.header, index, f"has several dates, so the plan is of {days} days")
            return Calendar(first or dates[0], days or 1)
    return Calendar(first, days or 1) if first else None


def _dates(values: Iterable[Value]) -> Iterable[date]:
    for value in values:
        moment: Bound = None
        with suppress(ValueError, OverflowError):
            moment = clock.read_spans(value)[0][0]
        with suppress(ValueError, OverflowError):
            moment = moment or clock.read_clock(value)
        if isinstance(moment, datetime):
            yield moment.date()


class WindowReader:
    def __init__(self, reader: RowReader, calendar: Calendar) -> None:
        self._reader, self._calendar = reader, calendar
        columns = reader.columns
        ends = {(h.meaning, max(h.number, 1)): i for i, h in columns.headings.items() if h.meaning in (FROM, TO)}
        self._pairs = [(ends.get((FROM, n)), ends.get((TO, n))) for n in sorted({number for _, number in ends})]
        self._whole, self._date = columns.all("TimeWindows"), columns.first(DATE)
        if self._pairs and self._whole:
            raise reader.table.refusal(self._whole[0], "there are also columns from and to; keep one or the other")
        if self._date is not None and columns.all("PossibleDays"):
            raise reader.table.refusal(self._date, "there is also a column of days; keep one or the other")

    def add_to(self, site: Keys, row: Row) -> None:
        """Gives a job or a depot its PossibleDays and TimeWindows."""
        if self._date is not None and (moment := site.pop(DATE, None)):
            try:
                site["PossibleDays"] = [self._calendar.day_of(moment)]
            except ValueError as error:
                self._reader.wrong(row, self._date, str(error))
            if moment.time() != time():
                self._reader.table.doubt(row, self._date, "has a time of day, which is not used: only its date is")
        if windows := self._windows(row, site):
            site["TimeWindows"] = windows

    def _windows(self, row: Row, site: Keys) -> Any:
        spans: list[tuple[int | None, Bound, Bound]] = []
        for whole in self._whole:
            if not isinstance(found := self._reader.cell(row, whole) or (), tuple):
                return found  # JSON
            spans += [(whole, *span) for span in found]
        for first, last in self._pairs:
            opens, closes = self._reader.cell(row, first), self._reader.cell(row, last)
            spans.append((first if closes is None else last, opens, closes))
        days = [site["Day"]] if "Day" in site else site.get("PossibleDays") or range(1, self._calendar.days + 1)
        by_day: dict[int, list[list[str]]] = {}
        for index, opens, closes in spans:
            if index is not None and (opens, closes) != (None, None):
                try:
                    day, start, end = self._window(opens, closes)
                except ValueError as error:
                    self._reader.wrong(row, index, str(error))
                    continue
                for each in days if day is None else [day]:
                    by_day.setdefault(each, []).append([format_time(start), format_time(end)])
        return [{"Day": day, "Windows": windows} for day, windows in by_day.items()]

    def _window(self, opens: Bound, closes: Bound) -> tuple[int | None, int, int]:
        """The day, if either end has a date, and the two times from that day's midnight."""
        dated = opens if isinstance(opens, datetime) else closes if isinstance(closes, datetime) else None
        start = _seconds(opens, dated) or 0
        end = _seconds(closes, dated) or DAY  # a window that closes at 00:00 runs to midnight
        if end < start:
            raise ValueError(f"the window opens at {format_time(start)}; for 2 the next morning write 26:00")
        return self._calendar.day_of(dated) if dated else None, start, end


def _seconds(bound: Bound, dated: datetime | None) -> int | None:
    if isinstance(bound, datetime):
        return int((bound - datetime.combine(dated or bound, time())).total_seconds())
    return bound
