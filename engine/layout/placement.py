"""One search from start to finish: on the grid, freely or both, with the result checked."""

import math
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from contextlib import suppress
from dataclasses import replace
from itertools import combinations, islice
from typing import Literal

import numpy as np

from engine.errors import InputError, NoSolutionError
from engine.layout import kernels
from engine.layout.curtailment import best_fleets, can_be_curtailed, is_one_fleet, standing_in, with_fleet
from engine.layout.evaluation import Evaluation, evaluate
from engine.layout.feasibility import faults
from engine.layout.night import as_its_types, in_its_modes, with_modes_on_offer, without_modes
from engine.layout.problem import Problem
from engine.layout.rules import Layout
from engine.layout.search import Clock, Effort, Found, History, Progress
from engine.layout.siting import most_of
from engine.site.room import room_advice

Placement = Literal["grid", "refine", "free"]
GRID_SHARE_OF_TIME = 0.4
# In a what-if's few seconds, free placement gains more than the grid does.
_SHORT_S, _GRID_SHARE_OF_SHORT_TIME = 2.0, 0.15
MOST_SETS_OF_TYPES = 6
_SHARE_WITHOUT_MODES = 0.4
# Under an export limit: in a short search, and in a longer one.
_FLEETS_PLACED = (2, 4)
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


def place(
    problem: Problem, placement: Placement, effort: Effort, starts: Sequence[Layout] = ()
) -> tuple[Found, Layout | None]:
    """A feasible layout, never worse than a feasible start; and the grid's result, if that was refined."""
    if can_be_curtailed(problem.tightened()) and not is_one_fleet(problem):
        return _under_the_export_limit(problem, placement, effort, starts)
    problem = problem.tightened()
    if sum(most_of(kind) > 0 for kind in problem.types) > (problem.most_types or math.inf):
        return _with_few_types(problem, placement, effort, starts)
    if problem.neighbours and problem.neighbours.night_limit_dba is not None:
        return _with_night_modes(problem, placement, effort, starts)
    from engine.layout.grid import genetic

    clock = Clock(effort)
    fallbacks = [(evaluate(problem, start).value, start) for start in starts if not faults(problem, start)]
    unrefined, earlier = None, None
    try:
        if placement != "free":
            share = GRID_SHARE_OF_TIME if effort.seconds > _SHORT_S else _GRID_SHARE_OF_SHORT_TIME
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


def _under_the_export_limit(
    problem: Problem, placement: Placement, effort: Effort, starts: Sequence[Layout]
) -> tuple[Found, Layout | None]:
    """A search that ignores the limit shows what the land is like. Then the fleets that suit the limit are placed."""
    clock, unlimited = (
        Clock(effort),
        replace(problem, economics=replace(problem.economics, export_mw=math.inf)),
    )
    quietly = replace(effort, seconds=effort.seconds / 5, on_progress=lambda _: None)
    first, _ = place(unlimited, placement, quietly, starts)
    known = [evaluate(problem, each) for each in (first.layout, *starts) if not faults(problem, each)]
    tried: list[tuple[Evaluation, Found, Layout | None]] = []
    wanted = _FLEETS_PLACED[effort.seconds > _SHORT_S]
    for counts in best_fleets(problem, known[0])[: 3 * wanted]:
        if len(tried) == wanted or (clock.interruption() and effort.generations is None):
            break
        own = [standing_in(problem, each, counts) for each in sorted(known, key=lambda each: -each.value)[:2]]
        seconds = max(effort.seconds - clock.elapsed_s, 0) / (wanted - len(tried))
        with suppress(NoSolutionError, InputError):
            found, unrefined = place(
                with_fleet(problem, counts), placement, replace(effort, seconds=seconds), own
            )
            tried.append((evaluate(problem, found.layout), found, unrefined))
    return _best_of(tried, known, clock)


