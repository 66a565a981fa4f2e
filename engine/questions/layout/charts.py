"""The layout answer's charts."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import plotly.graph_objects as go

from engine.charts.layout_map import layout_map, wake_map, with_neighbours, with_wind
from engine.charts.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    RED,
    colours,
    label,
    new_figure,
    quick_figure,
    scatter,
)
from engine.layout.problem import Problem
from engine.project.model import Project
from engine.questions.layout.appraisal import LayoutAnswer
from engine.questions.layout.ground import terrain_charts
from engine.questions.layout.inputs import settings_of
from engine.questions.outlook import Outlook
from engine.questions.plan import plan_of_layout
from engine.questions.returns import wording
from engine.report.summary import Chart
from engine.study.model import Study

_BAR_HEIGHT = 28


def layout_charts(answer: LayoutAnswer) -> tuple[Chart, ...]:
    return (
        map_chart(answer),
        *terrain_charts(answer.study),
        wake_chart(answer),
        *risk_charts(answer),
        *search_charts(answer),
    )


def type_colours(study: Study) -> dict[str, str]:
    if study.layout and "turbines" in Project(study).own_parts:
        return colours(own.turbine.name for own in study.layout.turbines.own)
    return colours(entry.name for entry in study.catalogue.turbines)


def main_direction_deg(problem: Problem) -> int | None:
    """The middle of the arc that brings the most energy, if one stands out."""
    cases = problem.report_cases
    energy = problem.probabilities @ (cases.probability @ np.minimum(cases.speeds_ms, 13) ** 3)
    apart = np.radians(np.arange(360)[:, None] - cases.directions_deg)
    smoothed = np.exp(30 * (np.cos(apart) - 1)) @ energy
    return int(smoothed.argmax()) if np.ptp(smoothed) > 0.01 * smoothed.max() else None


def telling_direction_deg(problem: Problem) -> int:
    main = main_direction_deg(problem)
    return 270 if main is None else main


def map_chart(answer: LayoutAnswer) -> Chart:
    def draw() -> go.Figure:
        figure = layout_map(answer.problem, answer.evaluation, type_colours(answer.study))
        figure = with_neighbours(figure, settings_of(answer.study).site)
        main = main_direction_deg(answer.problem)
        return figure if main is None else with_wind(figure, "Main wind", main)

    return Chart(
        "Where the turbines go", draw, "Beside each turbine is the share of its energy lost to wakes."
    )


def wake_chart(answer: LayoutAnswer, direction_deg: int | None = None, speed_ms: float = 8.0) -> Chart:
    def draw() -> go.Figure:
        from engine.layout.field import wake_field

        direction = telling_direction_deg(answer.problem) if direction_deg is None else direction_deg
        field = wake_field(answer.problem, answer.evaluation.layout, direction, speed_ms)
        return with_wind(wake_map(answer.problem, answer.evaluation, field), f"{speed_ms:g} m/s", direction)

    return Chart(
        "The slow air behind each turbine",
        draw,
        "Wind speed at the mean hub height, as on level ground.",
    )


def risk_charts(answer: LayoutAnswer) -> tuple[Chart, ...]:
    chance = wording.chance(
        Outlook(answer.study, plan_of_layout(answer)).chance_below(answer.least_npv_millions)
    )
    charts = [
        Chart(
            "Net present value by scenario",
            partial(_scenario_bars, answer),
            f"The chance of falling below the least you accept (the dashed line) is {chance}. "
            "Each scenario's probability is in brackets.",
        )
    ]
    if len(answer.key_table) > 2:
        caption = (
            "Each other layout, judged by your aim. A bar to the left means that it does worse than this one."
        )
        charts.append(Chart("Other layouts against this one", partial(_shortfalls, answer), caption))
    if answer.sweep:
        caption = "Each investor's best layout, against the neutral investor's. Flat lines mean that all build alike."
        charts.append(Chart("From cautious to bold", partial(_sweep, answer), caption))
    return tuple(charts)


def search_charts(answer: LayoutAnswer) -> tuple[Chart, ...]:
    """None once the inputs have changed, since the search's values are then for others."""
    history = answer.result.convergence
    if not (history and answer.is_current):
        return ()
    # A search may use coarser directions and leaves out stops for shadow; the answer's own value is the true one.
    shift = answer.evaluation.value - history[-1][1]
    curve = [(seconds, (value + shift) / answer.criterion_scale) for seconds, value in history]
    caption = (
        "The search's own estimates, shifted to end at this layout's value as computed in full. "
        "A curve that is still rising at the end asks for more time."
    )
    draw = partial(convergence, curve, answer.result.seconds, answer.criterion_label)
    return (Chart("How the search improved", draw, caption),)


