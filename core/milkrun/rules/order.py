"""Rules about a job's position in its route: RunOrder, FirstDrop and DeliveriesFirst."""

from __future__ import annotations

from milkrun.jit import entry, kernel
from milkrun.problem.tables import COLLECT, DELIVER, DROP, NIGHT, NONE, PICKUP, TOGETHER, VISIT, Problem
from milkrun.rules import faults
from milkrun.rules.draft import Draft
from milkrun.rules.verdicts import breach, forbid


@kernel
def delivered_together(problem: Problem, job: int, other: int) -> bool:
    task = problem.tasks[job]
    if problem.terms[job].whole != NONE and problem.terms[job].whole == problem.terms[other].whole:
        return True
    for number in range(task.first_tie, task.first_tie + task.ties):
        tie = problem.ties[problem.job_ties[number]]
        for member in range(tie.first_member, tie.first_member + tie.members):
            if tie.kind == TOGETHER and problem.tie_members[member] == other:
                return True
    return False


@entry
def check_order(draft: Draft) -> None:
    problem, past, run_order = draft.problem, draft.problem.pasts[draft.route.shift], 0
    first_drop, collected = draft.stops[0].task if past.delivered else NONE, past.collected
    for index in range(draft.count):
        stop = draft.stops[index]
        task = problem.tasks[stop.task]
        if stop.kind == NIGHT:
            first_drop, collected, run_order = NONE, False, 0
        if 0 < task.run_order < run_order:
            forbid(draft, faults.ORDER)
        run_order = max(run_order, task.run_order)
        is_carried_on = task.source != NONE
        collected |= (stop.kind in (COLLECT, PICKUP) or (stop.kind == VISIT and stop.loads > 0)) and not task.past
        if (
            (stop.kind == DELIVER or (is_carried_on and not task.couriered))
            and collected
            and draft.vehicle.deliveries_first
        ):
            breach(draft, faults.ORDER, index)
        if (stop.kind in (DELIVER, DROP) or is_carried_on) and first_drop == NONE:
            first_drop = stop.task
        elif task.first_drop and not delivered_together(problem, stop.task, first_drop):
            breach(draft, faults.ORDER, index)
