"""One point of a weather model's NetCDF file, such as ERA5's or NEWA's, as a table."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from engine.errors import InputError
from engine.files.options import WindOptions
from engine.files.safe import Archive, is_netcdf
from engine.files.source import quoted
from engine.files.table.columns import Column
from engine.files.table.reader import FileTable
from engine.files.wind.known_sources import MODEL_GRID
from engine.files.wind.netcdf import Variable, variables_in
from engine.files.wind.series import SeriesReading, read_series
from engine.files.wind.speed_units import units_named
from engine.units import Floats
from engine.wording import listed

# By the column's name: the short names of its variable, which a height may follow, and its CF standard name.
_QUANTITIES = {
    "wind speed": ("ws|wspd|si|sfcwind|wind_?speed|speed|ff", "wind_speed"),
    "wind direction": ("wd|wdir|wind_?dir(?:ection)?|dd", "wind_from_direction"),
    "u": ("u|uas?", "eastward_wind"),
    "v": ("v|vas?", "northward_wind"),
    "air density": ("rho", "air_density"),
    "temperature": ("t|tas?", "air_temperature"),
    "pressure": ("sp|ps|psfc", "surface_air_pressure"),
}
_WINDS = ("wind speed", "u")
_SECONDS = {"sec": 1, "min": 60, "hou": 3600, "day": 86_400}
_MOST_VALUES = 6_000_000
_MOST_POINTS_OFFERED = 400
_FAR_KM = 50.0


class NoWindError(InputError):
    """The file holds other quantities only."""


def netcdf_members(archive: Archive) -> list[str]:
    return [member for member in archive.sizes if member.lower().endswith((".nc", ".nc4"))]


class _Values:
    """A table's rows, which become text only for the columns that are asked for."""

    def __init__(self, arrays: list[pa.Array]) -> None:
        self._arrays, self.row_count = arrays, len(arrays[0])

    def load(self, indexes: Sequence[int]) -> None:
        """They are all in memory."""

    def cells(self, index: int) -> pa.Array:
        return pc.cast(self._arrays[index], pa.string()).fill_null("")


class ModelGrid:
    """`table` holds the point in the grid's middle. A zip, as ERA5 comes in, counts by its first file with wind."""

    def __init__(self, data: bytes, name: str) -> None:
        self._name, self._data = name, data
        if is_netcdf(data):
            self.table, self._places = self._point(None)
            return
        archive = Archive(data, name)
        members = netcdf_members(archive)
        for number, member in enumerate(members, 1):
            self._data = archive.read(member)
            try:
                self.table, self._places = self._point(None)
            except NoWindError:
                if number == len(members):
                    raise
            else:
                if len(members) > 1:
                    only = f"Of the archive's {len(members)} NetCDF files, only {quoted(member)} was read."
                    self.table = replace(self.table, warnings=(*self.table.warnings, only))
                return

    def read(self, options: WindOptions) -> SeriesReading:
        """`options.site` is a latitude and a longitude; the nearest point is read."""
        table = self.table if options.site is None else self._point(options.site)[0]
        return replace(read_series(table, replace(options, site=None)), sites=self._places)

    def _point(self, site: str | None) -> tuple[FileTable, tuple[str, ...]]:
        with variables_in(self._data, self._name) as variables:
            found = {each: known for each in variables.values() if (known := _quantity(each))}
            clock, times = _times(variables)
            found = {each: known for each, known in found.items() if clock in each.dimensions}
            wind = next((each for each, (quantity, _) in found.items() if quantity in _WINDS), None)
            if wind is None:
                raise NoWindError(
                    f"{self._name} holds no record of the wind, such as u100 and v100, or WS. Its variables are "
                    f"{listed(map(quoted, variables), 12) or 'none'}."
                )
            warnings: list[str] = []
            at, facts, places = _place(variables, wind, clock, site, warnings)
            columns = {"time": times}
            for variable, (quantity, height_m) in found.items():
                for level_m, values in _levels(variable, variables, clock, at, warnings):
                    level_m = (
                        level_m or height_m or (_lone_height_m(variables) if quantity != "pressure" else None)
                    )
                    unit = next(iter(units_named(variable.text("units"))), variable.text("units"))
                    label = quantity + (f" {level_m:g} m" if level_m else "") + (f" ({unit})" if unit else "")
                    columns.setdefault(label, pa.array(values.astype(np.float32), from_pandas=True))
                    if len(columns) * len(times) > _MOST_VALUES:
                        raise InputError(
                            f"It has over {_MOST_VALUES:,} values at one point. Download fewer heights."
                        )
        table = FileTable(
            name=self._name,
            columns=tuple(
                Column(n, label, is_numeric=n > 0, is_dated=n == 0) for n, label in enumerate(columns)
            ),
            has_header=True,
            preamble=(),
            facts={**facts, "timezone": "UTC"},
            source=MODEL_GRID,
            notes=(),
            decimal=".",
            sheets=(),
            _body=_Values(list(columns.values())),
            warnings=tuple(dict.fromkeys(warnings)),
        )
        return table, places


