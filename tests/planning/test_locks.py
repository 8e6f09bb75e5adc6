"""A locked run keeps its stops, its times, its breaks and its way back, and nothing else starts in the past."""

from copy import deepcopy

import pytest

from milkrun.schema import read_request
from milkrun.schema.ranking import rank
from milkrun.schema.times import format_time
from tests.checker.request import seconds

from .fuzz import properties
from .fuzz.requests import any_features, many_days
from .solving import solve
from .world import COLLECT, VISIT, depot, driver, fixed, job, pos, request, van, windows


def locked(until="06:15:00", status="Locked", **keys):
    return {"LockStatus": [{"Status": status, "EndTime": until, **keys}]}


def replan(jobs, seed, until, now, **keys):
    return solve(request(jobs, [van(**locked(until))], SolutionSet=seed.all, CurrentDateTime=f"04/01/27 {now}", **keys))


@pytest.mark.parametrize("service", [{}, COLLECT, VISIT])
def test_a_second_run_sets_out_now_and_then_keeps_its_times(service):
    jobs = [job("A", 10), job("B", 20, 0, **service)]
    first = replan(jobs, solve(request(jobs[:1])), "06:15:00", "10:00:00")
    again = replan(jobs, first, "10:05:00", "10:05:00")
    assert (first.times("B"), first.times("WAIT"), first.km) == (["10:20-10:30"], ["06:30-10:00"], 60)
    assert again.schedule == first.schedule


def test_a_run_of_collections_unloads_when_it_did():
    jobs = [job("A", 10, **COLLECT), job("B", 20)]
    plan = replan(jobs, solve(request(jobs[:1])), "06:15:00", "10:00:00")
    assert plan.times("LOAD_UNLOAD") == ["06:30-06:30", "10:00-10:00"]


def test_a_run_keeps_its_way_home():
    depots = [depot("D"), depot("E", 30, Characteristics=["east"])]
    jobs = [job("A", 10), job("new", 35, IncludeDepotCharacteristics=[["east"]])]
    plan = replan(jobs, solve(request(jobs[:1], depots=depots)), "06:15:00", "06:00:00", depots=depots)
    assert (plan.actions("TRAVEL")[1]["EndLatLon"], plan.km) == (pos(0), 60)


def put_off(seed, number, kind):
    """The seed with a pause of 20 minutes before that journey."""
    plan = deepcopy(seed.solution)
    actions = plan["Schedule"][0]["Actions"]
    at = [index for index, action in enumerate(actions) if action["ActionType"] == "TRAVEL"][number]
    pause = {"ActionType": kind, "Day": 1, "StartTime": actions[at]["StartTime"]}
    for action in actions[at:]:
        action.update({key: format_time(seconds(action[key]) + 1200) for key in {"StartTime", "EndTime"} & {*action}})
    actions.insert(at, pause | {"EndTime": actions[at]["StartTime"]})
    return [plan]


@pytest.mark.parametrize("kind", ["BREAK", "WAIT"])
@pytest.mark.parametrize(("journey", "pause"), [(1, "06:20-06:40"), (3, "10:30-10:50")])
def test_a_pause_before_the_way_back_stays_there(kind, journey, pause):
    jobs = [job("A", 10, 0, **VISIT), job("B", 20, 0, **VISIT)]
    seed = put_off(replan(jobs, solve(request(jobs[:1])), "06:15:00", "10:00:00"), journey, kind)
    plan = solve(request(jobs, [van(**locked("1d"))], SolutionSet=seed), audited=False)
    journeys = [action["StartTime"] for action in seed[0]["Schedule"][0]["Actions"] if action["ActionType"] == "TRAVEL"]
    assert pause in plan.times(kind)
    assert [action["StartTime"] for action in plan.actions("TRAVEL")] == journeys


def test_a_later_round_of_collections_is_free():
    seed = solve(request([fixed("A", 10, 1, 10, **COLLECT), fixed("B", 20, 2, 10, **COLLECT)], [van("V", 10)]))
    jobs, vans = (
        [job("A", 10, 10, **COLLECT), job("B", 20, 10, **COLLECT)],
        [van("V", 10, CostPerKm=2, **locked()), van("W")],
    )
    assert solve(request(jobs, vans, SolutionSet=seed.all)).cost == 80


def test_a_cancellation_leaves_the_other_stops_their_times():
    seed = solve(request([fixed("A", 10, 1), fixed("B", 20, 2)]))
    assert replan([job("B", 20)], seed, "06:15:00", "06:15:00").times("B") == seed.times("B")


def test_times_cut_to_the_minute_bring_no_extra_break():
    body = request([job("A", 200.3, ServiceVisitDuration="617s"), job("B", 290.7)], OutputSeconds=False)
    body["Drivers"] = [driver(MaximumWorkingTime="13h", BriefingTime="47s")]
    seed = solve(body, audited=False)
    plan = solve(body | {"Vehicles": [van(**locked("1d"))], "SolutionSet": seed.all}, audited=False)
    assert (plan.penalties, len(plan.times("BREAK"))) == (0, len(seed.times("BREAK")))
    assert abs(plan.minutes - seed.minutes) < 2


