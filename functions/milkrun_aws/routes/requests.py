"""The routes that start no run."""

from __future__ import annotations

from milkrun.schema import MilkrunError, Request, messages, read_request
from milkrun_aws import replies, submission
from milkrun_aws.limits import REPLY_BYTES
from milkrun_aws.routes.openapi import openapi_document
from milkrun_aws.routes.table import Call, Content, Reply, route

REQUEST = Content("A request, or the id of one that was uploaded.", Request, replies.UploadReference)
READING_ERRORS = (400, 404, 413)


@route(
    "POST /v2/validate",
    "validate",
    "Check a request",
    {200: Content("It is valid.", replies.Ok)},
    errors=READING_ERRORS,
    body=REQUEST,
)
def validate(call: Call) -> Reply:
    content = submission.content_now(call.backend, call.caller, call.body)
    warnings = submission.warnings_of(call.backend, call.caller, read_request(content), len(content))
    return Reply.of(messages.validated(warnings))


@route(
    "POST /v1tov2",
    "convert",
    "Convert V1 to V2",
    {200: Content("The request in V2.")},
    errors=READING_ERRORS,
    body=REQUEST,
)
def convert(call: Call) -> Reply:
    reply = Reply.of(read_request(submission.content_now(call.backend, call.caller, call.body)).document())
    if len(reply.content) > REPLY_BYTES:
        raise MilkrunError("The converted request is over the 4.5 MB of a reply; use `milkrun convert`", 413)
    return reply


@route(
    "POST /v2/uploads",
    "upload",
    "Get a URL for a large request",
    {200: Content("The URL.", replies.Upload)},
    errors=(400,),
    body=Content("The size of the request.", replies.UploadSize, required=False),
)
def upload(call: Call) -> Reply:
    return Reply.of(submission.new_upload(call.backend, call.caller, call.body))


@route("GET /openapi.json", "openapi", "Get this document", {200: Content("The document.")})
def openapi(call: Call) -> Reply:
    return Reply.of(openapi_document())
