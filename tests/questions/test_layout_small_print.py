"""What a layout's answer says of where its numbers come from."""

import json

import numpy as np
import pytest
from pyproj import Transformer

from engine.files.sites import read_site_files
from engine.files.sites.assembly import assemble
from engine.questions.layout import report, solution
from engine.study.examples import example, starting_study
from engine.study.file import save_study
from engine.study.layout import LayoutSettings
from engine.study.layout_result import PlacedTurbine
from engine.study.wind import WindUpload

CASE_2 = example("risk-case-2").layout
PAIR = (PlacedTurbine(x_m=100, y_m=100), PlacedTurbine(x_m=700, y_m=100))


def scored(settings, start=PAIR):
    """In a visitor's study, which takes only the settings from an example."""
    study = starting_study().changed(
        layout=settings.changed(start=start), budget=None, target=None, dichotomy=None
    )
    return study.changed_at("layout.result", solution.score_start(study))


def on_uploaded(table):
    found = assemble(read_site_files({"turbines.csv": table.encode()}).groups)
    return scored(CASE_2.changed(site=found.site), found.turbines)


@pytest.mark.parametrize(
    ("name", "words"),
    [("risk-case-2", "They are assumed here"), ("iea37-36", "from 36 turbines in a circle")],
)
def test_a_report_carries_the_caveats_of_an_example_loaded_on_the_page(windplan, tmp_path, name, words):
    (tmp_path / "study.json").write_bytes(save_study(scored(example(name).layout)))
    windplan("run", str(tmp_path / "study.json"), "--report", str(tmp_path / "report.html"))
    assert words in (tmp_path / "report.html").read_text()


def test_caveats_last_while_the_examples_wind_or_turbines_do():
    def notes(settings):
        return " ".join(report.as_json(scored(settings))["notes"])

    dearer = CASE_2.turbines.own[0].changed(price_millions=3).changed_at("turbine.name", "Mine")
    edited = CASE_2.changed_at("site.name", "Home").changed_at("turbines.own", (dearer,))
    assert "supplies the wind and turbines." in notes(edited)
    assert "supplies the turbines." in notes(edited.changed_at("scenarios.source", "offsets"))
    assert "supplies" not in notes(LayoutSettings())


def test_uploads_beside_an_examples_wind_are_warned_of():
    assert "example's wind" not in " ".join(report.summary(scored(CASE_2)).warnings)
    assert "your land in an example's wind" in " ".join(
        report.summary(on_uploaded("x,y\n0,0\n900,0")).warnings
    )
    study = scored(CASE_2).changed_at("wind.upload", WindUpload()).changed_at("wind.source", "mast.csv")
    assert "has its own wind and turbines, and does not use the study's" in " ".join(
        report.summary(study).warnings
    )


def test_a_search_says_which_rule_its_start_broke():
    start = (PlacedTurbine(x_m=1000, y_m=1000, type="Type C", hub_height_m=120),)
    study = scored(CASE_2.changed_at("search.generations", 1), start)
    data = report.as_json(study.changed_at("layout.result", solution.solve(study)))
    assert data["feasible"]
    assert "its hub is from 60 to 80 m high" in " ".join(data["warnings"])


@pytest.mark.parametrize(
    ("header", "tail", "points", "crs"),
    [
        ("lon,lat", "", [(-2.3, 55.9), (-2.29, 55.905)], "EPSG:4326"),
        ("x,y,epsg", ",32630", [(543000, 6195000), (543600, 6195500)], "EPSG:32630"),
        ("x,y", "", [(202059, 2242844), (202780, 2242688)], None),
    ],
)
def test_json_and_the_table_give_the_users_coordinates(header, tail, points, crs):
    study = on_uploaded("\n".join([header, *(f"{x},{y}{tail}" for x, y in points)]))
    data, table = json.loads(json.dumps(report.as_json(study))), report.summary(study).tables[0].frame
    assert data["user_crs"] == crs
    assert np.array([(t["user_x"], t["user_y"]) for t in data["turbines"]]) == pytest.approx(np.array(points))
    if crs != "EPSG:4326":
        assert table[["Your x", "Your y"]].to_numpy() == pytest.approx(np.array(points))
    if crs:
        east, north = Transformer.from_crs(crs, 4326, always_xy=True).transform(*points[0])
        assert (data["turbines"][0]["longitude"], data["turbines"][0]["latitude"]) == pytest.approx(
            (east, north)
        )
        assert (table["Latitude"][0], table["Longitude"][0]) == (f"{north:.6f}° N", f"{-east:.6f}° W")


def test_an_examples_money_is_warned_of_until_changed():
    study = scored(CASE_2.changed_at("scenarios.source", "offsets"))
    said = " ".join(report.summary(study).warnings)
    assert "(20 per kW a year, rising 3%)" in said
    assert "The wind is a guess" in said
    study = study.changed_at("layout.economics.running_cost_per_kw_year", 45).changed_at("wind.scale_ms", 8)
    said = " ".join(report.summary(study).warnings)
    assert "Running costs" not in said


@pytest.mark.parametrize(("spacing", "has_grid"), [(4, True), (49, False)])
def test_a_missing_regular_grid_is_explained(spacing, has_grid):
    table = report.summary(scored(CASE_2.changed(spacing_diameters=spacing))).tables[1]
    assert ("Regular grid" in list(table.frame["Layout"])) == has_grid
    assert ("No regular grid" in table.caption) != has_grid
