"""Makes lateness dear, or free, for a while.

Where it is cheap, every job fits everywhere: vehicles are saved at any price, and routes set in an order that ignores
the windows. So a plan is first made to be on time, and only then trades lateness.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

import numpy as np

from milkrun.jit import array
from milkrun.search.engine.instance_stats import InstanceStats


class LatePrices:
    def __init__(self, stats: InstanceStats) -> None:
        self.stats, self.in_force, self.floor = stats, array(stats.model.problem.terms).per_late_second, 0.0
        self.own, self.least, self.factor = self.in_force.copy(), stats.least_late_price, 1.0

    def any_below(self, floor: float) -> bool:
        """Lateness that is free stays so."""
        return bool(((self.own > 0) & (self.own < floor)).any())

    def _set(self, floor: float, factor: float) -> None:
        if (floor, factor) != (self.floor, self.factor):
            self.floor, self.factor = floor, factor
            self.in_force[:] = factor * np.maximum(self.own, floor * (self.own > 0))
            self.stats.least_late_price = factor * (self.least and max(self.least, floor))

    @contextmanager
    def _changed(self, floor: float, factor: float) -> Iterator[None]:
        """A searcher's values hold only under the prices at which it loaded its plan."""
        before = self.floor, self.factor
        self._set(floor, factor)
        try:
            yield
        finally:
            self._set(*before)

    def at_least(self, floor: float) -> AbstractContextManager[None]:
        """A second."""
        return self._changed(floor, 1.0)

    def waived(self) -> AbstractContextManager[None]:
        """For making room, which needs all the lateness that is allowed."""
        return self._changed(0.0, 0.0)
