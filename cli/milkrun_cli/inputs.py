"""The request that a command is given: JSON, a workbook, or either as a fleet beside a spreadsheet of jobs."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from milkrun.schema import InvalidRequest, Request, read_document, read_request
from milkrun.schema.limits import MAX_BYTES
from milkrun_cli import sheet_options, terminal

if TYPE_CHECKING:
    from milkrun.sheets import Reading
    from milkrun.vroom import Translated

_SHEET_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")


class Input(NamedTuple):
    request: Request
    reading: Reading | None = None  # if it came from a spreadsheet
    translated: Translated | None = None  # if it is in VROOM's format


def add_input_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the request as JSON or a workbook, or - for standard input")
    sheet_options.add_sheet_options(parser)


def load_request(args: argparse.Namespace) -> Request:
    return load(args).request


def load(args: argparse.Namespace, *, show_columns: bool = False) -> Input:
    """How the columns of a spreadsheet were read is shown to anyone who is watching, or always."""
    if args.file == args.jobs == "-":
        raise InvalidRequest("Only one of FILE and --jobs can be standard input")
    content = read_bytes(args.file)
    is_sheet = _is_sheet(args.file, content)
    if args.jobs is None and not is_sheet:
        if sheet_options.describes_a_sheet(args):
            raise InvalidRequest("--sheet, --encoding and --column describe a spreadsheet, and none is given")
        return _from_json(content, args)

    from milkrun.sheets import Source, read_sheets

    fleet = None if args.jobs is None else Source(_name(args.file), content) if is_sheet else read_document(content)
    jobs = content if args.jobs is None else read_bytes(args.jobs)
    reading = read_sheets(
        Source(_name(args.jobs or args.file), jobs, args.sheet, args.encoding),
        fleet=fleet,
        columns=sheet_options.column_choices(args),
        geocoder=sheet_options.geocoder(args),
        accept_doubtful=args.accept_doubtful,
    )
    if show_columns or terminal.is_watched():
        sheet_options.print_columns(reading)
    request = reading.checked()
    sheet_options.save_choices(args)
    return Input(request, reading)


def request_in(name: str) -> Request:
    """For a command that has no flags for spreadsheets."""
    if not _is_sheet(name, content := read_bytes(name)):
        return _from_json(content, argparse.Namespace()).request

    from milkrun.sheets import Source, read_sheets

    return read_sheets(Source(_name(name), content)).checked()


def _from_json(content: bytes, args: argparse.Namespace) -> Input:
    """Sets `args.is_vroom` first, so that a fault in the request can be answered in its own format."""
    from milkrun.vroom import is_vroom, read_vroom

    args.is_vroom = is_vroom(document := read_document(content))
    if not args.is_vroom:
        return Input(read_request(document))
    translated = read_vroom(document)
    return Input(translated.request, translated=translated)


def _is_sheet(name: str, content: bytes) -> bool:
    return Path(name).suffix.lower() in _SHEET_SUFFIXES or content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def _name(path: str) -> str:
    return "standard input" if path == "-" else Path(path).name


def read_bytes(name: str | Path) -> bytes:
    """The content of a file, or of standard input for "-". One past the limit is refused before it is all read."""
    try:
        if str(name) == "-":
            content = sys.stdin.buffer.read(MAX_BYTES + 1)
        elif Path(name).stat().st_size > MAX_BYTES:
            content = None
        else:
            with Path(name).open("rb") as file:
                content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InvalidRequest(f"Cannot read {name}: {error.strerror}") from None
    if content is None or len(content) > MAX_BYTES:
        raise InvalidRequest(f"{name} is larger than the limit of {MAX_BYTES // 2**20} MB")
    return content
