"""A client for a running Milkrun service."""

from milkrun.client.client import Client
from milkrun.client.errors import ServiceError, ServiceUnreachable
from milkrun.client.sessions import RemoteSession, SlotRefused

__all__ = ["Client", "RemoteSession", "ServiceError", "ServiceUnreachable", "SlotRefused"]
