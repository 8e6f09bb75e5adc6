"""The bodies of the planner's calls: reading a spreadsheet, and adjusting a finished plan."""

from __future__ import annotations

from datetime import datetime
from typing import Annotated, Any, Literal, Self

from pydantic import Base64Bytes, BaseModel, ConfigDict, Field, NaiveDatetime, ValidationError
from pydantic.alias_generators import to_pascal

from milkrun.schema.errors import Fault, InvalidRequest, shown
from milkrun.schema.limits import MAX_DAYS, MAX_JOBS, MAX_RUN_TIME, MAX_TEXT
from milkrun.schema.wire import key

LONGEST_LINK_HOURS = 7 * 24

Id = Annotated[str, Field(min_length=1, max_length=MAX_TEXT)]
EditName = Literal[
    "Move", "TakeOff", "Pin", "Unpin", "Done", "NotDone", "Cancel", "Lock", "Unlock", "OffRoad", "OnRoad", "Add",
    "Choose", "Undo", "Redo",
]  # fmt: skip


class Body(BaseModel):
    """Unlike a request's, its keys are exact, and an unknown one is an error."""

    model_config = ConfigDict(alias_generator=to_pascal, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def read(cls, document: Any) -> Self:
        try:
            return cls.model_validate(document)
        except ValidationError as error:
            faults = []
            for fault in error.errors():
                path = ".".join(map(str, fault["loc"]))
                value = "missing" if fault["type"] == "missing" else shown(fault["input"])
                faults.append(Fault(path, f"{cls.__name__}: {path[:80]} is {value}. {fault['msg']}"))
            raise InvalidRequest.of(faults) from None


class Revised(Body):
    revision: Annotated[int, Field(ge=0)] = key(..., "That of the plan as the caller last saw it. Any other is a 409.")


class Source(Body):
    """One vehicle on one day."""

    vehicle_id: Id = key(..., "The vehicle.")
    day: Annotated[int, Field(ge=1, le=MAX_DAYS)] = key(1, "The day.")


class Move(Body):
    """Jobs, and where they would go."""

    jobs: Annotated[list[Id], Field(max_length=MAX_JOBS)] = key([], "The jobs' ids, in the order that they keep.")
    vehicle_id: Id | None = key(None, "The vehicle. Left out of a question, every vehicle on every day.")
    day: Annotated[int, Field(ge=1, le=MAX_DAYS)] = key(1, "The vehicle's day. Any day of a tour means that tour.")
    before: Id | None = key(None, "The job that they go in front of. With neither this nor After, the best position.")
    after: Id | None = key(None, "The job that they follow.")
    parts_on: Source | None = key(None, "Of a split job that has parts on this route, only those parts move.")


class Edit(Move, Revised):
    """One change to a plan."""

    edit: EditName = key(..., "What to do.")
    job: dict[str, Any] | None = key(None, "For Add: a job, as in a request.")
    alternative: Annotated[int, Field(ge=0)] = key(0, "For Choose: which of the run's plans, from 0.")


class Replanning(Revised):
    """How to plan again."""

    seconds: Annotated[int, Field(ge=0, le=MAX_RUN_TIME)] | None = key(None, "Replaces TotalRunTime.")
    current_date_time: Annotated[datetime, NaiveDatetime] | None = key(
        None, "The local time now, in ISO 8601, if the day is under way. The vehicles go on from where they are."
    )
    only_marked_are_done: bool = key(
        False, "A job that is due and not marked done is still to do: its vehicle is late."
    )
    change_cost: Annotated[float, Field(ge=0, le=1e9)] | None = key(None, "Replaces the request's ChangeCost.")


class HandingOut(Revised):
    """How long the drivers' links last."""

    hours: Annotated[int, Field(ge=1, le=LONGEST_LINK_HOURS)] = key(48, "From now.")


class Correction(Body):
    """Text in place of one cell of a spreadsheet."""

    sheet: str = key(..., "The sheet's title, or the name of a CSV file.")
    row: int = key(..., "The row's number, as a spreadsheet shows it.")
    letter: str = key(..., 'The column. "Position" places an order at "lat, lon", and "Skip" leaves the row out.')
    text: str = key(..., "The text.")


class Spreadsheet(Body):
    """A file of orders, and the fleet if the file has none."""

    name: Id = key(..., "The file's name, for messages.")
    content: Base64Bytes = key(..., "The file, in base64.")
    sheet: str | None = key(None, "The sheet that has the orders, if that is not plain.")
    columns: dict[str, str] = key({}, 'For headings that are misread: the key that each means, or "ignore".')
    corrections: list[Correction] = key([], "Cells to read otherwise.")
    fleet: dict[str, Any] | None = key(None, "A request without Jobs.")
    fleet_sheets: dict[Literal["Vehicles", "Depots", "Drivers", "Settings"], list[dict[str, str]]] = key(
        {}, "Sheets, as rows of cells by heading, that are used if neither the file nor Fleet has vehicles."
    )
