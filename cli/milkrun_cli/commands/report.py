"""Shows a saved plan as a map and timelines in one HTML file, or writes it as CSV, xlsx or GeoJSON."""

from __future__ import annotations

import argparse
import json
import sys
from pathlib import Path
from typing import Any

from milkrun.plan.export import export_plan
from milkrun.plan.export.document import solutions_of
from milkrun.plan.report import render_report
from milkrun.schema import InvalidRequest, Request
from milkrun_cli import inputs, outputs, road_options, terminal


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="PLAN", help="a result as JSON, or - for standard input")
    outputs.add_output_argument(parser, "a .html, .csv, .xlsx or .geojson file (default: HTML on standard output)")
    parser.add_argument("--request", metavar="FILE", help="adds dates, time windows and the places of unplanned jobs")
    parser.add_argument("--plan", type=int, metavar="N", help="only this one of the plans (a spreadsheet's default: 1)")
    parser.add_argument("--tiles", metavar="URL", help="the base map, as https://HOST/{z}/{x}/{y}.png, or none")
    road_options.add_road_options(parser)


def run(args: argparse.Namespace) -> int:
    outputs.check_destinations(args)
    suffix = args.output.suffix.lower() if args.output else ".html"
    if suffix not in (".html", ".htm") and not outputs.is_export(args.output):
        raise InvalidRequest(f"Cannot write {args.output}: its name must end in .html, .csv, .xlsx or .geojson")
    plan = _read_plan(args.file)
    solutions = solutions_of(plan)
    if args.plan is not None:
        if not 1 <= args.plan <= len(solutions):
            raise InvalidRequest(f"--plan is {args.plan}, but should be from 1 to {len(solutions)}")
        plan["Data"]["SolutionSet"] = [solutions[args.plan - 1]]
    request = inputs.request_in(args.request) if args.request else None
    if suffix not in (".csv", ".xlsx"):
        _follow_roads(plan["Data"]["SolutionSet"], request, args)
    if outputs.is_export(args.output):
        export_plan(plan, args.output, request=request)
    elif args.output:
        Path(args.output).write_text(render_report(plan, request, tiles=args.tiles), "utf-8")
    else:
        sys.stdout.buffer.write(render_report(plan, request, tiles=args.tiles).encode())
    return 0


def _read_plan(name: str) -> Any:
    try:
        return json.loads(inputs.read_bytes(name))
    except (ValueError, RecursionError) as error:
        raise InvalidRequest(f"{name} is not a plan in JSON: {error}") from None


def _follow_roads(solutions: list[dict[str, Any]], request: Request | None, args: argparse.Namespace) -> None:
    actions = (action for solution in solutions for shift in solution["Schedule"] for action in shift["Actions"])
    if not any(road_options.road_environment(args).values()) or any("Geometry" in action for action in actions):
        return
    if (roads := road_options.road_service(args)) is None:
        return
    if request is None:
        terminal.warn_of(["The routes are straight lines: the roads depend on the vehicles, so give --request too"])
        return
    known = {vehicle.id_string for vehicle in request.vehicles}
    for shift in (shift for solution in solutions for shift in solution["Schedule"]):
        if shift["VehicleId"] not in known:
            raise InvalidRequest(f"{args.request} is not this plan's request: it has no vehicle {shift['VehicleId']!r}")

    from milkrun.travel import add_geometry

    terminal.warn_of(add_geometry(request, solutions, roads))
