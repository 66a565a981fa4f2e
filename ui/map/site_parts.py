"""A site as layers and markers, for every map that shows one."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ui.map.parts import REMOVE, Layer, Marker

from engine.charts.style import BLUE, GREEN, GREY, ORANGE, PINK, RED
from engine.charts.terrain import BROWN, TerrainPicture
from engine.site.land import Land
from engine.study.layout_site import Shape, SiteSettings

LAND, AVOIDED, BLOCKING, ROAD = "The land", "Avoid", "Avoid, roads too", "Existing road"
HOME, STANDING, GRID = "Home", "Standing turbine", "Grid connection"
BLOCK, UNBLOCK = "Keep roads out too", "Let roads cross"
MOST_HOME_MARKERS = 200


def grid_layer(land: Land) -> Layer:
    west, south, east, north = land.boundary.bounds
    lines = [[(x, south), (x, north)] for x in np.linspace(west, east, land.grid.columns + 1)]
    lines += [[(west, y), (east, y)] for y in np.linspace(south, north, land.grid.rows + 1)]
    return Layer("Cells", [shapely.MultiLineString(lines)], GREY, width=0.5)


def exclusion_numbers(site: SiteSettings, layer: str) -> list[int]:
    """Which of the site's exclusions the shapes of AVOIDED or BLOCKING are."""
    return [i for i, shape in enumerate(site.exclusions) if shape.blocks_routes == (layer == BLOCKING)]


def _outline(shape: Shape) -> BaseGeometry:
    if shape.kind == "polygon":
        return shapely.Polygon(shape.points_m, shape.holes_m)
    return shapely.LineString(shape.points_m) if shape.kind == "line" else shapely.MultiPoint(shape.points_m)


def _unless_empty(area: BaseGeometry) -> list[BaseGeometry]:
    return [] if area.is_empty else [area]


def layers(site: SiteSettings, land: Land) -> Iterator[Layer]:
    yield Layer("Can be built on", _unless_empty(land.allowed.simplify(0.5)), GREEN, fill=0.3, width=0)
    yield Layer("Weak soil", _unless_empty(land.weak_soil), ORANGE, fill=0.35, width=0)
    yield Layer("No turbines", _unless_empty(land.forbidden_cells), GREY, fill=0.35, width=0)
    fields = [*map(_outline, site.parcels)] if site.kind == "polygons" else [land.boundary]
    yield Layer(
        LAND,
        fields,
        BLUE,
        fill=0,
        width=2.5,
        tips=[f"{site.name}: {field.area / 1e4:,.1f} ha." for field in fields],
        actions=((REMOVE,) if len(fields) > 1 else ()),
        editable=site.kind != "circle",
    )
    for name, colour, switch in ((AVOIDED, PINK, BLOCK), (BLOCKING, RED, UNBLOCK)):
        shapes = [site.exclusions[i] for i in exclusion_numbers(site, name)]
        tips = [*map(_avoided, shapes)]
        outlines = [*map(_outline, shapes)]
        yield Layer(name, outlines, colour, fill=0.4, tips=tips, actions=(switch, REMOVE), editable=True)
    if site.road_cells:
        yield Layer(ROAD, _unless_empty(land.road.intersection(land.forbidden_cells)), GREY, width=4)
    roads, tips = [*map(_outline, site.roads)], [f"{road.name or ROAD}." for road in site.roads]
    yield Layer(ROAD, roads, GREY, width=4, tips=tips, actions=(REMOVE,), editable=True)
    if len(site.homes) > MOST_HOME_MARKERS:
        dots = [shapely.Point(home.x_m, home.y_m) for home in site.homes]
        yield Layer(HOME, dots, RED, tips=[home.name or HOME for home in site.homes], actions=(REMOVE,))


def hill_layers(picture: TerrainPicture) -> Iterator[Layer]:
    wind = "Wind at {:g} m, {:.1f} to {:.1f} m/s (darkest)".format(picture.height_m, *picture.speed_range_ms)
    yield Layer(wind, picture.windier_areas(), BLUE, fill=0.13, width=0)
    yield Layer(f"Contours, {picture.interval_m} m apart", picture.contours(), BROWN, width=0.8)


def _avoided(shape: Shape) -> str:
    towers = f"towers keep {shape.setback_m:,g} m away" if shape.setback_m else "no towers"
    routes = "go round it" if shape.blocks_routes else "may cross it"
    return f"{shape.name or 'To avoid'}: {towers}; roads and cables {routes}."


def markers(site: SiteSettings, land: Land) -> Iterator[Marker]:
    homes = site.homes if len(site.homes) <= MOST_HOME_MARKERS else ()
    kinds: Sequence[tuple[Marker, list[tuple[float, float, str]]]] = (
        (Marker(HOME, 0, (0, 0), "home", RED), [(each.x_m, each.y_m, each.name) for each in homes]),
        (
            Marker(STANDING, 0, (0, 0), "turbine", GREY),
            [(each.x_m, each.y_m, each.name) for each in site.standing],
        ),
        (Marker(GRID, 0, (0, 0), "plug", ORANGE), [(*site.substation_m, "")] if site.substation_m else []),
    )
    for look, places in kinds:
        common = replace(look, legend=look.target, movable=True, actions=(REMOVE,))
        for index, (x_m, y_m, name) in enumerate(places):
            yield replace(common, index=index, at=(x_m, y_m), tip=f"{name or look.target}.")
    if land.substation_m and not site.substation_m:
        tip = "The nearest substation on the map, taken for the grid connection."
        yield Marker(GRID, 0, land.substation_m, "plug", ORANGE, tip=tip, legend=GRID, movable=True)
