"""Charging at a rate: the vehicle stays plugged in until it leaves, and takes what the day needs."""

from __future__ import annotations

import math

from milkrun.jit import entry, inline, kernel
from milkrun.problem.tables import CHARGE, NONE
from milkrun.rules.breaks import await_clock_break, next_segment, shortfall, spend, take_break, take_segment
from milkrun.rules.clock_breaks import soonest_open
from milkrun.rules.draft import Draft, Duty
from milkrun.rules.layout import heading_after, road_metres
from milkrun.rules.locks import count_as_kept, locked_stop, take_kept_breaks
from milkrun.rules.pauses import rest_before
from milkrun.rules.ranges import charge_rate
from milkrun.rules.rest_choices import AS_DUE, CLOCK_BREAK, pause_here
from milkrun.rules.verdicts import given_up


@kernel
def _metres_ahead(draft: Draft, duty: Duty, index: int, rate: float) -> int:
    """From the stop to the day's next charger that is at least as fast as that, or else to the day's end."""
    metres, place = 0, draft.stops[index].place
    for later in range(index + 1, duty.last):
        stop = draft.stops[later]
        metres, place = metres + road_metres(draft, place, stop.place), stop.place
        if stop.kind == CHARGE and charge_rate(draft, stop.task) >= rate:
            return metres
    last_leg = road_metres(draft, place, heading_after(draft, duty, place)[0])
    return metres + (min(last_leg, duty.onward) if duty.stays_out else last_leg)


@inline
def _shortage(draft: Draft, metres: int) -> int:
    """What the battery lacks for that distance, as far as it has room."""
    used = draft.clock.battery_used
    return max(min(used + metres - draft.vehicle.battery, used), 0)


@kernel
def _work_until(draft: Draft, moment: int) -> None:
    rest_before(draft, max(moment - draft.clock.now, 0))
    spend(draft, max(moment - draft.clock.now, 0))


@kernel
def _stand_until(draft: Draft, ready: int) -> None:
    """That is work, except for any break that the driver takes meanwhile."""
    clock = draft.clock
    while clock.now < ready and not given_up(draft):
        due = 0 if draft.problem.segmented else shortfall(draft, ready - clock.now, 0, clock.resting)
        purpose, rest = pause_here(draft, 0, ready - clock.now, due)
        if purpose == CLOCK_BREAK:
            number, moment = soonest_open(draft)
            _work_until(draft, moment)
            await_clock_break(draft, number, NONE)
        elif draft.problem.segmented and (purpose != AS_DUE or ready > next_segment(draft)[1]):
            segments = clock.segments
            _work_until(draft, next_segment(draft)[0])
            if clock.segments == segments:  # a break by the clock has not stood for it meanwhile
                take_segment(draft)
        else:
            take_break(draft, max(due, rest - clock.resting))
            _work_until(draft, ready)


@entry
def unplug(draft: Draft, duty: Duty) -> None:
    """Before the vehicle leaves. It stays for the range that no later charger gives as fast.

    Time that it stands there anyway, for a break, a wait or loading, gives more, up to what the rest of the day needs.
    """
    clock, index = draft.clock, draft.clock.plugged_in
    rate, since = charge_rate(draft, draft.stops[index].task), draft.placements[index].end
    least = _shortage(draft, _metres_ahead(draft, duty, index, rate))
    most = _shortage(draft, _metres_ahead(draft, duty, index, math.inf))
    if index + 1 < draft.problem.shifts[draft.route.shift].locked and locked_stop(draft, index).charged != NONE:
        least = most = min(locked_stop(draft, index).charged, clock.battery_used)
    ready, clock.plugged_in = since + math.ceil(least / rate - 1e-9), NONE
    take_kept_breaks(draft, index, min(ready, clock.now + 1 + draft.problem.shifts[draft.route.shift].rounding))
    taken = clock.breaks_taken
    _stand_until(draft, ready)
    count_as_kept(draft, clock.breaks_taken - taken)
    added = max(least, min(most, int((clock.now - since) * rate)))
    clock.battery_used -= added
    if draft.recording:
        event = draft.events[clock.plug_event]
        event.end, event.metres = since + math.ceil(added / rate - 1e-9), added
