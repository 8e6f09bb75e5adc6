"""The planner's page, which the service serves."""

import json
from collections.abc import Iterator
from pathlib import Path

from milkrun.plan.report.page import LEAFLET, TABULATOR, VIEWER_SCRIPTS, page, tile_url

_SCRIPTS = (
    "api", "widgets", "source", "json", "fleet", "orders", "start", "selection", "targets", "dragging", "planner",
    "day", "handout", "run", "history", "main",
)  # fmt: skip


def live_page(*, websocket_url: str | None = None) -> str:
    """One HTML file that plans through the public API of the host that serves it, whose socket may be elsewhere."""
    return page(
        "Planner",
        {"examples": list(_examples()), "tiles": tile_url(None), "socketUrl": websocket_url},
        bodies=["planner/start", "planner/plan", "viewer"],
        styles=["page", "planner/planner"],
        scripts=[*VIEWER_SCRIPTS, *(f"planner/{name}" for name in _SCRIPTS)],
        libraries=[LEAFLET, TABULATOR],
        # Uploads and large plans are at addresses that only the service knows.
        connect="http: https: ws: wss:",
    )


def _examples() -> Iterator[dict[str, str]]:
    package = Path(__file__).parents[2]
    in_wheel, in_checkout = package / "examples", package.parents[1] / "examples"
    folder = in_wheel if in_wheel.is_dir() else in_checkout
    for path in [*folder.glob("orders.csv"), *sorted(folder.glob("*.json"))]:
        text = path.read_text("utf-8")
        if path.suffix == ".csv" or {"Jobs", "Vehicles"} <= {key for key, value in json.loads(text).items() if value}:
            yield {"name": path.name, "title": path.stem.replace("-", " ").capitalize(), "text": text}
