"""The OpenAPI document, and schemathesis against the running API."""

import json
import os
import subprocess
import sys
from unittest import mock

from openapi_spec_validator import validate

from milkrun.schema import MilkrunError
from milkrun_aws.ending import end_with_error
from milkrun_aws.routes import ROUTES
from milkrun_aws.routes.openapi import openapi_document

EXAMPLES = 50 if os.environ.get("HYPOTHESIS_PROFILE") == "long" else 4
CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"


def test_the_document_is_valid_and_describes_every_key(api, server):
    document = api.call("GET", "/openapi.json").json()
    validate(document)
    schemas = document["components"]["schemas"]
    keys = {f"{name}.{key}": shape for name in schemas for key, shape in schemas[name].get("properties", {}).items()}
    assert "Request.Workers" in keys
    assert not [key for key, shape in keys.items() if not shape.get("description")]


def test_schemathesis_finds_no_server_error_and_no_reply_out_of_shape(api, server, tmp_path):
    (tmp_path / "openapi.json").write_text(json.dumps(openapi_document()))
    options = f"--checks {CHECKS} --phases fuzzing --max-examples {EXAMPLES}"
    command = [sys.executable, "-m", "schemathesis.cli", "run", "openapi.json", "--url", api.base, *options.split()]
    command += ["--header", f"x-api-key: {api.key}", "--suppress-health-check", "all"]
    command += ["--generation-deterministic", "--no-shrink", "--no-color"]

    # A generated request that happens to be valid would search for an hour.
    def end_at_once(run):
        end_with_error(server.backend, run, MilkrunError("It is not run", 409))

    with mock.patch.object(server.launcher, "start", end_at_once):
        fuzzing = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert fuzzing.returncode == 0, fuzzing.stdout[-5000:] + fuzzing.stderr[-2000:]
    assert f"Tested: {len(ROUTES) + 1}" in fuzzing.stdout
