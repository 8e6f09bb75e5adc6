"""Runs requests through what would be deployed, with no AWS and no Docker. `make check-deploy` builds and calls it.

Each function runs from its `sam build` folder alone. The task and the solver's function run in a clean venv made
by replaying the Dockerfile, which is then made read-only.
"""

from __future__ import annotations

import json
import os
import secrets
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping
from pathlib import Path
from statistics import median
from typing import Any
from unittest import mock

import requests
from websocket import create_connection

from benchmarks.scenarios import make
from milkrun.schema import read_request
from milkrun.solver import COMPILING
from milkrun_aws.files import encode, request_file
from milkrun_aws.limits import BASE_PATH
from milkrun_aws.runs import RunStore
from milkrun_aws.sizing import size_of
from milkrun_local import child, functions
from milkrun_local.mock import tasks
from milkrun_local.mock.stack import Stack

ROOT = Path(__file__).parents[1]
BUILD = ROOT / ".aws-sam" / "build"
IMAGE_HOME = "/opt/milkrun"
SOLVER = "SolverFunction"


def replay_dockerfile(python: str, home: Path) -> dict[str, str]:
    """Does each step with `home` in place of the image's folder, and returns the image's environment."""
    (home / "bin").mkdir()
    (home / "bin" / "python").symlink_to(python)
    image, folder = {"PATH": f"{home / 'bin'}{os.pathsep}{os.defpath}"}, home
    # pip may need this machine's settings to reach its index.
    outside = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "MILKRUN", "NUMBA"))}
    for line in (ROOT / "infra" / "Dockerfile").read_text().replace(IMAGE_HOME, str(home)).splitlines():
        step, _, rest = line.partition(" ")
        if step == "ENV":
            image |= dict(pair.replace("$PATH", image["PATH"]).split("=", 1) for pair in shlex.split(rest))
        elif step == "WORKDIR":
            (folder := Path(rest)).mkdir(exist_ok=True)
        elif step == "COPY":
            *sources, target = rest.split()
            for source in sources:
                (shutil.copytree if (ROOT / source).is_dir() else shutil.copy)(ROOT / source, folder / target)
        elif step == "RUN":
            print(line, flush=True)
            subprocess.run(rest, shell=True, cwd=folder, env=outside | image, check=True)
    return image


def files_in(folder: Path) -> dict[Path, int]:
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*") if path.is_file()}


def main(lambda_python: str) -> None:
    asked = [lambda_python, "-c", "import sys; print(sys.executable)"]
    python = subprocess.run(asked, capture_output=True, text=True, check=True).stdout.strip()
    called = set()

    def start(arguments: list[str], environment: Mapping[str, str], stdout: Any, stderr: Any) -> Any:
        called.add(name := environment["AWS_ACCESS_KEY_ID"].split("-")[0])
        if name in ("TaskRole", SOLVER):
            command, settings = [str(home / "venv/bin/python"), "-P"], image
        else:
            command, settings = [python, "-S", "-P"], {"PYTHONPATH": str(BUILD / name)}
        clean = {key: value for key, value in environment.items() if not key.startswith("PYTHON")}
        pipes = {"stdin": subprocess.PIPE, "stdout": stdout, "stderr": stderr}
        return subprocess.Popen([*command, child.__file__, *arguments], env=clean | settings, cwd=home, **pipes)

    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryDirectory() as logs:
        home = Path(folder)
        image = replay_dockerfile(python, home)
        subprocess.run([home / "venv/bin/python", "-c", "import awslambdaric"], check=True)
        subprocess.run(["chmod", "-R", "a-w", home], check=True)
        # root may write in spite of that, so the files are compared too.
        built, log = files_in(home), Path(logs, "log")
        with (
            log.open("wb") as output,
            mock.patch.object(functions, "start_child", start),
            mock.patch.object(tasks, "start_child", start),
            Stack(["check"], threads=1, log=output) as stack,
        ):
            try:
                cold, *warm = time_the_solver(stack)
                call_every_function(stack)
            finally:
                print(log.read_text(), end="")
        assert files_in(home) == built, "a solver wrote to the image"
        assert COMPILING not in log.read_text(), "the solver's function compiled what the image should have held"

    for name in stack.template.of_type("AWS::Serverless::Function"):
        assert name in called, f"{name} was never called"
        if name == SOLVER:
            continue
        assert not list((BUILD / name).glob("num[pb][ya]*")), f"{name} holds numpy or numba"
        size = sum(path.stat().st_size for path in (BUILD / name).rglob("*") if path.is_file())
        print(f"{name}: answered from its own {size / 1e6:.0f} MB")
    print("The task and the solver's function each solved a request in the read-only image, and compiled nothing")
    print(
        f"The solver's handler, for two jobs: {cold:.2f} s cold, and {median(warm):.2f} s warm (median of {len(warm)})"
    )


def time_the_solver(stack: Stack) -> list[float]:
    """The first call starts its process. Each includes the run's calls to moto."""
    runs, request, times = RunStore(stack.backend), encode(make("pallets", 2, 0, 10)), []
    solver = stack.functions[stack.template.arn(SOLVER)]
    for _ in range(6):
        run = runs.new(secrets.token_hex(32), "check", size_of(read_request(request), 0, stack.backend.settings))
        stack.backend.files.write(request_file(run.id), request)
        runs.create(run)
        began = time.monotonic()
        reply, failed = solver.invoke({"Stage": "solve", "RequestId": run.id, "Worker": 0})
        times.append(time.monotonic() - began)
        assert not failed and (ended := runs.get(run.id)) and ended.code == 200, reply
    return times


def call_every_function(stack: Stack) -> None:
    base = stack.url + BASE_PATH
    requests.get(f"{base}/health", timeout=60).raise_for_status()
    requests.get(f"{base}/planner", timeout=60).raise_for_status()
    assert requests.post(f"{base}/v2/solve?apikey=check", json=make("pallets", 2, 0, 10), timeout=60).json()["Finished"]
    solve_with_two_workers(stack)


def solve_with_two_workers(stack: Stack) -> None:
    base, request = stack.url + BASE_PATH, make("pallets", 30, 0, 2) | {"Workers": 2}
    request_id = requests.post(f"{base}/v2?apikey=check", json=request, timeout=60).json()["RequestId"]
    socket = create_connection(f"{base.replace('http', 'ws')}?apikey=check", timeout=300)
    socket.send(json.dumps({"Command": "Attach", "Data": {"RequestId": request_id}}))
    while not (message := json.loads(socket.recv())).get("Finished"):
        assert message["Result"] != "ERROR", message
    socket.close()
    assert message["Data"]["SolutionSet"][0]["Objectives"]["PlannedJobsNumber"] > 0
    machine = stack.clients.get("stepfunctions")
    arn = f"{stack.backend.settings.state_machine.replace(':stateMachine:', ':execution:')}:{request_id}"
    while (status := machine.describe_execution(executionArn=arn)["status"]) == "RUNNING":
        time.sleep(0.2)
    assert status == "SUCCEEDED", status


if __name__ == "__main__":
    main(sys.argv[1])
