"""The Site page's homes and the Layout page's neighbours, without a browser."""

import pytest
from streamlit.testing.v1 import AppTest

from engine import example
from engine.paths import APP_FOLDER
from engine.questions.layout.solution import score_start

HOMES = [
    {"name": "Far", "x_m": -1200, "y_m": 500},
    {"name": "*Near* <b>", "x_m": -300, "y_m": 600, "noise_limit_dba": 35},
]


def with_turbine_at(x_m, homes=HOMES):
    study = example("risk-case-2").changed_at("layout.site.homes", homes)
    study = study.changed_at("layout.start", [{"x_m": x_m, "y_m": 500}])
    return study.changed_at("layout.result", score_start(study))


@pytest.fixture
def page():
    """Gives a function that runs the page with a tab open, which AppTest forgets between runs."""

    def opened(name, tabs, tab, study):
        app = AppTest.from_file(str(APP_FOLDER / "app.py"), default_timeout=300).switch_page(
            f"pages/{name}.py"
        )
        app.session_state["_study"] = study

        def run():
            app.session_state[tabs] = tab
            assert not app.run().exception
            return app

        return run

    return opened


def field(app, label):
    return next(each for each in app.number_input if each.label.startswith(label))


def homes_table(app):
    return next(each.value for each in app.dataframe if "Noise, dB(A)" in each.value)


def said(app):
    return " ".join(alert.value for alert in (*app.error, *app.warning, *app.info)).replace("\\", "")


def test_the_tab_asks_for_the_place_and_follows_a_moved_turbine(page):
    run = page("layout", "layout-results", "Neighbours", with_turbine_at(100))
    app = run()
    near = homes_table(app)
    assert near["Home"].tolist() == ["*Near* <b>", "Far"]
    assert near["Over the limit"].tolist() == ["Noise", ""]
    assert "Shadow flicker is not checked" in said(app)

    field(app, "Latitude").set_value(52.5)
    field(run(), "Longitude").set_value(9.5)
    assert homes_table(run())["Shadow, h a year"][0] > 0
    app.radio(key="contours").set_value("Shadow")
    assert not run().error

    app.session_state["_study"] = with_turbine_at(2500)
    assert homes_table(run())["Over the limit"].tolist() == ["", ""]


def test_the_tab_says_where_homes_come_from(page):
    assert "Add the homes" in said(page("layout", "layout-results", "Neighbours", with_turbine_at(100, ()))())


def test_a_bad_limit_is_explained_and_kept(page):
    run = page("site", "site-tabs", "Homes", with_turbine_at(100))
    field(run(), "Noise limit").set_value(400)
    app = run()
    assert "noise limit in dB(A) is 400" in said(app)
    assert app.session_state["_study"].layout.homes.noise_limit_dba == 400


def test_someone_elses_turbines_are_checked_at_the_projects_homes(page):
    study = with_turbine_at(100)
    run = page("proposal", "no tabs", "", study)
    next(each for each in run().button if each.label == "Use my project's homes").click()
    table = b"x,y,hub height,rotor diameter,sound power\n-1200,1000,120,150,106\n"
    run().file_uploader[0].set_value([("theirs.csv", table, "text/csv")])
    app = run()
    theirs = homes_table(app)
    assert theirs.iloc[0][["Home", "Nearest turbine, m"]].tolist() == ["Far", 500]
    field(app, "Sound power").set_value(108)
    assert homes_table(run())["Noise, dB(A)"].max() == pytest.approx(
        theirs["Noise, dB(A)"].max() + 2, abs=0.011
    )
    field(app, "Hub height").set_value(20)
    assert "hub height of turbine 1" in said(run())
    assert field(app, "Hub height").value == 20
    assert app.session_state["_study"].layout == study.layout
