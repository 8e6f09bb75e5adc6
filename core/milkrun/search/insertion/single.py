"""Tries one job in the gaps of routes, against their bounds."""

from __future__ import annotations

from milkrun.jit import entry, inline, kernel
from milkrun.problem.numbering import depot_task, is_job_kind, needs_depot
from milkrun.problem.tables import COLLECT, DELIVER, DEPOT, NONE
from milkrun.rules.stock import has_stock, stock_charge
from milkrun.search.insertion.candidates import add_candidate
from milkrun.search.insertion.fit import (
    blinks,
    call_at_job,
    depot_value,
    has_time,
    is_bounded,
    is_too_late,
    keeps_place,
    may_pay,
    may_serve,
    price,
    set_out,
    waives_rules,
)
from milkrun.search.insertion.releases import set_out_when_ready
from milkrun.search.insertion.room import has_room, has_room_at
from milkrun.search.routes.segments import hop, hop_to
from milkrun.search.routes.sketches import may_sketch
from milkrun.search.state.rng import any_of
from milkrun.search.state.structs import HEAD, Search, head_of


@kernel
def _look_at(search: Search, route: int, job: int) -> None:
    problem, summary, task = search.problem, search.summaries[route], search.problem.tasks[job]
    summary.seen, summary.open_to_job = search.placing.stamp, False
    if summary.frozen or not may_serve(search, summary.vehicle, summary.kind, job):
        return
    if waives_rules(search) or problem.team_suits_job[task.driver_rule, search.routes[route].team]:
        search.placing.nearby[search.placing.nearby_count] = route
        search.placing.nearby_count += 1
        unknown = search.placing.lenient or summary.only_trip == NONE or task.kind != DELIVER
        summary.open_to_job = unknown or has_room(search, summary, summary.only_trip, job)
        jobs = search.routes[route].jobs + 1 + (task.partner != NONE)
        summary.open_to_job &= search.placing.lenient or jobs <= summary.most_jobs * search.routes[route].days


@inline
def is_open(search: Search, route: int, job: int) -> bool:
    """Whether the job is worth trying in the route's gaps. Routes that could serve it are listed as `nearby`."""
    if search.summaries[route].seen != search.placing.stamp:
        _look_at(search, route, job)
    return search.summaries[route].open_to_job


@kernel
def _handling_visit(search: Search, gap: int, job: int) -> int:
    """The node after which a visit for the job would go: the start of the gap's trip, or its end."""
    if search.problem.tasks[job].kind == DELIVER:
        return search.nodes[gap].trip
    while is_job_kind(search.nodes[search.nodes[gap].next].kind):
        gap = search.nodes[gap].next
    return gap


@kernel
def _add_with_visit(search: Search, route: int, gap: int, job: int, value: float, after: int) -> None:
    problem, summary, task = search.problem, search.summaries[route], search.problem.tasks[job]
    day = problem.shifts[search.nodes[gap].shift].day
    node, loads, vehicle = search.nodes[after], task.kind == DELIVER, problem.vehicles[summary.vehicle]
    if node.closed:
        return
    origin = task.place if after == gap and not loads else node.place
    target = task.place if after == gap and loads else node.next_place
    for number in range(vehicle.goods_depots):
        depot = problem.own_depots[summary.kind, number]
        visit = depot_task(problem, depot)
        place = problem.tasks[visit].place
        metres = hop(problem, summary, origin, place).metres + hop(problem, summary, place, target).metres
        metres -= hop(problem, summary, origin, target).metres
        if node.kind == HEAD and vehicle.preloaded and loads:
            metres = 0
        total = value + metres * summary.per_metre + depot_value(search, job, depot, day)
        if total < search.placing.cutoff:
            candidate = add_candidate(search, route, total, visit if loads else job, after if loads else gap, False)
            candidate.second_task, candidate.second_after = job if loads else visit, gap if loads else after


