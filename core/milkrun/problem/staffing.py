"""Drivers as people, and as the teams that can share a shift."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from milkrun.problem.calendar import latest_start, on_day
from milkrun.problem.clock_breaks import ClockBreaks, breaks_of
from milkrun.problem.tables import DAY, NEVER, NONE, Driver, Hours, SplitRest, Team
from milkrun.schema import Driver as DriverKeys
from milkrun.schema import Request

DEFAULT_LAST_SHIFT_END = -3 * DAY + 18 * 3600


@dataclass
class Staffing:
    teams: list[tuple[int, ...]]  # each team's drivers
    mapped: dict[int, int]  # shift -> team
    tables: dict[str, Any]


def _mapped_drivers(request: Request) -> dict[int, tuple[int, ...]]:
    vehicles = {vehicle.id_string: number for number, vehicle in enumerate(request.vehicles)}
    drivers = {driver.id_string: number for number, driver in enumerate(request.drivers)}
    mapped: dict[int, dict[int, None]] = {}
    for pair in request.vehicle_driver_map:
        for day in request.drivers[drivers[pair.driver_id]].possible_days:
            if pair.day in (None, day):
                mapped.setdefault(vehicles[pair.vehicle_id] * request.num_days + day - 1, {})[
                    drivers[pair.driver_id]
                ] = None
    return {shift: tuple(crew) for shift, crew in sorted(mapped.items())}


def _head_count(driver: DriverKeys, day: int) -> int:
    if day + 1 not in driver.possible_days:
        return 0
    return next(
        (entry.number for entry in driver.availability if entry.day == day + 1), 0 if driver.availability else 1
    )


def _roster(request: Request, driver: DriverKeys, shifts: list[int]) -> tuple[dict[int, int], Any]:
    """Which person takes each mapped shift, and who is on call each day. People keep to one vehicle where they can."""
    days = request.num_days
    counts = [min(_head_count(driver, day), len(request.vehicles) * days) for day in range(days)]  # one for each shift
    by_day = [[shift for shift in shifts if shift % days == day] for day in range(days)]
    people = max(max(count, len(mapped)) for count, mapped in zip(counts, by_day, strict=True))
    on_call, person_of, usual = np.zeros((people, days), bool), {}, dict[int, int]()
    for day, mapped in enumerate(by_day):
        free = dict.fromkeys(range(people))
        for shift in sorted(mapped, key=lambda shift: shift // days not in usual):
            person = usual.get(shift // days, NONE)
            person_of[shift] = usual[shift // days] = person = person if person in free else next(iter(free))
            del free[person]
        on_call[list(free)[: max(counts[day] - len(mapped), 0)], day] = True
    return person_of, on_call


def _split_rests(driver: DriverKeys) -> list[dict[str, int]]:
    """Several parts within the shift are planned as one."""
    return [
        {"in_shift": sum(periods[:-1]), "after": max(periods[-1], driver.minimum_rest_period)}
        for periods in driver.minimum_rest_period_alternatives
        if len(periods) > 1
    ]


def _driver_row(request: Request, driver: DriverKeys, first_person: int, people: int) -> dict[str, Any]:
    dusk, dawn = driver.night_window
    full_rest = min(map(sum, driver.minimum_rest_period_alternatives), default=0)  # parts may run together
    last_end = request.seconds_at(driver.last_shift_end_date_time) if driver.last_shift_end_date_time else None
    average = driver.maximum_average_weekly_working_time * driver.weekly_average_reference_week
    weeks_left = driver.weekly_average_reference_week - driver.weekly_average_reference_state_week + 1
    return {
        "first_person": first_person,
        "people": people,
        "night_starts": dusk - DAY * (dusk > dawn),
        "night_ends": dawn,
        "night_limit": driver.maximum_night_working_time if dusk != dawn else NEVER,
        "usual_driving": driver.maximum_driving_duration_alternate,
        "long_days": min(driver.maximum_driving_duration_days_per_week, NEVER),
        "long_days_used": min(driver.maximum_driving_duration_days_per_week_state, NEVER),
        "short_rest": driver.minimum_rest_period,
        "full_rest": max(full_rest, driver.minimum_rest_period),
        "short_rests": min(driver.minimum_rest_period_days_per_week, NEVER),
        "short_rests_used": min(driver.minimum_rest_period_days_per_week_state, NEVER),
        "weekly_rest": driver.minimum_weekly_rest_period,
        "weekly_rest_interval": driver.maximum_weekly_rest_interval,
        "weekly_rest_ended": -driver.since_last_weekly_rest,
        "last_ended": DEFAULT_LAST_SHIFT_END if last_end is None else last_end,
        # The default last shift is only a guess, and must not pass for a weekly rest.
        "off_since": 0 if last_end is None else last_end,
        "week_driving": driver.maximum_driving_time_week,
        "fortnight_driving": driver.maximum_driving_time_fortnight,
        "week_work": driver.maximum_weekly_working_time,
        "driven_this_week": driver.one_week_driving_time_state,
        "driven_last_week": max(driver.two_week_driving_time_state - driver.one_week_driving_time_state, 0),
        "worked_this_week": driver.this_week_work_so_far,
        "average_work": min(average, 1 << 60),
        "average_work_left": min(average - driver.weekly_average_state, 1 << 60),
        "average_weeks": min(driver.weekly_average_reference_week, NEVER),
        "average_weeks_left": min(weeks_left, NEVER),
        "per_day": driver.cost_per_day,
        "per_second": driver.cost_per_hour / 3600,
        "per_overtime_second": (driver.overtime_cost_per_hour or driver.cost_per_hour) / 3600,
        "per_night": driver.overnight_cost,
    }


def _work_breaks(crew: list[DriverKeys]) -> dict[str, int]:
    """The strictest of the crew's rules. A break of no length is no rule."""
    first = [(d.work_break_threshold1, d.early_work_break_threshold1, d.work_break_duration1) for d in crew]
    second = [(d.work_break_threshold2, d.early_work_break_threshold2, d.work_break_duration2) for d in crew]
    rules = []
    for given in (first, second):
        latest, length = min(rule[0] for rule in given), max(rule[2] for rule in given)
        earliest = max(latest if rule[1] is None else rule[1] for rule in given)
        if length:
            rules.append((latest, min(earliest, latest), length))
    rules += [(NEVER, NEVER, 0)] * 2
    names = ("work_threshold", "early_threshold", "work_break")
    return {f"{name}{n + 1}": value for n in range(2) for name, value in zip(names, rules[n], strict=True)}


