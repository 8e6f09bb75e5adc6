"""Keeps each route's bounds up to date: segments of time, loads by trip, and what each day has to spare."""

from __future__ import annotations

from milkrun.jit import entry, inline, kernel
from milkrun.problem.numbering import depot_task, is_job_kind, is_within_day
from milkrun.problem.tables import BEST_DEPOT, COLLECT, DELIVER, DEPOT, NEVER, NIGHT, NONE, UNLIMITED, Problem, Vehicle
from milkrun.rules.daily_hours import latest_end, start_window
from milkrun.rules.value import appraise, metre_value
from milkrun.search.routes.job_prices import price_day
from milkrun.search.routes.segments import day_length, head_segment, hop, in_time, join, own_segment, tail_segment
from milkrun.search.routes.tour_bounds import summarise_tour, widen_to_tour
from milkrun.search.state.structs import HEAD, Node, Search, Summary, head_of


@kernel
def summarise(search: Search, summary: Summary, shift: int, team: int) -> None:
    problem, aim, own = search.problem, search.aim, search.problem.shifts[shift]
    vehicle, hours = problem.vehicles[own.vehicle], problem.hours[team, own.day]
    summary.vehicle, summary.kind, summary.doorstep = own.vehicle, vehicle.kind, vehicle.doorstep
    summary.doorstep += problem.teams[team].doorstep
    summary.layer, summary.pace = problem.roads[vehicle.roads].layer, problem.roads[vehicle.roads].pace
    summary.plain, summary.sketchable = search.traits.plain[own.vehicle], search.traits.sketchable[own.vehicle]
    summary.bounded, summary.damaged, summary.reshaped, summary.sketched = True, False, False, False
    summary.calm = min(hours.calm, own.longest)
    summary.longest = min(hours.allowed + problem.teams[team].most_breaks, own.longest)
    summary.per_metre, summary.per_driving_second = metre_value(aim, vehicle), aim.cost * vehicle.per_driving_second
    summary.per_service_second = aim.cost * vehicle.per_service_second
    summary.most_jobs = NEVER if problem.split or problem.pasts[shift].resumed else vehicle.most_jobs
    summary.per_second = aim.cost * problem.teams[team].per_second + aim.seconds
    if problem.roaming:
        summarise_tour(search, summary, shift, team)


@kernel
def start_day(problem: Problem, node: Node, shift: int, team: int) -> None:
    earliest, latest = start_window(problem, shift, team)
    briefing = 0 if problem.pasts[shift].begun else problem.teams[team].briefing
    node.head_length, node.head_earliest, node.head_latest, node.shift = briefing, earliest, latest, shift


@kernel
def end_day(problem: Problem, node: Node, team: int, vehicle: Vehicle, goes_home: bool) -> None:
    due, debriefing = latest_end(problem, node.shift, team), problem.teams[team].debriefing
    node.tail_length, node.tail_earliest, node.tail_latest = debriefing, -NEVER, due - debriefing * (due != NEVER)
    if not goes_home:
        return
    node.next_place = vehicle.end
    if vehicle.end == BEST_DEPOT:
        node.tail_latest = min(node.tail_latest, problem.last_closing[vehicle.kind, problem.shifts[node.shift].day])
        if vehicle.depots == 1:
            node.next_place = problem.tasks[depot_task(problem, problem.own_depots[vehicle.kind, 0])].place


@inline
def _longest_distance(problem: Problem, vehicle: Vehicle) -> int:
    """In a day. Where distances change with the time of day, the bounds' own say nothing about it."""
    if problem.roads[vehicle.roads].layered:
        return UNLIMITED
    return min(vehicle.range, vehicle.battery) if vehicle.recharge_time < 0 else vehicle.range


@kernel
def open_day(search: Search, node: Node, shift: int, team: int, vehicle: Vehicle, goes_home: bool) -> None:
    """Makes the node the one gap of a shift that no route has."""
    problem, duty, rules = search.problem, search.ledger.duties[shift], search.problem.teams[team]
    start_day(problem, node, shift, team)
    end_day(problem, node, team, vehicle, goes_home)
    duty.spare_driving, duty.spare_metres = rules.driving, _longest_distance(problem, vehicle)
    duty.spare_work = problem.hours[team, problem.shifts[shift].day].allowed - rules.briefing - rules.debriefing


