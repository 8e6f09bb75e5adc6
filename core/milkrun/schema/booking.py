"""The bodies of the calls to a booking session, other than its request and its orders."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, Any, TypeVar

from pydantic import BeforeValidator, Field, ValidationError

from milkrun.schema.errors import Fault, InvalidRequest
from milkrun.schema.faults import describe
from milkrun.schema.limits import DAY, MAX_FAULTS
from milkrun.schema.notes import Notes
from milkrun.schema.places import TimeWindow
from milkrun.schema.values import DateTime, Day, Duration, Maybe, Text, listed
from milkrun.schema.wire import WireModel, as_text, key, lookup

MAX_SLOTS = 500
MAX_BOOKINGS = 10_000
MAX_PLACES = 12_000
MAX_ORDER_BYTES = 16 * 1024

Model = TypeVar("Model", bound=WireModel)


class Slot(WireModel):
    """A time at which a shopper may choose to be served."""

    KIND = "Slot"

    id_string: Text = key(..., "The slot's id, unique among slots.")
    day: Day = key(1, "The day of the plan.")
    window: TimeWindow = key(..., "From when until when the work may start, counted from that day's midnight.")

    @property
    def time_windows(self) -> list[dict[str, Any]]:
        """As a job would give it."""
        return [{"Day": self.day, "Windows": [self.echo(["Window"])["Window"]]}]


class SessionSlots(WireModel):
    """What a session has beyond the keys of a request."""

    slots: list[Slot] = key(..., "The slots on offer.", min_length=1, max_length=MAX_SLOTS)


class OfferCall(WireModel):
    job: dict[str, Any] = key(..., "The order: a job, as in a request, with no TimeWindows.")


class BookingCall(OfferCall):
    slot_id: Text = key(..., "The slot to book it in.")
    hold_time: Annotated[Duration, Field(gt=0, le=DAY)] | None = key(
        None, "It lapses after this long, unless it is sent again without."
    )


class FleetChange(WireModel):
    current_date_time: Maybe[DateTime] = key(None, "The time now. Runs that have started are locked.")
    vehicles: Annotated[list[dict[str, Any]], BeforeValidator(listed)] = key(
        [], "For each vehicle that changes, its IdString and the keys that change. null takes a key away."
    )


def id_of(keys: Mapping[str, Any]) -> str | None:
    """The IdString of an object that has not been read."""
    try:
        return as_text(lookup(keys, "IdString"))
    except ValueError:
        return None


def read_call(model: type[Model], document: Mapping[str, Any], notes: Notes | None = None) -> Model:
    try:
        return model.model_validate(dict(document), context=notes or Notes())
    except ValidationError as error:
        faults: list[Fault] = [describe(details, document) for details in error.errors(include_url=False)[:MAX_FAULTS]]
        raise InvalidRequest.of(faults) from None
