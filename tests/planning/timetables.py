"""Random days of visits in a given order, timed by the walk alone and by trying everything."""

from random import Random
from typing import NamedTuple

from milkrun.jit import array
from milkrun.problem.model import build_model
from milkrun.problem.tables import NONE
from milkrun.rules.draft import Aim, new_draft, new_ledger
from milkrun.rules.walk import walk
from milkrun.schema import read_request
from milkrun.travel import build_travel

from .world import VISIT, driver, job, request

STEP = 15  # minutes; the brute force takes breaks of any number of these, after any number of these
SIX = 24  # 06:00


class Rules(NamedTuple):
    """In steps."""

    qualifying: int = 1
    part_one: int = 1
    part_two: int = 2
    driving_break: int = 3
    driving: int = 18
    work: tuple = ((24, 2), (36, 3))  # (threshold, the rest due by then)


RULES = (Rules(), Rules(), Rules(2, 2, 3, 5, 14, ((20, 3), (30, 5))), Rules(1, 1, 3, 4, 12, ((16, 2), (28, 4))))


class Day(NamedTuple):
    rules: Rules
    visits: list  # (the drive there, the work, opens, closes)
    home: int
    waits_count: bool
    lunch: tuple | None  # (length, opens, closes)


def random_day(seed):
    rng, visits, now = Random(seed), [], SIX
    for _ in range(count := rng.randint(1, 5)):
        drive, work = rng.randint(1, 4 + 20 // count), rng.randint(1, rng.choice([2, 4 + 10 // count]))
        now += drive + rng.choice([0, 0, 1, 1, 2, 4])
        visits.append((drive, work, now * (rng.random() < 0.6), now + rng.choice([0, 1, 2, 3, 60, 60, 60])))
        now += work
    opens = SIX + rng.randint(8, 24)
    lunch = (rng.randint(1, 4), opens, opens + rng.randint(0, 8)) if rng.random() < 0.3 else None
    return Day(rng.choice(RULES), visits, rng.randint(1, 14), rng.random() < 0.6, lunch)


def as_request(day, step=STEP, **driver_keys):
    def time(steps):
        return f"{steps * step}m"

    rules, places = day.rules, [0, *range(1, len(day.visits) + 1), 0]
    keys = dict.fromkeys(("MaximumWorkingTime", "MaximumDrivingDuration", "MaximumDrivingDurationAlternate"), "23h")
    keys |= {"MaximumNightWorkingTime": "23h", "ShiftEarlyStartTime": time(SIX), "ShiftLateStartTime": time(SIX)}
    names = ("WorkQualifyingBreakDuration", "DrivingBreakPartOne", "DrivingBreakPartTwo", "DrivingBreakDuration")
    keys |= dict(zip((*names, "DrivingBreakThreshold"), map(time, rules[:5]), strict=True))
    for number, (threshold, due) in enumerate(rules.work, 1):
        keys |= {f"WorkBreakThreshold{number}": time(threshold), f"WorkBreakDuration{number}": time(due)}
    if day.lunch:
        keys["Breaks"] = [{"Duration": time(day.lunch[0]), "Windows": [list(map(time, day.lunch[1:]))]}]
    jobs = [
        job(f"j{n}", n, 0, ServiceVisitDuration=time(work), **VISIT)
        | {"TimeWindows": [{"Day": 1, "Windows": [[time(opens), time(closes)]]}]}
        for n, (_, work, opens, closes) in enumerate(day.visits, 1)
    ]
    drives = [*(visit[0] for visit in day.visits), day.home]
    roads = {(a, b): drive * step for a, b, drive in zip(places, places[1:], drives, strict=False)}
    return request(jobs, drivers=[driver(**keys | driver_keys)], roads=roads, WaitsCountAsBreaks=day.waits_count)


class Timer:
    """Walks a request's jobs in the order given."""

    def __init__(self, body):
        read = read_request(body)
        model = build_model(read, build_travel(read))
        self.draft = new_draft(model.problem, new_ledger(model.problem), Aim())
        self.tasks = [model.jobs.index(one) for one in read.jobs]

    def __call__(self, timing, start=0):
        """The start and the length in seconds, or None if a rule is broken."""
        draft, duty = self.draft, array(self.draft.duties)[0]
        draft.count, draft.replaces, draft.timing, duty.start, duty.rests_known = (
            len(self.tasks),
            NONE,
            timing,
            start,
            0,
        )
        array(draft.stops).task[: draft.count] = self.tasks
        return (int(duty.start), int(duty.end - duty.start)) if walk(draft) else None


class Driver(NamedTuple):
    done: int = 0  # steps of the day's driving and visits
    driven: int = 0
    had_part_one: bool = False
    worked: int = 0
    rested: int = 0
    resting: int = 0
    had_lunch: bool = False


def _works(rules, state, steps, drives):
    """The state after so much work, or None if that is too much."""
    done, driven, had_part_one, worked, rested, resting, had_lunch = state
    if resting < rules.qualifying:
        worked += resting
    else:
        rested = min(rested + resting, rules.work[1][1])
        if resting >= rules.driving_break or (had_part_one and resting >= rules.part_two):
            driven, had_part_one = 0, False
        else:
            had_part_one |= resting >= rules.part_one
    driven, worked = driven + steps * drives, worked + steps
    if driven > rules.driving or any(worked > threshold and rested < due for threshold, due in rules.work):
        return None
    return Driver(done, driven, had_part_one, worked, rested, 0, had_lunch)


def _moves(day, state, now, visit):
    """(steps, state) for each thing that the driver could do next. `visit` is None on the road."""
    longest, is_early = max(day.rules.driving_break, day.rules.work[1][1]), visit and now < visit[1]
    owes_lunch = day.lunch and not state.had_lunch
    if state.resting < longest or is_early or (owes_lunch and now < day.lunch[1]):
        yield 1, state._replace(resting=min(state.resting + 1, longest))
    if owes_lunch and now >= day.lunch[1]:
        yield day.lunch[0], state._replace(resting=min(state.resting + day.lunch[0], longest), had_lunch=True)
    if is_early and not day.waits_count:
        yield 1, _works(day.rules, state, 1, False)
    elif not visit or visit[1] <= now <= visit[2]:
        steps = visit[0] if visit else 1
        yield steps, _works(day.rules, state._replace(done=state.done + 1), steps, not visit)


def shortest_shift(day, most):
    """In steps, or None if it is over `most`. At every step the driver may rest, and the first to finish wins."""
    todo = [step for drive, *visit in day.visits for step in (*[None] * drive, visit)] + [None] * day.home
    last = [SIX + most]  # the latest time for each step, even with no more rest
    for visit in reversed(todo):
        last.insert(0, min(last[0] - visit[0], visit[2]) if visit else last[0] - 1)
    states = {SIX: {Driver()}}
    for now in range(SIX, SIX + most + 1):
        for state in states.pop(now, ()):
            if now > last[state.done] or (day.lunch and not state.had_lunch and now > day.lunch[2]):
                continue
            if state.done == len(todo):
                return now - SIX
            for steps, after in _moves(day, state, now, todo[state.done]):
                if after:
                    states.setdefault(now + steps, set()).add(after)
    return None


def ample(day):
    """A length that leaves room for every wait and break."""
    now = SIX
    for drive, work, opens, _ in day.visits:
        now = max(now + drive, opens) + work
    return now + day.home - SIX + 3 * day.rules.driving_break + (day.lunch[0] if day.lunch else 0)
