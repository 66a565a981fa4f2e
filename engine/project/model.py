"""The project: what a study's inputs mean. Every question reads its wind, turbines, land and money here."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from engine.errors import InputError, LeftOutError, require_between
from engine.finance.economics import Economics, cost_per_mw
from engine.finance.financing import Financing
from engine.homes.receptors import Receptors
from engine.layout.home_rules import home_rules
from engine.layout.rows import Rows
from engine.layout.siting import Siting
from engine.project.homes import build_receptors, standing_farm
from engine.project.limits import ProjectLimits, export_limit_mw, limits_of
from engine.project.market import Selling, checked_share, selling_of
from engine.project.money import economics_of, financing_of
from engine.project.published import own_parts
from engine.project.room import Room
from engine.project.scenarios import Winds, winds_of
from engine.project.site import land_of, standing_of
from engine.project.terrain import Terrain, terrain_of
from engine.project.turbines import chosen_turbines, placeable
from engine.site.land import Land
from engine.study.catalogue import TurbineEntry
from engine.study.layout import LayoutSettings
from engine.study.left_out import WORDS, needed_within
from engine.study.model import Study
from engine.study.money import EconomicsSettings
from engine.terrain.wind_map import WindMap
from engine.turbines.energy import net_power_mw
from engine.turbines.turbine import Turbine
from engine.units import HOURS_PER_YEAR, Floats
from engine.wakes.models import WakeModel
from engine.wind.climate import Air, Climate, Speeds
from engine.wind.density import USUAL_HUB_M
from engine.wind.weibull import Weibull


# One change on a page asks for each type's power several times, and seldom alters it.
@lru_cache(maxsize=256)
def _in_weibull_mw(
    turbine: Turbine, weibull: Weibull, factor: float, air: Air, share_after_losses: float
) -> float:
    return float(
        net_power_mw(turbine, Climate(weibull, air).speeds().scaled(factor), air, share_after_losses)
    )


@dataclass(frozen=True)
class Project:
    """A part is resolved when it is first asked for, so that a fault in one stops only the answers that need it."""

    study: Study

    @cached_property
    def climate(self) -> Climate:
        self.require(*needed_within("wind"))
        return self.study.wind.climate(self.study.layout.site.altitude_m if self.study.layout else None)

    @cached_property
    def turbines(self) -> tuple[Turbine, ...]:
        """The chosen types, each with its hub, price and limits."""
        self.require("catalogue", "curves")
        return chosen_turbines(self.study)

    @property
    def entries(self) -> list[TurbineEntry]:
        """What was entered of each of the `turbines`."""
        names = {turbine.name for turbine in self.turbines}
        return [entry for entry in self.study.catalogue.chosen() if entry.name in names]

    @cached_property
    def limits(self) -> ProjectLimits:
        return limits_of(self.study).checked()

    @property
    def layout(self) -> LayoutSettings:
        if self.study.layout is None:
            raise InputError(
                "This study sets up no layout. Start from an example that does, such as invented-project."
            )
        return self.study.layout

    @property
    def own_parts(self) -> list[str]:
        """Which of wind, turbines and losses the layout has of its own, as a paper's example does."""
        return own_parts(self.study.layout) if self.study.layout else []

    @property
    def has_land(self) -> bool:
        """A paper's layout stands on the paper's land, which says nothing of the study's fleets."""
        is_papers = "turbines" in self.own_parts
        return self.study.layout is not None and self.study.limits.land != "none" and not is_papers

    @property
    def keeps_to_land(self) -> bool:
        return self.has_land and self.study.limits.land == "binds"

    @cached_property
    def receptors(self) -> Receptors | None:
        return build_receptors(self.layout.site, self.layout.homes)

    def siting(self, types: Iterable[Turbine], density_kg_m3: float | None = None) -> Siting:
        """The land and its rules, for these types with their curves for that air."""
        settings = self.layout
        rows = settings.rows
        return Siting(
            self.land,
            tuple(kind.in_air(density_kg_m3) for kind in types),
            spacing_diameters=settings.spacing_diameters,
            most_tip_m=self.study.limits.tip_height_m or math.inf,
            rules=home_rules(self.receptors),
            standing=standing_farm(standing_of(settings.site), density_kg_m3),
            rows=None if rows.bearing_deg is None else Rows(rows.bearing_deg, rows.most),
        )

    @cached_property
    def room(self) -> Room | None:
        """For a fleet, whose energy allows for no quiet mode: it keeps the night's limits at full power."""
        room, homes = self.room_by_day, self.receptors if self.has_land else None
        if room is None or homes is None or homes.night_limit_dba is None:
            return room
        return Room(
            replace(room.siting, rules=home_rules(homes.at_night)), homes.at_night, self.layout, is_night=True
        )

    @cached_property
    def room_by_day(self) -> Room | None:
        """None without land, or where a type lacks the rotor or the curve that placing it takes."""
        if not (self.has_land and all(each.curve and each.rotor_diameter_m for each in self.turbines)):
            return None
        siting = self.siting(placeable(self.study, turbine) for turbine in self.turbines)
        return Room(siting, self.receptors, self.layout)

    @cached_property
    def winds(self) -> Winds:
        return winds_of(self.study, lambda: self.climate)

    @property
    def wake(self) -> WakeModel:
        wake = self.layout.wake
        if wake.follows_site and wake.growth is None:
            return WakeModel.at_site(wake.model, offshore=self.layout.site.offshore)
        return WakeModel(wake.model, wake.growth)

    @property
    def share_after_losses_but_wakes(self) -> float:
        """What a layout keeps of the energy that its wakes leave."""
        if (own_percent := self.layout.losses_percent) is None:
            return self.study.losses.share_after_losses(wakes=False)
        require_between(own_percent, 0, 99, "The loss besides wakes in percent")
        return 1 - own_percent / 100

    @cached_property
    def land(self) -> Land:
        self.require(*needed_within("layout.site"))
        return land_of(self.study)

    @cached_property
    def terrain(self) -> Terrain | None:
        self.require(*needed_within("layout.site.ground", "wind"))
        return terrain_of(self.study)

    @property
    def wind_map(self) -> WindMap | None:
        return self.terrain.wind_map if self.terrain else None

    @cached_property
    def money(self) -> Economics:
        self.require("layout")
        share = checked_share(self.selling.share)
        terms = economics_of((self.study.layout or LayoutSettings()).economics, share)
        return replace(terms, export_mw=export_limit_mw(self.study))

    @cached_property
    def selling(self) -> Selling:
        self.require(*needed_within("market"))
        return selling_of(self.study)

    @cached_property
    def financing(self) -> Financing:
        return financing_of(self.study.financing, self.money)

    @property
    def uses_wind(self) -> bool:
        return any(turbine.curve for turbine in self.turbines)

    def net_power_mw(self, turbine: Turbine, speeds: Speeds | None = None) -> Floats:
        """After all losses, the assumed wakes among them; in the project's wind unless another is given."""
        running = 1 - self.selling.stopped([(turbine, 1)])
        return running * self._power_mw(turbine, speeds, self.study.losses.share_after_losses())

    def _power_mw(self, turbine: Turbine, speeds: Speeds | None, share: float) -> Floats:
        climate, factor = self.climate, self.typical_factor(turbine.hub_height_m)
        if speeds is None and climate.measured is None:
            return np.array(_in_weibull_mw(turbine, climate.weibull, factor, climate.air, share))
        return net_power_mw(turbine, (speeds or climate.speeds()).scaled(factor), climate.air, share)

    def typical_factor(self, hub_height_m: float | None) -> float:
        """The wind at the land's good positions, over the study's. A turbine that is not placed has that wind."""
        wind_map = self.wind_map if self.has_land and "wind" not in self.own_parts else None
        return wind_map.typical(hub_height_m or self.climate.air.height_m or USUAL_HUB_M) if wind_map else 1.0

    def gross_power_mw(self, turbine: Turbine, speeds: Speeds | None = None) -> Floats:
        return self._power_mw(turbine, speeds, 1.0)

    def gross_energy_mwh(self, turbine: Turbine) -> float:
        """A year's, before wakes and all other losses."""
        return HOURS_PER_YEAR * float(self.gross_power_mw(turbine))

    def fleet_cost_millions(self, turbine: Turbine) -> float:
        """All that one turbine adds to the investment, with an allowance for its roads and cables."""
        self.require("layout")
        # Read apart from `money`, so that a fault in the price of electricity does not stop a fleet.
        entered = self.study.layout.economics if self.study.layout else EconomicsSettings()
        by_rating = cost_per_mw(entered.grid_millions_per_mw, entered.development_millions_per_mw)
        allowance = self.study.catalogue.site_cost_per_turbine_millions
        require_between(allowance, 0, 1e9, "The site cost per turbine")
        return turbine.price.millions + allowance + by_rating * turbine.rated_power_mw

    @cached_property
    def best_buy(self) -> Turbine:
        """The type that gives the most energy for its price."""
        return max(
            self.turbines, key=lambda each: float(self.net_power_mw(each)) / self.fleet_cost_millions(each)
        )

    def require(self, *parts: str) -> None:
        """Refuses to answer without a part that a link left behind."""
        for part in parts:
            if part in self.study.missing:
                raise LeftOutError(
                    f"There is no answer, since the link could not bring {WORDS[part]}. "
                    "Open the saved study under Save and share, or enter that again."
                )
