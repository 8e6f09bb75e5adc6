"""Narrows each task's windows to those that a duty of each day could reach."""

from __future__ import annotations

from typing import Any

import numpy as np

from milkrun.jit import array
from milkrun.problem.tables import DAY, DEFAULT_LATEST_START, NEVER, Problem, Window


def _reach(problem: Problem, day: int) -> tuple[int, int]:
    """No legal duty of that day begins before the first moment, or ends after the second."""
    shifts, hours = array(problem.shifts)[day :: problem.days], array(problem.hours)[:, day]
    fixed = shifts.fixed_start[shifts.fixed_start != NEVER]
    by_default = np.maximum(hours.earliest, shifts.earliest.max(initial=day * DAY + DEFAULT_LATEST_START))
    starts = np.minimum(hours.latest, np.where(hours.latest_defaults, by_default, NEVER))
    ends = np.maximum(starts, fixed.max(initial=-NEVER)).astype(int) + hours.allowed + array(problem.teams).most_breaks
    return min(shifts.earliest.min(initial=day * DAY), fixed.min(initial=NEVER)), ends.max(initial=-NEVER)


def day_windows(problem: Problem) -> Any:
    """By task and day: from the first such window's opening to the last one's close. Reversed if there is none."""
    tasks, windows = array(problem.tasks), array(problem.windows)
    owners = np.repeat(np.arange(len(tasks)), tasks.windows)
    found = Window.zeros(len(tasks), problem.days)
    found.opens, found.closes, found.due = NEVER, -NEVER, -NEVER
    for day in range(problem.days):
        first, last = _reach(problem, day)
        reached = (windows.closes >= first) & (windows.opens <= last)
        np.minimum.at(found.opens[:, day], owners[reached], windows.opens[reached])
        np.maximum.at(found.closes[:, day], owners[reached], windows.closes[reached])
        np.maximum.at(found.due[:, day], owners[reached], windows.due[reached])
    return found
