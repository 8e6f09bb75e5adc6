"""Here even the wall clock counts iterations, so that a seed gives one plan on any machine."""

import pytest


@pytest.fixture(autouse=True, scope="module")
def counting_clock(request):
    """A module that sets REAL_CLOCK keeps the real one."""
    from milkrun.search.engine.timer import IterationTimer

    with pytest.MonkeyPatch.context() as patch:
        if not getattr(request.module, "REAL_CLOCK", False):
            patch.setattr("milkrun.run.WallTimer", IterationTimer)
        yield
