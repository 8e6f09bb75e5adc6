"""A driver's page: one route, for a phone."""

from milkrun.plan.export.details import lean_actions
from milkrun.plan.export.document import Json
from milkrun.plan.report.page import page


def drivers_share(solution: Json, entry: Json | None, details: Json) -> Json:
    """All that a driver is told: this entry of the Schedule, and the details of the places that it calls at."""
    own = lean_actions(entry["Actions"] if entry else [])
    actions = [{key: value for key, value in action.items() if key != "Geometry"} for action in own]
    routes = [{**entry, "Actions": actions}] if entry else []
    jobs = {job for one in actions for job in (one.get("JobId"), *one.get("Load", ()), *one.get("Unload", ()))}
    places = [action.get("StartLatLon") for action in actions]
    depots = {action.get("Depot") for action in actions}
    days = {(route["VehicleId"], max(action["Day"], 1)) for route in routes for action in route["Actions"]}
    violations = [
        {key: fault[key] for key in ("Message", "JobId", "VehicleId", "Day") if key in fault}
        for fault in solution.get("Violations", [])
        if (fault.get("VehicleId"), fault.get("Day")) in days and fault.get("JobId") in jobs | {None}
    ]
    return {
        "Plan": {"Schedule": routes, "Violations": violations},
        "Details": {
            "PlanDate": details["PlanDate"],
            "QuantityNames": details["QuantityNames"],
            "Jobs": [job for job in details["Jobs"] if job["IdString"] in jobs],
            "Depots": [
                depot for depot in details["Depots"] if depot["IdString"] in depots or depot["LatLon"] in places
            ],
        },
    }


def driver_page(share: Json | None) -> str:
    """With no share, the page says that its link has expired."""
    return page("Your route", {"share": share}, ["driver"], ["page", "driver"], ["dom", "model", "sheets", "driver"])
