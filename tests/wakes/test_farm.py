import math
import subprocess
import sys

import numpy as np
import pytest

from benchmarks.wakes import reference_farm
from engine.layout.evaluation import evaluate, farm_of
from engine.turbines.curve import PowerCurve
from engine.turbines.rotor import Rotor
from engine.wakes import arrays
from engine.wakes.farm import load_kernel, wake_losses_mw, waked_speeds_ms
from engine.wakes.flow import Farm
from engine.wakes.models import MODELS, WakeModel, gaussian_deficit, overlap
from engine.wakes.scenarios import FlowCases
from tests.reference import figures

FARMS = ["horns_rev_1", "lillgrund", "mixed"]
STEADY = Rotor(80, PowerCurve((3, 13, 25), (0, 2, 2), (0.75, 0.75, 0.75)))


@pytest.fixture(scope="module")
def reference():
    return figures("wakes")


def farm(points, rotor=STEADY):
    x_m, y_m = np.array(points, dtype=float).T
    return Farm(x_m, y_m, np.full(len(x_m), 80.0), np.ones(len(x_m)), np.zeros(len(x_m), int), [rotor])


@pytest.mark.parametrize("model", ["jensen", "gaussian"])
@pytest.mark.parametrize("name", FARMS)
def test_each_turbine_matches_pywake(reference, name, model):
    problem, layout = reference_farm(reference, name, model)
    case, scored = reference["cases"][name], evaluate(problem, layout)
    expected = case["results"][model]
    assert scored.turbine_energy_mwh == pytest.approx(expected["net_aep_per_turbine_mwh"], rel=1e-8)
    assert scored.gross_energy_mwh == pytest.approx(case["gross_aep_mwh"], rel=1e-9)
    for flow in expected["flow_cases"]:
        speeds = waked_speeds_ms(
            farm_of(problem, layout), problem.wake, flow["direction_deg"], flow["speed_ms"]
        )
        assert speeds == pytest.approx(flow["waked_speed_ms"], rel=1e-7)


def test_frandsen_by_hand():
    # Ct = 0.75 gives β = 1.5. At 5 D the wake has 1.5 + 0.7·5 = 5 rotor areas, and at 10 D 8.5.
    near, far = 0.5 - 0.5 * math.sqrt(1 - 1.5 / 5), 0.5 - 0.5 * math.sqrt(1 - 1.5 / 8.5)
    speeds = waked_speeds_ms(farm([(0, 0), (400, 0), (800, 0)]), WakeModel("frandsen"), 270, 10)
    assert speeds == pytest.approx([10, 9.183300133, 10 * (1 - math.hypot(near, far))], rel=1e-9)


def test_frandsen_weighs_by_overlap():
    wake_radius_m, sideways_m = 40 * math.sqrt(5), 90
    x, y = np.mgrid[-40:40:1001j, -40:40:1001j]
    covered = (np.hypot(x - sideways_m, y) < wake_radius_m)[np.hypot(x, y) < 40].mean()
    speeds = waked_speeds_ms(farm([(0, 0), (400, sideways_m)]), WakeModel("frandsen"), 270, 10)
    assert 10 - speeds[1] == pytest.approx(0.816699867 * covered, rel=1e-3)


def test_a_wake_narrower_than_the_rotor_covers_its_own_area():
    assert overlap(20.0, 40.0, 10.0) == 0.25
    assert overlap(20.0, 40.0, 20.001) == pytest.approx(0.25, rel=1e-4)


def test_the_series_for_the_bell_is_the_exponential():
    for radial_m in np.linspace(0, 1000, 401):
        expected = (1 - math.sqrt(1 - 0.8 * 80**2 / (8 * 40**2))) * math.exp(-(radial_m**2) / (2 * 40**2))
        assert gaussian_deficit(0.04, 0.8, 0.25, 80.0, 80.0, 500.0, radial_m) == pytest.approx(
            expected, abs=1e-12
        )


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(("direction", "waked"), [(270, 1), (90, 0), (0, None)])
def test_a_west_wind_wakes_the_eastern_turbine(model, direction, waked):
    speeds = waked_speeds_ms(farm([(0, 0), (500, 0)]), WakeModel(model), direction, 9)
    assert [speed < 9 - 1e-9 for speed in speeds] == [index == waked for index in range(2)]


