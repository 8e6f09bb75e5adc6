"""Warns of keys that are valid, but that do nothing here or not what they seem to."""

from __future__ import annotations

from milkrun.schema.defaults import has_unlimited_room, stock_types
from milkrun.schema.errors import shown
from milkrun.schema.jobs import Job
from milkrun.schema.notes import Notes
from milkrun.schema.places import CONTACT_KEYS
from milkrun.schema.request import Request
from milkrun.schema.wire import WireModel, about, lookup, unknown_topic

SEARCH_HINTS = (
    "fssm_tour",
    "boost_close_jobs",
    "close_jobs_seconds_threshold",
    "use_suitability",
    "auto_restart_evaluations",
)


def warn_of_idle_keys(request: Request, notes: Notes) -> None:
    for kind, names in (
        ("Job", (*request.additional_service_action_output, *CONTACT_KEYS)),
        ("Depot", CONTACT_KEYS),
        ("Vehicle", request.additional_vehicle_output),
        ("Driver", request.additional_driver_output),
    ):
        for name in names:
            notes.withdraw(kind, unknown_topic(name))
    for owner in request.named_objects():
        if not owner.possible_days and owner.given("possible_days"):
            about(notes, owner).warn("no days", "PossibleDays is [], which is read as every day")
    _top_level(request, notes)
    _fleet(request, notes)
    _jobs(request, notes)
    _prices_and_limits(request, notes)


def _idle(notes: Notes, owner: WireModel, attribute: str, why: str) -> None:
    """Warns if the key is set off its default."""
    if owner.given(attribute):
        field = type(owner).model_fields[attribute]
        if getattr(owner, attribute) != field.default:
            value = shown(lookup(owner.raw, str(field.alias)))
            about(notes, owner).warn(f"idle {attribute} {why}", f"{field.alias} is {value}, but has no effect {why}")


def _top_level(request: Request, notes: Notes) -> None:
    for hint in SEARCH_HINTS:
        _idle(notes, request, hint, "on this optimiser")
    if not request.activate_balance_objective:
        _idle(notes, request, "balance_grain_time", "without ActivateBalanceObjective")
    if request.final_output_weights:
        _idle(notes, request, "final_output_choice", "beside FinalOutputWeights")
    if request.interim_output_weights:
        _idle(notes, request, "interim_output_choice", "beside InterimOutputWeights")
    if request.distance_matrices:
        _idle(notes, request, "location_precision_metre", "with DistanceMatrices")


def _fleet(request: Request, notes: Notes) -> None:
    for owner in request.depots + request.vehicles:
        if owner.maximum_excess_percent_q1 and not (request.enable_excess_q1 or request.plan_all_jobs):
            _idle(notes, owner, "maximum_excess_percent_q1", "without EnableExcessQ1 or PlanAllJobs")
    for vehicle in request.vehicles if request.vehicle_profiles else ():
        if not vehicle.given("type") and all(profile.type != vehicle.type for profile in request.vehicle_profiles):
            about(notes, vehicle).warn("no type", "it has no Type, so none of VehicleProfiles applies to it")
    for profile in request.vehicle_profiles:
        battery = profile.charging_parameters
        for name, value in (
            ("RechargeTime", battery.recharge_time),
            ("RechargeKmPerHour", battery.recharge_km_per_hour),
        ):
            if value is not None and battery.recharge_range_km is None:
                about(notes, profile).warn(f"no range {name}", f"{name} has no effect without RechargeRangeKm")
    if not any(profile.charging_parameters.can_charge for profile in request.vehicle_profiles):
        for depot in request.depots:
            _idle(notes, depot, "recharge_km_per_hour", "as no vehicle's ChargingParameters let it charge")
    for driver in request.drivers:
        if request.num_days == 1 or not driver.maximum_overnights_number:
            _idle(notes, driver, "overnight_en_route", "unless NumDays is over 1 and MaximumOvernightsNumber over 0")
        if request.breaks_mode == "Segmented":
            for attribute in ("threshold", "duration", "part_one", "part_two"):
                _idle(notes, driver, f"driving_break_{attribute}", "when BreaksMode is Segmented")
            for attribute in ("continuous_work_limit", "work_qualifying_break_duration"):
                _idle(notes, driver, attribute, "when BreaksMode is Segmented")
        else:
            for attribute in ("early_work_break_threshold1", "early_work_break_threshold2"):
                _idle(notes, driver, attribute, "unless BreaksMode is Segmented")
        if driver.work_break_threshold2 < driver.work_break_threshold1:
            text = "WorkBreakThreshold2 comes before WorkBreakThreshold1, as one of them is left at its default"
            about(notes, driver).warn("thresholds", text)
    stays_out = request.num_days > 1 and any(driver.maximum_overnights_number for driver in request.drivers)
    has_goods = any(any(job.quantities) for job in request.jobs if job.service != "visit")
    is_unlimited = has_unlimited_room(request)
    if has_goods and is_unlimited:
        about(notes, request).warn("no room", "no vehicle has Capacities, so the jobs' Quantities limit nothing")
    for vehicle in request.vehicles:
        if has_goods and not is_unlimited and not (vehicle.capacities or vehicle.compartments):
            about(notes, vehicle).warn("no room", "it has no Capacities, so it can carry no job that has Quantities")
        if vehicle.sequence_group_id is None:
            _idle(notes, vehicle, "sequence_group_order", "without SequenceGroupId")
        elif stays_out:
            about(notes, vehicle).warn(
                "linked", "it has a SequenceGroupId, so MaximumOvernightsNumber has no effect on it"
            )
        locked = any(lock.status == "Locked" for lock in vehicle.lock_status)
        if locked and not (request.solution_set or request.prior_request_id):
            about(notes, vehicle).warn("no seed", "LockStatus has no plan to keep without a SolutionSet")


