"""Cuts a seed's tour where its locked runs end. A run ends when the vehicle is back at a base with nothing to drop."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from milkrun.problem.printed import ENDINGS, PAUSES, SERVICES, Step
from milkrun.problem.tables import NEVER


class Cut(NamedTuple):
    steps: int  # how many are locked
    way_back: Step | None  # the journey to base that follows them
    is_open: bool = False  # the last of them is a depot visit that is still to come, and may load the next run too


def _is_return(steps: Sequence[Step], number: int, is_base: Callable[[Step], bool]) -> bool:
    """A journey to a base at which no goods are moved, and from which the vehicle goes on."""
    following = next((step for step in steps[number + 1 :] if step.kind not in (*PAUSES, "DEBRIEF")), None)
    return following is not None and following.kind == "TRAVEL" and is_base(steps[number])


def _next_start(steps: Sequence[Step], number: int) -> int:
    """When the run after this step begins: with a journey, or with its loading."""
    later = [step for step in steps[number + 1 :] if step.kind not in (*PAUSES, "DEBRIEF", "BRIEF")]
    has_work = any(step.kind in SERVICES for step in later)
    return later[0].start if has_work else NEVER


def _way_back(steps: Sequence[Step], count: int) -> Step | None:
    following = next((step for step in steps[count:] if step.kind not in PAUSES), None)
    return following if following and following.kind == "TRAVEL" else None


def held_until(steps: Sequence[Step], journey: Step | None) -> int:
    """When the journey starts, if a wait or a break put it off."""
    held = (step.start for before, step in pairwise(steps) if step is journey and before.kind in PAUSES)
    return next(held, -NEVER)


def _before_journey(steps: Sequence[Step], count: int) -> Cut:
    """Ends with the last stop among the first `count` steps."""
    while count and steps[count - 1].kind in (*PAUSES, "TRAVEL", "DEBRIEF", "SHIFTEND", "BRIEF"):
        count -= 1
    after_night = count < len(steps) and steps[count].kind == "BRIEF"
    return Cut(count, _way_back(steps, count + after_night))


def cut_at_lock(
    steps: Sequence[Step], until: int, now: int, drops: Mapping[str, str], is_base: Callable[[Step], bool]
) -> Cut:
    """The first run has started before `until`. `drops` gives each courier collection's delivery."""
    served, to_drop = False, set[str]()
    for number, step in enumerate(steps):
        if step.kind == "SHIFTSTART":
            to_drop.update(drops.get(name, name) for name in step.get("Underway", {}).get("OnBoard", ()))
            to_drop &= {later.job or "" for later in steps if later.kind == "DELIVER"}
        is_between_runs = served and not to_drop
        if step.kind == "TRAVEL" and is_between_runs and _is_return(steps, number, is_base):
            if _next_start(steps, number) >= until:
                return _before_journey(steps, number)
            served = False
        elif step.kind == "LOAD_UNLOAD" and is_between_runs:
            if (step.start if step.get("Load") else _next_start(steps, number)) >= until:
                return _cut_at_visit(steps, number, max(until, now))
            served = False
        if step.kind == "LOAD_UNLOAD":
            to_drop.update(step.get("Load", ()))
        elif name := step.job:
            served = True
            to_drop.discard(name)
            to_drop.update([drops[name]] if name in drops else [])
    return _before_journey(steps, len(steps))


def _cut_at_visit(steps: Sequence[Step], number: int, free_from: int) -> Cut:
    visit = steps[number]
    if not visit.get("Unload"):
        return _before_journey(steps, number)
    is_last = _next_start(steps, number) == NEVER
    if is_last and any(step.kind in (*ENDINGS[1:], "LOAD_UNLOAD", "CHARGE") for step in steps[number + 1 :]):
        return _before_journey(steps, len(steps))
    if visit.start >= free_from:
        return Cut(number + 1, None, is_open=True)
    return Cut(number + 1, _way_back(steps, number + 1) if is_last else None)
