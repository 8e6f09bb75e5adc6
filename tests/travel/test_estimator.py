import io

import numpy as np
import pytest

from milkrun.schema import InvalidRequest
from milkrun.travel import Cancelled, Travel, build
from tests.travel.kit import Built, body, scattered


def line(*km):
    return [[round(52 + k / 111.195, 7), -1] for k in (0, *km)]


@pytest.mark.parametrize(
    ("km", "detour", "kph"), [(0.6, 1.5, 32), (2, 1.5, 42), (6, 1.45, 48), (18, 1.3, 55), (114, 1.4, 72)]
)
def test_it_matches_measured_roads(km, detour, kph):
    metres, seconds = Built(body(line(km))).leg(0, 1)
    assert metres / km / 1000 == pytest.approx(detour, rel=0.07)
    assert metres / seconds * 3.6 == pytest.approx(kph, rel=0.07)


def test_its_curves_rise_without_a_jump():
    steps = np.diff(Built(body(line(*np.arange(1, 400) * 0.1))).table()[0], axis=0)
    assert (steps > 0).all() and np.abs(np.diff(steps[2:], axis=0)).max() <= 2


def test_it_is_symmetric_and_has_no_short_cuts():
    built = Built(body(scattered(60)))
    table = built.table()
    assert built.travel.symmetric and (table == table.transpose(1, 0, 2)).all() and not table.diagonal().any()
    assert (table[:, None] <= table[:, :, None] + table[None] + 1).all()
    assert built.travel.legs.dtype == np.int32 and built.travel.legs.flags.c_contiguous


def test_the_date_line_is_no_barrier():
    assert Built(body([[0, 179.995], [0, -179.995]])).km() == pytest.approx(1.7, abs=0.1)


def test_a_table_filled_by_threads_agrees_with_a_small_one():
    points = scattered(2100)
    large, small = Built(body(points)).table(), Built(body(points[:30])).table()
    assert np.abs(large[:30, :30] - small).max() <= 1 and (large == large.transpose(1, 0, 2)).all()


def test_speeds_by_road_type_apply_to_estimates():
    speeds = ([10] * 7, [30, 20, 20, 10, 10, 5, 5])
    built = Built(body(line(0.2, 200), profiles=[{"SpeedProfiles": [{"SpeedsMetersPerSecond": s}]} for s in speeds]))
    assert np.divide(*built.leg(0, 2)) == pytest.approx(10, rel=0.001)
    assert 5 < np.divide(*built.leg(0, 1, vehicle=1)) < 7 and 20 < np.divide(*built.leg(0, 2, vehicle=1)) < 30


def test_a_plain_request_has_only_the_warning_of_estimates():
    (warning,) = Built(body(line(1))).travel.warnings
    assert "estimated" in warning


def test_every_road_key_earns_a_warning():
    sizes = {"HeightMetre": 4, "WidthMetre": 2.5, "LengthMetre": 12, "WeightKg": 9000, "WeightPerAxleKg": 5000}
    profile = {**sizes, "TransportMode": "car"}
    vehicle = {"CarryingWeightKg": 1200, "MaxLoadWeightKg": 800}
    job = {"WeightKg": 20, "ADRTunnelRestrictionCode": "C"}
    profiles = [{**profile, "AvoidRoad": ["TUNNEL"]}]
    built = Built(body(line(1, 2), profiles=profiles, vehicles=[vehicle], job=job, CacheMatrices=True))
    for owner, keys in (("VehicleProfile: type0", profile), ("Vehicle: V0", vehicle), ("Job: J1", job)):
        for key, value in keys.items():
            assert built.warned(f"{owner} with {key} {value}", "no effect")
    assert built.warned("AvoidRoad TUNNEL") and built.warned("CacheMatrices")


def test_more_than_fits_in_memory_is_refused():
    with pytest.raises(InvalidRequest, match="GB"):
        build._allocate(2_000, 30_000)


def test_a_stop_spares_a_small_table_and_ends_a_large_one(monkeypatch):
    assert Built(body(line(1)), should_stop=lambda: True).km() == 1.5
    monkeypatch.setattr("milkrun.travel.progress._POLL_SECONDS", 0)
    with pytest.raises(Cancelled):
        Built(body(scattered(3000)), should_stop=lambda: True)


def test_travel_is_saved_and_loaded(tmp_path):
    rush = {"SpeedProfiles": [{"SpeedFactor": 0.5, "TimeFrom": "7h", "TimeTo": "9h"}]}
    built = Built(body([*scattered(5), "gcp7b4v4"], profiles=[{}, rush]))
    built.travel.save(tmp_path / "travel")
    loaded = Travel.load(tmp_path / "travel")
    for name, value in vars(built.travel).items():
        assert (
            np.array_equal(getattr(loaded, name), value)
            if name in ("lat", "lon", "legs")
            else getattr(loaded, name) == value
        )
    assert loaded.classes[1].periods[1].factor == 0.5 and loaded.legs.flags.writeable

    for damaged, fault in (((tmp_path / "travel").read_bytes()[:-1], "cut short"), (b"x" * 99, "format")):
        with pytest.raises(ValueError, match=fault):
            Travel.load(io.BytesIO(damaged))


def test_no_estimate_passes_a_top_speed():
    profiles = [{}, {"MaximumSpeedKPH": 40}, {"WeightKg": 18_000}]
    built = Built(body([[52, 0], [55, 0]], profiles=profiles, AdjustSpeeds=1.5))
    free, limited, lorry = (3.6 * metres / seconds for metres, seconds in (built.leg(0, 1, n) for n in range(3)))
    assert free > 110 and 39.9 < limited <= 40 and 89.9 < lorry <= 90
