"""The stops that a route must open with: those of its locked runs, and those that stand for its past."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from milkrun.problem.numbering import is_job_kind
from milkrun.problem.printed import PAUSES, Gazetteer, Step
from milkrun.problem.remaining import Remaining, is_closed
from milkrun.problem.runs import Cut, cut_at_lock, held_until
from milkrun.problem.seeds import SeedStop, Tour
from milkrun.problem.states import State
from milkrun.problem.tables import CHARGE, COLLECT, DAY, DEPOT, NEVER, NIGHT, NONE, KeptBreak, LockedStop
from milkrun.schema import Job, Request
from milkrun.schema.errors import shown
from milkrun.travel import Travel

MINUTE = 60


class Way(NamedTuple):
    """How a locked stop is reached. The fields are those of `LockedStop`."""

    via: int = NONE
    turns_back: int = -NEVER
    leaves: int = -NEVER


@dataclass
class Opening:
    """The fixed part of one route."""

    tour: Tour
    ways: dict[int, Way] = field(default_factory=dict)  # by stop
    base: int = NONE
    turns_back: int = -NEVER
    until: int = -NEVER
    is_open: bool = False
    breaks: list[tuple[int, int, int, bool]] = field(default_factory=list)  # day of the tour, start, end, en route
    kept_until: int = -NEVER
    rounding: int = 0


def lock_ends(request: Request) -> dict[int, int]:
    """By shift."""
    return {
        number * request.num_days + lock.day - 1: (lock.day - 1) * DAY + lock.end_time
        for number, vehicle in enumerate(request.vehicles)
        for lock in vehicle.lock_status
        if lock.status == "Locked"
    }


class Locks:
    def __init__(self, remaining: Remaining, whole: Request, travel: Travel, jobs: list[Job], tasks: Any) -> None:
        self.request, self.remaining, self.travel = remaining.request, remaining, travel
        self.places, self.days, self.job_count = Gazetteer(whole), whole.num_days, len(jobs)
        self.drops = {job.connected: job.id_string for job in whole.jobs if job.connected}
        self.kinds, self.partners = tasks.kind.tolist(), tasks.partner.tolist()
        self.numbers = {job.id_string: number for number, job in enumerate(jobs)}
        self.ends, self.now = lock_ends(whole), -NEVER if whole.now is None else whole.now
        self.openings = {shift: self._resumed(shift, state) for shift, state in remaining.states.items()}
        self.taken = {stop.task for opening in self.openings.values() for stop in opening.tour.stops}
        self.warnings: list[str] = []

    def _resumed(self, shift: int, state: State) -> Opening:
        drivers = [driver.id_string for driver in self.request.drivers]
        driver = drivers.index(state.driver) if state.driver in drivers else NONE
        stops = [SeedStop(self.numbers[name]) for name in self.remaining.first_jobs[shift]]
        tour = Tour(*divmod(shift, self.days), stops, [state.start if state.begun else NEVER], driver, state.person)
        opening = Opening(tour, until=self.now, kept_until=max(self.now, state.free) if state.begun else -NEVER)
        opening.base = self.travel.place_of(state.next_base) if state.next_base else NONE
        opening.breaks = [(0, start, end, True) for start, end in state.breaks_on_the_way]
        return opening

    def read(self, tours: Sequence[Tour]) -> None:
        for tour in tours if self.ends else ():
            first = tour.vehicle * self.days + tour.day
            shifts = range(first, first + min(len(tour.starts), self.days - tour.day))
            until, vehicle = max(self.ends.get(shift, -NEVER) for shift in shifts), self.request.vehicles[tour.vehicle]
            if tour.starts[0] >= until or any(shift % self.days + 1 in vehicle.compromised_days for shift in shifts):
                continue
            resumed = [shift for shift in shifts if shift in self.remaining.states]
            if resumed and not is_closed(self.request, self.remaining.states[resumed[-1]]):
                self._lock(tour, until, self.openings[resumed[-1]], self.remaining.states[resumed[-1]])
            elif tour.steps[0].get("Resumed") and not resumed:
                self.warnings.append(
                    f"Vehicle {shown(vehicle.id_string)}: LockStatus keeps no run, as the seed resumes the shift "
                    "part-way and the vehicle has no Underway"
                )
            elif first not in self.openings:
                opening = Opening(replace(tour, stops=[], starts=[], steps=[]))
                self._lock(tour, until, opening, None)
                if any(is_job_kind(self.kinds[stop.task]) for stop in opening.tour.stops):
                    self.openings[first] = opening

    def _base(self, tour: Tour, journey: Step | None) -> int:
        vehicle = self.request.vehicles[tour.vehicle]
        point = self.places.find(journey.destination) if journey else None
        bases = [vehicle.start_point, vehicle.end_point, *(depot.point for depot in self.request.depots_of(vehicle))]
        is_base = point is not None and any(base and base[:2] == point[:2] for base in bases)
        return self.travel.place_of(point) if point and is_base else NONE

    def _is_to_come(self, stop: SeedStop, tour: Tour, state: State | None) -> bool:
        kind = self.kinds[stop.task]
        if is_job_kind(kind):
            return stop.task not in self.taken
        if state and (tour.day + stop.day < state.day or (kind == CHARGE and stop.begin < state.free)):
            return False
        return kind != DEPOT or bool(stop.moves)

    def _lock(self, tour: Tour, until: int, opening: Opening, state: State | None) -> None:
        cut = cut_at_lock(tour.steps, until, self.now, self.drops, lambda step: self._base(tour, step) != NONE)
        stops = [stop for stop in tour.stops if stop.step < cut.steps and self._is_to_come(stop, tour, state)]
        present = {stop.task for stop in stops}
        stops = [stop for stop in stops if self.partners[stop.task] in present or self.partners[stop.task] == NONE]
        own, skipped, opening.until = opening.tour, opening.tour.day - tour.day, max(until, self.now)
        keeps_times = state is None or not state.is_given
        if state and state.next_job and keeps_times:  # the journey is under way, but the job keeps its time
            ahead = (stop._replace(day=0) for stop in tour.stops if stop.task == own.stops[-1].task)
            own.stops[-1] = next((stop for stop in ahead if stop.step < cut.steps), own.stops[-1])
        for stop in stops:
            if is_job_kind(self.kinds[stop.task]) and stop.task in self.taken:
                continue
            if keeps_times:
                opening.ways[len(own.stops)] = self._way_to(tour, stop, own.stops[-1].step if own.stops else 0, state)
            kept = stop if keeps_times else SeedStop(stop.task, moves=stop.moves, day=stop.day, metres=stop.metres)
            own.stops.append(kept._replace(day=stop.day - skipped))
            self.taken.add(stop.task)
        if own.starts == [NEVER] and (stops or tour.starts[skipped] < until):  # it is resting, on a night out
            own.starts = [tour.starts[skipped]]
        nights = sum(self.kinds[stop.task] == NIGHT for stop in own.stops)
        own.starts += tour.starts[skipped + len(own.starts) : skipped + nights + 1]
        is_back = state is not None and cut.way_back is not None and cut.way_back.end <= state.free and keeps_times
        if stops or not (is_back or opening.base != NONE or (state and state.ended is not None)):
            opening.base = self._base(tour, cut.way_back)
            opening.turns_back = held_until(tour.steps, cut.way_back) if keeps_times else -NEVER
        opening.is_open = cut.is_open and bool(stops) and stops[-1].step == cut.steps - 1
        if keeps_times:
            self._keep_breaks(tour, cut, opening, state)

    def _way_to(self, tour: Tour, stop: SeedStop, previous: int, state: State | None) -> Way:
        via, turns_back, leaves, last_journey, busy_until = NONE, -NEVER, -NEVER, None, NEVER
        for step in tour.steps[max(previous, 0) : stop.step]:
            if step.kind == "TRAVEL" and not (state and step.start < state.free):
                base = self._base(tour, last_journey)
                if base != NONE:
                    via, turns_back = base, held_until(tour.steps, last_journey)
                last_journey = step
                leaves = step.start if step.start > busy_until else leaves if base == NONE else -NEVER
            if step.kind not in (*PAUSES, "DEBRIEF"):
                busy_until = step.end
        return Way(via, turns_back, leaves)

    def _keep_breaks(self, tour: Tour, cut: Cut, opening: Opening, state: State | None) -> None:
        """Those of the locked runs, and those taken at base since."""
        steps, last = tour.steps, cut.way_back or tour.steps[max(cut.steps - 1, 0)]
        opening.kept_until = max(last.end, opening.kept_until)
        day, first = tour.day - opening.tour.day, state.free if state else -NEVER
        opening.breaks = []
        for step in steps:
            if step.start >= last.end and step is not last and (step.kind not in PAUSES or step.start >= opening.until):
                break
            taken = [(step.start, step.end)] if step.kind == "BREAK" else step.breaks
            opening.breaks += [(day, *pause, step.kind != "BREAK") for pause in taken if pause[0] >= first and day >= 0]
            day += step.kind in ("OVERNIGHT", "SHIFTEND")
        if all(step.start % MINUTE == step.end % MINUTE == 0 for step in steps):
            opening.rounding = MINUTE - 1

    def tables(self, rows: list[dict[str, Any]]) -> dict[str, Any]:
        """Also fills in the shifts' rows."""
        stops, breaks = list[dict[str, Any]](), list[dict[str, Any]]()
        for shift, end in self.ends.items():
            rows[shift]["locked_until"] = max(rows[shift]["locked_until"], end)
        for shift, opening in self.openings.items():
            row, count = rows[shift], len(opening.tour.stops)
            row.update(first_locked=len(stops), locked=count, sealed=count - opening.is_open, base=opening.base)
            row.update(turns_back=opening.turns_back, kept_until=opening.kept_until, rounding=opening.rounding)
            row["locked_until"] = max(row["locked_until"], opening.until)
            for index, stop in enumerate(opening.tour.stops):
                begin, pause = stop.begin, stop.rest + stop.wait if stop.rest else 0
                stops.append(
                    {
                        "task": stop.task,
                        **opening.ways.get(index, Way())._asdict(),
                        "begin": begin,
                        "pause": pause,
                        "charged": stop.metres,
                    }
                )
            for day, start in enumerate(opening.tour.starts[: self.days - opening.tour.day]):
                own = [(begins, ends, en_route) for on, begins, ends, en_route in opening.breaks if on == day]
                rows[shift + day].update(fixed_start=start, first_kept_break=len(breaks), kept_breaks=len(own))
                breaks += [{"start": begins, "length": ends - begins, "en_route": away} for begins, ends, away in own]
        return {"locked_tasks": LockedStop.rows(stops), "kept_breaks": KeptBreak.rows(breaks)}

    def opened(self, tours: Sequence[Tour], handles: Any) -> list[Tour]:
        """A seed's tours, each beginning with its fixed part."""
        rests, free = dict[int, Tour](), []
        for tour in tours:
            first = tour.vehicle * self.days + tour.day
            own = [shift for shift in range(first, first + len(tour.starts)) if shift in self.openings]
            own = [shift for shift in own if shift // self.days == tour.vehicle]
            if own:
                rests[own[-1]] = tour
            else:
                free.append(tour)
        fixed = [self._completed(opening, rests.get(shift), handles) for shift, opening in self.openings.items()]
        return sorted(fixed, key=lambda tour: (tour.day, tour.driver == NONE, tour.starts[0])) + free

    def _completed(self, opening: Opening, seed: Tour | None, handles: Any) -> Tour:
        own, shift = opening.tour, opening.tour.vehicle * self.days + opening.tour.day
        stops, starts, state = list(own.stops), list(own.starts), self.remaining.states.get(shift)
        if seed and not (state and is_closed(self.request, state)):
            skipped, fixed = own.day - seed.day, {(stop.task, stop.begin) for stop in own.stops}
            for stop in seed.stops:
                kind, is_fixed = self.kinds[stop.task], (stop.task, stop.begin) in fixed
                if kind == DEPOT:
                    loads_more = not self.taken.issuperset(stop.moves)
                    is_wanted = (loads_more and not opening.is_open) if is_fixed else bool(stop.moves)
                else:
                    is_wanted = stop.task not in self.taken if is_job_kind(kind) else kind == NIGHT or not is_fixed
                    is_wanted &= kind != CHARGE or stop.begin >= self.now
                if is_wanted and stop.day - skipped >= len(own.starts) - 1:
                    stops.append(stop._replace(day=stop.day - skipped))
            starts += seed.starts[skipped + len(starts) :]
            starts[0] = seed.starts[skipped] if starts[0] == NEVER else starts[0]
        return replace(own, stops=stops + self._unloading(own, stops, handles), starts=starts)

    def _unloading(self, own: Tour, stops: list[SeedStop], handles: Any) -> list[SeedStop]:
        """Visits for the fixed collections that no later visit could take."""
        names = {depot.id_string for depot in self.request.depots_of(self.request.vehicles[own.vehicle])}
        depots = [number for number, depot in enumerate(self.request.depots) if depot.id_string in names]
        added: dict[int, SeedStop] = {}
        for index, stop in enumerate(own.stops):
            if self.kinds[stop.task] == COLLECT and depots:
                able = [self.job_count + depot for depot in depots if handles[stop.task, depot]]
                able = able or [self.job_count + depots[0]]
                if not any(later.task in able for later in [*stops[index:], *added.values()]):
                    added[able[0]] = SeedStop(able[0], day=stops[-1].day, moves=(stop.task,))
        return list(added.values())
