"""`milkrun serve` as a process of its own on loopback, which can be killed and started again."""

from __future__ import annotations

import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Self

import requests

from milkrun_aws.limits import BASE_PATH


class Served:
    def __init__(self, folder: Path, keys: Sequence[str], *flags: str) -> None:
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        self.url = f"http://127.0.0.1:{port}{BASE_PATH}"
        self._flags = ["--port", str(port), "--data", str(folder), "--api-key", *keys, *flags]

    def __enter__(self) -> Self:
        command = [sys.executable, "-m", "milkrun_cli", "serve", *self._flags]
        self._process = subprocess.Popen(command, stdout=subprocess.DEVNULL, start_new_session=True)
        while self._process.poll() is None:
            try:
                requests.get(f"{self.url}/health", timeout=60).raise_for_status()
                return self
            except requests.ConnectionError:
                time.sleep(0.05)
        raise RuntimeError("milkrun serve did not start")

    def __exit__(self, *_: object) -> None:
        self._process.terminate()
        self._process.wait()

    def crash(self) -> float:
        """Kills it, and returns the seconds until it answers again."""
        os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()
        began = time.monotonic()
        self.__enter__()
        return time.monotonic() - began
