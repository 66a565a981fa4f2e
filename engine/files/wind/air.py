"""The air that a record states: its density, else its temperature and pressure, else its altitude."""

import math
import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from engine.files.source import quoted
from engine.files.table.cells import parse_number
from engine.files.table.columns import Column
from engine.files.table.reader import FileTable, column_names
from engine.files.wind.columns import FOOT_M, channel_facts, is_mean, named_height_m
from engine.files.wind.station_forms import SEA_LEVEL_PRESSURE
from engine.units import Floats, Ints
from engine.wind import density
from engine.wind.density import ALTITUDE_RANGE_M, USUAL_HUB_M, ZERO_C_K, KnownAir

_DENSITY = re.compile(r"(air|luft)(dens|dichte)|^(density|dens|rho[a]?)([\d.]*m?|avg|mean|at.*|kgm3)$")
_TEMPERATURE = re.compile(
    r"temp(?!s$|o$)|drybulb"
    r"|^(t|tt|ta|tair|airt|airtc|tc|tmp[cf]?|tavg|tg|tmk|tttu|tas|atmp|tre200..)[\d.]*m?(avg)?$"
)
_PRESSURE = re.compile(
    r"pres(?!ent|ip)|baro|druck|druk|tryk?k|tryck"
    r"|^(p|pp|pg|ps|pa|sp|bp|cbl|pstat|pmer|m?slp?|qf[ef]|qnh)[\d.]*m?(mbar|[hk]pa|mmhg|inhg)?(avg)?$"
)
_NOT_THE_AIR = re.compile(
    r"dew|wet|soil|sea(?!level)|water|ground|grass|skin|panel|logger|cabinet|batt|^int|^ptemp|cpu|module|cell|gear|oil"
    r"|bearing|nacelle|apparent|feel|potential|virtual|diff|delta|grad|vap|tend|change|orvalho|rosee|boden|taupunkt"
    r"|daily|monthly|normal|internal|inside|indoor|case|housing|enclosure|board|laser|optic|heater|pod"
)
_OPEN_AIR = re.compile(r"air|luft|ambient|^amb|^ext|outside|outdoor|aussen|drybulb|^met")
_AT_SEA_LEVEL = re.compile(
    r"sea.?level|msl|slp|qnh|qff|altimeter|reduced|reduziert|meeresh|niveau.*mer|^pmer|^pred\b"
)
_ALTITUDE = re.compile(
    r"(site|station|stn|ground|base|model)?(elevation|elev|altitude|altitud|alti|alt)(m|ft|feet|masl|amsl|asl|meters|metres)?"
    r"|station(height|shohe|shoehe)m?|m?asl|hojdmeteroverhavet"
)
# Pascals in one of each: Pa, 0.1 hPa, hPa, kPa, inHg and atm. At a site's pressures they cannot be confused.
_PRESSURE_UNITS_PA = (1.0, 10.0, 100.0, 1000.0, 3386.39, 101_325.0)
_PRESSURES_PA = (52_000, 109_000)
_TEMPERATURES_K = (210, 330)
_HOTTEST_MEAN_K = ZERO_C_K + 35
_DENSITIES_KG_M3 = (0.7, 1.55)
_NEAR_SEA_LEVEL_PA = 100_200
_MOST_TRIED = 3
_Convert = Callable[[FileTable, Column, Floats], Floats]


class _Measured(NamedTuple):
    column: Column
    mean: float


