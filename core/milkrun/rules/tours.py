"""A roaming route's nights are not among the stops that the search keeps. These put them in and take them out."""

from __future__ import annotations

from milkrun.jit import entry, inline, kernel
from milkrun.problem.numbering import is_job, night_task
from milkrun.problem.tables import FULL_PACE, NEVER, NIGHT, NONE, Problem
from milkrun.rules.draft import Draft
from milkrun.rules.layout import start_place
from milkrun.rules.stops import insert_stop, remove_stop


@inline
def may_roam(problem: Problem, shift: int, team: int) -> bool:
    return problem.teams[team].roams and not problem.vehicles[problem.shifts[shift].vehicle].linked


@kernel
def is_roaming(draft: Draft) -> bool:
    """A night at base or a locked one stays where it is, and then so do the route's others."""
    problem, shift = draft.problem, draft.route.shift
    if not may_roam(problem, shift, draft.route.team):
        return False
    for index in range(draft.count):
        task = problem.tasks[draft.stops[index].task]
        if task.at_base or (task.kind == NIGHT and index < problem.shifts[shift].locked):
            return False
    return True


@entry
def strip_nights(draft: Draft) -> None:
    for index in range(draft.count - 1, -1, -1):
        if draft.problem.tasks[draft.stops[index].task].kind == NIGHT:
            remove_stop(draft, index)


@entry
def restore_nights(draft: Draft) -> bool:
    """As the draft's duties have them, unless it has them among its stops. False if they are not known."""
    nights, day_count = 0, draft.problem.days
    for index in range(draft.count):
        if draft.problem.tasks[draft.stops[index].task].kind == NIGHT:
            return draft.duties[0].start != NEVER
    while nights + 1 < day_count and draft.duties[nights].stays_out:
        nights += 1
    if draft.duties[nights].last != draft.count + nights:
        return False
    for night in range(nights):
        insert_stop(draft, draft.duties[night].last, night_task(draft.problem, False))
    return True


@entry
def insert_new_nights(draft: Draft) -> None:
    """Where `choose_nights` has ended the duties. The days of the depot visits are then chosen afresh."""
    for night in range(draft.route.days - 2, -1, -1):
        insert_stop(draft, draft.duties[night].last, night_task(draft.problem, False))
    for index in range(draft.count):
        draft.placements[index].depot = NONE


@entry
def may_fit_one_day(draft: Draft) -> bool:
    """By its jobs and the driving between them alone."""
    problem, shift, team = draft.problem, draft.problem.shifts[draft.route.shift], draft.route.team
    roads, place = problem.roads[problem.vehicles[shift.vehicle].roads], start_place(problem, draft.route.shift)
    driving = work = 0
    for index in range(draft.count):
        task = problem.tasks[draft.stops[index].task]
        if is_job(problem, draft.stops[index].task) and not task.past:
            driving += (
                0 if place < 0 else problem.legs[roads.layer, place, task.place].seconds * roads.pace // FULL_PACE
            )
            place, work = task.place, work + task.least_work
    return driving <= problem.teams[team].driving and driving + work <= problem.hours[team, shift.day].allowed
