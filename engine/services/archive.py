"""A place's hours of wind, and its air, from the ERA5 reanalysis through Open-Meteo."""

import re
from dataclasses import dataclass, replace
from datetime import date, timedelta

from engine.errors import InputError, require_between
from engine.files.options import WindOptions
from engine.files.table.json_tables import is_json_table
from engine.files.table.reader import read_table
from engine.files.wind.series import SeriesReading, read_series
from engine.services.addresses import ARCHIVE
from engine.services.atlas import HEIGHT_M
from engine.services.client import Reply, ShouldStop, ask, never
from engine.wind.density import ALTITUDE_RANGE_M, standard_density_kg_m3

MOST_YEARS = 20
_WIND = ("wind_speed_100m", "wind_direction_100m")
_AIR = ("wind_speed_10m", "temperature_2m", "surface_pressure")
_LEAST_HOURS = 8000
_CELL_DEG = 0.25
# ERA5 is published five days late.
_DELAY = timedelta(days=10)


@dataclass(frozen=True)
class Hours:
    """The air is that at `altitude_m`, which the service gives for the middle of the cell."""

    reading: SeriesReading
    credit: str
    altitude_m: float | None
    last_year: int

    def at_altitude(self, altitude_m: float | None) -> Hours:
        air, (lowest_m, highest_m) = self.reading.air, ALTITUDE_RANGE_M
        if altitude_m is None or self.altitude_m is None or not lowest_m <= altitude_m <= highest_m:
            return self
        if air and not air.is_at_sea_level:
            thinning = standard_density_kg_m3(altitude_m) / standard_density_kg_m3(self.altitude_m)
            air = replace(air, density_kg_m3=thinning * air.density_kg_m3)
        return replace(self, reading=replace(self.reading, air=air), altitude_m=altitude_m)


def fetch_hours(
    latitude_deg: float,
    longitude_deg: float,
    years: int = 10,
    air: bool = True,
    *,
    at_sea: bool = False,
    last_year: int | None = None,
    should_stop: ShouldStop = never,
) -> Hours:
    """The last whole years at 100 m, in UTC. With `air`, also what gives the density and the shear."""
    require_between(years, 1, MOST_YEARS, "The number of years to fetch")
    latest = (date.today() - _DELAY).year - 1
    year = last_year if last_year and 1940 + years <= last_year < latest else latest
    start, end, variables = date(year - years + 1, 1, 1), date(year, 12, 31), _WIND + _AIR if air else _WIND
    # Asked for at the cell's middle, so that all land within it shares one cached reply.
    north, east = (_CELL_DEG * round(each / _CELL_DEG) for each in (latitude_deg, longitude_deg))
    fields = {
        "latitude": f"{north:.4f}",
        "longitude": f"{east:.4f}",
        "start_date": start.isoformat(),
        "end_date": end.isoformat(),
        "hourly": ",".join(variables),
        # The default blends models, and changes in 2017.
        "models": "era5",
        "wind_speed_unit": "ms",
    }
    if at_sea:
        # The default is a cell on land, up to 30 km away.
        fields["cell_selection"] = "sea"
    # As Open-Meteo counts a request against its quota.
    calls = len(variables) / 10 * ((end - start).days + 1) / 14
    return ask(ARCHIVE, fields, lambda reply: _hours(reply, year), calls=calls, should_stop=should_stop)


def _hours(reply: Reply, last_year: int) -> Hours:
    if not is_json_table(reply.body):
        raise ValueError("not Open-Meteo's JSON")
    reading = read_series(read_table(reply.body, "It"), WindOptions())
    series, hours = reading.series, reading.rows - reading.missing
    # The reader would guess a unit that is not stated.
    has_unit = re.search(rb'"wind_speed_100m"\s*:\s*"', reply.body)
    if series.height_m != HEIGHT_M or series.times is None or not has_unit:
        raise InputError("it lacks the speed at 100 m, its unit or its times")
    if hours < max(_LEAST_HOURS, 0.9 * reading.rows):
        raise InputError(f"it gives a speed for only {hours:,} hours")
    stated = re.search(rb'"elevation"\s*:\s*(-?\d+(?:\.\d+)?)', reply.body)
    altitude_m = (
        float(stated[1])
        if stated and ALTITUDE_RANGE_M[0] <= float(stated[1]) <= ALTITUDE_RANGE_M[1]
        else None
    )
    return Hours(reading, f"{ARCHIVE.credit}, fetched on {reply.fetched_on}", altitude_m, last_year)
