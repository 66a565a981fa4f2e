import json
import subprocess
import sys

import numpy as np
import pytest

from engine.errors import InputError, NoSolutionError
from engine.project.published import new_settings
from engine.questions.layout import appraisal, inputs, problem, report, solution
from engine.questions.plan_choice import placing
from engine.study.arrays import PackedArray
from engine.study.examples import example
from engine.study.file import open_study, save_study
from engine.study.layout import LayoutSettings
from engine.study.layout_result import PlacedTurbine
from engine.study.layout_site import Shape, SiteSettings
from engine.study.model import Study
from engine.study.money import EconomicsSettings
from engine.study.wind import WindRecord
from engine.turbines.energy import expected_power_mw
from engine.wind.weibull import Weibull

CASE_2 = example("risk-case-2").changed_at("layout.search.generations", 4)
OWN = CASE_2.layout.turbines.own
ENTERED = CASE_2.layout.scenarios.entered


def changed(study=CASE_2, **changes):
    for path, value in changes.items():
        study = study.changed_at(f"layout.{path.replace('__', '.')}", value)
    return study


def solved(study, **options):
    return changed(study, result=solution.solve(study, **options))


def scored(study, *points, **turbine):
    study = changed(study, start=tuple(PlacedTurbine(x_m=x, y_m=y, **turbine) for x, y in points))
    return changed(study, result=solution.score_start(study))


def polygons(*points, kind="polygon"):
    return SiteSettings(kind="polygons", parcels=(Shape(kind=kind, points_m=points),))


@pytest.fixture(scope="module")
def compared():
    return solved(CASE_2, compare=True)


def test_the_key_table_has_each_best_on_its_diagonal(compared):
    rows = appraisal.answer(compared).key_table
    assert [row.role for row in rows] == ["chosen", "regular", *["scenario"] * 9]
    npvs = np.array([row.evaluation.scenario_npv_millions for row in rows])
    assert np.diag(npvs[2:]) == pytest.approx(npvs.max(axis=0))
    expected = [row.evaluation.expected_npv_millions for row in rows]
    assert expected[0] == max(expected) > min(expected[2:]) + 0.1


def test_the_sweep_runs_from_averse_to_seeking(compared):
    sweep = appraisal.answer(compared).sweep
    aversion = [1 / (row.risk_tolerance_millions or np.inf) for row in sweep]
    assert aversion == sorted(aversion, reverse=True)
    assert aversion[0] > 0 > aversion[-1]
    neutral = sweep[aversion.index(0)].evaluation
    assert neutral.expected_npv_millions == max(row.evaluation.expected_npv_millions for row in sweep)


def test_summary_json_and_a_reopened_study_agree(compared):
    reopened = open_study(save_study(compared))
    data, summary = report.as_json(reopened), report.summary(compared)
    assert inputs.is_current(reopened)
    assert json.loads(json.dumps(data, allow_nan=False)) == report.as_json(compared)
    headline = [data["energy_mwh"] / 1000, data["investment_millions"], data["equity_npv_millions"]]
    assert [figure.value for figure in summary.figures[:3]] == headline
    assert sum(turbine["energy_mwh"] for turbine in data["turbines"]) == pytest.approx(data["energy_mwh"])
    assert sum(data["costs_millions"].values()) == pytest.approx(data["investment_millions"])
    costs = next(table.frame for table in summary.tables if table.title == "Investment").iloc[:, 1]
    assert costs[:-1].sum() == pytest.approx(data["investment_millions"])


def test_only_inputs_in_use_put_a_result_out_of_date(compared):
    assert inputs.is_current(changed(compared, search__seconds=99).changed_at("wind.scale_ms", 9))
    assert not inputs.is_current(changed(compared, site__road_cells=()))
    assert not inputs.is_current(CASE_2)
    joined = scored(Study(layout=LayoutSettings()), (500, 500))
    assert inputs.is_current(joined.changed_at("losses.wakes_percent", 9))
    for path in ("wind.scale_ms", "losses.other_percent", "catalogue.cost_model.per_mw"):
        assert not inputs.is_current(joined.changed_at(path, 9))


