"""Duration segments against a simulation of every start."""

from functools import reduce
from random import Random

import pytest

from milkrun.search.routes.segments import Segment, in_time, join


def simulated(stops, start):
    """The length, or None if a window is missed."""
    now = start
    for seconds, stop in stops:
        now = max(now + seconds, stop.earliest)
        if now > stop.latest:
            return None
        now += stop.length
    return now - start


def joined(first, second):
    """Each is the journey to a segment, and the segment: None once a window is missed."""
    (to_first, one), (seconds, two) = first, second
    return to_first, join(one, seconds, two) if one and two and in_time(one, seconds, two) else None


@pytest.mark.parametrize("seed", range(4))
def test_a_segment_has_the_least_length_and_the_starts_that_give_it(seed):
    rng, feasible = Random(seed), 0
    for _ in range(150):
        openings = sorted(rng.randint(0, 90) for _ in range(rng.randint(2, 5)))
        stops = [(rng.randint(0, 12), Segment(rng.randint(0, 9), at, at + rng.randint(0, 40))) for at in openings]
        stops[0] = (0, stops[0][1])
        starts = range(stops[0][1].earliest, stops[0][1].latest + 1)
        lengths = {start: length for start in starts if (length := simulated(stops, start)) is not None}
        forwards = reduce(joined, stops)[1]
        assert forwards == reduce(lambda later, earlier: joined(earlier, later), reversed(stops))[1]
        if lengths:
            least, feasible = min(lengths.values()), feasible + 1
            assert forwards == (least, min(lengths, key=lengths.get), max(lengths))
        else:
            assert forwards is None
    assert 30 < feasible < 150
