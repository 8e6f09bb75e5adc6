"""Insertions that bring other stops with the job: a reload or an overnight. Charges are the walk's to add."""

from __future__ import annotations

from milkrun.jit import entry, inline, kernel
from milkrun.problem.numbering import depot_task, is_job, is_job_kind, needs_depot, night_task
from milkrun.problem.tables import COLLECT, DELIVER, DEPOT, NEVER, NIGHT, NONE, PICKUP
from milkrun.rules.value import fixed_value
from milkrun.search.insertion.candidates import add_candidate
from milkrun.search.insertion.fit import (
    Passage,
    call_at,
    call_at_job,
    depot_value,
    drop_of,
    has_time,
    is_bounded,
    is_too_late,
    keeps_run_order,
    may_pay,
    may_serve,
    price,
    set_out,
)
from milkrun.search.insertion.releases import ready_after, ready_before, set_out_when_ready, visit_segment
from milkrun.search.insertion.tied import parts_company
from milkrun.search.params import MID_DAY_NIGHT_RATE
from milkrun.search.routes.bounds import open_day
from milkrun.search.routes.segments import Hop, Segment, hop, hop_to
from milkrun.search.state.rng import uniform
from milkrun.search.state.structs import HEAD, UNBOUNDED, Node, Search, Summary, head_of

Chain = tuple[int, int, int]  # tasks, filled out with NONE


@kernel
def _night_value(search: Search, shift: int, team: int, at_base: bool) -> float:
    problem = search.problem
    allowance = 0.0 if at_base else problem.driver_rules[problem.team_drivers[team, 0]].per_night
    return fixed_value(problem, search.aim, shift, team) + search.aim.cost * allowance


@inline
def _morning_after(search: Search, summary: Summary, gap: Node, shift: int, team: int, place: int) -> Node:
    """What follows the gap moves to a new day, and only the walk knows its windows there."""
    morning = search.placing.morning
    open_day(search, morning, shift, team, search.problem.vehicles[summary.vehicle], False)
    morning.place, morning.next_place, morning.ends_day = place, gap.next_place, gap.ends_day
    return morning


@kernel
def _set_out_with_goods(search: Search, gap: Node, chain: Chain) -> tuple[Passage, int]:
    """The passage up to the gap, and when the load of the chain's own depot visit is ready.

    That visit takes over the deliveries that follow it, so the trip's first load may be ready sooner than it was.
    """
    problem, first_load, new_load, reloads = search.problem, -NEVER, -NEVER, False
    for number in chain:
        kind = NONE if number == NONE else problem.tasks[number].kind
        reloads |= kind == DEPOT
        if kind == DELIVER and reloads:
            new_load = problem.tasks[number].ready
        elif kind == DELIVER:
            first_load = problem.tasks[number].ready
    if gap.next == NONE:
        return set_out(gap), new_load
    number = search.nodes[gap.next].previous
    later = ready_after(search, number)
    first_load = max(first_load, ready_before(search, number), -NEVER if reloads else later)
    return set_out_when_ready(search, gap, first_load), max(new_load, later)


@inline
def _serve(search: Search, summary: Summary, node: Node, team: int, passage: Passage, job: int) -> Passage:
    """The job, or the block that stands in its stead."""
    problem, block = search.problem, search.placing.block
    for position in range(max(block.count, 1)):
        member = block.items[position] if block.count else job
        leg = hop(problem, summary, passage.place, problem.tasks[member].place)
        suits = problem.team_suits_job[problem.tasks[member].driver_rule, team]
        if not (suits and may_serve(search, summary.vehicle, summary.kind, member)):
            passage = call_at(passage, Hop(0, 0), passage.place, Segment(0, -NEVER, -2 * NEVER))
        passage = call_at_job(problem, summary, passage, leg, member, node.shift)
    return passage


