"""What particular services leave unsaid in their tables.

Facts given here: `timezone`, `latitude`, `longitude`, `elevation`, `speedunit`, `temperatureunit`, `sensorheight`
(metres), `hourends` (hours count 1 to 24 and name the end of the hour), and those of `station_forms`.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest

from engine.files.table.cells import parse_number
from engine.files.table.columns import Column, is_unit, key_of
from engine.files.table.header import Shape, is_blank, split_line
from engine.files.table.preamble import place_list
from engine.files.wind import station_forms as forms

_EPW_NAMES = {
    **dict(enumerate(("Year", "Month", "Day", "Hour", "Minute"))),
    **{6: "Temperature (C)", 9: "Pressure (Pa)", 20: "Wind direction (deg)", 21: "Wind speed (m/s)"},
}
_ISD_LITE_NAMES = (
    "Year,Month,Day,Hour,Temperature (0.1 C),Dew point,Sea-level pressure,Wind direction,Wind speed,"
    "Sky,Rain,Rain 6 h"
)
_ISD_LITE_ROW = re.compile(r"\d{4}( \d\d){3}(?=.{48}$)( +-?\d+){8}")
_SAM_NAMES = {"temperature", "temp", "pressure", "pres", "speed", "velocity", "direction", "dir", ""}
_METEOSTAT_HOURLY = "date,hour,temp,dwpt,rhum,prcp,snow,wdir,wspd,wpgt,pres,tsun,coco"
_METEOSTAT_DAILY = "date,tavg,tmin,tmax,prcp,snow,wdir,wspd,wpgt,pres,tsun"
# They name their wind columns in one way, so no other column is taken for a speed.
WEATHER_SERVICES = ("NASA POWER", "Open-Meteo", "PVGIS", *(form.source for form in forms.STATION_FORMS))
MODEL_GRID = "NetCDF"
MODELS = (
    MODEL_GRID,
    "meteoblue",
    "NSRDB",
    "NASA POWER",
    "Open-Meteo",
    "PVGIS",
    "renewables.ninja",
    "SAM wind resource file",
    "Vortex",
    "WIND Toolkit",
)


def without_false_tables(lines: list[str]) -> list[str]:
    """Blanks what would pass for the table or its header: EnergyPlus's design data, Open-Meteo's list of places."""
    periods = next(
        (i for i, line in enumerate(lines[:20]) if re.match('"?DATA PERIODS', line, re.IGNORECASE)), 0
    )
    if periods:
        return [""] * (periods + 1) + lines[periods + 1 :]
    count = len(place_list(lines))
    is_followed = any(not is_blank(line) for line in lines[count + 1 :])
    return [""] * (count + 1) + lines[count + 1 :] if count and is_followed else lines


def recognise_source(shape: Shape, lines: Sequence[str], name: str) -> tuple[Shape, str, dict[str, str]]:
    """The shape with the source's own header rules applied, the source's name, and its facts."""
    above = [line for line in lines[: shape.data_line] if not is_blank(line)]
    opening = "\n".join(above).lower()
    keys = {key_of(cell) for cell in shape.names}
    first = split_line(above[0], shape.separator) if above else []
    if shape.width > 21 and re.search(r'^"?location\b', opening, re.MULTILINE) and "data periods" in opening:
        names = tuple(_EPW_NAMES.get(i, f"Field {i + 1}") for i in range(shape.width))
        facts = dict(zip(("latitude", "longitude", "timezone", "elevation"), first[6:], strict=False))
        shape = replace(shape, names=names, below=(), header_line=shape.data_line)
        return shape, "EnergyPlus weather file", {**facts, forms.STANDARD_MAST: "yes", "hourends": "yes"}
    if keys & {"speed", "velocity"} and shape.below and _has_row_of_heights(shape, lines, name, keys):
        facts = dict(zip(("latitude", "longitude", "elevation"), first[5:], strict=False))
        return _with_heights(shape, lines), "SAM wind resource file", facts
    if shape.names and re.match(r'"?height\W', lines[shape.data_line], re.IGNORECASE):
        return _with_heights(shape, lines), "", {}
    if names := _listed_names(shape, above):
        return replace(shape, names=names, below=(), header_line=shape.data_line), "", {}
    if not shape.names and (names := _meteostat_names(shape, lines, name)):
        return replace(shape, names=names), "Meteostat", {**forms.METEOSTAT.facts, "timezone": "UTC"}
    if not shape.names and _ISD_LITE_ROW.fullmatch(lines[shape.data_line].rstrip()):
        names = tuple(_ISD_LITE_NAMES.split(","))
        return replace(shape, names=names), forms.ISD_LITE.source, forms.ISD_LITE.facts
    if {"wspdms", "wspdsource", "drybulbc"} <= keys:
        facts = dict(zip(("timezone", "latitude", "longitude", "elevation"), first[3:], strict=False))
        return shape, "TMY3", {**facts, forms.STANDARD_MAST: "yes"}
    bare = {Column(0, cell).key for cell in shape.names}
    for form in forms.STATION_FORMS:
        if all(any(re.fullmatch(mark, key) for key in bare) for mark in form.marks):
            is_metric = form is forms.LOCAL_CLIMATE and _is_metric_local_climate(shape, lines)
            return (
                shape,
                form.source,
                form.facts | ({"speedunit": "m/s", "temperatureunit": "C"} if is_metric else {}),
            )
    if {"wdir", "wspd", "gst"} <= bare and bare & {"wvht", "atmp"}:
        return shape, "NOAA buoy", {"timezone": "UTC", "speedunit": "m/s"}
    if "ws10m" in keys and (keys & {"hsun", "gi", "gbi", "gh", "gbn"}):
        return shape, "PVGIS", {"timezone": "UTC", "speedunit": "m/s"}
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
        ("nsrdb", "NSRDB"),
        ("meteoblue", "meteoblue"),
        ("utc_offset_seconds", "Open-Meteo"),
        ("data timezone", "WIND Toolkit"),
    ):
        if re.search(rf"\b{mark}\b", opening):
            return shape, source, {}
    return shape, "", {}


def _listed_names(shape: Shape, above: Sequence[str]) -> tuple[str, ...]:
    """In place of a header, from lines such as "Field 2,4: Speed m/s". Repeated names are numbered."""
    names: dict[int, str] = {}
    for line in above if len(shape.names) != shape.width or ":" in "".join(shape.names) else ():
        if listed := re.match(
            r"[#\s]*(?:data )?(?:field|col(?:umn)?)s? ?([\d, ]+)[:=] *(.+)", line[:300], re.I
        ):
            numbers = list(map(int, re.findall(r"\d+", listed[1])))
            quantity, _, unit = listed[2].strip().rpartition(" ")
            for level, number in enumerate(numbers, 1):
                numbered = (
                    f"{quantity} {level} ({unit.strip('()')})" if is_unit(unit) else f"{listed[2]} {level}"
                )
                names[number] = numbered if len(numbers) > 1 else listed[2]
    return tuple(names.get(number, "") for number in range(1, shape.width + 1)) if len(names) > 1 else ()


def _is_metric_local_climate(shape: Shape, lines: Sequence[str]) -> bool:
    """Version 1 numbers its stations and gives whole mph. Version 2 letters them, and gives tenths of m/s."""
    index = next(i for i, cell in enumerate(shape.names) if Column(0, cell).key == "hourlywindspeed")
    rows = [
        row
        for line in lines[shape.data_line :][:300]
        if len(row := split_line(line, shape.separator)) > index
    ]
    speeds = [speed for row in rows if (speed := parse_number(row[index])) > 0]
    if len(speeds) >= 12:
        return any(speed % 1 for speed in speeds)
    return bool(rows) and rows[0][0][:2].isalpha()


def _meteostat_names(shape: Shape, lines: Sequence[str], name: str) -> tuple[str, ...]:
    """Its bulk files have no header. They are known by their width, dates, directions and pressures."""
    layouts = [tuple(layout.split(",")) for layout in (_METEOSTAT_HOURLY, _METEOSTAT_DAILY)]
    names = next((layout for layout in layouts if len(layout) == shape.width), ())
    if not names:
        return ()
    cells = (split_line(line, shape.separator) for line in lines[shape.data_line :][:200])
    rows = [dict(zip(names, row, strict=True)) for row in cells if len(row) == len(names)]
    ranges = {"hour": (0, 23), "rhum": (0, 100), "wdir": (0, 360), "pres": (870, 1090)}
    fits = all(
        re.fullmatch(r"\d{4}-\d\d-\d\d", row["date"])
        and all(low <= parse_number(row[key]) <= high for key, (low, high) in ranges.items() if row.get(key))
        for row in rows
    )
    is_told = any(row["pres"] for row in rows) or re.fullmatch(r"[A-Z]*\d[\dA-Z]*\.csv(\.gz)?", name)
    return names if fits and is_told else ()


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
