import pytest

from milkrun.schema import read_request
from tests.schema.kit import depot, driver, job, request, van, with_matrix

ROOMY = {"Vehicles": [van(Capacities=[9])]}
TWO_TYPES = {"Depots": [depot(Stock=[{"Type": "oil"}, {"Type": "gas"}])]}
CASES = [
    (
        request(job(Prority=1)),
        'Job "A": the key "Prority", set to 1, is unknown and has no effect; the nearest known key is Priority',
    ),
    (request(Numdayz=2), "nearest known key is NumDays"),
    (request(job(TimeWindows=[{"Windows": [], "Dy": 1}])), 'Job "A": the key "Dy"'),
    (request(job(Priority=1, PRIORITY=2)), "Priority is given twice; 1 is used, not 2"),
    (
        request(job(TimeWindows=[{"Windows": [["08:00", "17:00"]]}])),
        '"08:00", which is read as minutes and seconds (00:08:00)',
    ),
    (request(Drivers=[driver(MaximumWorkingTime="09:00")]), 'Driver "P": MaximumWorkingTime has "09:00"'),
    (request(CurrentDateTime="2027-01-04T07:00:00+01:00"), "time zone"),
    (request(Algorithm="tabu"), 'Algorithm is "tabu", but should be one of auto, annealing, genetic, hybrid'),
    (request(FSSMTour=3), "FSSMTour is 3, but has no effect"),
    (request(BoostCloseJobs=True), "BoostCloseJobs is true"),
    (request(CloseJobsSecondsThreshold=10), "CloseJobsSecondsThreshold is 10"),
    (request(UseSuitability=True), "UseSuitability is true"),
    (request(AutoRestartEvaluations=False), "AutoRestartEvaluations is false"),
    (request(BalanceGrainTime="5m"), "without ActivateBalanceObjective"),
    (request(job(PossibleDays=[])), "read as every day"),
    (request(job(Quantities=[1])), 'Vehicle "V": it has no Capacities'),
    (request(job(Service="visit", Quantities=[1]), **ROOMY), "on a visit"),
    (request(job(Service="collection", FirstDrop=True)), "except on a delivery"),
    (request(job(SequenceGroupId="g")), "without SequenceOrder"),
    (request(job(), **TWO_TYPES), 'taken to be "oil"'),
    (
        request(job(Service="collection", Quantities=[1]), job("B", Connected="A", Quantities=[2]), **ROOMY),
        "Connected collection",
    ),
    (request(Drivers=[driver(EarlyWorkBreakThreshold1="1h")]), "unless BreaksMode is Segmented"),
    (request(Drivers=[driver(DrivingBreakDuration="1h")], BreaksMode="Segmented"), "when BreaksMode is Segmented"),
    (request(Drivers=[driver(ContinuousWorkLimit="5h")], BreaksMode="Segmented"), "when BreaksMode is Segmented"),
    (
        request(Drivers=[driver(MaximumOvernightsNumber=1)], Vehicles=[van(SequenceGroupId="t")], NumDays=2),
        "no effect on it",
    ),
    (request(Vehicles=[van(MaximumExcessPercentQ1=5)]), "without EnableExcessQ1"),
    (request(Vehicles=[van(LockStatus=[{"Status": "Locked"}])]), "no plan to keep"),
    (request(Vehicles=[van(OpenStart=True, OpenEnd=True)], Depots=[]), "a delivery needs a depot"),
    (request(StockMixingRules=["AllMixingAllowed", {"AllowedMixGroup": ["VehicleLevel", "a", "b"]}]), "has no effect"),
]


@pytest.mark.parametrize(("body", "words"), CASES, ids=[words[:40] for _, words in CASES])
def test_one_slip_earns_one_warning(body, words):
    (warning,) = read_request(body).warnings
    assert words in warning


def test_a_slip_on_every_job_is_told_once():
    (warning,) = read_request(request(*(job(n, Prority=1) for n in range(1_500)))).warnings
    assert warning.startswith("Job 0:") and warning.endswith("(likewise 1,499 more Jobs)")


def test_the_number_of_warnings_is_bounded():
    warnings = read_request(request(job(**{f"k{n}": 1 for n in range(5_000)}))).warnings
    assert len(warnings) == 201 and "Only the first" in warnings[-1]


def test_an_echoed_key_earns_none():
    body = request(job(Ref=1), Vehicles=[van(Plate="X", Ref=2)], AdditionalServiceActionOutput=["REF"])
    (warning,) = read_request(body | {"AdditionalVehicleOutput": ["Plate"]}).warnings
    assert warning.startswith('Vehicle "V": the key "Ref"')


def test_hints_at_their_defaults_earn_none():
    read = read_request(request(FSSMTour=1, AutoRestartEvaluations="true", Algorithm="Genetic"))
    assert (read.algorithm, read.warnings) == ("genetic", [])


NEAR = [job(f"j{n}", LocationLatLong=[52, n / 50]) for n in range(5)]
SLIPS = [
    (request(*NEAR, job("odd", LocationLatLong=[0, 0])), 'Job "odd": its place [0, 0] is in the sea'),
    (request(*NEAR, job("odd", LocationLatLong=[0.1, 52])), "latitude and longitude seem swapped"),
    (request(*NEAR, job("odd", LocationLatLong=[52, -2])), "km from the middle of the others"),
    (request(Drivers=[driver(MaximumWorkingTime=480)]), "MaximumWorkingTime is 480, and a bare number is seconds"),
    (request(job(ServiceVisitDuration="10")), 'write "10m"'),
    (request(job(TimeWindows=[{"Windows": [[480, 720]]}])), "TimeWindows closes at 00:12:00"),
    (request(Vehicles=[van("V"), van("W")]), "2 vehicles, but drivers for only 1"),
    (request(job(Quantities=[5]), Drivers=None), "Quantities limit nothing"),
    (request(Vehicles=[{"IdString": "V"}]), "none of VehicleProfiles applies"),
    (with_matrix(DenseDistancesMetre=[[0, 2**31 - 1], [5, 0]]), "has 2147483647 at [0][1]"),
    (with_matrix(DistancesMetre=[[0, 1, [1e12]]]), "read as no route"),
]


@pytest.mark.parametrize(("body", "words"), SLIPS, ids=[words[:30] for _, words in SLIPS])
def test_a_likely_slip_is_named(body, words):
    (warning,) = read_request(body).warnings
    assert words in warning


def test_what_is_meant_is_no_slip():
    spread = [job(f"j{n}", LocationLatLong=[50 + n, -n], ServiceVisitDuration=300) for n in range(6)]
    assert (
        read_request(request(*spread, Drivers=[driver(MaximumWorkingTime=28_800, BriefingTime="10s")])).warnings == []
    )


def test_a_key_is_offered_only_when_it_is_near():
    colour, duration = read_request(request(job(Colour="green", Duration="5m"))).warnings
    assert "nearest" not in colour and duration.endswith("VisitDuration")


def test_drivers_and_profiles_may_be_left_out():
    read = read_request(request(Drivers=None, VehicleProfiles=None, Vehicles=[van("V"), {"IdString": "W"}]))
    assert [profile.type for profile in read.vehicle_profiles] == ["van", "default"] and read.warnings == []
    assert [pair.vehicle_id for pair in read.vehicle_driver_map] == ["V", "W"]
