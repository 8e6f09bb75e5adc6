"""What is left to plan of a request whose day is under way."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

from milkrun.problem.history import Historian, History
from milkrun.problem.printed import Document, entries_of
from milkrun.problem.roles import Role
from milkrun.problem.states import State
from milkrun.problem.tables import DAY
from milkrun.schema import InvalidRequest, Job, Request, Vehicle
from milkrun.schema.errors import shown
from milkrun.schema.underway import AS_PLANNED

MARKER = "\0"  # starts the id of a job that only marks where a shift resumes
# What the goods of a finished collection still need: room, a depot, and a limit on their time on board.
KEPT_WHEN_COLLECTED = (
    *("quantities", "type", "weight_kg", "can_split_over_compartment", "load_time", "maximum_time_on_board"),
    *("include_depot_characteristics", "exclude_depot_characteristics"),
)
CARRIED_WITH_THE_LOAD = ("quantities", "type", "can_split_over_compartment")


@dataclass
class Remaining:
    request: Request  # without the done jobs, and with a marker for each shift that has begun
    roles: dict[str, Role] = field(default_factory=dict)
    states: dict[int, State] = field(default_factory=dict)  # by shift
    first_jobs: dict[int, list[str]] = field(default_factory=dict)  # by shift: its marker, collected goods, next job
    lost: dict[str, int] = field(default_factory=dict)  # job -> the compromised shift that has its goods on board
    lost_states: dict[int, State] = field(default_factory=dict)  # by shift
    movements: list[tuple[Job, str | None, int]] = field(default_factory=list)  # goods, depot, day
    done: list[str] = field(default_factory=list)
    so_far: list[dict[str, Any]] = field(default_factory=list)


def _histories(request: Request, reference: Document | None) -> dict[int, History]:
    if request.now is None:
        return {}
    historian, entries, found = Historian(request, request.now), entries_of(reference) if reference else {}, {}
    for number, vehicle in enumerate(request.vehicles):
        if vehicle.state:
            found[number] = historian.follow_to(vehicle, vehicle.state, entries.get(vehicle.id_string, []))
        elif vehicle.underway and reference is None:
            raise InvalidRequest(
                f"Vehicle {shown(vehicle.id_string)}: Underway is {shown(AS_PLANNED)}, but there is no earlier plan: "
                "send it as SolutionSet, or name its run in PriorRequestID"
            )
        elif vehicle.underway:
            found[number] = historian.follow(vehicle, entries.get(vehicle.id_string, []))
    return found


class _Reducer:
    def __init__(self, request: Request, histories: Mapping[int, History], done: set[str]) -> None:
        self.request, self.left = request, Remaining(request)
        self.jobs = {job.id_string: job for job in request.jobs}
        self.drops = {job.connected: job.id_string for job in request.jobs if job.connected}
        self.rewritten: dict[str, Job] = {}
        states = [state for history in histories.values() for state in history.states]
        # What the request says of a job wins over what the seed would have.
        claimed = {name for state in states if state.is_given for name in (*state.on_board, state.next_job) if name}
        pending = {self.drops.get(name, name) for name in claimed} | claimed
        self.done = (done & self.jobs.keys()) - pending
        self.done |= {pickup for pickup, drop in self.drops.items() if drop in self.done}
        for state in states:
            if not state.is_given:
                self._drop_claims(state, claimed)

    def _drop_claims(self, state: State, claimed: set[str]) -> None:
        def is_carried(name: str) -> bool:
            delivery = name if self.jobs[name].service == "delivery" else self.drops.get(name)
            return name not in claimed and delivery not in self.done

        state.on_board = {name: at for name, at in state.on_board.items() if name in self.jobs and is_carried(name)}
        if job := self.jobs.get(state.next_job or ""):
            lacks_goods = job.service == "delivery" and (job.connected or job.id_string) not in state.on_board
            if lacks_goods or job.id_string in claimed or job.id_string in self.done:
                state.next_job, state.next_base = None, job.point

    def _stand_in(self, name: str, vehicle: Vehicle, state: State, **keys: Any) -> Job:
        """For what has happened already."""
        point = state.point or next(point for _, point in self.request.points())
        job = Job.model_validate({"IdString": "-", "Service": "visit", "LocationLatLong": point[:2]})
        last = self.jobs.get(state.last_job or "")  # more work at its site takes no fixed time again
        customer = last.customer_id_string if last and last.point[:2] == point[:2] else name
        keys = {"id_string": name, "point": point, "vehicle": vehicle.id_string, "customer_id_string": customer} | keys
        keys |= {"fixed_visit_duration": 0, "service_visit_duration": 0}
        keys.setdefault("quantities", (0.0,) * self.request.quantity_count)
        return job.model_copy(update=keys | {"possible_days": tuple(range(1, self.request.num_days + 1))})

    def _carry(self, vehicle: Vehicle, state: State, load: str, source: str, boarded: int) -> None:
        """The delivery of goods that are on board, or are about to be."""
        job, goods = self.jobs[self.drops.get(load, load)], self.jobs[load]
        keeps_day = job.day is not None and job.day > state.day and not vehicle.end_each_day_empty
        limits = [one.maximum_time_on_board for one in (job, goods) if one.maximum_time_on_board is not None]
        self.rewritten[job.id_string] = job.model_copy(
            update={name: getattr(goods, name) for name in CARRIED_WITH_THE_LOAD}
            | {"vehicle": vehicle.id_string, "day": job.day if keeps_day else None, "connected": None}
            | {"cut_off_date_time": None, "depot_run_order": None, "unplanned_cost": None}
            | {"maximum_time_on_board": min(limits, default=None)}
        )
        self.left.roles[job.id_string] = Role(source=source, load=load, boarded=boarded)

    def resume(self, shift: int, vehicle: Vehicle, state: State) -> None:
        marker = f"{MARKER}{shift}"
        self.rewritten[marker], self.left.roles[marker] = self._stand_in(marker, vehicle, state), Role(past=True)
        first = self.left.first_jobs[shift] = [marker]
        self.left.states[shift] = state
        for name, boarded in state.on_board.items():
            job = self.jobs[name]
            if job.service == "delivery" or name in self.drops:
                self._carry(vehicle, state, name, marker, boarded)
            else:
                kept = {key: getattr(job, key) for key in KEPT_WHEN_COLLECTED}
                self.rewritten[name] = self._stand_in(name, vehicle, state, service="collection", **kept)
                self.left.roles[name] = Role(past=True, boarded=boarded)
                first.append(name)
            if job.service == "collection":
                self.done.add(name)
                state.collected |= state.is_given
        if state.next_job:
            name = state.next_job
            job = self.rewritten.get(name, self.jobs[name])
            self.rewritten[name] = job.model_copy(update={"vehicle": vehicle.id_string, "day": None})
            first.append(name)
            if name in self.drops:
                self._carry(vehicle, state, name, name, state.free)
                self.left.roles[name] = Role(is_source=True)

    def lose(self, shift: int, state: State) -> None:
        self.left.lost_states[shift] = state
        for name in state.on_board:
            stuck = self.drops.get(name, name)
            if name in self.drops:
                self.done.add(name)
            elif name in self.request.done_jobs:
                continue
            self.done.discard(stuck)
            self.rewritten[stuck] = self.jobs[stuck].model_copy(update={"connected": None})
            self.left.lost[stuck] = shift

    def finish(self, finishing: Mapping[str, int]) -> Remaining:
        left, request = self.left, self.request
        for pickup, drop in self.drops.items():
            if pickup in self.done and drop not in self.done and drop not in self.rewritten:
                raise InvalidRequest(f"DoneJobs has {shown(pickup)}, but no vehicle has its goods on board")
        for rule in request.job_constraints:
            for earlier, later in pairwise(rule.jobs if rule.kind == "Before" else ()):
                if earlier in finishing:
                    left.roles[later] = left.roles.get(later, Role())._replace(not_before=finishing[earlier])
        jobs = {name: job for name, job in self.jobs.items() if name not in self.done} | self.rewritten
        rules = [
            replace(rule, jobs=tuple(name for name in rule.jobs if name not in self.done))
            for rule in request.job_constraints
        ]
        if not jobs:  # the tables need one
            jobs[MARKER] = self._stand_in(MARKER, request.vehicles[0], State(0, 0, 0, None))
            left.roles[MARKER] = Role(past=True)
        left.request = request.model_copy(
            update={"jobs": list(jobs.values()), "job_constraints": tuple(rule for rule in rules if len(rule.jobs) > 1)}
        )
        left.done = [name for name in self.jobs if name in self.done]
        return left


def what_remains(request: Request, reference: Document | None) -> Remaining:
    histories = _histories(request, reference)
    if not (histories or request.done_jobs):
        return Remaining(request)
    done = {*request.done_jobs, *(name for history in histories.values() for name in history.done)}
    if reference and any(vehicle.underway == AS_PLANNED for vehicle in request.vehicles):
        done.update(reference.get("DoneJobs", ()))
    reducer = _Reducer(request, histories, done)
    for number, history in histories.items():
        vehicle = request.vehicles[number]
        for state in history.states:
            if state.day + 1 in vehicle.compromised_days:
                reducer.lose(number * request.num_days + state.day, state)
            else:
                reducer.resume(number * request.num_days + state.day, vehicle, state)
        reducer.left.so_far += history.entries
        jobs = reducer.jobs
        reducer.left.movements += [(jobs[name], depot, day) for name, depot, day in history.movements if name in jobs]
    return reducer.finish({name: end for history in histories.values() for name, end in history.finishing.items()})


def is_closed(request: Request, state: State) -> bool:
    """A shift that has ended may take more work only on its own day, and from a place that the request has."""
    today = min(max((request.now or 0) // DAY, 0), request.num_days - 1)
    return state.ended is not None and (state.day < today or state.point is None or state.free < (request.now or 0))
