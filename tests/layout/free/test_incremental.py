"""The compiled search's running value, against the full evaluation and against shapely."""

from dataclasses import replace

import numba
import numpy as np
import pytest
import shapely

from engine.finance.criteria import Criterion
from engine.layout.evaluation import evaluate
from engine.layout.free import farm as moves
from engine.layout.free.regions import locate, region_of
from engine.layout.free.surrogate import Surrogate
from engine.wakes.models import WakeModel
from engine.wakes.scenarios import Scenario, WindTable

# Not cached: a cache here would not notice a change in the code under test.
uncached = numba.njit(_nrt=False)


@uncached
def replay(model, farm, script, foreseen, kept):
    """Each row lifts the turbine it names, if any, and puts one down. Nothing is ever rebuilt."""
    moves.clear(model, farm)
    for row in range(len(script)):
        x, y, kind, lifted = script[row, 0], script[row, 1], int(script[row, 2]), int(script[row, 3])
        if lifted >= 0:
            moves.lift(model, farm, lifted)
        moves.settle(model, farm)
        foreseen[row] = moves.value_with(model, farm, x, y, kind, np.bool_(True))
        moves.put(model, farm, x, y, kind)
        kept[row] = moves.settle(model, farm)


@uncached
def locate_all(region, points, found):
    for at in range(len(points)):
        found[at, 0], found[at, 1], found[at, 2] = locate(region, points[at, 0], points[at, 1])


def shuffled_farm(problem, count=20, swaps=300):
    """After many swaps: the full evaluation, and the running value and investment in the same units."""
    rng = np.random.default_rng(1)
    problem = replace(problem, most_turbines=count)
    surrogate = Surrogate(problem)
    model = surrogate.model(problem.probabilities)
    sites = 450.0 * (np.indices((6, 6)).reshape(2, -1).T - 2.5)
    free, taken, script = list(rng.permutation(36)), [], []
    for row in range(count + swaps):
        lifted = int(rng.integers(count)) if row >= count else -1
        if lifted >= 0:
            free.append(taken[lifted])
            taken[lifted] = taken[-1]
            taken.pop()
        taken.append(free.pop(0))
        script.append(
            [*sites[taken[-1]] + rng.uniform(-50, 50, 2), rng.integers(len(problem.options)), lifted]
        )
    farm, (foreseen, kept) = moves.empty_farm(model), np.zeros((2, len(script)))
    replay(model, farm, np.array(script), foreseen, kept)
    np.testing.assert_allclose(foreseen, kept, atol=1e-5)

    lone_mwh = [problem.gross_energy_mwh(*option) @ problem.probabilities for option in problem.options]
    unit = problem.share_after_losses * max(lone_mwh)
    unit *= 1 if problem.criterion.kind == "energy" else problem.economics.npv_per_mwh
    full = evaluate(problem, surrogate.layout(farm.places[:count]))
    return full, kept[-1] * unit, farm.totals[moves.MACHINES] + farm.totals[moves.LINKS]


def wake_loss_mwh(full):
    assert full.wake_loss > 0.02
    return full.wake_loss * full.gross_energy_mwh * full.problem.share_after_losses


@pytest.mark.parametrize(
    "directions_deg",
    [
        [270.0],
        [10.0, 130.0, 250.0],
        np.arange(16) * 22.5,
        np.arange(18) * 20 + 7.0,
        np.arange(32) * 11.25,
        np.arange(72) * 5.0,
        np.arange(360.0),
    ],
    ids=len,
)
def test_with_constant_thrust_the_running_energy_is_the_full_one(mixed_problem, directions_deg):
    shares = np.random.default_rng(0).random((len(directions_deg), 12)) ** 2
    wind = WindTable(np.array(directions_deg), np.arange(4.0, 16), shares / shares.sum())
    problem = mixed_problem(
        scenarios=(Scenario("table", 1, wind),), wake=WakeModel("iea37"), criterion=Criterion("energy")
    )
    full, running_mwh, _ = shuffled_farm(problem)
    assert running_mwh == pytest.approx(full.energy_mwh, abs=0.01 * wake_loss_mwh(full))


@pytest.mark.parametrize("wake", ["frandsen", "jensen", "gaussian"])
def test_with_varying_thrust_the_running_npv_is_close_to_the_full_one(mixed_problem, wake):
    problem = mixed_problem(wake=WakeModel(wake))
    full, running_millions, _ = shuffled_farm(problem)
    wakes_cost_millions = problem.economics.npv_per_mwh * wake_loss_mwh(full)
    assert running_millions == pytest.approx(full.expected_npv_millions, abs=0.05 * wakes_cost_millions)


def test_kinds_that_share_tables_stay_close_to_the_full_evaluation(mixed_problem):
    types = tuple(
        replace(kind, hub_heights_m=tuple(np.arange(60.0, 150, 3))) for kind in mixed_problem().types
    )
    full, running_mwh, _ = shuffled_farm(mixed_problem(types=types, criterion=Criterion("energy")))
    assert running_mwh == pytest.approx(full.energy_mwh, abs=0.05 * wake_loss_mwh(full))


@pytest.mark.parametrize("has_road", [True, False])
@pytest.mark.parametrize(
    ("electrical", "substation_m"), [("as_civil", None), ("cables", None), ("cables", (501_000, 6_002_000))]
)
def test_the_running_investment_is_the_full_one(mixed_problem, has_road, electrical, substation_m):
    problem = mixed_problem()
    land = replace(problem.land, roads=problem.land.roads * has_road, substation_m=substation_m)
    economics = replace(problem.economics, electrical=electrical, cable_cost_per_m=150)
    full, _, running_millions = shuffled_farm(replace(problem, land=land, economics=economics), count=30)
    assert land.on_weak_soil(full.layout.x_m, full.layout.y_m).any()
    assert running_millions == pytest.approx(full.investment.total_millions, rel=1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_points_are_located_as_shapely_does(rough_land, seed):
    area = rough_land(seed).allowed
    rng = np.random.default_rng(seed)
    west, south, east, north = area.bounds
    anywhere = rng.uniform((west - 500, south - 500), (east + 500, north + 500), (5000, 2))
    corners = shapely.get_coordinates(area).repeat(20, axis=0)
    points = np.vstack([anywhere, corners + rng.normal(0, 1, corners.shape)])
    found = np.zeros((len(points), 3))
    locate_all(region_of(area), points, found)
    inside = shapely.contains_xy(area, *points.T)
    np.testing.assert_array_equal(found[:, 2] > 0, inside)
    np.testing.assert_array_equal(found[inside, :2], points[inside])
    assert shapely.distance(area.boundary, shapely.points(found[~inside, :2])).max() < 1e-8
