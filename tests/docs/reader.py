"""Follows a page of the manual as a user would, in an empty folder, and fills in what the page leaves to them."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import ExitStack, nullcontext
from pathlib import Path
from unittest import mock

import numpy as np

import milkrun
from milkrun_cli.main import main
from tests.service.kit import as_operator
from tests.service.local import KEY, shared_server, shared_stack

ROOT = Path(__file__).parents[2]
USUAL_ADDRESS = "http://127.0.0.1:8443"
VROOM = {
    "vehicles": [{"id": 1, "start": [-1.099, 53.9895], "end": [-1.099, 53.9895]}],
    "jobs": [{"id": 1, "location": [-1.262, 53.884]}, {"id": 2, "location": [-1.386, 53.93]}],
}
EXPORT = "Order,Lat,Lon,Gross,Stay,Status\n1,53.884,-1.262,3,10,open\n"


def blocks(page):
    """The language and text of each block of code."""
    return re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


def commands(block):
    return [line.split("  #")[0].strip() for line in block.replace("\\\n", " ").splitlines() if line.strip()]


class Reader(ExitStack):
    def __init__(self, folder, capsys):
        super().__init__()
        self.folder, self.capsys = folder, capsys
        self.address = None
        self.filled_in = {"DIR": "data"}
        self.enter_context(mock.patch.dict(os.environ, XDG_DATA_HOME=str(folder / "home")))
        self._lay_out_files()
        request = json.loads((folder / "examples/first.json").read_text())
        self.names = {"milkrun": milkrun, "key": KEY, "request": request, "should_stop": lambda: False}

    def _lay_out_files(self):
        """The examples, with short and repeatable runs, and the files that pages take the user to have."""
        examples = shutil.copytree(ROOT / "examples", self.folder / "examples")
        for path in examples.glob("*.json"):
            path.write_text(path.read_text().replace("{", '{"MaximumIterations": 3000,', 1))
        for own, example in {"today.csv": "orders.csv", "fleet.json": "fleet.json", "large.json": "first.json"}.items():
            shutil.copy(examples / example, self.folder / own)
        (self.folder / "export.csv").write_text(EXPORT)
        (self.folder / "vroom.json").write_text(json.dumps(VROOM))

    def _with_service(self, text):
        """A page that starts no service speaks of one that is running."""
        if self.address is None and re.search(r"8443|MILKRUN_URL|Client\(", text):
            self.address = self.names["url"] = shared_server().url
            os.environ.update(MILKRUN_URL=self.address, MILKRUN_API_KEY=KEY)
        return text.replace(USUAL_ADDRESS, self.address or USUAL_ADDRESS)

    def run_python(self, block):
        if "matrices=" in block:
            request = self.names["request"]
            places = [{"LocationLatLong": one["LocationLatLong"]} for one in (*request["Depots"], *request["Jobs"])]
            apart = 1 - np.eye(len(places))
            self.names |= {"request": request | {"Locations": places}, "metres": 900 * apart, "seconds": 90 * apart}
        exec(self._with_service(block), self.names)

    def run_command(self, line):
        for blank, value in self.filled_in.items():
            line = re.sub(rf"\b{blank}\b", lambda _, value=value: value, line)
        line = self._with_service(line).replace("20000000", str((self.folder / "large.json").stat().st_size))
        words = shlex.split(line)
        if setting := re.fullmatch(r"(?:export )?(\w+)=(.*)", line):
            os.environ[setting[1]] = KEY if setting[2] == "..." else setting[2]
        elif words[:2] == ["milkrun", "serve"]:
            self._serve([word for word in words[1:] if word != "&"])
        elif words[0] == "milkrun":
            self._run_milkrun(words[1:])
        else:
            assert words[0] == "curl", f"the test cannot run: {line}"
            self._curl(line)

    def _serve(self, words):
        command = [sys.executable, "-m", "milkrun_cli", *words, "--port", "0", "--threads", "1"]
        server = self.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        self.callback(server.terminate)
        self.address = next(found[0] for line in server.stdout if (found := re.search(r"http://[\d.:]+", line)))

    def _run_milkrun(self, words):
        is_deployed = words[0] == "keys" and "--data" not in words
        with as_operator(shared_stack()) if is_deployed else nullcontext():
            status = main(words)
        printed = self.capsys.readouterr()
        assert status == 0, (words, printed.err)
        if made := re.search(r"Key (\w+) is below", printed.err):
            self.filled_in["ID"] = made[1]

    def _curl(self, line):
        command = line.replace("curl", "curl --silent --show-error --fail-with-body --noproxy '*'", 1)
        done = subprocess.run(["bash", "-c", command], capture_output=True, text=True, timeout=60)
        assert done.returncode == 0, (line, done.stdout, done.stderr)
        reply = json.loads(done.stdout or "{}")
        for blank, key in {"REQUEST_ID": "RequestId", "UPLOAD_ID": "UploadId", "URL": "Url"}.items():
            if key in reply:
                self.filled_in[blank] = reply[key]
