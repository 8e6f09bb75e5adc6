"""Why each unplanned job is unplanned."""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property

import numpy as np

from milkrun.jit import array, entry
from milkrun.plan.merging import Merger
from milkrun.plan.wording import WORDINGS
from milkrun.problem.numbering import needs_depot
from milkrun.problem.tables import DAY, DEFAULT_LATEST_START, NONE, OPEN, TOO_FAR
from milkrun.rules import faults
from milkrun.rules.stock import has_stock
from milkrun.schema.checks.slips import lack_of_drivers
from milkrun.search.construction.builder import Builder
from milkrun.search.insertion.diagnosis import FITS
from milkrun.search.state.structs import Search

NAMES_SHOWN = 8


@entry
def _is_out_of_stock(search: Search, job: int) -> bool:
    problem, handled = search.problem, False
    for depot in range(problem.depots if problem.stocked and needs_depot(problem.tasks[job].kind) else 0):
        for day in range(problem.days if problem.handles[job, depot] else 0):
            handled = True
            if has_stock(problem, search.ledger, job, depot, day):
                return False
    return handled


def _reason(code: str, message: str) -> dict[str, str]:
    return {"Code": code, "Message": message}


class Reasons:
    def __init__(self, builder: Builder) -> None:
        self.builder, self.model = builder, builder.objective.model

    @cached_property
    def _rules(self) -> dict[str, list[str]]:
        rules = defaultdict(list)
        for rule in self.model.request.job_constraints:
            shown = Merger(self.model.parts).names(rule.jobs)
            names = ", ".join(shown[:NAMES_SHOWN]) + ", ..." * (len(shown) > NAMES_SHOWN)
            for name in rule.jobs:
                rules[name].append(f"{rule.kind} {'All' if rule.all_or_none else 'Some'} ({names})")
        for job in self.model.jobs:
            if job.sequence_order is not None:
                rules[job.id_string].append(f"SequenceOrder in group {job.sequence_group_id or '(none)'}")
        return rules

    @cached_property
    def _fleet_full(self) -> str:
        lack = lack_of_drivers(self.model.request)
        return (
            "It would fit an empty shift, but the shifts that could take it are full"
            + f", and {lack}" * bool(lack)
            + "."
        )

    def _about_nights(self, job: int, fault: int) -> str:
        """If no vehicle can get there and do the job in one day, or get back in one."""
        problem, request = self.model.problem, self.model.request
        if WORDINGS[fault].reason != "DRIVER_HOURS":
            return ""
        task, vehicles, teams = array(problem.tasks)[job], array(problem.vehicles), array(problem.teams)
        layers, legs = array(problem.roads).layer[vehicles.roads], array(problem.legs).seconds
        there = np.where(vehicles.start < 0, 0, legs[layers, vehicles.start, task.place]).min()
        ends = np.where(vehicles.end < 0, vehicles.start, vehicles.end)
        back = np.where(vehicles.end == OPEN, 0, legs[layers, task.place, ends]).min()
        if max(there, back) <= teams.driving.max() and there + task.least_work <= array(problem.hours).allowed.max():
            return ""
        if not teams.en_route.any():
            return (
                " It is too far for one day, so it needs a driver with OvernightEnRoute and MaximumOvernightsNumber,"
                " and enough NumDays."
            )
        is_carried = self.model.jobs[job].service != "visit"
        if is_carried and all(vehicle.end_each_day_empty for vehicle in request.vehicles):
            return " Its goods would have to stay on board overnight, which needs EndEachDayEmpty to be false."
        return ""

    def of(self, job: int) -> dict[str, str]:
        """The builder's searcher must hold the plan."""
        model = self.model
        if model.jobs[job].id_string in model.remaining.lost:
            return _reason("COMPROMISED", "Its goods are on board a vehicle whose shift is compromised.")
        if job in model.stranded:
            return _reason("COMPROMISED", "Its shift is compromised, and no other can take it.")
        reason = self._obstacle(job)
        if array(model.problem.terms).optional[job]:
            why = (
                "costs less than a place in this plan."
                if reason["Code"] == "FLEET_FULL"
                else "is paid. " + reason["Message"]
            )
            return _reason("OUTSOURCED", f"Its UnplannedCost {why}")
        if self._is_too_late_to_start and "ShiftLateStartTime" not in reason["Message"]:
            reason["Message"] += " No further shift can start today: ShiftLateStartTime, by default 08:00, has passed."
        return reason

    @cached_property
    def _is_too_late_to_start(self) -> bool:
        problem, now = self.model.problem, self.model.request.now
        if now is None or not 0 <= (day := now // DAY) < problem.days:
            return False
        hours, shifts = array(problem.hours)[:, day], array(problem.shifts)[day :: problem.days]
        idle = shifts[shifts.possible & ~shifts.compromised & (shifts.locked == 0)]
        usual = np.maximum(hours.earliest, idle.earliest.max(initial=day * DAY + DEFAULT_LATEST_START))
        return len(idle) > 0 and bool((np.where(hours.latest_defaults, usual, hours.latest) < now).all())

    def _obstacle(self, job: int) -> dict[str, str]:
        model = self.model
        if array(model.problem.barred)[job, 0] & TOO_FAR:
            return _reason("RANGE", "It is beyond MaximumPlannableDistance from every vehicle's start.")
        fault = self.builder.prospects.fault_alone(job)
        if fault == FITS and _is_out_of_stock(self.builder.searcher.search, job):
            fault = faults.STOCK
        if fault != FITS:
            paired = " It is half of a courier pair." * (array(model.problem.tasks).partner[job] != NONE).item()
            return _reason(
                WORDINGS[fault].reason, WORDINGS[fault].why_unplanned + paired + self._about_nights(job, fault)
            )
        if rules := self._rules.get(model.jobs[job].id_string):
            return _reason(
                "JOB_CONSTRAINT", f"It would fit an empty shift, but not this plan under {'; '.join(rules)}."
            )
        return _reason("FLEET_FULL", self._fleet_full)
