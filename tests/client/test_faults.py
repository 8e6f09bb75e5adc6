"""The client against a scripted server that has no WebSocket, and fails in the ways that a gateway can."""

import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from milkrun.client import Client, ServiceError, ServiceUnreachable, rest
from milkrun.schema import InvalidRequest

RUN = "ab" * 32
FINAL = {"Result": "SCHEDULES", "Data": {"SolutionSet": ["whole"]}, "Finished": True}


class Scripted(BaseHTTPRequestHandler):
    def do_GET(self):
        self.rfile.read(int(self.headers.get("Content-Length", 0)))
        if self.headers.get("Upgrade"):
            self.server.sockets.append(self.path)
            return self.send_error(404)
        if self.path.endswith("/health"):
            self.server.replies.insert(0, self.server.health)
        self.server.keys.append(self.headers.get("Idempotency-Key"))
        self.server.calls.append((self.command, self.path.rpartition("/")[2], self.headers.get("x-api-key")))
        status, body = self.server.replies.pop(0) if self.server.replies else (503, "")
        if status is None:
            return None
        self.send_response(status)
        self.send_header("Location", "/stored")
        self.end_headers()
        return self.wfile.write((body if isinstance(body, str) else json.dumps(body)).encode())

    do_POST = do_GET

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setattr(rest, "_PAUSES", (0, 0, 0))
    with HTTPServer(("127.0.0.1", 0), Scripted) as server:
        server.calls, server.url = [], f"http://127.0.0.1:{server.server_port}"
        server.keys, server.sockets, server.health = [], [], (404, "")
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def test_with_no_socket_it_polls_through_an_outage_and_keeps_the_key_from_the_store(server):
    stats, heard = {"Result": "STATS", "Data": {}}, []
    server.replies = [(202, stats), *[(502, "")] * 3, (None, ""), (303, ""), (200, FINAL)]
    assert Client(server.url, "secret").attach(RUN, on_progress=heard.append) == FINAL
    assert heard == [stats]
    assert server.calls[-2:] == [("GET", RUN, "secret"), ("GET", "stored", None)]


def test_a_submission_whose_answer_is_lost_is_repeated_under_one_key(server):
    server.replies = [(429, ""), (504, ""), (None, ""), (200, {"RequestId": RUN})] * 2
    assert [Client(server.url, "secret").submit({}) for _ in range(2)] == [RUN, RUN]
    assert len(set(server.keys[:4])) == len(set(server.keys[4:])) == 1 and server.keys[0] != server.keys[4]


def test_the_socket_is_looked_for_where_the_service_says(server):
    server.health = (200, {"Result": "OK", "Data": {"WebSocketUrl": f"ws{server.url[4:]}/live"}})
    server.replies = [(200, FINAL)]
    assert Client(server.url, "secret").attach(RUN) == FINAL and server.sockets == ["/live"]


def test_a_long_solve_is_followed_and_runs_come_in_pages(server):
    server.replies = [(202, {"Result": "NOTE", "ScheduleId": RUN}), (200, FINAL)]
    assert Client(server.url, "secret").solve({}) == FINAL
    server.replies = [(200, {"Runs": [1, 2], "Next": "abc"}), (200, {"Runs": [3], "Next": None})]
    assert list(Client(server.url, "secret").runs()) == [1, 2, 3] and server.calls[-1][1] == "runs?next=abc"


def test_a_limit_is_given_in_the_services_own_words(server):
    server.replies = [(429, {"Result": "ERROR", "Data": {"Message": "No hours are left", "Code": 429}})] * 4
    with pytest.raises(ServiceUnreachable, match="No hours are left"):
        Client(server.url, "secret").submit({})


def test_a_failed_run_raises_with_its_last_plan(server):
    data = {"Message": "The task was lost", "Code": 500, "Url": f"{server.url}/stored"}
    server.replies = [(500, {"Result": "ERROR", "Data": data}), (200, FINAL)]
    with pytest.raises(ServiceError, match="The task was lost") as failure:
        Client(server.url, "secret").attach(RUN)
    assert failure.value.document()["Data"] == {"Message": "The task was lost", "Code": 500, "SolutionSet": ["whole"]}


def test_a_service_that_stays_down_is_given_up_with_the_runs_id(server):
    server.replies = []
    with pytest.raises(ServiceUnreachable, match=RUN):
        Client(server.url, "secret", patience=0).attach(RUN)


@pytest.mark.parametrize("reply", [(200, "<html>"), (200, {"hello": 1}), (404, "Not found")])
def test_another_kind_of_server_is_named_as_such(server, reply):
    server.replies = [reply]
    with pytest.raises(ServiceError, match="not as a Milkrun service does"):
        Client(server.url, "secret").submit({})


@pytest.mark.parametrize(
    "tail", ["", "/", "/bdservices/vortex/api/latest", "/bdservices/vortex/api/latest/v2?apikey=k"]
)
def test_any_form_of_the_address_will_do(tail):
    assert Client(f"http://127.0.0.1:1/prod{tail}", "k").url == "http://127.0.0.1:1/prod/bdservices/vortex/api/latest"


@pytest.mark.parametrize(
    ("url", "key", "complaint"),
    [
        (None, "k", "MILKRUN_URL"),
        ("http://127.0.0.1:1", None, "MILKRUN_API_KEY"),
        ("127.0.0.1:1", "k", "http://HOST:PORT"),
        ("http://127.0.0.1:port", "k", "http://HOST:PORT"),
        ("http://127.0.0.1:1", "two\nlines", "header"),
    ],
)
def test_a_bad_setting_is_named(url, key, complaint):
    with pytest.raises(InvalidRequest, match=complaint):
        Client(url, key)
