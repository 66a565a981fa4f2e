"""Starting layouts: a skewed lattice inside a ring of turbines on the outline."""

import math

import numpy as np

from engine.layout.free.farm import CLEARANCE_M, MISSING_PENALTY, Farm, Model, clear, has_room, put, settle
from engine.layout.free.jit import helper, kernel
from engine.layout.free.regions import along_outline, locate
from engine.units import Floats, Ints

# Each gene runs from 0 to 1.
ANGLE, ASPECT, SKEW, SHIFT_ALONG, SHIFT_ACROSS, SPARSENESS, RING_SHARE, RING_PHASE = range(8)
GENES = 8
MOST_POINTS = 20_000


@helper
def _lattice_points(model: Model, genes: Floats, inner: int, points: Floats) -> int:
    """Fill `points` with (x, y, depth in the land) for lattice points on or near the land."""
    land = model.land
    pitch_m = math.sqrt(model.area_m2 / inner * (0.35 + 1.25 * genes[SPARSENESS]))
    stretch = math.exp(0.9 * genes[ASPECT])
    along_m, across_m = pitch_m / stretch, pitch_m * stretch
    east, north = math.cos(math.pi * genes[ANGLE]), math.sin(math.pi * genes[ANGLE])
    half_width, half_height = land.columns * land.cell_m / 2, land.rows * land.cell_m / 2
    rows = int((abs(north) * half_width + abs(east) * half_height) / across_m) + 1
    columns = int((abs(east) * half_width + abs(north) * half_height) / along_m) + 1
    found = 0
    if 4 * rows * columns > MOST_POINTS:
        return found
    for row in range(-rows, rows + 1):
        across = (row + genes[SHIFT_ACROSS] - 0.5) * across_m
        shift = row * genes[SKEW] + genes[SHIFT_ALONG]
        shift -= math.floor(shift) + 0.5
        for column in range(-columns, columns + 1):
            along = (column + shift) * along_m
            x = land.west_m + half_width + along * east - across * north
            y = land.south_m + half_height + along * north + across * east
            x, y, depth_m = locate(land, x, y)
            if depth_m > -0.5 * pitch_m and found < len(points):
                points[found, 0], points[found, 1], points[found, 2] = x, y, depth_m
                found += 1
    return found


@helper
def _plant(model: Model, farm: Farm, fleet: Ints, x: float, y: float) -> None:
    kind = fleet[farm.counts[-1]]
    if has_room(model, farm, x, y, model.kinds[kind, CLEARANCE_M]):
        put(model, farm, x, y, kind)


@helper
def _grow(model: Model, farm: Farm, fleet: Ints, genes: Floats, points: Floats) -> float:
    """Plant as much of the fleet as fits the pattern, and return its value."""
    clear(farm)
    wanted = len(fleet)
    outline_pitches = model.land.edges[-1, 4] / math.sqrt(model.area_m2 / wanted)
    ring = int((2.4 * genes[RING_SHARE] - 0.6) * (outline_pitches if outline_pitches < wanted else wanted))
    ring = 0 if ring < 0 else wanted - 1 if ring >= wanted else ring
    for place in range(ring):
        x, y = along_outline(model.land, (place + genes[RING_PHASE]) / ring)
        _plant(model, farm, fleet, x, y)
    left = _lattice_points(model, genes, wanted - ring, points)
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
    model: Model, farm: Farm, fleet: Ints, genes: Floats, points: Floats, draws: int, tweaks: int, seed: int
) -> float:
    """Leave in `farm` the best of some random patterns, improved by tweaks to its genes; return its value.

    `genes` [2, gene] and `points` [point, 3] are scratch.
    """
    np.random.seed(seed)
    best = -math.inf
    for attempt in range(draws + tweaks + 1):
        size = 0.0 if attempt == draws + tweaks else 0.3 * np.random.random() ** 2
        for gene in range(GENES):
            if attempt < draws:
                genes[0, gene] = np.random.random()
            else:
                change = size * (np.random.random() - 0.5) if np.random.random() < 0.4 else 0.0
                changed = genes[1, gene] + change * (0.2 if gene == ANGLE else 1.0)
                genes[0, gene] = changed - math.floor(changed)
        value = _grow(model, farm, fleet, genes[0], points)
        if value > best:
            best = value
            for gene in range(GENES):
                genes[1, gene] = genes[0, gene]
    return settle(model, farm)
