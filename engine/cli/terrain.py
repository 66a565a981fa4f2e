"""`windplan terrain`."""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from engine.cli.output import Output
from engine.errors import InputError, require_between
from engine.files.elevation.fitting import fit_to_land
from engine.files.elevation.formats import FOOT_M, MOST_BYTES, ElevationFile, is_in_feet, read_elevation_files
from engine.files.sites.coordinates import convert, local_crs, parse_crs, within_degrees
from engine.files.sites.features import DEGREES
from engine.files.sites.placing import to_site
from engine.files.source import read_path
from engine.files.table.positions import named_axes
from engine.files.table.reader import read_table
from engine.site.elevation import CELL_M, MARGIN_M, MOST_CELLS_A_SIDE
from engine.site.land import MOST_EXTENT_M
from engine.study.layout_site import Georeference
from engine.terrain.flow import USUAL_ROUGHNESS_M, LinearFlow
from engine.terrain.relief import RUGGED, levelled, lowest_felt_m, ruggedness
from engine.units import Floats

MOST_POINTS = 50_000
_DIRECTIONS_DEG = np.arange(0.0, 360, 30)


def add_arguments(parser: argparse.ArgumentParser, command: str) -> None:
    parser.add_argument(
        "elevation", type=Path, metavar="ELEVATION", help="GeoTIFF, Esri ASCII, Surfer text or .hgt"
    )
    parser.add_argument(
        "--points",
        type=Path,
        required=True,
        metavar="FILE",
        help="a table of x and y in the elevation's system",
    )
    parser.add_argument("--height", type=float, required=True, metavar="M", help="above the ground")
    parser.add_argument(
        "--roughness",
        type=float,
        default=USUAL_ROUGHNESS_M,
        metavar="M",
        help=f"default: {USUAL_ROUGHNESS_M:g}",
    )
    parser.add_argument("--heights-in", choices=("metres", "feet"), help="where the file does not say")


def run(arguments: argparse.Namespace) -> Output:
    require_between(arguments.height, 2, 500, "The height in metres")
    path = arguments.elevation
    paths = [path, *(each for each in {path.with_suffix(".prj")} - {path} if each.is_file())]
    files = read_elevation_files({each.name: read_path(each, MOST_BYTES) for each in paths})
    points = _points(arguments.points)
    frame = _frame(files[0], points)
    x_m, y_m = (points_m := to_site(points, files[0].crs, frame)).T
    span_m = float(np.ptp(points_m, axis=0).max())
    require_between(span_m, 0, MOST_EXTENT_M, "The distance between the points in metres")
    land = shapely.MultiPoint(points_m)
    fitted = fit_to_land(
        files if frame.metric_crs else [replace(file, crs="") for file in files],
        land,
        frame,
        unit_m={"metres": 1.0, "feet": FOOT_M}.get(arguments.heights_in),
        margin_m=max(MARGIN_M, ((MOST_CELLS_A_SIDE - 4) * CELL_M - span_m) / 2),
    )
    elevation = levelled(fitted.elevation, lowest_felt_m(fitted.elevation, land.bounds))
    flow = LinearFlow(elevation, arguments.roughness, elevation.lattice.box_m)
    factors = flow.factors(x_m, y_m, arguments.height, _DIRECTIONS_DEG).T
    table = pd.DataFrame({"x": points[:, 0], "y": points[:, 1], "ground_m": elevation.at(x_m, y_m)})
    table["rix"] = ruggedness(elevation, x_m, y_m)
    warnings = list(fitted.warnings)
    if table["rix"].max() > RUGGED:
        warnings.append(
            f"The ground is rugged (RIX up to {table['rix'].max():.0%}), where the model overstates the wind."
        )
    if arguments.json:
        rows = table.assign(speed_factors=factors.tolist()).to_dict("records")
        return Output({"points": rows, "warnings": warnings}, "")
    table[[f"{direction:g}°" for direction in _DIRECTIONS_DEG]] = factors
    text = table.to_string(index=False, float_format="{:.3f}".format)
    return Output({}, "\n".join([text, *(f"Warning: {warning}" for warning in warnings)]))


def _points(path: Path) -> Floats:
    table = read_table(read_path(path), path.name)
    if (axes := named_axes(table)) is None:
        raise InputError(f"{path.name} needs columns named x and y, or longitude and latitude.")
    require_between(table.row_count, 1, MOST_POINTS, f"The number of points in {path.name}")
    points = np.column_stack([table.numbers(column, strict=True) for column in axes[:2]])
    if len(blank := np.flatnonzero(~np.isfinite(points).all(axis=1))):
        raise InputError(f"{path.name} has no position in data row {blank[0] + 1:,}.")
    return points


def _frame(file: ElevationFile, points: Floats) -> Georeference:
    """Metres that are true to scale stay on the file's own cells. Others get a map about the first point."""
    crs = file.crs and parse_crs(file.crs)
    if not crs or (crs.utm_zone and not is_in_feet(file.crs)):
        return Georeference(origin_x_m=file.first[0], origin_y_m=file.first[1])
    if not within_degrees(degrees := convert(points, file.crs, DEGREES)):
        raise InputError(f"The points are not in the system of {file.name}, which is {crs.name}.")
    return Georeference(user_crs=file.crs, metric_crs=local_crs(*degrees[0]))