@pytest.mark.parametrize("family", [any_features, many_days])
@pytest.mark.parametrize("seed", range(600, 612))
def test_locking_a_whole_plan_gives_it_back(family, seed):
    properties.comes_back_when_locked(family(seed) | {"MaximumIterations": 200})


@pytest.mark.parametrize("family", [any_features, many_days])
@pytest.mark.parametrize("seed", range(621, 628))
def test_a_locked_plan_keeps_its_times_under_way(family, seed):
    properties.keeps_its_times_under_way(family(seed) | {"MaximumIterations": 200})


def test_a_forced_job_passes_the_cram_limit():
    seed, vans = solve(request([job("A", 10)])), [van(LockStatus=[{"Status": "Locking"}])]
    assert solve(request([job("A", 10), fixed("B", -50, 1)], vans, SolutionSet=seed.all)).unplanned == {}


def test_locking_fills_only_the_runs_before_its_end_time():
    """V has room for one job a run. The second would start at 06:30, and W is cheaper."""
    jobs, vans = [job("A", 10, 10), job("B", 10, 10)], [van("V", 10), van("W", CostPerKm=0.1)]
    seed = solve(request([fixed("A", 10, 1, 10)], vans))
    for until, crammed in (("06:15:00", 1), ("07:00:00", 2)):
        vans[0] |= locked(until, "Locking")
        assert len(solve(request(jobs, vans, SolutionSet=seed.all)).order("V").split()) == crammed


def test_a_warm_start_is_not_the_plan_that_locks_are_read_from():
    jobs = [job("A", 10, 50), job("B", 20, 5)]
    seed = solve(request(jobs)).all
    body = request(jobs, [van(CompromisedDays=[1]), van("W", 10)], SolutionSet=seed)
    again = solve(body, resume_from=solve(body).all)
    assert (again.schedule[0]["CompromisedJobs"], again.unplanned) == (["A"], {"A": "COMPROMISED"})


def test_printed_plans_rank_as_the_search_ranks_them():
    """The crammed plan costs more, and the plan with the forced job has a penalty. Each is the better one."""
    jobs, vans = [job("A", 10), job("B", -20)], [van("V"), van("W", CostPerKm=0.1)]
    loose = solve(request([fixed("A", 10, 1), jobs[1]], vans))
    vans[0]["LockStatus"] = [{"Status": "Locking", "KmPerJobCramLimit": 2}]
    body = request(jobs, vans, SolutionSet=loose.all)
    assert rank(solve(body).solution, read_request(body)) < rank(loose.solution, read_request(body))
    late = {"TimeWindows": windows("06:00-06:01")}
    body, left = request([fixed("A", 10, 1, **late)]), solve(request([job("A", 10, **late)]))
    assert rank(solve(body).solution, read_request(body)) < rank(left.solution, read_request(body))


def test_the_excess_caps_the_load_when_all_jobs_must_be_planned():
    """A reload makes B late, at a far higher penalty than 4 too many on board."""
    jobs = [job(name, 10, 7, TimeWindows=windows("06:00-06:20")) for name in "AB"]

    def penalties(percent, orders=jobs):
        vans = [van("V", 10, MaximumExcessPercentQ1=percent)]
        plan = solve(request(orders, vans, PlanAllJobs=True, EnableExcessQ1=True))
        return plan.penalties, plan.unplanned

    assert (penalties(40), penalties(39)) == ((4, {}), (300, {}))
    assert penalties(39, [job("big", 10, 14)]) == (0, {"big": "CAPACITY"})


@pytest.mark.parametrize(("size", "outcome"), [(11, (1, {})), (13, (0, {"A": "CAPACITY"}))])
def test_one_order_may_outgrow_its_van_by_the_excess(size, outcome):
    seed, vans = solve(request([job("A", 10, 10)])), [van("V", 10, MaximumExcessPercentQ1=20)]
    plan = solve(request([job("A", 10, size)], vans, SolutionSet=seed.all, EnableExcessQ1=True))
    assert (plan.penalties, plan.unplanned) == outcome


def test_the_reason_after_the_latest_start_names_it():
    plan = solve(request([job("A", 10)], CurrentDateTime="04/01/2027 08:00:01"))
    assert "ShiftLateStartTime" in plan.solution["UnplannedReasons"]["A"]["Message"]


def test_a_locked_call_is_not_joined_to_another_at_its_address():
    seed = solve(request([job("A", 30)])).all
    vans = [van("V", LockStatus=[{"Status": "Locked"}], SuppressDepotReload=True), van("W")]
    assert solve(request([job("A", 30), job("B", 30)], vans, SolutionSet=seed)).order("V") == "A"
