"""The routes that start, follow and stop runs."""

from __future__ import annotations

import re
import time
from contextlib import closing

from milkrun.schema import InvalidRequest, MilkrunError, messages, read_document
from milkrun.schema.errors import shown
from milkrun_aws import replies, submission
from milkrun_aws.backend import Document
from milkrun_aws.files import request_file
from milkrun_aws.limits import REPLY_BYTES, SOLVE_SECONDS
from milkrun_aws.routes.requests import READING_ERRORS, REQUEST
from milkrun_aws.routes.table import Call, Content, Parameter, Reply, route
from milkrun_aws.runs import Run, RunStore
from milkrun_aws.stored_messages import latest_message

_PAGE, _LONGEST_PAGE = 50, 200
_POSITION = "^[0-9a-f]{32}$"

IDEMPOTENCY_KEY = Parameter(
    "Idempotency-Key",
    "header",
    "For a day, a call with the same key and body starts nothing more, and gets the first one's id.",
    {"type": "string", "minLength": 1, "maxLength": 255},
)
PAGING = (
    Parameter("next", "query", "Next, from the page before.", {"type": "string", "pattern": _POSITION}),
    Parameter(
        "limit", "query", f"Entries on a page: {_PAGE} if left out.", {"type": "integer", "minimum": 1, "maximum": 200}
    ),
)
_STARTED = {200: Content("The run is accepted.", replies.Started)}
_STOPPING = {200: Content("The run is stopping.", replies.Ok)}
_LATEST = {
    200: Content("The result.", replies.Schedules),
    202: Content(
        "The run goes on. Its latest plan, or else its latest statistics or note.",
        replies.Schedules,
        replies.Stats,
        replies.Note,
    ),
    303: Content("The result is too large to send, and is at Location.", replies.Schedules),
}
_RUN_ERRORS = (400, 404, 409, 424, 500)
_START_ERRORS = (*READING_ERRORS, 409)


@route(
    "POST /",
    "startAnyVersion",
    "Start a run from a V1 or V2 request",
    _STARTED,
    errors=_START_ERRORS,
    body=REQUEST,
    parameters=[IDEMPOTENCY_KEY],
)
@route("POST /v2", "start", "Start a run", _STARTED, errors=_START_ERRORS, body=REQUEST, parameters=[IDEMPOTENCY_KEY])
def start(call: Call) -> Reply:
    return Reply.of({"RequestId": _start(call).id})


@route(
    "POST /v2/solve",
    "solve",
    f"Start a run, and wait up to {SOLVE_SECONDS} s for its result",
    _LATEST,
    errors=(*_RUN_ERRORS, 413),
    body=REQUEST,
    parameters=[IDEMPOTENCY_KEY],
)
def solve(call: Call) -> Reply:
    deadline = time.monotonic() + SOLVE_SECONDS
    return _latest(call, submission.wait_for(call.backend, _start(call), deadline))


@route("GET /{RequestId}", "pollAnyVersion", "Get a run's progress or result", _LATEST, errors=_RUN_ERRORS)
@route("GET /v2/{RequestId}", "poll", "Get a run's progress or result", _LATEST, errors=_RUN_ERRORS)
def poll(call: Call) -> Reply:
    return _latest(call, submission.find_run(call.backend, call.caller, call.path["RequestId"]))


@route("DELETE /{RequestId}", "terminateAnyVersion", "End a run with its best plan so far", _STOPPING, errors=(404,))
@route("DELETE /v2/{RequestId}", "terminate", "End a run with its best plan so far", _STOPPING, errors=(404,))
def terminate(call: Call) -> Reply:
    run = submission.stop_run(call.backend, call.caller, call.path["RequestId"])
    return Reply.of(messages.ok({"RequestId": run.id}, run.id))


@route(
    "GET /v2/{RequestId}/request",
    "request",
    "Get a run's request",
    {200: Content("The request, with the keys that were sent."), 303: Content("It is large, and is at Location.")},
    errors=(400, 404),
)
def request(call: Call) -> Reply:
    name = request_file(submission.find_run(call.backend, call.caller, call.path["RequestId"]).id)
    stored = call.backend.files.open(name)
    if stored is None:
        raise MilkrunError("The request is no longer stored", 404)
    with closing(stored.content):
        reply = Reply.of(read_document(stored.content.read())) if stored.size <= REPLY_BYTES else None
    return reply if reply and len(reply.content) <= REPLY_BYTES else redirect(call, name)


@route(
    "GET /v2/runs",
    "listRuns",
    "List this key's runs, newest first",
    {200: Content("A page of runs.", replies.Runs)},
    errors=(400,),
    parameters=PAGING,
)
def list_runs(call: Call) -> Reply:
    before, limit = page_asked(call)
    found = RunStore(call.backend).of_owner(call.caller.key_id, before, limit + 1)
    following = found[limit - 1].position if len(found) > limit else None
    return Reply.of({"Runs": [_listed(run) for run in found[:limit]], "Next": following})


def page_asked(call: Call) -> tuple[str | None, int]:
    """The position that the page comes before, and its length."""
    before, limit = call.query.get("next") or None, call.query.get("limit") or str(_PAGE)
    if before and not re.fullmatch(_POSITION, before):
        raise InvalidRequest(f"next is {shown(before)}, but should be the Next of an earlier page")
    if not (re.fullmatch("[0-9]{1,3}", limit) and 1 <= int(limit) <= _LONGEST_PAGE):
        raise InvalidRequest(f"limit is {shown(limit)}, but should be a whole number from 1 to {_LONGEST_PAGE}")
    return before, int(limit)


def redirect(call: Call, name: str) -> Reply:
    url = call.backend.files.download_url(name)
    return Reply(Reply.of({"Url": url}).content, 303, {"Location": url})


def _start(call: Call) -> Run:
    return submission.start_run(call.backend, call.caller, call.body, call.headers.get("idempotency-key"))


def _latest(call: Call, run: Run) -> Reply:
    status, message, url = latest_message(call.backend.files, run, REPLY_BYTES)
    # Only a result is redirected: the store's 200 would make an interim plan, or an error, look like one.
    return Reply(message, 303, {"Location": url}) if url and status == 200 else Reply(message, status)


def _listed(run: Run) -> Document:
    listed = {
        "RequestId": run.id,
        "Status": run.status,
        "CreatedUnix": run.created,
        "EndedUnix": run.ended,
        "ExpiresUnix": run.expires_at if run.ended else None,
        "Code": 500 if run.overdue else run.code,
        "JobsNumber": run.jobs,
        "PlanDate": run.plan_date,
    }
    return {key: value for key, value in listed.items() if value is not None}
