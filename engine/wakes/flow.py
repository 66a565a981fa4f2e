"""A farm as the two solvers of its flow take it: `kernel`, which is compiled, and `arrays`, which is not."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.turbines.rotor import Rotor
from engine.units import Floats, Ints


@dataclass(frozen=True, eq=False)
class Farm:
    """One entry per turbine. `speed_ratio` is the free speed at its hub over the speed of a flow case.

    On hills it is multiplied by `terrain`, which is by [whole degree of the wind's direction, turbine]. The last
    `others` of the turbines are another farm's.
    """

    x_m: Floats
    y_m: Floats
    hub_height_m: Floats
    speed_ratio: Floats
    rotor_index: Ints
    rotors: Sequence[Rotor]
    terrain: Floats | None = None
    others: int = 0

    def beside(self, other: Farm) -> Farm:
        """This farm's turbines, then the other's."""
        return Farm(
            np.append(self.x_m, other.x_m),
            np.append(self.y_m, other.y_m),
            np.append(self.hub_height_m, other.hub_height_m),
            np.append(self.speed_ratio, other.speed_ratio),
            np.append(self.rotor_index, other.rotor_index + len(self.rotors)),
            [*self.rotors, *other.rotors],
            None
            if self.terrain is None or other.terrain is None
            else np.hstack([self.terrain, other.terrain]),
            len(other.x_m),
        )

    @property
    def diameter_m(self) -> Floats:
        return np.array([rotor.diameter_m for rotor in self.rotors], dtype=float)[self.rotor_index]

    def speed_ratios(self, directions_deg: Floats) -> Floats:
        """By [direction, turbine]. Without hills, one direction stands for all."""
        if self.terrain is None:
            return np.array(self.speed_ratio, dtype=float)[None]
        return np.asarray(self.speed_ratio * self.terrain[np.rint(directions_deg).astype(int) % 360])

    def by_rotor(self, read: Callable[[Rotor, Floats], Floats], speeds_ms: Floats) -> Floats:
        """What each turbine's rotor gives at its speeds, which are by [direction, turbine, speed]."""
        found = np.empty_like(speeds_ms)
        for kind in np.unique(self.rotor_index):
            alike = self.rotor_index == kind
            found[:, alike] = read(self.rotors[kind], speeds_ms[:, alike])
        return found

    def free_power_mw(self, directions_deg: Floats, speeds_ms: Floats) -> Floats:
        """Without wakes, by [direction as in `speed_ratios`, turbine, speed of a flow case]."""
        return self.by_rotor(Rotor.power_at, self.speed_ratios(directions_deg)[..., None] * speeds_ms)


class Flow(NamedTuple):
    """The mean power that wakes take, by [turbine, scenario]; the power of the farm's own turbines together, by
    [direction, speed]; and the last direction's speeds by [turbine, speed].
    """

    losses_mw: Floats
    farm_mw: Floats
    speeds_ms: Floats


def wind_axes_m(x_m: Floats, y_m: Floats, directions_deg: Floats) -> tuple[Floats, Floats]:
    """Positions along and across the wind, by [direction, point]."""
    angles = np.radians(directions_deg)[:, None]
    sines, cosines = np.sin(angles), np.cos(angles)
    return -x_m * sines - y_m * cosines, x_m * cosines - y_m * sines
