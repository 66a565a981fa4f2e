"""The portfolio's speed: best subsets, a large network, and the frontier against two peers.

Needs ../shared for the 24 real sites. The peers are timed where they are installed.
"""

import io
import json
import time
import tracemalloc
from collections.abc import Callable, Iterator
from importlib.util import find_spec

import numpy as np
import pyarrow as pa
from pyarrow import csv as arrow_csv

from engine.files.records.sites import read_sites
from engine.paths import APP_FOLDER
from engine.portfolio.deadline import Deadline
from engine.portfolio.firm import Firmest
from engine.portfolio.frontier import frontier
from engine.portfolio.goals import SiteBounds, Steadiest
from engine.portfolio.moments import Moments
from engine.portfolio.search import best_shares
from engine.questions.portfolio import solve
from engine.questions.portfolio.power import Conversion
from engine.questions.portfolio.sites import prepare_sites
from engine.study.arrays import PackedArray
from engine.study.model import Study
from engine.study.portfolio import PortfolioSettings, RecordedSite
from engine.units import Floats

Row = tuple[str, float, str]
SHARED = APP_FOLDER.parent / "shared"
POINTS = 50


def timed[T](work: Callable[[], T], repeats: int = 3) -> tuple[float, T]:
    """The median wall time, after a first run that loads the libraries."""
    result, times = work(), []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return float(np.median(times)), result


def subsets(power_mw: Floats, reference: list[dict[str, list[int]]]) -> Iterator[Row]:
    def search(sizes: range) -> list[list[int] | None]:
        goal = Steadiest(Moments.of(power_mw), 1)
        found = [best_shares(goal, SiteBounds.none(24), size, Deadline.after(60)) for size in sizes]
        return [
            np.flatnonzero(f.weights).tolist() if f.proven and f.weights is not None else None for f in found
        ]

    seconds, chosen = timed(lambda: search(range(1, 8)))
    right = sum(mine == theirs["site_indices_from_0"] for mine, theirs in zip(chosen, reference, strict=True))
    yield "Best n of 24, every n up to 7", seconds, f"{right} of 7 proven and equal to brute force"
    seconds, chosen = timed(lambda: search(range(1, 25)), 1)
    yield "Best n of 24, every n", seconds, f"{sum(c is not None for c in chosen)} of 24 proven"


def frontiers(power_mw: Floats) -> Iterator[Row]:
    """Each side goes from the hourly table to 50 plans at the same mean powers."""

    def ours() -> Floats:
        return frontier(Moments.of(power_mw), SiteBounds.none(24), 1, POINTS, Deadline.after(60))

    def with_skfolio() -> Floats:
        from skfolio.optimization import MeanRisk

        return MeanRisk(min_return=means).fit(power_mw).weights_

    def with_pypfopt() -> Floats:
        from pypfopt import EfficientFrontier

        peer = EfficientFrontier(power_mw.mean(axis=0), np.cov(power_mw.T))
        return np.array([list(peer.efficient_return(float(mean)).values()) for mean in means])

    seconds, plans = timed(ours, 9)
    # The peers refuse the last point if it is exactly the largest mean.
    means = plans @ power_mw.mean(axis=0) * (1 - 1e-7)
    yield f"Frontier of {len(plans)} points, 24 sites", seconds, ""
    for name, module, peer in (
        ("skfolio", "skfolio", with_skfolio),
        ("PyPortfolioOpt", "pypfopt", with_pypfopt),
    ):
        if find_spec(module) is None:
            yield f"The same with {name}", np.nan, "not installed"
            continue
        theirs, found = timed(peer, 9)
        apart = np.abs(found - plans).max()
        yield (
            f"The same with {name}",
            theirs,
            f"{theirs / seconds:.0f} times as long; shares within {apart:.0e}",
        )


def large_study(sites: int = 200, hours: int = 87_660) -> Study:
    """Synthetic speeds that share twelve weather systems, to two decimals, with time stamps and a few gaps."""
    rng = np.random.default_rng(0)
    weather = rng.standard_normal((12, hours))
    times = PackedArray.pack(np.datetime64("2010", "s") + np.arange(hours) * np.timedelta64(1, "h"))
    records = []
    for number in range(sites):
        eastward, northward = rng.normal(0.15, 0.2, (2, 12)) @ weather + 0.6 * rng.standard_normal((2, hours))
        speeds = (rng.uniform(5, 7) * np.hypot(eastward, northward)).round(2)
        speeds[rng.integers(hours, size=20)] = np.nan
        records.append(RecordedSite(name=f"Site {number}", readings=PackedArray.pack(speeds), times=times))
    return Study(portfolio=PortfolioSettings(records=tuple(records), whole_turbines=False))


def as_csv(study: Study) -> bytes:
    records = study.at("portfolio.records")
    speeds = {site.name: pa.array(site.readings.unpack(), from_pandas=True) for site in records}
    text = io.BytesIO()
    arrow_csv.write_csv(pa.table({"time": records[0].times.unpack(), **speeds}), text)
    return text.getvalue()


def large_network() -> Iterator[Row]:
    study = large_study()
    seconds, result = timed(lambda: solve(study))
    tracemalloc.start()
    solve(study)
    peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    steps = f"unpack, power curve, align, covariance, solve; peak {peak_mb:.0f} MB"
    yield "200 synthetic sites, 10 years of hours", seconds, steps
    data = as_csv(study)
    seconds, _ = timed(lambda: read_sites([("sites.csv", data)]), 1)
    yield f"Before that, reading them from {len(data) / 1e6:.0f} MB of CSV", seconds, ""
    for what, changes in (
        ("100 whole turbines", {"whole_turbines": True}),
        ("the best 10", {"most_sites": 10}),
        ("the best 10, in whole turbines", {"most_sites": 10, "whole_turbines": True}),
        ("the best 10 that keep 97% of the energy", {"most_sites": 10, "least_energy_percent": 97}),
    ):
        asked = study.changed(portfolio=study.at("portfolio").changed(**changes))
        start = time.perf_counter()
        gap = solve(asked, sites=result.sites, deadline=Deadline.after(3)).gap
        yield f"Then {what}, given 3 s", time.perf_counter() - start, f"gap {gap:.2%}"


def main() -> None:
    reference = json.loads((APP_FOLDER / "tests/reference/network_24_sites.json").read_text())
    files = [
        (name, (SHARED / "samples/network/wind_toolkit_2012" / name).read_bytes())
        for name in reference["sites"]
    ]
    reading, records = timed(lambda: read_sites(files))
    network = prepare_sites(PortfolioSettings(records=records), Conversion()).network
    power_mw = network.hours().power_mw
    firmest = Firmest(network.overall, power_mw, 0.1, 100, 0, Deadline.after(600))
    firm, found = timed(lambda: best_shares(firmest, SiteBounds.none(24), None, firmest.deadline))
    print("| Case | Seconds | Result |\n|---|---:|---|")
    for case, seconds, outcome in (
        ("Read the 24 files", reading, ""),
        *subsets(power_mw, reference["best_subsets"]),
        ("Firmest plan, 24 sites", firm, f"gap {found.gap:.0e}"),
        *frontiers(power_mw),
        *large_network(),
    ):
        print(f"| {case} | {'–' if np.isnan(seconds) else f'{seconds:.3f}'} | {outcome} |")


if __name__ == "__main__":
    main()
