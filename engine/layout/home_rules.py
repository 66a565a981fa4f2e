"""Noise and shadow at homes, as rules."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from engine.homes.footprint import footprint
from engine.homes.noise import energy_of
from engine.homes.receptors import Assessment, Receptors
from engine.homes.sources import Sources
from engine.layout.rules import Layout, Rule
from engine.turbines.turbine import Turbine
from engine.units import Floats, Ints

_STEP_M, _STEPS = 4.0, 5000
# Two turbines seldom shade a home longest on the same day. Summed in this power, the longer shadow decides.
_WORST_DAY_POWER = 4


def home_rules(receptors: Receptors | None) -> tuple[Rule, ...]:
    if receptors is None:
        return ()
    return (Noise(receptors), Shadow(receptors)) if receptors.limits_shadow else (Noise(receptors),)


def check_at(receptors: Receptors, types: Sequence[Turbine], layout: Layout) -> Assessment:
    return receptors.check(
        Sources.of_types(types, layout.type_index, layout.x_m, layout.y_m, layout.hub_height_m)
    )


@dataclass(frozen=True, eq=False)
class _AtHomes:
    homes: Receptors

    @property
    def receptors(self) -> Sequence[str]:
        return self.homes.names

    def _offsets_m(self, x_m: Floats, y_m: Floats, receptors: Ints) -> tuple[Floats, Floats]:
        return x_m[:, None] - self.homes.x_m[receptors], y_m[:, None] - self.homes.y_m[receptors]


@dataclass(frozen=True, eq=False)
class Noise(_AtHomes):
    """`at_night`, each type is as much quieter as it says."""

    title = "noise"
    at_night: bool = False
    _by_distance: dict[tuple[Turbine, float], Floats] = field(default_factory=dict)

    def shares(self, kind: Turbine, hub_m: float, x_m: Floats, y_m: Floats, receptors: Ints) -> Floats:
        if (energy := self._by_distance.get((kind, hub_m))) is None:
            energy = self.homes.noise_energy(kind, hub_m, _STEP_M * np.arange(_STEPS + 2, dtype=float))
            energy = energy * energy_of(-kind.quieter_at_night_db) if self.at_night else energy
            self._by_distance[kind, hub_m] = energy
        east_m, north_m = self._offsets_m(x_m, y_m, receptors)
        squared_m2 = east_m**2 + north_m**2
        if ground := self.homes.elevation:
            # The distance over level ground that is as far from the hub.
            rise_m = ground.at(x_m, y_m)[:, None] - ground.at(
                self.homes.x_m[receptors], self.homes.y_m[receptors]
            )
            squared_m2 += rise_m * (rise_m + 2 * (hub_m - self.homes.propagation.receiver_height_m))
        steps = np.minimum(np.sqrt(np.maximum(squared_m2, 0)) / _STEP_M, _STEPS)
        whole = steps.astype(np.int64)
        heard = energy[whole] + (steps - whole) * np.diff(energy)[whole]
        return np.asarray(heard / self.homes.noise_allowance[receptors])

    def used(self, types: Sequence[Turbine], layout: Layout) -> Floats:
        return self._check(types, layout).noise_shares

    def faults(self, types: Sequence[Turbine], layout: Layout) -> list[str]:
        return self._check(types, layout).noise_faults

    def _check(self, types: Sequence[Turbine], layout: Layout) -> Assessment:
        check = check_at(self.homes, types, layout)
        quieter_db = np.array([kind.quieter_at_night_db for kind in types])[layout.type_index]
        return self.homes.check(check.sources.quieter(quieter_db)) if self.at_night else check


@dataclass(frozen=True, eq=False)
class Shadow(_AtHomes):
    """Of a home's two limits, hours a year and minutes a day, the nearer counts."""

    title = "shadow"

    def shares(self, kind: Turbine, hub_m: float, x_m: Floats, y_m: Floats, receptors: Ints) -> Floats:
        homes = self.homes
        assert homes.place is not None
        table = footprint(homes.place, hub_m, kind.rotor.diameter_m, homes.shadow_reach_m)
        hours, minutes = table.at(*self._offsets_m(x_m, y_m, receptors))
        hours_left, minutes_left = (left[receptors] for left in homes.shadow_allowance)
        by_day = minutes / np.maximum(minutes_left, 0.5)
        # Past the limit the power would only make the search's penalties steep.
        by_day = np.minimum(by_day**_WORST_DAY_POWER, by_day)
        return np.asarray(np.maximum(hours / np.maximum(hours_left, 0.01), by_day))

    def used(self, types: Sequence[Turbine], layout: Layout) -> Floats:
        homes, shadow = self.homes, check_at(self.homes, types, layout).shadow
        assert shadow is not None
        nearer = np.maximum(
            shadow.hours / np.maximum(homes.shadow_hours_limit, 0.01),
            shadow.worst_day_minutes / np.maximum(homes.shadow_minutes_limit, 0.5),
        )
        return np.where(shadow.over, np.maximum(nearer, 1.001), np.minimum(nearer, 1))

    def faults(self, types: Sequence[Turbine], layout: Layout) -> list[str]:
        return check_at(self.homes, types, layout).shadow_faults
