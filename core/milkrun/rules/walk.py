"""The one exact walk along a route. It knows every rule, and what it records is what is printed."""

from __future__ import annotations

from milkrun.jit import entry, inline, kernel
from milkrun.problem.numbering import is_job_kind
from milkrun.problem.tables import DEPOT, NEVER, NONE
from milkrun.rules import faults
from milkrun.rules.chargers import add_charge, plug_in_first
from milkrun.rules.draft import POLISH, QUICK, Draft, most_stops_for
from milkrun.rules.goods import assign_goods, check_carrying, check_excess, check_loads
from milkrun.rules.layout import (
    check_access,
    check_overnights,
    check_shifts,
    drop_idle_stops,
    is_on_call,
    lay_out,
    place_start,
)
from milkrun.rules.limits import count_jobs
from milkrun.rules.locks import check_lock
from milkrun.rules.nights import choose_nights
from milkrun.rules.order import check_order
from milkrun.rules.packing import pack
from milkrun.rules.past import enter_past_duty, is_over
from milkrun.rules.prices import pay_for_service, pay_for_shifts
from milkrun.rules.schedule import schedule
from milkrun.rules.service import time_stops
from milkrun.rules.ties import check_ties
from milkrun.rules.tours import insert_new_nights, is_roaming, may_fit_one_day, restore_nights, strip_nights
from milkrun.rules.value import appraise
from milkrun.rules.verdicts import forbid, given_up
from milkrun.rules.weekly_hours import check_people

PEOPLE_FAULTS = faults.DAILY_REST | faults.WEEKLY_HOURS
# Those that another day might end.
DAY_FAULTS = ~(faults.NO_DRIVER | faults.CHARACTERISTICS | faults.OVERLOAD | faults.UNREACHABLE | faults.RADIUS)
OTHER_PEOPLE_TRIED = 2


@inline
def _begin(draft: Draft) -> None:
    problem, route = draft.problem, draft.route
    draft.vehicle = problem.vehicles[problem.shifts[route.shift].vehicle]
    draft.team, draft.roads = problem.teams[route.team], problem.roads[draft.vehicle.roads]
    draft.day, draft.event_count, draft.violation_count = problem.shifts[route.shift].day, 0, 0
    draft.walks += 1
    route.metres = route.seconds = route.driving = route.overtime = route.faults = route.crammed = route.calls = 0
    draft.eager = draft.had_the_choice = False
    if draft.recording:
        for part in range(len(draft.costs)):
            draft.costs[part] = 0.0
    route.cost = route.penalty = route.blame = route.value = route.guidance = 0.0


@entry
def _check_stops(draft: Draft) -> None:
    """Every rule that does not depend on the time."""
    problem, vehicle = draft.problem, draft.vehicle
    place_start(draft)
    check_shifts(draft)
    check_access(draft)
    check_carrying(draft)
    check_overnights(draft)
    if problem.ordered or vehicle.deliveries_first:
        check_order(draft)
    if problem.shifts[draft.route.shift].locked:
        check_lock(draft)
    if len(problem.ties):
        check_ties(draft)
    if problem.split or vehicle.most_jobs < NEVER:
        count_jobs(draft)
    if problem.choosy:
        pay_for_shifts(draft)
    if given_up(draft):
        return
    if vehicle.packed:
        pack(draft)
    else:
        check_loads(draft)
    if vehicle.excess != NONE and draft.route.faults & faults.OVERLOAD:
        check_excess(draft)
    time_stops(draft)
    if vehicle.per_service_second:
        pay_for_service(draft)


@kernel
def _count_crammed(draft: Draft) -> None:
    """A run starts with the shift, or at the last depot visit."""
    until, start = draft.problem.shifts[draft.route.shift].cram_until, draft.duties[0].start
    for index in range(draft.count):
        stop = draft.stops[index]
        start = draft.placements[index].begin if stop.kind == DEPOT else start
        draft.route.crammed += is_job_kind(stop.kind) and start < until and not draft.problem.tasks[stop.task].past


@inline
def _measure(draft: Draft) -> None:
    problem = draft.problem
    _check_stops(draft)
    if given_up(draft):
        return
    schedule(draft)
    if not given_up(draft):
        check_people(draft)
    if problem.shifts[draft.route.shift].cram_limit:
        _count_crammed(draft)


@entry
def _tidy(draft: Draft) -> None:
    """Lays the stops out, less those that do nothing, and with the charges that the range calls for."""
    route = draft.route
    while True:
        _begin(draft)
        may_charge = draft.vehicle.recharge_time >= 0 and draft.timing == QUICK and not draft.nights_are_new
        if may_charge:
            plug_in_first(draft)
        lay_out(draft)
        if given_up(draft):
            return
        if route.jobs == 0:
            draft.count = 0
            return
        assign_goods(draft)
        if drop_idle_stops(draft):
            continue
        if not (may_charge and draft.adds_charges) or given_up(draft):
            return
        place_start(draft)
        if given_up(draft) or not add_charge(draft):
            return
        draft.has_grown = True


