"""The study's wind."""

import math
import re
from dataclasses import replace
from typing import Annotated, Literal

from pydantic import Field

from engine.errors import InputError, require_between
from engine.study.arrays import PackedArray
from engine.study.base import Name, Settings, Text, once_per_part
from engine.study.ground import StoredResource
from engine.units import STANDARD_AIR_DENSITY_KG_M3
from engine.wind.climate import Air, Climate, Measured
from engine.wind.density import ALTITUDE_RANGE_M, KnownAir
from engine.wind.distribution import SpeedDistribution
from engine.wind.fits import FIT_NAMES, fit_weibull
from engine.wind.patterns import year_speeds
from engine.wind.rose import Sector, WindRose
from engine.wind.series import WindSeries
from engine.wind.shear import Shear
from engine.wind.weibull import SHAPE_RANGE, Weibull

# Bins this wide keep a turbine's energy within a few hundredths of a percent.
ENERGY_STEP_MS = 0.01
Basis = Literal["guess", "atlas", "reanalysis", "measurement"]
# Where among hills a wind holds: over level ground, at a mast, or at the site's good positions.
HoldsFor = Literal["level", "mast", "site"]


ENTERED = "Entered values"


class SectorSettings(Settings):
    direction_deg: float = Field(
        description="Where the wind comes from: the middle of the sector, in degrees clockwise from north."
    )
    frequency: float = Field(
        description="How often it comes from there. The sectors' frequencies are taken in proportion."
    )
    scale_ms: float = Field(
        description="The Weibull scale of that wind in m/s: about 1.13 times its mean speed."
    )
    shape: float = Field(description="The Weibull shape of that wind: about 2, and higher for steadier wind.")


class RoseSettings(Settings):
    sector_width_deg: float = Field(
        default=30.0, description="The arc over which each sector's wind is spread evenly, in degrees."
    )
    sectors: Annotated[tuple[SectorSettings, ...], Field(max_length=360)] = Field(
        description="The wind from each direction."
    )
    overall_shape: float | None = Field(
        default=None,
        description="The Weibull shape of the whole wind that these sectors belong to. With it, their "
        "shapes follow a change of the wind's.",
    )
    is_example: bool = Field(
        default=False, description="Whether the rose is invented, and not the site's own."
    )

    @classmethod
    def of(cls, rose: WindRose, overall_shape: float) -> RoseSettings:
        sectors = tuple(
            SectorSettings(
                direction_deg=s.direction_deg,
                frequency=s.probability,
                scale_ms=s.weibull.scale_ms,
                shape=s.weibull.shape,
            )
            for s in rose.sectors
        )
        return cls(sector_width_deg=rose.sector_width_deg, sectors=sectors, overall_shape=overall_shape)


# Invented, in the manner of north-west Europe: percent of the time from north, clockwise.
EXAMPLE_ROSE = RoseSettings(
    sectors=tuple(
        SectorSettings(direction_deg=30 * number, frequency=percent, scale_ms=7.5, shape=2)
        for number, percent in enumerate((5, 4, 5, 6, 6, 6, 8, 12, 15, 17, 10, 6))
    ),
    overall_shape=2,
    is_example=True,
)


class WindInterval(Settings):
    """Ranges for an uncertain scale and shape."""

    used: bool = Field(
        default=False,
        description="Whether a range of winds is allowed for. Budget and Target then show a fleet in every "
        "wind of the range, and Layout plans for them.",
    )
    scale_low_ms: float = Field(default=6.8, description="The least Weibull scale that you expect, in m/s.")
    scale_high_ms: float = Field(
        default=8.2, description="The greatest Weibull scale that you expect, in m/s."
    )
    scale_parts: int = Field(
        default=23, description="The range of the scale is cut into this many equal parts."
    )
    shape_low: float = Field(default=1.8, description="The least Weibull shape that you expect.")
    shape_high: float = Field(default=2.2, description="The greatest Weibull shape that you expect.")
    shape_parts: int = Field(
        default=8, description="The range of the shape is cut into this many equal parts."
    )


