"""Walks given tours, and puts those that hold into a searcher's plan."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, groupby

import numpy as np

from milkrun.jit import array
from milkrun.problem.seeds import Tour
from milkrun.problem.tables import NEVER, NONE
from milkrun.rules import faults
from milkrun.rules.draft import KEEP, Draft
from milkrun.rules.walk import walk
from milkrun.search.engine.searcher import Searcher
from milkrun.search.params import CREWS_TRIED
from milkrun.search.routes.edit import install
from milkrun.search.state.journal import commit

Crew = tuple[int, int]  # team, person
Rests = tuple[int, ...]  # the stops to which a break is brought forward: at most two a day


def _readings_of_rests(tour: Tour) -> list[Rests]:
    """None at all, or on each day the first two, the last two, or the first and the last."""
    rested = [index for index, stop in enumerate(tour.stops) if stop.rest]
    days = [list(stops) for _, stops in groupby(rested, lambda index: tour.stops[index].day)]
    choices = [(day[:2], day[-2:], day[:: max(len(day) - 1, 1)]) for day in days]
    return sorted({(), *(tuple(chain(*reading)) for reading in zip(*choices, strict=True))})


class TourLoader:
    def __init__(self, searcher: Searcher) -> None:
        self.searcher, self.problem, self.ledger = searcher, searcher.problem, searcher.search.ledger
        self.tasks = array(self.problem.tasks)

    def shift_of(self, tour: Tour) -> int:
        return tour.vehicle * self.problem.days + tour.day

    def crews(self, tour: Tour) -> Iterator[Crew]:
        """The tour's own person first, then one free person of each driver."""
        problem = self.problem
        mapped = int(array(problem.shifts).team[self.shift_of(tour)])
        if mapped != NONE:
            yield mapped, NONE
            return
        days = slice(tour.day, tour.day + max(len(tour.starts), 1))
        free = (array(problem.on_call)[:, days] & (array(self.ledger.shift_of)[:, days] == NONE)).all(axis=1)
        rules, kind = array(problem.driver_rules), array(problem.vehicles).kind[tour.vehicle]
        suits = array(problem.team_suits_vehicle)[kind]
        for driver in sorted(range(problem.drivers), key=lambda driver: (driver != tour.driver, not suits[driver])):
            first = int(rules.first_person[driver])
            people = np.flatnonzero(free[first : first + rules.people[driver]]).tolist()
            if people:
                yield driver, first + (tour.person if driver == tour.driver and tour.person in people else people[0])

    def walk(self, tour: Tour, crew: Crew, tolerance: float) -> Draft | None:
        """A plan does not say which of its breaks were brought forward to a wait, so each reading is tried."""
        readings = _readings_of_rests(tour)
        if len(readings) > 1:
            drafts = ((self._walk(tour, crew, tolerance, rests), rests) for rests in readings)
            found = [(draft.route.blame, draft.route.value, rests) for draft, rests in drafts if draft]
            readings = [min(found)[2]] if found else []
        return self._walk(tour, crew, tolerance, readings[0]) if readings else None

    def _bring_forward(self, draft: Draft, tour: Tour, rests: Rests) -> None:
        duties = array(draft.duties)
        duties.first_stop = duties.second_stop = NONE
        for index in rests:
            stop = tour.stops[index]
            if stop.day < len(duties):
                duty, pause = duties[stop.day], stop.rest + stop.wait * self.problem.waits_are_rests
                if duty.first_stop == NONE:
                    duty.first_stop, duty.first_rest = index, pause
                else:
                    duty.second_stop, duty.second_rest = index, pause

    def _walk(self, tour: Tour, crew: Crew, tolerance: float, rests: Rests) -> Draft | None:
        draft, count = self.searcher.draft(), len(tour.stops)
        if not 0 < count <= len(draft.stops) - 4:
            return None
        draft.route.shift, (draft.route.team, draft.route.person) = self.shift_of(tour), crew
        draft.count, draft.replaces, draft.tolerance, draft.timing = count, NONE, tolerance, KEEP
        array(draft.stops).task[:count] = [stop.task for stop in tour.stops]
        array(draft.duties).fill(0)
        array(draft.duties).start[:] = [*tour.starts, *[NEVER] * self.problem.days][: self.problem.days]
        self._bring_forward(draft, tour, rests)
        placements = array(draft.placements)
        placements.depot[:count] = NONE
        if self.problem.stocked:
            visits = {job: visit for visit in tour.stops for job in visit.moves}
            for index, stop in enumerate(tour.stops):
                if stop.task in visits:
                    visit = visits[stop.task]
                    placements.depot[index], placements.depot_day[index] = (
                        self.tasks.depot[visit.task],
                        tour.day + visit.day,
                    )
        return draft if walk(draft) and draft.count else None

    def best_crew(self, tour: Tour, tolerance: float) -> tuple[float, float, Crew] | None:
        """Its blame and value with that crew. A seed's own driver is kept if the tour holds with them."""
        crews, found = list(self.crews(tour)), []
        if tolerance == faults.ANY_PENALTY and not crews:
            crews = [(max(tour.driver, 0), NONE)]
        for number, crew in enumerate(crews):
            if draft := self.walk(tour, crew, tolerance):
                found.append((draft.route.blame, draft.route.value, crew))
                is_own = crew[0] == tour.driver and (draft.route.blame == 0 or self.is_locked(tour))
                if is_own or (number >= CREWS_TRIED and min(found)[0] == 0):
                    return found[-1] if is_own else min(found)
        return min(found, default=None)

    def is_locked(self, tour: Tour) -> bool:
        return bool(array(self.problem.shifts).locked[self.shift_of(tour)])

    def add(self, tour: Tour, tolerance: float) -> bool:
        best = self.best_crew(tour, tolerance)
        if best and (draft := self.walk(tour, best[2], tolerance)):
            install(self.searcher.search, draft)
            commit(self.searcher.search)
            return True
        return False
