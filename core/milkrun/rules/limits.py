"""MaximumTimeOnBoard and MaximumJobs."""

from __future__ import annotations

from milkrun.jit import entry, inline
from milkrun.problem.numbering import is_job_kind
from milkrun.problem.tables import NEVER, NIGHT, NONE
from milkrun.rules import faults
from milkrun.rules.draft import KEEP, Draft
from milkrun.rules.service import continues_call
from milkrun.rules.verdicts import charge_penalty


@inline
def _has_ride_limit(draft: Draft, index: int) -> bool:
    stop = draft.stops[index]
    return stop.on != NONE and draft.problem.terms[stop.task].longest_ride != NEVER


@inline
def _time_too_long(draft: Draft, index: int) -> int:
    """How far the ride of the goods that belong to this stop passes their limit."""
    if not _has_ride_limit(draft, index):
        return 0
    stop = draft.stops[index]
    terms, is_past = draft.problem.terms[stop.task], draft.problem.tasks[draft.stops[stop.on].task].past
    boarded = terms.boarded if is_past else draft.placements[stop.on].end
    return draft.placements[stop.off].begin - boarded - terms.longest_ride


@inline
def _put_off(draft: Draft, index: int, until: int) -> None:
    on = draft.stops[draft.stops[index].on]
    on.release, draft.placements[index].put_off_until = max(on.release, until), until


@entry
def recall_put_off_loads(draft: Draft) -> None:
    """A route that keeps its times keeps these too. Worked out again from its last start, they could come out worse."""
    is_kept = draft.timing == KEEP and draft.duties[0].rests_known
    for index in range(draft.count):
        placement = draft.placements[index]
        if is_kept and placement.put_off_until and _has_ride_limit(draft, index):
            _put_off(draft, index, placement.put_off_until)
        else:
            placement.put_off_until = 0


@entry
def put_off_loads(draft: Draft) -> bool:
    """Moves idle time from a ride that is too long to before it (Cordeau and Laporte, 2003). False if there is none."""
    is_put_off = False
    for index in range(draft.count):
        excess = _time_too_long(draft, index)
        if excess <= 0 or draft.stops[index].on < draft.problem.shifts[draft.route.shift].sealed:
            continue
        on, off = draft.stops[draft.stops[index].on], draft.stops[draft.stops[index].off]
        idle, waited = off.idled - on.idled if on.day == off.day else excess, 0
        for between in range(draft.stops[index].on + 1, draft.stops[index].off + 1):
            waited += draft.stops[between].waited
        if idle > 0:
            # A break leaves the ride only if the wait that takes its place is as long.
            delay = excess if waited >= excess else idle
            _put_off(draft, index, draft.placements[draft.stops[index].on].begin + delay)
            is_put_off = True
    return is_put_off


@entry
def check_time_on_board(draft: Draft) -> None:
    for index in range(draft.count):
        excess = _time_too_long(draft, index)
        if excess > 0:
            charge_penalty(draft, faults.TIME_ON_BOARD, index, excess / 60, faults.RULE_PENALTY)


@entry
def count_jobs(draft: Draft) -> None:
    """Holds each day to MaximumJobs, and counts the calls that split jobs take."""
    problem, most = draft.problem, draft.vehicle.most_jobs
    jobs = problem.pasts[draft.route.shift].jobs
    allowed = max(most, jobs)
    for index in range(draft.count):
        stop = draft.stops[index]
        if is_job_kind(stop.kind) and not problem.tasks[stop.task].past and not continues_call(draft, index):
            jobs += 1
            draft.route.calls += problem.terms[stop.task].whole != NONE
        if stop.kind == NIGHT or index + 1 == draft.count:
            if jobs > allowed:
                draft.day = stop.day
                charge_penalty(draft, faults.JOB_COUNT, NONE, jobs - most, faults.RULE_PENALTY * (jobs - allowed))
            jobs, allowed = 0, most
