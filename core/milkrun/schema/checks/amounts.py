"""Quantities and capacities all have one length, and their totals fit the optimiser's integers."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator

from milkrun.schema.checks.findings import Findings
from milkrun.schema.limits import MAX_AMOUNT
from milkrun.schema.request import Request
from milkrun.schema.vehicles import AllowedLoad
from milkrun.schema.wire import WireModel

_DEFAULTS = ((), (0.0,))  # these stand for nothing at all, whatever the number of quantities


def quantity_count(request: Request) -> int:
    """The length that most of the request's arrays of amounts have."""
    lengths = Counter(len(amounts) for _, _, amounts in _arrays(request) if amounts)
    return lengths.most_common(1)[0][0] if lengths else 1


def check_amounts(request: Request, findings: Findings) -> None:
    count = quantity_count(request)
    for owner, key, amounts in _arrays(request):
        if len(amounts) != count:
            findings.wrong(owner, key, amounts, f"the request's other Quantities and Capacities have {count} in each")
    _check_total(findings, request, "Jobs", (job.quantities for job in request.jobs))
    _check_total(findings, request, "Jobs", ((job.revenue_income,) for job in request.jobs), "RevenueIncome")
    _check_returns(request, findings)
    for vehicle in request.vehicles:
        if vehicle.compartments and vehicle.capacities not in _DEFAULTS:
            findings.add(vehicle, "Capacities", "should be left out of a vehicle that has Compartments")
        by_type = [load.type for load in vehicle.capacities if isinstance(load, AllowedLoad)]
        _check_types(findings, vehicle, "Capacities", by_type)
        for n, compartment in enumerate(vehicle.compartments):
            names = [load.type for load in compartment.allowed_loads]
            _check_types(findings, vehicle, f"Compartments[{n}].AllowedLoads", names)
        largest = ((max((a for room in hold.capacities.values() for a in room), default=0),) for hold in vehicle.holds)
        _check_total(findings, vehicle, "Compartments", largest)
    for depot in request.depots:
        _check_types(findings, depot, "Stock", [stock.type for stock in depot.stock])
        for n, stock in enumerate(depot.stock):
            for name, days in (("Level", stock.level), ("Capacity", stock.capacity)):
                _check_total(findings, depot, f"Stock[{n}].{name}", (d.quantity for d in days if d.type == "Relative"))


def _check_returns(request: Request, findings: Findings) -> None:
    """Returns have no stock type, no compartment and no history, so they go with no rule that would need one."""
    jobs, vehicles = [job for job in request.jobs if any(job.return_quantities)], request.vehicles
    if not jobs:
        return
    _check_total(findings, request, "Jobs", (job.return_quantities for job in jobs), "ReturnQuantities")
    for job in jobs:
        if job.service != "delivery" or job.connected or job.can_split_over_vehicles:
            reason = "only a delivery from a depot can have it, and none with CanSplitOverVehicles"
            findings.wrong(job, "ReturnQuantities", job.return_quantities, reason)
    is_long = request.num_days > 1
    clashes = {
        "Compartments, or Capacities by type": any(
            len(v.holds) > 1 or None not in v.holds[0].capacities for v in vehicles
        ),
        "StockMixingRules or StockSequenceRules": request.given("stock_mixing_rules")
        or request.given("stock_sequence_rules"),
        "Underway": any(vehicle.underway for vehicle in vehicles),
        "MaximumOvernightsNumber": is_long and any(driver.maximum_overnights_number for driver in request.drivers),
        "EndEachDayEmpty set to false": is_long and not all(vehicle.end_each_day_empty for vehicle in vehicles),
    }
    for other in (other for other, is_used in clashes.items() if is_used):
        findings.add(jobs[0], "ReturnQuantities", f"cannot go with {other}: use a collection at the same place")


def _arrays(request: Request) -> Iterator[tuple[WireModel, str, tuple[float, ...]]]:
    for vehicle in request.vehicles:
        for n, hold in enumerate(vehicle.holds):
            for name, room in hold.capacities.items():
                if name is not None or room not in _DEFAULTS:
                    yield vehicle, f"Compartments[{n}].AllowedLoads" if vehicle.compartments else "Capacities", room
    for job in request.jobs:
        if job.quantities not in _DEFAULTS:
            yield job, "Quantities", job.quantities
        if job.return_quantities not in _DEFAULTS:
            yield job, "ReturnQuantities", job.return_quantities
    for depot in request.depots:
        for n, stock in enumerate(depot.stock):
            for name, days in (("Level", stock.level), ("Capacity", stock.capacity)):
                yield from ((depot, f"Stock[{n}].{name}[{m}].Quantity", day.quantity) for m, day in enumerate(days))
            if stock.cost and stock.cost.per_quantity_unit:
                yield depot, f"Stock[{n}].Cost.PerQuantityUnit", stock.cost.per_quantity_unit


def _check_types(findings: Findings, owner: WireModel, key: str, names: list[str]) -> None:
    if len(set(names)) < len(names):
        findings.wrong(owner, f"{key}.Type", Counter(names).most_common(1)[0][0], "that type is listed twice")


def _check_total(
    findings: Findings, owner: WireModel, key: str, arrays: Iterable[tuple[float, ...]], what: str = "amounts"
) -> None:
    for column in zip(*filter(any, arrays), strict=False):
        total = sum(filter(math.isfinite, column))
        if total > MAX_AMOUNT:
            findings.add(owner, key, f"has {what} to a total of {total:,.0f}, and the limit is {MAX_AMOUNT:,}")
            return
