"""One verdict, for the owners' value, and never a good one for what cannot be built."""

import re
from collections import Counter

import numpy as np
import pytest
import shapely

import engine
from engine.layout.evaluation import evaluate
from engine.layout.feasibility import faults
from engine.project.geography import with_new_site
from engine.project.limits import with_budget, with_most_turbines
from engine.project.model import Project
from engine.questions.layout import solution
from engine.questions.layout.inputs import is_current
from engine.questions.layout.problem import build_problem
from engine.questions.layout.solution import solve, with_own_layout
from engine.questions.plan_choice import placing, with_land
from engine.questions.returns.wording import break_even_figure
from engine.questions.verdict import TITLES, dead_end, verdict_on
from engine.report.html import html_report
from engine.study.examples import starting_study
from engine.study.layout_site import SiteSettings
from engine.views import compare
from engine.views.report import answer_all, build_report

OPENING = starting_study()


def planned(study, generations=2):
    study = study.changed_at("layout.search.generations", generations).changed_at(
        "layout.search.placement", "grid"
    )
    return study.changed_at("layout.result", solve(study))


def case(shared, name):
    return engine.open_study((shared / "faults/plans" / f"{name}.json").read_bytes())


@pytest.mark.parametrize(
    ("price", "kind", "advice"),
    [(45, "does_not_pay", "break even at"), (80, "may_pay", "year of measurement"), (140, "pays", "")],
)
def test_the_verdict_follows_the_value_and_the_chance_of_loss(price, kind, advice):
    study = OPENING.changed_at("layout.economics.price_per_mwh", price)
    data, verdict = engine.solve(study, "returns").data, verdict_on(study)
    assert (data["verdict"], verdict.kind) == (kind, kind)
    assert (data["equity_npv_millions"] < 0, data["chance_of_loss"] <= 0.1) == (
        kind == "does_not_pay",
        kind == "pays",
    )
    assert advice in verdict.advice


def test_at_22_dba_nothing_can_be_built_and_the_limit_offered_is_the_lowest_that_fits():
    study = OPENING.changed_at("layout.homes.noise_limit_dba", 22)
    verdict = verdict_on(study)
    assert (verdict.kind, "€" in verdict.sentence) == ("cannot_be_built", False)
    eased, by_day_only = (offer.change(study) for offer in verdict.offers)
    assert dead_end(eased) is None
    assert by_day_only.layout.homes == eased.layout.homes.changed(night_limit_dba=22)
    assert dead_end(eased.changed_at("layout.homes.noise_limit_dba", eased.layout.homes.noise_limit_dba - 1))
    found = engine.solve(eased.changed_at("layout.result", solve(eased, seconds=0.5)), "layout").data
    for home, entered in zip(found["homes"], eased.layout.site.homes, strict=True):
        assert home["noise_dba"] <= (entered.noise_limit_dba or eased.layout.homes.noise_limit_dba)


@pytest.mark.parametrize(
    "limit",
    [
        lambda study: with_budget(study, 30),
        lambda study: with_most_turbines(study, 3),
        lambda study: study.changed_at("limits.tip_height_m", 200),
        lambda study: study.changed_at("layout.homes.noise_limit_dba", 35),
    ],
    ids=["budget", "count", "tip", "noise"],
)
def test_a_limit_judges_the_visitors_layout_and_its_offer_lifts_it(limit):
    study = limit(with_own_layout(OPENING, OPENING.layout.result.turbines))
    verdict = verdict_on(study)
    assert verdict.kind == "cannot_be_built"
    assert verdict_on(verdict.offers[0].change(study)).kind == "may_pay"


@pytest.mark.parametrize(("path", "limit"), [("limits.tip_height_m", 130), ("budget.budget_millions", 5)])
def test_where_no_chosen_type_keeps_a_limit_the_smaller_one_that_is_advised_does(path, limit):
    study = OPENING.changed_at(path, limit)
    assert "or add a smaller type" in verdict_on(study).advice
    types = [*study.catalogue.turbines, {"name": "E-82/2300"}]
    assert verdict_on(planned(study.changed_at("catalogue.turbines", types), 1)).kind != "cannot_be_built"


def test_three_turbines_are_three_for_every_question():
    study = planned(with_most_turbines(with_budget(OPENING, 200), 3).changed_at("target.energy_mwh", 60_000))
    assert len(study.layout.result.turbines) == 3
    assert [sum(engine.solve(study, name).data["fleet"].values()) for name in ("budget", "target")] == [3, 3]


