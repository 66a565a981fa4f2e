"""Squeezing a cost cap by bisection (Romanuke 2019)."""

from dataclasses import dataclass

from engine.errors import require_between
from engine.mix.problem import FleetProblem, Solution, Window
from engine.mix.region import ROUNDING
from engine.mix.target import WindowSearch

MOST_STEPS = 30


@dataclass(frozen=True)
class Step:
    cost_cap_millions: float
    solution: Solution | None


@dataclass(frozen=True)
class Dichotomy:
    """`solution` is the last fleet found; `cheapest` is the true minimum, which it may not have reached."""

    steps: tuple[Step, ...]
    first: Solution
    solution: Solution
    cheapest: Solution

    @property
    def gap(self) -> float:
        """The widest gap left in any step's integer programme."""
        return max(self.cheapest.gap, *(step.solution.gap for step in self.steps if step.solution))

    @property
    def above_cheapest_millions(self) -> float:
        excess = self.solution.fleet.cost_millions - self.cheapest.fleet.cost_millions
        return excess if excess > ROUNDING * self.cheapest.fleet.cost_millions else 0.0


def squeeze_cost(
    problem: FleetProblem, window: Window, steps: int = 8, split_ratio: float = 0.5
) -> Dichotomy:
    """Each cap lies `split_ratio` of the way from the last empty cap up to the last one that held a fleet."""
    require_between(steps, 1, MOST_STEPS, "The number of steps")
    require_between(split_ratio, 0.01, 0.99, "The split ratio")
    search = WindowSearch(problem, window)
    found = search.closest
    empty_cap, full_cap = 0.0, found.fleet.cost_millions
    trace = [Step(full_cap, found)]
    for _ in range(steps - 1):
        cap = empty_cap + split_ratio * (full_cap - empty_cap)
        if cap * (1 + ROUNDING) < search.cheapest.fleet.cost_millions:
            empty_cap = cap
            trace.append(Step(cap, None))
            continue
        # The best fleet under a higher cap is still the best if it fits under this one.
        if found.fleet.cost_millions > cap * (1 + ROUNDING):
            found = search.closest_under(max(cap, search.cheapest.fleet.cost_millions))
        full_cap = cap
        trace.append(Step(cap, found))
    return Dichotomy(tuple(trace), search.closest, found, search.cheapest)
