"""Quick answers from a warm solver, for handlers, which have no numerics of their own. `task/answers.py` lists them."""

from __future__ import annotations

import json

from milkrun_aws.backend import Backend, Document, Files
from milkrun_aws.errors import Refusal
from milkrun_aws.files import encode, new_question_file
from milkrun_aws.keys import Caller
from milkrun_aws.limits import REPLY_BYTES


def ask(backend: Backend, caller: Caller, question: str, data: Document) -> Document:
    """Waits for the answer. A MilkrunError in the solver is raised here."""
    answer = unpacked(backend.files, backend.launcher.ask(_event(backend, caller, question, data)))
    if "Error" in answer:
        raise Refusal(answer["Error"])
    return dict(answer["Answer"])


def tell(backend: Backend, caller: Caller, question: str, data: Document) -> None:
    """Has it answered in the background, and drops the answer. `data` must be small."""
    backend.launcher.tell(_event(backend, caller, question, data))


def packed(files: Files, document: Document) -> Document:
    """What is too large for a function's event or reply goes by way of a file."""
    content = encode(document)
    if len(content) <= REPLY_BYTES:
        return {"Content": document}
    files.write(name := new_question_file(), content)
    return {"File": name}


def unpacked(files: Files, parcel: Document) -> Document:
    return dict(parcel["Content"] if "Content" in parcel else json.loads(files.read(parcel["File"]) or b""))


def _event(backend: Backend, caller: Caller, question: str, data: Document) -> Document:
    return {"Question": question, "Caller": caller.document(), **packed(backend.files, data)}
