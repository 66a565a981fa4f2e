"""What stands round the site, fetched or placed by hand, as shapes to keep away from."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from engine.errors import require_between
from engine.site.elevation import Lattice
from engine.site.land import Exclusion, shapes_near
from engine.study.base import once_per_part
from engine.study.layout_site import Home, SiteSettings, StandingTurbine, Surroundings
from engine.study.surroundings import Distance, Geometries

# By field of `Distances`.
RULE_NAMES = {
    "homes": "Homes",
    "other_buildings": "Barns and sheds",
    "main_roads": "Main roads",
    "minor_roads": "Lanes and tracks",
    "railways": "Railways",
    "power_lines": "Power lines",
    "water": "Water",
    "reserves": "Nature reserves",
    "landscapes": "Protected landscapes",
    "substations": "Substations",
    "turbines": "Standing turbines",
}
_BLOCKING = ("homes", "other_buildings", "water")
# New roads and cables stray this far from the land.
_DETOUR_M = 200.0
_ROADS_WITHIN_M = 500.0
_SEA_LEVEL_M = 0.5
_MOST_PLATFORMS = 5
_SAME_HOME_M = 10.0
_SAME_TURBINE_M = 30.0
_SAME_POINT_M = 1.0
# From 500 m away, noise between two such points is 0.2 dB above that at them.
_EDGE_STEP_M = 200.0
_NOTHING: Geometries = np.empty(0, dtype=object)


@dataclass(frozen=True, slots=True)
class Dismissable:
    """A building taken for a home, a residential area or a standing turbine. `point_m` stands for it."""

    kind: str
    name: str
    point_m: tuple[float, float]
    is_dismissed: bool


@once_per_part
def _unpacked(found: Surroundings) -> dict[str, Geometries]:
    shapes = {"turbines": _points([(each.x_m, each.y_m) for each in found.standing])}
    for layer in found.layers:
        whole = layer.shapes()
        shapes[layer.kind] = np.append(shapes.get(layer.kind, _NOTHING), whole[~shapely.is_empty(whole)])
    return shapes


def fetched(site: SiteSettings, *kinds: str) -> Geometries:
    """Shapely shapes in site metres, dismissed ones too. A kind is a layer's, or "turbines"."""
    shapes = _unpacked(site.surroundings) if site.surroundings else {}
    return np.concatenate([shapes.get(kind, _NOTHING) for kind in kinds])


@once_per_part
def _as_fetched(found: Surroundings) -> dict[str, list[Dismissable]]:
    """Shared by every version of the site, of which Undo keeps twenty."""
    nouns = {"homes": "Building", "residential_areas": "Residential area", "turbines": "Standing turbine"}
    names = _home_names(found)
    return {
        kind: [
            Dismissable(kind, names.get((kind, number)) or f"{noun} {number}", (x_m, y_m), False)
            for number, (x_m, y_m) in enumerate(_anchors_m(_unpacked(found).get(kind, _NOTHING)).tolist(), 1)
        ]
        for kind, noun in nouns.items()
    }


@once_per_part
def _as_homes(found: Surroundings) -> list[Home]:
    return [
        Home(x_m=each.point_m[0], y_m=each.point_m[1], name=each.name) for each in _as_fetched(found)["homes"]
    ]


def _home_names(found: Surroundings) -> dict[tuple[str, int], str]:
    """By kind and number, from 1; empty where the map has no name."""
    names = list[str]()
    for layer in found.layers:
        if layer.kind == "homes" and layer.names:
            is_whole = ~shapely.is_empty(layer.shapes())
            names += compress((name[:100] for name in layer.names.split("\n")), is_whole)
    return {("homes", number): name for number, name in enumerate(names, 1)}


@once_per_part
def dismissables(site: SiteSettings) -> tuple[Dismissable, ...]:
    return tuple(
        replace(each, is_dismissed=True) if is_gone else each
        for kind, found in (_as_fetched(site.surroundings) if site.surroundings else {}).items()
        for each, is_gone in zip(found, _is_dismissed(site, kind).tolist(), strict=True)
    )


def toggle_dismissed(site: SiteSettings, point_m: tuple[float, float]) -> SiteSettings:
    """Dismisses the `Dismissable` at this point, or brings it back."""
    others = [each for each in site.dismissed_m if np.hypot(*np.subtract(each, point_m)) > _SAME_POINT_M]
    return site.changed(dismissed_m=others if len(others) < len(site.dismissed_m) else [*others, point_m])


