"""Problems too large to enumerate, against scipy's solver and against the listing."""

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

import engine
from engine.mix import search
from engine.mix.budget import most_energy
from engine.mix.problem import Window
from engine.mix.target import target_fleets, window_outline, window_points
from engine.project.model import Project
from engine.questions.mix.problem import fleet_problem, wind_grid
from engine.turbines.library import library


@pytest.fixture(scope="module")
def sixty():
    names = [name for name, turbine in library().items() if not turbine.flags][:60]
    return fleet_problem(
        Project(engine.Study().changed_at("catalogue.turbines", [{"name": name} for name in names]))
    )


def test_sixty_types_agree_with_scipy(sixty):
    powers, costs = (
        np.array([getattr(o, name) for o in sixty.options]) for name in ("power_mw", "cost_millions")
    )
    whole = {"integrality": np.ones(60), "options": {"mip_rel_gap": 0}}
    window = Window(900_000, 1_000_000)
    fleets = target_fleets(sixty, window)
    cheapest = milp(costs, constraints=LinearConstraint(powers, window.least_mw, window.target_mw), **whole)
    assert fleets.cheapest.fleet.cost_millions == pytest.approx(cheapest.fun, rel=1e-7)
    most = milp(-powers, constraints=LinearConstraint(costs, 0, 470), **whole)
    assert most_energy(sixty, 470).fleet.power_mw == pytest.approx(-most.fun, rel=1e-7)
    assert 999_900 < fleets.closest.fleet.energy_mwh <= 1_000_000
    assert max(fleets.balanced.gap, fleets.closest.gap) <= 1e-4
    assert window_points(sixty, window) is None
    assert all(900_000 <= mwh <= 1_000_000 for mwh, _ in window_outline(sixty, window))


@pytest.mark.parametrize("target_mwh", [70_000, 100_000, 140_000])
def test_the_search_for_large_windows_finds_what_the_exact_one_does(target_mwh, monkeypatch):
    problem, window = fleet_problem(Project(engine.Study())), Window(0.9 * target_mwh, target_mwh)
    exact = target_fleets(problem, window).balanced
    monkeypatch.setattr(search, "EXACT_LOG10_SIZE", -1)
    monkeypatch.setattr(search, "LISTED_LOG10_SIZES", (-1, -1))
    assert exact.proven_optimal
    assert target_fleets(problem, window).balanced.fleet == exact.fleet


def test_more_winds_times_types_than_a_shared_host_takes_are_taken_by_the_engine():
    types = [
        {"name": f"T{k}", "kind": "modelled", "rated_power_mw": 2 + k / 100, "rotor_diameter_m": 110}
        for k in range(42)
    ]
    study = engine.Study().changed_at("catalogue.turbines", types)
    study = study.changed_at("wind.interval.scale_parts", 48).changed_at("wind.interval.shape_parts", 48)
    assert wind_grid(Project(study)).powers_mw.size == 2401 * 42 > 100_000
