"""Times, durations and dates as people and spreadsheets write them."""

from __future__ import annotations

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import Any

from milkrun.schema.limits import DAY
from milkrun.schema.times import format_time, parse_date_time, parse_time
from milkrun.sheets.numbers import ALWAYS_DECIMAL, normal, read_number
from milkrun.sheets.table import Value

_EXCEL_EPOCH = datetime(1899, 12, 30)
_PLAUSIBLE_SERIALS = (36_526, 73_051)  # the years 2000 to 2099, as Excel counts days
_TWELVE_HOUR = re.compile(r"(.*?)(?<![\d:.])(\d\d?)(?:[:.]([0-5]\d))?(?::([0-5]\d))? ?([ap])\.?m\.?", re.ASCII)
_HOUR_MARK = re.compile(r"(\d\d?)h([0-5]\d)", re.ASCII)
_UNIT_WORDS = re.compile(r"(?<=[\d ])(?:(h)(?:ours?|rs?)|(m)in(?:ute)?s?|(s)ec(?:ond)?s?)\b")
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_MONTH = rf"(?P<month>{'|'.join(_MONTHS)})[A-Z]{{0,6}}"
_NAMED_MONTH = (re.compile(rf"^(?P<day>\d\d?)[ -]{_MONTH}[ -]"), re.compile(rf"^{_MONTH} (?P<day>\d\d?),? "))
_LIKE_A_CLOCK = re.compile(r"0?0[.,](?!25)[0-5]\d")
_ISO_CLOCK = re.compile(r"t?(\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(?:z|[+]\d\d:?\d\d)?", re.ASCII)
_ISO_DURATION = re.compile(r"pt((?:[\d.]+[hms])+)", re.ASCII)
_ZONED = re.compile(r".*\d:\d\d(?:\.\d+)?(?:Z|\+\d\d:?\d\d)|.*\d[T ]\d\d:[\d:.]+-\d\d:?\d\d", re.ASCII | re.IGNORECASE)
_EITHER_WAY = re.compile(r"(0?[1-9]|1[0-2])[/.-](0?[1-9]|1[0-2])[/.-]\d\d.*", re.ASCII)
_BREAK = re.compile(r"(\d[\w. ]{0,20}?[a-z]),? (\d.*)")
_LONGEST_TEXT = 40
_CLEARLY_HOURS = 3 * 3600
_NOT_A_CLOCK = "should be a time of day such as 08:30"
_NOT_A_DURATION = "should be a duration with its unit, such as 90s, 10m or 1h30m"


def _seconds_of(value: Value) -> int | None:
    """The seconds of a cell that the spreadsheet itself holds as a time."""
    if isinstance(value, time):
        return round(value.hour * 3600 + value.minute * 60 + value.second + value.microsecond / 1e6)
    if isinstance(value, timedelta):
        return round(value.total_seconds())
    if isinstance(value, datetime) and value < datetime(1900, 2, 1):  # 24:00 and later, shown as a date
        return round((value - datetime(1899, 12, 31)).total_seconds())
    return None


def _text_of(value: Value, complaint: str) -> str:
    if not isinstance(value, str) or len(value) > _LONGEST_TEXT:
        raise ValueError(complaint)
    text = _UNIT_WORDS.sub(lambda match: match[1] or match[2] or match[3], normal(value).lower())
    if match := _ISO_CLOCK.fullmatch(text) or _ISO_DURATION.fullmatch(text):
        return match[1]
    if match := _HOUR_MARK.fullmatch(text):
        return f"{match[1]}:{match[2]}:00"
    if (match := _TWELVE_HOUR.fullmatch(text)) and 1 <= int(match[2]) <= 12:
        hour = int(match[2]) % 12 + 12 * (match[5] == "p")
        return f"{match[1]}{hour:02}:{match[3] or '00'}:{match[4] or '00'}"
    return text


def as_number(value: Value) -> float | None:
    with suppress(ValueError):
        return read_number(value, ALWAYS_DECIMAL)
    return None


def read_clock(value: Value) -> int | datetime:
    """Seconds from midnight, or a moment if the cell has a date too."""
    if (seconds := _seconds_of(value)) is not None:
        return seconds
    number = as_number(value)
    if number is not None and 0 <= number < 1 and not _LIKE_A_CLOCK.fullmatch(str(value) * isinstance(value, str)):
        return round(number * DAY)  # Excel's own time, without its format
    if number is None and not isinstance(value, datetime):
        with suppress(ValueError):
            return parse_time(_text_of(value, _NOT_A_CLOCK), hours_first=True)
    try:
        return read_moment(value)
    except ValueError:
        raise ValueError(_NOT_A_CLOCK) from None


