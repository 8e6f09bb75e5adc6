import json
import re
import subprocess
import sys
from pathlib import Path

import pytest
import requests

from benchmarks.scenarios import make
from milkrun.schema import read_request
from milkrun_aws.aws import aws_backend
from milkrun_aws.handlers import public
from milkrun_aws.settings import Settings
from milkrun_aws.sizing import size_before_reading, size_of, sizing_warnings
from milkrun_local.template import Template
from tests.service.roles import RoleCheck, listed, statements

TEMPLATE = Template("test", {})
FUNCTIONS = [name for name in TEMPLATE.of_type("AWS::Serverless::Function") if name != "SolverFunction"]
ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize(
    ("functions", "core"), [(set(FUNCTIONS) - {"PagesFunction"}, "schema"), (["PagesFunction"], "schema|plan")]
)
def test_no_handler_imports_numpy_or_more_of_the_core_than_its_package_holds(functions, core):
    modules = ", ".join(TEMPLATE.function(name)["Handler"].rpartition(".")[0] for name in functions)
    script = f"import sys, {modules}; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "milkrun.schema" in loaded
    assert not [
        name for name in loaded if re.match(rf"numpy|numba|milkrun\.(?!{core}|vroom|solver$)|milkrun_aws\.task", name)
    ]


def test_make_builds_each_function_for_its_runtime():
    makefile = (ROOT / "deploy.mk").read_text()
    assert re.search(r"build-,(.*)\)", makefile)[1].split() == FUNCTIONS
    assert {TEMPLATE.function(name)["Runtime"] for name in FUNCTIONS} == {
        "python" + re.search(r"LAMBDA_VERSION := (.*)", makefile)[1]
    }


def test_every_path_of_the_state_machine_ends_in_finalise():
    states = json.loads(TEMPLATE.state_machine_definition("StateMachine"))["States"]
    assert [name for name, state in states.items() if state.get("End") or state["Type"] == "Fail"] == ["Finalise"]
    for name, state in states.items():
        if state["Type"] in ("Task", "Map") and name != "Finalise":
            after = "Workers" if name == "Quick" else "Finalise"
            assert [(catch["ErrorEquals"], catch["Next"]) for catch in state["Catch"]] == [(["States.ALL"], after)]


def test_no_role_has_a_wildcard_action_or_every_resource():
    for role in [*FUNCTIONS, "SolverFunction", "StateMachine", "TaskRole"]:
        for statement in statements(TEMPLATE, role):
            assert "*" not in "".join(listed(statement["Action"])) and "*" not in listed(statement["Resource"])


def test_the_role_check_refuses_what_the_template_does_not_grant(stack):
    keys = stack.aws.session("TaskRole").client("dynamodb", endpoint_url=stack.aws.url)
    with pytest.raises(keys.exceptions.ClientError, match="AccessDenied"):
        keys.get_item(TableName=stack.backend.settings.keys_table, Key={"Id": {"S": "x"}})
    assert stack.roles.refused.pop()[:2] == ("TaskRole", "dynamodb:GetItem")
    assert requests.get(stack.aws.url, timeout=30).status_code == 403


@pytest.mark.parametrize("roads", ["estimate", "amazon"])
def test_the_task_may_call_amazon_location_only_when_it_is_chosen(roads):
    template = Template("test", {"RoadService": roads, "RoadMaxCells": "900"})
    provider = "arn:aws:geo-routes:us-east-1::provider/default"
    assert RoleCheck(template).allows("TaskRole", "geo-routes:CalculateRouteMatrix", provider) == (roads == "amazon")
    (container,) = template.properties("TaskDefinition")["ContainerDefinitions"]
    variables = {entry["Name"]: entry["Value"] for entry in container["Environment"]}
    assert (variables["MILKRUN_ROADS"], variables["MILKRUN_ROADS_MAX_CELLS"]) == (roads, "900")


@pytest.mark.parametrize(("name", "value"), [("Nonesuch", "1"), ("MaxWorkers", "41"), ("RoadService", "moon")])
def test_a_bad_parameter_is_named(name, value):
    with pytest.raises(ValueError, match=name):
        Template("test", {name: value})


