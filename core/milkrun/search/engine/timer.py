"""What paces a run: the wall clock, or a count of iterations, which is the same on every run."""

from __future__ import annotations

import time

from milkrun.search.params import NOTIONAL_RATE


class WallTimer:
    repeatable = False

    def __init__(self) -> None:
        self.rate = 2000.0  # a cautious guess, until some iterations have been timed

    def now(self) -> float:
        return time.monotonic()

    def count(self, iterations: int, seconds: float) -> None:
        """Takes note of an epoch: the most iterations that a thread made in it, and how long they took."""
        measured = iterations / max(seconds, 1e-5)
        self.rate = max(min((self.rate + measured) / 2, 4 * self.rate), 10.0)


class IterationTimer:
    repeatable = True
    rate = NOTIONAL_RATE

    def __init__(self) -> None:
        self.iterations = 0

    def now(self) -> float:
        return self.iterations / self.rate

    def count(self, iterations: int, seconds: float) -> None:
        self.iterations += max(iterations, 1)  # time must pass even when there is nothing to move


Timer = WallTimer | IterationTimer
