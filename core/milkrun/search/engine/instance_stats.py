"""What the search learns about a problem before it starts: neighbours, scales and useful moves."""

from __future__ import annotations

from concurrent.futures import Executor
from itertools import permutations
from typing import Any

import numpy as np

from milkrun.jit import array
from milkrun.problem.model import Model
from milkrun.problem.numbering import needs_depot
from milkrun.problem.rule_table import RulesInUse
from milkrun.problem.tables import BEFORE, DAY, DELIVER, NEVER, NONE, PICKUP, SOLE_COMPARTMENT_LEVEL, VEHICLE_LEVEL
from milkrun.rules.draft import Route
from milkrun.search.operators import route_moves
from milkrun.search.params import (
    CRAM_BONUS,
    IDLE_TIME_WEIGHT,
    JOBS_AT_ONCE,
    LATE_WEIGHT,
    LISTED_NEIGHBOURS,
    OUTLYING_RATE,
    SCALE_NEIGHBOURS,
    THOROUGH_JOBS,
    TIE_BREAK,
    WAIT_WEIGHT,
)
from milkrun.search.solutions.objective import DAY_PREFERENCE, Weights
from milkrun.search.state.neighbours import Nearness, Neighbour, find_neighbours
from milkrun.search.state.structs import Geography
from milkrun.travel.legs import METRES, SECONDS


