import io
import shutil
import time
from pathlib import Path

import pytest

from milkrun.travel import DiskCache
from milkrun.travel.roads import cache as cache_module
from tests.travel.kit import Built, GridRoads, body, grid_legs, scattered

POINTS = scattered(310)
STORED = Path(__file__).parent / "stored"


def cells_asked(points, cache, edition="1", **keys):
    roads = GridRoads(edition)
    built = Built(body(points, **keys), roads=roads, cache=cache)
    if not keys:
        assert (built.table() == grid_legs(points, points)).all()
    return roads.cells


@pytest.fixture
def cache(tmp_path):
    return DiskCache(tmp_path)


def test_only_new_places_are_asked_for(cache):
    assert cells_asked(POINTS[:300], cache) == 300**2
    assert cells_asked(POINTS[:300], cache) == 0
    assert cells_asked(POINTS[20:][::-1], cache) == 290**2 - 280**2


def test_one_depots_run_does_not_push_out_anothers(cache):
    assert [cells_asked(part, cache) for part in (POINTS[:10], POINTS[8:20]) * 2] == [100, 140, 0, 0]


def test_another_map_or_vehicle_is_not_served_from_the_cache(cache):
    cells_asked(POINTS[:5], cache)
    assert (
        cells_asked(POINTS[:5], cache, edition="2")
        == cells_asked(POINTS[:5], cache, profiles=[{"HeightMetre": 4}])
        == 25
    )


def test_a_matrix_that_was_timed_with_no_top_speed_is_not_reused(cache):
    assert [cells_asked(POINTS[:5], cache), cells_asked(POINTS[:5], cache, profiles=[{"MaximumSpeedKPH": 80}])] == [
        25,
        25,
    ]


def test_a_requests_speed_settings_do_not_reach_the_cache(cache):
    assert [cells_asked(POINTS[:5], cache, AdjustSpeeds=2), cells_asked(POINTS[:5], cache)] == [25, 0]


def test_cached_cells_do_not_count_against_the_cap(cache):
    cells_asked(POINTS[:5], cache)
    roads = GridRoads()
    roads.max_cells = 11
    Built(body(POINTS[:6]), roads=roads, cache=cache)
    assert roads.cells == 11


def test_reuse_does_not_keep_an_old_matrix_alive(cache, monkeypatch):
    start, asked = time.time(), []
    for day in (0, 20, 40):
        monkeypatch.setattr(cache_module.time, "time", lambda day=day: start + day * 86_400)
        asked.append(cells_asked(POINTS[:5], cache))
    assert asked == [25, 0, 25]


@pytest.mark.parametrize("damage", [lambda b: b[:-9], lambda b: b[:30], lambda b: b.replace(b"matrix/1", b"matrix/9")])
def test_a_damaged_or_unknown_file_is_passed_over(cache, tmp_path, damage):
    cells_asked(POINTS[:5], cache)
    (file,) = tmp_path.iterdir()
    file.write_bytes(damage(file.read_bytes()))
    assert cells_asked(POINTS[:5], cache) == 25


def test_a_broken_cache_is_a_warning(tmp_path):
    (tmp_path / "file").touch()
    built = Built(body(POINTS[:3]), roads=GridRoads(), cache=DiskCache(tmp_path / "file"))
    assert built.km() and built.warned("could not be cached")


def test_the_disk_cache_is_bounded(tmp_path):
    cache = DiskCache(tmp_path, max_bytes=100)
    for number in range(12):
        cache.write("key", io.BytesIO(bytes([number])))
    assert len(list(tmp_path.iterdir())) == 8
    for key in "abc":
        cache.write(key, io.BytesIO(b"x" * 40))
    assert sum(file.stat().st_size for file in tmp_path.iterdir()) <= 100


def test_a_matrix_stored_in_format_1_is_still_read(tmp_path, monkeypatch):
    monkeypatch.setattr(cache_module, "_LIFETIME_SECONDS", float("inf"))
    shutil.copytree(STORED, tmp_path / "cache")
    assert cells_asked([[52.1, -1.2], [52, -1], [52.3, -0.9]], DiskCache(tmp_path / "cache")) == 0
