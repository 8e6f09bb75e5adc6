"""The routes of slot booking. A warm solver does the work: see task/booking.py."""

from __future__ import annotations

from contextlib import suppress

from milkrun.schema import messages, read_document
from milkrun.schema.booking import BookingCall, FleetChange, OfferCall
from milkrun_aws import questions, records, replies, submission
from milkrun_aws.backend import BACKEND_ERRORS, Document
from milkrun_aws.files import new_question_file
from milkrun_aws.idempotency import Once
from milkrun_aws.limits import REPLY_BYTES
from milkrun_aws.observability import about_run
from milkrun_aws.replies import sessions as shapes
from milkrun_aws.routes.runs import IDEMPOTENCY_KEY, PAGING, page_asked, redirect
from milkrun_aws.routes.table import Call, Content, Reply, route
from milkrun_aws.sessions import SessionRecord, find_session, refuse_if_too_many, sessions_of

_SESSION, _BOOKING = "/v2/sessions/{SessionId}", "/v2/sessions/{SessionId}/bookings/{JobId}"
_LARGE = Content("It is large, and is at Location.")
_ERRORS = (400, 404, 409)


@route(
    "POST /v2/sessions",
    "createSession",
    "Make a booking session",
    {200: Content("The session.", shapes.SessionMade)},
    errors=(*_ERRORS, 413, 424),
    body=Content(
        "A request with Slots, or the id of one that was uploaded.", shapes.SessionRequest, replies.UploadReference
    ),
    parameters=[IDEMPOTENCY_KEY],
)
def create(call: Call) -> Reply:
    backend, caller = call.backend, call.caller
    once = Once(backend, caller.key_id, "session", call.headers.get("idempotency-key"), call.body)
    earlier = once.earlier()
    if earlier and backend.records.get(earlier):
        return Reply.of(_ask(call, "describe", {}, earlier))
    request = read_document(submission.content_now(backend, caller, call.body))
    submission.refuse_if_out_of_time(backend, caller)
    refuse_if_too_many(backend, caller.key_id)
    made = questions.ask(backend, caller, "booking.create", {"Request": request})
    # Its key is claimed only now, so that a request that is refused does not use it up.
    session = SessionRecord.model_validate(made["Record"] | {"Id": once.claim()})
    records.create(backend.records, session)
    return Reply.of(_ask(call, "describe", {}, session.id))


@route(
    "GET /v2/sessions",
    "listSessions",
    "List this key's sessions, newest first",
    {200: Content("A page of sessions.", shapes.Sessions)},
    errors=(400,),
    parameters=PAGING,
)
def list_sessions(call: Call) -> Reply:
    before, limit = page_asked(call)
    found = sessions_of(call.backend, call.caller.key_id, before, limit + 1)
    listed = [
        {
            "SessionId": session.id,
            "Status": "Ended" if session.ended else "Open",
            "CreatedUnix": session.created,
            "ExpiresUnix": session.expires_at,
            "PlanDate": session.plan_date,
            "NumDays": session.days,
        }
        for session in found[:limit]
    ]
    return Reply.of({"Sessions": listed, "Next": found[limit - 1].position if len(found) > limit else None})


@route(
    f"POST {_SESSION}/offers",
    "offers",
    "Price an order in each slot",
    {200: Content("The offers.", shapes.Offers)},
    errors=(*_ERRORS, 424),
    body=Content("The order.", OfferCall),
)
def offers(call: Call) -> Reply:
    return Reply.of(_ask(call, "offers", read_document(call.body)))


@route(
    f"PUT {_BOOKING}",
    "book",
    "Book an order, or change its booking",
    {200: Content("It is booked.", shapes.Booked), 409: Content("It does not fit the slot.", shapes.Refused)},
    errors=(400, 404, 424),
    body=Content("The order and its slot.", BookingCall),
)
def book(call: Call) -> Reply:
    return Reply.of(messages.ok(_ask(call, "book", {"JobId": call.path["JobId"], "Body": read_document(call.body)})))


@route(
    f"DELETE {_BOOKING}", "cancel", "Cancel a booking", {200: Content("It is cancelled.", replies.Ok)}, errors=_ERRORS
)
def cancel(call: Call) -> Reply:
    return Reply.of(messages.ok(_ask(call, "cancel", {"JobId": call.path["JobId"]})))


@route(
    f"PATCH {_SESSION}",
    "updateSession",
    "Move a session's clock, or change its vehicles",
    {200: Content("It is changed.", shapes.Updated)},
    errors=_ERRORS,
    body=Content("What changes.", FleetChange),
)
def update(call: Call) -> Reply:
    return Reply.of(messages.ok(_ask(call, "update", read_document(call.body))))


@route(
    f"GET {_SESSION}",
    "sessionPlan",
    "Get a session's plan",
    {200: Content("One plan. It is Finished once the session has ended.", replies.Schedules), 303: _LARGE},
    errors=(404,),
)
def plan(call: Call) -> Reply:
    return _whole(call, messages.stamped(_ask(call, "plan", {}), call.path["SessionId"].lower()))


@route(
    f"GET {_SESSION}/plan",
    "sessionView",
    "Get a session's plan as the planner's page reads it",
    {200: Content("The Plan, and its jobs' Details."), 303: _LARGE},
    errors=(404,),
)
def view(call: Call) -> Reply:
    return _whole(call, _ask(call, "view", {}))


@route(
    f"GET {_SESSION}/request",
    "sessionRequest",
    "Get a session as an ordinary request",
    {200: Content("Each booking is a job, with its slot as its window."), 303: _LARGE},
    errors=(404,),
)
def request(call: Call) -> Reply:
    return _whole(call, _ask(call, "request", {}))


@route(f"DELETE {_SESSION}", "endSession", "End booking", {200: Content("It has ended.", replies.Ok)}, errors=(404,))
def end(call: Call) -> Reply:
    def mark(session: SessionRecord) -> None:
        session.ended = True

    _ask(call, "end", {})
    records.change(call.backend.records, SessionRecord, call.path["SessionId"].lower(), mark)
    return Reply.of(messages.ok())


def _ask(call: Call, action: str, data: Document, session_id: str | None = None) -> Document:
    session = find_session(call.backend, call.caller.key_id, session_id or call.path["SessionId"])
    about_run(session.id)
    named = {"Session": session.document()}
    answer = questions.ask(call.backend, call.caller, "booking.call", named | {"Action": action, "Data": data})
    if lease := answer.get("Lease"):
        # If this fails the lease runs out, and a later call starts the search.
        with suppress(*BACKEND_ERRORS):
            questions.tell(call.backend, call.caller, "booking.search", named | {"Lease": lease})
    return dict(answer["Reply"])


def _whole(call: Call, document: Document) -> Reply:
    reply = Reply.of(document)
    if len(reply.content) <= REPLY_BYTES:
        return reply
    call.backend.files.write(name := new_question_file(), reply.content)
    return redirect(call, name)
