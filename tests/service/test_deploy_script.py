"""infra/deploy.sh, with a script that only takes notes in place of aws, docker and sam."""

import json
import os
import re
import subprocess
from pathlib import Path

import jmespath
import pytest

STAND_IN = """#!/bin/sh
echo "$(basename "$0") $*" | tr '\\n' ' ' >> "$CALLS"; echo >> "$CALLS"
case "$*" in
    *validate-state-machine*) echo "$VERDICT";;
    *get-service-quota*) echo 6.0;;
    *get-account-settings*) echo 10;;
    *describe-repositories*) echo registry.invalid/milkrun-solver;;
    *describe-images*) echo sha256:old;;
    login*) cat > /dev/null;;
esac
"""


@pytest.fixture
def deploy(tmp_path):
    for name in ("aws", "docker", "sam"):
        (tmp_path / name).write_text(STAND_IN)
        (tmp_path / name).chmod(0o755)

    def run(*parameters, verdict="OK"):
        settings = {"STACK": "Milkrun", "REGION": "nowhere", "SAM": "sam", "VERDICT": verdict}
        environment = {"PATH": f"{tmp_path}{os.pathsep}{os.defpath}", "CALLS": str(tmp_path / "calls"), **settings}
        command, root = ["bash", "infra/deploy.sh", *parameters], Path(__file__).parents[2]
        done = subprocess.run(command, cwd=root, env=environment, capture_output=True, text=True, check=False)
        return done, (tmp_path / "calls").read_text().splitlines()

    return run


def test_it_checks_the_account_then_builds_deploys_and_prunes(deploy):
    done, calls = deploy("LambdaQuota=30")
    assert done.returncode == 0 and "vCPUs: 6\n" in done.stdout and "executions: 10\n" in done.stdout
    steps = ("validate-state", "get-service-quota", "sam build", "docker push", "sam deploy", "imageDigest=sha256:old")
    order = [next(number for number, call in enumerate(calls) if step in call) for step in steps]
    assert order == sorted(order) and calls[order[4]].split()[-2:] == ["FargateQuota=6", "LambdaQuota=30"]
    definition = re.search("--definition (.*) --query", calls[0])[1]
    assert json.loads(definition)["States"] and "${" not in definition and "EphemeralStorage" not in definition

    live, query = re.search(r"solver:(\S+)", calls[order[4]])[1], calls[-2].partition("--query ")[2]
    images = [{"imageDigest": str(age), "imagePushedAt": -age} for age in range(7)]
    images[6]["imageTags"] = [live]
    assert jmespath.search(query, {"imageDetails": images}) == ["5", "4"]


def test_a_state_machine_that_aws_refuses_stops_it_before_anything_is_built(deploy):
    done, calls = deploy(verdict="FAIL")
    assert done.returncode == 1 and all("validate-state-machine" in call for call in calls)
