"""Where and on which day each stop is, and who may be there."""

from __future__ import annotations

from milkrun.jit import copy_struct, inline, kernel
from milkrun.problem.numbering import depot_task, is_job_kind
from milkrun.problem.tables import (
    BEST_DEPOT,
    CHARGE,
    DEPOT,
    NEAR_DEPOTS,
    NEVER,
    NIGHT,
    NONE,
    OPEN,
    PAST_RADIUS,
    TOO_FAR,
    UNLIMITED,
    UNSUITABLE,
    Problem,
    Vehicle,
)
from milkrun.rules import faults
from milkrun.rules.draft import Draft, Duty, Route, is_elsewhere
from milkrun.rules.verdicts import breach, forbid


@inline
def crew_member(problem: Problem, route: Route, number: int) -> int:
    """The route's person, unless one is mapped to that seat and the route's does not relieve them."""
    if problem.shifts[route.shift].team == NONE:
        return route.person
    relieves = route.person != NONE and problem.driver_of[route.person] == problem.team_drivers[route.team, number]
    return route.person if relieves else problem.crews[route.shift, number]


@inline
def is_on_call(draft: Draft, person: int, day: int) -> bool:
    """And has no other route that day."""
    other = draft.ledger.shift_of[person, day]
    return draft.problem.on_call[person, day] and not (
        other != NONE and is_elsewhere(draft, draft.ledger.duties[other].route)
    )


@kernel
def has_its_people(draft: Draft, number: int) -> bool:
    """Those who start the route can go on with it on that shift."""
    problem, route, shift = draft.problem, draft.route, draft.problem.shifts[number]
    if shift.team == NONE:
        return problem.shifts[route.shift].team == NONE and (
            route.person == NONE or is_on_call(draft, route.person, shift.day)
        )
    if not shift.team == route.team == problem.shifts[route.shift].team:
        return False
    for member in range(draft.team.size):
        person = crew_member(problem, route, member)
        if not (
            is_on_call(draft, person, shift.day) if person == route.person else person == problem.crews[number, member]
        ):
            return False
    return True


@inline
def start_place(problem: Problem, shift: int) -> int:
    past = problem.pasts[shift]
    return past.place if past.resumed else problem.vehicles[problem.shifts[shift].vehicle].start


@kernel
def is_free(draft: Draft, number: int) -> bool:
    """The route could have that shift of its vehicle too."""
    shift = draft.problem.shifts[number]
    is_taken = shift.compromised or is_elsewhere(draft, draft.ledger.duties[number].route)
    return shift.possible and not is_taken and has_its_people(draft, number)


@inline
def depots_near(vehicle: Vehicle) -> int:
    return vehicle.depots if vehicle.near_set == NONE else NEAR_DEPOTS


@inline
def near_depot(problem: Problem, vehicle: Vehicle, place: int, number: int) -> int:
    """Of many depots, the nearest few. Of a few, all."""
    if vehicle.near_set == NONE:
        return problem.own_depots[vehicle.kind, number]
    return problem.near_depots[vehicle.near_set, place, number]


@inline
def road_metres(draft: Draft, origin: int, target: int) -> int:
    """Under the first matrix. A missing road is the walk's to find."""
    return max(draft.problem.legs[draft.roads.layer, origin, target].metres, 0)


@kernel
def nearest_end(problem: Problem, vehicle: Vehicle, place: int) -> int:
    if vehicle.end != BEST_DEPOT:
        return vehicle.end
    layer, best, shortest = problem.roads[vehicle.roads].layer, NONE, 1 << 40
    for number in range(vehicle.depots if vehicle.near_set == NONE else 1):
        target = problem.tasks[depot_task(problem, near_depot(problem, vehicle, place, number))].place
        metres = problem.legs[layer, place, target].metres
        metres = metres if metres >= 0 else 1 << 39
        if metres < shortest:
            best, shortest = target, metres
    return best


@kernel
def metres_from_home(draft: Draft, place: int) -> int:
    end = nearest_end(draft.problem, draft.vehicle, place)
    metres = NONE if end < 0 else draft.problem.legs[draft.roads.layer, place, end].metres
    return metres if metres >= 0 else UNLIMITED


