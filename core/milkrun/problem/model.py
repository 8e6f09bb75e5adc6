"""Turns a request into the tables that the kernels work on."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from milkrun.jit import array
from milkrun.problem.day_windows import day_windows
from milkrun.problem.fleet import Fleet, build_fleet
from milkrun.problem.goods import depot_tables, fixed_point, rule_tables, stock_types
from milkrun.problem.locks import Locks
from milkrun.problem.parts import PART, Part
from milkrun.problem.pasts import past_tables, stand_down_drivers
from milkrun.problem.printed import Document
from milkrun.problem.remaining import Remaining, what_remains
from milkrun.problem.roads import road_tables
from milkrun.problem.roles import Role
from milkrun.problem.rule_table import RulesInUse
from milkrun.problem.seeds import SeedReader, Tour
from milkrun.problem.shifts import shift_tables
from milkrun.problem.splitting import Splitting
from milkrun.problem.staffing import Staffing, staff
from milkrun.problem.suitability import numbered, of_drivers
from milkrun.problem.tables import (
    COLLECT,
    DELIVER,
    DROP,
    NONE,
    PICKUP,
    TOO_BIG,
    TOO_FAR,
    Problem,
)
from milkrun.problem.tasks import bundles_of, task_tables
from milkrun.problem.terms import named_vehicles, stow, terms_tables
from milkrun.schema import Job, Request
from milkrun.travel import Travel


@dataclass
class Model:
    request: Request  # what is left of it
    travel: Travel
    problem: Problem
    jobs: list[Job]  # in the problem's order, which keeps near jobs near in memory
    teams: list[tuple[int, ...]]
    seeds: list[list[Tour]]
    fixed_parts: list[Tour]  # of the routes that are locked or under way
    stranded: dict[int, int]  # job -> the compromised shift that the seed had it on
    remaining: Remaining
    parts: dict[str, Part]  # of the jobs that may be split
    warnings: list[str]

    def load_name(self, job: int) -> str:
        """The id that the job's goods go by."""
        name = self.jobs[job].id_string
        return self.remaining.roles.get(name, Role()).load or name


def _driver_access(request: Request, jobs: list[Job], fleet: Fleet, staffing: Staffing, tasks: Any) -> dict[str, Any]:
    """Every driver of a crew must suit the vehicle. One is enough for a job or a depot."""
    tasks.driver_rule[: len(jobs)], demands = numbered(map(of_drivers, jobs))
    crews = [[request.drivers[number].characteristics for number in team] for team in staffing.teams]

    def grid(wanted: Sequence[Any], of_crew: Any) -> Any:
        numbers, distinct = numbered(wanted)
        rows = [[of_crew(map(demand.met_by, crew)) for crew in crews] for demand in distinct]
        return np.array(rows, bool).reshape(len(distinct), len(crews))[numbers]

    return {
        "team_suits_job": grid(demands, any),
        "team_suits_depot": grid([of_drivers(depot) for depot in request.depots], any),
        "team_suits_vehicle": grid([of_drivers(vehicle) for vehicle in fleet.kinds], all),
    }


def _stranded(problem: Problem, tours: list[Tour]) -> dict[int, int]:
    jobs, compromised = array(problem.tasks)[: problem.jobs], array(problem.shifts).compromised
    forced = np.flatnonzero((jobs.vehicle != NONE) & (jobs.day != NONE))
    shifts = dict(zip(forced.tolist(), (jobs.vehicle * problem.days + jobs.day)[forced].tolist(), strict=True))
    for tour in tours:
        for stop in tour.stops:
            if stop.task < problem.jobs and tour.day + stop.day < problem.days:
                shifts.setdefault(stop.task, tour.vehicle * problem.days + tour.day + stop.day)
    return {job: shift for job, shift in shifts.items() if compromised[shift]}


def _mark_obligations(model: Model) -> None:
    """Which jobs are planned together, come what may, or never."""
    problem, request = model.problem, model.request
    jobs, barred = array(problem.tasks)[: problem.jobs], array(problem.barred)
    locked, lost = array(problem.locked_tasks).task, [job.id_string in model.remaining.lost for job in model.jobs]
    jobs.locked[locked[locked < problem.jobs]] = True
    terms = array(problem.terms)
    begun = {model.parts[name].whole.id_string for name in model.remaining.done if name in model.parts}
    jobs.may_break_rules = (
        jobs.locked | (request.plan_all_jobs & ~terms.optional) | ((jobs.vehicle != NONE) & (jobs.day != NONE))
    )
    jobs.may_break_rules |= jobs.source != NONE
    jobs.may_break_rules |= [job.id_string.partition(PART)[0] in begun for job in model.jobs]  # so it is finished
    jobs.may_break_rules[list(model.stranded)] = False
    jobs.bundle = np.arange(problem.jobs)
    numbers = {job.id_string: number for number, job in enumerate(model.jobs)}
    pairs = [[job, int(jobs.partner[job])] for job in np.flatnonzero(jobs.kind == PICKUP).tolist()]
    rules = [[numbers[name] for name in rule.jobs] for rule in request.job_constraints if rule.all_or_none]
    splits = defaultdict[int, list[int]](list)
    for job in np.flatnonzero((terms.whole != NONE) & ~np.array(lost)).tolist():
        splits[terms.whole[job]].append(job)
    bundles = bundles_of(pairs + rules + [parts for parts in splits.values() if len(parts) > 1])
    for bundle in bundles:
        jobs.may_break_rules[bundle] = jobs.may_break_rules[bundle].any()
    waived = TOO_BIG * (request.enable_excess_q1 & (terms.seed_shift != NONE))  # a seed's order may have grown
    unsuited = (barred & ~waived[:, None] != 0).all(axis=1) & ~jobs.may_break_rules
    jobs.hopeless = (unsuited | (barred[:, 0] & TOO_FAR != 0) | jobs.past | lost) & ~jobs.locked
    for bundle in pairs + bundles:
        if jobs.hopeless[bundle].any():
            obliged = jobs.may_break_rules[bundle[0]] and jobs.partner[bundle[0]] != bundle[1]
            jobs.hopeless[bundle] |= not obliged
            jobs.hopeless[bundle] &= ~jobs.locked[bundle]
        elif not jobs.locked[bundle].any():
            jobs.bundle[bundle] = np.roll(bundle, -1)
        terms.optional[bundle] = terms.optional[bundle].all()
    terms.optional &= ~jobs.may_break_rules


