"""The balanced fleet: the one nearest to the ideal of least cost and full target energy."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from engine.mix.problem import Fleet, Solution, Window
from engine.mix.region import ROUNDING, Region
from engine.mix.search import LARGE_GAP, FleetModel, FleetSearch, UndecidedError
from engine.units import Floats

MOST_ROUNDS = 40
FIRST_TANGENTS = 9
MOST_SLICES, SLICE_EFFORT = 12, 0.02
# Each stalls on some catalogues where another does not, so they take turns.
BRANCHINGS = ("AUTOMATIC_SEARCH", "PORTFOLIO_WITH_QUICK_RESTART_SEARCH", "LP_SEARCH")


@dataclass(frozen=True)
class Balance:
    """λ = (c − c_min)/(c₀ − c_min) and θ = (r₀ − r)/(r₀ − r_min), after Romanuke 2018.

    A criterion whose range is zero cannot tell fleets apart, and gets no weight.
    """

    ideal_cost_millions: float
    ideal_power_mw: float
    per_million: float
    per_mw: float

    @classmethod
    def of(cls, window: Window, costs: tuple[float, float], powers: tuple[float, float]) -> Balance:
        """From the smallest and largest cost and power in the window."""
        least_cost = costs[0] * window.least_mw / powers[0]
        most_cost = costs[1] * window.target_mw / powers[1]

        def weight(low: float, high: float) -> float:
            return 1 / (high - low) if high - low > 1e3 * ROUNDING * high else 0.0

        return cls(
            least_cost,
            window.target_mw,
            weight(least_cost, most_cost),
            weight(window.least_mw, window.target_mw),
        )

    def shortfalls[Numbers: (float, Floats)](
        self, cost_millions: Numbers, power_mw: Numbers
    ) -> tuple[Numbers, Numbers]:
        return (
            (cost_millions - self.ideal_cost_millions) * self.per_million,
            (self.ideal_power_mw - power_mw) * self.per_mw,
        )

    def distance(self, fleet: Fleet) -> float:
        return math.hypot(*self.shortfalls(fleet.cost_millions, fleet.power_mw))


def most_balanced(search: FleetSearch, balance: Balance, known: tuple[Fleet, ...]) -> Solution:
    """Minimises λ² + θ², even where the window is too large to list.

    The distance is the largest of λ·cos φ + θ·sin φ over all angles φ, so a few angles give a linear
    programme that bounds it from below. Each round adds the angle of the fleet just found, until they meet.
    `known` starts with the cheapest fleet.
    """
    if search.listed is not None:
        return _nearest_listed(search.region, search.listed, balance)
    region, model = search.region, FleetModel(search)
    cost_terms, power_terms = region.costs * balance.per_million, region.powers[0] * balance.per_mw
    largest_sum = 2 + (cost_terms + power_terms) @ np.maximum(region.most, 1)
    scale = min(1e12, 1e15 / largest_sum)
    rounding = (region.most_in_total + 2) / scale
    if connection := region.problem.connection:
        rounding += 500 * connection.most_rating_mw * (len(connection.power_kw) + 1) / scale
    distance = model.model.new_int_var(0, round(2 * scale), "")

    def add_tangent(angle: float) -> None:
        along, across = math.cos(angle), math.sin(angle)
        weights = np.round(scale * (along * cost_terms - across * power_terms)).astype(np.int64)
        cost_offset, power_offset = balance.shortfalls(0.0, 0.0)
        offset = round(scale * (along * cost_offset + across * power_offset))
        limited = model.curtailed(scale * across * balance.per_mw) - model.saved(
            scale * along * balance.per_million
        )
        model.model.add(distance >= model.total(weights) + limited + offset)

    def angle_of(fleet: Fleet) -> float:
        on_cost, on_power = balance.shortfalls(fleet.cost_millions, fleet.power_mw)
        return math.atan2(on_power, on_cost)

    def rank(fleet: Fleet) -> tuple[float, float]:
        return round(balance.distance(fleet), 12), fleet.cost_millions

    best = min((*known, *_cheap_near_the_target(search, balance, known[0])), key=rank)
    for angle in (*np.linspace(0, math.pi / 2, FIRST_TANGENTS), angle_of(best)):
        add_tangent(angle)
    bound, seen, branchings = 0.0, {best}, list(BRANCHINGS)
    gap_limit = 0.0 if search.exact else LARGE_GAP
    while branchings and len(seen) < MOST_ROUNDS:
        model.model.add(distance <= math.ceil(scale * (balance.distance(best) + rounding)))
        try:
            found = model.maximise(-distance, search.effort, gap_limit, None, branching=branchings[0])
        except UndecidedError:
            found = None
        fleet = found[0] if found else best
        best, bound = min(best, fleet, key=rank), max(bound, -found[1] / scale if found else 0)
        if bound + rounding >= balance.distance(best) * (1 - 2 * gap_limit):
            break
        if fleet in seen:
            branchings.pop(0)
        seen.add(fleet)
        add_tangent(angle_of(fleet))
    reached = balance.distance(best)
    gap = 0.0 if bound + rounding >= reached else 1 - (bound / reached) ** 2
    return Solution(best, min(bound, reached) ** 2, gap)


def _nearest_listed(region: Region, fleets: Floats, balance: Balance) -> Solution:
    costs = region.costs_of(fleets)
    distances = np.hypot(*balance.shortfalls(costs, region.powers_of(fleets)[:, 0]))
    tied = np.flatnonzero(distances <= distances.min() + 1e-12)
    nearest = tied[costs[tied].argmin()]
    return Solution(region.problem.fleet(fleets[nearest]), float(distances[nearest]) ** 2, 0.0)


def _cheap_near_the_target(search: FleetSearch, balance: Balance, cheapest: Fleet) -> Iterator[Fleet]:
    """The cheapest fleets in ever thinner slices under the target: a start that prunes most of the search."""
    fleet, target_mw = cheapest, balance.ideal_power_mw
    for _ in range(0 if search.exact else MOST_SLICES):
        on_cost, on_power = balance.shortfalls(fleet.cost_millions, fleet.power_mw)
        if on_power <= 0.03 * on_cost:
            return
        region = replace(search.region, least_mw=(fleet.power_mw + target_mw) / 2)
        try:
            found = FleetSearch(region, effort=SLICE_EFFORT).best("least cost", break_ties=False)
        except UndecidedError:
            found = None
        if found is None:
            return
        fleet = found.fleet
        yield fleet
