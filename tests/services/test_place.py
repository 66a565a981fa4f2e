"""From a place to a study: its wind, what failures leave of it, and what a file or link keeps."""

import json

import numpy as np
import pytest
from scipy.stats import spearmanr

import engine
from engine.files.options import WindOptions
from engine.files.recognise import recognise
from engine.files.wind.settings import wind_of
from engine.project.geography import middle_deg, site_around, site_from_corners, to_degrees, with_new_site
from engine.project.model import Project
from engine.project.site import homes_of, land_of, site_of
from engine.project.site_notes import site_warnings
from engine.project.sources import sources_of
from engine.questions.place import fetch, start_from_place, study_of, with_fetched
from engine.services.addresses import ARCHIVE, ATLAS, ELEVATION, OVERPASS, SERVICES
from engine.services.archive import fetch_hours
from engine.services.facts import both_means
from engine.study.examples import starting_study
from engine.study.link import make_link, open_link

PLACE = ("place", "--at", 50, 11, "--hectares", 300)


@pytest.fixture
def study():
    return study_of(site_around(50, 11, 300))


def warned(study):
    return " ".join(site_warnings(study))


@pytest.mark.parametrize(("cover", "mean_ms"), [("grass", 8.1341), ("crops", 7.5256), ("shrubs", 6.6542)])
def test_the_wind_is_the_atlas_for_the_cover_with_era5_beside_it(cover, mean_ms, study, shared, stand_in):
    atlas = shared / "services/gwa/gwa3_49.056_0.667.lib"
    stand_in.reply("atlas", atlas)
    stand_in.reply("archive", shared / "services/open_meteo/derived_archive_minnesota.json")
    fetched, warnings = start_from_place(study, cover)
    wind, project = fetched.wind, Project(fetched)
    assert warnings == ()
    assert project.climate.mean_speed_ms == pytest.approx(mean_ms, abs=1e-3)
    assert not project.climate.is_adjusted
    assert (wind.basis, wind.second_opinion.mean_speed_ms) == ("atlas", pytest.approx(7.8777, abs=1e-4))
    assert f"{mean_ms:.2f} m/s by the Global Wind Atlas, and 7.88 m/s by ERA5" in both_means(wind)
    assert max(wind.rose.sectors, key=lambda sector: sector.frequency).direction_deg == 240
    assert "Hills are not in" in wind.upload.warnings[0]
    assert site_of(fetched).altitude_m == 438
    assert 1.15 < project.climate.air.density_kg_m3 < 1.2

    options = WindOptions(roughness_m={"grass": 0.03, "crops": 0.1, "shrubs": 0.4}[cover])
    uploaded = wind_of(recognise(atlas.read_bytes(), "atlas.lib").wind(options), "file", study.wind)
    same = Project(fetched.changed(wind=uploaded.with_density(project.climate.air.density_kg_m3)))
    turbine = project.turbines[0]
    assert project.gross_energy_mwh(turbine) == pytest.approx(same.gross_energy_mwh(turbine), rel=5e-4)


def test_the_hours_keep_era5s_order_and_ten_years(study):
    series, era5 = start_from_place(study)[0].wind.record.series(), fetch_hours(50, 11).reading.series
    assert len(np.unique(series.times.astype("datetime64[Y]"))) == 10
    assert spearmanr(series.speeds_ms, era5.speeds_ms).statistic > 0.9999


def test_era5_stands_in_for_the_atlas(study, shared, stand_in):
    stand_in.fail("atlas")
    stand_in.reply("archive", shared / "services/open_meteo/archive_era5_rodina.json")
    fetched, (warning,) = start_from_place(study)
    assert warning.startswith(ATLAS.name)
    assert (fetched.wind.basis, fetched.wind.second_opinion, fetched.wind.rose) == ("reanalysis", None, None)
    assert Project(fetched).climate.mean_speed_ms == pytest.approx(6.1527, abs=1e-3)
    assert fetched.wind.shear_exponent == pytest.approx(np.log10(6.1527 / 3.5881), abs=1e-3)


@pytest.mark.parametrize("failing", [["archive"], ["overpass"], ["atlas", "archive"]])
def test_a_failing_service_gives_status_2_its_name_and_no_study(failing, windplan, stand_in):
    for key in failing:
        stand_in.fail(key, "cut-off")
    finished = windplan(*PLACE)
    assert (finished.status, finished.out) == (2, "")
    assert all(SERVICES[key].name in finished.err for key in failing)


def test_with_the_map_switched_off_every_answer_says_that_homes_were_not_checked(windplan, monkeypatch):
    monkeypatch.setenv(OVERPASS.setting, "")
    finished = windplan(*PLACE)
    assert "Homes were not checked" in finished.err
    study = engine.open_study(finished.out.encode()).changed_at("layout.search.generations", 1)
    for question in ("budget", "layout"):
        assert "Homes were not checked" in " ".join(engine.solve(study, question).summaries[0].warnings)