def convergence(history: Sequence[tuple[float, float]], seconds: float, measure: str) -> go.Figure:
    times, values = zip(*history, (max(seconds, history[-1][0]), history[-1][1]), strict=True)
    line, hover = {"shape": "hv", "color": BLUE}, "%{y:,.2f} after %{x:.1f} s<extra></extra>"
    curve = scatter(label(measure), "lines", times, values, line=line, showlegend=True, hovertemplate=hover)
    return quick_figure([curve], "", "", 200, xaxis={"ticksuffix": " s"}, yaxis={"tickformat": ",~f"})


def _bars(
    names: Sequence[str], values: Sequence[float], title: str, colour: str | list[str], decimals: int
) -> go.Figure:
    figure = new_figure(title, height=110 + _BAR_HEIGHT * len(names))
    rows = list(range(len(names)))
    figure.add_bar(
        x=values,
        y=rows,
        orientation="h",
        marker_color=colour,
        text=[f"{value:z,.{decimals}f}" for value in values],
        textangle=0,
        cliponaxis=False,
        hovertext=[label(name) for name in names],
        hoverinfo="text",
    )
    ticks = [label(name if len(name) <= 40 else f"{name[:28]}…{name[-11:]}") for name in names]
    return figure.update_yaxes(
        tickvals=rows, ticktext=ticks, autorange="reversed", showgrid=False, zeroline=False
    )


def _scenario_bars(answer: LayoutAnswer) -> go.Figure:
    npvs, least = answer.evaluation.scenario_value_millions, answer.least_npv_millions
    order = np.argsort(-npvs, kind="stable")
    names = [f"{each.name} ({100 * each.probability:.3g}%)" for each in answer.problem.scenarios]
    figure = _bars(
        [names[index] for index in order],
        npvs[order].tolist(),
        f"Net present value, {answer.currency} million",
        [BLUE if npv >= least else RED for npv in npvs[order]],
        2,
    )
    return figure.add_vline(least, line={"dash": "dash", "color": GREY})


def _shortfalls(answer: LayoutAnswer) -> go.Figure:
    others = answer.key_table[1:]
    return _bars(
        [row.label for row in others],
        [(row.evaluation.value - answer.evaluation.value) / answer.criterion_scale for row in others],
        f"Difference. {answer.criterion_label}",
        [ORANGE if row.role == "scenario" else BLUE for row in others],
        2,
    )


def _sweep(answer: LayoutAnswer) -> go.Figure:
    figure = new_figure("Attitude (risk tolerance)", f"Change in value, {answer.currency} million")
    npvs = np.array([row.evaluation.scenario_value_millions for row in answer.sweep])
    neutral = next((i for i, row in enumerate(answer.sweep) if row.risk_tolerance_millions is None), 0)
    for name, values, colour in (
        ("In the best scenario", npvs.max(axis=1), GREEN),
        ("Expected", np.array([row.evaluation.appraisal.value_millions for row in answer.sweep]), BLUE),
        ("In the worst scenario", npvs.min(axis=1), RED),
    ):
        figure.add_scatter(
            x=[label(row.label) for row in answer.sweep],
            y=values - values[neutral],
            customdata=values,
            mode="lines+markers",
            name=name,
            line_color=colour,
            hovertemplate="%{customdata:,.2f} (%{y:+,.2f})",
        )
    return figure
