"""The plan that each worker last saved. A retry starts from it, and the result is the best of them."""

from __future__ import annotations

import json
from dataclasses import dataclass
from typing import Self

from milkrun_aws.backend import Document, Files
from milkrun_aws.files import encode, saved_plan_file
from milkrun_aws.runs import Rank

_FORMAT = 1


@dataclass(frozen=True)
class SavedPlan:
    message: Document  # SCHEDULES
    rank: Rank
    best: int  # which plan of its SolutionSet has that rank

    @classmethod
    def load(cls, files: Files, request_id: str, worker: int) -> Self | None:
        content = files.read(saved_plan_file(request_id, worker))
        if content is None:
            return None
        stored = json.loads(content)
        return cls(stored["Message"], stored["Rank"], stored["Best"])

    def save(self, files: Files, request_id: str, worker: int) -> None:
        stored = {"Format": _FORMAT, "Rank": self.rank, "Best": self.best, "Message": self.message}
        files.write(saved_plan_file(request_id, worker), encode(stored))

    @property
    def plans(self) -> list[Document]:
        return list(self.message["Data"]["SolutionSet"])

    def no_worse_than(self, other: SavedPlan | None) -> SavedPlan:
        """This message, with the other's plans in place of its own if they are better."""
        if other is None or self.rank <= other.rank:
            return self
        # One plan here may mean that the request asked for only one.
        plans, best = ([other.plans[other.best]], 0) if len(self.plans) == 1 else (other.plans, other.best)
        return SavedPlan({**self.message, "Data": {**self.message["Data"], "SolutionSet": plans}}, other.rank, best)
