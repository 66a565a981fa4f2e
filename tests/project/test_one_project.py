"""Every question answers about the same wind, turbines, land and money."""

import itertools

import numpy as np
import pytest

import engine
from engine.layout.evaluation import evaluate
from engine.mix.problem import FleetProblem, Option
from engine.mix.target import cheapest_at_least
from engine.project.model import Project
from engine.project.sources import sources_of
from engine.questions.layout.inputs import is_current
from engine.questions.layout.problem import build_problem
from engine.questions.mix.site_fit import rough_wake_loss_percent
from engine.questions.plan import plan_of
from engine.questions.plan_choice import placing, with_question
from engine.questions.registry import QUESTIONS
from engine.study.examples import starting_study
from engine.study.link import make_link, open_link
from engine.study.portfolio import PortfolioSettings, RecordedSite
from engine.views.wind import wind_from_file

OPENING = starting_study()
RANDOM = np.random.default_rng(5)
# Two regimes, which no one Weibull fits.
SPEEDS = np.concatenate([5 * RANDOM.weibull(3, 5000), 12 * RANDOM.weibull(5, 3760)]).round(2)
RECORD = "speed 80 m (m/s),direction\n" + "".join(
    f"{v},{240 * (v > 8) + i % 97}\n" for i, v in enumerate(SPEEDS)
)


def searched(study):
    quick = study.changed_at("layout.result", None).changed_at("layout.search.generations", 1)
    quick = quick.changed_at("layout.search.placement", "grid")
    return engine.solve(quick, "layout")


def with_record(study):
    return study.changed(wind=wind_from_file(RECORD.encode(), "mast.csv", study.wind)[0])


def test_every_question_has_its_field_page_and_command(windplan):
    for name in QUESTIONS:
        assert name in engine.Study.model_fields
        assert (engine.paths.APP_FOLDER / "pages" / f"{name}.py").is_file()
        assert "invalid choice" not in windplan(name, "--no-such-flag").err


def test_the_opening_project_is_placed_within_its_rules_and_says_that_it_is_invented():
    assert is_current(OPENING), "run: python -m scripts.place_opening_project"
    layout = engine.solve(OPENING, "layout").data
    assert layout["feasible"]
    assert layout["over_budget_millions"] == 0
    assert {source.origin for source in sources_of(Project(OPENING))} == {"assumed"}


@pytest.mark.parametrize("study", [OPENING, with_record(OPENING)], ids=["entered", "uploaded"])
def test_a_fleet_has_one_energy_before_wakes(study):
    study = study.changed_at("wind.air_density_kg_m3", 1.1).changed_at("layout.site.ground.hills", ())
    budget = engine.solve(study, "budget").data
    assert searched(placing(study, "budget")).data["gross_energy_mwh"] == pytest.approx(
        budget["gross_energy_mwh"], rel=1e-9
    )


def test_a_record_gives_one_energy_on_budget_and_portfolio_and_after_a_reload():
    study = with_record(OPENING).changed_at("limits.most_turbines", 1)
    budget = engine.solve(study, "budget").data
    one = PortfolioSettings(turbine=next(iter(budget["fleet"])), turbines=1)
    study = study.changed(portfolio=one.with_records((RecordedSite.from_wind(study.wind),)))
    assert engine.solve(study, "portfolio").data["energy_mwh"] == pytest.approx(
        budget["energy_mwh"], rel=1e-3
    )
    reloaded = open_link(make_link(study).code)[0]
    assert engine.solve(reloaded, "budget").data["energy_mwh"] == pytest.approx(
        budget["energy_mwh"], rel=1e-3
    )
    with pytest.raises(engine.InputError, match="could not bring the portfolio"):
        engine.solve(with_question(reloaded, "portfolio"), "portfolio")


def test_the_24_sites_give_their_sums_hour_by_hour(shared):
    paths = sorted((shared / "samples/network/wind_toolkit_2012").iterdir())
    assert len(paths) == 24
    for path in paths:
        wind = wind_from_file(path.read_bytes(), path.name, OPENING.wind)[0].changed(air_density_kg_m3=1.225)
        project, speeds = Project(OPENING.changed(wind=wind)), wind.record.series().speeds_ms
        for turbine in project.turbines:
            at_hub = speeds * (turbine.hub_height_m / 80) ** wind.shear_exponent
            hourly = np.nanmean(np.interp(at_hub, turbine.curve.speeds_ms, turbine.curve.power_mw, 0, 0))
            assert project.gross_energy_mwh(turbine) == pytest.approx(8766 * hourly, rel=1e-3)


def test_editing_an_uploaded_wind_scales_its_own_speeds():
    study = with_record(OPENING)
    project = Project(study.changed_at("wind.scale_ms", 0.8 * study.wind.scale_ms))
    turbine = project.turbines[0]
    at_hub = 0.8 * SPEEDS * (turbine.hub_height_m / 80) ** study.wind.shear_exponent
    assert project.gross_energy_mwh(turbine) == pytest.approx(
        8766 * turbine.curve.power_at(at_hub).mean(), rel=1e-3
    )


def test_a_layout_plans_for_the_range_of_wind():
    study = OPENING.changed_at("wind.interval.used", True)
    assert not is_current(study)
    study = study.changed_at("layout.site.ground.hills", ())
    one = engine.solve(study.changed_at("limits.most_turbines", 1), "budget").data["uncertain_wind"][
        "one_fleet"
    ]
    layout = searched(placing(study, "budget", one["fleet"])).data
    energies = [
        scenario["energy_mwh"] * (1 - study.losses.wakes_percent / 100) for scenario in layout["scenarios"]
    ]
    assert (min(energies), max(energies)) == pytest.approx((one["worst_energy_mwh"], one["best_energy_mwh"]))