def air_of(
    table: FileTable, rows: Ints, weights: Floats | None, notes: list[str], warnings: list[str]
) -> KnownAir | None:
    """`weights` evens out the seasons. What the file states of the air and cannot be used is named."""

    def first_usable(
        columns: list[Column], convert: _Convert, limits: tuple[float, float]
    ) -> _Measured | None:
        means = (_mean(table, column, rows, weights, convert, limits) for column in columns[:_MOST_TRIED])
        return next(filter(None, means), None)

    densities, temperatures, pressures = air_columns(table)
    if stated := first_usable(densities, _in_kg_m3, _DENSITIES_KG_M3):
        return KnownAir(stated.mean, f"from {quoted(stated.column.name, 40)}", named_height_m(stated.column))
    altitude = altitude_m(table, int(rows[0]))
    temperature = first_usable(temperatures, _in_kelvin, _TEMPERATURES_K)
    if temperature and len(temperatures) > 1:
        notes.append(f"The air's temperature was taken from {quoted(temperature.column.name)}.")
    if temperature and temperature.mean > _HOTTEST_MEAN_K:
        warnings.append(
            f"{quoted(temperature.column.name)} averages {temperature.mean - ZERO_C_K:.0f} °C, more like an "
            "instrument's inside than the open air. Check the air density."
        )
    pressure = first_usable(pressures, _in_pascals, _PRESSURES_PA)
    pressure = pressure and _at_the_site(table, pressure, altitude, warnings)
    if altitude is None and pressure is None:
        if unused := [columns[0] for columns in (densities, temperatures, pressures) if columns]:
            notes.append(
                f"The air density could not be had from {column_names(unused)}: that takes plausible values of "
                "the pressure at the site, not at sea level, or the altitude."
            )
        return None
    unused = densities[:1] + temperatures[: not temperature] + pressures[: not pressure]
    if unused:
        notes.append(
            f"The air density does not use {column_names(unused)}, whose values are missing or implausible."
        )
    if not (temperature or pressure):
        return KnownAir.at_altitude(altitude or 0, "file")
    pascals = pressure.mean if pressure else density.standard_pressure_pa(altitude or 0)
    kelvin = (
        temperature.mean if temperature else density.SEA_LEVEL_K * (pascals / density.SEA_LEVEL_PA) ** 0.1903
    )
    origin = "from the record's " + " and ".join(
        (["temperature"] if temperature else []) + (["pressure"] if pressure else [])
    )
    origin += "" if altitude is None else f" at an altitude of {altitude:,.0f} m"
    height = named_height_m(pressure.column) if pressure else None
    if is_at_sea_level := altitude is None and pascals > _NEAR_SEA_LEVEL_PA and not height:
        notes.append(
            "The pressure is that of sea level. If the site lies higher, enter its altitude or its air density."
        )
    return KnownAir(float(density.density_kg_m3(pascals, kelvin)), origin, height or 0.0, is_at_sea_level)


def _at_the_site(
    table: FileTable, pressure: _Measured, altitude: float | None, warnings: list[str]
) -> _Measured | None:
    """Stations often give the pressure at sea level, and do not always say so."""
    if altitude is None:
        return None if _is_at_sea_level(table, pressure.column) else pressure
    usual_pa = density.standard_pressure_pa(altitude)
    if _is_at_sea_level(table, pressure.column) or (pressure.mean > _NEAR_SEA_LEVEL_PA and altitude > 300):
        return pressure._replace(mean=pressure.mean * usual_pa / density.SEA_LEVEL_PA)
    if abs(pressure.mean / usual_pa - 1) > 0.08:
        warnings.append(
            f"{quoted(pressure.column.name)} averages {pressure.mean / 100:,.0f} hPa, which does not fit the "
            f"altitude of {altitude:,.0f} m. The air density follows the altitude; check both."
        )
        return None
    return pressure


def altitude_m(table: FileTable, row: int) -> float | None:
    """Of the ground above the sea, from the lines above the table or a column that repeats it."""
    stated: Mapping[str, str] = table.facts
    column = table.find(_ALTITUDE.pattern)
    if (
        column
        and column.is_numeric
        and (table.find("lat(itude)?") or table.source or "station" in column.key)
    ):
        stated = {
            column.key + ("ft" if column.unit.lower() in ("ft", "feet") else ""): table.cells(column)[
                row
            ].as_py()
        }
    in_feet = table.facts.get("units", "").lower() in ("english", "imperial")
    for key, value in stated.items():
        if _ALTITUDE.fullmatch(key) and (spelled := re.match(r"\s*(-?\d[\d.,]*)\s*(f|m)?", value.lower())):
            is_feet = spelled[2] == "f" or key.endswith(("ft", "feet")) or (in_feet and not spelled[2])
            metres = parse_number(spelled[1].rstrip(".,"), table.decimal) * (FOOT_M if is_feet else 1)
            # Loggers write 0 when they do not know.
            if ALTITUDE_RANGE_M[0] <= metres <= ALTITUDE_RANGE_M[1] and (metres or table.position_deg[0]):
                return metres
    return None


