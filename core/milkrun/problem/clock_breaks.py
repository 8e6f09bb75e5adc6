"""A team's breaks by the clock on one day, in the order that they fall due."""

from __future__ import annotations

from typing import Any

from milkrun.problem.calendar import Windows
from milkrun.problem.tables import DAY, NEVER, NONE, ClockBreak, Window
from milkrun.schema import Driver, InvalidRequest
from milkrun.schema.drivers import Break

MOST_OF_A_CREW = 32


def breaks_of(crew: list[Driver]) -> list[Break]:
    """A crew takes the breaks of all its drivers, and those that they share once."""
    breaks = list(crew[0].breaks)
    for driver in crew[1:]:
        known = {(one.duration, one.windows, one.always) for one in breaks}
        breaks += [one for one in driver.breaks if (one.duration, one.windows, one.always) not in known]
    if len(breaks) > MOST_OF_A_CREW:
        names = ", ".join(driver.id_string for driver in crew)
        raise InvalidRequest(f"Drivers {names} are a crew with {len(breaks)} Breaks, and the limit is {MOST_OF_A_CREW}")
    return breaks


def _windows_on(one: Break, day: int, earliest_start: int) -> Windows:
    """A break that is over before the day's shift can start is in the small hours of the next day."""
    midnight = day * DAY
    midnight += DAY * (midnight + max(closes for _, closes in one.windows) < earliest_start)
    return sorted((midnight + opens, midnight + closes) for opens, closes in one.windows)


def _latest_within(windows: Windows, limit: int) -> int:
    return max((min(closes, limit) for opens, closes in windows if opens <= limit), default=windows[0][0])


class ClockBreaks:
    def __init__(self) -> None:
        self.rows: list[dict[str, Any]] = []
        self.windows: Windows = []

    def add_team(self, crew: list[Driver], hours: list[dict[str, Any]]) -> int:
        """Notes where each day's breaks are in `hours`. Returns how long a shift on the first can be and meet none."""
        breaks, first = breaks_of(crew), len(self.rows)
        for day, own in enumerate(hours if breaks else []):
            own["first_clock_break"] = len(self.rows)
            self._add_day(breaks, day, own["earliest"])
        rows = self.rows[first : first + len(breaks)]
        return min((NONE if row["always"] else row["deadline"] - row["opens"] for row in rows), default=NEVER)

    def _add_day(self, breaks: list[Break], day: int, earliest_start: int) -> None:
        rows = []
        for number, one in enumerate(breaks):
            own = _windows_on(one, day, earliest_start)
            rows.append(
                {
                    "number": number,
                    "length": one.duration,
                    "always": one.always,
                    "opens": own[0][0],
                    "closes": max(closes for _, closes in own),
                    "first_window": len(self.windows),
                    "windows": len(own),
                }
            )
            self.windows += own
        rows.sort(key=lambda row: (row["closes"], row["opens"]))
        following = NEVER
        for row in reversed(rows):
            own = self.windows[row["first_window"] : row["first_window"] + row["windows"]]
            row["deadline"] = following = _latest_within(own, following - row["length"])
        self.rows += rows

    def tables(self) -> dict[str, Any]:
        windows = [{"opens": opens, "closes": closes} for opens, closes in self.windows]
        return {"clock_breaks": ClockBreak.rows(self.rows), "break_windows": Window.rows(windows)}
