"""GeoTIFF, Esri ASCII, Surfer text and SRTM .hgt files, as grids in their own coordinates."""

import io
import math
import re
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any

import numpy as np

from engine.errors import InputError
from engine.files.safe import Archive, is_zip
from engine.files.sites.coordinates import parse_crs, short_crs
from engine.files.sites.features import DEGREES
from engine.files.source import decode_text, require_size
from engine.site.elevation import Box

# One degree of SRTM or Copernicus, at 30 m, just fits.
MOST_CELLS = 13_000_000
MOST_BYTES = 60_000_000
FOOT_M = 0.3048
_SUFFIXES = (".tif", ".tiff", ".asc", ".hgt", ".grd", ".prj")
_TIFF_MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_BITS, _COMPRESSION, _BANDS, _SAMPLE_FORMAT = 258, 259, 277, 339
_SCALE, _TIE_POINT, _TRANSFORMATION, _GEO_KEYS, _GDAL_FACTS, _NO_DATA = (
    33550,
    33922,
    34264,
    34735,
    42112,
    42113,
)
_MODEL, _RASTER_TYPE, _GEOGRAPHIC, _PROJECTED, _VERTICAL_SYSTEM, _VERTICAL_UNIT = (
    1024,
    1025,
    2048,
    3072,
    4096,
    4099,
)
_UNITS_M = {9001: 1.0, 9002: FOOT_M, 9003: 1200 / 3937}
_CONVERT = "Save it as a little-endian GeoTIFF of 32-bit floats, or as Esri ASCII."


@dataclass(frozen=True, eq=False)
class ElevationFile:
    """`values` is by [row, column] from the south-west, whose cell has its centre at `first`.

    `crs` is empty, and `unit_m` None, where the file does not say.
    """

    name: str
    values: np.ndarray
    first: tuple[float, float]
    step: tuple[float, float]
    crs: str = ""
    blank: float | None = None
    unit_m: float | None = None

    def __post_init__(self) -> None:
        if min(self.values.shape) < 2 or not (
            np.isfinite([*self.first, *self.step]).all() and min(self.step) > 0
        ):
            raise InputError(
                f"{self.name} is no grid: it needs two rows and columns, and a cell size above zero."
            )

    @property
    def box(self) -> Box:
        """To the cells' outer edges."""
        (rows, columns), (x, y), (across, up) = self.values.shape, self.first, self.step
        return x - across / 2, y - up / 2, x + (columns - 0.5) * across, y + (rows - 0.5) * up


def read_elevation_files(files: Mapping[str, bytes], crs: str = "") -> list[ElevationFile]:
    """Several files are tiles of one elevation. `crs`, and else a .prj among them, names their system."""
    members: dict[str, bytes] = {}
    for name, data in files.items():
        require_size(len(data), name, MOST_BYTES)
        archive = Archive(data, name, MOST_BYTES) if is_zip(data) else None
        inside = [each for each in archive.sizes if each.lower().endswith(_SUFFIXES)] if archive else []
        members |= {PurePath(each).name: archive.read(each) for each in inside} if archive else {name: data}
    systems = [decode_text(members.pop(name), name) for name in [*members] if name.lower().endswith(".prj")]
    if not members:
        raise InputError(
            f"{', '.join(files)} holds no elevation: a GeoTIFF, Esri ASCII, Surfer or .hgt file."
        )
    grids: list[ElevationFile] = []
    for name, data in members.items():
        grid = _read(data, name, MOST_CELLS - sum(each.values.size for each in grids))
        is_degrees = max(grid.step) < 0.02 and (np.abs(grid.box) <= (361, 91, 361, 91)).all()
        named = crs or grid.crs or next(iter(systems), DEGREES if is_degrees else "")
        grids.append(replace(grid, crs=named and short_crs(named)))
    return grids


