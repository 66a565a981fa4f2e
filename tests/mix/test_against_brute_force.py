"""Every mix problem against plain enumeration in exact fractions."""

import itertools
import random
import re
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from engine.errors import NoSolutionError
from engine.mix import region, search
from engine.mix.budget import best_single_type, energy_against_budget, most_energy, most_energy_on_land
from engine.mix.dichotomy import squeeze_cost
from engine.mix.interval import WindGrid, budget_over_winds, target_over_winds
from engine.mix.problem import FleetProblem, Option, Space, Window
from engine.mix.target import cheapest_in_all_winds, target_fleets

SEEDS = range(120)


class Case:
    """Coarse values give ties and totals exactly on a limit; thirds and sevenths do not round."""

    def __init__(self, seed, steps=None):
        self.random = rng = random.Random(seed)
        steps = steps or rng.choice([3, 7, 10, 10**8])
        types = rng.randint(1, 4)
        self.powers = [Fraction(rng.randint(steps // 3 + 1, steps), steps) for _ in range(types)]
        self.costs = [Fraction(rng.randint(steps, 3 * steps), steps) for _ in range(types)]
        least = [rng.choice([0, 0, 0, 1]) for _ in range(types)]
        most = [rng.choice([None, None, low + rng.randint(0 if k else 1, 4)]) for k, low in enumerate(least)]
        total = rng.randint(max(sum(least), 1), 8)
        most_types = rng.choice([None, rng.randint(max(sum(least), 1), types)])
        options = tuple(
            Option(f"T{k}", float(self.powers[k]), float(self.costs[k]), 2.0, least[k], most[k])
            for k in range(types)
        )
        self.problem = FleetProblem(options, total, most_types)
        ranges = [
            range(low, (total if top is None else top) + 1) for low, top in zip(least, most, strict=True)
        ]
        self.fleets = [
            counts
            for counts in itertools.product(*ranges)
            if 0 < sum(counts) <= total and np.count_nonzero(counts) <= (most_types or types)
        ]

    def power(self, counts, powers=None):
        return sum(n * power for n, power in zip(counts, powers or self.powers, strict=True))

    def cost(self, counts):
        return sum(n * cost for n, cost in zip(counts, self.costs, strict=True))

    def point(self, counts):
        return self.power(counts), self.cost(counts)

    def pick_budget(self):
        return self.cost(self.random.choice(self.fleets)) + self.random.choice([0, Fraction(1, 17)])

    def pick_window(self):
        low, high = sorted(self.power(self.random.choice(self.fleets)) for _ in range(2))
        return low * self.random.choice([1, Fraction(9, 10)]), high

    def inside(self, low, high, powers=None):
        return [counts for counts in self.fleets if low <= self.power(counts, powers) <= high]

    def distances(self, low, high, powers=None):
        points = {n: (self.power(n, powers), self.cost(n)) for n in self.inside(low, high, powers)}
        if not points:
            return {}
        rs, cs = zip(*points.values(), strict=True)
        top, bottom = max(cs) * high / max(rs), min(cs) * low / min(rs)
        return {
            n: ((c - bottom) / (top - bottom or 1)) ** 2 + ((high - r) / (high - low or 1)) ** 2
            for n, (r, c) in points.items()
        }

    def winds(self):
        rows = [
            [power * Fraction(self.random.randint(70_000, 130_000), 100_000) for power in self.powers]
            for _ in range(6)
        ]
        return rows, WindGrid(np.array([5.0, 6, 7]), np.array([1.8, 2]), np.array(rows, dtype=float))


@pytest.fixture(params=["CP-SAT", "listing"], autouse=True)
def either_solver(request, monkeypatch):
    size = 99 if request.param == "listing" else -1
    monkeypatch.setattr(search, "LISTED_LOG10_SIZES", (size, size))


def window(low, high):
    return Window(float(low * 8766), float(high * 8766))


@pytest.mark.parametrize("seed", SEEDS)
def test_budget_buys_the_most_and_of_equals_the_cheapest(seed):
    case = Case(seed)
    budget = case.pick_budget()
    affordable = [n for n in case.fleets if case.cost(n) <= budget]
    best = max(affordable, key=lambda n: (case.power(n), -case.cost(n)))
    solution = most_energy(case.problem, float(budget))
    assert solution.fleet.counts in affordable
    assert case.point(solution.fleet.counts) == case.point(best)
    assert solution.proven_optimal
    assert solution.bound == pytest.approx(solution.fleet.energy_mwh)
    singles = [case.power(n) for n in affordable if np.count_nonzero(n) == 1]
    single = best_single_type(case.problem, float(budget))
    assert (single and case.power(single.fleet.counts)) == max(singles, default=None)


@pytest.mark.parametrize("seed", range(20))
def test_without_a_limit_on_the_total_each_budget_of_the_curve_buys_the_most(seed):
    case = Case(seed)
    most = [min(8, 8 if option.most is None else option.most) for option in case.problem.options]
    options = tuple(replace(option, most=n) for option, n in zip(case.problem.options, most, strict=True))
    fleets = np.array(list(itertools.product(*(range(option.least, option.most + 1) for option in options))))
    costs, powers = fleets @ np.array(case.costs, float), fleets @ np.array(case.powers, float)
    problem = FleetProblem(options, None, None)
    for budget, mwh in energy_against_budget(problem, 20.0):
        most_mw = powers[costs <= budget + 1e-9].max()
        assert mwh == pytest.approx(8766 * most_mw)
        fleet = most_energy(problem, budget).fleet
        assert fleet.power_mw == pytest.approx(most_mw)
        assert fleet.cost_millions == pytest.approx(costs[powers >= most_mw - 1e-12].min())


@pytest.mark.parametrize("seed", SEEDS)
def test_target_fleets(seed):
    case = Case(seed)
    low, high = case.pick_window()
    distances = case.distances(low, high)
    found = target_fleets(case.problem, window(low, high))
    cheapest = min(distances, key=lambda n: (case.cost(n), -case.power(n)))
    closest = max(distances, key=lambda n: (case.power(n), -case.cost(n)))
    assert case.point(found.cheapest.fleet.counts) == case.point(cheapest)
    assert case.point(found.closest.fleet.counts) == case.point(closest)
    assert distances[found.balanced.fleet.counts] == min(distances.values())
    assert found.balanced.bound == pytest.approx(float(min(distances.values())), abs=1e-8)
    assert found.balanced.gap == found.cheapest.gap == found.closest.gap == 0


@pytest.mark.parametrize("seed", SEEDS)
def test_dichotomy_follows_the_published_steps(seed):
    case = Case(seed)
    low, high = case.pick_window()
    inside = case.inside(low, high)

    def best_under(cap):
        points = [case.point(n) for n in inside if case.cost(n) <= cap]
        return max(points, key=lambda point: (point[0], -point[1]), default=None)

    first_cost = cap = best_under(10**6)[1]
    result = squeeze_cost(case.problem, window(low, high), steps=9)
    assert len(result.steps) == 9
    for q, step in enumerate(result.steps, start=1):
        assert step.cost_cap_millions == pytest.approx(float(cap))
        assert (step.solution and case.point(step.solution.fleet.counts)) == best_under(cap)
        cap += first_cost / 2**q * (-1 if step.solution else 1)
    assert result.solution == [step.solution for step in result.steps if step.solution][-1]


@pytest.mark.parametrize("ratio", [0.3, 0.618, 0.8])
def test_any_split_ratio_ends_at_the_true_minimum(ratio):
    for case in map(Case, range(20)):
        low, high = case.pick_window()
        result = squeeze_cost(case.problem, window(low, high), steps=30, split_ratio=ratio)
        assert result.steps[1].cost_cap_millions == pytest.approx(ratio * result.steps[0].cost_cap_millions)
        assert case.cost(result.solution.fleet.counts) == min(map(case.cost, case.inside(low, high)))


@pytest.mark.parametrize("seed", range(40))
def test_a_search_cut_short_by_the_gap_still_bounds_the_optimum(seed, monkeypatch):
    monkeypatch.setattr(search, "EXACT_LOG10_SIZE", -1)
    monkeypatch.setattr(search, "LISTED_LOG10_SIZES", (-1, -1))
    monkeypatch.setattr(search, "LARGE_GAP", 0.2)
    case = Case(seed, steps=10**8)
    low, high = case.pick_window()
    high *= Fraction(101, 100)
    closest = target_fleets(case.problem, window(low, high)).closest
    best_mwh = float(max(map(case.power, case.inside(low, high))) * 8766)
    assert closest.fleet.energy_mwh * (1 + closest.gap) == pytest.approx(closest.bound)
    assert closest.fleet.energy_mwh - 1e-6 <= best_mwh <= closest.bound + 1e-6


@pytest.fixture(params=["listed", "solved one by one"])
def either_way(request, monkeypatch):
    if request.param != "listed":
        monkeypatch.setattr(region.Region, "listing", lambda self: None)


TRAPEZOID = [Fraction(n, 8) for n in (1, 1, 2, 2, 1, 1)]


@pytest.mark.usefixtures("either_way")
@pytest.mark.parametrize("seed", range(30))
def test_budget_over_winds(seed):
    case = Case(seed, steps=10**8)
    budget, (winds, grid) = case.pick_budget(), case.winds()
    affordable = [n for n in case.fleets if case.cost(n) <= budget]
    best = [max(affordable, key=lambda n: case.power(n, wind)) for wind in winds]
    powers = [case.power(n, wind) for n, wind in zip(best, winds, strict=True)]
    result = budget_over_winds(case.problem, float(budget), grid)
    for estimate, power in ((result.guaranteed, min(powers)), (result.expected, np.dot(TRAPEZOID, powers))):
        nearest = best[np.argmin([abs(each - power) for each in powers])]
        assert estimate.energy_mwh == pytest.approx(float(power * 8766))
        assert estimate.fleet.counts == nearest
        assert estimate.efficiency == pytest.approx(float(case.cost(nearest) / budget))


@pytest.mark.usefixtures("either_way")
@pytest.mark.parametrize("seed", range(30))
def test_target_over_winds(seed):
    case = Case(seed, steps=10**8)
    winds, grid = case.winds()
    high = case.power(case.random.choice(case.fleets), winds[0]) * Fraction(101, 100)
    low = high * Fraction(9, 10)
    points = []
    for weight, wind in zip(TRAPEZOID, winds, strict=True):
        if distances := case.distances(low, high, wind):
            n = min(distances, key=distances.get)
            points.append((float(weight), float(case.cost(n)), float(case.power(n, wind)), n))
    weights, costs, powers, fleets = zip(*points, strict=True)
    result = target_over_winds(case.problem, window(low, high), grid)
    assert result.empty.sum() == 6 - len(points)
    means = np.average(costs, weights=weights), np.average(powers, weights=weights)
    for estimate, (cost, power) in ((result.guaranteed, (max(costs), min(powers))), (result.expected, means)):
        away = np.hypot((np.array(costs) - cost) / max(costs), (np.array(powers) - power) / max(powers))
        assert (estimate.cost_millions, estimate.energy_mwh) == pytest.approx((cost, power * 8766))
        nearest = np.flatnonzero(away <= away.min() + 1e-12)
        assert any(
            estimate.fleet.counts == fleets[i] and estimate.efficiency == pytest.approx(powers[i] / high)
            for i in nearest
        )


@pytest.mark.parametrize("seed", range(60))
def test_one_fleet_for_all_winds(seed):
    case = Case(seed)
    budget, (winds, grid) = case.pick_budget(), case.winds()

    def worst(counts):
        return min(case.power(counts, wind) for wind in winds)

    safest = most_energy(case.problem, float(budget), grid.weakest_mw).fleet.counts
    assert worst(safest) == max(worst(n) for n in case.fleets if case.cost(n) <= budget)
    needed = worst(case.random.choice(case.fleets))
    cheapest = cheapest_in_all_winds(case.problem, float(needed * 8766), grid.weakest_mw).fleet.counts
    assert cheapest in case.fleets
    assert worst(cheapest) >= needed
    assert case.cost(cheapest) == min(case.cost(n) for n in case.fleets if worst(n) >= needed)


def advised(message, what):
    return [float(n.replace(",", "")) for n in re.findall(rf"{what} to ([\d,]+(?:\.\d+)?)", message)]


@pytest.mark.parametrize("seed", range(60))
def test_the_advice_on_an_empty_window_works(seed):
    case = Case(seed, steps=10**8)
    energy = case.random.uniform(0.1, 1.3) * float(max(map(case.power, case.fleets))) * 8766
    with pytest.raises(NoSolutionError) as refused:
        target_fleets(case.problem, Window(energy, energy + 1e-3))
    windows = [Window(energy, high) for high in advised(str(refused.value), "target")]
    windows += [Window(low, energy) for low in advised(str(refused.value), "minimum")]
    assert windows
    for wider in windows:
        nearest = target_fleets(case.problem, wider)
        assert nearest.cheapest.fleet.energy_mwh == pytest.approx(nearest.closest.fleet.energy_mwh, rel=1e-3)


@pytest.mark.parametrize("seed", range(20))
def test_the_advice_on_a_short_budget_works(seed):
    case = Case(seed)
    least = float(min(map(case.cost, case.fleets)))
    with pytest.raises(NoSolutionError) as refused:
        most_energy(case.problem, least * (1 - 1e-9))
    [budget] = advised(str(refused.value), "Raise it")
    assert budget == pytest.approx(least, rel=1e-3)
    assert most_energy(case.problem, budget).fleet.turbines


@pytest.mark.parametrize("seed", range(40))
def test_the_lands_listed_fleets_give_the_most_energy(seed):
    case = Case(seed)
    types, best = range(len(case.costs)), max(case.fleets, key=sum)
    room = (Space(sum(best), frozenset(np.flatnonzero(best).tolist())), Space(2, frozenset(types)))
    case.fleets = [counts for counts in case.fleets if any(space.holds(counts) for space in room)]
    for budget in (case.pick_budget(), case.pick_budget(), 1000):
        within = [counts for counts in case.fleets if case.cost(counts) <= budget]
        wanted = max(within, key=lambda counts: (case.power(counts), -case.cost(counts)))
        found = most_energy_on_land(replace(case.problem, room=room), float(budget))
        assert case.point(found.fleet.counts) == case.point(wanted)
