"""Several workers on one run.

A large plan is annealed in phases. The first worker leads: it cuts the plan into regions, and grafts back what the
others make of theirs. On a small one each worker is an island, and now and then goes on from the best plan of all.
No worker ever waits for another, so one that is lost costs only its share.
"""

from __future__ import annotations

import io
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from milkrun.jit import array
from milkrun.search.operators.subproblem import merge_region
from milkrun.search.parallel.exchange import Exchange
from milkrun.search.parallel.threads import Cooling, Threads, Watcher
from milkrun.search.params import (
    DISTRIBUTED_JOBS,
    ISLANDS_MEET_AT,
    PHASES,
    POST_SECONDS,
    POSTING_INTERVAL,
    SHORTEST_PHASE,
)
from milkrun.search.routes.snapshots import recount
from milkrun.search.solutions.objective import Weights
from milkrun.search.solutions.solution import Solution

FORMAT = 1
BEST, ORDER, REGION, FINISHED = range(4)
# numpy reads its headers with `ast`, which early Python 3.11 releases cannot do on two threads at once.
_READING = threading.Lock()


@dataclass
class Message:
    kind: int
    sender: int
    plan: Solution
    phase: int = 0
    due: float = 0.0  # by the wall clock
    cooling: Cooling = Cooling(0, 0, 0)  # noqa: RUF009 - a tuple
    job_owner: Any = ()

    def to_bytes(self) -> bytes:
        file, numbers = io.BytesIO(), [FORMAT, self.kind, self.sender, self.phase, self.due, *self.cooling]
        np.savez_compressed(file, numbers=numbers, job_owner=np.asarray(self.job_owner, np.int16), **self.plan.arrays())
        return file.getvalue()

    @classmethod
    def from_bytes(cls, data: bytes) -> Message:
        with _READING, np.load(io.BytesIO(data)) as parts:
            version, kind, sender, phase, due, *cooling = parts["numbers"].tolist()
            if version != FORMAT:
                raise ValueError(f"another worker's plan has format {version:g}, not {FORMAT}")
            plan = Solution.from_arrays(parts)
            return cls(int(kind), int(sender), plan, int(phase), due, Cooling(*cooling), parts["job_owner"])


class OtherWorkers:
    def __init__(self, exchange: Exchange, threads: Threads, weights: Weights) -> None:
        self.exchange, self.threads, self.weights = exchange, threads, weights
        self.messages: dict[int, Message] = {}
        self.posted, self.phase = 0.0, 0
        self.leads = exchange.worker == 0

    def read(self) -> dict[int, Message]:
        """The latest from each of the others."""
        self.messages |= {message.sender: message for message in map(Message.from_bytes, self.exchange.collect())}
        return self.messages

    def post(self, kind: int, plan: Solution, **details: Any) -> None:
        self.exchange.publish(Message(kind, self.exchange.worker, plan, **details).to_bytes())
        self.posted = self.threads.timer.now()

    def whole_plans(self) -> list[Solution]:
        return [message.plan for message in self.read().values() if message.kind in (BEST, FINISHED)]

    def divides(self, solution: Solution) -> bool:
        is_large = self.threads.problem.jobs >= DISTRIBUTED_JOBS
        return is_large and self.threads.can_divide(solution, self.weights, self.exchange.workers)

    def anneal(self, solution: Solution, cooling: Cooling, watch: Watcher) -> Solution:
        if cooling.seconds < 2 * SHORTEST_PHASE:
            return self.threads.best(self.threads.anneal(solution, self.weights, cooling, watch), self.weights)
        leading, going_on = self.leads and self.divides(solution), [True]
        phase = min(SHORTEST_PHASE * max(self.threads.problem.jobs / DISTRIBUTED_JOBS, 1), 2 * SHORTEST_PHASE)
        phases = min(int(cooling.seconds / phase), PHASES)
        marks = np.linspace(0, 1, phases + 1).tolist() if leading else [0, *ISLANDS_MEET_AT, 1]
        ends = self.threads.timer.now() + cooling.seconds

        def watching(best: Callable[[], Solution]) -> bool:
            if not leading and self.threads.timer.now() - self.posted > POSTING_INTERVAL:
                self.post(BEST, best())
            going_on[0] = watch(best)
            return going_on[0]

        for first, last in pairwise(marks):
            part = cooling._replace(
                seconds=ends - (1 - last) * cooling.seconds - self.threads.timer.now(), first=first, last=last
            )
            if going_on[0] and part.seconds > 0:
                solution = (
                    self._lead(solution, part, watching) if leading else self._as_island(solution, part, watching)
                )
        return solution

    def _as_island(self, solution: Solution, part: Cooling, watch: Watcher) -> Solution:
        if part.first > 0:
            solution = self.threads.best([solution, *self.whole_plans()], self.weights)
        return self.threads.best(self.threads.anneal(solution, self.weights, part, watch), self.weights)

    def _lead(self, solution: Solution, part: Cooling, watch: Watcher) -> Solution:
        decomposer, searcher = self.threads.decomposer, self.threads.searchers[0]
        decomposition = decomposer.divide(solution, self.exchange.workers, decomposer.everything)
        owners, self.phase = array(decomposition.job_owner), int(self.threads.random.integers(1, 1 << 40))
        self.post(ORDER, solution, phase=self.phase, due=time.time() + part.seconds, cooling=part, job_owner=owners)
        self.threads.anneal_within(solution, owners == 0, self.weights, part, watch)
        for message in self.read().values():
            if message.kind == REGION and message.phase == self.phase:
                merge_region(searcher.search, message.plan.snapshot, decomposition, message.sender)
        recount(searcher.search)
        return searcher.solution()

    def new_order(self) -> Message | None:
        message = self.read().get(0)
        return (
            message
            if message and message.kind == ORDER and message.phase != self.phase and message.due > time.time()
            else None
        )

    def leader_has_finished(self) -> bool:
        return 0 in self.read() and self.messages[0].kind == FINISHED

    def obey(self, order: Message, watch: Watcher) -> Solution:
        """Anneals this worker's region, and keeps posting it, as the leader takes whatever has reached it."""
        own, self.phase = order.job_owner == self.exchange.worker, order.phase

        def post(plan: Solution) -> None:
            jobs, route_of = plan.planned(self.threads.problem)
            self.post(REGION, plan.part(np.unique(route_of[own[jobs]])), phase=order.phase)

        def watching(current: Callable[[], Solution]) -> bool:
            if self.threads.timer.now() - self.posted > POSTING_INTERVAL:
                post(current())
            return watch(current) and self.new_order() is None

        in_the_post = max(POST_SECONDS, order.cooling.seconds / 8) * (order.cooling.last == 1)
        part = order.cooling._replace(seconds=order.due - time.time() - in_the_post)
        plan = self.threads.anneal_within(order.plan, own, self.weights, part, watching)
        post(plan)
        return plan
