"""Starting layouts: a skewed lattice inside a ring of turbines on the outline, or a packed lattice."""

import math

import numpy as np

from engine.jit.inner_loops import helper, kernel
from engine.layout.free.farm import (
    CLEARANCE_M,
    MISSING_PENALTY,
    FarmState,
    Model,
    clear,
    has_room,
    keeps_limits,
    put,
    settle,
)
from engine.layout.free.regions import Region, along_outline, locate, outline_edge
from engine.units import Floats, Ints

# Each gene runs from 0 to 1.
ANGLE, ASPECT, SKEW, SHIFT_ALONG, SHIFT_ACROSS, SPARSENESS, RING_SHARE, RING_PHASE = range(8)
GENES = 8
MOST_POINTS = 40_000
# With less land than this many spacings squared for each turbine, packed lattices are tried too.
CROWDED_CLEARANCES = 1.25

# A point of it (x, y), the direction of its rows (east, north), and the steps along and across them.
Lattice = tuple[float, float, float, float, float, float]


@helper
def _open_lattice(model: Model, genes: Floats, count: int) -> Lattice:
    pitch_m = math.sqrt(model.area_m2 / count * (0.35 + 1.25 * genes[SPARSENESS]))
    stretch = math.exp(0.9 * genes[ASPECT])
    along_m, across_m = pitch_m / stretch, pitch_m * stretch
    east, north = math.cos(math.pi * genes[ANGLE]), math.sin(math.pi * genes[ANGLE])
    along, across = (genes[SHIFT_ALONG] - 0.5) * along_m, (genes[SHIFT_ACROSS] - 0.5) * across_m
    return along * east - across * north, along * north + across * east, east, north, along_m, across_m


@helper
def _slack(gene: float) -> float:
    """A step over the least that the spacing allows; often none at all."""
    return 1.00001 + (0.8 * (gene - 0.3) * (gene - 0.3) if gene > 0.3 else 0.0)


@helper
def _packed_lattice(model: Model, genes: Floats, skew: float, clearance_m: float) -> Lattice:
    """As close as the spacing allows, or nearly, with one row along an edge of the land."""
    edges, edge = model.land.edges, outline_edge(model.land, genes[RING_PHASE])
    angle = math.atan2(edges[edge, 3], edges[edge, 2])
    along_m = clearance_m * _slack(genes[ASPECT])
    stagger_m = along_m * (0.5 - abs(skew - 0.5))
    across_m = math.sqrt(clearance_m * clearance_m - stagger_m * stagger_m)
    across_m *= _slack(genes[SPARSENESS])
    return edges[edge, 0], edges[edge, 1], math.cos(angle), math.sin(angle), along_m, across_m


@helper
def _lattice_points(land: Region, lattice: Lattice, skew: float, points: Floats) -> int:
    """Fill `points` with (x, y, depth in the land) for lattice points on or near the land."""
    start_x, start_y, east, north, along_m, across_m = lattice
    half_width, half_height = land.columns * land.cell_m / 2, land.rows * land.cell_m / 2
    middle_x, middle_y = land.west_m + half_width - start_x, land.south_m + half_height - start_y
    middle_row = math.floor((middle_y * east - middle_x * north) / across_m + 0.5)
    middle_column = (middle_x * east + middle_y * north) / along_m
    rows = int((abs(north) * half_width + abs(east) * half_height) / across_m) + 1
    columns = int((abs(east) * half_width + abs(north) * half_height) / along_m) + 1
    found = 0
    if 4 * rows * columns > MOST_POINTS:
        return found
    for row in range(middle_row - rows, middle_row + rows + 1):
        shift = row * skew + math.floor(middle_column - row * skew + 0.5)
        for column in range(-columns, columns + 1):
            along, across = (column + shift) * along_m, row * across_m
            x, y = start_x + along * east - across * north, start_y + along * north + across * east
            x, y, depth_m = locate(land, x, y)
            if depth_m > -0.25 * (along_m + across_m) and found < len(points):
                points[found, 0], points[found, 1], points[found, 2] = x, y, depth_m
                found += 1
    return found


@helper
def _plant(model: Model, farm: FarmState, fleet: Ints, x: float, y: float) -> None:
    kind = fleet[farm.counts[-1]]
    if has_room(model, farm, x, y, model.kinds[kind, CLEARANCE_M]) and keeps_limits(model, farm, x, y, kind):
        put(model, farm, x, y, kind)


@helper
def _grow(model: Model, farm: FarmState, fleet: Ints, genes: Floats, points: Floats) -> float:
    """Plant as much of the fleet as fits the pattern, and return its value."""
    clear(model, farm)
    wanted = len(fleet)
    pitch_m, clearance_m = math.sqrt(model.area_m2 / wanted), model.kinds[fleet[0], CLEARANCE_M]
    skew = genes[SKEW]
    if genes[RING_SHARE] < 0.2 and pitch_m < CROWDED_CLEARANCES * clearance_m:
        if genes[SHIFT_ALONG] < 0.5:
            skew = 0.5  # a honeycomb, the densest of all
        lattice = _packed_lattice(model, genes, skew, clearance_m)
    else:
        pitches = model.land.edges[-1, 4] / pitch_m
        ring = int((2.4 * genes[RING_SHARE] - 0.6) * (pitches if pitches < wanted else wanted))
        ring = 0 if ring < 0 else wanted - 1 if ring >= wanted else ring
        for place in range(ring):
            x, y = along_outline(model.land, (place + genes[RING_PHASE]) / ring)
            _plant(model, farm, fleet, x, y)
        lattice = _open_lattice(model, genes, wanted - ring)
    left = _lattice_points(model.land, lattice, skew, points)
    while left and farm.counts[-1] < wanted:
        deepest = 0
        for at in range(left):
            if points[at, 2] > points[deepest, 2]:
                deepest = at
        _plant(model, farm, fleet, points[deepest, 0], points[deepest, 1])
        left -= 1
        for column in range(3):
            points[deepest, column] = points[left, column]
    missing = model.least - farm.counts[-1]
    return settle(model, farm) - (missing * MISSING_PENALTY if missing > 0 else 0.0)


@kernel
def breed_lattice(
    model: Model,
    farm: FarmState,
    fleet: Ints,
    genes: Floats,
    points: Floats,
    tries: int,
    tweak: bool,
    seed: int,
) -> None:
    """Try random patterns, or tweaks to the best one, and leave the best in `farm`.

    `genes[0]` is the best pattern, before and after. `genes[1]` and `points` [point, 3] are scratch.
    """
    np.random.seed(seed)
    best = -math.inf
    for attempt in range(tries + 2):
        as_it_is = attempt == 0 or attempt > tries
        size = 0.3 * np.random.random() * np.random.random()
        for gene in range(GENES):
            change = 0.0 if as_it_is else np.random.random() - 0.5
            if tweak:
                change *= 0.0 if np.random.random() < 0.6 else 0.2 * size if gene == ANGLE else size
            genes[1, gene] = genes[0, gene] + change - math.floor(genes[0, gene] + change)
        value = _grow(model, farm, fleet, genes[1], points)
        if value > best:
            best = value
            for gene in range(GENES):
                genes[0, gene] = genes[1, gene]
