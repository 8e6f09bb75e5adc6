"""Swaps the ends of two routes (2-opt*), or cuts one in two, which removing short strings cannot do."""

from __future__ import annotations

from milkrun.jit import entry, inline, kernel
from milkrun.problem.numbering import is_job, is_job_kind
from milkrun.problem.tables import DELIVER, DROP, NONE, PICKUP
from milkrun.rules.draft import Draft
from milkrun.rules.stops import add_stop
from milkrun.rules.value import vehicle_value
from milkrun.search.insertion.candidates import free_person, free_shift
from milkrun.search.params import CUTS_TRIED, PARTNERS_TRIED
from milkrun.search.routes.edit import begin_draft, redraft, try_draft
from milkrun.search.routes.segments import head_segment, hop, in_time, tail_segment
from milkrun.search.state.journal import clear, touch
from milkrun.search.state.rng import uniform
from milkrun.search.state.structs import HEAD, UNBOUNDED, Search, head_of


@inline
def may_be_cut(search: Search, route: int) -> bool:
    if route == NONE or search.summaries[route].frozen or not search.summaries[route].bounded:
        return False
    has_no_nights = search.routes[route].days == 1 or search.summaries[route].roams
    return has_no_nights and not search.problem.shifts[route].locked


@kernel
def _carries_pair(search: Search, gap: int) -> bool:
    pairs = 0
    while search.problem.coupled and search.nodes[gap].kind != HEAD:
        pairs += (search.nodes[gap].kind == PICKUP) - (search.nodes[gap].kind == DROP)
        gap = search.nodes[gap].previous
    return pairs > 0


@kernel
def _loads_around(search: Search, gap: int, quantity: int) -> tuple[int, int]:
    """What the gap's trip delivers before it and after it."""
    trip, before = search.nodes[gap].trip, 0
    while gap != trip:
        before += search.problem.amounts[gap, quantity] if search.nodes[gap].kind == DELIVER else 0
        gap = search.nodes[gap].previous
    return before, search.delivered[trip, quantity] - before


@kernel
def loads_fit(search: Search, route: int, gap: int, other_route: int, other_gap: int, joins_heads: bool) -> bool:
    """If the route kept what comes before its gap, and took the other's tail, or else its head."""
    room, kind, other_kind = search.problem.room, search.summaries[route].kind, search.summaries[other_route].kind
    for quantity in range(search.problem.quantities):
        kept, given = _loads_around(search, gap, quantity)
        before, after = _loads_around(search, other_gap, quantity)
        taken, left = (before, after) if joins_heads else (after, before)
        if kept + taken > room[kind, quantity] or left + given > room[other_kind, quantity]:
            return False
    return not (_carries_pair(search, gap) or _carries_pair(search, other_gap))


@kernel
def _handing_over(search: Search, gap: int, route: int, new_route: int) -> float:
    """What it adds, in the route's metres, if the other vehicle makes the stops after the gap, and then goes home."""
    summary, new, number, added = search.summaries[route], search.summaries[new_route], search.nodes[gap].next, 0.0
    while summary.kind != new.kind and search.nodes[number].kind != HEAD:
        node = search.nodes[number]
        if is_job_kind(node.kind) and search.problem.barred[number, new.kind]:
            return UNBOUNDED
        metres, number = node.metres, node.next
        if search.nodes[number].kind == HEAD:
            metres = hop(search.problem, new, node.place, search.problem.vehicles[new.vehicle].end).metres
        added += metres * new.per_metre / summary.per_metre - node.metres
    return added


@inline
def _added_metres(search: Search, route: int, gap: int, other_gap: int) -> int:
    """An estimate, which takes both vehicles to be alike."""
    problem, summary, one, two = search.problem, search.summaries[route], search.nodes[gap], search.nodes[other_gap]
    across, back = hop(problem, summary, one.place, two.next_place), hop(problem, summary, two.place, one.next_place)
    if in_time(head_segment(one), across.seconds, tail_segment(two)) and in_time(
        head_segment(two), back.seconds, tail_segment(one)
    ):
        return across.metres + back.metres - one.metres - two.metres
    return 1 << 40


