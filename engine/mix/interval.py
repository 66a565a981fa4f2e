"""Budget and target when the wind's scale and shape are only known as ranges (Romanuke 2018)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.errors import NoSolutionError, WindplanError
from engine.mix.balance import Balance
from engine.mix.budget import check_budget, most_energy
from engine.mix.problem import Fleet, FleetProblem, Solution, Window
from engine.mix.region import ROUNDING, Region
from engine.mix.target import EmptyWindowError, WindowSearch
from engine.units import HOURS_PER_YEAR, Floats

# Called before each slow solve with the share done; returns True to give up.
Watcher = Callable[[float], bool]


class StoppedError(WindplanError):
    def __init__(self) -> None:
        super().__init__("Stopped before every wind was solved. Fewer parts or fewer types make it quicker.")


@dataclass(frozen=True, eq=False)
class WindGrid:
    """`powers_mw` has one row per wind (scale by scale, each with every shape) and one column per type."""

    scales_ms: Floats
    shapes: Floats
    powers_mw: Floats

    @cached_property
    def weights(self) -> Floats:
        """The trapezoid rule's."""

        def along(points: int) -> Floats:
            weights = np.ones(points)
            weights[[0, -1]] = 0.5
            return weights / weights.sum()

        return np.outer(along(len(self.scales_ms)), along(len(self.shapes))).ravel()

    @cached_property
    def weakest_mw(self) -> Floats:
        """The winds that can be some fleet's worst: those that no other is weaker than for every type."""
        kept: list[Floats] = []
        for wind in self.powers_mw[np.argsort(self.powers_mw.sum(axis=1))]:
            if not kept or not (np.array(kept) <= wind).all(axis=1).any():
                kept.append(wind)
        return np.array(kept)

    def energies_mwh(self, fleet: Fleet) -> Floats:
        """One fleet's energy in every wind."""
        counts = np.array([fleet.counts])
        curtailed_mw = fleet.connection.curtailed_mw(counts, self.powers_mw)[0] if fleet.connection else 0
        return np.asarray((self.powers_mw @ counts[0] - curtailed_mw) * HOURS_PER_YEAR)


@dataclass(frozen=True)
class Estimate:
    """A figure over the grid, and the fleet of the grid point nearest to it, with that point's powers."""

    energy_mwh: float
    cost_millions: float
    fleet: Fleet
    efficiency: float


@dataclass(frozen=True, eq=False)
class IntervalResult:
    """As published, each wind gets its own fleet. `counts` has a row per wind, all zero where none fits."""

    guaranteed: Estimate
    expected: Estimate
    counts: Floats
    gap: float

    @property
    def empty(self) -> np.ndarray:
        return np.asarray(self.counts.sum(axis=1) == 0)


def budget_region(problem: FleetProblem, budget_millions: float, grid: WindGrid) -> Region:
    return Region(problem, budget_millions, winds_mw=grid.powers_mw)


def target_region(problem: FleetProblem, window: Window, grid: WindGrid) -> Region:
    return Region(problem, most_mw=window.target_mw, winds_mw=grid.powers_mw)


def listed_for_all_winds(region: Region) -> Floats | None:
    """None where each wind must be solved apart: the fleets are too many, or an export limit bends their sums."""
    return None if region.problem.connection else region.listing()


def _own_powers_mw(region: Region, counts: Floats) -> Floats:
    """Of each wind's fleet in that wind."""
    powers_mw, connection = (counts * region.powers).sum(axis=1), region.problem.connection
    if connection is None:
        return np.asarray(powers_mw)
    pairs = zip(counts[:, None], region.powers[:, None], strict=True)
    return np.asarray(powers_mw - [connection.curtailed_mw(*pair).item() for pair in pairs])


def budget_over_winds(
    problem: FleetProblem, budget_millions: float, grid: WindGrid, watcher: Watcher | None = None
) -> IntervalResult:
    check_budget(problem, budget_millions)
    region = budget_region(problem, budget_millions, grid)
    fleets = listed_for_all_winds(region)
    if fleets is None:
        counts, gap = _solve_each(problem, grid, lambda each: most_energy(each, budget_millions), watcher)
    else:
        fleets = fleets[fleets.any(axis=1)]
        fleets = np.asfortranarray(fleets[np.argsort(fleets @ region.costs, kind="stable")])
        best = [np.argmax((r := fleets @ wind) >= r.max() * (1 - ROUNDING)) for wind in grid.powers_mw]
        counts, gap = fleets[best], 0.0
    powers = _own_powers_mw(region, counts)

    def estimate(power_mw: float) -> Estimate:
        fleet = _fleet_at(problem, grid, counts, int(np.abs(powers - power_mw).argmin()))
        cost = fleet.cost_millions
        return Estimate(power_mw * HOURS_PER_YEAR, cost, fleet, cost / budget_millions)

    return IntervalResult(estimate(float(powers.min())), estimate(float(grid.weights @ powers)), counts, gap)


