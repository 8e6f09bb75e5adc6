"""Puts one job, or one courier pair, in the best place that can be found for it."""

from __future__ import annotations

from milkrun.jit import entry, inline, kernel
from milkrun.problem.numbering import depot_task, needs_depot
from milkrun.problem.tables import BEFORE, DELIVER, NONE, PICKUP
from milkrun.rules import faults
from milkrun.search.insertion.blocks import gather_string, gather_tied, leader_of_block, try_block
from milkrun.search.insertion.candidates import walk_candidates
from milkrun.search.insertion.fit import waives_rules
from milkrun.search.insertion.new_route import may_open, try_group, try_openings
from milkrun.search.insertion.pairs import try_pair
from milkrun.search.insertion.single import is_open, try_near_gaps, try_route
from milkrun.search.insertion.vehicle_type import try_larger_vehicles
from milkrun.search.insertion.with_stops import try_chains
from milkrun.search.params import CHAIN_ROUTES_TRIED, FAR_ROUTES_TRIED, LENIENT_WALKS, ROUTES_TRIED_IN_NEED
from milkrun.search.routes.bounds import price_plain
from milkrun.search.routes.edit import install, link_and_sketch, link_plain, link_sketched
from milkrun.search.routes.sketches import may_splice, sketch
from milkrun.search.state.index_set import empty, swap
from milkrun.search.state.journal import touch
from milkrun.search.state.rng import below
from milkrun.search.state.structs import UNBOUNDED, Search

# How badly a job needs a place: only within its budget; anywhere legal; anywhere, if it may break rules; anywhere.
IF_CHEAP, IF_LEGAL, BY_FORCE, UNDER_STRAIN = range(4)


@kernel
def _try_whole(search: Search, route: int, job: int) -> None:
    if route == NONE or search.summaries[route].seen == search.placing.stamp or not is_open(search, route, job):
        return
    if search.placing.block.count:
        try_block(search, route, job)
    elif search.problem.tasks[job].kind == PICKUP:
        try_pair(search, route, job)
    else:
        try_route(search, route, job)


@kernel
def _bound_vehicle(search: Search, job: int) -> int:
    """The only vehicle that may serve the job, given where the jobs tied to it are."""
    problem, task = search.problem, search.problem.tasks[job]
    for number in range(task.first_tie, task.first_tie + task.ties):
        tie = problem.ties[problem.job_ties[number]]
        if tie.kind == BEFORE:
            continue
        for member in range(tie.first_member, tie.first_member + tie.members):
            route = search.ledger.route_of[problem.tie_members[member]]
            if route != NONE and not waives_rules(search):
                return problem.shifts[route].vehicle
    return task.vehicle


@kernel
def _try_favoured_routes(search: Search, job: int) -> None:
    """Where the job costs nothing extra. They may pass none of its neighbours."""
    problem, terms, duties = search.problem, search.problem.terms[job], search.ledger.duties
    if problem.change_cost and terms.seed_shift >= 0:
        _try_whole(search, duties[terms.seed_shift].route, job)
    for number in range(terms.first_preferred, terms.first_preferred + min(terms.preferred, FAR_ROUTES_TRIED)):
        for day in range(problem.days):
            _try_whole(search, duties[problem.preferred[number] * problem.days + day].route, job)


@inline
def _try_used_routes(search: Search, job: int, vehicle: int) -> None:
    problem, task = search.problem, search.problem.tasks[job]
    if vehicle != NONE:
        for shift in range(vehicle * problem.days, (vehicle + 1) * problem.days):
            _try_whole(search, search.ledger.duties[shift].route, job)
    elif search.settings.thorough:
        for position in range(search.used.count):
            _try_whole(search, search.used.items[position], job)
    elif task.kind == PICKUP or task.first_drop or search.placing.block.count:
        for rank in range(search.settings.neighbours):
            _try_whole(search, search.ledger.route_of[search.near.neighbours[job, rank].job], job)
            if task.kind == PICKUP:
                _try_whole(search, search.ledger.route_of[search.near.neighbours[task.partner, rank].job], job)
    else:
        try_near_gaps(search, job)


