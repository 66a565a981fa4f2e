"""A farm whose value is kept up to date as turbines are put down and lifted."""

import math
from typing import NamedTuple

import numpy as np

from engine.jit.inner_loops import helper, inlined
from engine.jit.lanes import LANES, aligned_zeros, padded
from engine.layout.free.networks import Networks, Trees, anchor_distance_m, joining_cost, span
from engine.layout.free.raster import Raster, fine_for, read
from engine.layout.free.regions import Region, locate
from engine.layout.free.wakes import (
    UNPLACED_M,
    WakeState,
    WakeTables,
    add_wakes,
    exchange,
    remove_wakes,
    survey,
)
from engine.layout.receptor_tables import MOST_WATCHED
from engine.units import Floats, Ints

# Columns of `Model.kinds`, of `Model.types` and of `FarmState.totals`.
WORTH, COST, WEAK_SOIL_COST, CLEARANCE_M, INCOME = range(5)
LEAST, MOST = range(2)
YIELD, MACHINES, LINKS, EXCESS, USED = range(5)
# A layout that breaks a limit ranks below those that do not, and the search can still work its way out.
OVERSPENDING_PENALTY = 1e3
MISSING_PENALTY = 1e6


class Model(NamedTuple):
    """The problem as the compiled search sees it. Value is in units of the best lone turbine's yield."""

    wakes: WakeTables
    land: Region
    weak_soil: Region
    networks: Networks
    raster: Raster
    # [kind, (yield without wakes, millions, more on weak soil, least distance to others, yield before running costs)]
    kinds: Floats
    type_of: Ints  # [kind]
    types: Ints  # [type, (least, most)]
    least: int
    most: int
    area_m2: float
    value_per_million: float
    limit_millions: float
    dearest_millions: float  # of the kinds


class FarmState(NamedTuple):
    wakes: WakeState
    trees: Trees
    places: Floats  # [turbine, (x, y, kind)]
    counts: Ints  # of each type, then of all
    # Yield after wakes; millions for machines and foundations; millions for the trees; the excess over the
    # limits at receptors; and from there on, what is used at each.
    totals: Floats


def empty_farm(model: Model) -> FarmState:
    room, width = padded(model.most + 1), model.wakes.blocks * LANES
    nodes = (len(model.networks.millions_per_m), room)
    return FarmState(
        WakeState(
            x_m=aligned_zeros(room),
            y_m=aligned_zeros(room),
            clearance_m=aligned_zeros(room),
            kind=np.zeros(room, np.int64),
            squares=aligned_zeros(room, width),
            lost=aligned_zeros(room, width),
            own_squares=aligned_zeros(width),
            cell=np.zeros((3, room), np.int32),
            between=aligned_zeros(2, room),
        ),
        Trees(np.zeros(nodes), np.zeros(nodes, np.int64), np.zeros(nodes, np.int64), *np.zeros((2, *nodes))),
        np.zeros((room, 3)),
        np.zeros(len(model.types) + 1, np.int64),
        np.zeros(USED + MOST_WATCHED),
    )


@helper
def clear(model: Model, farm: FarmState) -> None:
    for j in range(len(farm.places)):
        farm.wakes.x_m[j] = UNPLACED_M
    for at in range(len(farm.counts)):
        farm.counts[at] = 0
    for at in range(USED + len(model.raster.room)):
        farm.totals[at] = 0.0


@inlined
def _machine_cost(model: Model, x: float, y: float, kind: int) -> float:
    weak = model.weak_soil.rows > 0 and locate(model.weak_soil, x, y)[2] > 0
    return model.kinds[kind, COST] + (model.kinds[kind, WEAK_SOIL_COST] if weak else 0.0)


@inlined
def _burden(model: Model, millions: float) -> float:
    over = millions - model.limit_millions
    return millions * model.value_per_million + (
        OVERSPENDING_PENALTY * (1 + over / model.dearest_millions) if over > 0 else 0.0
    )


@inlined
def _at_place(
    model: Model, farm: FarmState, x: float, y: float, kind: int, sign: float
) -> tuple[float, float]:
    """As `raster.read`, with the loss as a yield."""
    if not model.raster.columns:
        return 0.0, 0.0
    excess, lost = read(model.raster, farm.totals[USED:], x, y, kind, sign)
    return excess, lost * model.kinds[kind, INCOME]


