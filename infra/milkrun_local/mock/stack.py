"""Makes the template's resources in moto, and joins them to local functions, tasks and the gateway."""

from __future__ import annotations

import json
import logging
import secrets
import threading
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from typing import IO, Any, Self

from milkrun_aws.aws import aws_backend
from milkrun_aws.aws.clients import Clients
from milkrun_aws.keys import KeyStore, describe
from milkrun_aws.settings import Settings
from milkrun_local.functions import STANDARD_ERROR, Function, cores
from milkrun_local.gateway import Gateway, listen, public_routes, url_of
from milkrun_local.mock import moto_adjustments
from milkrun_local.mock.connections import connections_route
from milkrun_local.mock.file_gateway import FileGateway
from milkrun_local.mock.mock_aws import MockAws
from milkrun_local.mock.tasks import TaskRunner
from milkrun_local.rest_gateway import RestGateway
from milkrun_local.socket_gateway import SocketGateway
from milkrun_local.template import ACCOUNT, Template

OPERATOR = "Operator"
# `make deploy` sets these from the account. moto has no quotas.
_QUOTAS = {"FargateQuota": "0", "LambdaQuota": "12"}
_TOO_LARGE = {"message": "Request Too Long"}
_MOST_INSTANCES = 8
_SCHEDULE_SECONDS = 60


