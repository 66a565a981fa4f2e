"""The view from a home, with degrees to the same scale across and up."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from engine.charts.style import BLUE, GREY, label, new_figure
from engine.homes.view import View
from engine.units import Floats
from engine.wind.sectors import COMPASS

# From the farthest ridges to the nearest, each paler than the one before it.
_RIDGES = {np.inf: "#c5d6c0", 3000.0: "#aac4a0", 1200.0: "#8fb283", 400.0: "#769e69"}
_SKY, _INK = "#eaf3fb", "#1d232a"
_MOST_LABELS = 25


def view_chart(view: View, own: View, names: Sequence[str]) -> go.Figure:
    """`own` has the named turbines, which come first in `view`; the rest stand already."""
    first, width = own.span_deg
    middle = first + width / 2
    figure = new_figure(height=320, plot_bgcolor=_SKY, dragmode="pan", showlegend=True, margin={"pad": 0})
    bearings = middle + np.arange(-180, 180.1, 0.5)
    skylines = view.skylines_deg(bearings, list(_RIDGES))
    for skyline, colour in zip(skylines, _RIDGES.values(), strict=True):
        figure.add_scatter(
            x=np.append(bearings, bearings[[-1, 0]]).round(2),
            y=np.append(skyline, (-90, -90)).round(3),
            mode="none",
            fill="toself",
            fillcolor=colour,
            showlegend=False,
            hoverinfo="skip",
        )

    def unwrapped(degrees: Floats) -> Floats:
        return np.asarray(degrees + 360 * np.round((middle - view.bearings_deg) / 360))

    across, up = view.seen(*_outline_m(view))
    across, is_own = unwrapped(across), np.arange(len(view.turbines)) < len(names)
    is_hidden = up < view.hidden_below_deg - 1e-6
    for name, shown, line in (
        ("Hidden by the ground", is_hidden, {"color": "#55604f", "width": 1, "dash": "dot"}),
        ("Standing turbine", ~is_hidden & ~is_own, {"color": GREY, "width": 1.5}),
        ("Turbine", ~is_hidden & is_own, {"color": BLUE, "width": 2}),
    ):
        drawn = (shown & np.isfinite(up)).T.ravel()
        if drawn.any():
            # One gap after each stroke is enough.
            kept = drawn | np.roll(drawn, 1)
            x, y = (np.where(drawn, each.T.ravel(), np.nan)[kept].round(3) for each in (across, up))
            figure.add_scatter(x=x, y=y, mode="lines", line=line, name=name, hoverinfo="skip")
    towers = unwrapped(view.bearings_deg)[is_own]
    left, right = np.nanmin(across[:, is_own]), np.nanmax(across[:, is_own])
    margin = max(2.0, 0.06 * (right - left), (30 - right + left) / 2)
    figure.add_scatter(
        x=towers,
        y=own.tips_deg,
        mode="text",
        text=_labels(names, towers, own.distances_m, (right - left + 2 * margin) / 14),
        textposition="top center",
        textfont={"color": _INK, "size": 11},
        hovertext=[
            f"{label(name)}: {distance_m:,.0f} m away at {bearing:.0f}°, tip {tip:.1f}° up"
            for name, distance_m, bearing, tip in zip(
                names, own.distances_m, own.bearings_deg, own.tips_deg, strict=True
            )
        ],
        hoverinfo="text",
        showlegend=False,
    )
    ahead = skylines[0][(bearings >= left - margin) & (bearings <= right + margin)]
    low, high = min(ahead.min(), own.hidden_below_deg.min(), 0), max(ahead.max(), own.tips_deg.max())
    step = 15 if right - left < 70 else 45
    ticks = np.arange(-360, 721, step)
    words = [f"{tick % 360}°" + ("" if tick % 45 else f" {COMPASS[tick % 360 // 45 * 2]}") for tick in ticks]
    figure.update_xaxes(
        range=[left - margin, right + margin], tickvals=ticks, ticktext=words, showgrid=False, zeroline=False
    )
    return figure.update_yaxes(
        range=[low - 1 - 0.1 * (high - low), high + 1 + 0.15 * (high - low)],
        scaleanchor="x",
        constraintoward="bottom",
        ticksuffix="°",
        showgrid=False,
        zeroline=False,
    )


def _outline_m(view: View) -> tuple[Floats, Floats]:
    """Aside and up, by [point, turbine]: a tower, and three blades that face the viewer. NaN lifts the pen."""
    hub_m, blade_m = view.turbines.hub_height_m, view.turbines.rotor_diameter_m / 2
    along = np.append(np.linspace(0, 1, 41), np.nan)[:, None]
    aside, up = [0 * along * hub_m], [along * hub_m]
    for turn in np.radians((0, 120, 240)):
        aside.append(along * blade_m * np.sin(turn))
        up.append(hub_m + along * blade_m * np.cos(turn))
    return np.vstack(aside), np.vstack(up)


def _labels(names: Sequence[str], bearings_deg: Floats, distances_m: Floats, apart_deg: float) -> list[str]:
    """The nearest first, and none that would cover another."""
    kept: list[int] = []
    for turbine in np.argsort(distances_m)[:_MOST_LABELS].tolist():
        if all(abs(bearings_deg[turbine] - bearings_deg[other]) >= apart_deg for other in kept):
            kept.append(turbine)
    return [label(name[:14]) if turbine in kept else "" for turbine, name in enumerate(names)]
