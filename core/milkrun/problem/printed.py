"""A printed plan's actions, on the plan's own clock, with what was driven before them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from milkrun.problem.calendar import may_start
from milkrun.problem.tables import DAY, NONE
from milkrun.schema import Point, Request, Vehicle
from milkrun.schema.times import format_time, parse_time

Document = Mapping[str, Any]
SERVICES = ("DELIVER", "COLLECT", "VISIT")
PAUSES = ("WAIT", "BREAK")
ENDINGS = ("SHIFTEND", "OVERNIGHT")


@dataclass
class Step:
    """One action, or one journey with its parts and the breaks inside it."""

    kind: str
    start: int
    end: int
    printed: list[Document]
    metres: int = 0
    breaks: list[tuple[int, int]] = field(default_factory=list)
    settled: bool = False  # an earlier replanning took it as done

    def get(self, key: str, default: Any = None) -> Any:
        return self.printed[0].get(key, default)

    @property
    def job(self) -> str | None:
        return self.get("IdString") if self.kind in SERVICES else None

    @property
    def destination(self) -> object:
        ends = [action["EndLatLon"] for action in self.printed if "EndLatLon" in action]
        return ends[-1] if ends else self.get("StartLatLon")

    def until(self, end: int) -> Step:
        printed = {**self.printed[0], "EndTime": format_time(end % DAY), "EndDay": end // DAY + 1}
        return replace(self, end=end, printed=[printed])


@dataclass
class Entry:
    """A shift, or a tour with overnights."""

    vehicle: str
    steps: list[Step]
    people: object  # its DriverNumbers

    @property
    def person(self) -> int:
        """Among its first driver's people, from 0."""
        return int(amount(self.people[0])) - 1 if isinstance(self.people, list) and self.people else NONE

    def document(self, steps: int) -> dict[str, Any]:
        actions = [action for step in self.steps[:steps] for action in step.printed]
        return {"VehicleId": self.vehicle, "DriverNumbers": self.people or [], "Actions": actions}


def amount(value: object) -> float:
    return float(value) if isinstance(value, int | float) and 0 <= value < 1e9 else 0.0


def moment_of(action: Document, time: str = "StartTime", day: str = "Day") -> int:
    number = max(-1, min(int(action.get(day, action.get("Day", 1))), 99))
    return (number - 1) * DAY + parse_time(action.get(time, 0))


def _steps(actions: Sequence[Document], settled: bool) -> list[Step]:
    steps, is_part_way = list[Step](), False
    for action in actions:
        kind, start = action["ActionType"], moment_of(action)
        end = moment_of(action, "EndTime", "EndDay") if "EndTime" in action else start
        end, metres = max(end + DAY * (end < start), start), round(1000 * amount(action.get("DistanceKm")))
        journey = steps[-1] if steps and steps[-1].kind == "TRAVEL" else None
        if journey and kind == "BREAK" and (is_part_way or start < journey.end):
            journey.breaks.append((start, end))
            journey.printed.append(action)
        elif journey and kind == "TRAVEL_PART" and is_part_way:
            journey.end, journey.metres = end, journey.metres + metres
            journey.printed.append(action)
        else:
            steps.append(Step("TRAVEL" if kind == "TRAVEL_PART" else kind, start, end, [action], metres, [], settled))
        is_part_way = "EndLatLon" not in action if kind == "TRAVEL_PART" else is_part_way and kind == "BREAK"
    return steps


def _continued(earlier: list[Step], later: list[Step]) -> list[Step] | None:
    """The two as one, if the later resumes the earlier."""
    opening = later[0]
    if not opening.get("Resumed"):
        return None
    if opening.get("Underway"):
        return [*earlier[: len(earlier) - (earlier[-1].kind == "SHIFTEND")], *later[1:]]
    return [*earlier[:-1], earlier[-1].until(opening.start), *later[1:]] if earlier[-1].kind == "OVERNIGHT" else None


def entries_of(solution: Document) -> dict[str, list[Entry]]:
    """Each vehicle's entries in the order that they start. One that resumes a shift is joined to its beginning."""
    found = defaultdict[str, list[Entry]](list)
    for key in ("ScheduleSoFar", "Schedule"):
        read = [
            Entry(entry["VehicleId"], _steps(entry["Actions"], key != "Schedule"), entry.get("DriverNumbers"))
            for entry in solution.get(key, ())
            if entry["Actions"]
        ]
        for entry in sorted(read, key=lambda entry: entry.steps[0].start):
            own = found[entry.vehicle]
            if key == "Schedule" and own and (steps := _continued(own[-1].steps, entry.steps)):
                own[-1].steps = steps
            else:
                own.append(entry)
    return found


def day_of(request: Request, vehicle: Vehicle, opening: Step) -> int:
    """A shift may start on the eve of its day or after midnight, so the printed day is only a clue."""
    if opening.get("ShiftDay") is not None:
        return int(opening.get("ShiftDay")) - 1
    start, names = opening.start, opening.get("Drivers", ())
    crew = [driver for driver in request.drivers if driver.id_string in names]
    near = [day for day in (start // DAY, start // DAY + 1, start // DAY - 1) if 0 <= day < request.num_days]
    fitting = (day for day in near if any(may_start(vehicle, crew, day, start + cut) for cut in (0, 59)))
    return next(fitting, max(start // DAY, 0))


def stowage_of(entries: Sequence[Entry], compartments: int) -> dict[str, list[float]]:
    """Each load's share in each compartment, where OnBoard shows it."""
    shares: dict[str, list[float]] = {}
    for step in (step for entry in entries for step in entry.steps if compartments > 1):
        rows, shown = step.get("OnBoard"), defaultdict[str, list[float]](lambda: [0.0] * compartments)
        if isinstance(rows, list) and len(rows) == compartments + 1:
            with suppress(TypeError, ValueError, KeyError):
                for number, row in enumerate(rows[:-1]):
                    for name, percent in zip(row[1:-2:2], row[2:-2:2], strict=True):
                        shown[name][number] = amount(float(percent)) / 100
        shares |= {name: [share / sum(own) for share in own] for name, own in shown.items() if sum(own) > 0}
    return shares


class Gazetteer:
    """Finds the request's own point for printed coordinates."""

    def __init__(self, request: Request) -> None:
        self._points = {(round(point.lat, 7), round(point.lon, 7)): point for _, point in request.points()}

    def find(self, printed: object) -> Point | None:
        if isinstance(printed, list) and len(printed) == 2 and all(isinstance(part, int | float) for part in printed):
            return self._points.get((round(printed[0], 7), round(printed[1], 7)))
        return None
