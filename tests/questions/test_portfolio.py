"""From a study to its answer: power, odd sites, impossible limits and the views."""

import json
import re

import numpy as np
import pytest
from scipy.optimize import nnls

from engine.errors import InputError, NoSolutionError
from engine.portfolio.deadline import Deadline
from engine.portfolio.hours import assumed_year, hour_of, month_of
from engine.questions.portfolio import as_json, solve, summary, views
from engine.questions.portfolio.hourly_views import check_view, firm_view
from engine.study.arrays import PackedArray
from engine.study.catalogue import TurbineEntry
from engine.study.model import Study
from engine.study.portfolio import Demand, Load, PortfolioSettings, RecordedSite, Statistics, TypedSite
from engine.study.wind import WindRecord, WindSettings

YEAR = assumed_year(8760)
A, B, C = np.random.default_rng(0).random((3, 8760)) ** np.array([[1], [2], [3]])


def site(name, power, **more):
    return RecordedSite(name=name, readings=PackedArray.pack(power), **{"values": "capacity_factor", **more})


def study(*sites, **settings):
    return Study(portfolio=PortfolioSettings(records=sites, **settings))


def three(limits=({}, {}, {}), **settings):
    return study(
        *(site(name, power, **own) for name, power, own in zip("abc", (A, B, C), limits, strict=True)),
        **settings,
    )


def typed(correlations, deviations=(1, 1, 1)):
    sites = [
        TypedSite(name=name, means=(1,), deviations=(d,)) for name, d in zip("abc", deviations, strict=True)
    ]
    return study(source="statistics", statistics=Statistics(sites=sites, correlations=[correlations]))


def told_in_full(asked):
    """Everything a page or report would show, drawn."""
    result = solve(asked)
    summaries = [summary(asked, result), *views(result)]
    drawn = [chart.draw().to_json() for each in summaries for chart in each.charts]
    assert not any("nan" in each.sentence or "inf" in each.sentence for each in summaries)
    return json.loads(json.dumps(as_json(result), allow_nan=False)), summaries, drawn


def test_the_sentence_is_true_of_the_hours():
    result = solve(three())
    total = np.column_stack([A, B, C]) @ result.weights
    cut, cost = 1 - total.std() / total.mean() / (A.std() / A.mean()), 1 - total.mean() / (100 * A.mean())
    split = "{:.0f} turbines at a, {:.0f} at b and {:.0f} at c".format(*result.weights)
    assert summary(three(), result).sentence == (
        f"Put {split}. These three sites cut the swings by {cut:.0%} against the best "
        f"single site and cost {cost:.0%} of the energy."
    )
    assert as_json(result)["energy_mwh"] == pytest.approx(total.mean() * 8766)


def test_a_catalogue_turbine_gets_shear_and_losses():
    ramp = TurbineEntry(name="Ramp", kind="table", speeds_ms=(0, 30), power_mw=(0, 3), hub_height_m=160)
    asked = study(site("a", 10 * A, values="speed", height_m=10), turbine="Ramp", turbines=1)
    asked = asked.changed_at("catalogue.turbines", (ramp,)).changed_at("wind.shear_exponent", 0.25)
    assert as_json(solve(asked))["mean_power_mw"] == pytest.approx(2 * A.mean() * 0.94 * 0.97 * 0.98 * 0.99)


def test_capacities_make_power_equal_to_capacity_factors():
    plants = [
        site(n, p * mw, values="power", capacity_mw=mw)
        for n, p, mw in (("a", A, 50), ("b", B, 800), ("c", C, 2))
    ]
    assert solve(study(*plants)).ideal == pytest.approx(solve(three()).ideal)
    with pytest.raises(InputError, match="b reaches 200% of its capacity"):
        solve(study(plants[1].changed(capacity_mw=400)))


def test_the_winds_record_becomes_a_site_and_a_saved_study_reopens_whole():
    record = WindRecord(
        speeds_ms=PackedArray.pack(12 * A), times=PackedArray.pack(YEAR), height_m=60, latitude_deg=5
    )
    mast = RecordedSite.from_wind(WindSettings(source="mast.csv", record=record))
    assert (mast.height_m, mast.latitude_deg, mast.times) == (60, 5, record.times)
    asked = Study(portfolio=three().portfolio.with_records((mast, mast)))
    answer = as_json(solve(asked))
    assert list(answer["shares"])[3:] == ["mast.csv", "mast.csv (2)"]
    assert as_json(solve(Study.model_validate_json(asked.model_dump_json()))) == answer


