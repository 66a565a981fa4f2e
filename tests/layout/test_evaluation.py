import runpy
from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy.integrate import quad
from scipy.sparse.csgraph import minimum_spanning_tree

from engine.layout.evaluation import evaluate, farm_of
from engine.layout.feasibility import faults
from engine.layout.field import wake_field
from engine.layout.investment import investment_of
from engine.layout.problem import Problem
from engine.layout.rules import Layout
from engine.questions.layout.problem import build_problem
from engine.site.land import Exclusion, Grid, Land
from engine.study.examples import example
from engine.turbines.curve import PowerCurve
from engine.turbines.turbine import Turbine
from engine.wakes.farm import waked_speeds_ms
from engine.wakes.models import WakeModel
from engine.wakes.scenarios import Scenario, WindTable, flow_cases
from tests.reference import FOLDER, figures


@pytest.fixture(scope="module")
def case_2():
    return build_problem(example("risk-case-2"))


def placed(points, kind=1, hub_m=100.0):
    x_m, y_m = np.array(points, dtype=float).T
    return Layout(x_m.copy(), y_m.copy(), np.resize(kind, len(x_m)), np.full(len(x_m), hub_m))


def test_a_lone_turbine_gives_its_own_curve(case_2):
    curve, scale = case_2.types[1].rotor.curve, 7.5 * np.log(100 / 0.0055) / np.log(50 / 0.0055)

    def integrand(v):
        return curve.power_at(v) * 2 * v / scale**2 * np.exp(-((v / scale) ** 2))

    mean_mw, _ = quad(integrand, 3, 25, points=curve.speeds_ms, limit=200)
    scored = evaluate(case_2, placed([(1500, 1500)]))
    assert scored.scenario_energy_mwh[0] == pytest.approx(0.95 * 8760 * mean_mw, rel=1e-9)
    assert scored.wake_loss == 0


def test_the_papers_investment(case_2):
    # Each turbine is nearer to the road at y = 2850 than to the next, but for the two chains: 6.6 km in all.
    points = [(750, 2850 - 825 * i) for i in (1, 2, 3)] + [(1650, 2850 - 825 * i) for i in (1, 2, 3)]
    invested = investment_of(case_2, placed([*points, (2475, 375), (2475, 1200)]))
    assert invested.road_length_m == pytest.approx(6600)
    assert invested.turbines_millions + invested.towers_millions == pytest.approx(17.20)
    assert invested.foundations_millions + invested.roads_millions == pytest.approx(1.30)
    assert invested.electrical_millions == pytest.approx(1.30)
    assert invested.total_millions == pytest.approx(19.79, abs=0.011)


def test_the_papers_scenarios(case_2):
    assert 100 * case_2.probabilities == pytest.approx([2.25, 8.25, 4.5, 9.75, 35.75, 19.5, 3, 11, 6])
    assert np.tile([34.81, 21.10, 7.45], 3) @ case_2.probabilities == pytest.approx(19.06, abs=0.005)


def test_weak_soil_costs_a_quarter_more(case_2):
    assert investment_of(case_2, placed([(2850, 2550)])).foundations_millions == pytest.approx(0.1)


@pytest.mark.parametrize("has_road", [True, False])
def test_roads_and_cables_are_shortest_trees(case_2, has_road):
    points = np.random.default_rng(3).uniform(200, 2600, (25, 2))
    land = replace(case_2.land, grid=case_2.land.grid if has_road else Grid(), substation_m=(0, 0))
    prices = replace(case_2.economics, electrical="cables", cable_cost_per_m=200)
    invested = investment_of(replace(case_2, land=land, economics=prices), placed(points))

    def shortest_m(to_root_m):
        lengths = np.pad(np.linalg.norm(points[:, None] - points, axis=2), (0, 1))
        lengths[-1, :-1] = to_root_m
        return minimum_spanning_tree(lengths).sum()

    assert invested.road_length_m == pytest.approx(shortest_m(has_road * (2850 - points[:, 1])))
    assert invested.electrical_millions == pytest.approx(200e-6 * shortest_m(np.hypot(*points.T)))
    for segments, length_m in (
        (invested.roads_m, invested.road_length_m),
        (invested.cables_m, invested.cable_length_m),
    ):
        assert np.linalg.norm(segments[:, 0] - segments[:, 1], axis=1).sum() == pytest.approx(length_m)


