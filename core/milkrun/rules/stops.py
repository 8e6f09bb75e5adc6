"""Finding, adding and removing a draft's stops."""

from __future__ import annotations

from milkrun.jit import copy_struct, inline, kernel
from milkrun.problem.tables import NONE
from milkrun.rules.draft import Draft


@inline
def position_of(draft: Draft, job: int) -> int:
    position = draft.position[job]
    return position if position < draft.count and draft.stops[position].task == job else NONE


@inline
def add_stop(draft: Draft, task: int) -> None:
    draft.stops[draft.count].task = task
    draft.placements[draft.count].depot = NONE
    draft.count += 1


@kernel
def insert_stop(draft: Draft, index: int, task: int) -> None:
    add_stop(draft, task)
    for later in range(draft.count - 1, index, -1):
        draft.stops[later].task = draft.stops[later - 1].task
        copy_struct(draft.placements[later], draft.placements[later - 1])
    draft.stops[index].task, draft.placements[index].depot = task, NONE


@kernel
def remove_stop(draft: Draft, index: int) -> int:
    task = draft.stops[index].task
    draft.count -= 1
    for later in range(index, draft.count):
        draft.stops[later].task = draft.stops[later + 1].task
        copy_struct(draft.placements[later], draft.placements[later + 1])
    return task
