"""Where a command's document goes: standard output, a JSON file, a spreadsheet, a report."""

from __future__ import annotations

import argparse
import json
import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from milkrun.plan.export import SUFFIXES, export_plan
from milkrun.schema import InvalidRequest, MilkrunError, Request
from milkrun_cli import terminal

_WORTH_INDENTING = 2**20


def add_output_argument(parser: argparse.ArgumentParser, text: str = "write it here, not to standard output") -> None:
    parser.add_argument("-o", "--output", metavar="OUT", type=_destination, help=text)
    terminal.add_verbosity_arguments(parser)


def add_plan_arguments(parser: argparse.ArgumentParser) -> None:
    add_output_argument(parser, f"write the plan here: as JSON, or by its suffix as {', '.join(SUFFIXES)}")
    parser.add_argument("--report", metavar="FILE.html", type=Path, help="also write the plan as a map and timelines")


def _destination(name: str) -> Path | None:
    return None if name == "-" else Path(name)


def is_export(path: Path | None) -> bool:
    return path is not None and path.suffix.lower() in SUFFIXES


def check_destinations(args: argparse.Namespace) -> None:
    """Refuses, before any work is done, a file that cannot be written or that would replace an input."""
    given = (getattr(args, name, None) for name in ("file", "jobs", "map", "columns", "save_columns"))
    taken = [Path(name) for name in given if name not in (None, "-")]
    for path in filter(None, (args.output, getattr(args, "report", None))):
        if any(_is_same_file(path, other) for other in taken):
            problem = "this command already uses that file"
        elif path.is_dir():
            problem = "it is a folder"
        elif not path.parent.is_dir():
            problem = "its folder does not exist"
        elif not os.access(path if path.exists() else path.parent, os.W_OK):
            problem = "permission denied"
        else:
            taken.append(path)
            continue
        args.output = None  # so that the error is not written there either
        raise InvalidRequest(f"Cannot write {path}: {problem}")


def _is_same_file(one: Path, other: Path) -> bool:
    if one.exists() and other.exists():
        return one.is_file() and one.samefile(other)
    return one.resolve() == other.resolve()


def write_document(document: Mapping[str, Any], path: Path | None, *, indent: bool = False) -> None:
    text = json.dumps(document, ensure_ascii=False, separators=(",", ":"))
    if (indent or (path is None and sys.stdout.isatty())) and len(text) < _WORTH_INDENTING:
        text = json.dumps(document, ensure_ascii=False, indent=2)
    # A file name that is not UTF-8 comes out as a JSON escape.
    content = text.encode(errors="backslashreplace") + b"\n"
    if path is None:
        sys.stdout.flush()
        sys.stdout.buffer.write(content)
        sys.stdout.buffer.flush()
    else:
        path.write_bytes(content)


def write_plan(
    plan: dict[str, Any],
    args: argparse.Namespace,
    request: Request | None,
    drawn: dict[str, Any] | None = None,
    reply: dict[str, Any] | None = None,
) -> None:
    """Writes a plan as -o and --report ask. `drawn` is the same plan with its roads' geometry, for maps.

    `reply` is the plan in another format, to be written in place of its JSON.
    """
    try:
        if is_export(args.output):
            export_plan(drawn or plan, args.output, request=request)
            if not terminal.is_watched():  # the file has no place for them, and no summary follows
                terminal.warn_of(plan["Data"].get("Warnings") or [])
        else:
            write_document(reply or plan, args.output)
    except (OSError, MilkrunError):
        if args.output is not None:
            write_document(reply or plan, None)
            terminal.complain(f"{args.output} could not be written, so the plan is on standard output")
        raise
    if args.report:
        from milkrun.plan.report import render_report

        args.report.write_text(render_report(drawn or plan, request), encoding="utf-8")


@contextmanager
def errors_as_documents(args: argparse.Namespace, *, in_own_format: bool = False) -> Iterator[None]:
    """A failure also gives the ERROR document that the API would return, where the result would have gone."""
    try:
        try:
            yield
        except MemoryError:
            raise MilkrunError("This machine has too little memory for the request") from None
    except Exception as error:
        failure = error if isinstance(error, MilkrunError) else MilkrunError(f"Milkrun failed: {error!r}")
        from milkrun.vroom import error_reply

        document = error_reply(failure) if in_own_format and getattr(args, "is_vroom", False) else failure.document()
        write_document(document, None if is_export(args.output) else args.output)
        raise
