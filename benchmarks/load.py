"""Twenty visitors at once on loopback, then ten on the release: python -m benchmarks.load [SECONDS]"""

import asyncio
import random
import subprocess
import sys
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Coroutine
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from benchmarks.live_app import HOSTED, ROOT, Server, serve
from benchmarks.offline import offline
from benchmarks.reading import CASES, write_record
from benchmarks.released import RELEASE, released
from benchmarks.synthetic_replies import rolling_hills
from benchmarks.timing import print_header, print_row
from benchmarks.visitor import Visitor, visiting
from engine.study.examples import starting_study
from engine.study.link import make_link

# Page, the box that is changed, and the range of its values.
BUDGET, TARGET = ("budget", "Exact value", 20, 200), ("target", "Exact value", 40, 200)
DICHOTOMY, WIND = ("dichotomy", "Exact value", 40, 200), ("wind", "Air density, kg/m³", 1.1, 1.3)
PORTFOLIO = ("portfolio", "Turbines to place", 50, 1000)
EIGHT_QUICK = [*[BUDGET] * 3, *[TARGET] * 2, DICHOTOMY, WIND, PORTFOLIO]
WHAT_IFS = [
    ("", "Price, € per MWh", 60, 95),
    ("", "Mean wind, m/s", 6.5, 8.5),
    ("layout", "Budget, € million", 30, 90),
]
FOURTEEN_QUICK = [*EIGHT_QUICK, *WHAT_IFS, TARGET, DICHOTOMY, WIND]
THINKING_SECONDS = (1, 3)
SECONDS_BETWEEN_LARGE_WORK = 20
LARGE_WORK = LAYOUTS, UPLOADS, FETCHES = "layouts", "uploads", "fetches with a first plan"
FIRST_VIEW = "first view of a page"

Visit = Callable[["Load"], Coroutine[Any, Any, None]]


def layout_links() -> list[str]:
    """One visitor searches on the grid, the other freely; each for 20 s, again and again."""
    placed = starting_study().changed_at("layout.result", None).changed_at("layout.search.seconds", 20)
    return [make_link(placed.changed_at("layout.search.placement", how)).code for how in ("grid", "free")]


