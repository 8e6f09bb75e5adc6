"""Insertions that the bounds let through, and the choice among them by the walk."""

from __future__ import annotations

from milkrun.jit import copy_struct, entry, inline, kernel
from milkrun.problem.numbering import depot_task, is_job
from milkrun.problem.tables import COLLECT, NEVER, NONE
from milkrun.rules import faults
from milkrun.rules.draft import Draft
from milkrun.rules.stops import add_stop
from milkrun.rules.walk import walk
from milkrun.search.insertion.rides import rides_too_long
from milkrun.search.params import BLAME_VALUE, IDLERS_TRIED
from milkrun.search.routes.edit import begin_draft, crams_too_far, redraft
from milkrun.search.state.rng import below
from milkrun.search.state.structs import UNBOUNDED, Candidate, Search, head_of

# Faults that another position in the same route seldom cures.
STUBBORN_FAULTS = faults.PACKING | faults.STOCK | faults.CHARACTERISTICS | faults.NO_DRIVER
# How a walk comes out. A route that it has given a charge or a day costs more than the estimate, so others may beat it.
FAILS, AS_ESTIMATED, GROWN = range(3)


@inline
def add_candidate(search: Search, route: int, value: float, task: int, after: int, exact: bool) -> Candidate:
    """Returns the candidate, so that the caller can add to it. An exact one is chosen at once."""
    if exact:
        candidate, search.placing.cutoff, search.placing.chosen_walked = search.placing.chosen, value, False
    else:
        search.placing.candidate_count = min(search.placing.candidate_count + 1, len(search.placing.candidates))
        candidate = search.placing.candidates[search.placing.candidate_count - 1]
    candidate.value, candidate.route, candidate.team, candidate.group = value, route, NONE, NONE
    candidate.first_task, candidate.first_after = task, after
    candidate.second_task = candidate.second_after = candidate.third_task = candidate.third_after = NONE
    return candidate


@inline
def _days_taken(search: Search, shift: int) -> int:
    first, taken = shift - search.problem.shifts[shift].day, 0
    for other in range(first, first + search.problem.days):
        taken += search.ledger.duties[other].route != NONE
    return taken


@inline
def _days_worked(search: Search, person: int) -> int:
    worked = 0
    for day in range(search.problem.days):
        worked += search.ledger.shift_of[person, day] != NONE
    return worked


@kernel
def free_shift(search: Search, group: int) -> int:
    """On one day the first will do. Over several, vehicles that look alike may differ in their other days.

    A tour may grow into those, so it gets the least busy of a few.
    """
    problem, members = search.problem, search.problem.groups[group]
    offset, best, least, seen = below(search, members.members) if problem.days > 1 else 0, NONE, NEVER, 0
    for step in range(members.members):
        shift = problem.group_members[members.first_member + (offset + step) % members.members]
        if search.ledger.duties[shift].route == NONE:
            taken, seen = _days_taken(search, shift) if problem.roaming else 0, seen + 1
            best, least = (shift, taken) if taken < least else (best, least)
            if least == 0 or seen == IDLERS_TRIED:
                break
    return best


@kernel
def free_person(search: Search, shift: int, team: int) -> int:
    problem, day = search.problem, search.problem.shifts[shift].day
    if problem.shifts[shift].team != NONE:
        return NONE
    driver = problem.driver_rules[team]
    offset, best, least, seen = below(search, driver.people) if problem.days > 1 else 0, NONE, NEVER, 0
    for step in range(driver.people):
        person = driver.first_person + (offset + step) % driver.people
        if problem.on_call[person, day] and search.ledger.shift_of[person, day] == NONE:
            worked, seen = _days_worked(search, person) if problem.teams[team].roams else 0, seen + 1
            best, least = (person, worked) if worked < least else (best, least)
            if least == 0 or seen == IDLERS_TRIED:
                break
    return best


@inline
def _add_task(search: Search, draft: Draft, task: int) -> None:
    block = search.placing.block
    if not (is_job(search.problem, task) and block.count):
        return add_stop(draft, task)
    for position in range(block.count):
        add_stop(draft, block.items[position])
    return None


@inline
def _add_new_stops(search: Search, draft: Draft, candidate: Candidate, node: int) -> None:
    if candidate.first_after == node:
        _add_task(search, draft, candidate.first_task)
    if candidate.second_after == node:
        _add_task(search, draft, candidate.second_task)
    if candidate.third_after == node:
        _add_task(search, draft, candidate.third_task)


