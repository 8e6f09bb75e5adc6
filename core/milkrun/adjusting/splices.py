"""Finds the place on one route where a job breaks least, and then costs least, by the exact walk."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from milkrun.jit import Grid, Int32, Struct, Table, array, entry, kernel
from milkrun.problem.numbering import charge_task, depot_task, is_job, needs_depot, night_task
from milkrun.problem.tables import NEVER, NONE
from milkrun.rules.draft import POLISH, QUICK, Draft
from milkrun.rules.faults import ANY_PENALTY
from milkrun.rules.stops import add_stop
from milkrun.rules.walk import walk
from milkrun.search.engine.searcher import Searcher
from milkrun.search.routes.edit import SLIGHT_BLAME

Chain = tuple[int, ...]  # tasks that go into one gap together
_LONGEST_CHAIN = 4
_DEPOTS_TRIED = 4
_FEW_GAPS = 3


@dataclass(frozen=True)
class Layout:
    """A route as a list of tasks, and how the walk found it."""

    shift: int
    team: int
    person: int
    replaces: int
    tasks: tuple[int, ...] = ()
    blame: float = 0.0
    value: float = 0.0


class Splicing(Struct):
    """Tries each chain in each gap of the route, and keeps the best."""

    shift: int
    team: int
    person: int
    replaces: int
    timing: int
    tasks: Table[Int32]
    gaps: Table[Int32]  # each is the number of tasks in front of it
    chains: Grid[Int32]  # chain, n: filled out with NONE
    chain_count: int
    gap: int  # these four describe the best so far; the chain is NONE until one is found
    chain: int
    blame: float
    value: float
    faults: int  # of the last walk that no plan may have


@kernel
def _walk_spliced(draft: Draft, splicing: Splicing, gap: int, chain: int) -> bool:
    route = draft.route
    route.shift, route.team, route.person = splicing.shift, splicing.team, splicing.person
    draft.count, draft.replaces, draft.timing = 0, splicing.replaces, splicing.timing
    draft.tolerance = splicing.blame + SLIGHT_BLAME
    for day in range(draft.problem.days):
        draft.duties[day].start = NEVER
    for index in range(gap):
        add_stop(draft, splicing.tasks[index])
    for index in range(_LONGEST_CHAIN):
        if splicing.chains[chain, index] != NONE:
            add_stop(draft, splicing.chains[chain, index])
    for index in range(gap, len(splicing.tasks)):
        add_stop(draft, splicing.tasks[index])
    return walk(draft)


@entry
def _try_splices(draft: Draft, splicing: Splicing) -> None:
    route = draft.route
    for chain in range(splicing.chain_count):
        for number in range(len(splicing.gaps)):
            if not _walk_spliced(draft, splicing, splicing.gaps[number], chain):
                splicing.faults = route.faults if route.blame > ANY_PENALTY else splicing.faults
            elif route.blame < splicing.blame - SLIGHT_BLAME or route.value < splicing.value - SLIGHT_BLAME:
                splicing.gap, splicing.chain = splicing.gaps[number], chain
                splicing.blame, splicing.value = route.blame, route.value


class Splicer:
    def __init__(self, searcher: Searcher) -> None:
        self.searcher, self.problem = searcher, searcher.problem
        self.faults = 0  # why the last splice that failed did
        self._tasks, self._vehicles = (np.asarray(array(rows)) for rows in (self.problem.tasks, self.problem.vehicles))
        self._metres = np.asarray(array(self.problem.legs))["metres"]

    def walked(self, layout: Layout) -> Draft | None:
        """The route with its best start, or None if no plan may have it."""
        return self.searcher.draft() if self._best(layout, [0], [()], POLISH) else None

    def grown(self, layout: Layout) -> Draft | None:
        """The route, if it is one to which the quick walk, and no other, adds charges or nights."""
        draft = self.searcher.draft()
        return draft if self._best(layout, [0], [()], QUICK) and (draft.has_grown or draft.roams) else None

    def inserted(self, layout: Layout, chain: Chain, gaps: Sequence[int]) -> Layout | None:
        """Depot visits, charges and nights come too, but only where the route would otherwise break more rules."""
        # A night in front of other jobs would put them off by a day.
        last_job = max((index for index, task in enumerate(layout.tasks) if is_job(self.problem, task)), default=-1)
        last_gaps = [gap for gap in gaps if gap > last_job]
        ways, as_it_is = list(self._ways(layout, chain)), replace(layout, value=np.inf)
        # A walk that may break no more rules gives up early, so these are quick.
        for chains, is_overnight in ways:
            if found := self._best(layout, last_gaps if is_overnight else gaps, chains, QUICK, as_it_is):
                return found
        best = None
        for chains, is_overnight in ways:
            # Nobody asked for a night away, so one is not worth having merely to break less.
            if best and is_overnight:
                break
            best = self._best(layout, last_gaps if is_overnight else gaps, chains, QUICK, best) or best
            if best and len(gaps) > _FEW_GAPS:
                # A depot or a charge can now only lessen the harm: try it where the job does least, and at the ends.
                gap = next((at for at, task in enumerate(layout.tasks) if best.tasks[at] != task), len(layout.tasks))
                gaps = [gaps[0], gap, gaps[-1]]
        return best

    def tidied(self, layout: Layout) -> Layout | None:
        """Without the depot visits, charges and last nights that it does better without. No job changes its day."""
        best = self._best(layout, [0], [()], QUICK)
        for index in reversed(range(len(layout.tasks))):
            tasks = (best or layout).tasks
            if is_job(self.problem, tasks[index]):
                continue
            has_work_after = any(is_job(self.problem, task) for task in tasks[index:])
            if tasks[index] < night_task(self.problem, False) or not has_work_after:
                shorter = replace(layout, tasks=tasks[:index] + tasks[index + 1 :])
                best = self._best(shorter, [0], [()], QUICK, best) or best
        return best

    def nearest_gaps(self, layout: Layout, job: int, gaps: Sequence[int], count: int) -> list[int]:
        """Those with the least detour, and the two ends."""
        if len(gaps) <= count:
            return list(gaps)
        vehicle = self._vehicles[layout.shift // self.problem.days]
        metres = self._metres[array(self.problem.roads)["layer"][vehicle["roads"]]]
        places, here, inner = self._tasks["place"][list(layout.tasks)], self._tasks["place"][job], np.array(gaps[1:-1])
        before, after = places[inner - 1], places[inner]
        detours = metres[before, here].astype(np.int64) + metres[here, after] - metres[before, after]
        return [gaps[0], *sorted(inner[np.argsort(detours, kind="stable")[:count]].tolist()), gaps[-1]]

    def _ways(self, layout: Layout, chain: Chain) -> Iterator[tuple[list[Chain], bool]]:
        """Ever more elaborate ways to bring the chain in, and whether they add a night."""
        yield [chain], False
        problem, job = self.problem, self._tasks[chain[0]]
        vehicle = self._vehicles[layout.shift // problem.days]
        own = array(problem.own_depots)[vehicle["kind"], : vehicle["depots"]].tolist()
        metres = self._metres[0, job["place"]]
        own.sort(key=lambda depot: metres[self._tasks["place"][depot_task(problem, depot)]])
        handling = [depot for depot in own if array(problem.handles)[chain[0], depot]] or own
        visits = [depot_task(problem, depot) for depot in handling[:_DEPOTS_TRIED] * bool(needs_depot(job["kind"]))]
        loaded = [way for visit in visits for way in ((visit, *chain), (*chain, visit), (visit, *chain, visit))]

        def with_each(extras: list[int]) -> list[Chain]:
            pairs = product([chain, *loaded], extras)
            return [(*way[:at], extra, *way[at:]) for way, extra in pairs for at in range(len(way) + 1)]

        yield loaded, False
        if vehicle["recharge_time"] >= 0:
            yield with_each([charge_task(problem, depot) for depot in own[:_DEPOTS_TRIED]]), False
        if problem.days > 1 and array(problem.teams)["nights"][layout.team] > 0:
            yield with_each([night_task(problem, False)]), True

    def _best(
        self, layout: Layout, gaps: Sequence[int], chains: Sequence[Chain], timing: int, rival: Layout | None = None
    ) -> Layout | None:
        """None unless it beats the rival."""
        draft = self.searcher.draft()
        if not chains or len(layout.tasks) + _LONGEST_CHAIN >= len(draft.stops):
            return None
        splicing = Splicing(
            shift=layout.shift,
            team=layout.team,
            person=layout.person,
            replaces=layout.replaces,
            timing=timing,
            tasks=layout.tasks,
            gaps=gaps,
            chains=[(*chain, *[NONE] * (_LONGEST_CHAIN - len(chain))) for chain in chains],
            chain_count=len(chains),
            chain=NONE,
            blame=rival.blame if rival else ANY_PENALTY,
            value=rival.value if rival else np.inf,
        )
        _try_splices(draft, splicing)
        if splicing.chain == NONE:
            self.faults = splicing.faults or self.faults
            return None
        tasks = (*layout.tasks[: splicing.gap], *chains[splicing.chain], *layout.tasks[splicing.gap :])
        return replace(layout, tasks=tasks, blame=splicing.blame, value=splicing.value)
