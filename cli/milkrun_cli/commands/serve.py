"""Run the whole service on this machine, with REST, WebSocket and the planner's page on one port.

It needs neither AWS nor Docker. Runs, results and keys are kept in its data folder.
"""

from __future__ import annotations

import argparse
import os
import signal
import threading
import time
from pathlib import Path
from typing import Any

from milkrun_cli.road_options import add_road_options, road_environment, road_service
from milkrun_cli.sheet_options import add_geocoder_options, geocoder, geocoder_environment


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=_port, default=8443, help="0 takes any free port (default: 8443)")
    parser.add_argument("--host", default="127.0.0.1", help="the address to listen on (default: 127.0.0.1)")
    parser.add_argument(
        "--api-key",
        action="extend",
        nargs="+",
        type=_key,
        metavar="KEY",
        help="a key to let in; may be repeated (default: one is made up for the data folder, and printed)",
    )
    parser.add_argument("--data", type=Path, metavar="DIR", help="the data folder (default: in the user's own)")
    parser.add_argument("--threads", type=_count, metavar="N", help="threads for each worker (default: every core)")
    parser.add_argument(
        "--solvers",
        type=_count,
        metavar="N",
        help="workers at once, and as many quick runs beside them (default: half the cores, and at least 2)",
    )
    parser.add_argument(
        "--mock-aws", action="store_true", help="run what is deployed to AWS on moto instead, and keep nothing"
    )
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        type=_parameter,
        metavar="NAME=VALUE",
        help="a parameter of template.yaml, such as ResultDays=30; may be repeated",
    )
    parser.add_argument("--verbose", action="store_true", help="show every log line and metric")
    add_road_options(parser)
    add_geocoder_options(parser)


def run(args: argparse.Namespace) -> int:
    ending = threading.Event()
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        signal.signal(getattr(signal, name, signal.SIGTERM), lambda *_: ending.set())

    from milkrun.schema import MilkrunError
    from milkrun_aws.limits import BASE_PATH

    roads = {name: value for name, value in road_environment(args).items() if value}
    addresses, given = geocoder_environment(args), dict(args.set)
    services = (
        roads.get("MILKRUN_ROADS"),
        addresses.get("MILKRUN_GEOCODER"),
        *map(given.get, ("RoadService", "Geocoder")),
    )
    if "amazon" in (str(name).strip().lower() for name in services):
        raise MilkrunError(
            "`milkrun serve` never calls AWS, so it cannot use Amazon Location; `milkrun solve` can", 400
        )
    if args.mock_aws and (args.data or args.solvers):
        raise MilkrunError("--mock-aws keeps no data and sets its room by the template: drop --data and --solvers", 400)
    if roads:
        # A bad setting is refused now, and not by every run.
        road_service(args)
    if addresses:
        geocoder(args)
    options = {
        "host": args.host,
        "port": args.port,
        "parameters": given,
        "threads": args.threads,
        "solver_environment": (road_environment(args) if roads else {}) | addresses,
        "verbose": args.verbose,
    }
    try:
        service, keys = (_mock_aws if args.mock_aws else _server)(args, options)
    except ValueError as error:
        raise MilkrunError(str(error), 400) from None

    with service:
        print(f"Listening on {service.url}{BASE_PATH}")
        if args.api_key:
            print(f"Live page: {service.url}/", flush=True)
        else:
            print(f"API key: {keys[0]}\nLive page: {service.url}/#key={keys[0]}", flush=True)
        # A signal may land on any thread, and its handler runs only once this one wakes.
        while not ending.is_set():
            time.sleep(0.1)
    return 0


def _server(args: argparse.Namespace, options: dict[str, Any]) -> tuple[Any, list[str]]:
    from milkrun_aws.keys import new_secret
    from milkrun_local.server.database import Database, default_folder
    from milkrun_local.server.server import Server

    folder = args.data or default_folder()
    keys = args.api_key or [Database(folder).secret("made-up key", new_secret())]
    return Server(folder, keys, solvers=args.solvers, **options), keys


def _mock_aws(args: argparse.Namespace, options: dict[str, Any]) -> tuple[Any, list[str]]:
    from importlib.util import find_spec

    from milkrun.schema import MilkrunError
    from milkrun_aws.keys import new_secret

    if find_spec("moto") is None:
        raise MilkrunError("--mock-aws needs moto, from the mock extra: pip install 'milkrun[mock]'")
    _forget_aws_settings()

    from milkrun_local.mock.stack import Stack

    keys = args.api_key or [new_secret()]
    return Stack(keys, **options), keys


def _forget_aws_settings() -> None:
    """moto makes boto3 sessions of its own, which would read the user's profile and fail if it is broken."""
    for name in [name for name in os.environ if name.startswith("AWS_")]:
        del os.environ[name]
    os.environ.update(
        AWS_CONFIG_FILE=os.devnull, AWS_SHARED_CREDENTIALS_FILE=os.devnull, AWS_EC2_METADATA_DISABLED="true"
    )


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError(f"{text!r} is not a port from 0 to 65535")
    return int(text)


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1 up")
    return int(text)


def _key(text: str) -> str:
    if not text.strip():
        raise argparse.ArgumentTypeError("a key cannot be empty")
    return text


def _parameter(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} is not NAME=VALUE")
    return name, value
