"""The one table of rules: where a request uses each, and which short cuts the search may take under it.

A rule gets the walk unless its entry says otherwise. So does a column of `Task`, `Vehicle` or `Shift` that no entry
claims.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from milkrun.jit import array
from milkrun.problem.numbering import needs_depot
from milkrun.problem.tables import BEFORE, BEST_DEPOT, DELIVER, NEVER, UNLIMITED, Problem


class Rows:
    """The problem's tables, as the entries look at them."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.vehicles = problem, array(problem.vehicles)
        self.jobs = array(problem.tasks)[: problem.jobs]
        self.shifts = array(problem.shifts).reshape(-1, problem.days)  # vehicle, day
        self.roads = array(problem.roads)[self.vehicles.roads]  # by vehicle


@dataclass(frozen=True)
class Rule:
    name: str
    columns: str
    scope: Literal["request", "vehicle", "job"]
    used: Callable[[Rows], Any]  # one answer, or one for each vehicle or job
    exact: bool = False  # segments and trip loads decide it, and price it in full
    sketched: bool = False  # they come near enough for a sketch
    ties_routes: bool = False  # a change to one route can change another, which must then be walked again
    shares: bool = False  # routes take turns at a vehicle or a person, so one's times can free another's
    tracked: bool = False  # the ledger must follow each job


def _mixes_loads(rows: Rows) -> bool:
    """A trip's total is the peak load only if all of it is delivered from the depot."""
    return bool(np.any(needs_depot(rows.jobs.kind)) and (rows.jobs.kind != DELIVER).any())


def _shares_a_slow_charge(rows: Rows) -> Any:
    """What one shift leaves in the battery decides how long the next one charges."""
    rates = np.minimum(rows.vehicles.charge_rate, array(rows.problem.charge_rates).min(initial=np.inf))
    return rows.vehicles.linked & (rows.vehicles.recharge_time >= 0) & (rates < np.inf)


