"""A study's wind and catalogue as the problem that the three mix questions share."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from engine.errors import InputError, NoSolutionError, require_between
from engine.mix.interval import WindGrid
from engine.mix.problem import FleetProblem, Option
from engine.rounding import rounded_up
from engine.study.catalogue import TurbineEntry
from engine.study.model import Study
from engine.turbines.energy import expected_power_grid_mw
from engine.units import Floats

LEAST_CAPACITY_FACTOR = 0.001
MOST_GRID_POINTS = 2500


def net_power_mw(study: Study, entry: TurbineEntry, scales_ms: ArrayLike, shapes: ArrayLike) -> Floats:
    """One turbine's mean power after losses, for winds at the measurement height."""
    turbine, wind = entry.turbine(), study.wind
    if turbine.curve is None:
        return np.full(np.broadcast(scales_ms, shapes).shape, turbine.expected_power_mw)
    curve = turbine.curve.at_density(wind.air_density_kg_m3)
    at_hub = np.asarray(scales_ms) * wind.speed_ratio(entry.hub_m())
    return expected_power_grid_mw(curve, at_hub, shapes) * (1 - wind.calm_share) * study.losses.kept_share()


def fleet_problem(study: Study) -> FleetProblem:
    wind = study.wind.weibull()
    options = tuple(
        Option(
            name=entry.name,
            power_mw=float(net_power_mw(study, entry, wind.scale_ms, wind.shape)),
            cost_millions=study.catalogue.cost_millions(entry),
            rated_power_mw=entry.turbine().rated_power_mw,
            least=entry.least,
            most=entry.most,
        )
        for entry in study.catalogue.chosen()
    )
    if uses_wind(study) and all(o.power_mw < LEAST_CAPACITY_FACTOR * o.rated_power_mw for o in options):
        raise NoSolutionError(_too_weak(study, wind.scale_ms, wind.shape))
    return FleetProblem(options, study.limits.most_turbines, study.limits.most_types)


def uses_wind(study: Study) -> bool:
    return any(entry.kind != "expected" for entry in study.catalogue.chosen())


def wind_grid(study: Study) -> WindGrid:
    interval, entries = study.wind.interval, study.catalogue.chosen()
    if fixed := [entry.name for entry in entries if entry.kind == "expected"]:
        raise InputError(
            f"{fixed[0]} has a fixed expected power and no curve, so a range of winds cannot be tried on it. "
            "Choose turbines with curves, or switch uncertain wind off."
        )
    scales = _cut("scale", interval.scale_low_ms, interval.scale_high_ms, interval.scale_parts)
    shapes = _cut("shape", interval.shape_low, interval.shape_high, interval.shape_parts)
    if len(scales) * len(shapes) > MOST_GRID_POINTS:
        raise InputError(
            f"{len(scales)} scales by {len(shapes)} shapes is past the limit of {MOST_GRID_POINTS:,} winds. "
            "Cut the ranges into fewer parts."
        )
    for corner in (0, -1):
        replace(study.wind.weibull(), scale_ms=float(scales[corner]), shape=float(shapes[corner]))
    powers = np.column_stack([net_power_mw(study, e, scales[:, None], shapes).ravel() for e in entries])
    yields = (powers / [entry.turbine().rated_power_mw for entry in entries]).max(axis=1)
    if yields.min() < LEAST_CAPACITY_FACTOR:
        scale, shape = divmod(int(yields.argmin()), len(shapes))
        raise NoSolutionError(
            "At the weak end of the range: " + _too_weak(study, scales[scale], shapes[shape])
        )
    return WindGrid(scales, shapes, powers)


def _cut(what: str, low: float, high: float, parts: int) -> Floats:
    require_between(parts, 1, MOST_GRID_POINTS, f"The number of parts of the {what} range")
    if low > high:
        raise InputError(f"The {what} range runs from {low:g} down to {high:g}; swap its ends.")
    return np.linspace(low, high, parts + 1 if high > low else 1)


def _too_weak(study: Study, scale_ms: float, shape: float) -> str:
    trials = np.arange(0.1, 50, 0.1)
    yields = [
        net_power_mw(study, entry, trials, shape) / entry.turbine().rated_power_mw
        for entry in study.catalogue.chosen()
    ]
    working = trials[np.max(yields, axis=0) >= LEAST_CAPACITY_FACTOR]
    cause = f"With a Weibull scale of {scale_ms:g} m/s no chosen turbine gives 0.1% of its rating"
    if not len(working) or working[0] < scale_ms:
        return f"{cause}. Check the wind, the losses and the power curves."
    mean = working[0] * math.gamma(1 + 1 / shape) * (1 - study.wind.calm_share)
    return (
        f"{cause}: the wind is too weak to produce. Raise the scale to {rounded_up(working[0])} m/s (a mean "
        f"speed of {rounded_up(mean)} m/s). Wind farms are built from a mean of about 5.5 m/s at the hub."
    )