class WindRecord(Settings):
    """An uploaded series."""

    speeds_ms: PackedArray = Field(description="The wind speeds in m/s; NaN where one is missing.")
    directions_deg: PackedArray | None = Field(
        default=None, description="Where the wind came from at each reading, in degrees clockwise from north."
    )
    times: PackedArray | None = Field(default=None, description="The time of each reading.")
    height_m: float | None = Field(
        default=None, description="The height at which it was measured, in metres."
    )
    utc_offset_minutes: int | None = Field(
        default=None,
        description="How many minutes its times are ahead of UTC; empty where that is not known.",
    )
    latitude_deg: float | None = Field(
        default=None, description="The latitude at which it was measured, in degrees."
    )
    longitude_deg: float | None = Field(
        default=None, description="The longitude at which it was measured, in degrees."
    )
    seasons_weighted: bool = Field(
        default=False, description="Whether months that the record holds more often than others count less."
    )

    @classmethod
    def of(cls, series: WindSeries, seasons_weighted: bool = False) -> WindRecord:
        return cls(
            seasons_weighted=seasons_weighted,
            speeds_ms=PackedArray.pack(series.speeds_ms),
            directions_deg=None if series.directions_deg is None else PackedArray.pack(series.directions_deg),
            times=None if series.times is None else PackedArray.pack(series.times),
            height_m=series.height_m,
            utc_offset_minutes=series.utc_offset_minutes,
            latitude_deg=series.latitude_deg,
            longitude_deg=series.longitude_deg,
        )

    def series(self) -> WindSeries:
        return WindSeries(
            speeds_ms=self.speeds_ms.unpack(),
            height_m=self.height_m,
            directions_deg=self.directions_deg.unpack() if self.directions_deg else None,
            times=self.times.unpack() if self.times else None,
            utc_offset_minutes=self.utc_offset_minutes,
            latitude_deg=self.latitude_deg,
            longitude_deg=self.longitude_deg,
        )


class WindHistogram(Settings):
    """An uploaded climate's own distribution."""

    speeds_ms: PackedArray = Field(description="Rising wind speeds, in m/s.")
    shares: PackedArray = Field(description="The share of the time at each speed, from 0 to 1.")
    fit: tuple[float, float] | None = Field(
        default=None,
        description="The Weibull scale in m/s and the shape of the record that it stands in for in a link.",
    )


@once_per_part
def speeds_of(upload: WindRecord | WindHistogram) -> SpeedDistribution:
    """The file's speeds over a year."""
    if isinstance(upload, WindRecord):
        series = upload.series()
        return (
            year_speeds(series)
            if upload.seasons_weighted
            else SpeedDistribution.of_readings(series.speeds_ms)
        )
    return SpeedDistribution(upload.speeds_ms.unpack(), upload.shares.unpack())


@once_per_part
def fits_of(upload: WindRecord | WindHistogram) -> dict[str, Weibull]:
    """By name, the usual one first."""
    speeds = speeds_of(upload)
    fits = {name: fit_weibull(speeds, method) for method, name in FIT_NAMES.items() if method != "mean"}
    for shape in (2.0, 1.667):
        fits[f"{FIT_NAMES['mean']}, shape {shape:g}"] = fit_weibull(speeds, "mean", fixed_shape=shape)
    return fits


@once_per_part
def _summed_up(upload: WindRecord | WindHistogram) -> tuple[SpeedDistribution, Weibull]:
    speeds = speeds_of(upload)
    if isinstance(upload, WindHistogram) and upload.fit:
        return speeds, Weibull(*upload.fit, speeds.calm_share)
    return speeds.coarsened(ENERGY_STEP_MS), fit_weibull(speeds)


class WindFetch(Settings):
    source: Literal["atlas", "era5"] = Field(
        description="Whose speeds it has: the wind atlas's, or those of the ERA5 weather model."
    )
    latitude_deg: float = Field(description="The latitude for which it was fetched, in degrees.")
    longitude_deg: float = Field(description="The longitude for which it was fetched, in degrees.")
    roughness_m: float | None = Field(
        default=None, description="The roughness length of the landscape, in metres; 0 at sea."
    )
    level: float | None = Field(
        default=None,
        description="The factor by which the source's speeds were multiplied; empty for a wind of version "
        "1.0.",
    )
    last_year: int | None = Field(default=None, description="The last year of its hourly record.")

    @property
    def is_at_sea(self) -> bool:
        return self.roughness_m == 0

    @property
    def reads_high(self) -> bool:
        """The atlas's wind on land, from before it was cut."""
        return self.source == "atlas" and self.level is None and not self.is_at_sea


