"""Every page answers about the visitor's own project, however it is reached."""

import numpy as np
from playwright.sync_api import expect

import engine
from engine.study.examples import starting_study

REPEATABLE = starting_study().changed_at("layout.search", {"generations": 3, "placement": "grid"})


def with_weak_wind_and_12_million(visit, server):
    visitor = visit(server, "wind", REPEATABLE)
    visitor.enter("Mean speed, m/s", 4.5)
    visitor.go("Budget")
    visitor.enter("Exact value", 12)
    return visitor


def test_every_way_into_layout_gives_the_same_verdict(visit, server):
    by_menu = with_weak_wind_and_12_million(visit, server)
    address = by_menu.page.url
    by_menu.go("Layout")
    said = by_menu.verdict()
    assert said.startswith("Does not pay. The plan of 1 turbine")
    assert visit(server, "layout?" + address.partition("?")[2]).verdict() == said

    by_button = with_weak_wind_and_12_million(visit, server)
    assert by_button.verdict() == said
    by_button.click("Make this fleet my plan")
    assert by_button.verdict().startswith("Does not pay. The plan of 1 turbine")
    by_button.sees("It places the fleet from Budget")
    by_button.click("Let the search choose the fleet")
    assert by_button.verdict() == said


def test_two_examples_and_back_leave_the_study_as_it_was(visit, server):
    visitor = visit(server, "money")
    visitor.enter("Electricity price, € per MWh", 61)
    visitor.verdict()
    visitor.go("Save and share")
    mine = engine.open_study(visitor.download("Save the study"))
    visitor.go("Budget")
    visitor.open_example("five turbines, as published")
    visitor.enter("Exact value", 35)
    visitor.open_example(engine.example("romanuke-uncertain-wind").name)
    visitor.go("Layout")
    visitor.sees("This example does not use this page")
    visitor.page.reload()
    visitor.click("Back to my study")
    visitor.go("Save and share")
    assert engine.open_study(visitor.download("Save the study")) == mine


def test_a_reload_that_lost_the_site_says_so_and_gives_no_layout(visit, server):
    points = (1500 + 900 * np.random.default_rng(0).random((2000, 2))).tolist()
    visitor = visit(
        server,
        "layout",
        REPEATABLE.changed_at("layout.site.exclusions", [{"kind": "point", "points_m": points}]),
    )
    for _ in range(2):
        visitor.sees("cannot bring the site")
        expect(visitor.page.get_by_test_id("stMetric")).to_have_count(0)
        expect(visitor.page.get_by_role("button", name="Stop")).to_have_count(0)
        visitor.page.reload()
        visitor.settle()
