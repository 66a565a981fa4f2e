"""From a place to a study: its wind, what failures leave of it, and what a file or link keeps."""

import json

import numpy as np
import pytest
from scipy.stats import spearmanr

import engine
from benchmarks.synthetic_replies import rolling_hills
from engine.files.options import WindOptions
from engine.files.recognise import recognise
from engine.files.wind.settings import wind_of
from engine.project.geography import middle_deg, site_around, site_from_corners, to_degrees, with_new_site
from engine.project.model import Project
from engine.project.site import homes_of, land_of, site_of
from engine.project.site_notes import site_warnings
from engine.project.sources import sources_of
from engine.questions.layout.inputs import is_current
from engine.questions.layout.solution import with_own_layout
from engine.questions.place import (
    fetch,
    fetch_lacking,
    lacking,
    start_from_place,
    study_of,
    with_fetched,
    with_lacking,
)
from engine.questions.verdict import verdict_on
from engine.services.addresses import ARCHIVE, ATLAS, OVERPASS, SERVICES
from engine.services.archive import fetch_hours
from engine.services.atlas import COVERS
from engine.services.client import start_afresh
from engine.services.facts import both_means
from engine.study.examples import starting_study
from engine.study.layout_result import LayoutResult, PlacedTurbine
from engine.study.link import MOST_CHARACTERS, make_link, open_link

PLACE = ("place", "--at", 50, 11, "--hectares", 300)


@pytest.fixture
def study():
    return study_of(site_around(50, 11, 300))


def warned(study):
    return " ".join(site_warnings(study))


@pytest.mark.parametrize(("cover", "atlas_ms"), [("grass", 8.1341), ("crops", 7.5256), ("shrubs", 6.6542)])
def test_the_wind_is_nine_tenths_of_the_atlas_with_era5_beside_it(cover, atlas_ms, study, shared, stand_in):
    atlas = shared / "services/gwa/gwa3_49.056_0.667.lib"
    stand_in.reply("atlas", atlas)
    stand_in.reply("archive", shared / "services/open_meteo/derived_archive_minnesota.json")
    fetched, warnings = start_from_place(study, COVERS[cover])
    wind, project = fetched.wind, Project(fetched)
    assert warnings == ()
    assert project.climate.mean_speed_ms == pytest.approx(0.9 * atlas_ms, abs=1e-3)
    assert not project.climate.adjusted
    assert (wind.basis, wind.second_opinion.mean_speed_ms) == ("atlas", pytest.approx(7.8777, abs=1e-4))
    assert f"{0.9 * atlas_ms:.2f} m/s by the Global Wind Atlas, and 7.88 m/s by ERA5" in both_means(wind)
    assert max(wind.rose.sectors, key=lambda sector: sector.frequency).direction_deg == 240
    # The recording's air is that at 438 m, and the land lies at 300 m.
    era5 = fetch_hours(50, 11).reading.air.at_hub().density_kg_m3
    assert site_of(fetched).altitude_m == 300
    assert project.climate.air.density_kg_m3 == pytest.approx(era5 * np.exp(138 / 10_300), abs=1.5e-3)

    options = WindOptions(roughness_m=COVERS[cover].roughness_m)
    uploaded = wind_of(recognise(atlas.read_bytes(), "atlas.lib").wind(options), "file", study.wind).scaled(
        0.9
    )
    same = Project(fetched.changed(wind=uploaded.with_density(project.climate.air.density_kg_m3)))
    turbine = project.turbines[0]
    assert project.gross_energy_mwh(turbine) == pytest.approx(same.gross_energy_mwh(turbine), rel=5e-4)


def test_the_hours_keep_era5s_order_and_ten_years(study, stand_in):
    stand_in.most_years = 100
    series, era5 = start_from_place(study)[0].wind.record.series(), fetch_hours(50, 11).reading.series
    assert len(np.unique(series.times.astype("datetime64[Y]"))) == 10
    assert spearmanr(series.speeds_ms, era5.speeds_ms).statistic > 0.9999


