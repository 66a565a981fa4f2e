"""The flow through a farm, compiled. Memory grows as turbines × (directions + speeds)."""

import math
from typing import NamedTuple

import numpy as np

from engine.jit.compiler import compiled
from engine.units import Floats, Ints
from engine.wakes import models
from engine.wakes.deficits import (
    deficit,
    first_width,
    gaussian_deficit,
    jensen_spread,
    jensen_strength,
    reach_m,
)
from engine.wakes.flow import Farm, Flow, wind_axes_m
from engine.wakes.models import EXACT_SIGMAS, WakeModel

# Two formulas have loops of their own, which run in SIMD lanes. Any other takes the general one.
_GENERAL, _JENSEN, _GAUSSIAN = range(3)
_LOOPS: dict[object, int] = {models.jensen_deficit: _JENSEN, models.gaussian_deficit: _GAUSSIAN}


class _Turbines(NamedTuple):
    """A turbine's curve is the rows `first_row` to `last_row` of `curves`: speed, power, thrust.

    `speed_ratio` is by [direction, turbine], with one direction for all on level ground.
    """

    hub_m: Floats
    diameter_m: Floats
    speed_ratio: Floats
    first_row: Ints
    last_row: Ints
    cubic: Ints
    curves: Floats
    own: int


def solve(
    farm: Farm, model: WakeModel, directions_deg: Floats, speeds_ms: Floats, probability: Floats
) -> Flow:
    count, index = len(farm.x_m), farm.rotor_index
    ends = np.cumsum([len(rotor.rows) for rotor in farm.rotors], dtype=np.int64)
    turbines = _Turbines(
        np.array(farm.hub_height_m, dtype=float),
        farm.diameter_m,
        np.ascontiguousarray(farm.speed_ratios(directions_deg)),
        np.append(0, ends)[index],
        ends[index] - 1,
        np.array([rotor.curve.cubic for rotor in farm.rotors], dtype=np.int64)[index],
        np.concatenate([rotor.rows for rotor in farm.rotors]),
        count - farm.others,
    )
    along, across = wind_axes_m(farm.x_m - farm.x_m[0], farm.y_m - farm.y_m[0], directions_deg)
    speeds = np.array(speeds_ms, dtype=float)
    free_mw = np.empty((count, len(speeds)))
    found = Flow(
        np.zeros((count, len(probability))), np.zeros((len(along), len(speeds))), np.empty_like(free_mw)
    )
    flow = (along, across, along.argsort(axis=1), speeds, np.ascontiguousarray(probability, dtype=float))
    loop, fixed_thrust = _LOOPS.get(model.definition.deficit, _GENERAL), model.definition.fixed_thrust or 0.0
    scratch = np.empty((3, len(speeds)))
    _propagate(model.code, loop, model.growth_rate, fixed_thrust, turbines, *flow, free_mw, *found, scratch)
    return found


