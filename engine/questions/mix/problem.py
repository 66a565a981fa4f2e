"""The project as the problem that the three mix questions share."""

import math
from dataclasses import replace

import numpy as np

from engine.errors import InputError, NoSolutionError, require_between
from engine.mix.interval import WindGrid
from engine.mix.problem import Fleet, FleetProblem, Option
from engine.project.model import Project
from engine.project.site_notes import no_room
from engine.rounding import rounded_up
from engine.turbines.turbine import Turbine
from engine.units import Floats

LEAST_CAPACITY_FACTOR = 0.001
MOST_GRID_POINTS = 2500


def fleet_problem(project: Project) -> FleetProblem:
    wind, limits = project.climate.weibull, project.study.limits
    options = tuple(
        Option(
            name=turbine.name,
            power_mw=float(project.net_power_mw(turbine)),
            cost_millions=project.fleet_cost_millions(turbine),
            rated_power_mw=turbine.rated_power_mw,
            least=turbine.least,
            most=turbine.most,
        )
        for turbine in project.turbines
    )
    if project.uses_wind and all(o.power_mw < LEAST_CAPACITY_FACTOR * o.rated_power_mw for o in options):
        raise NoSolutionError(_too_weak(project, wind.scale_ms, wind.shape))
    room = project.room if project.keeps_to_land else None
    if room and not room.packings:
        raise NoSolutionError(f"Cannot be built. {no_room(project.study, room)}")
    return FleetProblem(options, limits.most_turbines, limits.most_types, room.spaces if room else None)


def turbines_in(project: Project, fleet: Fleet) -> list[tuple[Turbine, int]]:
    return [(turbine, count) for turbine, count in zip(project.turbines, fleet.counts, strict=True) if count]


def gross_energy_mwh(project: Project, fleet: Fleet) -> float:
    return sum(count * project.gross_energy_mwh(turbine) for turbine, count in turbines_in(project, fleet))


def wind_grid(project: Project) -> WindGrid:
    interval, turbines = project.study.wind.interval, project.turbines
    if fixed := [turbine.name for turbine in turbines if turbine.curve is None]:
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
        replace(project.climate.weibull, scale_ms=float(scales[corner]), shape=float(shapes[corner]))
    winds = project.climate.speeds(scales[:, None], shapes)
    powers = np.column_stack([project.net_power_mw(turbine, winds).ravel() for turbine in turbines])
    yields = (powers / [turbine.rated_power_mw for turbine in turbines]).max(axis=1)
    if yields.min() < LEAST_CAPACITY_FACTOR:
        scale, shape = divmod(int(yields.argmin()), len(shapes))
        raise NoSolutionError(
            "At the weak end of the range: " + _too_weak(project, scales[scale], shapes[shape])
        )
    return WindGrid(scales, shapes, powers)


def _cut(what: str, low: float, high: float, parts: int) -> Floats:
    require_between(parts, 1, MOST_GRID_POINTS, f"The number of parts of the {what} range")
    if low > high:
        raise InputError(f"The {what} range runs from {low:g} down to {high:g}; swap its ends.")
    return np.linspace(low, high, parts + 1 if high > low else 1)


def _too_weak(project: Project, scale_ms: float, shape: float) -> str:
    trials = np.arange(0.1, 50, 0.1)
    winds = project.climate.speeds(trials, shape)
    yields = [project.net_power_mw(turbine, winds) / turbine.rated_power_mw for turbine in project.turbines]
    working = trials[np.max(yields, axis=0) >= LEAST_CAPACITY_FACTOR]
    cause = f"With a Weibull scale of {scale_ms:g} m/s no chosen turbine gives 0.1% of its rating"
    if not len(working) or working[0] < scale_ms:
        return f"{cause}. Check the wind, the losses and the power curves."
    mean = working[0] * math.gamma(1 + 1 / shape) * (1 - project.climate.weibull.calm_share)
    return (
        f"{cause}: the wind is too weak to produce. Raise the scale to {rounded_up(working[0])} m/s (a mean "
        f"speed of {rounded_up(mean)} m/s). Wind farms are built from a mean of about 5.5 m/s at the hub."
    )