@pytest.mark.parametrize(
    ("jobs", "keys", "workers", "vcpus"),
    [
        (10, {}, 1, 1),
        (1000, {}, 1, 4),
        (1000, {"Workers": 3}, 3, 4),
        (1000, {"Workers": 99}, 8, 4),
        (5001, {}, 2, 8),
        (5001, {"TotalRunTime": 60}, 1, 8),
    ],
)
def test_tasks_are_sized_by_the_problem(jobs, keys, workers, vcpus):
    request = read_request({**make("grocery", jobs, 0, 600), **keys})
    size = size_of(request, 250 * jobs, Settings(max_workers=8, extra_task_seconds=100))
    assert (size.workers, size.vcpus, size.timeout_seconds) == (workers, vcpus, request.total_run_time + 100)
    assert 2 * vcpus <= size.memory_gb <= 8 * vcpus and size.memory_gb * 2**30 > 8 * jobs**2


def test_a_request_that_needs_much_memory_gets_the_vcpus_that_fargate_pairs_with_it():
    size = size_of(read_request(make("grocery", 10, 0, 60)), 512 * 2**20, Settings())
    assert (size.vcpus, size.memory_gb) == (2, 10)


@pytest.mark.parametrize(
    ("jobs", "seconds", "keys", "quick"),
    [
        (300, 120, {}, True),
        (301, 21, {}, False),
        (301, 20, {}, True),
        (13, 121, {}, False),
        (12, 3600, {}, True),
        (5, 5, {"Workers": 2}, False),
    ],
)
def test_small_short_runs_are_quick(jobs, seconds, keys, quick):
    request = read_request(make("grocery", jobs, 0, seconds) | keys)
    assert size_of(request, 250 * jobs, Settings(max_workers=8, quick_run_seconds=120)).quick == quick
    assert not size_of(request, 250 * jobs, Settings()).quick


def test_nothing_is_larger_than_the_accounts_quota():
    settings, request = Settings(max_workers=8, fargate_quota=6), read_request(make("grocery", 5001, 0, 600))
    size = size_of(request, 2**20, settings)
    assert (size.workers, size.vcpus) == (1, 4) and "quota is 6" in sizing_warnings(request, size, settings)[0]
    assert (size_before_reading(settings).vcpus, size_before_reading(settings).memory_gb) == (4, 30)
    assert size_of(read_request(make("grocery", 100, 0, 600) | {"Workers": 8}), 0, settings).workers == 3


def test_a_road_servers_address_is_only_in_its_secret(stack):
    url = "http://user:password@127.0.0.1:1"
    template = Template("test", {"RoadService": "osrm", "RoadServiceUrl": url})
    holders = [name for name in template._source["Resources"] if url in str(template.properties(name))]
    assert holders == ["RoadSecret"]
    arn = template.variables("SolverFunction")["MILKRUN_ROADS_SECRET"]
    assert all(
        RoleCheck(template).allows(r, "secretsmanager:GetSecretValue", arn) for r in ("TaskRole", "SolverFunction")
    )
    stack.clients.get("secretsmanager").create_secret(Name=template.name("RoadSecret"), SecretString=url)
    assert aws_backend(Settings(roads_secret=arn), stack.clients).road_settings()["MILKRUN_ROADS_URL"] == url


def test_files_outlast_every_choice_of_result_days():
    for days in TEMPLATE._source["Parameters"]["ResultDays"]["AllowedValues"]:
        template = Template("test", {"ResultDays": str(days)})
        rules = {rule["Id"]: rule for rule in template.properties("Bucket")["LifecycleConfiguration"]["Rules"]}
        assert rules["Runs"]["ExpirationInDays"] == days + 3
        assert Settings.from_environment(template.variables("FinaliseFunction")).result_days == days


def test_a_preflight_reaches_only_the_function_that_has_no_rights():
    for name in FUNCTIONS:
        for event in TEMPLATE.function(name).get("Events", {}).values():
            if event["Properties"].get("Method") == "OPTIONS":
                assert TEMPLATE.function(name)["MemorySize"] == 128 and not statements(TEMPLATE, name)


def test_health_names_the_socket_on_aws(monkeypatch):
    for name, value in TEMPLATE.variables("PublicFunction").items():
        monkeypatch.setenv(name, value)
    assert json.loads(public.handler({"httpMethod": "GET"}, None)["body"])["Data"]["WebSocketUrl"].startswith("wss://")
