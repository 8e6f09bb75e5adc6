"""In a mixed fleet, moves a full route to a larger vehicle as a job joins it, and an emptied one to a cheaper."""

from __future__ import annotations

from milkrun.jit import entry, inline, kernel
from milkrun.problem.tables import NONE
from milkrun.rules.value import metre_value, vehicle_value
from milkrun.search.insertion.candidates import add_candidate, free_shift
from milkrun.search.insertion.fit import call_at_job, may_serve, price, set_out
from milkrun.search.params import GROUPS_TRIED, ROUTES_RESIZED
from milkrun.search.routes.edit import draft_of, try_draft
from milkrun.search.routes.segments import hop, hop_to
from milkrun.search.state.rng import below
from milkrun.search.state.structs import HEAD, UNBOUNDED, Search


@inline
def _can_take_over(search: Search, route: int, shift: int, job: int) -> bool:
    """The vehicle has the same base and drivers, and room for the route's load and the job's."""
    problem, old, new = search.problem, search.problem.shifts[route], search.problem.shifts[shift]
    vehicle, trip = problem.vehicles[new.vehicle], search.summaries[route].only_trip
    if not new.possible or old.team != new.team or vehicle.start != problem.vehicles[old.vehicle].start:
        return False
    for quantity in range(problem.quantities):
        load = search.delivered[trip, quantity] + (0 if job == NONE else problem.amounts[job, quantity])
        if load > problem.room[vehicle.kind, quantity]:
            return False
    return job == NONE or may_serve(search, new.vehicle, vehicle.kind, job)


@kernel
def _best_group(search: Search, route: int, job: int) -> tuple[int, float]:
    """Of the free vehicles that could take the route over, the best, and what the change would add."""
    problem, metres, groups = search.problem, search.routes[route].metres, len(search.problem.groups)
    now = vehicle_value(search.problem, search.aim, route) + metres * search.summaries[route].per_metre
    best, least, group = NONE, UNBOUNDED, below(search, groups) if groups > GROUPS_TRIED else 0
    for _ in range(min(groups, GROUPS_TRIED)):
        group = group + 1 if group + 1 < groups else 0
        shift = problem.group_members[problem.groups[group].first_member]
        if search.free_shifts[group] and _can_take_over(search, route, shift, job):
            vehicle = problem.vehicles[problem.shifts[shift].vehicle]
            change = vehicle_value(search.problem, search.aim, shift) + metres * metre_value(search.aim, vehicle) - now
            if change < least:
                best, least = group, change
    return best, least


@kernel
def _cheapest_gap(search: Search, route: int, job: int) -> tuple[int, float]:
    """Whatever the room."""
    problem, summary, task = search.problem, search.summaries[route], search.problem.tasks[job]
    gap, best, least = summary.only_trip, NONE, UNBOUNDED
    while search.nodes[gap].kind != HEAD:
        node = search.nodes[gap]
        there = hop_to(problem, summary, node.place, task.place)
        onward = hop(problem, summary, task.place, node.next_place)
        if (there.metres + onward.metres - node.metres) * summary.per_metre < least:
            passage = call_at_job(problem, summary, set_out(node), there, job, route)
            value = price(search, route, summary, node, passage, onward)[0]
            if value < least:
                best, least = gap, value
        gap = node.next
    return best, least


@entry
def try_larger_vehicles(search: Search, job: int) -> None:
    for number in range(min(search.placing.nearby_count, ROUTES_RESIZED)):
        route = search.placing.nearby[number]
        summary = search.summaries[route]
        if summary.open_to_job or summary.only_trip == NONE or search.problem.shifts[route].locked:
            continue
        group, change = _best_group(search, route, job)
        if change < search.placing.cutoff:
            gap, value = _cheapest_gap(search, route, job)
            if change + value < search.placing.cutoff:
                add_candidate(search, route, change + value, job, gap, False).group = group


@entry
def downsize_touched(search: Search) -> None:
    for saved in range(search.journal.route_count):
        route = search.journal.routes[saved].shift
        if search.routes[route].days and search.summaries[route].only_trip != NONE:
            group, change = _best_group(search, route, NONE)
            if change < 0 and not search.problem.shifts[route].locked:
                draft = draft_of(search, route)
                draft.route.shift = free_shift(search, group)
                try_draft(search, draft)
