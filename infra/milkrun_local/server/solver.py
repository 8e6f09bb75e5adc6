"""A warm solver process. SIGTERM makes a run save its plan and end early."""

from __future__ import annotations

import os
import signal
import sys
import threading
from pathlib import Path
from typing import Any, cast

import milkrun
from milkrun_aws.backend import Document, Launcher
from milkrun_aws.observability import log_to_terminal
from milkrun_aws.settings import Settings
from milkrun_aws.task.answers import respond
from milkrun_local.server.backend import DataFolder

log_to_terminal(verbose=bool(os.environ["MILKRUN_VERBOSE"]))
if os.environ["MILKRUN_SOLVER"] == "background" and hasattr(os, "nice"):
    os.nice(10)
# The solvers wait for one compile between them, so one kind is enough to say so.
milkrun.warm_up(on_note=(lambda note: print(note, file=sys.stderr)) if os.environ["MILKRUN_SOLVER"] == "runs" else None)

# Only the server launches anything.
_backend = DataFolder(Path(os.environ["MILKRUN_DATA"]), Settings.from_environment(os.environ)).backend(
    cast(Launcher, None)
)
_interrupted = threading.Event()
signal.signal(signal.SIGTERM, lambda *_: _interrupted.set())


def handler(event: Document, context: Any) -> Document:
    try:
        return respond(_backend, event, _interrupted)
    finally:
        _interrupted.clear()