def test_every_question_keeps_the_tip_height_by_a_lower_tower_where_there_is_one():
    types = [{"name": "E-82/2300", "hub_height_m": 138}, {"name": "V164/8000"}]
    study = OPENING.changed_at("catalogue.turbines", types).changed_at("limits.tip_height_m", 150)
    [low] = Project(study).turbines
    assert (low.name, low.hub_height_m) == ("E-82/2300", 108)
    assert set(engine.solve(study, "budget").data["fleet"]) == {"E-82/2300"}
    assert (
        max(each["tip_height_m"] for each in engine.solve(planned(study), "layout").data["turbines"]) <= 150
    )
    assert "needs 119 m" in verdict_on(study.changed_at("limits.tip_height_m", 100)).sentence


def test_the_land_binds_a_large_budget_unless_there_is_none_yet():
    study = with_budget(OPENING, 400)
    bound, free = (engine.solve(each, "budget") for each in (study, with_land(study, False)))
    assert (bound.data["land_binds"], free.data["land_binds"]) == (True, False)
    # A linear programme shows that no more than 20 fit under 40 dB(A).
    assert sum(bound.data["fleet"].values()) <= 20 < sum(free.data["fleet"].values())
    least, most = re.search(r"The land binds.* (\d+) to (\d+) turbines", bound.summaries[0].advice).groups()
    assert int(least) <= sum(bound.data["fleet"].values()) <= int(most)
    assert "not placed" in free.sentence


def test_without_a_loan_the_search_builds_no_turbine_that_loses_the_owners_money():
    study = with_budget(OPENING, 150).changed_at("financing.loan", "none")
    study = study.changed_at("layout.economics.price_per_mwh", 86.5)
    found = engine.solve(planned(study, 3), "layout").data
    more = with_most_turbines(study, 13).changed_at("layout.fixed_count", True)
    thirteen = engine.solve(planned(more, 3), "layout").data
    assert thirteen["expected_npv_millions"] > found["expected_npv_millions"]
    assert thirteen["equity_npv_millions"] < 0 < found["equity_npv_millions"]


def test_the_reported_thirteen_turbines_give_way_to_a_plan_that_gains(shared):
    study = case(shared, "no_loan_13_turbines")
    assert verdict_on(study).kind == "does_not_pay"
    found = engine.solve(study.changed_at("layout.result", solve(study, seconds=4)), "returns").data
    assert found["equity_npv_millions"] >= 1.975


@pytest.mark.parametrize(
    ("name", "questions", "kind", "value"),
    [
        ("price_52", ("layout", "returns"), "does_not_pay", -1.32),
        ("budget_200", ("returns",), "cannot_be_built", None),
    ],
)
def test_the_reported_plans_have_one_verdict(shared, name, questions, kind, value):
    for question in questions:
        data = engine.solve(case(shared, name), question).data
        assert data["verdict"] == kind
        assert value is None or data["equity_npv_millions"] == pytest.approx(value, abs=0.005)


def random_project(seed):
    random = np.random.default_rng(seed)
    width_m, depth_m = random.uniform(300, 2500, 2).round()
    homes = [
        {"x_m": width_m / 2 + r * np.sin(a), "y_m": depth_m / 2 + r * np.cos(a)}
        for a, r in zip(
            random.uniform(0, 7, 4), random.uniform(0.5, 1.4, 4) * (width_m + depth_m) / 2, strict=True
        )
    ]
    site = SiteSettings(
        width_m=width_m, height_m=depth_m, columns=7, rows=7, homes=homes[: random.integers(5)]
    )
    study = with_budget(with_new_site(OPENING, site), float(random.choice([6, 25, 60, 200])))
    study = with_most_turbines(study, [None, None, 2, 6][random.integers(4)])
    for path, value in {
        "limits.tip_height_m": [None, None, 180, 200, 120][random.integers(5)],
        "layout.homes.noise_limit_dba": int(random.integers(33, 47)),
        "layout.economics.price_per_mwh": int(random.integers(60, 150)),
        "financing.loan": str(random.choice(["none", "share", "cover"])),
        "target.energy_mwh": float(random.uniform(2e4, 9e4)),
        "dichotomy.energy_mwh": float(random.uniform(2e4, 9e4)),
        "layout.search.generations": 1,
        "layout.search.placement": "grid",
    }.items():
        study = study.changed_at(path, value)
    return study, random


