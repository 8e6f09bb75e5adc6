"""Records as models, and changes to them that are safe between any number of processes."""

from __future__ import annotations

import random
import secrets
import time
from collections.abc import Callable
from typing import TypeVar

from pydantic import BaseModel, ConfigDict
from pydantic.alias_generators import to_pascal

from milkrun.schema import MilkrunError
from milkrun_aws.backend import Document, Records

_TRIES = 40
_LONGEST_PAUSE_SECONDS = 0.25


class Stored(BaseModel):
    model_config = ConfigDict(alias_generator=to_pascal, populate_by_name=True)

    def document(self) -> Document:
        return self.model_dump(mode="json", by_alias=True, round_trip=True)


class Record(Stored):
    id: str


R = TypeVar("R", bound=Record)


def load(records: Records, model: type[R], record_id: str) -> R | None:
    found = records.get(record_id)
    return model.model_validate(found) if found else None


def create(records: Records, record: Record) -> bool:
    """False if its id is taken."""
    return records.create({key: value for key, value in record.document().items() if value is not None} | _revision())


def change(
    records: Records, model: type[R], record_id: str, edit: Callable[[R], bool | None], blank: R | None = None
) -> R | None:
    """Edits the record in place and stores it, starting again if another process changed it meanwhile.

    Returns it as stored. None means that `edit` returned False, or that there is no such record and no `blank`.
    """
    for attempt in range(_TRIES):
        found = records.get(record_id)
        record = model.model_validate(found) if found else blank and blank.model_copy(deep=True)
        if record is None:
            return None
        before = record.document()
        if edit(record) is False:
            return None
        changes = {key: value for key, value in record.document().items() if value != before[key]}
        if not changes:
            return record
        if (
            records.update(record_id, found.get("Revision"), changes | _revision())
            if found
            else create(records, record)
        ):
            return record
        time.sleep(random.uniform(0, min(0.002 * 2**attempt, _LONGEST_PAUSE_SECONDS)))
    raise MilkrunError("The service is too busy to store the change; try again", 503)


def _revision() -> Document:
    # Random, so that a write which is sent twice can know its own work.
    return {"Revision": secrets.token_hex(8)}
