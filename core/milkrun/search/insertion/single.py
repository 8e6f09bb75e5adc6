"""Tries one job in the gaps of routes, against their bounds."""

from __future__ import annotations

import math

from milkrun.jit import entry, inline, kernel
from milkrun.problem.tables import COLLECT, DELIVER, DEPOT, NIGHT, NONE, TOO_FAR, Task
from milkrun.rules.stock import has_stock, stock_charge
from milkrun.rules.value import eased_off
from milkrun.search.insertion.candidates import add_candidate
from milkrun.search.routes.segments import head_segment, hop, hop_to, in_time, job_segment, join, tail_segment
from milkrun.search.routes.sketches import is_unattached, may_sketch
from milkrun.search.state.rng import any_of, uniform
from milkrun.search.state.structs import Node, Search, Summary, head_of


@inline
def blinks(search: Search) -> bool:
    """Now and then a position is passed over, so that the greedy order is not all that decides."""
    search.until_blink -= 1
    if search.until_blink >= 0:
        return False
    search.until_blink = int(-math.log(uniform(search)) / max(search.settings.blink_rate, 1e-9))
    return search.settings.blink_rate > 0


@inline
def has_room(search: Search, summary: Summary, trip: int, job: int) -> bool:
    problem = search.problem
    loads = search.delivered if problem.tasks[job].kind == DELIVER else search.collected
    for quantity in range(problem.quantities):
        if loads[trip, quantity] + problem.amounts[job, quantity] > problem.room[summary.kind, quantity]:
            return False
    return True


@inline
def _overloads(search: Search, route: int, gap: int, job: int) -> bool:
    """Whether the job would meet too many of the trip's deliveries and collections on board at once."""
    problem, summary, trip = search.problem, search.summaries[route], search.nodes[gap].trip
    delivers = problem.tasks[job].kind == DELIVER
    for quantity in range(problem.quantities if summary.bounded else 0):
        room = problem.room[summary.kind, quantity] - problem.amounts[job, quantity]
        load, number, aboard = search.delivered[trip, quantity], trip, delivers
        while search.delivered[trip, quantity] + search.collected[trip, quantity] > room:
            if load > room and (aboard or number == gap):
                return True
            aboard ^= number == gap
            number = search.nodes[number].next
            if search.nodes[number].trip != trip or number == trip:
                break
            kind = search.nodes[number].kind
            load += problem.amounts[number, quantity] * (1 if kind == COLLECT else -1) if kind <= COLLECT else 0
    return False


@inline
def may_serve(search: Search, vehicle: int, kind: int, job: int) -> bool:
    barred = search.problem.barred[job, kind]
    if search.lenient:
        barred &= TOO_FAR
    return barred == 0 and search.problem.tasks[job].vehicle in (NONE, vehicle)


@kernel
def _look_at(search: Search, route: int, job: int) -> None:
    problem, summary, task = search.problem, search.summaries[route], search.problem.tasks[job]
    summary.seen, summary.open_to_job = search.stamp, False
    if summary.frozen or not may_serve(search, summary.vehicle, summary.kind, job):
        return
    if search.lenient or problem.team_suits_job[task.driver_rule, search.routes[route].team]:
        search.nearby[search.nearby_count] = route
        search.nearby_count += 1
        unknown = search.lenient or summary.only_trip == NONE or task.kind != DELIVER
        summary.open_to_job = unknown or has_room(search, summary, summary.only_trip, job)


@inline
def is_open(search: Search, route: int, job: int) -> bool:
    """Whether the job is worth trying in the route's gaps. Routes that could serve it are listed as `nearby`."""
    if search.summaries[route].seen != search.stamp:
        _look_at(search, route, job)
    return search.summaries[route].open_to_job


@kernel
def keeps_run_order(search: Search, gap: int, task: Task) -> bool:
    node = search.nodes[gap]
    while node.kind < NIGHT:
        if search.problem.tasks[node.task].run_order > task.run_order:
            return False
        node = search.nodes[node.previous]
    node = search.nodes[search.nodes[gap].next]
    while node.kind < NIGHT:
        if 0 < search.problem.tasks[node.task].run_order < task.run_order:
            return False
        node = search.nodes[node.next]
    return True


