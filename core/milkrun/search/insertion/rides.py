"""Rules out an insertion that keeps some goods on board too long even with no waiting, so that it costs no walk."""

from __future__ import annotations

from milkrun.jit import entry
from milkrun.problem.tables import COLLECT, DELIVER, DEPOT, DROP, NEVER, NIGHT, NONE, PICKUP
from milkrun.rules.draft import Draft
from milkrun.search.routes.segments import hop
from milkrun.search.state.structs import Search, Summary


@entry
def rides_too_long(search: Search, summary: Summary, draft: Draft) -> bool:
    """Each job's goods are taken to use the nearest depot visit. The draft's times are scratch until it is walked."""
    problem, place, now, loaded, unload_by = search.problem, NONE, 0, 0, NEVER
    is_preloaded = problem.vehicles[summary.vehicle].preloaded
    for index in range(draft.count):
        number = draft.stops[index].task
        task = problem.tasks[number]
        if task.kind == NIGHT or task.past or (index == 0 and task.kind == DEPOT and is_preloaded):
            continue
        now, place = now + hop(problem, summary, place, task.place).seconds, task.place
        if task.kind == DEPOT:
            if now > unload_by:
                return True
            loaded, unload_by = now, NEVER
        elif task.kind in (DELIVER, DROP):
            boarded = loaded if task.kind == DELIVER else draft.placements[draft.position[task.partner]].end
            if now - boarded > problem.terms[number].longest_ride:
                return True
        now += task.least_work
        if task.kind == COLLECT:
            unload_by = min(unload_by, now + problem.terms[number].longest_ride)
        elif task.kind == PICKUP:
            draft.position[number], draft.placements[index].end = index, min(now, NEVER)
    return False
