"""Keeps an edited plan's journeys on the roads."""

from __future__ import annotations

from collections.abc import Hashable, Iterator

from milkrun.adjusting.steps import Document
from milkrun.schema import Request
from milkrun.travel import RoadService, add_geometry


def redraw(plan: Document, before: Document, request: Request, roads: RoadService | None) -> None:
    """Journeys that `before` has keep their lines. The routing service is asked only about routes that have others."""
    lines = {key: action.get("Geometry") for entry in before["Schedule"] for key, action in _journeys(entry)}
    changed = []
    for entry in plan["Schedule"]:
        journeys = [(key, action) for key, action in _journeys(entry) if "Geometry" not in action]
        for key, action in journeys:
            if lines.get(key):
                action["Geometry"] = lines[key]
        if any(key not in lines for key, _ in journeys):
            changed.append(entry)
    add_geometry(request, [{"Schedule": changed}], roads)


def _journeys(entry: Document) -> Iterator[tuple[Hashable, Document]]:
    for action in entry["Actions"]:
        if action["ActionType"] in ("TRAVEL", "TRAVEL_PART"):
            ends = (tuple(action.get(f"{end}LatLon", ())) for end in ("Start", "End", "Origin", "Destination"))
            yield (entry["VehicleId"], action["DistanceKm"], *ends), action
