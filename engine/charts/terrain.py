"""The site's relief and the wind over it, as shapes for any map and as a chart."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import plotly.graph_objects as go
import shapely
from shapely.geometry.base import BaseGeometry

from engine.charts.layout_map import outline_map
from engine.homes.contours import contour
from engine.project.terrain import Terrain
from engine.site.elevation import widened
from engine.site.land import Land
from engine.units import Floats

BROWN = "#9A7B4F"
_POINTS_A_SIDE = 70
_MOST_CONTOURS = 9
_SHADES = 4
_WIND_COLOURS = ((0, "rgba(86,180,233,0)"), (1, "rgba(0,114,178,0.85)"))


@dataclass(frozen=True, eq=False)
class TerrainPicture:
    """`level_speed_ms` is the mean of the study's wind at `height_m`."""

    terrain: Terrain
    height_m: float
    level_speed_ms: float

    @cached_property
    def points_m(self) -> tuple[Floats, Floats]:
        """By [row, column], over the land and a little of its surroundings."""
        box = self.terrain.boundary.bounds
        span_m = max(box[2] - box[0], box[3] - box[1])
        west, south, east, north = widened(box, max(0.12 * span_m, 400))
        step_m = max(east - west, north - south) / _POINTS_A_SIDE
        x_m, y_m = np.meshgrid(
            np.arange(west, east + step_m, step_m), np.arange(south, north + step_m, step_m)
        )
        return x_m, y_m

    @cached_property
    def ground_m(self) -> Floats | None:
        return self.terrain.elevation.at(*self.points_m) if self.terrain.elevation else None

    @cached_property
    def speeds_ms(self) -> Floats | None:
        if (wind_map := self.terrain.wind_map) is None:
            return None
        x_m, y_m = self.points_m
        return self.level_speed_ms * wind_map.mean_factors(x_m.ravel(), y_m.ravel(), self.height_m).reshape(
            x_m.shape
        )

    @cached_property
    def speed_range_ms(self) -> tuple[float, float]:
        """On the land."""
        if self.speeds_ms is None:
            return self.level_speed_ms, self.level_speed_ms
        on_land = shapely.intersects_xy(self.terrain.boundary, *self.points_m)
        speeds_ms = self.speeds_ms[on_land] if on_land.any() else self.speeds_ms
        return float(speeds_ms.min()), float(speeds_ms.max())

    @property
    def interval_m(self) -> int:
        relief_m = 0 if self.ground_m is None else np.ptp(self.ground_m)
        return next((step for step in (5, 10, 20, 50, 100, 200) if relief_m / step <= _MOST_CONTOURS), 500)

    def contours(self) -> list[BaseGeometry]:
        if self.ground_m is None:
            return []
        step_m, ground_m = self.interval_m, self.ground_m
        levels_m = range(step_m * math.floor(ground_m.min() / step_m + 1), math.ceil(ground_m.max()), step_m)
        return [
            lines
            for level_m in levels_m
            if not (lines := contour(*self.points_m, ground_m, level_m)).is_empty
        ]

    def windier_areas(self) -> list[BaseGeometry]:
        """Parts of the land, each windier than the last and within it. None where the wind hardly varies."""
        low_ms, high_ms = self.speed_range_ms
        if self.speeds_ms is None or high_ms - low_ms < 0.1:
            return []
        # A calm rim closes every line.
        speeds_ms = np.pad(self.speeds_ms[1:-1, 1:-1], 1)
        levels_ms = np.linspace(low_ms, high_ms, _SHADES + 2)[1:-1]
        areas = (shapely.build_area(contour(*self.points_m, speeds_ms, level)) for level in levels_ms)
        on_land = (shapely.make_valid(area).intersection(self.terrain.boundary) for area in areas)
        return [area.buffer(0) for area in on_land if area.area]


def terrain_map(picture: TerrainPicture, land: Land, turbines_m: Floats) -> go.Figure:
    (x_m, y_m), under = picture.points_m, list[go.Heatmap | go.Contour]()
    if picture.speeds_ms is not None:
        under.append(
            go.Heatmap(
                x=x_m[0],
                y=y_m[:, 0],
                z=picture.speeds_ms.astype(np.float32),
                colorscale=_WIND_COLOURS,
                zsmooth="best",
                colorbar={"title": {"text": "m/s"}, "thickness": 12},
                hovertemplate="%{z:.1f} m/s<extra></extra>",
            )
        )
    if picture.ground_m is not None:
        step_m = picture.interval_m
        levels = {
            "start": step_m * (picture.ground_m.min() // step_m + 1),
            "end": picture.ground_m.max(),
            "size": step_m,
        }
        under.append(
            go.Contour(
                x=x_m[0],
                y=y_m[:, 0],
                z=picture.ground_m.astype(np.float32),
                contours={
                    "coloring": "none",
                    "showlabels": True,
                    "labelfont": {"size": 10, "color": BROWN},
                    **levels,
                },
                line={"color": BROWN, "width": 1},
                hoverinfo="skip",
            )
        )
    return outline_map(land, under, turbines_m)
