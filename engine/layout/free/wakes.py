"""Wakes from tables, updated one turbine at a time.

Each turbine holds, for every wind direction, the sum of the squared deficits that reach it. What it
loses there is a polynomial in the root of that sum. A turbine that comes or goes changes only the
directions near its bearing from each of the others.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.jit.inner_loops import helper, inlined
from engine.jit.lanes import (
    LANES,
    Lanes,
    Singles,
    floor,
    if_less,
    larger,
    load,
    magnitude,
    root,
    smaller,
    spread,
    store,
    total,
)
from engine.units import Ints

LOSS_TERMS = 6
DEEPEST_DEFICIT = 0.58
UNPLACED_M = 1e9


class WakeTables(NamedTuple):
    """A kind is a turbine type at one hub height. Directions are evenly spaced and even in number."""

    directions: int
    blocks: int  # vectors that hold them
    first_direction: float  # in steps between directions
    knee_m: float  # rows are evenly spaced in knee / (knee + distance)
    row_scale: float
    deficit: Singles  # [table, distance, fraction of a step, steps from the bearing], of the source's speed
    table_of: Ints  # [source kind, target kind]
    reach: Ints  # [distance]: steps from the bearing beyond which every table is zero
    speed_ratio: Singles  # [kind]
    loss: Singles  # [kind, (as is, turned half round), block, term, lane]


class WakeState(NamedTuple):
    """Turbines stand in the first places. The rest of each array is scratch for the one being tried."""

    x_m: Singles
    y_m: Singles
    clearance_m: Singles
    kind: Ints
    squares: Singles  # [turbine, direction]
    lost: Singles  # [turbine, direction]
    own_squares: Singles  # [direction], turned half round so that both ends of a pair share an index
    cell: NDArray[np.int32]  # [(distance row, fraction of a step, whole steps), turbine]
    between: Singles  # [(distance rows, fractions), turbine]


@inlined
def survey(tables: WakeTables, state: WakeState, count: int, x: float, y: float, clearance_m: float) -> bool:
    """Find where each turbine falls in the tables, seen from a point. False if one is too close."""
    places, rows, fractions = len(state.x_m), tables.deficit.shape[1], tables.deficit.shape[2] - 1
    directions = tables.directions
    crowded = spread(0)
    for j in range(0, count, LANES):
        east, north = x - load(state.x_m, j), y - load(state.y_m, j)
        distance = root(east * east + north * north)
        crowded = if_less(distance, larger(load(state.clearance_m, j), clearance_m), 1, crowded)
        row = smaller(tables.row_scale / (distance + tables.knee_m), rows - 1.001)

        # Both ends of a pair get the same angle to the last bit, so what is added can be taken away.
        wide, tall = magnitude(east), magnitude(north)
        t = smaller(wide, tall) / (larger(wide, tall) + 1e-9)
        s = t * t
        angle = t * (0.999866 + s * (-0.3302995 + s * (0.180141 + s * (-0.085133 + s * 0.0208351))))
        angle = if_less(tall, wide, math.pi / 2 - angle, angle)
        angle = if_less(east * north, 0, math.pi - angle, angle)
        steps = angle * (directions / (2 * math.pi)) + (directions - tables.first_direction)
        whole = floor(steps)
        fraction = smaller((steps - whole) * fractions, fractions - 0.001)
        whole = whole + if_less(if_less(0, wide, east, north), 0, directions >> 1, 0)
        whole = if_less(whole, directions, whole, whole - directions)

        store(state.cell, j, row)
        store(state.cell, places + j, fraction)
        store(state.cell, 2 * places + j, if_less(whole, directions, whole, whole - directions))
        store(state.between, j, row - floor(row))
        store(state.between, places + j, fraction - floor(fraction))
    return total(crowded) == 0


@inlined
def _deficit(table: Singles, at: int, further: float, rounder: float) -> Lanes:
    fraction_step = table.shape[3]
    row_step = fraction_step * table.shape[2]
    a, b = load(table, at), load(table, at + fraction_step)
    c, d = load(table, at + row_step), load(table, at + row_step + fraction_step)
    a, c = a + (b - a) * rounder, c + (d - c) * rounder
    return a + (c - a) * further


@inlined
def _loss(terms: Singles, block: int, squares: Lanes) -> Lanes:
    deficit = smaller(root(squares), DEEPEST_DEFICIT)
    value = spread(0)
    for term in range(LOSS_TERMS):
        value = (value + load(terms, (block * LOSS_TERMS + term) * LANES)) * deficit
    return value


@inlined
def exchange(tables: WakeTables, state: WakeState, count: int, kind: int, sign: int) -> float:
    """The rise in all wake losses if a turbine stands at the surveyed point.

    A sign of 0 only asks. 1 also puts its wakes on the others; -1 takes them off.
    """
    directions, blocks, table = tables.directions, tables.blocks, tables.deficit
    _, rows, fractions, width = table.shape
    for block in range(blocks):
        store(state.own_squares, block * LANES, spread(0))
    rise = spread(0)
    for signed in range(count):
        j = np.uint64(signed)  # unsigned indices skip the check for counting from the end
        other = np.uint64(state.kind[j])
        row, steps = state.cell[0, j], state.cell[2, j]
        further, rounder = state.between[0, j], state.between[1, j]
        outward, inward = tables.table_of[kind, other], tables.table_of[other, kind]
        block, span = 0, 1
        if blocks > 1:
            reach = tables.reach[np.uint64(row)]
            low = steps - reach + (directions if steps < reach else 0)
            high = low + 2 * reach + 1
            block = low // LANES
            span = (high if high < directions else high - directions + blocks * LANES) // LANES - block + 1
            span = span if span < blocks else blocks
        start = ((outward * rows + row) * fractions + state.cell[1, j]) * width
        for _ in range(span):
            lane = block * LANES
            at = start + lane - steps + (directions if lane < steps else 0)
            cast = felt = _deficit(table, at, further, rounder)
            if inward != outward:
                felt = _deficit(table, at + (inward - outward) * rows * fractions * width, further, rounder)
            cast, felt = cast * tables.speed_ratio[kind], felt * tables.speed_ratio[other]
            store(state.own_squares, lane, load(state.own_squares, lane) + felt * felt)

            place = signed * blocks * LANES + lane
            squares = load(state.squares, place)
            squares = larger(squares - cast * cast, 0) if sign < 0 else squares + cast * cast
            lost = _loss(tables.loss, 2 * state.kind[j] * blocks + block, squares)
            rise = rise + (lost - load(state.lost, place))
            if sign:
                store(state.squares, place, squares)
                store(state.lost, place, lost)
            block = block + 1 if block + 1 < blocks else 0
    if sign < 0:
        rise = 0 - rise
    for block in range(blocks):
        own = load(state.own_squares, block * LANES)
        rise = rise + _loss(tables.loss, (2 * kind + 1) * blocks + block, own)
    return total(rise)


@helper
def add_wakes(
    tables: WakeTables, state: WakeState, count: int, x: float, y: float, kind: int, clearance_m: float
) -> float:
    """Stand a turbine in place `count`, and return the rise in wake losses."""
    survey(tables, state, count, x, y, 0.0)
    rise = exchange(tables, state, count, kind, np.int64(1))
    state.x_m[count], state.y_m[count], state.kind[count], state.clearance_m[count] = x, y, kind, clearance_m
    half = tables.directions >> 1
    for direction in range(half):
        state.squares[count, direction] = state.own_squares[direction + half]
        state.squares[count, direction + half] = state.own_squares[direction]
    for block in range(tables.blocks):
        place = (count * tables.blocks + block) * LANES
        store(
            state.lost,
            place,
            _loss(tables.loss, 2 * kind * tables.blocks + block, load(state.squares, place)),
        )
    return rise


@helper
def remove_wakes(tables: WakeTables, state: WakeState, count: int, turbine: int) -> float:
    """Take a turbine away, move the last into its place, and return the fall in wake losses."""
    last, width = count - 1, tables.blocks * LANES
    x, y, kind = np.float64(state.x_m[turbine]), np.float64(state.y_m[turbine]), state.kind[turbine]
    state.x_m[turbine], state.y_m[turbine] = state.x_m[last], state.y_m[last]
    state.kind[turbine], state.clearance_m[turbine] = state.kind[last], state.clearance_m[last]
    state.x_m[last] = UNPLACED_M
    for lane in range(0, width, LANES):
        store(state.squares, turbine * width + lane, load(state.squares, last * width + lane))
        store(state.lost, turbine * width + lane, load(state.lost, last * width + lane))
    survey(tables, state, last, x, y, 0.0)
    return exchange(tables, state, last, kind, np.int64(-1))
