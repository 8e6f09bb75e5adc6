"""The SolutionSet is a real choice: plans that tie on what comes first, and of which none beats another."""

from collections import Counter
from itertools import permutations

OBJECTIVES = ("Cost", "DistanceKm", "CarbonKg", "TotalTimeSecond", "OvertimeSecond", "ShiftsNumber")
MOST_PLANS = 10


def faults(request, solutions):
    found = [] if 1 <= len(solutions) <= MOST_PLANS else [f"{len(solutions)} plans"]
    keys = OBJECTIVES + ("BalanceSecond",) * bool(request.get("ActivateBalanceObjective"))
    scores = [[solution["Objectives"][key] for key in keys] for solution in solutions]
    if [score[0] for score in scores] != sorted(score[0] for score in scores):
        found.append("the plans are not cheapest first")
    if any(all(a <= b for a, b in zip(*pair, strict=True)) for pair in permutations(scores, 2)):
        found.append("a plan is dominated by another, or is its twin")
    if len({standing(request, solution) for solution in solutions}) > 1:
        found.append("the plans differ in Penalties or unplanned jobs")
    if len(solutions) > 1 and (request.get("FinalOutputChoice", "All") != "All" or request.get("FinalOutputWeights")):
        found.append("several plans, though one was asked for")
    return found


def standing(request, solution):
    """Penalties, then what is left unplanned. Lower is better."""
    jobs = {job["IdString"]: job for job in request["Jobs"]}
    lowest = max((job.get("Priority") or 0 for job in jobs.values()), default=0) + 1
    revenue, count = Counter(), Counter()
    priced = [job for job in jobs.values() if job.get("UnplannedCost") is not None]
    optional = {name for job in priced for name in (job["IdString"], job.get("Connected"))}
    for job in map(jobs.get, solution["UnplannedJobs"]):
        if job["IdString"] in optional or job.get("Connected", "") in optional:
            continue
        revenue[job.get("Priority") or lowest] += job.get("RevenueIncome", 0)
        count[job.get("Priority") or lowest] += 1
    penalties = round(solution["Objectives"]["Penalties"], 2)
    if request.get("PriorityMode", "Strict") != "Strict":  # how revenue is weighed there is not laid down
        return (penalties, 0 if revenue.total() else sum(number / 2**level for level, number in count.items()))
    return (penalties, *((round(revenue[level], 2), count[level]) for level in range(1, lowest + 1)))
