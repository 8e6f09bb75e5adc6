"""A VROOM request as a V2 request: one day that is as long as its horizon, with no drivers' hours."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from typing import Any, NamedTuple

from milkrun.schema import Request, read_request
from milkrun.schema.limits import DAY, MAX_AMOUNT, MAX_INTEGER, MAX_RUN_TIME, MAX_SECONDS
from milkrun.schema.reader import no_garbage_collection
from milkrun.schema.times import format_time
from milkrun.vroom.locations import coordinates
from milkrun.vroom.models import Place, Vehicle, Window
from milkrun.vroom.reading import TRANSPORT_MODES, Checked, Stop, check, fault
from milkrun.vroom.reply import write_reply

Keys = dict[str, Any]

_LONGEST_BY_DEFAULT = 20.0  # seconds, which leaves a client that waits for 30 its reply
_TASKS_A_SECOND = 60
_HORIZON = 900 * DAY
_RUN_UP = 30 * DAY  # what a vehicle with no time_window is given before the first time that the request names
_TIMESTAMPS = range(10**8, 2**34)  # times that are dates, not seconds into the plan
_METRES_A_SECOND = 10  # where there are no distances. The search finds a job's neighbours by distance
_NO_LIMIT = format_time(MAX_SECONDS)
_LIMITS = (
    "MaximumWorkingTime MaximumNightWorkingTime MaximumDrivingTimeWeek MaximumDrivingTimeFortnight ContinuousWorkLimit "
    "MaximumWeeklyRestInterval MaximumWeeklyWorkingTime MaximumAverageWeeklyWorkingTime"
)
_SETTINGS = {
    **dict.fromkeys(("FinalOutputChoice", "InterimOutputChoice"), "BestCost"),
    **dict.fromkeys(("OutputSeconds", "OutputEndDay", "OutputMultipleServiceDetails", "ReformatBrokenTravel"), True),
    **dict.fromkeys(("OutputOnboard", "WaitsCountAsBreaks"), False),
    "MaximumPlannableDistance": MAX_AMOUNT,
    "AdditionalServiceActionOutput": ["Description"],
}
_NO_HOURS = {
    **dict.fromkeys(_LIMITS.split(), _NO_LIMIT),
    **dict.fromkeys(("DrivingBreakDuration", "WorkBreakDuration1", "WorkBreakDuration2", "ShiftEarlyStartTime"), 0),
    "ShiftLateStartTime": format_time(_HORIZON),
}


class Translated(NamedTuple):
    """`request` is what is planned. `checked` is the original, which the reply is written from."""

    request: Request
    checked: Checked

    @property
    def is_plan_mode(self) -> bool:
        return self.checked.problem.options.c

    @property
    def needs_a_run(self) -> bool:
        """Plan mode takes only the journeys from one."""
        options = self.checked.problem.options
        return not options.c or (bool(_stepped(self.checked)) and (options.g or not self.checked.matrices))

    @property
    def threads(self) -> int | None:
        """What its options ask for. A client does not know this machine, so that is at most its cores."""
        wanted = self.checked.problem.options.t
        return wanted and min(wanted, os.cpu_count() or 1)

    def reply(self, result: Mapping[str, Any] | None, seconds: float) -> Keys:
        """From the SCHEDULES document of a run, if it needs one."""
        return write_reply(self.checked, result, seconds)


def read_vroom(document: Mapping[str, Any], longest: float = MAX_RUN_TIME) -> Translated:
    """`longest` caps the seconds of search that its options may ask for. Raises InvalidRequest."""
    with no_garbage_collection():
        checked = check(document)
        request = read_request(_Writer(checked).document(longest))
    request.warnings[:0] = checked.warnings
    return Translated(request, checked)


def _stepped(checked: Checked) -> list[tuple[Vehicle, Stop]]:
    steps = ((vehicle, visit) for vehicle in checked.problem.vehicles for visit in checked.steps_of(vehicle))
    return [(vehicle, visit) for vehicle, visit in steps if isinstance(visit, Stop)]


def _origin(checked: Checked) -> int:
    """The midnight that starts day 1. The model's times have 32 bits, and must leave room to add."""
    vehicles = checked.problem.vehicles
    windows = [window for stop in checked.stops.values() for window in stop.task.time_windows]
    windows += [window for vehicle in vehicles for each in vehicle.breaks for window in each.time_windows]
    windows += [vehicle.time_window for vehicle in vehicles if vehicle.time_window]
    first_named = min((opens for opens, _ in windows if opens), default=0)
    first_named = min([first_named, *(closes for _, closes in windows)])
    earliest = min(vehicle.time_window[0] if vehicle.time_window else 0 for vehicle in vehicles)
    return max(earliest, first_named - _RUN_UP) // DAY * DAY


