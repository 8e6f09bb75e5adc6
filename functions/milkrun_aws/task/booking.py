"""Slot booking in a warm solver. Sessions stay open between calls, and each call first catches up from the log."""

from __future__ import annotations

import secrets
import time
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime

from milkrun.booking import Session
from milkrun.booking.setting import Setting, founding_document
from milkrun.plan.export.details import details_of, lean
from milkrun.schema import InvalidRequest, MilkrunError, read_request
from milkrun.schema.booking import BookingCall, OfferCall, id_of, read_call
from milkrun.schema.errors import shown
from milkrun.schema.limits import DAY
from milkrun.schema.notes import Notes
from milkrun_aws.allowances import Account
from milkrun_aws.backend import BACKEND_ERRORS, Backend, Document
from milkrun_aws.keys import Caller
from milkrun_aws.observability import about_run
from milkrun_aws.sessions import SessionRecord, folder_for, shelf_of
from milkrun_aws.task.meter import road_service
from milkrun_aws.task.search_lease import LEASE_SECONDS, SearchLease
from milkrun_aws.task.session_store import BackendStore

_OPEN_SESSIONS, _OPEN_BYTES = 32, 2**30
# After so long other sessions get their turn. One that has had no change in all that time has had enough.
_TURN_SECONDS = 120
_OFFERS_LOOK_FOR_A_SEARCH_SECONDS = 2


@dataclass
class _Open:
    session: Session
    looked: float = 0  # when it was last seen to that the session is being searched


_open: dict[str, _Open] = {}  # by folder, the latest used last


def create(backend: Backend, caller: Caller, data: Document) -> Document:
    """Returns the record, which is what makes the session known. The handler gives it its id and stores it."""
    request = Setting(founding_document(data["Request"])[0], {}).request
    first_day = int(datetime.combine(request.plan_date, datetime.min.time(), UTC).timestamp())
    # A day more covers every time zone, and a shift that runs past midnight.
    name, now = secrets.token_hex(32), int(time.time())
    expires_at = max(first_day + request.num_days * DAY, now) + DAY
    record = SessionRecord(
        id=name,
        owner=caller.key_id,
        folder=folder_for(name, expires_at),
        expires_at=expires_at,
        created=now,
        shelf=shelf_of(caller.key_id),
        position=f"{time.time_ns():020d}{name[:12]}",
        plan_date=request.plan_date.isoformat(),
        days=request.num_days,
    )
    roads = road_service(backend, caller.key_id, caller.allowance)
    _keep(record, _Open(Session.create(data["Request"], BackendStore(backend, record), roads=roads)))
    return {"Record": record.document()}


def call(backend: Backend, caller: Caller, data: Document) -> Document:
    """With a Lease in the answer, the handler starts a search."""
    record, action = SessionRecord.model_validate(data["Session"]), data["Action"]
    opened = _opened(backend, caller, record)
    if action == "describe":
        reply = {"SessionId": record.id, "ExpiresUnix": record.expires_at, "Warnings": opened.session.warnings}
    else:
        reply = _ACTIONS[action](opened.session, data["Data"])
    if action == "offers" and time.monotonic() < opened.looked + _OFFERS_LOOK_FOR_A_SEARCH_SECONDS:
        return {"Reply": reply}
    opened.looked = time.monotonic()
    try:
        return {"Reply": reply, "Lease": SearchLease(backend, record).take(opened.session.version)}
    except (MilkrunError, *BACKEND_ERRORS):
        return {"Reply": reply}  # what was asked for is done, and a later call will start the search


def search(backend: Backend, caller: Caller, data: Document) -> Document:
    record, holder = SessionRecord.model_validate(data["Session"]), data["Lease"]
    lease, began = SearchLease(backend, record), time.monotonic()
    if not lease.renew(holder) or Account(backend, caller.key_id, caller.allowance).is_spent("vcpu_seconds"):
        return {}
    session, renewed = _opened(backend, caller, record).session, began

    def should_stop() -> bool:
        nonlocal renewed
        if (now := time.monotonic()) > renewed + LEASE_SECONDS / 4:
            renewed = now
            return not lease.renew(holder)
        return now > began + _TURN_SECONDS

    while holder:
        version = session.version
        settled = session.improve(should_stop)
        lease.give_up(holder, version if settled is None else settled)
        # A change that came just now saw the lease held, and so started no search.
        holder = None if settled is None else lease.take(session.version)
    return {}


def _offers(session: Session, body: Document) -> Document:
    return {"Offers": session.offers(read_call(OfferCall, body).job)}


def _book(session: Session, data: Document) -> Document:
    notes, name = Notes(), data["JobId"]
    asked = read_call(BookingCall, data["Body"], notes)
    if (given := id_of(asked.job)) not in (None, name):
        raise InvalidRequest(f"Job: IdString is {shown(given)}, but the path has {shown(name)}")
    booked = session.book(
        asked.job if given else {**asked.job, "IdString": name}, asked.slot_id, hold_time=asked.hold_time
    )
    return booked | {"Warnings": [*notes.warnings(), *booked["Warnings"]]}


def _cancel(session: Session, data: Document) -> Document:
    if not session.cancel(data["JobId"]):
        raise MilkrunError(f"Job {shown(data['JobId'])}: the session has no such booking", 404)
    return {}


def _view(session: Session, _: Document) -> Document:
    plan, request = session.plan()["Data"]["SolutionSet"][0], session.request()
    return {"Plan": lean(plan), "Details": details_of(read_request(request) if request["Jobs"] else None)}


def _end(session: Session, _: Document) -> Document:
    session.end()
    return {}


_ACTIONS: dict[str, Callable[[Session, Document], Document]] = {
    "offers": _offers,
    "book": _book,
    "cancel": _cancel,
    "update": Session.update,
    "plan": lambda session, _: session.plan(),
    "request": lambda session, _: session.request(),
    "view": _view,
    "end": _end,
}


def _opened(backend: Backend, caller: Caller, record: SessionRecord) -> _Open:
    about_run(record.id)
    opened = _open.get(record.folder)
    if opened is None:
        opened = _Open(
            Session(BackendStore(backend, record), roads=road_service(backend, caller.key_id, caller.allowance))
        )
    return _keep(record, opened)


def _keep(record: SessionRecord, opened: _Open) -> _Open:
    _open.pop(record.folder, None)
    while len(_open) >= _OPEN_SESSIONS or sum(other.session.matrix_bytes for other in _open.values()) > _OPEN_BYTES:
        del _open[next(iter(_open))]
    _open[record.folder] = opened
    return opened
