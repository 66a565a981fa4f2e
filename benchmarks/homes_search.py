"""A search among 1,000 synthetic homes beside the same search without, and a dragged turbine among buildings.

python -m benchmarks.homes_search [SECONDS [SEEDS]]
"""

import sys
import time

import numpy as np

from benchmarks.layout import large_study
from benchmarks.timing import print_header, print_row
from engine.layout.placement import Placement, place, warm_up
from engine.layout.search import Effort
from engine.project.published import new_settings
from engine.questions.layout.appraisal import answer
from engine.questions.layout.problem import build_problem
from engine.questions.layout.report import headline_of
from engine.questions.layout.solution import score_start
from engine.study.layout_result import PlacedTurbine
from engine.study.layout_site import Home, Shape
from engine.study.model import Study
from engine.units import Floats

NEAR = 0.005
PLACEMENTS: tuple[Placement, ...] = ("grid", "free")


def open_study() -> Study:
    """Thirty turbines on 6 × 6 km."""
    study = (
        large_study().changed_at("layout.most_turbines", 30).changed_at("layout.wake", new_settings().wake)
    )
    return study.changed_at("layout.site.latitude_deg", 52).changed_at("layout.site.longitude_deg", 5)


def homes(farms: int) -> list[Home]:
    """A thousand: twenty villages around the land, and some farms on it or near it."""
    random = np.random.default_rng(0)
    angles = random.uniform(0, 2 * np.pi, (20, 1, 1))
    centres_m = 3000 + random.uniform(3800, 5000, (20, 1, 1)) * np.dstack([np.cos(angles), np.sin(angles)])
    villages_m = (centres_m + random.normal(0, 150, (20, 50, 2))).reshape(-1, 2)[farms:]
    return [
        Home(x_m=x, y_m=y)
        for x, y in np.vstack([villages_m, random.uniform(-1000, 7000, (farms, 2))]).tolist()
    ]


def time_to_come_near(study: Study, placement: Placement, seconds: float, seed: int) -> tuple[float, float]:
    """With the search's own preparation, and its final value."""
    history = place(build_problem(study), placement, Effort(seconds, seed=seed))[0].history
    final = history[-1][1]
    return next(at_s for at_s, value in history if value >= final - NEAR * abs(final)), final


def searches(seconds: float, seeds: int) -> None:
    print_header(
        "30 turbines, to within 0.5%",
        "no homes, s",
        "1,000 homes, s",
        "ratio",
        "NPV without",
        "with",
    )

    def medians(study: Study, placement: Placement) -> Floats:
        warm_up(placement)
        return np.asarray(
            np.median([time_to_come_near(study, placement, seconds, seed) for seed in range(seeds)], axis=0)
        )

    for placement in PLACEMENTS:
        open_s, open_npv = medians(open_study(), placement)
        for farms in (0, 20):
            bound_s, npv = medians(open_study().changed_at("layout.site.homes", homes(farms)), placement)
            figures = (open_s, bound_s, bound_s / open_s, open_npv, npv)
            print_row(f"{placement}, villages and {farms} farms", *(f"{figure:.2f}" for figure in figures))


def drags() -> None:
    random = np.random.default_rng(0)
    corners_m = random.uniform(0, 6000, (40, 1, 2)) + random.normal(0, 120, (40, 48, 2))
    outlines_m = [*(corners_m.reshape(-1, 1, 2) + np.array([(0, 0), (14, 0), (14, 9), (0, 9)]))]
    angles = np.linspace(0, 2 * np.pi, 400, endpoint=False)[:, None]
    outlines_m.append(3000 + (900 + 150 * np.sin(7 * angles)) * np.hstack([np.cos(angles), np.sin(angles)]))
    shapes = [Shape(points_m=outline.tolist(), blocks_routes=True) for outline in outlines_m]
    study = open_study().changed_at("layout.site.exclusions", shapes)
    points_m = random.uniform(0, 6000, (60, 2))
    points_m, times_s = points_m[np.hypot(*(points_m - 3000).T) > 1100][:30], []
    for turbine in range(11):
        points_m[turbine] += random.normal(0, 150, 2)
        moved = study.changed_at("layout.start", [PlacedTurbine(x_m=x, y_m=y) for x, y in points_m.tolist()])
        began = time.process_time()
        headline_of(answer(moved.changed_at("layout.result", score_start(moved))))
        times_s.append(time.process_time() - began)
    print_header("processor seconds", "first score", "median drag", "slowest drag")
    print_row(
        f"30 turbines, a lake and {len(shapes) - 1:,} buildings",
        *(f"{each:.2f}" for each in (times_s[0], np.median(times_s[1:]), max(times_s[1:]))),
    )


if __name__ == "__main__":
    searches(float(sys.argv[1]) if sys.argv[1:] else 15, int(sys.argv[2]) if sys.argv[2:] else 5)
    drags()
