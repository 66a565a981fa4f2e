"""Maps that need no network: the land, a layout on it, and its wakes."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import plotly.graph_objects as go
import shapely

from engine.charts.style import GREEN, GREY, ORANGE, PINK, RED, label, new_figure
from engine.project.site import boundary_of, homes_of, standing_of
from engine.site.land import Land
from engine.study.layout_site import SiteSettings
from engine.units import Floats

if TYPE_CHECKING:
    from engine.layout.evaluation import Evaluation
    from engine.layout.field import WakeField
    from engine.layout.problem import Problem

_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "triangle-down", "hexagon", "star", "cross")
_FEW, _MOST_LABELLED = 25, 100
_NEIGHBOURS_WITHIN_M, _SAME_SPOT_M = 1000, 20
_WAKE_COLOURS = ((0, "rgba(213,94,0,1)"), (0.6, "rgba(230,159,0,0.75)"), (1, "rgba(230,159,0,0)"))


def land_map(land: Land, height: int = 520) -> go.Figure:
    figure = _empty_map(height)
    excluded = [
        each.shape for each in land.exclusions if each.rule not in ("homes", "turbines", "minor_roads")
    ]
    closed = land.boundary.difference(land.allowed).difference(land.forbidden_cells)
    _add_area(figure, land, land.boundary, "Site", GREEN, 0.07, outline=1.5)
    _add_area(figure, land, land.weak_soil.intersection(land.boundary), "Weak soil", ORANGE, 0.25)
    # Subtracting a polygon from itself leaves slivers along its edge.
    if closed.area > 1e-6 * land.boundary.area:
        _add_area(figure, land, closed, "Excluded", PINK, 0.5)
    _add_area(figure, land, land.forbidden_cells, "No turbines", GREY, 0.3)
    near = land.boundary.envelope.buffer(0.1 * _span_m(land), join_style="mitre")
    obstacles = shapely.union_all([shape for shape in excluded if shape.area == 0]).intersection(near)
    _add_paths(figure, land, obstacles, "Kept clear of", PINK, 1.5)
    width = 4 if len(land.roads) <= _FEW else 0.7
    _add_paths(figure, land, land.road.intersection(near), "Existing road", GREY, width)
    if land.substation_m:
        x_m, y_m = land.substation_m
        marker = {"symbol": "x", "size": 12, "color": GREY}
        figure.add_scatter(
            x=[x_m], y=[y_m], mode="markers", marker=marker, name="Substation", hoverinfo="skip"
        )
    return figure


def with_neighbours(figure: go.Figure, site: SiteSettings) -> go.Figure:
    """The homes and standing turbines near the land, and the credit for what was fetched."""
    boundary = boundary_of(site)
    for name, members, marker in (
        ("Homes", homes_of(site), {"symbol": "square", "size": 4, "color": RED}),
        ("Standing turbines", standing_of(site), {"symbol": "y-up-open", "size": 11, "color": GREY}),
    ):
        points = np.array([(each.x_m, each.y_m) for each in members]).reshape(-1, 2)
        points = points[shapely.dwithin(boundary, shapely.points(points), _NEIGHBOURS_WITHIN_M)]
        # One of those that would be drawn on the same spot is enough.
        x_m, y_m = points[np.unique(points // _SAME_SPOT_M, axis=0, return_index=True)[1]].round().T
        if len(x_m):
            figure.add_scatter(x=x_m, y=y_m, mode="markers", marker=marker, name=name, hoverinfo="skip")
    if site.surroundings:
        place = {
            "xref": "x domain",
            "yref": "y domain",
            "x": 1,
            "y": 0,
            "xanchor": "right",
            "yanchor": "bottom",
        }
        figure.add_annotation(
            text=label(site.surroundings.credit), showarrow=False, font={"size": 10}, **place
        )
    return figure


def layout_map(problem: Problem, evaluation: Evaluation, colours: Mapping[str, str]) -> go.Figure:
    """Each turbine is labelled with its wake loss."""
    figure, layout = land_map(problem.land), evaluation.layout
    _add_lines(figure, list(evaluation.investment.roads_m), "New roads", {"color": GREY, "width": 2})
    if problem.land.substation_m:
        line = {"color": GREY, "width": 1, "dash": "dot"}
        _add_lines(figure, list(evaluation.investment.cables_m), "Cables", line)
    names = [problem.types[index].name for index in layout.type_index]
    losses, energies = evaluation.turbine_wake_loss, evaluation.turbine_energy_mwh
    hovers = [
        f"T{i + 1}: {label(name)}, hub at {layout.hub_height_m[i]:g} m<br>"
        f"{energies[i] / 1000:,.2f} GWh a year<br>{losses[i]:z.1%} lost to wakes"
        for i, name in enumerate(names)
    ]
    points = np.column_stack([layout.x_m, layout.y_m])
    roomy = _has_room(points, problem.land)
    labels = [f" T{i + 1}: {loss:z.1%}" if roomy else f"{loss:z.0%}" for i, loss in enumerate(losses)]
    shown = labels if len(layout) <= _MOST_LABELLED else None
    _add_turbines(figure, points, names, colours, hovers, shown, large=roomy)
    return figure


def wake_map(problem: Problem, evaluation: Evaluation, field: WakeField) -> go.Figure:
    wakes = go.Heatmap(
        x=field.x_m,
        y=field.y_m,
        z=field.speed_ms.astype(np.float32),
        zmin=field.free_speed_ms / 2,
        zmax=field.free_speed_ms,
        colorscale=_WAKE_COLOURS,
        zsmooth="best",
        colorbar={"title": {"text": "m/s"}, "thickness": 12},
        hovertemplate="%{z:.1f} m/s<extra></extra>",
    )
    return outline_map(problem.land, [wakes], np.column_stack([evaluation.layout.x_m, evaluation.layout.y_m]))


def outline_map(land: Land, under: Sequence[Any], turbines_m: Floats) -> go.Figure:
    """The boundary and the turbines [turbine, xy], over other traces."""
    figure = _empty_map(480).add_traces(list(under))
    _add_area(figure, land, land.boundary, "Site", GREEN, 0, outline=1.5)
    figure.add_scatter(
        x=turbines_m[:, 0],
        y=turbines_m[:, 1],
        mode="markers",
        marker={"size": 8, "color": "#222", "line": {"color": "white", "width": 1}},
        hovertext=[f"T{number + 1}" for number in range(len(turbines_m))],
        hoverinfo="text",
    )
    return figure.update_layout(showlegend=False)


def wind_words(what: str, from_deg: float) -> str:
    return f"{what} from {from_deg:g}° {'↓↙←↖↑↗→↘'[round(from_deg / 45) % 8]}"


def with_wind(figure: go.Figure, what: str, from_deg: float) -> go.Figure:
    place = {"xref": "x domain", "yref": "y domain", "x": 0, "y": 1, "xanchor": "left", "yanchor": "bottom"}
    return figure.add_annotation(text=wind_words(what, from_deg), showarrow=False, **place)


def _empty_map(height: int) -> go.Figure:
    """North is up. The axes have no titles, which would take a third of a phone's width."""
    legend = {"yref": "container", "y": 0, "yanchor": "bottom", "traceorder": "reversed"}
    figure = new_figure(height=height, showlegend=True, legend=legend, margin={"t": 25, "r": 30})
    plain = {
        "showgrid": False,
        "zeroline": False,
        "constrain": "domain",
        "tickformat": ",d",
        "ticksuffix": " m",
    }
    return figure.update_xaxes(**plain, nticks=5).update_yaxes(**plain, scaleanchor="x")


