"""An elevation file's heights on a site's lattice: in metres, without holes, and checked against the land."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from scipy import ndimage
from shapely.geometry.base import BaseGeometry

from engine.errors import InputError
from engine.files.elevation.formats import FOOT_M, ElevationFile, is_in_feet
from engine.files.sites.coordinates import crs_name
from engine.files.sites.grids import system_that_covers, to_file
from engine.site.elevation import MARGIN_M, Elevation, Lattice, widened
from engine.study.layout_site import Georeference
from engine.units import Floats
from engine.wording import listed

MOST_HOLES = 0.25
LEAST_MARGIN_M = 2000.0
_HIGHEST_M, _COARSEST_M = 8900.0, 150.0
# Beyond these a value marks a hole, whether or not the file says so.
_CREDIBLE = (-9000, 30_000)
_SMOOTHINGS = 40


@dataclass(frozen=True, eq=False)
class Fitted:
    elevation: Elevation
    warnings: tuple[str, ...]


def fit_to_land(
    files: Sequence[ElevationFile],
    land: BaseGeometry,
    frame: Georeference,
    *,
    unit_m: float | None = None,
    known_m: float | None = None,
    margin_m: float = MARGIN_M,
) -> Fitted:
    """`unit_m` overrules the files' unit of height. `known_m`, the land's rough altitude, helps to tell feet."""
    lattice, name = Lattice.round(land.bounds, margin_m), listed(file.name for file in files)
    values, covered = (
        np.full((lattice.rows, lattice.columns), np.nan),
        np.zeros((lattice.rows, lattice.columns), bool),
    )
    systems, coarsest_m = _systems(files, land, frame), 0.0
    for file, crs in zip(files, systems, strict=True):
        own, inside, cell_m = _sampled(file, to_file(lattice.points_m.reshape(-1, 2), crs, frame), lattice)
        values, covered, coarsest_m = (
            np.where(np.isnan(values), own, values),
            covered | inside,
            max(coarsest_m, cell_m),
        )
    on_land = _cells_on(land, lattice)
    if (missed := 1 - covered[on_land].mean()) > 0.02:
        raise InputError(
            f"{name} misses {'all' if missed == 1 else f'{missed:.0%}'} of the land. It is in "
            f"{crs_name(systems[0])}, and spans {_spelled(files[0])}. Use an elevation that covers the land."
        )
    if (holes := np.isnan(values[on_land]).mean()) > MOST_HOLES:
        raise InputError(
            f"{name} has no heights for {holes:.0%} of the land. At most {MOST_HOLES:.0%} is filled in."
        )
    unit_m, warnings = _unit_m(files[0], systems[0], values, on_land, unit_m, known_m)
    if holes:
        warnings.append(
            f"{name} has no heights for {max(holes, 0.001):.1%} of the land. They were filled in from around."
        )
    if not covered[lattice.window(widened(land.bounds, LEAST_MARGIN_M))[1:]].all():
        warnings.append(
            f"{name} reaches less than {LEAST_MARGIN_M / 1000:g} km beyond the land. Hills further out move the wind "
            f"too, by up to 5%: use {MARGIN_M / 1000:g} km."
        )
    if coarsest_m > _COARSEST_M:
        warnings.append(
            f"The cells of {name} are {coarsest_m:,.0f} m wide, which hides steep slopes. Use 50 m or less."
        )
    if files[0].crs != systems[0]:
        warnings.append(
            f"{name} names no coordinate system. {crs_name(systems[0])} was assumed, which puts it on the land."
        )
    known_m_xy = np.vstack([lattice.points_m[np.isfinite(values)], np.reshape(land.bounds, (2, 2))])
    kept, rows, columns = lattice.window((*known_m_xy.min(axis=0), *known_m_xy.max(axis=0)))
    return Fitted(Elevation(kept, unit_m * _filled(values[rows, columns])), tuple(warnings))


def _systems(files: Sequence[ElevationFile], land: BaseGeometry, frame: Georeference) -> list[str]:
    """On a site in plain metres, a file's own numbers are taken for the site's."""
    found = (
        system_that_covers(land.bounds, frame, file.box)
        for file in files
        if not (file.crs and frame.metric_crs)
    )
    guess = next((crs for crs in found if crs is not None), None)
    for file in files:
        if guess is None and not (file.crs and frame.metric_crs):
            remedy = (
                "Enter its system, such as EPSG:27700"
                if frame.metric_crs
                else "Put the land on the map first"
            )
            cause = f"is in {crs_name(file.crs)}" if file.crs else "names no coordinate system"
            raise InputError(
                f"{file.name} misses the land: it {cause}, and spans {_spelled(file)}. {remedy}."
            )
    return [file.crs or guess or "" for file in files]


def _spelled(file: ElevationFile) -> str:
    west, south, east, north = file.box
    return f"x {west:,.7g} to {east:,.7g} and y {south:,.7g} to {north:,.7g}"


def _cells_on(land: BaseGeometry, lattice: Lattice) -> np.ndarray:
    """With the cell nearest to each corner, so that land smaller than a cell has one too."""
    _, rows, columns = lattice.window(land.bounds)
    on_land = np.zeros((lattice.rows, lattice.columns), bool)
    on_land[rows, columns] = shapely.intersects_xy(land, *np.moveaxis(lattice.points_m[rows, columns], -1, 0))
    cells = np.rint(
        (shapely.get_coordinates(land) - (lattice.west_m, lattice.south_m)) / lattice.cell_m
    ).astype(int)
    on_land[cells[:, 1], cells[:, 0]] = True
    return on_land


def _sampled(file: ElevationFile, points: Floats, lattice: Lattice) -> tuple[Floats, np.ndarray, float]:
    """The values at the lattice's points, NaN in holes; which points the file covers; and its cell in metres."""
    shape = (lattice.rows, lattice.columns)
    if file.box[2] > 180 and file.box[2] <= 361 and max(file.step) < 1:
        points = np.column_stack([(points[:, 0] - file.box[0]) % 360 + file.box[0], points[:, 1]])
    # From here on, places are [row or column, point], counted in the file's cells.
    places = np.nan_to_num((points - file.first) / file.step, nan=-9, posinf=-9, neginf=-9).T[::-1]
    sides = np.array(file.values.shape)[:, None]
    inside = ((places >= -0.5001) & (places <= sides - 0.4999)).all(axis=0)
    values = np.full(len(points), np.nan)
    if not inside.any():
        return values.reshape(shape), inside.reshape(shape), 0.0
    by_cell = places.reshape(2, *shape)
    per_cell = np.array([np.median(np.abs(np.diff(by_cell[axis], axis=axis))) for axis in range(2)])
    # Fine cells are averaged, since a sample of them would take every ditch and hedge for a slope.
    block = np.clip(np.floor(per_cell + 0.01), 1, sides[:, 0] // 2).astype(int)[:, None]
    low = np.clip(places[:, inside].min(axis=1, keepdims=True).astype(int) - 3 * block, 0, sides - 2 * block)
    high = np.minimum(places[:, inside].max(axis=1, keepdims=True).astype(int) + 4 * block, sides)
    means = _block_means(file, low[:, 0], np.maximum((high - low) // block, 2)[:, 0], block[:, 0])
    if np.isfinite(means).any():
        at = (places[:, inside] - low - (block - 1) / 2) / block
        is_hole = ndimage.map_coordinates(np.isnan(means), at, order=0, mode="nearest")
        smooth = ndimage.map_coordinates(_filled(means), at, order=3, mode="nearest")
        values[inside] = np.where(is_hole, np.nan, smooth)
    return values.reshape(shape), inside.reshape(shape), lattice.cell_m / max(float(per_cell.max()), 1e-9)


def _block_means(file: ElevationFile, low: np.ndarray, counts: np.ndarray, block: np.ndarray) -> Floats:
    """Row by row, to spare a copy of the whole file."""
    means = np.empty(counts)
    for row, first in enumerate(low[0] + block[0] * np.arange(counts[0])):
        strip = file.values[first : first + block[0], low[1] : low[1] + counts[1] * block[1]].astype(
            np.float32
        )
        strip = strip.reshape(block[0], counts[1], block[1])
        with np.errstate(over="ignore"):
            blank = np.float32(np.nan if file.blank is None else file.blank)
        known = (strip > _CREDIBLE[0]) & (strip < _CREDIBLE[1]) & (strip != blank)
        count = known.sum(axis=(0, 2))
        means[row] = np.where(
            count, strip.sum(axis=(0, 2), where=known, dtype=float) / np.maximum(count, 1), np.nan
        )
    return means


def _filled(values: Floats) -> Floats:
    """Each hole from its nearest known cell, and then smoothed, so that no cliff runs through its middle."""
    if not (holes := np.isnan(values)).any():
        return values
    values = values[tuple(ndimage.distance_transform_edt(holes, return_distances=False, return_indices=True))]
    for _ in range(_SMOOTHINGS):
        values[holes] = ndimage.uniform_filter(values, 3, mode="nearest")[holes]
    return values


def _unit_m(
    file: ElevationFile,
    crs: str,
    values: Floats,
    on_land: np.ndarray,
    entered_m: float | None,
    known_m: float | None,
) -> tuple[float, list[str]]:
    middle, highest, unit_m, warnings = (
        np.nanmedian(values[on_land]),
        np.nanmax(values),
        entered_m or file.unit_m,
        [],
    )
    if unit_m is None:
        signs = {
            "no mountain is that high in metres": highest > _HIGHEST_M,
            "its coordinates are in feet": is_in_feet(crs),
            f"the land is known to lie at about {known_m or 0:,.0f} m": bool(known_m and known_m > 30)
            and abs(middle * FOOT_M / (known_m or 1) - 1) < 0.25,
        }
        sign = next((words for words, is_seen in signs.items() if is_seen), "")
        unit_m = FOOT_M if sign else 1.0
        warnings += [f"The heights in {file.name} were taken as feet, since {sign}."] if sign else []
    if highest * unit_m > _HIGHEST_M:
        raise InputError(
            f"{file.name} reaches {highest * unit_m:,.0f} m, higher than any mountain. Check its unit."
        )
    return unit_m, warnings