@inline
def within_limits(search: Search, node: Node, metres: int, driving: int, work: int) -> bool:
    duty = search.ledger.duties[node.shift]
    if driving > duty.spare_driving or driving + work > duty.spare_work:
        return False
    return node.ends_day or metres <= duty.spare_metres


@kernel
def _handling_visit(search: Search, gap: int, job: int) -> int:
    """The node after which a visit for the job would go: the start of the gap's trip, or its end."""
    if search.problem.tasks[job].kind == DELIVER:
        return search.nodes[gap].trip
    while search.nodes[search.nodes[gap].next].kind < DEPOT:
        gap = search.nodes[gap].next
    return gap


@kernel
def _add_with_visit(search: Search, route: int, gap: int, job: int, value: float) -> None:
    problem, summary, task = search.problem, search.summaries[route], search.problem.tasks[job]
    after, day = _handling_visit(search, gap, job), problem.shifts[search.nodes[gap].shift].day
    node, loads = search.nodes[after], task.kind == DELIVER
    origin = task.place if after == gap and not loads else node.place
    target = task.place if after == gap and loads else node.next_place
    for number in range(0 if node.closed else problem.vehicles[summary.vehicle].depots):
        depot = problem.own_depots[summary.kind, number]
        if search.lenient or (problem.handles[job, depot] and has_stock(problem, search.ledger, job, depot, day)):
            visit = problem.jobs + depot
            place = problem.tasks[visit].place
            metres = hop(problem, summary, origin, place).metres + hop(problem, summary, place, target).metres
            metres -= hop(problem, summary, origin, target).metres
            if node.kind > NIGHT and problem.vehicles[summary.vehicle].preloaded and loads:
                metres = 0
            total = value + metres * summary.per_metre + search.aim.cost * stock_charge(problem, job, depot, day)
            if total < search.cutoff:
                candidate = add_candidate(search, route, total, visit if loads else job, after if loads else gap, False)
                candidate.second_task, candidate.second_after = job if loads else visit, gap if loads else after


@entry
def _add_for_the_walk(search: Search, route: int, gap: int, job: int, value: float) -> None:
    """Adds a depot visit if the job's goods need one."""
    problem, node, task = search.problem, search.nodes[gap], search.problem.tasks[job]
    day = problem.shifts[node.shift].day
    if task.day not in (NONE, day) or (task.run_order and not keeps_run_order(search, gap, task)):
        return
    if task.kind <= COLLECT and not search.lenient and _overloads(search, route, gap, job):
        return
    served, visit = True, NONE
    if task.kind == DELIVER:
        served, visit = node.supplied, search.nodes[node.trip].task
    elif task.kind == COLLECT:
        served, visit = node.received, search.nodes[search.nodes[_handling_visit(search, gap, job)].next].task
    depot = problem.tasks[visit].depot if served and visit != NONE else NONE
    handled = depot == NONE or (problem.handles[job, depot] and has_stock(problem, search.ledger, job, depot, day))
    if served and (handled or search.summaries[route].only_trip == NONE or search.lenient):
        price = stock_charge(problem, job, depot, day) if depot != NONE else 0.0
        sketched = handled and may_sketch(search, search.summaries[route]) and is_unattached(task)
        add_candidate(search, route, value + search.aim.cost * price, job, gap, sketched)
    if not (served and handled):
        _add_with_visit(search, route, gap, job, value)


@inline
def standing_value(search: Search, route: int, seconds: int) -> float:
    """What the aim adds for one more job on this route, beyond distance and time."""
    aim, shift = search.aim, search.problem.shifts[route]
    spread = aim.spread * seconds * (2 * search.routes[route].seconds + seconds)
    if aim.easing:
        own = search.routes[route]
        before = eased_off(search.problem, aim, own, own.jobs) if own.days else 0.0
        spread += before - eased_off(search.problem, aim, own, own.jobs + 1)
    return spread + aim.lateness * shift.day - (aim.cram if shift.cram_limit else 0.0)


