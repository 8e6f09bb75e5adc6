"""The state of one duty while it is being timed, and what is recorded of it."""

from __future__ import annotations

from milkrun.jit import Int32, Struct


class Attempt(Struct):
    """One way to time a duty, and how it came out."""

    start: Int32  # of the duty
    rests: int  # the choices, packed as `rest_choices.py` says
    length: Int32  # of the duty
    waited: Int32  # in all
    breaks: Int32  # in all
    slack: Int32  # how much later it could start and miss no window
    late_by: Int32  # at the first window that it misses
    faults: Int32  # the route's, so far
    bend: Int32  # how much later it could start before that changes the price of a second more
    lateness: float  # what soft windows cost
    price: float  # that, and the drivers' pay for the length; 0 unless windows are soft
    blame: float  # the same


class Pause(Struct):
    """A point of an attempt at which the vehicle stands anyway, as it is without a choice."""

    standing: Int32  # for how long
    rest: Int32  # how much of that is rest
    waited: Int32  # these two are the attempt's totals up to its end
    breaks: Int32
    rested: Int32  # these two are the clock's on arrival
    had_part_one: bool  # of a split driving break
    segment: Int32  # the length of the Segmented break that could start in it; NONE in the default mode
    to_clock_break: Int32  # the stand that would take in the next clock break; 0 if it is too far off


class Suggestion(Struct):
    """Choices of rests that are yet to be followed."""

    rests: int  # as in an Attempt
    blame: float  # of the attempt that made it
    likely: float  # the duty's length
    least: Int32  # no further choices make the duty shorter than this


class Clock(Struct):
    """The driver's state in the course of a duty."""

    now: int  # the present moment
    driving: int  # in the whole duty
    driven: int  # since the last full driving break
    had_part_one: bool  # of a split driving break
    worked: int  # in the whole duty
    rested: int  # the rests that count, in all
    unbroken: int  # the work since the last rest
    resting: int  # the rest in progress, not yet credited
    idle: int  # the latest run of breaks and waits
    idle_until: int  # when that ended
    longest_idle: int  # the longest such run
    breaks_taken: int  # how many
    pauses: int  # how many it has passed
    choices: int  # those of the attempt that are still to come
    owed: int  # a bit for each clock break
    segments: int  # how many Segmented breaks it has taken
    segment_until: int  # when the last Segmented break ends, with any clock break that is part of it
    kept_breaks: int  # how many of the seed's have been taken
    battery_used: int  # metres since the last charge
    plugged_in: int  # the stop at which it is charging at a rate; else NONE
    plug_event: int  # that charge's event, when recording
    behind: int  # the metres of the next journey that were driven on earlier days


class Limits(Struct):
    """What the days, shifts and people around a duty leave to it."""

    earliest: int  # start
    latest: int  # start
    kept_until: int  # no optional rest is placed before this: the time is past, or locked
    rest_by: int  # the duty must end by then, for the next one's daily rest
    fully_rested_by: int  # the next duty's start, if no short rest is left for it
    tired_member: int  # whose duty that is
    vehicle_due: int  # when the vehicle's next shift starts
    weekly_rest_due: int  # no work may go on past this without a weekly rest
    weekly_rest_over: int  # a start from here on follows one
    battery_before: int  # metres that earlier shifts have used of the charge
    battery_after: int  # and that later ones will
    penalty: float  # these three are the route's before this duty
    blame: float
    faults: int


class Charger(Struct):
    """The best place found for a charge."""

    task: Int32  # the charge
    index: Int32  # the stop that it goes before
    lacking: int  # the range that is still missing after it
    detour: int  # in metres
    rate: float


class Event(Struct):
    kind: Int32  # BRIEF and so on
    day: Int32  # of the plan
    stop: Int32  # that it is at, or NONE
    start: Int32  # when
    end: Int32
    origin: Int32  # these three are for a journey
    target: Int32
    metres: Int32  # of a journey, or added by a charge at a rate
    share: float  # of the whole journey, by the end of this part


class Violation(Struct):
    fault: Int32  # one bit
    stop: Int32  # where, or NONE
    day: Int32  # of the plan
    amount: float  # minutes, kilometres or units, or 0 for a rule that has no measure
    penalty: float  # as printed