def test_era5_stands_in_for_the_atlas(study, shared, stand_in):
    stand_in.fail("atlas")
    stand_in.reply("archive", shared / "services/open_meteo/archive_era5_rodina.json")
    fetched, (warning, _) = start_from_place(study)
    assert warning.startswith(ATLAS.name)
    assert (fetched.wind.fetched_from, fetched.wind.second_opinion, fetched.wind.rose) == ("era5", None, None)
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
    fetched = with_fetched(study, fetch(study, parts=["wind", "hours", "surroundings"]))
    stand_in.reset()
    assert engine.open_study(engine.save_study(fetched)) == fetched
    assert open_link(make_link(fetched).code)[0].layout.site == fetched.layout.site

    link = next(
        link for most in range(6000, 0, -200) if "roads" in str((link := make_link(fetched, most)).left_out)
    )
    opened = open_link(link.code)[0]
    assert opened.missing == ("hours", "surroundings")
    assert opened.layout.site == fetched.layout.site.changed(surroundings=None)
    with pytest.raises(engine.InputError, match="could not bring the homes, roads"):
        engine.solve(opened.changed(missing=["surroundings"]), "layout")
    assert stand_in.requests == []
    again = with_lacking(opened, fetch_lacking(opened, opened.missing))
    assert (again.missing, again.layout.site) == ((), fetched.layout.site)


@pytest.mark.parametrize(("corners", "homes"), [(95, 50), (200, 100)])
def test_a_link_carries_the_land_and_the_layout_and_the_rest_gives_the_same_value(corners, homes):
    random, turn = np.random.default_rng(0), np.linspace(0, 2 * np.pi, corners, endpoint=False)
    ring_m = random.uniform(900, 1000, (corners, 1)) * np.c_[np.cos(turn), np.sin(turn)]
    site = site_around(50, 11, 300).changed(
        parcels=[{"points_m": ring_m.round(1).tolist()}],
        homes=[{"x_m": x, "y_m": y} for x, y in random.uniform(1500, 2500, (homes, 2)).round(1)],
    )
    sent = start_from_place(with_new_site(starting_study(), site))[0]
    sent = sent.changed(wind=sent.wind.scaled(1.05)).changed_at("layout.economics.price_per_mwh", 71)
    turbines = [{"x_m": x, "y_m": 10 / 3} for x in (-600, 0, 600)]
    sent = sent.changed_at("layout.result", {"turbines": turbines, "stopped_because": "scored"})
    link = make_link(sent)
    opened = open_link(link.code)[0]
    assert len(link.code) <= MOST_CHARACTERS
    assert {"hours"} <= set(opened.missing) <= {"hours", "surroundings", "elevation"}
    again = with_lacking(opened, fetch_lacking(opened, opened.missing))
    assert (again.layout.site, again.layout.result.turbines) == (
        sent.layout.site,
        sent.layout.result.turbines,
    )
    theirs, ours = (verdict_on(each).outlook for each in (sent, again))
    assert ours.appraisal.value_millions == pytest.approx(theirs.appraisal.value_millions, rel=1e-6)
    assert ours.chance_of_loss == pytest.approx(theirs.chance_of_loss, rel=1e-6)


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


def test_nothing_pays_on_what_was_fetched_for_other_land(study):
    def verdict(on):
        turbine = PlacedTurbine(x_m=0, y_m=0, type="N163/5700", hub_height_m=148)
        return verdict_on(with_own_layout(on.changed_at("layout.economics.price_per_mwh", 400), [turbine]))

    fetched = with_fetched(study, fetch(study)).changed_at("layout.homes.noise_limit_dba", 60)
    fetched = fetched.changed_at("layout.site.distances.minor_roads.used", False)
    assert verdict(fetched).kind == "pays"
    grown = fetched.changed_at("layout.site.parcels", site_of(study_of(site_around(50, 11, 2000))).parcels)
    for changed, cause in (
        (grown, "homes round some of this land"),
        (fetched.changed_at("wind.upload.fetch.latitude_deg", 55), "another place"),
    ):
        found = verdict(changed)
        assert found.outlook.chance_of_loss < 0.1
        assert found.kind == "may_pay"
        assert cause in found.advice


