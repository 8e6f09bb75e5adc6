"""The routes of the REST API. Importing a module here is what adds its routes."""

from milkrun_aws.routes import plans, requests, runs, sessions, sheets, vroom  # noqa: F401
from milkrun_aws.routes.table import ROUTES, Call, Reply, find_route

__all__ = ["ROUTES", "Call", "Reply", "find_route"]
