"""What particular services leave unsaid in their tables.

Facts given here: `timezone`, `latitude`, `longitude`, `speedunit`, `sensorheight` (metres) and `hourends`
(hours count 1 to 24 and name the end of the hour).
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest

from engine.files.columns import key_of
from engine.files.header import Shape, is_blank, split_line

_EPW_NAMES = {0: "Year", 1: "Month", 2: "Day", 3: "Hour", 20: "Wind direction (deg)", 21: "Wind speed (m/s)"}
_SAM_NAMES = {"temperature", "temp", "pressure", "pres", "speed", "velocity", "direction", "dir", ""}


def recognise_source(shape: Shape, lines: Sequence[str], name: str) -> tuple[Shape, str, dict[str, str]]:
    """The shape with the source's own header rules applied, the source's name, and its facts."""
    above = [line for line in lines[: shape.data_line] if not is_blank(line)]
    opening = "\n".join(above).lower()
    keys = {key_of(cell) for cell in shape.names}
    first = split_line(above[0], shape.separator) if above else []
    if shape.width > 21 and re.search(r'^"?location\b', opening, re.MULTILINE) and "data periods" in opening:
        names = tuple(_EPW_NAMES.get(i, f"Field {i + 1}") for i in range(shape.width))
        facts = dict(zip(("latitude", "longitude", "timezone"), first[6:], strict=False))
        shape = replace(shape, names=names, below=(), header_line=shape.data_line)
        return shape, "EnergyPlus weather file", {**facts, "sensorheight": "10", "hourends": "yes"}
    if keys & {"speed", "velocity"} and shape.below and _has_row_of_heights(shape, lines, name, keys):
        facts = dict(zip(("latitude", "longitude"), first[5:], strict=False))
        return _with_heights(shape, lines), "SAM wind resource file", facts
    if shape.names and re.match(r'"?height\W', lines[shape.data_line], re.IGNORECASE):
        return _with_heights(shape, lines), "", {}
    if {"wspd", "wpgt", "wdir"} <= keys:
        return shape, "Meteostat", {"speedunit": "km/h"}
    if {"stn", "yyyymmdd"} <= keys:
        return shape, "KNMI", {"timezone": "UTC", "speedunit": "0.1 m/s", "hourends": "yes"}
    if "stationsid" in keys and any(key.startswith("messdatum") for key in keys):
        return shape, "DWD", {"timezone": "UTC", "speedunit": "m/s"}
    if "-begin header-" in opening:
        in_utc = {"timezone": "UTC"} if re.search(r"\bin utc\b", opening) else {}
        return shape, "NASA POWER", {"speedunit": "m/s", **in_utc}
    if "renewables.ninja" in opening or {"time", "localtime", "electricity"} <= keys:
        height = re.search(r'"height"+: *"*([\d.]+)', opening)
        facts = {"timezone": "UTC", "speedunit": "m/s", **({"sensorheight": height[1]} if height else {})}
        return shape, "renewables.ninja", facts
    for mark, source in (
        ("toa5", "Campbell Scientific logger"),
        ("windographer", "Windographer"),
        ("nrg", "NRG logger"),
        ("vortex", "Vortex"),
        ("utc_offset_seconds", "Open-Meteo"),
        ("data timezone", "WIND Toolkit"),
    ):
        if re.search(rf"\b{mark}\b", opening):
            return shape, source, {}
    return shape, "", {}


def _has_row_of_heights(shape: Shape, lines: Sequence[str], name: str, keys: set[str]) -> bool:
    """SAM puts names, units and heights in three rows, and the last looks like data."""
    cells = [cell for cell in split_line(lines[shape.data_line], shape.separator) if cell]
    repeats = len(set(cells)) <= len(cells) / 2 and "0" not in cells
    return name.lower().endswith(".srw") or (keys <= _SAM_NAMES and repeats)


def _with_heights(shape: Shape, lines: Sequence[str]) -> Shape:
    """Moves the first row of data, which holds heights, into the names."""
    heights = split_line(lines[shape.data_line], shape.separator)
    names = tuple(
        f"{cell} {height} m" if cell and height[:1].isdigit() else cell
        for cell, height in zip_longest(shape.names, heights, fillvalue="")
    )
    return replace(shape, names=names, data_line=shape.data_line + 1)
