"""The grid search: ten seeds on the paper's case 2, and a farm of 50 turbines on 40 × 40 cells.

python -m benchmarks.layout
"""

import time

from benchmarks.timing import print_header, print_row
from engine.layout.placement import warm_up
from engine.questions.layout.appraisal import LayoutAnswer, answer
from engine.questions.layout.solution import solve
from engine.study.examples import example
from engine.study.layout import LayoutSettings
from engine.study.layout_site import SiteSettings
from engine.study.model import Study
from engine.study.wind import RoseSettings, SectorSettings, WindSettings

SEEDS = range(10)
LONG_RUN_GENERATIONS = 400
# A synthetic rose with prevailing westerlies: percent of the time, clockwise from north.
FREQUENCIES = (4, 4, 5, 6, 7, 6, 8, 12, 16, 16, 10, 6)


def large_study() -> Study:
    """The default catalogue's six types, nine scenarios and Gaussian wakes on 6 × 6 km."""
    sectors = tuple(
        SectorSettings(direction_deg=30 * i, frequency=frequency, scale_ms=6.5 + frequency / 8, shape=2)
        for i, frequency in enumerate(FREQUENCIES)
    )
    road = tuple((column, 39) for column in range(40))
    site = SiteSettings(width_m=6000, height_m=6000, columns=40, rows=40, road_cells=road)
    return Study(
        wind=WindSettings(scale_ms=8.0, rose=RoseSettings(sectors=sectors)),
        layout=LayoutSettings(site=site, most_turbines=50, fixed_count=True),
    )


def timed(study: Study, seconds: float | None, seed: int) -> tuple[LayoutAnswer, float]:
    started = time.perf_counter()
    result = solve(study, seconds=seconds, seed=seed)
    return answer(study.changed_at("layout.result", result)), time.perf_counter() - started


def small_case() -> None:
    study = example("risk-case-2")
    warm_up("grid")
    runs = [timed(study, 5, seed) for seed in SEEDS]
    long_run, _ = timed(study.changed_at("layout.search.generations", LONG_RUN_GENERATIONS), None, len(SEEDS))
    values = [found.evaluation.value for found, _ in runs]
    best = max(*values, long_run.evaluation.value)
    print_header("risk-case-2", "best known NPV", "worst seed", "below the best", "longest run, s")
    print_row(
        f"{len(runs)} seeds of 5 s",
        f"{best:.4f}",
        f"{min(values):.4f}",
        f"{1 - min(values) / best:.3%}",
        f"{max(seconds for _, seconds in runs):.1f}",
    )


def large_case() -> None:
    print_header(
        "50 turbines, 40 × 40, 9 scenarios", "NPV", "regular grid", "gain", "wake loss", "regular", "time, s"
    )
    for kind in ("expected", "cvar"):
        found, seconds = timed(large_study().changed_at("layout.criterion.kind", kind), 60, 0)
        chosen, regular = found.evaluation, found.key_table[1].evaluation
        print_row(
            kind,
            f"{chosen.value:.2f}",
            f"{regular.value:.2f}",
            f"{chosen.value - regular.value:+.2f}",
            f"{chosen.wake_loss:.2%}",
            f"{regular.wake_loss:.2%}",
            f"{seconds:.1f}",
        )


if __name__ == "__main__":
    small_case()
    large_case()
