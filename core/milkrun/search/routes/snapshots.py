"""Copying whole plans, and single routes, into and out of a search."""

from __future__ import annotations

from milkrun.jit import copy_struct, entry, kernel
from milkrun.problem.numbering import is_job
from milkrun.problem.tables import NONE
from milkrun.rules import faults
from milkrun.rules.draft import KEEP, POLISH, Draft
from milkrun.rules.ledger import enter_duty, enter_job, leave_duties, leave_job
from milkrun.rules.stops import add_stop
from milkrun.rules.value import appraise
from milkrun.rules.walk import walk
from milkrun.search.routes.edit import SLIGHT_BLAME, begin_draft, draft_of, install, try_draft
from milkrun.search.routes.propagate import propagate
from milkrun.search.state.index_set import add, empty
from milkrun.search.state.journal import clear, commit, outsourcing_change, roll_back
from milkrun.search.state.structs import Search, Snapshot, head_of


@entry
def save(search: Search, snapshot: Snapshot) -> None:
    """Leaves out the routes that are another thread's."""
    position, duties, stops = 0, 0, 0
    for used in range(search.used.count):
        number, first = search.used.items[used], stops
        if search.summaries[number].frozen:
            continue
        copy_struct(snapshot.routes[position], search.routes[number])
        for shift in range(number, number + search.routes[number].days):
            copy_struct(snapshot.duties[duties], search.ledger.duties[shift])
            duties += 1
        head = head_of(search, number)
        node = search.nodes[head].next
        while node != head:
            snapshot.tasks[stops] = search.nodes[node].task
            if search.problem.tracked and is_job(search.problem, node):
                copy_struct(snapshot.placements[stops], search.ledger.placements[node])
            stops, node = stops + 1, search.nodes[node].next
        snapshot.lengths[position] = stops - first
        position += 1
    snapshot.route_count, snapshot.duty_count, snapshot.stop_count = position, duties, stops


@kernel
def saved_draft(search: Search, snapshot: Snapshot, position: int, first_stop: int, first_duty: int) -> Draft:
    route = snapshot.routes[position]
    draft = begin_draft(search, route.shift, route.team, route.person)
    draft.timing, draft.tolerance = KEEP, route.blame + SLIGHT_BLAME
    for stop in range(first_stop, first_stop + snapshot.lengths[position]):
        add_stop(draft, snapshot.tasks[stop])
        if search.problem.tracked:
            copy_struct(draft.placements[draft.count - 1], snapshot.placements[stop])
    for day in range(route.days):
        copy_struct(draft.duties[day], snapshot.duties[first_duty + day])
    return draft


@entry
def recount(search: Search) -> None:
    """Frees the whole plan for this search, and counts its totals afresh."""
    commit(search)
    empty(search.unplanned)
    empty(search.outsourced)
    search.outsourcing = 0.0
    empty(search.movable)
    for job in range(search.problem.jobs):
        task = search.problem.tasks[job]
        if not task.locked and not task.hopeless:
            add(search.movable, job)
            if search.ledger.route_of[job] == NONE:
                search.outsourcing += outsourcing_change(search, job)
                add(search.outsourced if search.stakes[job].optional else search.unplanned, job)
    for number in range(len(search.routes)):
        search.summaries[number].frozen = False
    search.value = search.blame = 0.0
    for position in range(search.used.count):
        search.value += search.routes[search.used.items[position]].value
        search.blame += search.routes[search.used.items[position]].blame
    commit(search)


@entry
def revalue(search: Search) -> None:
    """After a change to the part of the aim that only steers."""
    search.value = 0.0
    for position in range(search.used.count):
        route = search.routes[search.used.items[position]]
        appraise(search.problem, search.aim, route)
        search.value += route.value
    commit(search)


@kernel
def _announce(search: Search, snapshot: Snapshot) -> None:
    """Enters every route in the ledger, so that each is walked against all the others."""
    stop = duty = 0
    for position in range(snapshot.route_count):
        route = snapshot.routes[position]
        for day in range(route.days):
            enter_duty(search.problem, search.ledger, route, day, snapshot.duties[duty + day])
        for index in range(stop, stop + snapshot.lengths[position]):
            if is_job(search.problem, snapshot.tasks[index]):
                enter_job(search.problem, search.ledger, route.shift, snapshot.tasks[index], snapshot.placements[index])
        stop, duty = stop + snapshot.lengths[position], duty + route.days


@kernel
def _withdraw(search: Search, snapshot: Snapshot, position: int, first_stop: int) -> None:
    leave_duties(search.problem, search.ledger, snapshot.routes[position])
    for stop in range(first_stop, first_stop + snapshot.lengths[position]):
        if is_job(search.problem, snapshot.tasks[stop]):
            leave_job(search.problem, search.ledger, snapshot.tasks[stop])


@entry
def add_saved(search: Search, snapshot: Snapshot) -> None:
    """Its shifts must be free. Every route is walked again, so its value is that of the present aim."""
    _announce(search, snapshot)
    stop = duty = 0
    for position in range(snapshot.route_count):
        _withdraw(search, snapshot, position, stop)
        draft = saved_draft(search, snapshot, position, stop, duty)
        if not try_draft(search, draft) and draft.tolerance < faults.ANY_PENALTY:
            draft.tolerance = faults.ANY_PENALTY
            try_draft(search, draft)
        commit(search)
        stop, duty = stop + snapshot.lengths[position], duty + snapshot.routes[position].days


@entry
def restore(search: Search, snapshot: Snapshot) -> None:
    while search.used.count:
        clear(search, search.used.items[0])
    add_saved(search, snapshot)
    recount(search)


@entry
def polish_route(search: Search, number: int) -> bool:
    """Gives the route its best start times. True if that changed any time that another route could depend on."""
    draft, changed = draft_of(search, number), False
    draft.timing = POLISH
    if not walk(draft):
        return False
    for day in range(draft.route.days):
        old, new = search.ledger.duties[number + day], draft.duties[day]
        changed |= old.start != new.start or old.end != new.end
    install(search, draft)
    if search.traits.ties_routes and not propagate(search):
        roll_back(search)
        return False
    return changed


@entry
def record_route(search: Search, number: int) -> None:
    """Leaves the route's timeline and violations in the search's draft."""
    draft = draft_of(search, number)
    draft.timing, draft.recording = KEEP, True
    if not walk(draft):
        draft = draft_of(search, number)
        draft.timing, draft.tolerance = KEEP, faults.ANY_PENALTY
        walk(draft)
    draft.recording = False
