"""Solves a request briefly, and puts every plan through the checker."""

import milkrun
from milkrun.schema import read_request
from tests.checker import faults
from tests.checker.choice import standing

BRIEFLY = {"threads": 1, "seed": 1, "time_limit": 0.1}
TINY = 8  # jobs; such a run ends itself in a moment, so it needs no tight limit


class Plan:
    """The first plan of a response."""

    def __init__(self, response):
        self.response, self.data, self.all = response, response["Data"], response["Data"]["SolutionSet"]
        self.solution = self.all[0]
        self.objectives, self.schedule = self.solution["Objectives"], self.solution["Schedule"]
        self.km, self.cost = round(self.objectives["DistanceKm"], 2), round(self.objectives["Cost"], 2)
        self.minutes = self.objectives["TotalTimeSecond"] / 60
        self.shifts, self.penalties = self.objectives["ShiftsNumber"], self.objectives["Penalties"]
        self.unplanned = {name: reason["Code"] for name, reason in self.solution["UnplannedReasons"].items()}

    def actions(self, *kinds, on=None):
        entries = (entry for entry in self.schedule if on in (None, entry["VehicleId"]))
        return [
            action for entry in entries for action in entry["Actions"] if not kinds or action["ActionType"] in kinds
        ]

    def order(self, on=None):
        return " ".join(action["IdString"] for action in self.actions("DELIVER", "COLLECT", "VISIT", on=on))

    def days(self):
        """The day of each job."""
        return {action["IdString"]: action["Day"] for action in self.actions("DELIVER", "COLLECT", "VISIT")}

    def depots(self):
        return [action["Depot"] for action in self.actions("LOAD_UNLOAD")]

    def times(self, kind, on=None):
        """["10:40-11:25", ...] for a kind of action, or for a job's id."""
        chosen = [action for action in self.actions(on=on) if kind in (action["ActionType"], action.get("IdString"))]
        return ["-".join(action[key][:5] for key in ("StartTime", "EndTime") if key in action) for action in chosen]

    def is_no_worse_than(self, other, body):
        return (standing(body, self.solution), self.cost) <= (standing(body, other.solution), other.cost + 0.011)

    def __repr__(self):
        return f"<[{self.order()}], {self.km} km, {self.minutes} min, cost {self.cost}, unplanned {self.unplanned}>"


def solve(body, audited=True, **options):
    """`audited=False` is for output that the checker cannot read, such as times cut to the minute."""
    if isinstance(body, dict) and len(body["Jobs"]) <= TINY:
        options = {"time_limit": 3} | options
    response = milkrun.solve(body, **(BRIEFLY | options))
    assert (response["Result"], response["Finished"]) == ("SCHEDULES", True)
    found = faults(body, response) if audited else []
    assert not found, found[:5]
    return Plan(response)


def solve_until_full(body, seconds=8, **options):
    """Stops as soon as no job is unplanned."""
    request, full = read_request(body), []
    request.statistics_interval, request.early_output_time = 0.02, seconds

    def watch(message):
        if message["Result"] == "STATS" and message["Data"]["UnplannedJobsNumber"] == 0:
            full.append(True)

    until_full = {"time_limit": seconds, "on_progress": watch, "should_stop": lambda: bool(full)}
    response = milkrun.solve(request, **BRIEFLY | until_full | options)
    found = faults(body, response)
    assert not found, found[:5]
    return Plan(response)