@kernel
def _try_far_routes(search: Search, job: int, most: int) -> None:
    """For a job that its neighbours' routes cannot take: the rest of those routes, and a sample of the others."""
    if search.problem.tasks[job].kind != PICKUP and not search.placing.block.count:
        for number in range(search.placing.nearby_count):
            if search.summaries[search.placing.nearby[number]].open_to_job:
                try_route(search, search.placing.nearby[number], job)
    offset = below(search, search.used.count)
    for step in range(min(search.used.count, most)):
        _try_whole(search, search.used.items[(offset + step) % search.used.count], job)


@inline
def _chains_may_pay(search: Search, route: int, job: int) -> bool:
    """A reload takes the vehicle to a depot and back, so it cannot beat an insertion that is cheaper than that."""
    problem, summary = search.problem, search.summaries[route]
    vehicle, placing = problem.vehicles[summary.vehicle], search.placing
    if problem.days > 1 or problem.shifts[route].locked:
        return (
            placing.chosen.route == NONE or search.settings.thorough or placing.cutoff > placing.least_opening[job] / 2
        )
    if not vehicle.reloads or not needs_depot(problem.tasks[job].kind):
        return False
    for number in range(vehicle.goods_depots):
        place = problem.tasks[depot_task(problem, problem.own_depots[vehicle.kind, number])].place
        if problem.legs[summary.layer, problem.tasks[job].place, place].metres * summary.per_metre < placing.cutoff:
            return True
    return search.settings.thorough and search.aim.painstaking


@inline
def _decide(search: Search) -> None:
    if search.placing.candidate_count:
        walk_candidates(search)


@inline
def begin_placing(search: Search, job: int, budget: float) -> None:
    problem, placing = search.problem, search.placing
    placing.stamp = placing.stamp + 1 & 0x7FFFFFFF
    placing.cutoff, placing.chosen.route, placing.candidate_count, placing.nearby_count = budget, NONE, 0, 0
    for quantity in range(problem.quantities):
        placing.load[quantity] = problem.amounts[job, quantity]
        for position in range(placing.block.count):
            member = placing.block.items[position]
            if member != job and problem.tasks[member].kind == problem.tasks[job].kind != PICKUP:
                placing.load[quantity] += problem.amounts[member, quantity]


@entry
def _find_place(search: Search, job: int, budget: float, need: int) -> None:
    """Likely places come first, and each stage is decided before the next: its best rules out most of what follows."""
    begin_placing(search, job, budget)
    vehicle, in_need = _bound_vehicle(search, job), need != IF_CHEAP
    if search.problem.choosy and vehicle == NONE:
        _try_favoured_routes(search, job)
    _try_used_routes(search, job, vehicle)
    _decide(search)
    if search.placing.chosen.route == NONE and vehicle == NONE and budget > search.placing.least_opening[job] / 4:
        _try_far_routes(search, job, ROUTES_TRIED_IN_NEED if in_need else FAR_ROUTES_TRIED)
        _decide(search)
    if search.mode.upsizing and search.problem.tasks[job].kind == DELIVER and not search.placing.block.count:
        try_larger_vehicles(search, job)
    try_openings(search, job)
    _decide(search)
    if search.traits.chained:
        most = ROUTES_TRIED_IN_NEED if in_need and search.placing.chosen.route == NONE else CHAIN_ROUTES_TRIED
        most = search.used.count if search.settings.thorough else most
        for number in range(min(search.placing.nearby_count, most)):
            if _chains_may_pay(search, search.placing.nearby[number], job):
                try_chains(search, search.placing.nearby[number], job)
        _decide(search)


@kernel
def _add_unwalked(search: Search, route: int, job: int, after: int, is_spliced: bool) -> None:
    if search.summaries[route].plain:
        link_plain(search, route, job, after)
    elif is_spliced:
        link_and_sketch(search, route, job, after)
    else:
        link_sketched(search, route, job, after)


