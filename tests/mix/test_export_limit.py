import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

import engine
from engine.finance.capture import Market, PricedWind
from engine.layout.curtailment import can_be_curtailed
from engine.layout.evaluation import evaluate, farm_of
from engine.layout.feasibility import faults
from engine.layout.placement import place
from engine.layout.search import Effort
from engine.mix import search
from engine.mix.budget import most_energy
from engine.mix.problem import Window
from engine.mix.target import cheapest_at_least, target_fleets
from engine.project.model import Project
from engine.questions.layout.appraisal import answer
from engine.questions.layout.problem import build_problem
from engine.questions.mix.problem import fleet_problem
from engine.study.catalogue import Losses
from engine.study.examples import starting_study
from engine.study.file import save_study
from engine.study.layout_site import SiteSettings
from engine.turbines.curve import PowerCurve
from engine.turbines.turbine import Turbine
from engine.views.wind import wind_from_file
from engine.wakes.farm import waked_speeds_ms
from engine.wind.climate import Air

OPENING = starting_study().changed_at("layout.site.ground.hills", ())
RANDOM = np.random.default_rng(3)
# Two regimes, which no one Weibull fits, logged to whole m/s.
SPEEDS = np.concatenate([5 * RANDOM.weibull(3, 4500), 11 * RANDOM.weibull(4, 4260)]).round()
DIRECTIONS = RANDOM.integers(0, 360, len(SPEEDS))
RECORD = "speed 100 m (m/s),direction\n" + "".join(
    f"{v},{d}\n" for v, d in zip(SPEEDS, DIRECTIONS, strict=True)
)
MEASURED = OPENING.changed(
    wind=wind_from_file(RECORD.encode(), "mast.csv", OPENING.wind)[0].changed(air_density_kg_m3=1.225),
    losses=Losses.in_total(0),
)


def limited(study, export_mw, land="none"):
    return study.changed(limits=study.limits.changed(export_mw=export_mw, land=land))


@pytest.mark.parametrize("export_mw", [14, 20, 25])
def test_a_fleet_exports_its_sum_hour_by_hour(windplan, tmp_path, export_mw):
    (tmp_path / "study.json").write_bytes(
        save_study(limited(MEASURED, None).changed(target=None, dichotomy=None))
    )
    found = windplan("run", tmp_path / "study.json", "--export-limit", export_mw, "--json").json["budget"]
    hourly_mw = sum(
        found["fleet"].get(each.name, 0) * each.curve.power_at(SPEEDS * (each.hub_height_m / 100) ** 0.2)
        for each in Project(MEASURED).turbines
    )
    assert hourly_mw.max() > export_mw
    assert found["energy_mwh"] == pytest.approx(8766 * np.minimum(hourly_mw, export_mw).mean(), rel=0.002)
    assert found["energy_mwh"] + found["curtailed_mwh"] == pytest.approx(8766 * hourly_mw.mean(), rel=0.001)


