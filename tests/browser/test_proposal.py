"""A neighbour checks someone else's proposal: on a phone with files, and by keyboard without."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from engine import example
from engine.project.site import boundary_of
from engine.questions.layout.solution import score_start
from tests.browser.maps import answered, card
from tests.browser.test_printed_report import printed_sheets
from tests.files.test_stated_values import FAULTS

PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True}


@pytest.mark.draws
def test_from_overview_to_a_printed_report_on_a_phone(visit, fresh_server, browser, stand_in, tmp_path):
    # The shared server may hold these tiles already, with level ground.
    stand_in.ground = lambda north, east: (
        400 + 90 * np.exp(-(((north - 50.0125) / 0.002) ** 2 + ((east - 11.587) / 0.006) ** 2))
    )
    visitor = visit(fresh_server, **PHONE)
    page, taps = visitor.page, []

    def tap(target):
        taps.append(target)
        target.tap()

    tap(page.get_by_role("link", name="Check their proposal"))
    expect(page).to_have_title("Check a proposal · Windplan")
    for which, name in enumerate(("proposal_turbines.csv", "proposal_homes.csv")):
        visitor.settle()
        with page.expect_file_chooser() as chooser:
            tap(page.get_by_test_id("stFileUploaderDropzone").nth(which).locator("button"))
        chooser.value.set_files(FAULTS / name)
        visitor.sees(f"from {name}")
    visitor.sees("3 homes")
    visitor.settle()
    tap(page.get_by_role("button", name="Fetch the homes and hills"))
    visitor.sees("The skyline is the bare ground")
    visitor.settle()
    tap(page.get_by_role("button", name=re.compile("^Church Farm")))
    visitor.sees("The view from Church Farm")
    visitor.sees(re.compile(r"The ground hides \d turbine"))
    answered(visitor)
    assert not re.search("€|million|Pays|pay\\b", page.get_by_test_id("stMain").inner_text())
    assert page.evaluate(
        "(main => main.scrollWidth <= main.clientWidth)(document.querySelector('[data-testid=stMain]'))"
    )
    with page.expect_download() as started:
        tap(page.get_by_role("button", name="Download the report"))
    started.value.save_as(tmp_path / "report.html")
    assert len(taps) <= 8

    page.get_by_test_id("stExpandSidebarButton").tap()
    page.get_by_test_id("stSidebar").get_by_role("link", name="Wind").tap()
    expect(page).to_have_title("Wind · Windplan")
    expect(page.get_by_test_id("stSidebar")).to_have_attribute("data-collapsed", "true")

    first, *others = printed_sheets(browser, tmp_path / "report.html")
    for words in ("Church Farm would hear", "Homes, the worst first", "North is up", "Made with Windplan"):
        assert words in first
    assert "The view from Church Farm" in others[0]
    assert len(others) <= 7


def press(visitor, *keys):
    for key in keys:
        visitor.page.keyboard.press(key)
        # The map glides, and takes no arrow until it rests.
        expect(visitor.page.locator(".leaflet-pan-anim")).to_have_count(0)


def test_turbines_and_a_home_are_placed_and_moved_by_keyboard(visit, server):
    visitor = visit(server, "proposal")
    page = visitor.page
    visitor.enter("Or find the place, and click them onto the map", "50.02, 11.58")
    page.locator(".wp-canvas").focus()
    press(visitor, "Enter", "Shift+ArrowRight", "Enter")
    expect(page.locator(".wp-turbine-marker")).to_have_count(2)
    answered(visitor)
    page.get_by_role("button", name="Add my home").focus()
    press(visitor, "Enter", "Shift+ArrowUp", "Enter")
    visitor.sees("My home would hear")
    answered(visitor)
    before = visitor.figure("Loudest home").inner_text()
    second = page.get_by_role("button", name="T2.")
    second.focus()
    press(visitor, *["ArrowDown"] * 4)
    expect(visitor.figure("Loudest home")).not_to_have_text(before)
    answered(visitor)
    assert visitor.number("Loudest home") < float(before)
    expect(second).to_be_focused()
    press(visitor, "Delete")
    visitor.sees("The nearest turbine, T1")
    expect(page.locator(".wp-turbine-marker")).to_have_count(1)


def test_land_is_drawn_and_its_corners_are_moved_by_keyboard(visit, server):
    visitor = visit(server, "site")
    page = visitor.page
    visitor.enter("**1. Find your place**", "50.02, 11.58")
    visitor.verdict()
    page.get_by_role("button", name="Draw the land").focus()
    press(visitor, "Enter", "Enter", "Shift+ArrowRight", "Enter", "Shift+ArrowUp", "Enter", "Enter")
    expect(card(visitor)).to_contain_text("ha can be built on")
    answered(visitor)
    visitor.verdict()
    page.get_by_role("button", name="Show everything").press("Enter")
    page.locator(".wp-canvas").focus()
    press(visitor, "ArrowDown", "ArrowRight", "Enter")
    expect(page.locator(".wp-corner")).to_have_count(3)
    before = card(visitor).inner_text()
    page.get_by_title("Corner 1", exact=True).focus()
    press(visitor, "ArrowLeft", "ArrowLeft", "ArrowLeft")
    expect(card(visitor)).not_to_have_text(before)
    answered(visitor)
    expect(page.get_by_title("Corner 1", exact=True)).to_be_focused()


def test_a_click_on_a_home_of_ones_own_plan_shows_its_view(visit, server):
    study = example("risk-case-2").changed_at("layout.start", [{"x_m": 100, "y_m": 500}])
    middle = dict(zip(("x_m", "y_m"), boundary_of(study.layout.site).centroid.coords[0], strict=True))
    homes = [{"name": "Beside it", "x_m": -200, "y_m": 500}, {"name": "In the middle", **middle}]
    study = study.changed_at("layout.site.homes", homes)
    visitor = visit(server, "layout", study.changed_at("layout.result", score_start(study)))
    visitor.choose("Neighbours")
    visitor.sees("The view from Beside it")
    canvas = visitor.page.locator(".wp-canvas")
    box = canvas.bounding_box()
    # The view leaves room for the card above and the labels to the right.
    canvas.click(position={"x": box["width"] / 2 - 8, "y": box["height"] / 2 + 16})
    visitor.sees("The view from In the middle")
