"""Puts some routes of one plan into another, after Nagata and Kobayashi's selective route exchange (2010)."""

from __future__ import annotations

from milkrun.jit import entry, kernel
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
        if job < search.problem.jobs and is_movable(search, job):
            take_out(search, job)
        elif job < search.problem.jobs and (search.ledger.route_of[job] != NONE):
            return False
        elif job < search.problem.jobs:
            add(search.moved, job)
    for saved in range(search.journal.route_count):
        before = search.journal.routes[saved]
        if 2 * search.routes[before.shift].jobs < before.jobs:
            take_out_all(search, before.shift)
    return repair_all(search)


@entry
def exchange_routes(search: Search, donated: Snapshot) -> None:
    """The jobs that this displaces are left unplanned."""
    holds, stop, duty = _make_way(search, donated), 0, 0
    for position in range(donated.route_count if holds else 0):
        draft = saved_draft(search, donated, position, stop, duty)
        if find_room(search, draft):
            try_draft(search, draft)
        stop, duty = stop + donated.lengths[position], duty + donated.routes[position].days
    if holds and drop_incomplete_bundles(search) and (not search.interdependent or propagate(search)):
        commit(search)
    else:
        roll_back(search)