class WindUpload(Settings):
    """What was understood of the uploaded file."""

    height_m: float | None = Field(
        default=None, description="The height that was read from the file, in metres."
    )
    facts: Annotated[tuple[tuple[Name, Text], ...], Field(max_length=40)] = Field(
        default=(), description="What the file says of itself, as pairs of a label and a text."
    )
    notes: Annotated[tuple[Text, ...], Field(max_length=60)] = Field(
        default=(), description="What was assumed in reading it."
    )
    warnings: Annotated[tuple[Text, ...], Field(max_length=60)] = Field(
        default=(), description="What was doubted in reading it."
    )
    profile: Annotated[tuple[tuple[float, float], ...], Field(max_length=40)] = Field(
        default=(), description="Pairs of a height in metres and the mean speed there in m/s."
    )
    air_density_kg_m3: float | None = Field(
        default=None, description="The air density that the file gives, in kg/m³."
    )
    air_origin: Name = Field(default="", description="How that density was found, in words.")
    air_is_at_sea_level: bool = Field(
        default=False,
        description="Whether that density holds at sea level, and so is thinned for the site's altitude.",
    )
    shear_exponent: float | None = Field(default=None, description="The shear exponent that the file gives.")
    unit_is_assumed: bool = Field(
        default=False, description="Whether the file left the unit of its speeds unsaid."
    )
    fetch: WindFetch | None = Field(
        default=None, description="Where and how the wind was fetched; empty for an upload."
    )


def _fetch_among(facts: dict[str, str]) -> WindFetch | None:
    """Version 1.0 recorded a fetch only among the facts that it listed."""
    try:
        latitude_deg, longitude_deg = map(float, facts["Fetched for"].split(","))
        roughness = re.search(r"roughness ([\d.]+) m", facts.get("Ground cover", ""))
        return WindFetch(
            source="atlas" if roughness else "era5",
            latitude_deg=latitude_deg,
            longitude_deg=longitude_deg,
            roughness_m=float(roughness[1]) if roughness else None,
        )
    except KeyError, ValueError:
        return None


class LongTerm(Settings):
    """How a record was corrected: site = slope × reference + offset."""

    source: Name = Field(description="The long record that served as the reference.")
    mean_speed_ms: float = Field(description="The site's long-term mean speed, in m/s.")
    ratio: float = Field(description="The long-term mean over the record's own.")
    r2: float = Field(description="How well the two records agree (r²), from 0 to 1.")
    slope: float = Field(description="The slope of the line from the reference's speed to the site's.")
    offset_ms: float = Field(description="That line's offset, in m/s.")
    period: Name = Field(description="Whether the line was fitted to the means of each day or each month.")
    overlap_years: float = Field(description="The years that both records cover.")
    reference_years: float = Field(description="The whole years that the reference covers.")
    pairs: Annotated[tuple[tuple[float, float], ...], Field(max_length=400)] = Field(
        default=(), description="A sample of those means for the chart, as reference and site in m/s."
    )
    warnings: Annotated[tuple[Text, ...], Field(max_length=20)] = Field(
        default=(), description="What was doubted in the correction."
    )


def _air_at(site_altitude_m: float) -> KnownAir:
    require_between(site_altitude_m, *ALTITUDE_RANGE_M, "The site's altitude in metres")
    return KnownAir.at_altitude(site_altitude_m, "site")


class SecondOpinion(Settings):
    source: Name = Field(description="The other source's name.")
    mean_speed_ms: float = Field(description="Its mean speed at the wind's height, in m/s.")


