"""The homes around a site with their limits: what a search must keep to, and the check of a whole layout."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from engine.errors import InputError
from engine.homes.flicker import shadows, sky_at
from engine.homes.noise import Propagation, energy_of, level_of
from engine.homes.shading import Shading, shading
from engine.homes.sources import NO_SOURCES, Sources, octaves_of
from engine.homes.sun import DAYS, MINUTES_PER_DAY, Place
from engine.site.elevation import Elevation, ground_m
from engine.turbines.turbine import Turbine
from engine.units import Floats, Ints
from engine.wording import listed

# Where standing turbines alone break a limit, new ones must stay this far below it.
NEGLIGIBLE_DB = 10.0
NO_PLACE = "Shadows need the site's position for the sun, and this site is in plain metres."
_ROUNDING = 1e-9
_REMEMBERED = 8

ShadowRule = Literal["stop", "limit", "report"]


@dataclass(frozen=True, eq=False)
class Receptors:
    """One entry per home. Without a `place` there is no sun, and only noise is known.

    Under the rule "stop", a turbine stops for shadow in the `sunny_share` of the time that it might have to.
    With a `night_limit_dba`, the other limit holds by day.
    """

    names: tuple[str, ...]
    x_m: Floats
    y_m: Floats
    noise_limit_dba: Floats
    shadow_hours_limit: Floats
    shadow_minutes_limit: Floats
    propagation: Propagation = field(default_factory=Propagation)
    standing: Sources = NO_SOURCES
    place: Place | None = None
    shadow_rule: ShadowRule = "stop"
    shadow_reach_m: float = 2000.0
    sunny_share: float = 0.5
    night_limit_dba: Floats | None = None

    def __post_init__(self) -> None:
        if self.limits_shadow and self.place is None:
            raise InputError(f"{NO_PLACE} Enter its latitude and longitude, or do not make shadow a limit.")

    def __len__(self) -> int:
        return len(self.x_m)

    @property
    def elevation(self) -> Elevation | None:
        return self.propagation.elevation

    @cached_property
    def at_night(self) -> Receptors:
        """With the night's limits as the only ones on noise."""
        if self.night_limit_dba is None:
            return self
        return replace(self, noise_limit_dba=self.night_limit_dba, night_limit_dba=None)

    @property
    def limits_shadow(self) -> bool:
        return self.shadow_rule == "limit"

    @property
    def stops_for_shadow(self) -> bool:
        return self.shadow_rule == "stop" and self.place is not None

    @cached_property
    def standing_energy(self) -> Floats:
        return self.propagation.energy_at(self.standing, self.x_m, self.y_m)

    @cached_property
    def noise_allowance(self) -> Floats:
        """The sound energy that the layout may put at each home; always above zero."""
        left = energy_of(self.noise_limit_dba) - self.standing_energy
        return np.where(left > 0, left, energy_of(self.noise_limit_dba - NEGLIGIBLE_DB))

    def noise_energy(self, kind: Turbine, hub_height_m: float, distance_m: Floats) -> Floats:
        """At any distances over level ground. A layout's turbines must add up to no more than the allowance."""
        return self.propagation.energy(octaves_of(kind), hub_height_m, distance_m)

    def noise_shares(self, kind: Turbine, hub_height_m: float, x_m: Floats, y_m: Floats) -> Floats:
        """By [position, home], the share of the allowance that one turbine there would use."""
        distance_m = np.hypot(x_m[:, None] - self.x_m, y_m[:, None] - self.y_m)
        rise_m = ground_m(self.elevation, x_m, y_m)[:, None] - ground_m(self.elevation, self.x_m, self.y_m)
        return (
            self.propagation.energy(octaves_of(kind), hub_height_m, distance_m, rise_m) / self.noise_allowance
        )

    @cached_property
    def shadow_allowance(self) -> tuple[Floats, Floats]:
        """The hours a year and minutes a day that the standing turbines surely leave to each home."""
        theirs = self._shading(NO_SOURCES)
        return (
            np.maximum(self.shadow_hours_limit - theirs.hours, 0),
            np.maximum(self.shadow_minutes_limit - theirs.worst_day_minutes, 0),
        )

    def check(self, sources: Sources) -> Assessment:
        return Assessment(self, sources)

    def shaded_minutes(self, sources: Sources, home: int) -> NDArray[np.bool_]:
        """[day, minute] for one home, before any stop."""
        sky, at = sky_at(self._place), slice(home, home + 1)
        shaded = np.zeros(DAYS * MINUTES_PER_DAY, dtype=bool)
        everything = sources.joined(self.standing)
        for _, _, entries, hit in shadows(
            sky, everything, self.x_m[at], self.y_m[at], self.shadow_reach_m, self.elevation
        ):
            shaded[sky.minute_of_year[entries[hit]]] = True
        return shaded.reshape(DAYS, MINUTES_PER_DAY)

    def _shading(self, sources: Sources) -> Shading:
        """Remembered, since one layout is scored many times over: in other winds, at other prices."""
        key, known = b"".join(column.tobytes() for column in sources.columns), self._shadings
        if (found := known.get(key)) is None:
            limits = np.array([60 * self.shadow_hours_limit + _ROUNDING, self.shadow_minutes_limit])
            homes_m = np.array([self.x_m, self.y_m])
            found = shading(
                sky_at(self._place),
                sources,
                self.standing,
                homes_m,
                limits,
                self.shadow_reach_m,
                self.elevation,
            )
            if len(known) >= _REMEMBERED:
                known.clear()
            known[key] = found
        return found

    @cached_property
    def _shadings(self) -> dict[bytes, Shading]:
        return {}

    @property
    def _place(self) -> Place:
        if self.place is None:
            raise InputError(f"{NO_PLACE} Enter its latitude and longitude.")
        return self.place


