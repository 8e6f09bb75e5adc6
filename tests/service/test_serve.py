"""`milkrun serve` as a user starts it."""

import json
import os
import re
import signal
import socket
import subprocess
import sys
from contextlib import closing, contextmanager
from pathlib import Path

import pytest
import requests
from websocket import create_connection

import milkrun
from milkrun_cli.main import main
from tests.checker import faults
from tests.service.kit import ENDLESS, TINY, best_rank, until


def alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def children(pid):
    return {int(child) for path in Path(f"/proc/{pid}/task").glob("*/children") for child in path.read_text().split()}


def first_other_thread(pid):
    """Linux hands a signal that is sent to a thread's id to that thread."""
    return min({int(path.name) for path in Path(f"/proc/{pid}/task").iterdir()} - {pid})


@pytest.mark.skipif(not Path(f"/proc/self/task/{os.getpid()}/children").exists(), reason="needs Linux's /proc")
@pytest.mark.parametrize(("flag", "ending"), [("--data=data", signal.SIGTERM), ("--mock-aws", signal.SIGKILL)])
def test_it_makes_up_a_key_serves_the_page_and_leaves_no_child(tmp_path, flag, ending):
    milkrun.warm_up()
    command = [sys.executable, "-m", "milkrun_cli", "serve", "--port", "0", "--threads", "1", flag]
    environment = {**os.environ, "AWS_PROFILE": "nonesuch"}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, cwd=tmp_path, env=environment, **pipes) as server:
        try:
            base, key, page = (server.stdout.readline().split()[-1] for _ in range(3))
            assert re.fullmatch(rf"http://127\.0\.0\.1:\d+/#key={key}", page)
            assert "<html" in requests.get(page, timeout=30).text
            functions = children(server.pid)
            assert requests.post(f"{base}/v2", json=ENDLESS, params={"apikey": key}, timeout=60).ok
            started = until(lambda: children(server.pid) - functions) | functions
            os.kill(first_other_thread(server.pid), ending)
            assert server.wait(60) == (0 if ending == signal.SIGTERM else -ending)
        finally:
            server.kill()
        until(lambda: not any(map(alive, started)))
        errors = server.stderr.read()
    assert key not in errors and (errors == "" or ending == signal.SIGKILL)


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["--set", "MaxWorkers=0"], 2, "MaxWorkers"),
        (["--roads", "amazon"], 2, "never calls AWS"),
        (["--mock-aws"], 2, "keeps no data"),
        ([], 1, "in use"),
    ],
)
def test_what_it_cannot_do_is_one_line(capsys, monkeypatch, tmp_path, arguments, status, words):
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    monkeypatch.setattr(os, "environ", dict(os.environ))
    monkeypatch.setattr("milkrun_local.server.server.log_to_terminal", lambda _: None)
    arguments = [*arguments, "--data", str(tmp_path), "--api-key", "unused"]
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["serve", "--port", str(taken.getsockname()[1]), *arguments]) == status
    assert words in capsys.readouterr().err


class Served:
    def __init__(self, process):
        self.process = process
        self.base, self.key, _ = (process.stdout.readline().split()[-1] for _ in range(3))

    def call(self, method, path, body=None):
        return requests.request(method, self.base + path, json=body, params={"apikey": self.key}, timeout=60).json()

    def statuses(self):
        return [run["Status"] for run in self.call("GET", "/v2/runs")["Runs"]]


@contextmanager
def serving(folder):
    # With moto out of reach, as it is after `pip install 'milkrun[serve]'`.
    script = "import sys; sys.modules['moto'] = None; from milkrun_cli.main import main; sys.exit(main())"
    flags = ["--port", "0", "--threads", "1", "--solvers", "1", "--data", str(folder)]
    with subprocess.Popen(
        [sys.executable, "-c", script, "serve", *flags], stdout=subprocess.PIPE, text=True
    ) as process:
        try:
            yield Served(process)
        finally:
            process.kill()


def test_two_servers_share_a_folder_and_runs_outlive_both(tmp_path):
    with serving(tmp_path) as first, serving(tmp_path) as second:
        done = first.call("POST", "/v2/solve", TINY)
        going, waiting = (first.call("POST", "/v2", ENDLESS)["RequestId"] for _ in range(2))
        assert second.key == first.key and second.statuses() == ["Waiting", "Running", "Finished"]
        with closing(create_connection(f"ws{second.base[4:]}?apikey={second.key}", timeout=120)) as watcher:

            def next_plan():
                return until(lambda: (heard := json.loads(watcher.recv()))["Result"] == "SCHEDULES" and heard)

            watcher.send(json.dumps({"Command": "Attach", "Data": {"RequestId": going}}))
            shown = next_plan()
            first.process.kill()
            # The other server takes the run over, which then says again what it is planning.
            until(lambda: "Planning" in json.loads(watcher.recv())["Data"].get("Message", ""))
            assert best_rank(next_plan()) <= best_rank(shown)
    with serving(tmp_path) as third:
        assert third.key == first.key and third.call("GET", f"/v2/{done['ScheduleId']}") == done
        assert until(lambda: third.statuses() == ["Waiting", "Running", "Finished"])
        third.call("DELETE", f"/v2/{going}")
        until(lambda: third.statuses() == ["Running", "Finished", "Finished"])
        third.call("DELETE", f"/v2/{waiting}")
        until(lambda: third.statuses() == ["Finished"] * 3)
        result = third.call("GET", f"/v2/{going}")
        assert best_rank(result) <= best_rank(shown) and not faults(ENDLESS, result)
