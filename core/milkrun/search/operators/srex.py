"""Puts some routes of one plan into another, after Nagata and Kobayashi's SREX (2010)."""

from __future__ import annotations

from milkrun.jit import entry, kernel
from milkrun.problem.numbering import is_job
from milkrun.problem.tables import NONE
from milkrun.search.operators.recreate import drop_incomplete_bundles
from milkrun.search.operators.string_removal import is_movable
from milkrun.search.operators.subproblem import find_room
from milkrun.search.routes.edit import repair_all, take_out, take_out_all, try_draft
from milkrun.search.routes.propagate import propagate
from milkrun.search.routes.snapshots import saved_draft
from milkrun.search.state.index_set import add
from milkrun.search.state.journal import commit, roll_back
from milkrun.search.state.structs import Search, Snapshot


@kernel
def _make_way(search: Search, donated: Snapshot) -> bool:
    """Takes out the donated jobs, and the rest of each route that has thereby lost most of its own."""
    for stop in range(donated.stop_count):
        job = donated.tasks[stop]
        if is_job(search.problem, job) and is_movable(search, job):
            take_out(search, job)
        elif is_job(search.problem, job) and (search.ledger.route_of[job] != NONE):
            return False
        elif is_job(search.problem, job):
            add(search.moved, job)
    for saved in range(search.journal.route_count):
        before = search.journal.routes[saved]
        if 2 * search.routes[before.shift].jobs < before.jobs:
            take_out_all(search, before.shift)
    return repair_all(search)


@entry
def exchange_routes(search: Search, donated: Snapshot) -> None:
    """The jobs that this displaces are left unplanned."""
    if not _make_way(search, donated):
        return roll_back(search)
    stop = duty = 0
    for position in range(donated.route_count):
        draft = saved_draft(search, donated, position, stop, duty)
        if find_room(search, draft):
            try_draft(search, draft)
        stop, duty = stop + donated.lengths[position], duty + donated.routes[position].days
    if drop_incomplete_bundles(search) and (not search.traits.ties_routes or propagate(search)):
        return commit(search)
    return roll_back(search)