def _span_m(land: Land) -> float:
    west, south, east, north = land.boundary.bounds
    return float(max(east - west, north - south))


def _has_room(points_m: Floats, land: Land) -> bool:
    """Whether a full label, a sixth of the map wide, fits beside each turbine."""
    if len(points_m) > _FEW:
        return False
    span_m = np.ptp(np.vstack([points_m, np.reshape(land.boundary.bounds, (2, 2))]), axis=0).max()
    in_the_way = (np.abs(points_m[:, None] - points_m) < (span_m / 6, span_m / 25)).all(axis=2)
    return bool(in_the_way.sum() == len(points_m))


def _faint(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def _add_area(
    figure: go.Figure, land: Land, area: Any, name: str, colour: str, opacity: float, outline: float = 0
) -> None:
    # Holes show only where they wind against their outline.
    drawn = shapely.orient_polygons(area.simplify(_span_m(land) / 4000))
    rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(drawn))]
    line = {"color": colour, "width": outline}
    _add_lines(figure, rings, name, line, fill="toself", fillcolor=_faint(colour, opacity))


def _add_paths(figure: go.Figure, land: Land, geometry: Any, name: str, colour: str, width: float) -> None:
    parts = [shapely.get_coordinates(part) for part in shapely.get_parts(geometry) if not part.is_empty]
    merged = shapely.line_merge(shapely.MultiLineString([part for part in parts if len(part) > 1]))
    lines = [
        shapely.get_coordinates(line) for line in shapely.get_parts(merged.simplify(_span_m(land) / 1000))
    ]
    _add_lines(figure, lines, name, {"color": colour, "width": width})
    if dots := [part[0] for part in parts if len(part) == 1]:
        x_m, y_m = np.transpose(dots)
        marker = {"color": colour, "size": width + 5, "symbol": "square"}
        figure.add_scatter(
            x=x_m, y=y_m, mode="markers", marker=marker, name=name, showlegend=not lines, hoverinfo="skip"
        )


def _add_lines(figure: go.Figure, lines: list[Floats], name: str, line: dict[str, Any], **more: Any) -> None:
    if lines:
        x_m, y_m = np.concatenate([np.vstack([points, [np.nan, np.nan]]) for points in lines]).T
        figure.add_scatter(
            x=x_m, y=y_m, mode="lines", line=line, name=name, showlegend=bool(name), hoverinfo="skip", **more
        )


def _add_turbines(
    figure: go.Figure,
    points_m: Floats,
    names: Sequence[str],
    colours: Mapping[str, str],
    hovers: Sequence[str],
    labels: Sequence[str] | None,
    *,
    large: bool,
) -> None:
    for name in sorted(set(names)):
        members = [i for i, each in enumerate(names) if each == name]
        symbol = _SYMBOLS[list(colours).index(name) % len(_SYMBOLS) if name in colours else 0]
        figure.add_scatter(
            x=points_m[members, 0],
            y=points_m[members, 1],
            mode="markers+text" if labels else "markers",
            name=label(f"{len(members)} × {name}"),
            marker={
                "size": 13 if large else 9,
                "color": colours.get(name, GREY),
                "symbol": symbol,
                "line": {"color": "white", "width": 1},
            },
            text=[labels[i] for i in members] if labels else None,
            textposition="middle right" if large else "top center",
            textfont={"size": 11 if large else 10},
            cliponaxis=False,
            hovertext=[hovers[i] for i in members],
            hoverinfo="text",
        )
