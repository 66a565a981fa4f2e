"""The site's settings as land."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from engine.errors import InputError, require_between
from engine.project import surroundings
from engine.project.turbines import standing
from engine.site.elevation import Elevation, Lattice
from engine.site.land import MOST_EXTENT_M, Exclusion, Grid, Land
from engine.study.base import once_per_part
from engine.study.ground import Hill, StoredElevation
from engine.study.layout import LayoutSettings
from engine.study.layout_site import Home, Shape, SiteSettings, StandingTurbine
from engine.study.model import Study
from engine.terrain.relief import bell_m, levelled, lowest_felt_m, steeper_than

MOST_CORNERS = 100_000
MOST_COORDINATE_M = 1e8
_INVENTED_MARGIN_M = 3000.0


@dataclass(frozen=True)
class Reach:
    """How far the turbines reach: the highest tip above the ground, and the longest blade from the tower."""

    tip_m: float
    blade_m: float


# For types of no stated size, which cannot be placed in any case.
USUAL_REACH = Reach(200.0, 75.0)


def site_of(study: Study) -> SiteSettings:
    return (study.layout or LayoutSettings()).site


def land_of(study: Study) -> Land:
    """Unlike `Project.land`, it does not refuse a study that a link left a part of behind."""
    site = site_of(study)
    return build_land(site, reach_of(study) if site.distances or site.blades_inside else USUAL_REACH)


def reach_of(study: Study) -> Reach:
    """Of all the types that a layout may use, so that the land is the same whichever it does."""
    choice = (study.layout or LayoutSettings()).turbines
    if choice.source == "own":
        sizes = [(own.highest_hub_m, own.turbine.turbine().rotor_diameter_m) for own in choice.own]
    else:
        fleet = {count.name for count in choice.fleet if not choice.fleet_from}
        entries = [
            entry for entry in study.catalogue.turbines if entry.name in fleet
        ] or study.catalogue.chosen()
        sizes = []
        for turbine in map(standing, entries):
            diameter_m = turbine.rotor_diameter_m or 0.0
            hub_m = turbine.hub_height_m or max(study.wind.height_m or diameter_m, diameter_m / 2)
            sizes.append((max([hub_m, *turbine.hub_heights_m * choice.other_towers]), diameter_m))
    known = [(hub_m + diameter_m / 2, diameter_m / 2) for hub_m, diameter_m in sizes if diameter_m]
    reach = Reach(*map(max, zip(*known, strict=True))) if known else USUAL_REACH
    return Reach(min(reach.tip_m, max(study.limits.tip_height_m or reach.tip_m, 0)), reach.blade_m)


@once_per_part
def _last_land(site: SiteSettings) -> dict[Reach, Land]:
    return {}


def build_land(site: SiteSettings, reach: Reach = USUAL_REACH) -> Land:
    """For a study's own site use `land_of`, which knows how far its turbines reach."""
    known = _last_land(site)
    if (land := known.get(reach)) is None:
        known.clear()
        land = known[reach] = _build_land(site, reach)
    return land


def _build_land(site: SiteSettings, reach: Reach) -> Land:
    shapes = (*site.parcels, *site.exclusions, *site.weak_soil, *site.roads)
    corners = sum(len(ring) for shape in shapes for ring in (shape.points_m, *shape.holes_m))
    require_between(corners, 0, MOST_CORNERS, "The number of corners in the site's shapes")
    for coordinate in site.substation_m or ():
        require_between(coordinate, -MOST_COORDINATE_M, MOST_COORDINATE_M, "A coordinate of the substation")
    marks = (site.forbidden_cells, site.weak_soil_cells, site.road_cells)
    require_between(site.boundary_setback_m, 0, 50_000, "The setback from the boundary in metres")
    boundary = boundary_of(site)
    entered = [
        Exclusion(_geometry(s, "The exclusion"), s.setback_m, s.name, s.blocks_routes)
        for s in site.exclusions
    ]
    return Land(
        boundary=boundary,
        grid=Grid(site.columns, site.rows, *map(frozenset, marks)),
        radius_m=site.radius_m if site.kind == "circle" else None,
        boundary_setback_m=max(site.boundary_setback_m, reach.blade_m * site.blades_inside),
        exclusions=(
            *entered,
            *surroundings.exclusions(site, boundary, reach.tip_m),
            *_too_steep(site, boundary),
        ),
        weak_areas=tuple(_area(shape, "The weak soil") for shape in site.weak_soil),
        roads=(
            *(_geometry(shape, "The road") for shape in site.roads),
            *surroundings.access_roads(site, boundary),
        ),
        substation_m=site.substation_m or surroundings.nearest_substation_m(site, boundary),
    )


