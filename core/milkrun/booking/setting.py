"""A session's request: its fleet as it now is, its slots, and the jobs that it began with."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping
from typing import Any

from milkrun.booking.log import Document
from milkrun.schema import InvalidRequest, Job, Request, Vehicle, read_request
from milkrun.schema.booking import MAX_BOOKINGS, FleetChange, SessionSlots, Slot, id_of, read_call
from milkrun.schema.errors import shown
from milkrun.schema.limits import DAY
from milkrun.schema.notes import Notes
from milkrun.schema.reader import read_keys
from milkrun.schema.times import format_time
from milkrun.schema.wire import WireModel, finite, fold, lookup

ANY_ORDER = "(any order)"

_LEFT_OUT = {
    "PlanAllJobs": "an order is booked only where it breaks no rule",
    "LateCostPerMinute": "every booking is served in its slot",
    "MaximumLateness": "every booking is served in its slot",
    "ChangeCost": "it has no one plan to stay near",
    "PriorRequestID": "send the earlier plan as SolutionSet",
    "CacheMatrices": "it keeps its own matrices",
}
_OF_A_RUN = (
    *("total_run_time", "continue_without_improvement_time", "maximum_iterations", "algorithm", "workers"),
    *("output_interval", "early_output_time", "statistics_interval", "interim_output_choice", "interim_output_weights"),
)


def without(document: Mapping[str, Any], model: type[WireModel], keys: Collection[str | None]) -> Document:
    """However they are spelled."""
    return {name: value for name, value in document.items() if model.wire_key(name) not in keys}


def founding_document(given: Mapping[str, Any]) -> tuple[Document, list[str]]:
    """What is stored of the body that makes a session, and the warnings about what is not."""
    notes = Notes()
    slots = read_call(SessionSlots, {"Slots": lookup(given, "Slots")}, notes).slots
    request = {name: value for name, value in without(given, Request, _LEFT_OUT).items() if fold(name) != "slots"}
    warnings = [
        f"Request: {name} has no effect in a session: {why}" for name, why in _LEFT_OUT.items() if lookup(given, name)
    ]
    return {"Request": finite(request), "Slots": [finite(slot.raw) for slot in slots]}, warnings + notes.warnings()


class Setting:
    """`fleet` has what has changed: CurrentDateTime, Vehicles (keys by id), and the Seed that locks are read from.

    Its Started lists each vehicle's days that have begun. Their runs so far are locked, or they would be in the past.
    """

    def __init__(self, founding: Document, fleet: Document) -> None:
        self._founding, self.fleet = founding, fleet
        jobs = lookup(founding["Request"], "Jobs") or []
        if not isinstance(jobs, list) or len(jobs) > MAX_BOOKINGS:
            raise InvalidRequest(f"Request: Jobs is {shown(jobs)}, but should be a list of up to {MAX_BOOKINGS:,}")
        self.document = self._with_changes(without(founding["Request"], Request, ["Jobs"]))
        self.any_order = {"IdString": ANY_ORDER, **self._a_place(jobs)}
        self.request = read_request({**self.document, "Jobs": [*jobs, self.any_order]})
        self.first_jobs = {job.id_string: job for job in self.request.jobs[:-1]}
        self.slots = self._read_slots()
        self._refuse_what_cannot_be_kept()

    @property
    def seeds(self) -> list[Document]:
        return [self.fleet["Seed"]] if "Seed" in self.fleet else self.request.solution_set[:1]

    @property
    def warnings(self) -> list[str]:
        request = self.request
        idle = [str(Request.model_fields[name].alias) for name in _OF_A_RUN if request.given(name)]
        pacing = f"Request: {', '.join(idle)}: no effect in a session, which searches until it finds nothing more"
        return [warning for warning in request.warnings if ANY_ORDER not in warning] + [pacing] * bool(idle)

    def is_tied(self, name: str) -> bool:
        """Whether a rule of the request names the job together with others."""
        job, request = self.first_jobs.get(name), self.request
        if job is None:
            return False
        named = {other.connected for other in self.first_jobs.values()}
        return bool(job.connected) or name in named.union(*(rule.jobs for rule in request.job_constraints))

    def changed(self, body: Mapping[str, Any], notes: Notes | None = None) -> Setting:
        """With no Started and no Seed."""
        change = read_call(FleetChange, body, notes)
        vehicles, known = dict(self.fleet.get("Vehicles", {})), {one.id_string for one in self.request.vehicles}
        for keys in change.vehicles:
            if (name := id_of(keys)) not in known:
                raise InvalidRequest(f"Vehicles: IdString is {shown(name)}, but the session has no such vehicle")
            vehicles[name] = _merged(vehicles.get(name, {}), finite(keys))
        now = lookup(body, "CurrentDateTime") if change.current_date_time else self.fleet.get("CurrentDateTime")
        return Setting(self._founding, {"CurrentDateTime": now, "Vehicles": vehicles})

    def with_locks(self, starts: Mapping[tuple[int, int], int], seed: Document) -> Setting:
        """`starts` has the start of each duty of the plan, by the numbers of its vehicle and its day."""
        started, now = dict[str, dict[int, int]](), self.request.now
        for (number, day), start in starts.items():
            vehicle = self.request.vehicles[number]
            if now is not None and start < now:
                ends = [one.end_time for one in vehicle.lock_status if one.day == day + 1 and one.status == "Locked"]
                started.setdefault(vehicle.id_string, {})[day + 1] = max(min(now - day * DAY, 2 * DAY), 0, *ends)
        locks = {name: list(days.items()) for name, days in started.items()}
        return Setting(self._founding, self.fleet | {"Started": locks, "Seed": seed})

    def as_request(self, jobs: list[Document]) -> Document:
        document = without(self.document, Request, ["SolutionSet"]) | {"Jobs": jobs}
        has_locks = any(vehicle.lock_status for vehicle in self.request.vehicles)
        return document | ({"SolutionSet": self.seeds} if has_locks and self.seeds else {})

    def _with_changes(self, document: Document) -> Document:
        if not self.fleet:
            return document
        vehicles = [self._vehicle_now(keys) for keys in lookup(document, "Vehicles")]
        document = without(document, Request, ["Vehicles", "SolutionSet"]) | {"Vehicles": vehicles}
        now = self.fleet.get("CurrentDateTime")
        return without(document, Request, ["CurrentDateTime"]) | {"CurrentDateTime": now} if now else document

    def _vehicle_now(self, keys: Document) -> Document:
        name = id_of(keys)
        keys = {
            key: v for key, v in _merged(keys, self.fleet.get("Vehicles", {}).get(name, {})).items() if v is not None
        }
        if started := dict(self.fleet.get("Started", {}).get(name, ())):
            locks = [finite(lock.raw) for lock in Vehicle.model_validate(keys).lock_status if lock.day not in started]
            locks += [{"Day": day, "Status": "Locked", "EndTime": format_time(end)} for day, end in started.items()]
            keys = _merged(keys, {"LockStatus": locks})
        return keys

    def _a_place(self, jobs: list[Any]) -> Document:
        """One of the request's own, for the job that stands for the orders to come."""
        nowhere = {"IdString": ANY_ORDER, "LocationLatLong": [0, 0]}
        light = without(self.document, Request, ["DistanceMatrices", "SolutionSet"])
        owner, point = next(read_keys({**light, "Jobs": [*jobs[:1], nowhere]}).points())
        if isinstance(owner, Job) and owner.id_string == ANY_ORDER:
            raise InvalidRequest("Request: a session needs a depot, or a vehicle that has a start location")
        return {"LocationGeohash": point.geohash} if point.geohash else {"LocationLatLong": [point.lat, point.lon]}

    def _read_slots(self) -> dict[str, Slot]:
        slots = read_call(SessionSlots, {"Slots": self._founding["Slots"]}).slots
        name, count = Counter(slot.id_string for slot in slots).most_common(1)[0]
        if count > 1:
            raise InvalidRequest(f"Slot {shown(name)}: IdString is that of {count} slots, but should be unique")
        for slot in slots:
            if slot.day > (days := self.request.num_days):
                raise InvalidRequest(f"Slot {shown(slot.id_string)}: Day is {slot.day}, but NumDays is {days}")
        return {slot.id_string: slot for slot in slots}

    def _refuse_what_cannot_be_kept(self) -> None:
        request = self.request
        found = [f"Vehicle {shown(vehicle.id_string)}: Underway" for vehicle in request.vehicles if vehicle.underway]
        found += ["Request: DoneJobs"] * bool(request.done_jobs)
        if found:
            raise InvalidRequest(f"{found[0]} cannot be used in a session. CurrentDateTime locks what has started")
        for job in request.jobs:
            if job.can_split_over_vehicles:
                raise InvalidRequest(f"Job {shown(job.id_string)}: CanSplitOverVehicles cannot be used in a session")


def _merged(vehicle: Mapping[str, Any], keys: Mapping[str, Any]) -> Document:
    return without(vehicle, Vehicle, set(map(Vehicle.wire_key, keys)) - {None}) | dict(keys)
