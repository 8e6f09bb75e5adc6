"""The top level of a V2 request."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from functools import cached_property
from typing import Annotated, Any, Literal, cast, get_args

from pydantic import AfterValidator, BeforeValidator, Field, PrivateAttr, ValidationInfo

from milkrun.schema import limits
from milkrun.schema.constraints import MixingRules, SequenceRules, StockRules, WireJobConstraint
from milkrun.schema.depots import Depot
from milkrun.schema.drivers import Driver
from milkrun.schema.errors import shown
from milkrun.schema.jobs import Job
from milkrun.schema.matrices import DistanceMatrix
from milkrun.schema.places import Location, Point
from milkrun.schema.profiles import VehicleProfile
from milkrun.schema.seed import SolutionSet
from milkrun.schema.values import (
    Amount,
    Count,
    Date,
    DateTime,
    Duration,
    Factor,
    Many,
    Maybe,
    Money,
    Ordinal,
    Positive,
    Seed,
    Text,
    Texts,
    Weight,
    choose,
    one_of,
)
from milkrun.schema.vehicles import Vehicle, VehicleDepot, VehicleDriver
from milkrun.schema.wire import WireModel, finite, key, notes_of

Algorithm = Literal["auto", "annealing", "genetic", "hybrid"]
Objective = Literal[
    "Cost", "DistanceKm", "CarbonKg", "TotalTimeSecond", "OvertimeSecond", "ShiftsNumber", "BalanceMinutes"
]
Choice = Literal["All", "BestCost", "BestDistance", "BestBalance"]
PlanProfile = Literal["None", "Display", "Frontload", "Backload"]
PriorityMode = Literal["Strict", "Permissive", "Staged"]


def _algorithm(value: object, info: ValidationInfo) -> Algorithm:
    try:
        return cast(Algorithm, choose(value, *get_args(Algorithm)))
    except ValueError as error:
        notes_of(info).warn("algorithm", f"Algorithm is {shown(value)}, but {error}; auto is used")
        return "auto"


def _at_most(limit: int, wording: str) -> AfterValidator:
    def check(value: int) -> int:
        if value > limit:
            raise ValueError(f"should be within the limit of {wording}")
        return value

    return AfterValidator(check)


def _at_least_a_second(seconds: int) -> int:
    if seconds < 1:
        raise ValueError("should be at least a second")
    return seconds


Interval = Annotated[Duration, AfterValidator(_at_least_a_second)]
OutputChoice = Annotated[Choice, one_of(*get_args(Choice), BestMileage="BestDistance")]


class OutputWeight(WireModel):
    """One term of the sum that the chosen plan has least of."""

    objective: Annotated[Objective, one_of(*get_args(Objective))] = key(..., "The objective.")
    weight: Weight = key(..., "What it is multiplied by.")


class Request(WireModel):
    """A fleet, its jobs, and how to plan them."""

    plan_date: Date = Field(
        default_factory=lambda: date.today() + timedelta(1), description="The date of day 1. By default tomorrow."
    )
    num_days: Annotated[Positive, _at_most(limits.MAX_DAYS, f"{limits.MAX_DAYS} days")] = key(
        1, "The days from the first of the plan to the last, those without work included."
    )
    current_date_time: Maybe[DateTime] = key(None, "Nothing that is not locked starts before this.")
    done_jobs: Texts = key((), "Jobs that are finished. They are not planned, and the rules that name them are met.")

    jobs: list[Job] = key(..., "The work to plan.", min_length=1, max_length=limits.MAX_JOBS)
    vehicles: list[Vehicle] = key(..., "The fleet.", min_length=1, max_length=limits.MAX_VEHICLES)
    drivers: list[Driver] = key(
        [],
        "The drivers, or kinds of driver. Without it, each vehicle has one on the default terms.",
        min_length=1,
        max_length=limits.MAX_DRIVERS,
    )
    vehicle_profiles: list[VehicleProfile] = key(
        [],
        "An entry for each vehicle Type. Without it, each type has the defaults.",
        min_length=1,
        max_length=limits.MAX_VEHICLES,
    )
    depots: list[Depot] = key([], "The depots.", max_length=limits.MAX_DEPOTS)
    vehicle_depot_map: Many[VehicleDepot] = key((), "Which depots each vehicle may use. With no entries, all of them.")
    vehicle_driver_map: Many[VehicleDriver] = key((), "Drivers tied to vehicles. The optimiser chooses the rest.")
    job_constraints: Many[WireJobConstraint] = key(
        (), 'Lists of "SameVehicle", "DeliverTogether" or "Before", then "All" (or none) or "Some", then job ids.'
    )
    stock_mixing_rules: MixingRules = Field(
        default_factory=StockRules, description="Which stock types may be on board together. By default, all."
    )
    stock_sequence_rules: SequenceRules = Field(
        default_factory=StockRules, description="Which stock type may be loaded after which. By default, any."
    )

    locations: list[Location] = key([], "The places that DistanceMatrices indexes.", max_length=limits.MAX_LOCATIONS)
    distance_matrices: Many[DistanceMatrix] = key((), "Your own distances, used in place of any routing service.")
    routing_mode: Annotated[Literal["Strict", "Permissive"], one_of("Strict", "Permissive")] = key(
        "Strict", "Where there is no route, Strict leaves the job and Permissive estimates the journey."
    )
    location_precision_metre: Amount = key(1.0, "Places this close are one place, unless matrices are supplied.")
    adjust_speeds: Factor = key(1.0, "Multiplies every speed.")
    distance_stratified_speed_vector: Maybe[Annotated[tuple[Factor, ...], Field(min_length=56, max_length=56)]] = key(
        None, "56 factors on speed: for journeys of up to 1 km, up to 2 km and so on, and last for those over 55 km."
    )
    minimum_travel_time: Duration = key(0, "The least time that a journey between two places takes.")
    apply_minimum_travel_time_between_same_locations: bool = key(False, "It also applies between jobs at one place.")
    maximum_plannable_distance: Amount = key(1_500_000.0, "A job this many metres from every vehicle's start is left.")
    cache_matrices: bool = key(False, "Keeps the matrices for a later request that names this one.")

    breaks_mode: Annotated[Literal["Default", "Segmented"], one_of("Default", "Segmented")] = key(
        "Default", "Default has driving and work breaks. Segmented has up to two breaks at set points in the shift."
    )
    waits_count_as_breaks: bool = key(True, "A wait that is long enough serves as a break.")
    working_time_includes_breaks: bool = key(False, "Breaks are working time. They always are when Segmented.")

    priority_mode: Annotated[PriorityMode, one_of(*get_args(PriorityMode))] = key(
        "Strict",
        "Strict never trades a higher priority for lower ones. Permissive weighs each priority twice the next. "
        "Staged is Strict for the first half of the run.",
    )
    plan_profile: Annotated[PlanProfile, one_of(*get_args(PlanProfile))] = key(
        "None", "Frontload prefers early days and Backload late ones. These and Display print the jobs on each day."
    )
    activate_balance_objective: bool = key(False, "Also aims at shifts of equal length, using every driver.")
    balance_grain_time: Interval = key(900, "Differences in balance are counted in steps of this size.")
    plan_all_jobs: bool = key(False, "Plans every job that can be reached, breaking rules at a penalty if it must.")
    enable_excess_q1: bool = key(False, "A seed may overload the first quantity, by MaximumExcessPercentQ1.")
    late_cost_per_minute: Money | None = key(None, "Makes jobs' windows soft: work may start late, at this price.")
    maximum_lateness: Duration | None = key(None, "Makes jobs' windows soft: work may start up to this late.")
    late_jobs_factor: Money = key(100.0, "The penalty for each late job.")
    late_minutes_factor: Money = key(10.0, "The penalty for each minute late.")
    overtime_minutes_factor: Money = key(10.0, "The penalty for each minute past the allowed overtime.")
    overweight_factor: Money = key(1.0, "The penalty for each unit of excess load.")
    range_excess_penalty_per_km: Money = key(50.0, "The penalty for each kilometre past a vehicle's range.")

    solution_set: SolutionSet = key([], "The SolutionSet of an earlier result, to start from.", repr=False)
    prior_request_id: Maybe[Text] = key(
        None, "An earlier run of the service, whose plan and cached matrices to start from.", alias="PriorRequestID"
    )
    change_cost: Money = key(0.0, "Paid for each job of the seed's first plan that goes to another vehicle or day.")
    default_km_per_job_cram_limit: Amount = key(1.05, "How many times its kilometres a job a Locking shift may reach.")

    total_run_time: Annotated[Duration, _at_most(limits.MAX_RUN_TIME, "24 h")] = key(
        3600, "The longest that the search runs, from when the matrices are ready."
    )
    continue_without_improvement_time: Duration = key(300, "The search ends after this long with no better plan.")
    maximum_iterations: Ordinal | None = key(
        None, "Paces the search by this many iterations, over all its threads, so that a run can be repeated."
    )
    algorithm: Annotated[Algorithm, BeforeValidator(_algorithm)] = key("auto", "The search strategy.")
    random_seed: Seed | None = key(None, "Seeds the search.")
    workers: Ordinal | None = key(None, "How many machines the service runs it on. By default chosen from its size.")
    fssm_tour: Count = key(1, "Accepted, and has no effect.", alias="FSSMTour")
    boost_close_jobs: bool = key(False, "Accepted, and has no effect.")
    close_jobs_seconds_threshold: Duration = key(300, "Accepted, and has no effect.")
    use_suitability: bool = key(False, "Accepted, and has no effect.")
    auto_restart_evaluations: bool = key(True, "Accepted, and has no effect.")

    final_output_choice: OutputChoice = key("All", "Keeps only the plan that is best in one objective, and aims at it.")
    final_output_weights: Many[OutputWeight] = key(
        (), "Keeps only the plan with the least weighted sum, and aims at it."
    )
    interim_output_choice: OutputChoice = key("All", "The same as FinalOutputChoice, for plans sent during the run.")
    interim_output_weights: Many[OutputWeight] = key(
        (), "The same as FinalOutputWeights, for plans sent during the run."
    )
    output_interval: Interval = key(60, "The time between plans sent during the run.")
    early_output_time: Duration | None = key(None, "When to send the first plan. By default, as soon as it exists.")
    statistics_interval: Interval = key(5, "The time between STATS messages.")

    output_seconds: bool = key(False, "Prints times to the second, not cut down to the minute.")
    output_end_day: bool = key(False, "Prints EndDay on any action that crosses midnight.")
    output_onboard: bool = key(True, "Prints OnBoard: what each compartment holds after an action.")
    output_payload_quantities: bool = key(False, "Prints Payload, Quantities and the vehicle's Capacities.")
    output_multiple_service_details: bool = key(False, "Prints each job's own times where several share a site.")
    output_empty_shifts: bool = key(False, "Prints the shifts that have a driver and no jobs.")
    output_total_time_minute: bool = key(False, "Adds TotalTimeMinute to the objectives.")
    output_geometry: bool = key(False, "Adds each journey's line along the roads, where a routing service is set.")
    show_balance: bool = key(False, "Adds BalanceMinutes to the objectives.")
    reformat_broken_travel: bool = key(False, "Prints a journey with breaks as TRAVEL_PART actions, in time order.")
    quantity_names: Texts = key((), "What each of the Quantities measures, for the run sheets.")
    additional_service_action_output: Texts = key((), "Keys of the job, known or not, to copy into its action.")
    additional_vehicle_output: Texts = key((), "Keys of the vehicle, known or not, to copy into its shifts.")
    additional_driver_output: Texts = key((), "Keys of the driver, known or not, to copy into their shifts.")

    _warnings: list[str] = PrivateAttr(default_factory=list)

    @property
    def warnings(self) -> list[str]:
        """What was read doubtfully or has no effect."""
        return self._warnings

    @property
    def quantity_count(self) -> int:
        """The length of every job's Quantities and of every capacity: at least 1."""
        return len(self.jobs[0].quantities)

    def document(self) -> dict[str, Any]:
        """The request as V2 JSON, with every key as it was sent."""
        return {
            name: value if self.wire_key(name) == "DistanceMatrices" else finite(value)
            for name, value in self.raw.items()
        }

    def seconds_at(self, moment: datetime) -> int:
        """The seconds from the midnight that starts day 1, held within the limit on times."""
        seconds = int((moment - datetime.combine(self.plan_date, time())).total_seconds())
        return max(-limits.MAX_SECONDS, min(seconds, limits.MAX_SECONDS))

    @property
    def now(self) -> int | None:
        """CurrentDateTime, as `seconds_at` gives it."""
        return self.seconds_at(self.current_date_time) if self.current_date_time else None

    def soft_terms(self, job: Job) -> tuple[float, int | None] | None:
        """The job's price for a minute late, and the most that it may be late. None if its windows are hard."""
        price = self.late_cost_per_minute if job.late_cost_per_minute is None else job.late_cost_per_minute
        most = self.maximum_lateness if job.maximum_lateness is None else job.maximum_lateness
        return (price or 0.0, most) if job.time_windows and most != 0 and (price, most) != (None, None) else None

    def split_jobs(self) -> list[Job]:
        """Those that may be spread over trips and vehicles."""
        pickups = {job.connected for job in self.jobs}
        return [job for job in self.jobs if job.may_be_split and not job.connected and job.id_string not in pickups]

    def depots_of(self, vehicle: Vehicle) -> list[Depot]:
        """The depots that a vehicle may use, in the order of the map."""
        return self._mapped_depots.get(vehicle.id_string, []) if self.vehicle_depot_map else self.depots

    def named_objects(self) -> list[Depot | Driver | Vehicle | Job]:
        return [*self.depots, *self.drivers, *self.vehicles, *self.jobs]

    def points(self) -> Iterator[tuple[Depot | Vehicle | Job, Point]]:
        """Every place that the request names, with its owner."""
        yield from ((depot, depot.point) for depot in self.depots)
        for vehicle in self.vehicles:
            yield from ((vehicle, point) for point in (vehicle.start_point, vehicle.end_point) if point)
            if vehicle.state:
                yield vehicle, vehicle.state.point
        yield from ((job, job.point) for job in self.jobs)

    def location_index(self, point: Point) -> int | None:
        """A place's position in Locations, matched by geohash or by coordinates to 7 decimals."""
        index = self._location_indexes.get(point.geohash or "")
        return self._location_indexes.get(_rounded(point.lat, point.lon)) if index is None else index

    @cached_property
    def _mapped_depots(self) -> dict[str, list[Depot]]:
        by_id = {depot.id_string: depot for depot in self.depots}
        mapped: dict[str, list[Depot]] = {}
        for vehicle, depot in dict.fromkeys((pair.vehicle_id, pair.depot_id) for pair in self.vehicle_depot_map):
            if depot in by_id:
                mapped.setdefault(vehicle, []).append(by_id[depot])
        return mapped

    @cached_property
    def _location_indexes(self) -> dict[str | tuple[int, int], int]:
        indexes: dict[str | tuple[int, int], int] = {}
        for index, location in enumerate(self.locations):
            if location.location_geohash:
                indexes.setdefault(location.location_geohash, index)
            if location.coordinates:
                indexes.setdefault(_rounded(*location.coordinates), index)
        for index, location in enumerate(self.locations):
            indexes.setdefault(_rounded(location.point.lat, location.point.lon), index)
        return indexes


def _rounded(lat: float, lon: float) -> tuple[int, int]:
    return round(lat * 1e7), round(lon * 1e7)
