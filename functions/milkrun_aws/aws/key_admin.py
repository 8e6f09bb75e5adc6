"""The keys of a deployed stack, each of which is also in API Gateway's usage plan."""

from __future__ import annotations

from contextlib import suppress

import boto3

from milkrun.schema import MilkrunError
from milkrun_aws.aws.clients import Clients
from milkrun_aws.aws.dynamo import DynamoRecords
from milkrun_aws.keys import Key, KeyStore


class DeployedKeys(KeyStore):
    def __init__(self, session: boto3.Session, stack_name: str) -> None:
        (stack,) = session.client("cloudformation").describe_stacks(StackName=stack_name)["Stacks"]
        outputs = {output["OutputKey"]: output["OutputValue"] for output in stack.get("Outputs", [])}
        if not {"KeysTable", "UsagePlan"} <= outputs.keys():
            raise MilkrunError(f"Stack {stack_name} is not a finished Milkrun deployment: it has no KeysTable output")
        clients = Clients(session)
        super().__init__(DynamoRecords(clients, outputs["KeysTable"]))
        self._gateway, self._usage_plan = clients.get("apigateway"), outputs["UsagePlan"]

    def add(self, key: Key) -> Key:
        # The authorizer hands the hash to the usage plan, so API Gateway never holds the secret either.
        key.gateway_key = self._gateway.create_api_key(name=f"milkrun-{key.id}", value=key.hash, enabled=True)["id"]
        try:
            self._gateway.create_usage_plan_key(usagePlanId=self._usage_plan, keyId=key.gateway_key, keyType="API_KEY")
            return super().add(key)
        except Exception:
            self._gateway.delete_api_key(apiKey=key.gateway_key)
            raise

    def revoke(self, key_id: str) -> Key:
        key = super().revoke(key_id)
        if key.gateway_key:
            with suppress(self._gateway.exceptions.NotFoundException):
                self._gateway.delete_api_key(apiKey=key.gateway_key)
        return key