def _quantity(variable: Variable) -> tuple[str, float | None] | None:
    """With the height in its name or description."""
    described = variable.text("long_name").lower()
    if re.search("gust|neutral|max|deviation", described):
        return None
    stated = re.search(r"(\d+) ?m(?:et(?:re|er)s?)?\b", described)
    for quantity, (names, standard) in _QUANTITIES.items():
        named = re.fullmatch(rf"(?:{names})_?(?:(\d+)m?)?", variable.name.lower())
        if named or variable.text("standard_name") == standard:
            height = (named and named[1]) or (stated and stated[1])
            return quantity, float(height) if height else None
    return None


def _times(variables: dict[str, Variable]) -> tuple[str, pa.Array]:
    """The dimension of time and its stamps in UTC; no dimension where the file has none."""
    lists = (each for each in variables.values() if len(each.dimensions) == 1)
    for variable in sorted(lists, key=lambda each: each.name not in ("valid_time", "time")):
        since = re.match(
            r"(sec|min|hou|day)\w* since (\d+)-(\d+)-(\d+)(?:[ t](\d+):(\d+)[:\d.]*)? ?(?:([-+]\d\d?):?(\d\d)?)?",
            variable.text("units").lower(),
        )
        if since:
            if variable.text("calendar").lower() not in ("", "standard", "gregorian", "proleptic_gregorian"):
                raise InputError(
                    f"Its calendar, {quoted(variable.text('calendar'))}, is a climate model's, not the real one."
                )
            year, month, day, hour, minute, zone_h, zone_min = (int(part or 0) for part in since.groups()[1:])
            start = np.datetime64(f"{year:04}-{month:02}-{day:02}", "s").astype(np.int64)
            # Before 1582 the standard calendar is the Julian, which is two days behind in the year 1.
            start -= 2 * 86_400 if year == 1 and "proleptic" not in variable.text("calendar") else 0
            start += 3600 * (hour - zone_h) + 60 * (minute - int(math.copysign(zone_min, zone_h)))
            seconds = (start + variable.values() * _SECONDS[since[1]]).round()
            stamps = pa.array(np.where(abs(seconds) < 1e11, seconds, np.nan), from_pandas=True).cast(
                pa.int64()
            )
            return variable.dimensions[0], stamps.cast(pa.timestamp("s"))
        if variable.name == "date":
            # ERA5's monthly means have been dated as 20200101.
            days = (f"{day:.0f}" for day in variable.values())
            return variable.dimensions[0], pa.array([f"{day[:4]}-{day[4:6]}-{day[6:]}" for day in days])
    return "", pa.array([])


