import io
import json
import subprocess
import sys
from pathlib import Path

import pytest

from milkrun_cli.main import COMMANDS
from tests.schema.kit import job, request


def test_validate_prints_the_reply_and_is_quiet_when_piped(milkrun):
    result = milkrun("validate", request(job(Prority=1)))
    assert (result.status, result.err, result.document["Result"]) == (0, "", "OK")
    assert "Priority" in result.document["Data"]["Warnings"][0]
    assert "Warning: " in milkrun("validate", "request.json", "-v").err


@pytest.mark.parametrize("command", ["solve", "validate", "convert"])
def test_invalid_input_gives_the_error_document_and_status_2(milkrun, command):
    result = milkrun(command, request(job(LoadTime="soon")))
    assert (result.status, result.document["Data"]["Code"]) == (2, 400)
    assert result.err.startswith('milkrun: Job "A": LoadTime is "soon"')
    missing = milkrun(command, "absent.json", "-o", "out.json")
    assert (missing.status, missing.out) == (2, "")
    assert "absent.json" in json.loads(Path("out.json").read_text())["Data"]["Message"]


def test_an_error_is_never_written_into_a_spreadsheet(milkrun):
    assert milkrun("solve", {}, "-o", "plan.csv").document["Result"] == "ERROR"
    assert not Path("plan.csv").exists()


@pytest.mark.parametrize("destination", ["request.json", "./request.json", "nowhere/plan.json", "."])
def test_a_bad_destination_is_refused_before_any_work(milkrun, destination):
    result = milkrun("solve", request(), "-o", destination)
    assert result.status == 2 and "Cannot write" in result.document["Data"]["Message"]
    assert json.loads(Path("request.json").read_text()) == request()


def test_convert_reads_standard_input(milkrun, monkeypatch):
    v1 = {"Drivers": [{"Tag": "P"}], "Requests": [{"Tag": "Żuk", "Latitude": 1, "Longitude": 2, "Size": 1}]}
    v1 |= {"Depots": [{"Tag": "D", "Latitude": 1, "Longitude": 1}], "Vehicles": [{"Tag": "V", "Depot": "D"}]}
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(json.dumps(v1).encode("utf-16"))))
    result = milkrun("convert", "-")
    assert result.document["Jobs"][0]["IdString"] == "Żuk" and '"Size"' in result.err


def test_a_spreadsheet_in_place_of_the_request_is_pointed_to_jobs(milkrun):
    Path("orders.csv").write_text("lat,lon\n52,1\n")
    assert "--jobs" in milkrun("validate", "orders.csv").err


@pytest.mark.parametrize("flags", [("--time", "soon"), ("--time", "25h"), ("--threads", "0"), ("--seed", "-1")])
def test_bad_flags(milkrun, flags):
    with pytest.raises(SystemExit, match="2"):
        milkrun("solve", request(), *flags)


def without(packages, *words):
    """Runs the command as if the packages were not installed."""
    code = f"import sys; sys.modules.update(dict.fromkeys({packages!r})); import milkrun_cli.__main__"
    return subprocess.run([sys.executable, "-c", code, *words], capture_output=True, text=True, timeout=60)


EXTRAS = ["moto", "boto3", "botocore", "aws_lambda_powertools", "starlette", "uvicorn", "yaml", "httpx", "websockets"]


@pytest.mark.parametrize("command", COMMANDS)
def test_help_needs_no_extra_and_no_numerics(command):
    done = without([*EXTRAS, "numpy", "numba"], command, "--help")
    assert done.returncode == 0 and f"milkrun {command}" in done.stdout


def test_a_missing_extra_is_named():
    done = without(EXTRAS, "serve", "--port", "0")
    assert done.returncode == 1 and "pip install 'milkrun[serve]'" in done.stderr and "Traceback" not in done.stderr


def test_every_flag_is_in_the_manual(milkrun, capsys):
    manual = (Path(__file__).parents[2] / "docs" / "commands.md").read_text()
    for command in ("solve", "validate", "convert"):
        with pytest.raises(SystemExit):
            milkrun(command, "--help")
        flags = {word.strip("[],") for word in capsys.readouterr().out.split() if word.strip("[").startswith("--")}
        assert [flag for flag in flags - {"--help"} if f"{flag}" not in manual] == []
