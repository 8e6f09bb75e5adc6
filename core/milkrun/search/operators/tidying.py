"""Small changes to a finished plan that cost nothing, and that a planner would otherwise make by hand."""

from __future__ import annotations

from milkrun.jit import entry, inline, kernel
from milkrun.problem.numbering import is_job, is_job_kind
from milkrun.problem.tables import DEPOT, NONE
from milkrun.rules.draft import Route
from milkrun.search.operators.cross_exchange import begin_trade, conclude, try_trade
from milkrun.search.operators.route_moves import move_to_shift, swap_shifts
from milkrun.search.params import CALLS_COMPARED, EQUAL_VALUE, LONGEST_TRADE, SHIFTS_COMPARED, TIDYING_PASSES
from milkrun.search.routes.edit import draft_of, try_draft
from milkrun.search.routes.segments import hop
from milkrun.search.state.index_set import add
from milkrun.search.state.rng import below
from milkrun.search.state.structs import HEAD, Search, head_of

ROUNDING = 1e-13  # of a plan's value: less than any tie-break


@inline
def _is_sound(search: Search, route: int) -> bool:
    return route != NONE and search.routes[route].blame == 0


@inline
def _starts_call(search: Search, job: int) -> bool:
    before = search.nodes[search.nodes[job].previous]
    is_first = not (is_job_kind(before.kind) and before.place == search.nodes[job].place)
    return _is_sound(search, search.ledger.route_of[job]) and is_first


@kernel
def _join_call(search: Search, job: int, other: int) -> bool:
    """Moves the jobs of one call at an address to just before another call there."""
    if search.problem.tasks[job].locked:  # its route might be left empty, and then no walk would object
        return False
    route, other_route, number = search.ledger.route_of[job], search.ledger.route_of[other], job
    trade = begin_trade(search, route, other_route, search.nodes[other].previous)
    while is_job(search.problem, number) and search.nodes[number].place == search.nodes[job].place:
        add(trade.leaving, number)
        if route == other_route:
            add(trade.coming, number)
        number = search.nodes[number].next
    return try_trade(search, EQUAL_VALUE, 1 / search.traits.hop)


@entry
def join_calls(search: Search) -> None:
    """An address is called at once, unless calling twice is cheaper."""
    problem, by_place = search.problem, search.near.by_place
    for position in range(problem.jobs):
        job = by_place[position]
        for later in range(position + 1, min(position + 1 + CALLS_COMPARED, problem.jobs)):
            other = by_place[later]
            if problem.tasks[other].place != problem.tasks[job].place:
                break
            if _starts_call(search, job) and _starts_call(search, other) and not _join_call(search, other, job):
                _join_call(search, job, other)


@inline
def _metres(search: Search, route: int, origin: int, target: int) -> int:
    return hop(search.problem, search.summaries[route], origin, target).metres


@kernel
def _reverse(search: Search, route: int, first: int, last: int) -> bool:
    """2-opt."""
    before, start, end = search.nodes[search.nodes[first].previous], search.nodes[first], search.nodes[last]
    added = _metres(search, route, before.place, end.place) + _metres(search, route, start.place, end.next_place)
    if first == last or added >= before.metres + end.metres:
        return False
    trade, number = begin_trade(search, route, route, NONE), last
    while number != start.previous:
        add(trade.leaving, number)
        add(trade.coming, number)
        number = search.nodes[number].previous
    return try_trade(search, -EQUAL_VALUE, 1 / search.traits.hop)


@kernel
def _shift(search: Search, route: int, first: int, last: int) -> bool:
    """Or-opt: tries the stops from `first` to `last` in each other gap."""
    before, start, end = search.nodes[search.nodes[first].previous], search.nodes[first], search.nodes[last]
    saved, gap = before.metres + end.metres - _metres(search, route, before.place, end.next_place), end.next
    while gap != start.previous:
        node = search.nodes[gap]
        added = _metres(search, route, node.place, start.place) + _metres(search, route, end.place, node.next_place)
        if added - node.metres < saved:
            trade, number = begin_trade(search, route, route, gap), first
            while number != end.next:
                add(trade.leaving, number)
                add(trade.coming, number)
                number = search.nodes[number].next
            if try_trade(search, -EQUAL_VALUE, 1 / search.traits.hop):
                return True
        gap = node.next
    return False


