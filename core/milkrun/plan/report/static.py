"""The report: a plan, and what its request adds to it, in one HTML file."""

from milkrun.plan.export.details import details_of, lean
from milkrun.plan.export.document import Json, solutions_of
from milkrun.plan.report.page import LEAFLET, VIEWER_SCRIPTS, page, tile_url
from milkrun.schema import Request


def render_report(plan: Json, request: Request | None = None, *, tiles: str | None = None) -> str:
    """The HTML for a SCHEDULES document.

    The request adds dates, time windows, goods, addresses and the places of unplanned jobs. `tiles` is the base
    map's address or "none", and defaults to MILKRUN_TILES, or else OpenStreetMap's.
    """
    solutions = [lean(solution) for solution in solutions_of(plan)]
    shown = {
        "Data": {**plan["Data"], "SolutionSet": solutions},
        "Finished": plan.get("Finished", plan.get("Result") != "ERROR"),
    }
    data = {"plan": shown, "details": details_of(request), "tiles": tile_url(tiles)}
    return page("Route plan", data, ["viewer"], ["page"], [*VIEWER_SCRIPTS, "report"], libraries=[LEAFLET])
