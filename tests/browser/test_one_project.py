"""Every page answers about the visitor's own project, however it is reached."""

import numpy as np
from playwright.sync_api import expect

from engine.study.examples import starting_study

REPEATABLE = starting_study().changed_at("layout.search", {"generations": 3, "placement": "grid"})


def test_every_way_into_layout_gives_the_same_verdict(visit, server):
    by_menu = visit(server, "wind", REPEATABLE)
    by_menu.enter("Mean speed, m/s", 4.5)
    by_menu.go("Budget")
    by_menu.enter("Exact value", 12)
    address = by_menu.page.url
    by_menu.go("Layout")
    said = by_menu.verdict()
    assert said.startswith("Does not pay. The plan of 1 turbine")
    by_menu.leave()

    visitor = visit(server, "layout?" + address.partition("?")[2])
    assert visitor.verdict() == said
    visitor.go("Budget")
    visitor.click("Make this fleet my plan")
    visitor.sees("It places the fleet from Budget")
    assert visitor.verdict().startswith("Does not pay. The plan of 1 turbine")
    visitor.click("Let the search choose the fleet")
    assert visitor.verdict() == said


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
