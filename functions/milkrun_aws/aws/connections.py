"""Pushes through API Gateway's @connections."""

from __future__ import annotations

from milkrun_aws.aws.clients import Clients
from milkrun_aws.backend import BACKEND_ERRORS, Push, error_code
from milkrun_aws.observability import logger


class ConnectionsPusher:
    def __init__(self, clients: Clients, url: str) -> None:
        self._clients, self._url = clients, url

    def push(self, connection: str, message: bytes) -> Push:
        client = self._clients.get("apigatewaymanagementapi", self._url)
        try:
            client.post_to_connection(ConnectionId=connection, Data=message)
        except BACKEND_ERRORS as error:
            if error_code(error) == "GoneException":
                return Push.GONE
            logger.warning("A push to a watcher failed", error=error_code(error))
            return Push.FAILED
        return Push.SENT
