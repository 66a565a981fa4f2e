"""From groups to the study's site and starting layout."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import shapely

from engine.errors import InputError, require_between
from engine.files.sites.coordinates import short_crs
from engine.files.sites.features import ROLES, Group
from engine.files.sites.outlines import geometry_of
from engine.files.sites.placing import NEAR_M, extent, gap_m, located, new_frame, to_site
from engine.files.sites.properties import stated, texts_in
from engine.site.land import MOST_EXTENT_M, MOST_TURBINES
from engine.study.layout_result import PlacedTurbine
from engine.study.layout_site import (
    MOST_HOMES,
    MOST_POINTS,
    MOST_SHAPES,
    MOST_STANDING,
    Georeference,
    Home,
    Shape,
    SiteSettings,
    StandingTurbine,
)
from engine.units import Floats
from engine.wording import counted

MARGIN_M = 200.0
_FIELDS = {"boundary": "parcels", "exclusion": "exclusions", "road": "roads", "weak soil": "weak_soil"}
_TYPE_KEYS = ("model", "t_model", "turbine_type", "turbine_model", "wtg_type", "wtg_model", "type")
_CELLS_ON_THE_LAND = 400
_MOST_CELLS_A_SIDE = 60


@dataclass(frozen=True)
class Assembled:
    """Turbine types are as the files name them. `described` is the same turbines with all that is stated."""

    site: SiteSettings
    turbines: tuple[PlacedTurbine, ...]
    notes: tuple[str, ...]
    described: tuple[StandingTurbine, ...] = ()


def assemble(groups: Sequence[Group], onto: SiteSettings | None = None) -> Assembled:
    """A new site, or `onto` with the groups added. A new site without a boundary gets one round its
    turbines.
    """
    notes: list[str] = []
    used = [replace(each, crs=each.crs and short_crs(each.crs)) for each in groups if each.role != "ignored"]
    used.sort(key=lambda group: (group.role != "boundary", group.role != "turbine", ROLES.index(group.role)))
    if not used:
        raise InputError("Every shape is set to be ignored. Choose a use for at least one.")
    if onto is None:
        if used[0].role not in ("boundary", "turbine"):
            raise InputError("A new site needs a boundary. Add its file, or choose “boundary” for a shape.")
        frame, site_extent = new_frame(used, notes)
    else:
        frame, site_extent = onto.georeference, _extent_of(onto)
    if (span_m := np.ptp(site_extent, axis=0).max()) > MOST_EXTENT_M:
        raise InputError(
            f"{used[0].title} spans {span_m / 1000:,.0f} km; a site can span {MOST_EXTENT_M / 1000:g} km "
            "at most. "
            "Check its coordinates and their system."
        )
    _refuse_crowds_early(used, frame, site_extent)
    used = [located(group, frame, site_extent, notes) for group in used]
    shapes: dict[str, list[Shape]] = {field: [] for field in _FIELDS.values()}
    turbines: list[PlacedTurbine] = []
    described: list[StandingTurbine] = []
    points: dict[str, list[Any]] = {"homes": [], "standing": []}
    for group in used:
        group = _near_part(group, frame, site_extent, notes)
        if not group.features:
            continue
        found = geometry_of(group, partial(to_site, crs=group.crs, frame=frame), notes)
        if group.role == "turbine":
            turbines += _turbines(group, found)
            described += _described(StandingTurbine, group, found)
        elif group.role == "standing turbine":
            points["standing"] += _described(StandingTurbine, group, found)
        elif group.role == "home":
            points["homes"] += _described(Home, group, found)
            notes += [f"{group.title} counts as homes; it excludes no land until it is given a setback."] * (
                not group.setback_m
            )
            shapes["exclusions"] += (
                _shapes(replace(group, role="exclusion"), found, notes) if group.setback_m else []
            )
        else:
            shapes[_FIELDS[group.role]] += _shapes(group, found, notes)
    if len(turbines) > MOST_TURBINES:
        raise InputError(
            f"The files hold {len(turbines):,} turbines; a layout can have {MOST_TURBINES} at most."
        )
    if onto is None:
        name = used[0].source.rpartition(".")[0] or used[0].source
        frame = frame.changed(user_crs=used[0].crs or None)
        parcels = shapes["parcels"] or [_round_turbines(turbines, notes)]
        onto = SiteSettings(name=name[:200], kind="polygons", georeference=frame, **_grid_for(parcels))
        shapes["parcels"] = parcels
    elif shapes["parcels"] and onto.kind != "polygons":
        raise InputError(f"A boundary cannot be added to a {onto.kind}. Start a new site from these files.")
    joined = {
        field: tuple(dict.fromkeys([*getattr(onto, field), *new])) for field, new in (shapes | points).items()
    }
    # Two flats can share a point, so only what the site already had counts as a repeat.
    known = set(onto.homes)
    joined["homes"] = (*onto.homes, *(home for home in points["homes"] if home not in known))
    for role, field in _FIELDS.items():
        _require_few(role, len(joined[field]), MOST_SHAPES)
    _require_few("home", len(joined["homes"]), MOST_HOMES)
    _require_few("standing turbine", len(joined["standing"]), MOST_STANDING)
    return Assembled(onto.changed(**joined), tuple(turbines), tuple(dict.fromkeys(notes)), tuple(described))


def _refuse_crowds_early(groups: Sequence[Group], frame: Georeference, site_extent: Floats) -> None:
    """Counts the shapes that start on the site in one sweep, since placing thousands one by one is slow."""
    starts: dict[tuple[str, str], list[Floats]] = {}
    for group in groups:
        if group.role in _FIELDS and group.kind == "area" and bool(group.crs) == bool(frame.metric_crs):
            starts.setdefault((group.role, group.crs), []).extend(each.parts[0][0] for each in group.features)
    for (role, crs), points in starts.items():
        if len(points) > MOST_SHAPES:
            at_site = to_site(np.unique(points, axis=0), crs, frame)
            is_near = (at_site >= site_extent[0] - NEAR_M / 2) & (at_site <= site_extent[1] + NEAR_M / 2)
            _require_few(role, int(is_near.all(axis=1).sum()), MOST_SHAPES)


def _require_few(role: str, count: int, most: int) -> None:
    if count > most:
        raise InputError(f"The site has over {most:,} shapes used as {role}. Merge or clip them first.")


def area_km2(parcels: Sequence[Shape]) -> float:
    polygons = [shapely.Polygon(parcel.points_m, parcel.holes_m) for parcel in parcels]
    return float(shapely.union_all(polygons).area) / 1e6


def _extent_of(site: SiteSettings) -> Floats:
    if site.kind == "polygons" and site.parcels:
        return extent(np.array([point for parcel in site.parcels for point in parcel.points_m]))
    if site.kind == "circle":
        return site.radius_m * np.array([[-1.0, -1.0], [1.0, 1.0]])
    return np.array([[0.0, 0.0], [site.width_m, site.height_m]])


def _near_part(group: Group, frame: Georeference, site_extent: Floats, notes: list[str]) -> Group:
    """A regional layer loses its far shapes; a far boundary or turbine means a wrong coordinate system."""
    require_between(group.setback_m, 0, 50_000, f"The setback of {group.title} in metres")
    gaps = [
        gap_m(to_site(group.east_north(feature.parts[0]), group.crs, frame), site_extent)
        for feature in group.features
    ]
    near = tuple(
        each for each, gap in zip(group.features, gaps, strict=True) if gap <= NEAR_M + group.setback_m
    )
    if len(near) < len(gaps):
        if group.role in ("boundary", "turbine"):
            how_far = f"{max(gaps) / 1000:,.0f} km" if math.isfinite(max(gaps)) else "very far"
            raise InputError(
                f"{group.title} lies {how_far} from the site. Check its coordinates and their system."
            )
        notes.append(
            f"{group.title}: {counted(len(gaps) - len(near), group.kind)} over {NEAR_M / 1000:g} km from "
            "the site "
            "left out. If that is unexpected, check the coordinate system."
        )
    return replace(group, features=near)


def _turbines(group: Group, points: list[Any]) -> list[PlacedTurbine]:
    return [
        PlacedTurbine(
            x_m=point.x,
            y_m=point.y,
            type=next(filter(None, texts_in(feature.properties, _TYPE_KEYS)), "")[:200] or None,
            hub_height_m=stated(feature.properties, "hub_height_m", group.title) or None,
        )
        for feature, point in zip(group.features, points, strict=True)
    ]


def _described(kind: type[Home | StandingTurbine], group: Group, points: list[Any]) -> list[Any]:
    quantities = [field for field in kind.model_fields if field not in ("x_m", "y_m", "name")]
    return [
        kind(x_m=point.x, y_m=point.y, name=feature.name[:200]).changed(
            **{
                quantity: _known(kind, stated(feature.properties, quantity, group.title))
                for quantity in quantities
            }
        )
        for feature, point in zip(group.features, points, strict=True)
    ]


def _known(kind: type, value: float | None) -> float | None:
    """A limit may be zero; a turbine's size of zero is unknown."""
    return value if kind is Home else value or None


