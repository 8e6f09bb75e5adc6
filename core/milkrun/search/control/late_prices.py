"""Makes lateness dear for a while.

Where it is cheap, every job fits everywhere: vehicles are saved at any price, and routes set in an order that ignores
the windows. So a plan is first made to be on time, and only then trades lateness.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from milkrun.jit import array
from milkrun.search.engine.instance_stats import InstanceStats


class LatePrices:
    def __init__(self, stats: InstanceStats) -> None:
        self.stats, self.in_force, self.floor = stats, array(stats.model.problem.terms).per_late_second, 0.0
        self.own, self.least = self.in_force.copy(), stats.least_late_price

    def any_below(self, floor: float) -> bool:
        """Lateness that is free stays so."""
        return bool(((self.own > 0) & (self.own < floor)).any())

    def _set(self, floor: float) -> None:
        if floor != self.floor:
            self.floor, self.in_force[:] = floor, np.maximum(self.own, floor * (self.own > 0))
            self.stats.least_late_price = self.least and max(self.least, floor)

    @contextmanager
    def at_least(self, floor: float) -> Iterator[None]:
        """A second. A searcher's values hold only under the prices at which it loaded its plan."""
        before = self.floor
        self._set(floor)
        try:
            yield
        finally:
            self._set(before)
