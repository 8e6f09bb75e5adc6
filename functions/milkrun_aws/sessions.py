"""A booking session's record, and where the rest of it is kept."""

from __future__ import annotations

import time
from typing import Literal

from milkrun.schema import MilkrunError
from milkrun.schema.errors import shown
from milkrun_aws import records
from milkrun_aws.backend import Backend
from milkrun_aws.runs import is_id

MAX_SESSIONS = 100  # of a key, that have not ended or expired
# S3 deletes by prefix and age, so a session's files go under the first of these numbers of days that outlasts it.
KEPT_DAYS = (10, 45, 370)


class SessionRecord(records.Record):
    format: Literal[1] = 1
    owner: str
    folder: str
    expires_at: int
    created: int
    shelf: str
    position: str
    plan_date: str
    days: int
    ended: bool = False


def shelf_of(owner: str) -> str:
    return f"sessions#{owner}"


def folder_for(session_id: str, expires_at: int) -> str:
    days = (expires_at - time.time()) / 86_400
    kept = next((kept for kept in KEPT_DAYS if days < kept), None)
    if kept is None:
        raise MilkrunError("Request: the last day of a session must be within the limit of a year from now", 400)
    return f"sessions/{kept}/{session_id}"


def find_session(backend: Backend, owner: str, session_id: str) -> SessionRecord:
    found = backend.records.get(session_id.lower()) if is_id(session_id) else None
    if found is None or found.get("Shelf") != shelf_of(owner):
        raise MilkrunError(f"SessionId {shown(session_id)}: this key has no such session, or it has expired", 404)
    return SessionRecord.model_validate(found)


def sessions_of(backend: Backend, owner: str, before: str | None, limit: int) -> list[SessionRecord]:
    return [SessionRecord.model_validate(found) for found in backend.records.shelf(shelf_of(owner), before, limit)]


def refuse_if_too_many(backend: Backend, owner: str) -> None:
    before, going = None, 0
    while page := sessions_of(backend, owner, before, 2 * MAX_SESSIONS):
        before, going = page[-1].position, going + sum(not session.ended for session in page)
        if going >= MAX_SESSIONS:
            raise MilkrunError(f"This key is at its limit of {MAX_SESSIONS} sessions. End one with DELETE", 429)
