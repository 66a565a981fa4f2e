"""The best layouts for other aims: for each scenario alone, and for other attitudes to risk."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from engine.finance.criteria import Criterion
from engine.layout.evaluation import Evaluation, evaluate
from engine.layout.feasibility import faults
from engine.layout.placement import Placement, place
from engine.layout.problem import Problem
from engine.layout.regular import regular_layout
from engine.layout.rules import Layout
from engine.layout.search import Effort

# Each search takes this part of the generations, where those are given.
GENERATION_SHARE = 0.25
# The sweep's risk tolerances, from averse to seeking, in standard deviations of the NPV over the scenarios.
SWEEP = (0.1, 0.5, 2.0, math.inf, -2.0, -0.5, -0.1)


@dataclass(frozen=True)
class Aim:
    """For one `scenario`, or else for a risk tolerance, where None is neutral."""

    problem: Problem
    merit: Callable[[Evaluation], float]
    scenario: str | None = None
    risk_tolerance_millions: float | None = None

    def best_of(self, pool: Sequence[Evaluation]) -> Layout:
        return max(pool, key=self.merit).layout


@dataclass(frozen=True)
class Comparison:
    """`best` is the best of all that were found, by the problem's own criterion."""

    by_aim: tuple[tuple[Aim, Layout], ...]
    best: Evaluation


def best_for_other_aims(
    problem: Problem,
    chosen: Evaluation,
    placement: Placement,
    effort: Effort,
    report: Callable[[str, float], None],
) -> Comparison | None:
    """Every aim gets a search from the best layout known for it, and then the best of all found. None if stopped."""
    aims = list(_aims(problem, chosen))
    deadline = time.monotonic() + effort.seconds
    pool = [] if faults(problem, chosen.layout) else [chosen]
    if regular := regular_layout(problem, chosen.layout, on_cells=placement == "grid"):
        pool.append(evaluate(problem, regular))
    if effort.generations:
        effort = replace(effort, generations=math.ceil(GENERATION_SHARE * effort.generations))
    for done, aim in enumerate(aims):
        stage = (
            "Trying other attitudes to risk" if aim.scenario is None else f"Planning for {aim.scenario} alone"
        )
        report(stage, done / len(aims))
        seconds = (deadline - time.monotonic()) / (len(aims) - done)
        if seconds > 0 or not pool:
            start = aim.best_of(pool or [chosen])
            found, _ = place(aim.problem, placement, replace(effort, seconds=max(seconds, 0.0)), [start])
            pool.append(evaluate(problem, found.layout))
        if effort.should_stop():
            return None
    return Comparison(tuple((aim, aim.best_of(pool)) for aim in aims), max(pool, key=lambda each: each.value))


def _aims(problem: Problem, chosen: Evaluation) -> Iterator[Aim]:
    for_energy = problem.criterion.kind == "energy"

    def for_scenario(index: int) -> Aim:
        certain = replace(problem.scenarios[index], probability=1.0)
        criterion = Criterion("energy" if for_energy else "expected")
        alone = replace(problem, scenarios=(certain,), central_speeds=None, criterion=criterion)
        return Aim(alone, lambda evaluation: float(evaluation.outcomes[index]), certain.name)

    def for_tolerance(tolerance: float) -> Aim:
        criterion = Criterion("utility", tolerance)
        stored = tolerance if math.isfinite(tolerance) else None
        return Aim(replace(problem, criterion=criterion), lambda each: each.value_by(criterion), None, stored)

    yield from map(for_scenario, range(len(problem.scenarios)))
    values = chosen.scenario_value_millions
    variance = (values - values @ problem.probabilities) ** 2 @ problem.probabilities
    spread = max(math.sqrt(variance), 1e-3)
    if not for_energy:
        yield from (for_tolerance(float(f"{spread * multiple:.1g}")) for multiple in SWEEP)