def read_moment(value: Value) -> datetime:
    number = as_number(value)
    if number is not None and _PLAUSIBLE_SERIALS[0] <= number < _PLAUSIBLE_SERIALS[1]:
        value = _EXCEL_EPOCH + timedelta(seconds=round(number * DAY))
    elif not isinstance(value, datetime):
        text = _text_of(value, "should be a date as DD/MM/YYYY or YYYY-MM-DD").upper()
        for pattern in _NAMED_MONTH:
            text = pattern.sub(lambda match: f"{match['day']}/{_MONTHS.index(match['month']) + 1}/", text)
        value = parse_date_time(re.sub(r"^(\d{4})/(\d\d)/", r"\1-\2-", text))
    return (value + timedelta(seconds=0.5)).replace(microsecond=0, tzinfo=None)


def has_zone(value: Value) -> bool:
    return isinstance(value, str) and len(value) <= _LONGEST_TEXT and bool(_ZONED.fullmatch(value))


def may_be_month_first(value: Value) -> bool:
    match = _EITHER_WAY.fullmatch(value) if isinstance(value, str) else None
    return match is not None and int(match[1]) != int(match[2])


def day_of(moment: datetime, plan_date: date, days: int) -> int:
    day = (moment.date() - plan_date).days + 1
    if not 1 <= day <= days:
        last = plan_date + timedelta(days - 1)
        span = f"from {plan_date:%d/%m/%Y} to {last:%d/%m/%Y} (dates are day first)"
        raise ValueError(f"the plan runs {span}; with no PlanDate, it starts on the orders' first date")
    return day


def read_duration(value: Value, unit: int | None) -> int:
    """`unit` is the seconds that a bare 1 stands for, if the heading says. Otherwise it is a minute."""
    seconds = _seconds_of(value)
    if seconds is not None:
        is_doubtful = isinstance(value, time) and seconds % 60 == 0
    elif (number := as_number(value)) is not None:
        if 0 < number < 1 and unit in (None, 1):  # it may be Excel's own time, without its format
            raise ValueError(f"{_NOT_A_DURATION}, or the heading should give the unit, as in Duration (min)")
        return parse_time(number * (unit or 60))
    else:
        text = _text_of(value, _NOT_A_DURATION).replace(",", ".")
        try:
            seconds, is_doubtful = parse_time(text, hours_first=True), text.count(":") == 1
        except ValueError:
            raise ValueError(_NOT_A_DURATION) from None
    if is_doubtful and seconds >= _CLEARLY_HOURS and unit != 3600:
        first, second = divmod(seconds // 60, 60)
        raise ValueError(f"that could be hours or minutes: write {first}h{second}m or {first}m{second}s")
    return seconds


def read_spans(value: Value) -> list[tuple[int | datetime, int | datetime]]:
    parts = filter(None, map(str.strip, re.split("[,;|\n]", normal(str(value)))))
    # ISO dates have hyphens of their own.
    spans = [re.split(r" - | to |/" if re.match(r"\d{4}-", p) else r" ?(?:-|\u2014|to) ?", p) for p in parts]
    if any(len(span) != 2 for span in spans):
        raise ValueError("should be windows such as 08:00-12:00; 14:00-17:00")
    return [(read_clock(opens), read_clock(closes)) for opens, closes in spans]


def read_time_of_day(value: Value) -> int:
    if isinstance(seconds := read_clock(value), datetime):
        raise ValueError(f"{_NOT_A_CLOCK}, with no date")
    return seconds


def read_breaks(value: Value) -> list[dict[str, Any]]:
    """`30m 12:00-14:00; 15m 16:00-17:00`"""
    breaks = []
    for part in filter(str.strip, str(value).split(";")):
        match = _BREAK.fullmatch(part.strip())
        spans = read_spans(match[2]) if match else []
        if not match or any(isinstance(bound, datetime) for span in spans for bound in span):
            raise ValueError("should be a length and the times between which it starts, such as 30m 12:00-14:00")
        windows = [[format_time(bound) for bound in span if isinstance(bound, int)] for span in spans]
        breaks.append({"Duration": format_time(read_duration(match[1], 60)), "Windows": windows})
    return breaks
