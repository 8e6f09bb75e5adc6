"""A vehicle that is on the road."""

from __future__ import annotations

from typing import Annotated, Literal, NamedTuple

from pydantic import Discriminator, Tag

from milkrun.schema.limits import DAY
from milkrun.schema.places import Located
from milkrun.schema.values import Amount, Count, Duration, Hours, Maybe, Text, Texts, TimeOfDay, one_of
from milkrun.schema.wire import key

AS_PLANNED = "AsPlanned"
# A start that is later in the day than the present is yesterday's, unless the shift would then be longer than this.
LONGEST_NIGHT_SHIFT = 18 * 3600


class Moments(NamedTuple):
    """In seconds from the midnight that starts the plan."""

    day: int  # of the shift, from 0
    start: int
    free: int


class Underway(Located):
    """Where a vehicle is, what it carries, and its shift so far."""

    shift_start_time: TimeOfDay = key(..., "When the shift started. A time that is still to come is yesterday's.")
    free_time: TimeOfDay | None = key(
        None, "When it can leave that place. By default now. It may be past only if there is a NextJob."
    )
    on_board: Texts = key((), "The jobs whose goods it carries. A courier load goes by its collection's id.")
    next_job: Maybe[Text] = key(None, "The job that it does next, whatever else changes.")
    driver_id: Maybe[Text] = key(None, "Who is driving. By default the mapped driver, or the seed's.")
    driving_time: Hours = key(0, "The driving so far in this shift.")
    driving_since_break: Hours | None = key(None, "The driving since the last full driving break. By default all.")
    break_time: Duration = key(0, "The breaks taken so far, in all.")
    wait_time: Duration = key(0, "The waits so far that were long enough to count as breaks, in all.")
    distance_km: Amount = key(0.0, "The distance so far in this shift.")
    distance_since_charge_km: Amount | None = key(None, "The range used, if it has charged during this shift.")
    jobs_done: Count = key(0, "How many jobs it has done in this shift, for MaximumJobs.")

    @property
    def driving(self) -> int:
        return self.driving_time if self.given("driving_time") else self.driving_since_break or 0

    def moments(self, now: int, days: int) -> Moments:
        day = min(max(now // DAY, 0), days - 1)
        start = day * DAY + self.shift_start_time
        if now - LONGEST_NIGHT_SHIFT <= start - DAY <= now < start:
            day, start = max(day - 1, 0), start - DAY
        if self.free_time is None:
            return Moments(day, start, now)
        free = day * DAY + self.free_time
        return Moments(day, start, min((free, free + DAY, free - DAY), key=lambda moment: abs(moment - now)))


WireUnderway = Annotated[
    Annotated[Underway, Tag("<object>")] | Annotated[Literal["AsPlanned"], one_of(AS_PLANNED), Tag("<word>")],
    Discriminator(lambda value: "<word>" if isinstance(value, str) else "<object>"),
]