def breaks_a_rule(study, data):
    """From the printed positions and levels alone."""
    site, limits, turbines = study.layout.site, study.limits, data["turbines"]
    points = shapely.points([(each["x_m"], each["y_m"]) for each in turbines])
    rotors_m = np.array([2 * (each["tip_height_m"] - each["hub_height_m"]) for each in turbines])
    spare_m = shapely.distance(points[:, None], points) - study.layout.spacing_diameters * np.maximum.outer(
        rotors_m, rotors_m
    )
    return (
        not shapely.contains(
            shapely.box(-0.01, -0.01, site.width_m + 0.01, site.height_m + 0.01), points
        ).all()
        or (spare_m[np.triu_indices(len(points), 1)] < -0.01).any()
        or len(turbines) > (limits.most_turbines or 400)
        or max(each["tip_height_m"] for each in turbines) > (limits.tip_height_m or 600)
        or any(
            home["noise_dba"] > study.layout.homes.noise_limit_dba + 1e-3 for home in data.get("homes", ())
        )
        or data["investment_millions"] > study.budget.budget_millions + 1e-6
    )


@pytest.mark.parametrize("seed", range(24))
def test_every_answer_gives_one_verdict_and_nothing_that_breaks_a_rule_pays(seed):
    study, random = random_project(seed)
    if dead_end(study):
        with pytest.raises(engine.WindplanError):
            solve(study)
        return
    study = planned(study)
    assert is_current(study)
    assert verdict_on(study).kind != "cannot_be_built"
    shaken = [
        each.changed(x_m=each.x_m + random.normal(0, 120), y_m=each.y_m + random.normal(0, 120))
        for each in study.layout.result.turbines
    ]
    for each in (study, with_own_layout(study, shaken)):
        layout, returns, verdict = (
            engine.solve(each, "layout"),
            engine.solve(each, "returns"),
            verdict_on(each),
        )
        pin = compare.pin(each, "layout", layout.summaries[0]).pins[0]
        assert (
            layout.sentence == returns.sentence == verdict.sentence == pin.sentence[: len(verdict.sentence)]
        )
        assert layout.data["equity_npv_millions"] == returns.data["equity_npv_millions"]
        assert (verdict.kind == "cannot_be_built") == breaks_a_rule(each, layout.data)
    if seed % 8 == 0:
        first_page = (
            html_report(build_report(*answer_all(each, lambda: False, ["returns"])))
            .decode()
            .split("</header>")[0]
        )
        assert [title for title in TITLES.values() if f"{title}." in first_page] == [TITLES[verdict.kind]]


@pytest.mark.parametrize("question", ["budget", "target", "dichotomy"])
def test_every_fleet_that_is_recommended_on_land_can_be_placed(question):
    placed = 0
    for seed in range(100, 114):
        study, _ = random_project(seed)
        study = study if question == "budget" else with_budget(study, 1000)
        try:
            fleet = engine.solve(study, question).data["fleet"]
        except engine.WindplanError:
            continue
        study = planned(placing(study, question), 1)
        data = engine.solve(study, "layout").data
        assert Counter(each["type"] for each in data["turbines"]) == fleet
        assert not breaks_a_rule(study, data)
        assert engine.solve(study, "returns").data["fleet"] == fleet
        placed += 1
    assert placed >= 5


def test_a_fleet_too_large_for_its_connection_is_told_so():
    study = with_land(starting_study(), False).changed_at("layout.economics.price_per_mwh", 90)
    study = study.changed_at("limits.export_mw", 12)
    verdict = verdict_on(study)
    assert verdict.kind == "does_not_pay"
    assert "Fewer turbines" in verdict.advice
    assert verdict_on(with_most_turbines(study, 2)).outlook.appraisal.value_millions > 0


def test_a_search_that_gets_no_time_still_fills_the_land():
    study = (
        starting_study().changed_at("layout.economics.price_per_mwh", 95).changed_at("layout.result", None)
    )
    problem = build_problem(study)
    starts = solution._known_layouts(study, problem, with_stored=False)
    best = max(evaluate(problem, each).value for each in starts if not faults(problem, each))
    stored = starting_study().changed_at("layout.economics.price_per_mwh", 95)
    assert best > 0.6 * verdict_on(stored).outlook.appraisal.value_millions


def test_the_break_even_price_is_rounded_alike_in_the_sentence_and_the_figure():
    study = OPENING.changed_at("layout.economics.price_per_mwh", 45)
    verdict = verdict_on(study)
    shown = break_even_figure(study, verdict.outlook.appraisal).text
    assert f"break even at €{float(shown):g} per MWh" in verdict.advice
