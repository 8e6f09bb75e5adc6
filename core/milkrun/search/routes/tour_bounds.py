"""Bounds for a route whose nights the walk places. Any stop may fall on any day, so only totals and windows bind."""

from __future__ import annotations

from milkrun.jit import inline, kernel
from milkrun.problem.tables import DAY, NEVER, UNLIMITED
from milkrun.rules.tours import may_roam
from milkrun.rules.value import fixed_value
from milkrun.search.state.structs import Node, Search, Summary


@kernel
def summarise_tour(search: Search, summary: Summary, shift: int, team: int) -> None:
    problem = search.problem
    summary.roams = may_roam(problem, shift, team)
    if not summary.roams:
        return
    night = search.aim.cost * problem.driver_rules[problem.team_drivers[team, 0]].per_night
    summary.per_day, summary.days = max(fixed_value(problem, search.aim, shift, team) + night, 0.0), 1
    summary.longest, summary.most_jobs, summary.seconds, summary.driving = NEVER, NEVER, 0, 0
    summary.day_driving, summary.day_work = max(problem.teams[team].driving, 1), 1
    for day in range(problem.days):
        summary.day_work = max(summary.day_work, problem.hours[team, day].allowed)


@inline
def least_days(summary: Summary, driving: int, work: int) -> int:
    """With so much more of each. A roaming route's `seconds` are its driving and work."""
    for_driving = (summary.driving + driving - 1) // summary.day_driving
    return 1 + max(for_driving, (summary.seconds + driving + work - 1) // summary.day_work, 0)


@kernel
def widen_to_tour(search: Search, summary: Summary, first: Node, last: Node, team: int, is_new: bool) -> None:
    """Takes the nodes of a day that has just been bounded. Unless it is new or locked, the tour may start earlier."""
    problem, rules, shift = search.problem, search.problem.teams[team], search.problem.shifts[first.shift]
    if not (is_new or shift.locked):
        first.head_earliest = min(first.head_earliest, max(problem.hours[team, 0].earliest, shift.locked_until))
    first.head_latest, last.tail_latest = NEVER, (problem.days + 2) * DAY
    days, duty = rules.nights + 1, search.ledger.duties[first.shift]
    weeks = min((problem.weekday + problem.days - 1) // 7, (days + 5) // 7) + 1
    driver = problem.driver_rules[problem.team_drivers[team, 0]]
    driving = min(days * summary.day_driving, weeks * driver.week_driving * rules.size, NEVER)
    duty.spare_driving, duty.spare_metres = driving - summary.driving, UNLIMITED
    duty.spare_work = min(days * summary.day_work, weeks * driver.week_work, NEVER) - summary.seconds
