"""GeoJSON, with the `crs` member that GIS programs still write for projected coordinates."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from engine.errors import InputError
from engine.files.sites.features import Feature, FeatureSet, Kind, as_points, left_out

_KINDS: dict[str, Kind] = {"Point": "point", "LineString": "line", "Polygon": "area"}
_NAME_KEYS = ("name", "title", "label", "turbine", "id")


def read_geojson(text: str, source: str) -> FeatureSet:
    try:
        document = json.loads(text)
        features = tuple(features_of(document, {}, source))
    except json.JSONDecodeError as error:
        raise InputError(f"{source} is not valid JSON: see line {error.lineno}. Export it again.") from None
    except InputError:
        raise
    except RecursionError, ValueError:
        raise InputError(f"{source} is not GeoJSON that can be read. Export it again.") from None
    members = document.get("features") if isinstance(document, dict) else None
    unplaced = sum(
        isinstance(each, dict) and each.get("type") == "Feature" and not each.get("geometry")
        for each in (members if isinstance(members, list) else ())
    )
    return FeatureSet(
        source, features, _stated_crs(document), left_out(source, unplaced, "feature", "without a position")
    )


def features_of(item: Any, properties: Mapping[str, Any], source: str) -> Iterator[Feature]:
    """The simple features in any GeoJSON object."""
    if item is None:
        return
    if not isinstance(item, dict) or not isinstance(item.get("type"), str):
        raise InputError(f"{source} is not GeoJSON: an object in it has no “type”. Export it as GeoJSON.")
    kind = item["type"]
    if kind == "Feature":
        own = item.get("properties")
        yield from features_of(item.get("geometry"), own if isinstance(own, dict) else {}, source)
    elif kind in ("FeatureCollection", "GeometryCollection"):
        for member in _listed(item.get("features", item.get("geometries")), source):
            yield from features_of(member, properties, source)
    elif simple := _KINDS.get(kind.removeprefix("Multi")):
        name = name_in(properties)
        coordinates = _listed(item.get("coordinates"), source)
        for shape in coordinates if kind.startswith("Multi") else [coordinates]:
            if _listed(shape, source):
                parts = {"point": [[shape]], "line": [shape], "area": shape}[simple]
                yield Feature(name, simple, tuple(as_points(part, source) for part in parts), properties)
    else:
        raise InputError(f"{source} holds a “{kind[:40]}”, which is not GeoJSON. Export it as GeoJSON.")


def _listed(value: Any, source: str) -> list[Any]:
    if not isinstance(value, list | tuple):
        raise InputError(f"{source} is damaged: a list of features or coordinates is missing.")
    return list(value)


def name_in(properties: Mapping[str, Any]) -> str:
    lowered = {key.lower(): value for key, value in properties.items()}
    names = (lowered.get(key) for key in _NAME_KEYS)
    return next((str(name).strip() for name in names if isinstance(name, str | int) and name != ""), "")


def _stated_crs(document: Any) -> str:
    stated = document.get("crs") if isinstance(document, dict) else None
    if isinstance(stated, dict) and isinstance(properties := stated.get("properties"), dict):
        stated = properties.get("name", properties.get("code"))
    return str(stated) if isinstance(stated, str | int) else ""
