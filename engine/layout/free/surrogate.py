"""A problem, restated for the compiled search."""

import math
from collections.abc import Callable
from dataclasses import astuple

import numpy as np
import shapely

from engine.errors import NoSolutionError
from engine.layout.feasibility import TOLERANCE_M
from engine.layout.free.farm import OVERSPENDING_PENALTY, Model
from engine.layout.free.networks import Networks
from engine.layout.free.raster import Raster
from engine.layout.free.regions import region_of, segments
from engine.layout.free.tables import Tabulation
from engine.layout.lagrangian_start import MOST_PLACES, lagrangian_layout
from engine.layout.lone_yield import lone_loss_shares
from engine.layout.problem import Problem
from engine.layout.receptor_tables import TABLE_VALUES, ReceptorTables
from engine.layout.rules import Layout
from engine.layout.siting import most_of
from engine.units import Floats

# The search keeps this far inside the land, so that rounding never puts a turbine outside.
INSET_M = 1e-4
CIRCLE_CORNERS = 2048
MOST_ROAD_SEGMENTS = 200
# Between nodes this far apart, noise 500 m from a home is read to 0.02 dB.
RASTER_STEP_M = 50.0
NODE_RANGE = (1_000, 8_000)
USUAL_RECEPTORS = 64


class Surrogate:
    """Places are rows of (x, y, kind), measured from the middle of the land to keep float32's digits."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.area = area = usable_area(problem)
        west, south, east, north = area.bounds
        self._origin_m = np.array([west + east, south + north]) / 2
        self._rounding_m = 1e-3 + 3e-7 * math.hypot(east - west, north - south)
        self._land = region_of(self._centred(area))
        self._counts_money = problem.criterion.kind != "energy" or math.isfinite(
            problem.investment_limit_millions
        )
        weak_soil = problem.land.weak_soil if self._counts_money else shapely.Polygon()
        self._weak_soil = region_of(self._centred(_polygons(weak_soil)))
        road, road_error_m = _simplified(problem.land.road)
        self._networks = self._priced_networks(road)
        self._doubt_millions = road_error_m * problem.most_turbines * self._networks.millions_per_m.sum()
        self._tabulation = Tabulation(problem)

        nodes = np.clip(TABLE_VALUES / USUAL_RECEPTORS / len(problem.options), *NODE_RANGE)
        width_m, height_m = east - west, north - south
        self._step_m = step_m = max(
            RASTER_STEP_M, math.sqrt(width_m * height_m / nodes), max(width_m, height_m) / 1000
        )
        # A metre to spare on each side, for a start that stands on the very edge.
        self._corner_m = np.array([west, south]) - 1
        is_needed = bool(problem.rules or problem.standing or problem.wind_map)
        self._columns, rows = (is_needed * (int((side_m + 2) / step_m) + 2) for side_m in (width_m, height_m))
        north_m, east_m = step_m * np.indices((rows, self._columns)).reshape(2, -1)
        x_m, y_m = self._corner_m[0] + east_m, self._corner_m[1] + north_m
        outline_m = (
            shapely.get_coordinates(area.segmentize(4 * step_m)) if problem.rules else np.empty((0, 2))
        )
        self._inside = np.flatnonzero(shapely.contains_xy(area, x_m, y_m))
        self._nodes_m = np.column_stack([x_m, y_m])
        self._limits = ReceptorTables(
            problem, x_m, y_m, np.vstack([self._nodes_m[self._inside[::4]], outline_m])
        )
        self._lost = lone_loss_shares(problem, x_m, y_m)

    def lagrangian_places(self, random: np.random.Generator, interrupted: Callable[[], object]) -> Floats:
        """A start that shares out the limits at receptors. It is empty where there are none."""
        limits, some = self._limits, random.permutation(self._inside)[:MOST_PLACES]
        if not (len(limits.room) and len(some)):
            return np.empty((0, 3))
        nodes_m = self._nodes_m[some] - self._origin_m
        places, kinds = lagrangian_layout(
            self._problem, nodes_m, self._lost[:, some], limits.shares[:, some], limits.room, interrupted
        )
        return np.column_stack([nodes_m[places], kinds])

    def learn(self, layout: Layout, used: Floats) -> None:
        """From a layout that the full check refused. Models made from now on know better."""
        self._limits.learn(layout, used)

    def model(self, weights: Floats) -> Model:
        """The criterion as a weighted sum over the scenarios."""
        problem = self._problem
        types = [problem.types[index] for index, _ in problem.options]
        per_mwh, per_mw, per_million = astuple(problem.linear_value)

        gross_mwh = np.array([problem.gross_energy_mwh(*option) for option in problem.options])
        income = per_mwh * problem.share_after_losses * problem.option_worth * (gross_mwh @ weights)
        millions, on_weak_soil = (
            np.array([problem.turbine_millions(*option, on_weak_soil=weak) for option in problem.options])
            for weak in (False, True)
        )
        unit = float(max(np.abs(income).max(), 0.1 * per_million * millions.max())) or 1.0
        worth = (income - per_mw * np.array([kind.rated_power_mw for kind in types])) / unit
        clearance_m = [problem.spacing_diameters * kind.rotor.diameter_m + self._rounding_m for kind in types]
        west_m, south_m = (self._corner_m - self._origin_m).tolist()
        return Model(
            wakes=self._tabulation.tables(weights, per_mwh / unit),
            land=self._land,
            weak_soil=self._weak_soil,
            networks=self._networks,
            raster=Raster(
                west_m,
                south_m,
                self._step_m,
                self._columns,
                self._limits.shares,
                self._limits.room,
                self._lost,
                OVERSPENDING_PENALTY,
                OVERSPENDING_PENALTY,
            ),
            kinds=np.column_stack([worth, millions, on_weak_soil - millions, clearance_m, income / unit]),
            type_of=problem.counted_as[[index for index, _ in problem.options]],
            types=np.array([(kind.least, most_of(kind)) for kind in problem.types], dtype=np.int64),
            least=int(problem.count_range[0]),
            most=int(problem.count_range[1]),
            area_m2=float(self.area.area),
            value_per_million=per_million / unit,
            limit_millions=float(self._limits.straight_limit_millions - self._doubt_millions + 1e-10),
            dearest_millions=float(millions.max()) or 1.0,
        )

    def lawful_places(self, layout: Layout) -> Floats:
        """A layout's turbines, without those that are off the land, too close or too many.

        One that is a little outside moves onto the edge.
        """
        problem = self._problem
        known = np.flatnonzero(np.isfinite(layout.x_m + layout.y_m))
        points = shapely.points(layout.x_m[known], layout.y_m[known])
        ways_in = shapely.shortest_line(self.area, points)
        given_m, on_land_m = shapely.get_coordinates(points), shapely.get_coordinates(ways_in)[::2]
        outside_m = shapely.length(ways_in)
        stays = shapely.dwithin(problem.open_area, points, TOLERANCE_M) & (outside_m < 0.5)
        points_m = np.where(stays[:, None], given_m, on_land_m)
        types = problem.counted_as[layout.type_index[known]]
        clearance_m = (
            problem.spacing_diameters * np.array([kind.rotor.diameter_m for kind in problem.types])[types]
        )
        kept: list[int] = []
        for at in np.flatnonzero(outside_m < clearance_m).tolist():
            room_m = np.hypot(*(points_m[kept] - points_m[at]).T) - np.maximum(
                clearance_m[kept], clearance_m[at]
            )
            wanted = len(kept) < problem.count_range[1] and (types[kept] == types[at]).sum() < most_of(
                problem.types[types[at]]
            )
            if wanted and (room_m > -TOLERANCE_M).all():
                kept.append(at)
        rows = np.column_stack([points_m - self._origin_m, problem.option_index(layout)[known]])
        return np.asarray(rows[kept], dtype=np.float64)

    def layout(self, places: Floats) -> Layout:
        x_m, y_m = (places[:, :2] + self._origin_m).T
        return self._problem.layout(x_m, y_m, places[:, 2].astype(np.int64))

    def _centred(self, geometry: shapely.Geometry) -> shapely.Geometry:
        return shapely.transform(geometry, lambda points: points - self._origin_m)

    def _priced_networks(self, road: shapely.Geometry) -> Networks:
        land, economics = self._problem.land, self._problem.economics
        road_price = economics.civil_factor * economics.road_cost_per_m / 1e6
        if land.substation_m is None:
            priced = [(road_price + economics.cable_millions_per_m, road)]
        else:
            priced = [(road_price, road), (economics.cable_millions_per_m, shapely.Point(land.substation_m))]
        priced = [(price, anchor) for price, anchor in priced if price > 0 and self._counts_money]
        anchors = [np.empty((0, 4)), *(segments(self._centred(anchor)) for _, anchor in priced)]
        return Networks(
            np.array([price for price, _ in priced], dtype=float),
            np.vstack(anchors),
            np.cumsum([len(lines) for lines in anchors], dtype=np.int64),
        )


def _polygons(geometry: shapely.Geometry) -> shapely.Geometry:
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return shapely.MultiPolygon([part for part in parts if part.area > 0])


def usable_area(problem: Problem) -> shapely.Geometry:
    if problem.open_radius_m is None:
        area = _polygons(problem.open_area).buffer(-INSET_M, join_style="mitre")
    else:
        area = shapely.Point(0, 0).buffer(problem.open_radius_m - INSET_M, quad_segs=CIRCLE_CORNERS // 4)
    if area.is_empty:
        raise NoSolutionError("The setbacks and exclusions leave no land for a turbine. Reduce one of them.")
    return area


def _simplified(road: shapely.Geometry) -> tuple[shapely.Geometry, float]:
    """Every trial measures its distance to each segment, so a finely drawn road is straightened.

    Also returns the most by which it has moved, in metres.
    """
    lines = [part for part in shapely.get_parts(road) if part.geom_type == "LineString"]
    others = [part for part in shapely.get_parts(road) if part.geom_type != "LineString"]
    merged = shapely.line_merge(shapely.MultiLineString(lines))
    for tolerance_m in (0.0, 0.5, 2.0, 8.0):
        straighter = merged.simplify(tolerance_m)
        if shapely.get_num_coordinates(straighter) <= MOST_ROAD_SEGMENTS:
            break
    return shapely.GeometryCollection([*shapely.get_parts(straighter), *others]), tolerance_m
