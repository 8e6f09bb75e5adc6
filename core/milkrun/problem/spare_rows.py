"""Writes a job into a spare row of a model, so that it can be tried without building another.

A spare row is built from a job of the same *kind*: one that differs only in the keys that are written here. Whatever
else the tables hold of a job is then right already, and so is anything that a later rule adds.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable
from typing import Any

import numpy as np

from milkrun.jit import array
from milkrun.problem.fleet import crow_metres, home_of, is_too_big
from milkrun.problem.goods import fixed_point
from milkrun.problem.model import Model
from milkrun.problem.tables import NEVER, OPEN, PAST_RADIUS, TOO_BIG, TOO_FAR, UNSUITABLE, VISIT
from milkrun.problem.tasks import least_work_of, timed_types
from milkrun.schema import Job
from milkrun.travel.legs import METRES

# The first three lines are written here. The last line's reach no table that placing a job reads.
PARTICULARS = (
    *("location_geohash", "location_lat_long", "latitude", "longitude", "customer_id_string", "quantities"),
    *("fixed_visit_duration", "service_visit_duration", "load_time"),
    *("cut_off_date_time", "time_windows"),
    *("id_string", "weight_kg", "priority", "revenue_income", "raw"),
)
_SHARED = tuple(name for name in Job.model_fields if name not in PARTICULARS)


def kind_of(job: Job) -> Hashable:
    return repr((job.cut_off_date_time is None, *(getattr(job, name) for name in _SHARED)))


class SpareRows:
    def __init__(self, model: Model) -> None:
        self._model, self._problem, request = model, model.problem, model.request
        # Plain arrays, because a record array's attributes are slow.
        self._tasks = np.asarray(array(self._problem.tasks))
        self._windows, self._day_windows = (
            np.asarray(array(t)) for t in (self._problem.windows, self._problem.day_windows)
        )
        self._window_columns = [self._tasks[name] for name in ("earliest", "latest", "due")]
        self._own_sites, self._timed_types = self._tasks["site"].copy(), timed_types(model.jobs)
        places = self._tasks["place"].tolist()
        self._sites = {(places[row], job.customer_id_string): row for row, job in enumerate(model.jobs)}

        vehicles = array(self._problem.vehicles)
        firsts = np.unique(vehicles.kind, return_index=True)[1]
        homes = [home_of(request, request.vehicles[number]) for number in firsts]
        self._homes = np.radians([home[:2] if home else (np.nan, np.nan) for home in homes])
        self._radii = 1000 * np.array([request.vehicles[number].operating_radius_km for number in firsts], float)
        self._holds: dict[bytes, tuple[Any, list[int]]] = {}
        for vehicle in vehicles[firsts]:
            holds = array(self._problem.capacity)[vehicle.first_compartment :][: vehicle.compartments]
            self._holds.setdefault(holds.tobytes(), (holds, []))[1].append(vehicle.kind)
        starts = defaultdict[int, set[int]](set)
        for start, roads in zip(vehicles.start.tolist(), vehicles.roads.tolist(), strict=True):
            starts[model.travel.classes[roads].periods[0].layer].add(start)
        self._starts = {layer: sorted(own) for layer, own in starts.items()}

    def write(self, row: int, job: Job, place: int) -> None:
        """All but its window. Its site is shared only with rows that were built, or `keep`t."""
        task, request = self._tasks[row : row + 1], self._model.request
        neighbour = self._sites.get((place, job.customer_id_string), row)
        task["place"], task["site"] = (
            place,
            self._own_sites[row] if neighbour == row else self._tasks["site"][neighbour],
        )
        task["fixed"], task["service"], task["load_time"] = (
            job.fixed_visit_duration,
            job.service_visit_duration,
            job.load_time,
        )
        # A site's longest fixed time counts once, so the bounds hold while one of its jobs at most has its own.
        task["least_work"] = least_work_of(job, is_alone=neighbour == row)
        for timing, name in enumerate(self._timed_types):
            durations = array(self._problem.durations)
            durations.fixed[timing, row], durations.service[timing, row] = job.durations_for(name)
        task["ready"] = request.seconds_at(job.cut_off_date_time) if job.cut_off_date_time else -NEVER
        array(self._problem.amounts)[row] = fixed_point(job.quantities)
        self._bar(row, job, place)
        self._model.jobs[row] = job

    def copy_window(self, row: int, other: int) -> None:
        """Both rows have one window."""
        for column in self._window_columns:
            column[row] = column[other]
        first = self._tasks["first_window"]
        self._windows[first[row]], self._day_windows[row] = self._windows[first[other]], self._day_windows[other]

    def keep(self, row: int) -> None:
        """The row is spare no more."""
        self._sites.setdefault((int(self._tasks["place"][row]), self._model.jobs[row].customer_id_string), row)

    def _bar(self, row: int, job: Job, place: int) -> None:
        barred, task = array(self._problem.barred)[row], array(self._problem.tasks)[row : row + 1]
        barred &= UNSUITABLE
        barred[crow_metres(job.point, self._homes) > self._radii] |= PAST_RADIUS
        for holds, kinds in self._holds.values() if self._tasks["kind"][row] != VISIT else ():
            if is_too_big(holds, task, array(self._problem.amounts)[row : row + 1])[0]:
                barred[kinds] |= TOO_BIG
        legs, most = self._model.travel.legs, self._model.request.maximum_plannable_distance
        if all(
            OPEN not in own and (legs[layer, own, place, METRES] > most).all() for layer, own in self._starts.items()
        ):
            barred |= TOO_FAR
