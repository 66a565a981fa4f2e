"""Site and Layout without a browser: what they run, and what they say to bad input."""

import json
import os

import pytest
import shapely
from streamlit.testing.v1 import AppTest

from ui.map.parts import Event
from ui.site.edits import edited

from engine.paths import APP_FOLDER
from engine.project.geography import site_around, with_new_site
from engine.project.site import homes_of
from engine.questions.layout.charts import telling_direction_deg
from engine.questions.layout.problem import build_problem
from engine.questions.plan_choice import placing
from engine.study.examples import example, starting_study
from engine.study.layout_site import Surroundings
from engine.study.surroundings import StoredShapes

EVERY_CELL = tuple((column, row) for column in range(10) for row in range(10))


def quick(name="risk-case-2"):
    return example(name).changed_at("layout.search.generations", 1)


def opened(study):
    app = AppTest.from_file(str(APP_FOLDER / "app.py"), default_timeout=300).switch_page("pages/layout.py")
    app.session_state["_study"] = study
    return finished(app.run())


def finished(app):
    for entry in app.session_state["_jobs"].values() if "_jobs" in app.session_state else ():
        assert entry.job.finished.wait(300)
    return app.run()


def said(app):
    verdicts = [each for each in app.markdown if "Cannot be built" in each.value]
    return " ".join(alert.value for alert in (*verdicts, *app.error, *app.warning)).replace("\\", "")


def result(app):
    return app.session_state["_study"].layout.result


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        ("layout.site.forbidden_cells", EVERY_CELL, "free"),
        ("layout.investment_limit_millions", 0.5, "budget of 0.5 million"),
        ("layout.most_turbines", 5000, "400"),
        ("layout.site.width_m", -1, "width"),
        ("layout.criterion", {"kind": "utility", "risk_tolerance_millions": 0}, "cannot be zero"),
        ("layout.scenarios.source", "years", "record"),
    ],
)
def test_bad_input_is_explained_once_and_kept(path, value, words):
    study = quick().changed_at(path, value)
    app = opened(study)
    jobs = dict(app.session_state["_jobs"])
    assert words in said(app)
    assert app.session_state["_study"] == study
    assert app.run().session_state["_jobs"] == jobs


def test_a_fleet_from_the_mix_is_placed_at_once():
    study = placing(example("starter"), "target", {"V112/3300": 3}).changed_at("layout.search.generations", 1)
    assert [turbine.type for turbine in result(opened(study)).turbines] == ["V112/3300"] * 3


def test_a_search_for_a_replaced_study_is_dropped():
    app = opened(quick())
    app.session_state["_study"] = quick().changed_at("layout.search.generations", 1_000_000)
    endless = app.run().session_state["_jobs"]["layout"].job
    app.session_state["_study"] = quick().changed_at("layout.most_turbines", 2)
    assert len(result(finished(app.run())).turbines) == 2
    assert endless.finished.wait(300)


def test_every_tab_draws_and_every_input_has_help():
    app = opened(quick())
    results = ("Map", "Risk", "Wakes", "Neighbours", "Tables", "Assumptions")
    settings = ("Rules", "Wind scenarios", "Wakes and search") * 2
    for upper, lower in zip(results, settings, strict=True):
        app.session_state["layout-results"], app.session_state["layout-settings"] = upper, lower
        main = app.run().main
        widgets = [*main.number_input, *main.selectbox, *main.radio, *main.toggle, *main.slider]
        assert not app.error
        assert len(widgets) > 3
        assert [widget.label for widget in widgets if not widget.help] == []


def press(app, label):
    return finished(next(button for button in app.button if button.label == label).click().run())


def shown(app):
    return " ".join(each.value for each in (*app.markdown, *app.caption)).replace("\\", "")


def the_map(app):
    mounted = [each.proto for each in app.get("bidi_component")]
    return next(json.loads(each.json) for each in mounted if each.component_name == "windplan_mount")


def on_site_page(study):
    app = AppTest.from_file(str(APP_FOLDER / "app.py"), default_timeout=300).switch_page("pages/site.py")
    app.session_state["_study"] = study
    return app.run()


def at_a_place():
    study = with_new_site(starting_study(), site_around(50, 11, 150))
    return study.changed_at("layout.search.generations", 1)


def test_the_risk_tab_compares_on_request():
    app = opened(quick().changed_at("layout.most_turbines", 2))
    app.session_state["layout-results"] = "Risk"
    app = press(app.run(), "Find out")
    app.session_state["layout-results"] = "Risk"
    assert "From cautious to bold" in shown(app.run())


def test_every_tab_of_the_site_page_draws_and_every_input_has_help():
    app = on_site_page(at_a_place().changed_at("layout.site.standing", [{"x_m": 900, "y_m": 0}]))
    for tab in [each.label for each in app.tabs]:
        app.session_state["site-tabs"] = tab
        main = app.run().main
        assert not app.error
        assert [
            each.label for each in (*main.number_input, *main.selectbox, *main.toggle) if not each.help
        ] == []


def test_small_land_is_planned_unasked_and_the_plan_is_rescored_when_it_shrinks():
    app = finished(on_site_page(at_a_place().changed_at("layout.site", site_around(50, 11, 90))))
    assert "The plan of" in shown(app)
    assert len(the_map(app)["markers"]) == len(result(app).turbines) > 0
    next(each for each in app.number_input if "hectares" in each.label).set_value(20).run()
    assert "Cannot be built" in shown(app)
    assert "Planning" in shown(app)


