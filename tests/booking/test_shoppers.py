import os
from contextlib import suppress

from milkrun.booking import MemoryStore, Session, SlotUnavailable
from tests.booking import shoppers
from tests.booking.kit import Clock


class Crash(BaseException):
    pass


class Mortal:
    """One process's view of the store. It can die just before a write, or just after."""

    def __init__(self, store):
        self.store, self.get, self.put, self.moments_left = store, store.get, store.put, -1

    def add(self, name, content):
        self.live()
        is_added = self.store.add(name, content)
        self.live()
        return is_added

    def live(self):
        self.moments_left -= 1
        if self.moments_left == -1:
            raise Crash


class Library:
    HOLD_SECONDS = 300

    def open(self, body):
        self.store, self.clock, self.processes = MemoryStore(), Clock(), {}
        Session.create(body, self.store)
        self.start(0)
        self.start(1)

    def start(self, process):
        view = Mortal(self.store)
        self.processes[process] = Session(view, clock=self.clock), view

    def through(self, process):
        return self.processes[process][0]

    def crash(self, process, call, moment):
        opened, view = self.processes[process]
        view.moments_left = moment
        with suppress(Crash, SlotUnavailable):
            call(opened)
        self.start(process)

    def outlast(self):
        self.clock.now += self.HOLD_SECONDS

    def search(self, process):
        looks = iter(range(25))
        self.through(process).improve(lambda: next(looks, None) is None)


def test_every_booking_is_kept():
    shoppers.run(Library(), sessions=int(os.environ.get("MILKRUN_SEEDS", 8)), steps=25)
