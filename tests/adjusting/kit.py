"""A planner's desk with no service behind it."""

import milkrun
from milkrun.adjusting.editing import Editor
from milkrun.adjusting.requests import amended, for_scoring, next_run
from milkrun.adjusting.scoring import Scorer
from milkrun.adjusting.steps import Marks, Step, stops_of
from milkrun.schema import read_request
from milkrun.schema.edits import Edit, Move, Replanning
from milkrun.travel import build_travel
from tests import checker


def unowned_faults(body, plan):
    """What the checker finds that the plan's Violations do not own up to."""
    found = checker.inspect(body | {"PlanAllJobs": True}, plan)  # any job may then break a rule
    return found.errors + ([] if plan["Violations"] else found.broken)


class Desk:
    def __init__(self, body, base=None, marks=None):
        body = {"MaximumIterations": 300, "RandomSeed": 1, "FinalOutputChoice": "BestCost"} | body
        self.body, self.request, self.scorers = base or body, read_request(base or body), {}
        plan = milkrun.solve(body, threads=1)["Data"]["SolutionSet"][0]
        self.step = Step(plan=plan, marks=marks or Marks()).without_idle_marks()
        self.shifts = [(vehicle.id_string, day) for vehicle in self.request.vehicles for day in vehicle.possible_days]

    @property
    def plan(self):
        return self.step.plan

    def scorer(self, marks):
        if (key := repr((marks.added, sorted(marks.cancelled), sorted(marks.held)))) not in self.scorers:
            request = for_scoring(amended(self.request, marks), marks)
            self.scorers[key] = Scorer(request, build_travel(request))
        return self.scorers[key]

    def edit(self, name, *jobs, **keys):
        edit = Edit.read({"Edit": name, "Revision": 0, "Jobs": jobs, **keys})
        self.step, _ = Editor(self.step, self.scorer, self.shifts).apply(edit)
        return self.plan

    def options(self, *jobs, **keys):
        return Editor(self.step, self.scorer, self.shifts).options(Move.read({"Jobs": jobs, **keys}))

    def again(self, **keys):
        how = Replanning.read({"Revision": 0, **keys})
        return Desk(*next_run(amended(self.request, self.step.marks), self.step, how))

    def routes(self):
        routes = {}
        for job, stops in stops_of(self.plan).items():
            routes.setdefault(stops[0].vehicle, []).append(job)
        return routes
