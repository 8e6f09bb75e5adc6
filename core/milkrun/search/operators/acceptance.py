"""Whether an iteration is kept: unplanned jobs and penalties decide first, and then its value."""

from __future__ import annotations

from milkrun.jit import entry, inline, kernel
from milkrun.problem.tables import NEVER, NONE
from milkrun.search.outlines.drawing import draw_touched
from milkrun.search.outlines.structs import Outlines
from milkrun.search.routes.snapshots import save
from milkrun.search.state.index_set import contains
from milkrun.search.state.journal import commit, roll_back
from milkrun.search.state.structs import MUST, Search, tolled_value

BETTER, LEVEL, WORSE = -1, 0, 1


@inline
def _sign(change: float) -> int:
    return WORSE if change > 1e-7 else BETTER if change < -1e-7 else LEVEL


@inline
def _left_out(search: Search, job: int) -> int:
    """1 if this iteration has unplanned the job, -1 if it has planned it."""
    if search.stakes[job].optional:
        return 0
    return (search.ledger.route_of[job] == NONE) - contains(search.unplanned, job)


@kernel
def _compare_unplanned(search: Search) -> tuple[int, int]:
    """The verdict at the most important level that has changed, and that level."""
    moved, verdict, deciding = search.moved, LEVEL, NEVER
    for position in range(moved.count):
        level = search.stakes[moved.items[position]].level
        search.scratch.level_revenue[level] = search.scratch.level_weight[level] = 0.0
    for position in range(moved.count):
        stake, change = search.stakes[moved.items[position]], _left_out(search, moved.items[position])
        search.scratch.level_revenue[stake.level] += change * stake.revenue
        search.scratch.level_weight[stake.level] += change * stake.weight
    for position in range(moved.count):
        level = search.stakes[moved.items[position]].level
        change = _sign(search.scratch.level_revenue[level]) or _sign(search.scratch.level_weight[level])
        if change and level < deciding:
            verdict, deciding = change, level
    return verdict, deciding


@kernel
def _compare_absences(search: Search) -> int:
    """Fewer jobs out, or jobs out that have been out less often: the hard ones get their places first."""
    count = absences = 0
    for position in range(search.moved.count):
        change = _left_out(search, search.moved.items[position])
        count, absences = (
            count + change,
            absences + change * (1 + search.scratch.absences[search.moved.items[position]]),
        )
    return BETTER if count < 0 else _sign(absences)


@inline
def standing_of(search: Search) -> int:
    """How the iteration compares on all that outranks the objectives."""
    verdict, level = _compare_unplanned(search) if search.unplanned.count or search.mode.squeezing else (LEVEL, NEVER)
    if level == MUST:
        return verdict
    return _sign(search.blame - search.journal.blame) or (
        _compare_absences(search) if search.mode.squeezing else verdict
    )


@entry
def imbalance(search: Search) -> float:
    """The value of the gap between the longest duty and the shortest."""
    longest, shortest, duties = 0, NEVER, 0
    for position in range(search.used.count):
        route = search.routes[search.used.items[position]]
        for shift in range(route.shift, route.shift + route.days):
            duty = search.ledger.duties[shift]
            if duty.over:
                continue
            length = duty.end - duty.start - duty.elapsed
            longest, shortest, duties = max(longest, length), min(shortest, length), duties + 1
    return search.aim.balance * (longest - (shortest if duties >= max(search.traits.staffed_shifts, 1) else 0))


@kernel
def note_best(search: Search, value: float, standing: int) -> None:
    if search.mode.squeezing:
        value = float(search.unplanned.count)
    elif search.aim.spread or search.aim.easing:
        for position in range(search.used.count):
            value -= search.routes[search.used.items[position]].guidance
    if value < search.record.best_value - 1e-12 * abs(value) or (standing == BETTER and not search.mode.squeezing):
        search.record.best_value, search.record.improved = value, True
        save(search, search.record.best)


@entry
def settle(search: Search, outlines: Outlines, is_made: bool, threshold: float, balance: float) -> float:
    """Keeps the iteration, or undoes it. Takes the plan's imbalance before it, and returns that after it."""
    standing = standing_of(search) if is_made else WORSE
    new_balance = imbalance(search) if search.aim.balance and standing != WORSE else 0.0
    if standing == WORSE or (standing == LEVEL and tolled_value(search) + new_balance >= threshold):
        roll_back(search)
        return balance
    if search.settings.outline_rate:
        draw_touched(search, outlines)
    commit(search)
    if search.record.tracking:
        note_best(search, search.value + search.outsourcing + new_balance, standing)
    return new_balance
