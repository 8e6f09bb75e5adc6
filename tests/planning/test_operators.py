"""Each operator alone, on a plan laid out for it."""

import pytest

from milkrun.problem.numbering import is_job
from milkrun.search.engine.straining import end_strain, force, work_off
from milkrun.search.insertion.best import insert_string
from milkrun.search.insertion.vehicle_type import downsize_touched
from milkrun.search.operators import route_moves
from milkrun.search.operators.recreate import recreate
from milkrun.search.operators.reversals import reverse_stops
from milkrun.search.operators.string_removal import ruin
from milkrun.search.operators.swap_tails import split_route, swap_tails
from milkrun.search.operators.tidying import join_calls, straighten_routes
from milkrun.search.routes.edit import repair_all, take_out
from milkrun.search.state.journal import touch
from milkrun.search.state.structs import UNBOUNDED, Signal

from .planted.requests import planted
from .searching import Bench
from .world import ONE_RUN, depot, driver, job, request, van


def line(names, y=0):
    return [job(name, (10 * (n + 1), y)) for n, name in enumerate(names)]


def test_a_string_is_removed_round_its_centre_and_no_longer_than_allowed():
    bench = Bench(request(line("abcefghi")), "D a b c e f g h i")
    bench.searcher.settings.longest_string, bench.searcher.settings.split_rate = 3, 0
    bench.searcher.settings.emptying_rate = 0
    left = bench.outcomes(lambda: ruin(bench.search, bench.tasks["e"]), lambda: bench.routes()[0])
    removed = {"".join(name for name in "abcefghi" if name not in route.split()) for route in left}
    assert removed == {"e", "ce", "ef", "bce", "cef", "efg"}


def test_recreating_undoes_a_detour_and_gives_up_past_its_threshold():
    bench = Bench(request(line("abce")), "D c a e b")

    def move(threshold):
        ruin(bench.search, bench.tasks["a"])
        return repair_all(bench.search) and recreate(bench.search, threshold, False)

    assert (bench.km(), min(bench.outcomes(lambda: move(UNBOUNDED / 2), bench.km))) == (120, 80)
    assert bench.outcomes(lambda: move(79.0), bench.km) == []


def test_a_tail_swap_uncrosses_two_routes():
    body = request(line("abce", 5) + line("wxyz", -5), [van("V", 4), van("W", 4)])
    bench = Bench(body, "D a b y z", "D w x c e")
    found = bench.outcomes(lambda: swap_tails(bench.search, bench.tasks["b"]), bench.routes)
    assert {0: "D a b c e", 1: "D w x y z"} in found


def test_a_tail_is_not_handed_to_a_vehicle_that_may_not_serve_it():
    jobs = line("abce", 5) + line("wxyz", -5)
    jobs[-1]["IncludeVehicleCharacteristics"] = [["crane"]]
    bench = Bench(request(jobs, [van("V", 4, Characteristics=["crane"]), van("W", 4)]), "D a b y z", "D w x c e")
    found = bench.outcomes(lambda: swap_tails(bench.search, bench.tasks["b"]), bench.routes)
    assert len(found) == 60 and all(routes[0].endswith("z") for routes in found)


def test_a_reversal_uncrosses_a_route():
    bench = Bench(request(line("abce", 5) + line("wxyz", -5)), "D a b y z e c x w")
    found = bench.outcomes(lambda: reverse_stops(bench.search, bench.tasks["b"]), bench.routes)
    assert {0: "D a b c e z y x w"} in found


def test_a_reversal_joins_the_heads_of_two_routes():
    jobs = [
        job(name, (x, y))
        for name, x, y in zip("abwxceyz", (20, 30) * 4, (20, 20, 22, 22, -20, -20, -22, -22), strict=True)
    ]
    bench = Bench(request(jobs, [van("V", 4), van("W", 4)]), "D a b e c", "D w x z y")
    found = bench.outcomes(lambda: reverse_stops(bench.search, bench.tasks["b"]), bench.routes)
    assert {"abwx", "ceyz"} in [{"".join(sorted(route.split()[1:])) for route in routes.values()} for routes in found]


def test_a_string_moves_whole_and_either_way_round():
    bench = Bench(request(line("abce", 5) + line("z", -5), [van("V"), van("W")]), "D a e", "D z c b")
    bench.searcher.settings.blink_rate = 0

    def move():
        for name in "cb":
            take_out(bench.search, bench.tasks[name])
        return repair_all(bench.search) and insert_string(bench.search, bench.tasks["c"], UNBOUNDED / 2)

    assert {routes[0] for routes in bench.outcomes(move, bench.routes)} == {"D a b c e", "D a e c b"}


def test_a_route_is_split_where_it_passes_its_depot():
    bench = Bench(
        request([job("a", 10), job("b", 11), job("y", -10), job("z", -11)], [van("V"), van("W")]), "D a b y z"
    )
    found = bench.outcomes(lambda: split_route(bench.search, bench.tasks["a"]), bench.routes, 1)
    assert found == [{0: "D a b", 1: "D y z"}]


