"""Annealing: lift one turbine, try it in several places, put it down."""

import math

import numpy as np

from engine.jit.inner_loops import helper, inlined, kernel
from engine.layout.free.farm import (
    LEAST,
    MOST,
    FarmState,
    Model,
    lift,
    put,
    rebuild,
    settle,
    shortfall,
    value_with,
)
from engine.layout.free.regions import along_outline, locate

STEPS_PER_VISIT = 8
# A leap looks at this many places anywhere on the land, then climbs from the best of them.
LEAP_LOOKS = 16
LEAP_STEPS = 12
KIND_CHANGE_SHARE = 0.15
NEWCOMER_SHARE = 0.05
VISITS_PER_REBUILD = 16  # for each turbine


@inlined
def _anywhere(model: Model) -> tuple[float, float]:
    land = model.land
    if np.random.random() < 0.5:
        for _ in range(8):
            x = land.west_m + np.random.random() * land.columns * land.cell_m
            y = land.south_m + np.random.random() * land.rows * land.cell_m
            if locate(land, x, y)[2] > 0:
                return x, y
    return along_outline(land, np.random.random())


@helper
def _allowed_kind(model: Model, farm: FarmState) -> int:
    """A random kind that the counts allow next, a type that is short first; -1 if there is none."""
    short, kinds = shortfall(model, farm) > 0, len(model.kinds)
    chosen, seen = -1, 0
    for kind in range(kinds):
        its_type = model.type_of[kind]
        if farm.counts[its_type] < model.types[its_type, LEAST if short else MOST]:
            seen += 1
            if np.random.random() * seen < 1:
                chosen = kind
    return chosen


@helper
def _walk(
    model: Model, farm: FarmState, at: tuple[float, float, int, float], steps: int, step_m: float, heat: float
) -> tuple[tuple[float, float, int, float], int]:
    """Metropolis steps for the lifted turbine: where it ends (x, y, kind, value), and how often it moved."""
    moved = 0
    for _ in range(steps):
        x, y, kind, value = at
        size = np.random.random()
        size = step_m * (0.3 + 6 * size * size * size)
        x, y, _depth = locate(
            model.land, x + size * (np.random.random() - 0.5), y + size * (np.random.random() - 0.5)
        )
        if len(model.kinds) > 1 and np.random.random() < KIND_CHANGE_SHARE:
            kind = _allowed_kind(model, farm)
            if np.random.random() < 0.5:
                x, y = at[0], at[1]
        tried = value_with(model, farm, x, y, kind, np.bool_(False))
        if tried > value or (
            tried > value - 8 * heat and tried > value + heat * math.log(np.random.random())
        ):
            at = (x, y, kind, tried)
            moved += 1
    return at, moved


@helper
def _leap(model: Model, farm: FarmState, kind: int, looks: int) -> tuple[float, float, int, float]:
    best = (0.0, 0.0, kind, -math.inf)
    for _ in range(looks):
        x, y = _anywhere(model)
        value = value_with(model, farm, x, y, kind, np.bool_(False))
        if value > best[3]:
            best = (x, y, kind, value)
    if best[3] == -math.inf:
        return best
    pitch_m = math.sqrt(model.area_m2 / (farm.counts[-1] + 1))
    return _walk(model, farm, best, np.int64(LEAP_STEPS), 0.15 * pitch_m, 0.0)[0]


@kernel
def anneal(
    model: Model,
    farm: FarmState,
    count: int,
    visits: int,
    first_heat: float,
    last_heat: float,
    step_m: float,
    leap_share: float,
    seed: int,
) -> tuple[float, float]:
    """Anneal the first `count` rows of `farm.places`. Return their value and the step to go on with.

    Missing turbines are added first, where there is room.
    """
    np.random.seed(seed)
    heat, cooling = first_heat, (last_heat / first_heat) ** (1 / (visits + 1))
    for visit in range(visits):
        if visit % (VISITS_PER_REBUILD * model.most) == 0:
            rebuild(model, farm, count)
        heat *= cooling
        luck = heat * math.log(np.random.random() + 1e-300)
        needed = count < model.least or shortfall(model, farm) > 0
        if count < model.most and (count == 0 or np.random.random() < (0.5 if needed else NEWCOMER_SHARE)):
            without, kind = settle(model, farm), _allowed_kind(model, farm)
            if kind >= 0:
                at = _leap(model, farm, kind, np.int64(LEAP_LOOKS))
                if at[3] > (-math.inf if needed else without + luck):
                    put(model, farm, at[0], at[1], at[2])
        else:
            turbine = int(np.random.random() * count)
            x, y, kind = farm.places[turbine, 0], farm.places[turbine, 1], farm.wakes.kind[turbine]
            lift(model, farm, turbine)
            without = settle(model, farm)
            at = (x, y, kind, value_with(model, farm, x, y, kind, np.bool_(True)))
            if np.random.random() < leap_share:
                landed = _leap(model, farm, kind, np.int64(LEAP_LOOKS))
                if landed[3] > at[3] + luck:
                    at = landed
            else:
                at, moved = _walk(model, farm, at, np.int64(STEPS_PER_VISIT), step_m, heat)
                # The step follows the heat, so that about a third of the tries are taken.
                step_m *= 1 + 0.05 * (moved / STEPS_PER_VISIT - 0.3)
                step_m = 0.02 if step_m < 0.02 else 1000.0 if step_m > 1000 else step_m
            if count <= model.least or at[3] > without + luck or shortfall(model, farm) > 0:
                put(model, farm, at[0], at[1], at[2])
        count = farm.counts[-1]
    return rebuild(model, farm, count), step_m
