"""Rewrites a request and its seeds in terms of parts, so that nothing after this needs to know of whole jobs."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from milkrun.problem.parts import Cutter, Part, fixed, jobs_of
from milkrun.problem.printed import Document, amount, moment_of
from milkrun.schema import InvalidRequest, Request, Vehicle
from milkrun.schema.limits import MAX_JOBS

Action = dict[str, Any]
SCHEDULES = ("ScheduleSoFar", "Schedule")


class Call:
    """One action of a seed that serves some of a job, or goods that were loaded for one."""

    def __init__(self, job: str, vehicle: str, size: int, action: Action | None) -> None:
        self.job, self.vehicle, self.size, self.action = job, vehicle, size, action
        self.trip: Action | None = None  # the action that its goods are loaded at, or unloaded at
        self.parts: list[Part] = []


def _first_quantity(amounts: object, whole: int) -> int:
    return fixed(amount(amounts[0])) if isinstance(amounts, list) and amounts else whole


def _by_vehicle(seed: Document) -> dict[str, list[Action]]:
    actions = defaultdict[str, list[Action]](list)
    for entry in (entry for key in SCHEDULES for entry in seed.get(key, ())):
        actions[entry["VehicleId"]] += entry["Actions"]
    return actions


def _calls(seed: Document, sizes: dict[str, int]) -> Iterator[Call]:
    for vehicle, actions in _by_vehicle(seed).items():
        loads, collected = dict[str, Call](), list[Call]()
        for action in actions:
            name, shown = action.get("IdString"), action.get("Parts")
            for loaded in sizes.keys() & action.get("Load", ()):
                size = _first_quantity(shown.get(loaded) if isinstance(shown, dict) else None, 0)
                loads[loaded] = Call(loaded, vehicle, size, None)
                loads[loaded].trip = action
            for call in collected:
                call.trip = call.trip or (action if call.job in action.get("Unload", ()) else None)
            if name in sizes and action["ActionType"] in ("DELIVER", "COLLECT"):
                call = Call(name, vehicle, _first_quantity(action.get("Quantities"), sizes[name]), action)
                if name in loads:
                    call.trip, loads[name].size = loads[name].trip, loads[name].size - call.size
                collected += [call] * (action["ActionType"] == "COLLECT")
                yield call
        yield from (load for load in loads.values() if load.size > 0)  # on a vehicle that was lost


class Splitting:
    def __init__(self, request: Request, seeds: Sequence[Document]) -> None:
        """The first seed decides where the jobs are cut, so that each of its calls is made of whole parts."""
        self.request, self.seeds, self.parts = request, list(seeds), dict[str, Part]()
        if not (jobs := request.split_jobs()):
            return
        cutter, sizes = Cutter(request, len(jobs)), {job.id_string: fixed(job.quantities[0]) for job in jobs}
        if sum(map(cutter.part_count, jobs)) + len(request.jobs) > 2 * MAX_JOBS:
            raise InvalidRequest(f"CanSplitOverVehicles makes more parts than the limit of {2 * MAX_JOBS:,}")
        self.seeds = [{**seed, **{key: _copied(seed.get(key, ())) for key in SCHEDULES}} for seed in seeds]
        calls, self.of_job = [list(_calls(seed, sizes)) for seed in self.seeds] or [[]], dict[str, list[Part]]()
        first_calls = _grouped(calls[0], lambda call: call.job)
        for job in jobs:
            own = first_calls[job.id_string]
            cuts = cutter.parts(job, [call.size for call in own])
            self.of_job[job.id_string] = [part for cut in cuts for part in cut]
            for call, cut in zip(own, cuts, strict=False):
                call.parts = cut
        self.parts = {part.name: part for parts in self.of_job.values() for part in parts}
        for later in calls[1:]:
            self._share_out(later)
        self.request = self._request_in_parts(request, calls[0])
        self.seeds = [self._seed_in_parts(seed, own) for seed, own in zip(self.seeds, calls, strict=False)]

    def _share_out(self, calls: list[Call]) -> None:
        """Another seed gets the largest parts that fit each of its calls."""
        for job, own in _grouped(calls, lambda call: call.job).items():
            free = sorted(self.of_job[job], key=lambda part: -part.amount)
            for call in own:
                for part in list(free):
                    if part.amount <= call.size - sum(taken.amount for taken in call.parts):
                        call.parts.append(part)
                        free.remove(part)

    def _names(self, names: Iterable[str], calls: Iterable[Call] | None = None) -> list[str]:
        """With each job that may be split replaced by its parts, or by those of these calls."""
        chosen = self.of_job
        if calls is not None:
            grouped = _grouped(calls, lambda call: call.job)
            chosen = {name: [part for call in grouped[name] for part in call.parts] for name in names}
        return [
            one for name in names for one in ([part.name for part in chosen[name]] if name in self.of_job else [name])
        ]

    def _request_in_parts(self, request: Request, calls: list[Call]) -> Request:
        cut = {name: jobs_of(parts) for name, parts in self.of_job.items()}
        jobs = [part for job in request.jobs for part in cut.get(job.id_string, [job])]
        rules = tuple(replace(rule, jobs=tuple(self._names(rule.jobs))) for rule in request.job_constraints)
        done, own_calls = self._names(request.done_jobs), _grouped(calls, lambda call: call.vehicle)
        vehicles = [self._vehicle_in_parts(vehicle, own_calls[vehicle.id_string], done) for vehicle in request.vehicles]
        update = {"jobs": jobs, "job_constraints": rules, "done_jobs": tuple(done), "vehicles": vehicles}
        return request.model_copy(update=update)

    def _vehicle_in_parts(self, vehicle: Vehicle, calls: list[Call], done: list[str]) -> Vehicle:
        """A job in OnBoard stands for what the seed has on board now, and the vehicle's earlier calls are done."""
        if not (state := vehicle.state):
            return vehicle
        now, seeded = self.request.now or 0, {call.job for call in calls}
        begun = [call for call in calls if call.action and moment_of(call.action) < now]
        on_board = list[Call]()
        for name in seeded.intersection(state.on_board):
            own = [call for call in calls if call.job == name]
            if self.of_job[name][0].whole.service == "delivery":
                ahead = [call for call in own if call not in begun] or own[-1:]
                on_board += [call for call in ahead if call.trip is ahead[0].trip]
            else:
                behind = [call for call in own if call in begun] or own[:1]
                on_board += [call for call in behind if call.trip is behind[-1].trip]
        heading = [call for call in on_board + calls if call.job == state.next_job and call not in begun]
        done += [part.name for call in begun if call not in on_board for part in call.parts]
        loads = self._names([name for name in state.on_board if name not in seeded])
        loads += [part.name for call in on_board for part in call.parts]
        next_jobs = self._names([state.next_job] if state.next_job else [], heading[:1] or None)
        keys = state.model_copy(update={"on_board": tuple(loads), "next_job": next(iter(next_jobs), None)})
        return vehicle.model_copy(update={"underway": keys})

    def _seed_in_parts(self, seed: Document, calls: list[Call]) -> Document:
        by_action, by_trip = {id(call.action): call for call in calls}, _grouped(calls, lambda call: id(call.trip))
        by_vehicle, served = _grouped(calls, lambda call: call.vehicle), set[int]()
        for entry in (entry for key in SCHEDULES for entry in seed[key]):
            actions = list[Action]()
            for action in entry["Actions"]:
                served.add(id(action))
                self._rename_goods(action, by_trip[id(action)], by_vehicle[entry["VehicleId"]], served)
                actions += self._actions_of(by_action[id(action)]) if id(action) in by_action else [action]
            entry["Actions"] = actions
        return {**seed, "DoneJobs": self._names(seed.get("DoneJobs", ()))}

    def _rename_goods(self, action: Action, moved: list[Call], calls: list[Call], served: set[int]) -> None:
        for key in ("Load", "Unload"):
            if key in action:
                action[key] = self._names(action[key], moved)
        aboard = [call for call in calls if (id(call.trip) in served) != (id(call.action) in served)]
        if isinstance(keys := action.get("Underway"), dict):
            ahead = [call for call in calls if id(call.action) not in served]
            names = self._names([keys["NextJob"]] if keys.get("NextJob") else [], ahead)
            action["Underway"] = keys | {"OnBoard": self._names(keys.get("OnBoard", []), aboard)}
            action["Underway"]["NextJob"] = next(iter(names), None)
        if isinstance(rows := action.get("OnBoard"), list) and all(isinstance(row, list) for row in rows):
            action["OnBoard"] = [self._row_in_parts(row, aboard) for row in rows[:-1]] + rows[-1:]

    def _row_in_parts(self, row: list[Any], aboard: list[Call]) -> list[Any]:
        shares = zip(row[1:-2:2], row[2:-2:2], strict=False)
        cells = [cell for name, share in shares for part in self._names([str(name)], aboard) for cell in (part, share)]
        return [*row[:1], *cells, *row[-2:]]

    def _actions_of(self, call: Call) -> list[Action]:
        return [
            {**(call.action or {}), "IdString": part.name, "JobId": part.name, "Continues": number > 0}
            for number, part in enumerate(call.parts)
        ]


def _copied(entries: Iterable[Document]) -> list[dict[str, Any]]:
    return [{**entry, "Actions": [dict(action) for action in entry["Actions"]]} for entry in entries]


def _grouped(calls: Iterable[Call], key: Any) -> defaultdict[Any, list[Call]]:
    groups = defaultdict[Any, list[Call]](list)
    for call in calls:
        groups[key(call)].append(call)
    return groups
