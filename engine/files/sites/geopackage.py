"""GeoPackage, as QGIS saves it: an SQLite database with a table for each layer, opened in memory."""

import sqlite3
import struct
import time
from collections.abc import Iterator
from contextlib import closing

import numpy as np

from engine.errors import InputError
from engine.files.doubts import warning
from engine.files.sites.features import (
    MOST_PLACES,
    MOST_POINTS,
    Feature,
    FeatureSet,
    Kind,
    as_points,
    left_out,
)
from engine.files.sites.geojson import name_in
from engine.files.sites.properties import is_telling
from engine.units import Floats

_MOST_LAYERS, _MOST_COLUMNS, _MOST_SECONDS, _MOST_NESTING = 100, 200, 20, 6
_ENVELOPE_BYTES = (0, 32, 48, 48, 64)
# The types of well-known binary.
_POINT, _LINE, _POLYGON, _ARCS, _JOINED_LINES, _CURVED_POLYGON = 1, 2, 3, 8, 9, 10
_COLLECTIONS = (4, 5, 6, 7, 11, 12)
Shapes = list[tuple[Kind, tuple[Floats, ...]]]


def read_geopackage(data: bytes, source: str) -> list[FeatureSet]:
    try:
        with closing(sqlite3.connect(":memory:")) as database:
            # QGIS leaves the file marked for a write-ahead log, which a database in memory cannot have.
            database.deserialize(data[:18] + b"\1\1" + data[20:])
            database.execute("PRAGMA trusted_schema = OFF")
            database.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, len(data))
            database.text_factory = lambda text: text[:8000].decode(errors="replace")
            deadline = time.monotonic() + _MOST_SECONDS
            database.set_progress_handler(lambda: time.monotonic() > deadline, 10_000)
            return list(_layers(database, source))
    except InputError:
        raise
    except sqlite3.Error, struct.error, ValueError, TypeError, LookupError, MemoryError:
        raise InputError(f"{source} is damaged or is not a GeoPackage. Export it again.") from None


def _layers(database: sqlite3.Connection, source: str) -> Iterator[FeatureSet]:
    # Views and virtual tables are programs, so only stored tables are read.
    stored = {
        name
        for (name,) in database.execute(
            "SELECT name FROM sqlite_master WHERE type = 'table' AND rootpage > 0"
        )
    }
    if not {"gpkg_geometry_columns", "gpkg_spatial_ref_sys"} <= stored:
        raise InputError(f"{source} is a database without map layers. Export the layers as a GeoPackage.")
    listed = database.execute(
        "SELECT table_name, column_name, srs_id, organization, organization_coordsys_id, definition "
        "FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id) LIMIT ?",
        (_MOST_LAYERS + 1,),
    ).fetchall()
    if len(listed) > _MOST_LAYERS:
        raise InputError(f"{source} has over {_MOST_LAYERS} layers. Export those of the site.")
    reader, rows = _Geometry(source), 0
    for table, geometry, system, authority, code, definition in listed:
        if table not in stored:
            yield FeatureSet(source, (), notes=left_out(source, 1, "layer", "that is a view of others"))
            continue
        about = database.execute("SELECT name, type, pk FROM pragma_table_info(?)", (table,)).fetchall()
        names = [name for name, kind, is_key in about if name != geometry and kind != "BLOB" and not is_key]
        names = sorted(names, key=lambda name: not is_telling(name))[:_MOST_COLUMNS]
        features, unplaced, reader.has_arcs = list[Feature](), 0, False
        for blob, *cells in database.execute(
            f"SELECT {', '.join(map(_quoted, (geometry, *names)))} FROM {_quoted(table)}"
        ):
            if (rows := rows + 1) > MOST_PLACES:
                raise InputError(f"{source} holds over {MOST_PLACES:,} shapes. Clip it to the site first.")
            properties = {name: cell for name, cell in zip(names, cells, strict=True) if cell is not None}
            shapes = reader.shapes(blob) if blob else []
            features += [
                Feature(name_in(properties), kind, parts, properties, (table,)) for kind, parts in shapes
            ]
            unplaced += not shapes
        notes = left_out(source, unplaced, "feature", "without a position")
        if reader.has_arcs:
            notes += (
                warning(
                    f"{source}: the arcs in “{table[:60]}” were read as straight lines through their points."
                ),
            )
        is_coded = str(authority).upper() in ("EPSG", "ESRI")
        crs = (
            f"{authority}:{code}" if is_coded else definition if system > 0 and "[" in str(definition) else ""
        )
        if features or notes:
            yield FeatureSet(source, tuple(features), crs, notes)


def _quoted(name: str) -> str:
    return '"' + str(name).replace('"', '""') + '"'


class _Geometry:
    """Well-known binary. Shapely would refuse the curved types, which QGIS uses for straight outlines too."""

    def __init__(self, source: str) -> None:
        self._source, self._blob, self._at, self._points = source, b"", 0, 0
        self.has_arcs = False

    def shapes(self, blob: bytes) -> Shapes:
        if blob[:2] != b"GP":
            raise ValueError
        self._blob, self._at = blob, 8 + _ENVELOPE_BYTES[blob[3] >> 1 & 7]
        return [] if blob[3] & 16 else self._next(0)

    def _next(self, depth: int) -> Shapes:
        order = "<" if self._blob[self._at] else ">"
        self._at += 1
        extra, form = divmod(self._count(order), 1000)
        width = (2, 3, 3, 4)[extra]
        self.has_arcs |= form == _ARCS
        if form == _POINT:
            return [("point", (self._positions(1, width, order),))]
        count = self._count(order)
        if not count:
            return []
        if form in (_LINE, _ARCS):
            return [("line", (self._positions(count, width, order),))]
        if form == _POLYGON:
            return [("area", tuple(self._positions(self._count(order), width, order) for _ in range(count)))]
        if form not in (*_COLLECTIONS, _JOINED_LINES, _CURVED_POLYGON) or depth > _MOST_NESTING:
            raise ValueError
        members = [shape for _ in range(count) for shape in self._next(depth + 1)]
        if form in _COLLECTIONS or not members:
            return members
        lines = tuple(parts[0] for _, parts in members)
        return [("area", lines) if form == _CURVED_POLYGON else ("line", (np.concatenate(lines),))]

    def _count(self, order: str) -> int:
        self._at += 4
        return int(struct.unpack_from(f"{order}I", self._blob, self._at - 4)[0])

    def _positions(self, count: int, width: int, order: str) -> Floats:
        values = np.frombuffer(self._blob, f"{order}f8", count * width, self._at)
        self._at, self._points = self._at + values.nbytes, self._points + count
        if self._points > MOST_POINTS:
            raise InputError(f"{self._source} holds over {MOST_POINTS:,} points. Clip or simplify it first.")
        return as_points(values.reshape(count, width), self._source)