def test_a_plan_keeps_to_the_budget_or_cannot_be_built():
    study = OPENING.changed_at("layout.economics.road_cost_per_m", 5000)
    for question in ("budget", None):
        assert searched(placing(study, question)).data["investment_millions"] <= study.budget.budget_millions
    given = searched(placing(study.changed_at("target.energy_mwh", 120_000), "target"))
    over = given.data["investment_millions"] - study.budget.budget_millions
    assert given.data["over_budget_millions"] == pytest.approx(over)
    assert given.sentence.startswith("Cannot be built.")
    assert "over the budget of 50 million" in given.sentence


def test_a_new_budget_puts_the_plan_out_of_date_even_with_the_same_fleet():
    dearer = OPENING.changed_at("budget.budget_millions", OPENING.budget.budget_millions + 0.001)
    assert not is_current(dearer)
    assert plan_of(dearer).fleet == plan_of(OPENING).fleet
    assert not engine.solve(OPENING.changed_at("budget.budget_millions", 9), "layout").data["up_to_date"]


def test_a_link_that_lost_the_site_keeps_the_money_and_gives_no_layout():
    corners = (1500 + 900 * np.random.default_rng(0).random((2000, 2))).tolist()
    study = OPENING.changed_at("layout.site.exclusions", [{"kind": "point", "points_m": corners}])
    study = study.changed_at("layout.economics.price_per_mwh", 55)
    for _ in range(2):
        study = open_link(make_link(study).code)[0]
        assert (study.missing, study.layout.result) == (("site",), None)
        assert study.layout.economics.price_per_mwh == 55
        assert study.assumed == ("site", "wind")
        with pytest.raises(engine.InputError, match="could not bring the site"):
            engine.solve(study, "layout")


def on_a_square(turbines):
    study = with_question(engine.example("starter"), "layout").changed_at(
        "catalogue.turbines", [{"name": "V126/3450"}]
    )
    return study.changed(
        budget={"budget_millions": 1e4}, limits={"most_turbines": turbines, "land": "judges"}
    )


@pytest.mark.parametrize(
    ("turbines", "words"), [(6, ""), (49, "49 turbines crowd"), (120, "fleet of 120 does not fit")]
)
def test_a_fleet_that_crowds_the_site_is_warned_of(turbines, words):
    answer = engine.solve(on_a_square(turbines), "budget")
    said = " ".join([answer.sentence, *answer.data["warnings"]])
    assert words in said
    assert ("crowd" in said or "not fit" in said) == bool(words)


@pytest.mark.parametrize(("side", "spacing"), [(2, 4), (3, 5), (5, 3), (7, 4), (9, 7), (14, 5)])
@pytest.mark.parametrize("wake", [{}, {"model": "jensen", "follows_site": True}], ids=["released", "on land"])
def test_the_rough_wake_loss_is_near_the_wake_models(side, spacing, wake):
    problem = build_problem(on_a_square(side**2).changed_at("layout.wake", wake))
    x_m, y_m = 126.0 * spacing * np.indices((side, side)).reshape(2, -1)
    computed = evaluate(problem, problem.layout(x_m, y_m, np.zeros(side**2, int))).wake_loss
    assert rough_wake_loss_percent(side**2, spacing, problem.wake.growth_rate) == pytest.approx(
        100 * computed, rel=0.34
    )


def test_a_loss_found_for_another_fleet_is_warned_of():
    found = engine.example("starter").changed_at("losses.wakes_found", {"percent": 6, "turbines": 10})
    assert engine.solve(found, "budget").data["warnings"] == []
    large = found.changed(budget={"budget_millions": 600})
    assert "found for 10 turbines" in engine.solve(large, "budget").data["warnings"][0]
    assert engine.solve(large.changed_at("losses.wakes_percent", 15), "budget").data["warnings"] == []


@pytest.mark.parametrize("seed", range(30))
def test_at_least_agrees_with_brute_force(seed):
    random = np.random.default_rng(seed)
    options = tuple(
        Option(
            f"T{i}",
            random.uniform(0.5, 2),
            random.uniform(2, 8),
            4,
            int(random.random() < 0.2),
            int(random.integers(2, 9)),
        )
        for i in range(4)
    )
    problem, target_mwh = FleetProblem(options, int(random.integers(5, 20)), 4), random.uniform(5e3, 1.2e5)
    fleets = map(problem.fleet, itertools.product(*(range(o.least, o.most + 1) for o in options)))
    costs = [
        f.cost_millions for f in fleets if f.energy_mwh >= target_mwh and f.turbines <= problem.most_turbines
    ]
    if costs:
        assert cheapest_at_least(problem, target_mwh).fleet.cost_millions == pytest.approx(min(costs))
    else:
        with pytest.raises(engine.NoSolutionError, match="Lower the target"):
            cheapest_at_least(problem, target_mwh)


@pytest.mark.parametrize("minimum", [80_000, 90_000, 1])
def test_at_least_reaches_the_target_whatever_the_minimum(windplan, minimum):
    usual = windplan("target", "--energy", 80_000, "--json").json["at_least"]
    found = windplan("target", "--energy", 80_000, "--minimum", minimum, "--pick", "at-least", "--json").json
    assert found["energy_mwh"] >= 80_000
    assert found["fleet"] == usual["fleet"]
