"""Hills: from tiles to the wind map, a search on hills against level ground, and wakes beside PyWake.

python -m benchmarks.terrain

The last part needs py_wake, and prints the figures that tests/reference/terrain.json holds.
"""

import json
import subprocess
import sys
import time
import tracemalloc
from dataclasses import dataclass, replace
from importlib.util import find_spec
from typing import Any

import numpy as np

from benchmarks import synthetic_replies
from benchmarks.timing import median_seconds, print_header, print_row
from benchmarks.wakes import MODELS, REFERENCE, pywake_farm, reference_farm
from engine.layout.evaluation import evaluate
from engine.layout.placement import warm_up
from engine.layout.problem import Problem
from engine.layout.rules import Layout
from engine.project.geography import site_around
from engine.project.site import boundary_of
from engine.questions.layout.ground import picture_of
from engine.questions.layout.solution import solve
from engine.questions.place import study_of
from engine.services.elevation import elevation_from_tiles, tiles_round
from engine.study.examples import starting_study
from engine.study.ground import Ground, StoredElevation
from engine.terrain.wind_map import DIRECTIONS_DEG, WindMap
from engine.units import Floats

HECTARES, GENERATIONS = 1000, 15


def uplands(latitudes: Floats, longitudes: Floats) -> Floats:
    """Synthetic hills, 200 m from valley to crest."""
    north_km, east_km = 111 * (latitudes - 50), 71 * (longitudes - 11)
    return np.asarray(400 + 70 * np.sin(1.3 * east_km + north_km / 2) + 30 * np.cos(2.9 * north_km - east_km))


def tiles_to_map() -> None:
    """Runs in a process of its own, so that nothing is loaded or remembered yet."""
    study = study_of(site_around(50, 11, HECTARES))
    site = study.at("layout.site")
    frame, land_m = site.georeference, boundary_of(site).bounds
    tiles = {
        tile: synthetic_replies.elevation({"z": str(tile[0]), "x": str(tile[1]), "y": str(tile[2])}, uplands)
        for tile in tiles_round(frame, land_m)
    }

    def work(name: str) -> None:
        stored = StoredElevation.of(elevation_from_tiles(tiles, frame, land_m), name)
        picture = picture_of(study.changed_at("layout.site.ground.elevation", stored))
        assert picture is not None
        picture.windier_areas(), picture.contours()

    began = time.perf_counter()
    work("first")
    first_s, began = time.perf_counter() - began, time.perf_counter()
    work("second")
    again_s = time.perf_counter() - began
    tracemalloc.start()
    work("third")
    print_header(
        f"From tiles to the wind map, {HECTARES:,} ha", "first, s", "again, s", "peak of its arrays, MB"
    )
    print_row(
        f"{len(tiles)} tiles",
        f"{first_s:.2f}",
        f"{again_s:.2f}",
        f"{tracemalloc.get_traced_memory()[1] / 1e6:.0f}",
    )


def searches() -> None:
    """A number of generations is a fixed amount of work, whatever the clock says."""
    warm_up("refine")
    print_header(f"The opening project, {GENERATIONS} generations", "level, s", "on its hill, s", "ratio")
    for placement in ("grid", "free"):
        hilly = starting_study().changed_at("layout.search.generations", GENERATIONS)
        hilly = hilly.changed_at("layout.search.placement", placement)
        level_s, hilly_s = (
            median_seconds(lambda study=study: solve(study, quick=True), 3)  # type: ignore[misc]
            for study in (hilly.changed_at("layout.site.ground", Ground()), hilly)
        )
        print_row(placement, f"{level_s:.2f}", f"{hilly_s:.2f}", f"{hilly_s / level_s:.2f}")


@dataclass(frozen=True)
class Ripples:
    """Synthetic speed factors from 0.75 to 1.25, which vary by place and direction."""

    def factors(self, x_m: Floats, y_m: Floats, height_m: float, directions_deg: Floats) -> Floats:
        by_direction = np.cos(2 * np.radians(directions_deg)[:, None] + y_m / 900)
        return np.asarray(1 + 0.15 * np.sin(x_m / 700 + y_m / 1100) + 0.1 * by_direction)


def rippled_farm(reference: dict[str, Any], model: str) -> tuple[Problem, Layout]:
    problem, layout = reference_farm(reference, "horns_rev_1", model)
    weights = np.full(len(DIRECTIONS_DEG), 1 / len(DIRECTIONS_DEG))
    return replace(
        problem, wind_map=WindMap(Ripples(), np.column_stack([layout.x_m, layout.y_m]), weights)
    ), layout


def pywake_energies_mwh(model: str, problem: Problem, layout: Layout) -> Floats:
    import xarray
    from py_wake.site import XRSite

    cases = problem.report_cases
    speed_up = Ripples().factors(layout.x_m, layout.y_m, 70, cases.directions_deg).T
    site = XRSite(
        xarray.Dataset(
            {"Speedup": (("i", "wd"), speed_up), "P": (("wd", "ws"), cases.probability[0]), "TI": 0.1},
            coords={"i": np.arange(len(layout)), "wd": cases.directions_deg, "ws": cases.speeds_ms},
        )
    )
    flow = pywake_farm(model, site)(layout.x_m, layout.y_m, wd=cases.directions_deg, ws=cases.speeds_ms)
    return np.asarray(
        problem.hours_per_year * (flow.Power.values * cases.probability[0]).sum(axis=(1, 2)) / 1e6
    )


def wakes() -> None:
    reference, recorded = json.loads(REFERENCE.read_text()), {}
    print_header(
        "Horns Rev 1 in a wind that varies by place", "farm differs from PyWake by", "the worst turbine by"
    )
    for model in MODELS:
        problem, layout = rippled_farm(reference, model)
        ours, theirs = (
            evaluate(problem, layout).turbine_energy_mwh,
            pywake_energies_mwh(model, problem, layout),
        )
        print_row(
            model, f"{abs(ours.sum() / theirs.sum() - 1):.3%}", f"{np.abs(ours / theirs - 1).max():.3%}"
        )
        recorded[model] = theirs.round(1).tolist()
    print(json.dumps(recorded))


if __name__ == "__main__":
    if sys.argv[1:] == ["tiles"]:
        tiles_to_map()
    elif sys.argv[1:] == ["wakes"]:
        wakes()
    else:
        subprocess.run([sys.executable, "-m", "benchmarks.terrain", "tiles"], check=True)
        searches()
        if find_spec("py_wake"):
            wakes()
