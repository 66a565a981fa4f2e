"""The project as the problem that the three mix questions share."""

import math
from dataclasses import replace

import numpy as np

from engine.errors import InputError, NoSolutionError, require_between
from engine.finance.uncertainty import TYPICAL_SENSITIVITY
from engine.mix.connection import Connection
from engine.mix.interval import WindGrid
from engine.mix.problem import Fleet, FleetProblem, Option
from engine.project.limits import export_limit_mw
from engine.project.model import Project
from engine.project.site_notes import no_room
from engine.rounding import rounded_up
from engine.study.layout import LayoutSettings
from engine.turbines.turbine import Turbine
from engine.units import Floats
from engine.wind.climate import Readings, Speeds

LEAST_CAPACITY_FACTOR = 0.001
MOST_GRID_POINTS = 2500
# For the power that an export limit takes: up to 40 m/s.
_SPEED_STEP_MS, _SPEED_STEPS = 0.25, 160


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
    connection = _connection(
        project, np.array([[option.power_mw for option in options]]), project.climate.speeds()
    )
    return FleetProblem(
        options, limits.most_turbines, limits.most_types, room.spaces if room else None, connection
    )


def _connection(project: Project, winds_mw: Floats, winds: Speeds) -> Connection | None:
    """A fleet that is not placed loses the same share to the limit as it would without wakes."""
    if math.isinf(limit_mw := export_limit_mw(project.study)):
        return None
    if fixed := [turbine.name for turbine in project.turbines if turbine.curve is None]:
        raise InputError(
            f"{fixed[0]} has a fixed expected power and no curve, so what an export limit takes from it is not "
            "known. Choose turbines with curves, or remove the limit."
        )
    at_speeds = Readings.one_by_one(_SPEED_STEP_MS * (np.arange(_SPEED_STEPS) + 0.5))
    net_mw = np.column_stack([project.net_power_mw(turbine, at_speeds) for turbine in project.turbines])
    gross_mw = np.column_stack([project.gross_power_mw(turbine, at_speeds) for turbine in project.turbines])
    return Connection.of(
        limit_mw,
        (project.study.layout or LayoutSettings()).economics.grid_millions_per_mw,
        np.array([turbine.rated_power_mw for turbine in project.turbines]),
        gross_mw,
        winds_mw,
        winds.time_in_bins(_SPEED_STEP_MS, _SPEED_STEPS) * net_mw.sum() / gross_mw.sum(),
    )


def in_uncertain_wind(project: Project) -> tuple[FleetProblem, WindGrid]:
    problem, grid = fleet_problem(project), wind_grid(project)
    if (own := problem.connection) is None:
        return problem, grid
    others = _connection(
        project, grid.powers_mw, project.climate.speeds(grid.scales_ms[:, None], grid.shapes)
    )
    assert others is not None
    every = replace(
        own, winds_mw=np.vstack([own.winds_mw, others.winds_mw]), time=np.vstack([own.time, others.time])
    )
    return replace(problem, connection=every), grid


def exported_mw(project: Project, fleet: Fleet, speed_ratio: float) -> float:
    """In a wind that many times as fast. A type with only an expected power is no safer from a weak one."""
    speeds = project.climate.speeds().scaled(speed_ratio)
    wind_mw = [
        count
        and float(project.net_power_mw(each, speeds))
        * (1 if each.curve else speed_ratio**TYPICAL_SENSITIVITY)
        for each, count in zip(project.turbines, fleet.counts, strict=True)
    ]
    options = tuple(replace(option, power_mw=mw) for option, mw in zip(fleet.options, wind_mw, strict=True))
    return Fleet(options, fleet.counts, _connection(project, np.array([wind_mw]), speeds)).power_mw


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
