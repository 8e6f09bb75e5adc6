"""Create, list and revoke API keys: those of a deployed stack, or with --data those of `milkrun serve`."""

from __future__ import annotations

import argparse
import json
import sys
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from milkrun_aws.keys import KeyStore


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True)
    create = actions.add_parser("create", help="make a key and print it, once")
    create.add_argument("name", help="who or what the key is for")
    create.add_argument("--max-runs", type=_cap, metavar="N", help="its runs at once (default: MaxRunsPerKey)")
    create.add_argument(
        "--vcpu-hours", type=_amount, metavar="N", help="its solver time a day; 0 is no limit (default: KeyVcpuHours)"
    )
    create.add_argument(
        "--road-cells", type=_amount, metavar="N", help="its matrix cells a day; 0 is no limit (default: KeyRoadCells)"
    )
    listing = actions.add_parser("list", help="show each key's id, state, limits and name")
    revoke = actions.add_parser("revoke", help="refuse a key from its next call on")
    revoke.add_argument("id", help="the key's id, from `milkrun keys list`")
    for action in (create, listing, revoke):
        action.add_argument(
            "--data", nargs="?", const="", metavar="DIR", help="the data folder of `milkrun serve`; alone, its default"
        )
        action.add_argument("--stack", default="milkrun", help="the stack's name (default: milkrun)")
        action.add_argument("--region", help="default: that of your AWS settings")
        action.add_argument("--profile", help="a profile of your AWS settings")


def run(args: argparse.Namespace) -> int:
    if args.data is not None:
        _act(_local_keys(args), args)
        return 0

    import boto3
    from botocore.exceptions import BotoCoreError, ClientError

    from milkrun.schema import MilkrunError
    from milkrun_aws.aws.key_admin import DeployedKeys

    try:
        _act(DeployedKeys(boto3.Session(region_name=args.region, profile_name=args.profile), args.stack), args)
    except (BotoCoreError, ClientError) as error:
        raise MilkrunError(f"Stack {args.stack}: {error}. For the keys of `milkrun serve`, give --data") from None
    return 0


def _local_keys(args: argparse.Namespace) -> KeyStore:
    from milkrun.schema import MilkrunError
    from milkrun_aws.keys import KeyStore
    from milkrun_local.server.database import Database, SqliteRecords, default_folder

    folder = Path(args.data) if args.data else default_folder()
    if args.action != "create" and not folder.is_dir():
        raise MilkrunError(f"There is no data folder at {folder}", 400)
    return KeyStore(SqliteRecords(Database(folder), "keys"))


def _act(keys: KeyStore, args: argparse.Namespace) -> None:
    from milkrun_aws.keys import Caps, describe, new_secret

    if args.action == "create":
        secret, caps = (
            new_secret(),
            Caps(max_runs=args.max_runs, vcpu_hours=args.vcpu_hours, road_cells=args.road_cells),
        )
        key = keys.add(describe(secret, args.name, caps))
        delay = " REST may take minutes to accept it." if args.data is None else ""
        print(f"Key {key.id} is below, and cannot be shown again.{delay}", file=sys.stderr)
        print(secret)
    elif args.action == "revoke":
        print(f"Key {keys.revoke(args.id).id} is revoked. Its runs go on to their end.", file=sys.stderr)
    else:
        print(f"{'ID':16}  {'CREATED':10}  {'STATE':7}  {'RUNS':7}  NAME")
        for key in keys.all():
            created, state = datetime.fromtimestamp(key.created, UTC).date(), "revoked" if key.revoked else "active"
            name = key.name if key.name.isprintable() else json.dumps(key.name)
            amounts = (("vCPU-hours", key.vcpu_hours), ("cells", key.road_cells))
            own = [f"{amount or 'unlimited'} {unit}" for unit, amount in amounts if amount is not None]
            allowance = f"  ({' and '.join(own)} a day)" if own else ""
            print(f"{key.id}  {created}  {state:7}  {key.max_runs or 'default':<7}  {name}{allowance}")


def _amount(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number")
    return int(text)


def _cap(text: str) -> int:
    if not (text.isdecimal() and 1 <= int(text) <= 1000):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1 to 1000")
    return int(text)