def test_the_command_gives_no_study_in_an_invented_wind(windplan, monkeypatch):
    monkeypatch.setenv(ATLAS.setting, "")
    monkeypatch.setenv(ARCHIVE.setting, "")
    finished = windplan(*PLACE)
    assert (finished.status, finished.out) == (2, "")
    assert ATLAS.name in finished.err


def test_the_command_prints_a_study_with_nothing_invented_but_the_money(windplan):
    finished = windplan(*PLACE, "--home-distance", 800)
    study = engine.open_study(finished.out.encode())
    assert "nvented" not in finished.out
    assert study.layout.economics == starting_study().layout.economics
    assert (study.layout.turbines.fleet_from, study.layout.keep_to_budget, study.plan) == (
        None,
        True,
        "layout",
    )
    land = land_of(study)
    assert land.boundary.area == pytest.approx(300e4, rel=1e-4)
    assert {each.setback_m for each in land.exclusions if each.rule == "homes"} == {800}
    assert land.free_cells.sum() > 200
    assert len(homes_of(site_of(study))) == 13
    assert warned(study) == ""
    assert [source.origin for source in sources_of(Project(study))[:2]] == ["fetched", "fetched"]


def test_land_from_a_file_in_degrees_or_in_plain_metres(windplan, tmp_path):
    ring = [[10.99, 49.99], [11.01, 49.99], [11.01, 50.01], [10.99, 50.01], [10.99, 49.99]]
    (tmp_path / "land.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    (tmp_path / "boundary.csv").write_text("x,y\n0,0\n2000,0\n2000,1500\n0,1500\n0,0\n")
    for name in ("land.geojson", "boundary.csv"):
        finished = windplan("place", "--at", 50, 11, "--land", tmp_path / name)
        assert middle_deg(site_of(engine.open_study(finished.out.encode()))) == pytest.approx(
            (50, 11), abs=1e-4
        )
    swapped = windplan("place", "--at", 11, 50, "--land", tmp_path / "land.geojson")
    assert (swapped.status, "latitude comes first" in swapped.err) == (2, True)


@pytest.mark.parametrize(
    ("words", "says"),
    [
        (("--at", 91, 11, "--hectares", 10), "latitude"),
        (("--at", "nan", 11, "--hectares", 10), "latitude"),
        (("--at", 50, 11, "--hectares", 0), "hectares"),
        (("--at", 50, 11, "--hectares", 90_000), "limit is 600"),
        (("--at", 50, 11, "--hectares", 10, "--home-distance", -1), "from homes"),
    ],
)
def test_bad_input_is_refused_before_any_request(words, says, windplan, stand_in):
    finished = windplan("place", *words)
    assert (finished.status, says in finished.err, stand_in.requests) == (2, True, [])


def test_a_saved_study_reopens_offline_and_a_link_never_answers_without_its_surroundings(study, stand_in):
    fetched = with_fetched(study, fetch(study, without=[ELEVATION]))
    stand_in.reset()
    assert engine.open_study(engine.save_study(fetched)) == fetched
    assert open_link(make_link(fetched).code)[0].layout.site == fetched.layout.site

    link = next(
        link for most in range(6000, 0, -200) if "fetched" in str((link := make_link(fetched, most)).left_out)
    )
    opened = open_link(link.code)[0]
    assert opened.missing == ("surroundings",)
    assert opened.layout.site == fetched.layout.site.changed(surroundings=None)
    with pytest.raises(engine.InputError, match="could not bring the homes, roads"):
        engine.solve(opened, "layout")
    assert stand_in.requests == []
    again = with_fetched(opened, fetch(opened, without=[ELEVATION]))
    assert (again.missing, again.layout.site) == ((), fetched.layout.site)


def test_wind_and_surroundings_do_not_pass_for_those_of_other_land(study):
    result = fetch(study)
    fetched = with_fetched(study, result)
    moved = with_new_site(fetched, site_around(51, 11, 300))
    assert "wind was fetched for another place" in warned(moved)
    assert "Homes were not checked" in warned(moved)
    with pytest.raises(engine.InputError, match="was moved"):
        with_fetched(moved, result)
    grown = fetched.changed_at("layout.site.parcels", site_of(study_of(site_around(50, 11, 2000))).parcels)
    assert "not checked all round" in warned(grown)
    assert "not checked all round" in warned(fetched.changed_at("layout.site.distances.homes.value", 2500))


def test_land_across_the_180th_meridian(stand_in):
    corners = [(-16.8, 179.99), (-16.8, -179.99), (-16.79, -179.99), (-16.79, 179.99)]
    site = site_from_corners(corners)
    assert to_degrees(site, site.parcels[0].points_m) == pytest.approx(np.array(corners), abs=1e-6)
    stand_in.reply("overpass", b'{"elements": []}')
    fetched = start_from_place(study_of(site))[0]
    assert ",179.97" in stand_in.asked("overpass")[0].query["data"]
    assert "shows no home" in warned(fetched)
