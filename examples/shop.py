"""A shop's checkout, from the first offer to the plan for the drivers. See docs/booking.md.

    python examples/shop.py

With MILKRUN_URL and MILKRUN_API_KEY set it uses that service, and otherwise the library.
"""

import os
from datetime import date, timedelta

from milkrun.booking import Session
from milkrun.client import Client

TOMORROW = {
    "PlanDate": f"{date.today() + timedelta(days=1):%d/%m/%Y}",
    "Depots": [{"IdString": "Store", "LocationLatLong": [52.205, 0.119]}],
    "VehicleProfiles": [{"Type": "van", "TransportMode": "car"}],
    "Vehicles": [
        {"IdString": name, "Type": "van", "Capacities": [12], "CostPerKm": 0.5} for name in ("Van 1", "Van 2")
    ],
    "VehicleDepotMap": [{"VehicleId": name, "DepotId": "Store"} for name in ("Van 1", "Van 2")],
    "Drivers": [{"IdString": "Driver", "Availability": [{"Day": 1, "Number": 2}], "CostPerHour": 14}],
    "Slots": [{"IdString": f"{hour}-{hour + 1}", "Window": [f"{hour}h", f"{hour + 1}h"]} for hour in (8, 9, 10)],
}
SHOPPERS = {
    "Ada": [52.23, 0.15],
    "Ben": [52.39, 0.26],
    "Cai": [52.02, 0.24],
    "Dee": [52.33, -0.18],
    "Eve": [52.22, 0.14],
}


def basket(name: str, crates: int) -> dict[str, object]:
    return {"IdString": name, "LocationLatLong": SHOPPERS[name], "Quantities": [crates], "FixedVisitDuration": "10m"}


def main() -> None:
    url = os.environ.get("MILKRUN_URL")
    session = Client(url, os.environ["MILKRUN_API_KEY"]).create_session(TOMORROW) if url else Session.create(TOMORROW)

    slots = {}
    for name in SHOPPERS:
        free = {one["SlotId"]: one["ExtraCost"] for one in session.offers(basket(name, 3)) if one["Available"]}
        print(
            f"{name} is offered", ", ".join(f"{slot} (costs us {cost:.2f})" for slot, cost in free.items()) or "nothing"
        )
        if free:
            slots[name] = next(iter(free))  # everyone wants the earliest
            session.book(basket(name, 3), slots[name], hold_time="10m")  # while they pay
            session.book(basket(name, 3), slots[name])  # they have paid

    session.book(basket("Ada", 4), slots["Ada"])  # Ada adds a crate
    session.cancel("Eve")
    session.end()

    for shift in session.plan()["Data"]["SolutionSet"][0]["Schedule"]:
        stops = [f"{action['JobId']} {action['StartTime'][:5]}" for action in shift["Actions"] if "JobId" in action]
        print(f"{shift['VehicleId']}:", ", ".join(stops))


if __name__ == "__main__":
    main()
