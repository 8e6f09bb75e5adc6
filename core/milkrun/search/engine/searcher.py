"""One thread's search, as Python sees it."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from milkrun.jit import array
from milkrun.problem.numbering import night_task
from milkrun.problem.tables import NIGHT, NONE, Problem
from milkrun.rules.draft import Aim, Draft, Duty, Placement, Route, most_stops, new_draft, new_ledger
from milkrun.rules.emphasis import new_emphasis
from milkrun.search.dealing.structs import new_deal
from milkrun.search.engine.instance_stats import InstanceStats
from milkrun.search.engine.outlining import new_outlines
from milkrun.search.engine.settings import settings_for
from milkrun.search.insertion.best import BY_FORCE, IF_CHEAP, IF_LEGAL
from milkrun.search.operators.annealing import anneal, drop_bundle, place_job
from milkrun.search.operators.relief import Relief
from milkrun.search.operators.tidying import join_calls, keep_seed_vehicles, prefer_shifts, straighten_routes
from milkrun.search.outlines.structs import Outlines
from milkrun.search.params import LEAST_SHAKE, MOST_CANDIDATES, POLISHING_PASSES
from milkrun.search.repacking.structs import new_repacking
from milkrun.search.routes.snapshots import polish_route, recount, restore, save
from milkrun.search.solutions.objective import Objective, Weights
from milkrun.search.solutions.solution import Solution
from milkrun.search.state.index_set import new_index_set
from milkrun.search.state.journal import commit
from milkrun.search.state.structs import (
    HEAD,
    MUST,
    UNBOUNDED,
    Candidate,
    Detour,
    Journal,
    Mode,
    Node,
    Placing,
    Record,
    Room,
    Scratch,
    Search,
    Signal,
    Snapshot,
    Summary,
    Trade,
    Traits,
)


def new_snapshot(problem: Problem) -> Snapshot:
    shifts, stops = len(problem.shifts), most_stops(problem) + 2 * len(problem.shifts)
    return Snapshot(
        routes=Route.zeros(shifts),
        lengths=np.zeros(shifts, np.int32),
        duties=Duty.zeros(shifts),
        tasks=np.zeros(stops, np.int32),
        placements=Placement.zeros(stops),
    )


def _node_count(problem: Problem) -> int:
    return problem.jobs + most_stops(problem) + 3 * len(problem.shifts)


def _placing(problem: Problem) -> Placing:
    return Placing(
        block=new_index_set(problem.jobs),
        load=np.zeros(problem.quantities),
        passed=np.zeros(problem.quantities),
        rooms=Room.zeros(_node_count(problem)),
        chosen=Candidate(),
        candidates=Candidate.zeros(MOST_CANDIDATES),
        nearby=np.zeros(len(problem.shifts)),
        drop_detours=Detour.zeros(_node_count(problem)),
        blank=Node(kind=HEAD, next=NONE),
        blank_summary=Summary(),
        morning=Node(kind=NIGHT, next=NONE),
        least_opening=np.zeros(problem.jobs),
    )


def _scratch(problem: Problem) -> Scratch:
    by_job = {name: np.zeros(problem.jobs) for name in ("queue", "keys", "route_jobs", "absences")}
    by_level = {name: np.zeros(problem.jobs + 3) for name in ("level_revenue", "level_weight")}
    routes = {name: new_index_set(len(problem.shifts)) for name in ("stale", "strained")}
    leaving, coming, company = (new_index_set(_node_count(problem)) for _ in range(3))
    return Scratch(trade=Trade(leaving=leaving, coming=coming), company=company, **routes, **by_job, **by_level)


def _plan_tables(problem: Problem) -> dict[str, Any]:
    jobs, shifts = problem.jobs, len(problem.shifts)
    count = _node_count(problem)
    nodes, routes, loads = Node.zeros(count), Route.zeros(shifts), (count, problem.quantities)
    nodes.task[:jobs] = np.arange(jobs)  # ties lead to jobs that have never been planned
    heads = nodes[jobs : jobs + shifts]
    heads.next = heads.previous = np.arange(jobs, jobs + shifts)
    heads.kind, heads.task, routes.shift = HEAD, night_task(problem, True), np.arange(shifts)
    rules, on_call = array(problem.driver_rules), array(problem.on_call)
    journal = Journal(
        routes=Route.zeros(shifts),
        summaries=Summary.zeros(shifts),
        duties=Duty.zeros(shifts),
        numbers=np.zeros(count, np.int32),
        nodes=Node.zeros(count),
        placements=Placement.zeros(count),
        delivered=np.zeros(loads, np.int64),
        collected=np.zeros(loads, np.int64),
    )
    return {
        "nodes": nodes,
        "routes": routes,
        "summaries": Summary.zeros(shifts),
        "delivered": np.zeros(loads, np.int64),
        "collected": np.zeros(loads, np.int64),
        "spare_nodes": new_index_set(count, range(count - 1, jobs + shifts - 1, -1)),
        "used": new_index_set(shifts),
        "free_shifts": array(problem.groups).members.copy(),
        "free_people": [on_call[rule.first_person : rule.first_person + rule.people].sum(axis=0) for rule in rules],
        "journal": journal,
    }


class Searcher:
    def __init__(self, stats: InstanceStats, objective: Objective, random: np.random.Generator) -> None:
        self.stats, self.problem, self.random = stats, stats.model.problem, random
        problem, jobs, shifts = self.problem, self.problem.jobs, len(self.problem.shifts)
        ledger, self.aim = new_ledger(problem), Aim(emphasis=new_emphasis(problem))
        self._drafts = new_draft(problem, ledger, self.aim), new_draft(problem, ledger, self.aim)
        self.settings, self.snapshot = settings_for(stats), new_snapshot(problem)
        self.search = Search(
            problem=problem,
            aim=self.aim,
            stakes=objective.table,
            settings=self.settings,
            near=stats.geography,
            traits=Traits(staffed_shifts=objective.staffed, **stats.traits()),
            mode=Mode(most_routes=shifts),
            placing=_placing(problem),
            scratch=_scratch(problem),
            record=Record(best=new_snapshot(problem)),
            random=int(random.integers(1, 1 << 62)),
            draft=self._drafts[0],
            kept=self._drafts[1],
            ledger=ledger,
            **{name: new_index_set(jobs) for name in ("unplanned", "outsourced", "movable", "moved")},
            **_plan_tables(problem),
        )
        self.unit = 1.0
        recount(self.search)

    @cached_property
    def outlines(self) -> Outlines:
        return new_outlines(self.stats, self.search.traits, _node_count(self.problem))

    @cached_property
    def relief(self) -> Relief:
        return Relief(packing=new_repacking(self.problem), deal=new_deal(self.problem))

    def anneal(self, signal: Signal, iterations: int, hops: float) -> None:
        anneal(self.search, self.outlines, signal, iterations, hops * self.unit)

    def suit_routes(self, are_long: bool, outline_rate: float = 0.0) -> None:
        self.settings = self.search.settings = settings_for(self.stats, are_long, outline_rate)

    def stop_blinking(self) -> None:
        self.settings.blink_rate, self.search.placing.until_blink = 0.0, 0

    def look_everywhere(self, walks: int) -> None:
        """Has each job tried in every gap, with that many walks. `suit_routes` undoes it."""
        self.stop_blinking()
        self.settings.thorough, self.settings.walks_failed, self.settings.failures_per_route = True, walks, walks

    def forget(self, job: int) -> None:
        """Another job has been written in its row, so what is remembered of its packings must not be found."""
        key = self.random.integers(1 << 62)
        for draft in self._drafts:
            array(draft.job_keys)[job] = key

    def restart_walks(self) -> None:
        """The walk draws its few free choices from its count, so the same steps from here give the same routes."""
        for draft in self._drafts:
            draft.walks, array(draft.tie_seen)[:] = 0, 0

    def draft(self) -> Draft:
        """The kernels swap their two drafts as they go, so this settles which is in use."""
        self.search.draft, self.search.kept = self._drafts
        return self._drafts[0]

    def aim_at(self, weights: Weights) -> None:
        """Follow with `load`, which values the routes afresh."""
        fields, self.unit = self.stats.aim(weights)
        for name, value in fields.items():
            setattr(self.aim, name, value)
        shifts = array(self.problem.shifts)
        pays_to_open = (shifts.idle_cost > self.stats.vehicles.per_day[shifts.vehicle]).any()
        self.search.traits.insertions_cost = not (
            pays_to_open or fields["cram"] or fields["balance"] or min(weights.values()) < 0
        )
        self.search.traits.least_late_value = fields["cost"] * self.stats.least_late_price
        self.search.traits.sketches = self.search.traits.insertions_cost and self.stats.is_sketchable
        self.search.traits.hop = self.unit
        array(self.search.placing.least_opening)[:] = -UNBOUNDED

    def load(self, solution: Solution) -> None:
        self.search.traits.has_options = array(self.search.stakes).optional.any()
        restore(self.search, solution.snapshot)

    def solution(self) -> Solution:
        save(self.search, self.snapshot)
        return Solution.of(self.problem, self.snapshot)

    def best(self) -> Solution:
        """The best plan met while tracking, or else the present one."""
        return Solution.of(self.problem, self.search.record.best) if self.search.record.improved else self.solution()

    def used_routes(self) -> list[int]:
        return sorted(array(self.search.used.items)[: self.search.used.count].tolist())

    def unplanned(self) -> Any:
        return array(self.search.unplanned.items)[: self.search.unplanned.count].copy()

    def place_unplanned(self, scarce_first: bool = False) -> None:
        """The most important first, or else those that few vehicles may take; among equals, those far from home."""
        jobs = self.unplanned()
        stakes, run_order = array(self.search.stakes)[jobs], array(self.problem.tasks).run_order[jobs]
        shaken = self.stats.remoteness[jobs] * self.random.uniform(LEAST_SHAKE, 1.0, len(jobs))
        importance = [stakes.level != MUST] if scarce_first else [-stakes.weight, -stakes.revenue, stakes.level]
        for job in jobs[np.lexsort((-shaken, self.stats.choice[jobs], run_order, *importance))].tolist():
            place_job(self.search, job, BY_FORCE)

    def place_outsourced(self, whether_or_not_they_pay: bool) -> None:
        """The dearest first."""
        jobs = array(self.search.outsourced.items)[: self.search.outsourced.count].copy()
        for job in jobs[np.argsort(-array(self.search.stakes).budget[jobs], kind="stable")].tolist():
            place_job(self.search, job, IF_LEGAL if whether_or_not_they_pay else IF_CHEAP)

    def drop_partial_bundles(self) -> None:
        jobs, route_of = array(self.problem.tasks)[: self.problem.jobs], array(self.search.ledger.route_of)
        for job in np.flatnonzero(
            (route_of == NONE) & (route_of[jobs.bundle] != NONE) & ~jobs.may_break_rules
        ).tolist():
            drop_bundle(self.search, job)

    def tidy(self) -> None:
        request = self.stats.model.request
        if request.activate_balance_objective or self.aim.balance:
            straighten_routes(self.search)
        join_calls(self.search)
        if self.stats.model.seeds:
            keep_seed_vehicles(self.search)
        if self.aim.lateness or np.ptp(self.stats.vehicles.load_rank):
            prefer_shifts(self.search)

    def polish(self) -> None:
        """Gives each route its best start. One route's times can free another's, so this repeats until none moves."""
        passes = POLISHING_PASSES if self.stats.rules.shares or self.stats.rules.ties_routes else 1
        for _ in range(passes):
            starts, changed = array(self.search.ledger.duties).start, False
            for route in sorted(self.used_routes(), key=starts.__getitem__):
                changed |= polish_route(self.search, route)
                commit(self.search)
            if not changed:
                break
