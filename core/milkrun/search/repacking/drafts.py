"""Drafts the repacked trips. Each parcel that comes takes the gap where it adds the least distance and lateness."""

from __future__ import annotations

from milkrun.jit import entry, inline, kernel
from milkrun.problem.numbering import is_job
from milkrun.problem.tables import NEVER, Problem, Task
from milkrun.rules.draft import Draft
from milkrun.rules.order import delivered_together
from milkrun.rules.stops import add_stop, insert_stop
from milkrun.search.repacking.structs import TIME, Repacking
from milkrun.search.repacking.trips import company_of
from milkrun.search.routes.edit import redraft
from milkrun.search.routes.segments import hop, least_work
from milkrun.search.state.index_set import add, contains, empty
from milkrun.search.state.structs import HEAD, UNBOUNDED, Search, head_of


@inline
def _begin_by(problem: Problem, task: Task, arrival: int) -> tuple[int, int]:
    """When the work begins, and how late it is then. Lateness is not passed on to later stops."""
    missed = -NEVER
    for number in range(task.first_window, task.first_window + task.windows):
        window = problem.windows[number]
        if arrival <= window.closes:
            is_nearer = window.opens - arrival <= arrival - missed
            return (max(arrival, window.opens), 0) if is_nearer else (missed, arrival - missed)
        missed = window.closes
    return missed, arrival - missed


@kernel
def _misfit(search: Search, packing: Repacking, side: int, draft: Draft, position: int, job: int) -> float:
    """Of the trip, in strain, with the job put before that position."""
    problem, summary, start = search.problem, search.summaries[packing.routes[side]], search.nodes[packing.trips[side]]
    place, now, metres, late = start.place, start.head_earliest + start.head_length, 0, 0
    for index in range(packing.first_stop, packing.end_stop + 1):
        task = problem.tasks[job if index == position else draft.stops[index - (index > position)].task]
        leg = hop(problem, summary, place, task.place)
        place, metres, now = task.place, metres + leg.metres, now + leg.seconds
        if search.traits.timed:
            now, missed_by = _begin_by(problem, task, now)
            now, late = now + least_work(summary, task), late + missed_by
    end = problem.vehicles[summary.vehicle].end
    if packing.end_stop < draft.count:
        end = problem.tasks[draft.stops[packing.end_stop].task].place
    metres += hop(problem, summary, place, end).metres
    packing.work += packing.end_stop - packing.first_stop
    return packing.weight * summary.per_metre * metres + packing.rates[TIME] * late


@inline
def _parts_company(problem: Problem, draft: Draft, position: int) -> bool:
    before, after = draft.stops[position - 1].task, draft.stops[position].task
    return is_job(problem, before) and is_job(problem, after) and delivered_together(problem, before, after)


@kernel
def _best_position(search: Search, packing: Repacking, side: int, draft: Draft, job: int) -> int:
    best, least = packing.end_stop, UNBOUNDED
    for position in range(packing.first_stop, packing.end_stop + 1):
        if packing.first_stop < position < packing.end_stop and _parts_company(search.problem, draft, position):
            continue
        if position < packing.end_stop and search.problem.tasks[draft.stops[position].task].first_drop:
            continue
        misfit = _misfit(search, packing, side, draft, position, job)
        if misfit < least:
            best, least = position, misfit
    return best


@kernel
def _draft_what_stays(search: Search, packing: Repacking, side: int) -> Draft:
    leaving, route, trip = search.scratch.trade.coming, packing.routes[side], packing.trips[side]
    empty(leaving)
    for number in range(packing.parcel_count):
        if packing.parcels[number].moves and packing.parcels[number].side == side:
            members = company_of(search, packing.parcels[number].job)
            for position in range(members.count):
                add(leaving, members.items[position])
    draft, number = redraft(search, route), search.nodes[head_of(search, route)].next
    packing.first_stop = packing.end_stop = 0
    while search.nodes[number].kind != HEAD:
        if not contains(leaving, number):
            add_stop(draft, search.nodes[number].task)
        if number == trip:
            packing.first_stop = packing.end_stop = draft.count
        elif search.nodes[number].trip == trip and is_job(search.problem, number):
            packing.end_stop = draft.count
        number = search.nodes[number].next
    return draft


@entry
def repacked_draft(search: Search, packing: Repacking, side: int) -> Draft:
    draft = _draft_what_stays(search, packing, side)
    for number in range(packing.parcel_count):
        parcel = packing.parcels[number]
        if parcel.moves and parcel.side != side:
            position, members = _best_position(search, packing, side, draft, parcel.job), company_of(search, parcel.job)
            for member in range(members.count):
                insert_stop(draft, position + member, members.items[member])
            packing.end_stop += members.count
    return draft
