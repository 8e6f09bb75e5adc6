"""Why a job cannot be planned even on an empty shift."""

from __future__ import annotations

from milkrun.jit import entry, kernel
from milkrun.problem.numbering import depot_task, needs_depot
from milkrun.problem.tables import COLLECT, DELIVER, DROP, NONE, Task
from milkrun.rules import faults
from milkrun.rules.draft import POLISH
from milkrun.rules.stops import add_stop
from milkrun.rules.walk import walk
from milkrun.search.insertion.best import IF_LEGAL, insert
from milkrun.search.insertion.candidates import free_person
from milkrun.search.params import MOST_DIAGNOSES
from milkrun.search.routes.edit import begin_draft, draft_of
from milkrun.search.state.journal import roll_back
from milkrun.search.state.structs import UNBOUNDED, Search

FITS = 1 << 30
TOO_LONG = faults.VEHICLE_TIME | faults.OVERTIME | faults.NIGHT_WORK
BEYOND_FORCING = (faults.UNREACHABLE, faults.NO_DEPOT)  # force can get round a depot, but never a missing road


@kernel
def _first_fault(search: Search, shift: int, team: int, job: int, depot: int) -> int:
    problem, task = search.problem, search.problem.tasks[job]
    if search.routes[shift].days:
        draft = draft_of(search, shift)
    else:
        draft = begin_draft(search, shift, team, free_person(search, shift, team))
    draft.tolerance, draft.timing, draft.duties[0].start = faults.ANY_PENALTY, POLISH, problem.shifts[shift].earliest
    if task.kind == DELIVER and depot != NONE:
        add_stop(draft, depot_task(problem, depot))
    add_stop(draft, job)
    if task.kind == COLLECT and depot != NONE:
        add_stop(draft, depot_task(problem, depot))
    if task.partner != NONE:
        add_stop(draft, task.partner)
    walk(draft)
    known = search.routes[shift].faults if search.routes[shift].days else 0
    found, hours = draft.route.faults & ~known, problem.hours[team, problem.shifts[shift].day]
    busy = draft.duties[0].working - draft.best.waited
    if found & TOO_LONG and not found & faults.DRIVING and draft.best.waited and busy <= hours.normal:
        found |= faults.LATE  # it is the wait for the window that makes the day too long
    for fault in BEYOND_FORCING:
        if task.may_break_rules and found & fault:
            return fault
    return found & -found if found else FITS


@kernel
def _may_take(search: Search, number: int, task: Task) -> bool:
    shift = search.problem.shifts[number]
    is_open = search.problem.pasts[number].resumed or (not shift.locked and search.ledger.duties[number].route == NONE)
    is_available = (shift.possible or task.may_break_rules) and is_open
    return is_available and task.day in (NONE, shift.day) and task.vehicle in (NONE, shift.vehicle)


@kernel
def _diagnose_shift(search: Search, number: int, job: int, furthest: int, trials: int) -> tuple[int, int]:
    """Takes the furthest fault so far and the walks spent, and returns both."""
    problem, shift, task = search.problem, search.problem.shifts[number], search.problem.tasks[job]
    vehicle = problem.vehicles[shift.vehicle]
    first_team, last_team = (0, problem.drivers - 1) if shift.team == NONE else (shift.team, shift.team)
    if search.routes[number].days:
        first_team = last_team = search.routes[number].team
    depots = max(vehicle.goods_depots, 1) if needs_depot(task.kind) else 1
    for team in range(first_team, last_team + 1):
        needs_person = shift.team == NONE and search.routes[number].days == 0
        if needs_person and search.free_people[team, shift.day] == 0 and not task.may_break_rules:
            continue
        promising = problem.barred[job, vehicle.kind] == 0 and problem.team_suits_job[task.driver_rule, team]
        if trials > MOST_DIAGNOSES and (furthest > faults.STOCK or not promising):
            continue
        for depot in range(depots):
            own = problem.own_depots[vehicle.kind, depot] if vehicle.depots else NONE
            furthest, trials = max(furthest, _first_fault(search, number, team, job, own)), trials + 1
    return furthest, trials


@entry
def diagnose(search: Search, job: int) -> int:
    """The first fault on the shift where the job gets furthest, or FITS. The search must hold only what is fixed."""
    problem, furthest, trials = search.problem, faults.NO_SHIFT, 0
    job = problem.tasks[job].partner if problem.tasks[job].kind == DROP else job
    task, fits = problem.tasks[job], insert(search, job, UNBOUNDED, IF_LEGAL)
    roll_back(search)
    if fits:
        return FITS
    for number in range(len(problem.groups)):
        group = problem.groups[number]
        distinct = 1 if task.vehicle == NONE else group.members
        for member in range(group.first_member, group.first_member + distinct):
            shift = problem.group_members[member]
            if _may_take(search, shift, task):
                furthest, trials = _diagnose_shift(search, shift, job, furthest, trials)
    return furthest
