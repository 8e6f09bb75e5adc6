"""The best plan so far, and the plans that trade one objective for another."""

from __future__ import annotations

from typing import Any

import numpy as np

from milkrun.search.params import MOST_KEPT, WORTH_SHOWING
from milkrun.search.solutions.objective import COST, Objective, Weights
from milkrun.search.solutions.solution import Solution

MOST_SHOWN = 10
DECISIVE = 3  # how many parts of a score are more than tie-breaks


class Archive:
    def __init__(self, objective: Objective, weights: Weights, first: Solution) -> None:
        self.objective, self.weights = objective, weights
        self.best, self.front = first, [(self._vector(first), first)]

    def _vector(self, solution: Solution) -> Any:
        objectives, request = self.objective.measure(solution), self.objective.model.request
        balance = objectives.pop("BalanceMinutes") * 60 // request.balance_grain_time
        return np.array([*objectives.values(), balance if request.activate_balance_objective else 0])

    def admit(self, solution: Solution) -> bool:
        """True if it beats the best plan by more than a tie-break."""
        rank, best_rank = (self.objective.rank(plan, self.weights) for plan in (solution, self.best))
        if rank[0] > best_rank[0]:
            return False
        vector = self._vector(solution)
        if rank[0] < best_rank[0]:
            self.front = []
        if rank < best_rank:
            self.best = solution
            self.front = [(other, plan) for other, plan in self.front if (other != vector).any()]
        if not any((other <= vector).all() for other, _ in self.front):
            self.front = [(other, plan) for other, plan in self.front if not (vector <= other).all()]
            self.front.append((vector, solution))
            self.front = self._spread(MOST_KEPT, 0.0)
        return (rank[0], rank[1][:DECISIVE]) < (best_rank[0], best_rank[1][:DECISIVE])

    def _spread(self, most: int, margin: float) -> list[tuple[Any, Solution]]:
        """The cheapest, the best for each objective, and then those least like any already taken."""
        vectors = np.array([vector for vector, _ in self.front])
        scaled = vectors / np.maximum(np.abs(vectors).max(axis=0), 1e-9)
        taken = [int(np.lexsort(vectors.T[::-1])[0])]

        def gains() -> Any:
            return (scaled[taken][:, None] - scaled).max(axis=2).min(axis=0)

        for leader in np.argmin(scaled + 1e-9 * scaled[:, :1], axis=0).tolist():
            if gains()[leader] > margin:
                taken.append(leader)
        while len(taken) < most and gains().max() > margin:
            taken.append(int(gains().argmax()))
        return [self.front[number] for number in taken]

    def best_for(self, weights: Weights) -> Solution:
        return min([self.best, *(plan for _, plan in self.front)], key=lambda plan: self.objective.score(plan, weights))

    def choose(self, weights: Weights) -> list[Solution]:
        """With no weights, the whole choice, cheapest first."""
        if weights or self.objective.crams:
            return [self.best_for(weights or COST)]
        return [
            plan for vector, plan in sorted(self._spread(MOST_SHOWN, WORTH_SHOWING), key=lambda pair: tuple(pair[0]))
        ]

    def rank_afresh(self) -> None:
        """After the jobs' priorities have changed."""
        plans = [plan for _, plan in self.front]
        self.front = [(self._vector(self.best), self.best)]
        for plan in plans:
            self.admit(plan)