def _too_steep(site: SiteSettings, boundary: BaseGeometry) -> list[Exclusion]:
    elevation, most_percent = elevation_of(site), site.ground.most_slope_percent
    if elevation is None or most_percent is None:
        return []
    require_between(most_percent, 1, 1000, "The steepest slope in percent")
    steep = steeper_than(elevation, most_percent / 100, boundary.bounds)
    return [] if steep.is_empty else [Exclusion(steep, name=f"Slopes over {most_percent:g}%")]


def elevation_of(site: SiteSettings) -> Elevation | None:
    """None where the ground is taken as flat: at sea, without an elevation, or with one that misses the land."""
    ground = site.ground
    return None if site.offshore or not (ground.elevation or ground.hills) else _elevation(site)[0]


@once_per_part
def _elevation(site: SiteSettings) -> list[Elevation | None]:
    land = boundary_of(site).bounds
    if (stored := site.ground.elevation) is None:
        return [_invented(site.ground.hills, Lattice.round(land, _INVENTED_MARGIN_M))]
    if not stored.lattice.covers(np.array(land[::2]), np.array(land[1::2])).all():
        return [None]
    whole, above = _decoded(stored)
    return [above(lowest_felt_m(whole, land))]


@once_per_part
def _decoded(stored: StoredElevation) -> tuple[Elevation, Callable[[float], Elevation]]:
    """Levelled, it is the same object each time, so that the flow over it is remembered."""
    whole = stored.elevation()
    return whole, lru_cache(maxsize=1)(partial(levelled, whole))


@lru_cache(maxsize=4)
def _invented(hills: tuple[Hill, ...], lattice: Lattice) -> Elevation:
    x_m, y_m = np.meshgrid(lattice.x_m, lattice.y_m)
    heights_m = np.zeros(x_m.shape)
    for hill in hills:
        require_between(hill.height_m, -2000, 2000, "The height of a hill in metres")
        require_between(min(hill.half_widths_m), 50, 1e6, "The half width of a hill in metres")
        heights_m += bell_m(x_m - hill.x_m, y_m - hill.y_m, hill.height_m, hill.half_widths_m)
    return Elevation(lattice, heights_m)


def homes_of(site: SiteSettings) -> tuple[Home, ...]:
    """Those placed by hand come first."""
    return (*site.homes, *surroundings.fetched_homes(site))


def standing_of(site: SiteSettings) -> tuple[StandingTurbine, ...]:
    return (*site.standing, *surroundings.fetched_standing(site))


def boundary_of(site: SiteSettings) -> BaseGeometry:
    if site.kind == "rectangle":
        require_between(site.width_m, 1, MOST_EXTENT_M, "The site's width in metres")
        require_between(site.height_m, 1, MOST_EXTENT_M, "The site's height in metres")
        return shapely.box(0, 0, site.width_m, site.height_m)
    if site.kind == "circle":
        require_between(site.radius_m, 1, MOST_EXTENT_M / 2, "The site's radius in metres")
        return Land.disc(site.radius_m)
    if not site.parcels:
        raise InputError("The site has no boundary. Upload one, or choose a rectangle.")
    return shapely.union_all([_area(shape, "The boundary") for shape in site.parcels])


def _named(shape: Shape, role: str) -> str:
    return f"{role} “{shape.name}”" if shape.name else role


def _area(shape: Shape, role: str) -> BaseGeometry:
    if shape.kind != "polygon":
        raise InputError(f"{_named(shape, role)} is an open {shape.kind}; it must be a closed polygon.")
    return _geometry(shape, role)


def _geometry(shape: Shape, role: str) -> BaseGeometry:
    rings, least = (shape.points_m, *shape.holes_m), {"point": 1, "line": 2, "polygon": 3}[shape.kind]
    if min(len(set(ring)) for ring in rings) < least:
        raise InputError(f"{_named(shape, role)} has too few points: a {shape.kind} needs {least} or more.")
    farthest = max(abs(coordinate) for ring in rings for point in ring for coordinate in point)
    require_between(farthest, 0, MOST_COORDINATE_M, f"{_named(shape, role)} has a coordinate that")
    if shape.kind == "point":
        return shapely.MultiPoint(shape.points_m)
    if shape.kind == "line":
        return shapely.LineString(shape.points_m)
    polygon = shapely.Polygon(shape.points_m, shape.holes_m)
    if not polygon.is_valid:
        raise InputError(
            f"{_named(shape, role)} crosses itself or has a hole outside it "
            f"({shapely.is_valid_reason(polygon)}). List its corners in order around the edge."
        )
    return polygon
