"""The routes that adjust a run's plan, plan again from it, and hand it out. A warm solver does the work."""

from __future__ import annotations

from contextlib import closing

from milkrun.schema import MilkrunError, read_document
from milkrun.schema.edits import Body, Edit, HandingOut, Move, Replanning
from milkrun.schema.errors import shown
from milkrun_aws import questions, replies, submission
from milkrun_aws.backend import Document
from milkrun_aws.files import encode, new_question_file
from milkrun_aws.limits import REPLY_BYTES
from milkrun_aws.routes.runs import redirect
from milkrun_aws.routes.table import Call, Content, Reply, route
from milkrun_aws.runs import Sequel

FILE_TYPES = {
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "csv": "text/csv; charset=utf-8",
    "html": "text/html; charset=utf-8",
    "geojson": "application/geo+json",
    "json": "application/json",
}
LARGE = {303: Content("It is too large to send, and is at Location.")}

_PLAN = {200: Content("The plan as it now stands, with its Revision and Marks."), **LARGE}
_LINKS = {200: Content("The drivers' links.")}
_ERRORS = (400, 404, 409, 424)


@route(
    "GET /v2/{RequestId}/plan",
    "plan",
    "Get a run's plan, with the edits made to it",
    {**_PLAN, 202: Content("The run goes on. There are only the request's Details.")},
    errors=_ERRORS,
)
def plan(call: Call) -> Reply:
    view = _ask(call, "plan.view")
    return whole_or_linked(call, view) if "Plan" in view else Reply.of(view, 202)


@route(
    "POST /v2/{RequestId}/plan/edits",
    "edit",
    "Change the plan, or undo a change",
    _PLAN,
    errors=_ERRORS,
    body=Content("The change.", Edit),
)
def edit(call: Call) -> Reply:
    return whole_or_linked(call, _ask(call, "plan.edit", Edit))


@route(
    "POST /v2/{RequestId}/plan/options",
    "options",
    "See what a move would cost and break, on one route or on each",
    {200: Content("Options, best first.")},
    errors=_ERRORS,
    body=Content("The move.", Move),
)
def options(call: Call) -> Reply:
    return Reply.of(_ask(call, "plan.options", Move))


@route(
    "POST /v2/{RequestId}/plan/runs",
    "replan",
    "Start a run from the plan, which keeps its pins and locks",
    {200: Content("The run is accepted.", replies.Started)},
    errors=_ERRORS,
    body=Content("How to plan.", Replanning),
)
def replan(call: Call) -> Reply:
    answer = _ask(call, "plan.next", Replanning)
    sequel = Sequel.model_validate(answer["Sequel"])
    run = submission.start_run(call.backend, call.caller, encode(answer["Request"]), follows=sequel)
    return Reply.of({"RequestId": run.id})


@route(
    "GET /v2/{RequestId}/plan/files/{Format}",
    "download",
    f"Download the plan as {', '.join(FILE_TYPES)}",
    {200: Content("The file.", media=tuple(FILE_TYPES.values())), **LARGE},
    errors=_ERRORS,
)
def download(call: Call) -> Reply:
    if call.path["Format"] not in FILE_TYPES:
        raise MilkrunError(f"Format is {shown(call.path['Format'])}, but should be one of {', '.join(FILE_TYPES)}", 404)
    return file_reply(call, _ask(call, "plan.file")["File"], f"plan.{call.path['Format']}")


@route("GET /v2/{RequestId}/plan/links", "links", "List the drivers' links", _LINKS, errors=_ERRORS)
def links(call: Call) -> Reply:
    return Reply.of(_ask(call, "links.list"))


@route(
    "POST /v2/{RequestId}/plan/links",
    "handOut",
    "Give each route a link, and bring the pages behind the links up to date",
    _LINKS,
    errors=(*_ERRORS, 413),
    body=Content("For how long.", HandingOut),
)
def hand_out(call: Call) -> Reply:
    return Reply.of(_ask(call, "links.update", HandingOut))


@route("DELETE /v2/{RequestId}/plan/links/{Token}", "withdraw", "Withdraw a driver's link", _LINKS, errors=_ERRORS)
def withdraw(call: Call) -> Reply:
    return Reply.of(_ask(call, "links.withdraw"))


def whole_or_linked(call: Call, document: Document) -> Reply:
    reply = Reply.of(document)
    if len(reply.content) <= REPLY_BYTES:
        return reply
    call.backend.files.write(name := new_question_file(), reply.content)
    return redirect(call, name)


def file_reply(call: Call, stored_as: str, name: str) -> Reply:
    stored = call.backend.files.open(stored_as)
    if stored is None:
        raise MilkrunError("The file could not be made; try again", 503)
    with closing(stored.content):
        if stored.size > REPLY_BYTES:
            return redirect(call, stored_as)
        kind, disposition = FILE_TYPES[name.rpartition(".")[2]], f'attachment; filename="{name}"'
        return Reply(stored.content.read(), headers={"Content-Type": kind, "Content-Disposition": disposition})


def _ask(call: Call, question: str, shape: type[Body] | None = None) -> Document:
    """What is wrong with the call is found here, where it costs no solver's time."""
    run = submission.find_run(call.backend, call.caller, call.path["RequestId"])
    body = read_document(call.body) if shape else None
    if shape:
        shape.read(body)
    data = {**call.path, "RequestId": run.id, "Body": body, "ServiceUrl": call.service_url}
    return questions.ask(call.backend, call.caller, question, data)
