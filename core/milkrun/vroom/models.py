"""A request in VROOM's format. Times are seconds, and coordinates are longitude first."""

from __future__ import annotations

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, StrictInt

from milkrun.schema.limits import MAX_AMOUNT, MAX_BREAKS, MAX_MONEY, MAX_QUANTITIES, MAX_SECONDS

Window = tuple[int, int]
Place = int | tuple[float, float]  # an index in the matrices, or else coordinates
TaskType = Literal["job", "pickup", "delivery"]


def _in_order(window: Window) -> Window:
    if window[1] < window[0]:
        raise ValueError("should not end before it starts")
    return window


Whole = Annotated[StrictInt, Field(ge=0, lt=2**64)]
_Moment = Annotated[StrictInt, Field(ge=0, lt=2**53)]
_Seconds = Annotated[StrictInt, Field(ge=0, le=MAX_SECONDS)]
_Price = Annotated[StrictInt, Field(ge=0, le=MAX_MONEY)]
_Window = Annotated[tuple[_Moment, _Moment], AfterValidator(_in_order)]
_Windows = Annotated[list[_Window], Field(min_length=1), AfterValidator(sorted)]
_Amounts = Annotated[list[Annotated[StrictInt, Field(ge=0, le=MAX_AMOUNT)]], Field(max_length=MAX_QUANTITIES)]
_LonLat = tuple[Annotated[float, Field(ge=-180, le=180)], Annotated[float, Field(ge=-90, le=90)]]
_Priority = Annotated[StrictInt, Field(ge=0, le=100)]
_Matrix = Annotated[list[Annotated[list[Whole], Field(fail_fast=True)]], Field(min_length=1, fail_fast=True)]


class Model(BaseModel):
    model_config = ConfigDict(extra="allow", defer_build=True, allow_inf_nan=False)


class Task(Model):
    """A step of a shipment, and what a job has in common with one."""

    id: Whole
    description: str | None = None
    location: _LonLat | None = None
    location_index: Whole | None = None
    setup: _Seconds = 0
    service: _Seconds = 0
    setup_per_type: dict[str, _Seconds] = {}
    service_per_type: dict[str, _Seconds] = {}
    time_windows: _Windows = []

    def times_for(self, vehicle_type: str | None) -> tuple[int, int]:
        """Its setup and its service."""
        name = vehicle_type or ""
        return self.setup_per_type.get(name, self.setup), self.service_per_type.get(name, self.service)


class Job(Task):
    amount: _Amounts = []
    delivery: _Amounts = []
    pickup: _Amounts = []
    skills: list[Whole] = []
    priority: _Priority = 0


class Shipment(Model):
    pickup: Task
    delivery: Task
    amount: _Amounts = []
    skills: list[Whole] = []
    priority: _Priority = 0


class Costs(Model):
    fixed: _Price = 0
    per_hour: _Price = 3600
    per_task_hour: _Price = 0
    per_km: _Price = 0


class Break(Model):
    id: Whole
    time_windows: _Windows = []
    service: _Seconds = 0
    description: str | None = None
    max_load: _Amounts | None = None


class Step(Model):
    type: Literal["start", "job", "pickup", "delivery", "break", "end"]
    id: Whole | None = None
    service_at: _Moment | None = None
    service_after: _Moment | None = None
    service_before: _Moment | None = None


class Vehicle(Model):
    id: Whole
    profile: str = "car"
    description: str | None = None
    start: _LonLat | None = None
    start_index: Whole | None = None
    end: _LonLat | None = None
    end_index: Whole | None = None
    capacity: _Amounts = []
    costs: Costs = Field(default_factory=Costs)
    skills: list[Whole] = []
    type: str | None = None
    time_window: _Window | None = None
    breaks: Annotated[list[Break], Field(max_length=MAX_BREAKS)] = []
    speed_factor: Annotated[float, Field(ge=0.05, le=5)] = 1.0
    max_tasks: Whole | None = None
    max_travel_time: Whole | None = None
    max_distance: Whole | None = None
    steps: list[Step] = []

    @property
    def pace(self) -> float:
        """What its travel times are multiplied by. VROOM keeps two decimals of this, not of the speed."""
        return int(100 / self.speed_factor + 0.5) / 100


class Matrices(Model):
    durations: _Matrix | None = None
    distances: _Matrix | None = None
    costs: _Matrix | None = None


class Options(Model):
    """vroom-express's names for VROOM's flags."""

    g: bool = False  # geometry
    c: bool = False  # plan mode
    t: Annotated[int, Field(ge=1)] | None = None  # threads
    x: Annotated[int, Field(ge=0, le=5)] = 5  # exploration level
    limit: Annotated[float, Field(ge=0)] | None = Field(default=None, alias="l")  # seconds


class Problem(Model):
    vehicles: Annotated[list[Vehicle], Field(min_length=1)]
    jobs: list[Job] = []
    shipments: list[Shipment] = []
    matrices: dict[str, Matrices] = {}
    matrix: _Matrix | None = None
    options: Options = Field(default_factory=Options)


def without_nulls(value: Any, depth: int = 5) -> Any:
    """Clients write null for a key that they do not use."""
    if depth and isinstance(value, dict):
        return {key: without_nulls(item, depth - 1) for key, item in value.items() if item is not None}
    if depth and isinstance(value, list) and value and isinstance(value[0], dict):
        return [without_nulls(item, depth - 1) for item in value]
    return value
