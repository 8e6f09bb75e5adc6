"""The backend on AWS: DynamoDB, S3, Step Functions and Lambda, and API Gateway's @connections."""

from __future__ import annotations

import functools
import os
from collections.abc import Mapping

import boto3

from milkrun_aws.aws.bucket import BucketFiles
from milkrun_aws.aws.clients import Clients
from milkrun_aws.aws.connections import ConnectionsPusher
from milkrun_aws.aws.dynamo import DynamoRecords
from milkrun_aws.aws.launcher import AwsLauncher
from milkrun_aws.backend import Backend
from milkrun_aws.settings import Settings


def aws_backend(settings: Settings, clients: Clients) -> Backend:
    @functools.cache
    def road_settings() -> Mapping[str, str]:
        if not settings.roads_secret:
            return os.environ
        url = clients.get("secretsmanager").get_secret_value(SecretId=settings.roads_secret)["SecretString"]
        return {"MILKRUN_ROADS_URL": url, **os.environ}

    return Backend(
        settings,
        records=DynamoRecords(clients, settings.runs_table),
        keys=DynamoRecords(clients, settings.keys_table),
        files=BucketFiles(clients, settings),
        launcher=AwsLauncher(clients, settings),
        pusher=ConnectionsPusher(clients, settings.connections_url),
        road_settings=road_settings,
    )


@functools.cache
def current_backend() -> Backend:
    return aws_backend(Settings.from_environment(os.environ), Clients(boto3.Session()))
