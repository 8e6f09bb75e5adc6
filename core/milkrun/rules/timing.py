"""The state of one duty while it is being timed, and what is recorded of it."""

from __future__ import annotations

from milkrun.jit import Int32, Struct


class Attempt(Struct):
    """One way to time a duty, and how it came out."""

    start: Int32
    rests: int  # the choices, packed as `rest_choices.py` says
    length: Int32
    waited: Int32
    breaks: Int32
    slack: Int32  # how much later it could start and miss no window
    late_by: Int32  # at the first window that it misses
    faults: Int32
    bend: Int32  # how much later it could start before that changes the price of a second more
    lateness: float  # what soft windows cost
    price: float  # that, and the drivers' pay for the length; 0 unless windows are soft
    blame: float


class Pause(Struct):
    """A point of an attempt at which the vehicle stands anyway, as it is without a choice."""

    standing: Int32  # for how long
    rest: Int32  # how much of that is rest
    waited: Int32  # these two are the attempt's totals up to its end
    breaks: Int32
    rested: Int32  # these two are the clock's on arrival
    had_part_one: bool
    segment: Int32  # the length of the Segmented break that could start in it; NONE in the default mode
    to_clock_break: Int32  # the stand that would take in the next clock break; 0 if it is too far off


class Suggestion(Struct):
    """Choices of rests that are yet to be followed."""

    rests: int
    blame: float  # of the attempt that made it
    likely: float  # the duty's length
    least: Int32  # no further choices make the duty shorter than this


class Clock(Struct):
    """The driver's state in the course of a duty."""

    now: int
    driving: int
    driven: int  # since the last full driving break
    had_part_one: bool
    worked: int
    rested: int
    unbroken: int
    resting: int  # the rest in progress, not yet credited
    idle: int  # the latest run of breaks and waits
    idle_until: int
    longest_idle: int
    breaks_taken: int
    pauses: int
    choices: int  # those of the attempt that are still to come
    owed: int  # a bit for each clock break
    segments: int
    kept_breaks: int  # how many of the seed's have been taken
    battery_used: int
    plugged_in: int  # the stop at which it is charging at a rate; else NONE
    plug_event: int
    behind: int  # the metres of the next journey that were driven on earlier days


class Limits(Struct):
    """What the days, shifts and people around a duty leave to it."""

    earliest: int
    latest: int
    kept_until: int  # no optional rest is placed before this: the time is past, or locked
    rest_by: int
    fully_rested_by: int  # the next duty's start, if no short rest is left for it
    tired_member: int  # whose duty that is
    vehicle_due: int
    weekly_rest_due: int
    weekly_rest_over: int
    battery_before: int
    battery_after: int
    penalty: float
    blame: float
    faults: int


class Charger(Struct):
    """The best place found for a charge."""

    task: Int32
    index: Int32  # the stop that it goes before
    lacking: int  # the range that is still missing after it
    detour: int
    rate: float


class Event(Struct):
    kind: Int32
    day: Int32
    stop: Int32
    start: Int32
    end: Int32
    origin: Int32
    target: Int32
    metres: Int32  # of a journey, or added by a charge at a rate
    share: float  # of the whole journey, by the end of this part


class Violation(Struct):
    fault: Int32
    stop: Int32
    day: Int32
    amount: float
    penalty: float
