"""The map in a real browser, with every service stood in for."""

from playwright.sync_api import expect

import engine
from engine.questions.layout.solution import score_start
from engine.study.layout_result import PlacedTurbine
from engine.study.layout_site import Home, Shape
from tests.browser.maps import answered, card, click_map, drag, middle, press

MARKUP = "<img src=x><b>odd</b>"


def test_a_turbine_is_dragged_added_and_removed_on_a_dark_phone(server, visit):
    study = engine.example("risk-case-2")
    study = study.changed_at("layout.start", [PlacedTurbine(x_m=x_m, y_m=1400) for x_m in (600, 2200)])
    study = study.changed_at("layout.site.forbidden_cells", ()).changed_at("layout.site.road_cells", ())
    study = study.changed_at("layout.result", score_start(study))
    visitor = visit(server, "layout", study, viewport={"width": 390, "height": 800}, color_scheme="dark")
    turbines = visitor.page.locator(".wp-turbine-marker")
    expect(turbines).to_have_count(2)
    expect(visitor.page.locator(".wp-dark")).to_have_count(1)
    energy = visitor.number("Annual energy")

    x, y = middle(turbines.first)
    drag(visitor, middle(turbines.last), (x + 15, y))
    expect(card(visitor)).to_contain_text("Turbines 1 and 2 are")
    expect(visitor.page.locator(".wp-at-fault")).to_have_count(2)
    assert visitor.figure("Value").inner_text() == "–"
    press(visitor, "Undo")
    answered(visitor)
    assert visitor.number("Annual energy") == energy

    press(visitor, "Add a turbine")
    click_map(visitor, (0.5, 0.8))
    expect(visitor.page.locator("h4")).to_contain_text("3 turbines")
    answered(visitor)
    turbines.first.click()
    press(visitor, "Remove")
    expect(turbines).to_have_count(2)
    assert visitor.page.get_by_test_id("stMain").evaluate("main => main.scrollWidth <= main.clientWidth")


def test_plain_metres_are_edited_without_tiles_and_names_stay_text(server, visit):
    area = Shape(points_m=((1200, 1200), (1800, 1200), (1800, 1800), (1200, 1800)), name=MARKUP)
    site = {"width_m": 3000, "exclusions": [area], "homes": [Home(x_m=2900, y_m=100, name=MARKUP)]}
    visitor = visit(server, "site", engine.example("risk-case-2").changed_at("layout.site", site))
    page = visitor.page
    page.locator(".wp-home-marker").hover()
    expect(page.locator(".leaflet-tooltip").last).to_contain_text(MARKUP)
    click_map(visitor, (0.49, 0.53))
    expect(card(visitor)).to_contain_text(MARKUP)
    expect(page.locator(".wp-map img, .wp-map b")).to_have_count(0)
    press(visitor, "Remove")
    expect(card(visitor)).to_contain_text("900.0 of 900.0 ha")
    answered(visitor)

    # Quicker than the server answers: none may be lost.
    press(visitor, "Home")
    click_map(visitor, (0.3, 0.3), (0.4, 0.3), (0.5, 0.3))
    expect(page.locator(".wp-home-marker")).to_have_count(4)
    press(visitor, "Done")

    click_map(visitor, (0.5, 0.6))
    corner = page.locator(".wp-corner").first
    x, y = middle(corner)
    drag(visitor, (x, y), (x - 40, y - 40))
    assert 700 < float(visitor.field("Size of the land, hectares").input_value()) < 900
    press(visitor, "Undo")
    answered(visitor)

    visitor.choose("Mark cells")
    click_map(visitor, (0.52, 0.5))
    visitor.sees("on 99 cells")
    x, y = middle(page.locator(".wp-canvas"))
    drag(visitor, (x - 60, y + 40), (x - 20, y + 80))
    visitor.sees("on 95 cells")