@once_per_part
def fetched_homes(site: SiteSettings) -> tuple[Home, ...]:
    """Less those that the visitor dismissed, or placed a home on to give it limits of its own."""
    if not site.surroundings:
        return ()
    placed, is_gone = _points([(home.x_m, home.y_m) for home in site.homes]), _is_dismissed(site, "homes")
    outlines = shapely.STRtree(fetched(site, "homes"))
    is_gone[outlines.query_nearest(placed, _SAME_HOME_M, all_matches=False)[1]] = True
    return (*compress(_as_homes(site.surroundings), (~is_gone).tolist()), *_unmapped_homes(site, outlines))


def _unmapped_homes(site: SiteSettings, mapped: shapely.STRtree) -> Iterator[Home]:
    """Many villages are mapped as an area without its buildings. Points on its edge stand for them."""
    areas = fetched(site, "residential_areas")
    for index in np.flatnonzero(~_is_dismissed(site, "residential_areas")).tolist():
        edge = areas[index].boundary
        count = max(math.ceil(edge.length / _EDGE_STEP_M), 4)
        points = shapely.line_interpolate_point(edge, np.arange(count) / count, normalized=True)
        points = np.delete(points, mapped.query(points, "dwithin", _EDGE_STEP_M)[0])
        for number, (x_m, y_m) in enumerate(shapely.get_coordinates(points).round(2).tolist(), 1):
            yield Home(x_m=x_m, y_m=y_m, name=f"Residential area {index + 1}, edge {number}")


def fetched_standing(site: SiteSettings) -> tuple[StandingTurbine, ...]:
    """Less those that the visitor dismissed, or entered with figures of their own."""
    if not site.surroundings:
        return ()
    entered = shapely.multipoints(_points([(each.x_m, each.y_m) for each in site.standing]))
    gone = _is_dismissed(site, "turbines") | shapely.dwithin(
        fetched(site, "turbines"), entered, _SAME_TURBINE_M
    )
    return tuple(each for each, is_gone in zip(site.surroundings.standing, gone, strict=True) if not is_gone)


def metres(rule: str, distance: Distance, tip_m: float) -> float:
    in_tips = distance.unit == "tip heights"
    what = f"The distance from {RULE_NAMES[rule].lower()} in {'tip heights' if in_tips else 'metres'}"
    require_between(distance.value, 0, 25 if in_tips else 5000, what)
    return round(distance.value * (tip_m if in_tips else 1), 2)


def shapes_under(site: SiteSettings, rule: str) -> Geometries:
    """What a distance is kept from. A dismissed home is still a building."""
    if rule == "homes":
        placed = _points([(home.x_m, home.y_m) for home in site.homes])
        return np.concatenate([placed, _kept(site, "homes"), _kept(site, "residential_areas")])
    if rule == "other_buildings":
        return np.append(fetched(site, rule), fetched(site, "homes")[_is_dismissed(site, "homes")])
    if rule == "turbines":
        return _points([(each.x_m, each.y_m) for each in (*site.standing, *fetched_standing(site))])
    return fetched(site, rule, "motorways") if rule == "main_roads" else fetched(site, rule)


def seems_at_sea(site: SiteSettings, boundary: BaseGeometry) -> bool:
    """Far from any coast the map shows no sea. There it is told by ground at or below sea level with nothing on it."""
    if site.offshore or site.dry_land or not (site.surroundings and site.surroundings.has_coasts):
        return False
    has_roads = len(fetched(site, "motorways", "main_roads", "minor_roads", "railways", "sea"))
    if has_roads or len(fetched(site, "homes", "other_buildings")) > _MOST_PLATFORMS:
        return False
    return is_at_sea_level(site, boundary)


def is_at_sea_level(site: SiteSettings, boundary: BaseGeometry) -> bool:
    """Or below it, all over the land."""
    if (stored := site.ground.elevation) is None:
        return site.altitude_m is not None and site.altitude_m <= _SEA_LEVEL_M
    x_m, y_m = Lattice.round(boundary.bounds, margin_m=0).points_m.T
    return bool(stored.elevation().at(x_m, y_m).max() <= _SEA_LEVEL_M)


def sea_of(site: SiteSettings, boundary: BaseGeometry) -> Geometries:
    """At sea, a lake that holds the site's middle is its sea."""
    if seems_at_sea(site, boundary):
        return np.array([boundary.envelope.buffer(_DETOUR_M, join_style="mitre")])
    if not site.offshore:
        return fetched(site, "sea")
    lakes = fetched(site, "water")
    return np.append(fetched(site, "sea"), lakes[shapely.contains(lakes, boundary.point_on_surface())])


