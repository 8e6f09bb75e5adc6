"""Lives through random days: plans, moves the clock on, changes the work and plans again, until the last evening.

What was driven is stitched together, and the checker judges that as one plan. `python -m tests.planning.live` tries
many more seeds than the tests do.
"""

import argparse
import sys
from copy import deepcopy
from datetime import datetime, timedelta
from random import Random

import milkrun
from milkrun.problem.history import underway_keys
from milkrun.schema import read_request
from milkrun.schema.times import format_time
from tests.checker import RULES, inspect
from tests.checker.duty import SERVICES, timed, with_whole_journeys
from tests.checker.request import DAY, seconds

from .fuzz.requests import any_features, priced
from .solving import solve

LOCKED, AS_PLANNED, REPORTED = WAYS = ("locked", "as planned", "reported")
ITERATIONS, UNHURRIED = 400, {"time_limit": 60}
# Each plan was the best for the work known then, so the whole need not be the best for the work that came.
HINDSIGHT = ("needless", "than need be", "is early", "LateSecond", "a tour with no work", "than the day needs")
FILLERS = ("WAIT", "BREAK", "DEBRIEF", "SHIFTEND")


def lawful_request(seed, way):
    """Nothing is forced. Rules that a done job meets by definition are kept only where nothing is ever done."""
    body = (priced if seed % 2 else any_features)(seed) | {
        "FinalOutputChoice": "BestCost",
        "ReformatBrokenTravel": seed % 4 == 0,
    }
    body["MaximumIterations"] = ITERATIONS
    for driver in body["Drivers"] if way == REPORTED else []:  # totals cannot tell of half a split break
        driver["DrivingBreakPartTwo"] = driver.get("DrivingBreakDuration", "45m")
        driver.pop("Breaks", None)  # a delay that passes over one's window is in the past, and so no violation
    # Where a wait is work, a delay could itself be what misses a break.
    for key in ("PlanAllJobs", "CurrentDateTime") + ("WaitsCountAsBreaks",) * (way == REPORTED):
        body.pop(key, None)
    for job in body["Jobs"]:
        for key in ("Day", "RunOrder") + ("SequenceOrder", "SequenceGroupId") * (way != LOCKED):
            job.pop(key, None)
    if way != LOCKED:
        rules = body.get("JobConstraints", [])
        body["JobConstraints"] = [["Before", "All", *names] for kind, _, *names in rules if kind == "Before"]
    return body


