"""Removes strings of neighbouring jobs from a few routes, after Christiaens and Vanden Berghe (2020)."""

from __future__ import annotations

from milkrun.jit import entry, inline, kernel
from milkrun.problem.numbering import is_job
from milkrun.problem.tables import BEFORE, NONE
from milkrun.search.params import LARGEST_TIE_MOVED, SWEEP_WIDTH, WHOLE_TIE_RATE
from milkrun.search.routes.edit import take_out, take_out_all
from milkrun.search.routes.strings import choose_string, is_spared
from milkrun.search.state.index_set import contains
from milkrun.search.state.rng import any_of, below, uniform
from milkrun.search.state.structs import Search, head_of


@inline
def is_movable(search: Search, job: int) -> bool:
    route = search.ledger.route_of[job]
    return route != NONE and not search.summaries[route].frozen and not search.problem.tasks[job].locked


@entry
def next_centre(search: Search) -> int:
    """A large plan is swept, so that the routes and legs which an iteration needs are still in the cache."""
    while search.settings.dwell and search.movable.count > SWEEP_WIDTH:
        search.scratch.sweep += 1
        position = search.scratch.sweep // search.settings.dwell + below(search, SWEEP_WIDTH)
        job = search.near.by_place[position % search.problem.jobs]
        if contains(search.movable, job):
            return job
    return any_of(search, search.movable)


@inline
def ruin_size(search: Search) -> tuple[int, float]:
    """How many strings to remove, and how long one may be."""
    planned = search.problem.jobs - search.unplanned.count - search.outsourced.count
    longest = min(search.settings.longest_string, planned / max(search.used.count, 1))
    return int(1 + uniform(search) * max(4 * search.settings.mean_removed / (1 + longest) - 1, 1)), longest


@kernel
def _remove_string(search: Search, job: int, longest: float) -> None:
    head, jobs, count, position = head_of(search, search.ledger.route_of[job]), search.scratch.route_jobs, 0, 0
    node = search.nodes[head].next
    while node != head:
        if is_job(search.problem, node):
            position = count if node == job else position
            jobs[count] = node
            count += 1
        node = search.nodes[node].next
    string = choose_string(search, count, position, longest)
    for index in range(string.first, string.end):
        if not (is_spared(string, index) or search.problem.tasks[jobs[index]].locked):
            take_out(search, jobs[index])


@kernel
def _take_out_tied(search: Search, job: int) -> None:
    problem, task = search.problem, search.problem.tasks[job]
    for number in range(task.first_tie, task.first_tie + task.ties):
        tie = problem.ties[problem.job_ties[number]]
        if tie.members <= LARGEST_TIE_MOVED and uniform(search) < WHOLE_TIE_RATE / (2 if tie.kind == BEFORE else 1):
            for member in range(tie.first_member, tie.first_member + tie.members):
                if is_movable(search, problem.tie_members[member]):
                    take_out(search, problem.tie_members[member])


@entry
def take_out_partners(search: Search) -> None:
    """The other half of a courier pair always goes too, and jobs tied by other rules often do."""
    position = 0
    while position < search.moved.count:
        job = search.moved.items[position]
        task = search.problem.tasks[job]
        if task.partner != NONE and is_movable(search, task.partner):
            take_out(search, task.partner)
        if task.ties:
            _take_out_tied(search, job)
        position += 1


@entry
def ruin(search: Search, centre: int) -> None:
    strings, longest = ruin_size(search)
    if is_movable(search, centre) and uniform(search) < search.settings.emptying_rate:
        take_out_all(search, search.ledger.route_of[centre])
    for rank in range(-1, search.near.listed):
        job = centre if rank < 0 else search.near.neighbours[centre, rank].job
        if is_movable(search, job) and not search.summaries[search.ledger.route_of[job]].damaged:
            _remove_string(search, job, longest)
            strings -= 1
            if strings == 0:
                break
    if search.problem.coupled:
        take_out_partners(search)