@entry
def _try_gap(search: Search, route: int, gap: int, job: int) -> None:
    problem, node, summary = search.problem, search.nodes[gap], search.summaries[route]
    task, bounded = problem.tasks[job], summary.bounded and not search.lenient
    node.seen = search.stamp
    there, onward = hop_to(problem, summary, node.place, task.place), hop(problem, summary, task.place, node.next_place)
    metres = there.metres + onward.metres - node.metres
    value = metres * summary.per_metre
    if value - search.aim.cram >= search.cutoff or node.closed:
        return
    exact = False
    if bounded:
        own, seconds = job_segment(problem, summary, job, node.shift), 0 if node.ends_day else onward.seconds
        reached = join(head_segment(node), there.seconds, own)
        if not (in_time(head_segment(node), there.seconds, own) and in_time(reached, seconds, tail_segment(node))):
            return
        length = join(reached, seconds, tail_segment(node)).length
        if length > summary.longest or (task.kind <= COLLECT and not has_room(search, summary, node.trip, job)):
            return
        exact = summary.plain and length <= summary.calm and (node.supplied or task.kind != DELIVER)
        driving = there.seconds + seconds - node.seconds
        if not (summary.plain or within_limits(search, node, metres, driving, own.length)):
            return
        added = length - join(head_segment(node), node.seconds, tail_segment(node)).length
        value += added * summary.per_second + standing_value(search, route, added)
    if value >= search.cutoff or blinks(search):
        return
    if exact:
        add_candidate(search, route, value, job, gap, True)
    else:
        _add_for_the_walk(search, route, gap, job, value)


@inline
def has_time(node: Node, task: Task) -> bool:
    return (node.head_earliest + node.head_length <= task.latest) & (
        task.earliest + task.least_work <= node.tail_latest
    )


@inline
def _try_if_timely(search: Search, route: int, gap: int, job: int) -> None:
    node, unbounded = search.nodes[gap], search.lenient or not search.summaries[route].bounded
    if node.seen != search.stamp and (unbounded or has_time(node, search.problem.tasks[job])):
        _try_gap(search, route, gap, job)


@entry
def try_route(search: Search, route: int, job: int) -> None:
    head = head_of(search, route)
    gap = search.nodes[head].next
    _try_if_timely(search, route, head, job)
    while gap != head:
        _try_if_timely(search, route, gap, job)
        gap = search.nodes[gap].next


@inline
def _try_ends(search: Search, route: int, job: int) -> None:
    head = head_of(search, route)
    first, last = search.nodes[head].next, search.nodes[head].previous
    _try_if_timely(search, route, first if search.nodes[first].kind == DEPOT else head, job)
    _try_if_timely(search, route, search.nodes[last].previous if search.nodes[last].kind == DEPOT else last, job)


@entry
def try_near_gaps(search: Search, job: int) -> None:
    """Beside the job's nearest neighbours, and at the ends of their routes and of a few that may be passing by.

    A gap is met first at its nearer end, so the detour is at least twice that distance less the gap's own length.
    """
    nodes, summaries, route_of, neighbours = search.nodes, search.summaries, search.ledger.route_of, search.neighbours
    task, settings, stamp, bonus = search.problem.tasks[job], search.settings, search.stamp, search.aim.cram
    for rank in range(settings.neighbours):
        neighbour = neighbours[job, rank]
        route = route_of[neighbour.job]
        if route == NONE or not is_open(search, route, job):
            continue
        summary, after = summaries[route], nodes[neighbour.job]
        before, cutoff, unbounded = nodes[after.previous], search.cutoff + bonus, search.lenient | (not summary.bounded)
        if rank >= settings.sure_neighbours and neighbour.metres * summary.per_metre > settings.reach * cutoff:
            break
        is_near = (2 * neighbour.metres - after.metres) * summary.per_metre < cutoff
        if is_near & (after.seen != stamp) & (unbounded | has_time(after, task)):
            _try_gap(search, route, neighbour.job, job)
        is_near = (2 * neighbour.metres - before.metres) * summary.per_metre < cutoff
        if is_near & (before.seen != stamp) & (unbounded | has_time(before, task)):
            _try_gap(search, route, after.previous, job)
    for _ in range(settings.passing_routes if search.used.count else 0):
        is_open(search, any_of(search, search.used), job)
    for number in range(search.nearby_count):
        if summaries[search.nearby[number]].open_to_job:
            _try_ends(search, search.nearby[number], job)
