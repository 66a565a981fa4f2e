"""The report's first page: what a lender or a parish council needs, on one sheet of A4."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from engine.errors import WindplanError
from engine.project.model import Project
from engine.project.site import boundary_of, site_of
from engine.project.sources import sources_of
from engine.questions.headline import headline
from engine.questions.outlook import Outlook
from engine.questions.plan import Plan
from engine.questions.returns import report, shares, wording
from engine.questions.verdict import Verdict
from engine.report.summary import Chart, Summary, Table
from engine.study.model import Study
from engine.views import overview, sensitivity
from engine.wording import counted, in_millions

if TYPE_CHECKING:
    import plotly.graph_objects as go

MOST_ASSUMPTIONS = 3
# What fits on the page beside the rest.
MOST_WARNING_CHARACTERS = 480


def summary(verdict: Verdict) -> Summary:
    study, outlook, head = verdict.study, verdict.outlook, headline(verdict, "In brief")
    head = replace(
        head, charts=_map(study, outlook.plan if outlook else None), warnings=fitting(head.warnings)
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
        figures=(energy, report.p90_figure(outlook), investment, value, rate),
        remarks=(
            f"{terms} {shares.rent_words(outlook)}".strip(),
            " ".join(["P90 is the energy that is reached with a chance of 90%.", *report.downside(outlook)]),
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

    def draw() -> go.Figure:
        from engine.charts.page_map import filling_the_page, with_names

        in_view_m = np.reshape(boundary_of(site_of(study)).bounds, (2, 2))
        figure = chart.draw()
        if plan and plan.layout:
            layout = plan.layout.evaluation.layout
            points_m = np.column_stack([layout.x_m, layout.y_m])
            in_view_m = np.vstack([in_view_m, points_m])
            names = [f"T{number + 1}" for number in range(len(layout))]
            figure = with_names(figure, points_m, names, np.ptp(in_view_m, axis=0).max())
        return filling_the_page(figure, in_view_m)

    return (replace(chart, draw=draw, caption="" if plan and plan.layout else chart.caption),)


def _matters_most(outlook: Outlook) -> Table:
    swings = sensitivity.swings(outlook)[:MOST_ASSUMPTIONS]
    rows = [(name, *sorted(case.accounts.npv_millions for case in cases)) for name, *cases in swings]
    headings = ["Assumption", *(in_millions(outlook.study, f"Value, {end} case") for end in ("poor", "good"))]
    return Table("The assumptions that matter most", pd.DataFrame(rows, columns=headings))


def _rests_on(study: Study) -> str:
    return " ".join(f"{each.part.capitalize()}: {each.words}." for each in sources_of(Project(study)))


def fitting(warnings: tuple[str, ...]) -> tuple[str, ...]:
    count = 0
    while count < len(warnings) and sum(map(len, warnings[: count + 1])) <= MOST_WARNING_CHARACTERS:
        count += 1
    left = len(warnings) - count
    return (*warnings[:count], f"The details hold {counted(left, 'further warning')}.") if left else warnings
