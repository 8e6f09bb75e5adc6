"""Writes a workbook of orders, vehicles and depots to fill in. It can be planned as it is."""

from __future__ import annotations

import argparse
from pathlib import Path

from milkrun.schema import InvalidRequest
from milkrun_cli import terminal


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE.xlsx", type=Path, help="the workbook to write, which must not exist yet")
    terminal.add_verbosity_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from milkrun.sheets import template_workbook

    if args.file.suffix.lower() != ".xlsx":
        raise InvalidRequest(f"Cannot write {args.file}: its name must end in .xlsx")
    try:
        with args.file.open("xb") as file:
            file.write(template_workbook())
    except FileExistsError:
        raise InvalidRequest(f"Cannot write {args.file}: it exists, and may have been filled in") from None
    terminal.say(f"Fill in {args.file}, or plan it as it is: milkrun solve {args.file} --report plan.html")
    return 0
