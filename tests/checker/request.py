"""The checker's own reading of a request: time strings, places, defaults and windows."""

import math
from datetime import datetime

import pygeohash

DAY = 86_400
UNITS = {"s": 1, "m": 60, "h": 3600, "d": DAY}


def seconds(text):
    text = str(text).lstrip("+")
    if text.startswith("-"):
        return -seconds(text[1:])
    if text[-1] in UNITS:
        return int(text[:-1]) * UNITS[text[-1]]
    days, _, clock = text.rpartition(" ")
    return int(days or 0) * DAY + sum(int(part) * 60**i for i, part in enumerate(reversed(clock.split(":"))))


def span(owner, key, default, day=None):
    """A time-valued key, or its per-day array's entry."""
    for entry in owner.get(f"{key}Array") or []:
        if entry["Day"] == day:
            return seconds(entry["Time"])
    return seconds(default if owner.get(key) is None else owner[key])


def place(owner, prefix=""):
    if geohash := owner.get(f"{prefix}LocationGeohash"):
        return tuple(pygeohash.decode_exactly(geohash)[:2])
    return tuple(owner.get(f"{prefix}LocationLatLong") or ()) or None


def crow_metres(a, b):
    return 111_195 * math.hypot(a[0] - b[0], (a[1] - b[1]) * math.cos(math.radians((a[0] + b[0]) / 2)))


def suits(owner, kind, other):
    """Whether `other` meets the owner's Include and Exclude characteristics for its kind."""
    has = set(other.get("Characteristics") or [])
    include, exclude = (owner.get(f"{word}{kind}Characteristics") or [] for word in ("Include", "Exclude"))
    return (not include or any(has >= set(group) for group in include)) and not any(
        group and has >= set(group) for group in exclude
    )


def is_forced(job):
    return bool(job.get("Vehicle") and job.get("Day"))


def _date(text):
    day, month, year = map(int, text.split("/"))
    return datetime(year if year > 99 else 2000 + year, month, day)


def _with_fleet_defaults(body):
    is_limited = "Drivers" in body or any(v.get("Capacities") or v.get("Compartments") for v in body["Vehicles"])
    room = {} if is_limited else {"Capacities": [1e12] * max(len(job.get("Quantities", [0])) for job in body["Jobs"])}
    vehicles = [{"Type": "default", **vehicle, **room} for vehicle in body["Vehicles"]]
    profiles = [{"Type": vehicle["Type"]} for vehicle in vehicles] + body.get("VehicleProfiles", [])
    pairs = [{"VehicleId": vehicle["IdString"], "DriverId": "Driver"} for vehicle in vehicles]
    drivers = {} if "Drivers" in body else {"Drivers": [{"IdString": "Driver"}], "VehicleDriverMap": pairs}
    return {**body, "Vehicles": vehicles, "VehicleProfiles": profiles, **drivers}


class Request:
    """Times are seconds from the midnight that starts the plan."""

    def __init__(self, body):
        body = _with_fleet_defaults(body)
        self.get = body.get
        self.days = list(range(1, body.get("NumDays", 1) + 1))
        self.segmented = body.get("BreaksMode") == "Segmented"
        self.jobs, self.vehicles, self.drivers, self.depots = (
            {item["IdString"]: item for item in body.get(key) or []}
            for key in ("Jobs", "Vehicles", "Drivers", "Depots")
        )
        self.profiles = {profile["Type"]: profile for profile in body["VehicleProfiles"]}
        self.pickup_of = {name: job["Connected"] for name, job in self.jobs.items() if job.get("Connected")}
        self.midnight = _date(body["PlanDate"])
        self.may_break_rules = bool(
            body.get("PlanAllJobs")
            or body.get("EnableExcessQ1")
            or any(map(is_forced, self.jobs.values()))
            or any(vehicle.get("LockStatus") or vehicle.get("Underway") for vehicle in self.vehicles.values())
        )

    def moment(self, text, default=-math.inf):
        if not text:
            return default
        date, clock = text.split()
        return int((_date(date) - self.midnight).total_seconds()) + seconds(clock)

    def week_of(self, day):
        return (self.midnight.weekday() + day - 1) // 7

    def days_of(self, owner):
        return owner.get("PossibleDays") or self.days

    def windows_of(self, owner):
        """(day, opens, closes) for every window of a job or depot."""
        whole = [{"Day": day, "Windows": [["0s", "48h" if day == self.days[-1] else "24h"]]} for day in self.days]
        return [
            (entry["Day"], *((entry["Day"] - 1) * DAY + seconds(edge) for edge in window))
            for entry in owner.get("TimeWindows") or whole
            if entry["Day"] in self.days_of(owner)
            for window in entry["Windows"]
        ]

    def is_open(self, owner, at):
        on_the_eve = at < 0 and not owner.get("TimeWindows")
        return on_the_eve or any(opens <= at <= closes for _, opens, closes in self.windows_of(owner))

    def start_window(self, vehicle, crew, day):
        driver_starts = (span(driver, "ShiftEarlyStartTime", "6h", day) for driver in crew)
        early = max(span(vehicle, "StartTime", "4h", day), *driver_starts)
        late = min(span(driver, "ShiftLateStartTime", max(early, 8 * 3600), day) for driver in crew)
        return (day - 1) * DAY + early, (day - 1) * DAY + late

    def same_place(self, a, b):
        return crow_metres(a, b) <= max(30, self.get("LocationPrecisionMetre", 1))

    def depots_of(self, vehicle):
        if not (pairs := self.get("VehicleDepotMap")):
            return list(self.depots.values())
        return [self.depots[pair["DepotId"]] for pair in pairs if pair["VehicleId"] == vehicle["IdString"]]

    def home_of(self, vehicle):
        return place(vehicle, "Start") or next(map(place, self.depots_of(vehicle)), None)

    def mapped_pairs(self, day):
        """(vehicle id, driver id) for the VehicleDriverMap entries that hold on a day."""
        return {
            (pair["VehicleId"], pair["DriverId"])
            for pair in self.get("VehicleDriverMap") or []
            if pair.get("Day") in (None, day) and day in self.days_of(self.drivers[pair["DriverId"]])
        }

    def type_of(self, name):
        stocked = (entry["Type"] for depot in self.depots.values() for entry in depot.get("Stock") or [])
        return self.jobs[name].get("Type") or next(stocked, None)
