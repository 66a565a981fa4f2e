"""Runs the searches that a study asks for."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from engine.errors import InputError, NoSolutionError, require_between
from engine.layout import kernels
from engine.layout.comparison import best_for_other_aims
from engine.layout.evaluation import evaluate
from engine.layout.feasibility import faults
from engine.layout.placement import Placement, place, require_room, warm_up, warm_up_unless_stopped
from engine.layout.problem import Problem
from engine.layout.rules import Layout
from engine.layout.search import Effort, History, Progress
from engine.layout.siting import most_of
from engine.project.model import Project
from engine.project.room import Room
from engine.questions.answer import ShouldStop
from engine.questions.layout.inputs import fingerprint, is_current, settings_of
from engine.questions.layout.problem import (
    build_problem,
    given_fleet,
    placement_of,
    scoring_problem,
    to_layout,
    to_turbines,
)
from engine.site.land import MOST_TURBINES
from engine.study.layout import SearchSettings
from engine.study.layout_result import Alternative, LayoutResult, PlacedTurbine, Turbines
from engine.study.model import Study

MOST_SECONDS = 86_400
# What a search still gets when compiling has used up its time.
LEAST_SEARCH_SECONDS = 2.0
CURVE_POINTS = 200
# A comparison's searches share this multiple of one search's time.
COMPARISON_TIME_FACTOR = 3
# Among homes, this part of a search's time goes to finding what their limits cost.
UNLIMITED_SHARE = 0.25

# A what-if's search: in all, or for each turbine of a large farm.
QUICK_SECONDS, QUICK_SECONDS_EACH = 1.7, 0.1

_SECONDS_BEFORE_COMPILING = 3
# A generous allowance for roads and cables, on top of a turbine's cost.
_ROADS_SHARE = 0.05


@dataclass(frozen=True)
class SolveProgress:
    stage: str
    fraction: float
    best: LayoutResult | None


OnProgress = Callable[[SolveProgress], None]


def quick_seconds(problem: Problem) -> float:
    """For a what-if. A search in stages needs this for each, or setting them up takes all of it."""
    problem = problem.tightened()
    # Without the modes at night, and with them.
    at_night = 2 if problem.receptors and problem.receptors.night_limit_dba is not None else 1
    return at_night * max(QUICK_SECONDS, QUICK_SECONDS_EACH * problem.most_turbines)


def solve(
    study: Study,
    *,
    seconds: float | None = None,
    seed: int | None = None,
    compare: bool = False,
    quick: bool = False,
    keep: bool = False,
    on_progress: OnProgress | None = None,
    should_stop: ShouldStop | None = None,
) -> LayoutResult:
    """The best layout found; when stopped, the best so far. Store it as `study.layout.result`.

    `seconds` includes compiling the kernels; the study's own time starts after that. With `compare`, the
    searches of `compare` follow, and take three quarters of `seconds` if that is given. A `quick` search, for a
    what-if, starts from the stored layout, takes a few seconds and does not find what the limits at homes cost.
    With `keep`, a full search starts from the stored layout too, and so ends no worse.
    """
    called = time.monotonic()
    settings, problem, inputs = settings_of(study), build_problem(study), fingerprint(study)
    report = on_progress or (lambda progress: None)
    effort = _effort(settings.search, seconds, seed, should_stop)
    comparing = compare and len(problem.scenarios) > 1
    share = 1 / (1 + COMPARISON_TIME_FACTOR) if comparing else 1.0
    starts = [to_layout(problem, settings.start)] if settings.start and not quick else []
    placement = placement_of(problem, settings)
    if quick and effort.generations is None:
        effort = replace(effort, seconds=min(effort.seconds, quick_seconds(problem)))
    problem = _within_reach(study, problem)
    starts += _known_layouts(study, problem, with_stored=quick or keep)
    if not _prepared(problem, placement, report, should_stop):
        # What needs no compiler: the stored layout, or the grid search's first farms.
        placement = "grid"
        starts += _known_layouts(study, problem, with_stored=True)
        if not problem.cells[1].any():
            raise NoSolutionError("The search was stopped before it had found a layout.")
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

    prices_limits = bool(problem.rules) and not quick
    own_share = 1 - UNLIMITED_SHARE if prices_limits else 1.0
    own = replace(effort, seconds=own_share * effort.seconds, on_progress=searching)
    try:
        found, unrefined = place(problem, placement, own, starts)
    except NoSolutionError:
        unbounded = _without_budget(study, problem)
        if unbounded is problem or effort.should_stop():
            raise
        found, unrefined = place(problem := unbounded, placement, own, starts)
    best = result(found.layout, found.history, found.generations).changed(
        stopped_because=found.stopped_because
    )
    if unrefined:
        best = best.changed(
            alternatives=(Alternative(role="unrefined", turbines=to_turbines(problem, unrefined)),)
        )
    if prices_limits and found.stopped_because != "stopped":
        report(SolveProgress("Finding what the limits at homes cost", share * own_share, best))
        best = _with_unlimited(
            problem, placement, best, replace(effort, seconds=UNLIMITED_SHARE * effort.seconds)
        )
        best = best.changed(seconds=time.monotonic() - started)
    if not comparing or found.stopped_because == "stopped":
        return best
    return _compared(
        problem,
        placement,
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
    settings, problem = settings_of(study), _within_reach(study, build_problem(study))
    if settings.result is None or not (is_current(study) or settings.result.is_the_visitors):
        raise InputError("There is no layout for the present inputs to compare with. Search for one first.")
    if len(problem.scenarios) < 2:
        raise InputError("With a single scenario there is no risk to plan for. Add a second one to compare.")
    report = on_progress or (lambda progress: None)
    effort = _effort(settings.search, seconds, settings.result.seed, should_stop)
    if seconds is None:
        effort = replace(effort, seconds=COMPARISON_TIME_FACTOR * effort.seconds)
    placement = placement_of(problem, settings)
    if not _prepared(problem, placement, report, should_stop):
        return settings.result
    return _compared(problem, placement, settings.result, effort, report)


@cache
def speed_up_scoring() -> None:
    """Loads the scoring kernels in the background, once, for a page on which layouts will be tried."""
    # Not at once, or compiling would hold up the page and the scripts that are still on their way to the browser.
    kernels.load_later("scoring", _SECONDS_BEFORE_COMPILING)


def score_start(study: Study) -> LayoutResult:
    """The start layout as it stands, whether or not it keeps the rules."""
    settings = settings_of(study)
    if not settings.start:
        raise InputError("There is no layout to score. Upload one first.")
    problem = scoring_problem(study, settings.start)
    turbines = to_turbines(problem, to_layout(problem, settings.start))
    return LayoutResult(turbines=turbines, stopped_because="scored", fingerprint=fingerprint(study))


def with_own_layout(study: Study, turbines: Sequence[PlacedTurbine]) -> Study:
    """The visitor's layout becomes the plan. They have chosen its fleet, but the project's limits still judge it."""
    settings = settings_of(study)
    if settings.turbines.fleet or settings.turbines.fleet_from:
        choice = settings.turbines.changed(fleet=(), fleet_from=None)
        settings = settings.changed(turbines=choice, fixed_count=False, most_turbines=MOST_TURBINES)
    study = study.changed(layout=settings.changed(start=turbines), plan="layout")
    if study.limits.land == "none":
        study = study.changed_at("limits.land", "binds")
    return study.changed_at("layout.result", score_start(study))


def with_layout(study: Study, should_stop: ShouldStop | None = None) -> Study:
    """The study, with a layout searched for if it asks for one and holds none."""
    if study.layout is None or study.layout.result:
        return study
    return study.changed_at("layout.result", solve(study, should_stop=should_stop))


def _without_budget(study: Study, problem: Problem) -> Problem:
    """A given fleet that the budget cannot pay for is placed all the same, and the verdict says so."""
    settings = settings_of(study)
    limit = settings.investment_limit_millions or math.inf
    is_lifted = given_fleet(study) and limit != problem.investment_limit_millions
    return replace(problem, investment_limit_millions=limit) if is_lifted else problem


def _within_reach(study: Study, problem: Problem) -> Problem:
    least = sum(
        kind.least * problem.turbine_millions(index, min(kind.hub_heights_m))
        for index, kind in enumerate(problem.types)
    )
    return _without_budget(study, problem) if least > problem.investment_limit_millions else problem


def _known_layouts(study: Study, problem: Problem, *, with_stored: bool) -> list[Layout]:
    """The stored layout, and the one that shows the room: a search then finds whatever the mix pages say fits."""
    project, known = Project(study), list[Turbines]()
    if with_stored and (result := project.layout.result):
        known.append(result.turbines)
    rooms = (project.room, project.room_by_day) if project.keeps_to_land else ()
    if room := next((each for each in rooms if each and each.packings), None):
        fleet = {kind.name: kind.least for kind in problem.types if kind.least}
        fitting = [room.siting.types[index] for packing in room.packings for index in packing.types]
        cheapest = min(fitting, key=project.fleet_cost_millions)
        if layout := room.layout_of(fleet or {cheapest.name: problem.least_turbines}):
            known.append(to_turbines(room.siting, layout))
        if not fleet and (layout := _full_of_one_type(problem, room)):
            known.append(to_turbines(room.siting, layout))
    offered = {kind.name for kind in problem.types}
    usable = (tuple(each for each in turbines if each.type in offered) for turbines in known)
    return [to_layout(problem, turbines) for turbines in usable if turbines]


def _full_of_one_type(problem: Problem, room: Room) -> Layout | None:
    """The most that the limits allow of the type that promises most. A search that is starved of time has this."""
    slopes, best = problem.linear_value, (0.0, "", 0)
    names = [kind.name for kind in problem.types]
    for space in room.spaces:
        for kind in (room.siting.types[at] for at in space.types if room.siting.types[at].name in names):
            option = index, hub_m = names.index(kind.name), kind.hub_height_m or 0.0
            millions = problem.turbine_millions(*option)
            mwh = problem.share_after_losses * float(
                problem.gross_energy_mwh(index, hub_m) @ problem.probabilities
            )
            worth = (
                slopes.per_mwh * mwh - slopes.per_mw * kind.rated_power_mw - slopes.per_invested * millions
            )
            bought = problem.investment_limit_millions / max((1 + _ROADS_SHARE) * millions, 1e-9)
            count = int(min(space.turbines, problem.most_turbines, most_of(kind), bought))
            best = max(best, (count * worth, kind.name, count))
    return room.layout_of({best[1]: best[2]}) if best[0] > 0 else None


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


def _prepared(
    problem: Problem, placement: Placement, report: OnProgress, should_stop: ShouldStop | None
) -> bool:
    require_room(problem, placement)
    report(SolveProgress("Preparing the search, which takes some seconds the first time", 0.0, None))
    if should_stop:
        return warm_up_unless_stopped(placement, should_stop)
    warm_up(placement)
    return True


def _with_unlimited(
    problem: Problem, placement: Placement, result: LayoutResult, effort: Effort
) -> LayoutResult:
    """The search again, from its result and without the homes. A better layout that keeps their limits wins."""
    chosen = to_layout(problem, result.turbines)
    found, _ = place(problem.without_homes(), placement, effort, [chosen])
    if found.stopped_because == "stopped":
        return result
    turbines = to_turbines(problem, found.layout)
    if (
        not faults(problem, found.layout)
        and (value := evaluate(problem, found.layout).value) > evaluate(problem, chosen).value
    ):
        result = result.changed(
            turbines=turbines, convergence=_thinned((*result.convergence, (result.seconds, value)))
        )
    return result.changed(
        alternatives=(*result.alternatives, Alternative(role="unlimited", turbines=turbines))
    )


def _thinned(history: History) -> History:
    kept = np.unique(np.linspace(0, len(history) - 1, min(len(history), CURVE_POINTS)).round().astype(int))
    return tuple((float(history[i][0]), float(history[i][1])) for i in kept)


def _compared(
    problem: Problem, placement: Placement, result: LayoutResult, effort: Effort, report: OnProgress
) -> LayoutResult:
    chosen = evaluate(problem, to_layout(problem, result.turbines))
    found = best_for_other_aims(
        problem,
        chosen,
        placement,
        effort,
        lambda stage, done: report(SolveProgress(stage, done, result)),
    )
    if found is None:
        return result
    alternatives = [other for other in result.alternatives if other.role in ("unrefined", "unlimited")]
    alternatives += [
        Alternative(
            role="tolerance" if aim.scenario is None else "scenario",
            turbines=to_turbines(problem, layout),
            scenario=aim.scenario,
            risk_tolerance_millions=aim.risk_tolerance_millions,
        )
        for aim, layout in found.by_aim
    ]
    if found.best.value > chosen.value and not result.is_the_visitors:
        history = _thinned((*result.convergence, (result.seconds, found.best.value)))
        result = result.changed(turbines=to_turbines(problem, found.best.layout), convergence=history)
    return result.changed(alternatives=tuple(alternatives))
