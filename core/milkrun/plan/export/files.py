"""Chooses a plan's format by the file's suffix."""

import os
from pathlib import Path

from milkrun.plan.export import stops
from milkrun.plan.export.details import details_of
from milkrun.plan.export.document import Json, solutions_of
from milkrun.plan.export.geojson import geojson_bytes
from milkrun.plan.export.sheets import Table, csv_bytes, xlsx_bytes
from milkrun.plan.export.stops import Row, as_cell, columns_of
from milkrun.schema import InvalidRequest, Request

SUFFIXES = (".csv", ".xlsx", ".geojson")


def export_plan(plan: Json, path: str | os.PathLike[str], *, request: Request | None = None, number: int = 1) -> None:
    """Writes plan `number` of a SCHEDULES document. The request adds dates and each job's details."""
    path = Path(path)
    suffix = path.suffix.lower()
    if suffix not in SUFFIXES:
        raise InvalidRequest(f"{path.name} must end in one of {', '.join(SUFFIXES)}")
    path.write_bytes(plan_bytes(plan, suffix, request, number))


def plan_bytes(plan: Json, suffix: str, request: Request | None, number: int = 1) -> bytes:
    solutions = solutions_of(plan)
    if not 1 <= number <= len(solutions):
        raise InvalidRequest(f"There is no plan {number}: the result holds {len(solutions)}, numbered from 1")
    solution = solutions[number - 1]
    jobs = {job["IdString"]: job for job in details_of(request)["Jobs"]}
    first_date = request.plan_date if request and request.given("plan_date") else None
    planned, unplanned = list(stops.stop_rows(solution, first_date, jobs)), list(stops.unplanned_rows(solution, jobs))
    if suffix == ".geojson":
        return geojson_bytes(solution, planned, unplanned)
    if suffix == ".csv":
        return csv_bytes(_table(planned + unplanned, (*stops.STOP_COLUMNS, "Reason")))
    return xlsx_bytes(_workbook(solution, planned, unplanned, plan["Data"].get("Warnings", [])))


def _table(rows: list[Row], first: tuple[str, ...] = ()) -> Table:
    return columns_of(rows, first), rows


def _workbook(solution: Json, planned: list[Row], unplanned: list[Row], warnings: list[str]) -> dict[str, Table]:
    totals = [{"Objective": name, "Value": as_cell(value)} for name, value in solution["Objectives"].items()]
    parts = solution.get("CostBreakdown", {}).items()
    totals += [{"Objective": f"Cost: {name}", "Value": value} for name, value in parts]
    tables = {
        "Stops": _table(planned, stops.STOP_COLUMNS),
        "Routes": (stops.ROUTE_COLUMNS, [stops.route_row(*route) for route in stops.routes_of(solution)]),
        "Unplanned": ([c for c in columns_of(unplanned, stops.UNPLANNED_COLUMNS) if c != "Action"], unplanned),
        "Totals": _table(totals, ("Objective", "Value")),
    }
    if violations := solution.get("Violations"):
        rows = [{key: as_cell(value) for key, value in entry.items()} for entry in violations]
        tables["Violations"] = _table(rows, ("Message",))
    if warnings:
        tables["Warnings"] = _table([{"Warning": warning} for warning in warnings])
    return tables
