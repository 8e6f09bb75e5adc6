"""How long each stop takes, and when it may begin."""

from __future__ import annotations

from milkrun.jit import entry, inline, kernel
from milkrun.problem.numbering import is_job_kind
from milkrun.problem.tables import CHARGE, DAY, DEPOT, NEVER, NIGHT, NONE
from milkrun.rules import faults
from milkrun.rules.draft import Draft
from milkrun.rules.verdicts import forbid

HALF = 0.500001  # so that a sum of shares rounds the same way in any order


@inline
def _visit_time(draft: Draft, index: int) -> int:
    stop, vehicle = draft.stops[index], draft.vehicle
    ends_day = index + 1 == draft.count or draft.stops[index + 1].kind == NIGHT
    if stop.unbound or (stop.loads == 0 and (stop.unloads == 0 or (ends_day and vehicle.unloads_after_shift))):
        return 0
    return min(stop.work + draft.problem.tasks[stop.task].fixed + vehicle.loading, vehicle.longest_loading)


@inline
def continues_call(draft: Draft, index: int) -> bool:
    """This stop and the one before it are parts of one job, and so are one action."""
    if not draft.problem.split or index == 0 or not is_job_kind(draft.stops[index - 1].kind):
        return False
    whole = draft.problem.terms[draft.stops[index].task].whole
    return whole != NONE and whole == draft.problem.terms[draft.stops[index - 1].task].whole


@entry
def _share_of_call(draft: Draft, index: int, seconds: int) -> int:
    terms, before, first = draft.problem.terms, 0.0, index
    while continues_call(draft, first):
        first -= 1
        before += terms[draft.stops[first].task].share
    after = before + terms[draft.stops[index].task].share
    return int(after * seconds + HALF) - int(before * seconds + HALF)


@inline
def share_of(draft: Draft, index: int, seconds: int) -> int:
    """Of its job's time. A call is rounded as a whole, so that it takes as long however the job was cut."""
    return _share_of_call(draft, index, seconds) if draft.problem.split else seconds


@inline
def durations_of(draft: Draft, job: int) -> tuple[int, int]:
    """Its fixed time and its service time, for this vehicle."""
    problem = draft.problem
    if draft.vehicle.timing == NONE:
        return int(problem.tasks[job].fixed), int(problem.tasks[job].service)
    own = problem.durations[draft.vehicle.timing, job]
    return int(own.fixed), int(own.service)


@kernel
def time_stops(draft: Draft) -> None:
    """The first job at a site carries the longest fixed time of all the jobs done there in a row.

    The first part of a call carries all its work, so that no break falls inside it.
    """
    tasks, doorstep, fixed, later_parts = draft.problem.tasks, draft.vehicle.doorstep + draft.team.doorstep, 0, 0
    for index in range(draft.count - 1, -1, -1):
        stop = draft.stops[index]
        task = tasks[stop.task]
        if task.past:
            stop.unbound = True
        elif is_job_kind(stop.kind):
            stop.same_site = index > 0 and tasks[draft.stops[index - 1].task].site == task.site
            own_fixed, service = durations_of(draft, stop.task)
            fixed = max(fixed, own_fixed)
            stop.unbound = continues_call(draft, index)  # the window bounds only the start of the call
            stop.work = share_of(draft, index, service) + later_parts
            stop.work += (0 if stop.unbound else doorstep) + (0 if stop.same_site else fixed)
            stop.work, later_parts = (0, stop.work) if stop.unbound else (stop.work, 0)
            fixed = fixed if stop.same_site else 0
            stop.release = max(stop.release, task.ready)
        elif stop.kind == DEPOT:
            stop.work = _visit_time(draft, index)
            stop.unbound |= stop.loads + stop.unloads == 0
        elif stop.kind == CHARGE:
            stop.work = draft.vehicle.recharge_time
            if stop.work < 0:
                forbid(draft, faults.RANGE)


@inline
def opening(draft: Draft, index: int, now: int) -> tuple[int, int]:
    """When work at the stop can begin, and when that window closes: before then, if it is late."""
    stop = draft.stops[index]
    task, now = draft.problem.tasks[stop.task], max(now, stop.release)
    if stop.unbound:
        return now, NEVER
    if task.windows == 1 and task.earliest < (stop.day + 1) * DAY:
        return max(now, task.earliest), task.latest
    missed = -NEVER
    for number in range(task.first_window, task.first_window + task.windows):
        window = draft.problem.windows[number]
        if window.due >= now:
            # Late today is better than waiting for a later day's window that this duty cannot last until.
            longest = draft.problem.hours[draft.route.team, stop.day].allowed + draft.team.most_breaks
            if window.opens > max(now, (stop.day + 1) * DAY - 1, draft.trial.start + longest):
                break
            if missed >= now and window.opens > now:
                draft.had_the_choice = True
                if draft.eager:
                    break
            return max(now, window.opens), window.closes
        missed = max(missed, window.closes)
    return now, missed


@inline
def site_work(draft: Draft, index: int, begin: int) -> int:
    """The work that follows without a pause once this stop begins."""
    work = draft.stops[index].work
    for later in range(index + 1, draft.count):
        if not draft.stops[later].same_site or opening(draft, later, begin + work)[0] > begin + work:
            break
        work += draft.stops[later].work
    return work if work <= draft.team.continuous else draft.stops[index].work
