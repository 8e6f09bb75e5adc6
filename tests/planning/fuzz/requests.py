"""Whole random requests, and random changes to a request that has been planned."""

from copy import deepcopy
from random import Random

from .basics import add_characteristics, add_ends_returns_and_types, add_places_and_fleet
from .draft import Draft
from .drivers import add_drivers
from .goods import add_compulsion, add_job_rules, add_stock_types
from .prices import add_prices_and_limits
from .travel import add_travel


def any_features(seed):
    rng = Random(f"any{seed}")
    draft = Draft(rng, rng.choice([1, 1, 1, 2, 3, 5]), rng.choice([15, 40, 100]))
    add_places_and_fleet(draft, rng.randint(3, 22))
    for add in (add_drivers, add_characteristics, add_stock_types, add_job_rules, add_compulsion, add_travel):
        add(draft)
    return _finished(draft)


def priced(seed):
    """Any features, and prices and limits on top of them."""
    body = any_features(seed)
    draft = Draft(Random(f"priced{seed}"), body["NumDays"], 40)
    draft.body, draft.appetite = body, 0.4
    add_prices_and_limits(draft)
    return body


def with_ends_returns_and_types(seed):
    body = any_features(seed)
    draft = Draft(Random(f"ends{seed}"), body["NumDays"], 40)
    draft.body, draft.appetite = body, 0.6
    add_ends_returns_and_types(draft)
    return body


def many_days(seed):
    """More work than the drivers' hours allow, over 1 to 14 days."""
    rng = Random(f"days{seed}")
    draft = Draft(rng, rng.randint(1, 14), rng.choice([60, 120, 200]))
    draft.appetite = 0.1
    add_places_and_fleet(draft, 4 + 3 * len(draft.days))
    add_travel(draft)
    draft.appetite = 0.45
    add_drivers(draft)
    return _finished(draft)


def _finished(draft):
    rng = draft.rng
    draft.sprinkle(
        [draft.body],
        PriorityMode=lambda: rng.choice(["Permissive", "Staged"]),
        PlanProfile=lambda: rng.choice(["Frontload", "Backload", "Display"]),
        FinalOutputChoice=lambda: rng.choice(["BestCost", "BestCost", "BestDistance"]),
        ActivateBalanceObjective=lambda: rng.random() < 0.4,
        ReformatBrokenTravel=True,
        OutputEndDay=True,
        OutputEmptyShifts=True,
        OutputPayloadQuantities=True,
        Algorithm=lambda: rng.choice(["annealing", "genetic", "hybrid"]),
    )
    return draft.body | {"OutputSeconds": True, "OutputMultipleServiceDetails": True}


def changed(body, solution, seed):
    """The day has begun: some orders are cancelled or have grown, and some shifts are locked."""
    rng, body = Random(f"change{seed}"), deepcopy(body)
    tied = {name for rule in body.get("JobConstraints", []) for name in rule[2:]}
    tied |= {name for job in body["Jobs"] if "Connected" in job for name in (job["IdString"], job["Connected"])}
    for job in [job for job in body["Jobs"][1:] if job["IdString"] not in tied]:
        if (roll := rng.random()) < 0.1:
            body["Jobs"].remove(job)
        elif roll < 0.2 and "Quantities" in job:
            job["Quantities"] = [2 * amount for amount in job["Quantities"]]
        elif roll < 0.3:
            body["Jobs"].append(
                {key: job[key] for key in job.keys() - {"Day", "RunOrder"}} | {"IdString": f"new {job['IdString']}"}
            )
    for vehicle in body["Vehicles"]:
        if rng.random() < 0.4:
            vehicle["LockStatus"] = [
                {"Status": rng.choice(["Locked", "Locked", "Locking"]), "EndTime": f"{rng.randint(6, 16)}h"}
            ]
    return body | {"SolutionSet": [solution]}
