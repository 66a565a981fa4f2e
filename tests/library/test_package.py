"""The package as an analyst meets it: its names, a study, an answer and the examples."""

import inspect
import runpy
import sys
from html import escape
from pathlib import Path
from types import SimpleNamespace

import pytest

import engine
import windplan
from engine.report.summary import Summary

ROOT = Path(__file__).resolve().parents[2]
MODULES = ("wind", "turbines", "wakes", "terrain", "noise", "flicker", "finance")
STUDY = windplan.example("starter")


def test_it_gives_the_engines_names_and_completion_shows_them():
    assert set(windplan.__all__) == {*engine.__all__, *MODULES}
    assert all(getattr(windplan, name) is getattr(engine, name) for name in engine.__all__)
    assert set(engine.__all__) <= set(dir(engine)) & set(dir(windplan))


@pytest.mark.parametrize("module", MODULES)
def test_each_function_states_its_arguments_equation_and_source_and_is_in_the_manual(module):
    manual, public = (ROOT / "docs/python.md").read_text("utf-8"), getattr(windplan, module)
    for function in filter(inspect.isfunction, map(vars(public).get, public.__all__)):
        arguments = inspect.signature(function).parameters
        needed = [*arguments, "Returns", "Source:", *(["Equation:"] if arguments else [])]
        assert [word for word in needed if word not in function.__doc__] == []
        assert f"`{function.__name__}" in manual


def test_a_study_opens_from_a_path_or_bytes(tmp_path):
    path = tmp_path / "s.json"
    path.write_bytes(windplan.save_study(STUDY))
    assert [windplan.open_study(each) for each in (path, str(path), path.read_bytes())] == [STUDY] * 3
    for wrong, why in (
        (tmp_path / "none.json", "none.json” cannot be read"),
        (path.read_text(), "encode"),
        (3, "int"),
    ):
        with pytest.raises(windplan.InputError, match=why):
            windplan.open_study(wrong)


@pytest.mark.parametrize(
    ("path", "words"),
    [
        ("wind.shap", "Did you mean “wind.shape”"),
        ("wnd.shape", "Did you mean “wind.shape”"),
        ("price_per_mwh", "Did you mean “layout.economics.price_per_mwh”"),
        ("wind.shape.k", "no field “wind.shape.k”"),
        ("catalogue.turbines.0.name", "“catalogue.turbines” is a list"),
        ("portfolio.seed", "“portfolio” is not set up"),
    ],
)
def test_a_wrong_path_is_explained_and_is_still_an_attribute_error(path, words):
    study = windplan.Study()
    for use in (study.at, lambda path: study.changed_at(path, 1)):
        with pytest.raises(windplan.InputError, match=words) as caught:
            use(path)
        assert isinstance(caught.value, AttributeError)


def test_solving_a_files_name_points_to_open_study():
    with pytest.raises(windplan.InputError, match="open_study"):
        windplan.solve("s.json", "budget")


def test_a_wrong_key_in_a_part_is_explained_too():
    with pytest.raises(windplan.InputError, match=r"Did you mean “wind\.scale_ms”"):
        STUDY.changed(wind={"scale": 8})


@pytest.fixture(scope="module")
def answer():
    return windplan.solve(windplan.example("invented-project"), "returns")


def test_an_answer_prints_briefly_and_gives_copies_of_its_tables(answer):
    assert len(repr(answer)) < 1000
    assert repr(answer).split()[:12] == answer.sentence.split()[:12]
    assert f"Warnings: {len(answer.data['warnings'])}" in repr(answer)
    table = answer.tables["Cash flow"]
    table["Mine"] = 1
    assert "Mine" not in answer.tables["Cash flow"]
    assert len(answer.tables["Cash flow"]) == len(answer.data["cash_flow"])


def test_a_notebook_gets_the_sentence_figures_warnings_and_chart(answer, monkeypatch):
    shown = []
    page = answer._repr_html_()
    assert "Plotly.newPlot" in page
    shell = SimpleNamespace(kernel=True)
    monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: shell))
    display = SimpleNamespace(display=lambda what, raw=False: shown.append(what))
    monkeypatch.setitem(sys.modules, "IPython.display", display)
    answer._ipython_display_()
    words, chart = shown
    for text in (answer.sentence, answer.summaries[0].figures[0].text, *answer.warnings):
        assert escape(text) in words["text/html"]
        assert escape(text) in page
    assert chart.data


def test_names_stay_text_in_a_notebook():
    tag = "<img src=x>"
    assert "<img" not in windplan.Answer({}, (Summary("", tag, warnings=(tag,), advice=tag),))._repr_html_()


def run(example):
    return SimpleNamespace(**runpy.run_path(str(ROOT / "examples" / f"{example}.py")))


def test_in_the_sweep_more_money_buys_more_energy():
    sweep = run("budget_sweep").sweep
    assert (sweep["cost_millions"] <= sweep.index).all()
    assert (sweep["energy_mwh"].diff().dropna() > 0).all()


@pytest.mark.filterwarnings("error")
def test_the_measured_year_is_corrected_to_the_wind_that_made_it(capsys):
    ran = run("measured_year_to_p90")
    true_ms = ran.station.mean() * 7.2 / 6
    assert ran.long_term.mean_speed_ms == pytest.approx(true_ms, rel=0.005)
    assert ran.mast.mean() > 1.03 * true_ms
    assert 0.85 < ran.p90_mwh / ran.p50_mwh < 0.95
    assert "Synthetic" in capsys.readouterr().out


def test_the_proposal_is_too_loud_nearby_and_casts_no_shadow_to_the_south():
    found = run("proposal_at_homes").found
    assert found["too_loud"].tolist() == [True, True, False]
    assert found["too_shaded"].tolist() == [True, False, False]