@pytest.mark.parametrize("export_mw", [15, 22])
def test_a_layout_exports_its_waked_sum_hour_by_hour(export_mw):
    study = limited(MEASURED, export_mw, "binds").changed_at("layout.homes.shadow_rule", "report")
    found = answer(study)
    farm, scored = farm_of(found.problem, found.evaluation.layout), found.evaluation
    hours, count = np.unique(np.column_stack([DIRECTIONS // 4 * 4, SPEEDS]), axis=0, return_counts=True)
    hourly_mw = [
        sum(
            farm.rotors[kind].power_at(speed_ms)
            for kind, speed_ms in zip(
                farm.rotor_index, waked_speeds_ms(farm, found.problem.wake, *hour), strict=True
            )
        )
        for hour in hours
    ]
    assert scored.energy_mwh == pytest.approx(
        8766 * np.average(np.minimum(hourly_mw, export_mw), weights=count), rel=0.005
    )
    assert scored.investment.grid_millions == pytest.approx(0.15 * export_mw)
    returns = engine.solve(study, "returns").data
    assert returns["curtailed_mwh"] == scored.curtailed_mwh > 0
    assert sum(returns["losses_mwh"].values()) + returns["energy_mwh"] == pytest.approx(
        scored.gross_energy_mwh
    )


def test_a_limit_above_the_rating_changes_nothing():
    for question, land in (("budget", "none"), ("target", "none"), ("returns", "binds")):
        free, roomy = (
            engine.solve(limited(OPENING, export_mw, land), question).data for export_mw in (None, 500)
        )
        assert roomy["energy_mwh"] == pytest.approx(free["energy_mwh"], rel=1e-12)
        assert (roomy["fleet"], roomy["curtailed_mwh"]) == (free["fleet"], 0)


@pytest.mark.parametrize("by_solver", [False, True])
@pytest.mark.parametrize("export_mw", [11, 19])
def test_the_mix_methods_find_the_brute_force_optimum(monkeypatch, export_mw, by_solver):
    if by_solver:
        monkeypatch.setattr(search, "LISTED_LOG10_SIZES", (0, 0))
    study = limited(OPENING, export_mw)
    problem = fleet_problem(Project(study.changed_at("catalogue.turbines", study.catalogue.turbines[1:5])))
    fleets = [
        problem.fleet(counts)
        for counts in itertools.product(range(9), repeat=4)
        if 0 < np.dot(counts, problem.connection.ratings_mw) <= 2 * export_mw
    ]
    budget, window = 2.3 * export_mw, Window(3300 * export_mw, 4100 * export_mw)
    best = most_energy(problem, budget)
    assert best.proven_optimal
    assert best.fleet.curtailed_mw > 0
    assert best.fleet.power_mw == max(each.power_mw for each in fleets if each.cost_millions <= budget)
    assert cheapest_at_least(problem, window.target_mwh).fleet.cost_millions == pytest.approx(
        min(each.cost_millions for each in fleets if each.energy_mwh >= window.target_mwh)
    )
    within = [each for each in fleets if window.least_mwh <= each.energy_mwh <= window.target_mwh]
    found = target_fleets(problem, window)
    assert found.closest.fleet.energy_mwh == max(each.energy_mwh for each in within)
    assert found.cheapest.fleet.cost_millions == pytest.approx(min(each.cost_millions for each in within))
    monkeypatch.undo()
    assert found.balanced.fleet == target_fleets(problem, window).balanced.fleet


def test_a_target_that_the_connection_cannot_carry_names_it():
    with pytest.raises(engine.NoSolutionError, match="an export limit of 10 MW"):
        engine.solve(limited(OPENING, 10), "target")


def test_each_wind_of_a_range_has_its_own_curtailment():
    ranges = OPENING.wind.interval.changed(used=True, scale_parts=2, shape_parts=1)
    study = limited(OPENING, 15).changed_at("wind.interval", ranges)
    one = engine.solve(study, "budget").data["uncertain_wind"]["one_fleet"]
    entries = [
        each.changed(least=one["fleet"].get(each.name, 0), most=one["fleet"].get(each.name, 0))
        for each in study.catalogue.turbines
    ]
    fixed = limited(OPENING, 15).changed_at("catalogue.turbines", entries)
    corners = [
        engine.solve(fixed.changed(wind=fixed.wind.changed(scale_ms=scale, shape=shape)), "budget").data[
            "energy_mwh"
        ]
        for scale, shape in itertools.product((7.0, 8.4), (2.0, 2.4))
    ]
    assert (one["worst_energy_mwh"], one["best_energy_mwh"]) == pytest.approx((min(corners), max(corners)))


@pytest.mark.parametrize("export_mw", [8, 13])
def test_the_layout_search_finds_the_brute_force_optimum(export_mw):
    study = limited(OPENING, export_mw, "binds").changed_at("layout.economics.price_per_mwh", 95)
    problem = build_problem(
        study.changed_at("layout.site", SiteSettings(width_m=2100, height_m=1400, columns=3, rows=2))
    )
    types = tuple(replace(kind, hub_heights_m=kind.hub_heights_m[-1:]) for kind in problem.types[1:3])
    problem = replace(problem, types=types, most_turbines=4, investment_limit_millions=math.inf)
    centres = problem.land.cell_centres_m[problem.land.free_cells]
    layouts = (
        problem.layout(*centres[list(cells)].T, np.array(options))
        for count in range(1, 5)
        for cells in itertools.combinations(range(len(centres)), count)
        for options in itertools.product(range(2), repeat=count)
    )
    found, _ = place(problem, "grid", Effort(generations=4))
    best = max(
        (evaluate(problem, each) for each in layouts if not faults(problem, each)),
        key=lambda each: each.value,
    )
    assert evaluate(problem, found.layout).value == pytest.approx(best.value, rel=1e-9)
    assert len(best.layout) < 4


def test_the_limit_takes_the_cheapest_hours():
    """Six hours by hand: 310 for 16.5 MWh without a limit, and 320 for 14.5 MWh with one of 4 MW."""
    speeds_ms, prices = np.array([2.0, 8, 13, 20, 26, 11]), np.array([120.0, 80, -10, 0, 60, 40])
    wind = PricedWind(speeds_ms, np.ones(6), prices, np.maximum(prices, 0), 1.0 * (prices < 0))
    fleet = [(Turbine("Plain", 5, 150, PowerCurve((3, 13, 25), (0, 5, 5))), 1)]
    for export_mw, sales, mwh in ((math.inf, 310, 16.5), (4, 320, 14.5)):
        assert Market(wind, Air(), export_mw=export_mw).capture(fleet).share == pytest.approx(
            sales / mwh / prices.mean()
        )


def test_a_limit_that_only_the_largest_type_can_reach_still_counts():
    problem = replace(build_problem(limited(OPENING, 100, "binds")), most_turbines=3)
    full_mw = 3 * max(kind.rated_power_mw for kind in problem.types)
    for export_mw, is_reached in ((full_mw - 0.1, True), (full_mw + 0.1, False)):
        terms = replace(problem.economics, export_mw=export_mw)
        assert can_be_curtailed(replace(problem, economics=terms)) == is_reached
