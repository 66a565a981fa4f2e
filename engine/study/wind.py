"""The study's wind."""

from typing import Annotated, Literal

from pydantic import Field

from engine.errors import InputError
from engine.study.arrays import PackedArray
from engine.study.base import Name, Settings
from engine.wind.rose import Sector, WindRose
from engine.wind.series import WindSeries
from engine.wind.shear import Shear
from engine.wind.weibull import Weibull


class SectorSettings(Settings):
    direction_deg: float
    frequency: float
    scale_ms: float
    shape: float


class RoseSettings(Settings):
    sector_width_deg: float = 30.0
    sectors: Annotated[tuple[SectorSettings, ...], Field(max_length=360)]


class WindInterval(Settings):
    """Ranges for an uncertain scale and shape, each cut into equal parts."""

    used: bool = False
    scale_low_ms: float = 6.8
    scale_high_ms: float = 8.2
    scale_parts: int = 23
    shape_low: float = 1.8
    shape_high: float = 2.2
    shape_parts: int = 8


class WindRecord(Settings):
    """An uploaded series."""

    speeds_ms: PackedArray
    directions_deg: PackedArray | None = None
    times: PackedArray | None = None
    height_m: float | None = None
    utc_offset_minutes: int | None = None
    latitude_deg: float | None = None
    longitude_deg: float | None = None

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


class WindSettings(Settings):
    """The mix methods use the overall Weibull; layouts also use the rose.

    Without a height, the wind is taken to hold at every hub.
    """

    source: Name = "Example values"
    scale_ms: float = 7.5
    shape: float = 2.0
    calm_share: float = 0.0
    height_m: float | None = 100.0
    shear_law: Literal["power", "log"] = "power"
    shear_exponent: float = 0.14
    roughness_m: float = 0.03
    air_density_kg_m3: float = 1.225
    interval: WindInterval = WindInterval()
    rose: RoseSettings | None = None
    record: WindRecord | None = None

    def weibull(self) -> Weibull:
        return Weibull(self.scale_ms, self.shape, self.calm_share)

    def shear(self) -> Shear:
        return Shear(self.shear_law, self.shear_exponent, self.roughness_m)

    def speed_ratio(self, hub_height_m: float | None) -> float:
        """Speed at a hub over speed as measured; 1 where either height is unknown."""
        if self.height_m is None or hub_height_m is None:
            return 1.0
        return self.shear().speed_ratio(self.height_m, hub_height_m)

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
        sectors = tuple(
            Sector(s.direction_deg, s.frequency / total, Weibull(s.scale_ms, s.shape, self.calm_share))
            for s in self.rose.sectors
            if s.frequency != 0
        )
        rose = WindRose(sectors, self.rose.sector_width_deg)
        return rose.scaled((overall.moment(3) / rose.moment(3)) ** (1 / 3))