def air_columns(table: FileTable) -> tuple[list[Column], list[Column], list[Column]]:
    """Those of density, temperature and pressure, the best of each first."""
    pressures = sorted(_columns(table, _PRESSURE), key=lambda column: _is_at_sea_level(table, column))
    return _columns(table, _DENSITY), _columns(table, _TEMPERATURE), pressures


def _columns(table: FileTable, pattern: re.Pattern[str]) -> list[Column]:
    """The nearest to a hub first, and at one height those named as the open air's."""
    found = [
        column
        for column in table.columns
        if (
            pattern.search(column.key)
            or pattern.search(channel_facts(table, column).get("description", "").lower())
        )
        and column.is_numeric
        and is_mean(column)
        and not _NOT_THE_AIR.search(column.key)
        and not re.search(r"\d ?hpa", column.bare_name.lower())
    ]
    return sorted(
        found,
        key=lambda column: (
            abs((named_height_m(column) or 0) - USUAL_HUB_M),
            not _OPEN_AIR.search(column.key),
        ),
    )


def _mean(
    table: FileTable,
    column: Column,
    rows: Ints,
    weights: Floats | None,
    convert: _Convert,
    limits: tuple[float, float],
) -> _Measured | None:
    """Of the plausible values, where those are a fair share."""
    values = table.numbers(column)[rows]
    values[(values <= -999) | np.isin(values, (999.9, 9999, 9999.9, 99999, 999999))] = np.nan
    if not np.nan_to_num(values).any():
        return None
    values = convert(table, column, values)
    plausible = (values >= limits[0]) & (values <= limits[1])
    if plausible.mean() < 0.1:
        return None
    return _Measured(
        column, float(np.average(values[plausible], weights=None if weights is None else weights[plausible]))
    )


def _in_kg_m3(table: FileTable, column: Column, values: Floats) -> Floats:
    return values / 1000 if np.nanmedian(values) > 500 else values


def _is_at_sea_level(table: FileTable, column: Column) -> bool:
    words = f"{column.label} {table.legend(column).lower()}"
    return bool(_AT_SEA_LEVEL.search(words)) or bool(
        re.fullmatch(table.facts.get(SEA_LEVEL_PRESSURE, ""), column.key)
    )


def _in_pascals(table: FileTable, column: Column, values: Floats) -> Floats:
    if re.search(r"mm ?hg|torr", column.label):
        return values * 133.322
    typical = float(np.nanmedian(values))
    fitting = (unit for unit in _PRESSURE_UNITS_PA if _PRESSURES_PA[0] <= typical * unit <= _PRESSURES_PA[1])
    return values * next(fitting, math.nan)


def _in_kelvin(table: FileTable, column: Column, values: Floats) -> Floats:
    """Without a unit, only values that are no mean in °C are taken for kelvin or °F."""
    unit = (
        column.unit or channel_facts(table, column).get("units", "") or table.facts.get("temperatureunit", "")
    )
    words = f"{unit} {' '.join(column.words[1:])} {table.legend(column)}".lower()
    if re.search(r"0[.,]1 ?(°|deg|gra|c)|tenths", words):
        return values / 10 + ZERO_C_K
    typical = float(np.nanmedian(values))
    if typical > 200:
        return values
    is_celsius = re.search(r"(\b|deg)(c|cel[sc]ius)\b", words)
    if (
        re.search(r"(\b|deg)(f|fahrenheit)\b", words)
        or column.key == "tmpf"
        or (typical > 38 and not is_celsius)
    ):
        return (values - 32) / 1.8 + ZERO_C_K
    return values + ZERO_C_K
