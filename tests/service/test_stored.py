"""Runs as earlier releases stored them must still open. Add a file to stored/ for each new format, and change none."""

import json
import time
from pathlib import Path

import pytest

from milkrun.schema import read_request
from milkrun_aws.ending import best_saved_plan
from milkrun_aws.files import request_file
from milkrun_aws.prior import prior_plans


@pytest.mark.parametrize("path", sorted(Path(__file__).with_name("stored").glob("*.json")), ids=lambda path: path.stem)
def test_a_stored_run_and_its_key_still_open(api, stack, path):
    stored, settings = json.loads(path.read_text()), stack.backend.settings
    tables = stack.aws.session("Operator").client("dynamodb", endpoint_url=stack.aws.url)
    unexpired = {"ExpiresAt": {"N": str(int(time.time()) + 600)}}
    tables.put_item(TableName=settings.runs_table, Item=stored["Run"] | unexpired)
    tables.put_item(TableName=settings.keys_table, Item=stored["Key"])
    for name, content in stored["Files"].items():
        api.files.write(name, content.encode())

    request_id, result = stored["Run"]["Id"]["S"], json.loads(stored["Files"][stored["Run"]["Result"]["S"]])
    plans = result["Data"]["SolutionSet"]
    assert plans[0]["Schedule"] and api.get(request_id).json() == result
    assert api.socket("Attach", {"RequestId": request_id}).rest()[-1] == result

    run, request = api.runs.get(request_id), read_request(stored["Files"][request_file(request_id)])
    assert prior_plans(api.files, request, run) == (plans, [])
    assert best_saved_plan(api.files, run).plans == plans
    assert read_request({**request.document(), "SolutionSet": plans}).solution_set

    # A record of the first release has no Revision, and its sets are DynamoDB's own.
    going = {key: value for key, value in stored["Run"].items() if key not in ("Result", "Code")}
    tables.put_item(TableName=settings.runs_table, Item=going | unexpired | {"Watchers": {"SS": ["a"]}})
    assert api.runs.add_watcher(request_id, "b").watchers == {"a", "b"}
    assert api.runs.get(request_id).done == run.done == {0}
