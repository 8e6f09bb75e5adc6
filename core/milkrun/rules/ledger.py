"""Entering routes in the ledger, and taking them out."""

from __future__ import annotations

from milkrun.jit import copy_struct, inline, kernel
from milkrun.problem.tables import NONE, Problem
from milkrun.rules.draft import Duty, Ledger, Placement, Route
from milkrun.rules.layout import crew_member
from milkrun.rules.mixing import VEHICLE_BIT
from milkrun.rules.stock import draw_stock


@inline
def leave_job(problem: Problem, ledger: Ledger, job: int) -> None:
    if problem.stocked and ledger.route_of[job] != NONE:
        draw_stock(problem, ledger, job, ledger.placements[job], -1)
    ledger.route_of[job] = NONE


@kernel
def _track(problem: Problem, ledger: Ledger, route: int, job: int, placement: Placement) -> None:
    leave_job(problem, ledger, job)
    copy_struct(ledger.placements[job], placement)
    if problem.stocked:
        draw_stock(problem, ledger, job, placement, 1)
    vehicle = problem.vehicles[problem.shifts[route].vehicle]
    if vehicle.stays_dirty:
        bit = problem.goods_bit[problem.tasks[job].goods]
        for compartment in range(vehicle.compartments):
            ledger.residue[route, compartment] |= bit if placement.leaves_residue >> compartment & 1 else 0
        ledger.residue[route, problem.compartments] |= bit if placement.leaves_residue >> VEHICLE_BIT & 1 else 0


@inline
def enter_job(problem: Problem, ledger: Ledger, route: int, job: int, placement: Placement) -> None:
    if problem.tracked:
        _track(problem, ledger, route, job, placement)
    ledger.route_of[job] = route


@kernel
def _book_people(problem: Problem, ledger: Ledger, route: Route, shift: int, booking: int) -> None:
    for member in range(problem.teams[route.team].size):
        person = crew_member(problem, route, member)
        if person != NONE:
            ledger.shift_of[person, problem.shifts[shift].day] = booking


@kernel
def enter_duty(problem: Problem, ledger: Ledger, route: Route, number: int, duty: Duty) -> None:
    """A route's duties are entered before its jobs."""
    copy_struct(ledger.duties[route.shift + number], duty)
    _book_people(problem, ledger, route, route.shift + number, route.shift + number)
    for column in range(problem.compartments + 1 if problem.sequenced and number == 0 else 0):
        ledger.residue[route.shift, column] = 0


@kernel
def leave_duties(problem: Problem, ledger: Ledger, route: Route) -> None:
    for shift in range(route.shift, route.shift + route.days):
        ledger.duties[shift].route = NONE
        _book_people(problem, ledger, route, shift, NONE)
