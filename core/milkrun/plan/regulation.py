"""Warns where a plan on EU terms breaks a part of Regulation 561/2006 that no key of the request holds."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from milkrun.problem.tables import DAY
from milkrun.schema import Driver, Request
from milkrun.schema.drivers import HOUR, MINUTE
from milkrun.schema.times import parse_time

REGULAR_REST, REDUCED_REST, FIRST_PART, WEEKLY_REST = 11 * HOUR, 9 * HOUR, 3 * HOUR, 24 * HOUR
PERIOD_ALONE, PERIOD_OF_A_CREW = 24 * HOUR, 30 * HOUR  # within which the daily rest must lie
REDUCED_RESTS = 3
WEEK_DRIVING, FORTNIGHT_DRIVING = 56 * HOUR, 90 * HOUR
MOST_WARNINGS = 10
Span = tuple[int, int]


@dataclass
class _Day:
    start: int
    crew: int
    end: int = 0
    longest_idle: int = 0
    driving: list[Span] = field(default_factory=list)


def _is_on_eu_terms(request: Request, driver: Driver) -> bool:
    return (
        request.breaks_mode != "Segmented"
        and driver.maximum_driving_duration <= 10 * HOUR
        and driver.driving_break_threshold <= 270 * MINUTE
        and driver.driving_break_duration >= 45 * MINUTE
        and driver.maximum_driving_time_week <= WEEK_DRIVING
        and driver.maximum_driving_time_fortnight <= FORTNIGHT_DRIVING
        and driver.minimum_rest_period >= REDUCED_REST
        and (driver.minimum_rest_period_days_per_week <= REDUCED_RESTS or driver.minimum_rest_period >= REGULAR_REST)
    )


def _span(action: Mapping[str, Any]) -> Span:
    start = (action["Day"] - 1) * DAY + parse_time(action["StartTime"])
    end = (action.get("EndDay", action["Day"]) - 1) * DAY + parse_time(action.get("EndTime", action["StartTime"]))
    return start, end + DAY * (end < start)


def _days_of(actions: Sequence[Mapping[str, Any]]) -> list[_Day]:
    days, idle = list[_Day](), (0, 0)
    for action in actions:
        kind = action["ActionType"]
        if kind not in ("SHIFTSTART", "OVERNIGHT", "SHIFTEND", "BREAK", "WAIT", "TRAVEL", "TRAVEL_PART"):
            continue
        start, end = _span(action)
        if kind in ("OVERNIGHT", "SHIFTEND"):
            days[-1].end = start
        if kind in ("SHIFTSTART", "OVERNIGHT"):
            days.append(_Day(end, len(action["Drivers"])))
        elif kind in ("BREAK", "WAIT"):
            idle = (idle[0] if idle[1] == start else start), end
            days[-1].longest_idle = max(days[-1].longest_idle, idle[1] - idle[0])
            if kind == "BREAK" and days[-1].driving and start < days[-1].driving[-1][1]:
                left, arrives = days[-1].driving.pop()
                days[-1].driving += [(left, start), (end, arrives)]
        elif kind != "SHIFTEND":
            days[-1].driving.append((start, end))
    return days


def _daily_rests(driver: Driver, days: list[_Day]) -> Iterator[str]:
    """Only the part of a rest that lies within 24 hours of the shift's start counts (Article 8)."""
    reduced = driver.minimum_rest_period_days_per_week_state
    for day, following in zip(days, [*(day.start for day in days[1:]), days[-1].end + WEEKLY_REST], strict=True):
        period = PERIOD_ALONE if day.crew == 1 else PERIOD_OF_A_CREW
        rest, when = min(following, day.start + period) - day.end, f"the shift of day {day.start // DAY + 1}"
        if day.start + period - day.end < REDUCED_REST:
            yield f"{when} leaves no 9 hours of rest within {period // HOUR} hours of its start"
        elif rest < REGULAR_REST and day.longest_idle < FIRST_PART:
            reduced += 1
            if reduced > REDUCED_RESTS:
                yield f"{when} leaves a reduced daily rest, and more than three of those come between two weekly rests"
        reduced = 0 if following - day.end >= WEEKLY_REST else reduced


def _weekly_driving(request: Request, driver: Driver, days: list[_Day]) -> Iterator[str]:
    """The Regulation's week ends at midnight on Sunday, also in the middle of a shift (Articles 4 and 6)."""
    this_week = driver.one_week_driving_time_state
    driven = Counter({0: this_week, -1: max(driver.two_week_driving_time_state - this_week, 0)})
    monday, weeks = -request.plan_date.weekday() * DAY, set[int]()
    for day in days:
        for start, end in day.driving:
            week = (start - monday) // (7 * DAY)
            midnight = monday + (week + 1) * 7 * DAY
            driven.update(
                {week: (min(end, midnight) - start) // day.crew, week + 1: max(end - midnight, 0) // day.crew}
            )
            weeks |= {week, week + (end > midnight)}
    slack = 0 if request.output_seconds else MINUTE * sum(len(day.driving) for day in days)  # times cut to the minute
    for week in sorted(weeks):
        if driven[week] > WEEK_DRIVING + slack or driven[week] + driven[week - 1] > FORTNIGHT_DRIVING + slack:
            yield "counted by the clock, the driving of a week or a fortnight is over its limit"


def _breaches(request: Request, solution: Mapping[str, Any]) -> Iterator[str]:
    drivers = {driver.id_string: driver for driver in request.drivers if _is_on_eu_terms(request, driver)}
    cars = {profile.type for profile in request.vehicle_profiles if profile.transport_mode == "car"}
    exempt = {vehicle.id_string for vehicle in request.vehicles if vehicle.type in cars}
    rosters = defaultdict[tuple[str, int], list[_Day]](list)
    for entry in solution["Schedule"]:
        if entry["Actions"] and entry["VehicleId"] not in exempt:
            for name, number in zip(entry["Actions"][0]["Drivers"], entry["DriverNumbers"], strict=True):
                rosters[name, number] += _days_of(entry["Actions"]) if name in drivers and number else []
    for (name, number), days in rosters.items():
        days.sort(key=lambda day: day.start)
        found = [*_daily_rests(drivers[name], days), *_weekly_driving(request, drivers[name], days)] if days else []
        for text in found[:1]:
            yield f"Driver {name}, number {number}: {text}. That breaks Regulation 561/2006, where it applies"


def regulation_warnings(request: Request, solutions: Sequence[Mapping[str, Any]]) -> list[str]:
    found: dict[str, int] = {}
    for number, solution in enumerate(solutions, 1):
        if not solution["Objectives"]["Penalties"]:  # its Violations say more
            found = dict.fromkeys(_breaches(request, solution), number) | found
    warnings = [text + f" (plan {number})" * (len(solutions) > 1) for text, number in found.items()]
    if len(warnings) > MOST_WARNINGS:
        warnings[MOST_WARNINGS:] = [f"There are {len(warnings) - MOST_WARNINGS} more breaches of Regulation 561/2006"]
    return warnings
