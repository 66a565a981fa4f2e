import itertools
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import shapely

from engine.errors import NoSolutionError
from engine.finance.appraisal import Appraisal
from engine.finance.criteria import Criterion
from engine.jit import compiler
from engine.layout.evaluation import evaluate
from engine.layout.feasibility import faults
from engine.layout.grid.cell_model import cell_model_of
from engine.layout.grid.genetic import search_grid
from engine.layout.grid.improvement import Annealer
from engine.layout.grid.operators import CROSSOVERS, mutated, repaired
from engine.layout.placement import place
from engine.layout.regular import regular_layout
from engine.layout.search import Effort
from engine.project.money import financing_of
from engine.questions.layout.problem import build_problem
from engine.site.land import Exclusion, Grid, Land
from engine.study.examples import example
from engine.study.money import FinancingSettings
from engine.wakes.models import WakeModel
from engine.wakes.scenarios import Scenario
from engine.wind.rose import Sector, WindRose
from engine.wind.weibull import Weibull

CASE_2 = build_problem(example("risk-case-2"))
CRITERIA = [
    Criterion("expected"),
    Criterion("utility", 0.002),
    Criterion("utility", 1.5),
    Criterion("utility", -0.002),
    Criterion("worst"),
    Criterion("cvar", tail_share=0.5),
    Criterion("scenario", scenario=1),
    Criterion("energy"),
]


def scenario(probability, direction_deg, scale_ms):
    return Scenario(
        f"{direction_deg}°", probability, WindRose((Sector(direction_deg, 1, Weibull(scale_ms, 2)),), 50)
    )


@cache
def tiny(model, limit_millions):
    """Eight free cells, two options and up to four turbines: few enough layouts to score them all."""
    grid = Grid(3, 3, weak_soil=frozenset({(2, 2)}), road=frozenset({(0, 0)}))
    problem = replace(
        CASE_2,
        land=Land(shapely.box(0, 0, 1020, 1110), grid),
        types=(replace(CASE_2.types[0], hub_heights_m=(100,)), replace(CASE_2.types[2], hub_heights_m=(70,))),
        scenarios=(scenario(0.5, 270, 6.5), scenario(0.3, 0, 5.3), scenario(0.2, 40, 7.5)),
        wake=WakeModel(model),
        most_turbines=4,
        investment_limit_millions=limit_millions,
    )
    centres = problem.land.cell_centres_m[problem.land.free_cells]
    layouts = (
        problem.layout(*centres[list(cells)].T, np.array(options))
        for count in range(1, 5)
        for cells in itertools.combinations(range(len(centres)), count)
        for options in itertools.product(range(2), repeat=count)
    )
    return problem, [evaluate(problem, layout) for layout in layouts if not faults(problem, layout)]


def until(problem, best, **limits):
    """Ends a search once it has the optimum. One that misses it runs to its own end."""
    seen = [-np.inf]
    return Effort(
        on_progress=lambda now: seen.append(evaluate(problem, now.layout).value),
        should_stop=lambda: seen[-1] >= best - 1e-10,
        **limits,
    )


def awkward(**changes):
    boundary = shapely.Polygon([(0, 0), (4000, 0), (4000, 1500), (1500, 1500), (1500, 4000), (0, 4000)])
    boundary = boundary.difference(shapely.box(500, 500, 1000, 1000)).union(
        shapely.box(2500, 2500, 4000, 4000)
    )
    stream = Exclusion(shapely.LineString([(0, 2500), (4000, 3200)]), 200)
    land = Land(boundary, Grid(20, 20), boundary_setback_m=60, exclusions=(stream,), substation_m=(0, 0))
    prices = replace(CASE_2.economics, electrical="cables", cable_cost_per_m=100)
    return replace(CASE_2, **{"land": land, "economics": prices, "most_turbines": 14, **changes})


@pytest.mark.parametrize("criterion", CRITERIA, ids=str)
@pytest.mark.parametrize(("model", "limit_millions"), [("frandsen", np.inf), ("gaussian", 8.5)])
def test_finds_the_brute_force_optimum(model, limit_millions, criterion):
    problem, everything = tiny(model, limit_millions)
    problem = replace(problem, criterion=criterion)
    best = max(scored.value_by(criterion) for scored in everything)
    found = search_grid(problem, until(problem, best))
    assert faults(problem, found.layout) == []
    assert evaluate(problem, found.layout).value == pytest.approx(best, rel=1e-9)


@pytest.mark.parametrize("price", [60, 75, 100])
@pytest.mark.parametrize("loan", ["none", "share", "cover"])
def test_finds_the_brute_force_optimum_of_the_owners_value(loan, price):
    problem, everything = tiny("gaussian", np.inf)
    economics = replace(problem.economics, price_per_mwh=price)
    terms = FinancingSettings(loan=loan, tax_percent=30, owners_rate_percent=9, depreciation_years=8)
    financing = financing_of(terms, economics)
    # Of layouts with the same rating and investment, only the one with the most energy can be the best.
    by_energy = sorted(everything, key=lambda each: each.energy_mwh)
    leaders = {(each.rating_mw, round(each.investment.total_millions, 9)): each for each in by_energy}
    values = [
        Appraisal(
            each.energy_mwh, each.rating_mw, each.investment.total_millions, economics, financing
        ).value_millions
        for each in leaders.values()
    ]
    problem = replace(problem, economics=economics, financing=financing, criterion=Criterion("expected"))
    found, _ = place(problem, "grid", until(problem, max(values), generations=40))
    assert evaluate(problem, found.layout).appraisal.value_millions == pytest.approx(max(values), abs=1e-9)


