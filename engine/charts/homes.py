"""Noise and shadow on a map, and one home's shadow through the year."""

from collections.abc import Iterator, Mapping

import numpy as np
import plotly.graph_objects as go
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from engine.charts.layout_map import land_map
from engine.charts.style import BLUE, GREEN, GREY, ORANGE, PINK, RED, SKY, label, new_figure
from engine.homes.receptors import Assessment
from engine.homes.sun import YEAR
from engine.site.land import Land
from engine.units import Ints

Lines = Mapping[float, BaseGeometry]


def styled_lines(noise: Lines, shadow: Lines) -> Iterator[tuple[str, BaseGeometry, str, bool]]:
    """Name, lines, colour and whether they are dashed, for the highest level first."""
    for (level, lines), colour in zip(noise.items(), (PINK, RED, ORANGE), strict=False):
        yield f"Noise {level:g} dB(A)", lines, colour, False
    for (level, lines), colour in zip(shadow.items(), (BLUE, SKY), strict=False):
        yield f"Shadow {level:g} h a year", lines, colour, True


def styled_homes(check: Assessment) -> Iterator[tuple[str, Ints, str, list[str]]]:
    """Name, homes, colour and a text for each home, by how they fare."""
    shadow, names = check.shadow, check.receptors.names
    shaded = check.too_shaded
    needs = "Home that needs stops" if check.receptors.stops_for_shadow else "Home with too much shadow"
    for name, marked, colour in (
        ("Home within its limits", ~check.too_loud & ~shaded, GREEN),
        (needs, ~check.too_loud & shaded, BLUE),
        ("Home with too much noise", check.too_loud, RED),
    ):
        if len(homes := np.flatnonzero(marked)):
            tips = [
                f"{names[home]}: {check.noise_dba[home]:.1f} dB(A)"
                + (f", {shadow.hours[home]:.1f} h of shadow a year" if shadow else "")
                for home in homes
            ]
            yield name, homes, colour, tips


def contour_map(land: Land | None, check: Assessment, noise: Lines, shadow: Lines) -> go.Figure:
    figure = land_map(land, 620) if land else new_figure(height=620, yaxis={"scaleanchor": "x"})
    near = check.receptors
    for name, lines, colour, dashed in styled_lines(noise, shadow):
        points_m, part = shapely.get_coordinates(shapely.get_parts(lines), return_index=True)
        x_m, y_m = np.insert(points_m, np.flatnonzero(np.diff(part)) + 1, np.nan, axis=0).T
        line = {"color": colour, "width": 1.5, "dash": "dot" if dashed else "solid"}
        figure.add_scatter(x=x_m, y=y_m, mode="lines", line=line, name=name, hoverinfo="skip")
    for name, sources, symbol in (
        ("Turbine", check.sources, "y-up"),
        ("Standing turbine", near.standing, "y-down"),
    ):
        if len(sources):
            marker = {"symbol": symbol, "size": 11, "line": {"color": GREY, "width": 2.5}}
            figure.add_scatter(
                x=sources.x_m, y=sources.y_m, mode="markers", marker=marker, name=name, hoverinfo="skip"
            )
    for name, homes, colour, tips in styled_homes(check):
        figure.add_scatter(
            x=near.x_m[homes],
            y=near.y_m[homes],
            mode="markers",
            marker={"symbol": "square", "size": 8, "color": colour},
            name=name,
            hovertext=list(map(label, tips)),
            hoverinfo="text",
        )
    return figure


def shadow_calendar(shaded: NDArray[np.bool_]) -> go.Figure:
    """A bar for each spell of shadow. `shaded` is by [day, minute]."""
    changes = np.diff(shaded.astype(np.int8), prepend=0, append=0)
    (days, starts), (_, ends) = np.nonzero(changes > 0), np.nonzero(changes < 0)
    dates = (np.datetime64(f"{YEAR}-01-01") + days.astype("timedelta64[D]")).tolist()
    tips = [
        f"{date.day} {date:%B}, {start // 60}:{start % 60:02} to {end // 60}:{end % 60:02}<br>{total} min that day"
        for date, start, end, total in zip(dates, starts, ends, shaded.sum(axis=1)[days], strict=True)
    ]
    figure = new_figure(y_title="Time of day", height=250, barmode="overlay")
    figure.add_bar(
        x=dates,
        base=starts / 60,
        y=(ends - starts) / 60,
        width=86_400_000,
        marker={"color": BLUE, "line": {"width": 0}},
        hovertext=tips,
        hoverinfo="text",
    )
    hours = [starts.min() // 60 - 1, ends.max() // 60 + 2] if len(days) else [0, 24]
    figure.update_xaxes(type="date", range=[f"{YEAR}-01-01", f"{YEAR}-12-31"], dtick="M1", tickformat="%b")
    return figure.update_yaxes(range=hours, dtick=1 + (hours[1] - hours[0]) // 10, ticksuffix=":00")