def _fixed_vehicles(locks: Locks, tasks: Any) -> dict[int, int]:
    """Of the jobs that are locked or on board."""
    fixed = {job: int(tasks.vehicle[job]) for job in np.flatnonzero(tasks.source != NONE).tolist()}
    for opening in locks.openings.values():
        fixed |= {stop.task: opening.tour.vehicle for stop in opening.tour.stops if stop.task < len(tasks)}
    return fixed


def _returns(jobs: list[Job], quantities: int) -> Any:
    if not any(any(job.return_quantities) for job in jobs):
        return np.zeros((0, quantities), np.int64)
    return fixed_point([job.return_quantities if any(job.return_quantities) else [0] * quantities for job in jobs])


def build_model(
    given: Request, travel: Travel, seeds: Sequence[Document] = (), warm_starts: Sequence[Document] = ()
) -> Model:
    """What has happened and what is locked are read from the first of the seeds. Warm starts are only starts."""
    splitting = Splitting(given, [*seeds, *warm_starts])
    whole, first_seed = splitting.request, splitting.seeds[0] if seeds else None
    remaining = what_remains(whole, first_seed)
    request, roles = remaining.request, remaining.roles
    jobs, types = sorted(request.jobs, key=lambda job: travel.place_of(job.point)), stock_types(whole)
    tables = task_tables(request, travel, jobs, types, roles)
    tasks, staffing, reader = tables["tasks"], staff(request), SeedReader(request, jobs, roles)
    own, tours = tasks[: len(jobs)], [reader.tours(seed) for seed in splitting.seeds]
    reference, locks = tours[0] if seeds else [], Locks(remaining, whole, travel, jobs, tasks)
    locks.read(reference)
    stand_down_drivers(remaining, staffing)
    terms = terms_tables(remaining, splitting.parts, jobs, reference, first_seed)
    shares, is_typed = terms["terms"].share, [bool(job.durations_by_vehicle_type) for job in jobs]
    own.least_work = np.where(is_typed, own.least_work * shares, own.least_work - own.service + own.service * shares)
    named = {*own.vehicle.tolist(), *named_vehicles(terms, request.num_days)}
    amounts = fixed_point([job.quantities for job in jobs])
    amounts[own.kind == DROP] = amounts[own.partner[own.kind == DROP]]
    returns = _returns(jobs, request.quantity_count)
    largest = np.maximum(amounts, returns) if len(returns) else amounts
    fleet = build_fleet(request, travel, jobs, types, own, largest, np.isin(own.kind, (DELIVER, COLLECT, PICKUP)))
    vehicles, segmented = fleet.tables["vehicles"], request.breaks_mode == "Segmented"
    problem = Problem(
        jobs=len(jobs),
        depots=len(request.depots),
        days=request.num_days,
        quantities=request.quantity_count,
        weekday=request.plan_date.weekday(),
        minimum_travel=request.minimum_travel_time,
        minimum_between_jobs=request.apply_minimum_travel_time_between_same_locations
        and request.minimum_travel_time > 0,
        segmented=segmented,
        waits_are_rests=request.waits_count_as_breaks and not segmented,
        breaks_are_work=request.working_time_includes_breaks or segmented,
        many_windows=(tasks.windows > 1).any(),
        ordered=own.first_drop.any() or own.run_order.any(),
        coupled=len(tables["ties"]) > 0 or (own.kind == PICKUP).any() or terms["split"],
        amounts=amounts,
        returns=returns,
        **tables,
        **staffing.tables,
        **fleet.tables,
        **road_tables(travel),
        **rule_tables(request, types),
        **depot_tables(request, jobs, own.kind.tolist(), remaining.movements),
        **_driver_access(request, jobs, fleet, staffing, tasks),
        **shift_tables(request, staffing.mapped, vehicles, named, reference, locks),
        **past_tables(remaining, whole, travel, types, fleet.tables["compartments"]),
        **terms,
    )
    problem.day_windows = day_windows(problem)
    problem.tracked = RulesInUse(problem).tracked
    fixed, *starts = (locks.opened(seed, array(problem.handles)) for seed in ([], *tours))
    stranded = _stranded(problem, reference)
    stranded |= {
        number: remaining.lost[job.id_string] for number, job in enumerate(jobs) if job.id_string in remaining.lost
    }
    model = Model(
        request,
        travel,
        problem,
        jobs,
        staffing.teams,
        starts,
        fixed,
        stranded,
        remaining,
        splitting.parts,
        locks.warnings,
    )
    loads = [model.load_name(job) for job in range(len(jobs))]
    stow(problem, loads, reference, vehicles.compartments.tolist(), _fixed_vehicles(locks, own))
    _mark_obligations(model)
    return model
