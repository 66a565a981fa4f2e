"""Charts that compare cases."""

from collections.abc import Mapping, Sequence

import plotly.graph_objects as go

from engine.charts.style import BLUE, GREY, ORANGE, label, new_figure
from engine.report.summary import Figure


def pinned_bars(figures: Mapping[str, Figure], title: str) -> go.Figure:
    return new_figure("", title, height=280, xaxis_type="category").add_bar(
        x=[label(name) for name in figures],
        y=[figure.value for figure in figures.values()],
        text=[figure.text for figure in figures.values()],
        marker_color=BLUE,
        hovertemplate="%{x}: %{text}<extra></extra>",
    )


def tornado(swings: Sequence[tuple[str, float, float]], centre: float, x_title: str) -> go.Figure:
    """Each swing is (assumption, outcome when it is lower, outcome when it is higher)."""
    names, lower, higher = zip(*sorted(swings, key=lambda swing: abs(swing[2] - swing[1])), strict=True)
    figure = new_figure(x_title, height=130 + 30 * len(names), barmode="overlay")
    for name, outcomes, colour in (("Lower", lower, ORANGE), ("Higher", higher, BLUE)):
        figure.add_bar(
            y=[label(each) for each in names],
            x=[outcome - centre for outcome in outcomes],
            base=centre,
            orientation="h",
            name=f"{name} than assumed",
            marker={"color": colour, "opacity": 0.85},
            customdata=outcomes,
            hovertemplate="%{y}: %{customdata:,.2f}",
        )
    return figure.add_vline(centre, line={"color": GREY, "width": 1})
