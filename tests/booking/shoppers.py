"""Shoppers and a dispatcher at work on one session through two processes, either of which may crash.

A *shop* has `open(body)`, `through(process)`, `crash(process)`, `outlast()`, `search(process)` and `HOLD_SECONDS`.
"""

from concurrent.futures import ThreadPoolExecutor

from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule, run_state_machine_as_test

from milkrun.schema import MilkrunError
from tests import checker
from tests.booking.kit import SLOTS, founding, served
from tests.planning.world import MONDAY, job, van

PLACES = (10, 20, -30, (0, 15))
VANS = [van("V", 10), van("W", 10, CostPerKm=2)]

processes, names, slots = (
    st.integers(0, 1),
    st.sampled_from("ABCDEFGH"),
    st.sampled_from([s["IdString"] for s in SLOTS]),
)
orders = st.builds(job, names, st.sampled_from(PLACES), st.sampled_from([2, 5, 9]))


class Shoppers(RuleBasedStateMachine):
    def __init__(self, shop):
        super().__init__()
        self.shop, self.booked, self.held, self.hour = shop, {}, set(), 6
        self.lost, self.stranded, self.locked = False, set(), {}
        shop.open(founding(PLACES, VANS))

    def book(self, process, order, slot, **hold):
        try:
            self.shop.through(process).book(order, slot, **hold)
        except MilkrunError as refusal:
            assert refusal.code == 409, refusal
            assert len(refusal.offers) == len(SLOTS)
            return False
        self.booked[order["IdString"]] = order, slot
        return True

    @rule(asked=processes, told=processes, order=orders, choice=st.integers(0, 2), searches=st.booleans())
    def take_an_offer(self, asked, told, order, choice, searches):
        if free := [offer["SlotId"] for offer in self.shop.through(asked).offers(order) if offer["Available"]]:
            if searches and not self.stranded:
                self.shop.search(asked)
            assert self.book(told, order, free[choice % len(free)]) or self.stranded

    @rule(first=orders, second=orders, slot=slots)
    def race(self, first, second, slot):
        with ThreadPoolExecutor(2) as pool:
            list(pool.map(self.book, (0, 1), (first, second | {"IdString": second["IdString"].lower()}), (slot, slot)))

    @precondition(lambda self: self.booked)
    @rule(process=processes, data=st.data(), more=st.integers(0, 3), slot=slots)
    def change(self, process, data, more, slot):
        order, _ = self.booked[data.draw(st.sampled_from(sorted(self.booked)))]
        self.book(process, order | {"Quantities": [order["Quantities"][0] + more]}, slot)

    @rule(process=processes, name=names)
    def cancel(self, process, name):
        assert self.shop.through(process).cancel(name) == bool(self.booked.pop(name, None))

    @rule(process=processes, order=orders, slot=slots, confirms=st.booleans())
    def hold(self, process, order, slot, confirms):
        order = order | {"IdString": f"held {len(self.held)}"}
        self.held.add(order["IdString"])
        if self.book(process, order, slot, hold_time=3600 if confirms else self.shop.HOLD_SECONDS):
            if confirms:
                assert self.book(1 - process, order, slot)
            else:
                self.shop.outlast()
                del self.booked[order["IdString"]]

    @rule(process=processes, order=orders, slot=slots, moment=st.integers(0, 3))
    def crash(self, process, order, slot, moment):
        """The shopper does not know whether it was booked, and sends it again."""
        self.shop.crash(process, lambda opened: opened.book(order, slot), moment)
        self.book(1 - process, order, slot)

    @precondition(lambda self: len(self.booked) > 1)
    @rule(process=processes, status=st.sampled_from(["Locked", "Locking"]))
    def lock(self, process, status):
        if not self.locked and self.update(process, Vehicles=[{"IdString": "V", "LockStatus": [{"Status": status}]}]):
            on = served(self.shop.through(process).plan()["Data"]["SolutionSet"][0])
            self.locked = {name: self.booked[name] for name in on if on[name] == "V" and status == "Locked"}

    @precondition(lambda self: len(self.booked) > 2 and self.hour < 12)
    @rule(process=processes)
    def let_time_pass(self, process):
        self.hour += 2
        assert self.update(process, CurrentDateTime=f"{MONDAY} {self.hour:02d}:00:00")

    @precondition(lambda self: len(self.booked) > 2 and not self.lost)
    @rule(process=processes)
    def lose_a_van(self, process):
        self.lost = True
        assert self.update(process, Vehicles=[{"IdString": "W", "CompromisedDays": [1]}])

    def update(self, process, **changes):
        try:
            stranded = set(self.shop.through(process).update(changes)["Stranded"])
        except MilkrunError as refusal:
            assert refusal.code == 409, refusal
            return False
        assert self.lost or not stranded
        self.stranded = stranded
        return True

    @invariant()
    def every_booking_is_served_in_its_slot(self):
        request, plan = self.shop.through(0).request(), self.shop.through(1).plan()
        windows = {slot["IdString"]: [{"Day": 1, "Windows": [slot["Window"]]}] for slot in SLOTS}
        expected = {name: order | {"TimeWindows": windows[slot]} for name, (order, slot) in self.booked.items()}
        assert {order["IdString"]: order for order in request["Jobs"]} == expected
        (solution,) = plan["Data"]["SolutionSet"]
        assert set(solution["UnplannedJobs"]) <= self.stranded and not solution["Objectives"]["Penalties"]
        self.stranded = set(solution["UnplannedJobs"])
        self.locked = {name: booking for name, booking in self.locked.items() if name in self.booked}
        assert all(served(solution)[name] == "V" and self.booked[name] == one for name, one in self.locked.items())
        faults = checker.faults(request, plan)
        assert not faults, faults


def run(shop, sessions, steps):
    """A failure is not shrunk: races and crashes do not repeat, and it would take minutes."""
    chosen = settings(max_examples=sessions, stateful_step_count=steps, phases=[Phase.generate])
    run_state_machine_as_test(lambda: Shoppers(shop), settings=chosen)
