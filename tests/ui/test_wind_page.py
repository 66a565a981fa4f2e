"""The Wind page's questions, and the Site page's offer to close a boundary, without a browser."""

import gzip
import json

import pytest

from engine.files.templates import TURBINE_TEMPLATES
from engine.study.examples import example
from tests.ui.pages import figure, labelled, opened, shown
from tests.wind.test_air_and_years import csv, weather

STARTER = example("starter")


def given(app, data, name="a.csv", box=0):
    return app.file_uploader[box].upload(name, data).run()


def pressed(app, words):
    labelled(app.button, words).click().run()
    assert not app.exception
    return app.session_state["_study"]


def test_an_unstated_unit_is_asked_and_the_density_can_be_overruled():
    times, speeds = weather(1)
    app = given(opened("wind", STARTER), csv(times, speeds, density=1.0).replace(b" (m/s)", b""))
    wind = pressed(app, f"In knots: a mean of {0.5144 * speeds.mean():.1f} m/s").wind
    assert wind.climate().mean_speed_ms == pytest.approx(0.5144 * speeds.mean(), rel=1e-3)
    assert not any("In knots" in button.label for button in app.button)
    for entered, used in ((1.225, 1.225), (None, 1.0)):
        labelled(app.number_input, "density").set_value(entered).run()
        assert app.session_state["_study"].wind.air().density_kg_m3 == used


def test_an_uploaded_record_changes_the_budgets_answer_and_can_be_read_another_way(shared):
    [file] = (shared / "samples/series/open_meteo").iterdir()
    app = opened("budget", STARTER)
    before = float(figure(app, "Annual energy"))
    given(app.switch_page("pages/wind.py").run(), file.read_bytes(), file.name)
    assert figure(app, "Mean speed") == "7.88"
    assert "8,808, of which 0 left out" in shown(app.markdown)
    assert float(figure(app.switch_page("pages/budget.py").run(), "Annual energy")) > 1.1 * before
    labelled(app.switch_page("pages/wind.py").run().selectbox, "Speed column").select_index(1).run()
    assert "at 10 m" in shown(app.markdown)
    assert 4 < pressed(app, "Use this range").wind.interval.scale_low_ms < 6.5


def test_a_bad_file_changes_nothing_and_a_doubtful_one_asks():
    app = given(opened("wind", STARTER), TURBINE_TEMPLATES["Power curve"].encode())
    assert "belongs on the Turbines page" in shown(app.error)
    assert "states no unit" in shown(given(app, b"speed\n18\n27\n36\n", "[x](y) $a$.csv").error)
    assert figure(app, "Mean speed") == "6.65"
    assert figure(labelled(app.selectbox, "Speed unit").set_value("km/h").run(), "Mean speed") == "7.50"
    assert "What was understood of [x](y) $a$.csv" in shown(app.markdown)
    labelled(app.number_input, "Height, m").set_value(40).run()
    assert "12.1 m/s at 40 m" in shown(labelled(app.selectbox, "Speed unit").set_value("mph").run().markdown)


def test_a_reference_corrects_the_record_until_it_is_removed():
    times, speeds = weather(10)
    app = given(opened("wind", STARTER), csv(times[:1500], speeds[:1500]))
    given(app, csv(times, speeds), "long.csv", box=1)
    assert app.session_state["_study"].wind.climate().mean_speed_ms == pytest.approx(speeds.mean(), rel=0.005)
    assert not any("file's own wind" in button.label for button in app.button)
    ranged = pressed(app, "Use this range").wind
    assert ranged.scale_ms == pytest.approx(
        (ranged.interval.scale_low_ms + ranged.interval.scale_high_ms) / 2, rel=0.02
    )
    wind = pressed(app, "Remove the correction").wind
    assert wind.climate().mean_speed_ms == pytest.approx(speeds[:1500].mean(), rel=1e-3)


def test_an_open_boundary_is_closed_with_one_click():
    line = {"type": "LineString", "coordinates": [[0, 0], [2000, 0], [2000, 2000], [0, 2000], [0, 40]]}
    app = given(opened("site", STARTER), json.dumps(line).encode(), "boundary.geojson")
    pressed(app, "Join the line's ends")
    assert len(pressed(app, "Use these files").layout.site.parcels) == 1


def test_packing_gets_no_file_past_the_hosts_memory(monkeypatch):
    monkeypatch.setattr("ui.server.memory.ALLOWANCE.megabytes", 660)
    app = given(opened("wind", STARTER), gzip.compress(b"speed\n" + b"5\n" * 55_000_000, 1), "a.csv.gz")
    assert "more than the 660 MB of memory" in app.error[0].value
    assert not app.session_state["_uploads"]["wind"].files