def test_a_stored_layout_is_scored_under_changed_inputs(compared):
    dearer = changed(compared, economics__price_per_mwh=80)
    before, after = appraisal.evaluate(compared), appraisal.evaluate(dearer)
    years = sum(1.03 ** (year - 1) / 1.06**year for year in range(1, 21))
    assert after.expected_npv_millions - before.expected_npv_millions == pytest.approx(
        10e-6 * before.energy_mwh * years
    )
    assert "inputs have changed" in report.summary(dearer).warnings[0]
    assert appraisal.answer(dearer).sweep == ()


def test_if_nothing_pays_the_least_loss_is_shown():
    study = solved(changed(economics__price_per_mwh=20))
    data = report.as_json(study)
    assert (len(data["turbines"]), data["worth_building"]) == (1, False)
    assert report.summary(study).sentence.startswith("Does not pay.")
    assert f"loses €{-data['expected_npv_millions']:.2g} million" in report.summary(study).sentence


def test_a_given_layout_is_scored_as_it_stands_with_its_faults_named():
    summary = report.summary(scored(CASE_2, (-50, 10), (900, 10), type="Type C", hub_height_m=95))
    assert summary.tables[0].frame["East, m"].tolist() == [-50, 900]
    assert summary.sentence == "Cannot be built. Turbine 1 is outside the boundary."
    assert any("hub is from 60 to 80 m" in warning for warning in summary.warnings)


def test_a_search_never_ends_below_a_feasible_start():
    coarse = changed(site__columns=1, site__rows=1, site__road_cells=(), search__generations=1)
    given = scored(coarse, (100, 100), (100, 900), (100, 1700), type="Type B")
    assert solution.solve(given).turbines == given.layout.result.turbines
    assert len(solution.solve(scored(coarse, (-500, 100), (100, 900))).turbines) == 1


def test_stopping_at_once_gives_a_feasible_layout():
    stages = []
    study = solved(CASE_2, compare=True, should_stop=lambda: True, on_progress=stages.append)
    assert (study.layout.result.stopped_because, study.layout.result.is_compared) == ("stopped", False)
    assert report.as_json(study)["feasible"]
    assert stages[0].best is None
    assert stages[-1].best.turbines == study.layout.result.turbines
    assert solution.compare(study, should_stop=lambda: True) == study.layout.result


def test_refining_gains_on_the_grid_and_is_checked_with_another_model():
    found = appraisal.answer(solved(changed(search__placement="refine", search__generations=2)))
    check = found.gain_checks[0]
    assert (check.baseline.role, check.other_model.title, found.faults) == ("unrefined", "Gaussian", [])
    assert check.gain > 0
    values = [value for _, value in found.result.convergence]
    assert values == sorted(values)


def test_a_gain_that_rests_on_the_wake_model_is_flagged():
    # In a wind from due west, 150 m to the side is clear of a slow-growing top hat but not of the bell.
    rose = {
        "sector_width_deg": 1,
        "sectors": [{"direction_deg": 270, "frequency": 1, "scale_ms": 8, "shape": 2}],
    }
    study = changed(
        scenarios__entered=[{"name": "West", "probability": 1, "rose": rose}], economics__road_cost_per_m=0
    )
    study = changed(scored(changed(study, wake={"model": "jensen", "growth": 0.01}), (100, 500), (2600, 500)))

    def warnings(north_m):
        turbines = (PlacedTurbine(x_m=100, y_m=500), PlacedTurbine(x_m=2600, y_m=north_m))
        result = study.layout.result.changed(turbines=turbines, stopped_because="time")
        return " ".join(report.summary(changed(study, result=result)).warnings)

    assert "The gain over “Start layout” shrinks" in warnings(650)
    assert "shrinks" not in warnings(500)