def test_land_with_no_room_says_so_and_starts_no_search():
    app = on_site_page(at_a_place().changed_at("layout.site", site_around(50, 11, 1)))
    assert "Draw other land" in said(app)
    assert the_map(app)["alarm"]


def test_a_faulty_site_can_still_be_mended():
    app = on_site_page(quick().changed_at("layout.site.width_m", -1))
    app.session_state["site-tabs"] = "Shape and cells"
    assert "width" in said(app.run())
    assert any(each.value == -1 for each in app.number_input)


def test_tiles_come_from_the_setting_and_only_for_a_site_on_the_map(monkeypatch):
    assert the_map(on_site_page(at_a_place()))["tiles"]["url"] == os.environ["WINDPLAN_TILES_URL"]
    assert the_map(on_site_page(starting_study()))["tiles"] is None
    monkeypatch.setenv("WINDPLAN_TILES_URL", "")
    assert the_map(on_site_page(at_a_place()))["tiles"] is None


def test_a_thousand_buildings_travel_apart_and_unchanged_when_one_is_dismissed():
    buildings = shapely.buffer(
        shapely.points([(1500 + 30 * (i % 40), 30 * (i // 40)) for i in range(1000)]), 5, quad_segs=1
    )
    found = Surroundings(
        credit="Synthetic",
        fetched_on="2026-01-01",
        box_m=(-3e3, -3e3, 3e3, 3e3),
        layers=[StoredShapes.of("homes", buildings)],
    )
    study = at_a_place().changed_at("layout.site.surroundings", found)
    app = on_site_page(study)

    def carried():
        return [
            each.proto.json for each in app.get("bidi_component") if "carrier" in each.proto.component_name
        ]

    before = carried()
    assert len(json.dumps(the_map(app))) < 20_000 < len(before[0])
    assert the_map(app)["credits"] == ["Synthetic"]
    app.session_state["_study"] = study = edited(study, Event("Nobody lives here", (), "Homes", 7))
    app.run()
    assert carried() == before
    names = [home.name for home in homes_of(study.layout.site)]
    assert (len(names), "Building 8" in names) == (999, False)
    assert len(homes_of(edited(study, Event("Count it again", (), "Dismissed", 0)).layout.site)) == 1000


def test_rows_start_across_the_main_wind_and_can_be_switched_off():
    app = opened(quick().changed_at("layout.most_turbines", 2))
    main_deg = telling_direction_deg(build_problem(quick()))
    for is_on in (True, False):
        next(each for each in app.toggle if each.label == "In straight rows").set_value(is_on).run()
        bearing_deg = app.session_state["_study"].layout.rows.bearing_deg
        assert (bearing_deg - main_deg) % 180 == 90 if is_on else bearing_deg is None


def test_a_stored_layout_keeps_its_figures_where_no_search_is_possible():
    study = opened(quick().changed_at("layout.most_turbines", 2)).session_state["_study"]
    app = opened(study.changed_at("layout.most_turbines", 5000))
    assert "400" in said(app)
    assert len(the_map(app)["markers"]) == 2
    assert app.metric


def uploaded(app, files):
    return (
        app.file_uploader[0]
        .set_value([(name, body, "application/octet-stream") for name, body in files])
        .run()
    )


def test_an_open_boundary_is_refused_by_its_files_name():
    line = json.dumps({"type": "LineString", "coordinates": [[0, 0], [900, 0], [900, 900]]})
    app = uploaded(on_site_page(starting_study()), [("[x](y).geojson", line.encode())])
    assert "The boundary [x](y).geojson is open" in said(app)


def test_uploaded_land_appears_on_the_real_map_and_is_planned(shared):
    files = [(path.name, path.read_bytes()) for path in (shared / "samples/sites/kohala").glob("[Be]*")]
    app = uploaded(on_site_page(starting_study().changed_at("layout.search.generations", 1)), files)
    next(each for each in app.button if each.label == "Use these files").click().run()
    (south, west), (north, east) = the_map(app)["extent"]
    assert 20.1 < south < north < 20.3  # the northern tip of Hawaii
    assert -156 < west < east < -155.7
    assert result(finished(app)).turbines


def test_undo_takes_back_map_edits_and_other_changes_one_by_one():
    def page():
        import streamlit as st

        from ui import state
        from ui.map import site_map
        from ui.map.parts import Event
        from ui.site.edits import edited

        on_event, counts = site_map.editing(edited)["on_event"], []
        for action in ("Home", "Home", "Undo", "Undo", "Undo", "Home", "rename", "Undo", "Undo"):
            state.update("name", "New") if action == "rename" else on_event(Event(action, ((0, 0),)))
            counts.append(len(state.study().layout.site.homes))
        st.session_state["counts"] = counts

    app = AppTest.from_function(page, default_timeout=300)
    app.session_state["_study"] = quick()
    assert app.run().session_state["counts"] == [1, 2, 1, 0, 0, 1, 1, 1, 0]


def test_a_what_if_that_takes_long_can_be_stopped(monkeypatch):
    monkeypatch.setattr("ui.planner._SECONDS_WITHOUT_STOP", -1)
    study = (
        starting_study().changed_at("layout.result", None).changed_at("layout.search.generations", 1_000_000)
    )
    app = AppTest.from_file(str(APP_FOLDER / "app.py"), default_timeout=300)
    app.session_state["_study"] = study
    app.run().button(key="stop:layout").click().run()
    assert finished(app).session_state["_study"].layout.result.stopped_because == "stopped"
