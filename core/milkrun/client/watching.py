"""Follows a run over the WebSocket, and by REST whenever the socket is down."""

import json
import logging
import time
from collections.abc import Callable, Generator, Iterator

from websockets.exceptions import WebSocketException
from websockets.sync.client import connect

from milkrun.client.errors import ServiceUnreachable
from milkrun.client.rest import Message, Rest

_TICK = 0.2
_LONGEST_SILENCE = 60.0
_LONGEST_PAUSE = 10.0

# The library would log the handshake, API key included, at DEBUG.
_SILENT = logging.Logger("milkrun.client.socket")
_SILENT.disabled = True


def watch(
    rest: Rest, find_socket: Callable[[], str], api_key: str, request_id: str, patience: float
) -> Generator[Message | None, None, None]:
    """Yields the run's messages up to its final plan, and None several times a second while there are none."""
    heard, pause, last = time.monotonic(), _TICK, None
    while True:
        try:
            for message in _listen(find_socket(), api_key, request_id):
                if message is None:
                    yield None
                    continue
                heard = time.monotonic()
                if message == last:
                    continue
                last, pause = message, _TICK
                yield whole(rest, message)
                if message.get("Finished"):
                    return
        except (OSError, ValueError, WebSocketException, ServiceUnreachable):
            last = None if last and last.get("Finished") else last
        # REST has the last word on why the socket ended: a failed run, an unknown id and a wrong key all raise here.
        try:
            message = rest.call("GET", f"/v2/{request_id}")
            heard = time.monotonic()
            if message != last:
                yield whole(rest, message)
                last = message
            if message.get("Finished"):
                return
        except ServiceUnreachable as error:
            if time.monotonic() - heard > patience:
                raise ServiceUnreachable(f"{error}. Run {request_id} may still be going: attach to it again") from None
        for _ in range(round(pause / _TICK)):
            time.sleep(_TICK)
            yield None
        pause = min(2 * pause, _LONGEST_PAUSE)


def whole(rest: Rest, message: Message) -> Message:
    """A message too large for the gateway holds only the address of its plans."""
    url = message.get("Data", {}).get("Url")
    return rest.download(url) if url else message


def _listen(url: str, api_key: str, request_id: str) -> Iterator[Message | None]:
    """Ends at an ERROR, or after a silence in which the last message may have been lost."""
    with connect(url, additional_headers={"x-api-key": api_key}, logger=_SILENT, close_timeout=1) as socket:
        socket.send(json.dumps({"Command": "Attach", "Data": {"RequestId": request_id}}))
        heard = time.monotonic()
        while time.monotonic() - heard < _LONGEST_SILENCE:
            try:
                message = json.loads(socket.recv(timeout=_TICK))
            except TimeoutError:
                yield None
                continue
            heard = time.monotonic()
            if message.get("Result") in ("NOTE", "STATS", "SCHEDULES"):
                yield message
            elif message.get("Result") != "OK":
                return
