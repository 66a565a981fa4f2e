"""Tells the formats apart, and gathers the parts of shapefiles."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import PurePosixPath

import numpy as np

from engine.errors import InputError
from engine.files.doubts import warning, warnings_in
from engine.files.safe import Archive, is_drawing, is_geopackage, is_old_workbook, is_zip, load_xml, load_yaml
from engine.files.sites.coordinates import look_like_degrees, parse_crs, short_crs, within_degrees
from engine.files.sites.dxf import read_dxf
from engine.files.sites.features import DEGREES, MOST_FEATURES, MOST_PLACES, MOST_POINTS, FeatureSet
from engine.files.sites.geojson import read_geojson
from engine.files.sites.geopackage import read_geopackage
from engine.files.sites.kml import read_gpx, read_kml
from engine.files.sites.shapefiles import PART_SUFFIXES, read_shapefile
from engine.files.sites.tables import read_positions
from engine.files.sites.windio import read_windio
from engine.files.source import decode_text

MOST_BYTES = 20_000_000
MOST_FILES = 100
_MAP_SUFFIXES = (".geojson", ".json", ".kml", ".yaml", ".yml", ".gpkg", ".gpx", ".dxf", *PART_SUFFIXES)
_OTHER_MAPS = (".dwg", ".gml", ".qgz", ".mif")
_TABLE_SUFFIXES = (".csv", ".txt", ".tsv")
# Indexes and metadata that GIS programs keep beside a shapefile.
_SIDECARS = (".sbn", ".sbx", ".qix", ".qmd", ".qpj", ".qml", ".shp.xml")


def read_layers(files: Mapping[str, bytes]) -> list[FeatureSet]:
    members = [member for name, data in files.items() for member in _unpacked(name, data)]
    if len(members) > MOST_FILES or sum(len(data) for _, data in members) > MOST_BYTES:
        raise InputError(
            f"Site files are limited to {MOST_FILES} files and {MOST_BYTES / 1e6:g} MB together. "
            "Clip them to the site first."
        )
    layers: list[FeatureSet] = []
    shapefiles: dict[str, tuple[str, dict[str, bytes]]] = {}
    for name, data in members:
        path = PurePosixPath(name)
        if path.suffix.lower() in PART_SUFFIXES:
            _, parts = shapefiles.setdefault(str(path.with_suffix("")).lower(), (f"{path.stem}.shp", {}))
            parts[path.suffix.lower()] = data
        elif not name.lower().endswith(_SIDECARS):
            layers += _read(data, path.name)
    layers += [read_shapefile(parts, source) for source, parts in shapefiles.values()]
    features = [feature for layer in layers for feature in layer.features]
    if (
        sum(feature.kind != "point" for feature in features) > MOST_FEATURES
        or len(features) > MOST_PLACES
        or sum(len(part) for each in features for part in each.parts) > MOST_POINTS
    ):
        raise InputError(
            f"Site files are limited to {MOST_FEATURES:,} shapes, {MOST_PLACES:,} single points and "
            f"{MOST_POINTS:,} points together. Clip or simplify them first."
        )
    if not features:
        why = "".join(f" {note}" for layer in layers for note in warnings_in(layer.notes)[:1])
        raise InputError(f"There is no polygon, line or point in {', '.join(files) or 'the upload'}.{why}")
    return [_with_checked_crs(layer) for layer in layers]


def _unpacked(name: str, data: bytes) -> Iterator[tuple[str, bytes]]:
    archive = Archive(data, name, MOST_BYTES) if is_zip(data) else None
    if archive is None or "xl/workbook.xml" in archive.sizes:
        yield name, data
        return
    visible = [member for member in archive.sizes if not PurePosixPath(member).name.startswith(".")]
    maps = [member for member in visible if member.lower().endswith(_MAP_SUFFIXES)]
    # Beside a map, a text file is a licence or a read-me; a CSV is more likely a layout.
    tables = [member for member in visible if member.lower().endswith(".csv" if maps else _TABLE_SUFFIXES)]
    if not maps and not tables:
        raise InputError(f"{name} is a zip archive without a shapefile, KML, GeoJSON, windIO file or table.")
    for member in maps + tables:
        # A KMZ's own name says more than the "doc.kml" inside it.
        is_kmz = name.lower().endswith(".kmz") and member.lower().endswith(".kml")
        yield name if is_kmz else f"{name}/{member}", archive.read(member)


def _read(data: bytes, source: str) -> list[FeatureSet]:
    if source.lower().endswith(_OTHER_MAPS):
        raise InputError(
            f"{source} is in a format that is not read. Export it as GeoPackage, GeoJSON, KML or DXF."
        )
    if is_geopackage(data):
        return read_geopackage(data, source)
    if is_drawing(data):
        return [read_dxf(data, source)]
    if source.lower().endswith((".gpkg", ".dxf")):
        raise InputError(f"{source} is damaged, or is not what its name says. Export it again.")
    if not (is_zip(data) or is_old_workbook(data)):
        text = decode_text(data, source).lstrip()
        if text.startswith("<"):
            root = load_xml(data, source)
            if root.tag == "gpx":
                return [read_gpx(root, source)]
            if root.tag not in ("kml", "Document", "Folder", "Placemark"):
                raise InputError(
                    f"{source} is XML but not KML or GPX. Export the site as KML, GeoJSON or a shapefile."
                )
            return [read_kml(root, source)]
        if source.lower().endswith((".yaml", ".yml")) or re.search(
            r"^(boundaries|layouts):", text, re.MULTILINE
        ):
            return read_windio(load_yaml(data, source), source)
        if text.startswith("{") or source.lower().endswith("json"):
            return [read_geojson(text, source)]
    return [read_positions(data, source)]


def _with_checked_crs(layer: FeatureSet) -> FeatureSet:
    if not layer.features:
        return replace(layer, notes=(*layer.notes, f"{layer.source} holds no shapes."))
    points = np.concatenate([part for feature in layer.features for part in feature.parts])
    try:
        crs = short_crs(layer.crs) if layer.crs else ""
    except InputError as error:
        return replace(layer, crs="", notes=(*layer.notes, warning(f"{layer.source}: {error}")))
    middle = np.median(points, axis=0)[None]
    if (
        crs
        and parse_crs(crs).is_geographic
        and not (within_degrees(middle) or within_degrees(middle[:, ::-1]))
    ):
        note: str = warning(
            f"{layer.source} claims to be in degrees, but its numbers are too large: taken as metres."
        )
        return replace(layer, crs="", notes=(*layer.notes, note))
    if not crs and look_like_degrees(points):
        note = f"{layer.source} names no coordinate system; its numbers were taken as degrees (WGS 84)."
        return replace(layer, crs=DEGREES, notes=(*layer.notes, note))
    return replace(layer, crs=crs)
