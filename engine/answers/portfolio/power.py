"""From a site's readings to the power of one turbine there."""

from dataclasses import dataclass

import numpy as np

from engine.errors import InputError, require_between, require_positive
from engine.portfolio import thesis_turbine
from engine.portfolio.align import listed
from engine.study.catalogue import TurbineEntry
from engine.study.model import Study
from engine.study.portfolio import THESIS_TURBINE, PortfolioSettings, RecordedSite
from engine.turbines.curve import PowerCurve
from engine.units import Floats
from engine.wind.shear import NO_SHEAR, Shear

# Metered output can pass the nameplate a little.
_MOST_CAPACITY_FACTOR = 1.2


@dataclass(frozen=True)
class Machine:
    """The turbine that stands at every site. Without a curve it is the thesis's."""

    name: str = THESIS_TURBINE
    rated_mw: float = thesis_turbine.RATED_POWER_MW
    curve: PowerCurve | None = None
    hub_height_m: float | None = None
    shear: Shear = NO_SHEAR
    kept_share: float = 1.0
    is_modelled: bool = False
    flags: tuple[str, ...] = ()

    @classmethod
    def of(cls, study: Study, settings: PortfolioSettings) -> "Machine":
        if settings.turbine.lower() == THESIS_TURBINE:
            return cls()
        own = (entry for entry in study.catalogue.turbines if entry.name == settings.turbine)
        entry = next(own, TurbineEntry(name=settings.turbine))
        if settings.hub_height_m is not None:
            entry = entry.changed(hub_height_m=settings.hub_height_m)
        turbine = entry.turbine()
        if turbine.curve is None:
            raise InputError(f"{entry.name} has no power curve, which the portfolio needs; choose another.")
        return cls(
            entry.name,
            turbine.rated_power_mw,
            turbine.curve.at_density(study.wind.air_density_kg_m3),
            entry.hub_m(),
            study.wind.shear(),
            study.losses.kept_share(),
            turbine.kind == "modelled",
            turbine.flags,
        )

    def power_mw(self, site: RecordedSite) -> Floats:
        readings = site.readings.unpack()
        readings = np.where(np.isfinite(readings), readings, np.nan)
        if site.values == "speed":
            if self.curve is None:
                return thesis_turbine.thesis_power_mw(readings)
            if site.height_m is not None and self.hub_height_m is not None:
                require_between(
                    site.height_m, 0.5, 1000, f"The height of the record of {site.name} in metres"
                )
                readings = readings * self.shear.speed_ratio(site.height_m, self.hub_height_m)
            return self.curve.power_at(readings) * self.kept_share
        if is_whole_plant(site):
            return readings
        capacity = site.capacity_mw if site.values == "power" and site.capacity_mw is not None else 1.0
        require_positive(capacity, f"The capacity of {site.name}")
        if (readings > _MOST_CAPACITY_FACTOR * capacity).any():
            raise InputError(
                f"{site.name} reaches {np.nanmax(readings) / capacity:.0%} of its capacity. "
                "Correct the capacity or the unit."
            )
        return readings * (self.rated_mw / capacity)

    def assumptions(self, sites: list[RecordedSite]) -> list[str]:
        lines = []
        speeds = [site for site in sites if site.values == "speed"]
        if speeds and self.curve is None:
            lines.append(
                f"The turbine is the thesis's ({THESIS_TURBINE}), taken as {self.rated_mw:g} MW: power rises "
                "with speed cubed from 3.6 to 11.2 m/s and stops above 17.9 m/s. No shear and no losses."
            )
        elif speeds and self.curve:
            law = self.shear
            how = f"exponent {law.exponent:.3g}" if law.law == "power" else f"roughness {law.roughness_m:g} m"
            lines.append(
                f"The turbine is {self.name} ({self.rated_mw:g} MW{', modelled curve' * self.is_modelled}), "
                f"in air of {self.curve.air_density_kg_m3:g} kg/m³, with {1 - self.kept_share:.1%} losses. "
                + (
                    f"Speeds are raised to its {self.hub_height_m:g} m hub by shear ({how})."
                    if self.hub_height_m
                    else "It has no hub height, so speeds are used as measured."
                )
            )
        if any(site.values != "speed" and not is_whole_plant(site) for site in sites):
            lines.append(f"Output is scaled to turbines of {self.rated_mw:g} MW, with no further losses.")
        return lines

    def warnings(self, sites: list[RecordedSite]) -> list[str]:
        speeds = [site for site in sites if site.values == "speed"]
        lines = [f"{self.name} {flag}." for flag in self.flags if speeds]
        heights = {site.height_m for site in speeds} - {None}
        if self.hub_height_m is None and len(heights) > 1:
            lines.append(
                "The speeds were measured at different heights and are used without shear, which favours "
                "the higher masts. Choose a turbine with a hub height."
            )
        if self.hub_height_m and (unknown := [site.name for site in speeds if site.height_m is None]):
            lines.append(f"{listed(unknown)}: no height, so the speeds are taken to hold at the hub.")
        if plants := [site.name for site in sites if is_whole_plant(site)]:
            lines.append(
                f"{listed(plants)}: power with no capacity, so one “turbine” there is the whole plant as "
                "recorded. Give the capacities to compare the sites megawatt for megawatt."
            )
        return lines


def is_whole_plant(site: RecordedSite) -> bool:
    return site.values == "power" and site.capacity_mw is None


def with_peak_capacities(records: tuple[RecordedSite, ...]) -> tuple[RecordedSite, ...]:
    """Where power has no capacity, its highest reading stands in."""
    return tuple(
        site.changed(capacity_mw=float(np.nanmax(site.readings.unpack(), initial=0)) or None)
        if is_whole_plant(site)
        else site
        for site in records
    )
