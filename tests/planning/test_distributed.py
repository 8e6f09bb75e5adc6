"""Two workers of one run, in two threads of this process."""

from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import pytest

import milkrun
from benchmarks.scenarios import make
from milkrun.search.engine.searcher import Searcher
from milkrun.search.parallel import distributed
from tests.checker import faults

REAL_CLOCK = True


class Post:
    """An Exchange that delivers at once."""

    workers = 2

    def __init__(self, worker, boxes):
        self.worker, self.boxes, self.read, self.kinds = worker, boxes, None, set()

    def publish(self, plan):
        self.boxes[self.worker] = plan
        self.kinds.add(distributed.Message.from_bytes(plan).kind)

    def collect(self):
        latest = self.boxes[1 - self.worker]
        is_new, self.read = latest is not self.read, latest
        return [latest] if is_new else []


@pytest.mark.parametrize(
    ("jobs", "led", "followed"),
    [(400, distributed.ORDER, distributed.REGION), (60, distributed.BEST, distributed.BEST)],
)
def test_workers_share_regions_of_a_large_plan_and_whole_small_ones(monkeypatch, jobs, led, followed):
    monkeypatch.setattr(distributed, "SHORTEST_PHASE", 0.4)
    monkeypatch.setattr(distributed, "POST_SECONDS", 0.1)
    monkeypatch.setattr(distributed, "DISTRIBUTED_JOBS", 400)
    milkrun.warm_up()
    body, boxes = make("pallets", jobs, 0, 4) | {"FinalOutputChoice": "BestCost"}, [None, None]
    posts = [Post(worker, boxes) for worker in range(2)]
    spy = mock.patch.object(Searcher, "suit_routes", autospec=True, side_effect=Searcher.suit_routes)
    with spy as suit_routes, ThreadPoolExecutor(2) as members:
        results = list(members.map(lambda post: milkrun.solve(body, threads=1, seed=0, exchange=post), posts))
    assert len({call.args[0] for call in suit_routes.call_args_list}) == len(posts)
    assert led in posts[0].kinds
    assert followed in posts[1].kinds
    assert [faults(body, result) for result in results] == [[], []]
