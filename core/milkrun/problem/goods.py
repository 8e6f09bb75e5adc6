"""Stock types, what may mix with or follow what, and what each depot holds."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from milkrun.problem.suitability import numbered, of_depots
from milkrun.problem.tables import (
    COLLECT,
    COMPARTMENT_LEVEL,
    DELIVER,
    NONE,
    QUANTITY_UNIT,
    SOLE_COMPARTMENT_LEVEL,
    UNLIMITED,
    VEHICLE_LEVEL,
    Store,
)
from milkrun.schema import Depot, InvalidRequest, Job, Request
from milkrun.schema.constraints import StockRules
from milkrun.schema.depots import Stock, StockCost

MOST_TYPES = 1000
MOST_SEQUENCED_TYPES = 62
LEVELS = (VEHICLE_LEVEL, COMPARTMENT_LEVEL, SOLE_COMPARTMENT_LEVEL)


def fixed_point(amounts: Any) -> Any:
    return np.rint(np.minimum(np.asarray(amounts, float) * QUANTITY_UNIT, UNLIMITED)).astype(np.int64)


def has_rules(rules: StockRules) -> bool:
    return bool(rules.groups) or not rules.allowed_by_default


@dataclass
class Types:
    """The stock types that some rule or capacity tells apart. Type 0 stands for all the others."""

    names: list[str | None]

    def __post_init__(self) -> None:
        self._numbers = {name: number for number, name in enumerate(self.names) if number}

    def number(self, name: str | None) -> int:
        return self._numbers.get(name, 0)


def stock_types(request: Request) -> Types:
    every_rule = (request.stock_mixing_rules, request.stock_sequence_rules)
    holds = [hold for vehicle in request.vehicles for hold in vehicle.holds]
    names: list[str | None] = [name for rules in every_rule for group in rules.groups for name in group.types]
    names += [name for hold in holds for name in (*hold.capacities, hold.prior_job_type)]
    if not all(rules.allowed_by_default for rules in every_rule):
        names += [job.type for job in request.jobs]
    types = Types(list(dict.fromkeys([None, *names])))
    limit = MOST_SEQUENCED_TYPES if has_rules(request.stock_sequence_rules) else MOST_TYPES
    if len(types.names) > limit:
        key = "StockSequenceRules" if limit == MOST_SEQUENCED_TYPES else "StockMixingRules and capacities"
        raise InvalidRequest(f"{key} can tell apart at most {limit - 1} stock types, not {len(types.names) - 1}")
    return types


def _permitted(rules: StockRules, types: Types, level: int, ordered: bool) -> Any:
    """[first, second]. A ban on the vehicle holds in its compartments, and leave for a compartment on the vehicle."""
    count = len(types.names)
    permitted = np.ones((count, count), bool) if rules.allowed_by_default else np.eye(count, dtype=bool)
    for group in sorted(rules.groups, key=lambda group: not group.allowed):
        ignored_at = COMPARTMENT_LEVEL if group.allowed else VEHICLE_LEVEL
        if level == ignored_at and (group.level == "VehicleLevel") == group.allowed:
            continue
        numbers = [types.number(name) for name in group.types]
        named = Counter(numbers)
        pairs = [(a, b) for a in named for b in named if a != b or named[a] > 1]
        for pair in [(numbers[0], numbers[1])] if ordered else pairs:
            permitted[pair] = group.allowed
    return permitted


def rule_tables(request: Request, types: Types) -> dict[str, Any]:
    sequenced = has_rules(request.stock_sequence_rules)
    bits = 1 << np.arange(len(types.names), dtype=np.int64) if sequenced else np.zeros(len(types.names), np.int64)
    return {
        "sequenced": sequenced,
        "goods_bit": bits,
        "may_mix": [_permitted(request.stock_mixing_rules, types, level, False) for level in LEVELS],
        "banned_after": [bits @ ~_permitted(request.stock_sequence_rules, types, level, True) for level in LEVELS],
    }


class _Stores:
    def __init__(self, request: Request) -> None:
        self.days, self.quantities = request.num_days, request.quantity_count
        self.numbers: dict[tuple[int, int], int] = {}
        self.rows: list[dict[str, Any]] = []
        self.amounts: list[Any] = []
        self.shares: list[Sequence[float]] = []

    def number(self, stock: Stock, kind: int) -> int:
        if (id(stock), kind) not in self.numbers:
            self.numbers[id(stock), kind] = len(self.numbers)
            self._add(stock, kind == DELIVER)
        return self.numbers[id(stock), kind]

    def _add(self, stock: Stock, supplies: bool) -> None:
        cost = stock.cost or StockCost.model_validate({})
        prices = cost.supply_cost_array if supplies else cost.storage_cost_array
        entries = {entry.day - 1: entry for entry in (stock.level if supplies else stock.capacity)}
        for day in range(self.days):
            entry = entries.get(day)
            price = prices[day] if day < len(prices) else cost.supply_cost if supplies else cost.storage_cost
            self.rows.append({"resets": entry is not None and entry.type == "Absolute", "price": price})
            self.amounts.append(fixed_point(entry.quantity if entry else [0] * self.quantities))
        units = [*(cost.per_quantity_unit or [1]), *[0] * self.quantities][: self.quantities]
        self.shares.append([unit / QUANTITY_UNIT for unit in units])

    def serve(self, depot: Depot, kind: int, goods: str | None) -> tuple[bool, int]:
        if not depot.stock:
            return ("GoodsSupply" if kind == DELIVER else "GoodsReceipt") in depot.attributes, NONE
        for stock in depot.stock:
            if stock.type == goods and (stock.level if kind == DELIVER else stock.capacity):
                return True, self.number(stock, kind)
        return False, NONE


def depot_tables(
    request: Request, jobs: list[Job], kinds: list[int], moved: Sequence[tuple[Job, str | None, int]]
) -> dict[str, Any]:
    """`moved` has the depot and the day of each load and unload that has happened already."""
    stores, stocked = _Stores(request), any(depot.stock for depot in request.depots)
    numbers, needs = numbered(
        (kind, job.type if stocked else None, of_depots(job)) for job, kind in zip(jobs, kinds, strict=True)
    )
    handles = np.zeros((len(needs), len(request.depots)), bool)
    store_of = np.full(handles.shape, NONE, np.int32)
    for row, (kind, goods, demand) in enumerate(needs):
        for column, depot in enumerate(request.depots if kind in (DELIVER, COLLECT) else []):
            serves, store_of[row, column] = stores.serve(depot, kind, goods)
            handles[row, column] = serves and demand.met_by(depot.characteristics)
    depots = {depot.id_string: depot for depot in request.depots}
    for job, name, day in moved:
        kind = DELIVER if job.service == "delivery" else COLLECT
        if name in depots and (store := stores.serve(depots[name], kind, job.type)[1]) != NONE:
            stores.amounts[store * request.num_days + day] -= fixed_point(job.quantities)
    shape = len(stores.numbers), request.num_days
    return {
        "stocked": bool(stores.numbers),
        "handles": handles[numbers],
        "store_of": store_of[numbers],
        "stores": Store.rows(stores.rows).reshape(shape),
        "store_amounts": np.array(stores.amounts, np.int64).reshape(*shape, request.quantity_count),
        "priced_share": np.array(stores.shares, float).reshape(shape[0], request.quantity_count),
    }
