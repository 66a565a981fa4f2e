"""windIO plant files: a site's boundaries and exclusions, and a wind farm's layout."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from engine.errors import InputError
from engine.files.safe import Include
from engine.files.sites.coordinates import convert, local_crs, parse_crs
from engine.files.sites.features import Feature, FeatureSet, as_points
from engine.files.source import quoted
from engine.units import Floats

_CIRCLE_CORNERS = 360
_AREAS = {"boundaries": "Boundary", "exclusions": "Exclusion"}


def read_windio(document: Any, source: str) -> list[FeatureSet]:
    """A layer for each coordinate system that the file names."""
    sections = [document] if isinstance(document, dict) else []
    for key in ("site", "wind_farm") if sections else ():
        parts = document.get(key)
        sections += [
            part for part in (parts if isinstance(parts, list) else [parts]) if isinstance(part, dict)
        ]
    notes = [
        f"{source}: “{key}” lies in another file, {quoted(value.path)}, which was not read. Give that file too."
        for section in sections
        for key, stated in section.items()
        for value in (stated if isinstance(stated, list) else [stated])
        if key in ("site", "wind_farm", "turbines") and isinstance(value, Include)
    ]
    by_crs: dict[str, list[Feature]] = {}
    for section in sections:
        for crs, feature in (*_areas(section, source), *_turbines(section, source, notes)):
            by_crs.setdefault(crs, []).append(feature)
    if not by_crs:
        raise InputError(
            f"{source} has no windIO “boundaries” or “layouts”. If it points to other files with !include, "
            "upload those."
        )
    return [FeatureSet(source, tuple(features), crs, tuple(notes)) for crs, features in by_crs.items()]


def _areas(section: dict[str, Any], source: str) -> Iterator[tuple[str, Feature]]:
    for key, name in _AREAS.items():
        if (areas := section.get(key)) is None:
            continue
        where = f"“{key}” in {source}"
        if not isinstance(areas, dict) or not (isinstance(areas.get("polygons"), list) or "circle" in areas):
            raise InputError(f"{where} needs a list of “polygons” or a “circle”, written in the file itself.")
        for polygon in areas.get("polygons") or []:
            ring = _coordinates(polygon, where)
            yield str(polygon.get("crs") or ""), Feature(name, "area", (np.vstack([ring, ring[:1]]),))
        if "circle" in areas:
            ring, circle = _circle(areas["circle"], where), areas["circle"]
            crs = str(circle["center"].get("crs") or circle.get("crs") or "")
            yield crs, Feature(name, "area", (_in_system(ring, crs),))


def _circle(circle: Any, where: str) -> Floats:
    """Drawn just outside the circle, so that turbines on its rim are inside."""
    try:
        centre, radius = (circle["center"]["x"], circle["center"]["y"]), float(circle["radius"])
    except TypeError, KeyError, ValueError, OverflowError:
        radius = 0
    if not 0 < radius < 1e9:
        raise InputError(f"The circle of {where} needs a “center” with x and y, and a “radius” above zero.")
    angles = np.arange(_CIRCLE_CORNERS + 1) % _CIRCLE_CORNERS * 2 * np.pi / _CIRCLE_CORNERS
    corners = np.column_stack([np.cos(angles), np.sin(angles)]) * radius / np.cos(np.pi / _CIRCLE_CORNERS)
    return as_points([centre], where) + corners


def _in_system(ring: Floats, crs: str) -> Floats:
    """A circle's radius is in metres even where its centre is in degrees."""
    with suppress(InputError):
        if crs and parse_crs(crs).is_geographic:
            centre = ring[:-1].mean(axis=0)
            return convert(ring - centre, local_crs(*centre), crs)
    return ring


def _turbines(section: dict[str, Any], source: str, notes: list[str]) -> Iterator[tuple[str, Feature]]:
    layouts = section.get("layouts")
    if not layouts:
        return
    if isinstance(layouts, dict) and "coordinates" not in layouts:
        layouts = list(layouts.values())  # windIO 1 names each layout
    layouts = layouts if isinstance(layouts, list) else [layouts]
    if len(layouts) > 1:
        notes.append(f"{source} holds {len(layouts)} layouts; the first was read.")
    layout = layouts[0] if isinstance(layouts[0], dict) else {}
    points = _coordinates(layout.get("coordinates"), f"The layout in {source}")
    types, keys = section.get("turbine_types"), layout.get("turbine_types")
    if isinstance(types, dict) and isinstance(keys, list) and len(keys) == len(points):
        named = {str(key): value for key, value in types.items()}
        machines = [named.get(str(key)) if isinstance(key, int | str) else None for key in keys]
    else:
        machines = [section.get("turbines")] * len(points)
    for point, machine in zip(points, machines, strict=True):
        facts = machine if isinstance(machine, dict) else {}
        properties = {
            "model": facts.get("name"),
            **{key: facts[key] for key in ("hub_height", "rotor_diameter") if key in facts},
        }
        yield (
            str(layout["coordinates"].get("crs") or ""),
            Feature("Turbine", "point", (point[None],), properties),
        )


def _coordinates(item: Any, where: str) -> Floats:
    x, y = (item.get("x"), item.get("y")) if isinstance(item, dict) else (None, None)
    if not (isinstance(x, list) and isinstance(y, list) and len(x) == len(y)):
        raise InputError(f"{where} needs lists “x” and “y” of the same length.")
    return as_points(list(zip(x, y, strict=True)), where)