def _team_row(request: Request, crew: list[DriverKeys]) -> dict[str, Any]:
    lead, segmented = crew[0], request.breaks_mode == "Segmented"
    breaks_from_driving = len(crew) == 1 and not segmented and lead.driving_break_duration > 0
    qualifying = max(driver.work_qualifying_break_duration for driver in crew)
    nights = min(*(driver.maximum_overnights_number for driver in crew), request.num_days - 1)
    en_route = nights > 0 and all(driver.overnight_en_route for driver in crew)
    row: dict[str, Any] = {
        "size": len(crew),
        "briefing": max(driver.briefing_time for driver in crew),
        "debriefing": max(driver.debriefing_time for driver in crew),
        "doorstep": max(driver.additional_doorstep_time for driver in crew),
        "driving": sum(driver.maximum_driving_duration for driver in crew),
        "driving_threshold": max(lead.driving_break_threshold, 1) if breaks_from_driving else NEVER,
        "driving_break": lead.driving_break_duration,
        "part_one": lead.driving_break_part_one,
        "part_two": max(lead.driving_break_part_two, 1),
        "qualifying": qualifying,
        "clock_breaks": len(breaks_of(crew)),
        "continuous": NEVER if segmented else min(driver.continuous_work_limit for driver in crew),
        "recovery": max(*(driver.work_break_duration1 for driver in crew), qualifying, 1),
        "nights": nights,
        "en_route": en_route,
        "roams": en_route,
        "night_radius": round(1000 * max(driver.overnight_radius_km for driver in crew)),
        "short_rest": max(driver.minimum_rest_period for driver in crew),
        "per_day": sum(driver.cost_per_day for driver in crew),
        "per_second": sum(driver.cost_per_hour for driver in crew) / 3600,
        **_work_breaks(crew),
    }
    return row


def _most_breaks(request: Request, crew: list[DriverKeys], team: dict[str, Any], work: int) -> int:
    if request.breaks_mode == "Segmented" or request.working_time_includes_breaks:
        return 0
    from_driving = (min(team["driving"], work) // team["driving_threshold"]) * max(
        team["driving_break"], team["qualifying"]
    )
    from_work = max(team["work_break1"], team["qualifying"]) + max(team["work_break2"], team["qualifying"])
    from_work += work // max(team["continuous"], 1) * 2 * team["recovery"]
    return int(min(from_driving + from_work + sum(one.duration for one in breaks_of(crew)), NEVER))


