"""Records in a DynamoDB table."""

from __future__ import annotations

import json
import time
from decimal import Decimal
from typing import Any

from botocore.exceptions import ClientError

from milkrun_aws.aws.clients import Clients
from milkrun_aws.backend import Document, error_code

_SHELVES = "Shelves"  # the table's index


class DynamoRecords:
    """botocore may send a write again whose answer was lost, so each write also accepts its own Revision."""

    def __init__(self, clients: Clients, table: str) -> None:
        self._clients, self._table = clients, table

    def get(self, record_id: str) -> Document | None:
        item = self._call("get_item", Key={"Id": record_id}, ConsistentRead=True).get("Item")
        return next(iter(_unexpired([item] if item else [])), None)

    def create(self, record: Document) -> bool:
        return self._write(
            "put_item",
            Item=_with_decimals(record),
            ConditionExpression="attribute_not_exists(Id) OR ExpiresAt <= :now OR Revision = :new",
            ExpressionAttributeValues={":now": int(time.time()), ":new": record["Revision"]},
        )

    def update(self, record_id: str, revision: str | None, changes: Document) -> bool:
        """Only what has changed is written, so a task of an earlier release, which keeps no Revision, loses nothing."""
        given = {key: value for key, value in _with_decimals(changes).items() if value is not None}
        update = "SET " + ", ".join(f"#{key} = :{key}" for key in given)
        if removed := changes.keys() - given.keys():
            update += " REMOVE " + ", ".join(f"#{key}" for key in removed)
        values = {f":{key}": value for key, value in given.items()} | ({":old": revision} if revision else {})
        unchanged = "#Revision = :old" if revision else "attribute_exists(Id) AND attribute_not_exists(#Revision)"
        return self._write(
            "update_item",
            Key={"Id": record_id},
            UpdateExpression=update,
            ConditionExpression=f"{unchanged} OR #Revision = :Revision",
            ExpressionAttributeNames={f"#{key}": key for key in changes},
            ExpressionAttributeValues=values,
        )

    def delete(self, record_id: str) -> None:
        self._call("delete_item", Key={"Id": record_id})

    def shelf(self, name: str, before: str | None, limit: int) -> list[Document]:
        query = {
            "IndexName": _SHELVES,
            "KeyConditionExpression": "Shelf = :name AND #Position < :before",
            "ExpressionAttributeNames": {"#Position": "Position"},
            "ExpressionAttributeValues": {":name": name, ":before": before or "~"},
            "ScanIndexForward": False,
            "Limit": limit,
        }
        found: list[Document] = []
        for page in self._pages("query", **query):
            found += _unexpired(page["Items"])
            if len(found) >= limit:
                break
        return found[:limit]

    def all(self) -> list[Document]:
        return [record for page in self._pages("scan", ConsistentRead=True) for record in _unexpired(page["Items"])]

    def _call(self, operation: str, **parameters: Any) -> Any:
        return getattr(self._clients.get("dynamodb"), operation)(TableName=self._table, **parameters)

    def _pages(self, operation: str, **parameters: Any) -> Any:
        return self._clients.get("dynamodb").get_paginator(operation).paginate(TableName=self._table, **parameters)

    def _write(self, operation: str, **parameters: Any) -> bool:
        try:
            self._call(operation, **parameters)
        except ClientError as error:
            if error_code(error) == "ConditionalCheckFailedException":
                return False
            raise
        return True


def _unexpired(items: list[Any]) -> list[Document]:
    """DynamoDB's own expiry may be days late."""
    now = time.time()
    return [json.loads(json.dumps(item, default=_plain)) for item in items if item.get("ExpiresAt", now + 1) > now]


def _plain(value: Decimal | set[Any]) -> object:
    if isinstance(value, set):
        return sorted(value)
    return int(value) if value == value.to_integral_value() else float(value)


def _with_decimals(document: Document) -> Any:
    return json.loads(json.dumps(document), parse_float=Decimal)