class Stack:
    """The whole service, from `__enter__` to `__exit__`. moto's state is global, so a process has one at a time."""

    def __init__(
        self,
        api_keys: Iterable[str],
        *,
        host: str = "127.0.0.1",
        port: int = 0,
        parameters: Mapping[str, str] | None = None,
        threads: int | None = None,
        solver_environment: Mapping[str, str] | None = None,
        verbose: bool = False,
        log: IO[Any] | int = STANDARD_ERROR,
    ) -> None:
        self.template = Template(f"milkrun{secrets.token_hex(3)}", _QUOTAS | dict(parameters or {}))
        self._api_keys, self._address, self._verbose, self._log = api_keys, (host, port), verbose, log
        self._solver_environment = {"MILKRUN_THREADS": str(threads or cores()), **(solver_environment or {})}
        self._closing = threading.Event()

    def __enter__(self) -> Self:
        with ExitStack() as cleanup:
            public, private = cleanup.enter_context(listen(*self._address)), listen("127.0.0.1", 0)
            self.url, self._connections_url = url_of(public), url_of(cleanup.enter_context(private))
            self.aws = MockAws()
            cleanup.callback(self.aws.close)
            rest, sockets = (
                RestGateway(self.template, self._invoke, _TOO_LARGE),
                SocketGateway(self.template, self._invoke),
            )
            files = FileGateway(self.template, self.aws, self.url).route()
            self._start_functions(cleanup, rest.function_arns | sockets.function_arns)
            self._start_state_machine(cleanup)
            self._create_stores()
            for key in self._api_keys:
                KeyStore(self.backend.keys).add(describe(key, "local"))
            routes = {public: public_routes(rest, sockets, files), private: [connections_route(self.aws, sockets)]}
            gateway = Gateway(routes)
            gateway.start()
            cleanup.callback(gateway.close)
            threading.Thread(target=self._keep_schedule, daemon=True).start()
            self._cleanup = cleanup.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        # moto logs an error for each execution that is stopped, which is no news.
        logging.getLogger("moto").setLevel(logging.CRITICAL)
        self._closing.set()
        self._stop_executions()
        self.tasks.close()
        self._cleanup.close()

    def run_schedule(self) -> None:
        """EventBridge: calls each function that has a schedule."""
        for name, trigger in self._triggers("Schedule"):
            self._invoke(self.template.arn(name), json.loads(trigger["Input"]))

    def _keep_schedule(self) -> None:
        while not self._closing.wait(_SCHEDULE_SECONDS):
            self.run_schedule()

    def _triggers(self, kind: str) -> list[tuple[str, Any]]:
        return [
            (name, trigger["Properties"])
            for name in self.template.of_type("AWS::Serverless::Function")
            for trigger in self.template.function(name).get("Events", {}).values()
            if trigger["Type"] == kind
        ]

    def _environment(self, role: str, variables: Mapping[str, Any]) -> dict[str, str]:
        return {
            **self.aws.environment(role),
            **{name: str(value) for name, value in variables.items()},
            "MILKRUN_CONNECTIONS_URL": self._connections_url,
            "MILKRUN_WEBSOCKET_URL": "",
            "MILKRUN_FILES_URL": self.url,
            "POWERTOOLS_LOG_LEVEL": "INFO" if self._verbose else "WARNING",
        }

    def _start_functions(self, cleanup: ExitStack, warm: set[str]) -> None:
        self.functions: dict[str, Function] = {}
        for name in self.template.of_type("AWS::Serverless::Function"):
            properties, environment = (
                self.template.function(name),
                self._environment(name, self.template.variables(name)),
            )
            if "ImageConfig" in properties:
                (handler,), environment = properties["ImageConfig"]["Command"], environment | self._solver_environment
            else:
                handler = properties["Handler"]
            function = Function(handler, properties["Timeout"], environment, self._log, _MOST_INSTANCES)
            cleanup.callback(function.close)
            self.functions[self.template.arn(name)] = function
        for arn in warm:
            self.functions[arn].keep_one_idle()
        settings = Settings.from_environment(self._environment(OPERATOR, self.template.variables("RestFunction")))
        self.clients = Clients(self.aws.session(OPERATOR), self.aws.url)
        self.backend = aws_backend(settings, self.clients)

    def _invoke(self, arn: str, event: Any) -> tuple[Any, bool]:
        return self.functions[arn].invoke(event)

    def _start_state_machine(self, cleanup: ExitStack) -> None:
        definition = self.template.properties("TaskDefinition")
        (container,) = definition["ContainerDefinitions"]
        variables = {entry["Name"]: entry["Value"] for entry in container["Environment"]}
        self.tasks = TaskRunner(
            container, self._environment("TaskRole", variables) | self._solver_environment, self._log
        )
        cleanup.callback(self.tasks.close)
        machine = Clients(self.aws.session("StateMachine"), self.aws.url)
        hooks = moto_adjustments.Hooks(machine.get, self._invoke, self.tasks.start, self._execution_ended)
        self._stop_executions = cleanup.enter_context(moto_adjustments.adjusted(hooks))

        ecs = self.clients.get("ecs")
        ecs.create_cluster(clusterName=self.template.name("Cluster"))
        ecs.register_task_definition(
            family=definition["Family"],
            containerDefinitions=[{"name": container["Name"], "image": "local", "memory": int(definition["Memory"])}],
        )
        self.clients.get("stepfunctions").create_state_machine(
            name=self.template.name("StateMachine"),
            definition=self.template.state_machine_definition("StateMachine"),
            roleArn=f"arn:aws:iam::{ACCOUNT}:role/StateMachine",
        )

    def _create_stores(self) -> None:
        for table in self.template.of_type("AWS::DynamoDB::Table"):
            properties = self.template.properties(table)
            wanted = ("AttributeDefinitions", "KeySchema", "BillingMode", "GlobalSecondaryIndexes")
            layout = {key: properties[key] for key in wanted if key in properties}
            self.clients.get("dynamodb").create_table(TableName=self.template.name(table), **layout)
        for bucket in self.template.of_type("AWS::S3::Bucket"):
            self.clients.get("s3").create_bucket(Bucket=self.template.name(bucket))
        for secret in self.template.of_type("AWS::SecretsManager::Secret"):
            if text := self.template.properties(secret)["SecretString"]:
                self.clients.get("secretsmanager").create_secret(Name=self.template.name(secret), SecretString=text)

    def _execution_ended(self, detail: dict[str, Any]) -> None:
        """EventBridge: hands the event to each function that has a rule for it."""
        if self._closing.is_set():
            return
        event = {"source": "aws.states", "detail-type": "Step Functions Execution Status Change", "detail": detail}
        for name, trigger in self._triggers("EventBridgeRule"):
            if _matches(trigger["Pattern"], event):
                self._invoke(self.template.arn(name), event)


def _matches(pattern: Any, value: Any) -> bool:
    if isinstance(pattern, dict):
        return all(_matches(part, value.get(key)) for key, part in pattern.items())
    return value in pattern