def _calm(team: dict[str, Any], driver: dict[str, Any], hours: dict[str, Any]) -> int:
    """On the plan's first day."""
    if driver["last_ended"] + driver["full_rest"] > hours["earliest"]:
        return NONE
    limits = [
        team[name] for name in ("driving", "driving_threshold", "work_threshold1", "work_threshold2", "continuous")
    ]
    limits += [driver[name] for name in ("night_limit", "usual_driving", "average_work_left")]
    limits += [
        hours["normal"],
        min(driver["week_driving"], driver["fortnight_driving"] - driver["driven_last_week"])
        - driver["driven_this_week"],
        driver["week_work"] - driver["worked_this_week"],
        driver["weekly_rest_ended"]
        + driver["weekly_rest_interval"]
        - (DAY if hours["latest_defaults"] else hours["latest"]),
    ]
    return int(max(min(limits), NONE))


def _hours_row(crew: list[DriverKeys], day: int) -> dict[str, Any]:
    normal = [on_day(driver.maximum_working_time, driver.maximum_working_time_array, day) for driver in crew]
    latest = [latest_start(driver, day) for driver in crew]
    return {
        "earliest": day * DAY
        + max(on_day(d.shift_early_start_time, d.shift_early_start_time_array, day) for d in crew),
        "latest": min(NEVER if time is None else day * DAY + time for time in latest),
        "due": min((day * DAY + d.shift_end_time for d in crew if d.shift_end_time is not None), default=NEVER),
        "latest_defaults": None in latest,
        "normal": min(normal),
        "allowed": min(
            time + d.maximum_overtime + d.unpenalized_overtime for time, d in zip(normal, crew, strict=True)
        ),
    }


def staff(request: Request) -> Staffing:
    days, mapped = request.num_days, _mapped_drivers(request)
    teams = list(dict.fromkeys([*((number,) for number in range(len(request.drivers))), *mapped.values()]))
    shifts_of: list[list[int]] = [[] for _ in request.drivers]
    for shift, crew in mapped.items():
        for number in crew:
            shifts_of[number].append(shift)
    width = max(map(len, teams))
    crews, drivers, on_call, people = np.full((len(request.vehicles) * days, width), NONE), [], [], 0
    splits: list[dict[str, int]] = []
    for number, driver in enumerate(request.drivers):
        person_of, calls = _roster(request, driver, shifts_of[number])
        for shift, person in person_of.items():
            crews[shift, mapped[shift].index(number)] = people + person
        own = _split_rests(driver)
        drivers.append(
            _driver_row(request, driver, people, len(calls)) | {"first_split": len(splits), "splits": len(own)}
        )
        splits += own
        on_call.append(calls)
        people += len(calls)
    team_rows, hours, clock_breaks = [], [], ClockBreaks()
    for team in teams:
        members = [request.drivers[number] for number in team]
        row, by_day = _team_row(request, members), [_hours_row(members, day) for day in range(days)]
        calm = min(_calm(row, drivers[number], by_day[0]) for number in team)
        by_day[0]["calm"] = min(calm, clock_breaks.add_team(members, by_day))
        most_breaks = _most_breaks(request, members, row, max(day["allowed"] for day in by_day))
        team_rows.append({**row, "most_breaks": most_breaks})
        hours += by_day
    tables = {
        "drivers": len(drivers),
        "roaming": any(row["roams"] for row in team_rows),
        "driver_rules": Driver.rows(drivers),
        "teams": Team.rows(team_rows),
        "hours": Hours.rows(hours).reshape(len(teams), days),
        "team_drivers": [[*team, *[NONE] * (width - len(team))] for team in teams],
        "crews": crews,
        "on_call": np.concatenate(on_call),
        "driver_of": np.repeat(np.arange(len(drivers)), [len(calls) for calls in on_call]),
        "split_rests": SplitRest.rows(splits),
        **clock_breaks.tables(),
    }
    numbers = {team: number for number, team in enumerate(teams)}
    return Staffing(teams, {shift: numbers[crew] for shift, crew in mapped.items()}, tables)