RULES = (
    Rule(
        "one window, capacity, characteristics and the length of a shift",
        "kind place earliest latest least_work service vehicle day driver_rule partner depot bundle hopeless "
        "may_break_rules roads start end depots goods_depots near_set doorstep loading longest_loading per_metre "
        "per_day carbon_per_metre load_rank reloads round_trip unloads_after_shift team group longest "
        "idle_cost possible compromised per_driving_second most_jobs due",
        "request",
        lambda rows: True,
        exact=True,
        sketched=True,
    ),
    Rule(
        "penalties, which only a route that is walked can have",
        "late_job_penalty late_minute_penalty overtime_minute_penalty overweight_penalty excess_km_penalty excess",
        "request",
        lambda rows: True,
        exact=True,
        sketched=True,
    ),
    Rule("several windows", "first_window windows", "job", lambda rows: rows.jobs.windows > 1, sketched=True),
    Rule("release times", "ready", "job", lambda rows: rows.jobs.ready > -NEVER, sketched=True),
    Rule(
        "loading time", "load_time", "job", lambda r: needs_depot(r.jobs.kind) & (r.jobs.load_time > 0), sketched=True
    ),
    Rule(
        "jobs that share a site's fixed time",
        "site fixed",
        "job",
        lambda rows: rows.jobs.least_work < rows.jobs.fixed + rows.jobs.service,
        sketched=True,
    ),
    Rule("a least time between jobs", "", "request", lambda rows: rows.problem.minimum_between_jobs, sketched=True),
    Rule("depot goods among other work", "deliveries_first", "request", _mixes_loads, sketched=True),
    Rule(
        "depots that cannot handle a job",
        "",
        "job",
        lambda rows: needs_depot(rows.jobs.kind) & ~array(rows.problem.handles).all(axis=1),
        sketched=True,
    ),
    Rule("ReturnQuantities", "", "request", lambda rows: len(rows.problem.returns), sketched=True),
    Rule("DurationsByVehicleType", "timing", "request", lambda rows: len(rows.problem.durations), sketched=True),
    Rule("CostPerServiceHour", "per_service_second", "vehicle", lambda rows: rows.vehicles.per_service_second),
    Rule("RunOrder", "run_order depot_order", "job", lambda rows: rows.jobs.run_order > 0, sketched=True),
    Rule("FirstDrop", "first_drop", "job", lambda rows: rows.jobs.first_drop),
    Rule("rules between jobs", "first_tie ties sequence_order", "job", lambda rows: rows.jobs.ties > 0, tracked=True),
    Rule(
        "Before", "", "request", lambda r: (array(r.problem.ties).kind == BEFORE).any(), sketched=True, ties_routes=True
    ),
    Rule("depot stock", "", "request", lambda rows: rows.problem.stocked, tracked=True),
    Rule("StockSequenceRules", "", "request", lambda rows: rows.problem.sequenced),
    Rule(
        "residue",
        "stays_dirty cleans_daily",
        "vehicle",
        lambda rows: rows.vehicles.stays_dirty,
        ties_routes=True,
        tracked=True,
    ),
    Rule(
        "compartments and mixing",
        "packed first_compartment compartments goods splittable",
        "vehicle",
        lambda rows: rows.vehicles.packed,
    ),
    Rule("PreLoaded", "preloaded", "vehicle", lambda rows: rows.vehicles.preloaded, sketched=True),
    Rule("OrganizeAsLoads", "whole_loads", "vehicle", lambda rows: rows.vehicles.whole_loads, sketched=True),
    Rule("speeds by time of day", "", "vehicle", lambda rows: rows.roads.layered | ~rows.roads.steady, sketched=True),
    Rule(
        "range and charging",
        "range battery recharge_time charge_rate",
        "vehicle",
        lambda rows: np.minimum(rows.vehicles.range, rows.vehicles.battery) < UNLIMITED,
        sketched=True,
    ),
    Rule(
        "a choice of depots to end at",
        "",
        "vehicle",
        lambda rows: (rows.vehicles.end == BEST_DEPOT) & (rows.vehicles.depots != 1),
        sketched=True,
    ),
    Rule(
        "linked shifts",
        "linked earlier later longest_day",
        "vehicle",
        lambda r: r.vehicles.linked,
        sketched=True,
        shares=True,
    ),
    Rule("linked shifts that charge at a rate", "", "vehicle", _shares_a_slow_charge, sketched=True, ties_routes=True),
    Rule(
        "nights that the walk places",
        "",
        "request",
        lambda rows: rows.problem.roaming,
        sketched=True,
    ),
    Rule(
        "several days",
        "at_base ends_day_empty keeps_load",
        "request",
        lambda rows: rows.problem.days > 1,
        sketched=True,
        shares=True,
    ),
    Rule(
        "locks, and shifts that start from a state",
        "locked first_locked sealed locked_until base turns_back fixed_start first_kept_break kept_breaks kept_until "
        "rounding past source couriered",
        "vehicle",
        lambda rows: rows.shifts.locked.any(axis=1),
    ),
    Rule("soft windows", "due", "job", lambda rows: array(rows.problem.terms).soft, sketched=True),
    Rule("prices by vehicle or day", "", "request", lambda rows: rows.problem.choosy, sketched=True),
    Rule("CanSplitOverVehicles", "", "request", lambda rows: rows.problem.split, sketched=True),
    Rule("MaximumTimeOnBoard", "", "job", lambda rows: array(rows.problem.terms).longest_ride < NEVER, tracked=True),
    Rule(
        "Locking",
        "cram_limit cram_until",
        "request",
        lambda r: r.shifts.cram_limit.any(),
        sketched=True,
        ties_routes=True,
    ),
)


def unclaimed_columns(rows: Rows) -> dict[str, Any]:
    claimed = {name for rule in RULES for name in rule.columns.split()}
    tables = (rows.jobs, rows.vehicles, rows.shifts)
    return {name: table[name] for table in tables for name in table.dtype.names if name not in claimed}


class RulesInUse:
    """What the table comes to for one request."""

    def __init__(self, problem: Problem) -> None:
        rows, vehicles = Rows(problem), len(problem.vehicles)
        is_unknown = any(column.any() for column in unclaimed_columns(rows).values())
        self.plain = np.full(vehicles, not is_unknown)  # by vehicle: its routes' bounds are exact
        self.sketchable, self.sketchable_jobs = np.full(vehicles, not is_unknown), np.ones(problem.jobs, bool)
        self.ties_routes = self.shares = self.tracked = False
        for rule in RULES:
            self._apply(rule, np.asarray(rule.used(rows), bool))

    def _apply(self, rule: Rule, used: Any) -> None:
        if not used.any():
            return
        if not rule.exact:
            self.plain &= ~used if rule.scope == "vehicle" else False  # any route might get such a job
        if not rule.sketched:
            (self.sketchable_jobs if rule.scope == "job" else self.sketchable)[used] = False
        self.ties_routes |= rule.ties_routes
        self.shares |= rule.shares
        self.tracked |= rule.tracked
