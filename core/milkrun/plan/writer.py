"""Prints a solution in the API's shape."""

from __future__ import annotations

import gc
from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np

from milkrun.jit import array
from milkrun.plan.actions import ActionWriter
from milkrun.plan.cargo import plain_number, plain_numbers
from milkrun.plan.merging import Merger
from milkrun.plan.reasons import Reasons
from milkrun.plan.wording import WORDINGS
from milkrun.problem.numbering import is_job, is_job_kind
from milkrun.problem.remaining import MARKER
from milkrun.problem.tables import NONE
from milkrun.rules import faults
from milkrun.rules.draft import Draft, Duty, Route
from milkrun.rules.layout import crew_member
from milkrun.search.construction.builder import Builder
from milkrun.search.routes.snapshots import record_route
from milkrun.search.solutions.solution import Solution

Document = dict[str, Any]
# In the order of the parts in rules/draft.py.
COST_NAMES = (
    *("VehicleDays", "Distance", "DrivingTime", "DriverDays", "WorkingTime", "Overtime", "Overnights"),
    *("Stock", "Lateness", "NotPreferred", "Changes", "ServiceTime"),
)


class PlanWriter:
    def __init__(self, builder: Builder) -> None:
        self.builder, self.model, self.problem = builder, builder.objective.model, builder.problem
        self.request, self.reasons = self.model.request, Reasons(builder)
        self.merger = Merger(self.model.parts)
        self.given_order = {job.id_string: number for number, job in enumerate(self.request.jobs)}

    def write(self, solutions: list[Solution]) -> list[Document]:
        # Plans are millions of small objects with no cycles, and looking for cycles would double the time.
        collecting = gc.isenabled()
        gc.disable()
        try:
            return [self._write(solution) for solution in solutions]
        finally:
            if collecting:
                gc.enable()

    def _write(self, solution: Solution) -> Document:
        searcher, entries, violations = self.builder.searcher, dict[int, Document](), []
        searcher.load(solution)
        routes, duties, by_day = (
            Route.zeros(searcher.search.used.count),
            [Duty.zeros(0)],
            np.zeros(self.problem.days, int),
        )
        costs, past = np.zeros(len(COST_NAMES)), array(self.problem.tasks).past
        for number, shift in enumerate(searcher.used_routes()):
            draft = searcher.draft()
            record_route(searcher.search, shift)
            routes[number] = draft.route.row()
            if array(draft.duties).over[0]:
                continue
            crew = self._crew(shift, draft.route.team, draft.route.person)
            tours = self.tours(draft, crew)
            entries |= {shift + day: self._entry(shift, crew, actions) for day, actions in tours.items()}
            for day, (opening, *_) in tours.items():
                if (own_day := shift % self.problem.days + day + 1) != max(opening["Day"], 1):
                    opening["ShiftDay"] = own_day
            costs += array(draft.costs)
            duties.append(array(draft.duties)[: draft.route.days].copy())
            violations += self.violations(shift, draft)
            stops = array(draft.stops)[: draft.count]
            by_day += np.bincount(stops.day[is_job_kind(stops.kind) & ~past[stops.task]], minlength=len(by_day))
        # The totals are those of the very walks that were printed.
        solution = replace(searcher.solution(), routes=routes, duties=np.concatenate(duties))
        unplanned = sorted(
            (job for job in solution.unplanned(self.problem).tolist() if not past[job]),
            key=lambda job: self.given_order[self._name(job)],
        )
        violations += self.partly_planned({self._name(job) for job in unplanned})
        entries |= self._compromised(unplanned) | self._empty_shifts()
        objectives = self._objectives(solution, unplanned, by_day.tolist())
        objectives["Penalties"] = plain_number(sum(violation["Penalty"] for violation in violations))
        document = {
            "Objectives": objectives,
            "CostBreakdown": self._breakdown(costs, unplanned),
            "Schedule": [entries[shift] for shift in sorted(entries)],
            "UnplannedJobs": [self._name(job) for job in unplanned],
            "UnplannedReasons": {self._name(job): self.reasons.of(job) for job in unplanned},
            "Violations": violations,
        }
        if (remaining := self.model.remaining).done or remaining.so_far:
            document |= {"DoneJobs": remaining.done, "ScheduleSoFar": remaining.so_far}
        return self.merger.merged(document)

    def tours(self, draft: Draft, crew: list[tuple[int, int]]) -> dict[int, list[Document]]:
        return ActionWriter(self.model, draft, [self.request.drivers[driver] for driver, _ in crew]).write()

    def _breakdown(self, costs: Any, unplanned: list[int]) -> Document:
        """The builder's searcher must hold the plan."""
        idle = array(self.builder.searcher.search.ledger.duties).route == NONE
        parts = dict(zip(COST_NAMES, costs.tolist(), strict=True))
        parts["NonUse"] = float(array(self.problem.shifts).idle_cost[idle].sum())
        parts["Outsourcing"] = float(array(self.problem.terms).unplanned_cost[unplanned].sum())
        return {name: plain_number(amount) for name, amount in parts.items() if amount}

    def _name(self, job: int) -> str:
        return self.model.jobs[job].id_string

    def _crew(self, shift: int, team: int, person: int) -> list[tuple[int, int]]:
        """Each driver, and which of that driver's people it is, from 1. 0 is nobody: all are taken."""
        route, firsts = Route(shift=shift, team=team, person=person), array(self.problem.driver_rules).first_person
        pairs = ((driver, crew_member(self.problem, route, seat)) for seat, driver in enumerate(self.model.teams[team]))
        return [(driver, 0 if one == NONE else int(one - firsts[driver]) + 1) for driver, one in pairs]

    def _entry(self, shift: int, crew: list[tuple[int, int]], actions: list[Document]) -> Document:
        request, vehicle = self.request, self.request.vehicles[shift // self.problem.days]
        entry: Document = {
            "Actions": actions,
            "VehicleId": vehicle.id_string,
            "DriverNumbers": [one for _, one in crew],
        }
        if not actions:
            entry["Day"] = shift % self.problem.days + 1
        if request.output_payload_quantities:
            entry["Capacities"] = plain_numbers(next(iter(vehicle.holds[0].capacities.values()), ()))
        if request.additional_vehicle_output:
            entry["Vehicle"] = vehicle.echo(request.additional_vehicle_output)
        if request.additional_driver_output:
            entry["Drivers"] = [request.drivers[driver].echo(request.additional_driver_output) for driver, _ in crew]
        return entry

    def _compromised(self, unplanned: list[int]) -> dict[int, Document]:
        shifts, stranded = array(self.problem.shifts), defaultdict(list)
        for job in unplanned:
            stranded[self.model.stranded.get(job)].append(self._name(job))
        entries = {}
        for shift in np.flatnonzero(shifts.compromised).tolist():
            crew = [] if shifts.team[shift] == NONE else self._crew(shift, shifts.team[shift], NONE)
            entries[shift] = self._entry(shift, crew, []) | {"CompromisedJobs": stranded[shift]}
        return entries

    def _empty_shifts(self) -> dict[int, Document]:
        """Those that have a driver: a mapped one, or one who is still free."""
        if not self.request.output_empty_shifts:
            return {}
        problem, ledger, entries = self.problem, self.builder.searcher.search.ledger, {}
        shifts, driver_of = array(problem.shifts), array(problem.driver_of)
        free = array(problem.on_call) & (array(ledger.shift_of) == NONE)
        for shift in np.flatnonzero(
            shifts.possible & ~shifts.compromised & (array(ledger.duties).route == NONE)
        ).tolist():
            team, person, day = int(shifts.team[shift]), NONE, shift % problem.days
            if team == NONE:
                suits = array(problem.team_suits_vehicle)[array(problem.vehicles).kind[shift // problem.days]]
                people = np.flatnonzero(free[:, day] & suits[driver_of])
                if not len(people):
                    continue
                team, person = int(driver_of[people[0]]), int(people[0])
                free[person, day] = False
            entries[shift] = self._entry(shift, self._crew(shift, team, person), [])
        return entries

    def violations(self, shift: int, draft: Draft) -> list[Document]:
        vehicle, found = self.request.vehicles[shift // self.problem.days].id_string, []
        for fault, stop, day, amount, penalty in array(draft.violations)[: draft.violation_count].tolist():
            task = NONE if stop == NONE or fault == faults.OVERLOAD else int(array(draft.stops).task[stop])
            about, subject = {"VehicleId": vehicle, "Day": day + 1}, f"Vehicle {vehicle} on day {day + 1}"
            if task != NONE and is_job(self.problem, task) and self._name(task)[0] != MARKER:
                about["JobId"], subject = self._name(task), f"Job {self._name(task)} on vehicle {vehicle}"
            elif task != NONE and (depot := array(self.problem.tasks).depot[task]) != NONE:
                subject += f" at depot {self.request.depots[depot].id_string}"
            text = WORDINGS[fault].what_is_broken.format(amount=amount)
            text += f" by {amount:.1f} minutes" if fault == faults.LATE and amount else ""
            found.append(
                {
                    "Code": WORDINGS[fault].violation,
                    "Message": f"{subject}: {text}.",
                    **about,
                    "Penalty": plain_number(penalty),
                }
            )
        return found

    def partly_planned(self, unplanned: set[str]) -> list[Document]:
        """Only a forced or locked job stays planned when the rest of its `All` rule cannot be."""
        return [
            {
                "Code": "JOB_CONSTRAINT",
                "Message": f"{rule.kind} All of {', '.join(self.merger.names(rule.jobs))} is planned only in part.",
                "Penalty": faults.RULE_PENALTY,
            }
            for rule in self.request.job_constraints
            if rule.all_or_none and 0 < len(unplanned.intersection(rule.jobs)) < len(rule.jobs)
        ]

    def _objectives(self, solution: Solution, unplanned: list[int], by_day: list[int]) -> Document:
        request, objectives = self.request, dict[str, Any](self.builder.objective.measure(solution))
        minutes, shares = objectives.pop("BalanceMinutes"), array(self.problem.terms).share.tolist()
        objectives |= {
            "BalanceSecond": round(minutes * 60),
            "PlannedJobsNumber": sum(by_day),
            "UnplannedJobsNumber": len(unplanned),
            "LostRevenue": plain_number(sum(self.model.jobs[job].revenue_income * shares[job] for job in unplanned)),
        }
        if request.show_balance or request.activate_balance_objective:
            objectives["BalanceMinutes"] = plain_number(minutes)
        if request.activate_balance_objective:
            objectives["BalanceValue"] = round(minutes * 60) // request.balance_grain_time
        if request.output_total_time_minute:
            objectives["TotalTimeMinute"] = plain_number(objectives["TotalTimeSecond"] / 60)
        if request.plan_profile != "None" and request.num_days > 1:
            objectives["PlanProfile"] = by_day
        return dict(sorted(objectives.items()))
