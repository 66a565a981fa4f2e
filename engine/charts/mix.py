"""Charts of fleets."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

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
from engine.mix.dichotomy import Dichotomy
from engine.mix.interval import SweepPoint, WindGrid
from engine.mix.problem import Fleet, Window
from engine.units import HOURS_PER_YEAR, Floats

ENERGY = "Annual energy, GWh"
SCALE = "Weibull scale, m/s (stronger wind to the right)"
MOST_DOTS = 400
_FOUND = {"color": BLUE, "size": 12}


def budget_curve(
    points: Sequence[tuple[float, float]], yours: tuple[float, float], x_title: str
) -> go.Figure:
    budgets, energies = np.array(sorted([*points, yours])).T
    hover = "%{x:,.2f} million: %{y:,.2f} GWh<extra></extra>"
    best = scatter(
        "Best fleet",
        "lines+markers",
        budgets,
        energies / 1000,
        hovertemplate=hover,
        line={"color": BLUE, "width": 1.5},
        marker={"size": 4},
    )
    diamond = {"color": ORANGE, "size": 14, "symbol": "diamond"}
    own = scatter(
        "Your budget", "markers", [yours[0]], [yours[1] / 1000], hovertemplate=hover, marker=diamond
    )
    from_zero = {"rangemode": "tozero"}
    return quick_figure([best, own], x_title, ENERGY, xaxis=from_zero, yaxis=from_zero)


def fleet_bars(fleets: Mapping[str, Fleet], catalogue_names: Sequence[str]) -> go.Figure:
    bars = []
    for option in dict.fromkeys(option for fleet in fleets.values() for option, _ in fleet.bought):
        counts = [fleet.by_name.get(option.name, 0) for fleet in fleets.values()]
        exported = [fleet.power_mw / (fleet.power_mw + fleet.curtailed_mw or 1) for fleet in fleets.values()]
        bars.append(
            {
                "type": "bar",
                "x": list(fleets),
                "y": np.multiply(counts, exported) * option.power_mw * HOURS_PER_YEAR / 1000,
                "text": [f"{n} ×" if n else "" for n in counts],
                "textposition": "inside",
                "insidetextanchor": "middle",
                "name": label(option.name),
                "marker": {"color": colours(catalogue_names)[option.name]},
                "hovertemplate": "%{text} %{fullData.name}: %{y:,.2f} GWh<extra></extra>",
            }
        )
    return quick_figure(bars, "", ENERGY, barmode="stack", showlegend=True, legend={"traceorder": "normal"})


def window_plot(points: Floats, fleets: Mapping[str, Fleet], window: Window, y_title: str) -> go.Figure:
    hover = "%{x:,.2f} GWh, %{y:,.2f} million"
    points = points.reshape(-1, 2)
    if len(points) > MOST_DOTS:
        points = points[np.random.default_rng(0).choice(len(points), MOST_DOTS, replace=False)]
    traces = [
        scatter(
            "Other fleets",
            "markers",
            points[:, 0] / 1000,
            points[:, 1],
            marker={"color": GREY, "size": 5, "opacity": 0.5},
            hovertemplate=hover + "<extra></extra>",
        )
    ]
    # Shrinking sizes keep them all visible when they are one fleet.
    looks = ((ORANGE, "diamond", 22), (GREEN, "square", 13), (BLUE, "circle", 10), (RED, "star", 16))
    for (name, fleet), (colour, symbol, size) in zip(fleets.items(), looks, strict=False):
        marker = {"color": colour, "symbol": symbol, "size": size}
        x, y = [fleet.energy_mwh / 1000], [fleet.cost_millions]
        traces.append(scatter(name, "markers", x, y, marker=marker, hovertemplate=hover))
    lines, names = [], []
    for name, mwh, anchor in (("Minimum", window.least_mwh, "left"), ("Target", window.target_mwh, "right")):
        gwh, upright = mwh / 1000, {"xref": "x", "yref": "y domain"}
        dotted = {"color": GREY, "dash": "dot"}
        lines.append({"type": "line", "x0": gwh, "x1": gwh, "y0": 0, "y1": 1, "line": dotted, **upright})
        names.append(
            {
                "text": name,
                "x": gwh,
                "y": 1,
                "xanchor": anchor,
                "yanchor": "top",
                "showarrow": False,
                **upright,
            }
        )
    return quick_figure(traces, ENERGY, y_title, height=420, shapes=lines, annotations=names)


def _fleets_found(result: Dichotomy) -> dict[int, Fleet]:
    return {q: step.solution.fleet for q, step in enumerate(result.steps, start=1) if step.solution}


def _level(result: Dichotomy, name: str, height: float, colour: str, dash: str) -> dict[str, Any]:
    ends = [0.5, len(result.steps) + 0.5]
    return scatter(name, "lines", ends, [height] * 2, line={"color": colour, "dash": dash})


def _steps_figure(result: Dichotomy, traces: Sequence[dict[str, Any]], y_title: str) -> go.Figure:
    axis = {"dtick": 1 + len(result.steps) // 16, "range": [0.5, len(result.steps) + 0.5]}
    return quick_figure(traces, "Step", y_title, xaxis=axis, yaxis={"hoverformat": ",.2f"}, showlegend=True)


def dichotomy_costs(result: Dichotomy, y_title: str) -> go.Figure:
    costs = {q: fleet.cost_millions for q, fleet in _fleets_found(result).items()}
    caps = {q: step.cost_cap_millions for q, step in enumerate(result.steps, start=1)}
    empty, cross = [q for q in caps if q not in costs], {"color": RED, "size": 11, "symbol": "x"}
    traces = [
        scatter("Cost cap", "lines", list(caps), list(caps.values()), line={"color": GREY}),
        _level(result, "True minimum", result.cheapest.fleet.cost_millions, GREEN, "dash"),
        scatter("Fleet found", "markers", list(costs), list(costs.values()), marker=_FOUND),
        scatter("Empty step", "markers", empty, [caps[q] for q in empty], marker=cross),
    ]
    return _steps_figure(result, traces, y_title)


def dichotomy_energies(result: Dichotomy, window: Window) -> go.Figure:
    gwh = {q: fleet.energy_mwh / 1000 for q, fleet in _fleets_found(result).items()}
    traces = [
        _level(result, "Target", window.target_mwh / 1000, GREY, "dot"),
        _level(result, "Minimum", window.least_mwh / 1000, GREY, "dash"),
        scatter("Fleet found", "lines+markers", list(gwh), list(gwh.values()), marker=_FOUND),
    ]
    return _steps_figure(result, traces, ENERGY)


def _by_scale_and_shape_gwh(grid: WindGrid, fleet: Fleet) -> Floats:
    return grid.energies_mwh(fleet).reshape(len(grid.scales_ms), len(grid.shapes)) / 1000


def grid_heatmap(grid: WindGrid, fleet: Fleet) -> go.Figure:
    return new_figure(SCALE, "Weibull shape").add_heatmap(
        x=grid.scales_ms,
        y=grid.shapes,
        z=_by_scale_and_shape_gwh(grid, fleet).T,
        colorscale="Viridis",
        colorbar={"title": {"text": "GWh"}, "thickness": 12},
        hovertemplate="Scale %{x:.2f} m/s, shape %{y:.2f}: %{z:,.2f} GWh<extra></extra>",
    )


def grid_bands(grid: WindGrid, fleets: Mapping[str, Fleet]) -> go.Figure:
    figure = new_figure(SCALE, ENERGY, showlegend=True)
    names: dict[tuple[int, ...], list[str]] = {}
    for name, fleet in fleets.items():
        names.setdefault(fleet.counts, []).append(name)
    for same, colour in zip(names.values(), (BLUE, ORANGE, GREEN), strict=False):
        energies = _by_scale_and_shape_gwh(grid, fleets[same[0]])
        figure.add_scatter(
            x=[*grid.scales_ms, *grid.scales_ms[::-1]],
            y=[*energies.min(axis=1), *energies.max(axis=1)[::-1]],
            mode="lines",
            fill="toself",
            name=" = ".join(same),
            line={"color": colour, "width": 1},
        )
    return figure


def efficiency_sweep(points: Sequence[SweepPoint], x_title: str, y_title: str, per_unit: float) -> go.Figure:
    figure = new_figure(x_title, y_title, yaxis_hoverformat=".1f")
    for name, colour in (("guaranteed", ORANGE), ("expected", BLUE)):
        shares = [getattr(point, name) for point in points]
        figure.add_scatter(
            x=[point.value / per_unit for point in points],
            y=[share and 100 * share for share in shares],
            mode="lines+markers",
            name=name.capitalize(),
            line_color=colour,
        )
    return figure
