"""The time to prove the best modes at night, and what a search gains by them.

python -m benchmarks.night_modes
"""

import time

import numpy as np

from benchmarks.timing import print_header, print_row
from engine.layout.evaluation import evaluate
from engine.layout.night import night_of
from engine.layout.placement import warm_up
from engine.questions.layout.appraisal import answer
from engine.questions.layout.problem import build_problem
from engine.questions.layout.solution import solve
from engine.study.examples import starting_study
from engine.study.layout_site import Home, SiteSettings
from engine.study.model import Study

SEEDS, SEARCH_SECONDS = 5, 10


def limited(study: Study, day_dba: float, night_dba: float | None) -> Study:
    homes = study.at("layout.homes").changed(noise_limit_dba=day_dba, night_limit_dba=night_dba)
    return study.changed_at("layout.homes", homes)


def proof(turbines: int, homes: int, seed: int) -> tuple[float, float]:
    """Seconds and gap, for synthetic homes from 600 to 1,500 m from the nearest turbine."""
    random = np.random.default_rng(seed)
    x_m, y_m = (550.0 * np.indices((6, 5)).reshape(2, -1) + random.uniform(-60, 60, (2, 30)))[:, :turbines]
    around_m = random.uniform(-1500, 4500, (40 * homes, 2))
    apart_m = np.hypot(around_m[:, :1] - x_m, around_m[:, 1:] - y_m).min(axis=1)
    near = [Home(x_m=x, y_m=y) for x, y in around_m[(apart_m > 600) & (apart_m < 1500)][:homes].tolist()]
    problem = build_problem(
        limited(starting_study().changed_at("layout.site", SiteSettings(homes=tuple(near))), 55, 40)
    )
    layout = problem.layout(x_m, y_m, random.integers(len(problem.options), size=turbines))
    energies_mwh = evaluate(problem, layout, rough=True).waked_mwh @ problem.probabilities
    began = time.perf_counter()
    night = night_of(problem, layout, energies_mwh)
    assert night is not None
    return time.perf_counter() - began, night.gap


def searches() -> None:
    warm_up("refine")
    study = (
        starting_study()
        .changed_at("budget.budget_millions", 100)
        .changed_at("layout.economics.price_per_mwh", 90)
    )
    print_header("Night limit, dB(A)", "value at full power, million", "with modes and 45 by day", "gain")
    for night_dba in (40, 38, 35):
        without, with_modes = (
            answer(each.changed_at("layout.result", solve(each, seconds=SEARCH_SECONDS))).evaluation.value
            for each in (limited(study, night_dba, None), limited(study, 45, night_dba))
        )
        print_row(night_dba, f"{without:.2f}", f"{with_modes:.2f}", f"{with_modes / without - 1:+.1%}")


if __name__ == "__main__":
    proof(5, 20, 0)
    print_header("Turbines and homes", "median, s", "slowest, s", "widest gap")
    for size in ((10, 50), (15, 200), (30, 200)):
        seconds, gaps = np.array([proof(*size, seed) for seed in range(SEEDS)]).T
        print_row(
            f"{size[0]} and {size[1]}",
            f"{np.median(seconds):.2f}",
            f"{seconds.max():.2f}",
            f"{gaps.max():.2%}",
        )
    searches()
