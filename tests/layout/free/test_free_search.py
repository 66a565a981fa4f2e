import itertools
import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
import shapely

from engine.errors import InputError, NoSolutionError
from engine.finance.criteria import Criterion
from engine.layout.evaluation import evaluate
from engine.layout.feasibility import faults
from engine.layout.free import place_freely
from engine.layout.free.polish import polish
from engine.layout.rules import Layout
from engine.layout.search import Effort
from engine.questions.layout.problem import build_problem
from engine.site.land import Land
from engine.study.examples import example
from engine.wakes.models import WakeModel
from engine.wakes.scenarios import Scenario, WindTable
from tests.reference import FOLDER, figures

QUICK = Effort(generations=1)


def value(problem, layout):
    assert faults(problem, layout) == []
    return evaluate(problem, layout).value


def polished(problem, layout):
    steps = [layout]
    assert polish(problem, layout, steps.append, lambda: False)
    return max((step for step in steps if not faults(problem, step)), key=lambda step: value(problem, step))


@pytest.fixture(scope="module")
def iea_cases():
    return figures("iea37")["cases"]


@pytest.mark.parametrize("name", ["iea37-16", "iea37-36", "iea37-64"])
def test_an_iea_example_gives_the_published_energy_of_its_example_layout(iea_cases, name):
    case, problem = iea_cases[name], build_problem(example(name))
    layout = problem.layout(case["example_x_m"], case["example_y_m"], np.zeros(case["turbines"], int))
    assert evaluate(problem, layout).energy_mwh == pytest.approx(case["example_aep_mwh"], abs=0.06)
    assert problem.count_range == (case["turbines"],) * 2
    assert (problem.land.free_radius_m, problem.spacing_diameters) == (case["boundary_radius_m"], 2)


def test_the_independent_scorer_accepts_the_command_s_layout(windplan):
    answer = windplan("layout", "--example", "iea37-36", "--seconds", 0.3, "--json").json
    scorer = [sys.executable, FOLDER / "score_iea37.py", "iea37-36"]
    verdict = json.loads(
        subprocess.run(scorer, input=json.dumps(answer), capture_output=True, text=True).stdout
    )
    assert verdict["faults"] == []
    assert verdict["aep_mwh"] == pytest.approx(answer["energy_mwh"], rel=1e-7)


def test_the_search_passes_the_case_study_s_best_participant_and_polishing_adds_to_it():
    problem = build_problem(example("iea37-16"))
    annealed = place_freely(problem, Effort(generations=15)).layout
    assert value(problem, polished(problem, annealed)) > value(problem, annealed) > 418_924.41


CRITERIA = [
    Criterion("energy"),
    Criterion("expected"),
    Criterion("utility", 2.0),
    Criterion("utility", -0.002),
    Criterion("worst"),
    Criterion("cvar", tail_share=0.5),
    Criterion("scenario", scenario=2),
]


@pytest.mark.parametrize("seed", range(len(CRITERIA)))
def test_every_layout_keeps_every_rule_on_concave_land_with_holes(mixed_problem, rough_land, seed):
    small, large = mixed_problem().types
    problem = mixed_problem(
        land=rough_land(seed),
        types=(replace(small, least=2, most=18), replace(large, least=seed % 3, most=6)),
        wake=WakeModel(("jensen", "gaussian", "frandsen")[seed % 3]),
        criterion=CRITERIA[seed],
        least_turbines=(4, 14)[seed % 2],
        most_turbines=(40, 14)[seed % 2],
        investment_limit_millions=48.0 if seed < 4 else np.inf,
    )
    seen = []
    found = place_freely(problem, Effort(generations=2, seed=seed, on_progress=seen.append))
    assert seen
    for report in (*seen, found):
        assert value(problem, report.layout) == pytest.approx(report.history[-1][1])
        assert shapely.intersects_xy(problem.land.allowed, report.layout.x_m, report.layout.y_m).all()
    assert (np.diff(found.history, axis=0) >= 0).all()


@pytest.mark.parametrize("criterion", CRITERIA, ids=lambda criterion: criterion.kind)
def test_no_pair_of_places_on_a_lattice_beats_the_search(mixed_problem, criterion):
    def wind(direction_deg, speed_ms):
        return WindTable(np.array([direction_deg]), np.array([speed_ms]), np.ones((1, 1)))

    problem = mixed_problem(
        land=Land(shapely.box(0, 0, 450, 150)),
        types=(replace(mixed_problem().types[0], hub_heights_m=(80.0,)),),
        scenarios=(
            Scenario("a", 0.2, wind(250, 7)),
            Scenario("b", 0.6, wind(270, 8)),
            Scenario("c", 0.2, wind(290, 9)),
        ),
        criterion=criterion,
        most_turbines=2,
    )
    places = list(itertools.product(np.linspace(0, 450, 7), np.linspace(0, 150, 4)))
    layouts = [
        problem.layout(*np.transpose(chosen), np.zeros(count, int))
        for count in (1, 2)
        for chosen in itertools.combinations(places, count)
    ]
    best = max(evaluate(problem, layout).value for layout in layouts if not faults(problem, layout))
    assert value(problem, place_freely(problem, Effort(generations=3)).layout) >= best - 1e-4 * abs(best)


