"""From Terrarium tiles to heights in the site's metres."""

import numpy as np
import pytest
from pyproj import Geod

import engine
from benchmarks import synthetic_replies
from engine.project.geography import frame_about, site_around, to_metres
from engine.questions.place import start_from_place, study_of
from engine.services.addresses import ELEVATION
from engine.services.client import ServiceError
from engine.services.elevation import Tile, elevation_from_tiles, fetch_elevation, heights_in, tiles_round

LAND_M = (-1000, -1000, 1000, 1000)


def hill_m(east_m, north_m):
    """Lopsided and off centre, on a seabed, so that a mirrored or shifted map shows."""
    return 200 * np.exp(-(((east_m - 700) / 1500) ** 2) - ((north_m + 400) / 900) ** 2) - 20 + east_m / 500


def hill_at(latitude, longitude):
    def ground(latitudes, longitudes):
        here = np.full_like(longitudes, longitude), np.full_like(latitudes, latitude)
        bearing, _, away_m = Geod(ellps="WGS84").inv(*here, longitudes, latitudes)
        return hill_m(away_m * np.sin(np.radians(bearing)), away_m * np.cos(np.radians(bearing)))

    return ground


@pytest.mark.parametrize("place", [(50, 11), (0.01, -0.01), (-16.8, 179.99), (71, -156)])
def test_a_hill_comes_back_where_it_stands_with_its_seabed(place, stand_in):
    stand_in.ground = hill_at(*place)
    elevation = fetch_elevation(frame_about(*place), LAND_M).elevation()
    assert elevation.lattice.box_m == (-9000, -9000, 9000, 9000)
    # Half a pixel's shift would be 4 m on this slope.
    assert abs(elevation.heights_m - hill_m(*elevation.lattice.points_m.T).T).max() < 0.4
    assert len(stand_in.asked("elevation")) <= 9


@pytest.mark.parametrize(
    ("name", "place", "height_m", "lowest_m", "highest_m"),
    [
        ("terrarium_11_385_803.png", (36.117632, -112.289543), 1210.3164, 715.168, 2488.9531),
        ("mapterhorn_11_1104_686.webp", (50.936688, 14.079838), 225.8398, 112.6016, 560.1641),
    ],
)
def test_real_tiles(name, place, height_m, lowest_m, highest_m, shared):
    path = shared / "terrain/data/elevation" / name
    heights_m = heights_in(path.read_bytes())
    found = heights_m[100, 50], heights_m.min(), heights_m.max()
    assert found == pytest.approx((height_m, lowest_m, highest_m), abs=1e-3)
    tiles = {Tile(*map(int, path.stem.split("_")[1:])): path.read_bytes()}
    elevation = elevation_from_tiles(tiles, frame_about(*place), LAND_M)
    assert elevation.at(0, 0) == pytest.approx(height_m, abs=2)


def test_large_webp_tiles_with_a_hole_give_the_same_hill():
    frame, hill = frame_about(50, 11), hill_at(50, 11)

    def ground(latitudes, longitudes):
        is_hole = np.hypot(latitudes - 50.05, longitudes - 11.05) < 0.002
        return np.where(is_hole, np.nan, hill(latitudes, longitudes))

    tiles = {
        tile: synthetic_replies.elevation(tile._asdict(), ground, 512, "WEBP")
        for tile in tiles_round(frame, LAND_M)
    }
    elevation = elevation_from_tiles(tiles, frame, LAND_M)
    assert abs(elevation.heights_m - hill_m(*elevation.lattice.points_m.T).T).max() < 0.6


@pytest.mark.parametrize(
    ("body", "status", "words"),
    [
        (synthetic_replies.tiles({}), 200, "1 × 1 pixels"),
        (synthetic_replies.elevation(dict.fromkeys("zxy", "0"), lambda *_: 25_000), 200, "Terrarium"),
        (synthetic_replies.elevation(dict.fromkeys("zxy", "0"))[:300], 200, "cut off"),
        (b"", 404, "no heights for this land"),
    ],
)
def test_tiles_of_another_kind_are_refused(body, status, words, stand_in):
    stand_in.reply("elevation", body, status)
    with pytest.raises(ServiceError, match=words):
        fetch_elevation(frame_about(50, 11), LAND_M)


def test_a_place_comes_with_its_elevation_and_keeps_one_from_a_file(stand_in):
    stand_in.ground = hill_at(50, 11)
    study = engine.open_study(engine.save_study(start_from_place(study_of(site_around(50, 11, 300)))[0]))
    stored = study.layout.site.ground.elevation
    assert stored.elevation().at(*to_metres(study.layout.site, (50, 11))[0]) == pytest.approx(
        hill_m(0, 0), abs=0.3
    )
    assert ("USGS" in stored.credit, study.wind.fetched_from) == (True, "atlas")
    own = study.changed_at(
        "layout.site.ground.elevation", stored.changed(source="mine.tif", credit="", is_fetched=False)
    )
    assert start_from_place(own)[0].layout.site.ground.elevation.source == "mine.tif"


@pytest.mark.parametrize("how", ["web page", "off"])
def test_without_the_elevation_the_ground_is_taken_as_flat(how, windplan, stand_in, monkeypatch):
    if how == "off":
        monkeypatch.setenv(ELEVATION.setting, "")
    else:
        stand_in.fail("elevation", how)
    finished = windplan("place", "--at", 50, 11, "--hectares", 300)
    assert engine.open_study(finished.out.encode()).layout.site.ground.elevation is None
    assert ELEVATION.name in finished.err
    assert "ground is taken as flat" in finished.err