def released_links(folder: Path) -> list[str]:
    command = [sys.executable, "-c", "from benchmarks.load import layout_links; print(*layout_links())"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout.split()


def resident_bytes(server: psutil.Process, helpers: list[psutil.Process]) -> int:
    """A helper's libraries are the server's own, and so count once."""
    total = server.memory_info().rss
    for helper in helpers:
        with suppress(psutil.NoSuchProcess):
            held = helper.memory_info()
            total += held.rss - getattr(held, "shared", 0)
    return int(total)


class Load:
    def __init__(self, server: Server, seconds: float) -> None:
        self.server, self.end = server, time.monotonic() + seconds
        self.answers: dict[str, list[float]] = defaultdict(list)
        self.errors: list[str] = []
        self.done: Counter[str] = Counter()
        self.peak_bytes = 0

    @property
    def goes_on(self) -> bool:
        return time.monotonic() < self.end

    @property
    def quick_answers(self) -> list[float]:
        return [seconds for each in self.answers.values() for seconds in each]

    async def quick(self, seed: int, change: tuple[str, str, float, float]) -> None:
        (page, label, low, high), chance = change, random.Random(seed)
        async with visiting(self.server, page) as visitor:
            self.answers[FIRST_VIEW].append(await visitor.run())
            while self.goes_on:
                thought = time.monotonic() + chance.uniform(*THINKING_SECONDS)
                while visitor.is_watching_a_job and time.monotonic() < thought:
                    await visitor.follow_progress()
                await asyncio.sleep(thought - time.monotonic())
                value = round(chance.uniform(low, high), 0 if high > 10 else 3)
                self.answers[page or "overview"].append(await visitor.enter(label, value))
                if not visitor.has_an_answer:
                    self.errors.append(f"No answer on {page} for {value}")
        self.errors += visitor.errors

    async def searching(self, code: str, button: str) -> None:
        async with visiting(self.server, "layout", f"study={code}") as visitor:
            await visitor.run()
            while self.goes_on:
                if visitor.is_watching_a_job:
                    await visitor.follow_progress()
                else:
                    self.done[LAYOUTS] += visitor.shows("#### ")
                    await visitor.click(button)
        self.errors += visitor.errors

    async def uploading(self, record: bytes) -> None:
        async with visiting(self.server, "wind") as visitor:
            await visitor.run()
            while self.goes_on:
                name = f"mast{random.randrange(10**9)}"
                await visitor.upload("**Upload your wind data**", f"{name}.csv", record)
                self._count(visitor, UPLOADS, visitor.shows(name))
                await self._pause()
        self.errors += visitor.errors

    async def mapping(self, seed: int) -> None:
        """Finds a new place each time, fetches its wind, surroundings and hills, and waits for the first plan."""
        chance = random.Random(seed)
        async with visiting(self.server, "site") as visitor:
            await visitor.run()
            while self.goes_on:
                place = f"{chance.uniform(49, 52):.3f}, {chance.uniform(8, 12):.3f}"
                await visitor.write("**1. Find your place**", place)
                await visitor.click("Fetch wind and surroundings")
                while visitor.is_watching_a_job and self.goes_on:
                    await visitor.follow_progress()
                if not visitor.is_watching_a_job:
                    self._count(visitor, FETCHES, visitor.shows("The plan of"))
                await self._pause()
        self.errors += visitor.errors

    def _count(self, visitor: Visitor, what: str, succeeded: bool) -> None:
        self.done[what] += succeeded
        if not succeeded:
            self.errors.append(f"One of the {what} left no answer on {visitor.page}")

    async def _pause(self) -> None:
        await asyncio.sleep(min(SECONDS_BETWEEN_LARGE_WORK, self.end - time.monotonic()))

    async def run(self, visits: list[Visit]) -> None:
        process, everyone = psutil.Process(self.server.pid), asyncio.gather(*(each(self) for each in visits))
        while not everyone.done():
            helpers = process.children()
            for _ in range(25):
                self.peak_bytes = max(self.peak_bytes, resident_bytes(process, helpers))
                await asyncio.sleep(0.02)
        await everyone


def measured(folder: Path, visits: list[Visit], seconds: float) -> Load:
    # An empty cache folder makes the server compile its kernels under load, as after a deployment.
    with tempfile.TemporaryDirectory() as cache, serve(HOSTED, folder, {"NUMBA_CACHE_DIR": cache}) as server:
        load = Load(server, seconds)
        asyncio.run(load.run(visits))
        load.errors += server.log.read_text().split("Traceback")[1:]
    return load


def usual_visits(changes: list[tuple[str, str, Any, Any]], links: list[str], button: str) -> list[Visit]:
    quick = [partial(Load.quick, seed=seed, change=change) for seed, change in enumerate(changes)]
    return [*quick, *(partial(Load.searching, code=code, button=button) for code in links)]


def ten_years() -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        write_record(path := Path(folder) / "record.csv", *CASES["ISO dates, 3 columns"])
        return path.read_bytes()


def report(title: str, load: Load) -> None:
    print_header(title, "count", "median, s", "95%, s", "slowest, s")
    for name, times in (*load.answers.items(), ("all", load.quick_answers)):
        print_row(name, len(times), *(f"{value:.2f}" for value in np.percentile(times, [50, 95, 100])))
    done = "; ".join(f"{count} {what}" for what, count in load.done.items())
    print(
        f"\n{len(load.errors)} errors; server peak {load.peak_bytes / 1e6:.0f} MB; finished: {done or 'nothing'}"
    )
    print(*load.errors[:3], sep="\n")


def main(seconds: float) -> int:
    visits = usual_visits(FOURTEEN_QUICK, layout_links(), "Search longer")
    visits += [partial(Load.uploading, record=ten_years())] * 2
    visits += [partial(Load.mapping, seed=seed) for seed in range(2)]
    with released() as folder, offline() as stand_in:
        stand_in.ground = rolling_hills
        today = measured(ROOT, visits, seconds)
        today.errors += [f"None of the {what} finished" for what in LARGE_WORK if not today.done[what]]
        report(f"today, {len(visits)} visitors", today)
        visits = usual_visits(EIGHT_QUICK, released_links(folder), "Find the best layout")
        release = measured(folder, visits, seconds)
        report(f"{RELEASE}, {len(visits)} visitors", release)
    ours, theirs = (np.percentile(load.quick_answers, 95) for load in (today, release))
    print(f"95% of quick answers: {ours / theirs:.2f} times the release's")
    return 1 if today.errors else 0


if __name__ == "__main__":
    sys.exit(main(min(float(sys.argv[1]), 600) if sys.argv[1:] else 120))