class InstanceStats:
    def __init__(self, model: Model, executor: Executor) -> None:
        self.model, problem = model, model.problem
        self.rules, self.vehicles = RulesInUse(problem), array(problem.vehicles)
        self.jobs = array(problem.tasks)[: problem.jobs]
        self.timed = np.ptp(self.jobs.earliest) > 0 or np.ptp(self.jobs.due) > 0
        terms = array(problem.terms)
        self.least_late_price = float(terms.per_late_second[terms.soft].min()) if problem.soft else 0.0
        self.layer = int(array(problem.roads).layer[self.vehicles.roads[0]])
        self.neighbours = self._find_neighbours(executor)
        nearest = self.jobs.place[self.neighbours.job[:, :SCALE_NEIGHBOURS]]
        self.hop_metres, self.hop_seconds = self._typical(self.jobs.place[:, None], nearest)
        starts = np.unique(self.vehicles.start[self.vehicles.start >= 0])[:50]
        from_starts = model.travel.legs[self.layer, starts[:, None], self.jobs.place, METRES]
        self.remoteness = from_starts.min(axis=0) if len(starts) else np.zeros(problem.jobs)
        fleet = np.bincount(self.vehicles.kind) / len(self.vehicles)
        allowed = sum(share * (column == 0) for share, column in zip(fleet, array(problem.barred).T, strict=True))
        # The share of the fleet that may take each job, in quarters.
        self.choice = np.ceil(np.asarray(allowed) * 4 - 1e-9)
        if self.hop_metres == 0:
            self.hop_metres, self.hop_seconds = max(float(self.remoteness.mean()), 1000.0), 60.0
        self.geography = Geography(
            neighbours=self.neighbours,
            listed=self.neighbours.shape[1],
            remoteness=self.remoteness,
            bulk=self._bulk(),
            by_place=np.argsort(self.jobs.place, kind="stable"),
        )
        self.strain_a_minute, self.strain_a_unit = self._strain_rates()
        self.weigh_fleet(Route.zeros(0))
        hours = array(problem.hours)
        self.is_plain = bool(self.rules.plain.all() and (hours.calm >= hours.allowed).all())
        self.is_sketchable = bool(self.rules.sketchable.any()) and not self.is_plain

    def _bulk(self) -> Any:
        """In thousandths, by whichever quantity runs out first."""
        problem = self.model.problem
        shares = array(problem.amounts) / np.maximum(array(problem.room).max(axis=0), 1)
        bulk, members = shares.max(axis=1), array(problem.tie_members)
        for tie in array(problem.ties):
            tied = members[tie.first_member : tie.first_member + tie.members]
            if tie.kind != BEFORE:
                bulk[tied] = np.maximum(bulk[tied], shares[tied].sum(axis=0).max())
        return 1000 * bulk

    def _strain_rates(self) -> tuple[float, Any]:
        """Those that make a typical job's time, or load, a strain of 1."""
        amounts, minutes = array(self.model.problem.amounts), (self.hop_seconds + self.jobs.least_work.mean()) / 60
        sizes = amounts.sum(axis=0, dtype=float) / np.maximum((amounts > 0).sum(axis=0), 1)
        return 1 / max(minutes, 1 / 60), 1 / np.maximum(sizes, 1)

    def weigh_fleet(self, routes: Any) -> None:
        """Scales come from the vehicles and drivers that do the work, so that a dear spare changes nothing."""
        problem = self.model.problem
        vehicles, teams, jobs = self.vehicles, array(problem.teams), np.ones(1, int)
        idle_costs = array(problem.shifts).idle_cost
        if len(routes):
            vehicles, teams, jobs = vehicles[routes["shift"] // problem.days], teams[routes["team"]], routes["jobs"]
            idle_costs = idle_costs[routes["shift"]]

        def typical(rates: Any) -> float:
            if not len(routes):
                return float(np.median(rates))
            middle = np.median(np.repeat(rates, jobs))
            return float(np.average(np.minimum(rates, OUTLYING_RATE * middle) if middle > 0 else rates, weights=jobs))

        self.per_metre, self.carbon_per_metre = typical(vehicles.per_metre), typical(vehicles.carbon_per_metre)
        self.per_second = typical(teams.per_second) + typical(vehicles.per_driving_second)
        self.per_day = typical(vehicles.per_day) + typical(teams.per_day) - typical(idle_costs)

    def _typical(self, origins: Any, targets: Any) -> tuple[float, float]:
        legs = self.model.travel.legs[self.layer, origins, targets].reshape(-1, 2)
        legs = legs[legs[:, METRES] >= 0]
        return (float(legs[:, METRES].mean()), float(legs[:, SECONDS].mean())) if len(legs) else (0.0, 0.0)

    def _find_neighbours(self, executor: Executor) -> Any:
        problem, places = self.model.problem, self.jobs.place
        count = min(LISTED_NEIGHBOURS, problem.jobs - 1)
        metres, seconds = self._typical(places, np.roll(places, 7))
        near = Nearness(
            places=places,
            layer=self.layer,
            wait_weight=WAIT_WEIGHT * metres / max(seconds, 1.0),
            late_weight=LATE_WEIGHT * metres / max(seconds, 1.0),
            neighbours=np.zeros((problem.jobs, count), np.int32),
            distances=np.full((problem.jobs, count), np.inf),
        )

        def find(first: int) -> None:
            find_neighbours(problem, near, first, min(first + JOBS_AT_ONCE, problem.jobs), count)

        if count:
            list(executor.map(find, range(0, problem.jobs, JOBS_AT_ONCE)))
        found = Neighbour.zeros(problem.jobs, count)
        found.job = array(near.neighbours)
        there, back = (
            self.model.travel.legs[self.layer, *ends, METRES]
            for ends in permutations((places[:, None], places[found.job]))
        )
        self.lacks_roads = bool((np.minimum(there, back) < 0).any())
        found.metres = np.maximum(np.minimum(there, back), 0)
        return found

    def hop_value(self, weights: Weights) -> float:
        """What a hop between neighbouring jobs is worth. Temperatures are in this unit."""
        weight = {name: abs(weights.get(name, 0.0)) for name in ("Cost", "DistanceKm", "CarbonKg", "TotalTimeSecond")}
        per_metre = weight["Cost"] * self.per_metre + weight["DistanceKm"] / 1000
        per_metre += weight["CarbonKg"] * self.carbon_per_metre
        per_second = weight["Cost"] * self.per_second + weight["TotalTimeSecond"]
        per_second += abs(weights.get("BalanceMinutes", 0.0)) / 60 + abs(weights.get("OvertimeSecond", 0.0)) / 10
        return float(per_metre * self.hop_metres + per_second * self.hop_seconds)

    def aim(self, weights: Weights) -> tuple[dict[str, Any], float]:
        """The fields of an Aim, and its hop value. A little weight on cost and time settles ties."""
        problem, unit = self.model.problem, self.hop_value(weights)
        cost_unit = self.hop_value({"Cost": 1.0})
        if unit == 0:
            unit = sum(map(abs, weights.values())) / 100 or 1.0
        slight_cost = 1e-3 * unit / (cost_unit or 1.0) if set(weights) != {"Cost"} else 0.0
        balance, slight = weights.get("BalanceMinutes", 0.0) / 60, TIE_BREAK * unit
        cost = weights.get("Cost", 0.0) + slight_cost
        direction = DAY_PREFERENCE.get(self.model.request.plan_profile, 0)
        fields = {
            "cost": cost,
            "metres": weights.get("DistanceKm", 0.0) / 1000 + slight / self.hop_metres,
            "carbon": weights.get("CarbonKg", 0.0),
            # A detour evens out the shifts as well as moved work does, so time must cost what it could gain.
            "seconds": weights.get("TotalTimeSecond", 0.0) + slight / 600 + IDLE_TIME_WEIGHT * max(balance, 0.0),
            "overtime": weights.get("OvertimeSecond", 0.0),
            "shifts": weights.get("ShiftsNumber", 0.0),
            "balance": balance,
            "spread": max(balance, 0.0) / (4 * 3600),
            # Unless the user weighs cost, it still decides what is outsourced: else nothing would be worth the drive.
            "outsourcing": cost
            if self.model.request.final_output_weights and "Cost" in weights
            else (unit / cost_unit if cost_unit else cost),
            "calls": slight,
            "easing": 0.0,
            "painstaking": problem.jobs <= THOROUGH_JOBS,
            "strain_a_minute": self.strain_a_minute,
            "lateness": direction * slight / 100,
            "load_rank": slight / 100 / DAY,
            "cram": CRAM_BONUS * unit + float(np.max(self.remoteness)) * unit / self.hop_metres
            if array(problem.shifts).cram_limit.any()
            else 0.0,
        }
        return fields, unit

    def traits(self) -> dict[str, Any]:
        """The fields of `Traits` that do not depend on the aim."""
        problem, vehicles = self.model.problem, self.vehicles
        carries = bool(np.any(needs_depot(self.jobs.kind)))
        reloads, charges = carries and vehicles.reloads.any(), (vehicles.recharge_time != NONE).any()
        stays_out, many_depots = (
            array(problem.teams).nights.any() or ((carries or PICKUP in self.jobs.kind) and vehicles.keeps_load.any()),
            (vehicles.depots > 1).any() and (carries or charges),
        )
        many_groups = len(problem.groups) > 1
        many_drivers = (array(problem.shifts).team == NONE).any() and (problem.drivers > 1 or problem.days > 1)
        has_stops = reloads or charges or stays_out or many_depots
        wanted = {
            route_moves.NEW_SHIFT: many_groups or problem.days > 1,
            route_moves.SWAP_SHIFTS: many_groups,
            route_moves.NEW_TEAM: many_drivers,
            route_moves.SWAP_DRIVERS: many_drivers and problem.drivers > 1,
            route_moves.NEW_DEPOT: many_depots,
            route_moves.ADD_STOP: has_stops,
            route_moves.DROP_STOP: has_stops,
            route_moves.MOVE_STOP: has_stops,
            route_moves.JOIN_DAYS: stays_out,
            route_moves.SPLIT_TOUR: stays_out,
        }
        may_mix, kinds = array(problem.may_mix), set(self.jobs.kind.tolist())
        shares_hold = (vehicles.compartments == 1).any()
        keeps_apart = not may_mix[VEHICLE_LEVEL].all() or (shares_hold and not may_mix[SOLE_COMPARTMENT_LEVEL].all())
        has_order = (vehicles.whole_loads | vehicles.deliveries_first).any() or self.jobs.first_drop.any()
        releases = (self.jobs.ready[self.jobs.kind == DELIVER] > -NEVER).any()
        return {
            "releases": releases,
            "has_compartments": problem.compartments > 1,
            "reversible": not (self.timed or PICKUP in kinds),
            "splices": not (releases or problem.soft or problem.choosy or problem.roaming or len(problem.ties)),
            "keeps_apart": keeps_apart,
            "goods_interfere": keeps_apart or has_order or PICKUP in kinds,
            "tangled": ((self.jobs.partner != NONE) & (self.jobs.ties > 0)).any(),
            "lacks_roads": self.lacks_roads,
            **{name: getattr(self.rules, name) for name in ("plain", "sketchable", "sketchable_jobs", "ties_routes")},
            "route_moves": [kind for kind, useful in wanted.items() if useful and len(problem.groups)],
            "chained": reloads or stays_out or len(problem.locked_tasks) > 0,
            "mixed_fleet": problem.days == 1 and len(np.unique(array(problem.room), axis=0)) > 1,
            "sheds": charges or stays_out,
            "timed": self.timed,
            "most_late": int((array(problem.windows).closes - array(problem.windows).due).max()),
        }