@entry
def _apply_chosen(search: Search) -> bool:
    chosen = search.placing.chosen
    if chosen.route == NONE:
        return False
    if search.placing.chosen_walked:
        install(search, search.kept)
        return True
    touch(search, chosen.route)
    is_spliced = may_splice(
        search, chosen.route, chosen.first_after if chosen.second_task == NONE else chosen.second_after
    )
    _add_unwalked(search, chosen.route, chosen.first_task, chosen.first_after, is_spliced)
    if chosen.second_task != NONE:
        after = chosen.first_task if chosen.second_after == chosen.first_after else chosen.second_after
        _add_unwalked(search, chosen.route, chosen.second_task, after, is_spliced)
    if search.summaries[chosen.route].plain:
        price_plain(search, chosen.route)
    elif not is_spliced:
        sketch(search, chosen.route)
    return True


@kernel
def _find_any_place(search: Search, job: int, budget: float, need: int) -> None:
    """Relief seldom mends a rule that is either kept or broken, so such a place is its last resort."""
    placing, settings = search.placing, search.settings
    placing.lenient, placing.lenient_walks = True, LENIENT_WALKS
    _find_place(search, job, budget, need)
    may_look_further = search.aim.elastic and placing.further_walks > LENIENT_WALKS
    if may_look_further and (placing.chosen.route == NONE or search.kept.route.faults & ~faults.MENDED_BY_RELIEF):
        was_thorough, settings.thorough, placing.lenient_walks = settings.thorough, True, placing.further_walks
        _find_place(search, job, budget, need)
        settings.thorough = was_thorough
    placing.lenient = False


@kernel
def _insert_block(search: Search, job: int, budget: float, need: int) -> bool:
    leader = leader_of_block(search, job)
    _find_place(search, leader, budget, need)
    if need == UNDER_STRAIN and search.placing.chosen.route == NONE:
        _find_any_place(search, leader, budget, need)
    empty(search.placing.block)
    return _apply_chosen(search)


@entry
def insert(search: Search, job: int, budget: float, need: int) -> bool:
    """Fails unless the job can be placed for less than `budget`. For a pair, give the pickup.

    Other waiting jobs may be placed with it.
    """
    task, placing = search.problem.tasks[job], search.placing
    if search.ledger.route_of[job] != NONE:
        return True
    if (task.ties or search.traits.tangled) and gather_tied(search, job) and _insert_block(search, job, budget, need):
        return True
    _find_place(search, job, budget, need)
    if placing.chosen.route != NONE:
        return _apply_chosen(search)
    if search.traits.lacks_roads and gather_string(search, job) and _insert_block(search, job, budget, need):
        return True
    if need == UNDER_STRAIN or (need == BY_FORCE and task.may_break_rules):
        _find_any_place(search, job, budget, need)
    return _apply_chosen(search)


@entry
def insert_string(search: Search, job: int, budget: float) -> bool:
    """Moves the removed string that the job was in as a whole: Or-opt."""
    if search.ledger.route_of[job] != NONE or not gather_string(search, job):
        return False
    block = search.placing.block
    if search.traits.reversible and below(search, 2):
        for position in range(block.count // 2):
            swap(block, position, block.count - 1 - position)
    return _insert_block(search, job, budget, IF_CHEAP)


@entry
def insert_alone(search: Search, job: int) -> bool:
    """Opens a route of a random kind for the job, whether or not the job alone pays for it."""
    if search.used.count >= search.mode.most_routes:
        return False
    groups = len(search.problem.groups)
    offset = below(search, groups)
    begin_placing(search, job, UNBOUNDED)
    for step in range(groups):
        if may_open(search, (offset + step) % groups, job):
            try_group(search, (offset + step) % groups, job)
            if search.placing.candidate_count:
                break
    _decide(search)
    return _apply_chosen(search)
