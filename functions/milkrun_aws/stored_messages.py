"""SCHEDULES and ERROR messages in files, and their short forms for where the whole does not fit."""

from __future__ import annotations

import json
from contextlib import closing

from milkrun.schema import MilkrunError, messages
from milkrun_aws.backend import Document, Files
from milkrun_aws.files import encode, interim_file
from milkrun_aws.limits import MESSAGE_BYTES
from milkrun_aws.runs import Run

# A presigned URL holds the role's session token.
_URL_BYTES = 8 * 1024


def store_message(files: Files, name: str, message: Document) -> None:
    """The short form is stored too, so that no reader has to parse a plan of many megabytes."""
    content = encode(message)
    if len(content) > MESSAGE_BYTES:
        files.write(f"{name}.short", encode(shortened(message)))
    files.write(name, content)


def fetch_message(files: Files, name: str, limit: int) -> tuple[bytes, str | None]:
    """The whole message if it is within `limit` bytes; else its short form, and the URL of the whole."""
    stored = files.open(name)
    if stored is None:
        raise MilkrunError("The plan of this request is no longer stored", 404)
    with closing(stored.content):
        if stored.size <= limit:
            return stored.content.read(), None
    message = json.loads(files.read(f"{name}.short") or b"")
    url = message["Data"]["Url"] = files.download_url(name)
    return encode(message), url


def latest_message(files: Files, run: Run, limit: int) -> tuple[int, bytes, str | None]:
    """What a client is told of a run now: the HTTP status, and as `fetch_message`."""
    if run.result and run.code:
        return run.code, *fetch_message(files, run.result, limit)
    if run.overdue:
        fate = "found no room in a day" if run.waiting else "was lost before it ended"
        lost = MilkrunError(f"The run {fate}; send the request again", 500).document()
        if run.plan_rank is not None:
            lost["Data"]["Url"] = files.download_url(interim_file(run.id))
        return 500, encode(messages.stamped(lost, run.id)), None
    if run.plan_rank is not None:
        return 202, *fetch_message(files, interim_file(run.id), limit)
    return 202, (run.progress or "").encode(), None


def shortened(message: Document) -> Document:
    """Keeps each plan's Objectives, and as many warnings and faults as fit in a WebSocket message."""
    data = dict(message["Data"])
    if "SolutionSet" in data:
        data["SolutionSet"] = [{"Objectives": plan["Objectives"]} for plan in data["SolutionSet"]]
    short = {**message, "Data": data}
    while len(encode(short)) > MESSAGE_BYTES - _URL_BYTES:
        longest = max(data, key=lambda key: len(encode(data[key])))
        data[longest] = data[longest][: len(data[longest]) // 2]
    return short


def for_socket(message: Document) -> bytes:
    content = encode(message)
    return content if len(content) <= MESSAGE_BYTES else encode(shortened(message))
