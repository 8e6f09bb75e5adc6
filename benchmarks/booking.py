"""Slot booking as a library: how long an offer takes, and what the search between bookings is worth."""

from __future__ import annotations

import argparse
import multiprocessing
import statistics
import tempfile
import time
from collections.abc import Iterable
from contextlib import suppress
from multiprocessing.synchronize import Event

import milkrun
from benchmarks.scenarios import Json, make
from benchmarks.tables import show
from milkrun.booking import FolderStore, Session, SlotUnavailable, Store

SLOTS = [{"IdString": f"{hour:02d}", "Window": [f"{hour}h", f"{hour + 2}h"]} for hour in range(7, 21)]


def opened(fleet_for: int, store: Store | None = None) -> Session:
    return Session.create(make("grocery", fleet_for) | {"Jobs": [], "Slots": SLOTS}, store)


def book(session: Session, order: Json) -> None:
    """In the slot that the shopper wants, or not at all."""
    with suppress(SlotUnavailable):
        session.book(order, order["TimeWindows"][0]["Windows"][0][0][:2])


def percentiles(seconds: Iterable[float]) -> list[str]:
    cuts = statistics.quantiles(seconds, n=100)
    return [f"{1000 * cuts[percent - 1]:.1f}" for percent in (50, 95, 99)]


def time_offers(bookings: int, offers: int) -> None:
    session, orders = opened(bookings), make("grocery", bookings + offers)["Jobs"]
    for order in orders[:bookings]:
        book(session, order)
    clock, processor, free = [], [], 0
    for order in orders[bookings:]:
        began, used = time.perf_counter(), time.thread_time()
        free += sum(offer["Available"] for offer in session.offers(order))
        clock.append(time.perf_counter() - began)
        processor.append(time.thread_time() - used)
    print(
        f"{len(session.request()['Jobs']):,} bookings; {free / offers:.1f} of {len(SLOTS)} slots are free to an order"
    )
    rows = [["By the clock", *percentiles(clock)], ["Of the processor's time", *percentiles(processor)]]
    show(["An offer, in ms", "Median", "95th", "99th"], rows)


def search(folder: str, ready: Event, done: Event) -> None:
    milkrun.warm_up()
    session = Session(FolderStore(folder))
    ready.set()
    while not done.wait(0.1):
        session.improve(done.is_set)


def season(fleet_for: int, shoppers: int, rate: float, *, searched: bool) -> list[object]:
    context = multiprocessing.get_context("spawn")
    with tempfile.TemporaryDirectory() as folder:
        session, ready, done = opened(fleet_for, FolderStore(folder)), context.Event(), context.Event()
        searcher = context.Process(target=search, args=(folder, ready, done), daemon=True)
        if searched:
            searcher.start()
            ready.wait()
        for order in make("grocery", shoppers)["Jobs"]:
            began = time.monotonic()
            book(session, order)
            time.sleep(max(began + searched / rate - time.monotonic(), 0))
        done.set()
        if searched:
            searcher.join()
        objectives = session.plan()["Data"]["SolutionSet"][0]["Objectives"]
    booked = objectives["PlannedJobsNumber"]
    return ["With" if searched else "Without", booked, f"{objectives['Cost'] / booked:.2f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bookings", type=int, default=5000, help="in the session whose offers are timed; 0 for none")
    parser.add_argument("--offers", type=int, default=500)
    parser.add_argument("--shoppers", type=int, default=900, help="in the season; 0 for none")
    parser.add_argument("--rate", type=float, default=10, help="shoppers a second")
    options = parser.parse_args()
    milkrun.warm_up()
    if options.bookings:
        time_offers(options.bookings, options.offers)
    if shoppers := options.shoppers:
        rows = [season(shoppers * 7 // 18, shoppers, options.rate, searched=searched) for searched in (False, True)]
        show(["Background search", f"Booked, of {shoppers}", "Cost of each"], rows)


if __name__ == "__main__":
    main()
