import itertools
import json

import numpy as np
import pytest

import engine
from engine.homes.night import best_modes, quick_modes
from engine.layout.evaluation import evaluate, mutual_losses
from engine.layout.feasibility import faults
from engine.layout.night import night_of
from engine.layout.placement import place
from engine.layout.search import Effort
from engine.project.model import Project
from engine.questions.layout import at_homes_words
from engine.questions.layout.appraisal import answer
from engine.questions.layout.problem import build_problem, scoring_problem, to_layout
from engine.questions.layout.report import as_json
from engine.questions.layout.solution import solve, with_own_layout
from engine.questions.verdict import verdict_on
from engine.study.catalogue import Losses
from engine.study.examples import starting_study
from engine.study.file import save_study
from engine.study.layout_result import PlacedTurbine
from engine.study.layout_site import StandingTurbine
from engine.study.model import Study
from engine.turbines.curve import PowerCurve
from engine.turbines.modes import Mode, day_and_night
from engine.views.turbines import turbines_from_file
from tests.reference import figures

OPENING = starting_study()


def limited(study, day_dba, night_dba):
    return study.changed_at(
        "layout.homes", study.layout.homes.changed(noise_limit_dba=day_dba, night_limit_dba=night_dba)
    )


def study_of(case, limits_dba):
    entries = []
    for name, kind in case["types"].items():
        full, *others = kind.get("modes", [kind])
        modes = [
            {
                "quieter_db": full["sound_power_dba"] - each["sound_power_dba"],
                "speeds_ms": kind["speeds_ms"],
                "power_mw": each["power_mw"],
            }
            for each in others
        ]
        sizes = {key: kind[key] for key in ("rotor_diameter_m", "hub_height_m", "speeds_ms")}
        entries.append(
            {
                "name": name,
                "kind": "table",
                "modes": modes,
                **sizes,
                "power_mw": full["power_mw"],
                "sound_power_dba": full["sound_power_dba"],
            }
        )
    homes = [{**home, "night_limit_dba": dba} for home, dba in zip(case["homes"], limits_dba, strict=True)]
    study = Study().changed(
        wind={"scale_ms": case["weibull_scale_ms"], "shape": case["weibull_shape"], "height_m": None},
        catalogue={"turbines": entries},
        losses=Losses.in_total(0),
        layout={"site": {"homes": homes}, "homes": {"noise_limit_dba": 60}, "scenarios": {"source": "study"}},
    )
    return with_own_layout(study, [PlacedTurbine(**each) for each in case["turbines"]])


def check_against(case):
    for right in case["answers"]:
        study = study_of(case, right["night_limits_dba"])
        problem = scoring_problem(study, study.layout.result.turbines)
        layout = to_layout(problem, study.layout.result.turbines)
        unwaked_mwh = evaluate(problem, layout).gross_mwh @ problem.probabilities
        night = night_of(problem, layout, unwaked_mwh)
        assert night.lost_shares @ unwaked_mwh == pytest.approx(right["loss_mwh"], rel=5e-4)
        assert night.gap == 0
        if right["second_best_loss_mwh"] > right["loss_mwh"]:
            stated = [case["by_type"][each["type"]]["sound_power_dba"] for each in case["turbines"]]
            assert night.modes.tolist() == [
                len(levels) - 1 if mode == "stop" else mode
                for mode, levels in zip(right["modes"], stated, strict=True)
            ]


def test_the_generic_rule_gives_the_brute_force_modes():
    check_against(figures("night_modes"))


def test_a_makers_table_gives_the_brute_force_modes(shared):
    check_against(
        json.loads((shared / "operation/reference.json").read_text())["noise_modes"]["table_of_modes"]
    )


@pytest.mark.parametrize("seed", range(6))
def test_modes_equal_brute_force_among_many_homes(seed):
    random = np.random.default_rng(seed)
    shares = random.lognormal(-1.6, 0.7, (5, 60))
    quieter_db = np.tile([0, 1, 2.5, 4, 7, np.inf], (5, 1))
    losses = np.column_stack([np.zeros(5), random.uniform(1, 9, (5, 5)).cumsum(axis=1)])
    every, turbines = np.array(list(itertools.product(range(6), repeat=5))), np.arange(5)
    keeps = (10 ** (-quieter_db[turbines, every] / 10) @ shares <= 1).all(axis=1)
    least = losses[turbines, every[keeps]].sum(axis=1).min()
    best, quick = best_modes(shares, quieter_db, losses), quick_modes(shares, quieter_db, losses)
    assert (losses[turbines, best.modes].sum(), best.gap) == (pytest.approx(least), 0)
    assert (10 ** (-quieter_db[turbines, quick.modes] / 10) @ shares <= 1).all()
    assert least <= losses[turbines, quick.modes].sum() * (1 + 1e-9) < 1.4 * least


def test_the_command_gives_the_nights_schedule_and_its_cost(windplan, tmp_path):
    (path := tmp_path / "study.json").write_bytes(save_study(OPENING))
    found = windplan("homes", "--study", path, "--noise-limit", 50, "--night-limit", 31, "--json").json
    assert any(found["night_modes_db"])
    for home in found["homes"]:
        assert (
            home["night_noise_dba"] <= home["night_limit_dba"] == (45 if "Landowner" in home["name"] else 31)
        )
        assert home["night_noise_dba"] < home["noise_dba"]
    quiet = limited(OPENING, 50, 31)
    lost_mwh = answer(OPENING).evaluation.energy_mwh - answer(quiet).evaluation.energy_mwh
    assert found["night_loss_mwh"] == pytest.approx(lost_mwh)
    assert engine.solve(quiet, "returns").data["losses_mwh"]["Quiet modes at night"] > lost_mwh
    assert any("assumed" in line and "mode" in line for line in found["warnings"])
    silent = windplan("homes", "--study", path, "--noise-limit", 50, "--night-limit", 20, "--json").json
    assert None in silent["night_modes_db"]
    said = at_homes_words.night_words(answer(limited(OPENING, 50, 20)).evaluation)
    assert f"{silent['night_modes_db'].count(None)} turbines must stop" in said


