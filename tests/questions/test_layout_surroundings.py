"""Homes, neighbours and stale layouts in the layout's answer. The site is synthetic."""

import math
import subprocess
import sys
import threading
import time

import pytest

from engine.layout import placement
from engine.project.published import new_settings, with_study_inputs
from engine.questions.layout import appraisal, charts, report, solution
from engine.questions.layout.inputs import is_current
from engine.study.examples import example, starting_study
from engine.study.layout_result import PlacedTurbine
from engine.study.layout_site import Home, Shape, StandingTurbine

STUDY = example("starter").changed(layout=new_settings().changed(keep_to_budget=False, most_turbines=8))
STUDY = STUDY.changed_at("layout.search.generations", 1).changed_at("layout.economics.price_per_mwh", 120)
HOMES = [
    Home(x_m=x, y_m=y, name=name)
    for x, y, name in ((500, 700, "Mill"), (2300, 900, "Farm"), (1400, 2400, "Inn"))
]


def solved(study, **more):
    return study.changed_at("layout.result", solution.solve(study, **more))


def scored(study, *points_m):
    study = study.changed_at("layout.start", [PlacedTurbine(x_m=x_m, y_m=y_m) for x_m, y_m in points_m])
    return study.changed_at("layout.result", solution.score_start(study))


def test_the_answer_says_what_the_limits_cost_and_where_they_bind():
    study = STUDY.changed_at("layout.site.homes", HOMES).changed_at("layout.homes.noise_limit_dba", 36)
    study = solved(
        study.changed_at("layout.site.latitude_deg", 52).changed_at("layout.site.longitude_deg", 5)
    )
    found = appraisal.answer(study)
    data, remark = report.json_of(found), report.summary_of(found).remarks[0]
    assert data["feasible"]
    assert data["binding_homes"]["noise"] == [
        home["name"]
        for home in sorted(data["homes"], key=lambda home: -home["noise_dba"])
        if home["noise_dba"] > 35.494
    ]
    assert data["binding_homes"]["noise"][0] in remark
    without = appraisal.evaluate(solved(STUDY)).value
    assert data["limits_cost"]["criterion_value"] == pytest.approx(
        without - data["criterion_value"], rel=0.05
    )
    assert "The limits at homes cost" in remark
    assert charts.search_charts(found)[0].draw().data[0].y[-1] == pytest.approx(data["criterion_value"])

    stale = appraisal.answer(study.changed_at("layout.homes.noise_limit_dba", 35))
    assert (charts.search_charts(stale), report.json_of(stale)["limits_cost"]) == ((), None)
    assert any("Noise is over the limit" in fault for fault in stale.faults)


def test_unused_settings_leave_a_layout_current():
    study = scored(STUDY, (500, 500))
    assert is_current(study.changed_at("layout.homes.noise_limit_dba", 35).changed_at("layout.rows.most", 4))
    assert not is_current(study.changed_at("layout.rows.bearing_deg", 10))


def test_standing_turbines_of_unknown_or_impossible_size_cast_wakes():
    standing = [
        StandingTurbine(x_m=0, y_m=500),
        StandingTurbine(x_m=500, y_m=-100, rated_power_mw=40, rotor_diameter_m=60),
    ]
    alone, beside = (
        report.as_json(scored(STUDY.changed_at("layout.site.standing", s), (500, 500)))
        for s in ([], standing)
    )
    losses = beside["standing_turbines"]
    assert losses["our_loss_mwh"] == pytest.approx(alone["energy_mwh"] - beside["energy_mwh"])
    assert min(losses.values()) > 0.1


@pytest.mark.parametrize(
    "changes",
    [
        {"catalogue.turbines": STUDY.catalogue.turbines[1:]},
        {"catalogue.turbines": [entry.changed(chosen=False) for entry in STUDY.catalogue.turbines]},
        {"catalogue.turbines": [entry.changed(least=20) for entry in STUDY.catalogue.turbines]},
        {"layout.turbines.fleet_from": "budget", "budget.budget_millions": 0.001},
        {"layout.most_turbines": 0},
        {"layout.rows.bearing_deg": 999},
        {"layout.criterion.kind": "scenario", "layout.criterion.scenario": "gone"},
    ],
    ids=lambda changes: next(iter(changes)),
)
def test_a_stored_layout_is_scored_where_no_search_could_run(changes):
    study = before = scored(STUDY, (500, 500), (1000, 500))
    for path, value in changes.items():
        study = study.changed_at(path, value)
    data = report.as_json(study)
    assert data["energy_mwh"] == pytest.approx(appraisal.evaluate(before).energy_mwh, rel=1e-4)
    assert not data["up_to_date"]


def test_frandsen_is_questioned_outside_the_papers_example():
    def warned(study):
        return any("Frandsen's" in each for each in report.as_json(scored(study, (500, 500)))["warnings"])

    paper = example("risk-case-2")
    assert warned(STUDY.changed_at("layout.wake.model", "frandsen"))
    assert not warned(paper)
    assert not warned(with_study_inputs(paper))


def test_patches_of_land_between_the_cells_are_searched_freely():
    parcels = [
        Shape(points_m=((x, y), (x + 40, y), (x + 40, y + 40), (x, y + 40)))
        for x, y in ((0, 0), (3000, 3000))
    ]
    study = STUDY.changed_at("layout.site", STUDY.layout.site.changed(kind="polygons", parcels=parcels))
    assert len(solution.solve(study).turbines) == 2


def test_stop_does_not_wait_for_the_compiler(monkeypatch):
    compiled = threading.Event()
    monkeypatch.setattr(placement, "warm_up", lambda *_: compiled.wait(120))
    began = time.monotonic()
    study = solved(STUDY.changed_at("layout.search.placement", "free"), should_stop=lambda: True)
    compiled.set()
    assert time.monotonic() - began < 100
    assert (study.layout.result.stopped_because, appraisal.answer(study).faults) == ("stopped", [])


def test_a_stored_layout_is_shown_without_numba():
    code = (
        "import sys; from engine.study.examples import starting_study; from engine import solve;"
        "[chart.draw() for chart in solve(starting_study(), 'layout').summaries[0].charts];"
        "print('numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "False\n"


def test_the_risk_chart_gives_the_smooth_chance_even_where_no_scenario_falls_short():
    study = (
        starting_study()
        .changed(financing={})
        .changed_at("layout.economics.price_per_mwh", 84)
        .changed_at("layout.economics.least_npv_millions", -29)
    )
    found = appraisal.answer(study)
    assert found.evaluation.scenario_npv_millions.min() > -29
    chance = report.json_of(found)["chance_below_least_npv"]
    assert chance > 0.01
    assert f"is {math.ceil(100 * chance)}%." in charts.risk_charts(found)[0].caption
