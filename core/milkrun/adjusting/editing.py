"""Makes one edit, if the planner's own marks allow it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any

from milkrun.adjusting.steps import NEW, TAKEN_OFF, Document, Marks, Step, Stop, VehicleDay, days_of, route_at, stops_of
from milkrun.schema import InvalidRequest
from milkrun.schema.edits import Edit, Move
from milkrun.schema.errors import shown

if TYPE_CHECKING:
    from milkrun.adjusting.scoring import Scorer

MOST_JOBS_MOVED = 200
_REASONS = {NEW: "It was added after the plan was made.", TAKEN_OFF: "The planner took it off its route."}
# The mark that each edit changes, whether it adds to it, and what it is then said to have done.
_MARKING = {
    "Pin": ("pinned", True, "Pinned {}"),
    "Unpin": ("pinned", False, "Unpinned {}"),
    "Done": ("done", True, "Marked {} as done"),
    "NotDone": ("done", False, "Marked {} as not done"),
    "Lock": ("locked", True, "Locked {}"),
    "Unlock": ("locked", False, "Unlocked {}"),
    "OffRoad": ("off_road", True, "Took {} off the road"),
    "OnRoad": ("off_road", False, "Put {} back on the road"),
}


class Editor:
    """`scorer_for` gives the scorer of the request as those marks leave it."""

    def __init__(self, step: Step, scorer_for: Callable[[Marks], Scorer], shifts: Sequence[VehicleDay]) -> None:
        self.step, self.plan, self.marks = step, step.plan, step.marks
        self._scorer_for, self._shifts = scorer_for, shifts

    @cached_property
    def _stops(self) -> dict[str, list[Stop]]:
        return stops_of(self.plan)

    def apply(self, edit: Edit) -> tuple[Step, str]:
        """The next step, and what was done, in words. Undo, Redo and Choose are for whoever keeps the steps."""
        if edit.edit in _MARKING:
            return self._mark(edit)
        if edit.edit == "Add":
            return self._add(edit)
        jobs = self._movable(edit)
        if edit.edit == "Move":
            target = self._shift(edit)
            if refusal := self._refusal(jobs, target):
                raise InvalidRequest(refusal)
            plan = self._scorer_for(self.marks).move(self.plan, edit.model_copy(update={"jobs": jobs}))
            return self._next(plan), f"Moved {_named(jobs)} to {target[0]}"
        scorer = self._scorer_for(self.marks)
        plan, jobs = self.plan, scorer.paired(jobs)
        if edit.edit == "TakeOff":
            return self._next(scorer.without(plan, jobs)), f"Took off {_named(jobs)}"
        # A job that its vehicle has set out for cannot be taken off, but it goes once the request lacks it.
        with suppress(InvalidRequest):
            plan = scorer.without(plan, jobs)
        marks = self.marks.model_copy(update={"cancelled": self.marks.cancelled.union(jobs)})
        return self._next(self._scorer_for(marks).without(plan, []), marks), f"Cancelled {_named(jobs)}"

    def options(self, move: Move) -> list[Document]:
        """Best first: what the move would do on the shift that it names, or else on each."""
        move = move.model_copy(update={"jobs": self._movable(move)})
        later_days = {(one["VehicleId"], day) for one in self.plan["Schedule"] for day in days_of(one)[1:]}
        shifts = [self._shift(move)] if move.vehicle_id else [one for one in self._shifts if one not in later_days]
        refused = {shift: refusal for shift in shifts if (refusal := self._refusal(move.jobs, shift))}
        options = self._scorer_for(self.marks).options(self.plan, move, [one for one in shifts if one not in refused])
        options += [{"VehicleId": vehicle, "Day": day, "Refusal": text} for (vehicle, day), text in refused.items()]
        return sorted(
            options, key=lambda one: ("Refusal" in one, one.get("ExtraPenalties", 0), one.get("ExtraCost", 0))
        )

    def _mark(self, edit: Edit) -> tuple[Step, str]:
        name, adds, words = _MARKING[edit.edit]
        items: Sequence[Any]
        if name in ("pinned", "done"):
            items, subject = self._known(edit), _named(edit.jobs)
            if adds and (unplanned := [job for job in items if job not in self._stops]):
                raise InvalidRequest(f"{unplanned[0]} is not on a route.")
        else:
            vehicle, day = self._shift(edit)
            route, subject = route_at(self.plan, vehicle, day), vehicle
            if route is None and edit.edit == "Lock":
                raise InvalidRequest(f"{vehicle} has no route on day {day} to lock.")
            items = [(vehicle, one) for one in (days_of(route) if route else [day])]
        marked = getattr(self.marks, name)
        changes = {name: marked.union(items) if adds else marked.difference(items)}
        if edit.edit == "OffRoad":
            changes["locked"] = self.marks.locked.difference(items)
        elif edit.edit == "Lock" and self.marks.off_road.intersection(items):
            raise InvalidRequest(f"{subject} is off the road.")
        step = self.step.model_copy(update={"marks": self.marks.model_copy(update=changes)})
        return step.without_idle_marks(), words.format(subject)

    def _add(self, edit: Edit) -> tuple[Step, str]:
        if edit.job is None:
            raise InvalidRequest("Edit: Add needs a Job")
        marks = self.marks.model_copy(update={"added": (*self.marks.added, edit.job)})
        scorer = self._scorer_for(marks)
        name = scorer.request.jobs[-1].id_string
        if name in self._stops or name in self.plan["UnplannedJobs"]:
            raise InvalidRequest(f"Job {shown(name)}: IdString is already taken")
        return self._next(scorer.without(self.plan, []), marks), f"Added {name}"

    def _next(self, plan: Document, marks: Marks | None = None) -> Step:
        """A job that was unplanned before keeps its reason."""
        reasons, known = {}, self.plan["UnplannedReasons"]
        for job in plan["UnplannedJobs"]:
            code = TAKEN_OFF if job in self._stops else NEW
            is_outsourced = code == TAKEN_OFF and plan["UnplannedReasons"][job]["Code"] == "OUTSOURCED"
            message = _REASONS[code] + " Its UnplannedCost is part of the plan's cost." * is_outsourced
            reasons[job] = known.get(job) or {"Code": "OUTSOURCED" if is_outsourced else code, "Message": message}
        changes = {"plan": plan | {"UnplannedReasons": reasons}, "marks": marks or self.marks}
        return self.step.model_copy(update=changes).without_idle_marks()

    def _known(self, move: Move) -> list[str]:
        if not move.jobs:
            raise InvalidRequest(f"{type(move).__name__}: Jobs should name at least one job")
        for job in set(move.jobs).difference(self._stops, self.plan["UnplannedJobs"]):
            raise InvalidRequest(f"{type(move).__name__}: Jobs has {shown(job)}, which is not a job of this plan")
        return list(dict.fromkeys(move.jobs))

    def _movable(self, move: Move) -> list[str]:
        jobs = self._known(move)
        if len(jobs) > MOST_JOBS_MOVED:
            raise InvalidRequest(f"At most {MOST_JOBS_MOVED} jobs can be moved at once, not {len(jobs):,}.")
        for job in self._scorer_for(self.marks).paired(jobs):
            if job in self.marks.done:
                raise InvalidRequest(f"{job} is marked as done.")
            for stop in self._stops.get(job, []):
                if stop.route in self.marks.locked:
                    raise InvalidRequest(f"{job} is on {stop.vehicle}, whose route is locked. Unlock it first.")
        return jobs

    def _shift(self, move: Move) -> VehicleDay:
        shift = move.vehicle_id or "", move.day
        if shift not in self._shifts and not route_at(self.plan, *shift):
            kind, vehicle = type(move).__name__, shown(move.vehicle_id)
            raise InvalidRequest(f"{kind}: VehicleId is {vehicle}, which has no shift on day {move.day}")
        return shift

    def _refusal(self, jobs: list[str], shift: VehicleDay) -> str | None:
        if shift in self.marks.locked:
            return f"The route of {shift[0]} is locked."
        if shift in self.marks.off_road:
            return f"{shift[0]} is off the road."
        for job in self.marks.pinned.intersection(jobs):
            if all(shift not in (stop.route, (stop.vehicle, stop.day)) for stop in self._stops[job]):
                return f"{job} is pinned to {self._stops[job][0].vehicle}. Unpin it first."
        return None


def _named(jobs: Sequence[str]) -> str:
    return jobs[0] if len(jobs) == 1 else f"{len(jobs):,} jobs"
