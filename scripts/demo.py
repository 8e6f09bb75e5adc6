"""Starts the local service, has it plan a request, writes the plan and its report, and stops the service.

Usage: python scripts/demo.py REQUEST FOLDER
"""

from __future__ import annotations

import os
import re
import secrets
import subprocess
import sys
import threading
from pathlib import Path
from typing import IO

MILKRUN = [sys.executable, "-m", "milkrun_cli"]
ADDRESS = re.compile(r"Listening on (http://127\.0\.0\.1:\d+)")


def main(request: str, folder: Path) -> int:
    folder.mkdir(exist_ok=True)
    key, plan, report, log_path = (
        secrets.token_hex(20),
        folder / "plan.json",
        folder / "plan.html",
        folder / "serve.log",
    )
    print("Starting the service on this machine. Its first start compiles the optimiser.", flush=True)
    with log_path.open("w") as log:
        # In a session of its own, so that Ctrl-C stops the run and the service lives to hand over the plan.
        command = [*MILKRUN, "serve", "--port", "0", "--api-key", key, "--data", str(folder / "data")]
        service = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=log, text=True, start_new_session=True)
        try:
            url = wait_for_address(service.stdout)
            if url is None:
                print(f"The service did not start:\n{log_path.read_text()}", file=sys.stderr)
                return 1
            print(f"Sending {request} to {url}", flush=True)
            command = [*MILKRUN, "submit", request, "--url", url, "--verbose", "-o", str(plan), "--report", str(report)]
            status = run_to_the_end(command, {**os.environ, "MILKRUN_API_KEY": key})
        finally:
            service.terminate()
            service.wait()
    print(f"The run failed: see {log_path}" if status else f"The plan is {plan}. Open {report} to see it on a map.")
    return status


def wait_for_address(output: IO[str] | None) -> str | None:
    for line in output or ():
        if output and (match := ADDRESS.search(line)):
            threading.Thread(target=output.read, daemon=True).start()  # a full pipe would stall the service
            return match[1]
    return None


def run_to_the_end(command: list[str], environment: dict[str, str]) -> int:
    client = subprocess.Popen(command, env=environment)
    while True:
        try:
            return client.wait()
        except KeyboardInterrupt:
            continue  # the client has had the Ctrl-C too, and is fetching the best plan so far


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], Path(sys.argv[2])))
