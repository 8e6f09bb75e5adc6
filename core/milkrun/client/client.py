"""The client's public calls."""

import contextlib
import json
import os
import re
import secrets
from collections.abc import Callable, Generator, Iterator, Mapping
from typing import Any
from urllib.parse import urlsplit

from milkrun.client.errors import ServiceError, ServiceUnreachable
from milkrun.client.rest import Message, Rest
from milkrun.client.sessions import RemoteSession
from milkrun.client.watching import watch, whole
from milkrun.schema import InvalidRequest

API_PATH = "/bdservices/vortex/api/latest"
# How long POST /v2/solve may take to answer.
_SOLVE_SECONDS = 30

Submission = bytes | str | Mapping[str, Any]


class Client:
    """Runs requests on a Milkrun service.

    `url`, `api_key` and `websocket_url` default to MILKRUN_URL, MILKRUN_API_KEY and MILKRUN_WEBSOCKET_URL. `timeout` is
    for one call, and `patience` is how long a run is followed while the service cannot be reached, both in seconds.
    """

    def __init__(
        self,
        url: str | None = None,
        api_key: str | None = None,
        *,
        websocket_url: str | None = None,
        timeout: float = 60,
        patience: float = 300,
    ) -> None:
        base = _address(url or _setting("MILKRUN_URL", "the service's address"), ("http", "https"))
        self.url = base if base.endswith(API_PATH) else base + API_PATH
        self._key = (api_key or _setting("MILKRUN_API_KEY", "an API key")).strip()
        if not re.fullmatch(r"[ -~]+", self._key):
            raise InvalidRequest("The API key is empty, or holds a character that cannot be sent in a header")
        socket_url = websocket_url or os.environ.get("MILKRUN_WEBSOCKET_URL")
        self._socket_url = _address(socket_url, ("ws", "wss")) if socket_url else None
        self._rest = Rest(self.url, self._key, timeout)
        self._timeout, self._patience = timeout, patience

    def solve(
        self,
        request: Submission,
        *,
        on_progress: Callable[[Message], None] | None = None,
        should_stop: Callable[[], bool] | None = None,
        idempotency_key: str | None = None,
    ) -> Message:
        """Submits a request and returns its final SCHEDULES document, as `milkrun.solve` does."""
        if on_progress or should_stop or self._timeout < _SOLVE_SECONDS:
            request_id = self.submit(request, idempotency_key=idempotency_key)
            return self.attach(request_id, on_progress=on_progress, should_stop=should_stop)
        latest = self._start("/v2/solve", request, idempotency_key, "ScheduleId")
        return latest if latest.get("Finished") else self.attach(latest["ScheduleId"])

    def validate(self, request: Submission) -> list[str]:
        """The request's warnings. Raises ServiceError if it is invalid."""
        reply = self._rest.call("POST", "/v2/validate", self._rest.body(_encode(request)))
        return list(reply["Data"].get("Warnings", []))

    def submit(self, request: Submission, *, idempotency_key: str | None = None) -> str:
        """Starts a run of a V1 or V2 request, and returns its id. Sent again with its key, it starts no other."""
        return str(self._start("", request, idempotency_key, "RequestId")["RequestId"])

    def runs(self) -> Iterator[Message]:
        """This key's runs, newest first."""
        return self._listed("/v2/runs", "Runs")

    def request(self, request_id: str) -> Message:
        """The request of a run."""
        return self._rest.call("GET", f"/v2/{_checked(request_id)}/request", expect=None)

    def health(self) -> Message:
        """Raises ServiceUnreachable unless the service is up."""
        return self._rest.call("GET", "/health")

    def stream(self, request_id: str) -> Iterator[Message]:
        """The run's NOTE, STATS and SCHEDULES messages from now on. The last is the final plan."""
        with contextlib.closing(self._watch(request_id)) as messages:
            yield from filter(None, messages)

    def attach(
        self,
        request_id: str,
        *,
        on_progress: Callable[[Message], None] | None = None,
        should_stop: Callable[[], bool] | None = None,
    ) -> Message:
        """Waits for a run's final plan. Once `should_stop` is true, the run is ended with its best plan so far."""
        with contextlib.closing(self._watch(request_id)) as messages:
            while True:
                message: Message | None = next(messages)
                if message and message.get("Finished"):
                    return message
                if message and on_progress:
                    on_progress(message)
                if should_stop and should_stop():
                    with contextlib.suppress(ServiceUnreachable):
                        self.cancel(request_id)
                        should_stop = None

    def fetch(self, request_id: str) -> Message:
        """The run's latest message, without waiting. It has `"Finished": true` if it is the final plan."""
        return whole(self._rest, self._rest.call("GET", f"/v2/{_checked(request_id)}"))

    def cancel(self, request_id: str) -> bool:
        """Ends a run; its best plan so far becomes the result. False if no such run is going."""
        try:
            self._rest.call("DELETE", f"/v2/{_checked(request_id)}")
        except ServiceError as error:
            if error.code != 404:
                raise
            return False
        return True

    def create_session(self, request: Submission, *, idempotency_key: str | None = None) -> RemoteSession:
        """Makes a booking session from a request with Slots."""
        made = self._start("/v2/sessions", request, idempotency_key, "SessionId")
        return RemoteSession(self._rest, made["SessionId"], made["Warnings"])

    def session(self, session_id: str) -> RemoteSession:
        return RemoteSession(self._rest, _checked(session_id, "session"))

    def sessions(self) -> Iterator[Message]:
        """This key's booking sessions, newest first."""
        return self._listed("/v2/sessions", "Sessions")

    def _listed(self, path: str, key: str) -> Iterator[Message]:
        query = ""
        while True:
            page = self._rest.call("GET", path + query, expect=key)
            yield from page[key]
            if not page["Next"]:
                return
            query = f"?next={page['Next']}"

    def _start(self, path: str, request: Submission, key: str | None, expect: str) -> Message:
        """With a key, a call whose answer is lost can be sent again."""
        if key is not None and not re.fullmatch(r"[!-~]([ -~]*[!-~])?", key):
            raise InvalidRequest("The idempotency key is empty, or holds a character that cannot be sent in a header")
        headers = {"Idempotency-Key": key or secrets.token_hex(16)}
        return self._rest.call("POST", path, self._rest.body(_encode(request)), headers=headers, expect=expect)

    def _find_socket(self) -> str:
        """On AWS it has a host of its own, which the service names."""
        if self._socket_url is None:
            try:
                named = self.health()["Data"].get("WebSocketUrl")
            except ServiceUnreachable:
                raise
            except ServiceError:
                named = None
            self._socket_url = _address(named, ("ws", "wss")) if named else "ws" + self.url.removeprefix("http")
        return self._socket_url

    def _watch(self, request_id: str) -> Generator[Message | None, None, None]:
        return watch(self._rest, self._find_socket, self._key, _checked(request_id), self._patience)


def _setting(name: str, meaning: str) -> str:
    if value := os.environ.get(name):
        return value
    raise InvalidRequest(f"Set {name} to {meaning}")


def _address(url: str, schemes: tuple[str, str]) -> str:
    """Without its query and fragment, which may hold a key."""
    with contextlib.suppress(ValueError):
        parts = urlsplit(url.strip())
        if parts.scheme in schemes and parts.hostname and parts.port != 0:
            return f"{parts.scheme}://{parts.netloc}{parts.path.rstrip('/').removesuffix('/v2')}"
    raise InvalidRequest(f"The service's address must look like {schemes[0]}://HOST:PORT or {schemes[1]}://HOST")


def _checked(request_id: str, kind: str = "run") -> str:
    if not re.fullmatch(r"[0-9a-f]{64}", request_id):
        raise InvalidRequest(f"A {kind}'s id is 64 hexadecimal digits, not {request_id[:80]!r}")
    return request_id


def _encode(request: Submission) -> bytes:
    if isinstance(request, Mapping):
        return json.dumps(dict(request), separators=(",", ":")).encode()
    return request.encode() if isinstance(request, str) else request
