"""The turbine-mix methods: python -m benchmarks.mix"""

from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import LinearConstraint, milp

from benchmarks.timing import median_seconds, print_header, print_row
from engine.mix.dichotomy import squeeze_cost
from engine.mix.problem import FleetProblem, Window
from engine.project.model import Project
from engine.questions.mix import solutions, uncertain_wind
from engine.questions.mix.answer import SOLVERS, WORDS
from engine.questions.mix.problem import fleet_problem
from engine.study.catalogue import TurbineEntry
from engine.study.examples import example
from engine.study.model import Study
from engine.turbines.library import library


def dichotomy_with_milp(problem: FleetProblem, window: Window, steps: int) -> float:
    """The same steps through scipy (HiGHS); returns the cost reached."""
    powers = np.array([option.power_mw for option in problem.options])
    costs = np.array([option.cost_millions for option in problem.options])
    ones, cap, first_cost, cost = np.ones(len(costs)), np.inf, 0.0, 0.0
    for step in range(1, steps + 1):
        limits = LinearConstraint(
            [powers, costs, ones], [window.least_mw, 0, 0], [window.target_mw, cap, problem.most_turbines]
        )
        found = milp(-powers, constraints=limits, integrality=ones, options={"mip_rel_gap": 0})
        if found.success:
            cost = float(np.round(found.x) @ costs)
        if step == 1:
            cap = first_cost = cost
        cap += first_cost / 2**step * (-1 if found.success else 1)
    return cost


def published_dichotomy() -> None:
    problem = fleet_problem(Project(example("romanuke-2018")))
    print_header("dichotomy", "Windplan, ms", "scipy `milp`, ms", "ratio", "same cost")
    for target_mwh, steps in ((17_500, 8), (35_000, 6)):
        case = (problem, Window(0.9 * target_mwh, target_mwh), steps)
        ours, peer = (
            median_seconds(partial(solve, *case), 9) for solve in (squeeze_cost, dichotomy_with_milp)
        )
        same = np.isclose(squeeze_cost(*case).solution.fleet.cost_millions, dichotomy_with_milp(*case))
        title = f"{target_mwh:,} MWh, {steps} steps"
        print_row(
            title, f"{1e3 * ours:.1f}", f"{1e3 * peer:.1f}", f"{peer / ours:.1f}×", "yes" if same else "NO"
        )


def interval_grids() -> None:
    print_header("24 × 9 winds", "budget, s", "target, s")
    questions: tuple[uncertain_wind.Question, ...] = ("budget", "target")
    for name in ("romanuke-uncertain-wind", "starter"):
        seconds = (median_seconds(partial(uncertain_wind.solve, example(name), each)) for each in questions)
        print_row(f"`{name}`", *(f"{each:.3f}" for each in seconds))


def solved_afresh(method: Any, study: Study) -> None:
    """A question remembers its last answers, which would be timed in place of the solver."""
    for remembered in (solutions._bought, solutions._reached, solutions._squeezed):
        remembered.cache_clear()
    method(study)


def sixty_types() -> None:
    names = [name for name, turbine in library().items() if not turbine.flags][:60]
    study = example("starter").changed(
        catalogue={"turbines": [TurbineEntry(name=name) for name in names]},
        budget={"budget_millions": 470},
        target={"energy_mwh": 1e6},
        dichotomy={"energy_mwh": 1e6},
    )
    print_header("60 types", "GWh", "seconds", "gap, %")
    for name, method in SOLVERS.items():
        answer, seconds = (
            WORDS[name].as_json(method(study)),
            median_seconds(partial(solved_afresh, method, study), 3),
        )
        print_row(name, f"{answer['energy_mwh'] / 1000:,.0f}", f"{seconds:.2f}", f"{100 * answer['gap']:.4f}")


if __name__ == "__main__":
    published_dichotomy()
    interval_grids()
    sixty_types()