class WindSettings(Settings):
    """Energy follows the uploaded speeds if there are any, else the overall Weibull; wakes follow the rose."""

    source: Name = Field(
        default="Example values", description="Where the wind comes from, such as a file's name."
    )
    scale_ms: float = Field(
        default=7.5,
        description="The Weibull scale in m/s, also called A or c: about 1.13 times the mean speed.",
    )
    shape: float = Field(
        default=2.0,
        description="The Weibull shape, also called k. Most sites are near 2; higher means steadier wind.",
    )
    calm_share: float = Field(
        default=0.0, description="The share of the time with no wind at all, from 0 to 1."
    )
    height_m: float | None = Field(
        default=100.0,
        description="The height above the ground at which this wind was measured, in metres. Leave it "
        "empty if it already holds at the hub.",
    )
    shear_law: Literal["power", "log"] = Field(
        default="power",
        description="How the wind is raised to each hub: by a power law with the shear exponent, or a "
        "logarithmic law with the roughness length.",
    )
    shear_exponent: float = Field(
        default=0.14,
        description="How fast the wind grows with height: about 0.10 at sea, 0.14 on open land, 0.25 or "
        "more among woods and buildings.",
    )
    roughness_m: float = Field(
        default=0.03,
        description="The roughness length in metres: about 0.0002 at sea, 0.03 on open farmland, 0.4 among "
        "villages, 1 in forest.",
    )
    air_density_kg_m3: float = Field(
        default=1.225,
        description="The air's density in kg/m³. Unless you change it, it comes from the file's "
        "temperature and pressure, else from the altitude. It is 1.225 at sea level and 15 °C; about 1.17 "
        "at 500 m, 1.11 at 1,000 m and 1.01 at 2,000 m.",
    )
    interval: WindInterval = Field(
        default=WindInterval(), description="A range of winds, for where the wind is not well known."
    )
    rose: RoseSettings | None = Field(
        default=EXAMPLE_ROSE,
        description="How often and how hard the wind blows from each direction, for wakes. Left empty, all "
        "directions are alike.",
    )
    record: WindRecord | None = Field(
        default=None,
        description="An uploaded or fetched series of speeds. The energy then follows it, and not the "
        "Weibull curve.",
    )
    histogram: WindHistogram | None = Field(
        default=None, description="The share of the time at each speed, from a file that holds no series."
    )
    upload: WindUpload | None = Field(default=None, description="What was understood of the file.")
    basis: Basis | None = Field(
        default=None,
        description="What kind of knowledge the wind is, which sets its uncertainty. Left empty, it is "
        "told from the upload.",
    )
    second_opinion: SecondOpinion | None = Field(
        default=None, description="Another source's mean speed, to compare with."
    )
    air_density_entered: bool = Field(
        default=False, description="Whether the density holds even where it equals the file's or sea level's."
    )
    long_term: LongTerm | None = Field(
        default=None, description="How a short record was corrected to the long term."
    )
    holds_for: HoldsFor | None = Field(
        default=None,
        description="Where among hills this wind holds: over level ground, at the mast, or at the site's "
        "good positions. Left empty, it follows the kind of source.",
    )
    resource: StoredResource | None = Field(
        default=None,
        description="A grid of the wind over the site, in its file's coordinates: each sector's speed in "
        "thousandths of the study's wind.",
    )

    def weibull(self) -> Weibull:
        return Weibull(self.scale_ms, self.shape, self.calm_share)

    @property
    def fetch(self) -> WindFetch | None:
        """None for a wind that was typed or uploaded."""
        return (self.upload.fetch or _fetch_among(dict(self.upload.facts))) if self.upload else None

    @property
    def fetched_from(self) -> Literal["atlas", "era5"] | None:
        """Whose speeds a fetched wind has: ERA5's only where it stands alone."""
        return fetch.source if (fetch := self.fetch) else None

    def scaled(self, ratio: float) -> WindSettings:
        """Every speed so many times as fast, those of the range too."""
        low_ms, high_ms = ratio * self.interval.scale_low_ms, ratio * self.interval.scale_high_ms
        return self.changed(
            source=self.source if self.upload else ENTERED,
            scale_ms=ratio * self.scale_ms,
            interval=self.interval.changed(scale_low_ms=round(low_ms, 3), scale_high_ms=round(high_ms, 3)),
        )

    def at_height(self, height_m: float | None) -> WindSettings:
        """The same speeds, said to be measured at another height."""
        return self.changed(height_m=height_m, record=self.record and self.record.changed(height_m=height_m))

    @property
    def lies_in_interval(self) -> bool:
        ranges = self.interval
        scale_inside = ranges.scale_low_ms <= self.scale_ms <= ranges.scale_high_ms
        return scale_inside and ranges.shape_low <= self.shape <= ranges.shape_high

    def interval_around(self) -> WindInterval:
        """The interval moved to 10% either side of the scale and the shape."""
        return self.interval.changed(
            scale_low_ms=round(0.9 * self.scale_ms, 2),
            scale_high_ms=round(1.1 * self.scale_ms, 2),
            shape_low=round(max(0.9 * self.shape, SHAPE_RANGE[0]), 2),
            shape_high=round(min(1.1 * self.shape, SHAPE_RANGE[1]), 2),
        )

    def shear(self) -> Shear:
        return Shear(self.shear_law, self.shear_exponent, self.roughness_m)

    def with_long_term(self, long_term: LongTerm | None) -> WindSettings:
        """The file's own wind with this correction, or with none. Any adjustment by hand is dropped."""
        upload = self.record or self.histogram
        if upload is None:
            return self.changed(long_term=None)
        fit = _summed_up(upload)[1]
        scale_ms = fit.scale_ms * (long_term.ratio if long_term else 1)
        wind = self.changed(
            long_term=long_term, scale_ms=scale_ms, shape=fit.shape, calm_share=fit.calm_share
        )
        return wind if wind.interval.used else wind.changed(interval=wind.interval_around())

    def with_record(self, record: WindRecord) -> WindSettings:
        """With a record of the same speeds in place of its histogram. Any adjustment by hand stays."""
        wind = self.changed(record=record, histogram=None)
        new = _summed_up(record)[1]
        if self.histogram is None or (old := _summed_up(self.histogram)[1]).scale_ms == new.scale_ms:
            return wind

        def moved(value: float, before: float, after: float) -> float:
            return after if math.isclose(value, before, rel_tol=1e-3) else value * after / before

        rose = self.rose
        if rose and rose.overall_shape:
            rose = rose.changed(overall_shape=moved(rose.overall_shape, old.shape, new.shape))
        return wind.changed(
            scale_ms=moved(self.scale_ms, old.scale_ms, new.scale_ms),
            shape=moved(self.shape, old.shape, new.shape),
            calm_share=new.calm_share,
            rose=rose,
        )

    @property
    def has_entered_density(self) -> bool:
        """The flag is needed only to insist on the very figure that would hold anyway."""
        read = self.upload and self.upload.air_density_kg_m3
        return self.air_density_entered or self.air_density_kg_m3 != (read or STANDARD_AIR_DENSITY_KG_M3)

    def with_density(self, entered_kg_m3: float | None) -> WindSettings:
        """None leaves it to the file and the site again."""
        read = (self.upload and self.upload.air_density_kg_m3) or STANDARD_AIR_DENSITY_KG_M3
        is_entered = entered_kg_m3 is not None
        return self.changed(
            air_density_kg_m3=entered_kg_m3 if is_entered else read, air_density_entered=is_entered
        )

    def air(self, site_altitude_m: float | None = None) -> Air:
        """The density is the entered one, else the file's, else that of the site's altitude, else sea level's."""
        density, origin = self.air_density_kg_m3, "assumed as at sea level"
        if self.has_entered_density:
            origin = "as entered"
        elif self.upload and self.upload.air_density_kg_m3:
            origin = self.upload.air_origin
            if self.upload.air_is_at_sea_level and site_altitude_m and site_altitude_m > 150:
                density = round(
                    density * _air_at(site_altitude_m).density_kg_m3 / STANDARD_AIR_DENSITY_KG_M3, 3
                )
                origin += f", and thinned for the site's altitude of {site_altitude_m:,.0f} m"
        elif site_altitude_m is not None:
            known = _air_at(site_altitude_m)
            density, origin = round(known.density_kg_m3, 3), known.origin
        return Air(self.height_m, self.shear(), density, origin)

    def climate(self, site_altitude_m: float | None = None) -> Climate:
        measured = None
        if upload := self.record or self.histogram:
            distribution, fit = _summed_up(upload)
            if self.shape != fit.shape:
                # Any of the fits stands for the file's speeds as they are.
                fit = next(
                    (
                        other
                        for other in fits_of(upload).values()
                        if other.shape == self.shape and other.scale_ms == self.scale_ms
                    ),
                    fit,
                )
            measured = Measured(distribution, fit, self.long_term.ratio if self.long_term else 1.0)
        return Climate(self.weibull(), self.air(site_altitude_m), measured)

    def wind_rose(self) -> WindRose:
        """The rose, scaled to the overall Weibull's mean cube so that editing the wind moves both.

        Without a rose, every direction is equally likely.
        """
        overall = self.weibull()
        if self.rose is None:
            return WindRose(tuple(Sector(30.0 * i, 1 / 12, overall) for i in range(12)), 30.0)
        total = sum(sector.frequency for sector in self.rose.sectors)
        if total <= 0:
            raise InputError("The wind rose has no wind from any direction.")
        stretch = self.shape / (self.rose.overall_shape or self.shape)

        def weibull(sector: SectorSettings) -> Weibull:
            stated = Weibull(sector.scale_ms, sector.shape, self.calm_share)
            return replace(stated, shape=min(max(stated.shape * stretch, SHAPE_RANGE[0]), SHAPE_RANGE[1]))

        sectors = tuple(
            Sector(s.direction_deg, s.frequency / total, weibull(s))
            for s in self.rose.sectors
            if s.frequency != 0
        )
        rose = WindRose(sectors, self.rose.sector_width_deg)
        return rose.scaled((overall.moment(3) / rose.moment(3)) ** (1 / 3))
