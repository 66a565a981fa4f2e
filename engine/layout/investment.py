"""What a layout costs to build."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal
from weakref import WeakKeyDictionary

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from engine.finance.economics import Economics
from engine.layout.problem import Problem
from engine.layout.routes import Barriers, Route, barriers_of, segments_of
from engine.layout.rules import Layout
from engine.layout.siting import Siting
from engine.layout.trees import NO_PARENT, ROOT, straight_tree
from engine.site.land import Land
from engine.units import Floats, Ints


@dataclass(frozen=True, eq=False)
class _Tree:
    points_m: Floats
    root: BaseGeometry
    parents: Ints
    straight_m: float
    routes: list[Route] | None = None

    @classmethod
    def grown(
        cls, layout: Layout, root: BaseGeometry, root_distance_m: Floats, barriers: Barriers | None
    ) -> _Tree:
        points_m = np.column_stack([layout.x_m, layout.y_m]).astype(float)
        tree = cls(points_m, root, *straight_tree(points_m, root_distance_m))
        if barriers and barriers.block(tree.segments_m()):
            return replace(tree, routes=barriers.tree(points_m, root, root_distance_m))
        return tree

    @cached_property
    def length_m(self) -> float:
        return self.straight_m if self.routes is None else sum(route.length_m for route in self.routes)

    def segments_m(self) -> Floats:
        if self.routes is not None:
            return segments_of(self.routes)
        segments = np.stack([self.points_m, self.points_m[np.maximum(self.parents, 0)]], axis=1)
        spurs = shapely.shortest_line(shapely.points(self.points_m[self.parents == ROOT]), self.root)
        segments[self.parents == ROOT] = shapely.get_coordinates(spurs).reshape(-1, 2, 2)
        return segments[self.parents != NO_PARENT]


_MOST_TREES = 48
_TREES: WeakKeyDictionary[Land, dict[Hashable, _Tree]] = WeakKeyDictionary()


def _tree(land: Land, layout: Layout, kind: Literal["roads", "cables"], straight: bool) -> _Tree:
    """Remembered, since most changes move no turbine, and fleets of one size stand on the same places."""
    known, key = _TREES.setdefault(land, {}), (layout.x_m.tobytes(), layout.y_m.tobytes(), kind, straight)
    if (found := known.get(key)) is None:
        if kind == "roads":
            root, distance_m = land.road, land.road_distance_m(layout.x_m, layout.y_m)
        else:
            root, distance_m = shapely.Point(land.substation_m), land.cable_distance_m(layout.x_m, layout.y_m)
        if len(known) >= _MOST_TREES:
            known.clear()
        found = known[key] = _Tree.grown(layout, root, distance_m, None if straight else barriers_of(land))
    return found


@dataclass(frozen=True, eq=False)
class Investment:
    """Towers and foundations hold only what the turbines' prices do not. Segments are [segment, end, xy]."""

    turbines_millions: float
    towers_millions: float
    foundations_millions: float
    roads_millions: float
    electrical_millions: float
    grid_millions: float
    development_millions: float
    _roads: _Tree
    _cables: _Tree | None

    @property
    def site_millions(self) -> float:
        """What depends on where the turbines stand."""
        return (
            self.towers_millions + self.foundations_millions + self.roads_millions + self.electrical_millions
        )

    @property
    def total_millions(self) -> float:
        return self.turbines_millions + self.site_millions + self.grid_millions + self.development_millions

    @property
    def road_length_m(self) -> float:
        return self._roads.length_m

    @property
    def cable_length_m(self) -> float:
        return self._cables.length_m if self._cables else 0.0

    @property
    def road_detours_m(self) -> float:
        """What going round barriers adds to the roads."""
        return self._roads.length_m - self._roads.straight_m

    @property
    def crosses_a_barrier(self) -> bool:
        """Whether some road or cable has no way round."""
        trees = filter(None, (self._roads, self._cables))
        return any(route.crosses for tree in trees for route in tree.routes or ())

    @cached_property
    def roads_m(self) -> Floats:
        return self._roads.segments_m()

    @cached_property
    def cables_m(self) -> Floats:
        return self._cables.segments_m() if self._cables else np.empty((0, 2, 2))


def investment_of(problem: Problem, layout: Layout, *, straight: bool = False) -> Investment:
    """Roads and cables go round the land's barriers, unless they are to be `straight`."""
    return investment_at(problem.economics, problem, layout, straight=straight)


def investment_at(prices: Economics, siting: Siting, layout: Layout, *, straight: bool = False) -> Investment:
    land = siting.land
    kinds = [siting.types[index] for index in layout.type_index]
    surcharges = (prices.weak_soil_surcharge * land.on_weak_soil(layout.x_m, layout.y_m)).tolist()
    foundations = sum(
        kind.price.foundations_millions(more) for kind, more in zip(kinds, surcharges, strict=True)
    )
    roads = _tree(land, layout, "roads", straight)
    roads_millions = roads.length_m * prices.road_cost_per_m / 1e6
    rating_mw, cables = sum(kind.rated_power_mw for kind in kinds), None
    if prices.electrical == "cables" and land.substation_m is None:
        cables = roads
    elif prices.electrical == "cables":
        cables = _tree(land, layout, "cables", straight)
    return Investment(
        sum(kind.price.millions for kind in kinds),
        sum(
            kind.price.tower_millions(hub)
            for kind, hub in zip(kinds, layout.hub_height_m.tolist(), strict=True)
        ),
        foundations,
        roads_millions,
        cables.length_m * prices.cable_millions_per_m if cables else foundations + roads_millions,
        prices.grid_millions(rating_mw),
        rating_mw * prices.development_millions_per_mw,
        roads,
        cables,
    )
