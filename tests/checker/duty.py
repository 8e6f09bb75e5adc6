"""One vehicle's work on one day."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby

from .request import DAY, seconds

SERVICES = {"DELIVER": "delivery", "COLLECT": "collection", "VISIT": "visit"}
RESTED_DRIVING = "driving that a break has made up for"


def timed(printed):
    """A copy of an action with its `kind`, and its `start` and `end` in seconds from the start of the plan."""
    start = (printed["Day"] - 1) * DAY + seconds(printed["StartTime"])
    end = (printed.get("EndDay", printed["Day"]) - 1) * DAY + seconds(printed.get("EndTime", printed["StartTime"]))
    return printed | {"kind": printed["ActionType"], "start": start, "end": end + DAY * (end < start)}


def with_whole_journeys(actions):
    """TRAVEL_PARTs joined into the TRAVEL that spans them."""
    joined, journey = [], None
    for action in actions:
        if action["kind"] != "TRAVEL_PART":
            joined.append(action)
            continue
        if journey is None:
            journey = action | {"kind": "TRAVEL", "DistanceKm": 0}
            joined.append(journey)
        journey["DistanceKm"] += action["DistanceKm"]
        journey.update(end=action["end"], EndLatLon=action.get("EndLatLon") or action["DestinationLatLon"])
        if "EndLatLon" in action:
            journey = None
    return joined


def _total(timeline, kind):
    return sum(end - start for start, end, other in timeline if ("drive" if other == RESTED_DRIVING else other) == kind)


@dataclass(eq=False)
class Duty:
    vehicle: dict
    crew: list
    numbers: list  # which of each driver's people
    tour: list  # the duties that overnights join, this one among them
    opening: dict  # the SHIFTSTART or OVERNIGHT before it
    closing: dict | None = None  # the SHIFTEND or OVERNIGHT after it
    day: int = 0
    actions: list = field(default_factory=list)
    past: list = field(default_factory=list)  # the part of the timeline before a resumed shift's actions

    def __str__(self):
        return f"{self.vehicle['IdString']} day {self.day}"

    @property
    def resumed(self):
        return bool(self.opening.get("Resumed"))

    @property
    def underway(self):
        """The shift so far, if it had begun."""
        return self.opening.get("Underway") or {}

    @property
    def start(self):
        """The true start, though it be past."""
        return self.past[0][0] if self.past else self.free

    @property
    def free(self):
        """When its printed actions start."""
        return self.opening["end"]

    @property
    def end(self):
        return self.closing["start"]

    @property
    def km(self):
        return sum(action["DistanceKm"] for action in self.of("TRAVEL"))

    def of(self, *kinds):
        return [action for action in self.actions if action["kind"] in kinds]

    @cached_property
    def timeline(self):
        """(start, end, drive | work | WAIT | BREAK), with journeys and charges cut around what they span."""
        parts, pauses = list(self.past), self.of("BREAK")
        meanwhile = self.of("BREAK", "WAIT", "LOAD_UNLOAD", *SERVICES)
        for action in self.actions:
            start, end, kind = action["start"], action["end"], action["kind"]
            if kind == "TRAVEL" or "ChargedKm" in action:
                spanned, own = (pauses, "drive") if kind == "TRAVEL" else (meanwhile, "work")
                for other in (other for other in spanned if action["start"] <= other["start"] < end):
                    parts.append((start, other["start"], own))
                    start = other["end"]
                parts.append((start, end, own))
            else:
                parts.append((start, end, kind if kind in ("WAIT", "BREAK") else "work"))
        return sorted(part for part in parts if part[1] > part[0])

    @property
    def longest_idle(self):
        """The longest run of breaks and waits."""
        runs = groupby(self.timeline, lambda part: part[2] in ("WAIT", "BREAK"))
        return max((sum(end - start for start, end, _ in parts) for is_idle, parts in runs if is_idle), default=0)

    def total(self, kind):
        return _total(self.timeline, kind)

    def left(self, kind):
        """The part of `total` that is not past."""
        return self.total(kind) - _total(self.past, kind)

    def driving_within(self, journey):
        return [(a, b) for a, b, kind in self.timeline if kind == "drive" and journey["start"] <= a < journey["end"]]