def _jobs(request: Request, notes: Notes) -> None:
    jobs = {job.id_string: job for job in request.jobs}
    pickups = {job.connected for job in request.jobs}
    types = stock_types(request)
    for job in request.jobs:
        if job.service != "delivery":
            _idle(notes, job, "first_drop", "except on a delivery")
        if job.service == "visit" and any(job.quantities):
            _idle(notes, job, "quantities", "on a visit")
        if job.sequence_order is None:
            _idle(notes, job, "sequence_group_id", "without SequenceOrder")
        if job.connected:
            _courier(job, jobs[job.connected], notes)
        elif job.service != "visit":
            if not request.depots and job.id_string not in pickups:
                about(notes, job).warn("no depot", f"a {job.service} needs a depot, and Depots is empty")
            if job.type is None and len(types) > 1:
                about(notes, job).warn("no type", f"it has no Type, so it is taken to be {shown(types[0])}")


def _prices_and_limits(request: Request, notes: Notes) -> None:
    if not any(job.time_windows for job in request.jobs):
        for attribute in ("late_cost_per_minute", "maximum_lateness"):
            _idle(notes, request, attribute, "as no job has TimeWindows")
    if not (request.solution_set or request.prior_request_id):
        _idle(notes, request, "change_cost", "without an earlier plan to change")
    pickups = {job.connected for job in request.jobs}
    for job in request.jobs:
        idle = {
            "without TimeWindows": not job.time_windows and ("late_cost_per_minute", "maximum_lateness"),
            "without PreferredVehicles": not job.preferred_vehicles and ("not_preferred_cost",),
            "without NotPreferredCost": not job.not_preferred_cost and ("preferred_vehicles",),
            "without CanSplitOverVehicles": not job.can_split_over_vehicles and ("minimum_split_quantity",),
            "on a visit": job.service == "visit" and ("maximum_time_on_board", "can_split_over_vehicles"),
            "on a courier pair": (job.connected or job.id_string in pickups) and ("can_split_over_vehicles",),
            "beside RunOrder": (job.run_order, job.depot_run_order) != (None, None) and ("can_split_over_vehicles",),
            "on a job that is forced": job.vehicle and job.day and ("unplanned_cost",),
            "beside UnplannedCost": job.unplanned_cost is not None and ("priority",),
        }
        for why, attributes in idle.items():
            for attribute in attributes or ():
                _idle(notes, job, attribute, why)


def _courier(drop: Job, pickup: Job, notes: Notes) -> None:
    if any(drop.quantities) and drop.quantities != pickup.quantities:
        _idle(notes, drop, "quantities", "because the load is that of its Connected collection")
