"""Who drives what, and each person's rests and totals across days and weeks."""

from collections import Counter, defaultdict

from .request import DAY, seconds, span

DEFAULT_LAST_SHIFT_END = -3 * DAY + 18 * 3600


def check(plan):
    _allocation(plan)
    rosters = defaultdict(list)
    for duty in plan.duties:
        numbered = len(duty.numbers or []) == len(duty.crew)
        plan.must(numbered, f"{duty}: DriverNumbers does not match its drivers")
        for driver, number in zip(duty.crew, duty.numbers, strict=True) if numbered else []:
            rosters[driver["IdString"], number].append(duty)
    for (name, number), duties in rosters.items():
        driver, who = plan.request.drivers[name], f"{name} #{number}"
        headcount = max(max(_available(driver, day), len(_tied(plan, name, day))) for day in plan.request.days)
        plan.rule(1 <= number <= headcount, f"{who}: no such person", "NO_DRIVER", *duties)
        plan.rule(
            len({duty.day for duty in duties}) == len(duties), f"{who}: two shifts in a day", "NO_DRIVER", *duties
        )
        if not number:
            continue  # nobody is left for these duties, so they are not one person's
        _daily_rests(plan, driver, duties, who)
        _weekly_rests(plan, driver, duties, who)
        _totals(plan, driver, duties, who)
        _average(plan, driver, duties, who)


def _available(driver, day):
    if not driver.get("Availability"):
        return 1
    return next((entry["Number"] for entry in driver["Availability"] if entry["Day"] == day), 0)


def _tied(plan, name, day):
    return {vehicle for vehicle, driver in plan.request.mapped_pairs(day) if driver == name}


def _allocation(plan):
    drawn = Counter()
    for duty in plan.duties:
        pairs = plan.request.mapped_pairs(duty.day)
        mapped = {driver for vehicle, driver in pairs if vehicle == duty.vehicle["IdString"]}
        crew = {driver["IdString"] for driver in duty.crew}
        plan.must(crew == mapped if mapped else len(crew) == 1, f"{duty}: not its mapped drivers")
        drawn.update((name, duty.day) for name in crew - mapped)
    for (name, day), count in drawn.items():
        spare = _available(plan.request.drivers[name], day) - len(_tied(plan, name, day))
        plan.rule(count <= spare, f"{name}: too few of them on day {day}", "NO_DRIVER")


def _rests(duties, last_end):
    """Each duty, with the time off before it."""
    for duty in duties:
        yield duty, duty.start - last_end
        last_end = duty.end


def _daily_rests(plan, driver, duties, who):
    alternatives = driver.get("MinimumRestPeriodAlternatives") or [["11h"], ["3h", "9h"]]
    alternatives, idle = [list(map(seconds, periods)) for periods in alternatives], 0
    short = Counter({0: driver.get("MinimumRestPeriodDaysPerWeekState", 0)})
    for duty, rest in _rests(duties, plan.request.moment(driver.get("LastShiftEndDateTime"), DEFAULT_LAST_SHIFT_END)):
        plan.rule(
            rest >= span(driver, "MinimumRestPeriod", "9h"),
            f"{who}: too little rest before day {duty.day}",
            "REST",
            *duties,
        )
        is_full = any(rest >= last + sum(first) * (idle < sum(first)) for *first, last in alternatives)
        idle = duty.longest_idle
        if not is_full:
            short[week := plan.request.week_of(duty.day)] += 1
            allowed = driver.get("MinimumRestPeriodDaysPerWeek", 3)
            plan.rule(short[week] <= allowed, f"{who}: too many short rests by day {duty.day}", "REST", *duties)


def _weekly_rests(plan, driver, duties, who):
    since = span(driver, "SinceLastWeeklyRest", 0)
    # The default last shift must not pass for a weekly rest that SinceLastWeeklyRest says was never taken.
    last_end = plan.request.moment(driver.get("LastShiftEndDateTime"), 0 if since else DEFAULT_LAST_SHIFT_END)
    rested_at = -since
    for duty, rest in _rests(duties, last_end):
        if rest >= span(driver, "MinimumWeeklyRestPeriod", "45h"):
            rested_at = duty.start
        in_time = duty.end - rested_at <= span(driver, "MaximumWeeklyRestInterval", "144h")
        plan.rule(in_time, f"{who}: a weekly rest is overdue on day {duty.day}", "REST", *duties)


def _totals(plan, driver, duties, who):
    this_week = span(driver, "OneWeekDrivingTimeState", 0)
    driven = Counter({0: this_week, -1: max(0, span(driver, "TwoWeekDrivingTimeState", 0) - this_week)})
    worked = Counter({0: span(driver, "ThisWeekWorkSoFar", 0)})
    long_days = Counter({0: driver.get("MaximumDrivingDurationDaysPerWeekState", 0)})
    for duty in duties:
        week, when = plan.request.week_of(duty.day), f"by day {duty.day}"
        driven[week] += duty.total("drive") // len(duty.crew)
        worked[week] += plan.working(duty)
        usual = [span(member, "MaximumDrivingDurationAlternate", "9h") for member in (driver, *duty.crew)]
        if duty.total("drive") > max(
            usual[0] * len(duty.crew), sum(usual[1:])
        ):  # past their share, and the crew's total
            long_days[week] += 1
            allowed = driver.get("MaximumDrivingDurationDaysPerWeek", 2)
            plan.rule(long_days[week] <= allowed, f"{who}: too many long driving days {when}", "WEEKLY_HOURS", *duties)
        plan.rule(
            driven[week] <= span(driver, "MaximumDrivingTimeWeek", "56h"),
            f"{who}: weekly driving {when}",
            "WEEKLY_HOURS",
            *duties,
        )
        fortnight = driven[week] + driven[week - 1]
        plan.rule(
            fortnight <= span(driver, "MaximumDrivingTimeFortnight", "90h"),
            f"{who}: fortnightly driving {when}",
            "WEEKLY_HOURS",
            *duties,
        )
        plan.rule(
            worked[week] <= span(driver, "MaximumWeeklyWorkingTime", "60h"),
            f"{who}: weekly work {when}",
            "WEEKLY_HOURS",
            *duties,
        )


def _average(plan, driver, duties, who):
    weeks, worked = driver.get("WeeklyAverageReferenceWeek", 17), Counter({0: span(driver, "WeeklyAverageState", 0)})
    for duty in duties:
        period = (driver.get("WeeklyAverageReferenceStateWeek", 1) - 1 + plan.request.week_of(duty.day)) // weeks
        worked[period] += plan.working(duty)
        budget = span(driver, "MaximumAverageWeeklyWorkingTime", "48h") * weeks
        plan.rule(worked[period] <= budget, f"{who}: average weekly work", "WEEKLY_HOURS", *duties)
