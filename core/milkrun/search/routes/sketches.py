"""Sketching: an iteration is first tried on the bounds alone, and its routes are walked only if it looks good.

Most iterations are rejected, so most walks are saved. A sketched route keeps what the walk last added to its bounds
(breaks, slow traffic, overtime) as a constant. No sketch outlives its iteration.
"""

from __future__ import annotations

from typing import NamedTuple

from milkrun.jit import entry, inline, kernel
from milkrun.problem.tables import DEPOT, NIGHT
from milkrun.rules.draft import Draft
from milkrun.rules.value import eased_off
from milkrun.search.routes.bounds import bound_route
from milkrun.search.routes.segments import hop
from milkrun.search.routes.tour_bounds import least_days
from milkrun.search.state.structs import HEAD, Search, Summary, head_of


class Growth(NamedTuple):
    """What a change adds to a route's bounds."""

    metres: int
    driving: int
    seconds: int


@inline
def may_sketch(search: Search, summary: Summary) -> bool:
    return search.mode.sketching & summary.sketchable & (not summary.plain)


@kernel
def pad_with_delays(search: Search, draft: Draft) -> None:
    """Adds to each stop's work the breaks and slow traffic that the walk met between it and the next."""
    summary, node = search.summaries[draft.route.shift], search.nodes[head_of(search, draft.route.shift)]
    for index in range(draft.count):
        node, duty = search.nodes[node.next], draft.duties[draft.stops[index].day - draft.stops[0].day]
        if node.kind == NIGHT:
            continue
        place, arrival = duty.destination, duty.end - draft.team.debriefing
        if index + 1 < duty.last:
            following = draft.stops[index + 1]
            place, arrival = following.place, draft.placements[index + 1].begin - following.waited
        departure = arrival - hop(search.problem, summary, node.place, place).seconds
        node.work += max(departure - draft.placements[index].begin - node.work, 0)


@inline
def _move_nights(search: Search, route: int) -> None:
    """An overnight is spent where the day's last stop is."""
    head = head_of(search, route)
    number = search.nodes[head].next
    while number != head:
        node = search.nodes[number]
        if node.kind == NIGHT and not search.problem.tasks[node.task].at_base:
            node.place = search.nodes[node.previous].place
        number = node.next


@inline
def _move_value(search: Search, number: int, growth: Growth, other: float) -> None:
    route, summary, aim = search.routes[number], search.summaries[number], search.aim
    guidance = -eased_off(search.problem, aim, route, route.jobs)
    change = growth.metres * summary.per_metre + growth.seconds * summary.per_second
    change += growth.driving * summary.per_driving_second + other
    change += guidance - route.guidance
    route.guidance = guidance
    route.metres += growth.metres
    route.value += change
    search.value += change


@entry
def sketch(search: Search, number: int) -> None:
    """Renews a route's bounds after its jobs have changed, and moves its value by as much as they have moved."""
    route, summary = search.routes[number], search.summaries[number]
    metres, driving, seconds, prices = summary.metres, summary.driving, summary.seconds, summary.prices
    if route.days > 1:
        _move_nights(search, number)
    summary.sketched, days = True, least_days(summary, 0, 0) if summary.roams else 0
    bound_route(search, number)
    other = (summary.prices - prices) * search.aim.cost
    if summary.roams:  # it is taken to lose the days that its work no longer fills, and to gain those that it must
        needed = least_days(summary, 0, 0)
        added = needed - days if needed < days else max(needed - summary.days, 0)
        other, summary.days = other + added * summary.per_day, summary.days + added
    growth = Growth(summary.metres - metres, summary.driving - driving, summary.seconds - seconds)
    _move_value(search, number, growth, other)


@inline
def may_splice(search: Search, number: int, after: int) -> bool:
    """The day ends at a last depot visit, so a job after that changes its end."""
    node = search.nodes[after]
    is_after_the_end = node.kind == DEPOT and search.nodes[node.next].kind == HEAD
    return search.traits.splices and search.routes[number].days == 1 and not is_after_the_end


@kernel
def grow_sketch(search: Search, number: int, growth: Growth, work: int) -> None:
    """As `sketch`, for a job that has been spliced in."""
    summary, duty = search.summaries[number], search.ledger.duties[number]
    summary.sketched = True
    summary.metres += growth.metres
    summary.driving += growth.driving
    summary.seconds += growth.seconds
    duty.spare_metres -= growth.metres
    duty.spare_driving -= growth.driving
    duty.spare_work -= growth.driving + work
    _move_value(search, number, growth, 0.0)


@kernel
def has_changed(search: Search) -> bool:
    """Routes that are as long as they were have nearly always got each job back in its place."""
    for saved in range(search.journal.route_count):
        old = search.journal.routes[saved]
        new = search.routes[old.shift]
        if (old.metres, old.jobs, old.team) != (new.metres, new.jobs, new.team):
            return True
    return False
