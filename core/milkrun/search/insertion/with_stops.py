"""Insertions that bring other stops with the job: a reload, a charge or an overnight."""

from __future__ import annotations

from milkrun.jit import entry, inline, kernel
from milkrun.problem.tables import COLLECT, DELIVER, DEPOT, NEVER, NIGHT, NONE, PICKUP
from milkrun.rules.daily_hours import start_window
from milkrun.rules.stock import has_stock, stock_charge
from milkrun.rules.value import fixed_value
from milkrun.search.insertion.candidates import add_candidate
from milkrun.search.insertion.single import has_time, keeps_run_order, standing_value
from milkrun.search.routes.segments import Segment, head_segment, hop, hop_to, in_time, job_segment, join, tail_segment
from milkrun.search.state.rng import uniform
from milkrun.search.state.structs import HEAD, UNBOUNDED, Node, Search, Summary, head_of

Chain = tuple[int, int, int]  # tasks, filled out with NONE
MID_DAY_NIGHT_RATE = 0.3


@inline
def night_task(search: Search, at_base: bool) -> int:
    return search.problem.jobs + 2 * search.problem.depots + at_base


@kernel
def _night_value(search: Search, shift: int, team: int, at_base: bool) -> float:
    problem = search.problem
    allowance = 0.0 if at_base else problem.driver_rules[problem.team_drivers[team, 0]].per_night
    return fixed_value(problem, search.aim, shift, team) + search.aim.cost * allowance


@entry
def estimate_chain(search: Search, summary: Summary, node: Node, team: int, chain: Chain) -> float:
    """The value of putting these tasks in the gap, or UNBOUNDED if the bounds rule it out."""
    problem, rules, vehicle = search.problem, search.problem.teams[team], search.problem.vehicles[summary.vehicle]
    segment, place, shift, value, feasible = head_segment(node), node.place, node.shift, 0.0, True
    metres, driving, earlier_days = -node.metres, 0, 0
    for number in chain:
        if number == NONE or (
            node.kind == HEAD and vehicle.preloaded and number == chain[0] and number >= problem.jobs
        ):
            continue
        task = problem.tasks[number]
        if task.at_base:
            metres, place = metres + hop(problem, summary, place, vehicle.start).metres, vehicle.start
        if task.kind == NIGHT:
            feasible &= segment.length <= summary.longest and driving <= rules.driving
            earlier_days, driving, shift = earlier_days + segment.length, 0, shift + 1
            earliest, latest = start_window(problem, shift, team)
            segment = Segment(rules.briefing, earliest, latest)
            value += _night_value(search, shift, team, task.at_base)
            continue
        if task.day not in (NONE, problem.shifts[shift].day):
            return UNBOUNDED
        leg = hop(problem, summary, place, task.place)
        own = (
            job_segment(problem, summary, number, shift)
            if task.kind < DEPOT
            else Segment(0, task.earliest, task.latest)
        )
        feasible &= in_time(segment, leg.seconds, own)
        segment, place = join(segment, leg.seconds, own), task.place
        metres, driving = metres + leg.metres, driving + leg.seconds
    leg = hop(problem, summary, place, node.next_place)
    seconds, tail = 0 if node.ends_day else leg.seconds, tail_segment(node)
    if shift != node.shift:  # what follows moves to the next day, and only the walk knows its windows there
        tail = Segment(rules.debriefing, -NEVER, NEVER)
    length = join(segment, seconds, tail).length
    feasible &= in_time(segment, seconds, tail) and length <= summary.longest and driving + seconds <= rules.driving
    if not feasible and summary.bounded and not search.lenient:
        return UNBOUNDED
    added = driving + seconds - node.seconds
    if feasible and shift == node.shift:
        added = length - (0 if node.next == NONE else join(head_segment(node), node.seconds, tail).length)
    added += earlier_days if node.next == NONE else 0
    value += (metres + leg.metres) * summary.per_metre + added * summary.per_second
    return value + standing_value(search, node.shift, added)


@kernel
def add_chain(search: Search, route: int, team: int, gap: int, value: float, chain: Chain) -> None:
    if value < search.cutoff:
        first, second, third = chain
        candidate = add_candidate(search, route, value, first, gap, False)
        candidate.team, candidate.second_task, candidate.third_task = team, second, third
        candidate.second_after = NONE if second == NONE else gap
        candidate.third_after = NONE if third == NONE else gap


@kernel
def _try_chain(search: Search, route: int, gap: int, extra: float, chain: Chain) -> None:
    value = estimate_chain(search, search.summaries[route], search.nodes[gap], search.routes[route].team, chain)
    add_chain(search, route, NONE, gap, value + extra, chain)


@kernel
def depot_value(search: Search, job: int, depot: int, day: int) -> float:
    """The charge for the job's goods there, or UNBOUNDED if the depot cannot serve it."""
    problem = search.problem
    if not (search.lenient or (problem.handles[job, depot] and has_stock(problem, search.ledger, job, depot, day))):
        return UNBOUNDED
    return search.aim.cost * stock_charge(problem, job, depot, day)


