"""Takes jobs off a searcher's routes, and puts them where a planner says, whatever rules that breaks."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from milkrun.adjusting.splices import Layout, Splicer
from milkrun.jit import array, entry
from milkrun.problem.numbering import is_job, night_task
from milkrun.problem.seeds import Tour
from milkrun.problem.tables import DROP, NEVER, NONE, PICKUP
from milkrun.rules.draft import KEEP, POLISH, Draft
from milkrun.rules.faults import ANY_PENALTY, CHARACTERISTICS, JOB_COUNT, OVERLOAD, PACKING, RADIUS, STOCK
from milkrun.rules.walk import walk
from milkrun.search.construction.tour_loader import TourLoader
from milkrun.search.engine.searcher import Searcher
from milkrun.search.params import CREWS_TRIED
from milkrun.search.routes.edit import SLIGHT_BLAME, draft_of, install
from milkrun.search.routes.snapshots import recount
from milkrun.search.state.journal import commit
from milkrun.search.state.structs import Search

# With several jobs to place, each is tried only in this many of a route's gaps.
_GAPS_TRIED = 12
_SETTLING_PASSES = 6
_OWN_FAULTS = CHARACTERISTICS | JOB_COUNT | OVERLOAD | RADIUS


class Impossible(Exception):
    """No plan may have the route, at any penalty."""

    def __init__(self, shift: int, faults: int) -> None:
        self.shift, self.faults = shift, faults


class Position(NamedTuple):
    job: int
    after: bool


@entry
def _copy_to_draft(search: Search, shift: int) -> None:
    draft_of(search, shift)


class Routes:
    def __init__(self, searcher: Searcher) -> None:
        self.searcher, self.search, self.problem = searcher, searcher.search, searcher.problem
        self.loader, self.splicer = TourLoader(searcher), Splicer(searcher)
        self.route_of, self._tasks = array(self.search.ledger.route_of), np.asarray(array(self.problem.tasks))
        self._duties, self._routes = (
            np.asarray(array(rows)) for rows in (self.search.ledger.duties, self.search.routes)
        )
        # The faults of one route that can put another in the wrong, or move its times.
        shares_time = len(self.problem.ties) or self.problem.days > 1 or array(self.problem.vehicles)["linked"].any()
        self._catching = ~_OWN_FAULTS if shares_time else (STOCK | PACKING) * self.problem.tracked
        self.passes = 0  # how often every route has been walked

    def load(self, tours: Iterable[Tour], to_the_second: bool) -> None:
        """Each tour as it stands. One that no plan may have is left out."""
        held_until = array(self.search.ledger.held_until)
        free, tours = held_until.copy(), list(tours)
        for stop in (stop for tour in tours for stop in tour.stops if is_job(self.problem, stop.task)):
            held_until[stop.task] = stop.begin
        for tour in tours:
            if not any(is_job(self.problem, stop.task) for stop in tour.stops):
                continue
            crew = next(self.loader.crews(tour), (max(tour.driver, 0), NONE))
            # Strictly first, as the solver did: the tolerance decides which of two equal sets of breaks is met first.
            draft = self.loader.walk(tour, crew, SLIGHT_BLAME) if to_the_second else None
            draft = draft or self.loader.walk(tour, crew, ANY_PENALTY)
            if draft:
                install(self.search, draft)
                commit(self.search)
        held_until[:] = free
        for shift in self.searcher.used_routes():
            if len(self.problem.ties):
                self._restore_rests(shift)
            if not to_the_second:
                self._restore_seconds(shift)
        recount(self.search)

    def _restore_rests(self, shift: int) -> None:
        """While a tied job was held to its time, the wait for it may have stood in for a longer break."""
        draft, days = self._draft_of(shift), self._routes["days"][shift]
        duties, times = array(draft.duties)[:days], ["start", "end"]
        draft.timing, duties["rests_known"] = KEEP, False
        if walk(draft) and duties[times].tolist() == self._duties[times][shift : shift + days].tolist():
            install(self.search, draft)
            commit(self.search)

    def _restore_seconds(self, shift: int) -> None:
        """A start that was printed to the minute was the best one, if that falls within the same minute."""
        draft = self._draft_of(shift)
        draft.timing, days = POLISH, self._routes["days"][shift]
        if days and walk(draft):
            later = array(draft.duties)["start"][:days] - self._duties["start"][shift : shift + days]
            if ((later >= 0) & (later < 60)).all():
                install(self.search, draft)
                commit(self.search)

    def _draft_of(self, shift: int) -> Draft:
        draft = self.searcher.draft()
        _copy_to_draft(self.search, shift)
        return draft

    def layout(self, shift: int) -> Layout:
        draft = self._draft_of(shift)
        tasks = tuple(array(draft.stops)["task"][: draft.count].tolist())
        return Layout(shift, draft.route.team, draft.route.person, shift, tasks, draft.tolerance)

    def route_on(self, shift: int) -> int:
        return int(self._duties["route"][shift])

    def take_off(self, jobs: Sequence[int]) -> None:
        """Raises Impossible."""
        night = night_task(self.problem, False)
        for shift in sorted(set(self.route_of[list(jobs)].tolist()) - {NONE}):
            old = self.layout(shift)
            tasks = [task for task in old.tasks if task not in jobs]
            # A tour whose first days are now empty starts later, so that its other jobs keep their days.
            idle = next((index for index, task in enumerate(tasks) if task < night), 0)
            layout = replace(old, shift=shift + idle, tasks=tuple(tasks[idle:]))
            self._install(self.splicer.tidied(layout), shift)
        self._settle()
        commit(self.search)

    def put_on(self, jobs: Sequence[int], shift: int, position: Position | None, crew: Layout | None) -> None:
        """An empty shift gets `crew`'s driver if they will do. Raises Impossible."""
        route = self.route_on(shift)
        starts = [self.layout(route)] if route != NONE else self._crews(shift, crew)
        layouts = list(filter(None, (self._with_jobs(layout, jobs, position) for layout in starts)))
        own = [layout for layout in layouts if crew and layout.team == crew.team and layout.blame <= crew.blame]
        self._install(min(own or layouts, key=lambda one: (one.blame, one.value), default=None), shift)
        # The walk holds a route to all the others, so only a broken rule can bear on them.
        if np.bitwise_or.reduce(self._routes["faults"][self._routes["days"] > 0]) & self._catching:
            self._settle()

    def _settle(self) -> None:
        """Walks every route again until none changes, where one can bear on another. Raises Impossible."""
        for _ in range(_SETTLING_PASSES * bool(self._catching)):
            self.passes += 1
            before, planned = self.searcher.solution(), self.route_of.copy()
            self.searcher.load(before)
            for job in np.flatnonzero(self.route_of != planned)[:1]:
                raise Impossible(int(planned[job]), 0)
            if self.searcher.solution().duties.tobytes() == before.duties.tobytes():
                break

    def totals(self) -> tuple[float, float, float]:
        """The routes' cost, kilometres and penalties."""
        used = self._routes[self._routes["days"] > 0]
        return float(used["cost"].sum()), int(used["metres"].sum()) / 1000, float(used["penalty"].sum())

    def blamed(self) -> list[int]:
        return list(np.flatnonzero((self._routes["blame"] > 0) & (self._routes["days"] > 0)).tolist())

    def distance_to(self, job: int) -> dict[int, int]:
        """By route: the metres from the job to its nearest stop."""
        places, planned = self._tasks["place"], np.flatnonzero(self.route_of != NONE)
        metres = array(self.problem.legs)["metres"][0, places[job], places[planned]].astype(np.uint32)
        farthest_first = np.argsort(metres)[::-1]
        return dict(zip(self.route_of[planned][farthest_first].tolist(), metres[farthest_first].tolist(), strict=True))

    def _crews(self, shift: int, crew: Layout | None) -> list[Layout]:
        vehicle, day = divmod(shift, self.problem.days)
        tour = Tour(vehicle, day, [], [NEVER])
        if crew and crew.team < self.problem.drivers:
            tour.driver = crew.team
            tour.person = crew.person - int(array(self.problem.driver_rules)["first_person"][crew.team])
        crews = list(islice(self.loader.crews(tour), CREWS_TRIED)) or [(max(tour.driver, 0), NONE)]
        return [Layout(shift, team, person, NONE) for team, person in crews]

    def _with_jobs(self, start: Layout, jobs: Sequence[int], position: Position | None) -> Layout | None:
        layout: Layout | None = start
        for job in jobs:
            if layout is None or job in layout.tasks:
                continue
            partner, kind = int(self._tasks["partner"][job]), self._tasks["kind"][job]
            # The walk takes a courier's pair only whole, so the halves come in together, and then part.
            chain = {PICKUP: (job, partner), DROP: (partner, job)}.get(kind, (job,))
            layout = self._place(layout, chain, position, len(jobs))
            if layout and len(chain) > 1 and not (position and partner in jobs):
                for half in (partner,) if position else (*reversed(chain), chain[1]):
                    rest = replace(layout, tasks=tuple(task for task in layout.tasks if task != half))
                    layout = self._place(rest, (half,), None, len(jobs)) or layout
            if position:
                position = Position(chain[-1] if partner in jobs else job, after=True)
        return layout

    def _place(self, layout: Layout, chain: tuple[int, ...], position: Position | None, jobs: int) -> Layout | None:
        tasks = layout.tasks
        if position is None:
            gaps = list(range(len(tasks) + 1))
            tried = self.splicer.nearest_gaps(layout, chain[0], gaps, _GAPS_TRIED) if jobs > 2 else gaps
            return self.splicer.inserted(layout, chain, tried)
        # Between two jobs there may be a depot, and either side of it is the same position to a planner.
        step, gaps = (1 if position.after else -1), [tasks.index(position.job) + position.after]
        while 0 <= (beyond := gaps[-1] - (not position.after)) < len(tasks):
            if is_job(self.problem, tasks[beyond]) or tasks[beyond] >= night_task(self.problem, False):
                break
            gaps.append(gaps[-1] + step)
        return self.splicer.inserted(layout, chain, gaps)

    def _install(self, layout: Layout | None, shift: int) -> None:
        if layout and (grown := self.splicer.grown(layout)) and grown.count:
            install(self.search, grown)
            polished = self._draft_of(grown.route.shift)
            polished.timing = POLISH
            if walk(polished):
                install(self.search, polished)
            return
        draft = layout and self.splicer.walked(layout)
        if not layout or not draft:
            raise Impossible(shift, self.splicer.faults)
        install(self.search, draft)
