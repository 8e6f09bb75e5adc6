"""Breaks: none missed, none needless, none longer or earlier than they have reason to be."""

import math

from .duty import SERVICES
from .request import span
from .stops import could_not_start


def check(plan):
    for duty in plan.duties:
        if duty.past or duty.vehicle.get("LockStatus"):
            _none_missed(plan, duty)
        elif plan.request.segmented and any("BreakNumber" in pause for pause in duty.of("BREAK")):
            _segmented_with_clock_breaks(plan, duty)
        elif plan.request.segmented:
            _segmented(plan, duty)
        else:
            _default(plan, duty)


def _work_limits(crew):
    """(threshold, the rest due by then), the stricter of a crew's."""
    return [
        (
            min(span(driver, f"WorkBreakThreshold{n}", threshold) for driver in crew),
            max(span(driver, f"WorkBreakDuration{n}", duration) for driver in crew),
        )
        for n, threshold, duration in ((1, "6h", "30m"), (2, "9h", "45m"))
    ]


def _none_missed(plan, duty):
    """Breaks that are past or locked were chosen for other work, so they need not be the best for this."""
    spells = [(end - start, kind) for start, end, kind in duty.timeline]
    if plan.request.segmented:
        due = sum(length for latest, length in _work_limits(duty.crew) if duty.end - duty.start > latest)
        plan.rule(duty.total("BREAK") >= due, f"{duty}: a segmented break is missing", "BREAK", duty)
        return
    resting = ("BREAK", "WAIT") if plan.request.get("WaitsCountAsBreaks", True) else ("BREAK",)
    for what in sorted(_missed(duty.crew, spells, resting) - _missed(duty.crew, spells[: len(duty.past)], resting)):
        plan.rule(False, f"{duty}: {what} is missed", "BREAK", duty)


def _segmented(plan, duty):
    pauses = iter(duty.of("BREAK"))
    for n, (latest, length) in enumerate(_work_limits(duty.crew), 1):
        if not length or duty.end - duty.start <= latest:
            continue
        pause = next(pauses, None)
        taken = pause and pause["start"] - duty.start <= latest and pause["end"] - pause["start"] == length
        plan.rule(taken, f"{duty}: segmented break {n} is missing, late or the wrong length", "BREAK", duty)
        earliest = min(latest, *(span(driver, f"EarlyWorkBreakThreshold{n}", latest) for driver in duty.crew))
        if taken and pause["start"] - duty.start < earliest:
            # Early is right only on arrival at a stop that would have covered the whole period.
            closes = duty.start + latest
            drives_on = any(kind == "drive" and pause["start"] <= start < closes for start, _, kind in duty.timeline)
            plan.rule(not drives_on, f"{duty}: segmented break {n} is early", "BREAK", duty)
    plan.must(next(pauses, None) is None, f"{duty}: a needless break")


def _segmented_with_clock_breaks(plan, duty):
    """A break by the clock may stand for a Segmented one, or be a part of it."""
    runs = []
    for pause in duty.of("BREAK"):
        start = runs.pop()[0] if runs and runs[-1][1] == pause["start"] else pause["start"]
        runs.append((start, pause["end"]))
    for n, (latest, length) in enumerate(_work_limits(duty.crew), 1):
        if length and duty.end - duty.start > latest:
            number = next((i for i, (a, b) in enumerate(runs) if a - duty.start <= latest and b - a >= length), None)
            plan.rule(number is not None, f"{duty}: segmented break {n} is missing, late or short", "BREAK", duty)
            runs = runs if number is None else [(runs[number][0] + length, runs[number][1]), *runs[number + 1 :]]


def _default(plan, duty):
    resting = ("BREAK", "WAIT") if plan.request.get("WaitsCountAsBreaks", True) else ("BREAK",)
    spells = [(end - start, kind) for start, end, kind in duty.timeline]
    if missed := _missed(duty.crew, spells, resting):
        for what in sorted(missed):
            plan.rule(False, f"{duty}: {what} is missed", "BREAK", duty)
        return
    for i, (length, kind) in enumerate(spells):
        if kind != "BREAK":
            continue
        before, after = spells[:i], spells[i + 1 :]
        beside = {kind for _, kind in before[-1:] + after[:1]}
        without = _missed(duty.crew, before + after, resting)
        start, end, _ = duty.timeline[i]
        if any(pause["start"] <= end and start <= pause["end"] for pause in duty.of("BREAK") if "BreakNumber" in pause):
            continue  # the clock has placed it
        if "WAIT" in beside or _fills_a_wait(plan, duty, start, end):  # it stands in for waiting, which is work
            continue
        if any(charge["start"] <= start < charge["end"] for charge in duty.of("CHARGE")):
            continue  # it stands in for time on charge, which is work
        if _is_absorbed(plan, duty, end) or plan.solution["Objectives"]["Penalties"]:
            continue
        plan.must(without, f"{duty}: a needless break")
        imposed = "a break for ContinuousWorkLimit" in without and length <= _work_limits(duty.crew)[0][1]
        if without and not imposed:
            shorter = [*before, (length - 1, kind), *after]
            plan.must(_missed(duty.crew, shorter, resting), f"{duty}: a break is longer than need be")
        if any(journey["start"] < start < journey["end"] - length for journey in duty.of("TRAVEL")):
            later = [*before, (1, "drive"), (length, kind), (after[0][0] - 1, "drive"), *after[1:]]
            plan.must(_missed(duty.crew, later, resting), f"{duty}: a break in mid-journey is earlier than need be")


def _is_absorbed(plan, duty, end):
    """A later stop begins as soon as it may, so the time may have been spent waiting anyway."""
    stops = [stop for stop in duty.of(*SERVICES, "LOAD_UNLOAD") if stop["start"] >= end]
    return any(could_not_start(plan.request, stop, stop["start"] - 1) for stop in stops)


def _fills_a_wait(plan, duty, start, end):
    stops = [stop for stop in duty.of(*SERVICES, "LOAD_UNLOAD") if stop["start"] == end]
    return bool(stops) and any(could_not_start(plan.request, stops[0], moment) for moment in (start, end - 1))


def _missed(crew, spells, resting):
    """The breaks that a day of (seconds, kind) lacks."""
    merged = []
    for length, kind in spells:
        if kind in resting and merged and merged[-1][1] == "rest":
            merged[-1][0] += length
        else:
            merged.append([length, "rest" if kind in resting else kind])
    driver, limits, missed = crew[0], _work_limits(crew), set()
    qualifying = max(span(member, "WorkQualifyingBreakDuration", "15m") for member in crew)
    continuous = min(span(member, "ContinuousWorkLimit", "24h") for member in crew)
    driven = worked = unbroken = rested = 0
    had_part_one = False
    for length, kind in merged:
        if kind == "rest" and length >= qualifying:
            rested, unbroken = rested + length, 0
            part_two = span(driver, "DrivingBreakPartTwo", "30m") if had_part_one else math.inf
            if length >= min(part_two, span(driver, "DrivingBreakDuration", "45m")):
                driven, had_part_one = 0, False
            elif length >= span(driver, "DrivingBreakPartOne", "15m"):
                had_part_one = True
            continue
        driven, worked, unbroken = driven + length * (kind == "drive"), worked + length, unbroken + length
        if len(crew) == 1 and driven > span(driver, "DrivingBreakThreshold", "270m"):
            missed.add("a driving break")
        if any(worked > threshold and rested < due for threshold, due in limits):
            missed.add("a work break")
        if unbroken > continuous:
            missed.add("a break for ContinuousWorkLimit")
    return missed
