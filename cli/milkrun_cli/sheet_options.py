"""The flags that say how to read a spreadsheet, and the account of how it was read."""

from __future__ import annotations

import argparse
import json
import os
from pathlib import Path
from typing import TYPE_CHECKING

from milkrun.schema import InvalidRequest
from milkrun_cli import terminal

if TYPE_CHECKING:
    from milkrun.sheets import Geocoder, Reading

_FORMAT = "milkrun-columns/1"
_ADDRESSES_A_NOTE = 50


def add_sheet_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("spreadsheets")
    group.add_argument(
        "--jobs", metavar="SHEET", help="a CSV file or workbook of jobs, for a FILE that holds the fleet"
    )
    group.add_argument("--sheet", metavar="NAME", help="the sheet of the workbook, if several hold jobs")
    group.add_argument("--encoding", metavar="NAME", help="the encoding of a CSV file that is not Unicode, as cp1252")
    group.add_argument(
        "--column", action="append", default=[], type=_choice, metavar="HEADING=KEY", help="what it holds, or ignore"
    )
    group.add_argument("--save-columns", type=Path, metavar="FILE", help="keep those choices in this file")
    group.add_argument("--columns", type=Path, metavar="FILE", help="use the choices that were kept in this file")
    add_geocoder_options(group)
    group.add_argument("--accept-doubtful", action="store_true", help="plan doubtful addresses, with a warning each")


def add_geocoder_options(group: argparse._ActionsContainer) -> None:
    kinds = ("none", "nominatim", "photon", "pelias", "amazon")
    group.add_argument("--geocoder", type=str.lower, choices=kinds, help="looks up rows that have only an address")
    group.add_argument("--geocoder-url", metavar="URL", help="where the Nominatim, Photon or Pelias server is")


def describes_a_sheet(args: argparse.Namespace) -> bool:
    return bool(args.sheet or args.encoding or args.column or args.columns or args.save_columns)


def _choice(text: str) -> tuple[str, str]:
    heading, _, key = text.rpartition("=")
    if not (heading.strip() and key.strip()):
        raise argparse.ArgumentTypeError('should be like "Gross=Quantity 1" or Status=ignore')
    return heading.strip(), key.strip()


def column_choices(args: argparse.Namespace) -> dict[str, str]:
    """Those of --columns, and over them those of --column."""
    return (_saved(args.columns) if args.columns else {}) | dict(args.column)


def save_choices(args: argparse.Namespace) -> None:
    """Adds to the file if it is there, and so never replaces one that is not of choices."""
    if path := args.save_columns:
        choices = (_saved(path) if path.exists() else {}) | column_choices(args)
        path.write_text(json.dumps({"Format": _FORMAT, "Columns": choices}, indent=2) + "\n", "utf-8")


def _saved(path: Path) -> dict[str, str]:
    try:
        saved = json.loads(path.read_bytes())
        if saved["Format"] == _FORMAT and all(isinstance(key, str) for key in saved["Columns"].values()):
            return dict(saved["Columns"])
    except OSError as error:
        raise InvalidRequest(f"Cannot read {path}: {error.strerror}") from None
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        pass
    raise InvalidRequest(f"{path} is not a file that --save-columns wrote")


def geocoder_environment(args: argparse.Namespace) -> dict[str, str]:
    settings = {name: value for name, value in os.environ.items() if name.startswith("MILKRUN_GEOCODER")}
    if args.geocoder and args.geocoder != settings.get("MILKRUN_GEOCODER", "").lower():
        settings |= {"MILKRUN_GEOCODER": args.geocoder, "MILKRUN_GEOCODER_URL": ""}
    if args.geocoder_url:
        settings["MILKRUN_GEOCODER_URL"] = args.geocoder_url
    return settings


def geocoder(args: argparse.Namespace) -> Geocoder | None:
    from milkrun.sheets import geocoder_from_environment

    if chosen := geocoder_from_environment(geocoder_environment(args)):
        from milkrun.travel.roads.cache import cache_folder

        def note(calls: int) -> None:
            if calls % _ADDRESSES_A_NOTE == 1 and terminal.is_watched():
                terminal.say(f"Asking {chosen.name} for address {calls:,}, at up to {chosen.calls_a_second:g} a second")

        chosen.cache_file, chosen.on_call = cache_folder() / "addresses.sqlite", note
    return chosen


def print_columns(reading: Reading) -> None:
    width = max((len(column.heading[:30]) for column in reading.columns), default=0)
    sheet = None
    for column in reading.columns:
        if column.sheet != sheet:
            terminal.say(f"Columns of {(sheet := column.sheet)}:")
        terminal.say(f"  {column.letter:2} {column.heading[:30]:{width}}  {column.key or 'not used'}: {column.how}")
