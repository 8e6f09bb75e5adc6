"""Stock types, compartments and mixing."""

from .solving import solve
from .world import AT_SIX, COLLECT, ONE_RUN, driver, holds, job, request, van, windows


def test_shares_by_type():
    truck = [van(Capacities=[{"Type": "mill", "Capacity": [400]}, {"Type": "bell", "Capacity": [500]}])]
    assert solve(request([job("A", 10, 400, Type="bell"), job("B", 10, 80, Type="mill")], truck)).km == 20
    plan = solve(
        request([job("A", 10, 400, Type="bell"), job("B", 10, 81, Type="mill"), job("C", 10, 1, Type="bike")], truck)
    )
    assert (plan.km, plan.unplanned) == (40, {"C": "CAPACITY"})


def test_mixing():
    jobs = [job(t, 10, Type=t) for t in ("raw", "cooked", "bread")]
    assert (
        solve(
            request(jobs, StockMixingRules=["AllMixingAllowed", {"BannedMixGroup": ["VehicleLevel", "raw", "cooked"]}])
        ).km
        == 40
    )
    assert solve(request(jobs, StockMixingRules=["NoMixingAllowed"])).km == 60
    assert (
        solve(
            request(
                jobs, StockMixingRules=["NoMixingAllowed", {"AllowedMixGroup": ["VehicleLevel", "bread", "cooked"]}]
            )
        ).km
        == 40
    )


def test_compartments_are_packed_well():
    rule = ["AllMixingAllowed", {"BannedMixGroup": ["CompartmentLevel", "petrol", "diesel"]}]
    jobs = [job("A", 10, 4, Type="petrol"), job("B", 10, 5, Type="diesel"), job("C", 10, 5, Type="diesel")]
    assert solve(request(jobs, [van(Compartments=holds(10, 6))], StockMixingRules=rule)).km == 20
    assert solve(request(jobs, [van(Compartments=holds(9, 9))], StockMixingRules=rule)).km == 40


def test_many_small_jobs_fill_compartments_that_are_exactly_their_size():
    sizes = {"petrol": (7, 13), "diesel": (11, 17), "oil": (9, 3)}
    jobs = [
        job(f"{kind}{n}", 10, Type=kind, ServiceVisitDuration="1m")
        for kind, own in sizes.items()
        for n in range(sum(own))
    ]
    tanker = van(Compartments=holds(17, 13, 11, 9, 7, 3, types=sizes), **ONE_RUN)
    rule = ["AllMixingAllowed", {"BannedMixGroup": ["CompartmentLevel", *sizes]}]
    assert solve(request(jobs, [tanker], StockMixingRules=rule, MaximumIterations=500), time_limit=30).unplanned == {}


def test_split_over_compartments():
    tanker = [van(Compartments=holds(10, 10))]
    assert solve(request([job("A", 10, 15, Type="petrol")], tanker)).unplanned == {"A": "CAPACITY"}
    assert solve(request([job("A", 10, 15, Type="petrol", CanSplitOverCompartment=True)], tanker)).km == 20


def test_sequence_rules():
    rule = ["AllSequenceAllowed", {"BannedSequenceGroup": ["CompartmentLevel", "diesel", "petrol"]}]
    jobs = [job("D", 10, 10, Type="diesel"), job("P", 20, 10, Type="petrol")]
    assert solve(request(jobs, [van(Compartments=holds(10))], StockSequenceRules=rule)).order() == "P D"
    dirty = [van(Compartments=holds(10, PriorJobType="diesel"))]
    assert solve(request(jobs, dirty, StockSequenceRules=rule)).order() == "D"


def sequence(opening, *rules):
    key = "BannedSequenceGroup" if opening == "AllSequenceAllowed" else "AllowedSequenceGroup"
    return {"StockSequenceRules": [opening, *({key: rule.split()} for rule in rules)]}


