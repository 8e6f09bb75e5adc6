"""Shows a run's NOTE and STATS messages: as a bar on a terminal, as lines with --verbose, else hardly at all."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Self

from milkrun_cli import terminal

if TYPE_CHECKING:
    from rich.progress import Progress as Bar


class Progress:
    def __init__(self) -> None:
        self._bar: Bar | None = None

    def __enter__(self) -> Self:
        if terminal.is_watched() and sys.stderr.isatty():
            self._bar = _new_bar()
            self._bar.add_task("Preparing", total=None)
            self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar:
            self._bar.stop()

    def show(self, message: Mapping[str, Any]) -> None:
        data = message.get("Data") or {}
        if message.get("Result") == "NOTE":
            self._note(str(data.get("Message", "")))
        elif message.get("Result") == "STATS":
            self._stats(data)

    def _note(self, text: str) -> None:
        # The first run on a machine is silent for a minute while it compiles, so that note is kept even when piped.
        # So is the price of a routing service's matrices.
        is_kept = text.startswith(("Compiling", "Spending"))
        if self._bar and is_kept:
            self._bar.console.print(terminal.printable(text))
        elif self._bar:
            self._bar.update(self._bar.task_ids[0], description=terminal.printable(text)[:60])
        elif is_kept or terminal.is_watched():
            terminal.say(text)

    def _stats(self, data: Mapping[str, Any]) -> None:
        done = data.get("ProgressPercentageEstimate") or 0
        best = f"best cost {data.get('BestCostSolution') or 0:,.2f}, {data.get('UnplannedJobsNumber') or 0:,} unplanned"
        if self._bar:
            self._bar.update(self._bar.task_ids[0], description=best, total=100, completed=done)
        elif terminal.is_watched():
            terminal.say(f"{done:3.0f}%  {best}")


def _new_bar() -> Bar:
    from rich import progress

    return progress.Progress(
        progress.BarColumn(bar_width=24),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.description}", markup=False),
        console=terminal.console(),
        transient=True,
        refresh_per_second=4,
        redirect_stdout=False,
    )