@kernel
def _unload_block(search: Search, draft: Draft) -> None:
    """A delivery stands for a block that has collections too, so no depot visit has been added for those."""
    problem, block, collects = search.problem, search.placing.block, False
    for position in range(block.count):
        collects |= problem.tasks[block.items[position]].kind == COLLECT
    vehicle = problem.vehicles[problem.shifts[draft.route.shift].vehicle]
    if collects and vehicle.goods_depots and is_job(problem, draft.stops[draft.count - 1].task):
        add_stop(draft, depot_task(problem, problem.own_depots[vehicle.kind, 0]))


@kernel
def _draft_with(search: Search, candidate: Candidate) -> Draft:
    head = head_of(search, candidate.route)
    if candidate.team != NONE:
        shift = free_shift(search, search.problem.shifts[candidate.route].group)
        draft = begin_draft(search, shift, candidate.team, free_person(search, shift, candidate.team))
        _add_new_stops(search, draft, candidate, head)
        return draft
    draft, node = redraft(search, candidate.route), search.nodes[head].next
    if candidate.group != NONE:
        draft.route.shift = free_shift(search, candidate.group)
    _add_new_stops(search, draft, candidate, head)
    while node != head:
        add_stop(draft, search.nodes[node].task)
        _add_new_stops(search, draft, candidate, node)
        node = search.nodes[node].next
    return draft


@kernel
def _measure(search: Search, candidate: Candidate, draft: Draft) -> int:
    old, new = search.routes[draft.route.shift if draft.replaces == NONE else draft.replaces], draft.route
    draft.tolerance = faults.ANY_PENALTY if search.placing.lenient else draft.tolerance
    if not walk(draft):
        return FAILS
    crams = crams_too_far(search, new.shift, new.metres, new.jobs) and new.metres * old.jobs > old.metres * new.jobs
    if crams and not search.placing.lenient:
        return FAILS
    is_rigid = search.aim.elastic and new.faults & ~(old.faults | faults.MENDED_BY_RELIEF) != 0
    blame = new.blame - old.blame + is_rigid * faults.OVER_CAP_BLAME  # however much emphasis the other rules have
    value = new.value - old.value + blame * BLAME_VALUE * search.traits.hop + (0.0 if old.days else search.mode.toll)
    if value < search.placing.cutoff:
        copy_struct(search.placing.chosen, candidate)
        search.placing.cutoff, search.placing.chosen_walked = value, True
        search.draft, search.kept = search.kept, draft
    has_more_days = draft.roams and new.days > max(old.days, 1) and search.summaries[candidate.route].per_day > 0
    return GROWN if draft.has_grown or has_more_days else AS_ESTIMATED


@inline
def _is_too_slow(search: Search, candidate: Candidate, draft: Draft) -> bool:
    summary = search.summaries[candidate.route]
    is_as_bounded = candidate.team == NONE and candidate.group == NONE and summary.bounded
    return is_as_bounded and not search.placing.lenient and rides_too_long(search, summary, draft)


@inline
def _most_promising(search: Search) -> int:
    best, least, allowed = NONE, search.placing.cutoff, search.settings.failures_per_route
    for number in range(search.placing.candidate_count):
        candidate = search.placing.candidates[number]
        if candidate.value < least and (candidate.team != NONE or search.summaries[candidate.route].failures < allowed):
            best, least = number, candidate.value
    return best


@entry
def walk_candidates(search: Search) -> None:
    """Walks the candidates, best estimate first, while one might still beat the best that is known."""
    kept, failed, tours_failed = search.settings.walks_kept, search.settings.walks_failed, 0
    if search.placing.lenient:
        kept, failed = max(kept, search.placing.lenient_walks), max(failed, search.placing.lenient_walks)
    while kept > 0 and failed > 0:
        number = _most_promising(search)
        if number == NONE:
            break
        candidate = search.placing.candidates[number]
        draft, candidate.value = _draft_with(search, candidate), UNBOUNDED
        if search.placing.block.count:
            _unload_block(search, draft)
        if search.problem.hurried and _is_too_slow(search, candidate, draft):
            continue
        is_tour = search.summaries[candidate.route].roams and candidate.team == NONE
        outcome = _measure(search, candidate, draft)
        may_be_excused = is_tour and outcome == FAILS and not draft.route.faults & STUBBORN_FAULTS
        if outcome == AS_ESTIMATED:
            kept -= 1
        elif may_be_excused and tours_failed < search.settings.tour_failures:
            tours_failed += 1
        else:
            failed -= 1
            if outcome == FAILS and not search.placing.lenient:
                search.summaries[candidate.route].failures += 2 if search.draft.route.faults & STUBBORN_FAULTS else 1
    for number in range(search.placing.candidate_count):
        search.summaries[search.placing.candidates[number].route].failures = 0
    search.placing.candidate_count = 0