FULL_LOADS = [job("D", 10, 10, Type="diesel"), job("P", 20, 10, Type="petrol")]


def test_a_type_may_be_banned_from_mixing_with_itself():
    jobs = [job(name, 10, Type="dog") for name in "AB"]
    for opening in ("AllMixingAllowed", "NoMixingAllowed"):
        assert solve(request(jobs, StockMixingRules=[opening])).km == 20
        assert (
            solve(request(jobs, StockMixingRules=[opening, {"BannedMixGroup": ["VehicleLevel", "dog", "dog"]}])).km
            == 40
        )


def test_sharing_a_vehicle_is_not_sharing_a_compartment():
    jobs = [job("D", 10, Type="diesel"), job("P", 10, Type="petrol"), job("big", 10, 10, Type="petrol")]
    for shared, km in (("VehicleLevel", 40), ("CompartmentLevel", 20)):
        rules = ["NoMixingAllowed", {"AllowedMixGroup": [shared, "petrol", "diesel"]}]
        assert solve(request(jobs, [van(Compartments=holds(10, 10))], StockMixingRules=rules)).km == km


def test_a_compartment_takes_only_its_allowed_loads():
    tanker = van(Compartments=holds(10, types=["petrol"]) + holds(5, types=["diesel"]))
    assert solve(request(FULL_LOADS, [tanker])).unplanned == {"D": "CAPACITY"}


def test_no_sequence_allowed_but_for_its_exceptions():
    small = [van("V", 10)]
    assert solve(request(FULL_LOADS, small, **sequence("NoSequenceAllowed"))).order() == "D"
    for order, rule in (("P D", "VehicleLevel petrol diesel"), ("D P", "CompartmentLevel diesel petrol")):
        assert solve(request(FULL_LOADS, small, **sequence("NoSequenceAllowed", rule))).order() == order


def test_a_type_may_follow_itself_unless_banned_by_name():
    jobs, small = [job(name, 10, 10, Type="milk") for name in "AB"], [van("V", 10)]
    assert solve(request(jobs, small, **sequence("NoSequenceAllowed"))).unplanned == {}
    assert len(solve(request(jobs, small, **sequence("AllSequenceAllowed", "VehicleLevel milk milk"))).unplanned) == 1


def test_a_vehicle_level_ban_reaches_across_compartments():
    jobs = [
        job("D", 10, 10, Type="diesel"),
        job("P", 20, 10, Type="petrol", **COLLECT, TimeWindows=windows("06:30-06:30")),
    ]
    tanker, early = [van(Compartments=holds(10, 10), **ONE_RUN)], [driver(**AT_SIX)]
    assert (
        solve(
            request(
                jobs,
                tanker,
                early,
                **sequence("AllSequenceAllowed", "CompartmentLevel diesel petrol"),
                roads={(20, 10): 15},
            )
        ).order()
        == "D P"
    )
    assert (
        solve(
            request(
                jobs,
                tanker,
                early,
                **sequence("AllSequenceAllowed", "VehicleLevel diesel petrol"),
                roads={(20, 10): 15},
            )
        ).order()
        == "P D"
    )


def test_a_clean_compartment_is_chosen():
    tanker = [van(Compartments=holds(10, PriorJobType="diesel") + holds(10))]
    plan = solve(request(FULL_LOADS[1:], tanker, **sequence("AllSequenceAllowed", "CompartmentLevel diesel petrol")))
    assert plan.actions("LOAD_UNLOAD")[0]["OnBoard"][1][1] == "P"


def test_cleaning_between_shifts():
    jobs = [order | {"PossibleDays": [day]} for day, order in enumerate(FULL_LOADS, 1)]
    rules = sequence("AllSequenceAllowed", "VehicleLevel diesel petrol")
    assert solve(request(jobs, NumDays=2, **rules)).order() == "D P"
    assert solve(request(jobs, [van(CleanBetweenShifts=False)], NumDays=2, **rules)).order() == "D"
