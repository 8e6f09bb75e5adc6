"""Which breaks a shift takes, and when it starts."""

import pytest

from milkrun.rules.draft import KEEP, POLISH, QUICK

from .solving import solve
from .timetables import SIX, STEP, Timer, ample, as_request, random_day, shortest_shift
from .world import AT_SIX, VISIT, driver, job, profile, request, windows


def lunch(*spans, duration="30m", **keys):
    return {"Duration": duration, "Windows": windows(*spans)[0]["Windows"], **keys}


def with_breaks(jobs, *breaks, terms=AT_SIX, **keys):
    return solve(request(jobs, drivers=[driver(Breaks=list(breaks), **terms)], **keys))


def test_breaks_are_the_best_of_every_length_and_position():
    """The one known miss is a rest part-way along a journey that only a later wait makes free."""
    shortest, excesses, quick_misses = 0, [], 0
    for seed in range(150):
        day = random_day(seed)
        timer = Timer(as_request(day))
        found = timer(POLISH)
        best = shortest_shift(day, found[1] // (60 * STEP) if found else ample(day))
        assert (found is None) == (best is None), day
        if found:
            shortest, quick_misses = shortest + 1, quick_misses + (timer(QUICK) is None)
            excesses += [found[1] / 60 - best * STEP] * (found[1] != best * STEP * 60)
    assert shortest > 100 and len(excesses) <= 1 and quick_misses <= 1, excesses


@pytest.mark.parametrize("variant", ["default", "segmented", "traffic"])
def test_the_start_is_the_best_of_every_minute(variant):
    rush = profile({"SpeedFactor": 0.6, "TimeFrom": "07:00:00", "TimeTo": "09:00:00"})
    keys = {"default": {}, "segmented": {"BreaksMode": "Segmented"}, "traffic": {"VehicleProfiles": rush}}[variant]
    first, last, compared, misses = (SIX - 8) * STEP * 60, (SIX + 4) * STEP * 60, 0, []
    for seed in range(40):
        timer = Timer(as_request(random_day(seed), ShiftEarlyStartTime=first, ShiftLateStartTime=last) | keys)
        kept = [(timer(KEEP, start), start) for start in range(first, last + 1, 60)]
        if timed := [(found[1], start) for found, start in kept if found and found[0] == start]:
            found, compared = timer(POLISH), compared + 1
            misses += [(seed, found, min(timed))] * (found is None or found[::-1] > min(timed))
    assert compared > 25 and not misses, misses


def test_one_long_break_saves_two():
    plan = solve(request([job("A", 150, ServiceVisitDuration="210m")]))
    assert (plan.times("BREAK"), plan.minutes) == (["12:00-12:45"], 555)


def test_a_break_in_place_of_a_short_wait_puts_off_a_long_one():
    """340 minutes' work and 20 at B stay within six hours only if the ten minutes' wait is not work."""
    jobs = [job("A", 10, ServiceVisitDuration="320m"), job("B", 20, ServiceVisitDuration="20m")]
    jobs[0]["TimeWindows"], jobs[1]["TimeWindows"] = windows("06:10-06:10"), windows("11:50-11:55")
    assert solve(request(jobs)).times("B") == ["11:55-12:15"]


def test_a_clock_break_is_due_only_on_a_shift_that_spans_it():
    plan = with_breaks([job("A", 100)], lunch("07:00-07:15"))
    assert (plan.times("BREAK"), plan.actions("BREAK")[0]["BreakNumber"], plan.minutes) == (["07:15-07:45"], 1, 240)
    assert with_breaks([job("A", 10)], lunch("07:00-07:15")).times("BREAK") == []
    spared = with_breaks([job("A", 100)], lunch("07:00-07:15"), terms={})
    assert (spared.times("SHIFTSTART"), spared.minutes) == (["07:00"], 210)


def test_a_break_that_is_always_due():
    always = lunch("07:00-07:15", Always=True)
    assert with_breaks([job("A", 10)], always).times("BREAK") == ["07:00-07:30"]
    assert with_breaks([job("A", 10)], always, terms={}).minutes == 60
    assert with_breaks([job("A", 10)], always, terms={"ShiftEarlyStartTime": "8h"}).shifts == 0


def test_a_clock_break_takes_the_place_of_a_wait_or_a_driving_break():
    waiting = [job("A", 60, TimeWindows=windows("08:00-09:00"), ServiceVisitDuration="2h")]
    assert with_breaks(waiting, lunch("07:00-10:30")).minutes == 300
    assert with_breaks([job("A", 200)], lunch("10:00-12:00", duration="45m")).minutes == 455
    assert with_breaks([job("A", 200)], lunch("09:40-10:00")).minutes == 455


def test_a_clock_break_uses_an_earlier_window_to_keep_a_job_on_time():
    """Its last window would hold up the work until 09:00."""
    jobs = [job("A", 100, TimeWindows=windows("08:00-08:30"), ServiceVisitDuration="2h")]
    assert with_breaks(jobs, lunch("07:00-07:10", "09:00-09:10")).times("BREAK") == ["07:10-07:40"]


def test_clock_breaks_that_close_together_are_all_taken_in_time():
    plan = with_breaks([job("A", 100)], lunch("07:00-08:00"), lunch("07:00-08:00", duration="20m"))
    assert plan.minutes == 260


def test_a_night_shift_takes_its_break_after_midnight():
    nights = {"ShiftEarlyStartTime": "22h", "ShiftLateStartTime": "22h"}
    assert with_breaks([job("A", 120, 0, **VISIT)], lunch("01:00-01:00"), terms=nights).times("BREAK") == [
        "01:00-01:30"
    ]


def test_a_clock_break_is_never_taken_between_its_windows():
    clashing = [("33m", "11:25-11:45", "13:25-13:25"), ("40m", "11:30-11:30"), ("48m", "13:06-13:26")]
    breaks = [{"Duration": length, "Windows": windows(*spans)[0]["Windows"]} for length, *spans in clashing]
    solve(request([job("A", 250)], drivers=[driver(Breaks=breaks, **AT_SIX)]))


def test_a_clock_break_stands_for_a_segmented_one():
    terms = {**AT_SIX, "EarlyWorkBreakThreshold1": "4h"}
    assert with_breaks([job("A", 200)], lunch("11:00-11:00"), terms=terms, BreaksMode="Segmented").minutes == 440
