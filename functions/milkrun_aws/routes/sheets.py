"""The routes that turn a spreadsheet into a request."""

from __future__ import annotations

from milkrun.schema import read_document
from milkrun.schema.edits import Spreadsheet
from milkrun_aws import questions
from milkrun_aws.routes.plans import FILE_TYPES, LARGE, file_reply, whole_or_linked
from milkrun_aws.routes.table import Call, Content, Reply, route


@route(
    "POST /v2/sheets",
    "readSheets",
    "Read a workbook or a CSV file",
    {200: Content("The request, or else the faults; and how each column and row was read."), **LARGE},
    errors=(400, 413, 424),
    body=Content("The file, and what is to be corrected in it.", Spreadsheet),
)
def read_sheets(call: Call) -> Reply:
    body = dict(read_document(call.body))
    Spreadsheet.read(body)
    return whole_or_linked(call, questions.ask(call.backend, call.caller, "sheets.read", body))


@route(
    "GET /v2/sheets/template",
    "template",
    "Get a workbook to fill in",
    {200: Content("The workbook.", media=[FILE_TYPES["xlsx"]])},
)
def template(call: Call) -> Reply:
    return file_reply(call, questions.ask(call.backend, call.caller, "sheets.template", {})["File"], "orders.xlsx")
