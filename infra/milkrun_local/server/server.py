"""Joins the gateway, the handlers, the data folder and the solvers into one server."""

from __future__ import annotations

import importlib
import os
import secrets
import threading
import time
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Any, Self

from milkrun_aws.keys import describe
from milkrun_aws.observability import log_to_terminal, logger
from milkrun_aws.run_queue import RunQueue
from milkrun_aws.settings import Settings
from milkrun_local.functions import STANDARD_ERROR, cores
from milkrun_local.gateway import Gateway, listen, public_routes, url_of
from milkrun_local.rest_gateway import RestGateway
from milkrun_local.server import upkeep
from milkrun_local.server.backend import DataFolder
from milkrun_local.server.file_gateway import files_route
from milkrun_local.server.launcher import ProcessLauncher
from milkrun_local.server.outbox import Courier
from milkrun_local.socket_gateway import SocketGateway
from milkrun_local.template import Template

# One's own machine costs nothing by the hour, and has none of AWS's quotas.
_UNLIMITED = {"KeyVcpuHours": "0", "KeyUploadGb": "0", "FargateQuota": "0"}
_SWEEP_SECONDS, _DELETING_SECONDS = 2, 600


class Server:
    """The whole service, from `__enter__` to `__exit__`. Several may share a folder."""

    def __init__(
        self,
        folder: Path,
        api_keys: Iterable[str] = (),
        *,
        host: str = "127.0.0.1",
        port: int = 0,
        parameters: Mapping[str, str] | None = None,
        threads: int | None = None,
        solvers: int | None = None,
        solver_environment: Mapping[str, str] | None = None,
        verbose: bool = False,
        log: IO[Any] | int = STANDARD_ERROR,
    ) -> None:
        self._template = template = Template("milkrun", _UNLIMITED | dict(parameters or {}))
        self._folder, self._keys = folder.absolute(), [describe(key, "given") for key in api_keys]
        self._address, self._solvers, self._log = (host, port), solvers or max(2, cores() // 2), log
        self._name, self._closed = secrets.token_hex(8), threading.Event()
        self._environment = {
            **os.environ,
            **template.variables("RestFunction"),
            **template.variables("SolverFunction"),
            "MILKRUN_ROADS_URL": template.parameter("RoadServiceUrl"),
            "MILKRUN_DATA": str(self._folder),
            "MILKRUN_QUEUE": upkeep.QUEUE_PREFIX + self._name,
            "MILKRUN_THREADS": str(threads or cores()),
            "MILKRUN_POLL_SECONDS": "0.2",
            "MILKRUN_VERBOSE": "1" if verbose else "",
            **(solver_environment or {}),
        }
        log_to_terminal(verbose)

    def __enter__(self) -> Self:
        with ExitStack() as cleanup:
            listener = cleanup.enter_context(listen(*self._address))
            self.url = url_of(listener)
            environment = self._environment | {"MILKRUN_FILES_URL": self.url}
            settings = Settings.from_environment(environment)
            self.data = DataFolder(self._folder, settings)
            cleanup.enter_context(upkeep.life_sign(self._folder, self._name))
            self.launcher = ProcessLauncher(self._solvers, settings.max_workers, environment, self._log)
            self.backend = self.launcher.backend = self.data.backend(self.launcher, self._keys)
            cleanup.callback(self.launcher.close)
            self.launcher.warm_up()

            courier = Courier(self.data.outbox, self._name)
            rest, sockets = (
                RestGateway(self._template, self._invoke),
                SocketGateway(self._template, self._invoke, courier),
            )
            self._handlers = {
                self._template.arn(name): importlib.import_module(handler.rpartition(".")[0])
                for name in self._template.of_type("AWS::Serverless::Function")
                if self._template.arn(name) in rest.function_arns | sockets.function_arns
                and (handler := self._template.function(name)["Handler"])
            }
            courier.start(sockets)
            cleanup.callback(courier.close)

            upkeep.take_over(self.data, self.backend)
            keeper = threading.Thread(target=self._keep_up, daemon=True)
            keeper.start()
            cleanup.callback(keeper.join)
            cleanup.callback(self._closed.set)
            gateway = Gateway({listener: public_routes(rest, sockets, files_route(self.data.files))})
            gateway.start()
            cleanup.callback(gateway.close)
            self._cleanup = cleanup.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def _invoke(self, arn: str, event: Any) -> tuple[Any, bool]:
        try:
            return self._handlers[arn].respond(self.backend, event), False
        except Exception as error:
            if str(error) != "Unauthorized":
                logger.exception("A call failed")
            return {"errorMessage": str(error)}, True

    def _keep_up(self) -> None:
        deleting_due = 0.0
        while not self._closed.is_set():
            try:
                upkeep.take_over(self.data, self.backend)
                RunQueue(self.backend).sweep()
                if time.monotonic() >= deleting_due:
                    deleting_due = time.monotonic() + _DELETING_SECONDS
                    upkeep.delete_expired(self.data)
            except Exception:
                logger.exception("The server's upkeep failed, and will be tried again")
            self._closed.wait(_SWEEP_SECONDS)
