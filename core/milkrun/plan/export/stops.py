"""A plan as tables: a row for each stop, route or unplanned job."""

import datetime
import json
from collections.abc import Iterator
from typing import Any

from milkrun.plan.export.details import lean_actions
from milkrun.plan.export.document import ACTION_KEYS, DAY, Json
from milkrun.schema.places import CONTACT_KEYS

Row = dict[str, Any]

JOB_ACTIONS = ("DELIVER", "COLLECT", "VISIT")
TRAVEL_ACTIONS = ("TRAVEL", "TRAVEL_PART")
STOP_COLUMNS = (
    "Route", "Vehicle", "Drivers", "Stop", "Action", "Job", "Customer", "Depot", "Day", "Date", "Start", "End",
    "EndDay", "DistanceKm", "DriveMinutes", "WaitMinutes", "Latitude", "Longitude", "Load", "Unload", "Note",
)  # fmt: skip
ROUTE_COLUMNS = ("Route", "Vehicle", "Drivers", "Day", "Start", "End", "EndDay", "Jobs", "DistanceKm", "Minutes")
UNPLANNED_COLUMNS = ("Job", "Reason", "Note", "Latitude", "Longitude")


def routes_of(solution: Json) -> list[tuple[int, Json]]:
    """The shifts that have work, numbered from 1."""
    return list(enumerate((shift for shift in solution["Schedule"] if shift["Actions"]), 1))


def stop_rows(solution: Json, first_date: datetime.date | None, jobs: dict[str, Json]) -> Iterator[Row]:
    notes: dict[str, list[str]] = {}
    for violation in solution.get("Violations", []):
        if "JobId" in violation:
            notes.setdefault(str(violation["JobId"]), []).append(str(violation.get("Message")))
    for number, shift in routes_of(solution):
        for row in _stops(list(lean_actions(shift["Actions"]))):
            date = first_date and first_date + datetime.timedelta(days=row["Day"] - 1)
            note = "; ".join(notes.get(row["Job"], [])) or None
            yield {**_names(number, shift), **_about(jobs.get(row["Job"])), **row, "Date": date, "Note": note}


def route_row(number: int, shift: Json) -> Row:
    actions = shift["Actions"]
    start, end = _span(actions[0])[0], max(_span(action)[1] for action in actions)
    nights = sum(_length(action) for action in actions if action["ActionType"] == "OVERNIGHT")
    return {
        **_names(number, shift),
        **_times(start, end),
        "Jobs": sum(action["ActionType"] in JOB_ACTIONS for action in actions),
        "DistanceKm": round(sum(action.get("DistanceKm", 0) for action in actions), 3),
        "Minutes": _minutes(end - start - nights),
    }


def unplanned_rows(solution: Json, jobs: dict[str, Json]) -> Iterator[Row]:
    for job in solution.get("UnplannedJobs", []):
        reason = solution.get("UnplannedReasons", {}).get(job, {})
        lat, lon = jobs.get(job, {}).get("LatLon", (None, None))
        why = {"Reason": as_cell(reason.get("Code")), "Note": as_cell(reason.get("Message"))}
        yield {"Action": "UNPLANNED", "Job": job, **why, "Latitude": lat, "Longitude": lon, **_about(jobs.get(job))}


def columns_of(rows: list[Row], first: tuple[str, ...]) -> list[str]:
    return list(dict.fromkeys([*first, *(column for row in rows for column in row)]))


def as_cell(value: Any) -> Any:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else value


def _stops(actions: list[Json]) -> Iterator[Row]:
    """The driving and waiting on the way to a stop go on that stop's row."""
    km, driving, waiting, arrival, jobs = 0.0, 0, 0, None, 0
    for action in actions:
        kind = action["ActionType"]
        start, end = _span(action)
        if kind in TRAVEL_ACTIONS:
            km, driving, arrival = km + action.get("DistanceKm", 0), driving + end - start, end
        elif kind == "WAIT":
            waiting += end - start
        elif kind == "BREAK":
            if arrival is not None and start < arrival:  # a TRAVEL spans the breaks inside it
                driving -= end - start
            yield {"Action": kind, "Job": None, **_times(start, end)}
        elif kind not in ("BRIEF", "DEBRIEF"):
            jobs += kind in JOB_ACTIONS
            approach = {"DistanceKm": round(km, 3), "DriveMinutes": _minutes(driving), "WaitMinutes": _minutes(waiting)}
            yield {**_stop(action), **_times(start, end), **approach, "Stop": jobs if kind in JOB_ACTIONS else None}
            km, driving, waiting, arrival = 0.0, 0, 0, None


