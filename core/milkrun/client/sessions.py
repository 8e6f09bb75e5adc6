"""A booking session on a service, with the calls of `milkrun.booking.Session`."""

import json
from collections.abc import Mapping
from typing import Any
from urllib.parse import quote

from milkrun.client.errors import ServiceError
from milkrun.client.rest import Message, Rest
from milkrun.schema import InvalidRequest
from milkrun.schema.booking import id_of


class SlotRefused(ServiceError):
    """The order does not fit the slot. `offers` has where it does fit now."""

    def __init__(self, refusal: ServiceError) -> None:
        super().__init__(refusal.message, refusal.code, refusal.document())
        self.offers: list[Message] = refusal.document()["Data"]["Offers"]


class RemoteSession:
    """From `Client.create_session` or `Client.session`. Every call is safe to send twice, and is retried."""

    def __init__(self, rest: Rest, session_id: str, warnings: list[str] | None = None) -> None:
        self.id, self.warnings = session_id, warnings or []
        self._rest, self._path = rest, f"/v2/sessions/{session_id}"

    def offers(self, job: Mapping[str, Any]) -> list[Message]:
        """One for each slot, in order."""
        return list(self._rest.call("POST", f"{self._path}/offers", _json(Job=dict(job)), expect="Offers")["Offers"])

    def book(self, job: Mapping[str, Any], slot_id: str, *, hold_time: float | str | None = None) -> Message:
        """Books an order, or changes its booking. Raises SlotRefused, and then any old booking stands."""
        if (name := id_of(job)) is None:
            raise InvalidRequest("Job: IdString is missing")
        try:
            body = _json(Job=dict(job), SlotId=slot_id, HoldTime=hold_time)
            return dict(self._rest.call("PUT", self._booking(name), body)["Data"])
        except ServiceError as error:
            if "Offers" in error.document()["Data"]:
                raise SlotRefused(error) from None
            raise

    def cancel(self, job_id: str) -> bool:
        """False if there is no such booking."""
        try:
            self._rest.call("DELETE", self._booking(job_id))
        except ServiceError as error:
            if error.code != 404 or error.message.startswith("SessionId"):
                raise
            return False
        return True

    def update(self, changes: Mapping[str, Any]) -> Message:
        """Takes CurrentDateTime and Vehicles. `Stranded` in the answer has every booking that is not in the plan."""
        return dict(self._rest.call("PATCH", self._path, _json(**changes))["Data"])

    def plan(self) -> Message:
        return self._rest.call("GET", self._path)

    def request(self) -> Message:
        """The session as an ordinary request."""
        return self._rest.call("GET", f"{self._path}/request", expect=None)

    def end(self) -> None:
        self._rest.call("DELETE", self._path)

    def _booking(self, job_id: str) -> str:
        # A full stop too, or an id of two would be read as a step up the path.
        return f"{self._path}/bookings/{quote(job_id, safe='').replace('.', '%2E')}"


def _json(**keys: Any) -> bytes:
    return json.dumps(keys, separators=(",", ":")).encode()