def test_the_speed_steps_are_fine_enough(case_2):
    row = placed([(400 * i, 1500) for i in range(8)])
    fine = evaluate(case_2, row, flow_cases(case_2.scenarios, 0.5, 0.1, 26))
    assert fine.wake_loss > 0.03
    assert evaluate(case_2, row).energy_mwh == pytest.approx(fine.energy_mwh, rel=1e-3)


@pytest.mark.parametrize("name", ["iea37-16", "iea37-64", "iea37-81"])
def test_the_iea_cases_match_their_own_scorer(name):
    case = figures("iea37")["cases"][name]
    rating = case["rated_mw"]
    curve = PowerCurve((case["cut_in_ms"], case["rated_ms"], case["cut_out_ms"]), (0, rating, rating))
    shares = np.array(case["direction_probability"])[:, None] * case["speed_probability"]
    problem = Problem(
        land=Land(Land.disc(3000)),
        types=(Turbine("IEA", rating, case["diameter_m"], replace(curve, cubic=True), hub_heights_m=(110,)),),
        scenarios=(
            Scenario(
                "IEA", 1, WindTable(np.array(case["directions_deg"]), np.array(case["speeds_ms"]), shares)
            ),
        ),
        wake=WakeModel("iea37"),
        hours_per_year=8760,
    )
    points = np.column_stack([case["example_x_m"], case["example_y_m"]])
    expected = runpy.run_path(str(FOLDER / "score_iea37.py"))["aep_mwh"](case, points)
    assert evaluate(problem, placed(points, 0, 110.0)).energy_mwh == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("model", ["frandsen", "jensen", "gaussian"])
def test_the_wake_field_shows_what_a_turbine_there_would_feel(case_2, model):
    problem = replace(case_2, wake=WakeModel(model))
    grid = wake_field(problem, placed([(500, 1500)]), 270)
    x_m, y_m = grid.x_m, grid.y_m[100]
    upwind = [(500, y_m), (1000, y_m)]
    field = wake_field(problem, placed(upwind), 270)
    farm = farm_of(problem, placed([*upwind, (x_m[120], y_m)]))
    felt = waked_speeds_ms(farm, problem.wake, 270, 8 / problem.speed_ratio(100))[2]
    assert felt < 7.9
    assert field.speed_ms[100, 120] == pytest.approx(felt)
    assert (field.speed_ms[:, x_m < 500] == 8).all()


HOLED = shapely.box(0, 0, 3000, 3000).difference(shapely.box(1000, 1000, 1500, 1500))
RULED_LAND = Land(
    HOLED,
    Grid(forbidden=frozenset({(8, 1)})),
    boundary_setback_m=50,
    exclusions=(
        Exclusion(shapely.Point(2000, 2000), 400, "house"),
        Exclusion(shapely.box(200, 2000, 600, 2400)),
    ),
)


@pytest.mark.parametrize(
    ("layout", "words"),
    [
        (placed([(3000.1, 500)]), "Turbine 1 is outside the boundary"),
        (placed([(500, 500), (1200, 1200)]), "Turbine 2 is outside the boundary"),
        (placed([(49.9, 500)]), "within 50 m of the boundary"),
        (placed([(2000, 2399.9)]), "within 400 m of “house”"),
        (placed([(400, 2200)]), "inside an exclusion"),
        (placed([(2550, 450)]), "forbidden cell"),
        (placed([(100, 100), (459, 100)], kind=[2, 0], hub_m=80.0), "359.0 m apart, where 360.0 m"),
        (placed([(500, 500)], kind=2), "hub is from 60 to 80 m"),
        (placed([(100 + 400 * (i % 6), 100 + 500 * (i // 6)) for i in range(9)]), "is 9, not from 1 to 8"),
    ],
)
def test_each_broken_rule_is_named(case_2, layout, words):
    [fault] = faults(replace(case_2, land=RULED_LAND), layout)
    assert words in fault


def test_the_limits_themselves_are_allowed(case_2):
    layout = placed([(50, 50), (406, 50), (2000, 2400), (600, 2200)])
    problem = replace(case_2, land=RULED_LAND)
    cost = investment_of(problem, layout).total_millions
    assert faults(replace(problem, investment_limit_millions=cost), layout) == []
    assert "over the budget" in faults(replace(problem, investment_limit_millions=cost - 0.001), layout)[0]


def test_the_allowed_area_is_on_the_safe_side_of_every_setback(case_2):
    problem = replace(case_2, land=RULED_LAND)
    edge = shapely.get_coordinates(shapely.segmentize(RULED_LAND.allowed, 8))
    for point in edge[::7]:
        assert faults(problem, placed([point])) == []
