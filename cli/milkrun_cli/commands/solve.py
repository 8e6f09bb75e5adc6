"""Plans a request on this machine. Ctrl-C ends the search with the best plan so far."""

from __future__ import annotations

import argparse
import copy
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import milkrun
from milkrun.schema import InvalidRequest, Request
from milkrun.schema.limits import MAX_INTEGER, MAX_RUN_TIME
from milkrun.schema.times import parse_time
from milkrun_cli import inputs, outputs, road_options, terminal
from milkrun_cli.interrupt import stop_on_interrupt
from milkrun_cli.progress import Progress
from milkrun_cli.summary import print_summary

if TYPE_CHECKING:
    from milkrun.travel import RoadService

_MAX_THREADS = 256


def add_arguments(parser: argparse.ArgumentParser) -> None:
    inputs.add_input_arguments(parser)
    outputs.add_plan_arguments(parser)
    parser.add_argument("--time", type=_run_time, metavar="30s", help="search this long, in place of TotalRunTime")
    parser.add_argument(
        "--iterations", type=_between(1, MAX_INTEGER), metavar="N", help="in place of MaximumIterations"
    )
    parser.add_argument("--threads", type=_between(1, _MAX_THREADS), metavar="N", help="default: one for each core")
    parser.add_argument("--seed", type=_between(0, 2**63 - 1), metavar="N", help="in place of RandomSeed")
    road_options.add_road_options(parser)


def run(args: argparse.Namespace) -> int:
    with outputs.errors_as_documents(args, in_own_format=True):
        outputs.check_destinations(args)
        request, _, translated = inputs.load(args)
        if translated and translated.is_plan_mode and (args.report or outputs.is_export(args.output)):
            raise InvalidRequest("options.c asks for plan mode, which is answered only as JSON, with no report")
        if translated and not translated.needs_a_run:
            outputs.write_document(translated.reply(None, 0), args.output)
            return 0
        request.maximum_iterations = args.iterations or request.maximum_iterations
        if terminal.is_watched() and not request.given("statistics_interval"):
            request.statistics_interval = 1
        with stop_on_interrupt() as stop, Progress() as progress:
            roads, began = road_options.road_service(args), time.monotonic()
            plan = milkrun.solve(
                request,
                on_progress=progress.show,
                should_stop=stop.is_set,
                threads=args.threads or (translated.threads if translated else None),
                seed=args.seed,
                time_limit=args.time,
                roads=roads,
                matrix_cache=road_options.matrix_cache(args) if roads else None,
            )
        reply = translated.reply(plan, time.monotonic() - began) if translated else None
    has_map = args.report or (args.output and args.output.suffix.lower() == ".geojson")
    drawn = _along_roads(plan, request, roads) if has_map and roads and not request.output_geometry else None
    outputs.write_plan(plan, args, request, drawn, reply)
    if not (translated and translated.is_plan_mode):
        print_summary(plan)
    return 0


def _along_roads(plan: dict[str, Any], request: Request, roads: RoadService) -> dict[str, Any] | None:
    from milkrun.travel import add_geometry

    drawn = copy.deepcopy(plan)
    try:
        terminal.warn_of(add_geometry(request, drawn["Data"]["SolutionSet"], roads))
    except KeyboardInterrupt:
        return None  # the plan is still written, with straight lines
    return drawn


def _run_time(text: str) -> int:
    try:
        seconds = parse_time(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    if not 0 <= seconds <= MAX_RUN_TIME:
        raise argparse.ArgumentTypeError("should be from 0s to the limit of 24 h")
    return seconds


def _between(least: int, most: int) -> Callable[[str], int]:
    def read(text: str) -> int:
        if not (text.isascii() and text.isdecimal() and least <= int(text) <= most):
            raise argparse.ArgumentTypeError(f"should be a whole number from {least} to {most}")
        return int(text)

    return read
