"""What to tell a planner about each kind of fault."""

from __future__ import annotations

from typing import NamedTuple

from milkrun.rules import faults


class Wording(NamedTuple):
    reason: str  # the code of a job that is left unplanned for it
    why_unplanned: str
    violation: str  # the code of a plan that has it
    what_is_broken: str


WORDINGS = {
    faults.NO_SHIFT: Wording(
        "NO_SHIFT", "No vehicle that may take it is available.", "NO_SHIFT", "the vehicle is not available that day"
    ),
    faults.NO_DRIVER: Wording("NO_SHIFT", "No driver is available for it.", "NO_DRIVER", "no driver is available"),
    faults.CHARACTERISTICS: Wording(
        "CHARACTERISTICS",
        "No vehicle and driver have the characteristics that it needs.",
        "CHARACTERISTICS",
        "the characteristics do not match",
    ),
    faults.OVERLOAD: Wording(
        "CAPACITY",
        "It is too large for every vehicle that may take it.",
        "CAPACITY",
        "the load is over capacity by {amount:g}",
    ),
    faults.PACKING: Wording(
        "CAPACITY",
        "No vehicle has a compartment that may carry its type of stock.",
        "STOCK_RULE",
        "the goods may not be carried there, or with or after the others",
    ),
    faults.NO_DEPOT: Wording(
        "NO_DEPOT", "No depot that its vehicles may use can handle it.", "DEPOT", "the depot may not be used for this"
    ),
    faults.UNREACHABLE: Wording(
        "UNREACHABLE", "There is no route to it, or none back.", "UNREACHABLE", "there is no route"
    ),
    faults.RADIUS: Wording(
        "RANGE",
        "It is beyond OperatingRadiusKm or MaximumPlannableDistance.",
        "RADIUS",
        "it is beyond the operating radius",
    ),
    faults.RANGE: Wording(
        "RANGE", "The journey is longer than any vehicle's range.", "RANGE", "the range is exceeded by {amount:g} km"
    ),
    faults.OVERNIGHT: Wording(
        "DRIVER_HOURS", "It needs an overnight that is not allowed.", "OVERNIGHT", "the overnight is not allowed"
    ),
    faults.STOCK: Wording(
        "STOCK", "No depot has the stock or the storage left for it.", "STOCK", "the depot is out of stock or storage"
    ),
    faults.START_TIME: Wording(
        "NO_SHIFT",
        "No shift can still start for it by ShiftLateStartTime, which is 08:00 unless a driver gives it.",
        "START_TIME",
        "the shift starts after its latest start",
    ),
    faults.LATE: Wording("TIME_WINDOW", "No shift can meet its time windows and its depot's.", "LATE", "it is late"),
    faults.BACK_LATE: Wording(
        "TIME_WINDOW",
        "The vehicle could not be back before its depot closes.",
        "DEPOT_CLOSED",
        "the vehicle is back after the depot closes",
    ),
    faults.END_TIME: Wording(
        "TIME_WINDOW",
        "No shift could be over by its vehicle's EndTime and its driver's ShiftEndTime.",
        "END_TIME",
        "the shift ends after its latest end",
    ),
    faults.VEHICLE_TIME: Wording(
        "DRIVER_HOURS", "It takes longer than a vehicle may be out.", "VEHICLE_TIME", "the vehicle is out for too long"
    ),
    faults.OVERTIME: Wording(
        "DRIVER_HOURS",
        "It takes longer than a driver may work.",
        "OVERTIME",
        "work runs {amount:.1f} minutes past the allowed overtime",
    ),
    faults.DRIVING: Wording(
        "DRIVER_HOURS", "It takes more driving than a day allows.", "DRIVING", "there is too much driving"
    ),
    faults.NIGHT_WORK: Wording(
        "DRIVER_HOURS", "It takes longer than night work allows.", "NIGHT_WORK", "there is too much night work"
    ),
    faults.BREAKS: Wording(
        "DRIVER_HOURS", "It cannot be done with the breaks that are due.", "BREAK", "a break cannot be taken in time"
    ),
    faults.DAILY_REST: Wording(
        "DRIVER_HOURS", "No driver would have had the rest that is due.", "REST", "a daily or weekly rest is too short"
    ),
    faults.WEEKLY_HOURS: Wording(
        "DRIVER_HOURS",
        "No driver has the hours left this week or fortnight.",
        "WEEKLY_HOURS",
        "a weekly, fortnightly or average limit is passed",
    ),
    faults.TIME_ON_BOARD: Wording(
        "TIME_ON_BOARD",
        "Its goods would be on board for longer than MaximumTimeOnBoard.",
        "TIME_ON_BOARD",
        "the goods are on board for {amount:.1f} minutes too long",
    ),
    faults.JOB_COUNT: Wording(
        "CAPACITY",
        "MaximumJobs leaves it no room on any vehicle that may take it.",
        "MAXIMUM_JOBS",
        "it has {amount:g} jobs more than MaximumJobs",
    ),
    faults.ORDER: Wording(
        "JOB_CONSTRAINT", "The rules on the order of jobs leave it no place.", "ORDER", "it is out of order"
    ),
    faults.TIE: Wording(
        "JOB_CONSTRAINT", "A rule between jobs leaves it no place.", "JOB_CONSTRAINT", "a rule between jobs is broken"
    ),
}