def test_a_fleet_keeps_the_prices_and_energy_that_the_mix_gave_it():
    fleet = {"E-82/2300": 3, "V126/3450": 2, "N117/2400": 0}
    study = placing(
        CASE_2.changed_at("wind.rose", None).changed_at("wind.air_density_kg_m3", 1.1), "target", fleet
    )
    study = changed(
        study, search__generations=1, scenarios__speed_offsets=[{"change_percent": 0, "probability": 1}]
    )
    result = appraisal.evaluate(solved(study))
    price = mean_mw = 0
    for entry in study.catalogue.turbines:
        count, wind = fleet.get(entry.name, 0), Weibull(7.5 * (entry.hub_m() / 100) ** 0.14, 2)
        price += count * sum(study.catalogue.cost_model.prices(entry))
        mean_mw += count * expected_power_mw(entry.turbine().curve.at_density(1.1), wind)
    invested = result.investment
    assert (invested.turbines_millions, invested.towers_millions) == pytest.approx((price, 0))
    assert invested.site_millions == pytest.approx(220e-6 * invested.road_length_m)
    kept = study.losses.share_after_losses(wakes=False) * (1 - result.wake_loss)
    assert result.energy_mwh == pytest.approx(8766 * mean_mw * kept)


def test_placing_a_fleet_leaves_an_example_but_keeps_what_was_entered():
    left = placing(CASE_2, "target", {"E-141/4200": 4}).layout
    assert (left.site, left.economics, left.wake) == (
        SiteSettings(),
        EconomicsSettings(),
        new_settings().wake,
    )
    own = changed(site__width_m=2345, economics__price_per_mwh=55)
    kept = placing(own, "target", {"E-141/4200": 100}).layout
    assert (kept.site, kept.economics) == (own.layout.site, own.layout.economics)


def test_offsets_scale_and_turn_the_studys_wind():
    scenarios = problem.build_problem(Study(layout=LayoutSettings())).scenarios
    first, middle = scenarios[0], scenarios[4]
    assert (first.name, first.probability, middle.name) == ("Speed -8%, turned -15°", 1 / 16, "As measured")
    assert first.wind.moment(1) == pytest.approx(0.92 * middle.wind.moment(1))
    assert first.wind.sectors[1].direction_deg == middle.wind.sectors[1].direction_deg - 15


def test_each_measured_year_is_a_scenario_that_follows_the_studys_wind():
    hours, random = np.arange("2013", "2015-03", dtype="datetime64[h]"), np.random.default_rng(0)
    early = hours < np.datetime64("2014")
    speeds = np.where(early, 6, 8) * random.weibull(2, len(hours))
    record = WindRecord(
        **{
            name: PackedArray.pack(column)
            for name, column in (
                ("speeds_ms", speeds),
                ("directions_deg", np.where(early, 270.0, 90)),
                ("times", hours),
            )
        }
    )
    study = changed(Study(layout=LayoutSettings()), scenarios__source="years").changed_at(
        "wind.record", record
    )
    years = problem.build_problem(study).scenarios
    assert [(s.name, s.probability, s.wind.sectors[0].direction_deg) for s in years] == [
        ("2013", 0.5, 270),
        ("2014", 0.5, 90),
    ]
    assert years[1].wind.moment(1) / years[0].wind.moment(1) == pytest.approx(8 / 6, rel=0.03)
    doubled = problem.build_problem(study.changed_at("wind.scale_ms", 15)).scenarios
    assert doubled[0].wind.moment(1) == pytest.approx(2 * years[0].wind.moment(1))


