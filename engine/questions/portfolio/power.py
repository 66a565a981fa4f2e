"""From a site's readings to the power of one turbine there."""

from dataclasses import dataclass, field, replace

import numpy as np

from engine.errors import InputError, require_between, require_positive
from engine.project.model import Project
from engine.project.turbines import kept_under, standing
from engine.study.catalogue import TurbineEntry
from engine.study.portfolio import STUDY_TURBINE, THESIS_TURBINE, PortfolioSettings, RecordedSite
from engine.turbines.curve import AIR_DENSITY_RANGE_KG_M3
from engine.turbines.energy import net_power_mw
from engine.turbines.library import thesis_turbine
from engine.turbines.turbine import Turbine
from engine.units import Floats
from engine.wind.climate import Air, Readings
from engine.wording import listed

# Metered output can pass the nameplate a little.
_MOST_CAPACITY_FACTOR = 1.2


@dataclass(frozen=True)
class Conversion:
    """The turbine that stands at every site, with the air and losses that it runs under."""

    turbine: Turbine = field(default_factory=thesis_turbine)
    air: Air = field(default_factory=Air)
    share_after_losses: float = 1.0

    @classmethod
    def of(cls, project: Project, settings: PortfolioSettings) -> Conversion:
        if settings.turbine.lower() == THESIS_TURBINE:
            return cls()
        name = _best_buy(project).name if settings.turbine == STUDY_TURBINE else settings.turbine
        entry = next((e for e in project.study.catalogue.turbines if e.name == name), TurbineEntry(name=name))
        if settings.hub_height_m is not None:
            entry = entry.changed(hub_height_m=settings.hub_height_m)
        turbine = kept_under(standing(entry), project.study.limits.tip_height_m)
        if turbine.curve is None:
            raise InputError(f"{entry.name} has no power curve, which the portfolio needs; choose another.")
        # The wind's own air, without the altitude of the study's site: these sites lie elsewhere.
        air = replace(project.study.wind.air(), height_m=None)
        return cls(turbine, air, project.study.losses.share_after_losses())

    @property
    def rated_mw(self) -> float:
        return self.turbine.rated_power_mw

    @property
    def is_the_thesis_turbine(self) -> bool:
        return self.turbine == thesis_turbine()

    def power_mw(self, site: RecordedSite) -> Floats:
        readings = _readings(site)
        if site.values == "speed":
            speeds = Readings.one_by_one(readings)
            return net_power_mw(self.turbine, speeds, self._air_at(site), self.share_after_losses)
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

    def _air_at(self, site: RecordedSite) -> Air:
        """The thesis's turbine knows no density, so that its published figures hold."""
        if site.height_m is not None and self.turbine.hub_height_m is not None:
            require_between(site.height_m, 0.5, 1000, f"The height of the record of {site.name} in metres")
        if site.air_density_kg_m3 is None or self.is_the_thesis_turbine:
            return replace(self.air, height_m=site.height_m)
        require_between(
            site.air_density_kg_m3, *AIR_DENSITY_RANGE_KG_M3, f"The air density at {site.name} in kg/m³"
        )
        return Air(site.height_m, self.air.shear, site.air_density_kg_m3)

    def _air_words(self, sites: list[RecordedSite]) -> str:
        own = [site.air_density_kg_m3 for site in sites if site.air_density_kg_m3 is not None]
        if not own:
            return f"the study's air ({self.air.density_words})"
        ends = " to ".join(dict.fromkeys(f"{density:.3f}" for density in (min(own), max(own))))
        return f"each site's own air ({ends} kg/m³){' where that is known' if len(own) < len(sites) else ''}"

    def _suitability(self, sites: list[RecordedSite]) -> list[str]:
        turbine, lines = self.turbine, []
        if limit := turbine.wind_class:
            means_ms = {
                site.name: float(np.nanmean(_readings(site)))
                * self._air_at(site).speed_ratio(turbine.hub_height_m)
                for site in sites
            }
            if past := [f"{name} ({ms:.1f} m/s)" for name, ms in means_ms.items() if limit.is_passed_by(ms)]:
                lines.append(
                    f"The mean wind at the hub is past the IEC wind class of {turbine.name} at {listed(past, 2)}: "
                    f"{limit.allowance}. A maker may not supply or warrant it there."
                )
        if turbine.offshore:
            lines.append(f"{turbine.name} is built for the sea; choose another type for sites on land.")
        return lines

    def assumptions(self, sites: list[RecordedSite]) -> list[str]:
        lines = []
        speeds = [site for site in sites if site.values == "speed"]
        if speeds and self.is_the_thesis_turbine:
            lines.append(
                f"The turbine is the thesis's ({THESIS_TURBINE}), taken as {self.rated_mw:g} MW: power rises "
                "with speed cubed from 3.6 to 11.2 m/s and stops above 17.9 m/s. No shear, air density or losses."
            )
        elif speeds:
            law = self.air.shear
            how = f"exponent {law.exponent:.3g}" if law.law == "power" else f"roughness {law.roughness_m:g} m"
            lines.append(
                f"The turbine is {self.turbine.name} ({self.rated_mw:g} "
                f"MW{', modelled curve' if self.turbine.kind == 'modelled' else ''}), "
                f"in {self._air_words(speeds)}, with {1 - self.share_after_losses:.1%} losses. "
                + (
                    f"Speeds are raised to its {self.turbine.hub_height_m:g} m hub by shear ({how})."
                    if self.turbine.hub_height_m
                    else "It has no hub height, so speeds are used as measured."
                )
            )
        if any(site.values != "speed" and not is_whole_plant(site) for site in sites):
            lines.append(f"Output is scaled to turbines of {self.rated_mw:g} MW, with no further losses.")
        return lines

    def warnings(self, sites: list[RecordedSite]) -> list[str]:
        speeds = [site for site in sites if site.values == "speed"]
        lines = [f"{self.turbine.name} {flag}." for flag in self.turbine.flags if speeds]
        if speeds:
            lines += self._suitability(speeds)
        unstated = [site.name for site in speeds if site.air_density_kg_m3 is None]
        if not self.is_the_thesis_turbine and 0 < len(unstated) < len(speeds):
            lines.append(
                f"{listed(unstated)}: no air density, so the study's {self.air.density_kg_m3:.4g} kg/m³ is used, "
                "where the other sites have their own. Enter it in the table of sites."
            )
        if speeds and self.is_the_thesis_turbine:
            lines.append(
                "The turbine is the 1980 thesis's generic 1 MW machine, which gives a fraction of a modern one's "
                "energy. Choose yours on the page, or with --turbine."
            )
        heights = {site.height_m for site in speeds} - {None}
        if self.turbine.hub_height_m is None and len(heights) > 1:
            lines.append(
                "The speeds were measured at different heights and are used without shear, which favours "
                "the higher masts. Choose a turbine with a hub height."
            )
        if self.turbine.hub_height_m and (unknown := [site.name for site in speeds if site.height_m is None]):
            lines.append(f"{listed(unknown)}: no height, so the speeds are taken to hold at the hub.")
        if plants := [site.name for site in sites if is_whole_plant(site)]:
            lines.append(
                f"{listed(plants)}: power with no capacity, so one “turbine” there is the whole plant as "
                "recorded. Give the capacities to compare the sites megawatt for megawatt."
            )
        return lines


def _best_buy(project: Project) -> Turbine:
    """As on the Turbines page; by the turbines' own prices where the study's site or money has a fault."""
    try:
        return project.best_buy
    except InputError:
        study = project.study
        catalogue = study.catalogue.changed(site_cost_per_turbine_millions=0)
        missing = [part for part in study.missing if part not in ("layout", "site")]
        return Project(study.changed(layout=None, catalogue=catalogue, missing=missing)).best_buy


def _readings(site: RecordedSite) -> Floats:
    readings = site.readings.unpack()
    return np.where(np.isfinite(readings), readings, np.nan)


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
