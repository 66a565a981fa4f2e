"""The balanced fleet: the one nearest to the ideal of least cost and full target energy."""

import math
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from engine.mix.problem import Fleet, Solution, Window
from engine.mix.region import ROUNDING
from engine.mix.search import LARGE_GAP, FleetModel, FleetSearch
from engine.units import Floats

Numbers = TypeVar("Numbers", float, Floats)
MOST_ROUNDS = 40
FIRST_TANGENTS = 9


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
    def of(cls, window: Window, costs: tuple[float, float], powers: tuple[float, float]) -> "Balance":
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

    def shortfalls(self, cost_millions: Numbers, power_mw: Numbers) -> tuple[Numbers, Numbers]:
        return (
            (cost_millions - self.ideal_cost_millions) * self.per_million,
            (self.ideal_power_mw - power_mw) * self.per_mw,
        )

    def distance(self, fleet: Fleet) -> float:
        return math.hypot(*self.shortfalls(fleet.cost_millions, fleet.power_mw))


def most_balanced(search: FleetSearch, balance: Balance, known: tuple[Fleet, ...]) -> Solution:
    """Minimises λ² + θ² without listing the window.

    The distance is the largest of λ·cos φ + θ·sin φ over all angles φ, so a few angles give a linear
    programme that bounds it from below. Each round adds the angle of the fleet just found, until they meet.
    """
    region, model = search.region, FleetModel(search)
    cost_terms, power_terms = region.costs * balance.per_million, region.powers[0] * balance.per_mw
    largest_sum = 2 + (cost_terms + power_terms) @ np.maximum(region.most, 1)
    scale = min(1e12, 1e15 / largest_sum)
    rounding = (region.most_in_total + 2) / scale
    distance = model.model.new_int_var(0, round(2 * scale), "")

    def add_tangent(angle: float) -> None:
        along, across = math.cos(angle), math.sin(angle)
        weights = np.round(scale * (along * cost_terms - across * power_terms)).astype(np.int64)
        cost_offset, power_offset = balance.shortfalls(0.0, 0.0)
        offset = round(scale * (along * cost_offset + across * power_offset))
        model.model.add(distance >= model.total(weights) + offset)

    def angle_of(fleet: Fleet) -> float:
        on_cost, on_power = balance.shortfalls(fleet.cost_millions, fleet.power_mw)
        return math.atan2(on_power, on_cost)

    def rank(fleet: Fleet) -> tuple[float, float]:
        return round(balance.distance(fleet), 12), fleet.cost_millions

    for angle in (*np.linspace(0, math.pi / 2, FIRST_TANGENTS), *map(angle_of, known)):
        add_tangent(angle)
    best, bound, seen = min(known, key=rank), 0.0, set(known)
    gap_limit = 0.0 if search.exact else LARGE_GAP
    for _ in range(MOST_ROUNDS):
        found = model.maximise(-distance, search.effort, gap_limit, best)
        if found is None:
            break
        fleet = found[0]
        best, bound = min(best, fleet, key=rank), max(bound, -found[1] / scale)
        if fleet in seen or bound + rounding >= balance.distance(best) * (1 - gap_limit):
            break
        seen.add(fleet)
        add_tangent(angle_of(fleet))
    reached = balance.distance(best)
    gap = 0.0 if bound + rounding >= reached else 1 - (bound / reached) ** 2
    return Solution(best, min(bound, reached) ** 2, gap)
