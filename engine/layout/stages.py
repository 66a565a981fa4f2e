"""Searches in stages, for limits that the kernels do not know: on export, on noise at night, and on types."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import combinations, islice, product

import numpy as np

from engine.errors import InputError, NoSolutionError
from engine.layout.curtailment import best_fleets, standing_in, with_fleet
from engine.layout.evaluation import Evaluation, evaluate
from engine.layout.feasibility import faults, fleet_faults
from engine.layout.night import as_its_types, in_its_modes, with_modes_on_offer, without_modes
from engine.layout.problem import Problem
from engine.layout.rules import Layout
from engine.layout.search import SHORT_S, Clock, Effort, Found, Progress
from engine.layout.siting import most_of

MOST_SETS_OF_TYPES = 6
_SHARE_WITHOUT_MODES = 0.5
_TRIED_FOR_REMOVAL = 6
# Under an export limit: in a short search, and in a longer one.
_FLEETS_PLACED = (2, 4)

# A search's result, and the grid's if that was refined.
Placed = tuple[Found, Layout | None]
Search = Callable[[Problem, Effort, Sequence[Layout]], Placed]


def under_the_export_limit(
    problem: Problem, place: Search, effort: Effort, starts: Sequence[Layout]
) -> Placed:
    """A search that ignores the limit shows what the land is like. Then the fleets that suit the limit are placed."""
    clock, unlimited = (
        Clock(effort),
        replace(problem, economics=replace(problem.economics, export_mw=math.inf)),
    )
    known = [evaluate(problem, each) for each in starts if not faults(problem, each)]
    known.sort(key=lambda each: -each.rating_mw)
    # In a what-if, the plan before it shows the land as well.
    if effort.seconds > SHORT_S or not known or known[0].rating_mw <= problem.economics.export_mw:
        quietly = replace(effort, seconds=effort.seconds / 5, on_progress=lambda _: None)
        known.insert(0, evaluate(problem, place(unlimited, quietly, starts)[0].layout))
    deadline_s = clock.elapsed_s + effort.seconds / 4
    refitted = _refitted(
        _thinned(max(known, key=lambda each: each.value)), lambda: clock.elapsed_s > deadline_s
    )
    known += [each for each in (refitted, _thinned(known[0])) if not faults(problem, each.layout)]
    tried: list[tuple[Evaluation, Found, Layout | None]] = []
    wanted = _FLEETS_PLACED[effort.seconds > SHORT_S]
    ranked = best_fleets(problem, known[0])
    own_fleet = tuple(np.bincount(refitted.layout.type_index, minlength=len(problem.types)).tolist())
    fleets = list(dict.fromkeys([*ranked[:1], own_fleet, *ranked]))[: 3 * wanted]
    if known[0].rating_mw <= problem.economics.export_mw:
        # The limit hardly binds, so the search goes on. Only the saving on the connection could favour more.
        ratings_mw = [kind.rated_power_mw for kind in problem.types]
        fleets = [each for each in fleets[:1] if np.dot(each, ratings_mw) > problem.economics.export_mw]
        wanted = 1 + len(fleets)
        rest = replace(effort, seconds=max(effort.seconds - clock.elapsed_s, 0) / wanted)
        found, unrefined = place(unlimited, rest, [each.layout for each in known])
        tried.append((evaluate(problem, found.layout), found, unrefined))
    for counts in fleets:
        if len(tried) == wanted or (tried and clock.interruption()):
            break
        own = [standing_in(problem, each, counts) for each in sorted(known, key=lambda each: -each.value)[:2]]
        seconds = max(effort.seconds - clock.elapsed_s, 0) / (wanted - len(tried))
        with suppress(NoSolutionError, InputError):
            found, unrefined = place(with_fleet(problem, counts), replace(effort, seconds=seconds), own)
            tried.append((evaluate(problem, found.layout), found, unrefined))
    return _best_of(tried, known, clock)


def with_night_modes(problem: Problem, place: Search, effort: Effort, starts: Sequence[Layout]) -> Placed:
    """First without modes, since moving a turbine is cheaper while there is room. Then with them, from there."""
    clock, tried = Clock(effort), list[tuple[Evaluation, Found, Layout | None]]()
    known = [_thinned(evaluate(problem, each)) for each in starts]
    starts = [*starts, *(each.layout for each in known if not any(each.layout is start for start in starts))]
    with suppress(NoSolutionError):
        first = replace(effort, seconds=_SHARE_WITHOUT_MODES * effort.seconds)
        found, unrefined = place(without_modes(problem), first, starts)
        tried.append((evaluate(problem, found.layout), found, unrefined))
        known.append(tried[0][0])
    known.sort(key=lambda each: (bool(faults(problem, each.layout)), -each.value))
    offering = with_modes_on_offer(problem, [each.layout for each in known])

    def report(progress: Progress) -> None:
        effort.on_progress(replace(progress, layout=as_its_types(offering, progress.layout)))

    rest = replace(effort, seconds=max(effort.seconds - clock.elapsed_s, 0), on_progress=report)
    try:
        found, _ = place(offering, rest, [in_its_modes(offering, e.layout, e.night) for e in known])
    except NoSolutionError:
        if not known or faults(problem, known[0].layout):
            raise
        found = Found(known[0].layout, (), 0, "converged")
    found = replace(found, layout=as_its_types(offering, found.layout))
    tried.append((evaluate(problem, found.layout), found, None))
    known.append(_thinned(tried[-1][0]))
    return _best_of(tried, [each for each in known if not faults(problem, each.layout)], clock)


def _thinned(scored: Evaluation) -> Evaluation:
    """Without the turbines that do not pay once the others' modes and curtailment are counted."""
    problem, best = scored.problem, evaluate(scored.problem, scored.layout, rough=True)
    while len(best.layout) > 1:
        layout, weakest = best.layout, np.argsort(best.turbine_energy_mwh)[:_TRIED_FOR_REMOVAL]
        fewer = (Layout(*(np.delete(column, at) for column in vars(layout).values())) for at in weakest)
        trials = [
            evaluate(problem, each, rough=True) for each in fewer if not any(fleet_faults(problem, each))
        ]
        if (leader := max(trials, key=lambda each: each.value, default=best)).value <= best.value:
            break
        best = leader
    return scored if best.layout is scored.layout else evaluate(problem, best.layout)