class _Writer:
    def __init__(self, checked: Checked) -> None:
        self._checked, self._problem, self._origin = checked, checked.problem, _origin(checked)
        self._points = coordinates(checked) if checked.matrices else []
        names: dict[tuple[Any, ...], str] = {}
        self._types = {
            v.id: names.setdefault(self._likeness(v), f"type {len(names) + 1}") for v in self._problem.vehicles
        }
        self._typical = {self._types[vehicle.id]: vehicle for vehicle in self._problem.vehicles}

    def document(self, longest: float) -> Keys:
        is_dated = self._origin in _TIMESTAMPS
        return {
            **({"PlanDate": f"{datetime.fromtimestamp(self._origin, UTC):%Y-%m-%d}"} if is_dated else {}),
            **_SETTINGS,
            "OutputGeometry": self._problem.options.g,
            **(self._given_routes() if self._problem.options.c else self._work(longest)),
            **(self._matrices() if self._checked.matrices else self._profiles()),
        }

    def _work(self, longest: float) -> Keys:
        options, stops = self._problem.options, self._checked.stops.values()
        usual = min(1 + len(stops) / _TASKS_A_SECOND, _LONGEST_BY_DEFAULT) * (options.x + 1) / 6
        seconds = min(usual if options.limit is None else options.limit, longest)
        return {
            "TotalRunTime": f"{max(round(seconds), 1)}s",
            "Jobs": [self._job(stop) for stop in stops],
            "Vehicles": [self._vehicle(vehicle, f"vehicles[{n}]") for n, vehicle in enumerate(self._problem.vehicles)],
            **self._drivers(self._problem.vehicles),
            **self._depots(),
            **self._seed(),
        }

    def _given_routes(self) -> Keys:
        """Plan mode: each route's tasks are forced in their order, with none of the rules that they may break."""
        forced = [
            {**self._visit(stop), "Service": "visit", "Vehicle": str(vehicle.id), "Day": 1, "RunOrder": order}
            for order, (vehicle, stop) in enumerate(_stepped(self._checked), start=1)
        ]
        vehicles = self._problem.vehicles
        return {
            "TotalRunTime": "1s",
            "MaximumIterations": 1,
            "Jobs": forced or [self._visit(next(iter(self._checked.stops.values())))],  # a request must have one
            "Vehicles": [self._traveller(vehicle) for vehicle in vehicles],
            **self._drivers([Vehicle.model_construct(id=vehicle.id) for vehicle in vehicles]),
        }

    def _likeness(self, vehicle: Vehicle) -> tuple[Any, ...]:
        has_costs = vehicle.profile in self._checked.matrices and self._checked.matrices[vehicle.profile].costs
        return vehicle.profile, vehicle.pace, vehicle.type, vehicle.costs.per_km if has_costs else 0

    def _position(self, place: Place) -> list[float]:
        return list(self._points[place]) if isinstance(place, int) else [place[1], place[0]]

    def _times(self, windows: Sequence[Window], path: str) -> list[list[str]]:
        """One that closes before the origin comes out as a moment on its eve, which no vehicle can meet."""
        if any(opens - self._origin > _HORIZON for opens, _ in windows):
            raise fault(path, f"opens over {_HORIZON // DAY} days after the request's first time")
        spans = [[max(-1, min(time - self._origin, _HORIZON)) for time in window] for window in windows]
        return [list(map(format_time, span)) for span in spans or [[0, _HORIZON]]]

    def _visit(self, stop: Stop, windows: Sequence[Window] = ()) -> Keys:
        return {
            "IdString": stop.name,
            "LocationLatLong": self._position(stop.place),
            "TimeWindows": [{"Day": 1, "Windows": self._times(windows, f"{stop.path}.time_windows")}],
            **_durations(stop.task.setup, stop.task.service),
            "LoadTime": 0,
        }

    def _job(self, stop: Stop) -> Keys:
        task, job = stop.task, self._visit(stop, stop.task.time_windows)
        if stop.type == "pickup":
            job |= {"Service": "collection", "Quantities": stop.on}
        elif stop.type == "delivery":
            job |= {"Connected": stop.partner}
        elif any(stop.on) or any(stop.off):
            job |= {"Quantities": stop.off} | ({"ReturnQuantities": stop.on} if any(stop.on) else {})
        else:
            job |= {"Service": "visit"}
        by_type = ((name, task.times_for(vehicle.type)) for name, vehicle in self._typical.items())
        optional = {
            "DurationsByVehicleType": [
                {"VehicleType": name, **_durations(*times)} for name, times in by_type if times != task.times_for(None)
            ],
            "RevenueIncome": stop.priority * (stop.type != "delivery"),
            "IncludeVehicleCharacteristics": [list(map(str, stop.skills))] if stop.skills else None,
            "Description": task.description,
        }
        return job | {key: value for key, value in optional.items() if value}

    def _traveller(self, vehicle: Vehicle) -> Keys:
        keys: Keys = {
            "IdString": str(vehicle.id),
            "Type": self._types[vehicle.id],
            "MaximumWorkingTime": _NO_LIMIT,
            "OperatingRadiusKm": MAX_AMOUNT,
        }
        for name, place in zip(("Start", "End"), self._checked.ends_of(vehicle), strict=True):
            keys |= {f"Open{name}": True} if place is None else {f"{name}LocationLatLong": self._position(place)}
        return keys

    def _vehicle(self, vehicle: Vehicle, path: str) -> Keys:
        costs, matrices = vehicle.costs, self._checked.matrices.get(vehicle.profile)
        ((starts, ends),) = self._times([vehicle.time_window] if vehicle.time_window else [], f"{path}.time_window")
        keys = self._traveller(vehicle) | {
            "Capacities": vehicle.capacity,
            "Characteristics": list(map(str, vehicle.skills)),
            "StartTime": starts if vehicle.time_window and vehicle.time_window[0] >= self._origin else 0,
            "EndTime": ends,
            "SuppressDepotReload": True,
            # Every shift has all of its breaks, and VROOM counts them as task time.
            "CostPerDay": costs.fixed + costs.per_task_hour * sum(each.service for each in vehicle.breaks) / 3600,
            "CostPerServiceHour": costs.per_task_hour,
            "CostPerDrivingHour": 0 if matrices and matrices.costs else costs.per_hour,
            "CostPerKm": 1000 if matrices and matrices.costs else costs.per_km,
        }
        if "OpenStart" in keys:
            keys["PreLoaded"] = True
        if vehicle.max_tasks is not None:
            keys["MaximumJobs"] = min(vehicle.max_tasks, MAX_INTEGER)
        if vehicle.max_distance is not None:
            keys["RangeKm"] = max(min(vehicle.max_distance, MAX_AMOUNT) / 1000, 1e-6)  # 0 would be no limit
        return keys

    def _drivers(self, vehicles: Sequence[Vehicle]) -> Keys:
        drivers: dict[str, Keys] = {}
        pairs = []
        for number, vehicle in enumerate(vehicles):
            driving = format_time(
                min(MAX_SECONDS if vehicle.max_travel_time is None else vehicle.max_travel_time, MAX_SECONDS)
            )
            terms: Keys = {"MaximumDrivingDuration": driving, "MaximumDrivingDurationAlternate": driving}
            for position, each in enumerate(vehicle.breaks):
                windows = self._times(each.time_windows, f"vehicles[{number}].breaks[{position}].time_windows")
                terms.setdefault("Breaks", []).append(
                    {"Duration": f"{max(each.service, 1)}s", "Windows": windows, "Always": True}
                )
            driver = drivers.setdefault(repr(terms), {"IdString": f"driver {len(drivers) + 1}", **_NO_HOURS, **terms})
            pairs.append({"VehicleId": str(vehicle.id), "DriverId": driver["IdString"]})
        return {"Drivers": list(drivers.values()), "VehicleDriverMap": pairs}

    def _depots(self) -> Keys:
        """Each vehicle loads where it starts. One with no start is PreLoaded, from a depot at its end."""
        if not any(stop.type == "job" and any(stop.on + stop.off) for stop in self._checked.stops.values()):
            return {}
        depots: dict[Place, Keys] = {}
        pairs, always = [], [{"Day": 1, "Windows": self._times([], "")}]
        for vehicle in self._problem.vehicles:
            place = next(end for end in self._checked.ends_of(vehicle) if end is not None)
            depot = {
                "IdString": f"depot {len(depots) + 1}",
                "LocationLatLong": self._position(place),
                "TimeWindows": always,
            }
            pairs.append({"VehicleId": str(vehicle.id), "DepotId": depots.setdefault(place, depot)["IdString"]})
        return {"Depots": list(depots.values()), "VehicleDepotMap": pairs}

    def _profiles(self) -> Keys:
        """No SpeedFactor is above 1, as a top speed would cap what it gains."""
        least, profiles = min(vehicle.pace for vehicle in self._typical.values()), []
        for name, vehicle in self._typical.items():
            speeds = {"SpeedProfiles": [{"SpeedFactor": least / vehicle.pace}]} if vehicle.pace != least else {}
            profiles.append({"Type": name, "TransportMode": TRANSPORT_MODES[vehicle.profile], **speeds})
        return {"VehicleProfiles": profiles, "AdjustSpeeds": 1 / least, "LocationPrecisionMetre": 0}

    def _matrices(self) -> Keys:
        """A matrix of costs takes the place of the distances, at a price of 1 a metre."""
        size = len(self._points)
        written: dict[tuple[Any, ...], Keys] = {}
        for name, vehicle in self._typical.items():
            profile, pace, _, per_km = self._likeness(vehicle)
            if (profile, pace, per_km) not in written:
                given = self._checked.matrices[profile]
                durations = _scaled(given.durations or [], size, pace)
                metres = _scaled(given.costs or given.distances or [], size, 1) or _scaled(
                    durations, size, _METRES_A_SECOND
                )
                if per_km:
                    rows = zip(metres, _scaled(given.distances or [], size, per_km / 1000), strict=True)
                    metres = [list(map(sum, zip(*pair, strict=True))) for pair in rows]
                written[profile, pace, per_km] = {"DenseDistancesMetre": metres, "DenseDurationsSecond": durations}
            written[profile, pace, per_km].setdefault("VehicleTypeArray", []).append(name)
        first, *others = written.values()
        del first["VehicleTypeArray"]
        locations = [{"LocationLatLong": list(point)} for point in self._points]
        return {"Locations": locations, "DistanceMatrices": [first, *others]}

    def _seed(self) -> Keys:
        shifts = []
        for vehicle in self._problem.vehicles:
            stops = [visit for visit in self._checked.steps_of(vehicle) if isinstance(visit, Stop)]
            loads = [stop.name for stop in stops if stop.type == "job" and any(stop.on + stop.off)]
            actions: list[Keys] = [{"ActionType": "LOAD_UNLOAD", "Load": loads}] if loads else []
            actions += [
                {"ActionType": "COLLECT" if s.type == "pickup" else "DELIVER", "IdString": s.name} for s in stops
            ]
            if actions:
                shifts.append({"VehicleId": str(vehicle.id), "Actions": actions})
        return {"SolutionSet": [{"Schedule": shifts}]} if shifts else {}


def _durations(setup: int, service: int) -> Keys:
    return {"FixedVisitDuration": f"{setup}s", "ServiceVisitDuration": f"{service}s"}


def _scaled(rows: list[list[int]], size: int, factor: float) -> list[list[int]]:
    if factor == 1:
        return rows if len(rows) == size else [row[:size] for row in rows[:size]]
    return [[int(cell * factor + 0.5) for cell in row[:size]] for row in rows[:size]]