class Day:
    def __init__(self, seed):
        self.rng, self.way = Random(f"live{seed}"), WAYS[seed % len(WAYS)]
        self.body = lawful_request(seed, self.way)
        jobs = self.body["Jobs"]
        self.tied = {name for rule in self.body.get("JobConstraints", []) for name in rule[2:]}
        self.tied |= {name for job in jobs if "Connected" in job for name in (job["IdString"], job["Connected"])}
        self.to_come = [job for job in jobs[1:] if job["IdString"] not in self.tied and self.rng.random() < 0.35]
        self.body["Jobs"] = [job for job in jobs if job not in self.to_come]
        self.plan = solve(self.body, **UNHURRIED).solution
        self.driven = [deepcopy(entry) for entry in self.plan["Schedule"] if entry["Actions"]]
        self.violations, self.has_slipped, self.excused = [], False, set(HINDSIGHT)

    def live(self):
        days = self.body["NumDays"]
        for now in sorted(self._moment(days) for _ in range(self.rng.randint(2, 4) + days)):
            self._change_work(now)
            plan = solve(self._request_at(now), **UNHURRIED).solution
            assert self.has_slipped or not plan["Violations"], f"penalties with no delay: {plan['Violations'][:2]}"
            before, self.plan = self.driven, plan
            self.driven = self._stitched(now)
            self.violations += plan["Violations"]
            _assert_the_past_stands(before, self.driven, now, self.way == REPORTED)
        self._judge()

    def _moment(self, days):
        times = [timed(action)["start"] for entry in self.driven for action in entry["Actions"]]
        if times and self.rng.random() < 0.8:
            return self.rng.choice(times) + self.rng.choice([0, 1, self.rng.randint(0, 3600)])
        return self.rng.randrange(days) * DAY + self.rng.randint(5 * 3600, 17 * 3600)

    def _change_work(self, now):
        """Orders come in. Others are cancelled, or their goods are held up, while their loading is still ahead."""
        jobs, actions = self.body["Jobs"], [timed(action) for entry in self.driven for action in entry["Actions"]]
        for job in [job for job in self.to_come if self.rng.random() < 0.5]:
            self.to_come.remove(job)
            jobs.append(job | {"CutOffDateTime": job.get("CutOffDateTime") or self._date_time(now)})
        waiting = set(self.plan["UnplannedJobs"])
        for entry in self.driven:
            if timed(entry["Actions"][0])["start"] >= now:
                waiting |= {action["IdString"] for action in entry["Actions"] if "JobId" in action}
        if self.way != LOCKED:
            waiting |= {name for action in actions if action["start"] > now + 1800 for name in action.get("Load", [])}
        waiting -= self.tied | {name for action in actions if action["start"] <= now for name in action.get("Load", [])}
        waiting -= {action["IdString"] for action in actions if action["start"] <= now and "JobId" in action}
        for job in [job for job in jobs[1:] if job["IdString"] in waiting]:
            if (roll := self.rng.random()) < 0.1:
                jobs.remove(job)
            elif roll < 0.2:
                job["CutOffDateTime"] = self._date_time(now + self.rng.randint(0, 7200))

    def _date_time(self, moment):
        midnight = datetime.strptime(self.body["PlanDate"], "%d/%m/%Y")
        return f"{midnight + timedelta(seconds=moment):%d/%m/%Y %H:%M:%S}"

    def _request_at(self, now):
        body = deepcopy(self.body) | {"CurrentDateTime": self._date_time(now), "SolutionSet": [self.plan]}
        read = read_request(body) if self.way == REPORTED else None
        for vehicle in body["Vehicles"]:
            if self.way == LOCKED:
                days = range(1, min(now // DAY + 2, body["NumDays"]) + 1)
                vehicle["LockStatus"] = [
                    {"Day": day, "Status": "Locked", "EndTime": format_time(now - (day - 1) * DAY)} for day in days
                ]
                continue
            vehicle["Underway"] = "AsPlanned"
            keys, done = underway_keys(read, self.plan, vehicle["IdString"]) if read else (None, [])
            if keys and self.rng.random() < 0.5 and ("NextJob" in keys or self._free(keys, now) >= now):
                keys["FreeTime"] = format_time(seconds(keys["FreeTime"]) + self.rng.choice([0, 600, 2400]))
                vehicle["Underway"], self.has_slipped = keys, True
                body["DoneJobs"] = body.get("DoneJobs", []) + done
        return body

    def _free(self, keys, now):
        start = min(max(now // DAY, 0), self.body["NumDays"] - 1) * DAY + seconds(keys["ShiftStartTime"])
        return start - DAY * (start > now) + seconds(keys["FreeTime"]) - seconds(keys["ShiftStartTime"])

    def _stitched(self, now):
        entries = [deepcopy(entry) for entry in self.plan["Schedule"] if entry["Actions"]]
        if self.way == LOCKED:
            return entries
        begun = [deepcopy(entry) for entry in self.driven if timed(entry["Actions"][0])["start"] < now]
        for entry in entries:
            own = [old for old in begun if old["VehicleId"] == entry["VehicleId"]]
            old = max(own, key=lambda old: timed(old["Actions"][0])["start"], default=None)
            opening = entry["Actions"][0]
            if "Underway" in opening:
                ahead = (action for action in entry["Actions"][1:] if action["ActionType"] not in FILLERS[:2])
                if "JobId" in next(ahead):
                    self.excused.add("should take")  # more work where it stands may have had the longer fixed time
                old["Actions"] = self._up_to(old["Actions"], timed(opening), now) + entry["Actions"][1:]
            elif night := opening.get("Resumed") and _night_in_progress(old["Actions"], now):
                ends = {"EndTime": opening["StartTime"], "EndDay": opening["Day"]}
                old["Actions"][night:] = [old["Actions"][night] | ends, *entry["Actions"][1:]]
            else:
                entry["Actions"][0] = {key: opening[key] for key in opening if key not in ("Resumed", "OnBoard")}
                begun.append(entry)
        return begun

    def _up_to(self, actions, opening, now):
        """What had been done when the shift resumed, and a wait until then."""
        free, state, done = opening["start"], opening["Underway"], set(self.plan["DoneJobs"])
        split = {job["IdString"] for job in self.body["Jobs"] if job.get("CanSplitOverVehicles")}
        on_board, count, until = set(state["OnBoard"]), 0, -DAY
        night = max(
            (i for i, old in enumerate(actions) if old.get("EnRoute") and timed(old)["end"] <= free), default=-1
        )
        for action in with_whole_journeys(timed(action) | {"at": i} for i, action in enumerate(actions)):
            kind, start, end, count = action["kind"], action["start"], action["end"], action["at"]
            if kind in ("SHIFTEND", "DEBRIEF") and count >= len(actions) - 2:
                self.excused.add("wrong duration")  # the shift had ended, so it had unloaded in no time
                break
            if split & {action.get("JobId"), *action.get("Parts", ())}:  # its id does not tell which part is meant
                has_happened = start < now or (start < free and not self.has_slipped)
            elif kind in (*SERVICES, "LOAD_UNLOAD"):
                has_happened = action.get("JobId") in (None, *done) and {*action.get("Load", [])} <= on_board | done
                has_happened &= start <= free and not on_board & {*action.get("Unload", [])}
            elif count <= night or (kind != "WAIT" and _follows_night(actions, count)):
                has_happened = end <= free  # a journey with a night in it is finished as planned
            elif kind == "TRAVEL" and start < now < end <= free:
                has_happened = action["EndLatLon"] == opening["StartLatLon"] != action["StartLatLon"]
            else:
                has_happened = start < now and end <= (now if kind in ("TRAVEL", "WAIT") else free)
            if not has_happened:
                break
            until = max(until, end)
        wait = {"ActionType": "WAIT", "Day": until // DAY + 1, "StartTime": format_time(until % DAY)}
        wait |= {"EndTime": opening["StartTime"], "EndDay": opening["Day"], "Drivers": opening["Drivers"]}
        return actions[:count] + [wait] * (until < free)

    def _judge(self):
        whole = {key: self.plan[key] for key in ("UnplannedJobs", "UnplannedReasons")} | {"Schedule": self.driven}
        whole["Objectives"] = {"Penalties": len(self.violations)}
        found = inspect(self.body, whole, RULES)
        faults = [error for error in found.errors if not any(words in error for words in self.excused)]
        done, rules = set(self.plan.get("DoneJobs", [])), self.body.get("JobConstraints", [])
        met = ["is early", *(f"{names}: planned in part" for _, _, *names in rules if done & set(names))]
        faults += [breach for breach in found.unreported(self.violations) if not any(words in breach for words in met)]
        assert not faults, faults[:3]


def _follows_night(actions, number):
    earlier = (action for action in reversed(actions[:number]) if action["ActionType"] not in ("BRIEF", *FILLERS))
    return next(earlier, {}).get("EnRoute", False)


def _night_in_progress(actions, now):
    nights = [i for i, action in enumerate(actions) if action["ActionType"] == "OVERNIGHT"]
    return next((i for i in nights if timed(actions[i])["end"] >= now), None)


def _deeds(entries, now):
    """All that had started by then, but for pauses and the end of a shift, which more work may put off."""
    return sorted(
        (
            entry["VehicleId"],
            action["kind"],
            action["start"],
            action.get("IdString", ""),
            sorted(action.get("Load", [])),
        )
        for entry in entries
        for action in with_whole_journeys(map(timed, entry["Actions"]))
        if action["start"] < now and action["kind"] not in FILLERS
    )


def _assert_the_past_stands(before, after, now, may_be_late):
    was, now_is = (
        [deed for deed in _deeds(entries, now) if not (may_be_late and deed[1] == "TRAVEL")]
        for entries in (before, after)
    )
    changed = [deed for deed in was if deed not in now_is] + [deed for deed in now_is if deed not in was]
    assert not changed, f"the past has changed at {now}: {changed[:4]}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("first", type=int, help="the first seed")
    parser.add_argument("count", type=int)
    args, failed = parser.parse_args(), 0
    milkrun.warm_up()
    for seed in range(args.first, args.first + args.count):
        try:
            Day(seed).live()
        except (AssertionError, KeyError, milkrun.MilkrunError) as fault:
            failed += 1
            print(f"seed {seed}, {WAYS[seed % len(WAYS)]}: {fault}"[:400], flush=True)
    print(f"{failed} of {args.count} days fail")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())
