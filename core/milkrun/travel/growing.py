"""Distances and times among places that come one at a time. Each costs one row and one column."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from milkrun.schema import InvalidRequest, Job, Point, Request, RoutingFailed
from milkrun.schema.errors import shown
from milkrun.travel.build import travel_from
from milkrun.travel.estimator import Estimator, estimate_seconds
from milkrun.travel.globe import Coordinates, in_space
from milkrun.travel.legs import METRES, NO_ROUTE, Floats, Legs, pack, unpack
from milkrun.travel.model import Travel
from milkrun.travel.progress import Progress
from milkrun.travel.restrictions import vehicle_profiles
from milkrun.travel.roads.fetch import Fetcher, understood
from milkrun.travel.roads.routed import Routed, Routing
from milkrun.travel.roads.service import SNAP_METRES, RoadService
from milkrun.travel.source import Estimates, Pace
from milkrun.travel.speeds import capped, road_speeds_at
from milkrun.travel.supplied import Supplied

OUT, BACK = 0, 1


def first_travel(request: Request, roads: RoadService | None) -> Travel:
    """What a GrowingTravel starts from. With supplied matrices it has every one of Locations, and never grows."""
    if request.distance_matrices:
        everywhere = [request.jobs[0].model_copy(update={"point": place.point}) for place in request.locations]
        widened = request.model_copy(update={"jobs": [*request.jobs, *everywhere]})
        return travel_from(widened, Supplied(widened, None, Progress()), None)
    source = Routed(request, roads, None, Progress()) if roads else Estimates(request, Progress())
    # Layers that are equal among these places may differ at the next.
    return travel_from(request, source, None, share_layers=False)


class _Estimates(Estimates):
    def around(self, recipes: list[Pace], places: Coordinates, estimator: Estimator) -> Legs:
        metres = estimator.metres(slice(len(places) - 1, len(places)))[0, :-1]
        seconds = (self._scale.apply(metres, estimate_seconds(metres, pace.speeds)) for pace in recipes)
        out = [pack(metres, capped(metres, own, pace.top_kph)) for own, pace in zip(seconds, recipes, strict=True)]
        return np.stack([out, out], axis=1)


class _Routed(Routed):
    def around(self, recipes: list[Routing], places: Coordinates, on_map: NDArray[np.bool_], guess: Floats) -> Legs:
        """`on_map` is by layer, for all of `places` but the last. `guess` is their estimated metres from the last."""
        kinds = {recipe.restrictions: layer for layer, recipe in enumerate(recipes)}
        self._announce(sum(2 * int(on_map[layer].sum()) for layer in kinds.values()), 0, len(kinds))
        fetched = {}
        for restrictions, layer in kinds.items():
            # Only its last row and column are ever written, so the system never has to find memory for the rest.
            square = np.zeros((len(places), len(places), 2), np.int32)
            with understood(self._service):
                is_near = self._service.locate(places[-1:], restrictions)[0] <= SNAP_METRES
                fetcher = Fetcher(self._service, places, restrictions, square)
                fetcher.fetch(np.append(on_map[layer], is_near), np.arange(len(places) - 1), self._progress, "")
            fetched[restrictions] = np.stack([square[-1, :-1], square[:-1, -1]])
        return np.stack([self._finished(fetched[recipe.restrictions], recipe.top_kph, guess) for recipe in recipes])

    def _finished(self, legs: Legs, top_kph: float, guess: Floats) -> Legs:
        metres, seconds = unpack(legs)
        if self._permissive:
            missing = np.isnan(metres)
            metres, seconds = (
                np.where(missing, guess, metres),
                np.where(missing, estimate_seconds(guess, None), seconds),
            )
        return pack(metres, capped(metres, self._scale.apply(metres, seconds), top_kph))


class GrowingTravel:
    """A place's *spokes* are its legs out to each earlier place and back: `int32[layer, OUT or BACK, place, 2]`.

    The next place's row and column can be filled in before it is added, to try it out.
    """

    def __init__(self, request: Request, first: Travel, roads: RoadService | None, is_routed: bool) -> None:
        self._request, self._first, self._roads, self.is_routed = request, first, roads, is_routed
        self.first_count = self.count = len(first.lat)
        self.legs, self._coordinates = first.legs, np.column_stack([first.lat, first.lon])
        self._space = in_space(self._coordinates)
        self._centre, self._numbers = np.median(self._space, axis=0), dict(first.places)

    def travel(self, jobs: list[Job]) -> Travel:
        """For a model of these jobs. It shares the legs, until `make_room` has to move them."""
        places = self._first.places | {job.point: self.place_of(job) for job in jobs}
        lat, lon = self._coordinates[: self.count].T.copy()
        return replace(self._first, lat=lat, lon=lon, legs=self.legs, places=places, symmetric=self.is_symmetric)

    @property
    def is_symmetric(self) -> bool:
        return self._first.symmetric and not self.is_routed

    def place_of(self, job: Job) -> int:
        """`count` if it is new. A point shares the first place that is within half of LocationPrecisionMetre."""
        point = job.point
        if point not in self._numbers:
            if self._request.distance_matrices:
                self._numbers[point] = self._listed(job)
            else:
                gaps = self._space[: self.count] - in_space(np.array([point[:2]]))
                reach = max(self._request.location_precision_metre, 0.001) / 2
                near = np.flatnonzero(np.einsum("ij,ij->i", gaps, gaps) < reach**2)
                if not len(near):
                    return self.count
                self._numbers[point] = int(near[0])
        return self._numbers[point]

    def make_room(self, places: int) -> None:
        """For so many more."""
        wanted = self.count + places
        if wanted > len(self._coordinates) and not self._request.distance_matrices:
            wanted, count = max(wanted, self.count + self.count // 4), self.count
            legs = np.zeros((len(self.legs), wanted, wanted, 2), np.int32)
            legs[:, :count, :count] = self.legs[:, :count, :count]
            self.legs = legs
            self._coordinates, self._space = (
                np.resize(self._coordinates, (wanted, 2)),
                np.resize(self._space, (wanted, 3)),
            )

    def spokes(self, point: Point, known: Legs | None = None) -> Legs:
        """Of a new place. The routing service is asked only for those that are not `known`. Raises RoutingFailed."""
        first = 0 if known is None else known.shape[2]
        if known is not None and first >= self.count:
            return known[:, :, : self.count]
        places = np.vstack([self._coordinates[first : self.count], point[:2]])
        space = np.vstack([self._space[first : self.count], in_space(places[-1:])])
        estimator = Estimator.in_space(space - self._centre)
        if isinstance(self._source, _Estimates):
            found = self._source.around(self._recipes, places, estimator)
        else:
            guess = estimator.metres(slice(len(places) - 1, len(places)))[0, :-1]
            found = self._source.around(self._recipes, places, self._on_map()[:, first:], guess)
        return found if known is None else np.concatenate([known, found], axis=2)

    def try_out(self, spokes: Legs) -> None:
        """There must be room for it."""
        self.legs[:, self.count, : self.count], self.legs[:, : self.count, self.count] = spokes[:, OUT], spokes[:, BACK]

    def add(self, point: Point, spokes: Legs) -> None:
        self.make_room(1)
        self.try_out(spokes)
        self._coordinates[self.count], self._space[self.count] = point[:2], in_space(np.array([point[:2]]))[0]
        self._numbers[point] = self.count
        self.count += 1

    def spokes_of(self, place: int) -> Legs:
        return np.stack([self.legs[:, place, :place], self.legs[:, :place, place]], axis=1)

    def _listed(self, job: Job) -> int:
        if (index := self._request.location_index(job.point)) is None:
            where = job.point.geohash or [job.point.lat, job.point.lon]
            raise InvalidRequest(f"Job {shown(job.id_string)} is at {where}, which is not in the session's Locations")
        return self._first.places[self._request.locations[index].point]

    def _on_map(self) -> NDArray[np.bool_]:
        """By layer and place. One with no way to or from any of the first places is left out of later calls."""
        count, first = self.count, self.first_count
        out, back = self.legs[:, :count, :first, METRES], self.legs[:, :first, :count, METRES].swapaxes(1, 2)
        ways = ((out != NO_ROUTE) | (back != NO_ROUTE)).sum(axis=2)
        ways[:, :first] -= first > 1  # each has a way to itself
        return np.asarray(ways > 0)

    @cached_property
    def _source(self) -> _Estimates | _Routed:
        """Made only for a new place, so that the old ones can be used while the routing service is down."""
        if not self.is_routed:
            return _Estimates(self._request, Progress())
        if self._roads is None:
            raise RoutingFailed("The session was made with a routing service, and none is set now")
        return _Routed(self._request, self._roads, None, Progress())

    @cached_property
    def _recipes(self) -> list[Any]:
        """By layer."""
        recipes, first = {}, self._first
        vehicles = zip(self._request.vehicles, vehicle_profiles(self._request), first.road_class, strict=True)
        for vehicle, profile, road_class in vehicles:
            for start, layer, _ in first.classes[road_class].periods:
                if layer not in recipes:
                    recipes[layer] = self._source.recipe(vehicle, start, road_speeds_at(profile, start))
        return [recipes[layer] for layer in range(len(recipes))]
