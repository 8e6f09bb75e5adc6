"""The REST calls, with their retries, uploads and redirects."""

import contextlib
import json
import time
from typing import Any

import httpx

from milkrun.client.errors import ServiceError, ServiceUnreachable
from milkrun.schema import InvalidRequest, parse_json

Message = dict[str, Any]

LARGEST_POST = 4_000_000
_PAUSES = (0.25, 1.0, 2.0)
_TRY_LATER = (429, 502, 503, 504)


class Rest:
    def __init__(self, url: str, api_key: str, timeout: float) -> None:
        self._url = url
        self._key = {"x-api-key": api_key}
        # A connection that is not kept cannot go stale between calls, and leaves nothing to close.
        self._http = httpx.Client(timeout=timeout, limits=httpx.Limits(max_keepalive_connections=0))

    def call(
        self,
        method: str,
        path: str,
        content: bytes | None = None,
        *,
        headers: dict[str, str] | None = None,
        expect: str | None = "Result",
    ) -> Message:
        """`expect` is a key by which the answer is known for Milkrun's. None lets any object through."""
        reply = self._send(method, self._url + path, content, self._key | (headers or {}))
        if reply.status_code == 303 and reply.next_request:
            return self.download(str(reply.next_request.url), expect)
        try:
            return self._read(reply, expect)
        except ServiceError as error:
            if "Url" not in error.document()["Data"]:
                raise
            # A failed run keeps its last plan, by reference if it is large.
            data = error.document()["Data"]
            with contextlib.suppress(ServiceError):
                data["SolutionSet"] = self.download(data["Url"])["Data"]["SolutionSet"]
                del data["Url"]
            raise

    def download(self, url: str, expect: str | None = "Result") -> Message:
        """A stored document. Its address is signed, and its host is not given the API key."""
        reply = self._send("GET", url)
        if not reply.is_success:
            raise ServiceUnreachable(f"The stored plan could not be fetched: its host answered {reply.status_code}")
        return self._read(reply, expect)

    def body(self, request: bytes) -> bytes:
        """The request itself or, if it is too large to post, a reference to its upload."""
        if len(request) <= LARGEST_POST:
            return request
        upload = self.call("POST", "/v2/uploads", json.dumps({"Bytes": len(request)}).encode(), expect="UploadId")
        reply = self._send("PUT", upload["Url"], request)
        if not reply.is_success:
            raise ServiceError(f"The upload failed: its host answered {reply.status_code}", reply.status_code)
        return json.dumps({"UploadId": upload["UploadId"]}).encode()

    def _send(
        self, method: str, url: str, content: bytes | None = None, headers: dict[str, str] | None = None
    ) -> httpx.Response:
        """Every call may be repeated: those that start something carry an Idempotency-Key."""
        for pause in (*_PAUSES, None):
            try:
                reply = self._http.request(method, url, content=content, headers=headers)
                if reply.status_code not in _TRY_LATER:
                    return reply
                said = _error_in(_parsed(reply))
                problem = f"it answered {reply.status_code}" + (f": {said.get('Message')}" if said else "")
            except httpx.RequestError as error:
                problem = str(error) or type(error).__name__
            if pause is not None:
                time.sleep(pause)
        raise ServiceUnreachable(f"Cannot reach {httpx.URL(url).netloc.decode()}: {problem}")

    def _read(self, reply: httpx.Response, expect: str | None) -> Message:
        answer, status = _parsed(reply), reply.status_code
        if answer is not None and reply.is_success and (expect is None or expect in answer):
            return answer
        if said := _error_in(answer):
            raise ServiceError(str(said.get("Message")), said.get("Code", status), answer)
        if status in (401, 403):
            raise ServiceError(f"{self._url} did not accept the API key", status)
        if status == 413:
            raise ServiceError(f"{self._url} takes no body of this size", status)
        raise ServiceError(f"{self._url} answered {status}, and not as a Milkrun service does", max(status, 500))


def _parsed(reply: httpx.Response) -> Message | None:
    """A stored request is as it was sent, so it may be UTF-16 or have a trailing comma."""
    answer = None
    try:
        answer = reply.json()
    except ValueError:
        with contextlib.suppress(InvalidRequest):
            answer = parse_json(reply.content)
    return answer if isinstance(answer, dict) else None


def _error_in(answer: Message | None) -> Message | None:
    is_error = answer and answer.get("Result") == "ERROR" and isinstance(answer.get("Data"), dict)
    return answer["Data"] if answer and is_error else None
