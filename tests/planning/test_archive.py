"""Which plans are kept, and which are shown."""

from milkrun.search.solutions.archive import Archive
from milkrun.search.solutions.objective import COST, Objective

from .test_operators import Bench
from .world import job, request, van

VANS = [van("diesel", CarbonPerKmKg=1), van("electric", CostPerKm=2), van("worst", CostPerKm=3, CarbonPerKmKg=1)]
BODY = request([job("a", 10), job("b", 20)], VANS)


def plan(vehicle, names="D a b"):
    bench = Bench(BODY, names)
    solution = bench.searcher.solution()
    solution.routes.shift = solution.duties.route = vehicle
    bench.searcher.load(solution)
    return Objective(bench.searcher.stats.model), bench.searcher.solution()


def test_the_front_keeps_trade_offs_and_drops_what_they_beat():
    (objective, diesel), (_, electric), (_, worst) = map(plan, range(3))
    archive = Archive(objective, COST, worst)
    assert [archive.admit(solution) for solution in (electric, diesel, worst, electric)] == [True, True, False, False]
    assert (archive.best, archive.choose({})) == (diesel, [diesel, electric])
    assert archive.choose({"CarbonKg": 1.0}) == [electric]


def test_a_plan_with_more_jobs_clears_the_front_whatever_it_costs():
    (objective, partial), (_, whole) = plan(0, "D a"), plan(2)
    archive = Archive(objective, COST, partial)
    assert archive.admit(whole) and not archive.admit(partial)
    assert archive.choose({}) == [whole]
