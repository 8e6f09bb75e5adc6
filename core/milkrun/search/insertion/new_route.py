"""Tries a job on empty shifts. Shifts that are alike are tried once."""

from __future__ import annotations

from milkrun.jit import entry, inline, kernel
from milkrun.problem.numbering import depot_task, needs_depot, night_task
from milkrun.problem.tables import COLLECT, DAY, DELIVER, NONE, PICKUP
from milkrun.rules.prices import shift_price
from milkrun.rules.value import fixed_value, metre_value, vehicle_value
from milkrun.search.insertion.candidates import free_shift
from milkrun.search.insertion.fit import depot_value, drop_of, may_serve, waives_rules
from milkrun.search.insertion.with_stops import Chain, add_chain, estimate_chain, may_go_on
from milkrun.search.params import NEAR_DAY_PREFERENCE, TEAMS_TRIED
from milkrun.search.routes.bounds import open_day, summarise
from milkrun.search.routes.tour_bounds import widen_to_tour
from milkrun.search.state.rng import below, uniform
from milkrun.search.state.structs import UNBOUNDED, Search, head_of


@inline
def _is_forced(search: Search, job: int) -> bool:
    return (
        search.placing.lenient and search.problem.tasks[job].vehicle != NONE and search.problem.tasks[job].day != NONE
    )


@inline
def _least_value(search: Search, shift: int, job: int) -> float:
    """Leaves out drivers, depots and the way back, which can only add to it."""
    problem = search.problem
    vehicle = problem.vehicles[problem.shifts[shift].vehicle]
    metres = 0
    if vehicle.start >= 0:
        metres = max(
            problem.legs[problem.roads[vehicle.roads].layer, vehicle.start, problem.tasks[job].place].metres, 0
        )
    if vehicle.round_trip:
        metres += max(
            problem.legs[problem.roads[vehicle.roads].layer, problem.tasks[job].place, vehicle.start].metres, 0
        )
    fixed = vehicle_value(problem, search.aim, shift) * max(1 - search.aim.easing, 0.0)
    if problem.choosy and problem.days == 1:
        fixed += search.aim.cost * shift_price(problem, job, shift)
    return fixed + metres * metre_value(search.aim, vehicle) - search.aim.cram


@kernel
def _try_shape(search: Search, shift: int, team: int, extra: float, chain: Chain) -> None:
    value = estimate_chain(search, shift, search.placing.blank_summary, search.placing.blank, team, chain)
    # The noise only settles ties, so that the first of several equal drivers or days is not always taken.
    noise = 1 + 1e-12 * uniform(search)
    add_chain(search, shift, team, head_of(search, shift), (value + extra) * noise, chain)


@kernel
def _try_team(search: Search, shift: int, team: int, job: int) -> None:
    problem, task, blank = search.problem, search.problem.tasks[job], search.placing.blank
    vehicle, day = problem.vehicles[problem.shifts[shift].vehicle], problem.shifts[shift].day
    summary, paperwork = search.placing.blank_summary, problem.teams[team].briefing + problem.teams[team].debriefing
    summarise(search, summary, shift, team)
    summary.plain, blank.place = False, vehicle.start
    open_day(search, blank, shift, team, vehicle, True)
    fixed = search.mode.toll + fixed_value(problem, search.aim, shift, team) + paperwork * summary.per_second
    night = night_task(problem, False) if may_go_on(search, shift, team, 1, False) and not summary.roams else NONE
    keeps_load = search.placing.chosen.route == NONE and may_go_on(search, shift, team, 1, True)
    if summary.roams:
        widen_to_tour(search, summary, blank, blank, team, True)
        # The walk moves a tour to the day that suits it, but sooner from one that is near.
        fixed += NEAR_DAY_PREFERENCE * search.traits.hop * abs(max(task.earliest // DAY, task.day) - day)
    if not needs_depot(task.kind):
        _try_shape(search, shift, team, fixed, (job, drop_of(search, job), NONE))
        if night != NONE:
            _try_shape(search, shift, team, fixed, (job, drop_of(search, job), night))
        if night != NONE and task.kind == PICKUP:
            _try_shape(search, shift, team, fixed, (job, night, drop_of(search, job)))
        if keeps_load and task.kind == PICKUP:
            _try_shape(search, shift, team, fixed, (job, night_task(problem, True), drop_of(search, job)))
        return
    for number in range(vehicle.goods_depots):
        depot = problem.own_depots[vehicle.kind, number]
        visit, extra = depot_task(problem, depot), fixed + depot_value(search, job, depot, day)
        carried = extra  # through a night, after which a collection is unloaded
        if task.kind == COLLECT:
            carried = fixed + depot_value(search, job, depot, min(day + 1, problem.days - 1))
        first, second = (visit, job) if task.kind == DELIVER else (job, visit)
        _try_shape(search, shift, team, extra, (first, second, NONE))
        if night != NONE:
            _try_shape(search, shift, team, extra, (first, second, night))
        if night != NONE and not vehicle.ends_day_empty:
            _try_shape(search, shift, team, carried, (first, night, second))
        if keeps_load:
            _try_shape(search, shift, team, carried, (first, night_task(problem, True), second))


@kernel
def may_drive(search: Search, shift: int, team: int) -> bool:
    problem, own = search.problem, search.problem.shifts[shift]
    if own.team != NONE:
        return team == own.team
    kind = problem.vehicles[own.vehicle].kind
    return team < problem.drivers and search.free_people[team, own.day] > 0 and problem.team_suits_vehicle[kind, team]


@entry
def try_group(search: Search, group: int, job: int) -> None:
    problem, shift = search.problem, free_shift(search, group)
    if problem.shifts[shift].team != NONE:
        return _try_team(search, shift, problem.shifts[shift].team, job)
    offset, tried, rule = below(search, problem.drivers), 0, problem.tasks[job].driver_rule
    for step in range(problem.drivers):
        team = (offset + step) % problem.drivers
        if may_drive(search, shift, team) and (waives_rules(search) or problem.team_suits_job[rule, team]):
            listed = search.placing.candidate_count
            _try_team(search, shift, team, job)
            tried += search.placing.candidate_count > listed
        if tried == TEAMS_TRIED and not search.settings.thorough:
            break
    if tried == 0 and _is_forced(search, job):
        for team in range(problem.drivers):
            _try_team(search, shift, team, job)
    return None


@inline
def may_open(search: Search, group: int, job: int) -> bool:
    problem = search.problem
    shift = problem.shifts[problem.group_members[problem.groups[group].first_member]]
    if search.free_shifts[group] == 0 or not (shift.possible or _is_forced(search, job)):
        return False
    kind = problem.vehicles[shift.vehicle].kind
    if search.placing.block.count:  # a job that is too large by itself is barred
        for quantity in range(problem.quantities):
            if search.placing.load[quantity] > problem.room[kind, quantity]:
                return False
    return may_serve(search, shift.vehicle, kind, job)


@entry
def try_openings(search: Search, job: int) -> None:
    problem, least = search.problem, UNBOUNDED
    if (
        search.used.count >= search.mode.most_routes
        or search.placing.least_opening[job] + search.mode.toll >= search.placing.cutoff
    ):
        return
    for group in range(len(problem.groups)):
        value = _least_value(search, problem.group_members[problem.groups[group].first_member], job)
        least = min(least, value)
        if value + search.mode.toll < search.placing.cutoff and may_open(search, group, job):
            try_group(search, group, job)
    search.placing.least_opening[job] = -UNBOUNDED if search.settings.thorough else least