def test_a_limit_at_night_above_the_days_is_questioned():
    assert "swapped" in " ".join(engine.solve(limited(OPENING, 40, 45), "returns").data["warnings"])


def test_one_limit_changes_nothing():
    same = answer(limited(OPENING, 40, 40)).evaluation
    assert (same.night, same.energy_mwh) == (None, answer(OPENING).evaluation.energy_mwh)


@pytest.mark.parametrize(("night_dba", "gain"), [(40, 1), (33, 1.1)])
def test_a_search_with_modes_is_never_worse_than_one_without(night_dba, gain):
    study = OPENING.changed_at("layout.economics.price_per_mwh", 95).changed_at("budget.budget_millions", 70)
    values = []
    for each in (limited(study, night_dba, None), limited(study, 50, night_dba)):
        problem = build_problem(each)
        found, _ = place(problem, "grid", Effort(generations=2))
        assert faults(problem, found.layout) == []
        values.append(evaluate(problem, found.layout).value)
    assert values[1] >= gain * values[0] - 1e-9 > 0


def test_a_given_fleet_keeps_its_counts_in_quiet_modes():
    study = limited(OPENING, 50, 30).changed_at(
        "layout.turbines.fleet", [{"name": "N163/5700", "least": 4, "most": 4}]
    )
    study = study.changed_at("layout.search.generations", 2)
    found = answer(study.changed_at("layout.result", solve(study, quick=True)))
    assert (found.fleet, found.faults) == ({"N163/5700": 4}, [])
    assert found.evaluation.night.modes.any()


def test_fleets_keep_the_nights_limit_at_full_power_and_modes_are_offered_where_nothing_fits():
    assert Project(limited(OPENING, 50, 35)).room.spaces == Project(limited(OPENING, 35, None)).room.spaces
    verdict = verdict_on(limited(OPENING, 22, None))
    by_day = verdict.offers[-1].change(verdict.study)
    assert (verdict.kind, by_day.layout.homes.night_limit_dba) == ("cannot_be_built", 22)
    assert Project(by_day).room_by_day.packings
    with pytest.raises(engine.NoSolutionError, match="at full power"):
        engine.solve(by_day, "budget")


def test_modes_are_read_from_a_table():
    rows = [
        f"{mode},{dba},{speed},{min(kw, top_kw)}"
        for mode, dba, top_kw in (("NR2", 102, 2400), ("Full", 105.5, 3000), ("NR1", 104, 2700))
        for speed, kw in ((3, 20), (6, 700), (9, 2300), (12, 3000), (25, 3000))
    ]
    text = "\n".join(["Mode,Sound power dB(A),Wind speed (m/s),Power (kW)", *rows])
    [entry], _ = turbines_from_file(text.encode(), "Quiet 3.csv")
    assert (entry.name, entry.sound_power_dba, max(entry.power_mw)) == ("Quiet 3", 105.5, 3)
    assert [(mode.quieter_db, max(mode.power_mw)) for mode in entry.modes] == [(1.5, 2.7), (3.5, 2.4)]


@pytest.mark.parametrize(
    ("name", "dba", "steps"),
    [("swt_dd_142_modes.csv", 107, [1, 2, 3, 5, 7, 10]), ("Vestas_V112_3.0MW.wtg", 106.5, [2])],
)
def test_modes_are_read_from_real_files(shared, name, dba, steps):
    [entry], _ = turbines_from_file((shared / "operation/data/modes" / name).read_bytes(), name)
    assert (entry.sound_power_dba, [mode.quieter_db for mode in entry.modes]) == (dba, steps)


def test_a_searchs_stand_in_runs_in_its_mode_for_eight_hours_of_the_day():
    day, quiet = PowerCurve((3, 12, 25), (0, 3, 3)), PowerCurve((3, 12, 25), (0, 2.4, 2.4))
    assert day_and_night(day, Mode(2, quiet)).power_at(15) == pytest.approx((16 * 3 + 8 * 2.4) / 24)
    assert day_and_night(day, Mode(np.inf, None)).power_at(15) == pytest.approx(16 * 3 / 24)


def test_a_home_that_is_barely_over_its_limit_at_night_is_brought_under_it():
    def loudest(night_dba, key):
        homes = as_json(limited(OPENING, 50, night_dba))["homes"]
        return max(home[key] for home in homes if "Landowner" not in home["name"])

    limit_dba = loudest(None, "noise_dba") - 0.1
    assert loudest(limit_dba, "night_noise_dba") <= limit_dba


def test_quiet_modes_are_not_blamed_on_a_distant_farm():
    far = [StandingTurbine(x_m=60_000, y_m=60_000)]
    found = answer(limited(OPENING, 50, 31).changed_at("layout.site.standing", far))
    assert found.evaluation.night_share > 0.01
    assert mutual_losses(found.problem, found.evaluation).ours_share == pytest.approx(0, abs=1e-4)