def test_averse_and_seeking_investors_build_differently():
    problem, _ = tiny("frandsen", np.inf)
    averse, seeking = (
        evaluate(
            problem,
            search_grid(replace(problem, criterion=Criterion("utility", rho)), Effort(generations=6)).layout,
        )
        for rho in (0.1, -0.1)
    )
    assert averse.scenario_npv_millions.min() > seeking.scenario_npv_millions.min() + 0.05
    assert seeking.scenario_npv_millions.max() > averse.scenario_npv_millions.max() + 0.05


def test_the_threads_do_not_change_the_layout(monkeypatch):
    def positions(seed, threads):
        monkeypatch.setattr(compiler, "THREADS", threads)
        layout = search_grid(awkward(), Effort(generations=2, seed=seed)).layout
        return np.array([layout.x_m, layout.y_m, layout.type_index, layout.hub_height_m]).tolist()

    assert positions(5, 1) == positions(5, 4) != positions(6, 1)


def test_a_stopped_search_repeats_from_its_seed_and_generations():
    seen, looks = [], itertools.count()
    effort = Effort(on_progress=seen.append, should_stop=lambda: len(seen) > 2 and next(looks) > 6)
    stopped = search_grid(awkward(), effort)
    assert (stopped.stopped_because, stopped.generations) == ("stopped", 2)
    assert stopped.layout.x_m.tolist() == search_grid(awkward(), Effort(generations=2)).layout.x_m.tolist()
    values = [value for _, value in stopped.history]
    assert values == sorted(values)
    assert values[-1] == pytest.approx(evaluate(awkward(), stopped.layout).value)


def test_an_exact_fleet_is_placed_on_awkward_land():
    types = tuple(replace(kind, least=n, most=n) for kind, n in zip(CASE_2.types, (5, 0, 17), strict=True))
    problem = awkward(types=types, most_turbines=30)
    layout = search_grid(problem, Effort(generations=2)).layout
    assert np.bincount(layout.type_index).tolist() == [5, 0, 17]
    assert faults(problem, layout) == []


def test_the_search_beats_the_regular_grid():
    problem = awkward()
    found = search_grid(problem, Effort(generations=3)).layout
    regular = regular_layout(problem, found)
    assert len(regular) == len(found)
    assert evaluate(problem, found).value > evaluate(problem, regular).value + 0.1


def test_a_full_site_is_filled_and_one_more_is_refused():
    full = replace(
        CASE_2, land=Land(shapely.box(0, 0, 1000, 1000), Grid(5, 5)), least_turbines=9, most_turbines=9
    )
    assert faults(full, search_grid(full, Effort(generations=1)).layout) == []
    with pytest.raises(NoSolutionError, match="only 9 of the 10"):
        search_grid(replace(full, least_turbines=10, most_turbines=10), Effort(generations=1))


def test_operators_with_repair_keep_every_rule():
    types = (replace(CASE_2.types[0], least=2), replace(CASE_2.types[1], most=3), CASE_2.types[2])
    problem, random = awkward(types=types, least_turbines=5), np.random.default_rng(0)
    cell_model = cell_model_of(problem)
    genomes = [
        repaired(cell_model, random.integers([len(cell_model.cells.x_m), 13], size=(20, 2)), random)
        for _ in range(2)
    ]
    for cross in CROSSOVERS * 30:
        mother, father = (genomes[i] for i in random.integers(len(genomes), size=2))
        genomes.append(
            repaired(
                cell_model, mutated(cell_model, cross(cell_model, mother, father, random), random), random
            )
        )
        cells, options = genomes[-1].T
        assert (
            faults(problem, problem.layout(cell_model.cells.x_m[cells], cell_model.cells.y_m[cells], options))
            == []
        )
    assert len({len(genome) for genome in genomes}) > 2


@pytest.mark.parametrize("model", ["frandsen", "jensen", "gaussian"])
def test_incremental_energy_follows_the_full_evaluation(model):
    winds = (Scenario("all round", 0.5, WindRose((Sector(0, 1, Weibull(7, 2)),), 360)), scenario(0.5, 355, 8))
    problem = awkward(wake=WakeModel(model), scenarios=winds, criterion=Criterion("worst"), least_turbines=14)
    cell_model, random = cell_model_of(problem), np.random.default_rng(4)
    annealer = Annealer(cell_model, *repaired(cell_model, np.array([[0, 0]]), random).T)
    annealer.anneal(np.full(500, 1.0), random, lambda: False)
    cells, options = annealer.cells, annealer.options
    assert annealer.worth == pytest.approx(Annealer(cell_model, cells, options).worth, rel=1e-7)
    layout = problem.layout(cell_model.cells.x_m[cells], cell_model.cells.y_m[cells], options)
    assert faults(problem, layout) == []
    full = evaluate(problem, layout, problem.search_cases)
    lost_mwh = (
        full.gross_mwh.sum(axis=0)
        - annealer.worth / problem.economics.npv_per_mwh / problem.share_after_losses
    )
    assert lost_mwh == pytest.approx((full.gross_mwh - full.waked_mwh).sum(axis=0), rel=0.1)
