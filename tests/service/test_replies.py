"""Real replies against their models. A key that the models lack fails here, so the manual cannot fall behind."""

import json
from pathlib import Path
from typing import get_args

import milkrun
from milkrun_aws import replies
from milkrun_aws.replies.actions import Action
from scripts.reply_reference import PAGE, render
from tests.planning.fuzz.requests import any_features, changed, many_days
from tests.planning.world import job, request
from tests.service.kit import TINY

MODELS = {"OK": replies.Ok, "NOTE": replies.Note, "STATS": replies.Stats, "SCHEDULES": replies.Schedules}
EVERY_OUTPUT = {
    "OutputOnboard": True,
    "OutputPayloadQuantities": True,
    "OutputTotalTimeMinute": True,
    "OutputEmptyShifts": True,
    "ShowBalance": True,
    "AdditionalVehicleOutput": ["Type"],
    "AdditionalDriverOutput": ["IdString"],
    "AdditionalServiceActionOutput": [],
    "MaximumIterations": 30,
}


def check(message):
    return MODELS.get(message["Result"], replies.Error).model_validate_json(json.dumps(message), extra="forbid")


def test_plans_with_every_kind_of_action_have_only_documented_keys():
    examples = [json.loads(path.read_text()) for path in Path(__file__).parents[2].glob("examples/*.json")]
    requests = [body for body in examples if body.get("Jobs")]
    requests += [make(seed) for seed in range(6) for make in (any_features, many_days)]
    battery = [{"Type": "van", "ChargingParameters": {"RechargeRangeKm": 50, "RechargeTime": "30m"}}]
    requests.append(request([job("A", 20), job("B", -20)], VehicleProfiles=battery))
    requests.append(request([job("A", 200)], ReformatBrokenTravel=True))
    seen = set()
    for number, body in enumerate(requests):
        result = milkrun.solve(body | EVERY_OUTPUT, threads=1)
        again = changed(body, result["Data"]["SolutionSet"][0], number) | EVERY_OUTPUT
        for message in (result, *([milkrun.solve(again, threads=1)] if number % 4 == 3 else [])):
            plans = check(message).data.solution_set
            seen |= {action.action_type for plan in plans for shift in plan.schedule for action in shift.actions}
    documented = {name for kind in get_args(Action) for name in get_args(kind.model_fields["action_type"].annotation)}
    assert seen == documented


def test_every_message_of_a_run_has_its_shape(api, server):
    heard = api.socket("Run", {**TINY, "Colour": "red"}).rest()
    heard += [api.call("POST", "/v2/validate", body).json() for body in (TINY, {})]
    assert {type(check(message)) for message in heard} >= {replies.Ok, replies.Note, replies.Schedules, replies.Error}
    replies.Runs.model_validate(api.call("GET", "/v2/runs").json(), extra="forbid")


def test_the_manual_is_up_to_date():
    assert PAGE.read_text(encoding="utf-8") == render(), "run `make format`"
