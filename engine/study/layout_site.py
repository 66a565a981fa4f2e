"""The site of the layout question. Coordinates are metres east (x) and north (y)."""

from typing import Annotated, Literal

from pydantic import Field

from engine.study.base import Name, Settings
from engine.study.ground import Ground
from engine.study.surroundings import Distances, Layer

MOST_POINTS = 20_000
MOST_SHAPES = 2_000
MOST_HOMES = 10_000
MOST_STANDING = 200

Crs = Annotated[str, Field(max_length=8000)]
Point = tuple[float, float]
Points = Annotated[tuple[Point, ...], Field(max_length=MOST_POINTS)]
# (column, row), counted from 0 at the south-west corner. Marks beyond the grid are kept and have no effect.
Cells = Annotated[tuple[tuple[int, int], ...], Field(max_length=10_000)]


class Shape(Settings):
    """A polygon's outline need not repeat its first point. Only exclusions use the setback.

    Roads and cables go round an exclusion that `blocks_routes`.
    """

    kind: Literal["polygon", "line", "point"] = "polygon"
    points_m: Points
    holes_m: Annotated[tuple[Points, ...], Field(max_length=MOST_SHAPES)] = ()
    name: Name = ""
    setback_m: float = 0.0
    blocks_routes: bool = False


Shapes = Annotated[tuple[Shape, ...], Field(max_length=MOST_SHAPES)]


class Home(Settings):
    """A limit that is None is the study's. Its own noise limit holds at night too, unless it has one for then."""

    x_m: float
    y_m: float
    name: Name = ""
    noise_limit_dba: float | None = None
    shadow_hours_limit: float | None = None
    shadow_minutes_limit: float | None = None
    night_limit_dba: float | None = None


class StandingTurbine(Settings):
    """Another farm's. What is not known of it is assumed from the rest."""

    x_m: float
    y_m: float
    name: Name = ""
    hub_height_m: float | None = None
    rotor_diameter_m: float | None = None
    rated_power_mw: float | None = None
    sound_power_dba: float | None = None
    sound_octaves_dba: Annotated[tuple[float, ...], Field(max_length=8)] = ()


class Surroundings(Settings):
    """What the map held within `box_m` (west, south, east, north) on the day that it was fetched.

    Version 1.0 got no coasts, and no areas that enclose the box. `unread` counts the features that made no sense.
    """

    credit: Name
    fetched_on: Name
    box_m: tuple[float, float, float, float]
    layers: Annotated[tuple[Layer, ...], Field(max_length=40)] = ()
    standing: Annotated[tuple[StandingTurbine, ...], Field(max_length=MOST_STANDING)] = ()
    has_coasts: bool = False
    has_enclosing_areas: bool = False
    unread: int = 0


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
    Latitude and longitude place a site in plain metres, for the sun; one on the map has its `georeference`.
    With `distances`, turbines keep away from the surroundings, the homes and the standing turbines.
    `dismissed_m` marks the fetched buildings that are no homes, and the fetched turbines that will go.
    `dry_land` says that empty ground at or below sea level is not the sea.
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
    homes: Annotated[tuple[Home, ...], Field(max_length=MOST_HOMES)] = ()
    standing: Annotated[tuple[StandingTurbine, ...], Field(max_length=MOST_STANDING)] = ()
    latitude_deg: float | None = None
    longitude_deg: float | None = None
    altitude_m: float | None = None
    offshore: bool = False
    dry_land: bool = False
    surroundings: Surroundings | None = None
    distances: Distances | None = None
    dismissed_m: Points = ()
    blades_inside: bool = False
    ground: Ground = Ground()

    @property
    def is_on_map(self) -> bool:
        return bool(self.georeference.metric_crs)
