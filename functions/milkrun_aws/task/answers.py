"""What a warm solver does with an event: a stage of a run, or a handler's question."""

from __future__ import annotations

import threading
from collections.abc import Callable

from milkrun.schema import MilkrunError
from milkrun_aws.backend import Backend, Document
from milkrun_aws.keys import Caller
from milkrun_aws.observability import logger
from milkrun_aws.questions import packed, unpacked
from milkrun_aws.task import booking, sheets
from milkrun_aws.task.meter import Meter
from milkrun_aws.task.plans import answers as plans
from milkrun_aws.task.plans import links
from milkrun_aws.task.stages import perform

# What `questions.ask` and `questions.tell` may ask. An answer has about 25 s.
ANSWERS: dict[str, Callable[[Backend, Caller, Document], Document]] = {
    "booking.create": booking.create,
    "booking.call": booking.call,
    "booking.search": booking.search,
    "plan.view": plans.view,
    "plan.edit": plans.edit,
    "plan.options": plans.options,
    "plan.next": plans.following,
    "plan.file": plans.file,
    "links.list": links.listed,
    "links.update": links.update,
    "links.withdraw": links.withdraw,
    "sheets.read": sheets.read,
    "sheets.template": sheets.template,
}

# Quicker answers are not worth a write to count, and the limit on calls a second bounds them.
_LEAST_SECONDS_CHARGED = 1.0


def respond(backend: Backend, event: Document, interrupted: threading.Event) -> Document:
    logger.thread_safe_clear_keys()
    if "Question" not in event:
        perform(backend, event["Stage"], event["RequestId"], event["Worker"], interrupted)
        return {}
    caller = Caller.model_validate(event["Caller"])
    meter = Meter(backend, caller.key_id, caller.allowance, vcpus=1)
    try:
        outcome = {"Answer": ANSWERS[event["Question"]](backend, caller, unpacked(backend.files, event))}
    except MilkrunError as error:
        outcome = {"Error": error.document()["Data"]}
    if meter.uncharged >= _LEAST_SECONDS_CHARGED:
        meter.charge()
    return packed(backend.files, outcome)