@pytest.mark.parametrize(
    ("kind", "route", "wanted"),
    [
        (route_moves.NEW_SHIFT, "D a b", {1: "D a b"}),
        (route_moves.NEW_DEPOT, "D a b", {0: "E a b"}),
        (route_moves.ADD_STOP, "D a b", {0: "D a E b"}),
        (route_moves.DROP_STOP, "D a E b", {0: "D a b"}),
        (route_moves.MOVE_STOP, "D a E b c", {0: "D a b E c"}),
    ],
)
def test_each_route_move_makes_its_change(kind, route, wanted):
    bench = Bench(request(line("abc"), [van("V"), van("W", CostPerKm=2)], depots=[depot(), depot("E", 5)]), route)
    bench.search.traits.route_moves = [kind]
    assert wanted in bench.outcomes(lambda: route_moves.change_route(bench.search, 0), bench.routes)


@pytest.mark.parametrize(
    ("kind", "cost"), [(route_moves.SWAP_SHIFTS, 40 + 2 * 20), (route_moves.SWAP_DRIVERS, 80 + 30 / 60)]
)
def test_two_routes_swap_their_vehicles_or_their_drivers(kind, cost):
    drivers = [driver("P"), driver("Q", CostPerHour=1 if kind == route_moves.SWAP_DRIVERS else 0)]
    vans = [van("V"), van("W", CostPerKm=2)]
    first, second = ("D a", "D b") if kind == route_moves.SWAP_SHIFTS else ("D b", "D a")
    bench = Bench(request(line("ab"), vans, drivers), first, second)
    bench.search.traits.route_moves, before = [kind], bench.search.value

    def move():
        touch(bench.search, 0)
        return route_moves.change_route(bench.search, 0)

    values = {round(value, 2) for value in (before, *bench.outcomes(move, lambda: bench.search.value))}
    assert len(values) == 2 and min(values) == cost


def test_a_light_route_moves_to_a_cheaper_vehicle():
    bench = Bench(request(line("ab"), [van("large", 50, CostPerKm=2), van("small", 2)]), "D a b")
    touch(bench.search, 0)
    downsize_touched(bench.search)
    assert bench.routes() == {1: "D a b"}


def test_relief_trades_jobs_until_a_forced_one_fits():
    jobs = [job(name, 10 + n, size) for n, (name, size) in enumerate(zip("abcef", (4, 4, 7, 3, 2), strict=True))]
    bench = Bench(request(jobs, [van(name, 10, **ONE_RUN) for name in "VW"]), "D a b", "D c f")
    force(bench.searcher, [bench.tasks["e"]])
    assert bench.search.blame > 0
    work_off(bench.searcher, Signal(), 200, 0.05)
    solution = end_strain(bench.searcher)
    assert (is_job(bench.problem, solution.tasks).sum(), solution.routes.blame.sum()) == (5, 0)


def test_relief_does_not_hide_a_large_overload_behind_a_barred_reload():
    bench = Bench(request([job(f"j{n}", 10 + n) for n in range(20)], [van("V", 10, **ONE_RUN)]), "D j0")
    force(bench.searcher, bench.searcher.unplanned().tolist())
    work_off(bench.searcher, Signal(), 100, 0.05)
    assert bench.routes()[0].count("D") == 1


def test_strain_that_cannot_be_relieved_costs_the_least_important_job():
    jobs = [job("a", 10, 6, Priority=2), job("b", 11, 6, Priority=1)]
    bench = Bench(request(jobs, [van("V", 10, **ONE_RUN)]), "D a")
    force(bench.searcher, [bench.tasks["b"]])
    end_strain(bench.searcher)
    assert bench.routes() == {0: "D b"}


def test_tidying_joins_calls_and_straightens_a_route():
    bench = Bench(request([*line("abc"), job("a2", 10)]), "D a b c a2")
    join_calls(bench.search)
    assert ({"a", "a2"} in ({*bench.routes()[0].split()[1:3]}, {*bench.routes()[0].split()[3:]}), bench.km()) == (
        True,
        60,
    )
    bench = Bench(request(line("abcef")), "D e a D f b c")
    straighten_routes(bench.search)
    assert bench.km() == 100


def test_a_kept_route_holds_however_many_rounds_its_rides_take_to_settle():
    """Each load that is put off delays the unloading of the trip before it."""
    body = planted(77)[1]
    body["Vehicles"].sort(key=lambda vehicle: vehicle["IdString"] != "V11")
    route = """
    D j42 j101 j178 j59 j60 j61 j183 j182 j181 D j165 j114 j118 j131 j175 j163 j164 j68 D j15 j14 j71 j23 j72 j76
    j74 D j12 j184 j13 j109 j107 j108 j75 j17 j77 j18 j20 j87 j185 j187 j22 j89 D
    """
    assert Bench(body, route).search.blame == 0
