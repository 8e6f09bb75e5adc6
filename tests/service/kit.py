"""A client of the server or the mock stack, requests to send it, and ways to make AWS misbehave."""

import json
import os
import secrets
import time
from contextlib import contextmanager
from unittest import mock

import requests
from websocket import create_connection
from werkzeug import Response

from benchmarks.scenarios import make
from milkrun.schema import messages, read_request
from milkrun.schema.ranking import rank
from milkrun_aws.files import encode, request_file
from milkrun_aws.keys import Caps, KeyStore, describe
from milkrun_aws.limits import BASE_PATH
from milkrun_aws.runs import Run, RunStore
from milkrun_aws.sizing import Size
from milkrun_local.mock.stack import OPERATOR

PATIENCE_SECONDS = 120
TINY = {**make("pallets", 3, 0, 1), "ContinueWithoutImprovementTime": "1s"}
# Not quick, so on the stack it is a task's.
BRIEF = {**make("pallets", 13, 0, 600), "ContinueWithoutImprovementTime": "1s"}
ENDLESS = {
    **make("pallets", 40, 0, 600),
    "ContinueWithoutImprovementTime": "600s",
    "OutputInterval": "1s",
    "StatisticsInterval": "1s",
}


def until(condition):
    """The first true value of `condition`."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.1)
    return value


def best_rank(message, body=ENDLESS):
    request = read_request(body)
    return min(rank(plan, request) for plan in message["Data"]["SolutionSet"])


class Api:
    def __init__(self, stack, key):
        self.stack, self.key, self.base = stack, key, stack.url + BASE_PATH
        self.runs, self.files = RunStore(stack.backend), stack.backend.files
        self.sockets, self.owner = [], describe(key, "").id

    @classmethod
    def of_new_key(cls, stack, **caps):
        key = secrets.token_hex(12)
        KeyStore(stack.backend.keys).add(describe(key, "test", Caps(**caps)))
        return cls(stack, key)

    def call(self, method, path, body=None, **options):
        data = json.dumps(body) if isinstance(body, dict) else body
        query = {"apikey": self.key, **options.pop("params", {})}
        return requests.request(method, self.base + path, params=query, data=data, timeout=60, **options)

    def start(self, body):
        reply = self.call("POST", "/v2", body)
        assert reply.status_code == 200, reply.text
        return reply.json()["RequestId"]

    def get(self, request_id):
        return self.call("GET", f"/{request_id}")

    def stop(self, request_id):
        return self.call("DELETE", f"/v2/{request_id}")

    def interim(self, request_id):
        """Waits for a plan of a run that goes on."""
        until(lambda: self.get(request_id).json()["Result"] in ("SCHEDULES", "ERROR"))
        reply = self.get(request_id)
        assert reply.status_code == 202, reply.text
        return reply.json()

    def end(self, request_id, status=200):
        until(lambda: self.runs.get(request_id).result)
        reply = self.get(request_id)
        assert reply.status_code == status, reply.text[:500]
        return reply.json()

    def upload(self, content):
        upload = self.call("POST", "/v2/uploads").json()
        # The content type that `curl --data-binary` sends.
        form = {"Content-Type": "application/x-www-form-urlencoded"}
        assert requests.put(upload["Url"], content, headers=form, timeout=60).status_code == 200
        return {"UploadId": upload["UploadId"]}

    def socket(self, command=None, data=None):
        self.sockets.append(Socket(f"{self.base.replace('http', 'ws')}?apikey={self.key}"))
        if command:
            self.sockets[-1].send(command, data)
        return self.sockets[-1]

    def attach(self, request_id):
        """A watcher that the run is sure to know of."""
        known = self.runs.get(request_id).watchers
        socket = self.socket("Attach", {"RequestId": request_id})
        until(lambda: self.runs.get(request_id).watchers - known)
        return socket

    def task(self, request_id, worker=0, after=None):
        """Waits for the worker's process, or for the one that follows `after`."""
        wanted = ["solve", request_id, str(worker)]
        running = self.stack.tasks.running
        return until(lambda: [task for task in running() if task.command == wanted and task is not after])[0]

    def solver(self, request_id, after=None):
        """Waits for the warm process that has the run, or for the one that follows `after`."""
        stack = self.stack
        pool = (
            stack.launcher.runs if hasattr(stack, "launcher") else stack.functions[stack.template.arn("SolverFunction")]
        )

        def found():
            return [one for one, event in pool.busy.copy().items() if event.get("RequestId") == request_id]

        return until(lambda: [process for process in found() if process is not after])[0]

    def execution(self, request_id):
        return f"{self.stack.backend.settings.state_machine.replace(':stateMachine:', ':execution:')}:{request_id}"

    def execution_status(self, request_id):
        """Waits for the execution to end."""
        machine, arn = self.stack.clients.get("stepfunctions"), self.execution(request_id)
        return until(lambda: {machine.describe_execution(executionArn=arn)["status"]} - {"RUNNING"}).pop()

    def record(self, body=TINY, **fields):
        """A stored run of this key that has no execution."""
        request_id, later = secrets.token_hex(32), int(time.time()) + 3600
        defaults = {
            "size": Size(workers=1, vcpus=1, memory_gb=2, timeout_seconds=600),
            "deadline": later,
            "expires_at": later,
            "progress": encode(messages.note("Waiting", request_id)).decode(),
        }
        run = Run(id=request_id, owner=self.owner, **defaults | fields)
        self.runs.create(run)
        self.files.write(request_file(run.id), encode(body))
        return run