@entry
def add_for_the_walk(search: Search, route: int, gap: int, job: int, value: float) -> None:
    """Adds a depot visit if the job's goods need one."""
    problem, node, task = search.problem, search.nodes[gap], search.problem.tasks[job]
    day = problem.shifts[node.shift].day
    summary, is_block = search.summaries[route], search.placing.block.count > 0
    if not (is_block or keeps_place(search, route, gap, job)):
        return
    if needs_depot(task.kind) and is_bounded(search, summary) and not has_room_at(search, route, gap, job):
        return
    served, visit = True, NONE
    if task.kind == DELIVER:
        served, visit = node.supplied, search.nodes[node.trip].task
    elif task.kind == COLLECT:
        served, visit = node.received, search.nodes[search.nodes[_handling_visit(search, gap, job)].next].task
    depot = problem.tasks[visit].depot if served and visit != NONE else NONE
    handled = depot == NONE or (problem.handles[job, depot] and has_stock(problem, search.ledger, job, depot, day))
    if served and (handled or summary.only_trip == NONE or search.placing.lenient):
        charge = stock_charge(problem, job, depot, day) if depot != NONE else 0.0
        sketched = handled and may_sketch(search, summary) and search.traits.sketchable_jobs[job] and not is_block
        add_candidate(search, route, value + search.aim.cost * charge, job, gap, sketched)
    if not (served and handled):
        after = _handling_visit(search, gap, job)
        _add_with_visit(search, route, gap, job, value, after)
        if task.kind == DELIVER and search.nodes[after].kind == DEPOT:  # two depots may be called at in either order
            _add_with_visit(search, route, gap, job, value, search.nodes[after].previous)


@entry
def _try_gap(search: Search, route: int, gap: int, job: int) -> None:
    """This runs more than any other kernel, so the tests come cheapest first: distance, room, time, other rules."""
    problem, node, summary = search.problem, search.nodes[gap], search.summaries[route]
    task, node.seen = problem.tasks[job], search.placing.stamp
    there, onward = hop_to(problem, summary, node.place, task.place), hop(problem, summary, task.place, node.next_place)
    if not may_pay(search, summary, there.metres + onward.metres - node.metres) or node.closed:
        return
    if is_bounded(search, summary) and needs_depot(task.kind) and not has_room(search, summary, node.trip, job):
        return
    passage = set_out(node)
    if search.traits.releases and task.kind == DELIVER and task.ready > search.nodes[node.trip].earliest:
        passage = set_out_when_ready(search, node, task.ready)
    passage = call_at_job(problem, summary, passage, there, job, node.shift)
    value, exact = price(search, route, summary, node, passage, onward)
    if value >= search.placing.cutoff or blinks(search):
        return
    if exact and (node.supplied or task.kind != DELIVER):
        add_candidate(search, route, value, job, gap, True)
    else:
        add_for_the_walk(search, route, gap, job, value)


@inline
def _try_if_timely(search: Search, route: int, gap: int, job: int) -> None:
    node, unbounded = search.nodes[gap], not is_bounded(search, search.summaries[route])
    if node.seen != search.placing.stamp and (unbounded or has_time(search, node, search.problem.tasks[job])):
        _try_gap(search, route, gap, job)


@entry
def try_route(search: Search, route: int, job: int) -> None:
    head, summary, task = head_of(search, route), search.summaries[route], search.problem.tasks[job]
    gap = search.nodes[head].next
    _try_if_timely(search, route, head, job)
    while gap != head and not is_too_late(search, summary, search.nodes[gap], task):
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
    nodes, summaries = search.nodes, search.summaries
    route_of, neighbours = search.ledger.route_of, search.near.neighbours
    task, settings, stamp, bonus = search.problem.tasks[job], search.settings, search.placing.stamp, search.aim.cram
    for rank in range(settings.neighbours):
        neighbour = neighbours[job, rank]
        route = route_of[neighbour.job]
        if route == NONE or not is_open(search, route, job):
            continue
        summary, after = summaries[route], nodes[neighbour.job]
        before, cutoff = nodes[after.previous], search.placing.cutoff + bonus
        unbounded = not is_bounded(search, summary)
        if rank >= settings.sure_neighbours and neighbour.metres * summary.per_metre > settings.reach * cutoff:
            break
        is_near = (2 * neighbour.metres - after.metres) * summary.per_metre < cutoff
        if is_near & (after.seen != stamp) & (unbounded | has_time(search, after, task)):
            _try_gap(search, route, neighbour.job, job)
        is_near = (2 * neighbour.metres - before.metres) * summary.per_metre < cutoff
        if is_near & (before.seen != stamp) & (unbounded | has_time(search, before, task)):
            _try_gap(search, route, after.previous, job)
    if search.used.count == 0:
        return
    for _ in range(settings.passing_routes):
        is_open(search, any_of(search, search.used), job)
    for number in range(search.placing.nearby_count):
        if summaries[search.placing.nearby[number]].open_to_job:
            _try_ends(search, search.placing.nearby[number], job)
