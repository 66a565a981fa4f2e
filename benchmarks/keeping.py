"""What it costs to keep a fetched study in the browser, and to get it back: python -m benchmarks.keeping"""

import statistics
import time

from playwright.sync_api import Page

from benchmarks.live_app import open_browser, serve, settle
from benchmarks.offline import offline
from benchmarks.synthetic_replies import rolling_hills
from benchmarks.timing import print_header, print_row
from benchmarks.what_ifs import RECORDING, near_bayreuth
from engine.study.file import save_study
from engine.study.link import make_link
from engine.study.model import Study
from engine.study.parts import in_parts

PRICES = range(70, 79)
# From the start of each write until the browser has committed it.
_TIME_WRITES = """window.writes = [];
const begin = IDBDatabase.prototype.transaction;
IDBDatabase.prototype.transaction = function (stores, mode) {
    const started = performance.now(), transaction = begin.call(this, stores, mode);
    if (mode === "readwrite") transaction.addEventListener("complete", () => writes.push(performance.now() - started));
    return transaction;
};"""


def on_the_server_ms(study: Study) -> tuple[list[float], list[float]]:
    """For each change, the time for its outline and for its link."""
    written, outlines, links = in_parts(study), [], []
    for price in PRICES:
        changed = study.changed_at("layout.economics.price_per_mwh", price)
        started = time.perf_counter()
        written = in_parts(changed, written)
        between = time.perf_counter()
        make_link(changed)
        outlines.append(1000 * (between - started))
        links.append(1000 * (time.perf_counter() - between))
    return outlines, links


def _planned(page: Page) -> None:
    settle(page)
    page.locator(".st-key-planning").wait_for(state="detached")
    settle(page)


def reloads_ms(page: Page) -> list[float]:
    """Until the verdict shows."""
    found = []
    for _ in range(5):
        started = time.perf_counter()
        page.reload()
        page.locator("h4:has-text('The plan of')").wait_for()
        found.append(1000 * (time.perf_counter() - started))
        settle(page)
    return found


def main() -> None:
    if not RECORDING.exists():
        raise SystemExit("This benchmark needs ../shared.")
    with offline() as stand_in, open_browser() as browser, serve() as server:
        stand_in.ground = rolling_hills
        study, page = near_bayreuth(), browser.new_page(viewport={"width": 1366, "height": 900})
        page.set_default_timeout(180_000)
        page.add_init_script(_TIME_WRITES)
        page.goto(server.url)
        settle(page)
        rows = {"reload of the opening project, which is not kept": reloads_ms(page)}
        page.goto(f"{server.url}/share")
        settle(page)
        file = save_study(study)
        page.locator("input[type=file]").set_input_files({"name": "a.json", "mimeType": "", "buffer": file})
        page.get_by_text("Open here").wait_for()
        rows["first write in the browser"] = page.evaluate("writes.splice(0)")
        page.get_by_role("link", name="Overview").click()
        for price in PRICES:
            box = page.get_by_role("spinbutton", name="Price, ")
            box.fill(str(price))
            box.press("Enter")
            _planned(page)
        rows["a change: its write in the browser, which nothing waits for"] = page.evaluate("writes")
        rows["a change: its outline on the server"], rows["a change: its link"] = on_the_server_ms(study)
        rows["reload of the fetched study"] = reloads_ms(page)
    print_header(f"a study of {len(file) / 1e3:,.0f} kB", "median, ms", "slowest, ms")
    for name, times in rows.items():
        print_row(name, f"{statistics.median(times):,.1f}", f"{max(times):,.1f}")


if __name__ == "__main__":
    main()
