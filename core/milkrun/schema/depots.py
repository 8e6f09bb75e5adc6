"""Depots and their stock."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import BeforeValidator

from milkrun.schema.places import Site
from milkrun.schema.values import (
    Amount,
    Amounts,
    Day,
    Duration,
    Groups,
    Many,
    Money,
    Speed,
    StockAmounts,
    Text,
    Texts,
    listed,
    one_of,
)
from milkrun.schema.wire import WireModel, key

Attribute = Annotated[Literal["GoodsSupply", "GoodsReceipt"], one_of("GoodsSupply", "GoodsReceipt")]


class StockDay(WireModel):
    """A stock level or a storage capacity on one day."""

    day: Day = key(..., "The day of the plan.")
    quantity: StockAmounts = key(..., 'One amount for each quantity. "inf" is no limit.')
    type: Annotated[Literal["Absolute", "Relative"], one_of("Absolute", "Relative")] = key(
        "Absolute", "Absolute sets the amount. Relative adds to what the day before left."
    )


class StockCost(WireModel):
    """What a depot charges for one type of stock."""

    per_quantity_unit: Amounts = key(
        (), "A weight for each quantity, to count the units charged. By default the first."
    )
    supply_cost: Money = key(0.0, "The charge for each unit loaded here.")
    storage_cost: Money = key(0.0, "The charge for each unit unloaded here.")
    supply_cost_array: Many[Money] = key((), "SupplyCost for each day of the plan, in order.")
    storage_cost_array: Many[Money] = key((), "StorageCost for each day of the plan, in order.")


class Stock(WireModel):
    """One type of stock at a depot."""

    type: Text = key(..., "The stock type, as jobs name it.")
    level: Many[StockDay] = key((), "How much can be loaded, by day. Without it the depot does not supply this type.")
    capacity: Many[StockDay] = key(
        (), "How much can be unloaded, by day. Without it the depot does not take this type."
    )
    cost: StockCost | None = key(None, "The depot's charges for this type.")


class Depot(Site):
    """A place where vehicles are based, load and unload."""

    KIND = "Depot"

    id_string: Text = key(..., "The depot's id, unique among depots.")
    attributes: Annotated[Many[Attribute], BeforeValidator(listed)] = key(
        ("GoodsSupply", "GoodsReceipt"),
        "Whether it supplies deliveries and takes collections. With [] it is only a base.",
    )
    loading_time: Duration = key(0, "A fixed time for each visit that loads or unloads.")
    recharge_km_per_hour: Speed | None = key(None, "How fast it charges, where that is below the vehicle's own rate.")
    characteristics: Texts = key((), "Labels that jobs can ask for or rule out.")
    include_driver_characteristics: Groups = key((), "A driver must have every label of one of these groups.")
    exclude_driver_characteristics: Groups = key((), "A driver who has every label of one of these groups is barred.")
    include_vehicle_characteristics: Groups = key((), "A vehicle must have every label of one of these groups.")
    exclude_vehicle_characteristics: Groups = key(
        (), "A vehicle that has every label of one of these groups is barred."
    )
    stock: Many[Stock] = key((), "Limited stock and storage, by type. Without it, both are unlimited.")
    maximum_excess_percent_q1: Amount | None = key(None, "The vehicles' key of this name, for those based here.")
    late_jobs_factor: Money | None = key(None, "Replaces the request's factor for vehicles based here.")
    late_minutes_factor: Money | None = key(None, "Replaces the request's factor for vehicles based here.")
    overtime_minutes_factor: Money | None = key(None, "Replaces the request's factor for vehicles based here.")
    overweight_factor: Money | None = key(None, "Replaces the request's factor for vehicles based here.")
    range_excess_penalty_per_km: Money | None = key(None, "Replaces the request's penalty for vehicles based here.")
