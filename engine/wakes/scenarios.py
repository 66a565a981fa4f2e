"""Winds that might turn out to be the true one, and the flow cases that stand for them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from engine.errors import InputError, require_between
from engine.units import Floats
from engine.wind.climate import Readings, Speeds, Weibulls
from engine.wind.rose import WindRose

MOST_SCENARIOS = 50
MOST_FLOW_CASES = 80_000


@dataclass(frozen=True, eq=False)
class WindTable:
    """Shares of the time by [direction, speed], used as they stand: never spread and never rescaled."""

    directions_deg: Floats
    speeds_ms: Floats
    probability: Floats

    def __post_init__(self) -> None:
        if (
            self.probability.shape != (len(self.directions_deg), len(self.speeds_ms))
            or not self.probability.size
        ):
            raise InputError("A wind table needs one probability for each direction and speed.")
        if self.probability.min() < 0 or self.speeds_ms.min() < 0:
            raise InputError("A wind table holds a negative speed or probability.")
        if not 0 < self.probability.sum() <= 1.001:
            raise InputError(
                f"A wind table's probabilities add up to {self.probability.sum():.2%}; "
                "the sum must be above zero and at most 100%."
            )


@dataclass(frozen=True)
class Scenario:
    """`wind` makes the wakes. It also gives a lone turbine's energy, unless `known_speeds` tell that better."""

    name: str
    probability: float
    wind: WindRose | WindTable
    known_speeds: Speeds | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        require_between(self.probability, 0, 1, f"The probability of the scenario “{self.name}”")

    @cached_property
    def speeds(self) -> Speeds:
        if self.known_speeds is not None:
            return self.known_speeds
        if isinstance(self.wind, WindTable):
            return Readings(self.wind.speeds_ms, self.wind.probability.sum(axis=0))
        return Weibulls.of_rose(self.wind)

    def moved(self, speed_ratio: float, clockwise_deg: float) -> Scenario:
        wind, known = self.wind, self.known_speeds and self.known_speeds.scaled(speed_ratio)
        if isinstance(wind, WindTable):
            turned = (wind.directions_deg + clockwise_deg) % 360
            wind = WindTable(turned, wind.speeds_ms * speed_ratio, wind.probability)
        else:
            wind = wind.scaled(speed_ratio).turned(clockwise_deg)
        return replace(self, wind=wind, known_speeds=known)


@dataclass(frozen=True, eq=False)
class FlowCases:
    """Rising directions and speeds for all scenarios; `probability` is [scenario, direction, speed]."""

    directions_deg: Floats
    speeds_ms: Floats
    probability: Floats


def mean_speed_ms(scenarios: Sequence[Scenario], central: Speeds | None) -> float:
    """Of the wind that the scenarios surround or, without one, of them all."""
    if central is not None:
        return float(central.mean_ms)
    return sum(scenario.probability * float(scenario.speeds.mean_ms) for scenario in scenarios)


def require_whole(probabilities: Sequence[float], what: str) -> None:
    if abs(sum(probabilities) - 1) > 1e-6:
        raise InputError(
            f"The probabilities of {what} add up to {100 * sum(probabilities):.6g}%, not 100%. "
            "Correct them, or rescale them to 100%."
        )


def flow_cases(
    scenarios: Sequence[Scenario], direction_step_deg: float, speed_step_ms: float, top_speed_ms: float
) -> FlowCases:
    """Roses are cut into steps up to `top_speed_ms`; tables keep their own. Windless cases are left out."""
    tables = [
        wind
        if isinstance(wind, WindTable)
        else _binned(wind, direction_step_deg, speed_step_ms, top_speed_ms)
        for wind in (scenario.wind for scenario in scenarios)
    ]
    directions = np.unique(
        np.concatenate([t.directions_deg[t.probability.any(axis=1)] % 360 for t in tables])
    )
    speeds = np.unique(np.concatenate([t.speeds_ms for t in tables]))
    if len(directions) * len(speeds) > MOST_FLOW_CASES:
        raise InputError(
            f"The scenarios hold {len(directions)} directions and {len(speeds)} speeds; "
            f"at most {MOST_FLOW_CASES:,} pairs of them can be computed."
        )
    probability = np.zeros((len(tables), len(directions), len(speeds)))
    for shares, table in zip(probability, tables, strict=True):
        windy = table.probability.any(axis=1)
        rows = np.searchsorted(directions, table.directions_deg[windy] % 360)
        cells = rows[:, None] * len(speeds) + np.searchsorted(speeds, table.speeds_ms)
        shares.ravel()[:] = np.bincount(cells.ravel(), table.probability[windy].ravel(), shares.size)
    return FlowCases(directions, speeds, probability)


def _binned(
    rose: WindRose, direction_step_deg: float, speed_step_ms: float, top_speed_ms: float
) -> WindTable:
    """A sector's wind is spread evenly over its width; a step takes the part of it that it covers."""
    steps = round(360 / direction_step_deg)
    directions, step, half = np.arange(steps) * 360 / steps, 360 / steps, rose.sector_width_deg / 2
    centres = np.array([sector.direction_deg for sector in rose.sectors])
    apart = (directions[:, None] - centres + 180) % 360 - 180
    covered = sum(
        np.clip(apart + turn + step / 2, -half, half) - np.clip(apart + turn - step / 2, -half, half)
        for turn in (-360, 0, 360)
    )
    edges = np.arange(math.ceil(top_speed_ms / speed_step_ms) + 1) * speed_step_ms
    by_speed = np.array([-s.probability * np.diff(s.weibull.share_above(edges)) for s in rose.sectors])
    return WindTable(directions, edges[1:] - speed_step_ms / 2, covered / (2 * half) @ by_speed)
