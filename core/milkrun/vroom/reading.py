"""Knows a request in VROOM's format by its shape, and checks it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from pydantic import ValidationError

from milkrun.schema import InvalidRequest
from milkrun.schema.errors import Fault, shown
from milkrun.schema.faults import describe
from milkrun.schema.limits import MAX_FAULTS, MAX_JOBS, MAX_VEHICLES
from milkrun.schema.wire import lookup
from milkrun.vroom.models import Break, Matrices, Model, Place, Problem, Task, TaskType, Vehicle, without_nulls

# The routing profiles of OSRM, Valhalla and Openrouteservice that a routing service here can stand in for.
TRANSPORT_MODES = {
    **dict.fromkeys(("car", "auto", "driving", "driving-car", "taxi"), "car"),
    **dict.fromkeys(("truck", "hgv", "driving-hgv"), "truck"),
}
_USUAL_PER_HOUR = 3600


class Stop(NamedTuple):
    """A job or one step of a shipment, with what it takes from its shipment."""

    type: TaskType
    task: Task
    path: str
    place: Place
    on: list[int]
    off: list[int]
    skills: list[int]
    priority: int
    partner: str | None = None

    @property
    def name(self) -> str:
        """Its id in the translated request. VROOM's ids are unique only within a type."""
        return f"{self.type} {self.task.id}"


@dataclass
class Checked:
    problem: Problem
    matrices: dict[str, Matrices] = field(default_factory=dict)  # of the profiles in use; none if roads are asked for
    stops: dict[str, Stop] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    @property
    def quantities(self) -> int:
        return len(self.problem.vehicles[0].capacity)

    def steps_of(self, vehicle: Vehicle) -> list[Stop | Break]:
        breaks = {f"break {each.id}": each for each in vehicle.breaks}
        names = (f"{step.type} {step.id}" for step in vehicle.steps if step.type not in ("start", "end"))
        return [breaks.get(name) or self.stops[name] for name in names]

    def ends_of(self, vehicle: Vehicle) -> tuple[Place | None, Place | None]:
        return (vehicle.start_index, vehicle.end_index) if self.matrices else (vehicle.start, vehicle.end)


def is_vroom(document: Mapping[str, Any]) -> bool:
    """Keys match in any letter case in V1 and V2, so `jobs` is not enough: their objects have IdString or Tag."""
    lists = [value for key in ("jobs", "vehicles", "shipments") if isinstance(value := document.get(key), list)]
    firsts = [items[0] for items in lists if items and isinstance(items[0], Mapping)]
    return bool(lists) and all(lookup(item, key) is None for item in firsts for key in ("IdString", "Tag"))


def fault(path: str, complaint: str) -> InvalidRequest:
    return InvalidRequest.of([Fault(path, f"{path} {complaint}")])


def check(document: Mapping[str, Any]) -> Checked:
    """Raises InvalidRequest, with the code 413 for a request that is too large."""
    sizes = {key: len(value) for key, value in document.items() if isinstance(value, list)}
    tasks, vehicles = sizes.get("jobs", 0) + 2 * sizes.get("shipments", 0), sizes.get("vehicles", 0)
    for what, count, limit in (("locations", tasks, MAX_JOBS), ("vehicles", vehicles, MAX_VEHICLES)):
        if count > limit:
            raise InvalidRequest(f"The request has {count:,} {what}, and the limit is {limit:,}", 413)
    try:
        problem = Problem.model_validate(without_nulls(dict(document)))
    except ValidationError as error:
        faults = [describe(details, {}) for details in error.errors(include_url=False)[:MAX_FAULTS]]
        raise InvalidRequest.of([Fault(path, text.removeprefix("Request: ")) for path, text in faults]) from None
    if not tasks:
        raise fault("jobs", "and shipments are both empty or missing, so there is no task")
    checked = Checked(problem, _matrices_in_use(problem), warnings=_unknown_keys(problem))
    for stop in _stops(checked):
        if checked.stops.setdefault(stop.name, stop) is not stop:
            raise fault(f"{stop.path}.id", f"is {stop.task.id}, but an earlier {stop.type} has the same one")
    _check_unique(((f"vehicles[{n}]", vehicle.id) for n, vehicle in enumerate(problem.vehicles)), "vehicle")
    for number, vehicle in enumerate(problem.vehicles):
        _check_vehicle(checked, vehicle, f"vehicles[{number}]")
    _check_steps(checked)
    return checked


def _unknown_keys(problem: Problem) -> list[str]:
    """VROOM passes over these, and clients lean on that to carry data of their own."""
    paths: dict[tuple[type, str], str] = {}

    def visit(value: object, path: str) -> None:
        if isinstance(value, Model):
            for key in value.model_extra or ():
                paths.setdefault((type(value), key), f"{path}.{key[:60]}")
            value = vars(value)
        if isinstance(value, dict):
            for key, item in value.items():
                visit(item, f"{path}.{key}")
        elif isinstance(value, list) and value and isinstance(value[0], Model):
            for number, item in enumerate(value):
                visit(item, f"{path}[{number}]")

    visit(problem, "")
    return [f"{shown(path[1:])} is no key of VROOM's, and has no effect" for path in paths.values()][:MAX_FAULTS]


