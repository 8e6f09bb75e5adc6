"""A job that is split is checked as one job for each of its actions, once they are seen to add up to it."""

import math
from collections import defaultdict
from copy import deepcopy

from .duty import SERVICES
from .request import span

ROUNDING = 10  # seconds: each of the small parts that make up an action has a whole number


def apart(body, solution):
    """The request and the plan in terms of those jobs, and what is wrong with the split itself."""
    whole = {job["IdString"]: job for job in body["Jobs"] if job.get("CanSplitOverVehicles")}
    if not whole:
        return body, solution, []
    solution, parts, errors = deepcopy(solution), defaultdict(list), []
    by_vehicle = defaultdict(list)
    for entry in [*solution.get("ScheduleSoFar", []), *solution["Schedule"]]:
        by_vehicle[entry["VehicleId"]] += entry["Actions"]
    ahead = {id(action) for entry in solution["Schedule"] for action in entry["Actions"]}
    done = list(solution.get("DoneJobs", []))
    for actions in by_vehicle.values():
        for part, action in _rename(actions, whole, parts, errors):
            done += [part["IdString"]] * (id(action) not in ahead)
    left = set(solution["UnplannedJobs"])
    for name, own in parts.items():
        errors += _faults_of_split(whole[name], own) if name not in left else []
        reason = solution["UnplannedReasons"].get(name, {}).get("Code")
        errors += [f"{name}: planned in part"] * (
            name in left and reason != "COMPROMISED" and not body.get("CurrentDateTime")
        )

    def expanded(names):
        return [
            one
            for name in names
            for one in [part["IdString"] for part in parts.get(name, [])] + [name] * (name not in parts or name in left)
        ]

    jobs = [
        one
        for job in body["Jobs"]
        for one in parts.get(job["IdString"], []) + [job] * (job["IdString"] not in parts or job["IdString"] in left)
    ]
    rules = [[*rule[:2], *expanded(rule[2:])] for rule in body.get("JobConstraints") or []]
    solution["DoneJobs"] = [name for name in done if name not in parts]
    return (
        body | {"Jobs": jobs, "JobConstraints": rules, "DoneJobs": expanded(body.get("DoneJobs") or [])},
        solution,
        errors,
    )


def _part(job, number, amounts):
    share = amounts[0] / job["Quantities"][0] if job["Quantities"][0] else 1
    times = {
        key: f"{round(share * span(job, key, usual))}s"
        for key, usual in (("ServiceVisitDuration", "5m"), ("LoadTime", "1m"))
    }
    times["DurationsByVehicleType"] = [
        entry | {key: f"{round(share * span(entry, key, 0))}s" for key in entry.keys() & {"ServiceVisitDuration"}}
        for entry in job.get("DurationsByVehicleType", [])
    ]
    name = job["IdString"]
    return (
        job
        | times
        | {"IdString": f"{name}#{number}", "PartOf": name, "Quantities": amounts, "Share": share, "Rounding": ROUNDING}
    )


def _rename(actions, whole, parts, errors):
    """Yields each part, and the action that serves it."""
    trips, carried = {}, []
    for at, action in enumerate(actions):
        name = action.get("IdString")
        trips |= {name: at for name in action.get("Load", []) if name in whole}
        if action["ActionType"] in SERVICES and name in whole and "Quantities" in action:
            part = _part(whole[name], len(parts[name]), action["Quantities"])
            parts[name].append(part)
            action.update(IdString=part["IdString"], JobId=part["IdString"])
            unloads = (i for i in range(at, len(actions)) if name in actions[i].get("Unload", []))
            on, off = (trips.get(name, -1), at) if action["ActionType"] == "DELIVER" else (at, next(unloads, math.inf))
            carried.append((on, off, part))
            yield part, action
    names = {part["PartOf"] for *_, part in carried}
    for at, action in enumerate(actions):
        for key, end in (("Load", 0), ("Unload", 1)):
            for name in names.intersection(action.get(key, [])):
                own = [ride[2] for ride in carried if ride[end] == at and ride[2]["PartOf"] == name]
                action[key] = [other for other in action[key] if other != name] + [part["IdString"] for part in own]
                shown, total = action.get("Parts", {}).get(name), sum(part["Quantities"][0] for part in own)
                errors += [f"{name}: Parts is {shown}"] * (shown is not None and abs(shown[0] - total) > 1e-5)
        _rename_cargo(action, names, [part for on, off, part in carried if on <= at < off])


def _rename_cargo(action, names, aboard):
    """Where two parts are on board at once, each is taken to be spread as the job is."""
    if keys := action.get("Underway"):
        kept = [name for name in keys["OnBoard"] if name not in names]
        keys["OnBoard"] = kept + [part["IdString"] for part in aboard]
    for row in action.get("OnBoard", [])[:-1]:
        cells = []
        for name, percent in zip(row[1:-2:2], row[2:-2:2], strict=True):
            own = [part for part in aboard if part["PartOf"] == name]
            for part in own:
                cells += [part["IdString"], round(float(percent) / sum(other["Share"] for other in own), 2)]
            cells += [name, percent] * (name not in names)
        row[1:-2] = cells


def _faults_of_split(job, parts):
    name, unit, faults = job["IdString"], job.get("MinimumSplitQuantity", 1), []
    for k, amount in enumerate(job["Quantities"]):
        if abs(sum(part["Quantities"][k] for part in parts) - amount) > 1e-4:
            faults.append(f"{name}: its parts do not add up")
        if any(abs(part["Quantities"][k] - part["Share"] * amount) > 1e-4 for part in parts):
            faults.append(f"{name}: a part is out of proportion")
    odd = [part for part in parts if abs(math.remainder(part["Quantities"][0], unit)) > 1e-5]
    return faults + [f"{name}: more than one remainder"] * (len(odd) > 1)