def test_probabilities_can_be_rescaled():
    short = changed(scenarios__entered=ENTERED[:4])
    with pytest.raises(InputError, match=r"add up to 24\.75%.*rescale"):
        problem.build_problem(short)
    mended = changed(short, scenarios=short.layout.scenarios.rescaled())
    assert problem.build_problem(mended).scenarios[0].probability == pytest.approx(2.25 / 24.75)
    assert CASE_2.layout.scenarios.rescaled() == CASE_2.layout.scenarios


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"site__forbidden_cells": [(c, r) for c in range(10) for r in range(9)]}, "No land is free"),
        ({"site": SiteSettings(columns=2, rows=2, boundary_setback_m=800)}, "No cell of the grid is free"),
        ({"investment_limit_millions": 1.5}, r"below the cost of one turbine.* 1\.92 million"),
        ({"turbines__own": [OWN[0].changed(highest_hub_m=50)]}, "highest hub of Type A.* from 60"),
        ({"turbines__own": [OWN[0].changed(lowest_hub_m=30)]}, "hub height of Type A.* from 45"),
        ({"turbines__own": [OWN[0], OWN[0]]}, "named “Type A”"),
        ({"turbines__own": []}, "number of turbine types"),
        ({"turbines__own": [own.changed(hub_step_m=1) for own in OWN]}, "pairs of turbine type and hub"),
        ({"site": polygons((0, 0), (900, 900), (900, 0), (0, 900))}, "crosses itself"),
        ({"site": polygons((0, 0), (900, 900), (900, 0), kind="line")}, "open line"),
        ({"site": polygons((0, 0), (900, 900))}, "too few points"),
        ({"site__columns": 5000}, "from 1 to 10,000"),
        ({"most_turbines": 401}, "from 1 to 400"),
        ({"scenarios__entered": []}, "number of scenarios"),
        ({"scenarios__entered": [ENTERED[0].changed(rose=None)]}, "S1.*rose or a table"),
        ({"scenarios__source": "years"}, "two nearly whole years"),
        ({"criterion": {"kind": "scenario", "scenario": "gone"}}, "no scenario “gone”"),
        ({"criterion": {"kind": "utility", "risk_tolerance_millions": 0}}, "cannot be zero"),
        ({"start": [{"x_m": 0, "y_m": 0, "type": "Z"}]}, "“Z”, which is not among"),
        ({"search__seed": -1}, "seed"),
    ],
)
def test_bad_input_names_its_cause(changes, words):
    with pytest.raises(InputError, match=words):
        solution.solve(changed(**changes))


def test_a_limit_below_the_fixed_count_names_one_that_works():
    study = changed(fixed_count=True, investment_limit_millions=10)
    with pytest.raises(NoSolutionError, match="Raise it to") as refusal:
        solution.solve(study)
    # Eight of type C at 60 m cost 15.36 million, and their roads and cables under one more.
    enough = float(str(refusal.value).split("it to ")[1].split()[0])
    assert 15.36 < enough < 16.1
    assert report.as_json(solved(changed(study, investment_limit_millions=enough)))["feasible"]


def test_the_command_line(windplan, tmp_path):
    (path := tmp_path / "study.json").write_bytes(save_study(CASE_2))
    data = windplan("layout", "--example", "risk-case-2", "--generations", 4, "--seed", 3, "--json").json
    assert data == windplan("layout", "--study", path, "--seed", 3, "--json").json
    assert data == report.as_json(solved(CASE_2, seed=3))
    assert {(turbine["type"], turbine["hub_height_m"]) for turbine in data["turbines"]} == {("Type B", 100)}
    assert windplan("layout", "--study", path, "--seconds", 0.05).out.startswith("Pays. ")
    text = windplan("layout", "--study", path, "--generations", 1, "--compare").out
    assert all(words in text for words in ("Best for S9", "Regular grid", "Seeking"))
    for words in (
        ["--example", "none"],
        ["--study", tmp_path / "none"],
        ["--study", path, "--seconds", "nan"],
    ):
        assert windplan("layout", *words).status == 2


def test_asking_whether_a_result_is_current_loads_nothing_heavy():
    code = "import sys; from engine.questions.layout.inputs import is_current; "
    code += "print({'numba', 'ortools'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
