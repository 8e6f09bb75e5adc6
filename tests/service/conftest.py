"""A test that asks for `stack` or `server` runs on that one. Any other test of `service` or `api` runs on both."""

from pathlib import Path

import pytest

from milkrun_aws.run_queue import RunQueue
from milkrun_aws.runs import RunStore
from tests.service.kit import Api
from tests.service.local import KEY, OTHER_KEY, shared_server, shared_stack


def pytest_generate_tests(metafunc):
    if "service" in metafunc.fixturenames:
        kinds = [kind for kind in ("server", "stack") if kind in metafunc.fixturenames] or ["server", "stack"]
        metafunc.parametrize("service", kinds, indirect=True)


@pytest.fixture
def service(request):
    """A test fails if a role was refused a call, or if a key reached the log."""
    service = shared_stack() if request.param == "stack" else shared_server()
    log = Path(service.log_file)
    start = log.stat().st_size
    service.log_text = lambda: log.read_bytes()[start:].decode()
    yield service
    for ticket in RunQueue(service.backend).tickets():
        RunStore(service.backend).ask_to_stop(ticket.id)
    print(service.log_text()[-20_000:])
    if request.param == "stack":
        refused, service.roles.refused = service.roles.refused, []
        assert not refused
    assert KEY not in service.log_text() and OTHER_KEY not in service.log_text()


@pytest.fixture
def stack(service):
    return service


@pytest.fixture
def server(service):
    return service


@pytest.fixture
def api(service):
    api = Api(service, KEY)
    yield api
    for socket in api.sockets:
        socket.raw.shutdown()


@pytest.fixture
def stranger(service):
    return Api(service, OTHER_KEY)
