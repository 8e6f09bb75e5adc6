import json
import time
from unittest import mock

import pytest
import requests

from milkrun_cli.main import main
from milkrun_local.rest_gateway import Throttle
from tests.service.kit import TINY, Api, as_operator, usage_plan
from tests.service.local import KEY


@pytest.mark.parametrize(
    ("options", "status"),
    [
        ({"params": {"apikey": KEY}}, 200),
        ({"params": {"APIKEY": KEY}}, 200),
        ({"headers": {"X-Api-Key": KEY}}, 200),
        ({}, 401),
        ({"params": {"apikey": ""}}, 401),
        ({"params": {"apikey": KEY[:-1]}}, 401),
        ({"params": {"apikey": "é" * 2000}}, 401),
    ],
)
def test_the_key_has_three_places(api, options, status):
    reply = requests.post(f"{api.base}/v2/validate", json.dumps(TINY), timeout=30, **options)
    assert reply.status_code == status == reply.json()["Data"].get("Code", 200)


def test_each_key_has_its_own_rate():
    with mock.patch.object(time, "monotonic", return_value=100.0) as clock:
        throttle = Throttle(rate=2, burst=3)
        assert [throttle.admits("a") for _ in range(4)] == [True, True, True, False] and throttle.admits("b")
        clock.return_value += 0.5
        assert [throttle.admits("a") for _ in range(2)] == [True, False]


def test_the_gateway_throttles_by_key(api):
    with mock.patch.object(Throttle, "admits", return_value=False):
        reply = api.get("0" * 64)
    assert reply.status_code == reply.json()["Data"]["Code"] == 429


def test_keys_are_created_listed_and_revoked(stack, capsys):
    gateway, plan = stack.clients.get("apigateway"), usage_plan(stack)

    def keys(*arguments):
        with as_operator(stack, plan):
            return main(["keys", *arguments]), capsys.readouterr().out

    status, secret = keys("create", "depot\nplanner", "--max-runs", "2")
    api = Api(stack, secret.strip())
    assert status == 0 and api.get("0" * 64).status_code == 404
    stored = stack.clients.get("dynamodb").scan(TableName=stack.backend.settings.keys_table)["Items"]
    (in_plan,) = gateway.get_usage_plan_keys(usagePlanId=plan)["items"]
    assert api.key not in str(stored) + str(in_plan) and in_plan["value"] in str(stored)

    def listed():
        (line,) = [line for line in keys("list")[1].splitlines() if line.startswith(api.owner)]
        return line

    line = listed()
    assert line.split()[2:] == ["active", "2", '"depot\\nplanner"']
    open_socket = api.socket()
    assert keys("revoke", line.split()[0])[0] == 0
    open_socket.send("Run", TINY)
    assert api.get("0" * 64).status_code == open_socket.next()["Data"]["Code"] == 401
    assert "revoked" in listed() and not gateway.get_api_keys()["items"]
    assert keys("revoke", "nonesuch")[0] == 2


def test_a_servers_keys_are_created_listed_and_revoked_while_it_runs(server, capsys):
    def keys(*arguments):
        return main(["keys", *arguments, "--data", str(server.data.path)]), capsys.readouterr().out

    api = Api(server, keys("create", "shop", "--vcpu-hours", "5")[1].strip())
    assert api.get("0" * 64).status_code == 404
    assert not [path for path in server.data.path.glob("*.sqlite3*") if api.key.encode() in path.read_bytes()]
    (line,) = [line for line in keys("list")[1].splitlines() if "shop" in line]
    assert line.startswith(api.owner) and "5 vCPU-hours a day" in line
    assert keys("revoke", api.owner)[0] == 0 and api.get("0" * 64).status_code == 401
