"""Drafts the repacked trips. Each parcel that comes takes the gap where it adds the least distance and lateness."""

from __future__ import annotations

from milkrun.jit import entry, inline, kernel
from milkrun.problem.numbering import is_job
from milkrun.problem.tables import NEVER, TOGETHER, Problem, Task
from milkrun.rules.draft import Draft
from milkrun.rules.stops import add_stop, insert_stop
from milkrun.search.repacking.parcels import members_of
from milkrun.search.repacking.structs import TIME, Repacking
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
def _misfit(
    search: Search,
    packing: Repacking,
    side: int,
    draft: Draft,
    span: tuple[int, int],
    position: int,
    job: int,
    weight: float,
) -> float:
    """Of the trip whose stops are in the span, with the job put before that position."""
    problem, summary, start = search.problem, search.summaries[packing.routes[side]], search.nodes[packing.trips[side]]
    place, now, metres, late = start.place, start.head_earliest + start.head_length, 0, 0
    for index in range(span[0], span[1] + 1):
        task = problem.tasks[job if index == position else draft.stops[index - (index > position)].task]
        leg = hop(problem, summary, place, task.place)
        place, metres, now = task.place, metres + leg.metres, now + leg.seconds
        if search.traits.timed:
            now, missed_by = _begin_by(problem, task, now)
            now, late = now + least_work(summary, task), late + missed_by
    end = (
        problem.vehicles[summary.vehicle].end
        if span[1] == draft.count
        else problem.tasks[draft.stops[span[1]].task].place
    )
    metres += hop(problem, summary, place, end).metres
    return weight * summary.per_metre * metres + packing.rates[TIME] * late


@inline
def _are_together(problem: Problem, one: int, other: int) -> bool:
    if not (is_job(problem, one) and is_job(problem, other) and problem.tasks[one].ties and problem.tasks[other].ties):
        return False
    tie = problem.job_ties[problem.tasks[one].first_tie]
    return tie == problem.job_ties[problem.tasks[other].first_tie] and problem.ties[tie].kind == TOGETHER


@kernel
def _best_position(
    search: Search, packing: Repacking, side: int, draft: Draft, span: tuple[int, int], job: int, weight: float
) -> int:
    best, least = span[1], UNBOUNDED
    for position in range(span[0], span[1] + 1):
        if span[0] < position < span[1] and _are_together(
            search.problem, draft.stops[position - 1].task, draft.stops[position].task
        ):
            continue
        misfit = _misfit(search, packing, side, draft, span, position, job, weight)
        if misfit < least:
            best, least = position, misfit
    return best


@kernel
def _draft_what_stays(search: Search, packing: Repacking, side: int) -> tuple[Draft, int, int]:
    """And the span of the trip's stops in it."""
    leaving, route, trip = search.scratch.trade.coming, packing.routes[side], packing.trips[side]
    empty(leaving)
    for number in range(packing.parcel_count):
        if packing.parcels[number].moves and packing.parcels[number].side == side:
            members = members_of(search, packing.parcels[number].job)
            for position in range(members.count):
                add(leaving, members.items[position])
    draft, number, first, end = redraft(search, route), search.nodes[head_of(search, route)].next, 0, 0
    while search.nodes[number].kind != HEAD:
        if not contains(leaving, number):
            add_stop(draft, search.nodes[number].task)
        first = draft.count if number == trip else first
        end = (
            draft.count
            if search.nodes[number].trip == trip and (number == trip or is_job(search.problem, number))
            else end
        )
        number = search.nodes[number].next
    return draft, first, end


@entry
def repacked_draft(search: Search, packing: Repacking, side: int, weight: float) -> Draft:
    draft, first, end = _draft_what_stays(search, packing, side)
    for number in range(packing.parcel_count):
        parcel = packing.parcels[number]
        if parcel.moves and parcel.side != side:
            position, members = (
                _best_position(search, packing, side, draft, (first, end), parcel.job, weight),
                members_of(search, parcel.job),
            )
            for member in range(members.count):
                insert_stop(draft, position + member, members.items[member])
            end += members.count
    return draft