def target_over_winds(
    problem: FleetProblem, window: Window, grid: WindGrid, watcher: Watcher | None = None
) -> IntervalResult:
    """Winds with an empty window are left out of both figures."""
    region = target_region(problem, window, grid)
    fleets = listed_for_all_winds(region)
    if fleets is None:
        counts, gap = _solve_each(problem, grid, lambda each: WindowSearch(each, window).balanced, watcher)
    else:
        fleets = fleets[fleets @ grid.powers_mw.max(axis=0) >= window.least_mw * (1 - ROUNDING)]
        fleets = np.asfortranarray(fleets[np.argsort(fleets @ region.costs, kind="stable")])
        prices = fleets @ region.costs
        counts, gap = np.array([_balanced_of(fleets, prices, wind, window) for wind in grid.powers_mw]), 0.0
    solved = np.flatnonzero(counts.any(axis=1))
    if not len(solved):
        raise NoSolutionError(
            "In none of these winds does a fleet give between the minimum and the target. Lower the minimum."
        )
    costs, powers = region.costs_of(counts)[solved], _own_powers_mw(region, counts)[solved]
    weights = grid.weights[solved] / grid.weights[solved].sum()

    def estimate(cost: float, power_mw: float) -> Estimate:
        distances = np.hypot((costs - cost) / costs.max(), (powers - power_mw) / powers.max())
        fleet = _fleet_at(problem, grid, counts, int(solved[distances.argmin()]))
        return Estimate(power_mw * HOURS_PER_YEAR, cost, fleet, fleet.power_mw / window.target_mw)

    guaranteed = estimate(float(costs.max()), float(powers.min()))
    expected = estimate(float(weights @ costs), float(weights @ powers))
    return IntervalResult(guaranteed, expected, counts, gap)


def _balanced_of(fleets: Floats, costs: Floats, wind: Floats, window: Window) -> Floats:
    """Of listed fleets in rising order of cost."""
    powers = fleets @ wind
    rows = np.flatnonzero(
        (powers >= window.least_mw * (1 - ROUNDING)) & (powers <= window.target_mw * (1 + ROUNDING))
    )
    if not len(rows):
        return np.zeros(len(wind))
    costs, powers = costs[rows], powers[rows]
    balance = Balance.of(window, (costs[0], costs[-1]), (powers.min(), powers.max()))
    on_cost, on_power = balance.shortfalls(costs, powers)
    return fleets[rows[np.argmin(on_cost**2 + on_power**2)]]


def _solve_each(
    problem: FleetProblem, grid: WindGrid, solve: Callable[[FleetProblem], Solution], watcher: Watcher | None
) -> tuple[Floats, float]:
    counts, gap = np.zeros_like(grid.powers_mw), 0.0
    for point, wind in enumerate(grid.powers_mw):
        if watcher and watcher(point / len(counts)):
            raise StoppedError
        try:
            solution = solve(problem.with_powers(wind))
        except EmptyWindowError:
            continue
        counts[point], gap = solution.fleet.counts, max(gap, solution.gap)
    return counts, gap


def _fleet_at(problem: FleetProblem, grid: WindGrid, counts: Floats, point: int) -> Fleet:
    return problem.with_powers(grid.powers_mw[point]).fleet(counts[point])


@dataclass(frozen=True)
class SweepPoint:
    """Efficiencies at one budget or target; None where it has no solution."""

    value: float
    guaranteed: float | None
    expected: float | None


def efficiency_sweep(
    values: Floats, solve: Callable[[float, Watcher], IntervalResult], watcher: Watcher | None = None
) -> tuple[SweepPoint, ...]:
    points: list[SweepPoint] = []

    def watch(share: float) -> bool:
        return bool(watcher and watcher((len(points) + share) / len(values)))

    for value in values.tolist():
        if watch(0):
            raise StoppedError
        try:
            result = solve(value, watch)
            points.append(SweepPoint(value, result.guaranteed.efficiency, result.expected.efficiency))
        except NoSolutionError:
            points.append(SweepPoint(value, None, None))
    return tuple(points)
