"""A shift that starts from a state: the driver's clock, the range and the pay go on from what has happened."""

from __future__ import annotations

from milkrun.jit import entry, inline, kernel
from milkrun.problem.tables import Spell
from milkrun.rules.breaks import credit_rest, note_idle
from milkrun.rules.clock_breaks import clock_break, is_owed, next_window
from milkrun.rules.draft import Draft, Duty


@inline
def _relive(draft: Draft, spell: Spell) -> None:
    """A break that was missed then is not this plan's fault, so nothing is checked."""
    clock, problem, work, rest = draft.clock, draft.problem, spell.work, spell.pause
    if work:
        credit_rest(draft)
    if spell.is_break:
        draft.trial.breaks += rest
    elif not problem.waits_are_rests:
        credit_rest(draft)
        work, rest = work + rest, 0
    clock.now += work + rest
    clock.worked += work
    clock.unbroken += work
    clock.driving += spell.driving
    clock.driven += spell.driving
    clock.resting += rest


@kernel
def _stands_for_segment(draft: Draft, length: int, earliest: int, latest: int) -> bool:
    """A clock break of that length is a Segmented one too, wherever between those times it started."""
    team, ends, starts = draft.team, earliest + length - draft.trial.start, latest - draft.trial.start
    if length >= team.work_break1 and ends >= team.early_threshold1 and starts <= team.work_threshold1:
        return True
    return length >= team.work_break2 and ends >= team.early_threshold2 and starts <= team.work_threshold2


@inline
def _count_segments(draft: Draft, free: int, by_clock_alone: int) -> None:
    """One that could still be taken is not let off for breaks that only the clock asked for."""
    team, total, elapsed = draft.team, draft.trial.breaks, free - draft.trial.start
    if total - by_clock_alone * (elapsed <= team.work_threshold1) >= team.work_break1 > 0:
        both = team.work_break1 + team.work_break2
        draft.clock.segments = 1 + (total - by_clock_alone * (elapsed <= team.work_threshold2) >= both)


@kernel
def _note_rest(draft: Draft, spell: Spell, is_timed: bool, free: int) -> int:
    """A break may have been one by the clock. Underway's keys give only the total, and not when it was taken.

    Returns how much of it was for the clock alone.
    """
    clock, by_clock_alone = draft.clock, 0
    clock.now += spell.work
    for number in range(draft.team.clock_breaks):
        own = clock_break(draft, number)
        moment = next_window(draft, number, clock.now)[0] if is_timed else own.opens
        over = clock.now + spell.pause if is_timed else free
        if is_owed(draft, number) and spell.is_break and own.length <= min(spell.pause, over - moment):
            clock.owed &= ~(1 << number)
            if not _stands_for_segment(draft, own.length, moment, moment if is_timed else own.closes):
                by_clock_alone = own.length
            break
    if is_timed and spell.pause:
        note_idle(draft, spell.pause)
    clock.now -= spell.work
    return by_clock_alone


@entry
def resume(draft: Draft, duty: Duty, shift: int) -> None:
    """Moves the clock from the shift's true start to the moment at which the vehicle is free."""
    problem, clock, team, past = draft.problem, draft.clock, draft.team, draft.problem.pasts[shift]
    by_clock_alone = 0
    for number in range(past.first_spell, past.first_spell + past.spells):
        is_timed = number >= past.first_spell + past.given_spells
        by_clock_alone += _note_rest(draft, problem.spells[number], is_timed, past.free)
        _relive(draft, problem.spells[number])
        if number + 1 == past.first_spell + past.given_spells:
            credit_rest(draft)
            clock.driven, clock.had_part_one = past.driven, False
    for number in range(team.clock_breaks):
        own = clock_break(draft, number)
        if is_owed(draft, number) and own.closes < past.free:
            clock.owed &= ~(1 << number)
            by_clock_alone += 0 if _stands_for_segment(draft, own.length, own.opens, own.closes) else own.length
    if problem.segmented:
        _count_segments(draft, past.free, by_clock_alone)
    clock.now, duty.metres, duty.charges, duty.before_charge = past.free, past.metres, past.charged, 0
    clock.battery_used = past.since_charge + (0 if past.charged else clock.battery_used)


@inline
def is_over(draft: Draft) -> bool:
    """The shift has ended, and the route gives it no more work."""
    return draft.count == 1 and draft.problem.pasts[draft.route.shift].over


@kernel
def enter_past_duty(draft: Draft) -> None:
    """It costs nothing and breaks nothing now, but it counts in its people's rests and totals."""
    problem, route, duty = draft.problem, draft.route, draft.duties[0]
    shift, past = problem.shifts[route.shift], problem.pasts[route.shift]
    duty.route, duty.origin, duty.destination, duty.over = route.shift, past.place, past.place, True
    duty.start, duty.end, duty.elapsed = shift.fixed_start, past.ended, past.ended - shift.fixed_start
    duty.driving, duty.working = -(-past.driving // draft.team.size), past.working - (past.free - past.ended)
    duty.metres, duty.before_charge, duty.after_charge, duty.charges = past.metres, 0, past.since_charge, past.charged
    draft.clock.now, draft.clock.idle, draft.clock.longest_idle = duty.start, 0, 0
    for number in range(past.first_spell, past.first_spell + past.spells):
        draft.clock.now += problem.spells[number].work
        note_idle(draft, max(min(problem.spells[number].pause, past.ended - draft.clock.now), 0))
        draft.clock.now += problem.spells[number].pause
    duty.longest_idle = draft.clock.longest_idle
    draft.placements[0].begin = draft.placements[0].end = past.free
    route.cost -= shift.idle_cost
