"""A plan as one edit left it, with what the planner has marked on it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, Literal, NamedTuple

from pydantic import BaseModel, ConfigDict, SkipValidation
from pydantic.alias_generators import to_pascal

from milkrun.problem.printed import SERVICES
from milkrun.schema.limits import DAY
from milkrun.schema.times import parse_time

Document = dict[str, Any]
VehicleDay = tuple[str, int]

NEW, TAKEN_OFF = "NEW", "TAKEN_OFF"  # reasons that only an adjusted plan gives


class Stored(BaseModel):
    model_config = ConfigDict(alias_generator=to_pascal, populate_by_name=True, frozen=True)

    def document(self) -> Document:
        """As JSON. A plan or a request is JSON already, and going through it would take a tenth of a second."""
        whole = {name: value for name, value in self if isinstance(value, dict)}
        rest = self.model_dump(mode="json", by_alias=True, exclude=set(whole))
        return rest | {to_pascal(name): value for name, value in whole.items()}


class Marks(Stored):
    """What the next run must respect. A route is locked on each of its days."""

    pinned: frozenset[str] = frozenset()
    done: frozenset[str] = frozenset()
    locked: frozenset[VehicleDay] = frozenset()
    held: frozenset[VehicleDay] = frozenset()  # the locks that the run itself had, and that still stand
    off_road: frozenset[VehicleDay] = frozenset()
    cancelled: frozenset[str] = frozenset()
    added: tuple[Document, ...] = ()


class Step(Stored):
    format: Literal[1] = 1
    plan: SkipValidation[Document]
    marks: Marks = Marks()
    alternative: int = 0  # the plan of the run's SolutionSet that it began as

    def without_idle_marks(self) -> Step:
        """Only a job that is on a route can be pinned, and only a route locked."""
        shifts = {(entry["VehicleId"], day) for entry in self.plan["Schedule"] for day in days_of(entry)}
        pinned = self.marks.pinned.intersection(stops_of(self.plan)) if self.marks.pinned else self.marks.pinned
        locked = self.marks.locked & shifts
        marks = self.marks.model_copy(update={"pinned": pinned, "locked": locked, "held": self.marks.held & locked})
        return self.model_copy(update={"marks": marks})


class Stop(NamedTuple):
    """Where a plan has a job."""

    vehicle: str
    first_day: int  # of its route
    day: int  # of its shift
    action: Mapping[str, Any]

    @property
    def route(self) -> VehicleDay:
        return self.vehicle, self.first_day

    @property
    def start(self) -> int:
        """In seconds from the midnight that starts the plan."""
        return int(self.action["Day"] - 1) * DAY + parse_time(self.action["StartTime"])

    @property
    def end(self) -> int:
        return self.start + (parse_time(self.action["EndTime"]) - self.start) % DAY


def shift_days(entry: Mapping[str, Any]) -> Iterator[tuple[int, Mapping[str, Any]]]:
    """Each action with the day of its shift, which may start on the eve of the plan and end after midnight."""
    day = entry["Actions"][0].get("ShiftDay") or max(entry["Actions"][0]["Day"], 1)
    for action in entry["Actions"]:
        yield day, action
        day += action["ActionType"] == "OVERNIGHT"


def days_of(entry: Mapping[str, Any]) -> range:
    days = [day for day, _ in shift_days(entry)] if entry["Actions"] else [0, -1]
    return range(days[0], days[-1] + 1)


def route_at(plan: Mapping[str, Any], vehicle: str, day: int) -> Document | None:
    return next((one for one in plan["Schedule"] if one["VehicleId"] == vehicle and day in days_of(one)), None)


def stops_of(plan: Mapping[str, Any]) -> dict[str, list[Stop]]:
    """By job. One that is split has several."""
    stops: dict[str, list[Stop]] = {}
    for entry in (entry for entry in plan["Schedule"] if entry["Actions"]):
        days = days_of(entry)
        for day, action in shift_days(entry):
            if action["ActionType"] in SERVICES:
                stops.setdefault(action["IdString"], []).append(Stop(entry["VehicleId"], days[0], day, action))
    return stops
