"""Prints one route's recorded timeline as actions."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from milkrun.jit import array
from milkrun.plan.cargo import Cargo, plain_numbers
from milkrun.problem.fleet import home_of
from milkrun.problem.model import Model
from milkrun.problem.numbering import is_job_kind
from milkrun.problem.states import State
from milkrun.problem.tables import CHARGE, DAY, DEPOT, DROP, NONE, OPEN
from milkrun.rules.draft import BREAK, BRIEF, DEBRIEF, TRAVEL, WAIT, WORK, Draft
from milkrun.schema import Depot, Driver, Point
from milkrun.schema.times import format_time

Action = dict[str, Any]
SERVICE_NAMES = {"delivery": "DELIVER", "collection": "COLLECT", "visit": "VISIT"}
PAUSE_NAMES = {BRIEF: "BRIEF", DEBRIEF: "DEBRIEF", WAIT: "WAIT"}
PLACE_KEYS = {
    "Start": ("StartLocationGeohash", "StartLatLon"),
    "End": ("EndLocationGeohash", "EndLatLon"),
    "Origin": ("OriginGeohash", "OriginLatLon"),
    "Destination": ("DestinationGeohash", "DestinationLatLon"),
}
# Keys that a reader would take for the action's own, even on an action that lacks them.
OWN_KEYS = frozenset(
    {
        "LateSecond",
        "Parts",
        "EndDay",
        "Load",
        "Unload",
        "Depot",
        "DistanceKm",
        "EndLatLon",
        "OnBoard",
        "Payload",
        "Geometry",
    }
)


class Event(NamedTuple):
    kind: int
    day: int
    stop: int
    start: int
    end: int
    origin: int
    target: int
    metres: int
    share: float


@lru_cache(maxsize=65536)
def _printed(point: Point) -> tuple[str, float, float]:
    geohash = point.as_geohash()
    return geohash, round(point.lat, 7), round(point.lon, 7)


def _at(point: Point, end: str = "Start") -> Action:
    (geohash, lat, lon), (geohash_key, coordinates_key) = _printed(point), PLACE_KEYS[end]
    return {geohash_key: geohash, coordinates_key: [lat, lon]}


def _part_way(origin: Point, target: Point, share: float) -> Point:
    """On the straight line, the short way round the globe."""
    east = (target.lon - origin.lon + 180) % 360 - 180
    return Point(origin.lat + share * (target.lat - origin.lat), (origin.lon + share * east + 180) % 360 - 180)


_time_of_day = lru_cache(maxsize=DAY)(format_time)


class ActionWriter:
    def __init__(self, model: Model, draft: Draft, crew: Sequence[Driver]) -> None:
        self.model, self.request, self.crew = model, model.request, crew
        number = draft.route.shift // model.problem.days
        self.vehicle, row = self.request.vehicles[number], array(model.problem.vehicles)[number]
        self.cargo = Cargo(model, self.vehicle, draft, bool(row.packed))
        stops = array(draft.stops)[: draft.count]
        self.tasks: list[int] = stops.task.tolist()
        self.kinds, self.same_site = stops.kind.tolist(), stops.same_site.tolist()
        self.late: list[int] = stops.late.tolist()
        self.events = [Event(*event) for event in array(draft.events)[: draft.event_count].tolist()]
        self.duties = array(draft.duties)[: draft.route.days]
        self.first_day = draft.route.shift % model.problem.days
        self.names = [driver.id_string for driver in crew]
        preloads = bool(row.preloaded) and self.kinds[0] == DEPOT
        home = home_of(self.request, self.vehicle)
        self.here = home if home and row.start != OPEN else self._point(int(preloads))
        self.state = model.remaining.states.get(draft.route.shift)
        self.here = self._point(0) if self.state else self.here
        self.left: Point | None = None  # where the journey began, while the vehicle is part-way along it
        self.preload = 0 if preloads else None
        self.actions: list[Action] = []

    def _point(self, index: int) -> Point:
        task, jobs = self.tasks[index], self.model.jobs
        return jobs[task].point if task < len(jobs) else self._depot(index).point

    def _depot(self, index: int) -> Depot:
        return self.request.depots[(self.tasks[index] - len(self.model.jobs)) % len(self.request.depots)]

    def _clock(self, moment: int) -> str:
        return _time_of_day(moment % DAY - (0 if self.request.output_seconds else moment % 60))

    def _add(self, kind: str, start: int, end: int | None, details: Action) -> Action:
        action = {"ActionType": kind, "Day": start // DAY + 1, **details, "StartTime": self._clock(start)}
        if end is not None:
            action["EndTime"] = self._clock(end)
            if (
                kind == "OVERNIGHT"
                or end - start >= DAY
                or (self.request.output_end_day and end // DAY != start // DAY)
            ):
                action["EndDay"] = end // DAY + 1
        action["Drivers"] = self.names.copy()
        self.actions.append(action)
        return action

    def write(self) -> dict[int, list[Action]]:
        """The actions of each shift or tour, by the day of the route on which it starts."""
        starts, ends, lasts = (self.duties[name].tolist() for name in ("start", "end", "last"))
        position, tours = 0, dict[int, list[Action]]()
        for day, (start, end, last) in enumerate(zip(starts, ends, lasts, strict=True)):
            if not self.actions:
                tours[day] = self.actions
                self._write_start(start, self.state if day == 0 else None)
            while position < len(self.events) and self.events[position].day == self.first_day + day:
                position = self._write_event(position)
            if day + 1 == len(starts) or array(self.model.problem.tasks).at_base[self.tasks[last]]:
                self._add("SHIFTEND", end, None, _at(self.here))
                self.actions = []
            else:
                self._add("OVERNIGHT", end, starts[day + 1], _at(self.here) | ({"EnRoute": True} if self.left else {}))
        return tours

    def _write_start(self, start: int, state: State | None) -> None:
        action = self._add("SHIFTSTART", state.free if state and state.begun else start, None, _at(self.here))
        if state:
            action |= {"Resumed": True, "ShiftDay": state.day + 1}
            if state.begun:
                action["Underway"] = state.keys(self.crew[0], self.request.waits_count_as_breaks)
            for index in np.flatnonzero(array(self.model.problem.tasks).past[self.tasks]).tolist():
                self._show_cargo(action, index)

    def _write_event(self, position: int) -> int:
        """Returns the position of the next event that has not been written."""
        event = self.events[position]
        if event.kind == TRAVEL:
            return self._write_journey(position)
        if event.kind == BREAK:
            self._write_break(event)
        elif event.kind != WORK:
            if (
                event.kind != WAIT
                or event.end - event.start >= 60
                or self._clock(event.start) != self._clock(event.end)
            ):
                self._add(PAUSE_NAMES[event.kind], event.start, event.end, _at(self.here))
        elif is_job_kind(self.kinds[event.stop]):
            return self._write_site(position)
        else:
            self._write_depot(event)
        return position + 1

    def _write_break(self, event: Event) -> None:
        self._add("BREAK", event.start, event.end, {} if event.stop == NONE else {"BreakNumber": event.stop + 1})

    def _destination(self, position: int) -> Point:
        event = self.events[position]
        for later in range(position + 1, len(self.events)):
            if self.events[later].kind == WORK:
                point = self._point(self.events[later].stop)
                if self.model.travel.place_of(point) == event.target:
                    return point
                break
        ends = [self.vehicle.end_point, *(depot.point for depot in self.request.depots_of(self.vehicle))]
        ends += [self.vehicle.start_point, self.state.next_base if self.state else None]
        return next(point for point in ends if point and self.model.travel.place_of(point) == event.target)

    def _write_journey(self, position: int) -> int:
        event, origin, self.here = self.events[position], self.here, self._destination(position)
        self.left = (self.left or origin) if event.share < 1 else None
        self.here = _part_way(self.left, self.here, event.share) if self.left else self.here
        last = position + 1
        while last < len(self.events) and self.events[last].kind == BREAK and self.events[last].start < event.end:
            last += 1
        breaks = self.events[position + 1 : last]
        if not (breaks and self.request.reformat_broken_travel):
            self._add(
                "TRAVEL",
                event.start,
                event.end,
                _at(origin) | _at(self.here, "End") | {"DistanceKm": event.metres / 1000},
            )
            return position + 1
        parts = list(zip([event.start, *(b.end for b in breaks)], [*(b.start for b in breaks), event.end], strict=True))
        driving, driven, covered = sum(end - start for start, end in parts), 0, 0
        for number, (start, end) in enumerate(parts):
            if end > start:
                ends = _at(origin, "Origin" if driven else "Start")
                driven += end - start
                metres, covered = (
                    round(event.metres * driven / driving) - covered,
                    round(event.metres * driven / driving),
                )
                ends |= _at(self.here, "End" if driven == driving else "Destination")
                self._add("TRAVEL_PART", start, end, ends | {"DistanceKm": metres / 1000})
            if number < len(breaks):
                self._write_break(breaks[number])
        return last

    def _show_cargo(self, action: Action, index: int) -> None:
        self.cargo.call_at(index)
        if self.request.output_onboard and action["ActionType"] != "VISIT":
            action["OnBoard"] = self.cargo.on_board()
        if self.request.output_payload_quantities:
            action["Payload"] = self.cargo.payload()

    def _write_depot(self, event: Event) -> None:
        index, depot = event.stop, self._depot(event.stop)
        self.here = self.here if index == self.preload else depot.point
        details = {"Depot": depot.id_string, **_at(self.here)}
        if self.kinds[index] == CHARGE:
            added = {} if event.metres == NONE else {"ChargedKm": event.metres / 1000}
            self._add("CHARGE", event.start, event.end, details | added)
        elif self.cargo.loaded_at(index) or self.cargo.unloaded_at(index):
            action = self._add("LOAD_UNLOAD", event.start, event.end, details)
            action.update(Unload=self.cargo.unloaded_at(index), Load=self.cargo.loaded_at(index))
            self._show_cargo(action, index)

    def _write_site(self, position: int) -> int:
        """Unless details are asked for, the jobs done in a row at one site all show the whole visit's times."""
        served, last = [self.events[position]], position
        for later in range(
            position + 1, position + 1 if self.request.output_multiple_service_details else len(self.events)
        ):
            event = self.events[later]
            if event.kind not in (WORK, WAIT) or event.stop == len(self.tasks) or not self.same_site[event.stop]:
                break
            if event.kind == WORK:
                served, last = [*served, event], later
        for event in served:
            self._write_job(event.stop, served[0].start, served[-1].end)
        return last + 1

    def _write_job(self, index: int, start: int, end: int) -> None:
        job, kind = self.model.jobs[self.tasks[index]], self.kinds[index]
        self.here = job.point
        action = self._add(
            SERVICE_NAMES[job.service],
            start,
            end,
            {"IdString": job.id_string, "JobId": job.id_string, **_at(job.point)},
        )
        if self.late[index]:
            action["LateSecond"] = self.late[index]
        if job.customer_id_string is not None:
            action["CustomerIdString"] = job.customer_id_string
        if extra := max(driver.additional_doorstep_time for driver in self.crew):
            action["IncludesAdditionalDriverTime"] = format_time(extra)
        if extra := self.vehicle.additional_doorstep_time:
            action["IncludesAdditionalVehicleTime"] = format_time(extra)
        if any(job.return_quantities):
            action["ReturnQuantities"] = plain_numbers(job.return_quantities)
        self._show_cargo(action, index)
        if self.request.output_payload_quantities:
            carried = self.cargo.jobs[self.cargo.leaving[index][0]] if kind == DROP else job
            action["Quantities"] = plain_numbers(carried.quantities)
        for name, value in job.echo(self.request.additional_service_action_output).items():
            if name not in OWN_KEYS:
                action.setdefault(name, value)
