"""The route that stands in for vroom-express."""

from __future__ import annotations

import json
import time
from contextlib import suppress

from milkrun.schema import MilkrunError, read_document
from milkrun.schema.limits import MAX_BYTES
from milkrun.vroom import error_reply, http_status, read_vroom
from milkrun_aws import submission
from milkrun_aws.backend import Document
from milkrun_aws.errors import for_client
from milkrun_aws.files import encode
from milkrun_aws.limits import BRIEF_SEARCH_SECONDS, REPLY_BYTES, SOLVE_SECONDS
from milkrun_aws.routes.runs import IDEMPOTENCY_KEY
from milkrun_aws.routes.table import Call, Content, Reply, route
from milkrun_aws.stored_messages import latest_message

_STOPPING_SECONDS = 2
_ABOUT_THE_KEY = (401, 403, 429)  # these have no code in VROOM, and are told as on any other route


@route(
    "POST /vroom",
    "vroom",
    "Plan a request in VROOM's format",
    {
        200: Content("The plan, in VROOM's format."),
        400: Content("The request is invalid: `code` 2, and an `error`."),
        413: Content("The request is too large: `code` 4."),
        500: Content("The routing service failed (`code` 3), or anything else did (`code` 1)."),
    },
    body=Content("A request in VROOM's format, with the `options` of vroom-express."),
    parameters=[IDEMPOTENCY_KEY],
)
def vroom(call: Call) -> Reply:
    try:
        if len((reply := Reply.of(_answer(call))).content) > REPLY_BYTES:
            raise MilkrunError(f"The reply is larger than the limit of {REPLY_BYTES:,} bytes: use `milkrun solve`", 413)
        return reply
    except Exception as error:
        if isinstance(error, MilkrunError) and error.code in _ABOUT_THE_KEY:
            raise
        failure = error_reply(for_client(error))
        return Reply.of(failure, http_status(failure))


def _answer(call: Call) -> Document:
    began, backend = time.monotonic(), call.backend
    document = read_document(submission.content_now(backend, call.caller, call.body))
    translated = read_vroom(document, BRIEF_SEARCH_SECONDS)
    if not translated.needs_a_run:
        return translated.reply(None, 0)
    request = encode(translated.request.document())
    run = submission.start_run(backend, call.caller, request, call.headers.get("idempotency-key"))
    run = submission.wait_for(backend, run, began + SOLVE_SECONDS)
    if run.running:
        with suppress(MilkrunError):  # it may have ended just now
            submission.stop_run(backend, call.caller, run.id)
        run = submission.wait_for(backend, run, began + SOLVE_SECONDS + _STOPPING_SECONDS)
    status, content, _ = latest_message(backend.files, run, MAX_BYTES)
    message = json.loads(content or "{}")
    if message.get("Result") == "SCHEDULES":
        return translated.reply(message, time.monotonic() - began)
    if status in (202, 409):
        raise MilkrunError(f"Run {run.id} had no plan after {SOLVE_SECONDS} s, and was stopped; try again")
    raise MilkrunError(message["Data"]["Message"], status)
