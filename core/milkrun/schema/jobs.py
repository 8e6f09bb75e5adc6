"""Jobs."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from milkrun.schema.places import Site
from milkrun.schema.values import (
    Amount,
    Amounts,
    Count,
    DateTime,
    Day,
    Duration,
    Groups,
    Many,
    Maybe,
    Money,
    Ordinal,
    Text,
    Texts,
    one_of,
)
from milkrun.schema.wire import WireModel, key

TunnelCode = Annotated[Literal["A", "B", "C", "D", "E"], one_of("A", "B", "C", "D", "E")]


class TypeDurations(WireModel):
    """How long a job takes for the vehicles of one type."""

    vehicle_type: Text = key(..., "The vehicles' Type.")
    fixed_visit_duration: Duration | None = key(None, "In place of the job's own.")
    service_visit_duration: Duration | None = key(None, "In place of the job's own.")


class Job(Site):
    """A delivery, a collection or a visit."""

    KIND = "Job"
    SPELLINGS: ClassVar[Mapping[str, str]] = {"CanSplitOverCompartments": "CanSplitOverCompartment"}

    id_string: Text = key(..., "The job's id, unique among jobs.")
    service: Annotated[Literal["delivery", "collection", "visit"], one_of("delivery", "collection", "visit")] = key(
        "delivery", "A delivery comes from a depot, a collection goes to one, and a visit carries nothing."
    )
    connected: Maybe[Text] = key(None, "On a delivery: the collection whose goods it delivers, with no depot between.")
    customer_id_string: Maybe[Text] = key(None, "Jobs at one place are one site only if this is the same.")

    quantities: Amounts = key((), "Its size, in the order and units of the vehicles' capacities. By default nothing.")
    return_quantities: Amounts = key(
        (),
        "On a delivery: what is taken away at the same stop, such as empties, until the next depot visit or the end.",
    )
    type: Maybe[Text] = key(None, "Its stock type. By default the first that a depot's Stock or a vehicle names.")
    weight_kg: Amount = key(0.0, "The goods' weight, for road restrictions. Quantities is what fills a vehicle.")
    can_split_over_compartment: bool = key(False, "The goods may be spread over several compartments.")
    can_split_over_vehicles: bool = key(False, "A delivery or collection may be spread over trips and vehicles.")
    minimum_split_quantity: Annotated[Amount, Field(ge=1e-6)] = key(
        1.0, "Its parts are multiples of this much of the first quantity, but for one remainder."
    )
    adr_tunnel_restriction_code: Maybe[TunnelCode] = key(
        None, "The goods may not pass tunnels of this ADR category or a later one.", alias="ADRTunnelRestrictionCode"
    )

    fixed_visit_duration: Duration = key(60, "Time on site that jobs done together share: the longest counts, once.")
    service_visit_duration: Duration = key(300, "Time on site for this job alone.")
    durations_by_vehicle_type: Many[TypeDurations] = key((), "Those two, where they depend on the vehicle's Type.")
    load_time: Duration = key(60, "Added to the depot visit that loads or unloads it.")
    cut_off_date_time: Maybe[DateTime] = key(None, "The goods are not loaded before this.")
    maximum_time_on_board: Duration | None = key(
        None, "The longest from the end of its loading or collection to the start of its delivery or unloading."
    )

    priority: Ordinal | None = key(None, "1 is planned first. By default one below the lowest that any job gives.")
    revenue_income: Money = key(0.0, "Lost if the job is left. Within a priority, the least revenue is left.")
    unplanned_cost: Money | None = key(None, "What a subcontractor would charge. The job is left if that is cheaper.")
    late_cost_per_minute: Money | None = key(None, "Makes its windows soft, at this price. By default the request's.")
    maximum_lateness: Duration | None = key(None, "Makes its windows soft, up to this. By default the request's.")
    preferred_vehicles: Texts = key((), "The vehicles that do it without NotPreferredCost.")
    not_preferred_cost: Money = key(0.0, "Paid if a vehicle that is not in PreferredVehicles does it.")

    include_vehicle_characteristics: Groups = key((), "A vehicle must have every label of one of these groups.")
    exclude_vehicle_characteristics: Groups = key(
        (), "A vehicle that has every label of one of these groups is barred."
    )
    include_driver_characteristics: Groups = key((), "A driver must have every label of one of these groups.")
    exclude_driver_characteristics: Groups = key((), "A driver who has every label of one of these groups is barred.")
    include_depot_characteristics: Groups = key((), "A depot must have every label of one of these groups.")
    exclude_depot_characteristics: Groups = key((), "A depot that has every label of one of these groups is barred.")

    first_drop: bool = key(False, "On a delivery: it is the first delivery of its shift.")
    sequence_group_id: Maybe[Text] = key(None, "The group within which SequenceOrder counts.")
    sequence_order: Ordinal | None = key(None, "Jobs of a group go on one vehicle, lowest first. Ties go in any order.")

    vehicle: Maybe[Text] = key(None, "The only vehicle that may do it. With Day, the job is forced, at any penalty.")
    day: Day | None = key(None, "The only day on which it may be done.")
    run_order: Count | None = key(None, "A forced job's place in its shift, lowest first.")
    depot_run_order: Count | None = key(None, "The place of its depot visit, on the same scale as RunOrder.")

    @property
    def may_be_split(self) -> bool:
        """Courier pairs apart, which only the request as a whole can tell."""
        is_large = (
            self.service != "visit" and bool(self.quantities) and self.quantities[0] > self.minimum_split_quantity
        )
        return self.can_split_over_vehicles and is_large and self.run_order is None and self.depot_run_order is None

    def durations_for(self, vehicle_type: str | None) -> tuple[int, int]:
        """Its fixed time and its service time."""
        fixed, service = self.fixed_visit_duration, self.service_visit_duration
        for entry in self.durations_by_vehicle_type:
            if entry.vehicle_type == vehicle_type:
                fixed = fixed if entry.fixed_visit_duration is None else entry.fixed_visit_duration
                service = service if entry.service_visit_duration is None else entry.service_visit_duration
        return fixed, service