@pytest.mark.parametrize(
    ("others", "note"),
    [
        ([A], "a and b rise and fall identically"),
        ([0 * A], "Left out: b, which gives no power"),
        ([0 * A + 0.3], "Left out: b, which has the same power all the time"),
        ([np.nan * A], "Left out: b, which has no valid reading"),
        ([], "only one site"),
    ],
)
def test_odd_sites_give_an_answer_with_a_note(others, note):
    answer, summaries, _ = told_in_full(study(site("a", A), *(site("b", power) for power in others)))
    assert answer["variance"] == pytest.approx(A.var() / A.mean() ** 2)
    assert (len(answer["units"]), sum(answer["units"].values())) == (1 + len(others), 100)
    assert any(note in warning for warning in answer["warnings"])
    assert len(summaries) == 7


def test_a_site_that_is_idle_for_half_the_year_breaks_no_view():
    summer_only = site("<b>$x$</b>", B * (month_of(YEAR) > 5), latitude_deg=1, longitude_deg=2)
    answer, summaries, drawn = told_in_full(study(site("a", A), summer_only, site("c", C), most_sites=2))
    assert len(summaries) == 7
    assert not any("u003cb" in chart or "<b>" in chart or "$x$" in chart for chart in drawn)
    january = as_json(solve(study(site("a", A), summer_only, month_importances=tuple(np.eye(12)[0]))))
    assert january["units"] == {"a": 100, "<b>$x$</b>": 0}
    assert answer["proven_optimal"]


def test_a_short_record_without_a_clock_keeps_the_views_it_can():
    _, summaries, _ = told_in_full(study(site("a", A[:12]), site("b", B[:12])))
    assert [each.title for each in summaries[1:]] == [
        "Energy against steadiness",
        "Fewer sites",
        "Firm power",
        "A sample week",
    ]


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        (study(), "no site"),
        (study(site("a", 0 * A)), "No site can be used: a gives no power"),
        (study(site("a", A), site("a", B)), "Two sites are named"),
        (typed([[1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1]]), "impossible together.*a, b, c.*by 0.55"),
        (typed([[1, 1.2, 0], [1.2, 1, 0], [0, 0, 1]]), "a with b is 1.2"),
        (typed([[1, 0.2, 0], [0.3, 1, 0], [0, 0, 1]]), "the same both ways"),
        (typed(np.eye(2).tolist()), "a row and a column for every site"),
        (typed(np.eye(3).tolist(), (1, -1, 1)), "deviation of b is -1"),
        (three(({"least": 5, "most": 4}, {}, {})), "most turbines at a is 4"),
        (three(turbines=0), "number of turbines is 0"),
        (three(most_sites=0), "1 or more"),
        (three(month_importances=(0,) * 12), "importance of 0"),
        (three(aim="load"), "no load"),
        (three(aim="firm", size="swing"), "number of turbines"),
        (three(turbine="V112/300"), "Similar names"),
        (three(aim="profile", demand=Demand(levels=((0, 0), (0, 0)))), "demand is zero"),
    ],
)
def test_bad_input_is_named(asked, message):
    with pytest.raises(InputError, match=message):
        solve(asked)


def test_correlations_that_are_impossible_only_by_rounding_are_mended():
    answer, _, _ = told_in_full(typed([[1, 0.71, 0.71], [0.71, 1, 0], [0.71, 0, 1]]))
    assert answer["units"] == {"a": 0, "b": 50, "c": 50}
    assert any("just impossible" in note for note in answer["notes"])


CAPPED = ({"most": 10}, {"most": 20}, {"most": 30})


@pytest.mark.parametrize(
    ("limits", "settings", "message", "nearest"),
    [
        (CAPPED, {}, "room for 60 turbines", {"turbines": 60}),
        (CAPPED, {"turbines": 55, "most_sites": 2}, "On 2 sites.*room for 50", {"turbines": 50}),
        (CAPPED, {"size": "mean_power"}, r"([\d.]+) MW at most", "mean_power_mw"),
        (({"least": 70}, {"least": 40}, {}), {}, "add up to 110", {"turbines": 110}),
        (({"least": 1}, {"least": 1}, {}), {"most_sites": 1}, "Allow 2 sites", {"most_sites": 2}),
        (({"least": 90}, {}, {}), {"size": "swing"}, r"swing by ([\d.]+) MW", "swing_mw"),
        (({}, {}, {}), {"size": "swing", "swing_mw": 0.01}, r"alone swings by ([\d.]+) MW", "swing_mw"),
        (
            CAPPED,
            {"turbines": 30, "most_sites": 1, "least_energy_percent": 99},
            r"Ask for (\d+)%",
            "least_energy_percent",
        ),
    ],
)
def test_no_solution_names_a_value_that_works(limits, settings, message, nearest):
    with pytest.raises(NoSolutionError, match=message) as refused:
        solve(three(limits, **settings))
    if isinstance(nearest, str):
        nearest = {nearest: float(re.search(message, str(refused.value))[1])}
    assert solve(three(limits, **{**settings, **nearest})).proven


