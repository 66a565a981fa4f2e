"""WAsP's wind climates: observed (.tab) and generalised (.lib, as the Global Wind Atlas gives)."""

import math
import re
from dataclasses import replace

import numpy as np

from engine.errors import InputError
from engine.files.options import WindOptions
from engine.files.source import quoted
from engine.files.table.cells import parse_number
from engine.files.wind.climate import (
    ClimateReading,
    climate_of_frequencies,
    climate_of_weibulls,
    require_frequencies,
    total_warnings,
)
from engine.files.wind.speed_units import SPEED_UNITS, speed_unit
from engine.units import Floats
from engine.wind.density import USUAL_HUB_M
from engine.wind.sectors import equal_sectors_deg
from engine.wording import listed

MOST_BYTES = 1_000_000
_OPEN_FARMLAND_M = 0.03


def _rows(text: str, name: str) -> list[Floats]:
    """The numbers of each line below the title, which may be blank."""
    lines = text.replace('"', "").split("\n")
    titles = next(
        (i for i, line in enumerate(lines[1:12], 1) if re.match(r"\s*(-?[\d.]+[\s,;]+){2}-?[\d.]", line)), 1
    )
    lines = lines[titles:]
    has_points = any("." in line for line in lines[:8])
    rows: list[Floats] = []
    for number, line in enumerate(lines, titles + 1):
        cells = re.findall(r"[^\s,;]+" if has_points else r"[^\s;]+", line)
        row = np.array([parse_number(cell) for cell in cells])
        if np.isnan(row).any():
            # The three opening lines may end in a remark.
            if len(rows) > 2 or np.isnan(row[0]):
                raise InputError(
                    f"{name}, line {number}: {quoted(cells[int(np.isnan(row).argmax())])} is not a number."
                )
            row = row[: int(np.isnan(row).argmax())]
        if cells:
            rows.append(row)
    return rows


def wasp_kind(text: str) -> str | None:
    """ "tab" or "lib" by the opening lines, whatever the file is called."""
    try:
        rows = _rows("\n".join(text[:20_000].split("\n")[:14]), "")
    except InputError:
        return None
    if len(rows) < 4 or len(rows[0]) != 3:
        return None
    if len(rows[1]) in (3, 4) and len(rows[2]) == rows[1][0] > 3:
        return "tab"
    return (
        "lib"
        if (len(rows[1]), len(rows[2])) == (rows[0][0], rows[0][1]) and len(rows[3]) == rows[0][2] > 3
        else None
    )


def read_tab(text: str, name: str, options: WindOptions) -> ClimateReading:
    """Position and height; sectors, speed factor and direction offset; sector shares; then a line per bin."""
    rows = _rows(text, name)
    if len(rows) < 4 or len(rows[0]) < 3 or len(rows[1]) < 3:
        raise InputError(
            f"{name} is not a whole WAsP .tab file: it lacks its opening lines or its speed bins."
        )
    count, factor, offset = rows[1][:3]
    if len(rows[1]) > 3 and rows[1][3] != 0:
        raise InputError(
            f"{name} is a WAsP .tab file of type {rows[1][3]:g}; only type 0, with frequencies by speed bin, is "
            "read. Export it as that, or give each sector's frequency, Weibull A and k in a CSV table."
        )
    if len(rows[2]) != count or any(len(row) != count + 1 for row in rows[3:]):
        raise InputError(f"{name} announces {count:g} sectors, but a line holds another number of values.")
    bins = np.array(rows[3:])
    bins = bins[bins[:, 0].argsort()]
    if options.unit:
        factor = SPEED_UNITS[speed_unit(options.unit)]
    edges = np.append(0, bins[:, 0] * factor)
    require_frequencies(bins[:, 1:])
    totals = bins[:, 1:].sum(axis=0)
    weights = bins[:, 1:] / np.where(totals > 0, totals, 1) * rows[2]
    speeds, directions = np.meshgrid(
        (edges[1:] + edges[:-1]) / 2, offset + equal_sectors_deg(int(count)), indexing="ij"
    )
    climate = climate_of_frequencies(
        "WAsP observed climate (.tab)", speeds.ravel(), weights.ravel(), directions.ravel()
    )
    notes = ["The first column was read as each bin's upper edge, and each bin counted at its middle."]
    if factor != 1:
        notes.append(f"The speeds were multiplied by {factor:.4g}.")
    if offset:
        notes.append(f"The sectors were turned by the file's offset of {offset:g}°.")
    warnings = total_warnings(rows[2])
    if ((totals > 900) & (totals < 985)).any() or (
        totals.max() < 985 and weights[-1].sum() > 0.01 * weights.sum()
    ):
        warnings += ("A sector's bins do not add up to 1,000 per mille; the file may be cut short.",)
    return replace(
        climate,
        height_m=float(rows[0][2]) or None,
        notes=tuple(notes),
        warnings=warnings,
        basis="measurement",
    )


