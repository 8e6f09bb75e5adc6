"""Passing changes to what a route is worth while a plan is hot, so that the number of routes can settle."""

from __future__ import annotations

from collections.abc import Sequence

from milkrun.jit import array
from milkrun.search.engine.searcher import Searcher
from milkrun.search.params import (
    EASING,
    EASING_ENDS,
    FULL,
    HOTTEST,
    LONG_ROUTE,
    MARKUP,
    MARKUP_ENDS,
    SUBSIDY,
    SUBSIDY_ENDS,
    TOLL,
)
from milkrun.search.routes.snapshots import revalue
from milkrun.search.solutions.solution import Solution


def has_long_timed_routes(searcher: Searcher, solution: Solution) -> bool:
    return bool(searcher.search.traits.timed) and 0 < len(solution.routes) * LONG_ROUTE <= searcher.problem.jobs


class FixedCostSchedule:
    """Where a shift has a fixed cost, that is eased: charged bit by bit as the shift fills, so that a small one drains.

    A toll on each shift makes emptying it pay. Without fixed costs, long routes with windows merge easily but seldom
    split, so each earns a subsidy. A route of optional jobs pays only once it is long and tidy, so their prices are
    marked up.
    """

    def __init__(self, searchers: Sequence[Searcher], solution: Solution, hottest: float) -> None:
        self.searchers, problem, search, aim = searchers, searchers[0].problem, searchers[0].search, searchers[0].aim
        fixed = max(aim.cost * searchers[0].stats.per_day + aim.shifts, 0.0) if search.traits.insertions_cost else 0.0
        self.eased = 0.0 if search.settings.thorough or search.traits.has_options else fixed
        self.full = FULL * problem.jobs / max(len(solution.duties), 1)
        self.subsidy, self.outsourcing = 0.0, aim.outsourcing
        self.markup = MARKUP * min(hottest / HOTTEST, 1.0) * array(problem.terms).optional.any()
        if has_long_timed_routes(searchers[0], solution) and not fixed:
            self.subsidy = SUBSIDY * max(search.value, 0) / len(solution.routes)

    def apply(self, progress: float) -> None:
        easing = EASING * max(1 - (progress / EASING_ENDS) ** 2, 0) if self.eased else 0.0
        outsourcing = self.outsourcing * (1 + self.markup * max(1 - progress / MARKUP_ENDS, 0) ** 2)
        for searcher in self.searchers:
            if outsourcing != searcher.aim.outsourcing:
                searcher.search.outsourcing *= outsourcing / searcher.aim.outsourcing
                searcher.aim.outsourcing = outsourcing
            searcher.search.mode.toll = TOLL * easing * self.eased - self.subsidy * max(1 - progress / SUBSIDY_ENDS, 0)
            if easing != searcher.aim.easing:
                searcher.aim.easing, searcher.aim.full = easing, self.full
                revalue(searcher.search)
