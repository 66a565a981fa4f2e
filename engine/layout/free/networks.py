"""Road and cable trees: spanned once, then priced with one more turbine in linear time."""

import math
from typing import NamedTuple

from engine.jit.inner_loops import helper
from engine.layout.free.regions import nearest_on_segment
from engine.units import Floats, Ints

# A tree with nothing to start from hangs on one link of this length, which is not paid for.
UNANCHORED_M = 1e7


class Networks(NamedTuple):
    millions_per_m: Floats  # [network]
    anchors: Floats  # [segment, (x, y, step x, step y)]: what is already built
    first_anchor: Ints  # [network + 1]


class Trees(NamedTuple):
    """Each array is [network, turbine]; the node after the last turbine is the anchor."""

    anchor_m: Floats
    joined: Ints  # turbines, each after its parent
    parent: Ints
    link_m: Floats
    longest_m: Floats  # scratch


@helper
def anchor_distance_m(networks: Networks, network: int, x: float, y: float) -> float:
    lines, least = networks.anchors, UNANCHORED_M * UNANCHORED_M
    for at in range(networks.first_anchor[network], networks.first_anchor[network + 1]):
        squared = nearest_on_segment(lines[at, 0], lines[at, 1], lines[at, 2], lines[at, 3], x, y)[2]
        least = squared if squared < least else least
    return math.sqrt(least)


@helper
def span(networks: Networks, trees: Trees, places: Floats, count: int) -> float:
    """Build the least trees (Prim), and return their cost."""
    cost = 0.0
    for net in range(len(networks.millions_per_m)):
        for j in range(count):
            trees.joined[net, j], trees.parent[net, j] = j, count
            trees.link_m[net, j] = trees.anchor_m[net, j]
        length_m, last = 0.0, -1
        for done in range(count):
            best, best_m = done, math.inf
            for at in range(done, count):
                j = trees.joined[net, at]
                if last >= 0:
                    east, north = places[j, 0] - places[last, 0], places[j, 1] - places[last, 1]
                    squared = east * east + north * north
                    if squared < trees.link_m[net, j] * trees.link_m[net, j]:
                        trees.link_m[net, j], trees.parent[net, j] = math.sqrt(squared), last
                if trees.link_m[net, j] < best_m:
                    best, best_m = at, trees.link_m[net, j]
            last = trees.joined[net, best]
            trees.joined[net, best], trees.joined[net, done] = trees.joined[net, done], last
            length_m += best_m if best_m < UNANCHORED_M else 0.0
        cost += length_m * networks.millions_per_m[net]
    return cost


@helper
def joining_cost(networks: Networks, trees: Trees, places: Floats, count: int, x: float, y: float) -> float:
    """The change in the spanned trees' cost with a turbine at a point.

    Link the point to every node; then, from the leaves up, drop the longest link of each cycle.
    """
    cost = 0.0
    for net in range(len(networks.millions_per_m)):
        change_m = trees.longest_m[net, count] = anchor_distance_m(networks, net, x, y)
        if count == 0 and change_m >= UNANCHORED_M:
            continue
        for j in range(count):
            east, north = places[j, 0] - x, places[j, 1] - y
            trees.longest_m[net, j] = math.sqrt(east * east + north * north)
            change_m += trees.longest_m[net, j]
        for at in range(count - 1, -1, -1):
            j = trees.joined[net, at]
            link_m, below_m = trees.link_m[net, j], trees.longest_m[net, j]
            through_m = link_m if link_m > below_m else below_m
            beside_m = trees.longest_m[net, trees.parent[net, j]]
            change_m -= through_m if through_m > beside_m else beside_m
            trees.longest_m[net, trees.parent[net, j]] = beside_m if through_m > beside_m else through_m
        cost += change_m * networks.millions_per_m[net]
    return cost
