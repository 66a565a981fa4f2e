"""Roads and cables as minimum spanning trees."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from engine.jit.compiler import compiled
from engine.units import Floats, Ints

ROOT, NO_PARENT = -1, -2


def spanning_tree(
    x_m: Floats, y_m: Floats, root_distance_m: Floats, count: int, parents: Ints, scratch: Floats
) -> float:
    """Prim's algorithm over the first `count` points and a root, such as the existing road. Gives the length.

    `parents` receives each point's parent or ROOT. Where the root is infinitely far, one has NO_PARENT.
    """
    # scratch holds each waiting point's squared distance to the tree, and −1 for those in it.
    nearest = 0
    for i in range(count):
        scratch[i] = root_distance_m[i] * root_distance_m[i]
        parents[i] = ROOT
        if scratch[i] < scratch[nearest]:
            nearest = i
    length_m = 0.0
    for _ in range(count):
        joined = nearest
        if scratch[joined] < math.inf:
            length_m += math.sqrt(scratch[joined])
        else:
            parents[joined] = NO_PARENT
        scratch[joined] = -1.0
        least = math.inf
        for i in range(count):
            if scratch[i] >= 0.0:
                east, north = x_m[i] - x_m[joined], y_m[i] - y_m[joined]
                if east * east + north * north < scratch[i]:
                    scratch[i] = east * east + north * north
                    parents[i] = joined
                if scratch[i] < least:
                    least, nearest = scratch[i], i
    return length_m


@cache
def load_kernel() -> Callable[..., float]:
    kernel: Callable[..., float] = compiled(spanning_tree, _nrt=False)
    kernel(np.zeros(1), np.zeros(1), np.zeros(1), 1, np.zeros(1, np.int64), np.zeros(1))
    return kernel


def straight_tree(points_m: Floats, root_distance_m: Floats) -> tuple[Ints, float]:
    """Each point's parent, and the length. It is compiled only if a search has already paid for that."""
    grow = load_kernel() if load_kernel.cache_info().currsize else spanning_tree
    count = len(points_m)
    x_m, y_m, parents = points_m[:, 0].copy(), points_m[:, 1].copy(), np.empty(count, np.int64)
    return parents, float(grow(x_m, y_m, root_distance_m, count, parents, np.empty(count)))
