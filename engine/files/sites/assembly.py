"""From groups to the study's site and starting layout."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import shapely

from engine.errors import InputError, require_between
from engine.files.doubts import warning
from engine.files.sites.coordinates import parse_crs, short_crs, unit_m
from engine.files.sites.described import LEAST_ROWS_OF_A_REGISTER, homes_of, models_of, turbines_of
from engine.files.sites.features import ROLES, Group, of_land
from engine.files.sites.outlines import geometry_of
from engine.files.sites.placing import extent, gap_m, gaps_m, located, new_frame, to_site
from engine.files.sites.sense import NEAR_M, Place, checked_anchor, in_its_area, with_system_of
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
# Of a register, the turbines this near are taken. One beyond it adds under 10 dB(A) at a home.
REGISTER_REACH_M = 10_000.0
_MOST_OF = {"turbine": MOST_TURBINES, "standing turbine": MOST_STANDING}
_CELLS_ON_THE_LAND = 400
_MOST_CELLS_A_SIDE = 60


@dataclass(frozen=True)
class Assembled:
    """Turbine types are as the files name them. `described` is the same turbines with all that is stated."""

    site: SiteSettings
    turbines: tuple[PlacedTurbine, ...]
    notes: tuple[str, ...]
    described: tuple[StandingTurbine, ...] = ()


def assemble(
    groups: Sequence[Group],
    onto: SiteSettings | None = None,
    near: Place | None = None,
    *,
    homes_will_do: bool = False,
) -> Assembled:
    """A new site, or `onto` with the groups added. A new site without a boundary gets one round its turbines.

    `near` is the site's latitude and longitude where they are known, to settle what the files leave open.
    Where `homes_will_do`, homes alone can start a site.
    """
    notes: list[str] = []
    used = [replace(each, crs=each.crs and short_crs(each.crs)) for each in groups if each.role != "ignored"]
    used.sort(key=lambda group: (group.role != "boundary", group.role != "turbine", ROLES.index(group.role)))
    if not used:
        raise InputError("Every shape is set to be ignored. Choose a use for at least one.")
    used = [in_its_area(group, notes) for group in used]
    registers = [is_register(group) for group in used]
    if onto is None:
        if used[0].role not in ("boundary", "turbine", *(["home"] if homes_will_do else [])):
            raise InputError("A new site needs a boundary. Add its file, or choose “boundary” for a shape.")
        used = with_system_of(near, used, notes) if near else used
        local = [group for group, is_wide in zip(used, registers, strict=True) if not is_wide]
        if not local:
            raise InputError(
                f"{used[0].title} holds {len(used[0].features):,} turbines, too many or too far apart for one site. "
                "Give a boundary or homes with it, and those near them are taken."
            )
        frame, site_extent = new_frame(_on_one_map(local, used), near, notes)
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
    for group, is_wide in zip(used, registers, strict=True):
        group = _near_part(group, frame, site_extent, notes, is_wide)
        if not group.features:
            continue
        found = geometry_of(group, partial(to_site, crs=group.crs, frame=frame), notes)
        if group.role == "turbine":
            own = turbines_of(group, found, notes)
            described += own
            turbines += [
                PlacedTurbine(x_m=each.x_m, y_m=each.y_m, type=model, hub_height_m=each.hub_height_m)
                for each, model in zip(own, models_of(group), strict=True)
            ]
        elif group.role == "standing turbine":
            points["standing"] += turbines_of(group, found, notes)
        elif group.role == "home":
            points["homes"] += homes_of(group, found, notes)
            if group.setback_m:
                shapes["exclusions"] += _shapes(replace(group, role="exclusion"), found, notes)
            else:
                notes.append(
                    of_land(
                        f"{group.title} counts as homes; it excludes no land until it is given a setback."
                    )
                )
        else:
            shapes[_FIELDS[group.role]] += _shapes(group, found, notes)
    if len(turbines) > MOST_TURBINES:
        raise InputError(
            f"The files hold {len(turbines):,} turbines; a layout can have {MOST_TURBINES} at most."
        )
    if onto is None:
        if not shapes["parcels"]:
            notes.append(
                of_land(
                    f"The files hold no boundary, so one was drawn {MARGIN_M:g} m outside the outermost turbines."
                )
            )
        name = used[0].source.rpartition(".")[0] or used[0].source
        frame = frame.changed(user_crs=used[0].crs or None)
        parcels = shapes["parcels"] or [round_points(turbines or points["homes"])]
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


def doubts_alone(group: Group) -> list[str]:
    """What can be said of a group without a site to put it on."""
    notes: list[str] = []
    if group.crs:
        checked_anchor(in_its_area(group, notes), None, notes)
    if group.role in ("home", "standing turbine"):
        describe = homes_of if group.role == "home" else turbines_of
        describe(group, [shapely.Point(0, 0)] * len(group.features), notes)
    return notes


def is_register(group: Group) -> bool:
    """More turbines than a site can have, or many that are spread over more land than one can span."""
    if group.kind != "point" or group.role not in _MOST_OF or len(group.features) < LEAST_ROWS_OF_A_REGISTER:
        return False
    points = group.points
    unit = (
        111_200 if group.crs and parse_crs(group.crs).is_geographic else unit_m(group.crs) if group.crs else 1
    )
    apart = np.abs(points - np.quantile(points, 0.5, axis=0, method="lower"))
    apart_m = unit * np.hypot(*(np.minimum(apart, 360 - apart) if unit > 1000 else apart).T)
    # One turbine far from the rest is a slip in its coordinates.
    return len(points) > _MOST_OF[group.role] or (
        apart_m.max() > MOST_EXTENT_M / 2 and np.sum(apart_m > NEAR_M) > 1
    )


def _on_one_map(local: list[Group], used: Sequence[Group]) -> list[Group]:
    """Homes in unnamed map coordinates are tried in the system of the register beside them."""
    named = next((group.crs for group in used if group.crs and parse_crs(group.crs).is_projected), "")
    if any(group.crs for group in local) or not named:
        return local
    return [replace(local[0], crs=named)]


def _near_part(
    group: Group, frame: Georeference, site_extent: Floats, notes: list[str], is_wide: bool
) -> Group:
    """A regional layer or a register loses its far shapes; a far boundary or turbine means a wrong system."""
    require_between(group.setback_m, 0, 50_000, f"The setback of {group.title} in metres")
    if group.kind == "point":
        gaps = gaps_m(to_site(group.points, group.crs, frame), site_extent)
    else:
        outlines = (to_site(group.east_north(each.parts[0]), group.crs, frame) for each in group.features)
        gaps = np.array([gap_m(outline, site_extent) for outline in outlines])
    reach_m = REGISTER_REACH_M if is_wide else NEAR_M + group.setback_m
    kept = np.flatnonzero(gaps <= reach_m)
    if is_wide and len(kept) > _MOST_OF[group.role]:
        kept = np.sort(np.argsort(gaps, kind="stable")[: _MOST_OF[group.role]])
        reach_m = gaps[kept].max()
    if len(kept) == len(gaps):
        return group
    if group.role in ("boundary", "turbine") and not (is_wide and len(kept)):
        far_m = gaps.min() if is_wide else gaps.max()
        how_far = f"{far_m / 1000:,.0f} km" if math.isfinite(far_m) else "very far"
        raise InputError(
            f"{group.title} lies {how_far} from the site. Check its coordinates and their system."
        )
    notes.append(
        warning(
            f"{group.title} holds {len(gaps):,} turbines; the {len(kept):,} within {reach_m / 1000:.3g} km of the site "
            "were taken."
            if is_wide
            else f"{group.title}: {counted(len(gaps) - len(kept), group.kind)} over {NEAR_M / 1000:g} km from the site "
            "left out. If that is unexpected, check the coordinate system."
        )
    )
    return replace(group, features=tuple(group.features[index] for index in kept))


def _shapes(group: Group, geometries: list[Any], notes: list[str]) -> list[Shape]:
    setback_m = group.setback_m if group.role == "exclusion" else 0.0
    if group.role == "exclusion" and not setback_m and any(each.area == 0 for each in geometries):
        advice = " If it is a home, choose that use." if group.kind == "point" else ""
        notes.append(
            warning(
                f"{group.title} excludes no land until it is given a setback, since it has no area.{advice}"
            )
        )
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


def round_points(points: Sequence[PlacedTurbine | StandingTurbine | Home]) -> Shape:
    hull = shapely.MultiPoint([(each.x_m, each.y_m) for each in points]).convex_hull
    return _shape(hull.buffer(MARGIN_M, quad_segs=4), "Round the turbines")


def _grid_for(parcels: Sequence[Shape]) -> dict[str, Any]:
    """Square cells, a few hundred of them on the land."""
    sides_m = np.ptp([point for parcel in parcels for point in parcel.points_m], axis=0)
    cell_m = max(1000 * math.sqrt(area_km2(parcels) / _CELLS_ON_THE_LAND), sides_m.max() / _MOST_CELLS_A_SIDE)
    columns, rows = (max(1, round(side_m / cell_m)) for side_m in sides_m)
    return {"columns": columns, "rows": rows}