@kernel
def _shorten_from(search: Search, route: int, first: int) -> bool:
    last, length = first, 1
    while is_job(search.problem, last):
        if _reverse(search, route, first, last) or (length <= LONGEST_TRADE and _shift(search, route, first, last)):
            return True
        last, length = search.nodes[last].next, length + 1
    if search.nodes[last].kind != DEPOT:
        return False
    add(begin_trade(search, route, route, NONE).leaving, last)
    return try_trade(search, -EQUAL_VALUE, 1 / search.traits.hop)


@entry
def straighten_routes(search: Search) -> None:
    """A short shift looks better balanced for any detour or needless reload, so none may stay."""
    for _ in range(TIDYING_PASSES):
        changed = False
        for job in range(search.problem.jobs):
            route = search.ledger.route_of[job]
            changed |= _is_sound(search, route) and _shorten_from(search, route, job)
        if not changed:
            return


@inline
def _preference(search: Search, route: Route, shift: int) -> float:
    """What PlanProfile and LoadPriority would hold against the route on that shift."""
    own = search.problem.shifts[shift]
    rank = search.problem.vehicles[own.vehicle].load_rank
    return search.aim.lateness * own.day * route.jobs + search.aim.load_rank * rank * route.seconds


@kernel
def _change_shift(search: Search, number: int, shift: int, allowance: float) -> bool:
    """Moves the route there, or swaps it with the one that is there, if that adds less than the allowance."""
    route, other = search.routes[number], search.routes[shift]
    if search.ledger.duties[shift].route not in (NONE, shift) or other.blame > 0:
        return False
    before = route.value + other.value
    if other.days:
        holds = swap_shifts(search, number, shift, 0.0)
    else:
        draft = draft_of(search, number)
        holds = move_to_shift(search, draft, shift) and try_draft(search, draft)
    return conclude(search, holds and route.value + other.value < before + allowance)


@kernel
def _prefer_shift(search: Search, number: int, shift: int) -> bool:
    route, other = search.routes[number], search.routes[shift]
    gain = _preference(search, route, number) - _preference(search, route, shift)
    gain += _preference(search, other, shift) - _preference(search, other, number)
    return gain > 0 and _change_shift(search, number, shift, 0.0)


@entry
def prefer_shifts(search: Search) -> None:
    """Tie-breaks are far too slight for an annealing to settle."""
    shifts = len(search.routes)
    for _ in range(TIDYING_PASSES):
        changed = False
        for number in range(shifts):
            offset = below(search, shifts)
            for step in range(min(shifts, SHIFTS_COMPARED)):
                if search.routes[number].days and search.routes[number].blame == 0:
                    changed |= _prefer_shift(search, number, (offset + step) % shifts)
        if not changed:
            return


@kernel
def _jobs_as_seeded(search: Search, number: int, shift: int) -> int:
    """How many of the route's jobs would be where the seed has them, if it started on that shift."""
    node, count = search.nodes[search.nodes[head_of(search, number)].next], 0
    while node.kind != HEAD:
        count += is_job_kind(node.kind) and search.problem.terms[node.task].seed_shift == shift + node.shift - number
        node = search.nodes[node.next]
    return count


@entry
def keep_seed_vehicles(search: Search) -> None:
    """Vehicles that are alike trade routes freely while a plan is hot. This hands them back."""
    problem = search.problem
    for _ in range(TIDYING_PASSES):
        changed = False
        for job in range(problem.jobs):
            number, seeded = search.ledger.route_of[job], problem.terms[job].seed_shift
            if not _is_sound(search, number) or seeded < 0 or problem.shifts[number].locked:
                continue
            shift = seeded - (search.nodes[job].shift - number)
            if shift == number or problem.shifts[seeded].day < seeded - shift or problem.shifts[shift].compromised:
                continue
            gain = _jobs_as_seeded(search, number, shift) - _jobs_as_seeded(search, number, number)
            gain += _jobs_as_seeded(search, shift, number) - _jobs_as_seeded(search, shift, shift)
            changed |= gain > 0 and _change_shift(search, number, shift, ROUNDING * (1 + abs(search.value)))
        if not changed:
            return
