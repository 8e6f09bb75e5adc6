"""Links two near jobs by driving some stops backwards: 2-opt within a route, and its like between two.

A removal reverses only a short string, and a tail swap joins only routes that run the same way.
"""

from __future__ import annotations

from milkrun.jit import entry, inline, kernel
from milkrun.problem.tables import NONE
from milkrun.rules.draft import Draft
from milkrun.rules.stops import add_stop
from milkrun.search.operators.swap_tails import loads_fit, may_be_cut
from milkrun.search.params import CUTS_TRIED, PARTNERS_TRIED
from milkrun.search.routes.edit import redraft, try_draft
from milkrun.search.routes.segments import hop
from milkrun.search.state.journal import clear, touch
from milkrun.search.state.rng import uniform
from milkrun.search.state.structs import HEAD, Search, head_of


@inline
def _may_link(search: Search, job: int, other: int) -> bool:
    route, other_route = search.ledger.route_of[job], search.ledger.route_of[other]
    one, two = search.nodes[job], search.nodes[other]
    if route == other_route:
        return one.trip == two.trip and one.next != other and two.next != job
    if not may_be_cut(search, other_route):
        return False
    is_same_day = search.problem.shifts[route].day == search.problem.shifts[other_route].day
    return is_same_day and NONE not in (search.summaries[route].only_trip, search.summaries[other_route].only_trip)


@kernel
def _choose_link(search: Search, centre: int) -> tuple[int, int]:
    """The estimate takes the roads to be the same both ways."""
    problem, route_of = search.problem, search.ledger.route_of
    chosen, least = (NONE, NONE), search.settings.tail_allowance * uniform(search)
    for rank in range(min(CUTS_TRIED + search.moved.count, search.near.listed)):
        job = search.near.neighbours[centre, rank].job
        if not may_be_cut(search, route_of[job]):
            continue
        summary, one = search.summaries[route_of[job]], search.nodes[job]
        for other_rank in range(min(PARTNERS_TRIED, search.near.listed)):
            neighbour = search.near.neighbours[job, other_rank]
            other, two = neighbour.job, search.nodes[neighbour.job]
            if not _may_link(search, job, other):
                continue
            onward = hop(problem, summary, one.next_place, two.next_place).metres
            metres, route, other_route = (
                neighbour.metres + onward - one.metres - two.metres,
                route_of[job],
                route_of[other],
            )
            if metres < least and (route == other_route or loads_fit(search, route, job, other_route, other, True)):
                chosen, least = (job, other), float(metres)
    return chosen


@kernel
def _add_forwards(search: Search, draft: Draft, after: int, last: int) -> None:
    while after != last:
        after = search.nodes[after].next
        add_stop(draft, search.nodes[after].task)


@kernel
def _add_backwards(search: Search, draft: Draft, after: int, last: int) -> None:
    while last != after:
        add_stop(draft, search.nodes[last].task)
        last = search.nodes[last].previous


@kernel
def _comes_first(search: Search, job: int, other: int) -> bool:
    while job != other and search.nodes[job].kind != HEAD:
        job = search.nodes[job].next
    return job == other


@kernel
def _reverse_within(search: Search, route: int, job: int, other: int) -> bool:
    first, last = (job, other) if _comes_first(search, job, other) else (other, job)
    draft, head = redraft(search, route), head_of(search, route)
    _add_forwards(search, draft, head, first)
    _add_backwards(search, draft, first, last)
    _add_forwards(search, draft, last, search.nodes[head].previous)
    return try_draft(search, draft)


@kernel
def _join_heads(search: Search, route: int, job: int, other_route: int, other: int) -> bool:
    """One route gets both heads, and the other both tails."""
    head, other_head, other_trip = head_of(search, route), head_of(search, other_route), search.nodes[other].trip
    heads = redraft(search, route)
    _add_forwards(search, heads, head, job)
    _add_backwards(search, heads, other_trip, other)
    search.draft, search.kept = search.kept, heads
    tails = redraft(search, other_route)
    _add_forwards(search, tails, other_head, other_trip)
    _add_backwards(search, tails, job, search.nodes[head].previous)
    _add_forwards(search, tails, other, search.nodes[other_head].previous)
    for draft in (heads, tails):
        touch(search, draft.replaces)
        clear(search, draft.replaces)
        draft.replaces = NONE
    return try_draft(search, heads) and try_draft(search, tails)


@entry
def reverse_stops(search: Search, centre: int) -> bool:
    """False means that the plan must be rolled back."""
    job, other = _choose_link(search, centre)
    if job == NONE:
        return True
    route, other_route = search.ledger.route_of[job], search.ledger.route_of[other]
    if route == other_route:
        return _reverse_within(search, route, job, other)
    return _join_heads(search, route, job, other_route, other)