@inlined
def keeps_limits(model: Model, farm: FarmState, x: float, y: float, kind: int) -> bool:
    return _at_place(model, farm, x, y, kind, 0.0)[0] == 0


@helper
def put(model: Model, farm: FarmState, x: float, y: float, kind: int) -> None:
    count = farm.counts[-1]
    loss = add_wakes(model.wakes, farm.wakes, count, x, y, kind, model.kinds[kind, CLEARANCE_M])
    farm.places[count, 0], farm.places[count, 1], farm.places[count, 2] = x, y, kind
    for net in range(len(farm.trees.anchor_m)):
        farm.trees.anchor_m[net, count] = anchor_distance_m(model.networks, net, x, y)
    farm.totals[EXCESS], taken = _at_place(model, farm, x, y, kind, 1.0)
    farm.totals[YIELD] += model.kinds[kind, WORTH] - loss - taken
    farm.totals[MACHINES] += _machine_cost(model, x, y, kind)
    farm.counts[model.type_of[kind]] += 1
    farm.counts[-1] += 1


@helper
def lift(model: Model, farm: FarmState, turbine: int) -> None:
    last = farm.counts[-1] - 1
    x, y, kind = farm.places[turbine, 0], farm.places[turbine, 1], farm.wakes.kind[turbine]
    loss = remove_wakes(model.wakes, farm.wakes, last + 1, turbine)
    for column in range(3):
        farm.places[turbine, column] = farm.places[last, column]
    for net in range(len(farm.trees.anchor_m)):
        farm.trees.anchor_m[net, turbine] = farm.trees.anchor_m[net, last]
    farm.totals[EXCESS], taken = _at_place(model, farm, x, y, kind, -1.0)
    farm.totals[YIELD] -= model.kinds[kind, WORTH] - loss - taken
    farm.totals[MACHINES] -= _machine_cost(model, x, y, kind)
    farm.counts[model.type_of[kind]] -= 1
    farm.counts[-1] -= 1


@inlined
def settle(model: Model, farm: FarmState) -> float:
    """Span the trees, as `value_with` needs after any change, and return the farm's value."""
    farm.totals[LINKS] = span(model.networks, farm.trees, farm.places, farm.counts[-1])
    burden = _burden(model, farm.totals[MACHINES] + farm.totals[LINKS])
    return farm.totals[YIELD] - burden - fine_for(model.raster, farm.totals[EXCESS])


@inlined
def has_room(model: Model, farm: FarmState, x: float, y: float, clearance_m: float) -> bool:
    return survey(model.wakes, farm.wakes, farm.counts[-1], x, y, clearance_m)


@inlined
def value_with(model: Model, farm: FarmState, x: float, y: float, kind: int, trusted: bool) -> float:
    """The settled farm's value with one more turbine; minus infinity if untrusted and too near another."""
    count = farm.counts[-1]
    if not (has_room(model, farm, x, y, model.kinds[kind, CLEARANCE_M]) or trusted):
        return -math.inf
    excess, taken = _at_place(model, farm, x, y, kind, 0.0)
    loss = (
        exchange(model.wakes, farm.wakes, count, kind, np.int64(0)) + taken + fine_for(model.raster, excess)
    )
    millions = farm.totals[MACHINES] + farm.totals[LINKS] + _machine_cost(model, x, y, kind)
    if len(model.networks.millions_per_m):
        millions += joining_cost(model.networks, farm.trees, farm.places, count, x, y)
    return farm.totals[YIELD] + model.kinds[kind, WORTH] - loss - _burden(model, millions)


@helper
def rebuild(model: Model, farm: FarmState, count: int) -> float:
    """Work everything out anew from the first rows of `places`, which also sheds rounding errors."""
    clear(model, farm)
    for j in range(count):
        put(model, farm, farm.places[j, 0], farm.places[j, 1], int(farm.places[j, 2]))
    return settle(model, farm)


@inlined
def shortfall(model: Model, farm: FarmState) -> int:
    """How many turbines are missing from the types' least counts."""
    missing = 0
    for at in range(len(model.types)):
        if farm.counts[at] < model.types[at, LEAST]:
            missing += model.types[at, LEAST] - farm.counts[at]
    return missing
