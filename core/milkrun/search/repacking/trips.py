"""What repacking and dealing both ask about a trip's jobs."""

from __future__ import annotations

from milkrun.jit import inline
from milkrun.problem.tables import NONE
from milkrun.search.insertion.fit import may_serve
from milkrun.search.insertion.tied import list_company
from milkrun.search.repacking.structs import Repacking
from milkrun.search.state.index_set import IndexSet, add, empty
from milkrun.search.state.structs import Search


@inline
def next_in_trip(search: Search, number: int) -> int:
    trip, following = search.nodes[number].trip, search.nodes[number].next
    return following if search.nodes[following].trip == trip != following else NONE


@inline
def company_of(search: Search, job: int) -> IndexSet:
    """With the job itself, in the route's order."""
    company, task = search.scratch.trade.leaving, search.problem.tasks[job]
    empty(company)
    add(company, job)
    if task.ties or task.partner != NONE:
        list_company(search, company, search.ledger.route_of[job])
    return company


@inline
def may_take(search: Search, packing: Repacking, side: int, job: int) -> bool:
    """The side's vehicle, drivers and day suit the job, which is free to move."""
    problem, task, route = search.problem, search.problem.tasks[job], packing.routes[side]
    summary, day = search.summaries[route], problem.shifts[search.nodes[packing.trips[side]].shift].day
    if task.locked or not problem.team_suits_job[task.driver_rule, search.routes[route].team]:
        return False
    return (summary.roams or task.day in (NONE, day)) and may_serve(search, summary.vehicle, summary.kind, job)
