"""The state of one duty while it is being timed, and what is recorded of it."""

from __future__ import annotations

from milkrun.jit import Int32, Struct


class Attempt(Struct):
    """One way to time a duty: a start, and up to two rests brought forward to a wait."""

    start: Int32
    first_stop: Int32
    first_rest: Int32
    second_stop: Int32
    second_rest: Int32
    skip_to: Int32
    length: Int32
    waited: Int32
    breaks: Int32
    slack: Int32
    late_by: Int32
    faults: Int32
    next_stop: Int32  # a wait to which a later break might be brought forward
    next_rest: Int32
    bend: Int32  # how much later it could start before that changes the price of a second more
    lateness: float  # what soft windows cost
    price: float  # that, and the drivers' pay for the length; 0 unless windows are soft
    blame: float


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
    pauses: int
    segments: int
    kept_breaks: int  # how many of the seed's have been taken
    battery_used: int
    wait_stop: int
    wait_length: int
    wait_credit: int


class Limits(Struct):
    """What the days, shifts and people around a duty leave to it."""

    earliest: int
    latest: int
    kept_until: int  # no optional rest is placed before this: the time is past, or locked
    rest_by: int
    vehicle_due: int
    weekly_rest_due: int
    weekly_rest_over: int
    battery_before: int
    battery_after: int
    penalty: float
    blame: float
    faults: int


class Event(Struct):
    kind: Int32
    day: Int32
    stop: Int32
    start: Int32
    end: Int32
    origin: Int32
    target: Int32
    metres: Int32


class Violation(Struct):
    fault: Int32
    stop: Int32
    day: Int32
    amount: float
    penalty: float
