"""What a job costs for being late, on a vehicle that it does not prefer, or moved from where the seed had it."""

from __future__ import annotations

from milkrun.jit import entry, inline, kernel
from milkrun.problem.numbering import is_job_kind
from milkrun.problem.tables import NEVER, NONE, Problem
from milkrun.rules.draft import CHANGES, NOT_PREFERRED, SERVICE_TIME, Draft
from milkrun.rules.verdicts import pay


@inline
def _not_preferred_price(problem: Problem, job: int, shift: int) -> float:
    terms = problem.terms[job]
    for number in range(terms.first_preferred, terms.first_preferred + terms.preferred):
        if problem.preferred[number] == problem.shifts[shift].vehicle:
            return 0.0
    return terms.not_preferred


@inline
def _change_price(problem: Problem, job: int, shift: int) -> float:
    return 0.0 if problem.terms[job].seed_shift in (NONE, shift) else problem.change_cost * problem.terms[job].share


@kernel
def shift_price(problem: Problem, job: int, shift: int) -> float:
    return _not_preferred_price(problem, job, shift) + _change_price(problem, job, shift)


@entry
def pay_for_shifts(draft: Draft) -> None:
    problem, route = draft.problem, draft.route
    for index in range(draft.count):
        stop = draft.stops[index]
        if is_job_kind(stop.kind):
            shift = route.shift + stop.day - problem.shifts[route.shift].day
            pay(draft, NOT_PREFERRED, _not_preferred_price(problem, stop.task, shift))
            pay(draft, CHANGES, _change_price(problem, stop.task, shift))


@entry
def pay_for_service(draft: Draft) -> None:
    for index in range(draft.count):
        if is_job_kind(draft.stops[index].kind):
            pay(draft, SERVICE_TIME, draft.vehicle.per_service_second * draft.stops[index].work)


@inline
def due_at(problem: Problem, job: int, begin: int) -> int:
    """When work that begins at that moment was due: the close of the last window to have opened."""
    task, due = problem.tasks[job], NEVER
    for number in range(task.first_window, task.first_window + task.windows):
        if problem.windows[number].opens <= begin:
            due = problem.windows[number].due
    return due


@inline
def note_lateness(draft: Draft, index: int) -> None:
    """A later start reaches the stop only once it has used up the waits so far."""
    trial, stop, now = draft.trial, draft.stops[index], draft.clock.now
    terms = draft.problem.terms[stop.task]
    if not terms.soft:
        return
    if stop.unbound:  # a further part of one call
        stop.late = draft.stops[index - 1].late
        trial.lateness += stop.late * terms.per_late_second
        return
    due = due_at(draft.problem, stop.task, now)
    stop.late, bend = max(now - due, 0), trial.waited + max(due - now, 0)
    trial.lateness += stop.late * terms.per_late_second
    if bend > 0:
        trial.bend = min(trial.bend, bend)
