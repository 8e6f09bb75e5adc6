"""The messages, each of which has a Result and Data."""

from __future__ import annotations

from typing import Literal

from milkrun_aws.replies.plans import Solution
from milkrun_aws.replies.shape import Shape, key, optional

KIND = "The kind of message."


class Message(Shape):
    schedule_id: str | None = optional("The run's RequestId.")
    timestamp_unix: int | None = optional("When the message was made, in seconds since 1970.")


class OkData(Shape):
    request_id: str | None = optional("The run that was acted on.")
    warnings: list[str] | None = optional("Keys that are unknown or have no effect.")


class Ok(Message):
    result: Literal["OK"] = key(KIND)
    data: OkData = key("What was done.")


class HealthData(Shape):
    web_socket_url: str | None = optional("The WebSocket API, if it is not at the REST API's own address.")


class Health(Shape):
    result: Literal["OK"] = key(KIND)
    data: HealthData = key("About the service.")


class NoteData(Shape):
    message: str = key("A step of the run, or a warning.")


class Note(Message):
    result: Literal["NOTE"] = key(KIND)
    data: NoteData = key("The note.")


class Stats(Message):
    result: Literal["STATS"] = key(KIND)
    data: dict[str, float] = key("The best value and improvement of each objective, and the search's progress.")


class SchedulesData(Shape):
    solution_set: list[Solution] = key("Plans of which none is better than another in every way, cheapest first.")
    execution_time_second: float = key("How long the search has run.")
    warnings: list[str] | None = optional("Keys that are unknown or had no effect, and doubts about the plan.")
    url: str | None = optional("Where the whole message is, for an hour, if it is too large to send.")


class Schedules(Message):
    result: Literal["SCHEDULES"] = key(KIND)
    data: SchedulesData = key("The plans.")
    finished: bool = key("Whether this is the run's result.")


class Fault(Shape):
    path: str = key("Where the fault is, such as Jobs[3].Quantities.")
    message: str = key("What is wrong.")


class ErrorData(Shape):
    message: str = key("What went wrong.")
    code: int = key("The HTTP status.")
    errors: list[Fault] | None = optional("Each fault of an invalid request, up to 100.")
    solution_set: list[Solution] | None = optional("The last plans of a run that failed.")
    url: str | None = optional("Where those plans are, for an hour, if they are too large to send.")


class Error(Message):
    result: Literal["ERROR"] = key(KIND)
    data: ErrorData = key("The error.")
