"""One server and one mock stack for the whole test session. On the stack, every call to AWS is held to its role."""

import atexit
import functools
import tempfile
from contextlib import ExitStack
from pathlib import Path

import milkrun

KEY, OTHER_KEY = "first-key-0123456789abcdef", "second-key-0123456789abcdef"
PARAMETERS = {"MaxWorkers": "2", "MaxRunsPerKey": "1000", "KeyRateLimit": "10000"}

_resources = ExitStack()
atexit.register(_resources.close)


def _started(make):
    milkrun.warm_up()
    folder = _resources.enter_context(tempfile.TemporaryDirectory())
    log = _resources.enter_context(Path(folder, "log").open("a"))  # noqa: SIM115
    service = _resources.enter_context(make([KEY, OTHER_KEY], parameters=PARAMETERS, threads=1, verbose=True, log=log))
    service.log, service.log_file = log, log.name
    return service


@functools.cache
def shared_server():
    from milkrun_aws.observability import _output
    from milkrun_local.server.server import Server

    folder = _resources.enter_context(tempfile.TemporaryDirectory())
    server = _started(functools.partial(Server, Path(folder), solvers=2))
    # Its handlers log from this process.
    _output.stream = server.log
    return server


@functools.cache
def shared_stack():
    from milkrun_local.mock.stack import Stack
    from tests.service.roles import RoleCheck

    stack = _started(Stack)
    stack.roles = RoleCheck(stack.template)
    stack.aws.interceptors.append(stack.roles)
    return stack