@kernel
def heading_after(draft: Draft, duty: Duty, place: int) -> tuple[int, bool]:
    """Where the vehicle is next bound from the duty's last stop, and whether that is home."""
    for index in range(duty.last, draft.count):
        if draft.stops[index].kind != NIGHT:
            return draft.stops[index].place, False
        if draft.problem.tasks[draft.stops[index].task].at_base:
            break
    end = nearest_end(draft.problem, draft.vehicle, place)
    return place if end < 0 else end, True


@kernel
def lay_out(draft: Draft) -> None:
    """Cuts the route into duties at its overnights."""
    problem, route = draft.problem, draft.route
    first_day = problem.shifts[route.shift].day
    days, jobs, tour, visit, place = 0, 0, 0, NONE, draft.vehicle.start
    locked, base = problem.shifts[route.shift].locked, problem.shifts[route.shift].base
    draft.duties[0].first = 0
    for index in range(draft.count):
        stop = draft.stops[index]
        task = problem.tasks[stop.task]
        place = base if index == locked and base != NONE else place
        place = draft.vehicle.start if task.at_base else place if task.kind == NIGHT else task.place
        stop.tour, tour = tour, tour + task.at_base
        stop.kind, stop.place, stop.day, stop.previous_visit = task.kind, place, first_day + days, visit
        stop.work, stop.late, stop.loads, stop.unloads, stop.on, stop.off = 0, 0, 0, 0, NONE, NONE
        stop.release, stop.deadline, stop.same_site, stop.unbound = -NEVER, NEVER, False, False
        if is_job_kind(task.kind):
            draft.position[stop.task] = index
            jobs += 1
        elif task.kind == DEPOT:
            visit = index
        elif task.kind == NIGHT:
            if first_day + days + 1 >= problem.days:
                return forbid(draft, faults.OVERNIGHT)
            draft.duties[days].last, draft.duties[days].stays_out = index, not task.at_base
            days += 1
            draft.duties[days].first = index + 1
    draft.duties[days].last, draft.duties[days].stays_out = draft.count, False
    route.days, route.jobs, visit = days + 1, jobs, NONE
    for index in range(draft.count - 1, -1, -1):
        draft.stops[index].next_visit = visit
        visit = index if draft.stops[index].kind == DEPOT else visit
    return None


@kernel
def drop_idle_stops(draft: Draft) -> bool:
    """Removes depot visits that move nothing, repeated charges, and nights that end an empty day.

    A day without stops is kept where it could be spent driving.
    """
    locked, kept, day_has_stops = draft.problem.shifts[draft.route.shift].locked, 0, False
    for index in range(draft.count):
        stop = draft.stops[index]
        if stop.kind == DEPOT and stop.loads + stop.unloads == 0 and index >= locked:
            continue
        if stop.kind == CHARGE and kept > 0 and draft.stops[kept - 1].task == stop.task:
            continue
        if stop.kind == NIGHT and not (
            day_has_stops or (draft.team.en_route and not draft.problem.tasks[stop.task].at_base)
        ):
            continue
        day_has_stops = stop.kind != NIGHT
        if kept < index:
            draft.stops[kept].task = stop.task
            copy_struct(draft.placements[kept], draft.placements[index])
        kept += 1
    dropped, draft.count = kept < draft.count, kept
    return dropped


@kernel
def place_start(draft: Draft) -> None:
    """A preloaded vehicle's first load is made wherever it starts."""
    first, start = draft.stops[0], start_place(draft.problem, draft.route.shift)
    if draft.vehicle.preloaded and first.kind == CHARGE:
        forbid(draft, faults.RANGE)
    if draft.vehicle.preloaded and first.kind == DEPOT:
        first.unbound = True
        if start != OPEN:
            first.place = start
        if draft.count > 1 and draft.stops[1].kind == NIGHT and (start == OPEN or not draft.team.en_route):
            forbid(draft, faults.OVERNIGHT)
        elif start == OPEN and draft.count > 1:
            first.place = draft.stops[1].place
        for index in range(1, draft.count):
            if draft.stops[index].kind != NIGHT:
                break
            draft.stops[index].place = first.place
    if first.kind == NIGHT and start == OPEN:
        forbid(draft, faults.OVERNIGHT)
    draft.duties[0].origin = first.place if start == OPEN else start
    for day in range(1, draft.route.days):
        draft.duties[day].origin = draft.stops[draft.duties[day].first - 1].place