def _shapes(group: Group, geometries: list[Any], notes: list[str]) -> list[Shape]:
    setback_m = group.setback_m if group.role == "exclusion" else 0.0
    if group.role == "exclusion" and not setback_m and any(each.area == 0 for each in geometries):
        notes.append(f"{group.title} excludes no land until it is given a setback, since it has no area.")
    for geometry in geometries:
        holes = shapely.get_num_interior_rings(geometry)
        if shapely.get_num_coordinates(geometry) > MOST_POINTS or holes > MOST_SHAPES:
            raise InputError(
                f"{group.title} has a shape of over {MOST_POINTS:,} points or {MOST_SHAPES:,} holes. "
                "Simplify it."
            )
    return [_shape(geometry, (group.name or group.source)[:200], setback_m) for geometry in geometries]


def _shape(geometry: Any, name: str, setback_m: float = 0.0) -> Shape:
    if geometry.geom_type == "Polygon":
        outer, *holes = (tuple(ring.coords) for ring in (geometry.exterior, *geometry.interiors))
        return Shape(points_m=outer, holes_m=tuple(holes), name=name, setback_m=setback_m)
    points = tuple(geometry.coords)
    return Shape(kind="line" if len(points) > 1 else "point", points_m=points, name=name, setback_m=setback_m)


def _round_turbines(turbines: list[PlacedTurbine], notes: list[str]) -> Shape:
    notes.append(
        f"The files hold no boundary, so one was drawn {MARGIN_M:g} m outside the outermost turbines."
    )
    hull = shapely.MultiPoint([(turbine.x_m, turbine.y_m) for turbine in turbines]).convex_hull
    return _shape(hull.buffer(MARGIN_M, quad_segs=4), "Round the turbines")


def _grid_for(parcels: Sequence[Shape]) -> dict[str, Any]:
    """Square cells, a few hundred of them on the land."""
    sides_m = np.ptp([point for parcel in parcels for point in parcel.points_m], axis=0)
    cell_m = max(1000 * math.sqrt(area_km2(parcels) / _CELLS_ON_THE_LAND), sides_m.max() / _MOST_CELLS_A_SIDE)
    columns, rows = (max(1, round(side_m / cell_m)) for side_m in sides_m)
    return {"columns": columns, "rows": rows}
