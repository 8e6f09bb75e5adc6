"""Plans a request on a running service, with the key in MILKRUN_API_KEY. Ctrl-C keeps the best plan so far."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING, Any

from milkrun.schema import InvalidRequest, MilkrunError, Request
from milkrun_cli import inputs, outputs, terminal
from milkrun_cli.interrupt import stop_on_interrupt
from milkrun_cli.progress import Progress
from milkrun_cli.summary import print_summary

if TYPE_CHECKING:
    from milkrun.client import Client


def add_arguments(parser: argparse.ArgumentParser) -> None:
    inputs.add_input_arguments(parser)
    outputs.add_plan_arguments(parser)
    parser.add_argument("--url", help="the service's address (default: MILKRUN_URL)")
    parser.add_argument("--websocket-url", metavar="URL", help="default: MILKRUN_WEBSOCKET_URL, or ask the service")
    parser.add_argument("--idempotency-key", metavar="TEXT", help="sent again with it, a request joins its first run")
    group = parser.add_argument_group("runs", "--attach, --fetch and --cancel take a run's id in place of FILE.")
    mode = group.add_mutually_exclusive_group()
    mode.add_argument("--detach", action="store_true", help="start the run, print its id and return")
    mode.add_argument("--attach", action="store_true", help="wait for the run's plan; Ctrl-C leaves it running")
    mode.add_argument("--fetch", action="store_true", help="write the run's latest plan, without waiting")
    mode.add_argument("--cancel", action="store_true", help="end the run, and write its best plan")


def run(args: argparse.Namespace) -> int:
    from milkrun.client import Client

    if args.detach and (args.output or args.report):
        raise InvalidRequest("--detach writes no plan: give -o or --report to --attach later")
    with outputs.errors_as_documents(args):
        outputs.check_destinations(args)
        client = Client(args.url, websocket_url=args.websocket_url)
        if args.attach or args.fetch or args.cancel:
            request, plan = None, _rejoin(client, args)
        elif args.detach:
            print(client.submit(inputs.load_request(args).document(), idempotency_key=args.idempotency_key))
            return 0
        else:
            request = inputs.load_request(args)
            plan = _solve(client, request, args.idempotency_key)
    outputs.write_plan(plan, args, request)
    print_summary(plan)
    return 0


def _solve(client: Client, request: Request, idempotency_key: str | None) -> dict[str, Any]:
    request_id = client.submit(request.document(), idempotency_key=idempotency_key)
    if terminal.is_watched():
        terminal.say(f"Run {request_id}")
    with stop_on_interrupt() as stop, Progress() as progress:
        return client.attach(request_id, on_progress=progress.show, should_stop=stop.is_set)


def _rejoin(client: Client, args: argparse.Namespace) -> dict[str, Any]:
    if args.fetch:
        latest = client.fetch(args.file)
        if latest.get("Result") != "SCHEDULES":
            raise MilkrunError("The run has no plan yet: --attach waits for one", 409)
        return latest
    if args.cancel:
        client.cancel(args.file)
    with Progress() as progress:
        return client.attach(args.file, on_progress=progress.show)
