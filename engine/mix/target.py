"""The fleets that meet an energy target (Romanuke 2018)."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np

from engine.errors import NoSolutionError
from engine.mix.balance import Balance, most_balanced
from engine.mix.problem import MOST_TURBINES, Fleet, FleetProblem, Solution, Window
from engine.mix.region import ROUNDING, Region
from engine.mix.search import FleetSearch, Objective, UndecidedError
from engine.rounding import rounded_down, rounded_up
from engine.units import HOURS_PER_YEAR, Floats

OUTLINE_SLICES, OUTLINE_EFFORT = 12, 0.01


class EmptyWindowError(NoSolutionError):
    pass


@dataclass(frozen=True)
class TargetFleets:
    balanced: Solution
    cheapest: Solution
    closest: Solution


class WindowSearch:
    """Solves what is asked of one window, each part once. Raises when the window is empty."""

    def __init__(self, problem: FleetProblem, window: Window) -> None:
        self.window = window
        self.region = Region(problem, least_mw=window.least_mw, most_mw=window.target_mw)
        self._search = FleetSearch(self.region)
        cheapest = self._search.best("least cost")
        if cheapest is None:
            raise EmptyWindowError(_why_empty(problem, window))
        self.cheapest = cheapest

    def _extreme(self, search: FleetSearch, goal: Objective, *, break_ties: bool = False) -> Solution:
        solution = search.best(goal, known=self.cheapest.fleet, break_ties=break_ties)
        if solution is None:
            raise RuntimeError("CP-SAT found a region empty that holds the cheapest fleet")
        return solution

    @cached_property
    def closest(self) -> Solution:
        return self._extreme(self._search, "most energy", break_ties=True)

    def closest_under(self, cost_cap_millions: float) -> Solution:
        """The cap must cover the cheapest fleet."""
        return self._extreme(self._search.under(cost_cap_millions), "most energy", break_ties=True)

    @cached_property
    def balanced(self) -> Solution:
        weakest, dearest = (self._extreme(self._search, goal) for goal in ("least energy", "most cost"))
        balance = Balance.of(
            self.window,
            (self.cheapest.fleet.cost_millions, dearest.fleet.cost_millions),
            (weakest.fleet.power_mw, self.closest.fleet.power_mw),
        )
        solution = most_balanced(self._search, balance, (self.cheapest.fleet, self.closest.fleet))
        # The four extremes set the scales, so the answer is no surer than they are.
        gaps = (part.gap for part in (solution, weakest, dearest, self.cheapest, self.closest))
        return replace(solution, gap=max(gaps))


def target_fleets(problem: FleetProblem, window: Window) -> TargetFleets:
    search = WindowSearch(problem, window)
    return TargetFleets(search.balanced, search.cheapest, search.closest)


def window_points(problem: FleetProblem, window: Window) -> Floats | None:
    """(MWh, cost) of every fleet in the window; None when they are too many to list."""
    region = Region(problem, most_mw=window.target_mw)
    fleets = region.listing()
    if fleets is None:
        return None
    points = np.column_stack([region.powers_of(fleets)[:, 0] * HOURS_PER_YEAR, region.costs_of(fleets)])
    return points[points[:, 0] >= window.least_mwh * (1 - ROUNDING)]


@lru_cache(maxsize=32)
def window_outline(problem: FleetProblem, window: Window) -> tuple[tuple[float, float], ...]:
    """(MWh, cost) of the cheapest and dearest fleet in each of a few slices of the window."""
    goals: tuple[Objective, ...] = ("least cost", "most cost")
    points = []
    for low, high in pairwise(np.linspace(window.least_mw, window.target_mw, OUTLINE_SLICES + 1).tolist()):
        search = FleetSearch(Region(problem, least_mw=low, most_mw=high), effort=OUTLINE_EFFORT)
        for goal in goals:
            with suppress(UndecidedError):
                if found := search.best(goal, break_ties=False, gap_limit=2e-3):
                    points.append((found.fleet.energy_mwh, found.fleet.cost_millions))
    return tuple(points)


def cheapest_at_least(problem: FleetProblem, target_mwh: float) -> Solution:
    """The cheapest fleet that gives the target or more."""
    target_mw = Window(target_mwh, target_mwh).target_mw
    solution = FleetSearch(_reaching(problem, target_mw)).best("least cost")
    if solution is None:
        raise NoSolutionError(
            f"No fleet reaches {target_mwh:,.10g} MWh {_count_limits(problem)}. Lower the target to "
            f"{_energy(rounded_down(_largest_fleet(problem, target_mw).energy_mwh))}, or raise those limits."
        )
    return solution


def cheapest_in_all_winds(problem: FleetProblem, least_mwh: float, winds_mw: Floats) -> Solution:
    """The cheapest fleet that reaches the minimum in every wind; in good ones it may pass the target."""
    least_mw = Window(least_mwh, least_mwh).least_mw
    solution = FleetSearch(_reaching(problem, least_mw, winds_mw)).best("least cost")
    if solution is None:
        counts = np.array([_largest_fleet(problem, least_mw, winds_mw).counts])
        most_mwh = float(Region(problem, winds_mw=winds_mw).powers_of(counts).min()) * HOURS_PER_YEAR
        raise NoSolutionError(
            f"No fleet reaches {least_mwh:,.10g} MWh in the weakest wind {_count_limits(problem)}. "
            f"Lower the minimum to {_energy(rounded_down(most_mwh))}, or raise those limits."
        )
    return solution


def _reaching(problem: FleetProblem, least_mw: float, winds_mw: Floats | None = None) -> Region:
    """Fleets of at least this power, with no more of a type than would reach it alone."""
    if problem.connection:
        return Region(problem, least_mw=least_mw, winds_mw=winds_mw)
    weakest = Region(problem, winds_mw=winds_mw).powers.min(axis=0)
    options = []
    for option, power in zip(problem.options, weakest, strict=True):
        enough = max(option.least, math.ceil(min(least_mw / max(power, 1e-30), MOST_TURBINES)))
        options.append(replace(option, most=enough if option.most is None else min(option.most, enough)))
    return Region(replace(problem, options=tuple(options)), least_mw=least_mw, winds_mw=winds_mw)


def _largest_fleet(problem: FleetProblem, least_mw: float, winds_mw: Floats | None = None) -> Fleet:
    """The most productive fleet, given that none reaches `least_mw`."""
    region = replace(_reaching(problem, least_mw, winds_mw), least_mw=0.0)
    solution = FleetSearch(region).best("most energy", break_ties=False)
    return problem.fleet(solution.fleet.counts) if solution else problem.required_fleet()


def _count_limits(problem: FleetProblem) -> str:
    limits = [f"an export limit of {problem.connection.limit_mw:g} MW"] if problem.connection else []
    if problem.room:
        limits.append(
            f"room was found on the land for {max(each.turbines for each in problem.room):,} turbines"
        )
    if problem.most_turbines is not None:
        limits.append(f"at most {problem.most_turbines:,} turbines")
    if any(option.most is not None for option in problem.options):
        limits.append("the most of each type")
        if problem.most_types is not None:
            limits.append(f"at most {problem.most_types} different types")
    return f"within the limits ({'; '.join(limits) or f'at most {MOST_TURBINES:,} turbines'})"


def _energy(mwh: str) -> str:
    """The command line takes MWh and the pages GWh."""
    return f"{mwh} MWh ({float(mwh.replace(',', '')) / 1000:,.10g} GWh)"


def _why_empty(problem: FleetProblem, window: Window) -> str:
    required = problem.required_fleet()
    if required.energy_mwh > window.target_mwh:
        return (
            "The least numbers set for each type already give more than the target. "
            f"Raise the target to {_energy(rounded_up(required.energy_mwh))}."
        )
    above = FleetSearch(_reaching(problem, window.least_mw)).best("least energy", break_ties=False)
    if above is None:
        most_mwh = _largest_fleet(problem, window.least_mw).energy_mwh
        return (
            f"No fleet reaches the minimum of {window.least_mwh:,.10g} MWh {_count_limits(problem)}. "
            f"Lower the minimum to {_energy(rounded_down(most_mwh))}, or raise those limits."
        )
    remedy = f"Raise the target to {_energy(rounded_up(above.fleet.energy_mwh))}"
    below = FleetSearch(Region(problem, most_mw=window.target_mw)).best("most energy", break_ties=False)
    if below and below.fleet.turbines:
        remedy += f", or lower the minimum to {_energy(rounded_down(below.fleet.energy_mwh))}"
    return (
        f"No fleet of whole turbines gives between {window.least_mwh:,.10g} and "
        f"{window.target_mwh:,.10g} MWh a year. {remedy}."
    )
