"""Prints a plan again after an edit. Most of that time goes on actions, and most routes have not changed."""

from __future__ import annotations

from collections.abc import Hashable

from milkrun.jit import array
from milkrun.plan.writer import Document, PlanWriter
from milkrun.rules.draft import Draft
from milkrun.search.construction.builder import Builder

Tours = dict[int, list[Document]]


class Reprinter(PlanWriter):
    """The plans that it writes share the actions of the routes that they have in common."""

    def __init__(self, builder: Builder) -> None:
        super().__init__(builder)
        self._latest: dict[int, tuple[Hashable, Tours]] = {}

    def tours(self, draft: Draft, crew: list[tuple[int, int]]) -> Tours:
        route, stops = draft.route, array(draft.stops)[: draft.count]
        walked = (
            (route.team, route.blame > 0),
            tuple(array(draft.events)[: draft.event_count].tolist()),
            tuple(array(draft.duties)[: route.days][["start", "end"]].tolist()),
            tuple(stops[["task", "on", "off"]].tolist()),
            array(draft.portions)[: draft.count][stops["on"] >= 0].tobytes() * (self.problem.compartments > 1),
        )
        if route.shift not in self._latest or self._latest[route.shift][0] != walked:
            self._latest[route.shift] = walked, super().tours(draft, crew)
        return self._latest[route.shift][1]
