"""Pushes go through a table, so that any process can reach the sockets of any server that shares the data folder."""

from __future__ import annotations

import threading
from collections import defaultdict
from contextlib import suppress
from typing import TYPE_CHECKING

from milkrun_aws.backend import Push
from milkrun_local.server.database import Database

if TYPE_CHECKING:
    from milkrun_local.socket_gateway import SocketGateway

_PAUSE_SECONDS = 0.025


class OutboxPusher:
    def __init__(self, database: Database) -> None:
        self._database = database

    def push(self, connection: str, message: bytes) -> Push:
        statement = "INSERT INTO outbox SELECT NULL, server, id, :message FROM connections WHERE id = :id"
        try:
            return Push.SENT if self._database.write(statement, id=connection, message=message) else Push.GONE
        except OSError:
            return Push.FAILED


class Courier:
    """Takes one server's messages from the outbox to its sockets. It rests while there are none."""

    def __init__(self, database: Database, server: str) -> None:
        self._database, self._server = database, server
        self._wanted, self._closed = threading.Event(), threading.Event()

    def opened(self, connection: str) -> None:
        self._database.write("INSERT INTO connections VALUES (:id, :server)", id=connection, server=self._server)
        self._wanted.set()

    def closed(self, connection: str) -> None:
        self._database.write("DELETE FROM connections WHERE id = :id", id=connection)

    def start(self, sockets: SocketGateway) -> None:
        threading.Thread(target=self._keep_delivering, args=(sockets,), daemon=True).start()

    def close(self) -> None:
        self._closed.set()
        self._wanted.set()

    def _keep_delivering(self, sockets: SocketGateway) -> None:
        while self._wanted.wait() and not self._closed.wait(_PAUSE_SECONDS):
            self._wanted.clear()
            if sockets.any_open:
                self._wanted.set()
            with suppress(OSError):
                self._deliver(sockets)

    def _deliver(self, sockets: SocketGateway) -> None:
        query = "SELECT number, connection, message FROM outbox WHERE server = :server ORDER BY number"
        if rows := self._database.read(query, server=self._server):
            messages = defaultdict(list)
            for _, connection, message in rows:
                messages[connection].append(message)
            sockets.deliver(messages)
            done = "DELETE FROM outbox WHERE server = :server AND number <= :last"
            self._database.write(done, server=self._server, last=rows[-1][0])


def forget_server(database: Database, server: str) -> None:
    database.write("DELETE FROM connections WHERE server = :server", server=server)
    database.write("DELETE FROM outbox WHERE server = :server", server=server)
