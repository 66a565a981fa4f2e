"""A map redrawn to fill a printed page: no axes, a scale bar, and the legend in small type beside it."""

import math
from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from engine.charts.style import label
from engine.units import Floats

_INK = "#1d232a"
_MOST_NAMES = 40


def filling_the_page(figure: go.Figure, in_view_m: Floats) -> go.Figure:
    """Whatever shape the page leaves, the map fills it, and shows the points `in_view_m`."""
    low, high = in_view_m.min(axis=0), in_view_m.max(axis=0)
    margin_m = max(0.07 * float((high - low).max()), 100.0)
    low, high = low - margin_m, high + margin_m
    figure.update_traces(mode="markers", cliponaxis=True, selector={"mode": "markers+text"})
    bare = {
        "showticklabels": False,
        "showgrid": False,
        "zeroline": False,
        "ticks": "",
        "constrain": "range",
        "automargin": False,
    }
    figure.update_xaxes(**bare, range=[low[0], high[0]]).update_yaxes(**bare, range=[low[1], high[1]])
    third_m = (high[0] - low[0]) / 3
    power = 10 ** math.floor(math.log10(third_m))
    bar_m = max(size * power for size in (1, 2, 5) if size * power <= third_m)
    on_page = {"xref": "x", "yref": "y domain"}
    figure.add_shape(
        type="line", x0=low[0], x1=low[0] + bar_m, y0=0.02, y1=0.02, line={"color": _INK}, **on_page
    )
    words = f"{bar_m:,g} m. North is up."
    figure.add_annotation(
        text=words,
        x=low[0],
        y=0.02,
        xanchor="left",
        yanchor="bottom",
        showarrow=False,
        font={"size": 10},
        **on_page,
    )
    legend = {"orientation": "v", "yref": "paper", "y": 1, "yanchor": "top", "x": 1, "xanchor": "left"}
    return figure.update_layout(
        plot_bgcolor="#f6f8fa",
        legend=legend | {"font": {"size": 9}},
        margin={"l": 0, "r": 0, "t": 18, "b": 0},
    )


def with_names(figure: go.Figure, points_m: Floats, names: Sequence[str], span_m: float) -> go.Figure:
    """Beside their points, in order, leaving out any that would cover one before it on a map this wide."""
    kept: list[int] = []
    for index in range(min(len(names), _MOST_NAMES)):
        room_m = span_m * np.array([0.012 * (2 + len(names[index][:24])), 0.03])
        if not any((np.abs(points_m[index] - points_m[other]) < room_m).all() for other in kept):
            kept.append(index)
    return figure.add_scatter(
        x=points_m[kept, 0],
        y=points_m[kept, 1],
        mode="text",
        text=[f"   {label(names[index][:24])}" for index in kept],
        textposition="middle right",
        textfont={"size": 11, "color": _INK},
        showlegend=False,
        hoverinfo="skip",
    )