@dataclass(frozen=True, eq=False)
class Assessment:
    """A layout at the homes, computed in full. Each part is computed when first asked for."""

    receptors: Receptors
    sources: Sources

    @cached_property
    def noise_shares(self) -> Floats:
        """How much of each home's allowance the layout uses."""
        return self._energy / self.receptors.noise_allowance

    @cached_property
    def noise_dba(self) -> Floats:
        """With the standing turbines and the margin."""
        return level_of(self._energy + self.receptors.standing_energy)

    @property
    def too_loud(self) -> NDArray[np.bool_]:
        return self.noise_shares > 1 + _ROUNDING

    @property
    def too_shaded(self) -> NDArray[np.bool_]:
        """Before any stop; nowhere if the sun's path is not known."""
        return self.shadow.over if self.shadow else np.zeros(len(self.receptors), dtype=bool)

    @cached_property
    def shadow(self) -> Shading | None:
        return None if self.receptors.place is None else self.receptors._shading(self.sources)

    @cached_property
    def nearest_turbine_m(self) -> Floats:
        """Of the layout's own."""
        near, own = self.receptors, self.sources
        return np.asarray(np.hypot(own.x_m[:, None] - near.x_m, own.y_m[:, None] - near.y_m).min(axis=0))

    @property
    def stop_shares(self) -> Floats:
        """The share of each turbine's energy that stops for shadow cost, if the wind is then as at any time."""
        if not self.receptors.stops_for_shadow or self.shadow is None:
            return np.zeros(len(self.sources))
        return self.receptors.sunny_share * self.shadow.stop_hours / (24 * DAYS)

    @property
    def faults(self) -> list[str]:
        """The limits that the layout breaks. Shadow is one only under the rule "limit"."""
        return [*self.noise_faults, *(self.shadow_faults if self.receptors.limits_shadow else ())]

    @property
    def noise_faults(self) -> list[str]:
        def figures(home: int) -> str:
            level_dba, limit_dba = self.noise_dba[home], self.receptors.noise_limit_dba[home]
            return f"{level_dba:.{1 if level_dba - limit_dba > 0.05 else 3}f} dB(A) against {limit_dba:g}"

        return self._over("Noise", self.too_loud, self.noise_shares, figures)

    @property
    def shadow_faults(self) -> list[str]:
        shadow, near = self.shadow, self.receptors
        if shadow is None:
            return []

        def figures(home: int) -> str:
            if shadow.hours[home] > near.shadow_hours_limit[home]:
                return f"{shadow.hours[home]:.1f} hours a year against {near.shadow_hours_limit[home]:g}"
            return f"{shadow.worst_day_minutes[home]:g} minutes a day against {near.shadow_minutes_limit[home]:g}"

        return self._over("Shadow", shadow.over, shadow.hours, figures)

    def _over(
        self, what: str, over: NDArray[np.bool_], badness: Floats, figures: Callable[[int], str]
    ) -> list[str]:
        order: Ints = np.argsort(-badness, kind="stable")
        homes = [f"{self.receptors.names[home]} ({figures(home)})" for home in order[over[order]].tolist()]
        return [f"{what} is over the limit at {listed(homes, 3)}."] if homes else []

    @cached_property
    def _energy(self) -> Floats:
        return self.receptors.propagation.energy_at(self.sources, self.receptors.x_m, self.receptors.y_m)
