import pytest
from playwright.sync_api import expect

from tests.browser.grids import type_in_grid

SITES = "Your sites: upload records, type statistics, set limits"


@pytest.mark.draws("DataFrame")
def test_typed_statistics_and_limits(visit, server):
    visitor = visit(server, "portfolio")
    visitor.choose(SITES)
    visitor.click("Type statistics")
    visitor.enter("Turbines to place", 100)
    expect(visitor.figure("Swing")).to_have_text("57.7")
    type_in_grid(visitor, grid=1, column=4, row=0, value=1)
    visitor.sees("Site 1 and Site 2 rise and fall identically")
    expect(visitor.figure("Swing")).to_have_text("70.7")
    type_in_grid(visitor, grid=0, column=2, row=0, value=120)
    visitor.sees("least numbers add up to 120 turbines")
