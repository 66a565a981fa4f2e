"""Quick figures skip Plotly's checks when they are drawn, so they take them here."""

import json

import plotly.graph_objects as go
import pytest

import engine
from engine.questions.layout.charts import convergence
from engine.questions.mix.answer import WORDS
from engine.questions.plan_choice import with_question
from engine.questions.returns import report
from engine.questions.verdict import verdict_on
from engine.study.examples import starting_study
from engine.views import wind

RECORD = "speed 40 m (m/s),speed 80 m (m/s),direction\n" + "".join(
    f"{2 + 4 * row % 11},{1.1 * (2 + 4 * row % 11):.1f},{row * 7 % 360}\n" for row in range(900)
)


def require_plotlys_checks_passed(*figures):
    assert figures
    for figure in figures:
        sent = json.loads(figure.to_json())
        assert sent["data"]
        assert json.loads(go.Figure(sent).to_json()) == sent


def drawn(summary):
    return [chart.draw() for chart in summary.charts]


@pytest.mark.parametrize("question", WORDS)
def test_the_mix_charts(question):
    study = with_question(engine.example("starter"), question)
    require_plotlys_checks_passed(*drawn(engine.solve(study, question).summaries[0]))


def test_the_charts_of_wind_returns_portfolio_and_search():
    study = starting_study()
    measured = study.changed(wind=wind.wind_from_file(RECORD.encode(), "synthetic.csv", study.wind)[0])
    require_plotlys_checks_passed(
        *drawn(wind.summary(study.changed_at("wind.interval.used", True))),
        *drawn(wind.summary(measured)),
        *drawn(report.summary(verdict_on(study))),
        *drawn(engine.solve(engine.example("peterson-1980"), "portfolio").summaries[0]),
        convergence([(0.1, 2.0), (0.5, 3.0)], 1.0, "Value"),
    )
