"""Runs rounds of the search on a session, and gets what they find into its log while orders go on coming."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from milkrun.booking.log import Booking, Document, Routes, served_by, with_altered
from milkrun.booking.replica import Replica
from milkrun.booking.rounds import EFFORTS, better_routes, regions_of

# A better plan that lacks a new booking gets so many more rounds to make room for it.
_MENDING_ROUNDS = 3


@dataclass
class _Proposal:
    """A plan for the bookings as they were. The search's own may be ahead of the session's, and lack a few."""

    routes: Routes
    bookings: dict[str, Booking]
    fleet: Document
    promised: set[str]
    refusals: int = 0


class Improver:
    def __init__(self, replica: Replica) -> None:
        self._replica, self._log = replica, replica.log
        self._version, self._misses = -1, 0
        self._refused: _Proposal | None = None

    def run(self, should_stop: Callable[[], bool]) -> int | None:
        """Rounds grow longer while nothing changes and they gain little, and after the longest it ends."""
        while not should_stop():
            state = self._replica.refresh()
            if state.last_call != self._version:
                self._version, self._misses = state.last_call, 0
            level = self._misses // regions_of(len(state.bookings))
            if level >= len(EFFORTS) or state.ended or not state.bookings:
                return self._version
            self._misses += not self._round(level, should_stop) and not should_stop()
        return None

    def _round(self, level: int, should_stop: Callable[[], bool]) -> bool:
        """Whether it made a fair gain."""
        state, refused, self._refused = self._log.state, self._refused, None
        if refused and refused.fleet is not state.fleet:
            refused = None
        proposal = refused or _Proposal(state.routes, dict(state.bookings), state.fleet, served_by(state.routes))
        bench = self._replica.workbench(proposal.routes, proposal.bookings)

        def is_overtaken() -> bool:
            """A long round would not fit all the orders that come during it."""
            return should_stop() or (level > 0 and self._log.catch_up().last_call != self._version)

        altered, is_fair = better_routes(bench, proposal.promised, EFFORTS[level], is_overtaken)
        proposal.routes = with_altered(proposal.routes, altered)
        return bool(altered or refused) and self._propose(proposal) and is_fair

    def _propose(self, proposal: _Proposal) -> bool:
        """It is taken only if it serves every booking that the session's plan does, those made meanwhile too."""
        while True:
            state = self._log.catch_up()
            if state.fleet is not proposal.fleet or state.ended:
                return False
            then, now = proposal.bookings, state.bookings
            changed = [name for name in then | now if then.get(name) is not now.get(name)]
            if not all(self._follow(proposal, name, now.get(name)) for name in changed):
                return False
            proposal.promised = served_by(state.routes)
            if not proposal.promised <= served_by(proposal.routes):
                proposal.refusals += 1
                self._refused = proposal if proposal.refusals <= _MENDING_ROUNDS else None
                return False
            if self._log.append({"Search": True, "Routes": self._replica.differences(proposal.routes)}):
                return True

    def _follow(self, proposal: _Proposal, name: str, booking: Booking | None) -> bool:
        """Makes one change to the proposal. An order that does not fit is left out. False if the old one cannot go."""
        pricer, fit = self._replica.pricer(proposal.routes, proposal.bookings), None
        if booking and booking.slot:
            pricer.take_up(self._replica.reader.job_of(name, booking), None)
            fit = pricer.place(booking.slot, tries=1)
        altered = fit.routes if fit else pricer.without(name)
        if altered is None:
            return False
        others = {other: one for other, one in proposal.bookings.items() if other != name}
        proposal.routes = with_altered(proposal.routes, altered)
        proposal.bookings = others | ({name: booking} if booking else {})
        return True
