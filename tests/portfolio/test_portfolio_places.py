"""Places picked on the map become sites, against the stand-in for the weather archive."""

import json
from datetime import UTC, datetime

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from benchmarks import synthetic_replies
from engine.errors import InputError
from engine.questions.portfolio import as_json, solve, summary
from engine.questions.portfolio.places import MOST_PLACES, fetch_sites, replacing_earlier
from engine.services.client import start_afresh
from engine.services.search import Place
from engine.study.examples import starting_study
from engine.study.model import Study
from engine.study.portfolio import PortfolioSettings
from tests.portfolio.test_portfolio_page import finished, labelled, opened, said

PLACES = (Place("North, Region, Country", 54.5, 9.0), Place("South", 48.2, 11.5))


def test_each_site_holds_its_own_places_reply_and_reopens_without_the_service(stand_in):
    sites = fetch_sites(PLACES, 1)
    for site, place, request in zip(sites, PLACES, stand_in.asked("archive"), strict=True):
        hourly = json.loads(synthetic_replies.archive(request.query))["hourly"]
        pressure_pa, kelvin = (
            100 * np.array(hourly["surface_pressure"]),
            np.array(hourly["temperature_2m"]) + 273.15,
        )
        assert (
            site.latitude_deg
            == place.latitude_deg
            == pytest.approx(float(request.query["latitude"]), abs=0.125)
        )
        assert site.readings.unpack() == pytest.approx(hourly["wind_speed_100m"], abs=1e-3)
        assert site.air_density_kg_m3 == pytest.approx(
            0.99 * np.mean(pressure_pa / 287.05 / kelvin), rel=0.005
        )
        assert (site.height_m, site.utc_offset_minutes) == (100, 0)
    assert [site.name for site in sites] == ["North", "South"]
    study = Study(portfolio=PortfolioSettings(records=sites, turbine="V163/4500"))
    stand_in.fail("archive")
    reopened = Study.model_validate_json(study.model_dump_json())
    assert as_json(solve(reopened)) == as_json(solve(study))
    told = summary(reopened, solve(reopened))
    assert f"Open-Meteo.com, from ERA5 (CC BY 4.0), fetched on {datetime.now(UTC).date()}" in told.sources[-1]
    assert sum("ERA5" in warning for warning in told.warnings) == 1


def test_a_place_that_is_fetched_again_keeps_its_name_and_limits(stand_in):
    stand_in.most_years = 2
    north, south = fetch_sites(PLACES, 1)
    before = PortfolioSettings(records=(north.changed(name="Mine", most=7), south))
    others, (again,) = replacing_earlier(before, fetch_sites(PLACES[:1], 2))
    assert others.records == (south,)
    assert (again.name, again.most, again.readings.length // 8760) == ("Mine", 7, 2)


def test_too_many_places_are_refused_before_any_request(stand_in):
    with pytest.raises(InputError, match="number of places"):
        fetch_sites(PLACES[:1] * (MOST_PLACES + 1), 1)
    assert stand_in.requests == []


def unfolded(app):
    app.session_state["portfolio-places"] = True
    return app.run()


def with_two_places():
    app = unfolded(opened(starting_study()))
    for text in ("54.5, 9", "48.2, 11.5"):
        labelled(app.text_input, "Find a place").set_value(text)
        unfolded(app)
    labelled(app.selectbox, "Hours of the last").set_value(1)
    return unfolded(app)


def fetched(app):
    labelled(app.button, "Fetch the wind of 2 places").click()
    return unfolded(finished(unfolded(app)))


def test_picked_places_become_the_portfolio_only_when_asked(stand_in):
    app = with_two_places()
    assert "each place is sent to Open-Meteo's weather archive" in said(app)
    assert (stand_in.requests, app.session_state["_study"]) == ([], starting_study())
    fetched(app)
    assert len(stand_in.asked("archive")) == 2
    assert "These two sites" in said(app)
    assert "at 54.50°N 9.00°E" in said(app)
    assert "(https://open-meteo.com/)" in said(app)
    assert app.session_state["_picked_places"] == []
    labelled(app.button, "Undo").click().run()
    assert app.session_state["_study"] == starting_study()


@pytest.mark.parametrize("how", ["refusal", "cut-off", "changed"])
def test_a_failure_leaves_the_study_and_the_places(stand_in, how):
    app = with_two_places()
    stand_in.fail("archive", how)
    assert "Open-Meteo's weather archive" in fetched(app).error[0].value.replace("\\", "")
    assert app.session_state["_study"] == starting_study()
    stand_in.reset()
    start_afresh()
    assert "These two sites" in said(fetched(app))
    assert not app.error


def clicks_on_the_map():
    from ui.map.parts import MOVE, REMOVE, Event
    from ui.portfolio.places import on_map

    for east in (1, 2, 2, 190):
        on_map(Event("Add a place", ((east, 50),)))
    on_map(Event(MOVE, ((3, 51),), "picked", 1))
    on_map(Event(REMOVE, (), "picked", 0))
    on_map(Event(REMOVE, (), "picked", 5))


def test_places_are_added_once_moved_and_removed():
    picked = (
        AppTest.from_function(clicks_on_the_map, default_timeout=120).run().session_state["_picked_places"]
    )
    assert [(place.latitude_deg, place.longitude_deg) for place in picked] == [(51, 3), (50, -170)]