def _read(data: bytes, name: str, most_cells: int) -> ElevationFile:
    if data.startswith(_TIFF_MARKS):
        return _geotiff(data, name, most_cells)
    if name.lower().endswith(".hgt"):
        return _srtm(data, name, most_cells)
    start = data[:200].removeprefix(b"\xef\xbb\xbf").lstrip().lower()
    if start.startswith((b"ncols", b"nrows")):
        return _esri(decode_text(data, name), name, most_cells)
    if start.startswith(b"dsaa"):
        return _surfer(decode_text(data, name), name, most_cells)
    if name.lower().endswith((".wrg", ".rsf")):
        raise InputError(f"{name} is a grid of wind, not of heights. Upload it on the Wind page.")
    raise InputError(
        f"{name} is not an elevation that Windplan reads: GeoTIFF, Esri ASCII, Surfer text or .hgt."
    )


def _require_cells(columns: float, rows: float, name: str, most_cells: int) -> None:
    if not 0 < columns * rows <= most_cells or min(columns, rows) < 1:
        raise InputError(
            f"{name} has {columns:,.0f} × {rows:,.0f} cells; the files together can have from 4 to {MOST_CELLS:,}. "
            "Clip it to 8 km round the land, or save it with cells of 25 m."
        )


def _geotiff(data: bytes, name: str, most_cells: int) -> ElevationFile:
    from PIL import Image, TiffImagePlugin

    try:
        with warnings.catch_warnings():
            # Our own limit is far below the one that Pillow warns of.
            warnings.simplefilter("ignore")
            image = TiffImagePlugin.TiffImageFile(io.BytesIO(data))
    except SyntaxError, OSError, ValueError, Image.DecompressionBombError:
        raise InputError(
            f"{name} is a damaged TIFF, or of a kind that cannot be read here, such as 64-bit floats. {_CONVERT}"
        ) from None
    tags: Mapping[int, Any] = image.tag_v2
    _require_cells(*image.size, name, most_cells)
    bits, form = (int(np.ravel(tags.get(tag, 1))[0]) for tag in (_BITS, _SAMPLE_FORMAT))
    if tags.get(_BANDS, 1) != 1 or bits < 16:
        raise InputError(
            f"{name} is a picture, such as a shaded relief, and holds no heights. Use the elevation model."
        )
    if data.startswith(b"MM") and tags.get(_COMPRESSION, 1) != 1:
        raise InputError(
            f"{name} is a compressed big-endian TIFF, whose heights would be misread. {_CONVERT}"
        )
    try:
        values = np.asarray(image)
        first, step = _position(tags, name, len(values))
        keys, blank = _geo_keys(tags), float(str(tags.get(_NO_DATA, "nan")).strip("\0 "))
    except InputError:
        raise
    except OSError, ValueError, TypeError, IndexError:
        raise InputError(
            f"{name} is a damaged GeoTIFF, or packed in a way that cannot be read. {_CONVERT}"
        ) from None
    facts = dict(re.findall(r'role="(scale|offset|unittype)"[^>]*>([^<]*)', str(tags.get(_GDAL_FACTS, ""))))
    scale, offset = facts.get("scale", "1").strip(), facts.get("offset", "0").strip()
    if not (re.fullmatch(r"1(\.0*)?", scale) and re.fullmatch(r"-?0(\.0*)?", offset)):
        raise InputError(f"{name} stores its heights with a scale or an offset. Save it unscaled. {_CONVERT}")
    if keys.get(_RASTER_TYPE) != 2:
        first = (first[0] + step[0] / 2, first[1] - step[1] / 2)
    code = keys.get(_GEOGRAPHIC if keys.get(_MODEL) == 2 else _PROJECTED, 0)
    unit_m = FOOT_M if re.search("f(oo|ee)?t", facts.get("unittype", "").lower()) else _vertical_unit_m(keys)
    values = values.view(np.uint32) if (bits, form) == (32, 1) else values
    return ElevationFile(
        name, values[::-1], first, step, f"EPSG:{code}" if 0 < code < 32767 else "", blank, unit_m
    )


def _position(
    tags: Mapping[int, Any], name: str, rows: int
) -> tuple[tuple[float, float], tuple[float, float]]:
    """Of the last row's first pixel."""
    if _SCALE in tags and _TIE_POINT in tags:
        (across, up), (column, row, _, x, y) = tags[_SCALE][:2], tags[_TIE_POINT][:5]
        x, y = x - column * across, y + row * up
    elif (matrix := tags.get(_TRANSFORMATION)) and not (matrix[1] or matrix[4]):
        across, up, x, y = matrix[0], -matrix[5], matrix[3], matrix[7]
    else:
        raise InputError(
            f"{name} is a TIFF that is rotated or has no position. Save it as a GeoTIFF with north up."
        )
    return (float(x), float(y - (rows - 1) * up)), (float(across), float(up))


