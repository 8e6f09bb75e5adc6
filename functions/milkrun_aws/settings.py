"""The environment that template.yaml gives the functions and the task."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Self

from pydantic import BaseModel


class Settings(BaseModel, frozen=True):
    """Each is the variable MILKRUN_<NAME>. A function or task is given only those that it uses."""

    runs_table: str = ""
    keys_table: str = ""
    bucket: str = ""
    state_machine: str = ""
    solver_function: str = ""
    connections_url: str = ""
    websocket_url: str | None = None  # where clients reach the socket, if not at the REST API's own host
    roads_secret: str = ""
    allowed_origin: str = "*"
    max_runs_per_key: int = 1
    max_workers: int = 1
    extra_task_seconds: int = 3600
    quick_run_seconds: int = 0
    result_days: int = 1
    # For these, 0 is no limit.
    fargate_quota: int = 0
    lambda_quota: int = 0
    key_vcpu_hours: int = 0
    key_road_cells: int = 0
    key_upload_gb: int = 0
    # Only `milkrun serve` sets these.
    files_url: str | None = None  # where clients reach the files
    threads: int | None = None  # of a solver
    queue: str = "queue"  # the id of its record; servers that share their data each have one
    poll_seconds: float = 1.0  # how often a solver looks for a request to stop

    @property
    def result_seconds(self) -> int:
        return self.result_days * 86_400

    @classmethod
    def from_environment(cls, environ: Mapping[str, str]) -> Self:
        given = {name: environ.get(f"MILKRUN_{name.upper()}") for name in cls.model_fields}
        return cls.model_validate({name: value for name, value in given.items() if value})
