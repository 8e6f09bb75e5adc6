"""Slot booking."""

from __future__ import annotations

from typing import Any, Literal

from milkrun.schema.booking import Slot
from milkrun_aws.replies.messages import KIND, ErrorData, Message
from milkrun_aws.replies.shape import Shape, key, optional


class SessionRequest(Shape):
    """A Request, whose Jobs may be empty or left out, with Slots."""

    slots: list[Slot] = key("The slots on offer.")
    jobs: list[dict[str, Any]] | None = optional("Orders that are booked already, each with its own TimeWindows.")


class Named(Shape):
    session_id: str = key("Names the session in later calls.", pattern="^[0-9a-f]{64}$")
    expires_unix: int = key("When the session is deleted, in seconds since 1970.")


class SessionMade(Named):
    warnings: list[str] = key("Keys that are unknown or have no effect, and doubts about the roads.")


class ListedSession(Named):
    status: Literal["Open", "Ended"] = key("Whether it takes bookings.")
    created_unix: int = key("When it was made.")
    plan_date: str = key("Its first day, as YYYY-MM-DD.")
    num_days: int = key("Its number of days.")


class Sessions(Shape):
    sessions: list[ListedSession] = key("Newest first.")
    next: str | None = key("Send it as the query's `next` for the following page. null on the last.")


class Offer(Shape):
    slot_id: str = key("The slot's IdString.")
    available: bool = key("Whether the order can be booked in it.")
    extra_cost: float | None = optional("If it is available, what the order would add to the plan's Cost.")
    code: str | None = optional("If not, why: a code of UnplannedReasons, LOCKED or SESSION_FULL.")


class Offers(Shape):
    offers: list[Offer] = key("One for each slot, in order.")


class BookedData(Shape):
    job_id: str = key("The booking's id.")
    slot_id: str = key("Its slot.")
    extra_cost: float = key("What this call added to the plan's Cost.")
    held_until_unix: int | None = optional("When it lapses, if it is only held.")
    warnings: list[str] = key("Keys of the order that are unknown or have no effect.")


class Booked(Message):
    result: Literal["OK"] = key(KIND)
    data: BookedData = key("The booking.")


class RefusedData(ErrorData):
    offers: list[Offer] | None = optional("Where the order fits now. Left out if the session has ended.")


class Refused(Message):
    result: Literal["ERROR"] = key(KIND)
    data: RefusedData = key("Why not.")


class UpdatedData(Shape):
    stranded: list[str] = key("Every booking that is now not in the plan.")
    warnings: list[str] = key("Keys that are unknown or have no effect.")


class Updated(Message):
    result: Literal["OK"] = key(KIND)
    data: UpdatedData = key("What the change came to.")
