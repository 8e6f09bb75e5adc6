"""Checks a request without planning it, and prints its warnings or its faults."""

from __future__ import annotations

import argparse

from milkrun.schema import messages
from milkrun_cli import inputs, outputs, terminal


def add_arguments(parser: argparse.ArgumentParser) -> None:
    inputs.add_input_arguments(parser)
    outputs.add_output_argument(parser)


def run(args: argparse.Namespace) -> int:
    with outputs.errors_as_documents(args):
        outputs.check_destinations(args)
        request, reading, _ = inputs.load(args)
    reply = messages.validated(request.warnings)
    if reading:
        reply["Data"]["Columns"] = [column.document() for column in reading.columns]
    outputs.write_document(reply, args.output)
    if terminal.is_watched():
        terminal.warn_of(request.warnings)
        terminal.say(f"Valid. Jobs: {len(request.jobs):,}. Vehicles: {len(request.vehicles):,}.")
    return 0
