"""Opening hours and per-day values, in the plan's own seconds."""

from __future__ import annotations

from collections.abc import Sequence

from milkrun.problem.tables import DAY, DEFAULT_LATEST_START, NEVER
from milkrun.schema import Depot, Driver, Job, Vehicle
from milkrun.schema.places import DayTime

Windows = list[tuple[int, int]]


def on_day(usual: int, exceptions: Sequence[DayTime], day: int) -> int:
    """`day` counts from 0."""
    return next((entry.time for entry in exceptions if entry.day == day + 1), usual)


def windows_of(site: Job | Depot, days: int) -> Windows:
    """In order, and joined where they touch."""
    if site.time_windows:
        spans = [
            ((entry.day - 1) * DAY + opens, (entry.day - 1) * DAY + closes)
            for entry in site.time_windows
            if entry.day in site.possible_days
            for opens, closes in entry.windows
        ]
    else:
        spans = [((day - 1) * DAY - DAY * (day == 1), day * DAY + DAY * (day == days)) for day in site.possible_days]
    joined: Windows = []
    for opens, closes in sorted(spans):
        if joined and opens <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(closes, joined[-1][1])
        else:
            joined.append((opens, closes))
    return joined


def late_limit(job: Job, due: int, most: int | None, days: int) -> int:
    """The last start that a soft window allows: on its own day, or with MaximumLateness on a later possible one."""
    day = max((entry.day for entry in job.time_windows if (entry.day - 1) * DAY < due), default=1)
    while most is not None and day + 1 in job.possible_days:
        day += 1
    limit = (day + (day == days)) * DAY
    return max(due, limit if most is None else min(due + most, limit))


def closing_time(depot: Depot, day: int) -> int:
    """When a shift of that day must be back. A window that runs on through midnight counts to its end."""
    if day + 1 not in depot.possible_days:
        return -NEVER
    if not depot.time_windows:
        return NEVER
    ends = [day * DAY + closes for entry in depot.time_windows if entry.day == day + 1 for _, closes in entry.windows]
    last = max(ends, default=-NEVER)
    return next((closes for opens, closes in windows_of(depot, 0) if opens <= last <= closes), last)


def latest_start(driver: Driver, day: int) -> int | None:
    given = on_day(-NEVER, driver.shift_late_start_time_array, day)
    return driver.shift_late_start_time if given == -NEVER else given


def may_start(vehicle: Vehicle, crew: Sequence[Driver], day: int, moment: int) -> bool:
    earliest = max(
        [on_day(vehicle.start_time, vehicle.start_time_array, day)]
        + [on_day(driver.shift_early_start_time, driver.shift_early_start_time_array, day) for driver in crew]
    )
    usual = max(earliest, DEFAULT_LATEST_START)
    given = [latest_start(driver, day) for driver in crew]
    return earliest <= moment - day * DAY <= min((usual if time is None else time for time in given), default=usual)
