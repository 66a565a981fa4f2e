"""OpenStreetMap's elements as the study's layers and standing turbines."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from engine.files.sites.features import DEGREES
from engine.files.sites.placing import to_site
from engine.services.coast import sea_within
from engine.services.osm_tags import (
    SETTLEMENTS,
    Tags,
    address_of,
    is_lake,
    is_turbine,
    kinds_of,
    turbine_size,
    village_of,
)
from engine.study.layout_site import MOST_STANDING, Georeference, StandingTurbine
from engine.study.surroundings import Geometries, Kind, StoredShapes

Box = tuple[float, float, float, float]
Element = Mapping[str, Any]
Corners = list[tuple[float, float]]

_LINES = ("motorways", "main_roads", "minor_roads", "railways", "power_lines", "sea")
_BUILDINGS = ("homes", "other_buildings")
_VILLAGE_WITHIN_M = 3000.0
_MOST_LETTERS = 60


@dataclass(frozen=True, slots=True)
class Feature:
    """A node or way has `corners`, as (longitude, latitude). A relation has its `shape`, in the same."""

    tags: Tags
    corners: Corners
    shape: BaseGeometry | None = None


def features_of(elements: Sequence[Element]) -> list[Feature]:
    """Those that can be read. One odd element must not lose the others."""
    features = []
    for element in elements:
        try:
            features.append(_feature(element))
        except ValueError, LookupError, TypeError, AttributeError, shapely.errors.ShapelyError:
            continue
    return features


def _feature(element: Element) -> Feature:
    tags = {key: str(value) for key, value in element["tags"].items()}
    if element["type"] != "relation":
        return Feature(tags, _corners([element] if element["type"] == "node" else element["geometry"]))
    ways = [_corners(each["geometry"]) for each in element["members"] if any(each.get("geometry") or ())]
    if not (ways := [way for way in ways if len(way) > 1]):
        return Feature(tags, _corners([each for each in element["members"] if "lat" in each][:1]))
    pieces = _built(shapely.linestrings, ways)
    # Rings within rings take turns as land and hole, whatever roles the members were given.
    area = shapely.build_area(shapely.union_all(pieces))
    shapely.prepare(area)
    parts = [*shapely.get_parts(area), *pieces[~shapely.covers(area, pieces)]]
    return Feature(tags, [], parts[0] if len(parts) == 1 else shapely.GeometryCollection(parts))


def _corners(points: Sequence[Element | None]) -> Corners:
    corners = [(point["lon"], point["lat"]) for point in points if point]
    if not corners or not all(abs(east) <= 180 and abs(north) <= 90 for east, north in corners):
        raise ValueError("no positions in degrees")
    return corners


def layers_of(features: Sequence[Feature], frame: Georeference, box_m: Box) -> tuple[StoredShapes, ...]:
    by_kind: dict[Kind, list[Feature]] = defaultdict(list)
    for feature in features:
        for kind in kinds_of(feature.tags):
            by_kind[kind].append(feature)
    layers, box = [], shapely.box(*box_m)
    shapely.prepare(box)
    for kind, found in by_kind.items():
        shapes = _shapes(found, kind, frame)
        if kind == "sea":
            shapes = sea_within(box, shapes[shapely.get_type_id(shapes) == shapely.GeometryType.LINESTRING])
        inside = np.flatnonzero(shapely.intersects(box, shapes))
        shapes = _as_buildings(shapes[inside]) if kind in _BUILDINGS else _cut_to(box, shapes[inside])
        names = _home_names([found[at] for at in inside], shapes, features, frame) if kind == "homes" else []
        parts = shapely.get_parts(shapely.get_parts(shapes))
        parts = parts[~shapely.is_empty(parts)]
        forms = shapely.get_dimensions(parts)
        layers += [StoredShapes.of(kind, parts[forms == form], names) for form in np.unique(forms)]
    return tuple(layers)


def _as_buildings(shapes: Geometries) -> Geometries:
    """Each as one polygon, so that it is one thing to dismiss."""
    in_pieces = shapely.get_type_id(shapes) > shapely.GeometryType.POLYGON
    shapes[in_pieces] = shapely.convex_hull(shapes[in_pieces])
    flat = shapely.area(shapes) == 0
    shapes[flat] = shapely.buffer(shapes[flat], 1, quad_segs=1)
    return shapes


def _cut_to(box: BaseGeometry, shapes: Geometries) -> Geometries:
    crossing = ~shapely.covers(box, shapes)
    shapes[crossing] = shapely.intersection(shapes[crossing], box)
    return shapes


def _home_names(
    homes: Sequence[Feature], outlines: Geometries, features: Sequence[Feature], frame: Georeference
) -> list[str]:
    """By address, or else by the nearest village, and each name once. Empty where the map has neither."""
    villages = [each for each in features if each.tags.get("place") in SETTLEMENTS and each.tags.get("name")]
    index = shapely.STRtree(_shapes(villages, None, frame))
    nearest = dict(index.query_nearest(outlines, _VILLAGE_WITHIN_M, all_matches=False).T.tolist())
    names, seen = [], Counter[str]()
    for number, home in enumerate(homes):
        address = _one_line(address_of(home.tags))
        village = _one_line(
            villages[nearest[number]].tags["name"] if number in nearest else village_of(home.tags)
        )
        name = address or (village and f"{village} building")
        seen[name] += 1
        if address:
            names.append(address if seen[name] == 1 else f"{address} ({seen[name]})")
        else:
            names.append(name and f"{name} {seen[name]}")
    return names


def _one_line(text: str) -> str:
    return " ".join(text.encode(errors="replace").decode().split())[:_MOST_LETTERS]


def standing_in(features: Sequence[Feature], frame: Georeference, box_m: Box) -> tuple[StandingTurbine, ...]:
    """The nearest first."""
    found: list[tuple[float, StandingTurbine]] = []
    box, turbines = shapely.box(*box_m), [each for each in features if is_turbine(each.tags)]
    for feature, spot in zip(turbines, shapely.centroid(_shapes(turbines, None, frame)), strict=True):
        if box.intersects(spot):
            hub_m, rotor_m, rating_mw = turbine_size(feature.tags)
            turbine = StandingTurbine(
                x_m=round(spot.x, 2),
                y_m=round(spot.y, 2),
                name=_one_line(feature.tags.get("name", f"Standing turbine {len(found) + 1}")),
                hub_height_m=hub_m,
                rotor_diameter_m=rotor_m,
                rated_power_mw=rating_mw,
            )
            found.append((box.centroid.distance(spot), turbine))
    return tuple(turbine for _, turbine in sorted(found, key=lambda pair: pair[0])[:MOST_STANDING])


def _shapes(features: Sequence[Feature], kind: Kind | None, frame: Georeference) -> Geometries:
    """One each, in metres. An outline that does not close is kept as a line, so that its distance still holds."""
    shapes = np.array([feature.shape for feature in features], dtype=object)
    points, lines, rings = (list[int]() for _ in range(3))
    for at, feature in enumerate(features):
        corners = feature.corners
        is_area = kind not in _LINES and (kind != "water" or is_lake(feature.tags))
        if is_area and len(corners) > 3 and corners[0] == corners[-1]:
            rings.append(at)
        elif corners:
            (lines if len(corners) > 1 else points).append(at)
    for chosen, build in ((points, shapely.points), (lines, shapely.linestrings), (rings, _polygons)):
        if chosen:
            shapes[chosen] = _built(build, [features[at].corners for at in chosen])
    return _in_metres(shapes, frame)


def _polygons(corners: Any, indices: Any) -> Geometries:
    return shapely.polygons(shapely.linearrings(corners, indices=indices))


def _built(build: Callable[..., Geometries], runs: Sequence[Corners]) -> Geometries:
    """All in one call, which is many times quicker than one by one."""
    corners = np.array([corner for run in runs for corner in run], dtype=float)
    return build(corners, indices=np.arange(len(runs)).repeat([len(run) for run in runs]))


def _in_metres(shapes: Geometries, frame: Georeference) -> Geometries:
    """What reaches the far side of the earth has no place in these metres, and comes back empty."""
    if not len(shapes):
        return shapes

    def moved(degrees: Any) -> Any:
        return np.nan_to_num(to_site(degrees, DEGREES, frame), nan=1e9, posinf=1e9, neginf=1e9)

    shapes = shapely.transform(shapes, moved)
    shapes[shapely.bounds(shapes).max(axis=1) >= 1e9] = shapely.Point()
    broken = ~shapely.is_valid(shapes)
    shapes[broken] = shapely.make_valid(shapes[broken])
    return shapes