@inline
def measure_gap(problem: Problem, summary: Summary, node: Node) -> None:
    metres, seconds = hop(problem, summary, node.place, node.next_place)
    node.metres, node.seconds = metres, 0 if node.ends_day else seconds


@inline
def spread_forward(search: Search, number: int) -> bool:
    """Renews the segments up to each gap after this node's. False if a window is missed."""
    node, feasible = search.nodes[number], True
    segment = head_segment(node)
    following = search.nodes[node.next]
    while is_within_day(following.kind):
        feasible &= in_time(segment, node.seconds, own_segment(following))
        segment = join(segment, node.seconds, own_segment(following))
        following.head_length, following.head_earliest, following.head_latest = segment
        node, following = following, search.nodes[following.next]
    return feasible and in_time(segment, node.seconds, tail_segment(node))


@inline
def spread_backward(search: Search, number: int) -> None:
    node = search.nodes[number]
    segment = tail_segment(node)
    while is_within_day(node.kind):
        segment = join(own_segment(node), node.seconds, segment)
        node = search.nodes[node.previous]
        node.tail_length, node.tail_earliest, node.tail_latest = segment


@inline
def returned(problem: Problem, job: int, quantity: int) -> int:
    return problem.returns[job, quantity] if len(problem.returns) else 0


@inline
def add_load(search: Search, job: int, sign: int) -> None:
    problem, node = search.problem, search.nodes[job]
    if node.kind == DELIVER:
        search.nodes[node.trip].deliveries += sign
        for quantity in range(problem.quantities):
            search.delivered[node.trip, quantity] += sign * problem.amounts[job, quantity]
            search.collected[node.trip, quantity] += sign * returned(problem, job, quantity)
    elif node.kind == COLLECT:
        for quantity in range(problem.quantities):
            search.collected[node.trip, quantity] += sign * problem.amounts[job, quantity]


@kernel
def _find_trips(search: Search, route: int, empties_daily: bool) -> None:
    head, summary = head_of(search, route), search.summaries[route]
    number, trip, trips, supplied, position = head, head, 0, False, 0
    while True:
        node = search.nodes[number]
        if node.kind in (HEAD, DEPOT) or (node.kind == NIGHT and empties_daily):
            trip, supplied, node.deliveries = (
                number,
                node.kind == DEPOT and position > search.problem.shifts[route].sealed,
                0,
            )
            trips += node.kind != HEAD
            node.earliest = node.opens
            for quantity in range(search.problem.quantities):
                search.delivered[trip, quantity] = search.collected[trip, quantity] = 0
        node.trip, node.supplied, node.position, position = trip, supplied, position, position + 1
        if search.traits.releases and node.kind == DELIVER and supplied:
            visit = search.nodes[trip]
            visit.earliest = min(max(visit.earliest, search.problem.tasks[number].ready), visit.latest)
        if is_job_kind(node.kind):
            add_load(search, number, 1)
        number = node.next
        if number == head:
            break
    summary.only_trip = trip if trips == 1 and trip == search.nodes[head].next else NONE
    received = False
    while True:
        number = search.nodes[number].previous
        node = search.nodes[number]
        node.received = received
        received = node.kind == DEPOT or (received and not (node.kind == NIGHT and empties_daily))
        if number == head:
            return