def _matrices_in_use(problem: Problem) -> dict[str, Matrices]:
    given = problem.matrices or ({"car": Matrices.model_construct(durations=problem.matrix)} if problem.matrix else {})
    used = {vehicle.profile: given[vehicle.profile] for vehicle in problem.vehicles if vehicle.profile in given}
    for number, vehicle in enumerate(problem.vehicles):
        if vehicle.profile not in used and (used or vehicle.profile not in TRANSPORT_MODES):
            why = "as other vehicles' profiles have" if used else f"or be one of {', '.join(TRANSPORT_MODES)}"
            raise fault(f"vehicles[{number}].profile", f"is {shown(vehicle.profile)}, but should have matrices, {why}")
    for profile, matrices in used.items():
        if matrices.durations is None:
            raise fault(f"matrices.{profile}.durations", "is missing")
        for key, rows in vars(matrices).items():
            if rows is not None and {len(rows), *map(len, rows)} != {len(matrices.durations)}:
                raise fault(f"matrices.{profile}.{key}", "should be square, and of one size with the profile's others")
            if rows is not None and any(row[index] for index, row in enumerate(rows)):
                raise fault(f"matrices.{profile}.{key}", "should have 0 from each location to itself")
    return used


def _place(checked: Checked, path: str, location: tuple[float, float] | None, index: int | None) -> Place:
    """`path` is that of the coordinates."""
    if location is None and (not checked.matrices or checked.problem.options.g):
        raise fault(path, f"is missing, and is needed {'for geometry' if checked.matrices else 'without matrices'}")
    if not checked.matrices and location is not None:
        return location
    size = min(len(matrices.durations or ()) for matrices in checked.matrices.values())
    if index is None or index >= size:
        raise fault(f"{path}_index", f"is {'missing' if index is None else index}, but should be from 0 to {size - 1}")
    return index


def _amounts(checked: Checked, path: str, amounts: list[int]) -> list[int]:
    if amounts and len(amounts) != checked.quantities:
        raise fault(path, f"has {len(amounts)} amounts, but the first vehicle's capacity has {checked.quantities}")
    return amounts or [0] * checked.quantities


def _stops(checked: Checked) -> Iterator[Stop]:
    def place(task: Task, path: str) -> Place:
        return _place(checked, f"{path}.location", task.location, task.location_index)

    nothing = [0] * checked.quantities
    for number, job in enumerate(checked.problem.jobs):
        path = f"jobs[{number}]"
        if job.amount and (job.delivery or job.pickup) and job.amount != job.delivery:
            raise fault(f"{path}.amount", "is the old name of delivery, and cannot go with delivery or pickup")
        on, off = (
            _amounts(checked, f"{path}.pickup", job.pickup),
            _amounts(checked, f"{path}.delivery", job.delivery or job.amount),
        )
        yield Stop("job", job, path, place(job, path), on, off, job.skills, job.priority)
    for number, shipment in enumerate(checked.problem.shipments):
        path, first, last = f"shipments[{number}]", shipment.pickup, shipment.delivery
        load, shared = _amounts(checked, f"{path}.amount", shipment.amount), (shipment.skills, shipment.priority)
        start, end = f"{path}.pickup", f"{path}.delivery"
        yield Stop("pickup", first, start, place(first, start), load, nothing, *shared, f"delivery {last.id}")
        yield Stop("delivery", last, end, place(last, end), nothing, load, *shared, f"pickup {first.id}")


def _check_unique(ids: Iterable[tuple[str, object]], kind: str) -> None:
    seen = set()
    for path, identity in ids:
        if identity in seen:
            raise fault(f"{path}.id", f"is that of an earlier {kind}")
        seen.add(identity)


def _check_vehicle(checked: Checked, vehicle: Vehicle, path: str) -> None:
    ends = {"start": (vehicle.start, vehicle.start_index), "end": (vehicle.end, vehicle.end_index)}
    if not [_place(checked, f"{path}.{key}", *end) for key, end in ends.items() if end != (None, None)]:
        raise fault(path, "should have a start or an end")
    if len(vehicle.capacity) != checked.quantities:
        raise fault(f"{path}.capacity", f"should have {checked.quantities} amounts, as the first vehicle's has")
    _check_unique(((f"{path}.breaks[{n}]", each.id) for n, each in enumerate(vehicle.breaks)), "break")
    is_solving = not checked.problem.options.c
    for number, each in enumerate(vehicle.breaks):
        most = each.max_load and _amounts(checked, f"{path}.breaks[{number}].max_load", each.max_load)
        if most and is_solving and any(load < room for load, room in zip(most, vehicle.capacity, strict=True)):
            raise fault(f"{path}.breaks[{number}].max_load", "is honoured only in plan mode")
    if matrices := checked.matrices.get(vehicle.profile):
        for key, is_set in (("costs.per_km", vehicle.costs.per_km), ("max_distance", vehicle.max_distance is not None)):
            if is_set and matrices.distances is None:
                raise fault(f"{path}.{key}", f"needs matrices.{vehicle.profile}.distances")
        if matrices.costs and vehicle.costs.per_hour != _USUAL_PER_HOUR:
            raise fault(f"{path}.costs.per_hour", f"cannot go with matrices.{vehicle.profile}.costs")
        if matrices.costs and vehicle.max_distance is not None and is_solving:
            raise fault(f"{path}.max_distance", f"goes with matrices.{vehicle.profile}.costs only in plan mode")


def _check_steps(checked: Checked) -> None:
    taken = []
    for number, vehicle in enumerate(checked.problem.vehicles):
        for position, step in enumerate(vehicle.steps):
            path, name = f"vehicles[{number}].steps[{position}]", f"{step.type} {step.id}"
            if step.type in ("start", "end"):
                if position != (0 if step.type == "start" else len(vehicle.steps) - 1):
                    raise fault(
                        path, f"is the {step.type}, which should be {'first' if step.type == 'start' else 'last'}"
                    )
            elif name in checked.stops or (step.type == "break" and any(b.id == step.id for b in vehicle.breaks)):
                taken.append((path, (name, vehicle.id) if step.type == "break" else name))
            else:
                raise fault(f"{path}.id", f"is {shown(step.id)}, but there is no such {step.type}")
    _check_unique(taken, "step")