@pytest.mark.parametrize("model", [name for name, model in MODELS.items() if model.fixed_thrust is None])
def test_a_turbine_waked_below_cut_in_makes_no_wake(model):
    three = waked_speeds_ms(farm([(0, 0), (240, 0), (900, 0)]), WakeModel(model), 270, 3.1)
    two = waked_speeds_ms(farm([(0, 0), (900, 0)]), WakeModel(model), 270, 3.1)
    assert three[1] < 3
    assert three[2] == pytest.approx(two[1])


@pytest.mark.parametrize("model", MODELS)
def test_turning_farm_and_wind_together_changes_nothing(model):
    points = np.random.default_rng(1).uniform(0, 2000, (15, 2))
    turned = np.column_stack([points[:, 1], -points[:, 0]]) + 5e6
    before = waked_speeds_ms(farm(points), WakeModel(model), 200, 9)
    assert before.min() < 8.9
    assert waked_speeds_ms(farm(turned), WakeModel(model), 290, 9) == pytest.approx(before, rel=1e-8)


@pytest.mark.parametrize("name", MODELS)
def test_the_kernels_give_each_models_own_formula(name):
    model, definition = WakeModel(name), MODELS[name]
    thrust, growth = definition.fixed_thrust or 0.75, model.growth_rate
    width = definition.first_width(thrust)
    for downwind_m, radial_m in ((300.0, 0.0), (500.0, 45.0), (2000.0, 110.0)):
        share = definition.deficit(growth, thrust, width, 80.0, 80.0, downwind_m, radial_m)
        assert 0 < share < 1
        speeds = waked_speeds_ms(farm([(0, 0), (downwind_m, radial_m)]), model, 270, 10)
        assert speeds[1] == pytest.approx(10 * (1 - share), rel=1e-9)
        reach_m = definition.reach_m(growth, width, 80.0, 80.0, downwind_m, 6.0)
        assert definition.deficit(growth, thrust, width, 80.0, 80.0, downwind_m, reach_m) < 1e-7


@pytest.mark.parametrize("name", MODELS)
def test_numpy_and_the_kernel_agree(name):
    random = np.random.default_rng(3)
    rotors = [
        Rotor(80, PowerCurve((4, 9, 13, 25), (0.1, 1.2, 2, 2), (1.1, 0.8, 0.4, 0.05))),
        Rotor(130, PowerCurve((3, 10, 22), (0, 3.4, 3.4), cubic=True)),
    ]
    x_m, y_m = np.append(random.uniform(0, 1500, (2, 10)), [[0, 400], [0, 0]], axis=1)
    hubs_m = np.append(random.uniform(70, 140, 10), (90, 90))
    turbines = Farm(x_m, y_m, hubs_m, (hubs_m / 100) ** 0.2, random.integers(2, size=12), rotors)
    cases = np.arange(0.0, 360, 5), np.arange(0.25, 28, 0.5), random.random((2, 72, 56))
    plain, fast = (solve(turbines, WakeModel(name), *cases) for solve in (arrays.solve, load_kernel()))
    assert np.abs(fast[0]).min() > 0
    assert plain[0] == pytest.approx(fast[0], rel=1e-7)
    assert plain[1] == pytest.approx(fast[1], abs=1e-6)


def test_threads_give_the_same_losses():
    random = np.random.default_rng(2)
    turbines = farm(random.uniform(0, 3000, (30, 2)))
    cases = FlowCases(np.arange(359.0), np.arange(3.0, 26), random.random((2, 359, 23)))
    alone = wake_losses_mw(turbines, WakeModel(), cases, threaded=False)
    assert wake_losses_mw(turbines, WakeModel(), cases) == pytest.approx(alone, rel=1e-12)


def test_modelled_thrust_is_near_the_measured(reference):
    for table in reference["turbines"].values():
        speeds = np.array(table["speed_ms"])
        rotor = Rotor(
            table["diameter_m"], PowerCurve(tuple(speeds), tuple(kw / 1000 for kw in table["power_kw"]))
        )
        assert rotor.thrust_is_modelled
        errors = np.abs(rotor.thrust_at(speeds[1:]) - table["ct"][1:])
        assert errors.mean() < 0.04
        assert errors.max() < 0.17
        assert rotor.thrust_at([2, 26]).tolist() == [0, 0]


def test_kernels_compile_where_nothing_can_be_cached():
    # Code without a file has no cache folder, which numba refuses just as it does a read-only one.
    code = "from engine.jit.compiler import compiled; print(compiled(lambda x: x + 1)(1))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "2\n"
