"""WAsP's resource grids (.wrg, .rsf): a line of fixed-width fields for each point."""

import math
import re
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.special import gamma

from engine.errors import InputError
from engine.files.options import WindOptions
from engine.files.source import quoted
from engine.files.table.cells import parse_number
from engine.files.wind.climate import ClimateReading, climate_of_weibulls, total_warnings
from engine.site.elevation import MOST_CELLS_A_SIDE, Lattice
from engine.study.ground import MOST_GRID_VALUES, StoredResource
from engine.units import Floats
from engine.wind.density import ALTITUDE_RANGE_M, USUAL_HUB_M, KnownAir
from engine.wind.sectors import equal_sectors_deg

# After a name of ten letters: x, y, ground level, height, A, k, power and the count of sectors.
_FIELDS = ((10, 20), (20, 30), (30, 38), (38, 43), (43, 48), (48, 54), (54, 69), (69, 72))
# For each sector: its frequency in per mille, A in tenths of m/s, and k in hundredths.
_SECTOR_FIELDS, _SECTOR_WIDTH = ((0, 4), (4, 8), (8, 13)), 13
_MOST_POINTS = 300_000


def is_resource_grid(text: str) -> bool:
    return any(_point(line) for line in text[:4000].split("\n")[:2])


def _point(line: str) -> list[float]:
    """The fields after the name; empty for any other line. Some programs widen a field, some leave no gaps."""
    line = line.rstrip()
    count = round((len(line) - _FIELDS[-1][1]) / _SECTOR_WIDTH)
    head = line[: len(line) - _SECTOR_WIDTH * count]
    if count >= 4 and head.endswith(f" {count}"):
        for fields in (head[10:].split(), [head[start:end] for start, end in _FIELDS]):
            with suppress(ValueError):
                if len(numbers := [float(field) for field in fields]) == len(_FIELDS):
                    return numbers
    return []


