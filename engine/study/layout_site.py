"""The site of the layout question. Coordinates are metres east (x) and north (y) on flat ground."""

from typing import Annotated, Literal

from pydantic import Field

from engine.study.base import Name, Settings

MOST_POINTS = 20_000
MOST_SHAPES = 2_000

Crs = Annotated[str, Field(max_length=8000)]
Point = tuple[float, float]
Points = Annotated[tuple[Point, ...], Field(max_length=MOST_POINTS)]
# (column, row), counted from 0 at the south-west corner. Marks beyond the grid are kept and have no effect.
Cells = Annotated[tuple[tuple[int, int], ...], Field(max_length=10_000)]


class Shape(Settings):
    """A polygon's outline need not repeat its first point. Only exclusions use the setback."""

    kind: Literal["polygon", "line", "point"] = "polygon"
    points_m: Points
    holes_m: Annotated[tuple[Points, ...], Field(max_length=MOST_SHAPES)] = ()
    name: Name = ""
    setback_m: float = 0.0


Shapes = Annotated[tuple[Shape, ...], Field(max_length=MOST_SHAPES)]


class Georeference(Settings):
    """The way back to the user's coordinates: add the origin to get `metric_crs`, then convert to `user_crs`.

    A system is anything pyproj reads, or None for plain metres.
    """

    user_crs: Crs | None = None
    metric_crs: Crs | None = None
    origin_x_m: float = 0.0
    origin_y_m: float = 0.0


class SiteSettings(Settings):
    """A rectangle from (0, 0), a circle about (0, 0), or the polygons in `parcels`.

    The grid spans the boundary's bounding box. No turbine stands in a forbidden cell or a road cell.
    """

    name: Name = "Example site"
    kind: Literal["rectangle", "circle", "polygons"] = "rectangle"
    width_m: float = 3000.0
    height_m: float = 3000.0
    radius_m: float = 1500.0
    parcels: Shapes = ()
    boundary_setback_m: float = 0.0
    exclusions: Shapes = ()
    weak_soil: Shapes = ()
    roads: Shapes = ()
    substation_m: Point | None = None
    columns: int = 10
    rows: int = 10
    forbidden_cells: Cells = ()
    weak_soil_cells: Cells = ()
    road_cells: Cells = ()
    georeference: Georeference = Georeference()
