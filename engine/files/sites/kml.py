"""Google Earth's KML and the GPX of phones, always in longitude and latitude. Links are never followed."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from engine.files.doubts import warning
from engine.files.safe import MOST_DEPTH
from engine.files.sites.features import DEGREES, Feature, FeatureSet, Kind, as_points, left_out
from engine.files.sites.properties import in_description
from engine.units import Floats

_KINDS: dict[str, Kind] = {"Point": "point", "LineString": "line", "LinearRing": "area", "Polygon": "area"}


def read_kml(root: Element, source: str) -> FeatureSet:
    features: list[Feature] = []
    unplaced = 0
    waiting: list[tuple[Element, tuple[str, ...]]] = [(root, ())]
    while waiting:
        element, folders = waiting.pop()
        if element.tag == "Placemark":
            found = list(_features(element, folders, source))
            features += found
            unplaced += not found
            continue
        # The outermost document is only the file's title.
        if element.tag == "Folder" or (element.tag == "Document" and folders):
            folders = (element.findtext("name", "").strip(), *folders[:MOST_DEPTH])
        waiting += [(child, folders) for child in reversed(element)]
    linked = root.find(".//NetworkLink") is not None
    notes = (warning(f"{source} links to other files, which are not fetched."),) if linked else ()
    return FeatureSet(
        source,
        tuple(features),
        DEGREES,
        notes + left_out(source, unplaced, "placemark", "without a position"),
    )


def read_gpx(root: Element, source: str) -> FeatureSet:
    """Waypoints are points; routes and tracks are lines."""
    features, empty = [], 0
    for element in root:
        if element.tag not in ("wpt", "rte", "trk"):
            continue
        name, is_point = element.findtext("name", "").strip(), element.tag == "wpt"
        properties = in_description("\n".join(element.findtext(tag, "") for tag in ("cmt", "desc")))
        properties |= {
            each.tag: each.text or "" for each in element.iterfind("extensions//*") if not len(each)
        }
        properties |= {"category": element.findtext("type", "")}
        stops = [element] if is_point else list(element.iter(f"{element.tag}pt"))
        if not stops:
            empty += 1
            continue
        points = as_points(
            [(stop.get("lon", ""), stop.get("lat", "")) for stop in stops], f"“{name[:60]}” in {source}"
        )
        features.append(Feature(name, "point" if is_point else "line", (points,), properties))
    return FeatureSet(
        source, tuple(features), DEGREES, left_out(source, empty, "track", "without a position")
    )


def _features(placemark: Element, folders: tuple[str, ...], source: str) -> Iterator[Feature]:
    name = placemark.findtext("name", "").strip()
    properties = in_description(placemark.findtext("description", ""))
    properties |= {each.get("name", ""): each.findtext("value", "") for each in placemark.iter("Data")}
    properties |= {each.get("name", ""): each.text or "" for each in placemark.iter("SimpleData")}
    waiting, where = list(placemark)[::-1], f"“{name[:60]}” in {source}"
    while waiting:
        shape = waiting.pop()
        if shape.tag in ("MultiGeometry", "MultiTrack"):
            waiting += list(shape)[::-1]
        elif (
            shape.tag == "Model"
            and (place := shape.find("Location")) is not None
            and placemark.find(".//Point") is None
        ):
            position = f"{place.findtext('longitude')},{place.findtext('latitude')}"
            yield Feature(name, "point", (_positions(position, where),), properties, folders)
        elif shape.tag == "Track" and (stops := [(each.text or "").split() for each in shape.iter("coord")]):
            yield Feature(name, "line", (as_points(stops, where),), properties, folders)
        elif shape.tag in _KINDS:
            outlines = [*shape.findall("outerBoundaryIs"), *shape.findall("innerBoundaryIs")] or [shape]
            texts = [each.text or "" for outline in outlines for each in outline.iter("coordinates")]
            parts = tuple(_positions(text, where) for text in texts if text.strip())
            if parts:
                yield Feature(name, _KINDS[shape.tag], parts, properties, folders)


def _positions(text: str, where: str) -> Floats:
    # Some programs put spaces round the commas, which Google Earth accepts.
    tight = re.sub(" ?, ?", ",", " ".join(text.split()))
    return as_points([position.split(",") for position in tight.split()], where)