class Socket:
    def __init__(self, url):
        self.raw = create_connection(url, timeout=PATIENCE_SECONDS)

    def send(self, command, data):
        self.raw.send(json.dumps({"Command": command, "Data": data}))

    def next(self, kind=None):
        while (message := json.loads(self.raw.recv()))["Result"] != kind and kind:
            assert message["Result"] != "ERROR" and not message.get("Finished"), message
        return message

    def rest(self):
        """Every message up to and including the run's last."""
        heard = [self.next()]
        while not heard[-1].get("Finished") and heard[-1]["Result"] != "ERROR":
            heard.append(self.next())
        return heard


def schedules(request_id, *, cost=1.0, padding=0, finished=True):
    """A made-up message, for tests of how messages are stored and carried."""
    plan = {"Objectives": {"Cost": cost}, "Schedule": [{"VehicleId": "x" * padding, "Actions": []}]}
    return messages.schedules([plan], request_id, seconds=1, finished=finished)


def aws_error(code, status=400):
    return Response(json.dumps({"__type": code, "message": code}), status, {"x-amzn-ErrorType": code})


@contextmanager
def intercepting(stack, role, text, action):
    """Runs `action` before each call by `role` that has `text` in it. A reply that it returns stands in for AWS's."""
    hits = []

    def interceptor(caller, service, request):
        call = f"{service} {request.method} {request.headers.get('X-Amz-Target')} {request.path} "
        if caller != role or text.encode() not in call.encode() + request.get_data():
            return None
        hits.append(call)
        reply = action()
        return reply if isinstance(reply, Response) else None

    stack.aws.interceptors.append(interceptor)
    try:
        yield hits
    finally:
        stack.aws.interceptors.remove(interceptor)


def usage_plan(stack):
    """A new one each time: moto leaves a deleted key in its plan, where a later test would find it."""
    return stack.clients.get("apigateway").create_usage_plan(name="plan")["id"]


@contextmanager
def as_operator(stack, plan=None):
    """For `milkrun keys`. moto's CloudFormation cannot make the stack, so its outputs are given here."""
    outputs = {"KeysTable": stack.backend.settings.keys_table, "UsagePlan": plan or usage_plan(stack)}
    members = "".join(
        f"<member><OutputKey>{k}</OutputKey><OutputValue>{v}</OutputValue></member>" for k, v in outputs.items()
    )
    stacks = f"<Stacks><member><Outputs>{members}</Outputs></member></Stacks>"
    body = f"<DescribeStacksResponse><DescribeStacksResult>{stacks}</DescribeStacksResult></DescribeStacksResponse>"
    with (
        intercepting(stack, OPERATOR, "DescribeStacks", lambda: Response(body)),
        mock.patch.dict(os.environ, stack.aws.environment(OPERATOR)),
    ):
        yield
