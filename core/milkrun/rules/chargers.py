"""Adds charges to a route that would run out of range."""

from __future__ import annotations

import math

from milkrun.jit import entry, inline, kernel
from milkrun.problem.numbering import charge_task, depot_task
from milkrun.problem.tables import CHARGE, DEPOT, NIGHT, NONE, OPEN
from milkrun.rules.draft import Draft, most_stops_for
from milkrun.rules.layout import depots_near, near_depot, nearest_end, road_metres, start_place
from milkrun.rules.order import delivered_together
from milkrun.rules.ranges import bound_by_other_shifts, charge_rate
from milkrun.rules.stops import insert_stop
from milkrun.rules.timing import Charger

NOT_FOUND = 1 << 60


@inline
def _place_at(draft: Draft, index: int, before: int) -> int:
    """Where the route is bound from `before`, for the stop of that number or for its end."""
    if index < draft.count:
        return draft.stops[index].place
    end = nearest_end(draft.problem, draft.vehicle, before)
    return before if end < 0 else end


@inline
def _is_open(draft: Draft, task: int, day: int) -> bool:
    problem, depot = draft.problem, draft.problem.tasks[task].depot
    suits = problem.vehicle_suits_depot[draft.vehicle.kind, depot] and problem.team_suits_depot[depot, draft.route.team]
    return suits and problem.day_windows[task, day].opens <= problem.day_windows[task, day].closes


@inline
def _has_room_before(draft: Draft, index: int) -> bool:
    problem, stops = draft.problem, draft.stops
    if index < problem.shifts[draft.route.shift].locked or (index == 0 and stops[0].unbound):
        return False
    is_between_jobs = 0 < index < draft.count and max(stops[index - 1].kind, stops[index].kind) < DEPOT
    return not (is_between_jobs and delivered_together(problem, stops[index - 1].task, stops[index].task))


@kernel
def _consider(draft: Draft, depot: int, index: int, origin: int, target: int, used: int, beyond: int) -> None:
    """A charge on the way to that stop, with so much range used, and so far to go after the stop."""
    problem, best, battery = draft.problem, draft.charger, draft.vehicle.battery
    task = charge_task(problem, depot)
    place, layer = problem.tasks[task].place, draft.roads.layer
    there, onward = problem.legs[layer, origin, place].metres, problem.legs[layer, place, target].metres
    if min(there, onward) < 0 or used + there > battery or used + there == 0:
        return
    lacking, detour = max(onward + beyond - battery, 0), there + onward - road_metres(draft, origin, target)
    rate, day = charge_rate(draft, task), draft.stops[min(index, draft.count - 1)].day
    if (lacking, detour, -rate) < (best.lacking, best.detour, -best.rate) and _is_open(draft, task, day):
        best.lacking, best.detour, best.rate, best.task, best.index = lacking, detour, rate, task, index


@kernel
def _find_charger(draft: Draft, first: int, last: int, place: int, used: int, metres: int) -> Charger:
    """For the stretch of so many metres from `place` through the stops up to `last`.

    The best is the least detour after which the battery lasts, or else the charger that leaves the least to do.
    """
    problem, vehicle, best = draft.problem, draft.vehicle, draft.charger
    best.task, best.lacking, best.detour = NONE, used + metres - vehicle.battery, -NOT_FOUND
    for index in range(first, last + 1):
        target = _place_at(draft, index, place)
        leg = road_metres(draft, place, target)
        metres -= leg
        is_fixed = not _has_room_before(draft, index)
        if not is_fixed and (depots_near(vehicle) == vehicle.depots or 4 * leg > vehicle.battery):
            for number in range(vehicle.depots):
                _consider(draft, problem.own_depots[vehicle.kind, number], index, place, target, used, metres)
        elif not is_fixed:
            for number in range(depots_near(vehicle)):
                _consider(draft, near_depot(problem, vehicle, place, number), index, place, target, used, metres)
                _consider(draft, near_depot(problem, vehicle, target, number), index, place, target, used, metres)
        place, used = target, used + leg
        if used > vehicle.battery:
            break
    return best


@entry
def add_charge(draft: Draft) -> bool:
    """To the first stretch between charges that is too long, if one helps. The stops must be laid out afresh."""
    problem, shift = draft.problem, draft.route.shift
    if draft.count >= most_stops_for(draft.route.jobs, draft.route.days):
        return False
    bound_by_other_shifts(draft, shift)
    past, place = problem.pasts[shift], start_place(problem, shift)
    place = draft.stops[0].place if place == OPEN else place
    if place < 0:
        return False
    first, origin, metres = 0, place, 0
    used = past.since_charge + (0 if past.charged else draft.limits.battery_before)
    for index in range(draft.count + 1):
        target = _place_at(draft, index, place)
        metres, place = metres + road_metres(draft, place, target), target
        if index < draft.count and draft.stops[index].kind not in (CHARGE, NIGHT):
            continue
        metres += draft.limits.battery_after if index == draft.count else 0
        if used + metres > draft.vehicle.battery:
            charger = _find_charger(draft, first, index, origin, used, metres)
            if charger.task != NONE:
                insert_stop(draft, charger.index, charger.task)
            return charger.task != NONE
        first, origin, used, metres = index + 1, place, 0, 0
    return False


@kernel
def plug_in_first(draft: Draft) -> None:
    """Where the vehicle both loads and charges at a rate, it does the two at once."""
    problem, stops = draft.problem, draft.stops
    for index in range(max(problem.shifts[draft.route.shift].locked, draft.vehicle.preloaded), draft.count - 1):
        visit, charge = problem.tasks[stops[index].task], problem.tasks[stops[index + 1].task]
        is_pair = visit.kind == DEPOT and charge.kind == CHARGE and visit.depot == charge.depot
        if is_pair and charge_rate(draft, stops[index + 1].task) < math.inf:
            stops[index].task, stops[index + 1].task = stops[index + 1].task, depot_task(problem, visit.depot)