def _with_night_modes(
    problem: Problem, placement: Placement, effort: Effort, starts: Sequence[Layout]
) -> tuple[Found, Layout | None]:
    """First without modes, since moving a turbine is cheaper while there is room. Then with them, from there."""
    clock, tried = Clock(effort), list[tuple[Evaluation, Found, Layout | None]]()
    known = [evaluate(problem, each) for each in starts]
    with suppress(NoSolutionError):
        first = replace(effort, seconds=_SHARE_WITHOUT_MODES * effort.seconds)
        found, unrefined = place(without_modes(problem), placement, first, starts)
        tried.append((evaluate(problem, found.layout), found, unrefined))
        known.append(tried[0][0])
    known.sort(key=lambda each: (bool(faults(problem, each.layout)), -each.value))
    offering = with_modes_on_offer(problem, [each.layout for each in known])

    def report(progress: Progress) -> None:
        effort.on_progress(replace(progress, layout=as_its_types(offering, progress.layout)))

    rest = replace(effort, seconds=max(effort.seconds - clock.elapsed_s, 0), on_progress=report)
    try:
        found, _ = place(
            offering, placement, rest, [in_its_modes(offering, e.layout, e.night) for e in known]
        )
    except NoSolutionError:
        if not known or faults(problem, known[0].layout):
            raise
        found = Found(known[0].layout, (), 0, "converged")
    found = replace(found, layout=as_its_types(offering, found.layout))
    tried.append((evaluate(problem, found.layout), found, None))
    return _best_of(tried, [each for each in known if not faults(problem, each.layout)], clock)


def _best_of(
    tried: Sequence[tuple[Evaluation, Found, Layout | None]], known: Sequence[Evaluation], clock: Clock
) -> tuple[Found, Layout | None]:
    """Of several searches' results and of layouts that were `known` before, by the full evaluation."""
    untried = [(each, Found(each.layout, (), 0, "converged"), None) for each in known]
    best, found, unrefined = max([*tried, *untried], key=lambda each: each[0].value)
    history = (*found.history[:-1], (clock.elapsed_s, best.value))
    reason = "stopped" if clock.effort.should_stop() else found.stopped_because
    return replace(found, history=history, stopped_because=reason), unrefined


def _with_few_types(
    problem: Problem, placement: Placement, effort: Effort, starts: Sequence[Layout]
) -> tuple[Found, Layout | None]:
    """The kernels know no limit on types. A search without it shows which sets of types to try."""
    clock, unlimited = Clock(effort), replace(problem, most_types=None)
    quietly = replace(effort, seconds=effort.seconds / 4, on_progress=lambda _: None)
    first, _ = place(unlimited, placement, quietly, starts)
    if not faults(problem, first.layout):
        starts = [*starts, first.layout]
    counts = np.bincount(first.layout.type_index, minlength=len(problem.types))
    offered = sorted(np.flatnonzero(list(map(most_of, problem.types))), key=lambda index: -counts[index])
    required = [index for index in offered if problem.types[index].least]
    spare = (problem.most_types or 0) - len(required)
    if spare < 0:
        raise NoSolutionError(
            f"{len(required)} types have a least number, but the limit on different types is "
            f"{problem.most_types}. Raise that limit to {len(required)}."
        )
    others = combinations([index for index in offered if index not in required], spare)
    sets = [{*required, *some} for some in islice(others, MOST_SETS_OF_TYPES)]
    sets += [set(start.type_index.tolist()) for start in starts if not faults(problem, start)]
    sets = [each for at, each in enumerate(sets) if not any(each <= earlier for earlier in sets[:at])]
    results, failure = [], None
    for done, chosen in enumerate(sets):
        types = tuple(kind if i in chosen else replace(kind, most=0) for i, kind in enumerate(problem.types))
        seconds = max(effort.seconds - clock.elapsed_s, 0) / (len(sets) - done)
        try:
            results.append(
                place(replace(problem, types=types), placement, replace(effort, seconds=seconds), starts)
            )
        except (NoSolutionError, InputError) as error:
            failure = failure or error
    if failure and not results:
        raise failure
    return max(results, key=lambda each: evaluate(problem, each[0].layout).value)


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