def _place(
    variables: dict[str, Variable], wind: Variable, clock: str, site: str | None, warnings: list[str]
) -> tuple[dict[str, int], dict[str, str], tuple[str, ...]]:
    """The point's indexes, its position as a table's facts, and the points that could be chosen instead."""
    axes = [
        next((each for each in variables.values() if re.fullmatch(names, each.name.lower())), None)
        for names in ("x?lat(itude)?", "x?lon(g|gitude)?")
    ]
    if axes[0] is None or axes[1] is None:
        return {}, {}, ()
    grid = {
        name: size
        for name, size in wind.sizes.items()
        if name != clock and any(name in each.dimensions for each in axes if each)
    }
    if math.prod(grid.values()) > _MOST_VALUES / 6:
        raise InputError("Its grid is too large to read. Download a smaller area.")
    north, east = (
        np.broadcast_to(
            each.values({name: 0 for name in each.dimensions if name not in grid}).reshape(
                [size if name in each.dimensions else 1 for name, size in grid.items()]
            ),
            tuple(grid.values()),
        ).ravel()
        for each in (axes[0], axes[1])
    )
    east = (east + 180) % 360 - 180
    wanted = [float(each) for each in re.findall(r"-?\d+(?:\.\d+)?", site or "")]
    if site is not None and len(wanted) != 2:
        raise InputError(f"{quoted(site)} is no place. Give a latitude and a longitude, as in “52.5, 9.25”.")
    latitude, longitude = wanted or (np.nanmedian(north), np.nanmedian(east))
    apart_km = 111.2 * np.hypot(
        north - latitude, ((east - longitude + 180) % 360 - 180) * math.cos(math.radians(latitude))
    )
    nearest = int(np.nanargmin(apart_km))
    place = f"{north[nearest]:.3f}, {east[nearest]:.3f}"
    if site is None and len(north) > 1:
        warnings.append(f"The file holds {len(north):,} points; only the middle one, at {place}, was read.")
    elif apart_km[nearest] > _FAR_KM:
        warnings.append(f"The file's nearest point, at {place}, is {apart_km[nearest]:,.0f} km from {site}.")
    offered = np.sort(np.argsort(apart_km)[:_MOST_POINTS_OFFERED]) if len(north) > 1 else ()
    return (
        dict(zip(grid, map(int, np.unravel_index(nearest, tuple(grid.values()))), strict=True)),
        {"latitude": f"{north[nearest]:.5f}", "longitude": f"{east[nearest]:.5f}"},
        tuple(f"{north[point]:.3f}, {east[point]:.3f}" for point in offered),
    )


def _is_height(variable: Variable) -> bool:
    return bool(re.fullmatch(r"heights?(_?above_?ground)?\d?|z|lev(el)?", variable.name.lower())) and (
        variable.text("units").lower() in ("m", "meter", "meters", "metre", "metres")
        or (variable.name.lower().startswith("height") and not variable.text("units"))
    )


def _lone_height_m(variables: dict[str, Variable]) -> float | None:
    lone = (each for each in variables.values() if _is_height(each) and not each.dimensions)
    return next((float(each.values()) for each in lone), None)


def _levels(
    variable: Variable, variables: dict[str, Variable], clock: str, at: dict[str, int], warnings: list[str]
) -> Iterator[tuple[float | None, Floats]]:
    """The record at each height."""
    others = {name: size for name, size in variable.sizes.items() if name != clock and name not in at}
    levels: list[tuple[float | None, dict[str, int]]] = [(None, {})]
    for name, size in others.items():
        axis = variables.get(name)
        if axis and _is_height(axis):
            levels = [(float(height), {name: level}) for level, height in enumerate(axis.values()[:40])]
        elif axis and axis.text("units").lower() in ("hpa", "pa", "millibars", "mbar"):
            raise InputError(
                "Its wind is on pressure levels, which have no height above the ground. Download the wind at 100 m."
            )
        elif size > 1 and name != "expver":
            warnings.append(f"The file holds {size:,} records along {quoted(name)}; only the first was read.")
    for height_m, level in levels:
        index = dict.fromkeys(others, 0) | at | level
        values = variable.values(index)
        if others.get("expver", 0) > 1:
            # ERA5's latest months are provisional, and stand in a second version.
            values = np.where(np.isnan(values), variable.values(index | {"expver": 1}), values)
        yield height_m, values
