"""Puts a block's jobs in an order that their ties allow. Those before `position` are settled."""

from __future__ import annotations

from milkrun.jit import entry, inline, kernel
from milkrun.problem.tables import DROP, NEVER, NONE, SEQUENCE, TOGETHER
from milkrun.rules.order import delivered_together
from milkrun.search.state.index_set import swap
from milkrun.search.state.rng import uniform
from milkrun.search.state.structs import UNBOUNDED, Search

# How well a job suits the next place, best first.
KEEPS_COMPANY, IS_READY, HOLDS_UP_COMPANY, IS_EARLY = range(4)


@kernel
def _awaited_by(search: Search, job: int, position: int) -> int:
    """An unsettled job that must come first: its pickup, or an earlier one of its sequence. Else NONE."""
    problem, task, block = search.problem, search.problem.tasks[job], search.placing.block
    if task.kind == DROP and block.position[task.partner] >= position:
        return task.partner
    for number in range(task.first_tie, task.first_tie + task.ties):
        tie = problem.ties[problem.job_ties[number]]
        for member in range(tie.first_member, tie.first_member + tie.members * (tie.kind == SEQUENCE)):
            other = problem.tie_members[member]
            if problem.tasks[other].sequence_order >= task.sequence_order:
                break
            if block.position[other] >= position:
                return other
    return NONE


@inline
def _holds_up_company(search: Search, job: int, position: int) -> bool:
    """One that goes together with it awaits a job from outside their group."""
    problem, task = search.problem, search.problem.tasks[job]
    for number in range(task.first_tie, task.first_tie + task.ties):
        tie = problem.ties[problem.job_ties[number]]
        for member in range(tie.first_member, tie.first_member + tie.members * (tie.kind == TOGETHER)):
            awaited = _awaited_by(search, problem.tie_members[member], position)
            if awaited != NONE and not delivered_together(problem, job, awaited):
                return True
    return False


@inline
def _suitability(search: Search, job: int, position: int) -> int:
    if _awaited_by(search, job, position) != NONE:
        return IS_EARLY
    if position and delivered_together(search.problem, search.placing.block.items[position - 1], job):
        return KEEPS_COMPANY
    return HOLDS_UP_COMPANY if _holds_up_company(search, job, position) else IS_READY


@entry
def put_in_order(search: Search, is_tangled: bool) -> None:
    """By when their windows close, and among equals from each to the nearest. A tangled block has several ties."""
    problem, block, layer = search.problem, search.placing.block, search.problem.roads[0].layer
    for position in range(block.count - 1):
        best, least = position, (IS_EARLY, NEVER, UNBOUNDED)
        for later in range(position, block.count):
            task, metres = problem.tasks[block.items[later]], uniform(search)
            if position:
                metres += abs(problem.legs[layer, problem.tasks[block.items[position - 1]].place, task.place].metres)
            rank = _suitability(search, block.items[later], position) if is_tangled else IS_READY, task.latest, metres
            if rank < least:
                best, least = later, rank
        swap(block, position, best)