def lib_tables(text: str, name: str) -> tuple[Floats, Floats, Floats]:
    """Roughnesses; heights; and per roughness a block: the sector shares and, per height, scales and shapes."""
    rows = _rows(text, name)
    if len(rows) < 4 or len(rows[0]) < 3 or not all(1 <= count <= 360 for count in rows[0][:3]):
        raise InputError(
            f"{name} is not a WAsP .lib file: line 2 must count its roughnesses, heights and sectors."
        )
    classes, levels, count = (int(number) for number in rows[0][:3])
    numbers = np.concatenate(rows[1:])
    size = classes * (1 + 2 * levels) * count
    if len(rows[1]) > classes and len(numbers) == size + len(rows[1]) + levels:
        numbers = np.delete(numbers, np.s_[classes : len(rows[1])])
    if len(numbers) != classes + levels + size:
        raise InputError(
            f"{name} holds {len(numbers):,} values where its counts call for {classes + levels + size:,}."
        )
    roughnesses, heights = numbers[:classes], numbers[classes : classes + levels]
    if heights[0] <= 0 or (np.diff(heights) <= 0).any():
        raise InputError(f"{name}: the heights must be above zero and rise.")
    return roughnesses, heights, numbers[classes + levels :].reshape(classes, 1 + 2 * levels, count)


def lib_climate(block: Floats, heights: Floats, height: float) -> ClimateReading:
    """One roughness's block at a height, with the mean speeds at the file's heights."""
    shares, scales, shapes = block[0], block[1::2], block[2::2]

    def at(height_m: float) -> ClimateReading:
        scale, shape = (
            np.array([np.interp(math.log(height_m), np.log(heights), sector) for sector in values.T])
            for values in (scales, shapes)
        )
        return climate_of_weibulls(
            "Generalised wind climate (.lib)", equal_sectors_deg(len(shares)), shares, scale, shape
        )

    profile = (
        tuple((each, at(each).mean_speed_ms) for each in heights[:12].tolist()) if len(heights) > 1 else ()
    )
    return replace(at(height), basis="atlas", height_m=height, profile=profile)


def read_lib(text: str, name: str, options: WindOptions) -> ClimateReading:
    roughnesses, heights, blocks = lib_tables(text, name)
    wanted = _OPEN_FARMLAND_M if options.roughness_m is None else options.roughness_m
    chosen = int(abs(roughnesses - wanted).argmin())
    if options.roughness_m is not None and not math.isclose(roughnesses[chosen], wanted, abs_tol=3e-4):
        raise InputError(f"{name} has no roughness of {wanted:g} m; choose one of {_listed(roughnesses)} m.")
    height = options.height_m or float(heights[abs(heights - USUAL_HUB_M).argmin()])
    if not heights[0] <= height <= heights[-1]:
        raise InputError(f"{name} has heights of {_listed(heights)} m; choose a height within them.")
    notes = [
        f"Read at a height of {height:g} m (the file has {_listed(heights)}) and a roughness of "
        f"{roughnesses[chosen]:g} m (it has {_listed(roughnesses)}; 0 is water, 0.03 open farmland, 0.4 "
        "woods and villages)."
    ]
    if height not in heights:
        notes.append("Scale and shape were interpolated between heights.")
    return replace(
        lib_climate(blocks[chosen], heights, height),
        heights_m=tuple(heights.tolist()),
        roughnesses_m=tuple(roughnesses.tolist()),
        roughness_m=float(roughnesses[chosen]),
        notes=tuple(notes),
        warnings=(
            "A generalised climate holds for flat ground of even roughness. Hills, woods and coasts change the "
            "wind at a real site.",
            *total_warnings(blocks[chosen, 0]),
        ),
    )


def _listed(values: Floats) -> str:
    return listed((f"{value:g}" for value in values), 12)
