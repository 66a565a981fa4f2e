"""Charts of the owners' cash and of its spread."""

import plotly.graph_objects as go

from engine.charts.style import BLUE, GREEN, GREY, ORANGE, quick_figure, scatter
from engine.finance.financing import Accounts
from engine.units import Floats


def owners_cash(accounts: Accounts, unit: str) -> go.Figure:
    cash, years = accounts.owners_cash, list(range(len(accounts.owners_cash)))
    dashed = {"color": GREEN, "dash": "dash"}
    traces = [
        {"type": "bar", "name": "In the year", "x": years, "y": cash, "marker": {"color": BLUE}},
        scatter("Running total", "lines", years, cash.cumsum(), line={"color": ORANGE}),
        scatter("Discounted", "lines", years, accounts.discounted_cash.cumsum(), line=dashed),
    ]
    return quick_figure(traces, "Year", unit, 320, hovermode="x unified", yaxis={"hoverformat": ",.2f"})


def value_by_chance(chances: Floats, curves: dict[str, Floats], y_title: str) -> go.Figure:
    """The first curve is the present one."""
    lines = ({"color": BLUE}, {"color": ORANGE, "dash": "dash"})
    traces = [
        scatter(name, "lines", 100 * chances, values, line=line)
        for (name, values), line in zip(curves.items(), lines, strict=False)
    ]
    yaxis = {"hoverformat": ",.2f", "zeroline": True, "zerolinecolor": GREY, "zerolinewidth": 2}
    return quick_figure(
        traces, "Chance of at least this value, %", y_title, 320, hovermode="x unified", yaxis=yaxis
    )