@inline
def _least_detour(search: Search, summary: Summary, node: Node, job: int, depot: int) -> int:
    """For the job and a visit to the depot in the gap, in either order."""
    problem = search.problem
    site, base = problem.tasks[job].place, problem.tasks[problem.jobs + depot].place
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
def _try_reloads(search: Search, route: int, gap: int, job: int, done: int) -> None:
    """`done` is how much of the first quantity the trip has delivered, or collected, before the gap."""
    problem, summary, node = search.problem, search.summaries[route], search.nodes[gap]
    kind, day = problem.tasks[job].kind, problem.shifts[node.shift].day
    room = 1 << 62 if search.lenient else problem.room[summary.kind, 0] - problem.amounts[job, 0]
    to_come = (search.delivered if kind == DELIVER else search.collected)[node.trip, 0] - done
    for number in range(problem.vehicles[summary.vehicle].depots):
        depot = problem.own_depots[summary.kind, number]
        if _least_detour(search, summary, node, job, depot) * summary.per_metre - search.aim.cram >= search.cutoff:
            continue
        visit, price = problem.jobs + depot, depot_value(search, job, depot, day) if kind <= COLLECT else 0.0
        if kind > COLLECT:  # it needs no depot, but a locked run must end at one
            _try_chain(search, route, gap, 0.0, (visit, job, problem.tasks[job].partner))
            continue
        if to_come <= room and node.kind != DEPOT and (kind == DELIVER or node.received):
            _try_chain(search, route, gap, price if kind == DELIVER else 0.0, (visit, job, NONE))
        if done <= room and search.nodes[node.next].kind < DEPOT and kind == DELIVER and node.supplied:
            _try_chain(search, route, gap, 0.0, (job, visit, NONE))
        if done <= room and kind == COLLECT:
            _try_chain(search, route, gap, price, (job, visit, NONE))
        if kind == COLLECT and node.kind < DEPOT and not node.received:
            _try_chain(search, route, gap, price, (visit, job, visit))


@kernel
def _try_charges(search: Search, route: int, gap: int, job: int) -> None:
    problem, summary = search.problem, search.summaries[route]
    partner = problem.tasks[job].partner
    for number in range(problem.vehicles[summary.vehicle].depots):
        visit = problem.jobs + problem.own_depots[summary.kind, number]
        charge = visit + problem.depots
        _try_chain(search, route, gap, 0.0, (charge, job, partner))
        _try_chain(search, route, gap, 0.0, (job, partner, charge))
        if problem.tasks[job].kind == DELIVER:
            _try_chain(search, route, gap, 0.0, (visit, charge, job))
        elif problem.tasks[job].kind == COLLECT:
            _try_chain(search, route, gap, 0.0, (charge, job, visit))


@kernel
def _try_nights(search: Search, route: int, gap: int, job: int, at_base: bool) -> None:
    problem, node, task = search.problem, search.nodes[gap], search.problem.tasks[job]
    night, visit = night_task(search, at_base), problem.jobs + problem.own_depots[search.summaries[route].kind, 0]
    if task.kind == COLLECT and not node.received:
        _try_chain(search, route, gap, 0.0, (job, night, visit))
        _try_chain(search, route, gap, 0.0, (night, job, visit))
    elif task.kind != DELIVER or node.supplied:
        _try_chain(search, route, gap, 0.0, (job, task.partner, night))
        _try_chain(search, route, gap, 0.0, (night, job, task.partner))
    if task.kind == PICKUP:
        _try_chain(search, route, gap, 0.0, (job, night, task.partner))


@kernel
def may_go_on(search: Search, shift: int, team: int, days: int, at_base: bool) -> bool:
    """Whether a route of this many days could have another, after a night of that sort."""
    problem, vehicle = search.problem, search.problem.vehicles[search.problem.shifts[shift].vehicle]
    nights = problem.days if at_base and vehicle.keeps_load else 0 if at_base else problem.teams[team].nights
    if days > nights or problem.shifts[shift].day + days >= problem.days:
        return False
    return search.ledger.duties[shift + days].route == NONE and problem.shifts[shift + days].possible


@entry
def try_chains(search: Search, route: int, job: int) -> None:
    problem, task, own = search.problem, search.problem.tasks[job], search.routes[route]
    vehicle, gap, done = problem.vehicles[search.summaries[route].vehicle], head_of(search, route), 0
    reloads = (vehicle.reloads and task.kind <= COLLECT) or problem.shifts[route].locked > 0
    stays_out, unbounded = may_go_on(search, route, own.team, own.days, False), search.lenient or own.blame > 0
    keeps_load = task.kind <= COLLECT and may_go_on(search, route, own.team, own.days, True)
    while reloads or stays_out or keeps_load or vehicle.recharge_time >= 0:
        node = search.nodes[gap]
        done = 0 if node.trip == gap else done + (problem.amounts[gap, 0] if node.kind == task.kind else 0)
        is_last, timely = search.nodes[node.next].kind == HEAD, unbounded or has_time(node, task)
        if not node.closed and (task.run_order == 0 or keeps_run_order(search, gap, task)):
            if reloads and timely:
                _try_reloads(search, route, gap, job, done)
            if vehicle.recharge_time >= 0 and timely and node.kind != HEAD:
                _try_charges(search, route, gap, job)
            worth_a_night = is_last or search.settings.thorough or (stays_out and uniform(search) < MID_DAY_NIGHT_RATE)
            if stays_out and worth_a_night and node.shift == route + own.days - 1 and node.kind != HEAD:
                _try_nights(search, route, gap, job, False)
            if keeps_load and is_last and (search.chosen.route == NONE or search.settings.thorough):
                _try_nights(search, route, gap, job, True)
        if is_last:
            return
        gap = node.next