def _refitted(scored: Evaluation, is_late: Callable[[], bool]) -> Evaluation:
    """With other types or towers on the same positions, one turbine at a time, for as long as that gains."""
    problem = scored.problem
    best = evaluate(problem, scored.layout, problem.search_cases, rough=True)
    has_gained = True
    while has_gained:
        has_gained = False
        for at, option in product(range(len(best.layout)), range(len(problem.options))):
            if is_late():
                break
            options = problem.option_index(best.layout)
            options[at] = option
            trial = evaluate(
                problem,
                problem.layout(best.layout.x_m, best.layout.y_m, options),
                problem.search_cases,
                rough=True,
            )
            if trial.value > best.value + 1e-3 * abs(best.value) and not faults(problem, trial.layout):
                best, has_gained = trial, True
    return evaluate(problem, best.layout)


def _best_of(
    tried: Sequence[tuple[Evaluation, Found, Layout | None]], known: Sequence[Evaluation], clock: Clock
) -> Placed:
    """Of several searches' results and of layouts that were `known` before, by the full evaluation."""
    untried = [(each, Found(each.layout, (), 0, "converged"), None) for each in known]
    best, found, unrefined = max([*tried, *untried], key=lambda each: each[0].value)
    history = (*found.history[:-1], (clock.elapsed_s, best.value))
    reason = "stopped" if clock.effort.should_stop() else found.stopped_because
    return replace(found, history=history, stopped_because=reason), unrefined


def with_few_types(problem: Problem, place: Search, effort: Effort, starts: Sequence[Layout]) -> Placed:
    """The kernels know no limit on types. A search without it shows which sets of types to try."""
    clock, unlimited = Clock(effort), replace(problem, most_types=None)
    quietly = replace(effort, seconds=effort.seconds / 4, on_progress=lambda _: None)
    first, _ = place(unlimited, quietly, starts)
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
            results.append(place(replace(problem, types=types), replace(effort, seconds=seconds), starts))
        except (NoSolutionError, InputError) as error:
            failure = failure or error
    if failure and not results:
        raise failure
    return max(results, key=lambda each: evaluate(problem, each[0].layout).value)