def test_the_visitors_choice_lies_on_the_frontier():
    asked = three(least_energy_percent=90, whole_turbines=False)
    answer, summaries, _ = told_in_full(asked)
    energy, swing = summaries[1].tables[0].frame.iloc[:, :2].to_numpy().T
    assert answer["mean_power_mw"] == pytest.approx(90 * A.mean())
    assert np.interp(answer["energy_mwh"] / 1000, energy, swing) == pytest.approx(
        100 * answer["variance"] ** 0.5, rel=1e-4
    )


@pytest.mark.parametrize(("day_level", "met"), [(1.2, True), (5, False)])
def test_a_profile_is_met_or_tracked_aloud(day_level, met):
    is_day = (hour_of(YEAR) >= 7) & (hour_of(YEAR) < 22)
    demand = Demand(first_months=(1,), levels=((day_level, 1),))
    asked = study(
        site("a", A), site("b", B * np.where(is_day, 1, 0.4)), site("c", C), aim="profile", demand=demand
    )
    answer, summaries, _ = told_in_full(asked)
    periods = summaries[0].tables[2].frame
    assert answer["period_means_met"] is met
    assert any("closest tracking" in warning for warning in answer["warnings"]) is not met
    assert np.allclose(periods["Mean power, MW"], periods["Wanted mean, MW"], rtol=0.005) is met


def test_the_firm_aim_gives_the_firm_views_best_plan():
    firm = firm_view(solve(three()), Deadline.after(60)).tables[0].frame.set_index("Plan")
    assert firm.iloc[:, -1].idxmax() == "Firmest plan"
    answer = as_json(solve(three(aim="firm", whole_turbines=False)))
    assert answer["worst_hours_mean_mw"] == pytest.approx(firm.iloc[:, -1].max())
    assert firm.loc["Best single site", "90% of the time, MW"] == pytest.approx(
        100 * np.quantile(A, 0.1), rel=0.002
    )


def test_the_check_never_sees_the_hours_it_scores():
    # The steady site of the first half is the wild one of the second.
    calm, wild = 0.4 + 0.2 * A, np.random.default_rng(1).random(8760)
    power = np.column_stack([np.r_[calm[:4380], wild[4380:]], np.r_[wild[:4380], calm[4380:]]])
    view = check_view(solve(study(site("a", power[:, 0]), site("b", power[:, 1]))), Deadline.after(60))
    unseen = power[4380:] @ nnls(power[:4380], np.ones(4380))[0]
    assert view.tables[0].frame.iloc[2, 2] == pytest.approx(100 * unseen.std() / unseen.mean())
    assert "do not beat equal shares" in view.sentence


def test_a_search_that_is_cut_short_says_so():
    sites = [site(f"s{i}", power) for i, power in enumerate(np.random.default_rng(0).random((60, 900)))]
    result = solve(study(*sites, most_sites=15), deadline=Deadline.after(60, stopped=lambda: True))
    answer = as_json(result)
    assert (result.cut_short, answer["proven_optimal"], sum(answer["units"].values())) == (True, False, 100)
    assert f"within {100 * answer['gap']:.2g}% of the best possible" in answer["warnings"][-1]


@pytest.mark.parametrize("aim", ["steady", "firm"])
@pytest.mark.parametrize("seed", range(6))
def test_a_large_total_is_kept_to_the_turbine_where_sites_outnumber_rows(aim, seed):
    sites = [
        site(f"s{i}", power, most=40_000)
        for i, power in enumerate(np.random.default_rng(seed).random((8, 5)))
    ]
    asked = study(*sites, aim=aim, turbines=100_000, least_energy_percent=100 * (seed % 2), seconds=0.1)
    assert sum(json.loads(json.dumps(as_json(solve(asked))))["units"].values()) == 100_000


@pytest.mark.parametrize(
    ("aim", "sites_offset", "load_offset", "is_doubtful"),
    [
        ("load", None, -360, True),
        ("load", 0, None, True),
        ("load", 0, -360, False),
        ("load", None, None, False),
        ("profile", 0, None, True),
        ("profile", 60, None, False),
    ],
)
def test_a_demand_on_a_doubtful_clock_is_warned_of(aim, sites_offset, load_offset, is_doubtful):
    times = PackedArray.pack(YEAR)
    load = Load(name="town", power_mw=PackedArray.pack(1 + C), times=times, utc_offset_minutes=load_offset)
    clock = {"times": times, "utc_offset_minutes": sites_offset}
    asked = three((clock,) * 3, aim=aim, demand=Demand(load=load), whole_turbines=False)
    assert bool(re.search("time zone|in UTC", " ".join(as_json(solve(asked))["warnings"]))) == is_doubtful


def test_the_projects_export_limit_is_not_applied_and_that_is_said():
    free, limited = three(), three().changed_at("limits.export_mw", 2)
    before, after = as_json(solve(free)), as_json(solve(limited))
    assert after["mean_power_mw"] == before["mean_power_mw"] > 2
    [note] = set(after["notes"]) - set(before["notes"])
    assert "2 MW" in note
    assert "not applied" in note
    assert note in summary(limited, solve(limited)).assumptions
