"""Coordinate systems, and the local ground metres in which a site is planned."""

import math
import re
import warnings
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from engine.errors import InputError
from engine.files.sites.features import DEGREES
from engine.files.table.columns import key_of
from engine.units import Floats

if TYPE_CHECKING:
    from pyproj import CRS, Transformer

LONGEST_DEFINITION = 2000
_UTM = re.compile(r"(?:wgs ?84\W*)?utm\W*(?:zone\W*)?(\d{1,2})\s*(n|s)(?:orth|outh)?", re.IGNORECASE)
# PROJ also matches bare words loosely ("foo" finds Amersfoort), so a name must be exact.
_CODE_OR_DEFINITION = re.compile(
    r"\w+:\w+$|urn:ogc:def:crs|https?://www\.opengis\.net/def/crs/|\w+\s*\[|\+(proj|init)=", re.IGNORECASE
)
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9 ()/+_-]{4,80}")
_NAMES_A_FILE = re.compile(
    r"grids\s*=(?!@null\b)|init\s*=(?!epsg:)|file\s*[=\[]|pipeline|_grids", re.IGNORECASE
)


@lru_cache(maxsize=32)
def parse_crs(text: str) -> CRS:
    """From an EPSG code, a UTM zone such as "UTM 32N", a system's exact name, WKT or a PROJ string."""
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    text = text.strip()
    if (zone := _UTM.fullmatch(text)) and 1 <= int(zone[1]) <= 60:
        text = f"EPSG:{(32600 if zone[2].lower() == 'n' else 32700) + int(zone[1])}"
    text = re.sub(r"^(?:epsg\s*:?\s*|\+init=epsg:)?(\d+)(?:[.,]0+)?$", r"EPSG:\1", text, flags=re.IGNORECASE)
    is_name = bool(_NAME.fullmatch(text))
    is_defined = len(text) <= LONGEST_DEFINITION and _CODE_OR_DEFINITION.match(text)
    if (is_name or is_defined) and not _NAMES_A_FILE.search(text):
        try:
            crs = CRS(text).to_2d()
        except CRSError:
            pass
        else:
            is_meant = not is_name or key_of(crs.name) == key_of(text)
            if is_meant and (crs.is_geographic or crs.is_projected):
                return crs
    raise InputError(
        f"“{text[:60]}” is not a known map coordinate system. "
        "Give an EPSG code such as EPSG:27700, or a zone such as UTM 32N."
    )


@lru_cache(maxsize=32)
def short_crs(text: str) -> str:
    """The system's code where it has one, else its definition."""
    crs = parse_crs(text)
    code = crs.to_authority(min_confidence=90)
    if code == ("OGC", "CRS84"):
        return DEGREES
    return ":".join(code) if code else text.strip()


def crs_name(text: str) -> str:
    if not text:
        return "metres in an unnamed system"
    if text == DEGREES:
        return "longitude and latitude (WGS 84)"
    return parse_crs(text).name[:80] + (f" ({text})" if len(text) < 20 else "")


def local_crs(longitude_deg: float, latitude_deg: float) -> str:
    """True to scale and to north at the origin; 100 km away, lengths are 0.012% too long."""
    return f"+proj=tmerc +lon_0={longitude_deg:.9f} +lat_0={latitude_deg:.9f} +k=1 +datum=WGS84 +units=m"


def utm_zones(longitude_deg: float, latitude_deg: float) -> list[str]:
    """The place's own zone, then its two neighbours, which projects near an edge often use."""
    zone = int((longitude_deg + 180) // 6)
    first = 32601 if latitude_deg >= 0 else 32701
    return [f"EPSG:{first + (zone + step) % 60}" for step in (0, -1, 1)]


@lru_cache(maxsize=32)
def _transformer(source: str, target: str) -> Transformer:
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    try:
        return Transformer.from_crs(parse_crs(source), parse_crs(target), always_xy=True)
    except ProjError:
        raise InputError(
            f"Positions in {crs_name(source)} cannot be converted. Use another system."
        ) from None


def convert(points: Floats, source: str, target: str) -> Floats:
    """East-then-north points in another system; infinite where they lie outside its domain."""
    if source == target:
        return points
    east, north = _transformer(source, target).transform(points[:, 0].tolist(), points[:, 1].tolist())
    return np.column_stack([east, north])


def within_degrees(points: Floats) -> bool:
    return bool((np.abs(points) <= (360, 90)).all())


def look_like_degrees(points: Floats) -> bool:
    """Small numbers in either order, which as metres would span less than a rotor or nearly touch."""
    if not ((within_degrees(points) or within_degrees(points[:, ::-1])) and (points % 1).any()):
        return False
    steps = np.abs(np.diff(points, axis=0)).max(axis=1)
    return bool((np.ptp(points, axis=0) < 30).all() or np.mean((steps > 0) & (steps < 1)) > 0.25)


def unit_m(crs: str) -> float:
    return float(parse_crs(crs).axis_info[0].unit_conversion_factor)


def counts_north_first(crs: str) -> bool:
    system = parse_crs(crs)
    return system.is_projected and [axis.direction for axis in system.axis_info] == ["north", "east"]


def outside_deg(point: Floats, crs: str) -> float:
    """How far an east-then-north point lies beyond the area that its projection is meant for."""
    [degrees] = convert(point[None], crs, DEGREES)
    # Far outside its domain a projection folds over, and the way back leads elsewhere.
    if not within_degrees(degrees) or not np.abs(convert(degrees[None], DEGREES, crs) - point).max() < 1000:
        return math.inf
    if (area := parse_crs(crs).area_of_use) is None:
        return 0.0
    longitude, latitude = degrees.tolist()
    width = area.east - area.west + (360 if area.east < area.west else 0)
    beyond = (longitude - area.west) % 360
    across = 0 if beyond <= width else min(beyond - width, 360 - beyond) * math.cos(math.radians(latitude))
    return math.hypot(across, max(area.south - latitude, latitude - area.north, 0))


def systems_at(longitude_deg: float, latitude_deg: float) -> Iterator[tuple[str, Floats]]:
    """The projections that are meant for a place, the newest first, each with the place's position in it."""
    from pyproj import Proj
    from pyproj.aoi import AreaOfInterest
    from pyproj.database import query_crs_info
    from pyproj.enums import PJType
    from pyproj.exceptions import ProjError

    place = AreaOfInterest(longitude_deg, latitude_deg, longitude_deg, latitude_deg)
    for system in sorted(
        query_crs_info("EPSG", [PJType.PROJECTED_CRS], place), key=lambda each: -int(each.code)
    ):
        with suppress(ProjError), warnings.catch_warnings(action="ignore"):
            yield f"EPSG:{system.code}", np.array(Proj(f"EPSG:{system.code}")(longitude_deg, latitude_deg))


def place_words(point: Floats, crs: str) -> str:
    longitude, latitude = convert(point[None], crs, DEGREES)[0]
    return f"{abs(latitude):.2f}° {'S' if latitude < 0 else 'N'}, {abs(longitude):.2f}° {'W' if longitude < 0 else 'E'}"
