"""What a visitor waits for in Chromium: python -m benchmarks.pages [PAGE…]"""

import statistics
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Browser

from benchmarks.live_app import HOSTED, ROOT, open_browser, serve, settle
from benchmarks.released import RELEASE, released
from benchmarks.timing import print_header, print_row

# What shows that a page has answered. Most open with the sentence of an answer.
ANSWERED = {
    "overview": "h4",
    "site": ".leaflet-container",
    **dict.fromkeys(("wind", "turbines", "money", "budget", "target", "dichotomy"), "h4"),
    "layout": "h4:has-text('The plan of')",
    **dict.fromkeys(("returns", "portfolio", "compare"), "h4"),
    "share": "button:has-text('Start again')",
}
RELEASED_ANSWERED = ANSWERED | {
    "overview": "text=Proven optimal",
    "layout": "h4:has-text('net present value')",
}
# From the key press until the sentence has changed and the page has run to its end.
_REDRAW = """async () => {
    const sentence = () => document.querySelector('h4').innerText, before = sentence();
    const idle = () => document.querySelector('[data-testid=stApp]').dataset.testScriptState === 'notRunning';
    const pressed = await new Promise(done => addEventListener(
        'keydown', () => done(performance.now()), {once: true, capture: true}));
    do { await new Promise(requestAnimationFrame); } while (sentence() === before || !idle());
    await new Promise(requestAnimationFrame);
    return (performance.now() - pressed) / 1000;
}"""


def first_answer(browser: Browser, folder: Path, name: str, answered: str) -> tuple[float, float]:
    """Seconds from starting the server until the answer shows, and its processor's; no kernel is compiled yet."""
    with browser.new_context() as context, tempfile.TemporaryDirectory() as cache:
        page, started = context.new_page(), time.perf_counter()
        with serve(HOSTED, folder, {"NUMBA_CACHE_DIR": cache}) as server:
            page.goto(f"{server.url}/{name.replace('overview', '')}")
            page.locator(answered).first.wait_for(timeout=180_000)
            return time.perf_counter() - started, server.processor_seconds


def first_answers(browser: Browser, names: list[str]) -> None:
    with released() as release:
        # Not counted: it brings the libraries and the browser into the system's file cache.
        first_answer(browser, ROOT, "budget", ANSWERED["budget"])
        print_header(
            "fresh server", "answer, s", "times Budget's", f"{RELEASE}, s", "processor, s", f"{RELEASE}, s"
        )
        ours = {}
        for name in dict.fromkeys(["budget", *names]):
            ours[name], processor = first_answer(browser, ROOT, name, ANSWERED[name])
            theirs = ["–", "–"]
            if name == "overview" or (release / "pages" / f"{name}.py").exists():
                theirs = [
                    f"{each:.1f}" for each in first_answer(browser, release, name, RELEASED_ANSWERED[name])
                ]
            ratio = ours[name] / ours["budget"]
            print_row(name, f"{ours[name]:.1f}", f"{ratio:.2f}", theirs[0], f"{processor:.1f}", theirs[1])


def slider_to_answer(browser: Browser, url: str) -> list[float]:
    with browser.new_context(viewport={"width": 1366, "height": 900}) as context:
        page = context.new_page()
        seconds: list[float] = []
        page.goto(url)
        settle(page)
        for _ in range(9):
            page.evaluate(f"() => {{ window.redrawn = ({_REDRAW})(); }}")
            page.get_by_role("slider").first.press("PageUp" if len(seconds) < 4 else "PageDown")
            seconds.append(page.evaluate("window.redrawn"))
            settle(page)
        return seconds


def price_to_returns(browser: Browser, url: str) -> list[float]:
    with browser.new_context(viewport={"width": 1366, "height": 900}) as context:
        page = context.new_page()
        seconds: list[float] = []
        page.goto(f"{url}/returns")
        settle(page)
        price = page.get_by_role("spinbutton", name="Price, ")
        for value in range(51, 78, 3):
            price.fill(str(value + 0.5))
            page.evaluate(f"() => {{ window.redrawn = ({_REDRAW})(); }}")
            price.press("Enter")
            seconds.append(page.evaluate("window.redrawn"))
            settle(page)
        return seconds


def main(names: list[str]) -> None:
    with open_browser() as browser:
        first_answers(browser, names or list(ANSWERED))
        if names:
            return
        print_header("change to redrawn answer", "median, s", "slowest, s")
        with serve() as server:
            for path in ("budget", "target", "dichotomy"):
                seconds = slider_to_answer(browser, f"{server.url}/{path}")
                print_row(path, f"{statistics.median(seconds):.2f}", f"{max(seconds):.2f}")
            seconds = price_to_returns(browser, server.url)
            print_row("returns (price)", f"{statistics.median(seconds):.2f}", f"{max(seconds):.2f}")


if __name__ == "__main__":
    main(sys.argv[1:])
