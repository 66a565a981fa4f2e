"""ESRI shapefiles: shapes in .shp, names in .dbf, the coordinate system in .prj."""

import io
import struct
import warnings
from collections.abc import Mapping
from typing import Any

from engine.errors import InputError
from engine.files.sites.features import MOST_FEATURES, MOST_PLACES, Feature, FeatureSet, left_out
from engine.files.sites.geojson import features_of

PART_SUFFIXES = (".shp", ".dbf", ".prj", ".shx", ".cpg")
_FILE_CODE = (9994).to_bytes(4)
_HEADER_BYTES = 100
_POINT_TYPES = (bytes([1]), bytes([11]), bytes([21]))


def read_shapefile(parts: Mapping[str, bytes], source: str) -> FeatureSet:
    """`parts` maps each ending, such as ".shp", to that file's bytes."""
    import shapefile

    if ".shp" not in parts:
        raise InputError(f"{source} is missing. Upload a shapefile's .shp, .dbf and .prj parts together.")
    _check_records(parts[".shp"], source)
    unplaced = 0
    try:
        with warnings.catch_warnings(action="ignore"):
            reader = shapefile.Reader(
                shp=io.BytesIO(parts[".shp"]),
                dbf=io.BytesIO(parts[".dbf"]) if ".dbf" in parts else None,
                encoding=_encoding(parts),
                encodingErrors="replace",
            )
            features: list[Feature] = []
            for index, shape in enumerate(reader.iterShapes()):
                record: Any = reader.record(index) if ".dbf" in parts else {}
                # A record of None was deleted in the GIS, which leaves its shape in the file.
                if record is None:
                    continue
                if shape is None or shape.shapeType == shapefile.NULL:
                    unplaced += 1
                else:
                    properties = record.as_dict() if record else {}
                    features += features_of(shape.__geo_interface__, properties, source)
    except InputError:
        raise
    except Exception:  # pyshp meets damage with errors of a dozen unrelated kinds
        raise _damaged(source) from None
    definition = parts.get(".prj", b"").decode("utf-8-sig", "replace").strip()
    notes = list(left_out(source, unplaced, "record", "without a position"))
    if not definition or definition.upper().startswith("LOCAL_CS"):
        definition = ""
        notes.append(f"{source} came without a .prj part that places it on the map.")
    return FeatureSet(source, tuple(features), definition, tuple(notes))


def _check_records(data: bytes, source: str) -> None:
    """A cut file would lose its last shapes unnoticed, and a bad length would stall the reader."""
    position, count = _HEADER_BYTES, 0
    stated_bytes = 2 * int.from_bytes(data[24:28])
    most = MOST_PLACES if data[32:33] in _POINT_TYPES else MOST_FEATURES
    if not data.startswith(_FILE_CODE) or stated_bytes > len(data):
        raise _damaged(source)
    while position + 8 <= stated_bytes:
        (words,) = struct.unpack_from(">i", data, position + 4)
        position, count = position + 8 + 2 * words, count + 1
        if words < 2 or position > len(data):
            raise _damaged(source)
        if count > most:
            raise InputError(f"{source} holds over {most:,} shapes. Clip it to the site first.")


def _encoding(parts: Mapping[str, bytes]) -> str:
    page = parts.get(".cpg", b"").decode("ascii", "ignore").strip().removeprefix("ANSI ")
    if page.isdigit() and 1250 <= int(page) <= 1258:
        return f"cp{page}"
    # The first 32 bytes are binary, and so are parts of the field list, which ends with a carriage return.
    records = parts.get(".dbf", b"")[32:].partition(b"\r")[2]
    return "cp1252" if "\ufffd" in records.decode("utf-8", "replace") else "utf-8"


def _damaged(source: str) -> InputError:
    return InputError(f"{source} is damaged or is not a shapefile. Export it again.")
