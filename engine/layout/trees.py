"""Roads and cables as minimum spanning trees."""

import math

from engine.units import Floats, Ints
from engine.wakes.compiled import compiled

ROOT, NO_PARENT = -1, -2


@compiled(_nrt=False)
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
