"""Prints the parts of a split job under the job's own id, and those that are served in a row as one action."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from milkrun.plan.cargo import plain_numbers
from milkrun.problem.parts import Part

Document = dict[str, Any]
# What a merged action takes from its last part.
AFTERWARDS = ("EndTime", "EndDay", "OnBoard", "Payload")


class Merger:
    def __init__(self, parts: Mapping[str, Part]) -> None:
        self.parts = parts

    def name(self, name: str) -> str:
        return self.parts[name].whole.id_string if name in self.parts else name

    def names(self, names: Iterable[str]) -> list[str]:
        return list(dict.fromkeys(map(self.name, names)))

    def _quantities(self, names: list[str]) -> list[float]:
        share = sum(self.parts[name].share for name in names)
        return plain_numbers(round(share * amount, 6) for amount in self.parts[names[0]].whole.quantities)

    def violation(self, violation: Document) -> Document:
        if (name := violation.get("JobId", "")) not in self.parts:
            return violation
        return violation | {"JobId": self.name(name), "Message": violation["Message"].replace(name, self.name(name))}

    def merged(self, plan: Document) -> Document:
        if not self.parts:
            return plan
        plan["UnplannedJobs"] = self.names(plan["UnplannedJobs"])
        plan["UnplannedReasons"] = {self.name(name): reason for name, reason in plan["UnplannedReasons"].items()}
        plan["Violations"] = list(map(self.violation, plan["Violations"]))
        for key in plan.keys() & {"Schedule", "ScheduleSoFar"}:
            plan[key] = [self._entry(entry) for entry in plan[key]]
        if "DoneJobs" in plan:
            unfinished = self.names(self.parts.keys() - set(plan["DoneJobs"]))
            plan["DoneJobs"] = [name for name in self.names(plan["DoneJobs"]) if name not in unfinished]
        self._count(plan)
        return plan

    def _count(self, plan: Document) -> None:
        """A job counts once, on the first day that it is served."""
        actions = [action for entry in plan["Schedule"] for action in entry["Actions"] if "JobId" in action]
        objectives = plan["Objectives"]
        days = {action["JobId"]: action["Day"] for action in sorted(actions, key=lambda action: -action["Day"])}
        objectives |= {"PlannedJobsNumber": len(days), "UnplannedJobsNumber": len(plan["UnplannedJobs"])}
        if count := len(objectives.get("PlanProfile", ())):
            jobs = Counter(min(max(day, 1), count) for day in days.values())
            objectives["PlanProfile"] = [jobs[day + 1] for day in range(count)]

    def _entry(self, entry: Document) -> Document:
        actions, call = list[Document](), list[str]()
        for printed in entry["Actions"]:
            action, name = self._renamed(printed), printed.get("JobId")
            if name not in self.parts:
                actions.append(action)
                call = []
                continue
            if call and self.name(call[0]) == self.name(name):
                actions[-1] |= {key: action[key] for key in AFTERWARDS if key in action}
                call.append(name)
            else:
                action.pop("Continues", None)
                actions.append(action | {"IdString": self.name(name), "JobId": self.name(name)})
                call = [name]
            actions[-1]["Quantities"] = self._quantities(call)
        stranded = {"CompromisedJobs": self.names(entry["CompromisedJobs"])} if "CompromisedJobs" in entry else {}
        return entry | {"Actions": actions} | stranded

    def _renamed(self, printed: Document) -> Document:
        action, moved = dict(printed), defaultdict[str, list[str]](list)
        for key in action.keys() & {"Load", "Unload"}:
            for name in self.parts.keys() & action[key]:
                moved[self.name(name)].append(name)
            action[key] = self.names(action[key])
        if moved:
            action["Parts"] = {name: self._quantities(moved[name]) for name in sorted(moved)}
        if "OnBoard" in action:
            action["OnBoard"] = [*map(self._row, action["OnBoard"][:-1]), *action["OnBoard"][-1:]]
        if keys := action.get("Underway"):
            action["Underway"] = {name: value for name, value in keys.items() if value is not None}
            action["Underway"]["OnBoard"] = self.names(keys.get("OnBoard", ()))
            action["Underway"] |= {"NextJob": self.name(keys["NextJob"])} if keys.get("NextJob") else {}
        return action

    def _row(self, row: list[Any]) -> list[Any]:
        """A split job's percentage is of the whole job."""
        percents = defaultdict[str, float](float)
        for name, percent in zip(row[1:-2:2], row[2:-2:2], strict=True):
            percents[self.name(name)] += float(percent) * (self.parts[name].share if name in self.parts else 1)
        return [row[0], *(cell for name, percent in percents.items() for cell in (name, f"{percent:.6g}")), *row[-2:]]
