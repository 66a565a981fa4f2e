import pytest

import engine
from engine.project.limits import with_budget
from engine.project.model import Project
from engine.questions.layout import appraisal, solution
from engine.questions.mix.problem import fleet_problem
from engine.questions.mix.solutions import solve_budget
from engine.questions.plan_choice import placing
from engine.questions.verdict import verdict_on
from engine.study.examples import starting_study
from engine.study.pins import MOST_PINS
from engine.views import compare, sensitivity


def pinned(study, question):
    return compare.pin(study, question, engine.solve(study, question).summaries[0])


def test_pins_show_exactly_what_differs():
    study = pinned(engine.example("starter"), "budget")
    dearer = [
        t.changed(purchase_cost_millions=9) if t.name == "V112/3300" else t for t in study.catalogue.turbines
    ]
    study = pinned(study.changed_at("wind.scale_ms", 8).changed_at("catalogue.turbines", dearer), "budget")
    assert compare.differences(study.pins) == {
        "Wind › scale, m/s": ["7.5", "8"],
        "Catalogue › turbines › V112/3300 › purchase cost, million": ["not set", "9"],
    }
    results = compare.summary(study).tables[0].frame
    assert results.loc[0, "Budget 2"] == engine.solve(study, "budget").data["energy_mwh"] / 1000
    assert results.loc[0, "Budget 1"] < results.loc[0, "Budget 2"]


def test_different_questions_on_one_study_do_not_differ_in_inputs():
    study = pinned(pinned(engine.example("starter"), "budget"), "target")
    assert compare.differences(study.pins) == {}
    assert [pin.name for pin in compare.unpin(compare.rename(study, 1, "Mine"), 0).pins] == ["Mine"]
    clashing = compare.summary(compare.rename(study, 0, "Figure")).tables[0].frame
    assert list(clashing) == ["Figure", "1. Figure", "2. Target 1"]
    with pytest.raises(engine.InputError, match="name of its own"):
        compare.rename(study, 1, "Budget 1")
    with pytest.raises(engine.InputError, match="Remove one"):
        pinned(study.changed(pins=study.pins[:1] * MOST_PINS), "budget")


def test_the_tornado_of_a_fleet_by_hand():
    study = engine.example("starter")
    fleet = solve_budget(study).solution.fleet
    summary = sensitivity.summary(study, "budget")
    rows = summary.tables[0].frame.set_index("Assumption")
    rating_kw = 1000 * sum(n * option.rated_power_mw for option, n in fleet.bought)
    years = sum(1.02 ** (year - 1) / 1.06**year for year in range(1, 21))
    npv = (70 * fleet.energy_mwh - 40 * rating_kw) / 1e6 * years - fleet.cost_millions
    assert summary.figures[1].value == pytest.approx(npv)
    assert rows.loc["Investment ±10%", "Value if higher, € million"] == pytest.approx(
        npv - 0.1 * fleet.cost_millions
    )
    windier = fleet_problem(Project(study.changed_at("wind.scale_ms", 7.5 * 1.16))).fleet(fleet.counts)
    assert rows.loc["Wind speed ±16%", "Energy if higher, GWh"] == pytest.approx(windier.energy_mwh / 1000)
    wakier = fleet_problem(Project(study.changed_at("losses.wakes_percent", 7.8))).fleet(fleet.counts)
    assert rows.loc[sensitivity.WAKES, "Energy if higher, GWh"] == pytest.approx(wakier.energy_mwh / 1000)


@pytest.fixture(scope="module")
def placed():
    study = engine.example("starter").changed(budget={"budget_millions": 30})
    fleet = solve_budget(study).solution.fleet
    study = placing(study, "target", fleet.by_name).changed_at("layout.search.generations", 1)
    study = study.changed_at("layout.scenarios.speed_offsets", [{"change_percent": 0, "probability": 1}])
    return fleet, study.changed_at("layout.result", solution.solve(study))


def test_the_tornado_of_a_layout_agrees_with_changing_the_study(placed):
    study = placed[1]
    rows = sensitivity.summary(study, "layout").tables[0].frame.set_index("Assumption")
    for name, path, value in (
        ("Wind speed ±16%", "wind.scale_ms", 7.5 * 1.16),
        ("Shear exponent ±0.05", "wind.shear_exponent", 0.19),
        ("Electricity price ±10%", "layout.economics.price_per_mwh", 77),
        ("Lifetime ±2 years", "layout.economics.life_years", 22),
    ):
        changed = appraisal.evaluate(study.changed_at(path, value))
        assert rows.loc[name, "Value if higher, € million"] == pytest.approx(changed.expected_npv_millions)


@pytest.mark.parametrize("loan", ["none", "share"])
def test_a_what_if_that_gets_no_time_gives_nearly_the_same_plan(loan):
    """As on a busy server. Without a loan only two turbines gain, which a first guess misses."""
    study = with_budget(starting_study(), 150).changed_at("layout.economics.price_per_mwh", 86.5)
    study = study.changed_at("financing.loan", loan)

    def value(**search):
        searched = study.changed_at("layout.search", study.layout.search.changed(**search))
        placed = study.changed_at("layout.result", solution.solve(searched, quick=True))
        return verdict_on(placed).outlook.appraisal.value_millions

    assert value(seconds=0.01) > 0.9 * value(generations=2) > 0
