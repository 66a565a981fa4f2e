"""One search from start to finish: on the grid, freely or both, with the result checked."""

import math
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from dataclasses import replace
from typing import Literal

from engine.errors import InputError, NoSolutionError
from engine.layout import kernels
from engine.layout.curtailment import can_be_curtailed, is_one_fleet
from engine.layout.evaluation import evaluate
from engine.layout.feasibility import faults
from engine.layout.problem import Problem
from engine.layout.rules import Layout
from engine.layout.search import SHORT_S, Clock, Effort, Found, History, Progress
from engine.layout.siting import most_of
from engine.layout.stages import Placed, under_the_export_limit, with_few_types, with_night_modes
from engine.site.room import room_advice

Placement = Literal["grid", "refine", "free"]
GRID_SHARE_OF_TIME = 0.4
# In a what-if's few seconds, free placement gains more than the grid does.
_GRID_SHARE_OF_SHORT_TIME = 0.15
_POLL_S = 0.2


def require_room(problem: Problem, placement: Placement) -> None:
    """Refuses what plainly cannot work, before anything is compiled."""
    if problem.land.allowed.is_empty:
        raise InputError(
            "No land is free: the forbidden cells, the road and the setbacks cover the whole site. "
            f"Free some cells or shorten the setbacks. {room_advice(problem.land)}".strip()
        )
    if problem.open_area.is_empty:
        raise InputError(
            f"No land is free: all of it is within {problem.spacing_diameters:g} rotor diameters of a standing "
            "turbine. Lower the spacing, offer smaller types or use more land."
        )
    if placement != "free" and not problem.cells[1].any():
        raise InputError(
            "No cell of the grid is free: each centre is outside the boundary, forbidden, on the road or "
            "within a setback. Free some cells, shorten the setbacks or use a finer grid."
        )
    cheapest = min(
        problem.turbine_millions(*option) for option in problem.options if most_of(problem.types[option[0]])
    )
    if problem.investment_limit_millions < cheapest:
        raise InputError(
            f"The budget of {problem.investment_limit_millions:,.6g} million is below the cost of one "
            f"turbine: the cheapest takes {cheapest:,.6g} million, before roads and cables. Raise the budget."
        )


def warm_up(placement: Placement) -> None:
    """Compiles what the search needs, or loads it from the cache."""
    if placement != "free":
        kernels.load("grid")
    if placement != "grid":
        kernels.load("free")


def warm_up_unless_stopped(placement: Placement, should_stop: Callable[[], bool]) -> bool:
    """False if stopped first. A compiler cannot be interrupted, so it carries on for the next search."""
    done: Future[None] = Future()

    def work() -> None:
        try:
            warm_up(placement)
        except Exception as error:
            done.set_exception(error)
        else:
            done.set_result(None)

    threading.Thread(target=work, name="compiling", daemon=True).start()
    while not wait([done], _POLL_S).done:
        if should_stop():
            return False
    done.result()
    return True


def place(problem: Problem, placement: Placement, effort: Effort, starts: Sequence[Layout] = ()) -> Placed:
    """A feasible layout, never worse than a feasible start; and the grid's result, if that was refined."""

    def search(other: Problem, own_effort: Effort, own_starts: Sequence[Layout]) -> Placed:
        return place(other, placement, own_effort, own_starts)

    if can_be_curtailed(problem.tightened()) and not is_one_fleet(problem):
        return under_the_export_limit(problem, search, effort, starts)
    problem = problem.tightened()
    if sum(most_of(kind) > 0 for kind in problem.types) > (problem.most_types or math.inf):
        return with_few_types(problem, search, effort, starts)
    if problem.receptors and problem.receptors.night_limit_dba is not None:
        return with_night_modes(problem, search, effort, starts)
    from engine.layout.grid import genetic

    clock = Clock(effort)
    fallbacks = [(evaluate(problem, start).value, start) for start in starts if not faults(problem, start)]
    unrefined, earlier = None, None
    try:
        if placement != "free":
            share = GRID_SHARE_OF_TIME if effort.seconds > SHORT_S else _GRID_SHARE_OF_SHORT_TIME
            share = share if placement == "refine" else 1.0
            seconds = max(0.0, share * effort.seconds - clock.elapsed_s)
            found = earlier = genetic.search_grid(
                _led(problem, fallbacks), replace(effort, seconds=seconds), starts
            )
        if earlier and placement == "refine" and earlier.stopped_because != "stopped":
            unrefined = earlier.layout
            fallbacks.append((evaluate(problem, unrefined).value, unrefined))
        if unrefined or placement == "free":
            # A layout that a new limit has just ruled out is often nearest to the best one under it.
            best = [max(fallbacks, key=lambda pair: pair[0])[1]] if fallbacks else []
            leads = [*best, *(start for start in starts[:1] if not any(start is each for each in best))]
            found = _place_freely(_led(problem, fallbacks), clock, leads, earlier.history if earlier else ())
    except NoSolutionError:
        if not fallbacks:
            raise
        found = Found(fallbacks[0][1], ((clock.elapsed_s, fallbacks[0][0]),), 0, "converged")
    value, fallback = max(fallbacks, key=lambda pair: pair[0], default=(-math.inf, None))
    if fallback and value > evaluate(problem, found.layout).value:
        found = replace(found, layout=fallback, history=(*found.history, (clock.elapsed_s, value)))
    if broken := faults(problem, found.layout):
        raise NoSolutionError(f"The search found no layout that keeps every rule. {' '.join(broken)}")
    return found, unrefined


def _led(problem: Problem, known: Sequence[tuple[float, Layout]]) -> Problem:
    """With the owners' value linearised at the best of these layouts."""
    if not known or problem.financing is None:
        return problem
    leader = evaluate(problem, max(known, key=lambda pair: pair[0])[1], rough=True)
    return replace(problem, slopes=leader.slopes)


def _place_freely(problem: Problem, clock: Clock, starts: Sequence[Layout], earlier: History) -> Found:
    from engine.layout.free import place_freely

    effort, spent_s = clock.effort, clock.elapsed_s

    def continued(history: History) -> History:
        floor = earlier[-1][1] if earlier else -math.inf
        return (*earlier, *((spent_s + seconds, max(value, floor)) for seconds, value in history))

    def report(progress: Progress) -> None:
        effort.on_progress(replace(progress, history=continued(progress.history)))

    found = place_freely(
        problem, replace(effort, seconds=max(0.0, effort.seconds - spent_s), on_progress=report), *starts
    )
    return replace(found, history=continued(found.history))
