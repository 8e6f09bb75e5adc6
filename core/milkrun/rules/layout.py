"""Where and on which day each stop is, and who may be there."""

from __future__ import annotations

from milkrun.jit import copy_struct, inline, kernel
from milkrun.problem.tables import (
    BEST_DEPOT,
    CHARGE,
    DEPOT,
    NEVER,
    NIGHT,
    NONE,
    OPEN,
    PAST_RADIUS,
    TOO_FAR,
    UNSUITABLE,
    Problem,
    Vehicle,
)
from milkrun.rules import faults
from milkrun.rules.draft import Draft, Duty, Route, breach, forbid, is_elsewhere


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


@inline
def ends_at_base(draft: Draft, duty: Duty) -> bool:
    """Or wherever else the vehicle finishes: anywhere but at an overnight."""
    return duty.last == draft.count or draft.problem.tasks[draft.stops[duty.last].task].at_base


@kernel
def nearest_end(problem: Problem, vehicle: Vehicle, place: int) -> int:
    if vehicle.end != BEST_DEPOT:
        return vehicle.end
    layer, best, shortest = problem.roads[vehicle.roads].layer, NONE, 1 << 40
    for number in range(vehicle.depots):
        target = problem.tasks[problem.jobs + problem.own_depots[vehicle.kind, number]].place
        metres = problem.legs[layer, place, target].metres
        metres = metres if metres >= 0 else 1 << 39
        if metres < shortest:
            best, shortest = target, metres
    return best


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
        if task.kind < DEPOT:
            draft.position[stop.task] = index
            jobs += 1
        elif task.kind == DEPOT:
            visit = index
        elif task.kind == NIGHT:
            if first_day + days + 1 >= problem.days:
                return forbid(draft, faults.OVERNIGHT)
            draft.duties[days].last = index
            days += 1
            draft.duties[days].first = index + 1
    draft.duties[days].last = draft.count
    route.days, route.jobs, visit = days + 1, jobs, NONE
    for index in range(draft.count - 1, -1, -1):
        draft.stops[index].next_visit = visit
        visit = index if draft.stops[index].kind == DEPOT else visit
    return None


@kernel
def drop_idle_stops(draft: Draft) -> bool:
    """Removes depot visits that move nothing, repeated charges, and nights that end an empty day."""
    locked, kept, day_has_stops = draft.problem.shifts[draft.route.shift].locked, 0, False
    for index in range(draft.count):
        stop = draft.stops[index]
        if stop.kind == DEPOT and stop.loads + stop.unloads == 0 and index >= locked:
            continue
        if stop.kind == CHARGE and kept > 0 and draft.stops[kept - 1].task == stop.task:
            continue
        if stop.kind == NIGHT and not day_has_stops:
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
        if draft.count > 1 and draft.stops[1].kind == NIGHT:
            forbid(draft, faults.OVERNIGHT)
        elif start == OPEN and draft.count > 1:
            first.place = draft.stops[1].place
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
        if task.past:
            continue
        if stop.kind < DEPOT:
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
def check_overnights(draft: Draft) -> None:
    """Overnights are few enough and far enough from home, and every night has a day's work after it."""
    problem, vehicle, nights_out = draft.problem, draft.vehicle, draft.problem.pasts[draft.route.shift].nights
    for day in range(1, draft.route.days):
        duty = draft.duties[day]
        end, at_base = nearest_end(problem, vehicle, duty.origin), ends_at_base(draft, draft.duties[day - 1])
        if (
            (duty.first == draft.count and end in (OPEN, duty.origin))
            or vehicle.linked
            or (at_base and not vehicle.keeps_load)
        ):
            forbid(draft, faults.OVERNIGHT)
        nights_out = 0 if at_base else nights_out + 1
        too_near = (
            end != OPEN and 0 <= problem.legs[draft.roads.layer, duty.origin, end].metres < draft.team.night_radius
        )
        if nights_out > draft.team.nights or (too_near and not at_base):
            breach(draft, faults.OVERNIGHT, duty.first - 1)
