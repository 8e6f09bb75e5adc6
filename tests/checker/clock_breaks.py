"""A driver's Breaks by the clock."""

from .request import DAY, seconds, span


def _breaks(crew):
    """A crew takes the first driver's, and then those of the others that differ."""

    def terms(one):
        return (
            seconds(one["Duration"]),
            [list(map(seconds, window)) for window in one["Windows"]],
            bool(one.get("Always")),
        )

    found = list(map(terms, crew[0].get("Breaks") or []))
    for driver in crew[1:]:
        found += [one for one in map(terms, driver.get("Breaks") or []) if one not in found]
    return found


def check(plan):
    for duty in plan.duties:
        midnight = (duty.day - 1) * DAY
        earliest = midnight + max(span(driver, "ShiftEarlyStartTime", "6h", duty.day) for driver in duty.crew)
        breaks, printed = _breaks(duty.crew), [pause for pause in duty.of("BREAK") if "BreakNumber" in pause]
        plan.must(all(1 <= pause["BreakNumber"] <= len(breaks) for pause in printed), f"{duty}: no such break")
        for number, (length, times, always) in enumerate(breaks, 1):
            origin = midnight + DAY * (midnight + max(closes for _, closes in times) < earliest)
            windows = [(origin + opens, origin + closes) for opens, closes in times]
            taken = [pause for pause in printed if pause["BreakNumber"] == number]
            is_due = always or (duty.start < min(windows)[0] and duty.end > max(closes for _, closes in windows))
            plan.must(len(taken) <= 1, f"{duty}: break {number} is taken twice")
            plan.must(
                all(pause["end"] - pause["start"] == length for pause in taken), f"{duty}: break {number}'s length"
            )
            in_time = all(any(opens <= pause["start"] <= closes for opens, closes in windows) for pause in taken)
            is_past = duty.past and (
                max(closes for _, closes in windows) < duty.free or duty.total("BREAK") - duty.left("BREAK") >= length
            )
            holds = in_time and (taken or is_past or not is_due)
            plan.rule(holds, f"{duty}: break {number} is missed, or outside its windows", "BREAK", duty)