def read_resource_grid(text: str, name: str, options: WindOptions) -> ClimateReading:
    """The wind of one point, and the others' against it. It is the one that `site` names as "x y", else the median."""
    lines = [line for line in text.split("\n", _MOST_POINTS + 2) if line.strip()]
    if len(lines) > _MOST_POINTS + 1:
        raise InputError(f"{name} has more than the limit of {_MOST_POINTS:,} points. Clip it to the site.")
    lines = lines[0 if _point(lines[0]) else 1 :]
    fields = [_point(line) for line in lines]
    if not (fields and all(fields) and np.isfinite(table := np.array(fields)).all()):
        raise InputError(f"{name} is not a whole WAsP resource grid: a line is cut short or out of line.")
    x, y, ground, heights, scales = table.T[:5]
    level = heights[abs(heights - (options.height_m or USUAL_HUB_M)).argmin()]
    points = np.flatnonzero((heights == level) & (scales > 0))
    if not len(points):
        raise InputError(f"{name} has no point with any wind.")
    chosen = points[np.argsort(scales[points])[len(points) // 2]]
    if options.site:
        wanted = [parse_number(part) for part in re.split(r"[\s,;]+", options.site.strip())]
        if len(wanted) != 2 or np.isnan(wanted).any():
            raise InputError(
                f"{quoted(options.site)} is no point of {name}; give its x and y, as in “500000 6000000”."
            )
        chosen = points[np.hypot(x[points] - wanted[0], y[points] - wanted[1]).argmin()]
    count = int(table[chosen, -1])
    shares, tenths, hundredths = _sectors([lines[chosen]], count)[:, 0]
    climate = climate_of_weibulls(
        "WAsP resource grid", equal_sectors_deg(count), shares, tenths / 10, hundredths / 100
    )
    where = f"the point at x {x[chosen]:.0f}, y {y[chosen]:.0f}"
    warnings = total_warnings(shares)
    notes = (f"Read at {where}.",)
    resource = _resource(table[points], [lines[point] for point in points], lines[chosen], count)
    if resource:
        notes = (f"The wind shown is that at {where}. Every other place on the grid keeps its own.",)
    elif len(points) > 1:
        warnings += (
            f"The file's points form no regular grid. Of the {len(points):,}, with Weibull scales from "
            f"{scales[points].min():g} to {scales[points].max():g} m/s, only {where} was read, with "
            f"{scales[chosen]:g}. It stands for the whole site.",
        )
    has_altitude = 0 < ground[chosen] <= ALTITUDE_RANGE_M[1]
    air = KnownAir.at_altitude(float(ground[chosen]), "file") if has_altitude else None
    return replace(climate, height_m=float(level), air=air, notes=notes, warnings=warnings, resource=resource)


def _sectors(lines: list[str], count: int) -> Floats:
    """The sectors' three fields as written, by [field, line, sector]; NaN where one is no number."""
    width = _SECTOR_WIDTH * count
    letters = np.frombuffer(
        "".join(line.rstrip()[-width:].rjust(width) for line in lines).encode("ascii", "replace"), "S1"
    )
    by_sector = letters.reshape(len(lines), count, _SECTOR_WIDTH)
    fields = []
    for start, end in _SECTOR_FIELDS:
        written, where = np.unique(
            by_sector[..., start:end].copy().view(f"S{end - start}"), return_inverse=True
        )
        fields.append(np.array([parse_number(each.decode()) for each in written])[where].reshape(-1, count))
    return np.array(fields)


def _mean_speeds(sectors: Floats) -> tuple[Floats, Floats]:
    """Each sector's share of the time and its mean speed, by [line, sector]."""
    shares, tenths, hundredths = np.nan_to_num(sectors)
    speeds_ms = tenths / 10 * gamma(1 + 100 / np.maximum(hundredths, 50))
    return shares / np.maximum(shares.sum(axis=1, keepdims=True), 1e-9), speeds_ms


def _resource(table: Floats, lines: list[str], chosen: str, count: int) -> StoredResource | None:
    """None for scattered points, such as a farm's turbines: they say nothing of the ground between them."""
    points_m = table[:, :2] - table[:, :2].min(axis=0)
    gaps_m = [np.diff(np.unique(axis.round())) for axis in points_m.T]
    if not all(map(len, gaps_m)) or (table[:, -1] != count).any():
        return None
    cell_m = float(np.ptp(points_m[:, 0]) / round(np.ptp(points_m[:, 0]) / np.median(gaps_m[0])))
    cells = np.rint(points_m / cell_m).astype(np.int64)
    is_regular = np.abs(points_m / cell_m - cells).max() < 0.1 and 5 <= cell_m <= 5000
    if not is_regular or cells.max(axis=0).min() < 1 or len(cells) < 0.2 * np.prod(cells.max(axis=0) + 1.0):
        return None
    sides = cells.max(axis=0) + 1
    stride = math.ceil(
        max(math.sqrt(1.1 * count * sides.prod() / MOST_GRID_VALUES), sides.max() / MOST_CELLS_A_SIDE)
    )
    kept = np.flatnonzero(~(cells % stride).any(axis=1))
    columns, rows = ((sides - 1) // stride + 1).tolist()
    if min(columns, rows) < 2 or not len(kept) or count > 72:
        return None
    own_shares, own_ms = _mean_speeds(_sectors([chosen], count))
    shares, speeds_ms = _mean_speeds(_sectors([lines[at] for at in kept], count))
    # Hills turn the wind too, which moves time between sectors. That keeps each point's mean as the file has it.
    turned = (shares * speeds_ms).sum(axis=1) / np.maximum(speeds_ms @ own_shares[0], 1e-9)
    factors = np.where(own_ms > 0, speeds_ms / np.maximum(own_ms, 1e-9), 1) * turned[:, None]
    # A cell without a point gets the weakest wind, so that no search is drawn to what is not known.
    grid = np.tile(factors[factors.mean(axis=1).argmin()][:, None, None], (1, rows, columns))
    grid[:, cells[kept, 1] // stride, cells[kept, 0] // stride] = factors.T
    west_m, south_m = table[:, :2].min(axis=0).tolist()
    return StoredResource.of(Lattice(west_m, south_m, stride * cell_m, columns, rows), np.minimum(grid, 3))
