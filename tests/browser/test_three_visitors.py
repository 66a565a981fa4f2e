"""Three newcomers, from an empty visit to their own answer, with their clicks counted. Services are stood in for."""

import io
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest
from playwright.sync_api import expect

import engine
from engine.project.model import Project
from engine.study.examples import starting_study
from tests.browser.grids import type_in_grid
from tests.browser.maps import answered, card, click_map, press

ENERGY, VALUE = "Annual energy", "Value"
COUNT_CLICKS = "window.clicks = 0; addEventListener('pointerdown', () => window.clicks++, true)"


def arrive(visit, server):
    visitor = visit(server)
    visitor.page.evaluate(COUNT_CLICKS)
    return visitor


def clicks(visitor):
    return visitor.page.evaluate("window.clicks")


def type_in(visitor, label, value):
    visitor.field(label).click()
    visitor.enter(label, value)


def find(visitor, town):
    box = visitor.page.get_by_placeholder("A town")
    box.click()
    box.fill(town)
    box.press("Enter")
    visitor.settle()


def report_of(visitor):
    visitor.click("Make the report")
    return visitor.download("Download the report").decode()


@pytest.mark.draws
def test_a_landowner_with_a_place_and_12_million(visit, server):
    visitor = arrive(visit, server)
    page = visitor.page
    visitor.go("Site")
    find(visitor, "Harsdorf")
    visitor.sees("only stands in for your land")
    expect(page.locator(".leaflet-control-attribution")).to_contain_text("OpenStreetMap")
    expect(page.locator(".leaflet-tile-loaded").first).to_be_attached()

    corners = [(0.3, 0.35), (0.6, 0.3), (0.65, 0.7), (0.35, 0.75)]
    press(visitor, "Draw the land")
    click_map(visitor, *corners)
    press(visitor, "Finish")
    answered(visitor)
    expect(visitor.field("Size of the land, hectares")).not_to_have_value("200")
    drawn_ha = float(visitor.field("Size of the land, hectares").input_value())
    visitor.click("Fetch wind and surroundings")
    visitor.sees("Fetched the wind, the surroundings and the elevation")
    visitor.verdict()
    expect(card(visitor)).to_contain_text(f"of {drawn_ha:,.1f} ha")
    expect(page.locator(".wp-legend")).to_contain_text(re.compile(r"\d+ × .*Homes"))
    visitor.go("Overview")
    type_in(visitor, "Budget, € million", 12)
    assert "The plan of 1 turbine" in visitor.verdict()

    expect(visitor.figure("IRR")).to_have_text(re.compile(r"\d"))
    assert clicks(visitor) <= 7 + len(corners)
    assert visitor.number(ENERGY) > 0
    assert 0 < visitor.number("Investment") <= 12
    visitor.sees("Harsdorf")
    expect(page.locator(".wp-at-fault")).to_have_count(0)

    value = visitor.figure("Value").inner_text()
    for title in ("Returns", "Overview"):
        visitor.go(title)
        expect(visitor.figure("Value")).to_have_text(value)
        expect(page.get_by_test_id("stMain")).not_to_contain_text(re.compile("invented", re.IGNORECASE))


def synthetic_mast(path):
    """Writes a year of hours, and returns their mean speed."""
    random, times = np.random.default_rng(0), pd.date_range("2023-01-01", periods=8760, freq="h")
    speeds = (6.6 * random.weibull(2.2, len(times))).round(2)
    directions = (random.normal(240, 70, len(times)) % 360).round()
    columns = {"Time": times, "Wind speed 100 m (m/s)": speeds, "Wind direction 100 m (deg)": directions}
    pd.DataFrame(columns).to_csv(path, index=False)
    return speeds.mean()


def enter_three_quotes(visitor):
    types = Project(starting_study()).turbines
    table = visitor.page.get_by_test_id("stDataFrame").first
    # The table is a canvas: the boxes of the types without a quote are found by their position.
    for row in range(3, len(types)):
        table.click(position={"x": 30, "y": 52 + 35 * row})
        visitor.sees(f"Of the {len(types) + 2 - row} types chosen")
        visitor.settle()
    type_in_grid(visitor, grid=0, column=5, row=0, value=2900000)
    visitor.sees("Did you mean €2.9 million?")
    visitor.click("Yes")
    visitor.sees(f"What does your price for {types[0].name} cover?")
    with_installation = visitor.number("Its cost")
    visitor.choose("The turbine and its installation")
    installation = 0.4 + 0.25 * types[0].rated_power_mw
    assert visitor.number("Its cost") == pytest.approx(with_installation - installation, abs=0.011)
    for row, millions in ((1, 5.1), (2, 6.3)):
        type_in_grid(visitor, grid=0, column=5, row=row, value=millions)


