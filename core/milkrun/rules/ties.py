"""Rules between jobs: SameVehicle, DeliverTogether, Before and SequenceOrder."""

from __future__ import annotations

from milkrun.jit import entry, inline, kernel
from milkrun.problem.tables import BEFORE, DAY, NEVER, NONE, SEQUENCE, TOGETHER, Tie
from milkrun.rules import faults
from milkrun.rules.draft import Draft, is_elsewhere
from milkrun.rules.stops import position_of
from milkrun.rules.verdicts import breach


@inline
def _other_route(draft: Draft, job: int) -> int:
    route = draft.ledger.route_of[job]
    return route if is_elsewhere(draft, route) and position_of(draft, job) == NONE else NONE


@kernel
def _share_the_route(draft: Draft, tie: Tie) -> bool:
    first, last, here = NEVER, NONE, 0
    for member in range(tie.first_member, tie.first_member + tie.members):
        job = draft.problem.tie_members[member]
        if _other_route(draft, job) != NONE:
            return False
        position = position_of(draft, job)
        if position != NONE:
            first, last, here = min(first, position), max(last, position), here + 1
    if draft.stops[first].tour != draft.stops[last].tour:
        return False
    return tie.kind != TOGETHER or here == last - first + 1


@kernel
def _in_sequence(draft: Draft, tie: Tie) -> bool:
    """One vehicle, in order; jobs with the same SequenceOrder may come either way."""
    problem, own = draft.problem, draft.route.shift
    order, latest, latest_of_earlier_orders = 0, NONE, NONE
    for member in range(tie.first_member, tie.first_member + tie.members):
        job = problem.tie_members[member]
        route, position = _other_route(draft, job), position_of(draft, job)
        if route == NONE and position == NONE:
            continue
        if route != NONE and problem.shifts[route].vehicle != problem.shifts[own].vehicle:
            return False
        moment = own * NEVER + position if route == NONE else route * NEVER
        if problem.tasks[job].sequence_order > order:
            order, latest_of_earlier_orders = problem.tasks[job].sequence_order, latest
        if moment < latest_of_earlier_orders:
            return False
        latest = max(latest, moment)
    return True


@kernel
def _cannot_wait_for(draft: Draft, day: int, route: int, release: int) -> bool:
    """The other route is on a later day, or cannot start until this vehicle is back."""
    shifts = draft.problem.shifts
    later = shifts[draft.route.shift].later
    while later not in (NONE, route) and shifts[later].day == day:
        later = shifts[later].later
    return later == route or (shifts[route].day > day and release > (day + 1) * DAY)


@kernel
def _bind_times(draft: Draft, tie: Tie) -> bool:
    """Members on other routes bound the times of those on this one."""
    members, placements = draft.problem.tie_members, draft.ledger.placements
    release, deadline, previous, ordered, awaited = -NEVER, NEVER, NONE, True, NONE
    for member in range(tie.first_member, tie.first_member + tie.members):
        position = position_of(draft, members[member])
        if position != NONE:
            stop = draft.stops[position]
            in_vain = awaited != NONE and _cannot_wait_for(draft, stop.day, awaited, release)
            stop.release = max(stop.release, -NEVER if in_vain else release, draft.ledger.held_until[members[member]])
            ordered, previous = ordered and position > previous and not in_vain, position
        elif _other_route(draft, members[member]) != NONE and placements[members[member]].end > release:
            release, awaited = placements[members[member]].end, _other_route(draft, members[member])
    for member in range(tie.first_member + tie.members - 1, tie.first_member - 1, -1):
        position = position_of(draft, members[member])
        if position != NONE:
            draft.stops[position].deadline = min(draft.stops[position].deadline, deadline)
        elif _other_route(draft, members[member]) != NONE:
            deadline = min(deadline, placements[members[member]].begin)
    return ordered


@entry
def check_ties(draft: Draft) -> None:
    problem = draft.problem
    for index in range(draft.count):
        task = problem.tasks[draft.stops[index].task]
        for entry_number in range(task.first_tie, task.first_tie + task.ties):
            number = problem.job_ties[entry_number]
            if draft.tie_seen[number] == draft.walks:
                continue
            draft.tie_seen[number] = draft.walks
            tie = problem.ties[number]
            if tie.kind == BEFORE:
                holds = _bind_times(draft, tie)
            else:
                holds = _in_sequence(draft, tie) if tie.kind == SEQUENCE else _share_the_route(draft, tie)
            if not holds:
                breach(draft, faults.TIE, index)
