"""One look for every chart, readable on light and dark backgrounds."""

import html
from collections.abc import Iterable, Sequence
from typing import Any

import plotly.graph_objects as go
from numpy.typing import ArrayLike

# Okabe and Ito's colour-blind-safe set, then Paul Tol's muted one.
BLUE, ORANGE, GREEN, PINK, SKY, RED = "#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00"
PALETTE = (BLUE, ORANGE, GREEN, PINK, SKY, RED, "#999933", "#AA4499", "#44AA99", "#CC6677", "#DDCC77")
GREY = "#8A8F98"


def label(text: str) -> str:
    """Users' text for a chart. Plotly reads tags, %{…} and $…$, but decodes entities after that."""
    return html.escape(text, quote=False).replace("%{", "&#37;{").replace("$", "&#36;")


def colours(names: Iterable[str]) -> dict[str, str]:
    """Pass the whole catalogue's names, so that a type keeps its colour in every chart."""
    return {name: PALETTE[i % len(PALETTE)] for i, name in enumerate(dict.fromkeys(names))}


def new_figure(x_title: str = "", y_title: str = "", height: int = 360, **layout: Any) -> go.Figure:
    """An empty figure. Its title belongs to the page or report that shows it."""
    figure = go.Figure(layout=_layout(x_title, y_title, height))
    return figure.update_layout(**layout) if layout else figure


def quick_figure(
    traces: Sequence[dict[str, Any]], x_title: str, y_title: str, height: int = 360, **layout: Any
) -> go.Figure:
    """For charts that each change redraws: Plotly checks one whole figure sooner than one built up in steps."""
    whole = _layout(x_title, y_title, height)
    for name, value in layout.items():
        whole[name] = whole[name] | value if name in whole else value
    return go.Figure(list(traces), whole)


def scatter(name: str, mode: str, x: ArrayLike, y: ArrayLike, **looks: Any) -> dict[str, Any]:
    """A trace for `quick_figure`."""
    return {"type": "scatter", "name": name, "mode": mode, "x": x, "y": y, **looks}


def _layout(x_title: str, y_title: str, height: int) -> dict[str, Any]:
    return {
        "template": {"data": {"scatter": [{"type": "scatter"}]}},  # Plotly's "none"
        "colorway": PALETTE,
        "height": height,
        "margin": {"l": 10, "r": 10, "t": 10, "b": 10},
        "legend": {"orientation": "h", "yanchor": "bottom", "y": 1.02, "x": 0},
        "xaxis": {"title": {"text": label(x_title)}, "automargin": True},
        "yaxis": {"title": {"text": label(y_title)}, "automargin": True},
    }
