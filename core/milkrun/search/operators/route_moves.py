"""Changes what a route has besides its jobs: vehicle, day, drivers, depot visits, charges and overnights."""

from __future__ import annotations

from milkrun.jit import entry, inline, kernel
from milkrun.problem.numbering import charge_task, depot_task, is_job, night_task
from milkrun.problem.tables import CHARGE, DEPOT, NIGHT, NONE, Problem, Task
from milkrun.rules.draft import Draft
from milkrun.rules.layout import depots_near, near_depot
from milkrun.rules.stops import add_stop, insert_stop, remove_stop
from milkrun.rules.walk import walk
from milkrun.search.insertion.candidates import free_person, free_shift
from milkrun.search.insertion.new_route import may_drive
from milkrun.search.params import NIGHT_AT_BASE_RATE, STOP_MOVE_REACH
from milkrun.search.routes.edit import SLIGHT_BLAME, begin_draft, draft_of, install, try_draft
from milkrun.search.state.journal import clear, touch
from milkrun.search.state.rng import any_of, below, uniform
from milkrun.search.state.structs import Search, head_of

NEW_SHIFT, NEW_TEAM, SWAP_SHIFTS, SWAP_DRIVERS, NEW_DEPOT, ADD_STOP, DROP_STOP, MOVE_STOP, JOIN_DAYS, SPLIT_TOUR = (
    range(10)
)


@inline
def _at_depot(problem: Problem, task: Task, depot: int) -> int:
    """The same visit or charge, at another depot."""
    return depot_task(problem, depot) if task.kind == DEPOT else charge_task(problem, depot)


@kernel
def _staff(search: Search, draft: Draft, keep_team: bool) -> bool:
    problem, route = search.problem, draft.route
    if problem.shifts[route.shift].team != NONE:
        route.team, route.person = problem.shifts[route.shift].team, NONE
        return True
    same_day = draft.replaces != NONE and problem.shifts[draft.replaces].day == problem.shifts[route.shift].day
    if keep_team and same_day and route.person != NONE:
        return True
    offset = route.team if keep_team else below(search, problem.drivers)
    for step in range(problem.drivers):
        team = (offset + step) % problem.drivers
        if may_drive(search, route.shift, team):
            route.team, route.person = team, free_person(search, route.shift, team)
            return True
    return False


@entry
def move_to_shift(search: Search, draft: Draft, shift: int) -> bool:
    """Gives the draft that shift, drivers for it, and its depot if the vehicle cannot use the draft's own."""
    problem = search.problem
    if shift == NONE or not problem.shifts[shift].possible:
        return False
    if problem.shifts[shift].locked or problem.shifts[draft.route.shift].locked:
        return False
    draft.route.shift, kind = shift, problem.vehicles[problem.shifts[shift].vehicle].kind
    for index in range(draft.count):
        task = problem.tasks[draft.stops[index].task]
        if task.kind in (DEPOT, CHARGE) and not problem.vehicle_suits_depot[kind, task.depot]:
            draft.stops[index].task = _at_depot(problem, task, problem.own_depots[kind, 0])
    return _staff(search, draft, True)


@kernel
def _lift_out(search: Search, number: int, other: int) -> tuple[Draft, Draft]:
    """Takes two routes out of the plan, and returns their drafts."""
    search.draft, search.kept = search.kept, draft_of(search, number)
    first, second = search.kept, draft_of(search, other)
    for route in (number, other):
        touch(search, route)
        clear(search, route)
    first.replaces = second.replaces = NONE
    first.tolerance = second.tolerance = first.tolerance + second.tolerance
    return first, second


@entry
def swap_shifts(search: Search, number: int, other: int, allowance: float) -> bool:
    """Each route's blame may rise by the allowance. False means that the plan must be rolled back."""
    first, second = _lift_out(search, number, other)
    first.tolerance = second.tolerance = first.tolerance + allowance
    if not (move_to_shift(search, first, other) and try_draft(search, first)):
        return False
    return move_to_shift(search, second, number) and try_draft(search, second)


@kernel
def _swap(search: Search, number: int, kind: int) -> bool:
    """Trades shifts or drivers with another route. Returns False if it fails with the plan in pieces."""
    shifts, other = search.problem.shifts, search.journal.routes[below(search, search.journal.route_count)].shift
    if other == number or search.routes[other].days == 0:
        other = any_of(search, search.used)
    if other == number or search.summaries[other].frozen or shifts[other].locked:
        return True
    if kind == SWAP_SHIFTS:
        return shifts[number].group == shifts[other].group or swap_shifts(search, number, other, 0.0)
    is_mapped = shifts[number].team != NONE or shifts[other].team != NONE
    if is_mapped or search.routes[number].team == search.routes[other].team:
        return True
    first, second = _lift_out(search, number, other)
    first.route.team, second.route.team = second.route.team, first.route.team
    first.route.person, second.route.person = second.route.person, first.route.person
    return try_draft(search, first) and try_draft(search, second)


@kernel
def _any_other_stop(search: Search, draft: Draft) -> int:
    """A random stop that is not a job."""
    chosen, seen = NONE, 0
    for index in range(search.problem.shifts[draft.route.shift].locked, draft.count):
        if not is_job(search.problem, draft.stops[index].task):
            seen += 1
            chosen = index if below(search, seen) == 0 else chosen
    return chosen


@kernel
def _any_depot(search: Search, draft: Draft, index: int, kind: int) -> int:
    """For a visit or a charge at that position. Of many chargers, one near the stop there."""
    problem, vehicle = search.problem, search.problem.vehicles[search.problem.shifts[draft.route.shift].vehicle]
    place = problem.tasks[draft.stops[min(max(index, 0), draft.count - 1)].task].place
    if kind == CHARGE and place != NONE:
        return near_depot(problem, vehicle, place, below(search, depots_near(vehicle)))
    return problem.own_depots[vehicle.kind, below(search, vehicle.goods_depots)]


