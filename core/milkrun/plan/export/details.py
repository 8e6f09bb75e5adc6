"""What a request, and a plan's OnBoard rows, add to the plan's stops: for the pages and the exports alike."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from milkrun.plan.export.document import DAY, Json
from milkrun.schema import Depot, Job, Request
from milkrun.schema.places import CONTACT_KEYS
from milkrun.schema.wire import lookup

# The pages read none of these, and they are most of a large plan.
_UNUSED = frozenset({"OnBoard", "StartLocationGeohash", "EndLocationGeohash", "OriginGeohash", "DestinationGeohash"})

Shares = dict[str, dict[str, float]]  # by job, then by compartment's number: the percentage of the job that is in it


def details_of(request: Request | None) -> dict[str, Any]:
    if request is None:
        return {"PlanDate": None, "QuantityNames": [], "Jobs": [], "Depots": []}
    jobs = {job.id_string: job for job in request.jobs}
    return {
        "PlanDate": request.plan_date.isoformat() if request.given("plan_date") else None,
        "QuantityNames": [*request.quantity_names, *[""] * request.quantity_count][: request.quantity_count],
        "Jobs": [_job(job, jobs.get(job.connected or "", job)) for job in request.jobs],
        "Depots": [_site(depot) for depot in request.depots],
    }


def _site(site: Job | Depot) -> dict[str, Any]:
    contact = {key: str(value) for key in CONTACT_KEYS if (value := lookup(site.raw, key)) not in (None, "")}
    return {"IdString": site.id_string, "LatLon": [site.point.lat, site.point.lon], **contact}


def _job(job: Job, goods: Job) -> dict[str, Any]:
    """A courier's delivery carries its collection's goods."""
    windows = [[(day.day - 1) * DAY + time for time in window] for day in job.time_windows for window in day.windows]
    product = {"Type": goods.type} if goods.type else {}
    return {**_site(job), "Windows": sorted(windows), "Quantities": list(goods.quantities), **product}


def lean(solution: Json, thin: Callable[[list[Json]], Iterable[Json]] | None = None) -> Json:
    """The plan as the pages read it, where `InCompartments` stands in for `OnBoard`. `thin` replaces `lean_actions`."""
    schedule = [{**shift, "Actions": list((thin or lean_actions)(shift["Actions"]))} for shift in solution["Schedule"]]
    return {key: value for key, value in solution.items() if key != "ScheduleSoFar"} | {"Schedule": schedule}


def lean_actions(actions: list[Json]) -> Iterator[Json]:
    before: Shares = {}
    for action in actions:
        kept = {key: value for key, value in action.items() if key not in _UNUSED}
        if (after := _shares(action.get("OnBoard"))) is not None:
            changed = [job for job in before | after if (job in before) != (job in after)]
            moved = [*action.get("Unload", []), *action.get("Load", []), *changed, action.get("JobId")]
            kept["InCompartments"] = {job: shares for job in moved if (shares := after.get(job) or before.get(job))}
            before = after
        yield kept


def _shares(on_board: Any) -> Shares | None:
    """None unless the vehicle has several compartments. The last row is the overload."""
    if not isinstance(on_board, list) or len(on_board) < 3:
        return None
    shares: Shares = {}
    try:
        for number, (_, *contents, _, _) in enumerate(on_board[:-1], 1):
            for job, percent in zip(contents[::2], contents[1::2], strict=True):
                shares.setdefault(job, {})[str(number)] = float(percent)
    except (TypeError, ValueError):
        return None  # it is not as Milkrun prints it
    return shares
