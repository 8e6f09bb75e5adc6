"""The state of a shift that has begun: what its driver has worked, where its vehicle is, and what is on board."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from milkrun.problem.tables import DAY, NEVER, NONE
from milkrun.schema import Driver, Point
from milkrun.schema.times import format_time
from milkrun.schema.underway import Moments, Underway


@dataclass
class Spell:
    work: int = 0
    driving: int = 0
    pause: int = 0
    is_break: bool = False


@dataclass
class State:
    """Days count from 0, and times are seconds from the midnight that starts the plan."""

    day: int
    start: int
    free: int  # when the vehicle can leave its point
    point: Point | None
    begun: bool = True  # False while a night with the vehicle lasts
    ended: int | None = None
    driver: str | None = None
    person: int = NONE

    spells: list[Spell] = field(default_factory=lambda: [Spell()])
    given_spells: int = 0  # the first ones, where they only stand for totals that were given
    driven: int = NONE  # since the last driving break, at the end of those
    metres: int = 0
    since_charge: int = 0
    charged: bool = False
    plugged_until: int = -NEVER  # a charge spans the actions that follow it, and the rest of it is work
    jobs: int = 0
    nights: int = 0

    on_board: dict[str, int] = field(default_factory=dict)  # when each was loaded
    last_out: dict[int, list[str]] = field(default_factory=dict)  # by compartment; NONE is the whole vehicle
    last_job: str | None = None  # if it has only paused since
    served: bool = False
    returned: bool = False  # to a depot, since then
    delivered: bool = False
    collected: bool = False
    emptying: bool = False

    next_job: str | None = None
    next_base: Point | None = None  # where it is driving to, if not to a job
    breaks_on_the_way: list[tuple[int, int]] = field(default_factory=list)
    is_given: bool = False  # by the request, and not read from a seed

    @classmethod
    def given(cls, keys: Underway, moments: Moments) -> State:
        """The keys do not say when the breaks were, so they are taken to have been as early as can be."""
        driven = keys.driving if keys.driving_since_break is None else keys.driving_since_break
        work = max(moments.free - moments.start - keys.break_time - keys.wait_time, 0)
        charged, metres = keys.distance_since_charge_km is not None, round(1000 * keys.distance_km)
        return cls(
            *moments,
            point=keys.point,
            driver=keys.driver_id,
            spells=[
                Spell(0, 0, keys.break_time, True),
                Spell(0, 0, keys.wait_time),
                Spell(work, keys.driving),
                Spell(),
            ],
            given_spells=3,
            driven=driven,
            metres=metres,
            since_charge=round(1000 * (keys.distance_since_charge_km or 0)) if charged else metres,
            charged=charged,
            jobs=keys.jobs_done,
            on_board=dict.fromkeys(keys.on_board, moments.start),
            served=keys.jobs_done > 0 or keys.driving > 0,
            next_job=keys.next_job,
        )

    def learn_from(self, planned: State) -> None:
        """What keys cannot say, from the same shift as far as it is known to have gone."""
        self.nights, self.last_out, self.jobs = planned.nights, planned.last_out, max(self.jobs, planned.jobs)
        self.served, self.delivered = self.served or planned.served, planned.delivered
        self.returned, self.last_job = planned.returned, planned.last_job
        self.collected, self.emptying = planned.collected, planned.emptying and bool(self.on_board)
        self.on_board |= {name: loaded for name, loaded in planned.on_board.items() if name in self.on_board}

    @property
    def driving(self) -> int:
        return sum(spell.driving for spell in self.spells)

    @property
    def breaks(self) -> int:
        return sum(spell.pause for spell in self.spells if spell.is_break)

    def work_until(self, end: int, driving: bool = False) -> None:
        if end > self.free:
            self.spells += [Spell()] * (self.spells[-1].pause > 0)
            self.spells[-1].work += end - self.free
            self.spells[-1].driving += (end - self.free) * driving
            self.free = end

    def pause_until(self, end: int, is_break: bool = False) -> None:
        if not is_break:
            self.work_until(min(end, self.plugged_until))
        if end > self.free:
            self.spells += [Spell()] * (self.spells[-1].pause > 0)
            self.spells[-1].pause, self.spells[-1].is_break, self.free = end - self.free, is_break, end

    def _driving_since_break(self, driver: Driver | None, waits_are_rests: bool) -> int:
        driven, rest, had_part_one = max(self.driven, 0), 0, False
        for spell in [*self.spells[self.given_spells :], Spell(work=1)]:
            if driver and spell.work:
                if rest >= (driver.driving_break_part_two if had_part_one else driver.driving_break_duration):
                    driven, had_part_one = 0, False
                elif rest >= driver.driving_break_part_one:
                    had_part_one = True
                rest = 0
            driven, rest = driven + spell.driving, rest + spell.pause * (spell.is_break or waits_are_rests)
        return driven

    def keys(self, driver: Driver | None, waits_are_rests: bool) -> dict[str, Any]:
        """As a request's Underway would say it. That knows less: not when each rest was."""
        least = driver.work_qualifying_break_duration if driver else 0
        waits = sum(spell.pause for spell in self.spells if not spell.is_break and spell.pause >= least)
        keys = {
            "ShiftStartTime": format_time(self.start - self.day * DAY),
            "LocationLatLong": [round(self.point.lat, 7), round(self.point.lon, 7)] if self.point else None,
            "LocationGeohash": self.point.geohash if self.point else None,
            "FreeTime": format_time(self.free - self.day * DAY),
            "OnBoard": list(self.on_board),
            "NextJob": self.next_job,
            "DriverId": driver.id_string if driver else self.driver,
            "DrivingTime": format_time(self.driving),
            "DrivingSinceBreak": format_time(self._driving_since_break(driver, waits_are_rests)),
            "BreakTime": format_time(self.breaks),
            "WaitTime": format_time(waits) if waits else None,
            "DistanceKm": self.metres / 1000,
            "DistanceSinceChargeKm": self.since_charge / 1000 if self.charged else None,
            "JobsDone": self.jobs,
        }
        return {name: value for name, value in keys.items() if value is not None}