def test_the_worst_case_is_searched_for_and_not_the_mean(mixed_problem):
    cautious = mixed_problem(criterion=Criterion("worst"), most_turbines=30)
    for_the_mean = place_freely(mixed_problem(most_turbines=30), Effort(generations=4)).layout
    for_the_worst = place_freely(cautious, Effort(generations=4)).layout
    assert len(for_the_worst) < len(for_the_mean)
    assert value(cautious, for_the_worst) > value(cautious, for_the_mean) + 1


def test_where_nothing_pays_the_fewest_turbines_are_placed(mixed_problem):
    problem = mixed_problem(least_turbines=2)
    problem = replace(problem, economics=replace(problem.economics, price_per_mwh=0))
    layout = place_freely(problem, QUICK).layout
    assert (layout.type_index.tolist(), layout.hub_height_m.tolist()) == ([0, 0], [60, 60])


def test_a_crowded_site_is_packed(mixed_problem):
    # Six staggered rows of 6 and 5 fit; a square grid holds 30.
    land = Land(shapely.box(0, 0, 5.02 * 240, 4.37 * 240))
    problem = mixed_problem(land=land, types=mixed_problem().types[:1], least_turbines=33, most_turbines=33)
    assert faults(problem, place_freely(problem, Effort(generations=6)).layout) == []


def test_a_seed_and_a_number_of_generations_repeat_exactly(mixed_problem):
    problem = mixed_problem(criterion=Criterion("cvar"), least_turbines=8)
    first, again, other = (place_freely(problem, Effort(generations=2, seed=seed)) for seed in (1, 1, 2))
    assert (first.generations, first.stopped_because) == (2, "generations")
    np.testing.assert_array_equal(first.layout.x_m, again.layout.x_m)
    assert not np.array_equal(first.layout.x_m, other.layout.x_m)


def test_with_no_time_a_good_start_is_kept_and_without_one_a_layout_is_still_found(mixed_problem):
    problem = mixed_problem()
    start = place_freely(problem, Effort(generations=2)).layout
    assert value(problem, place_freely(problem, Effort(seconds=0), start).layout) >= value(problem, start)
    hurried = place_freely(problem, Effort(seconds=0))
    assert (hurried.stopped_because, faults(problem, hurried.layout)) == ("time", [])


@pytest.mark.parametrize("seconds", [0, 0.2])
@pytest.mark.parametrize("shift_m", [0, 1e6, np.nan])
def test_a_start_that_breaks_the_rules_is_mended(mixed_problem, shift_m, seconds):
    problem = mixed_problem(least_turbines=10)
    heap = np.random.default_rng(0).uniform(-700, 700, (2, 25)) + shift_m
    start = Layout(heap[0] + 500_000, heap[1] + 6_000_000, np.arange(25) % 2, np.full(25, 73.0))
    assert faults(problem, place_freely(problem, Effort(seconds), start).layout) == []


def test_a_request_to_stop_ends_the_search_with_the_best_so_far(mixed_problem):
    problem, seen = mixed_problem(), []
    found = place_freely(
        problem, Effort(seconds=3600, on_progress=seen.append, should_stop=lambda: len(seen) > 2)
    )
    assert found.stopped_because == "stopped"
    assert value(problem, found.layout) >= seen[-1].history[-1][1]


def test_polishing_gains_within_walls_spacing_and_the_investment_limit(mixed_problem):
    problem = mixed_problem(
        land=Land(shapely.box(0, 0, 600, 500).difference(shapely.box(200, 200, 400, 600))),
        criterion=Criterion("energy"),
    )
    start = problem.layout([5, 250, 590], [190, 150, 5], np.zeros(3, int))
    invested = [
        evaluate(problem, layout).investment.total_millions for layout in (start, polished(problem, start))
    ]
    problem = replace(problem, investment_limit_millions=np.mean(invested))
    end = polished(problem, start)
    assert value(problem, end) > 1.001 * value(problem, start)
    assert evaluate(problem, end).investment.total_millions == pytest.approx(np.mean(invested), abs=1e-4)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"least_turbines": 400, "most_turbines": 400}, "cannot hold 400 turbines"),
        ({"least_turbines": 5, "land": Land(shapely.box(0, 0, 260, 260))}, "only 4 of 5 turbines"),
        ({"least_turbines": 5, "investment_limit_millions": 10.0}, r"cheapest found costs 13\.\d+ million"),
        ({"land": Land(shapely.box(0, 0, 100, 100), boundary_setback_m=60)}, "no land"),
    ],
)
def test_an_impossible_problem_names_what_binds(mixed_problem, changes, message):
    with pytest.raises(NoSolutionError, match=message):
        place_freely(mixed_problem(**changes), QUICK)


def test_a_search_without_an_end_is_refused(mixed_problem):
    with pytest.raises(InputError, match="time limit"):
        place_freely(mixed_problem(), Effort())
