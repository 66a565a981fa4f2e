"""Wind by direction. Directions say where the wind comes from, clockwise from north."""

from dataclasses import dataclass, replace

from engine.errors import InputError, require_between
from engine.wind.weibull import Weibull


@dataclass(frozen=True)
class Sector:
    direction_deg: float
    probability: float
    weibull: Weibull

    def __post_init__(self) -> None:
        require_between(self.direction_deg, 0, 360, "A sector's direction")
        require_between(self.probability, 0, 1, "A sector's probability")


@dataclass(frozen=True)
class WindRose:
    """Sectors of one width, centred on their directions. Sectors without wind may be left out."""

    sectors: tuple[Sector, ...]
    sector_width_deg: float

    def __post_init__(self) -> None:
        require_between(self.sector_width_deg, 0.1, 360, "The sector width in degrees")
        total = sum(sector.probability for sector in self.sectors)
        if abs(total - 1) > 1e-6:
            raise InputError(f"The wind rose's sectors add up to {total:.2%}; they must add up to 100%.")

    def moment(self, order: float) -> float:
        return sum(sector.probability * sector.weibull.moment(order) for sector in self.sectors)

    def scaled(self, speed_ratio: float) -> WindRose:
        def faster(weibull: Weibull) -> Weibull:
            return replace(weibull, scale_ms=weibull.scale_ms * speed_ratio)

        return replace(self, sectors=tuple(replace(s, weibull=faster(s.weibull)) for s in self.sectors))

    def turned(self, clockwise_deg: float) -> WindRose:
        sectors = (replace(s, direction_deg=(s.direction_deg + clockwise_deg) % 360) for s in self.sectors)
        return replace(self, sectors=tuple(sectors))