def exclusions(site: SiteSettings, boundary: BaseGeometry, tip_m: float) -> Iterator[Exclusion]:
    """One for each rule and form of shape that comes near the land."""
    last = _last_exclusions(site.surroundings) if site.surroundings else {}
    sea = sea_of(site, boundary)
    if not site.offshore and len(sea):
        # It is no land, whatever distances are kept.
        water = site.distances.water if site.distances else None
        setback_m = metres("water", water, tip_m) if water and water.used else 0.0
        if len(near := shapes_near(sea, boundary, setback_m + _DETOUR_M)):
            inputs = hash((setback_m, shapely.get_coordinates(near).tobytes()))
            if ("sea", 2) not in last or last["sea", 2][0] != inputs:
                last["sea", 2] = inputs, Exclusion(shapely.union_all(near), setback_m, "The sea", True, "sea")
            yield last["sea", 2][1]
    for rule, distance in site.distances or ():
        if not distance.used:
            continue
        setback_m, shapes = metres(rule, distance, tip_m), shapes_under(site, rule)
        if rule == "water" and site.offshore:
            shapes = shapes[~shapely.contains(shapes, boundary.point_on_surface())]
        near = shapes_near(shapes, boundary, setback_m + _DETOUR_M)
        forms = shapely.get_dimensions(near)
        for form in np.unique(forms[(forms == 2) | (setback_m > 0)]).tolist():
            parts = near[forms == form]
            inputs = hash((setback_m, shapely.get_coordinates(parts).tobytes()))
            known = last.get((rule, form))
            if known is None or known[0] != inputs:
                joined = (shapely.multipoints, shapely.multilinestrings, _joined)[form](parts)
                # Streams are crossed by culverts, so only areas are gone round.
                blocks = rule in _BLOCKING and form == 2
                known = last[rule, form] = (
                    inputs,
                    Exclusion(joined, setback_m, RULE_NAMES[rule], blocks, rule),
                )
            yield known[1]


@once_per_part
def _last_exclusions(_: Surroundings) -> dict[tuple[str, int], tuple[int, Exclusion]]:
    """By rule and form. Editing the site then redraws only the zones that the edit changes."""
    return {}


def _joined(areas: Geometries) -> BaseGeometry:
    """Their union. Most buildings touch nothing, or lie within a residential area, and need no merging."""
    areas = shapely.get_parts(areas)
    areas = np.delete(areas, shapely.STRtree(areas).query(areas, "contains_properly")[1])
    one, other = shapely.STRtree(areas).query(areas, "intersects")
    touching = np.unique(one[one != other])
    merged = shapely.get_parts(shapely.union_all(areas[touching]))
    return shapely.multipolygons(np.append(np.delete(areas, touching), merged))


def access_roads(site: SiteSettings, boundary: BaseGeometry) -> tuple[BaseGeometry, ...]:
    """Those on or near the land, or else the nearest. No new road starts from a motorway."""
    roads = fetched(site, "main_roads", "minor_roads")
    if not len(roads):
        return ()
    gaps_m = shapely.distance(boundary, roads)
    return tuple(roads[gaps_m <= gaps_m.min() + _ROADS_WITHIN_M])


def nearest_substation_m(site: SiteSettings, boundary: BaseGeometry) -> tuple[float, float] | None:
    substations = fetched(site, "substations")
    if not len(substations):
        return None
    x_m, y_m = _anchors_m(substations)[shapely.distance(boundary.centroid, substations).argmin()].tolist()
    return x_m, y_m


def _points(points_m: object) -> Geometries:
    return shapely.points(np.asarray(points_m, dtype=float).reshape(-1, 2))


def _anchors_m(shapes: Geometries) -> NDArray[np.float64]:
    return shapely.get_coordinates(shapely.point_on_surface(shapes)).round(2)


def _is_dismissed(site: SiteSettings, kind: str) -> NDArray[np.bool_]:
    """By position, so that a dismissal outlives fetching again."""
    shapes = fetched(site, kind)
    if not site.dismissed_m:
        return np.zeros(len(shapes), dtype=bool)
    return shapely.dwithin(
        shapely.MultiPoint(site.dismissed_m), shapely.point_on_surface(shapes), _SAME_POINT_M
    )


def _kept(site: SiteSettings, kind: str) -> Geometries:
    return fetched(site, kind)[~_is_dismissed(site, kind)]