@entry
def _walk_once(draft: Draft) -> bool:
    route = draft.route
    _tidy(draft)
    if draft.count == 0 or route.blame >= faults.IMPOSSIBLE:
        return draft.count == 0
    if draft.count > most_stops_for(route.jobs, route.days):
        forbid(draft, faults.RANGE)
    if is_over(draft):
        enter_past_duty(draft)
    elif not given_up(draft):
        _measure(draft)
    appraise(draft.problem, draft.aim, route)
    return not given_up(draft)


@entry
def _walk_stops(draft: Draft) -> bool:
    """Only the walk knows whether goods that ride past a dearer depot break a rule."""
    # Loads that overlap are slow to pack into compartments.
    is_packed = draft.problem.vehicles[draft.problem.shifts[draft.route.shift].vehicle].packed
    draft.may_ride, draft.rode = draft.timing == QUICK and (draft.aim.painstaking or not is_packed), False
    holds = _walk_once(draft)
    if draft.rode and draft.route.blame > 0:
        draft.may_ride = False
        return _walk_once(draft)
    return holds


@entry
def _place_nights(draft: Draft) -> bool:
    """Rules that go by the day say nothing yet, as all the stops are on the first."""
    route, tolerance = draft.route, draft.tolerance
    draft.tolerance = faults.ANY_PENALTY
    _tidy(draft)
    is_possible = draft.count > 0 and not given_up(draft)
    if is_possible:
        place_start(draft)
        if len(draft.problem.ties):
            check_ties(draft)
        time_stops(draft)
        is_possible = not given_up(draft)
    draft.tolerance = tolerance
    if not is_possible:
        return False
    route.penalty, route.blame, route.faults, recording, draft.recording = 0.0, 0.0, 0, draft.recording, False
    is_found = choose_nights(draft, draft.timing == QUICK)
    draft.recording = recording
    if is_found:
        insert_new_nights(draft)
    return is_found


@entry
def _walk_tour(draft: Draft) -> bool:
    """A route keeps its nights with its times. Otherwise it has none if one day will do, and else they are chosen."""
    route = draft.route
    draft.roams, draft.nights_are_new = draft.problem.roaming and is_roaming(draft), False
    if not draft.roams:
        return _walk_stops(draft)
    if draft.timing != QUICK and restore_nights(draft):
        holds = _walk_stops(draft)
        if holds or draft.timing == POLISH:
            return holds
    strip_nights(draft)
    if may_fit_one_day(draft):
        holds = _walk_stops(draft)
        if not route.faults & DAY_FAULTS:
            return holds
    if not _place_nights(draft):
        return draft.tolerance >= faults.ANY_PENALTY and _walk_stops(draft)
    draft.nights_are_new = route.days > 1
    return _walk_stops(draft)


@kernel
def _other_person(draft: Draft, member: int, tried: int) -> int:
    """The next free one of that driver's people after `tried`. The first is drawn by the count of walks."""
    problem, route = draft.problem, draft.route
    driver = problem.driver_rules[problem.team_drivers[route.team, member]]
    offset = (
        tried - driver.first_person
        if driver.first_person <= tried < driver.first_person + driver.people
        else draft.walks
    )
    for step in range(1, driver.people + 1):
        person = driver.first_person + (offset + step) % driver.people
        if person != tried and is_on_call(draft, person, problem.shifts[route.shift].day):
            return person
    return NONE


@entry
def _walk_with_others(draft: Draft, holds: bool, relief: int) -> bool:
    """The route's people lack the rest or the hours for it. Others on the same terms may have them."""
    route, own, is_as_walked = draft.route, draft.route.person, True
    for member in range(draft.team.size):
        person = NONE
        for _ in range(OTHER_PEOPLE_TRIED):
            person, relief = _other_person(draft, member, person) if relief == NONE else relief, NONE
            if person not in (NONE, own):
                route.person, is_as_walked = person, False
                if _walk_tour(draft) and not route.faults & PEOPLE_FAULTS:
                    return True
    route.person = own
    return holds and (is_as_walked or _walk_tour(draft))


@entry
def walk(draft: Draft) -> bool:
    """False as soon as the route's blame passes `draft.tolerance`.

    Unless its times are to be kept, it may get charges, nights, another first day or another person. Mapped people are
    relieved only while they must be.
    """
    route, shift, relief = draft.route, draft.problem.shifts[draft.route.shift], NONE
    draft.has_grown = False
    if draft.problem.days == 1 or draft.timing != QUICK or shift.locked:
        return _walk_tour(draft)
    if shift.team != NONE:
        relief, route.person = route.person, NONE
    holds = _walk_tour(draft)
    if route.faults & PEOPLE_FAULTS or (relief != NONE and not holds):
        return _walk_with_others(draft, holds, relief)
    return holds