@entry
def estimate_chain(search: Search, route: int, summary: Summary, gap: Node, team: int, chain: Chain) -> float:
    """The value of putting these tasks in the gap, or UNBOUNDED if the bounds rule it out."""
    problem, rules, vehicle = search.problem, search.problem.teams[team], search.problem.vehicles[summary.vehicle]
    node, passage, value, ready = gap, set_out(gap), 0.0, -NEVER
    if search.traits.releases:
        passage, ready = _set_out_with_goods(search, gap, chain)
    for number in chain:
        is_preload = gap.kind == HEAD and vehicle.preloaded and number == chain[0] and not is_job(problem, number)
        if number == NONE or is_preload:
            continue
        task = problem.tasks[number]
        if task.kind == NIGHT:
            is_too_long = passage.length > summary.longest or passage.driving > rules.driving
            if (passage.missed or is_too_long) and is_bounded(search, summary):
                return UNBOUNDED
            place = vehicle.start if task.at_base else passage.place
            metres = passage.metres + hop(problem, summary, passage.place, place).metres - node.metres
            value += metres * summary.per_metre + (passage.driving + passage.work - node.seconds) * summary.per_second
            value += passage.prices * search.aim.cost + _night_value(search, node.shift + 1, team, task.at_base)
            node = _morning_after(search, summary, gap, node.shift + 1, team, place)
            passage = set_out(node)
        elif task.day not in (NONE, problem.shifts[node.shift].day) and not summary.roams:
            return UNBOUNDED
        elif is_job(problem, number):
            passage = _serve(search, summary, node, team, passage, number)
        else:
            own = visit_segment(task.earliest, task.latest, 0, ready if task.kind == DEPOT else -NEVER)
            passage = call_at(passage, hop(problem, summary, passage.place, task.place), task.place, own)
    return value + price(search, route, summary, node, passage, hop(problem, summary, passage.place, gap.next_place))[0]


@kernel
def add_chain(search: Search, route: int, team: int, gap: int, value: float, chain: Chain) -> None:
    if value < search.placing.cutoff:
        first, second, third = chain
        candidate = add_candidate(search, route, value, first, gap, False)
        candidate.team, candidate.second_task, candidate.third_task = team, second, third
        candidate.second_after = NONE if second == NONE else gap
        candidate.third_after = NONE if third == NONE else gap


@kernel
def _try_chain(search: Search, route: int, gap: int, extra: float, chain: Chain) -> None:
    value = estimate_chain(search, route, search.summaries[route], search.nodes[gap], search.routes[route].team, chain)
    add_chain(search, route, NONE, gap, value + extra, chain)


@inline
def _least_detour(search: Search, summary: Summary, node: Node, job: int, depot: int) -> int:
    """For the job and a visit to the depot in the gap, in either order."""
    problem = search.problem
    site, base = problem.tasks[job].place, problem.tasks[depot_task(problem, depot)].place
    to_base, from_base = (
        hop_to(problem, summary, node.place, base).metres,
        hop(problem, summary, base, node.next_place).metres,
    )
    to_site, from_site = (
        hop_to(problem, summary, node.place, site).metres,
        hop(problem, summary, site, node.next_place).metres,
    )
    base_first = to_base + hop(problem, summary, base, site).metres + from_site
    return min(base_first, to_site + hop(problem, summary, site, base).metres + from_base) - node.metres


@inline
def _room_either_side(search: Search, route: int, trip: int, job: int) -> tuple[bool, bool]:
    """If a depot visit cut the trip at the gap: whether the job fits in the part before it, and in the part after."""
    problem, placing, before, after = search.problem, search.placing, True, True
    loads = search.delivered if problem.tasks[job].kind == DELIVER else search.collected
    for quantity in range(problem.quantities):
        room = problem.room[search.summaries[route].kind, quantity] - placing.load[quantity]
        before &= placing.passed[quantity] <= room
        after &= loads[trip, quantity] - placing.passed[quantity] <= room
    return before or placing.lenient, after or placing.lenient


