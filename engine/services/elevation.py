"""The height of the ground round a site, from Web Mercator tiles in the Terrarium encoding."""

import io
import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import shapely

from engine.errors import InputError
from engine.files.sites.features import DEGREES
from engine.files.sites.placing import from_site
from engine.services.addresses import ELEVATION
from engine.services.client import Reply, ServiceError, ShouldStop, ask, never
from engine.site.elevation import Box, Elevation, Lattice
from engine.study.ground import StoredElevation
from engine.study.layout_site import Georeference
from engine.units import Floats

PIXELS = 256
_SIZES = (256, 512, 1024)
_EQUATOR_M = 40_075_016.7
_MOST_LATITUDE_DEG = 85.05
_ON_EARTH_M = (-11_100, 8900)
_MOST_HOLES = 0.05


class Tile(NamedTuple):
    z: int
    x: int
    y: int


def fetch_elevation(frame: Georeference, land_m: Box, *, should_stop: ShouldStop = never) -> StoredElevation:
    """Over the land's (west, south, east, north) in the site's metres, and the hills round it."""
    wanted, tiles, fetched_on = tiles_round(frame, land_m), {}, ""
    for tile in wanted:
        fields = {name: str(number) for name, number in tile._asdict().items()}
        try:
            reply = ask(ELEVATION, fields, _checked, should_stop=should_stop)
        except ServiceError as error:
            # A set of tiles need not cover the open sea.
            if error.status != 404:
                raise
        else:
            tiles[tile], fetched_on = reply.body, reply.fetched_on
    try:
        elevation = elevation_from_tiles(tiles, frame, land_m)
    except InputError:
        raise ServiceError(ELEVATION, "has no heights for this land") from None
    lacking = (
        f"{len(wanted) - len(tiles)} of the {len(wanted)} tiles of elevation round the land do not exist. The "
        "nearest known height stands in for them, so any hills there are missed."
    )
    source, credit = _origin()
    warnings = (lacking,) if len(tiles) < len(wanted) else ()
    return StoredElevation.of(elevation, source, f"{credit}, fetched on {fetched_on}", warnings).changed(
        is_fetched=True
    )


def tiles_round(frame: Georeference, land_m: Box) -> list[Tile]:
    """Those that `elevation_from_tiles` needs."""
    zoom, columns, rows = _span(frame, Lattice.round(land_m))
    return [Tile(zoom, x % 2**zoom, y) for y in rows for x in columns]


def elevation_from_tiles(tiles: Mapping[Tile, bytes], frame: Georeference, land_m: Box) -> Elevation:
    """Holes and missing tiles take the nearest known height, unless they cover much of the land itself."""
    lattice = Lattice.round(land_m)
    zoom, columns, rows = _span(frame, lattice)

    def pixels(x: int, y: int) -> Floats:
        body = tiles.get(Tile(zoom, x % 2**zoom, y))
        return np.full((PIXELS, PIXELS), np.nan) if body is None else _coarsened(heights_in(body))

    mosaic = np.block([[pixels(x, y) for x in columns] for y in rows])
    x, y = _in_tiles(frame, lattice.points_m.reshape(-1, 2), zoom)
    # Each pixel's height is that of its centre.
    centres = Lattice(columns[0] + 0.5 / PIXELS, rows[0] + 0.5 / PIXELS, 1 / PIXELS, *mosaic.shape[::-1])
    heights_m = centres.sampled(mosaic, x, y).reshape(lattice.rows, lattice.columns)
    if (holes := np.isnan(heights_m)).any():
        from scipy.ndimage import distance_transform_edt

        on_land = Lattice.round(land_m, margin_m=0).points_m
        if lattice.sampled(holes, on_land[..., 0], on_land[..., 1]).mean() > _MOST_HOLES:
            raise InputError("The tiles hold no heights for this land.")
        nearest = distance_transform_edt(holes, return_distances=False, return_indices=True)
        heights_m = heights_m[tuple(nearest)]
    return Elevation(lattice, heights_m)


def heights_in(tile: bytes) -> Floats:
    """In metres, by [row, column] from the north-west. NaN where a pixel is clear, or no height on earth."""
    from PIL import Image

    try:
        with Image.open(io.BytesIO(tile), formats=("PNG", "WEBP")) as image:
            if image.width != image.height or image.width not in _SIZES:
                raise InputError(f"A tile has {image.width} × {image.height} pixels, not 256 or 512 a side.")
            colours = np.asarray(image.convert("RGBA"))
    except OSError, SyntaxError, Image.DecompressionBombError:
        raise InputError("A tile is cut off, or is neither a PNG nor a WebP image.") from None
    heights_m = 256.0 * colours[..., 0] + colours[..., 1] + colours[..., 2] / 256 - 32768
    is_clear, is_unearthly = colours[..., 3] == 0, (heights_m < _ON_EARTH_M[0]) | (heights_m > _ON_EARTH_M[1])
    if (is_unearthly & ~is_clear).mean() > 0.5:
        raise InputError("A tile's colours are no heights in the Terrarium encoding.")
    return np.where(is_clear | is_unearthly, np.nan, heights_m)


def _checked(reply: Reply) -> Reply:
    heights_in(reply.body)
    return reply


def _coarsened(heights_m: Floats) -> Floats:
    """Larger tiles hold detail that the cells cannot, which would come out as noise."""
    step = len(heights_m) // PIXELS
    return np.asarray(heights_m.reshape(PIXELS, step, PIXELS, step).mean(axis=(1, 3)))


def _span(frame: Georeference, lattice: Lattice) -> tuple[int, range, range]:
    """The zoom whose pixels are nearest the cells in size, and its columns and rows. Columns may wrap round."""
    edge_m = shapely.get_coordinates(shapely.box(*lattice.box_m).segmentize(20 * lattice.cell_m))
    latitudes = from_site(edge_m, DEGREES, frame)[:, 1]
    if not (abs(latitudes) < _MOST_LATITUDE_DEG).all():
        raise ServiceError(ELEVATION, "has no heights so near a pole")
    round_the_earth_m = _EQUATOR_M * math.cos(math.radians(latitudes.mean()))
    zoom = round(math.log2(round_the_earth_m / PIXELS / lattice.cell_m))
    columns, rows = (
        range(math.floor(each.min() - 1 / PIXELS), math.floor(each.max() + 1 / PIXELS) + 1)
        for each in _in_tiles(frame, edge_m, zoom)
    )
    return zoom, columns, rows


def _in_tiles(frame: Georeference, points_m: Floats, zoom: int) -> tuple[Floats, Floats]:
    """East and south of the map's corner. Across the 180th meridian, x counts on past the map's eastern edge."""
    longitudes, latitudes = from_site(points_m, DEGREES, frame).T
    if np.ptp(longitudes) > 180:
        longitudes = longitudes % 360
    northing = np.arcsinh(np.tan(np.radians(latitudes)))
    return 2**zoom * (longitudes / 360 + 0.5), 2**zoom * (0.5 - northing / (2 * math.pi))


def _origin() -> tuple[str, str]:
    """The source's name and its credit, which go by the address."""
    if "mapterhorn" in ELEVATION.url.lower():
        return "Mapterhorn", "© Mapterhorn (mapterhorn.com/attribution)"
    return "Terrain Tiles", ELEVATION.credit
