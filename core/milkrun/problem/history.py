"""Follows a vehicle through a printed plan up to the present, for `"Underway": "AsPlanned"`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from milkrun.problem.printed import (
    ENDINGS,
    PAUSES,
    SERVICES,
    Document,
    Entry,
    Gazetteer,
    Step,
    amount,
    day_of,
    entries_of,
    stowage_of,
)
from milkrun.problem.states import State
from milkrun.problem.tables import DAY, NONE
from milkrun.schema import Request, Vehicle
from milkrun.schema.seed import read_seed
from milkrun.schema.underway import Moments, Underway


class Movement(NamedTuple):
    """Goods that have left a depot, or reached one."""

    job: str
    depot: str | None
    day: int


@dataclass
class History:
    states: list[State] = field(default_factory=list)  # one for each day that has begun, in order
    done: list[str] = field(default_factory=list)
    finishing: dict[str, int] = field(default_factory=dict)  # when the done jobs that are still in hand will end
    movements: list[Movement] = field(default_factory=list)
    entries: list[dict[str, Any]] = field(default_factory=list)  # for ScheduleSoFar


class Historian:
    def __init__(self, request: Request, now: int) -> None:
        self.request, self.now, self.places = request, now, Gazetteer(request)
        self.jobs, self.done = {job.id_string: job for job in request.jobs}, set(request.done_jobs)
        self.pickups = {job.id_string: job.connected for job in request.jobs if job.connected}

    def follow(self, vehicle: Vehicle, entries: Sequence[Entry]) -> History:
        history, stowage = History(), stowage_of(entries, len(vehicle.holds))
        for entry in entries:
            day = day_of(self.request, vehicle, entry.steps[0])
            begun = self._steps_begun(vehicle, entry.steps)
            if begun and 0 <= day < self.request.num_days:
                steps = self._up_to_now(entry.steps, begun)
                self._open(history, vehicle, entry, day)
                for step in steps:
                    self._take(history, vehicle, step, stowage)
                if len(steps) < begun:
                    self._head_for(history.states[-1], entry.steps[len(steps) :])
                history.entries.append(Entry(entry.vehicle, steps, entry.people).document(len(steps)))
        if history.states:
            self._bring_up_to_date(history, vehicle)
        history.states = [state for state in history.states if state.day < self.request.num_days]
        return history

    def follow_to(self, vehicle: Vehicle, keys: Underway, entries: Sequence[Entry]) -> History:
        """To the state that the keys give. The seed adds what they cannot say, such as earlier days' hours."""
        moments = keys.moments(self.now, self.request.num_days)
        state = State.given(keys, moments if keys.next_job else moments._replace(free=max(moments.free, self.now)))
        echo, moved = state.keys(None, False), self.done | set(keys.on_board)
        opening = {"ActionType": "SHIFTSTART", "Resumed": True, "ShiftDay": state.day + 1, "Underway": echo}
        opening |= {"Day": state.day + 1, "StartTime": echo["FreeTime"], "StartLatLon": echo["LocationLatLong"]}
        opening["StartLocationGeohash"] = keys.point.as_geohash()
        own = [
            Entry(entry.vehicle, self._confirmed(vehicle, entry, state.day, moved), entry.people) for entry in entries
        ]
        own = [entry for entry in own if entry.steps]
        seeded = [entry for entry in own if entry.steps[-1].kind != "SHIFTEND"]
        drivers = seeded[-1].steps[0].get("Drivers", []) if seeded else []
        is_same = keys.driver_id is None or keys.driver_id in drivers
        opening["Drivers"], people = drivers if is_same else [keys.driver_id], seeded and is_same and seeded[-1].people
        step = Step("SHIFTSTART", state.free, state.free, [opening], settled=True)
        history = self.follow(vehicle, [*own, Entry(vehicle.id_string, [step], people)])
        history.states[-1].is_given, history.done, history.finishing = True, [], {}
        return history

    def _confirmed(self, vehicle: Vehicle, entry: Entry, today: int, moved: set[str]) -> list[Step]:
        """The entry's earlier days, and today's steps as far as DoneJobs and OnBoard bear them out."""
        steps, count, day = list[Step](), 0, day_of(self.request, vehicle, entry.steps[0])
        for step in entry.steps:
            if day > today or (day == today and step.kind in ENDINGS):
                break
            goods = {key: [name for name in step.get(key, ()) if name in moved] for key in ("Load", "Unload")}
            goods["Unload"] = [name for name in goods["Unload"] if name in self.done and step.start < self.now]
            printed: list[Document] = [{**step.printed[0], **goods}] if step.kind == "LOAD_UNLOAD" else step.printed
            if step.job is None or step.job in (moved if step.kind == "COLLECT" else self.done):
                steps.append(replace(step, printed=printed, settled=True))
                count = len(steps) if step.job or any(goods.values()) or day < today or not count else count
            day += step.kind in ENDINGS
        return steps[:count]

    def _steps_begun(self, vehicle: Vehicle, steps: list[Step]) -> int:
        count = next((n for n, step in enumerate(steps) if not step.settled and step.start >= self.now), len(steps))
        while 0 < count < len(steps) and self._is_bound_to_follow(vehicle, steps, count):
            count += 1
        return count

    def _is_bound_to_follow(self, vehicle: Vehicle, steps: list[Step], count: int) -> bool:
        last, following = steps[count - 1], steps[count]
        if self._is_on_the_way(last) and self._may_resume_journey(steps[count - 1 :]):
            return False
        if last.kind == "OVERNIGHT" and self.places.find(last.get("StartLatLon")):
            return False
        if following.kind == "SHIFTEND" or (following.kind == "OVERNIGHT" and last.kind == "DEBRIEF"):
            return True
        if following.kind == "LOAD_UNLOAD" and all(step.kind in ("SHIFTSTART", "BRIEF") for step in steps[:count]):
            return vehicle.pre_loaded and not steps[0].get("Resumed")
        if last.kind in SERVICES and following.kind in SERVICES and not last.settled:
            return all(last.get(key) == following.get(key) for key in ("StartLatLon", "CustomerIdString"))
        # The request no longer has the place, so the vehicle goes on as planned to one that it has.
        known = [step.destination for step in steps[:count] if step.destination]
        return bool(known) and self.places.find(known[-1]) is None and following.job not in self.jobs

    def _is_on_the_way(self, step: Step) -> bool:
        return step.kind == "TRAVEL" and step.end > self.now and not step.settled

    def _may_resume_journey(self, steps: list[Step]) -> bool:
        """From where it began. `steps` starts with it."""
        arrival = next((step for step in steps[1:] if step.kind not in PAUSES), steps[0])
        is_known = self.places.find(steps[0].destination) is not None or arrival.kind in SERVICES
        return is_known and self.places.find(steps[0].get("StartLatLon")) is not None

    def _up_to_now(self, steps: list[Step], begun: int) -> list[Step]:
        """Work in hand is finished, and a wait is cut short. A journey is left out, to be made again."""
        *earlier, last = steps[:begun]
        if last.kind == "WAIT" and last.start < self.now < last.end and not last.settled:
            return [*earlier, last.until(self.now)]
        if not (self._is_on_the_way(last) and last.start < self.now and self._may_resume_journey(steps[begun - 1 :])):
            return steps[:begun]
        name = next((step.job for step in steps[begun:] if step.kind not in PAUSES), None)
        if name is None or (name in self.jobs and name not in self.done):
            return earlier
        # Its job has gone. The time on the road is lost, and the vehicle is taken to be at its last stop.
        turned = {key: last.get(key) for key in ("Day", "StartTime", "StartLatLon", "Drivers") if last.get(key)}
        turned |= {"ActionType": "TRAVEL", "EndLatLon": last.get("StartLatLon"), "DistanceKm": 0}
        return [*earlier, Step("TRAVEL", last.start, last.start, [turned]).until(self.now)]

    def _open(self, history: History, vehicle: Vehicle, entry: Entry, day: int) -> None:
        opening = entry.steps[0]
        if opening.get("Underway"):
            keys = Underway.model_validate(opening.get("Underway"))
            state = State.given(keys, Moments(day, day * DAY + keys.shift_start_time, opening.start))
            state.next_job = state.next_job if len(entry.steps) == 1 else None
            if history.states and history.states[-1].day == day:
                state.learn_from(history.states[-1])
        else:
            state = self._next_day(history, vehicle, day, opening.start)
        state.point = self.places.find(opening.get("StartLatLon"))
        if drivers := opening.get("Drivers"):
            state.driver, state.person = drivers[0], entry.person
        history.states = [earlier for earlier in history.states if earlier.day < day] + [state]

    def _next_day(self, history: History, vehicle: Vehicle, day: int, start: int) -> State:
        if not history.states:
            return State(day, start, start, None)
        last = history.states[-1]
        state = State(day, start, start, last.point, driver=last.driver, person=last.person, emptying=last.emptying)
        state.on_board, last.on_board = last.on_board, {}
        state.last_out = {} if vehicle.clean_between_shifts else dict(last.last_out)
        return state

    def _take(self, history: History, vehicle: Vehicle, step: Step, stowage: dict[str, list[float]]) -> None:
        state = history.states[-1]
        state.begun = True
        state.pause_until(step.start)
        if step.destination:
            state.point = self.places.find(step.destination)
        if step.kind in PAUSES:
            state.pause_until(step.end, step.kind == "BREAK")
        elif step.kind in ENDINGS:
            state.ended = state.free
        elif step.kind == "CHARGE":
            state.plugged_until = step.end
        else:
            for start, end in step.breaks:
                state.work_until(start, driving=True)
                state.pause_until(end, is_break=True)
            state.work_until(step.end, driving=step.kind == "TRAVEL")
        if step.kind not in (*PAUSES, "SHIFTSTART"):
            state.last_job = step.job
        state.metres += step.metres
        state.since_charge += step.metres
        if step.kind == "CHARGE":
            added = (
                round(1000 * amount(step.get("ChargedKm"))) if "ChargedKm" in step.printed[0] else state.since_charge
            )
            state.since_charge, state.charged = max(state.since_charge - added, 0), True
        if step.kind == "OVERNIGHT":
            history.states.append(self._next_day(history, vehicle, state.day + 1, step.end))
            history.states[-1].begun, history.states[-1].nights = False, state.nights + 1
        self._move_goods(history, state, step, stowage)

    def _move_goods(self, history: History, state: State, step: Step, stowage: dict[str, list[float]]) -> None:
        name, off, on = step.job, [], []
        if step.kind == "LOAD_UNLOAD":
            off, on = step.get("Unload", []), step.get("Load", [])
            state.returned = state.served
            history.movements += [Movement(moved, step.get("Depot"), state.day) for moved in off + on]
        elif name:
            off, on = [self.pickups.get(name, name)] * (step.kind == "DELIVER"), [name] * (step.kind == "COLLECT")
            history.done.append(name)
            history.finishing |= {name: step.end} if step.end > self.now else {}
            state.jobs, state.served = state.jobs + (not step.get("Continues")), True
            state.delivered, state.collected = state.delivered or bool(off), state.collected or bool(on)
        last_out: dict[int, list[str]] = {}
        for gone in off:
            state.on_board.pop(gone, None)
            for hold in [NONE, *(number for number, share in enumerate(stowage.get(gone, [1.0])) if share)]:
                last_out.setdefault(hold, []).append(gone)
        state.last_out |= last_out
        state.emptying = (state.emptying or bool(off)) and bool(state.on_board)
        state.on_board |= dict.fromkeys(on, step.end)

    def _head_for(self, state: State, steps: list[Step]) -> None:
        """`steps` starts with the journey that the vehicle is on."""
        state.begun = True
        state.pause_until(steps[0].start)
        state.next_job = next((step.job for step in steps[1:] if step.kind not in PAUSES), None)
        state.next_base = None if state.next_job else self.places.find(steps[0].destination)
        state.breaks_on_the_way = [(start, end) for start, end in steps[0].breaks if start < self.now]

    def _bring_up_to_date(self, history: History, vehicle: Vehicle) -> None:
        state = history.states[-1]
        state.on_board = {name: loaded for name, loaded in state.on_board.items() if name in self.jobs}
        if state.ended is not None and state.on_board:  # they stay on board through a night at base
            history.states.append(self._next_day(history, vehicle, state.day + 1, self.now))
            history.states[-1].begun = False
        elif state.begun and not (state.next_job or state.next_base):
            state.pause_until(max(self.now, state.plugged_until))


def underway_keys(request: Request, solution: Document, vehicle_id: str) -> tuple[dict[str, Any] | None, list[str]]:
    """The vehicle's Underway at CurrentDateTime if all goes as planned, or None if it is not out; and its done jobs."""
    vehicle = next(vehicle for vehicle in request.vehicles if vehicle.id_string == vehicle_id)
    if request.now is None:
        return None, []
    historian = Historian(request, request.now)
    history = historian.follow(vehicle, entries_of(read_seed([solution])[0]).get(vehicle_id, []))
    split = {job.id_string for job in request.split_jobs()}  # the seed tells which of their parts are done
    done = [name for name in history.done if name in historian.jobs and name not in split]
    state = history.states[-1] if history.states else None
    if state is None or not state.begun or state.ended is not None or state.point is None:
        return None, done
    driver = next((driver for driver in request.drivers if driver.id_string == state.driver), None)
    return state.keys(driver, request.waits_count_as_breaks), done
