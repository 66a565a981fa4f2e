import csv
import io
import json
import math

import openpyxl
import pandas as pd
import pytest

import engine
from engine.report.html import html_report
from engine.report.spreadsheet_text import csv_bytes
from engine.study.examples import example_names, starting_study
from engine.views.report import answer_all, build_report, worked_on

NAMES = ["<script>alert(1)</script>", "=1+1", "@SUM(A1)", "#N/A"]


@pytest.fixture
def saved(tmp_path):
    turbines = [{"name": name, "library_name": "E-82/2300", "least": 1} for name in NAMES]
    study = engine.example("starter").changed(
        name=NAMES[0], about="=2+2\x07", catalogue={"turbines": turbines}
    )
    (tmp_path / "study.json").write_bytes(engine.save_study(study))
    return tmp_path / "study.json"


def test_names_stay_text_in_csv():
    frame = pd.DataFrame({"=A1": ["=1+1", " +1", "-x", "@a", "plain"], "n": [-1.5, 2, 3, 4, 5]})
    rows = list(csv.reader(io.StringIO(csv_bytes(frame).decode("utf-8-sig"))))
    assert [row[0] for row in rows] == ["'=A1", "'=1+1", "' +1", "'-x", "'@a", "plain"]
    assert rows[1][1] == "-1.5"


def test_the_workbook_holds_the_printed_figures_and_names_stay_text(windplan, saved):
    printed = windplan("run", saved, "--report", saved.with_suffix(".xlsx"), "--json").json
    assert list(printed) == ["budget", "target", "dichotomy"]
    book = openpyxl.load_workbook(saved.with_suffix(".xlsx"))
    for question, answer in printed.items():
        figures = dict(book[question.capitalize()].iter_rows(max_col=2, max_row=8, values_only=True))
        assert figures["Annual energy, GWh"] == pytest.approx(answer["energy_mwh"] / 1000)
    cells = [
        cell for sheet in book if sheet.title != "Cash flow" for row in sheet.iter_rows() for cell in row
    ]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert set(NAMES) <= {cell.value for cell in cells}


def test_the_html_report_escapes_names(windplan, saved):
    printed = windplan("run", saved, "--report", saved.with_suffix(".html"), "--json").json
    page = saved.with_suffix(".html").read_text(encoding="utf-8")
    assert f"<b>{printed['budget']['energy_mwh'] / 1000:.3g}</b>" in page
    assert f"Windplan {engine.__version__}" in page
    assert "<script>alert" not in page
    assert "&lt;script&gt;alert(1)" in page


def test_a_question_without_a_solution_is_in_the_report_and_fails_the_command(windplan, tmp_path):
    study = engine.example("starter").changed(budget={"budget_millions": 1})
    assert b"No answer. A budget of 1 million" in html_report(build_report(*answer_all(study)))
    (tmp_path / "short.json").write_bytes(engine.save_study(study))
    finished = windplan("run", tmp_path / "short.json")
    assert (finished.status, finished.out) == (1, "")
    assert "Budget: A budget of 1 million" in finished.err


@pytest.mark.parametrize(
    ("report", "message"), [("a.pdf", ".html or .xlsx"), ("no/such.html", "cannot be written")]
)
def test_bad_report_names(windplan, saved, report, message):
    finished = windplan("run", saved, "--report", saved.parent / report)
    assert finished.status == 2
    assert message in finished.err


@pytest.mark.parametrize("name", example_names())
def test_every_example_prints_runs_and_reports(windplan, tmp_path, name):
    contents = json.loads(windplan("example", name).out)
    if contents["layout"]:
        assert (contents["layout"]["result"] is None) == (name != "invented-project")
        contents["layout"]["search"] |= {"seconds": 0.1, "generations": None}
    (tmp_path / "study.json").write_text(json.dumps(contents))
    for report in ("report.html", "report.xlsx"):
        printed = windplan("run", tmp_path / "study.json", "--report", tmp_path / report, "--json").json
        questions = ("budget", "target", "dichotomy", "layout", "returns", "portfolio")
        assert list(printed) == [question for question in questions if contents[question] is not None]
        assert (tmp_path / report).stat().st_size > 5000


def test_the_report_holds_only_what_was_worked_on():
    small = engine.example("starter").changed_at("budget.budget_millions", 12)
    assert worked_on(small) == ["budget", "returns"]
    assert worked_on(small.changed_at("target.energy_mwh", 20_000)) == ["budget", "target", "returns"]
    assert worked_on(starting_study()) == ["layout", "returns"]
    assert worked_on(engine.example("peterson-1980")) == ["portfolio"]


def test_the_first_page_gives_the_plan_its_return_and_its_downside(windplan, tmp_path):
    small = engine.example("starter").changed_at("budget.budget_millions", 12)
    (tmp_path / "study.json").write_bytes(engine.save_study(small))
    assert windplan("run", tmp_path / "study.json", "--report", tmp_path / "report.html").status == 0
    first, rest = (tmp_path / "report.html").read_text(encoding="utf-8").split("</header>", 1)
    data = engine.solve(small, "returns").data
    for figure in (
        f"{data['p90_mwh'] / 1000:#.3g}",
        f"{data['investment_millions']:#.3g}",
        f"{data['equity_irr_percent']:.2g}",
    ):
        assert f"<b>{figure}</b>" in first
    assert f"The chance of loss is {math.ceil(100 * data['chance_of_loss'])}%" in first
    assert "Wind speed ±16%" in first
    assert "<h2>Budget</h2>" in rest
    assert "<h2>Target</h2>" not in rest
