"""The most energy for a budget (Romanuke 2018)."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from engine.errors import NoSolutionError, require_between
from engine.mix.problem import MOST_MILLIONS, FleetProblem, Solution
from engine.mix.region import ROUNDING, Region
from engine.mix.search import FleetSearch
from engine.rounding import rounded_up
from engine.units import HOURS_PER_YEAR, Floats

CURVE_POINTS = 40
_LISTED_LOG10_SIZE = 5.2


def least_budget_millions(problem: FleetProblem) -> float:
    """The cost of the turbines that must be bought or, without any, of the cheapest one."""
    return problem.required_fleet().cost_millions or min(option.cost_millions for option in problem.available)


def check_budget(problem: FleetProblem, budget_millions: float) -> None:
    require_between(budget_millions, 0, MOST_MILLIONS, "The budget in millions")
    least = least_budget_millions(problem)
    if budget_millions * (1 + ROUNDING) >= least:
        return
    if problem.required_fleet().turbines:
        short_of = "the least numbers set for each type"
    else:
        cheapest = next(o for o in problem.options if o.cost_millions == least and o.most != 0)
        short_of = f"the cheapest turbine, {cheapest.name}"
    raise NoSolutionError(
        f"A budget of {budget_millions:,.10g} million does not pay for {short_of}. "
        f"Raise it to {rounded_up(least)} million."
    )


def most_energy(problem: FleetProblem, budget_millions: float, winds_mw: Floats | None = None) -> Solution:
    """Of equally productive fleets, the cheapest. With `winds_mw`, the most energy in the worst wind."""
    check_budget(problem, budget_millions)
    search = FleetSearch(Region(problem, budget_millions, winds_mw=winds_mw))
    solution = search.best("most energy")
    if solution is None or not solution.fleet.turbines:
        working = [o.cost_millions for o in problem.available if o.power_mw > 0]
        remedy = f"Raise it to {rounded_up(min(working))} million." if working else "Check the wind."
        raise NoSolutionError(f"No turbine within the budget produces anything in this wind. {remedy}")
    return solution


def most_energy_on_land(problem: FleetProblem, budget_millions: float) -> Solution:
    """The same as `most_energy`, for a problem that is asked at one budget after another."""
    check_budget(problem, budget_millions)
    if (fleets := _worth_buying(problem)) is not None:
        search = FleetSearch(region := Region(problem, budget_millions))
        affordable = fleets[fleets @ region.costs <= budget_millions * (1 + ROUNDING)]
        if (solution := search.best_among(affordable, True, 1)) and solution.fleet.turbines:
            return solution
    return most_energy(problem, budget_millions)


@lru_cache(maxsize=32)
def _worth_buying(problem: FleetProblem) -> Floats | None:
    """At any budget. None unless the land holds so few fleets that listing them once beats a few searches."""
    if (
        problem.room is None
        or problem.connection
        or (region := Region(problem)).log10_size > _LISTED_LOG10_SIZE
    ):
        return None
    fleets = region.listing()
    return region.unmatched(fleets) if fleets is not None and len(fleets) else None


def best_single_type(problem: FleetProblem, budget_millions: float) -> Solution | None:
    """None where the least numbers already call for a mix."""
    if len(problem.required_fleet().bought) > 1:
        return None
    return most_energy_on_land(replace(problem, most_types=1), budget_millions)


@lru_cache(maxsize=32)
def energy_against_budget(problem: FleetProblem, top_millions: float) -> tuple[tuple[float, float], ...]:
    """(budget, MWh) at evenly spaced budgets, to within 0.1%: fine enough for a chart."""
    budgets = np.linspace(least_budget_millions(problem), top_millions, CURVE_POINTS)
    region = Region(problem, top_millions)
    fleets = _worth_buying(problem)
    if (
        fleets is not None
        or (fleets := region.frontier()) is not None
        or (fleets := region.listing()) is not None
    ):
        fleets = fleets[np.argsort(region.costs_of(fleets), kind="stable")]
        dearest = np.searchsorted(region.costs_of(fleets), budgets * (1 + ROUNDING), side="right") - 1
        energies_mwh = np.maximum.accumulate(region.powers_of(fleets)[:, 0])[dearest] * HOURS_PER_YEAR
        return tuple(zip(budgets.tolist(), energies_mwh.tolist(), strict=True))
    points = []
    for budget in budgets.tolist():
        best = FleetSearch(Region(problem, budget)).best("most energy", break_ties=False, gap_limit=1e-3)
        points.append((budget, best.fleet.energy_mwh if best else 0.0))
    return tuple(points)
