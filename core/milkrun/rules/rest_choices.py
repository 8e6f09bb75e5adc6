"""Where a driver could rest for longer than the rules demand just then, and for how long it could pay to.

A pause is a point of a duty at which the vehicle stands anyway, for a wait or a break. A choice names a pause by its
number and says what the rest there is to be good for. An attempt's choices are packed into one integer, the first in
its lowest bits.
"""

from __future__ import annotations

from milkrun.jit import inline, kernel
from milkrun.problem.tables import NEVER, NONE, Team
from milkrun.rules.breaks import next_segment
from milkrun.rules.clock_breaks import clock_break, soonest_open
from milkrun.rules.draft import MOST_PAUSES, Draft
from milkrun.rules.timing import Pause

# What a rest is made long enough for.
AS_DUE, QUALIFYING, PART_ONE, FIRST_WORK_BREAK, SECOND_WORK_BREAK, DRIVING_BREAK, WHOLE_WAIT, CLOCK_BREAK = range(8)
PURPOSES = 8
CHOICE_BITS, MOST_CHOICES = 12, 5  # a choice is its pause times PURPOSES, plus its purpose
CHOICE_MASK = (1 << CHOICE_BITS) - 1


@inline
def count_choices(rests: int) -> tuple[int, int]:
    """How many there are, and the pause of the last."""
    count, pause = 0, NONE
    while rests:
        count, pause, rests = count + 1, (rests & CHOICE_MASK) // PURPOSES, rests >> CHOICE_BITS
    return count, pause


@inline
def with_choice(rests: int, pause: int, purpose: int) -> int:
    return rests | (pause * PURPOSES + purpose) << CHOICE_BITS * count_choices(rests)[0]


@inline
def without_choice(rests: int, position: int) -> int:
    earlier = CHOICE_BITS * position
    return (rests & ((1 << earlier) - 1)) | ((rests >> (earlier + CHOICE_BITS)) << earlier)


@kernel
def rest_length(team: Team, pause: Pause, purpose: int) -> int:
    """The whole rest at the pause that would serve the purpose. 0 if none would."""
    if purpose == CLOCK_BREAK:
        return pause.to_clock_break
    if pause.segment != NONE:
        return pause.segment if purpose == FIRST_WORK_BREAK else 0
    length, drives = 0, team.driving_threshold != NEVER
    if purpose == QUALIFYING:
        length = 1
    elif purpose == PART_ONE and drives and not pause.had_part_one:
        length = max(team.part_one, 1)
    elif purpose == FIRST_WORK_BREAK:
        length = team.work_break1 - pause.rested
    elif purpose == SECOND_WORK_BREAK:
        length = team.work_break2 - pause.rested
    elif purpose == DRIVING_BREAK and drives:
        length = min(team.part_two, team.driving_break) if pause.had_part_one else team.driving_break
    elif purpose == WHOLE_WAIT:
        length = min(pause.standing, max(team.work_break1, team.work_break2) - pause.rested)
    return max(length, team.qualifying) if length > 0 else 0


@kernel
def pause_here(draft: Draft, wait: int, charging: int, due: int) -> tuple[int, int]:
    """Notes a pause with that wait or time on charge, and that break due.

    Returns the attempt's purpose for it, and the whole rest.
    """
    clock, trial, problem = draft.clock, draft.trial, draft.problem
    if clock.pauses == MOST_PAUSES or clock.now < draft.limits.kept_until:
        return AS_DUE, 0
    pause, idles = draft.pauses[clock.pauses], wait + due if problem.waits_are_rests else max(wait, due)
    stands = max(idles, charging)
    pause.standing, pause.rest = clock.resting + stands, clock.resting + (idles if problem.waits_are_rests else due)
    pause.waited, pause.breaks = trial.waited + idles - due, trial.breaks + due
    pause.rested, pause.had_part_one, pause.segment, pause.to_clock_break = clock.rested, clock.had_part_one, NONE, 0
    if problem.segmented:
        earliest, _, length = next_segment(draft)
        overlap = clock.now + stands - max(clock.now, earliest)
        pause.standing, pause.rest, pause.segment = max(overlap, 0), 0, length if overlap > 0 else 0
    if clock.owed:
        number, moment = soonest_open(draft)
        if moment <= clock.now + stands:
            overrun = moment + clock_break(draft, number).length - (clock.now + stands)
            pause.to_clock_break = max(pause.standing + overrun, pause.rest + 1)
    clock.pauses += 1
    if clock.choices == 0 or (clock.choices & CHOICE_MASK) // PURPOSES != clock.pauses - 1:
        return AS_DUE, 0
    purpose = clock.choices % PURPOSES
    clock.choices >>= CHOICE_BITS
    length = rest_length(draft.team, pause, purpose)
    return purpose if length else AS_DUE, length
