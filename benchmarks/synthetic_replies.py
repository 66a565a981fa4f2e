"""Synthetic replies in the shape of each service's. The weather and the places in them are invented."""

import io
import json
import math
import re
import struct
import zlib
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Query = Mapping[str, str]
# Heights in metres, from arrays of latitudes and longitudes in degrees.
Ground = Callable[[NDArray[Any], NDArray[Any]], ArrayLike]
_SECTOR_PERCENT = (5, 4, 5, 6, 6, 6, 8, 12, 17, 15, 10, 6)


def atlas(query: Query) -> bytes:
    roughnesses, heights = (0.0, 0.03, 0.1, 0.4, 1.5), (10, 50, 100, 150, 200)
    rows: list[Any] = [roughnesses, heights]
    for roughness in (0.0002, *roughnesses[1:]):
        rows.append(_SECTOR_PERCENT)
        for height in heights:
            rows += [[12 * math.log(height / roughness) / math.log(1000 / roughness)] * 12, [2.2] * 12]
    title = f"Synthetic atlas<coordinates>{query['longitude']},{query['latitude']},0.0</coordinates>"
    return "\n".join([title, "5 5 12", *("".join(f"{value:9.3f}" for value in row) for row in rows)]).encode()


def archive(query: Query) -> bytes:
    return _archive(*(query[key] for key in ("latitude", "longitude", "start_date", "end_date", "hourly")))


@lru_cache(maxsize=4)
def _archive(latitude: str, longitude: str, start: str, end: str, variables: str) -> bytes:
    times = np.arange(
        np.datetime64(start, "m"), np.datetime64(end) + np.timedelta64(1, "D"), np.timedelta64(1, "h")
    )
    random = np.random.default_rng(zlib.crc32(f"{latitude},{longitude}".encode()))
    weather = [np.convolve(random.normal(size=len(times) + 23), np.ones(24), "valid") for _ in range(2)]
    speeds = np.hypot(*weather) * 7.8 / math.sqrt(48)
    columns = {
        "wind_speed_100m": ("m/s", speeds.round(2)),
        "wind_speed_10m": ("m/s", (speeds * 0.1**0.18).round(2)),
        "wind_direction_100m": ("°", random.normal(240, 70, len(times)).round() % 360),
        "temperature_2m": ("°C", random.normal(9, 6, len(times)).round(1)),
        "surface_pressure": ("hPa", random.normal(977, 8, len(times)).round(1)),
    }
    asked = variables.split(",")
    reply = {
        "latitude": round(4 * float(latitude)) / 4,
        "longitude": round(4 * float(longitude)) / 4,
        "utc_offset_seconds": 0,
        "timezone": "GMT",
        "elevation": 300.0,
        "hourly_units": {"time": "iso8601", **{name: columns[name][0] for name in asked}},
        "hourly": {"time": times.astype(str).tolist(), **{name: columns[name][1].tolist() for name in asked}},
    }
    return json.dumps(reply, separators=(",", ":")).encode()


def search(query: Query) -> bytes:
    """Finds any name but “Nowhere”, twice, at places that depend on the name."""
    shift = zlib.crc32(query["name"].encode()) % 100 / 100
    results = [
        {"name": query["name"], "latitude": 50 + shift, "longitude": east, "country": f"Synthetic {side}"}
        for side, east in (("west", 9 + shift), ("east", 12 + shift))
    ]
    return json.dumps(
        {"generationtime_ms": 0.1} | ({} if query["name"] == "Nowhere" else {"results": results})
    ).encode()


def overpass(query: Query) -> bytes:
    """A hamlet, a barn, a road, a power line, a pond, a substation and a turbine, about the middle of the box."""
    box = re.search(r"\[building\]\(([^)]+)", query["data"])
    assert box
    south, west, north, east = map(float, box[1].split(","))
    latitude, longitude = (south + north) / 2, (west + east) / 2

    def at(x_m: float, y_m: float) -> dict[str, float]:
        across = 111_320 * math.cos(math.radians(latitude))
        return {"lat": round(latitude + y_m / 111_200, 7), "lon": round(longitude + x_m / across, 7)}

    def square(x_m: float, y_m: float, side_m: float) -> list[dict[str, float]]:
        return [at(x_m + a * side_m, y_m + b * side_m) for a, b in ((0, 0), (1, 0), (1, 1), (0, 1), (0, 0))]

    ways = [
        *(({"building": "yes"}, square(1400 + 40 * (i % 3), 300 + 40 * (i // 3), 12)) for i in range(12)),
        ({"building": "yes", "name": "Synthetic barn"}, square(-900, 1100, 20)),
        ({"highway": "secondary"}, [at(1300, -1800), at(1350, 1800)]),
        ({"highway": "track"}, [at(-1500, -100), at(1325, 0)]),
        ({"power": "line"}, [at(-1800, -900), at(1800, -1100)]),
        ({"natural": "water"}, square(-300, -500, 80)),
        ({"power": "substation"}, square(1500, -1100, 30)),
    ]
    elements: list[dict[str, Any]] = [{"type": "way", "tags": tags, "geometry": line} for tags, line in ways]
    elements.append({"type": "node", "tags": {"generator:source": "wind"}, **at(-1700, -600)})
    numbered = [{"id": number, **element} for number, element in enumerate(elements, 1)]
    return json.dumps({"version": 0.6, "generator": "Synthetic", "elements": numbered}).encode()


def tiles(_: Query) -> bytes:
    """A PNG of one pale green pixel."""

    def chunk(body: bytes) -> bytes:
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))

    header = b"IHDR" + struct.pack(">IIBBBBB", 1, 1, 8, 2, 0, 0, 0)
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        map(chunk, (header, b"IDAT" + zlib.compress(b"\0\xe4\xec\xd8"), b"IEND"))
    )


def level_ground(latitudes: NDArray[Any], longitudes: NDArray[Any]) -> float:
    return 300.0


def rolling_hills(latitudes: NDArray[Any], longitudes: NDArray[Any]) -> NDArray[Any]:
    """Some 3 km from top to top and 100 m high, with bumps that keep them from compressing too well."""
    bumps_m = np.sin(2900 * latitudes + 3 * np.sin(1700 * longitudes))
    return np.asarray(400 + 50 * np.sin(230 * latitudes) * np.cos(150 * longitudes) + bumps_m)


def elevation(query: Query, ground: Ground = level_ground, pixels: int = 256, form: str = "PNG") -> bytes:
    """A Terrarium tile of that ground, clear where it is NaN."""
    tile = (0, 0, 0) if ground is level_ground else tuple(int(query[axis]) for axis in "zxy")
    return _tile(*tile, ground, pixels, form)


@lru_cache(maxsize=4)
def _tile(zoom: int, column: int, row: int, ground: Ground, pixels: int, form: str) -> bytes:
    from PIL import Image

    x, y = ((index + (np.arange(pixels) + 0.5) / pixels) / 2**zoom for index in (column, row))
    longitudes, latitudes = np.meshgrid(360 * x - 180, np.degrees(np.arctan(np.sinh(math.pi * (1 - 2 * y)))))
    heights_m = np.broadcast_to(ground(latitudes, longitudes), latitudes.shape)
    coded = np.rint(256 * (np.nan_to_num(heights_m) + 32768)).astype(int)
    colours = np.stack([coded >> 16, coded >> 8 & 255, coded & 255, 255 * np.isfinite(heights_m)], axis=-1)
    file = io.BytesIO()
    Image.fromarray(colours.astype(np.uint8)).save(file, form, lossless=True, compress_level=1, method=0)
    return file.getvalue()
