"""Prices in the bounds. Segments end a soft window where lateness begins, or where the job is if it is late already.

An insertion that fits those adds no lateness, and is tested in constant time. For one that does not, the delay is
followed along the route until waits have absorbed it.
"""

from __future__ import annotations

from milkrun.jit import entry, inline
from milkrun.problem.numbering import is_job_kind, is_within_day
from milkrun.problem.tables import NEVER, NONE, Problem
from milkrun.rules.prices import shift_price
from milkrun.search.state.structs import UNBOUNDED, Node, Search


@inline
def due_and_limit(problem: Problem, job: int, shift: int) -> tuple[int, int]:
    """When the job's last window of that day closes, and how late it may be made."""
    task, window = problem.tasks[job], problem.day_windows[job, problem.shifts[shift].day]
    is_of_the_day = problem.days > 1 and not problem.roaming  # a tour that roams may make it on any day
    return (window.due, window.closes) if is_of_the_day and window.opens <= window.closes else (task.due, task.latest)


@inline
def is_soft(problem: Problem, node: Node) -> bool:
    return is_job_kind(node.kind) and problem.terms[node.task].soft and node.latest < NEVER


@entry
def price_day(search: Search, first: int) -> float:
    """What the jobs of the day that starts at this node cost, if it starts as early as it can. Sets their windows."""
    problem, node, prices = search.problem, search.nodes[first], 0.0
    end = node.head_earliest + node.head_length
    while is_within_day(search.nodes[node.next].kind):
        begin, node = end + node.seconds, search.nodes[node.next]
        begin = max(begin, node.earliest)
        if is_soft(problem, node):
            due, limit = due_and_limit(problem, node.task, node.shift)
            node.latest = min(max(begin, due), limit)
            prices += max(begin - due, 0) * problem.terms[node.task].per_late_second
        if problem.choosy and is_job_kind(node.kind):
            prices += shift_price(problem, node.task, node.shift)
        end = begin + node.work
    return prices


@entry
def price_delay(search: Search, gap: Node, arrival: int, budget: float) -> tuple[float, int]:
    """The value of reaching the end of the gap at that time, and when the day then ends: -NEVER if as before."""
    problem, node, value = search.problem, gap, 0.0
    while node.next != NONE and is_within_day(search.nodes[node.next].kind):
        node = search.nodes[node.next]
        begin = max(arrival, node.earliest)
        if begin + node.work <= node.head_earliest + node.head_length:
            return value, -NEVER
        if begin > node.latest:
            if not is_soft(problem, node) or begin > due_and_limit(problem, node.task, node.shift)[1]:
                return UNBOUNDED, 0
            value += (begin - node.latest) * problem.terms[node.task].per_late_second * search.aim.cost
            if value >= budget:
                return UNBOUNDED, 0
        arrival = begin + node.work + node.seconds
    return (value if arrival <= node.tail_latest else UNBOUNDED), arrival + node.tail_length
