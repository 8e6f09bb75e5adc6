"""Prints the V2 request that a V1 request, one in VROOM's format, or a spreadsheet comes to."""

from __future__ import annotations

import argparse

from milkrun_cli import inputs, outputs, terminal


def add_arguments(parser: argparse.ArgumentParser) -> None:
    inputs.add_input_arguments(parser)
    outputs.add_output_argument(parser)


def run(args: argparse.Namespace) -> int:
    with outputs.errors_as_documents(args):
        outputs.check_destinations(args)
        request = inputs.load(args, show_columns=True).request
    outputs.write_document(request.document(), args.output, indent=True)
    terminal.warn_of(request.warnings)  # even when piped: a request has no place for them
    return 0