@kernel
def _choose_cuts(search: Search, centre: int) -> tuple[int, int]:
    """A job near the centre, and one near that which could follow it."""
    route_of, chosen, least = search.ledger.route_of, (NONE, NONE), search.settings.tail_allowance * uniform(search)
    for rank in range(min(CUTS_TRIED + search.moved.count, search.near.listed)):
        job = search.near.neighbours[centre, rank].job
        route = route_of[job]
        if not may_be_cut(search, route):
            continue
        for other_rank in range(min(PARTNERS_TRIED, search.near.listed)):
            other = search.near.neighbours[job, other_rank].job
            other_route, other_gap = route_of[other], search.nodes[other].previous
            if other_route == route or not may_be_cut(search, other_route):
                continue
            both_roam = search.summaries[route].roams and search.summaries[other_route].roams
            if search.problem.shifts[route].day != search.problem.shifts[other_route].day and not both_roam:
                continue
            metres = float(_added_metres(search, route, job, other_gap))
            if metres < least and loads_fit(search, route, job, other_route, other_gap, False):
                metres += _handing_over(search, job, route, other_route)
                metres += _handing_over(search, other_gap, other_route, route)
                chosen, least = ((job, other), metres) if metres < least else (chosen, least)
    return chosen


@kernel
def _crossed(search: Search, route: int, gap: int, other_gap: int) -> Draft:
    draft, node = redraft(search, route), head_of(search, route)
    while node != gap:
        node = search.nodes[node].next
        add_stop(draft, search.nodes[node].task)
    node = search.nodes[other_gap].next
    while search.nodes[node].kind != HEAD:
        add_stop(draft, search.nodes[node].task)
        node = search.nodes[node].next
    draft.replaces = NONE
    return draft


@entry
def swap_tails(search: Search, centre: int) -> bool:
    """False means that the plan must be rolled back."""
    job, other = _choose_cuts(search, centre)
    if job == NONE:
        return True
    route, other_route, other_gap = (
        search.ledger.route_of[job],
        search.ledger.route_of[other],
        search.nodes[other].previous,
    )
    search.draft, search.kept = search.kept, _crossed(search, route, job, other_gap)
    first, second = search.kept, _crossed(search, other_route, other_gap, job)
    for number in (route, other_route):
        touch(search, number)
        clear(search, number)
    return try_draft(search, first) and try_draft(search, second)


@kernel
def _cut_detour(search: Search, route: int, job: int) -> int:
    """What it adds to go home after the job, and set out again for the next stop."""
    problem, summary, node = search.problem, search.summaries[route], search.nodes[job]
    vehicle = problem.vehicles[summary.vehicle]
    home, out = hop(problem, summary, node.place, vehicle.end), hop(problem, summary, vehicle.start, node.next_place)
    return home.metres + out.metres - node.metres


@entry
def split_route(search: Search, centre: int) -> bool:
    """Gives a route's tail to an empty shift, which one job alone would never pay for. False means roll back."""
    chosen, least, problem = NONE, 1 << 40, search.problem
    for rank in range(min(CUTS_TRIED + search.moved.count, search.near.listed)):
        job = search.near.neighbours[centre, rank].job
        route = search.ledger.route_of[job]
        if may_be_cut(search, route) and is_job(problem, search.nodes[job].next) and not _carries_pair(search, job):
            metres = _cut_detour(search, route, job)
            chosen, least = (job, metres) if metres < least else (chosen, least)
    route = NONE if chosen == NONE else search.ledger.route_of[chosen]
    if (
        route == NONE
        or search.used.count >= search.mode.most_routes
        or search.free_shifts[problem.shifts[route].group] == 0
    ):
        return True
    per_metre = search.summaries[route].per_metre
    opening = vehicle_value(search.problem, search.aim, route) + search.mode.toll
    if opening + least * per_metre > search.settings.tail_allowance * per_metre:
        return True
    shift, team, trip = (
        free_shift(search, problem.shifts[route].group),
        search.routes[route].team,
        search.nodes[chosen].trip,
    )
    second, node = begin_draft(search, shift, team, free_person(search, shift, team)), search.nodes[chosen].next
    if search.nodes[trip].kind != HEAD:
        add_stop(second, search.nodes[trip].task)
    while search.nodes[node].kind != HEAD:
        add_stop(second, search.nodes[node].task)
        node = search.nodes[node].next
    search.draft, search.kept = search.kept, second
    first = _crossed(search, route, chosen, search.nodes[head_of(search, route)].previous)
    touch(search, route)
    clear(search, route)
    return try_draft(search, first) and try_draft(search, second)
