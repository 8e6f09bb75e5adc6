"""Chooses a command, runs it, and turns its failures into a line and an exit status."""

from __future__ import annotations

import argparse
import importlib
import os
import sys
from collections.abc import Sequence
from typing import NamedTuple

from milkrun_cli import terminal


class Command(NamedTuple):
    summary: str
    extra: str | None = None  # what must be installed for it


COMMANDS = {
    "solve": Command("plan a request on this machine"),
    "validate": Command("check a request without planning it"),
    "convert": Command("turn a V1 request or a spreadsheet into a V2 request"),
    "template": Command("write a workbook of orders, vehicles and depots to fill in"),
    "report": Command("show a plan as a map and timelines, or save it as a spreadsheet"),
    "serve": Command("run the whole service on this machine", "serve"),
    "submit": Command("plan a request on a running service", "client"),
    "keys": Command("manage the API keys of a service", "aws"),
}
INVALID_INPUT, FAILURE = 2, 1
_OUR_PACKAGES = ("milkrun", "milkrun_aws", "milkrun_cli", "milkrun_local")


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    name = words[0] if words and words[0] in COMMANDS else None
    try:
        args = build_parser(name).parse_args(words)
        terminal.set_verbosity(getattr(args, "verbosity", None))
        return _run(args)
    except ModuleNotFoundError as error:
        extra = COMMANDS[name].extra if name else None
        if extra is None or (error.name or "").partition(".")[0] in _OUR_PACKAGES:
            raise
        terminal.complain(f"{name} needs {error.name}, from the {extra} extra: pip install 'milkrun[{extra}]'")
    except BrokenPipeError:
        # The reader has gone, as `head` does. Python would complain of it again as it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        terminal.complain(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except KeyboardInterrupt:
        terminal.complain("interrupted")
    return FAILURE


def build_parser(chosen: str | None) -> argparse.ArgumentParser:
    """Only the chosen command's module is imported, so that each starts quickly and needs only its own extra."""
    parser = argparse.ArgumentParser(prog="milkrun", description="Plans the routes of a fleet.")
    if chosen is None:
        from importlib.metadata import version

        parser.add_argument("--version", action="version", version=f"milkrun {version('milkrun')}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, command in COMMANDS.items():
        # An abbreviation that works today would break when a flag is added.
        subparser = commands.add_parser(name, help=command.summary, allow_abbrev=False)
        if name == chosen:
            module = importlib.import_module(f"milkrun_cli.commands.{name}")
            subparser.description = module.__doc__
            module.add_arguments(subparser)
            subparser.set_defaults(run=module.run)
    return parser


def _run(args: argparse.Namespace) -> int:
    from milkrun.schema import InvalidRequest, MilkrunError

    try:
        status: int = args.run(args)
    except MilkrunError as error:
        faults = error.faults if isinstance(error, InvalidRequest) else []
        terminal.complain_of([fault.message for fault in faults] or [error.message])
        return INVALID_INPUT if error.code == 400 else FAILURE
    return status