@compiled(_nrt=False, fastmath={"reassoc", "contract"})
def _propagate(
    model: int,
    loop: int,
    growth: float,
    fixed_thrust: float,
    turbines: _Turbines,
    along_m: Floats,
    across_m: Floats,
    order: Ints,
    speeds_ms: Floats,
    probability: Floats,
    free_mw: Floats,
    losses_mw: Floats,
    farm_mw: Floats,
    waked: Floats,
    scratch: Floats,
) -> None:
    """`waked` gathers a turbine's squared deficits until its turn comes, and holds its speed from then on."""
    hub_m, diameter_m, speed_ratio, first_row, last_row, cubic, curves, counted = turbines
    count, speed_count = waked.shape
    thrust, start, power_mw = scratch[0], scratch[1], scratch[2]
    for direction in range(len(order)):
        along, across, upwind_first = along_m[direction], across_m[direction], order[direction]
        for i in range(count):
            for v in range(speed_count):
                waked[i, v] = 0.0
        for rank in range(count):
            i = upwind_first[rank]
            ratio = speed_ratio[direction if direction < len(speed_ratio) else 0, i]
            source, own, widest, curve = diameter_m[i], waked[i], 0.0, curves[first_row[i] : last_row[i] + 1]
            if direction < len(speed_ratio):
                for v in range(speed_count):
                    start[v] = ratio * speeds_ms[v]
                _read_curve(curve, cubic[i], start, free_mw[i], thrust)
            for v in range(speed_count):
                speed = ratio * speeds_ms[v] - math.sqrt(own[v])
                own[v] = speed if speed > 0.0 else 0.0
            _read_curve(curve, cubic[i], own, power_mw, thrust)
            for v in range(speed_count if i < counted else 0):
                farm_mw[direction, v] += power_mw[v]
            for scenario in range(len(probability)):
                mean_mw = 0.0
                for v in range(speed_count):
                    lost_mw = free_mw[i, v] - power_mw[v] if own[v] < ratio * speeds_ms[v] else 0.0
                    mean_mw += probability[scenario, direction, v] * lost_mw
                losses_mw[i, scenario] += mean_mw
            if fixed_thrust:
                for v in range(speed_count):
                    thrust[v] = fixed_thrust
            # `start` is what thrust alone decides: a Jensen wake's squared strength, another's first width.
            if loop == _JENSEN:
                for v in range(speed_count):
                    strength_ms = ratio * speeds_ms[v] * jensen_strength(thrust[v])
                    start[v] = strength_ms * strength_ms
            else:
                for v in range(speed_count):
                    start[v] = first_width(model, thrust[v])
                for v in range(speed_count):
                    widest = start[v] if start[v] > widest else widest
            for later in range(rank + 1, count):
                j = np.uint64(upwind_first[later])
                downwind, sideways, target = along[j] - along[i], across[j] - across[i], diameter_m[j]
                reach = reach_m(model, growth, widest, source, target, downwind, EXACT_SIGMAS)
                if abs(sideways) >= reach or downwind <= 1e-10:
                    continue
                radial = math.sqrt(sideways * sideways + (hub_m[j] - hub_m[i]) * (hub_m[j] - hub_m[i]))
                if loop == _JENSEN:
                    spread = jensen_spread(growth, source, target, downwind, radial)
                    for v in range(speed_count):
                        waked[j, v] += spread * spread * start[v]
                elif loop == _GENERAL:
                    for v in range(speed_count):
                        if thrust[v] > 0.0:
                            share = deficit(
                                model, growth, thrust[v], start[v], source, target, downwind, radial
                            )
                            waked[j, v] += (ratio * speeds_ms[v] * share) * (ratio * speeds_ms[v] * share)
                else:
                    for v in range(speed_count):
                        share = gaussian_deficit(
                            growth, thrust[v], start[v], source, target, downwind, radial
                        )
                        waked[j, v] += (ratio * speeds_ms[v] * share) * (ratio * speeds_ms[v] * share)


@compiled(_nrt=False, forceinline=True)
def _read_curve(curve: Floats, cubic: int, speeds_ms: Floats, power_mw: Floats, thrust: Floats) -> None:
    """The speeds mostly rise, so each search for a row starts from the last one found."""
    one = np.uint64(1)  # Unsigned indices spare numba's check for negative ones.
    row = one
    for v in range(len(speeds_ms)):
        speed = speeds_ms[v]
        power_mw[v] = thrust[v] = 0.0
        if curve[0, 0] <= speed <= curve[-1, 0]:
            while curve[row, 0] < speed:
                row += one
            while curve[row - one, 0] > speed:
                row -= one
            part = (curve[row, 0] - speed) / (curve[row, 0] - curve[row - one, 0])
            power = curve[row, 1] + part * (curve[row - one, 1] - curve[row, 1])
            power_mw[v] = power * power * power if cubic else power
            thrust[v] = curve[row, 2] + part * (curve[row - one, 2] - curve[row, 2])
