"""The room that the project's land has for a fleet."""

import math
from bisect import bisect_left
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from engine.homes.receptors import Receptors
from engine.layout.home_rules import home_rules
from engine.layout.room import Packing, nearest_together, packings, standing_on
from engine.layout.rules import Layout
from engine.layout.siting import Siting
from engine.mix.problem import Space
from engine.project.site import homes_of
from engine.study.base import once_per_part
from engine.study.layout import LayoutSettings
from engine.study.layout_site import SiteSettings
from engine.wording import counted

MOST_NOISE_DBA = 80


@once_per_part
def _known(site: SiteSettings) -> Callable[[Hashable], dict[str, Any]]:
    """Wind and money do not change the room, so most what-ifs find it here."""
    return lru_cache(maxsize=8)(lambda rules: {})


@dataclass(frozen=True, eq=False)
class Room:
    """The siting's types are the project's turbines, in their order and each on its one tower."""

    siting: Siting
    receptors: Receptors | None
    settings: LayoutSettings
    is_night: bool = False

    @property
    def packings(self) -> tuple[Packing, ...]:
        if "packings" not in self._found:
            self._found["packings"] = packings(self.siting, on_cells=self._is_on_cells)
        return tuple(self._found["packings"])

    @property
    def spaces(self) -> tuple[Space, ...]:
        return tuple(Space(len(each.places_m), each.types) for each in self.packings)

    @property
    def words(self) -> str:
        """Such as "11 to 16 turbines, depending on the type"."""
        most, widest = self.packings[0], max(self.packings, key=lambda each: len(each.types))
        words = counted(len(most.places_m), "turbine")
        if len(widest.places_m) < len(most.places_m):
            words = f"{len(widest.places_m)} to {words}"
        if self.is_night:
            words += " at full power all night"
        return words if len(most.types) == len(self.siting.types) else f"{words}, depending on the type"

    def layout_of(self, fleet: Mapping[str, int]) -> Layout | None:
        """One that keeps the spacing and the limits at homes, with short roads; None where no room was found."""
        names = [kind.name for kind in self.siting.types]
        if not fleet.keys() <= set(names):
            return None
        counts = [fleet.get(name, 0) for name in names]
        for packing, space in zip(self.packings, self.spaces, strict=True):
            if space.holds(counts):
                places_m = nearest_together(self.siting, packing.places_m, sum(counts))
                return standing_on(self.siting, places_m, np.repeat(range(len(names)), counts).tolist())
        return None

    @property
    def noise_limit_that_fits_dba(self) -> int | None:
        """For land without room: the lowest whole limit under which one turbine fits, where any does."""
        if "limit" not in self._found:
            limits = range(math.floor(self.settings.homes.noise_limit_dba) + 1, MOST_NOISE_DBA + 1)
            at = bisect_left(limits, True, key=self._fits_one_under)
            self._found["limit"] = limits[at] if at < len(limits) else None
        limit: int | None = self._found["limit"]
        return limit

    def _fits_one_under(self, limit_dba: int) -> bool:
        if self.receptors is None:
            return False
        limits_dba = [home.noise_limit_dba or limit_dba for home in homes_of(self.settings.site)]
        rules = home_rules(replace(self.receptors, noise_limit_dba=np.array(limits_dba, dtype=float)))
        return bool(packings(replace(self.siting, rules=rules), on_cells=self._is_on_cells, most=1))

    @property
    def _is_on_cells(self) -> bool:
        return self.settings.search.placement == "grid" and bool(self.siting.cells[1].any())

    @cached_property
    def _found(self) -> dict[str, Any]:
        settings, land = self.settings, self.siting.land
        sizes = tuple(
            (t.rotor_diameter_m, t.hub_height_m, t.rated_power_mw, t.sound_power_dba, t.sound_octaves_dba)
            for t in self.siting.types
        )
        distances = (land.boundary_setback_m, *(each.setback_m for each in land.exclusions))
        rules = (
            settings.homes,
            settings.spacing_diameters,
            settings.rows,
            settings.search.placement == "grid",
        )
        return _known(settings.site)((sizes, distances, rules, self.is_night))
