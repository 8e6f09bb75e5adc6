"""Sketching: an iteration is first tried on the bounds alone, and its routes are walked only if it looks good.

Most iterations are rejected, so most walks are saved. A sketched route keeps what the walk last added to its bounds
(breaks, slow traffic, overtime) as a constant. No sketch outlives its iteration.
"""

from __future__ import annotations

from milkrun.jit import inline, kernel
from milkrun.problem.tables import NIGHT
from milkrun.rules.draft import Draft
from milkrun.rules.value import eased_off
from milkrun.search.routes.bounds import bound_route
from milkrun.search.routes.segments import hop
from milkrun.search.routes.tour_bounds import least_days
from milkrun.search.state.structs import Search, Summary, head_of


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


@kernel
def sketch(search: Search, number: int) -> None:
    """Renews a route's bounds after its jobs have changed, and moves its value by as much as they have moved."""
    route, summary = search.routes[number], search.summaries[number]
    metres, seconds, driving, prices = summary.metres, summary.seconds, summary.driving, summary.prices
    if route.days > 1:
        _move_nights(search, number)
    summary.sketched, days = True, least_days(summary, 0, 0) if summary.roams else 0
    bound_route(search, number)
    change = (summary.metres - metres) * summary.per_metre + (summary.seconds - seconds) * summary.per_second
    change += (summary.driving - driving) * summary.per_driving_second + (summary.prices - prices) * search.aim.cost
    if summary.roams:  # it is taken to lose the days that its work no longer fills, and to gain those that it must
        needed = least_days(summary, 0, 0)
        added = needed - days if needed < days else max(needed - summary.days, 0)
        change, summary.days = change + added * summary.per_day, summary.days + added
    guidance = -eased_off(search.problem, search.aim, route, route.jobs)
    change, route.guidance = change + guidance - route.guidance, guidance
    route.metres += summary.metres - metres
    route.value += change
    search.value += change


@kernel
def has_changed(search: Search) -> bool:
    """Routes that are as long as they were have nearly always got each job back in its place."""
    for saved in range(search.journal.route_count):
        old = search.journal.routes[saved]
        new = search.routes[old.shift]
        if (old.metres, old.jobs, old.team) != (new.metres, new.jobs, new.team):
            return True
    return False
