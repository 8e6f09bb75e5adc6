"""Which roads a vehicle may use, and the warnings for a source that cannot tell."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from milkrun.schema import Job, Request, Vehicle, VehicleProfile

_TUNNEL_CODES = ("B", "C", "D", "E")  # strictest first; A restricts nothing
_VAN_LIMIT_KG = 3_500
_HEAVIEST_LORRY_KG = 44_000
_LORRY_KPH = 90.0  # what the speed limiter that European law requires is set to


@dataclass(frozen=True)
class Restrictions:
    """Vehicles with equal restrictions route alike. Zero or empty means no restriction."""

    truck: bool = True
    height_metre: float = 0
    width_metre: float = 0
    length_metre: float = 0
    weight_kg: int = 0  # laden
    axle_kg: int = 0
    avoid: frozenset[str] = frozenset()  # AvoidRoad values
    tunnel_code: str = ""
    top_speed_kph: float = 0

    def features(self) -> set[str]:
        return {name for name, value in vars(self).items() if value and name != "avoid"} | self.avoid


def vehicle_profiles(request: Request) -> list[VehicleProfile]:
    """One for each vehicle."""
    of_type = {profile.type: profile for profile in request.vehicle_profiles}
    return [of_type[vehicle.type] for vehicle in request.vehicles]


def vehicle_restrictions(request: Request) -> dict[str, Restrictions]:
    """By vehicle id. Each is for the worst that the vehicle may carry, as the matrix comes before the plan."""
    cargoes = _cargoes(request.jobs)
    found = {}
    for vehicle, profile in zip(request.vehicles, vehicle_profiles(request), strict=True):
        possible = [cargo for cargo in cargoes if _may_carry(vehicle, cargo.example)]
        laden_kg = _laden_kg(vehicle, profile, possible)
        found[vehicle.id_string] = Restrictions(
            truck=profile.transport_mode == "truck",
            height_metre=profile.height_metre,
            width_metre=profile.width_metre,
            length_metre=profile.length_metre,
            weight_kg=laden_kg,
            axle_kg=math.ceil(profile.weight_per_axle_kg),
            avoid=frozenset(profile.avoid_road),
            tunnel_code=min((cargo.tunnel_code for cargo in possible if cargo.tunnel_code), default=""),
            top_speed_kph=_top_speed(profile, laden_kg),
        )
    return found


def _top_speed(profile: VehicleProfile, laden_kg: int) -> float:
    if profile.given("maximum_speed_kph"):
        return profile.maximum_speed_kph
    return _LORRY_KPH if profile.transport_mode == "truck" and laden_kg > _VAN_LIMIT_KG else 0


@dataclass
class _Cargo:
    """The jobs that the same vehicles may carry, taken together."""

    example: Job
    kg: float
    all_weighed: bool
    tunnel_code: str


def _cargoes(jobs: Sequence[Job]) -> list[_Cargo]:
    groups: dict[str, list[Job]] = defaultdict(list)
    for job in jobs:
        groups[repr((job.vehicle, job.include_vehicle_characteristics, job.exclude_vehicle_characteristics))].append(
            job
        )
    return [
        _Cargo(
            example=group[0],
            kg=sum(job.weight_kg for job in group),
            all_weighed=all(job.weight_kg or job.service == "visit" or job.connected for job in group),
            tunnel_code=min({job.adr_tunnel_restriction_code or "" for job in group} & {*_TUNNEL_CODES}, default=""),
        )
        for group in groups.values()
    ]


def _may_carry(vehicle: Vehicle, job: Job) -> bool:
    if job.vehicle is not None:
        return job.vehicle == vehicle.id_string
    has = set(vehicle.characteristics)
    wanted, banned = job.include_vehicle_characteristics, job.exclude_vehicle_characteristics
    return (not wanted or any(map(has.issuperset, wanted))) and not any(map(has.issuperset, filter(None, banned)))


def _laden_kg(vehicle: Vehicle, profile: VehicleProfile, cargoes: Sequence[_Cargo]) -> int:
    empty = vehicle.carrying_weight_kg or profile.weight_kg
    goods = sum(cargo.kg for cargo in cargoes)
    if not vehicle.max_load_weight_kg:
        load = min(goods, max(0, _HEAVIEST_LORRY_KG - empty))
    elif all(cargo.all_weighed for cargo in cargoes):
        load = min(goods, vehicle.max_load_weight_kg)
    else:
        load = vehicle.max_load_weight_kg
    laden = max(profile.weight_kg, empty + load)
    # Rounded up to the steps that road signs use, so that nearly equal vehicles share a matrix.
    step = 100 if laden <= _VAN_LIMIT_KG else 500
    return math.ceil(round(laden / step, 6)) * step


def unbounded_loads(request: Request, vehicles: Iterable[Vehicle]) -> list[str]:
    names = [f"Vehicle: {vehicle.id_string}" for vehicle in vehicles if not vehicle.max_load_weight_kg]
    if not names or not any(job.weight_kg for job in request.jobs):
        return []
    return [
        f"{some(names)} with no MaxLoadWeightKg: routed as if carrying the WeightKg of every possible job at once, "
        f"up to {_HEAVIEST_LORRY_KG} kg in all"
    ]


def ignored_restrictions(request: Request, reason: str, lost: dict[str, set[str]] | None = None) -> list[str]:
    """A warning for each key that has no effect. `lost` has the ignored features by vehicle id; None is all of them."""
    owners: dict[str, dict[str, None]] = defaultdict(dict)

    def add(topic: str, owner: str, key: str, value: object) -> None:
        owners[topic][f"{owner} with {key} {f'{value:g}' if isinstance(value, float) else value}"] = None

    for vehicle, profile in zip(request.vehicles, vehicle_profiles(request), strict=True):
        for feature, owner, key, value in _settings(vehicle, profile, implied_mode=lost is not None):
            if value and (lost is None or feature in lost[vehicle.id_string]):
                add(feature + key, owner, key, value)
    lost_by_any = {"weight_kg", "tunnel_code"} if lost is None else set().union(*lost.values())
    for job in request.jobs:
        if job.weight_kg and "weight_kg" in lost_by_any:
            add("job weight", f"Job: {job.id_string}", "WeightKg", job.weight_kg)
        if job.adr_tunnel_restriction_code in _TUNNEL_CODES and "tunnel_code" in lost_by_any:
            add("tunnel", f"Job: {job.id_string}", "ADRTunnelRestrictionCode", job.adr_tunnel_restriction_code)
    return [f"{some(list(named))}: this has no effect on routes, because {reason}" for named in owners.values()]


def _settings(vehicle: Vehicle, profile: VehicleProfile, implied_mode: bool) -> Iterator[tuple[str, str, str, object]]:
    """Feature, owner, key and value."""
    kind, this = f"VehicleProfile: {profile.type}", f"Vehicle: {vehicle.id_string}"
    if implied_mode or profile.given("transport_mode"):
        yield "truck", kind, "TransportMode", profile.transport_mode
    yield "height_metre", kind, "HeightMetre", profile.height_metre
    yield "width_metre", kind, "WidthMetre", profile.width_metre
    yield "length_metre", kind, "LengthMetre", profile.length_metre
    yield "weight_kg", kind, "WeightKg", profile.weight_kg
    yield "axle_kg", kind, "WeightPerAxleKg", profile.weight_per_axle_kg
    yield "weight_kg", this, "CarryingWeightKg", vehicle.carrying_weight_kg
    yield "weight_kg", this, "MaxLoadWeightKg", vehicle.max_load_weight_kg
    for road in profile.avoid_road:
        yield road, kind, "AvoidRoad", road


def some(names: Sequence[str], shown: int = 1) -> str:
    return "; ".join(names[:shown]) + (f" (and {len(names) - shown} more)" if len(names) > shown else "")
