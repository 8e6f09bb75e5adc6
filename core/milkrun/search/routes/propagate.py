"""Keeps routes in step with those they depend on: `Before`, and what yesterday left in a compartment."""

from __future__ import annotations

from milkrun.jit import entry, kernel
from milkrun.problem.numbering import is_job
from milkrun.problem.tables import BEFORE, NONE
from milkrun.rules import faults
from milkrun.rules.draft import KEEP
from milkrun.rules.walk import walk
from milkrun.search.params import MOST_PROPAGATIONS, PENALISED_WALKS
from milkrun.search.routes.edit import SLIGHT_BLAME, crams_too_far, draft_of, install, try_draft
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
    if not problem.vehicles[shift.vehicle].stays_dirty:
        return
    for later in range(number + 1, number + problem.days - shift.day):
        if search.ledger.duties[later].route == later:
            add(search.scratch.stale, later)


@kernel
def _retime(search: Search, number: int) -> bool:
    draft, moved = draft_of(search, number), False
    draft.timing, search.kept.count = KEEP, draft.count
    for index in range(draft.count):
        search.kept.placements[index].end = draft.placements[index].end
    if not try_draft(search, draft):
        return False
    for index in range(draft.count):
        is_tied = search.problem.tasks[draft.stops[index].task].ties > 0
        moved |= is_tied and search.kept.placements[index].end != draft.placements[index].end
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
