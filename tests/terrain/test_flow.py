import json

import numpy as np
import pandas as pd
import pytest
import shapely

from benchmarks.terrain import rippled_farm
from engine.layout.evaluation import evaluate, farm_of
from engine.site.elevation import Elevation, Lattice
from engine.terrain.flow import LinearFlow, speed_factors, speed_up_tensor, transfer
from engine.terrain.relief import ruggedness, steeper_than
from engine.wakes import arrays
from engine.wakes.farm import load_kernel
from tests.reference import figures

RIGHT = figures("terrain")
LATTICE = Lattice(-12_800, -12_800, 50, 513, 513)
X, Y = np.meshgrid(LATTICE.x_m, LATTICE.y_m)
SHAPES = {
    "ridge": Elevation(LATTICE, 100 / (1 + (X / 500) ** 2)),
    "hill": Elevation(LATTICE, 100 / (1 + (X**2 + Y**2) / 500**2) ** 1.5),
}
ZERO, SECTORS = np.zeros(1), np.arange(0.0, 360, 30)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("height_m", [30, 100, 200])
def test_potential_flow_is_the_closed_form(shape, height_m):
    tensor = speed_up_tensor(SHAPES[shape], lambda k: np.exp(-k * height_m))
    cases = [case for case in RIGHT[f"potential_{shape}"] if case["z"] == height_m]
    found = [
        speed_factors(
            LATTICE.sampled(tensor, [case["x"]], [case.get("y", 0)]), np.array([case.get("direction", 270)])
        )
        for case in cases
    ]
    assert len(cases) >= 3
    assert np.ravel(found) - 1 == pytest.approx([case["speed_up"] for case in cases], abs=0.001)


@pytest.mark.parametrize("shape", SHAPES)
def test_the_summit_has_the_speed_up_that_quadrature_gives(shape):
    flow = LinearFlow(SHAPES[shape], 0.1, (-500, -500, 500, 500))
    for case in RIGHT["full_model_at_summit"]:
        found = flow.factors(ZERO, ZERO, case["z"], np.array([270.0])).item()
        assert found - 1 == pytest.approx(case[f"{shape}_speed_up"], abs=0.001)


def test_the_transfer_function():
    for case in RIGHT["transfer_function"]:
        found = transfer(np.array([2 * np.pi / case["wavelength"]]), case["z"], case["z0"])
        assert found.item() == pytest.approx(case["T"], abs=1e-4)


def test_a_plateau_moves_no_wind_and_mountains_never_reverse_it():
    plateau = LinearFlow(Elevation(LATTICE, np.full(X.shape, 1234.5)), 0.1, LATTICE.box_m)
    assert plateau.factors(LATTICE.x_m, LATTICE.y_m, 100, SECTORS) == pytest.approx(1, abs=1e-6)
    gorge = LinearFlow(Elevation(LATTICE, -15 * SHAPES["ridge"].heights_m), 0.1, LATTICE.box_m)
    assert gorge.factors(ZERO, ZERO, 100, np.array([270.0])).item() == pytest.approx(0.3, abs=1e-3)


def test_ruggedness_and_steep_cells_of_a_plane():
    plane = Elevation(LATTICE, 0.6 * X)
    # Along a ray the slope is 0.6·sin(bearing): over 0.3 on 46 rays, and exactly 0.3 on four.
    assert 46 / 72 <= ruggedness(plane, ZERO, ZERO).item() <= 50 / 72
    assert steeper_than(plane, 0.61, (0, 0, 500, 500)).is_empty
    assert steeper_than(plane, 0.59, (0, 0, 500, 500)).covers(shapely.box(0, 0, 500, 500))


def points_of(windplan, tmp_path, elevation, table, *flags):
    table.to_csv(tmp_path / "points.csv", index=False)
    found = windplan("terrain", elevation, "--points", tmp_path / "points.csv", *flags, "--json").json[
        "points"
    ]
    return pd.DataFrame(found), np.array([point["speed_factors"] for point in found])


def test_wasps_linear_model(windplan, tmp_path, shared):
    folder = shared / "terrain" / "data" / "parque_ficticio"
    wasp = pd.read_csv(folder / "wasp_linear_70m.csv")[::7]
    found, factors = points_of(
        windplan, tmp_path, folder / "canela_50m.asc", wasp[["x", "y"]], "--height", 70
    )
    errors = factors - wasp.filter(like="speed_").to_numpy()
    assert np.sqrt((errors**2).mean(axis=0)).max() < 0.025
    assert np.sqrt(((found.ground_m - wasp.ground.to_numpy()) ** 2).mean()) < 2
    assert np.sqrt(((found.rix - wasp.rix.to_numpy()) ** 2).mean()) < 0.012


def test_askervein_outside_the_lee(windplan, tmp_path, shared):
    folder = shared / "terrain"
    masts = pd.DataFrame(json.loads((folder / "reference.json").read_text())["askervein"]["masts_at_10m"])
    masts, flags = masts[~masts.in_lee], ("--height", 10, "--roughness", 0.03)
    _, factors = points_of(
        windplan, tmp_path, folder / "data/askervein/terrain.asc", masts[["x", "y"]], *flags
    )
    speed_ups = [np.interp(206.15, SECTORS, each) - 1 for each in factors]
    assert np.sqrt(((speed_ups - masts.measured) ** 2).mean()) < 0.10


@pytest.mark.parametrize("model", ["jensen", "gaussian"])
def test_wakes_in_a_wind_that_varies_by_place_agree_with_pywake(model):
    problem, layout = rippled_farm(figures("wakes"), model)
    assert evaluate(problem, layout).turbine_energy_mwh == pytest.approx(
        RIGHT["pywake_mwh"][model], rel=0.002
    )
    cases = problem.report_cases
    some = (cases.directions_deg[::17], cases.speeds_ms, cases.probability[:, ::17])
    plain, fast = (
        solve(farm_of(problem, layout), problem.wake, *some) for solve in (arrays.solve, load_kernel())
    )
    for ours, theirs in zip(plain, fast, strict=True):
        assert ours == pytest.approx(theirs, rel=1e-6, abs=1e-9)
