"""Runs the searches that a study asks for."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.answers.layout.building import build_problem, to_layout, to_turbines
from engine.answers.layout.inputs import fingerprint, is_current, settings_of
from engine.errors import InputError, require_between
from engine.finance.criteria import Criterion
from engine.layout.evaluation import Evaluation, evaluate
from engine.layout.feasibility import faults
from engine.layout.placement import place, require_room, warm_up
from engine.layout.problem import Layout, Problem
from engine.layout.regular import regular_layout
from engine.layout.search import Effort, History, Progress
from engine.study.layout import SearchSettings
from engine.study.layout_result import Alternative, LayoutResult
from engine.study.model import Study

MOST_SECONDS = 86_400
# What a search still gets when compiling has used up its time.
LEAST_SEARCH_SECONDS = 2.0
CURVE_POINTS = 200
# A comparison's searches share this multiple of one search's time, or each take a part of its generations.
COMPARISON_TIME_FACTOR = 3
COMPARISON_GENERATION_SHARE = 0.25
# The sweep's risk tolerances, from averse to seeking, in standard deviations of the NPV over the scenarios.
SWEEP = (0.1, 0.5, 2.0, math.inf, -2.0, -0.5, -0.1)


@dataclass(frozen=True)
class SolveProgress:
    stage: str
    fraction: float
    best: LayoutResult | None


OnProgress = Callable[[SolveProgress], None]
ShouldStop = Callable[[], bool]


def solve(
    study: Study,
    *,
    seconds: float | None = None,
    seed: int | None = None,
    compare: bool = False,
    on_progress: OnProgress | None = None,
    should_stop: ShouldStop | None = None,
) -> LayoutResult:
    """The best layout found; when stopped, the best so far. Store it as `study.layout.result`.

    `seconds` includes compiling the kernels; the study's own time starts after that. With `compare`, the
    searches of `compare` follow, and take three quarters of `seconds` if that is given.
    """
    called = time.monotonic()
    settings, problem, inputs = settings_of(study), build_problem(study), fingerprint(study)
    report = on_progress or (lambda progress: None)
    effort = _effort(settings.search, seconds, seed, should_stop)
    comparing = compare and len(problem.scenarios) > 1
    share = 1 / (1 + COMPARISON_TIME_FACTOR) if comparing else 1.0
    starts = [to_layout(problem, settings.start)] if settings.start else []
    _prepare(problem, settings.search, report)
    started = time.monotonic()
    if seconds is not None:
        left = max(seconds - (started - called), min(seconds, LEAST_SEARCH_SECONDS))
        effort = replace(effort, seconds=share * left)

    def result(layout: Layout, history: History, generations: int) -> LayoutResult:
        return LayoutResult(
            turbines=to_turbines(problem, layout),
            convergence=_thinned(history),
            seed=effort.seed,
            generations=generations,
            seconds=time.monotonic() - started,
            fingerprint=inputs,
        )

    def searching(progress: Progress) -> None:
        best = result(progress.layout, progress.history, progress.generations)
        done = max(best.seconds / effort.seconds, best.generations / (effort.generations or math.inf))
        report(SolveProgress("Searching", share * min(done, 1.0), best))

    found, unrefined = place(
        problem, settings.search.placement, replace(effort, on_progress=searching), starts
    )
    best = result(found.layout, found.history, found.generations).changed(
        stopped_because=found.stopped_because
    )
    if unrefined:
        best = best.changed(
            alternatives=(Alternative(role="unrefined", turbines=to_turbines(problem, unrefined)),)
        )
    if not comparing or found.stopped_because == "stopped":
        return best
    return _compared(
        problem,
        settings.search,
        best,
        replace(effort, seconds=COMPARISON_TIME_FACTOR * effort.seconds),
        lambda progress: report(replace(progress, fraction=share + (1 - share) * progress.fraction)),
    )


def compare(
    study: Study,
    *,
    seconds: float | None = None,
    on_progress: OnProgress | None = None,
    should_stop: ShouldStop | None = None,
) -> LayoutResult:
    """The stored result, with the best layout for each scenario and for a range of risk tolerances.

    If one of those beats the stored layout at its own criterion, it takes its place. When stopped, the stored
    result comes back as it was.
    """
    settings, problem = settings_of(study), build_problem(study)
    if settings.result is None or not is_current(study):
        raise InputError("There is no layout for the present inputs to compare with. Search for one first.")
    if len(problem.scenarios) < 2:
        raise InputError("With a single scenario there is no risk to plan for. Add a second one to compare.")
    report = on_progress or (lambda progress: None)
    effort = _effort(settings.search, seconds, settings.result.seed, should_stop)
    if seconds is None:
        effort = replace(effort, seconds=COMPARISON_TIME_FACTOR * effort.seconds)
    _prepare(problem, settings.search, report)
    return _compared(problem, settings.search, settings.result, effort, report)


def score_start(study: Study) -> LayoutResult:
    """The start layout as it stands, whether or not it keeps the rules."""
    settings, problem = settings_of(study), build_problem(study)
    if not settings.start:
        raise InputError("There is no layout to score. Upload one first.")
    turbines = to_turbines(problem, to_layout(problem, settings.start))
    return LayoutResult(turbines=turbines, stopped_because="scored", fingerprint=fingerprint(study))


def _effort(
    search: SearchSettings, seconds: float | None, seed: int | None, should_stop: ShouldStop | None
) -> Effort:
    seed = search.seed if seed is None else seed
    if not 0 <= seed < 2**32:
        raise InputError(f"The seed is {seed}; enter a whole number from 0 to {2**32 - 1:,}.")
    if search.generations is not None:
        require_between(search.generations, 1, 1_000_000, "The number of generations")
    if seconds is None and search.generations is None:
        seconds = search.seconds
    if seconds is not None:
        require_between(seconds, 0.01, MOST_SECONDS, "The search time in seconds")
    return Effort(seconds or math.inf, search.generations, seed, should_stop=should_stop or (lambda: False))


def _prepare(problem: Problem, search: SearchSettings, report: OnProgress) -> None:
    require_room(problem, search.placement)
    report(SolveProgress("Preparing the search, which takes some seconds the first time", 0.0, None))
    warm_up(problem, search.placement)


def _thinned(history: History) -> History:
    kept = np.unique(np.linspace(0, len(history) - 1, min(len(history), CURVE_POINTS)).round().astype(int))
    return tuple((float(history[i][0]), float(history[i][1])) for i in kept)


def _compared(
    problem: Problem, search: SearchSettings, result: LayoutResult, effort: Effort, report: OnProgress
) -> LayoutResult:
    """Every question gets a search from the best layout known for it, and then the best of all found."""
    chosen = evaluate(problem, to_layout(problem, result.turbines))
    questions = _questions(problem, chosen)
    deadline = time.monotonic() + effort.seconds
    pool = [] if faults(problem, chosen.layout) else [chosen]
    if regular := regular_layout(problem, chosen.layout, on_cells=search.placement == "grid"):
        pool.append(evaluate(problem, regular))
    if effort.generations:
        effort = replace(effort, generations=math.ceil(COMPARISON_GENERATION_SHARE * effort.generations))
    for done, question in enumerate(questions):
        report(SolveProgress(question.stage, done / len(questions), result))
        seconds = (deadline - time.monotonic()) / (len(questions) - done)
        if seconds > 0 or not pool:
            start = question.best_of(pool or [chosen]).layout
            found, _ = place(
                question.problem, search.placement, replace(effort, seconds=max(seconds, 0.0)), [start]
            )
            pool.append(evaluate(problem, found.layout))
        if effort.should_stop():
            return result
    alternatives = [other for other in result.alternatives if other.role == "unrefined"]
    alternatives += [
        q.label.changed(turbines=to_turbines(problem, q.best_of(pool).layout)) for q in questions
    ]
    best = max(pool, key=lambda evaluation: evaluation.value)
    if best.value > chosen.value and result.stopped_because != "scored":
        history = _thinned((*result.convergence, (result.seconds, best.value)))
        result = result.changed(turbines=to_turbines(problem, best.layout), convergence=history)
    return result.changed(alternatives=tuple(alternatives))


@dataclass(frozen=True)
class _Question:
    stage: str
    label: Alternative
    problem: Problem
    merit: Callable[[Evaluation], float]

    def best_of(self, pool: Sequence[Evaluation]) -> Evaluation:
        return max(pool, key=self.merit)


def _questions(problem: Problem, chosen: Evaluation) -> list[_Question]:
    for_energy = problem.criterion.kind == "energy"

    def for_scenario(index: int) -> _Question:
        certain = replace(problem.scenarios[index], probability=1.0)
        return _Question(
            f"Planning for {certain.name} alone",
            Alternative(role="scenario", turbines=(), scenario=certain.name),
            replace(
                problem, scenarios=(certain,), criterion=Criterion("energy" if for_energy else "expected")
            ),
            lambda evaluation: float(evaluation.outcomes[index]),
        )

    def for_tolerance(tolerance: float) -> _Question:
        criterion = Criterion("utility", tolerance)
        return _Question(
            "Trying other attitudes to risk",
            Alternative(
                role="tolerance",
                turbines=(),
                risk_tolerance_millions=tolerance if math.isfinite(tolerance) else None,
            ),
            replace(problem, criterion=criterion),
            lambda evaluation: evaluation.value_by(criterion),
        )

    variance = (chosen.scenario_npv_millions - chosen.expected_npv_millions) ** 2 @ problem.probabilities
    spread = max(math.sqrt(variance), 1e-3)
    tolerances = [] if for_energy else [float(f"{spread * multiple:.1g}") for multiple in SWEEP]
    return [*map(for_scenario, range(len(problem.scenarios))), *map(for_tolerance, tolerances)]
