"""Optional jobs: those that a subcontractor would take at a price.

No job of a far cluster pays for the journey alone. So the jobs that an iteration tries may pool their prices, and the
first to be placed spends from the pool. Without a pool each must pay its own way, and a cluster is dropped as a whole.
A trade empties a route and offers its vehicle to a cluster elsewhere.
"""

from __future__ import annotations

from milkrun.jit import entry, inline, kernel
from milkrun.problem.tables import NONE
from milkrun.search.insertion.best import IF_CHEAP, insert
from milkrun.search.state.index_set import add, contains
from milkrun.search.state.journal import outsourcing_change
from milkrun.search.state.rng import below, uniform
from milkrun.search.state.structs import Search


@entry
def enlist_outsourced(search: Search, centre: int, trades: bool) -> None:
    """Those nearest the centre. Now and then, enough of them for a route of their own."""
    settings = search.settings
    most = settings.cluster_tried if uniform(search) < settings.cluster_rate else settings.outsourced_tried
    wanted = settings.cluster_tried if trades else 1 + below(search, most)
    for rank in range(-1, search.near.listed):
        job = centre if rank < 0 else search.near.neighbours[centre, rank].job
        if contains(search.outsourced, job) and (rank < 0 or trades or below(search, 4)):
            while not contains(search.moved, job) and contains(search.outsourced, job):
                add(search.moved, job)
                job = search.problem.tasks[job].bundle
            wanted -= 1
            if wanted == 0:
                return


@kernel
def count_outsourcing(search: Search) -> None:
    search.added_outsourcing = 0.0
    for position in range(search.moved.count):
        search.added_outsourcing += outsourcing_change(search, search.moved.items[position])


@inline
def draw_pool(search: Search, prices: float, trades: bool) -> float:
    if trades:
        return prices * uniform(search)
    return prices * uniform(search) ** 2 if uniform(search) < search.settings.pooling_rate else 0.0


@entry
def open_pool(search: Search, trades: bool) -> float:
    """Counts the waiting jobs as planned, which is the least that they can add. Returns what they may pool."""
    count_outsourcing(search)
    waiting = 0.0
    for position in range(search.moved.count):
        job = search.moved.items[position]
        if search.ledger.route_of[job] == NONE and search.stakes[job].optional:
            waiting += search.stakes[job].price * search.aim.outsourcing
    search.added_outsourcing -= waiting
    return draw_pool(search, waiting, trades)


@inline
def place_if_it_pays(search: Search, job: int, pool: float, most: float) -> float:
    """Returns what is left of the pool."""
    stake, partner, before = search.stakes[job], search.problem.tasks[job].partner, search.value
    own = stake.budget * search.aim.outsourcing
    if insert(search, job, min(own + pool, most), IF_CHEAP):
        return max(pool - max(search.value - before - own, 0.0), 0.0)
    price = stake.price + (0.0 if partner == NONE else search.stakes[partner].price)
    search.added_outsourcing += price * search.aim.outsourcing
    return pool
