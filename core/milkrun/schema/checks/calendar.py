"""Days lie inside the plan, and a driver's times are in order."""

from __future__ import annotations

from collections.abc import Iterable

from milkrun.schema.checks.findings import Findings
from milkrun.schema.drivers import Driver
from milkrun.schema.limits import DAY
from milkrun.schema.request import Request
from milkrun.schema.times import format_time
from milkrun.schema.wire import WireModel


def check_calendar(request: Request, findings: Findings) -> None:
    last = request.num_days

    def inside(owner: WireModel, key: str, days: Iterable[int | None]) -> None:
        for day in days:
            if day is not None and day > last:
                findings.add(owner, key, f"has day {day}, but NumDays is {last}")
                return

    def by_day(owner: WireModel, key: str, days: list[int]) -> None:
        inside(owner, key, days)
        if len(set(days)) < len(days):
            findings.wrong(owner, key, [{"Day": day} for day in days], "should have each day only once")

    for owner in request.named_objects():
        inside(owner, "PossibleDays", owner.possible_days)
    for site in (*request.depots, *request.jobs):
        inside(site, "TimeWindows", [entry.day for entry in site.time_windows])
        if last > 1 and not all(entry.given("day") for entry in site.time_windows):
            findings.add(site, "TimeWindows", "has an entry with no Day, which a plan of several days needs")
    for job in request.jobs:
        inside(job, "Day", [job.day])
    for n, pair in enumerate(request.vehicle_driver_map):
        inside(request, f"VehicleDriverMap[{n}].Day", [pair.day])
    for worker in request.drivers + request.vehicles:
        by_day(worker, "MaximumWorkingTimeArray", [entry.day for entry in worker.maximum_working_time_array])
        for entry in worker.maximum_working_time_array:
            if entry.time < 0:
                findings.wrong(worker, "MaximumWorkingTimeArray", format_time(entry.time), "should not be negative")
    for vehicle in request.vehicles:
        _check_end(vehicle, "EndTime", vehicle.end_time, vehicle.start_time, findings)
        inside(vehicle, "CompromisedDays", vehicle.compromised_days)
        by_day(vehicle, "StartTimeArray", [entry.day for entry in vehicle.start_time_array])
        by_day(vehicle, "LockStatus", [entry.day for entry in vehicle.lock_status])
    for driver in request.drivers:
        by_day(driver, "Availability", [entry.day for entry in driver.availability])
        by_day(driver, "ShiftEarlyStartTimeArray", [entry.day for entry in driver.shift_early_start_time_array])
        by_day(driver, "ShiftLateStartTimeArray", [entry.day for entry in driver.shift_late_start_time_array])
        _check_start_window(driver, last, findings)
        _check_end(driver, "ShiftEndTime", driver.shift_end_time, driver.shift_early_start_time, findings)
        _check_rules(driver, findings)
    for depot in request.depots:
        for n, stock in enumerate(depot.stock):
            by_day(depot, f"Stock[{n}].Level", [entry.day for entry in stock.level])
            by_day(depot, f"Stock[{n}].Capacity", [entry.day for entry in stock.capacity])
            if cost := stock.cost:
                for name, prices in (("Supply", cost.supply_cost_array), ("Storage", cost.storage_cost_array)):
                    if prices and len(prices) != last:
                        reason = f"should have one cost for each day, and NumDays is {last}"
                        findings.wrong(depot, f"Stock[{n}].Cost.{name}CostArray", prices, reason)


def _check_end(owner: WireModel, key: str, end: int | None, start: int, findings: Findings) -> None:
    if end is not None and end < start:
        reason = f'the earliest start is {format_time(start)}; for 2 the next morning write "26:00:00"'
        findings.wrong(owner, key, format_time(end), reason)


def _check_start_window(driver: Driver, days: int, findings: Findings) -> None:
    earliest = {entry.day: entry.time for entry in driver.shift_early_start_time_array}
    latest = {entry.day: entry.time for entry in driver.shift_late_start_time_array}
    for day in driver.possible_days or range(1, days + 1):
        early, late = earliest.get(day, driver.shift_early_start_time), latest.get(day, driver.shift_late_start_time)
        if late is not None and late < early:
            reason = f"should not be before ShiftEarlyStartTime, which is {format_time(early)} on day {day}"
            findings.wrong(driver, "ShiftLateStartTime", format_time(late), reason)
            return


def _check_rules(driver: Driver, findings: Findings) -> None:
    first, second = driver.work_break_threshold1, driver.work_break_threshold2
    if second < first and driver.given("work_break_threshold1") and driver.given("work_break_threshold2"):
        reason = f"should be after WorkBreakThreshold1, which is {format_time(first)}"
        findings.wrong(driver, "WorkBreakThreshold2", format_time(second), reason)
    for n, early, late in (
        (1, driver.early_work_break_threshold1, first),
        (2, driver.early_work_break_threshold2, second),
    ):
        if early is not None and early > late:
            reason = f"should not be after WorkBreakThreshold{n}, which is {format_time(late)}"
            findings.wrong(driver, f"EarlyWorkBreakThreshold{n}", format_time(early), reason)
    for key, limit in (
        ("DrivingBreakThreshold", driver.driving_break_threshold),
        ("ContinuousWorkLimit", driver.continuous_work_limit),
    ):
        if limit < 60:
            findings.wrong(driver, key, format_time(limit), 'should be at least a minute; for no limit write "99h"')
    if any(abs(time) > 2 * DAY for time in driver.night_window):
        findings.wrong(driver, "NightWindow", list(map(format_time, driver.night_window)), "should be times of day")
    if driver.weekly_average_reference_state_week > driver.weekly_average_reference_week:
        reason = f"WeeklyAverageReferenceWeek is only {driver.weekly_average_reference_week}"
        findings.wrong(driver, "WeeklyAverageReferenceStateWeek", driver.weekly_average_reference_state_week, reason)
