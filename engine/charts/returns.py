"""Charts of the owners' cash and its spread, of the losses, and of wind against prices."""

import numpy as np
import plotly.graph_objects as go

from engine.charts.style import BLUE, GREEN, GREY, ORANGE, label, quick_figure, scatter
from engine.finance.financing import Accounts
from engine.units import Floats
from engine.wording import rounded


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


def energy_cascade(losses_mwh: dict[str, float], sold_mwh: float) -> go.Figure:
    """A gain is a loss below zero."""
    lost = np.array(list(losses_mwh.values())) / 1000
    sold, gross = sold_mwh / 1000, sold_mwh / 1000 + lost.sum()
    left = gross - lost.cumsum()
    shares = lost / np.maximum(left + lost, 1e-12)
    steps = [
        f"{-gwh:+.{1 if abs(gwh) >= 0.05 else 2}f} ({abs(share):.1%})" if gwh else "none"
        for gwh, share in zip(lost, shares, strict=True)
    ]
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": ["Gross energy", *map(label, losses_mwh), "Sold"],
        "x": [gross, *np.abs(lost), sold],
        "base": [0, *np.minimum(left, left + lost), 0],
        "text": [rounded(gross), *(step.replace("-", "−") for step in steps), rounded(sold)],
        "textposition": "outside",
        "cliponaxis": False,
        "hoverinfo": "y+text",
        "marker": {"color": [BLUE, *(ORANGE if gwh > 0 else GREEN for gwh in lost), BLUE]},
    }
    xaxis = {"range": [0, 1.05 * max(gross, *left, 1e-9)]}
    return quick_figure(
        [bars],
        "GWh a year",
        "",
        110 + 30 * len(lost),
        xaxis=xaxis,
        margin={"r": 80},
        yaxis={"autorange": "reversed"},
    )


def price_by_wind(speeds_ms: Floats, price_shares: Floats, energy_shares: Floats, x_title: str) -> go.Figure:
    """Prices are shares of the mean over all hours, and energies of the whole."""
    ends = [speeds_ms[0] - 0.5, speeds_ms[-1] + 0.5]
    traces = [
        {"type": "bar", "name": "Price", "x": speeds_ms, "y": 100 * price_shares, "marker": {"color": BLUE}},
        scatter(
            "Mean price", "lines", ends, [100, 100], line={"color": GREY, "dash": "dash"}, hoverinfo="skip"
        ),
        scatter(
            "Energy", "lines+markers", speeds_ms, 100 * energy_shares, line={"color": ORANGE}, yaxis="y2"
        ),
    ]
    beside = {
        "title": {"text": "Share of the energy, %"},
        "overlaying": "y",
        "side": "right",
        "rangemode": "tozero",
        "showgrid": False,
        "tickmode": "auto",
        "automargin": True,
        "hoverformat": ".1f",
    }
    return quick_figure(
        traces,
        x_title,
        "Price, % of the mean",
        320,
        hovermode="x unified",
        yaxis={"hoverformat": ".0f"},
        yaxis2=beside,
    )