@pytest.mark.draws("DataFrame")
def test_an_analyst_with_a_mast_three_quotes_and_a_contract(visit, server, tmp_path):
    visitor = arrive(visit, server)
    mean_ms = synthetic_mast(mast := tmp_path / "synthetic-mast.csv")
    visitor.go("Site")
    visitor.choose("I have no land yet")
    visitor.go("Wind")
    visitor.upload(mast)
    visitor.sees(f"{mean_ms:.1f} m/s at 100 m")
    visitor.go("Turbines")
    enter_three_quotes(visitor)
    visitor.go("Target")
    type_in(visitor, "Exact value", 150)
    visitor.click("Make this fleet my plan")
    assumed_energy = visitor.number(ENERGY)
    assert 150 <= assumed_energy < 165
    assert "over the budget of 50 million" in visitor.verdict()
    visitor.click("Raise the budget")
    assert "not placed" in visitor.verdict()
    visitor.go("Save and share")
    report = report_of(visitor)
    # Choosing the file is one more.
    assert clicks(visitor) + 1 <= 23
    brief = report.partition("The details")[0]
    assert f"<b>{assumed_energy:.0f}</b>" in brief
    assert "short of the target of 150" in brief
    assert "from synthetic-mast.csv" in brief
    assert starting_study().name not in report
    assert starting_study().about not in report

    energy, value = place_the_fleet_and_compare(visitor, assumed_energy)
    visitor.go("Save and share")
    visitor.sees("A link cannot carry the uploaded wind data")
    (saved := tmp_path / "saved.json").write_bytes(visitor.download("Save the study"))
    visitor.leave()
    check_as_a_colleague(visit(server, "share"), saved, energy, value)


def place_the_fleet_and_compare(visitor, assumed_energy):
    """Returns Target's energy on the land, and the layout's value."""
    visitor.go("Target")
    visitor.click("Pin to compare")
    visitor.click("Limits")
    visitor.choose("I have no land yet")
    visitor.page.keyboard.press("Escape")
    type_in(visitor, "Exact value", 100)
    energy = visitor.figure(ENERGY).inner_text()
    assert float(energy) < assumed_energy
    visitor.click("Make this fleet my plan")
    assert "on invented land" in visitor.verdict()
    value = visitor.figure(VALUE).inner_text()
    assert visitor.number(ENERGY) == pytest.approx(float(energy), rel=0.08)
    visitor.go("Target")
    visitor.click("Pin to compare")
    visitor.go("Compare")
    visitor.sees("2 pinned cases differ in")
    visitor.sees("matters most for the layout")
    return energy, value


def check_as_a_colleague(colleague, saved, energy, value):
    colleague.upload(saved)
    colleague.go("Target")
    expect(colleague.figure(ENERGY)).to_have_text(energy)
    colleague.go("Layout")
    expect(colleague.figure(VALUE)).to_have_text(value)
    colleague.go("Save and share")
    assert colleague.download("Save the study") == saved.read_bytes()
    report = report_of(colleague)
    assert all(f"<b>{figure}</b>" in report for figure in (energy, value))
    book = openpyxl.load_workbook(io.BytesIO(colleague.download("Download the workbook")))
    assert {"In brief", "Cash flow", "Target", "Layout", "Pinned cases", "Wind", "Turbines"} <= set(
        book.sheetnames
    )
    in_book = dict(book["Target"].iter_rows(max_col=2, values_only=True))["Annual energy, GWh"]
    assert in_book == pytest.approx(float(energy), abs=0.5)
    data = engine.solve(engine.open_study(saved.read_bytes()), "layout").data
    assert data["equity_npv_millions"] == pytest.approx(float(value), rel=0.05)


@pytest.mark.draws
def test_a_planner_splitting_60_turbines_among_sites(visit, server):
    visitor = arrive(visit, server)
    towns = ("Aurich", "Kassel", "Passau")
    visitor.go("Portfolio")
    visitor.sees("These sites are invented")
    type_in(visitor, "Turbines to place", 60)
    visitor.choose("Pick places on a map, and fetch their wind")
    for town in towns:
        find(visitor, town)
    visitor.click("Fetch the wind of 3 places")
    headline = visitor.page.locator(".st-key-answer-portfolio h4")
    expect(headline).to_contain_text(towns[0])
    visitor.settle()
    expect(headline).to_be_in_viewport()
    assert clicks(visitor) <= 4 + len(towns)
    split = {
        town: int(count) for count, town in re.findall(r"(\d+) (?:turbines )?at (\w+)", headline.inner_text())
    }
    assert set(split) == set(towns)
    assert sum(split.values()) == 60

    energy = visitor.figure(ENERGY).inner_text()
    visitor.go("Save and share")
    report = report_of(visitor)
    assert f"<b>{energy}</b>" in report
    assert "invented" not in report.lower()
