"""The search, the fetch button and the table of distances, without a browser."""

import pytest
from streamlit.testing.v1 import AppTest

from ui.place.distances import edited

from engine.project.geography import site_around
from engine.project.site import homes_of
from engine.questions.place import lacking, study_of
from engine.services.addresses import SERVICES


def parts():
    import pytest
    import streamlit as st

    from ui import frame, jobs, state
    from ui.place import distances, fetch, search

    jobs.store_finished()
    st.session_state["place"] = search.search_box()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(fetch, "link", lambda name, label: st.text(f"{label}: {frame.PAGES[name].title}"))
        st.session_state["is_fresh"] = fetch.panel()
    st.session_state["notice"] = state.notice()
    distances.table()


@pytest.fixture
def app():
    app = AppTest.from_function(parts, default_timeout=120)
    app.session_state["_study"] = study_of(site_around(50, 11, 300))
    return app.run()


def press(app, label):
    next(button for button in app.button if button.label == label).click().run()
    assert app.session_state["_jobs"]["fetch"].job.finished.wait(120)
    was_fresh = app.session_state["is_fresh"]
    app.run()
    assert not app.exception
    return was_fresh or app.session_state["is_fresh"]


def said(*groups):
    return " ".join(each.value for group in groups for each in group).replace("\\", "").replace("\u2060", "")


def test_nothing_is_sent_before_the_notice_and_one_button_fetches_all(app, stand_in):
    assert stand_in.requests == []
    assert all(SERVICES[key].name in said(app.caption) for key in ("search", "atlas", "archive", "overpass"))
    assert "Homes were not checked" in said(app.warning)
    app.selectbox(key="fetch-landscape-land").select("forest")
    assert press(app, "Fetch wind and surroundings")
    assert not app.run().session_state["is_fresh"]
    assert len(homes_of(app.session_state["_study"].layout.site)) == 13
    for words in ("by the Global Wind Atlas", "by ERA5", "nearly all forest, less 10%", "ha can be built on"):
        assert words in said(app.markdown)
    assert "assumptions, not law" in said(app.caption)
    assert not app.warning
    assert app.session_state["notice"].can_undo
    assert app.dataframe[0].value["On the map"][0] == 13
    assert "still that for nearly all forest" in said(
        app.selectbox(key="fetch-landscape-land").select("open").run().caption
    )


def test_a_distance_survives_a_change_of_unit_and_a_bad_one_can_be_mended(app):
    study = app.session_state["_study"].changed_at(
        "catalogue.turbines", [{"name": "E-82/2300", "hub_height_m": 84}]
    )
    study = study.changed_at("limits.tip_height_m", 125)
    in_tips = edited(study, "homes", "unit", "tip heights")
    assert in_tips.layout.site.distances.homes.value == 500 / 125
    assert edited(in_tips, "homes", "unit", "m") == study
    app.session_state["_study"] = edited(in_tips, "homes", "value", 800)
    assert "distance from homes in tip heights is 800" in said(app.run().error)
    assert app.dataframe[0].value["Distance"][0] == 800


@pytest.mark.parametrize(
    ("failing", "lost"),
    [
        (["overpass"], "the surroundings"),
        (["archive", "elevation"], "the hourly wind and the elevation"),
        (["atlas"], "the wind"),
    ],
)
def test_what_arrives_is_kept_and_one_button_fetches_the_rest(failing, lost, app, stand_in):
    for key in failing:
        stand_in.fail(key, "hang-up")
    assert press(app, "Fetch wind and surroundings")
    assert all(SERVICES[key].name in app.session_state["notice"].message for key in failing)
    assert f"did not give {lost}." in said(app.warning)
    assert ("Homes were not checked" in said(app.warning)) == (lost == "the surroundings")
    stand_in.reset()
    assert press(app, "Fetch what is missing")
    assert {request.service for request in stand_in.requests} == set(failing)
    study = app.session_state["_study"]
    assert (study.wind.fetched_from, lacking(study), said(app.warning)) == ("atlas", (), "")


def test_where_nothing_arrives_the_study_stays_whole(app, stand_in):
    before = app.session_state["_study"]
    for service in SERVICES:
        stand_in.fail(service, "changed")
    assert not press(app, "Fetch wind and surroundings")
    assert app.session_state["_study"] == before
    assert all(words in said(app.error) for words in ("upload or type the wind", "Wind Atlas", "Overpass"))


def test_a_wind_of_the_visitors_own_is_kept_unless_they_say_otherwise(app, stand_in):
    app.session_state["_study"] = app.session_state["_study"].changed_at("wind.scale_ms", 6.123)
    assert press(app.run(), "Fetch the surroundings")
    assert app.session_state["_study"].wind.scale_ms == 6.123
    assert {request.service for request in stand_in.requests} == {"overpass", "elevation"}


def test_the_search_takes_the_best_match_offers_the_rest_and_explains_a_miss(app, stand_in):
    app.text_input[0].input("Somewhere").run()
    assert app.session_state["place"].name == "Somewhere, Synthetic west"
    app.selectbox[0].select_index(1).run()
    assert app.session_state["place"].name == "Somewhere, Synthetic east"
    assert "No town or postcode" in said(app.text_input[0].input("Nowhere").run().warning)
    stand_in.fail("search")
    assert "Type coordinates instead" in said(app.text_input[0].input("Elsewhere").run().warning)
    assert app.text_input[0].input("50.5, 11.5").run().session_state["place"].longitude_deg == 11.5


@pytest.mark.parametrize(
    ("answer", "is_offshore"), [("Yes, plan it at sea", True), ("No, it is dry land", False)]
)
def test_land_far_out_at_sea_is_asked_about(answer, is_offshore, app, stand_in):
    stand_in.reply("overpass", b'{"elements": []}')
    stand_in.ground = lambda *_: -30
    press(app, "Fetch wind and surroundings")
    assert "seems to lie at sea" in said(app.warning)
    press(app, answer)
    study = app.session_state["_study"]
    assert (study.layout.site.offshore, study.wind.fetch.is_at_sea) == (is_offshore, is_offshore)
    assert "244 of the 300 ha" in said(app.markdown)
