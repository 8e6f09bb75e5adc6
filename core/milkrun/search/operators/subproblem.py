"""Lets several threads work on one plan: each takes some of its routes, and the results are grafted together."""

from __future__ import annotations

from milkrun.jit import Int32, Struct, Table, entry, kernel
from milkrun.problem.tables import NONE
from milkrun.rules.draft import Draft
from milkrun.search.insertion.candidates import free_person, free_shift
from milkrun.search.routes.edit import try_draft
from milkrun.search.routes.propagate import propagate
from milkrun.search.routes.snapshots import saved_draft
from milkrun.search.state.index_set import discard
from milkrun.search.state.journal import clear, commit, roll_back, touch
from milkrun.search.state.structs import Search, Snapshot


class Decomposition(Struct):
    route_owner: Table[Int32]  # by shift
    job_owner: Table[Int32]  # the region of each job, or NONE


@entry
def keep_to_region(search: Search, decomposition: Decomposition, owner: int) -> None:
    for position in range(search.used.count):
        route = search.used.items[position]
        search.summaries[route].frozen = decomposition.route_owner[route] != owner
    for job in range(search.problem.jobs):
        if decomposition.job_owner[job] != owner:
            discard(search.movable, job)
            discard(search.unplanned, job)
            discard(search.outsourced, job)


@kernel
def find_room(search: Search, draft: Draft) -> bool:
    """If the draft's shift or person has been taken, gives it another of the same sort."""
    route, problem = draft.route, search.problem
    if search.ledger.duties[route.shift].route != NONE:
        route.shift = free_shift(search, problem.shifts[route.shift].group)
        if route.shift == NONE:
            return False
    if route.person != NONE and search.ledger.shift_of[route.person, problem.shifts[route.shift].day] != NONE:
        route.person = free_person(search, route.shift, route.team)
    return True


@entry
def merge_region(search: Search, snapshot: Snapshot, decomposition: Decomposition, owner: int) -> bool:
    """Replaces the routes that the owner was given by those that it has made of them, if they still hold here."""
    for route in range(len(decomposition.route_owner)):
        if decomposition.route_owner[route] == owner:
            touch(search, route)
            clear(search, route)
    stop = duty = 0
    holds = True
    for position in range(snapshot.route_count):
        draft = saved_draft(search, snapshot, position, stop, duty)
        holds = holds and find_room(search, draft) and try_draft(search, draft)
        stop, duty = stop + snapshot.lengths[position], duty + snapshot.routes[position].days
    if holds and (not search.traits.ties_routes or propagate(search)):
        commit(search)
        for route in range(len(decomposition.route_owner)):
            decomposition.route_owner[route] = (
                NONE if decomposition.route_owner[route] == owner else decomposition.route_owner[route]
            )
        return True
    roll_back(search)
    return False
