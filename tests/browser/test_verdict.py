"""Projects that should fail, tried as a newcomer would. Services are stood in for."""

import json
import re

import pytest
from playwright.sync_api import expect

import engine
from engine.project.geography import site_around, with_new_site
from engine.project.limits import with_budget
from engine.study.examples import starting_study

OPENING = starting_study()
BAYREUTH = "services/overpass/derived_bayreuth_geom.json.gz"
NEAR_BAYREUTH = (50.008, 11.565)


def fetched(visit, server, place, hectares):
    visitor = visit(server, "site", with_new_site(OPENING, site_around(*place, hectares)))
    visitor.click("Fetch wind and surroundings")
    visitor.sees("Fetched the wind, the surroundings and the elevation")
    return visitor


def saved(visitor):
    visitor.go("Save and share")
    return engine.open_study(visitor.download("Save the study"))


def first_page(visitor):
    visitor.go("Save and share")
    visitor.click("Make the report")
    return visitor.download("Download the report").decode().partition("</header>")[0].partition("<body")[2]


def test_land_on_which_nothing_can_be_built_has_no_value_anywhere(visit, server, stand_in):
    corners = [(50, 11), (50, 11.0001), (50.0001, 11.0001), (50.0001, 11), (50, 11)]
    house = {
        "type": "way",
        "id": 1,
        "tags": {"building": "house"},
        "geometry": [{"lat": a, "lon": b} for a, b in corners],
    }
    stand_in.reply("overpass", json.dumps({"version": 0.6, "elements": [house]}).encode())
    visitor = fetched(visit, server, (50, 11), 15)
    said = visitor.verdict()
    assert said.startswith("Cannot be built. None of the 15 ha can be built on.")
    for title in ("Overview", "Returns", "Layout", "Budget"):
        visitor.go(title)
        assert visitor.verdict() == said
        expect(visitor.page.get_by_test_id("stMetric")).to_have_count(0)
    page = first_page(visitor)
    assert "None of the 15 ha" in page
    assert "NPV" not in page


def test_at_22_dba_nothing_pays_and_undo_brings_the_plan_back(visit, server):
    visitor = visit(server)
    before = visitor.verdict()
    visitor.enter("Noise limit, dB(A)", 22)
    assert re.match(r"Cannot be built\. .* 22 dB", visitor.verdict())
    expect(visitor.page.get_by_test_id("stMetric")).to_have_count(0)
    expect(visitor.field("Noise limit, dB(A)")).to_have_value("22")
    visitor.click(re.compile(r"Allow \d+ dB"))
    assert "The plan of 1 turbine" in visitor.verdict()
    visitor.click("Undo")
    visitor.click("Undo")
    assert visitor.verdict() == before


def test_near_bayreuth_budget_buys_what_fits_and_the_report_agrees_at_a_price_of_45(
    visit, server, stand_in, shared
):
    stand_in.reply("overpass", shared / BAYREUTH)
    visitor = fetched(visit, server, NEAR_BAYREUTH, 200)
    visitor.go("Overview")
    assert re.match(r"Cannot be built\. .* 40 dB", visitor.verdict())
    visitor.enter("Noise limit, dB(A)", 45)
    assert "The plan of" in visitor.verdict()
    visitor.go("Budget")
    visitor.sees("The land binds, not the money")
    bought = sum(
        map(int, re.findall(r"(\d+) ×", visitor.page.locator(".st-key-answer-budget h4").inner_text()))
    )
    assert bought == 3
    visitor.click("Make this fleet my plan")
    assert f"The plan of {bought} turbine" in visitor.verdict()
    expect(visitor.page.locator(".wp-at-fault")).to_have_count(0)

    visitor.enter("Price, € per MWh", 45)
    said = visitor.verdict()
    for title in ("Overview", "Site"):
        visitor.go(title)
        assert visitor.verdict() == said
    assert said in first_page(visitor)
    assert said.startswith("Does not pay") == (
        engine.solve(saved(visitor), "returns").data["equity_npv_millions"] < 0
    )


def test_without_a_loan_a_loose_budget_buys_only_turbines_that_gain(visit, server):
    study = with_budget(OPENING, 150).changed_at("layout.economics.price_per_mwh", 86.5)
    visitor = visit(server, "money", study)
    visitor.choose("Loan")
    visitor.choose("None")
    assert visitor.verdict().startswith("May pay.")
    assert visitor.number("Value") > 0
    assert visitor.number("Investment") < 120


def test_uploaded_turbines_stay_when_the_homes_follow(visit, server, tmp_path):
    places = [(11.000, 50.000), (11.009, 50.000), (11.000, 50.006), (11.009, 50.006)]
    rows = "".join(f"T{i},{east},{north},N163/5700,118\n" for i, (east, north) in enumerate(places))
    (turbines := tmp_path / "turbines.csv").write_text("name,longitude,latitude,type,hub_height\n" + rows)
    (homes := tmp_path / "homes.csv").write_text("name,longitude,latitude\nMill house,11.0045,50.003\n")
    visitor = visit(server, "site")
    visitor.upload(turbines)
    visitor.click("Use these files")
    assert "Your layout of 4 turbines" in visitor.verdict()
    placed = saved(visitor).layout.result.turbines
    visitor.go("Site")
    visitor.upload(homes)
    visitor.click("Use these files")
    visitor.go("Layout")
    visitor.choose("Neighbours")
    assert visitor.verdict().startswith("Cannot be built.")
    visitor.sees("Noise is over the limit at Mill house")
    assert saved(visitor).layout.result.turbines == placed


def test_a_what_if_shows_how_far_each_figure_moved(visit, server):
    visitor = visit(server)
    for label, value, moved in (
        ("Budget, € million", 30, "Investment"),
        ("Mean wind, m/s", 7.5, "Annual energy"),
        ("Tip height, m", 180, "Value"),
    ):
        before = visitor.number(moved)
        visitor.enter(label, value)
        assert "The plan of" in visitor.verdict()
        delta = visitor.page.get_by_test_id("stMetric").filter(has_text=moved).get_by_test_id("stMetricDelta")
        assert float(delta.inner_text()) == pytest.approx(
            visitor.number(moved) - before, abs=1.01 if before > 100 else 0.11
        )
        visitor.click("Undo")
        assert visitor.number(moved) == before
