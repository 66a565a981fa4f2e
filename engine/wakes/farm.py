"""The flow through a whole farm.

For each direction the turbines are visited from upwind to downwind, with thrust read at the waked speed.
Deficits scale with the free speed at their source and add as the root of the sum of squares. Memory grows
as turbines × (directions + speeds).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.units import Floats, Ints
from engine.wakes.compiled import compiled, in_threads
from engine.wakes.deficits import (
    EXACT_SIGMAS,
    deficit,
    first_width,
    gaussian_deficit,
    jensen_spread,
    jensen_strength,
    reach_m,
)
from engine.wakes.models import FRANDSEN, IEA37, IEA37_THRUST, JENSEN, WakeModel
from engine.wakes.rotor import Rotor
from engine.wakes.scenarios import FlowCases

# Below this many turbines × flow cases, starting threads costs more than it saves.
_THREADED_WORK = 100_000


@dataclass(frozen=True, eq=False)
class Farm:
    """One entry per turbine. `speed_ratio` is the free speed at its hub over the speed of a flow case."""

    x_m: Floats
    y_m: Floats
    hub_height_m: Floats
    speed_ratio: Floats
    rotor_index: Ints
    rotors: Sequence[Rotor]


class _Turbines(NamedTuple):
    """A turbine's curve is the rows `first_row` to `last_row` of `curves`: speed, power, thrust."""

    hub_m: Floats
    diameter_m: Floats
    speed_ratio: Floats
    first_row: Ints
    last_row: Ints
    cubic: Ints
    curves: Floats


def wake_losses_mw(farm: Farm, model: WakeModel, cases: FlowCases, *, threaded: bool = True) -> Floats:
    """The mean power that wakes take, by [turbine, scenario]."""
    directions, speeds, probability = cases.directions_deg, cases.speeds_ms, cases.probability
    if not threaded or len(farm.x_m) * probability[0].size < _THREADED_WORK:
        return _solve(farm, model, directions, speeds, probability)[0]
    halves = (slice(0, None, 2), slice(1, None, 2))
    even, odd = in_threads(lambda h: _solve(farm, model, directions[h], speeds, probability[:, h])[0], halves)
    return even + odd


def waked_speeds_ms(farm: Farm, model: WakeModel, direction_deg: float, speed_ms: float) -> Floats:
    """The speed at each hub in one flow case."""
    return _solve(farm, model, np.array([direction_deg]), np.array([speed_ms]), np.ones((1, 1, 1)))[1][:, 0]


def wind_axes_m(x_m: Floats, y_m: Floats, directions_deg: Floats) -> tuple[Floats, Floats]:
    """Positions along and across the wind, by [direction, point]."""
    angles = np.radians(directions_deg)[:, None]
    sines, cosines = np.sin(angles), np.cos(angles)
    return -x_m * sines - y_m * cosines, x_m * cosines - y_m * sines


def _solve(
    farm: Farm, model: WakeModel, directions_deg: Floats, speeds_ms: Floats, probability: Floats
) -> tuple[Floats, Floats]:
    """Losses by [turbine, scenario], and the last direction's speeds by [turbine, speed]."""
    count, index = len(farm.x_m), farm.rotor_index
    ends = np.cumsum([len(rotor.rows) for rotor in farm.rotors], dtype=np.int64)
    turbines = _Turbines(
        np.array(farm.hub_height_m, dtype=float),
        np.array([rotor.diameter_m for rotor in farm.rotors], dtype=float)[index],
        np.array(farm.speed_ratio, dtype=float),
        np.append(0, ends)[index],
        ends[index] - 1,
        np.array([rotor.cubic for rotor in farm.rotors], dtype=np.int64)[index],
        np.concatenate([rotor.rows for rotor in farm.rotors]),
    )
    along, across = wind_axes_m(farm.x_m - farm.x_m[0], farm.y_m - farm.y_m[0], directions_deg)
    speeds = np.array(speeds_ms, dtype=float)
    free_mw = np.empty((count, len(speeds)))
    for kind in np.unique(index):
        free_mw[index == kind] = farm.rotors[kind].power_at(np.outer(farm.speed_ratio[index == kind], speeds))
    losses, waked = np.zeros((count, len(probability))), np.empty_like(free_mw)
    flow = (along, across, along.argsort(axis=1), speeds, np.ascontiguousarray(probability, dtype=float))
    _propagate(
        model.code, model.growth_rate, turbines, *flow, free_mw, losses, waked, np.empty((3, len(speeds)))
    )
    return losses, waked


