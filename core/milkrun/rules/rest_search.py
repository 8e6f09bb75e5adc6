"""Chooses the rests of a duty that starts at a given time: to keep its windows, and then to make it shortest.

The first attempt takes each break as late and as short as it may. Each pause before a break then suggests longer rests,
and the most promising suggestions are followed in turn, each making its own.
"""

from __future__ import annotations

from milkrun.jit import copy_struct, entry, inline, kernel
from milkrun.problem.tables import NEVER, NONE
from milkrun.rules import faults
from milkrun.rules.draft import Draft, Duty
from milkrun.rules.rest_choices import (
    CLOCK_BREAK,
    DRIVING_BREAK,
    MOST_CHOICES,
    PURPOSES,
    QUALIFYING,
    count_choices,
    rest_length,
    with_choice,
    without_choice,
)
from milkrun.rules.timeline import follow_duty
from milkrun.rules.timing import Attempt, Pause, Suggestion
from milkrun.rules.verdicts import given_up

BEYOND_TIMING = faults.DRIVING | faults.RANGE | faults.UNREACHABLE
HASTY_TRIES, QUICK_TRIES, THOROUGH_TRIES = 2, 4, 60  # from one start
SAME_PRICE = 1e-9
SHORTER_FIRST = 1e-6  # settles ties between rests that promise the same


@inline
def is_better(one: Attempt, other: Attempt) -> bool:
    """Of two that are as good, the one that starts earlier, and then the one with fewer choices."""
    if one.blame != other.blame:
        return one.blame < other.blame
    if abs(one.price - other.price) > SAME_PRICE:
        return one.price < other.price
    if one.length != other.length:
        return one.length < other.length
    if one.start != other.start:
        return one.start < other.start
    return count_choices(one.rests)[0] < count_choices(other.rests)[0]


@inline
def takes_pains(draft: Draft) -> bool:
    return draft.is_thorough or draft.aim.painstaking


@inline
def is_beyond_timing(draft: Draft) -> bool:
    """The attempt has failed in a way that no other rests or start can mend."""
    is_steady = draft.roads.steady and not draft.roads.layered
    return is_steady and given_up(draft) and draft.route.faults & ~draft.limits.faults & BEYOND_TIMING != 0


@inline
def _goes_first(one: Suggestion, other: Suggestion) -> bool:
    return one.blame < other.blame or (one.blame == other.blame and one.likely < other.likely)


@inline
def _is_new_length(draft: Draft, pause: Pause, purpose: int, length: int) -> bool:
    for earlier in range(QUALIFYING, purpose):
        if rest_length(draft.team, pause, earlier) == length and purpose != CLOCK_BREAK:
            return False
    return length > pause.rest


@kernel
def _suggest(draft: Draft, number: int, purpose: int, least: int) -> None:
    """A longer rest delays what follows, unless later waits absorb that, and at best saves all the later breaks."""
    trial, team, pause = draft.trial, draft.team, draft.pauses[number]
    length = rest_length(team, pause, purpose)
    if not _is_new_length(draft, pause, purpose, length) or draft.suggestion_count == len(draft.suggestions):
        return
    later_waits, later_breaks = max(trial.waited - pause.waited, 0), trial.breaks - pause.breaks
    if pause.standing == 0 and purpose != CLOCK_BREAK and later_waits < team.qualifying:
        return  # it would only bring a break forward
    delay = max(length - pause.standing - later_waits, 0)
    gain = length - (pause.rest if pause.rest >= team.qualifying else 0)
    if purpose == CLOCK_BREAK or length >= rest_length(team, pause, DRIVING_BREAK) > 0:
        gain = max(gain, team.driving_break)
    if pause.standing == 0 and purpose != CLOCK_BREAK:
        gain = 0  # the waits that absorb it were rests themselves, or could be
    suggestion = draft.suggestions[draft.suggestion_count]
    suggestion.rests, suggestion.blame = with_choice(trial.rests, number, purpose), trial.blame
    suggestion.likely = trial.length + delay - min(gain, later_breaks) + SHORTER_FIRST * length
    spared_waits = later_waits if team.clock_breaks else 0  # some may be for a clock break's window
    suggestion.least = max(least, trial.length + delay - later_breaks - spared_waits)
    draft.suggestion_count += 1


@kernel
def _suggest_longer_rests(draft: Draft, least: int) -> None:
    """At the pauses between the attempt's last choice and its last break."""
    choices, chosen = count_choices(draft.trial.rests)
    if choices == MOST_CHOICES:
        return
    for number in range(draft.clock.pauses - 1, chosen, -1):
        if draft.pauses[number].breaks < draft.trial.breaks:
            for purpose in range(QUALIFYING, PURPOSES):
                _suggest(draft, number, purpose, least)


@kernel
def _most_promising(draft: Draft) -> int:
    is_sound = draft.kept.blame <= draft.limits.blame and draft.kept.lateness == 0
    best, shortest = NONE, draft.kept.length if is_sound else NEVER
    for number in range(draft.suggestion_count):
        suggestion = draft.suggestions[number]
        if suggestion.least < shortest and (best == NONE or _goes_first(suggestion, draft.suggestions[best])):
            best = number
    return best


@kernel
def _drop_idle_choices(draft: Draft, duty: Duty, shift: int) -> None:
    """A choice may only have led the way to a later one, which does as well without it."""
    for position in range(count_choices(draft.kept.rests)[0] - 2, -1, -1):
        draft.trial.rests = without_choice(draft.kept.rests, position)
        follow_duty(draft, duty, shift)
        if is_better(draft.trial, draft.kept):
            copy_struct(draft.kept, draft.trial)


@entry
def try_start(draft: Draft, duty: Duty, shift: int, start: int) -> None:
    """Leaves the best attempt from that start in `draft.kept`, and in `draft.best` if no other start beats it."""
    trial, kept = draft.trial, draft.kept
    trial.start, trial.rests = start, 0
    follow_duty(draft, duty, shift)
    copy_struct(kept, trial)
    if trial.breaks and not is_beyond_timing(draft):
        draft.suggestion_count, least = 0, 0
        for _ in range(THOROUGH_TRIES if draft.is_thorough else QUICK_TRIES if takes_pains(draft) else HASTY_TRIES):
            _suggest_longer_rests(draft, least)
            number = _most_promising(draft)
            if number == NONE:
                break
            suggestion = draft.suggestions[number]
            trial.rests, least = suggestion.rests, suggestion.least
            suggestion.least = NEVER
            follow_duty(draft, duty, shift)
            if is_better(trial, kept):
                copy_struct(kept, trial)
        if draft.is_thorough:
            _drop_idle_choices(draft, duty, shift)
    if is_better(kept, draft.best):
        copy_struct(draft.best, kept)
