"""Slot booking through the client, on both backends."""

import os
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

import pytest

from milkrun.client import Client, ServiceError, SlotRefused
from milkrun_aws import sessions
from milkrun_aws.routes import sessions as routes
from milkrun_aws.task import session_store
from tests.booking import shoppers
from tests.booking.kit import founding, prices, served, solution
from tests.planning.world import ONE_RUN, job, van
from tests.service.kit import until
from tests.service.local import KEY, OTHER_KEY


@pytest.fixture
def client(service):
    return Client(service.url, KEY)


def test_orders_are_offered_booked_changed_and_cancelled(client):
    opened = client.create_session(founding(vans=[van("V", 10, **ONE_RUN)], TotalRunTime="5s"))
    assert "TotalRunTime" in opened.warnings[0]
    assert prices(opened, job("A", 10)) == [20, 20, 20]
    for name in ("a/b c?", ".."):
        assert opened.book(job(name, 10, 4), "s8")["JobId"] == name
    with pytest.raises(SlotRefused) as refusal:
        opened.book(job("..", 10, 7), "s8")
    assert refusal.value.code == 409 and len(refusal.value.offers) == 3
    assert opened.cancel("..") and not opened.cancel("..")
    assert served(solution(client.session(opened.id))) == {"a/b c?": "V"}
    assert opened.update({"Vehicles": [{"IdString": "V", "CompromisedDays": [1]}]})["Stranded"] == ["a/b c?"]
    opened.end()
    assert opened.plan()["Finished"]
    assert {one["SessionId"]: one["Status"] for one in client.sessions()}[opened.id] == "Ended"


def test_a_session_is_its_keys_alone_and_bad_calls_change_nothing(service, client, api):
    opened = client.create_session(founding(), idempotency_key="monday")
    assert client.create_session(founding(), idempotency_key="monday").id == opened.id
    with pytest.raises(ServiceError, match="no such session"):
        Client(service.url, OTHER_KEY).session(opened.id).cancel("A")
    for method, path, body in (
        ("POST", "/offers", {"Job": job("A", 10, -1)}),
        ("POST", "/offers", "[]"),
        ("PUT", "/bookings/A", {"Job": job("B", 10), "SlotId": "s8"}),
        ("PUT", "/bookings/A", {"Job": job("A", 10), "SlotId": "never"}),
        ("PATCH", "", {"Vehicles": [{"IdString": "nobody"}]}),
    ):
        assert api.call(method, f"/v2/sessions/{opened.id}{path}", body).status_code == 400
    assert api.get(opened.id).status_code == 404 and not opened.request()["Jobs"]


def test_the_search_opens_a_slot_and_then_ends(service, client):
    opened = client.create_session(founding(vans=[van("V", 10, **ONE_RUN), van("W", 10, CostPerKm=2, **ONE_RUN)]))
    for name, load in (("filler", 6), ("A", 4), ("B", 4)):
        opened.book(job(name, 10, load), "s8" if name == "filler" else "s10")
    opened.cancel("filler")
    until(lambda: prices(opened, job("C", 10, 8)) == [40, 40, 40])
    lease = f"{service.backend.records.get(opened.id)['Folder']}/search"
    settled = until(lambda: (found := service.backend.records.get(lease))["Until"] == 0 and found)
    opened.plan()
    assert service.backend.records.get(lease) == settled


def test_a_session_expires_after_its_last_day_and_a_key_has_only_so_many(server, client, monkeypatch):
    opened = client.create_session(founding())
    listed = next(one for one in client.sessions() if one["SessionId"] == opened.id)
    assert listed["ExpiresUnix"] >= 1_799_193_600  # the second midnight after 4 January 2027 begins
    monkeypatch.setattr(sessions, "MAX_SESSIONS", 1)
    with pytest.raises(Exception, match="limit of 1 sessions"):
        sessions.refuse_if_too_many(server.backend, server.backend.records.get(opened.id)["Owner"])
    monkeypatch.setattr(routes, "REPLY_BYTES", 10)
    assert opened.plan()["Result"] == "SCHEDULES"


def test_a_large_change_is_kept_in_a_file(service, client):
    record = sessions.SessionRecord.model_validate(service.backend.records.get(client.create_session(founding()).id))
    store = session_store.BackendStore(service.backend, record)
    assert store.add("changes/99", b"x" * 500_000) and not store.add("changes/99", b"y")
    assert store.get("changes/99") == b"x" * 500_000


class Service:
    """Warm solvers answer in turn, as the one that answered last is sent to the back of the queue."""

    HOLD_SECONDS = 1

    def __init__(self, service, client):
        self.client, self.session = client, None
        is_server = hasattr(service, "launcher")
        self.pool = (
            service.launcher.questions if is_server else service.functions[service.template.arn("SolverFunction")]
        )

    def open(self, body):
        if self.session:
            self.session.end()
        self.session = self.client.create_session(body)

    def through(self, _):
        with self.busy_elsewhere():
            if self.pool._idle.empty():
                self.pool.keep_one_idle()
        with self.pool._idle.mutex:
            self.pool._idle.queue.reverse()
        return self.session

    @contextmanager
    def busy_elsewhere(self):
        instance = self.pool._take()
        try:
            yield
        finally:
            self.pool._idle.put(instance)

    def crash(self, _, call, moment):
        with ThreadPoolExecutor(1) as thread:
            sent = thread.submit(call, self.session)
            while not sent.done() and not (found := self.booking()):
                time.sleep(0.001)
            if not sent.done():
                time.sleep(0.004 * moment)
                found[0].kill()
            with suppress(ServiceError):
                sent.result()

    def booking(self):
        return [one for one, event in self.pool.busy.copy().items() if "'book'" in str(event)]

    def outlast(self):
        time.sleep(self.HOLD_SECONDS)

    def search(self, _):
        """It goes on all the time."""


def test_every_booking_is_kept(service, client):
    shoppers.run(Service(service, client), sessions=int(os.environ.get("MILKRUN_SEEDS", 2)), steps=15)
