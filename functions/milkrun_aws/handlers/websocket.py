"""The WebSocket API. It has no route responses, so every answer goes through @connections."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from milkrun.schema import InvalidRequest, MilkrunError, messages, parse_json
from milkrun.schema.errors import shown
from milkrun.schema.wire import lookup
from milkrun_aws import submission
from milkrun_aws.backend import Backend, Document
from milkrun_aws.errors import for_client
from milkrun_aws.handlers.entry import on_lambda
from milkrun_aws.keys import Caller, KeyStore
from milkrun_aws.limits import MAX_WATCHERS, MESSAGE_BYTES
from milkrun_aws.runs import Run, RunStore
from milkrun_aws.stored_messages import for_socket, latest_message


class _UnknownCommand(MilkrunError):
    def __init__(self, command: object) -> None:
        name = command.upper()[:80] if isinstance(command, str) and command.isprintable() else shown(command)
        super().__init__(f"Command {name} is not known. The commands are RUN, ATTACH and TERMINATE", 400)

    def document(self) -> Document:
        # Vortex gives this one error in lower case, and its clients may read either.
        document = super().document()
        document["Data"] |= {"message": self.message, "code": self.code}
        return document


def respond(backend: Backend, event: Document) -> Document:
    call = event["requestContext"]
    if call["eventType"] == "MESSAGE":
        client = _Client(backend, call["connectionId"])
        try:
            client.obey(call["authorizer"]["principalId"], (event.get("body") or "").encode())
        except Exception as error:
            client.send(messages.stamped(for_client(error).document(), client.request_id))
    return {"statusCode": 200}


handler = on_lambda(respond)


class _Client:
    def __init__(self, backend: Backend, connection: str) -> None:
        self._backend, self._connection = backend, connection
        self.request_id: str | None = None

    def send(self, message: Document) -> None:
        self._backend.pusher.push(self._connection, for_socket(message))

    def obey(self, key_id: str, body: bytes) -> None:
        # The authorizer ran only when the socket opened, which may be two hours ago.
        key = KeyStore(self._backend.keys).get(key_id)
        if key is None or key.revoked:
            raise MilkrunError("The API key has been revoked", 401)
        caller = key.caller(self._backend.settings)
        message = parse_json(body)
        if not isinstance(message, Mapping):
            raise InvalidRequest(f"The message is {shown(message)}, but should be an object with Command and Data")
        command = lookup(message, "Command")
        match command.strip().lower() if isinstance(command, str) else None:
            case "run":
                self._watch(caller, submission.start_run(self._backend, caller, body))
            case "attach":
                self._watch(caller, submission.find_run(self._backend, caller, _request_id(message)))
            case "terminate":
                self._acknowledge(submission.stop_run(self._backend, caller, _request_id(message)))
            case _:
                raise _UnknownCommand(command)

    def _acknowledge(self, run: Run) -> None:
        self.request_id = run.id
        self.send(messages.ok({"RequestId": run.id}, run.id))

    def _watch(self, caller: Caller, run: Run) -> None:
        # Joining comes last, so that nothing newer from the task can overtake these two messages.
        self._acknowledge(run)
        self._send_latest(run)
        if not run.running or RunStore(self._backend).add_watcher(run.id, self._connection):
            return
        run = submission.find_run(self._backend, caller, run.id)
        if run.running:
            raise MilkrunError(f"The run already has the limit of {MAX_WATCHERS} watchers; poll it instead", 429)
        # It ended just now, and whoever ended it did not know of this client.
        self._send_latest(run)

    def _send_latest(self, run: Run) -> None:
        _, message, _ = latest_message(self._backend.files, run, MESSAGE_BYTES)
        self._backend.pusher.push(self._connection, message)


def _request_id(message: Mapping[str, Any]) -> object:
    data = lookup(message, "Data")
    request_id = lookup(data, "RequestId") if isinstance(data, Mapping) else None
    if request_id is None:
        raise InvalidRequest(f"Command {shown(lookup(message, 'Command'))}: Data has no RequestId")
    return request_id
