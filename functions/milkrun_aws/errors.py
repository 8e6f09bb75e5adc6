"""Turns whatever went wrong into the API's ERROR."""

from __future__ import annotations

from milkrun.schema import MilkrunError
from milkrun.schema.errors import shown
from milkrun_aws.backend import Document
from milkrun_aws.observability import count, logger


class Refusal(MilkrunError):
    """An error that is already a document, with whatever it has in Data beside its message and code."""

    def __init__(self, data: Document) -> None:
        super().__init__(data["Message"], data["Code"])
        self._data = data

    def document(self) -> Document:
        return {"Result": "ERROR", "Data": dict(self._data)}


def no_such_run(request_id: object, state: str = "") -> MilkrunError:
    # Another key's run gets the same answer as one that never was.
    return MilkrunError(f"RequestId {shown(request_id)}: this key has no such {state}request", 404)


def for_client(error: Exception) -> MilkrunError:
    """Call it while handling the error. What the client is not told goes to the log."""
    if not isinstance(error, MilkrunError):
        # Not 500, which tells a client that its run has failed.
        error = MilkrunError("The service failed to answer; try again", 503)
    if error.code >= 500:
        logger.exception("A call failed")
        count("CallsFailed")
    return error
