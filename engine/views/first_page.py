"""The report's first page: what a lender or a parish council needs, on one sheet of A4."""

from dataclasses import replace
from typing import TYPE_CHECKING

import pandas as pd

from engine.errors import WindplanError
from engine.project.model import Project
from engine.project.sources import sources_of
from engine.questions.headline import headline
from engine.questions.outlook import Outlook
from engine.questions.plan import Plan
from engine.questions.returns import reporting, shares, wording
from engine.questions.verdict import Verdict
from engine.report.summary import Chart, Summary, Table
from engine.study.model import Study
from engine.views import overview, sensitivity
from engine.wording import counted, in_millions

if TYPE_CHECKING:
    import plotly.graph_objects as go

MAP_HEIGHT = 290
MOST_ASSUMPTIONS = 3
# What fits on the page beside the rest.
MOST_WARNING_CHARACTERS = 480


def summary(verdict: Verdict) -> Summary:
    study, outlook, head = verdict.study, verdict.outlook, headline(verdict, "In brief")
    head = replace(
        head, charts=_map(study, outlook.plan if outlook else None), warnings=_fitting(head.warnings)
    )
    if outlook is None or verdict.obstacle:
        return replace(head, figures=(), assumptions=(_rests_on(study),))
    energy, investment, value, rate = head.figures
    terms = (
        f"{outlook.plan.rating_mw:,.1f} MW for {counted(outlook.life_years, 'year')}. Price: "
        f"{wording.selling(study, outlook.appraisal.economics)}. Loan: {wording.borrowing(study, outlook.appraisal)}."
    )
    return replace(
        head,
        figures=(energy, reporting.p90_figure(outlook), investment, value, rate),
        remarks=(
            f"{terms} {shares.rent_words(outlook)}".strip(),
            " ".join(
                ["P90 is the energy that is reached with a chance of 90%.", *reporting.downside(outlook)]
            ),
        ),
        tables=(_matters_most(outlook),),
        assumptions=() if outlook.has_own_wind else (_rests_on(study),),
    )


def _map(study: Study, plan: Plan | None) -> tuple[Chart, ...]:
    if not (Project(study).has_land or (plan and plan.layout)):
        return ()
    try:
        chart = overview.map_chart(study, plan)
    except WindplanError:
        return ()

    def draw() -> "go.Figure":
        legend = {
            "orientation": "v",
            "yref": "paper",
            "x": 1.02,
            "xanchor": "left",
            "y": 1,
            "yanchor": "top",
            "font": {"size": 10},
        }
        return chart.draw().update_layout(height=MAP_HEIGHT, legend=legend, margin={"t": 24, "b": 4})

    return (replace(chart, draw=draw),)


def _matters_most(outlook: Outlook) -> Table:
    swings = sensitivity.swings(outlook)[:MOST_ASSUMPTIONS]
    rows = [(name, *sorted(case.accounts.npv_millions for case in cases)) for name, *cases in swings]
    headings = ["Assumption", *(in_millions(outlook.study, f"Value, {end} case") for end in ("poor", "good"))]
    return Table("The assumptions that matter most", pd.DataFrame(rows, columns=headings))


def _rests_on(study: Study) -> str:
    return " ".join(f"{each.part.capitalize()}: {each.words}." for each in sources_of(Project(study)))


def _fitting(warnings: tuple[str, ...]) -> tuple[str, ...]:
    count = 0
    while count < len(warnings) and sum(map(len, warnings[: count + 1])) <= MOST_WARNING_CHARACTERS:
        count += 1
    left = len(warnings) - count
    return (*warnings[:count], f"The details hold {counted(left, 'further warning')}.") if left else warnings
