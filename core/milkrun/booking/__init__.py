"""Slot booking: offers a shopper the slots that a fleet can serve, and keeps a plan of all that is booked."""

from milkrun.booking.session import Session, SlotUnavailable
from milkrun.booking.stores import FolderStore, MemoryStore, Store

__all__ = ["FolderStore", "MemoryStore", "Session", "SlotUnavailable", "Store"]
