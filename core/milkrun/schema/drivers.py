"""Drivers: their pay, their hours, and what they have worked already."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, ClassVar

from pydantic import Field

from milkrun.schema.limits import MAX_BREAKS
from milkrun.schema.places import DayTime, TimeWindow
from milkrun.schema.values import (
    Amount,
    ClockTime,
    Count,
    DateTime,
    Day,
    Days,
    Duration,
    Hours,
    Many,
    Maybe,
    Money,
    Ordinal,
    Text,
    Texts,
    TimeOfDay,
)
from milkrun.schema.wire import WireModel, key

MINUTE, HOUR = 60, 3600


class Availability(WireModel):
    """How many drivers of a kind can work on one day."""

    day: Day = key(..., "The day of the plan.")
    number: Count = key(..., "How many people.")


class Break(WireModel):
    """A break by the clock, such as lunch."""

    duration: Annotated[Duration, Field(gt=0)] = key(..., "How long it lasts.")
    windows: Annotated[Many[TimeWindow], Field(min_length=1)] = key(
        ..., "Pairs of times, counted from the midnight that starts the shift's day. It starts in one of them."
    )
    always: bool = key(False, "It is due on every shift, and not only on one that is under way through its windows.")


class Driver(WireModel):
    """One driver, or several who work to the same terms."""

    KIND = "Driver"
    SPELLINGS: ClassVar[Mapping[str, str]] = {
        "EarlyStartTimeArray": "ShiftEarlyStartTimeArray",
        "ShiftEarlStartTimeArray": "ShiftEarlyStartTimeArray",
        "LateStartTimeArray": "ShiftLateStartTimeArray",
        "EarlyWorkBreakThrshold2": "EarlyWorkBreakThreshold2",
        "WorkBreakThrshold1": "WorkBreakThreshold1",
        "WorkBreakThrshold2": "WorkBreakThreshold2",
        "WorkQualifyingBreakThreshold": "WorkQualifyingBreakDuration",
        "MinimumRestPeriodSecond": "MinimumRestPeriod",
        "OneWeekDrivingState": "OneWeekDrivingTimeState",
        "MaximumDrivingFortnight": "MaximumDrivingTimeFortnight",
    }

    id_string: Text = key(..., "The driver's id, unique among drivers.")
    characteristics: Texts = key((), "Labels that jobs, vehicles and depots can ask for or rule out.")
    availability: Many[Availability] = key(
        (), "How many such drivers there are, by day. A day left out has none. With no entries, one each day."
    )
    possible_days: Days = key((), "The days on which the driver may work. Every day, if none is listed.")

    cost_per_day: Money = key(0.0, "Paid for each day worked.")
    cost_per_hour: Money = key(0.0, "Paid for working time.")
    overtime_cost_per_hour: Money = key(0.0, "Paid for overtime. At 0, overtime is paid at CostPerHour.")
    overnight_cost: Money = key(0.0, "Paid for each night away.")

    shift_early_start_time: TimeOfDay = key(6 * HOUR, "The earliest start of a shift.")
    shift_early_start_time_array: Many[DayTime] = key((), "ShiftEarlyStartTime for particular days.")
    shift_late_start_time: TimeOfDay | None = key(
        None, "The latest start of a shift. By default 08:00 or the earliest start, whichever is later."
    )
    shift_late_start_time_array: Many[DayTime] = key((), "ShiftLateStartTime for particular days.")
    shift_end_time: TimeOfDay | None = key(None, "The latest end of a shift, debriefing included.")
    briefing_time: Duration = key(0, "Spent at the start of each day's work.")
    debriefing_time: Duration = key(0, "Spent at the end of each day's work.")
    additional_doorstep_time: Duration = key(0, "Added to each job that this driver does.")

    maximum_working_time: Hours = key(11 * HOUR, "The working time in a shift before overtime begins.")
    maximum_working_time_array: Many[DayTime] = key((), "MaximumWorkingTime for particular days.")
    maximum_overtime: Duration = key(0, "The overtime allowed in a shift.")
    unpenalized_overtime: Duration = key(0, "A grace period on top of MaximumOvertime.")
    night_window: tuple[ClockTime, ClockTime] = key(
        (0, 4 * HOUR), 'A shift that overlaps these hours is night work. Here alone, "23:00" is hours and minutes.'
    )
    maximum_night_working_time: Hours = key(10 * HOUR, "The working time in a night shift, overtime included.")

    maximum_driving_duration: Hours = key(10 * HOUR, "The driving in a shift, on a long day.")
    maximum_driving_duration_alternate: Hours = key(9 * HOUR, "The driving in a shift once the long days are used up.")
    maximum_driving_duration_days_per_week: Count = key(2, "The long driving days allowed from Monday to Sunday.")
    maximum_driving_duration_days_per_week_state: Count = key(
        0, "The long driving days already used in the first week."
    )
    maximum_driving_time_week: Hours = key(56 * HOUR, "The driving allowed from Monday to Sunday.")
    maximum_driving_time_fortnight: Hours = key(90 * HOUR, "The driving allowed in two weeks running.")
    one_week_driving_time_state: Hours = key(0, "The driving already done in the plan's first week.")
    two_week_driving_time_state: Hours = key(0, "The driving already done in that week and the one before.")

    driving_break_threshold: Hours = key(270 * MINUTE, "The driving allowed between driving breaks.")
    driving_break_duration: Duration = key(45 * MINUTE, "The length of a whole driving break.")
    driving_break_part_one: Duration = key(15 * MINUTE, "The first part of a split driving break.")
    driving_break_part_two: Duration = key(30 * MINUTE, "The second part of a split driving break.")
    work_qualifying_break_duration: Duration = key(15 * MINUTE, "The shortest rest that counts as a break.")
    work_break_threshold1: Hours = key(
        6 * HOUR, "The work allowed before WorkBreakDuration1 is due. Segmented: the first break's latest start."
    )
    work_break_threshold2: Hours = key(
        9 * HOUR, "The work allowed before WorkBreakDuration2 is due. Segmented: the second break's latest start."
    )
    work_break_duration1: Duration = key(
        30 * MINUTE, "The rest due by the first threshold. Segmented: the first break."
    )
    work_break_duration2: Duration = key(
        45 * MINUTE, "The total rest due by the second threshold. Segmented: the second break."
    )
    early_work_break_threshold1: Hours | None = key(
        None, "Segmented only: the first break's earliest start in the shift. By default WorkBreakThreshold1."
    )
    early_work_break_threshold2: Hours | None = key(
        None, "Segmented only: the second break's earliest start in the shift. By default WorkBreakThreshold2."
    )
    continuous_work_limit: Hours = key(24 * HOUR, "The longest stretch of work with no break.")
    breaks: Annotated[Many[Break], Field(max_length=MAX_BREAKS)] = key(
        (), "Breaks by the clock. Each counts as a rest for the other rules."
    )

    minimum_rest_period: Hours = key(9 * HOUR, "The short rest between two shifts.")
    minimum_rest_period_alternatives: Many[Many[Hours]] = key(
        ((11 * HOUR,), (3 * HOUR, 9 * HOUR)),
        "The rests allowed once the short ones are used up. Of a split rest, all but the last part lie in the shift.",
    )
    minimum_rest_period_days_per_week: Count = key(3, "The short rests allowed from Monday to Sunday.")
    minimum_rest_period_days_per_week_state: Count = key(0, "The short rests already taken in the first week.")
    last_shift_end_date_time: Maybe[DateTime] = key(
        None, "When the last shift before the plan ended. By default 18:00, three days before PlanDate."
    )
    minimum_weekly_rest_period: Hours = key(45 * HOUR, "The length of a weekly rest.")
    maximum_weekly_rest_interval: Hours = key(144 * HOUR, "The longest time from one weekly rest to the next.")
    since_last_weekly_rest: Hours = key(0, "The time from the last weekly rest to the midnight that starts the plan.")

    maximum_weekly_working_time: Hours = key(60 * HOUR, "The work allowed from Monday to Sunday.")
    this_week_work_so_far: Hours = key(0, "The work already done in the plan's first week.")
    maximum_average_weekly_working_time: Hours = key(48 * HOUR, "The weekly work allowed, averaged over the period.")
    weekly_average_reference_week: Ordinal = key(17, "The number of weeks in the averaging period.")
    weekly_average_reference_state_week: Ordinal = key(1, "The week of the averaging period in which the plan starts.")
    weekly_average_state: Hours = key(0, "The work already done in the averaging period.")

    maximum_overnights_number: Count = key(0, "The nights in a row that may be spent away.")
    overnight_en_route: bool = key(
        False, "A night may also be spent part-way along a journey, or before a stop's work."
    )
    overnight_radius_km: Amount = key(0.0, "A night away must be at least this far by road from the end location.")
