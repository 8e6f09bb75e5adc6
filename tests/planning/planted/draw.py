"""A plan drawn at random, and the loose request that it serves."""

import math
from dataclasses import dataclass, field

from ..world import COLLECT, VISIT, depot, driver, job, van


@dataclass
class Shift:
    vehicle: dict
    day: int
    trips: list = field(default_factory=list)  # each is a list of jobs, in order

    @property
    def jobs(self):
        return [one for trip in self.trips for one in trip]


class Draw:
    """Rules first set the options, then add to the drawn plan, and last tighten the request round its times."""

    def __init__(self, rng, size):
        self.rng, self.size = rng, size
        self.services = ["delivery"]
        self.quantities = self.trips = self.days = 1
        self.radius, self.spread, self.minutes = 20, 4, (4, 10)
        self.ordered_goods = False  # all that is loaded is set down before more is taken on
        self.skills = self.slow_period = None
        self.tour_days = None  # if given, each vehicle has one tour of up to so many days
        self.one_way, self.chargers = [], []
        self.depots, self.keys, self.vehicle_keys, self.driver_keys = [depot()], {}, {}, {}

    def draw(self):
        rng, each = self.rng, self.rng.randint(6, 14)
        count = max(round(self.size / each / self.days), 2)
        self.vehicles = [van(f"V{n}", SuppressDepotReload=self.trips == 1) | self.vehicle_keys for n in range(count)]
        self.drivers = [driver("P", count, self.tour_days or self.days, **self.driver_keys)]
        self.homes = {vehicle["IdString"]: rng.choice(self.depots) for vehicle in self.vehicles}
        self.jobs, self.points, self.shifts = [], {}, []
        for vehicle in self.vehicles:
            centre = [rng.uniform(-self.radius, self.radius) for _ in "xy"]
            for day in range(1, self.days + 1):
                length = max(self.size // (count * self.days * self.trips), 2)
                self.shifts.append(Shift(vehicle, day, [self._trip(centre, length) for _ in range(self.trips)]))

    def _job(self, at, keys):
        amounts = [self.rng.randint(1, 20) for _ in range(self.quantities)]
        new = job(f"j{len(self.jobs)}", at, *amounts, ServiceVisitDuration=f"{self.rng.randint(*self.minutes)}m") | keys
        self.jobs.append(new)
        self.points[new["IdString"]] = at
        return new

    def _path(self, centre, length):
        """From each place to the nearest that is left."""
        left = [tuple(round(self.rng.gauss(axis, self.spread), 1) for axis in centre) for _ in range(length)]
        path = [(0, 0)]
        while left:
            path.append(min(left, key=lambda at: math.dist(at, path[-1])))
            left.remove(path[-1])
        return path[1:]

    def _trip(self, centre, length):
        services = [self.rng.choice(self.services) for _ in range(length)]
        if self.ordered_goods:
            services.sort(key=["delivery", "visit", "courier", "collection"].index)
        if services.count("courier") % 2:
            services.insert(services.index("courier"), "courier")
        trip, aboard, emptying = [], [], False
        for number, (service, at) in enumerate(zip(services, self._path(centre, len(services)), strict=True)):
            if service != "courier":
                trip.append(self._job(at, {"delivery": {}, "visit": VISIT, "collection": COLLECT}[service]))
            elif aboard and (emptying or services[number:].count("courier") == len(aboard) or self.rng.random() < 0.4):
                pickup = aboard.pop(self.rng.randrange(len(aboard)))
                trip.append(self._job(at, {"Connected": pickup["IdString"], "Quantities": pickup["Quantities"]}))
                emptying = self.ordered_goods and bool(aboard)
            else:
                trip.append(self._job(at, COLLECT))
                aboard.append(trip[-1])
        return trip

    def is_couriered(self, one):
        return "Connected" in one or any(other.get("Connected") == one["IdString"] for other in self.jobs)

    def depot_jobs(self, trip):
        return [one for one in trip if one.get("Service") != "visit" and not self.is_couriered(one)]

    def peak(self, trip, quantity, kind=None):
        """The most on board at once, of one stock type or of all."""
        carried = [one for one in trip if one.get("Service") != "visit" and kind in (None, one.get("Type"))]
        loads = [sum(one["Quantities"][quantity] for one in carried if not ({"Service", "Connected"} & set(one)))]
        for one in carried:
            loads.append(loads[-1] + one["Quantities"][quantity] * (1 if "Service" in one else -1))
        return max(loads)

    def trips_of(self, vehicle):
        return [trip for shift in self.shifts if shift.vehicle is vehicle for trip in shift.trips]

    def forced_jobs(self):
        """The jobs, with the keys that make Milkrun time the drawn plan."""
        for shift in self.shifts:
            order = 1
            for trip in shift.trips:
                before, after, from_depot = order, order + len(trip) + 1, self.depot_jobs(trip)
                for order, one in enumerate(trip, before + 1):
                    if self.tour_days:  # which day a job falls on is left to Milkrun
                        name = shift.vehicle["IdString"]
                        yield one | {"Vehicle": name, "SequenceGroupId": name, "SequenceOrder": order}
                        continue
                    keys = {"Vehicle": shift.vehicle["IdString"], "Day": shift.day, "RunOrder": order}
                    yield (
                        one
                        | keys
                        | ({"DepotRunOrder": after if "Service" in one else before} if one in from_depot else {})
                    )
                order = after
