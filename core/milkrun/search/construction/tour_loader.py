"""Walks given tours, and puts those that hold into a searcher's plan."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from milkrun.jit import array
from milkrun.problem.seeds import Tour
from milkrun.problem.tables import NEVER, NIGHT, NONE
from milkrun.rules import faults
from milkrun.rules.draft import KEEP, Draft
from milkrun.rules.walk import walk
from milkrun.search.engine.searcher import Searcher
from milkrun.search.params import CREWS_TRIED
from milkrun.search.routes.edit import install
from milkrun.search.state.journal import commit

Crew = tuple[int, int]  # team, person


class TourLoader:
    def __init__(self, searcher: Searcher) -> None:
        self.searcher, self.problem, self.ledger = searcher, searcher.problem, searcher.search.ledger
        self.tasks = array(self.problem.tasks)

    def shift_of(self, tour: Tour) -> int:
        return tour.vehicle * self.problem.days + tour.day

    def _free_people(self, tour: Tour, driver: int) -> list[int]:
        """On all its days. The tour's own person comes first."""
        rule, days = array(self.problem.driver_rules)[driver], slice(tour.day, tour.day + max(len(tour.starts), 1))
        own = slice(rule.first_person, rule.first_person + rule.people)
        free = (array(self.problem.on_call)[own, days] & (array(self.ledger.shift_of)[own, days] == NONE)).all(axis=1)
        people = sorted(np.flatnonzero(free).tolist(), key=lambda one: (driver, one) != (tour.driver, tour.person))
        return [int(rule.first_person) + one for one in people]

    def crews(self, tour: Tour) -> Iterator[Crew]:
        """The tour's own person first. Then one free person of each driver, or a relief for each mapped one."""
        problem, own = self.problem, int(array(self.problem.driver_rules).first_person[tour.driver]) + tour.person
        mapped = int(array(problem.shifts).team[self.shift_of(tour)])
        if mapped != NONE:
            drivers = [driver for driver in array(problem.team_drivers)[mapped].tolist() if driver != NONE]
            reliefs = [person for driver in drivers for person in self._free_people(tour, driver)[:1]]
            is_given = NONE not in (tour.driver, tour.person)
            yield from ((mapped, one) for one in sorted([NONE, *reliefs], key=lambda one: not is_given or one != own))
            return
        if self.is_locked(tour) and tour.driver != NONE:  # it keeps its driver, even if nobody is free for it
            yield tour.driver, [*self._free_people(tour, tour.driver), NONE][0]
            return
        suits = array(problem.team_suits_vehicle)[array(problem.vehicles).kind[tour.vehicle]]
        for driver in sorted(range(problem.drivers), key=lambda driver: (driver != tour.driver, not suits[driver])):
            yield from ((driver, person) for person in self._free_people(tour, driver)[:1])

    def walk(self, tour: Tour, crew: Crew, tolerance: float) -> Draft | None:
        draft, count = self.searcher.draft(), len(tour.stops)
        if not 0 < count <= len(draft.stops) - 4:
            return None
        draft.route.shift, (draft.route.team, draft.route.person) = self.shift_of(tour), crew
        draft.count, draft.replaces, draft.tolerance, draft.timing = count, NONE, tolerance, KEEP
        array(draft.stops).task[:count] = [stop.task for stop in tour.stops]
        array(draft.duties).fill(0)
        array(draft.duties).start[:] = [*tour.starts, *[NEVER] * self.problem.days][: self.problem.days]
        onward = [max(stop.metres, 0) for stop in tour.stops if self.tasks.kind[stop.task] == NIGHT]
        array(draft.duties).onward[: len(onward)] = onward[: self.problem.days]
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
                is_mapped = array(self.problem.shifts).team[self.shift_of(tour)] != NONE
                is_own = (is_mapped or crew[0] == tour.driver) and (draft.route.blame == 0 or self.is_locked(tour))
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