@kernel
def check_shifts(draft: Draft) -> None:
    """The vehicle and its people are free on every day of the route."""
    problem, ledger, route = draft.problem, draft.ledger, draft.route
    first = problem.shifts[route.shift]
    if not problem.team_suits_vehicle[draft.vehicle.kind, route.team]:
        breach(draft, faults.CHARACTERISTICS, NONE)
    if first.team == NONE and route.person == NONE:
        breach(draft, faults.NO_DRIVER, NONE)
    for number in range(route.shift, route.shift + route.days):
        shift = problem.shifts[number]
        if shift.compromised or is_elsewhere(draft, ledger.duties[number].route):
            forbid(draft, faults.NO_SHIFT)
        if not shift.possible:
            breach(draft, faults.NO_SHIFT, NONE)
        if not has_its_people(draft, number):
            forbid(draft, faults.NO_DRIVER)


@kernel
def check_access(draft: Draft) -> None:
    """Characteristics, restrictions to a vehicle or day, and the operating radius."""
    problem, team, kind = draft.problem, draft.route.team, draft.vehicle.kind
    vehicle = problem.shifts[draft.route.shift].vehicle
    for index in range(draft.count):
        stop = draft.stops[index]
        task = problem.tasks[stop.task]
        if task.locked and index >= problem.shifts[draft.route.shift].locked:  # it belongs to another shift's lock
            forbid(draft, faults.NO_SHIFT)
        if task.past:
            continue
        if is_job_kind(stop.kind):
            barred = problem.barred[stop.task, kind]
            if task.vehicle not in (NONE, vehicle) or task.day not in (NONE, stop.day):
                forbid(draft, faults.NO_SHIFT)
            if barred & TOO_FAR:
                forbid(draft, faults.RADIUS)
            if barred & UNSUITABLE or not problem.team_suits_job[task.driver_rule, team]:
                breach(draft, faults.CHARACTERISTICS, index)
            if barred & PAST_RADIUS:
                breach(draft, faults.RADIUS, index)
        elif stop.kind != NIGHT and not (
            problem.vehicle_suits_depot[kind, task.depot] and problem.team_suits_depot[task.depot, team]
        ):
            breach(draft, faults.NO_DEPOT, index)


@kernel
def _night_from_home(draft: Draft, duty: Duty, place: int) -> int:
    """Part-way along a journey the road home is not known, but it is no shorter than the two ends' roads imply.

    Nor is it longer than the way by either end, which a matrix with short cuts can make the less of the two.
    """
    target = heading_after(draft, duty, place)[0]
    if duty.onward == 0 or target == place:
        return metres_from_home(draft, place)
    length = road_metres(draft, place, target)
    if duty.onward >= length:
        return metres_from_home(draft, target)
    back, on, ahead = metres_from_home(draft, place), metres_from_home(draft, target), length - duty.onward
    return min(max(back - duty.onward, on - ahead), back + duty.onward, on + ahead)


@kernel
def check_overnights(draft: Draft) -> None:
    """Overnights are few enough and far enough from home, and every night has a day's work after it."""
    problem, vehicle, nights_out = draft.problem, draft.vehicle, draft.problem.pasts[draft.route.shift].nights
    for day in range(1, draft.route.days):
        duty, before = draft.duties[day], draft.duties[day - 1]
        if duty.origin < 0:
            return forbid(draft, faults.OVERNIGHT)
        is_idle = duty.first == draft.count and nearest_end(problem, vehicle, duty.origin) in (OPEN, duty.origin)
        if is_idle or vehicle.linked or not (before.stays_out or vehicle.keeps_load):
            forbid(draft, faults.OVERNIGHT)
        before.onward = before.onward if before.stays_out and draft.team.en_route else 0
        nights_out = nights_out + 1 if before.stays_out else 0
        too_near = before.stays_out and _night_from_home(draft, before, duty.origin) < draft.team.night_radius
        if nights_out > draft.team.nights or too_near:
            breach(draft, faults.OVERNIGHT, duty.first - 1)
    return None