def test_a_fetched_record_is_not_taken_for_a_mast(study, stand_in):
    stand_in.ground = rolling_hills
    terrain = Project(with_fetched(study, fetch(study)).changed_at("wind.holds_for", "mast")).terrain
    assert (terrain.mast_m, terrain.holds_for) == (None, "site")


def test_land_across_the_180th_meridian(stand_in):
    corners = [(-16.8, 179.99), (-16.8, -179.99), (-16.79, -179.99), (-16.79, 179.99)]
    site = site_from_corners(corners)
    assert to_degrees(site, site.parcels[0].points_m) == pytest.approx(np.array(corners), abs=1e-6)
    stand_in.reply("overpass", b'{"elements": []}')
    fetched = start_from_place(study_of(site))[0]
    assert ",179.97" in stand_in.asked("overpass")[0].query["data"]
    assert "shows no home" in warned(fetched)


@pytest.mark.parametrize("atlas_works", [True, False])
def test_what_a_link_left_behind_comes_back_alone_with_the_senders_figures(atlas_works, study, stand_in):
    stand_in.ground = lambda north, east: 300 + 80 * np.exp(-(((north - 50) / 0.01) ** 2))
    if not atlas_works:
        stand_in.fail("atlas", "changed")
    sent = start_from_place(study)[0]
    found = LayoutResult(turbines=[PlacedTurbine(x_m=0, y_m=400)], stopped_because="time")
    sent = sent.changed(wind=sent.wind.scaled(1.03)).changed_at("layout.result", found)
    wind = open_link(make_link(sent).code)[0].wind
    bare = sent.changed(wind=wind).changed_at("layout.site.surroundings", None)
    bare = bare.changed_at("layout.site.ground.elevation", None)
    assert lacking(bare) == ("hours", "surroundings", "elevation")
    stand_in.requests.clear()
    stand_in.failures.clear()
    start_afresh()
    whole = with_lacking(bare, fetch_lacking(bare))
    assert (stand_in.asked("atlas"), lacking(whole), is_current(whole)) == ([], (), True)
    assert whole.changed_at("layout.result.fingerprint", "") == sent


def test_hours_that_come_later_give_the_same_wind(study, stand_in):
    stand_in.fail("archive", "changed")
    first = fetch(study)
    assert (first.came, list(first.failures)) == (("wind", "surroundings", "elevation"), ["hours"])
    partial = with_fetched(study, first)
    stand_in.reset()
    later = with_lacking(partial, fetch_lacking(partial))
    assert [request.service for request in stand_in.requests] == ["archive"]
    assert later.wind == start_from_place(study)[0].wind


def test_fetching_again_never_trades_the_atlas_for_era5(study, stand_in):
    fetched = start_from_place(study)[0]
    start_afresh()
    stand_in.fail("atlas", "changed")
    assert with_fetched(fetched, fetch(fetched)).wind == fetched.wind


def test_land_within_one_cell_of_era5_shares_its_hours_and_the_sea_gets_a_cell_at_sea(windplan, stand_in):
    for place in ((50, 11), (50.0001, 11), (49.9, 11.1), (50.2, 11)):
        fetch_hours(*place, years=1)
    assert [each.query["latitude"] for each in stand_in.asked("archive")] == ["50.0000", "50.2500"]
    assert "cell_selection" not in stand_in.asked("archive")[0].query
    assert engine.open_study(windplan(*PLACE, "--cover", "sea").out.encode()).layout.site.offshore
    assert stand_in.asked("archive")[-1].query["cell_selection"] == "sea"