@kernel
def _bound_day(search: Search, route: int, first: int) -> int:
    """Takes the node that starts a day, and returns the one that starts the next."""
    problem, summary, team = search.problem, search.summaries[route], search.routes[route].team
    number, shift = first, search.nodes[first].shift
    duty, day = search.ledger.duties[shift], problem.shifts[shift].day
    start_day(problem, search.nodes[first], shift, team)
    metres, driving, work = 0, 0, problem.teams[team].briefing + problem.teams[team].debriefing
    while True:
        node = search.nodes[number]
        following = search.nodes[node.next]
        stays_out = following.kind == NIGHT and not problem.tasks[following.task].at_base
        node.shift, node.ends_day, node.next_place = shift, stays_out, following.place
        if not is_within_day(following.kind):
            goes_home = not stays_out or search.nodes[following.next].kind == HEAD
            node.next_place = search.nodes[following.next].place
            end_day(problem, node, team, problem.vehicles[summary.vehicle], goes_home)
            # Only the arrival at the last depot must be in time, not the unloading there.
            node.tail_latest = NEVER if node.ends_day or node.kind == DEPOT else node.tail_latest
        measure_gap(problem, summary, node)
        metres += 0 if node.ends_day else node.metres
        driving, work = driving + node.seconds, work + node.seconds + node.work
        if not is_within_day(following.kind):
            break
        number = node.next
    duty.spare_driving = max(problem.teams[team].driving - problem.pasts[shift].driving - driving, -NEVER)
    duty.spare_work = max(problem.hours[team, day].allowed - work, -NEVER)
    duty.spare_work += duty.end - duty.start - duty.working if summary.padded else 0
    summary.metres += metres
    summary.driving += driving
    if summary.roams:
        summary.seconds = work
        widen_to_tour(search, summary, search.nodes[first], node, team, False)
    elif summary.sketched:
        duty.metres = metres
    if problem.soft or problem.choosy:
        summary.prices += price_day(search, first)
    spread_forward(search, first)
    spread_backward(search, number)
    if not summary.roams:
        summary.seconds += day_length(node)
    return node.next


@entry
def bound_route(search: Search, route: int) -> None:
    """Renews all that an insertion is tested against, so that each test then takes constant time.

    A true bound must allow for the most breaks that a day could have. A padded route allows for those that it has.
    """
    problem, summary, team = search.problem, search.summaries[route], search.routes[route].team
    vehicle, number = problem.vehicles[summary.vehicle], head_of(search, route)
    _find_trips(search, route, vehicle.ends_day_empty)
    summary.metres = summary.seconds = summary.driving = summary.longest = 0
    summary.prices = 0.0
    for shift in range(route, route + search.routes[route].days):
        search.nodes[number].shift = shift
        number = _bound_day(search, route, number)
        if summary.roams:
            summary.longest = NEVER
            return
        duty = search.ledger.duties[shift]
        duty.spare_metres = _longest_distance(problem, vehicle) - duty.metres
        breaks = duty.end - duty.start - duty.working if summary.padded else problem.teams[team].most_breaks
        breaks += duty.elapsed - problem.pasts[shift].working if problem.pasts[shift].begun else 0
        longest = min(problem.hours[team, problem.shifts[shift].day].allowed + breaks, problem.shifts[shift].longest)
        summary.longest = max(summary.longest, longest)


@inline
def day_window(problem: Problem, summary: Summary, node: Node, shift: int) -> None:
    """Narrows a stop's window to those that its duty could reach."""
    task, window = problem.tasks[node.task], problem.day_windows[node.task, problem.shifts[shift].day]
    is_reached = window.opens <= window.closes and not summary.roams
    node.earliest, node.latest = (window.opens, window.closes) if is_reached else (task.earliest, task.latest)


@kernel
def price_plain(search: Search, number: int) -> bool:
    """Measures a plain route from its bounds. False if it is too long for them to be exact."""
    problem, route, head = search.problem, search.routes[number], search.nodes[head_of(search, number)]
    shift, team, duty = problem.shifts[number], problem.teams[route.team], search.ledger.duties[number]
    vehicle, segment = problem.vehicles[shift.vehicle], join(head_segment(head), head.seconds, tail_segment(head))
    route.seconds, duty.start, duty.end = segment.length, segment.earliest, segment.earliest + segment.length
    route.cost = vehicle.per_day - shift.idle_cost + vehicle.per_metre * route.metres
    route.cost += team.per_day + team.per_second * segment.length + vehicle.per_driving_second * route.driving
    search.value -= route.value
    appraise(problem, search.aim, route)
    search.value += route.value
    return segment.length <= search.summaries[number].calm