def _stop(action: Json) -> Row:
    lat, lon = action.get("StartLatLon", (None, None))
    is_job = action["ActionType"] in JOB_ACTIONS
    echoed = {key: as_cell(value) for key, value in action.items() if is_job and key not in ACTION_KEYS}
    occasional = {
        "Compartments": _compartments(action.get("InCompartments", {}), named=not is_job),
        "LateMinutes": _minutes(round(action.get("LateSecond", 0))),
        "ChargedKm": action.get("ChargedKm"),
        "Resumed": action.get("Resumed") is True,
        "EnRoute": action.get("EnRoute") is True,
    }
    return {
        "Action": action["ActionType"],
        "Job": str(action.get("JobId", action.get("IdString"))) if is_job else None,
        "Customer": as_cell(action.get("CustomerIdString")),
        "Depot": as_cell(action.get("Depot")),
        "Latitude": lat,
        "Longitude": lon,
        "Load": "; ".join(action.get("Load", [])) or None,
        "Unload": "; ".join(action.get("Unload", [])) or None,
        **{column: value for column, value in occasional.items() if value},
        **_quantities(action.get("Quantities")),
        **{
            f"Job {key}" if key in (*STOP_COLUMNS, *occasional, "Reason") else key: value
            for key, value in echoed.items()
        },
    }


def _about(job: Json | None) -> Row:
    """What the request says of a job. A part of a split job has quantities of its own, which replace these."""
    if job is None:
        return {}
    days = any(opens >= DAY for opens, _ in job["Windows"])
    windows = "; ".join(_window(opens, closes, days) for opens, closes in job["Windows"])
    known = {"Windows": windows, "Product": job.get("Type"), **{key: job.get(key) for key in CONTACT_KEYS}}
    quantities = _quantities(job["Quantities"]) if any(job["Quantities"]) else {}
    return {column: value for column, value in known.items() if value} | quantities


def _window(opens: int, closes: int, with_day: bool) -> str:
    day = opens // DAY
    hours = "-".join(f"{(at - day * DAY) // 3600:02}:{at % 3600 // 60:02}" for at in (opens, closes))
    return f"day {day + 1} {hours}" if with_day else hours


def _quantities(amounts: Any) -> Row:
    numbered = enumerate(amounts if isinstance(amounts, list) else [], 1)
    return {f"Quantity{number}": as_cell(amount) for number, amount in numbered}


def _compartments(shares: Json, named: bool) -> str:
    def spread(parts: Json) -> str:
        return ", ".join(number if len(parts) == 1 else f"{number} ({share:.0f}%)" for number, share in parts.items())

    return "; ".join(f"{job}: {spread(parts)}" if named else spread(parts) for job, parts in shares.items())


def _names(number: int, shift: Json) -> Row:
    drivers = "; ".join(shift["Actions"][0].get("Drivers", []))
    return {"Route": number, "Vehicle": shift["VehicleId"], "Drivers": drivers}


def _times(start: int, end: int) -> Row:
    def clock(at: int) -> datetime.time:
        return datetime.time(at % DAY // 3600, at % 3600 // 60, at % 60)

    return {"Day": start // DAY + 1, "Start": clock(start), "End": clock(end), "EndDay": end // DAY + 1}


def _span(action: Json) -> tuple[int, int]:
    """Seconds from the midnight that starts day 1. An action may pass midnight without an EndDay."""

    def moment(day: int, clock: str) -> int:
        hours, minutes, seconds = map(int, clock.split(":"))
        return (day - 1) * DAY + hours * 3600 + minutes * 60 + seconds

    start = moment(action["Day"], action["StartTime"])
    end = moment(action.get("EndDay", action["Day"]), action.get("EndTime", action["StartTime"]))
    return start, end + DAY * (end < start)


def _length(action: Json) -> int:
    start, end = _span(action)
    return end - start


def _minutes(seconds: int) -> float:
    return seconds // 60 if seconds % 60 == 0 else round(seconds / 60, 2)
