"""The formulas of `models` on arrays, and the flow through a farm from them. Nothing here is compiled."""

from collections.abc import Callable
from typing import Any

import numpy as np

from engine.jit.formulas import rebound
from engine.turbines.rotor import Rotor
from engine.units import Floats
from engine.wakes import models
from engine.wakes.flow import Farm, Flow, wind_axes_m
from engine.wakes.models import EXACT_SIGMAS, WakeModel

# The same code, in a namespace where what it calls takes arrays.
_NAMES = rebound(models)


def _overlap(wake_radius_m: Floats, rotor_radius_m: Floats, radial_m: Floats) -> Floats:
    """`models.overlap` without its shortcuts: the clipped cosines give those cases too."""
    radial_m = np.maximum(radial_m, 1e-9)
    wake, rotor, apart = wake_radius_m**2, rotor_radius_m**2, radial_m**2
    cos_wake = np.clip((apart + wake - rotor) / (2 * radial_m * wake_radius_m), -1, 1)
    cos_rotor = np.clip((apart + rotor - wake) / (2 * radial_m * rotor_radius_m), -1, 1)
    kite = radial_m * wake_radius_m * np.sqrt(1 - cos_wake**2)
    return np.asarray((wake * np.arccos(cos_wake) + rotor * np.arccos(cos_rotor) - kite) / (np.pi * rotor))


_NAMES |= {"math": np, "min": np.minimum, "max": np.maximum, "larger": np.maximum, "overlap": _overlap}


def _on_arrays(formula: Callable[..., float]) -> Any:
    return _NAMES[formula.__name__]


def is_felt(
    model: WakeModel, source_m: Any, target_m: Any, downwind_m: Floats, sideways_m: Floats
) -> np.ndarray:
    """Whether a wake can reach so far to the side, at any thrust."""
    widest = model.definition.first_width(1.0)
    reach_m = _on_arrays(model.definition.reach_m)(
        model.growth_rate, widest, source_m, target_m, np.maximum(downwind_m, 0), EXACT_SIGMAS
    )
    return np.asarray((downwind_m > 1e-10) & (np.abs(sideways_m) < reach_m))


def deficit(
    model: WakeModel, thrust: Any, source_m: Any, target_m: Any, downwind_m: Floats, radial_m: Floats
) -> Floats:
    width = _on_arrays(model.definition.first_width)(thrust)
    formula = _on_arrays(model.definition.deficit)
    return np.asarray(formula(model.growth_rate, thrust, width, source_m, target_m, downwind_m, radial_m))


def solve(
    farm: Farm, model: WakeModel, directions_deg: Floats, speeds_ms: Floats, probability: Floats
) -> Flow:
    count, diameter_m = len(farm.x_m), farm.diameter_m
    unwaked_ms = farm.speed_ratios(directions_deg)[..., None] * speeds_ms
    free_ms, free_mw, free_thrust = (
        np.broadcast_to(each, (len(directions_deg), count, len(speeds_ms)))
        for each in (
            unwaked_ms,
            *(farm.by_rotor(read, unwaked_ms) for read in (Rotor.power_at, model.thrust_at)),
        )
    )
    farm_mw = free_mw[:, : count - farm.others].sum(axis=1)
    along, across = wind_axes_m(farm.x_m - farm.x_m[0], farm.y_m - farm.y_m[0], directions_deg)
    # From here on, arrays are [direction, place from upwind, speed].
    order = along.argsort(axis=1)
    along, across = (np.take_along_axis(axis, order, 1) for axis in (along, across))
    thrust = free_thrust[np.arange(len(order))[:, None], order]
    losses, last_ms = np.zeros((count, len(probability))), free_ms[-1].copy()
    for rank in range(1, count):
        downwind, sideways = along[:, [rank]] - along[:, :rank], across[:, [rank]] - across[:, :rank]
        sizes_m = diameter_m[order[:, :rank]], diameter_m[order[:, [rank]]]
        pair = direction, _ = np.nonzero(is_felt(model, *sizes_m, downwind, sideways))
        if not len(direction):
            continue
        source, target = order[pair], order[direction, rank]
        radial = np.hypot(sideways[pair], farm.hub_height_m[target] - farm.hub_height_m[source])
        geometry = (diameter_m[source], diameter_m[target], downwind[pair], radial)
        slowed_ms = free_ms[direction, source] * deficit(
            model, thrust[pair], *(each[:, None] for each in geometry)
        )

        waked, first = np.unique(direction, return_index=True)
        turbine = order[waked, rank]
        speed_ms = np.maximum(free_ms[waked, turbine] - np.sqrt(np.add.reduceat(slowed_ms**2, first)), 0)
        lost_mw = free_mw[waked, turbine]
        for kind in np.unique(farm.rotor_index[turbine]):
            alike, rotor = farm.rotor_index[turbine] == kind, farm.rotors[kind]
            lost_mw[alike] -= rotor.power_at(speed_ms[alike])
            thrust[waked[alike], rank] = model.thrust_at(rotor, speed_ms[alike])
        np.add.at(losses, turbine, np.einsum("sdv,dv->ds", probability[:, waked], lost_mw))
        farm_mw[waked] -= lost_mw * (turbine < count - farm.others)[:, None]
        if waked[-1] == len(order) - 1:
            last_ms[turbine[-1]] = speed_ms[-1]
    return Flow(losses, farm_mw, last_ms)
