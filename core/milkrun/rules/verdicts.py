"""What a rule can do to a draft: add to its cost, blame it for a breach, or forbid it."""

from __future__ import annotations

from milkrun.jit import inline, kernel
from milkrun.problem.tables import NONE
from milkrun.rules import faults
from milkrun.rules.draft import Aim, Draft
from milkrun.rules.emphasis import load_row, row_of
from milkrun.rules.faults import BREACH_BLAME, IMPOSSIBLE, RULE_PENALTY


@inline
def pay(draft: Draft, part: int, amount: float) -> None:
    draft.route.cost += amount
    if draft.recording:
        draft.costs[part] += amount


@inline
def _strain_of(aim: Aim, fault: int, amount: float) -> float:
    if amount == 0:
        return faults.RIGID_STRAIN
    return aim.strain_a_breach + (0.0 if fault == faults.OVERLOAD else amount * aim.strain_a_minute)


@kernel
def charge_penalty(draft: Draft, fault: int, stop: int, amount: float, penalty: float) -> None:
    route = draft.route
    route.faults |= fault
    route.penalty += penalty
    if not draft.aim.elastic:
        route.blame += penalty + BREACH_BLAME
    else:
        route.blame += _strain_of(draft.aim, fault, amount) * draft.aim.emphasis[row_of(draft, fault, stop)]
    if draft.recording and draft.violation_count < len(draft.violations):
        violation = draft.violations[draft.violation_count]
        violation.fault, violation.stop, violation.amount, violation.penalty = fault, stop, amount, penalty
        violation.day = draft.day if stop == NONE else draft.stops[stop].day
        draft.violation_count += 1


@inline
def breach(draft: Draft, fault: int, stop: int) -> None:
    """A rule that a forced job may break."""
    charge_penalty(draft, fault, stop, 0.0, RULE_PENALTY)


@inline
def overrun(draft: Draft, fault: int, stop: int, seconds: int) -> None:
    """A breach of a limit on time. Its penalty does not grow with the excess, but its strain does."""
    charge_penalty(draft, fault, stop, seconds / 60, RULE_PENALTY)


@inline
def strain(draft: Draft, quantity: int, excess: float) -> None:
    """An overload counts the same on any vehicle, so that it can wander to the one that has room."""
    if draft.aim.elastic:
        emphasis = draft.aim.emphasis[load_row(draft.problem, draft.route.shift)]
        draft.route.blame += excess * draft.aim.strain_a_unit[quantity] * emphasis


@inline
def forbid(draft: Draft, fault: int) -> None:
    """A rule that no plan may break."""
    draft.route.faults |= fault
    draft.route.blame = IMPOSSIBLE


@inline
def given_up(draft: Draft) -> bool:
    return draft.route.blame > draft.tolerance
