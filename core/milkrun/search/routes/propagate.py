"""Keeps routes in step with those they depend on: `Before`, and what an earlier shift left in the vehicle."""

from __future__ import annotations

from milkrun.jit import entry, kernel
from milkrun.problem.numbering import is_job
from milkrun.problem.tables import BEFORE, NONE
from milkrun.rules import faults
from milkrun.rules.draft import KEEP
from milkrun.rules.walk import walk
from milkrun.search.params import MOST_PROPAGATIONS, PENALISED_WALKS
from milkrun.search.routes.edit import SLIGHT_BLAME, crams_too_far, draft_of, install
from milkrun.search.state.index_set import add, contains, empty
from milkrun.search.state.rng import below
from milkrun.search.state.structs import Search, head_of

SHARED_FAULTS = (
    faults.STOCK | faults.START_TIME | faults.VEHICLE_TIME | faults.DAILY_REST | faults.WEEKLY_HOURS | faults.TIE
)


@kernel
def _list_followers(search: Search, job: int) -> None:
    problem, task = search.problem, search.problem.tasks[job]
    for number in range(task.first_tie, task.first_tie + task.ties):
        tie, follows = problem.ties[problem.job_ties[number]], False
        if tie.kind != BEFORE:
            continue
        for member in range(tie.first_member, tie.first_member + tie.members):
            route = search.ledger.route_of[problem.tie_members[member]]
            if follows and route not in (NONE, search.ledger.route_of[job]):
                add(search.scratch.stale, route)
            follows |= problem.tie_members[member] == job


@kernel
def _list_dependants(search: Search, number: int) -> None:
    problem, head = search.problem, head_of(search, number)
    node = search.nodes[head].next
    while node != head:
        if is_job(problem, node):
            _list_followers(search, node)
        node = search.nodes[node].next
    shift = problem.shifts[number]
    vehicle, later = problem.vehicles[shift.vehicle], shift.later
    if not (vehicle.stays_dirty or (vehicle.linked and vehicle.recharge_time >= 0)):
        return
    last_day = problem.days if vehicle.stays_dirty and not vehicle.cleans_daily else shift.day
    while later != NONE and problem.shifts[later].day <= last_day:
        if search.ledger.duties[later].route == later:
            add(search.scratch.stale, later)
        later = problem.shifts[later].later


@kernel
def _retime(search: Search, number: int) -> bool:
    problem, ledger, draft = search.problem, search.ledger, draft_of(search, number)
    draft.timing = KEEP
    if not walk(draft):
        return False
    moved = draft.vehicle.linked and ledger.duties[number].after_charge != draft.duties[0].after_charge
    for index in range(draft.count):
        job = draft.stops[index].task
        if problem.tracked and is_job(problem, job):
            old, new = ledger.placements[job], draft.placements[index]
            moved |= problem.tasks[job].ties > 0 and old.end != new.end
            moved |= draft.vehicle.stays_dirty and old.leaves_residue != new.leaves_residue
    install(search, draft)
    if moved:
        _list_dependants(search, number)
    return True


@kernel
def _had_to_take_a_job(search: Search, number: int) -> bool:
    """A job that must be planned has come to the route for want of another."""
    for position in range(search.moved.count):
        job = search.moved.items[position]
        is_new = search.ledger.route_of[job] == number and contains(search.unplanned, job)
        if is_new and search.problem.tasks[job].may_break_rules:
            return True
    return False


@entry
def propagate(search: Search) -> bool:
    """Walks again the routes that depend on those touched. False if one of them no longer holds."""
    stale, journal = search.scratch.stale, search.journal
    empty(stale)
    for saved in range(journal.route_count):
        route = search.routes[journal.routes[saved].shift]
        if crams_too_far(search, route.shift, route.metres, route.jobs) and not _had_to_take_a_job(search, route.shift):
            before = journal.routes[saved]
            if route.metres * before.jobs > before.metres * route.jobs or before.jobs == 0:
                return False
        _list_dependants(search, route.shift)
    for position in range(search.moved.count):
        _list_followers(search, search.moved.items[position])
    for _ in range(MOST_PROPAGATIONS + 4 * stale.count):
        if stale.count == 0:
            return True
        stale.count -= 1
        number = stale.items[stale.count]
        stale.position[number] = NONE
        if not _retime(search, number):
            return False
    return False


@entry
def ease_penalties(search: Search) -> None:
    """Walks again a few routes whose penalties may be due to the ones just changed."""
    position, walks = below(search, search.used.count), PENALISED_WALKS
    for _ in range(search.used.count):
        position = position + 1 if position + 1 < search.used.count else 0
        number = search.used.items[position]
        if search.routes[number].faults & SHARED_FAULTS and not search.summaries[number].frozen:
            draft = draft_of(search, number)
            if walk(draft) and draft.route.blame < search.routes[number].blame - SLIGHT_BLAME:
                install(search, draft)
            walks -= 1
            if walks == 0:
                return