def _geo_keys(tags: Mapping[int, Any]) -> dict[int, int]:
    listed = tags.get(_GEO_KEYS, ())
    return {listed[at]: listed[at + 3] for at in range(4, len(listed) - 3, 4) if listed[at + 1] == 0}


def _vertical_unit_m(keys: Mapping[int, int]) -> float | None:
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        return _UNITS_M.get(keys.get(_VERTICAL_UNIT, 0)) or float(
            CRS.from_epsg(keys[_VERTICAL_SYSTEM]).axis_info[-1].unit_conversion_factor
        )
    except KeyError, IndexError, CRSError:
        return None


def is_in_feet(crs: str) -> bool:
    return bool(crs) and abs(parse_crs(crs).axis_info[0].unit_conversion_factor - FOOT_M) < 0.001


def _srtm(data: bytes, name: str, most_cells: int) -> ElevationFile:
    corner, side = re.search(r"([NS])(\d\d)([EW])(\d{3})", name.upper()), math.isqrt(len(data) // 2)
    if corner is None:
        raise InputError(
            f"{name} has lost its position, which is in the name of a .hgt file, such as N55W003.hgt."
        )
    if side < 2 or 2 * side * side != len(data):
        raise InputError(f"{name} is not a whole .hgt tile, which is a square of 16-bit heights.")
    _require_cells(side, side, name, most_cells)
    first = int(corner[4]) * (-1 if corner[3] == "W" else 1), int(corner[2]) * (-1 if corner[1] == "S" else 1)
    values = np.frombuffer(data, ">i2").reshape(side, side)[::-1]
    return ElevationFile(name, values, first, (1 / (side - 1),) * 2, DEGREES, -32768, 1.0)


def _esri(text: str, name: str, most_cells: int) -> ElevationFile:
    header = re.match(
        r"(\s*(?:n(?:cols|rows)|[xy]ll\w+|cellsize|d[xy]|nodata_value)\s+\S+){1,10}", text, re.IGNORECASE
    )
    words = header[0].lower().replace(",", ".").split() if header else []
    try:
        stated = dict(zip(words[::2], map(float, words[1::2]), strict=True))
        step = across, up = [stated["cellsize" if "cellsize" in stated else f"d{axis}"] for axis in "xy"]
        x, y = (
            stated[f"{axis}llcenter"] if f"{axis}llcenter" in stated else stated[f"{axis}llcorner"] + size / 2
            for axis, size in zip("xy", step, strict=True)
        )
        sides = stated["ncols"], stated["nrows"]
    except KeyError, ValueError:
        raise InputError(
            f"The header of {name} needs ncols, nrows, xllcorner, yllcorner and cellsize."
        ) from None
    values = _numbers(text[header.end() if header else 0 :], *sides, name, most_cells)
    return ElevationFile(name, values[::-1], (x, y), (across, up), blank=stated.get("nodata_value"))


def _surfer(text: str, name: str, most_cells: int) -> ElevationFile:
    words = text.split(None, 9)
    try:
        columns, rows, west, east, south, north = map(float, words[1:7])
        step, body = ((east - west) / (columns - 1), (north - south) / (rows - 1)), words[9]
    except ValueError, IndexError, ZeroDivisionError:
        raise InputError(f"{name} starts as a Surfer grid, but its header is not whole.") from None
    return ElevationFile(name, _numbers(body, columns, rows, name, most_cells), (west, south), step)


def _numbers(text: str, columns: float, rows: float, name: str, most_cells: int) -> np.ndarray:
    _require_cells(columns, rows, name, most_cells)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            values = np.fromstring(text.replace(",", "."), np.float32, sep=" ")
    except ValueError:
        raise InputError(f"{name} holds text among its heights.") from None
    if len(values) != int(columns) * int(rows):
        raise InputError(
            f"{name} holds {len(values):,} heights, where its header promises {columns:,.0f} × {rows:,.0f}. It may be "
            "cut short."
        )
    return values.reshape(int(rows), int(columns))
