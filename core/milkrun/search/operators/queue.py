"""The orders in which removed jobs are put back."""

from __future__ import annotations

from milkrun.jit import inline
from milkrun.search.params import ORDER_WEIGHTS
from milkrun.search.state.rng import below, uniform
from milkrun.search.state.structs import Search

AT_RANDOM, LARGEST, FARTHEST, NEAREST, TIGHTEST, OPENS_FIRST, CLOSES_LAST = range(7)
ORDERS = tuple(order for order, weight in enumerate(ORDER_WEIGHTS) for _ in range(weight))
TIMELESS_ORDERS = ORDERS.index(TIGHTEST)


@inline
def any_order(search: Search) -> int:
    return ORDERS[below(search, len(ORDERS) if search.traits.timed else TIMELESS_ORDERS)]


@inline
def _rank(search: Search, job: int, order: int) -> float:
    task = search.problem.tasks[job]
    if order == LARGEST:
        return -search.near.bulk[job]
    if order in (FARTHEST, NEAREST):
        return search.near.remoteness[job] * (1 if order == NEAREST else -1)
    if order == TIGHTEST:
        return float(task.due - task.earliest)
    if order == OPENS_FIRST:
        return float(task.earliest)
    return -float(task.due) if order == CLOSES_LAST else 0.0


@inline
def key_of(search: Search, job: int, order: int) -> float:
    """Ties are settled by chance."""
    return _rank(search, job, order) + uniform(search)


@inline
def enqueue(search: Search, count: int, job: int, key: float) -> int:
    """Keeps the queue of so many jobs sorted by key, and returns its new length."""
    keys, queue, hole = search.scratch.keys, search.scratch.queue, count
    while hole > 0 and keys[hole - 1] > key:
        keys[hole], queue[hole] = keys[hole - 1], queue[hole - 1]
        hole -= 1
    keys[hole], queue[hole] = key, job
    return count + 1
