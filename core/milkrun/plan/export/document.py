"""Checks that a document is a plan, as far as the report and the exports read it."""

from collections.abc import Mapping
from typing import Annotated, Any, NotRequired

from pydantic import ConfigDict, Field, TypeAdapter, ValidationError, with_config
from typing_extensions import TypedDict

from milkrun.schema import InvalidRequest

Json = Mapping[str, Any]

DAY = 86_400

# The keys that Milkrun itself writes. Any other was echoed from the request.
ACTION_KEYS = frozenset({
    "ActionType", "Day", "EndDay", "StartTime", "EndTime", "Drivers", "IdString", "JobId", "CustomerIdString", "Depot",
    "Load", "Unload", "OnBoard", "Payload", "Quantities", "DistanceKm", "Geometry",
    "LateSecond", "ChargedKm", "Resumed", "EnRoute", "InCompartments",
    "IncludesAdditionalDriverTime", "IncludesAdditionalVehicleTime",
    "StartLatLon", "EndLatLon", "OriginLatLon", "DestinationLatLon",
    "StartLocationGeohash", "EndLocationGeohash", "OriginGeohash", "DestinationGeohash",
})  # fmt: skip

_STRICT = ConfigDict(strict=True, allow_inf_nan=False)
_Clock = Annotated[str, Field(pattern=r"^[0-9]{1,3}:[0-9]{2}:[0-9]{2}$")]
_Day = Annotated[int, Field(ge=-366, le=366)]
_Position = Annotated[list[float], Field(min_length=2, max_length=2)]


@with_config(_STRICT)
class _Action(TypedDict):
    ActionType: str
    Day: _Day
    StartTime: _Clock
    EndDay: NotRequired[_Day]
    EndTime: NotRequired[_Clock]
    StartLatLon: NotRequired[_Position]
    EndLatLon: NotRequired[_Position]
    DistanceKm: NotRequired[float]
    ChargedKm: NotRequired[float]
    LateSecond: NotRequired[float]
    Geometry: NotRequired[list[_Position]]
    Drivers: NotRequired[list[str]]
    Load: NotRequired[list[str]]
    Unload: NotRequired[list[str]]


@with_config(_STRICT)
class _Shift(TypedDict):
    VehicleId: str
    Actions: list[_Action]


@with_config(_STRICT)
class _Solution(TypedDict):
    Objectives: dict[str, float | list[float]]
    CostBreakdown: NotRequired[dict[str, float]]
    Schedule: list[_Shift]
    UnplannedJobs: NotRequired[list[str]]
    UnplannedReasons: NotRequired[dict[str, dict[str, Any]]]
    Violations: NotRequired[list[dict[str, Any]]]


@with_config(_STRICT)
class _Data(TypedDict):
    SolutionSet: Annotated[list[_Solution], Field(min_length=1)]
    Warnings: NotRequired[list[str]]


_DATA = TypeAdapter(_Data)


def solutions_of(plan: Any) -> list[Json]:
    """The plans in a SCHEDULES document. Raises InvalidRequest for anything else."""
    data = plan.get("Data") if isinstance(plan, Mapping) else None
    if not isinstance(data, Mapping) or "SolutionSet" not in data:
        if isinstance(data, Mapping) and plan.get("Result") == "ERROR":
            raise InvalidRequest(f"This is an error, not a plan: {data.get('Message')}")
        raise InvalidRequest("This is not a plan: it has no Data.SolutionSet. `milkrun solve` makes one from a request")
    try:
        _DATA.validate_python(dict(data))
    except ValidationError as error:
        if "Url" in data:
            raise InvalidRequest("This is only a plan's summary. The whole plan is at its Data.Url") from None
        fault = error.errors()[0]
        path = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in fault["loc"])
        raise InvalidRequest(f"This plan cannot be read: Data{path}: {fault['msg']}") from None
    return list(data["SolutionSet"])