@inline
def _try_reloads(search: Search, route: int, gap: int, job: int) -> None:
    problem, summary, node = search.problem, search.summaries[route], search.nodes[gap]
    kind, day = problem.tasks[job].kind, problem.shifts[node.shift].day
    fits_before, fits_after = _room_either_side(search, route, node.trip, job)
    for number in range(problem.vehicles[summary.vehicle].goods_depots):
        depot = problem.own_depots[summary.kind, number]
        if not may_pay(search, summary, _least_detour(search, summary, node, job, depot)):
            continue
        visit, price = depot_task(problem, depot), depot_value(search, job, depot, day)
        if fits_after and not (node.kind == DEPOT and node.supplied) and (kind == DELIVER or node.received):
            _try_chain(search, route, gap, price if kind == DELIVER else 0.0, (visit, job, NONE))
        if fits_before and is_job_kind(search.nodes[node.next].kind) and kind == DELIVER and node.supplied:
            _try_chain(search, route, gap, 0.0, (job, visit, NONE))
        if fits_before and kind == COLLECT:
            _try_chain(search, route, gap, price, (job, visit, NONE))
        if kind == COLLECT and is_job_kind(node.kind) and not node.received:
            _try_chain(search, route, gap, price, (visit, job, visit))


@kernel
def _try_nights(search: Search, route: int, gap: int, job: int, at_base: bool) -> None:
    problem, node, task = search.problem, search.nodes[gap], search.problem.tasks[job]
    night = night_task(problem, at_base)
    visit = depot_task(problem, problem.own_depots[search.summaries[route].kind, 0])
    if task.kind == COLLECT and not node.received:
        _try_chain(search, route, gap, 0.0, (job, night, visit))
        _try_chain(search, route, gap, 0.0, (night, job, visit))
    elif task.kind != DELIVER or node.supplied:
        _try_chain(search, route, gap, 0.0, (job, drop_of(search, job), night))
        _try_chain(search, route, gap, 0.0, (night, job, drop_of(search, job)))
    if task.kind == PICKUP:
        _try_chain(search, route, gap, 0.0, (job, night, drop_of(search, job)))


@kernel
def may_go_on(search: Search, shift: int, team: int, days: int, at_base: bool) -> bool:
    """Whether a route of this many days could have another, after a night of that sort."""
    problem, vehicle = search.problem, search.problem.vehicles[search.problem.shifts[shift].vehicle]
    nights = problem.days * vehicle.keeps_load if at_base else problem.teams[team].nights
    if days > nights or problem.shifts[shift].day + days >= problem.days:
        return False
    return search.ledger.duties[shift + days].route == NONE and problem.shifts[shift + days].possible


@entry
def try_chains(search: Search, route: int, job: int) -> None:
    """For a job that the route's present stops cannot serve, or serve dearly.

    Reloads are tried in every gap. A night moves all that follows it to another day, which only the walk
    can judge, so nights are tried on the last day alone, and mostly after its last stop.
    """
    problem, task, own = search.problem, search.problem.tasks[job], search.routes[route]
    vehicle, gap = problem.vehicles[search.summaries[route].vehicle], head_of(search, route)
    reloads = needs_depot(task.kind) and (vehicle.reloads or problem.shifts[route].locked > 0)
    roams, is_carried = search.summaries[route].roams, needs_depot(task.kind) or task.kind == PICKUP
    stays_out = not roams and may_go_on(search, route, own.team, own.days, False)
    keeps_load = is_carried and not (roams and own.days > 1) and may_go_on(search, route, own.team, own.days, True)
    if not (reloads or stays_out or keeps_load):
        return
    while True:
        node = search.nodes[gap]
        if is_too_late(search, search.summaries[route], node, task):
            return
        for quantity in range(problem.quantities):
            if node.trip == gap:
                search.placing.passed[quantity] = 0
            elif node.kind == task.kind:
                search.placing.passed[quantity] += problem.amounts[gap, quantity]
        is_last = search.nodes[node.next].kind == HEAD
        timely = has_time(search, node, task) or not is_bounded(search, search.summaries[route])
        is_taken = node.closed or (len(problem.ties) > 0 and parts_company(search, gap, job))
        if not is_taken and keeps_run_order(search, gap, task):
            if reloads and timely:
                _try_reloads(search, route, gap, job)
            worth_a_night = is_last or search.settings.thorough or (stays_out and uniform(search) < MID_DAY_NIGHT_RATE)
            if stays_out and worth_a_night and node.shift == route + own.days - 1 and node.kind != HEAD:
                _try_nights(search, route, gap, job, False)
            if keeps_load and is_last and (search.placing.chosen.route == NONE or search.settings.thorough):
                _try_nights(search, route, gap, job, True)
        if is_last:
            return
        gap = node.next