@kernel
def _edit_stops(search: Search, draft: Draft, kind: int) -> bool:
    problem, number, index = search.problem, draft.route.shift, _any_other_stop(search, draft)
    vehicle = problem.vehicles[search.summaries[number].vehicle]
    if kind == ADD_STOP:
        index = index + 1 if below(search, 2) else below(search, draft.count + 1)
        if problem.teams[draft.route.team].nights and (vehicle.depots == 0 or below(search, 2)):
            task = night_task(search.problem, False)
        elif vehicle.depots == 0:
            return False
        elif vehicle.recharge_time >= 0 and below(search, 2):
            task = charge_task(problem, _any_depot(search, draft, index, CHARGE))
        else:
            task = depot_task(problem, _any_depot(search, draft, index, DEPOT))
        insert_stop(draft, index, task)
    elif index == NONE:
        return False
    elif kind == NEW_DEPOT:
        old = problem.tasks[draft.stops[index].task]
        if old.kind == NIGHT or vehicle.depots < 2:
            return False
        draft.stops[index].task = _at_depot(problem, old, _any_depot(search, draft, index - below(search, 2), old.kind))
    else:
        task = remove_stop(draft, index)
        if kind == MOVE_STOP:
            index += below(search, 2 * STOP_MOVE_REACH + 1) - STOP_MOVE_REACH
            insert_stop(draft, min(max(index, 0), draft.count), task)
    return True


@kernel
def _staff_for_nights(search: Search, draft: Draft) -> bool:
    """Gives the draft a driver who may stay out."""
    problem, route = search.problem, draft.route
    offset = below(search, problem.drivers)
    if problem.shifts[route.shift].locked:
        return False
    for step in range(problem.drivers):
        team = (offset + step) % problem.drivers
        if problem.teams[team].nights and may_drive(search, route.shift, team):
            route.team, route.person = team, free_person(search, route.shift, team)
            return True
    return False


@kernel
def _join_days(search: Search, number: int) -> bool:
    """Joins the route to its vehicle's next by an overnight. Returns False if it fails with the plan in pieces."""
    problem, route = search.problem, search.routes[number]
    other = number + route.days
    if problem.shifts[number].day + route.days >= problem.days or search.ledger.duties[other].route != other:
        return True
    at_base = problem.vehicles[problem.shifts[number].vehicle].keeps_load and uniform(search) < NIGHT_AT_BASE_RATE
    if search.summaries[other].frozen or problem.shifts[other].locked:
        return True
    draft, head = draft_of(search, number), head_of(search, other)
    if not (at_base or problem.teams[route.team].nights or _staff_for_nights(search, draft)):
        return True
    draft.tolerance += search.routes[other].blame
    add_stop(draft, night_task(search.problem, at_base))
    node = search.nodes[head].next
    if search.nodes[node].kind == DEPOT and below(search, 2):
        node = search.nodes[node].next
    while node != head:
        add_stop(draft, search.nodes[node].task)
        node = search.nodes[node].next
    touch(search, other)
    clear(search, other)
    return try_draft(search, draft)


@kernel
def _split_tour(search: Search, number: int) -> bool:
    """Makes a tour's last day a route of its own. Returns False if it fails with the plan in pieces."""
    route = search.routes[number]
    team, person, shift = route.team, route.person, number + route.days - 1
    if route.days == 1 or search.summaries[number].roams:
        return True
    search.draft, search.kept = search.kept, draft_of(search, number)
    first, second = search.kept, begin_draft(search, shift, team, person)
    night = first.count - 1
    while search.problem.tasks[first.stops[night].task].kind != NIGHT:
        night -= 1
    if search.problem.vehicles[search.summaries[number].vehicle].depots:
        add_stop(second, depot_task(search.problem, _any_depot(search, first, night, DEPOT)))
    for index in range(night + 1, first.count):
        add_stop(second, first.stops[index].task)
    first.count, second.tolerance = night, route.blame + SLIGHT_BLAME
    return try_draft(search, first) and try_draft(search, second)


@entry
def change_route(search: Search, number: int) -> bool:
    """Makes one change, if the route stays legal, whatever it costs. False means that the plan must be rolled back."""
    problem, kind = search.problem, search.traits.route_moves[below(search, len(search.traits.route_moves))]
    if search.routes[number].days == 0 or (problem.shifts[number].locked and kind <= SWAP_DRIVERS):
        return True
    if kind in (SWAP_SHIFTS, SWAP_DRIVERS):
        return _swap(search, number, kind)
    if kind == JOIN_DAYS:
        return _join_days(search, number)
    if kind == SPLIT_TOUR:
        return _split_tour(search, number)
    draft = draft_of(search, number)
    if kind == NEW_SHIFT:
        ready = move_to_shift(search, draft, free_shift(search, below(search, len(problem.groups))))
    else:
        ready = _staff(search, draft, False) if kind == NEW_TEAM else _edit_stops(search, draft, kind)
    if ready:
        try_draft(search, draft)
    return True


@entry
def shed_needless_stops(search: Search, number: int) -> None:
    """Drops each charge and overnight that the route is better without."""
    route, index = search.routes[number], search.problem.shifts[number].locked
    while route.days:
        draft = draft_of(search, number)
        while index < draft.count and search.problem.tasks[draft.stops[index].task].kind not in (CHARGE, NIGHT):
            index += 1
        if index >= draft.count:
            return
        remove_stop(draft, index)
        draft.adds_charges = False
        if walk(draft) and (draft.route.value <= route.value or draft.route.blame < route.blame):
            install(search, draft)
        else:
            index += 1
