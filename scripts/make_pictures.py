"""Walks through docs/first-study.md in Chromium and remakes the docs' pictures: python -m scripts.make_pictures

The services are stood in for on loopback, so the place is synthetic. The figures for the page's text are printed.
"""

import io

from PIL import Image, ImageOps
from playwright.sync_api import Locator, Page, expect

from benchmarks.live_app import ROOT, open_browser, serve, settle
from benchmarks.offline import offline
from benchmarks.synthetic_replies import rolling_hills

PATIENCE_MS = 240_000


def finish(page: Page) -> None:
    """Waits until the plan has followed the last change."""
    settle(page, busy_with=".")


def go(page: Page, title: str) -> None:
    page.get_by_test_id("stSidebar").get_by_role("link", name=title).click()
    expect(page).to_have_title(f"{title} · Windplan", timeout=PATIENCE_MS)
    finish(page)


def type_in(page: Page, field: Locator, text: str) -> None:
    field.fill(text)
    field.press("Enter")
    finish(page)


def enter(page: Page, label: str, number: float) -> None:
    type_in(page, page.get_by_role("spinbutton", name=label).first, str(number))


def press(page: Page, label: str) -> None:
    page.get_by_role("button", name=label).first.click()
    finish(page)


def tell(step: str, words: Locator) -> None:
    print(f"{step}: {' '.join(words.inner_text().split())}\n", flush=True)


def keep(name: str, screenshot: bytes, margin: int = 0) -> None:
    """A palette keeps the file small."""
    picture = ImageOps.expand(Image.open(io.BytesIO(screenshot)).convert("RGB"), margin, "white")
    picture.quantize(method=Image.Quantize.FASTOCTREE).save(ROOT / "docs" / f"{name}.png", optimize=True)


def fetch_the_place(page: Page) -> None:
    go(page, "Site")
    type_in(page, page.get_by_placeholder("A town"), "50.5, 10.5")
    enter(page, "Size of the land, hectares", 400)
    page.get_by_role("button", name="Fetch wind and surroundings").click()
    page.locator(".wp-legend", has_text="Homes").wait_for()
    finish(page)


def plan(page: Page) -> None:
    go(page, "Layout")
    enter(page, "Budget", 35)
    press(page, "Search longer")
    go(page, "Overview")
    keep("first-plan", page.locator(".wp-map").screenshot())
    tell("The plan", page.get_by_test_id("stMain"))
    enter(page, "Mean wind", 6.3)
    tell("In less wind", page.locator(".st-key-verdict"))
    press(page, "Undo")


def visit_the_neighbours(page: Page) -> None:
    go(page, "Layout")
    page.get_by_role("tab", name="Neighbours").click()
    finish(page)
    tell("Neighbours", page.get_by_role("tabpanel", name="Neighbours"))
    keep("first-view", page.locator(".st-key-of-one-home-0").screenshot())


def sign_a_contract(page: Page) -> None:
    go(page, "Money")
    page.get_by_text("Contract, captured share and hourly prices").click()
    enter(page, "Contract, years", 20)
    enter(page, "Contract price", 75)
    go(page, "Returns")
    tell("With a contract", page.get_by_test_id("stMain"))


def report(page: Page) -> None:
    go(page, "Save and share")
    type_in(page, page.get_by_role("textbox", name="Name of the study"), "A synthetic place")
    press(page, "Make the report")
    with page.expect_download() as download:
        press(page, "Download the report")
    page.set_content(download.value.path().read_text(encoding="utf-8"))
    first_page = page.locator(".first-page")
    first_page.locator(".main-svg").first.wait_for()
    tell("The report", first_page)
    keep("first-report", first_page.screenshot(), margin=24)


def main() -> None:
    with offline() as stand_in, open_browser() as browser, serve() as server:
        stand_in.ground = rolling_hills
        page = browser.new_page(viewport={"width": 1366, "height": 1250})
        page.set_default_timeout(PATIENCE_MS)
        page.goto(server.url)
        finish(page)
        keep("overview", page.screenshot())
        for step in (fetch_the_place, plan, visit_the_neighbours, sign_a_contract, report):
            step(page)


if __name__ == "__main__":
    main()