@compiled(_nrt=False, fastmath={"reassoc", "contract"})
def _propagate(
    model: int,
    growth: float,
    turbines: _Turbines,
    along_m: Floats,
    across_m: Floats,
    order: Ints,
    speeds_ms: Floats,
    probability: Floats,
    free_mw: Floats,
    losses_mw: Floats,
    waked: Floats,
    scratch: Floats,
) -> None:
    """`waked` gathers a turbine's squared deficits until its turn comes, and holds its speed from then on."""
    hub_m, diameter_m, speed_ratio, first_row, last_row, cubic, curves = turbines
    count, speed_count = waked.shape
    strength, width, lost_mw = scratch[0], scratch[1], scratch[2]
    for direction in range(len(order)):
        for i in range(count):
            for v in range(speed_count):
                waked[i, v] = 0.0
        for rank in range(count):
            i = order[direction, rank]
            row, ratio, widest = first_row[i], speed_ratio[i], 0.0
            for v in range(speed_count):
                free_ms = ratio * speeds_ms[v]
                speed = free_ms - math.sqrt(waked[i, v])
                power = thrust = 0.0
                if curves[first_row[i], 0] <= speed <= curves[last_row[i], 0]:
                    while curves[row + 1, 0] < speed:
                        row += 1
                    while curves[row, 0] > speed:
                        row -= 1
                    part = (speed - curves[row, 0]) / (curves[row + 1, 0] - curves[row, 0])
                    power = curves[row, 1] + part * (curves[row + 1, 1] - curves[row, 1])
                    thrust = curves[row, 2] + part * (curves[row + 1, 2] - curves[row, 2])
                    if cubic[i]:
                        power *= power * power
                lost_mw[v] = free_mw[i, v] - power if waked[i, v] > 0.0 else 0.0
                waked[i, v] = speed if speed > 0.0 else 0.0
                if model == JENSEN:
                    strength[v] = free_ms * jensen_strength(thrust)
                else:
                    strength[v] = IEA37_THRUST if model == IEA37 else thrust
                    width[v] = first_width(model, thrust)
                    widest = width[v] if width[v] > widest else widest
            for scenario in range(len(probability)):
                mean_mw = 0.0
                for v in range(speed_count):
                    mean_mw += probability[scenario, direction, v] * lost_mw[v]
                losses_mw[i, scenario] += mean_mw
            for later in range(rank + 1, count):
                j = order[direction, later]
                downwind = along_m[direction, j] - along_m[direction, i]
                sideways, up = across_m[direction, j] - across_m[direction, i], hub_m[j] - hub_m[i]
                source, target = diameter_m[i], diameter_m[j]
                reach = reach_m(model, growth, widest, source, target, downwind, EXACT_SIGMAS)
                if downwind <= 1e-10 or sideways * sideways + up * up >= reach * reach:
                    continue
                radial = math.sqrt(sideways * sideways + up * up)
                if model == JENSEN:
                    # The shape of a Jensen wake is the same at every speed.
                    spread = jensen_spread(growth, source, target, downwind, radial)
                    for v in range(speed_count):
                        waked[j, v] += spread * spread * strength[v] * strength[v]
                elif model == FRANDSEN:
                    for v in range(speed_count):
                        if strength[v] > 0.0:
                            share = deficit(
                                model, growth, strength[v], width[v], source, target, downwind, radial
                            )
                            waked[j, v] += (ratio * speeds_ms[v] * share) * (ratio * speeds_ms[v] * share)
                else:
                    for v in range(speed_count):
                        share = gaussian_deficit(growth, strength[v], width[v], source, downwind, radial)
                        waked[j, v] += (ratio * speeds_ms[v] * share) * (ratio * speeds_ms[v] * share)
