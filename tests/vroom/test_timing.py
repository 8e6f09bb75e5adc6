"""A route's times, against trying every second."""

from itertools import product

from hypothesis import given, settings
from hypothesis import strategies as st

from milkrun.vroom.timing import LAST_MOMENT, Call, off_by, time_route

WINDOWS = st.lists(
    st.tuples(st.integers(0, 12), st.integers(0, 2)).map(lambda w: (w[0], sum(w))), min_size=1, max_size=2
)
TASKS = st.lists(st.tuples(st.integers(0, 3), st.integers(0, 2), WINDOWS.map(sorted)), min_size=1, max_size=3)


@settings(max_examples=40)
@given(TASKS, st.integers(0, 5), st.integers(5, 20))
def test_the_least_violation_then_the_earliest_end_then_the_latest_start(tasks, opens, closes):
    calls = [Call(0, 0, [(opens, LAST_MOMENT)]), *(Call(*task) for task in tasks), Call(1, 0, [(0, closes)])]

    def rank(begins):
        return (
            sum(abs(off_by(call.windows, begin)) for call, begin in zip(calls, begins, strict=True)),
            begins[-1],
            -begins[0],
        )

    def schedules():
        for waits in product(range(13), repeat=len(calls) - 1):
            if sum(waits) <= 12:
                begins, now = [], 0
                for call, wait in zip(calls, [*waits, 0], strict=True):
                    begins.append(now + call.leg + wait)
                    now = begins[-1] + call.work
                yield begins

    timed = time_route(calls)
    assert all(step.arrival <= step.begin for step in timed)
    assert rank([step.begin for step in timed]) <= min(map(rank, schedules()))


def test_a_break_is_driven_towards():
    calls = [Call(0, 0, [(0, 0)]), Call(100, 10, [(40, 50)], is_break=True), Call(100, 0, [(0, 110)])]
    assert [tuple(step) for step in time_route(calls)] == [(0, 0, 0), (40, 40, 40), (110, 110, 100)]


def test_forced_times_hold_or_fail():
    start = Call(0, 0, [(0, LAST_MOMENT)], forced=(5, 5))
    assert time_route([start, Call(10, 0, [(0, 8)], forced=(20, 30))])[-1].begin == 20
    assert time_route([start, Call(10, 0, [(0, 99)], forced=(0, 14))]) is None
