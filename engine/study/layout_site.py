"""The site of the layout question. Coordinates are metres east (x) and north (y)."""

from typing import Annotated, Literal

from pydantic import Field

from engine.study.base import Name, Settings
from engine.study.ground import Ground
from engine.study.surroundings import Distances, StoredShapes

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
    kind: Literal["polygon", "line", "point"] = Field(
        default="polygon", description="Whether it is an area, a line or a point."
    )
    points_m: Points = Field(
        description="Its points, as x and y in the site's metres. An outline need not repeat its first point."
    )
    holes_m: Annotated[tuple[Points, ...], Field(max_length=MOST_SHAPES)] = Field(
        default=(), description="The outlines of any holes in it, in the site's metres."
    )
    name: Name = Field(default="", description="Any name.")
    setback_m: float = Field(
        default=0.0, description="The distance that towers keep from it, in metres. Only exclusions use it."
    )
    blocks_routes: bool = Field(
        default=False, description="Whether new roads and cables must go round this exclusion."
    )


Shapes = Annotated[tuple[Shape, ...], Field(max_length=MOST_SHAPES)]


class Home(Settings):
    x_m: float = Field(description="Its position to the east, in the site's metres.")
    y_m: float = Field(description="Its position to the north, in the site's metres.")
    name: Name = Field(default="", description="Any name.")
    noise_limit_dba: float | None = Field(
        default=None,
        description="Its own noise limit in dB(A); empty for the general one. An owner who takes part "
        "often accepts more.",
    )
    shadow_hours_limit: float | None = Field(
        default=None, description="Its own limit on shadow, in hours a year; empty for the general one."
    )
    shadow_minutes_limit: float | None = Field(
        default=None, description="Its own limit on shadow, in minutes a day; empty for the general one."
    )
    night_limit_dba: float | None = Field(
        default=None,
        description="Its own noise limit at night, in dB(A). Left empty, its own noise limit holds, or "
        "else the general one.",
    )


class StandingTurbine(Settings):
    """Another farm's. What is not known of it is assumed from the rest."""

    x_m: float = Field(description="Its position to the east, in the site's metres.")
    y_m: float = Field(description="Its position to the north, in the site's metres.")
    name: Name = Field(default="", description="Any name.")
    hub_height_m: float | None = Field(
        default=None, description="The height of its hub in metres. Left empty, it is assumed from its size."
    )
    rotor_diameter_m: float | None = Field(
        default=None,
        description="The diameter of its rotor in metres. Left empty, it is assumed from its rating.",
    )
    rated_power_mw: float | None = Field(
        default=None, description="Its rated power in MW. Left empty, it is assumed from its rotor."
    )
    sound_power_dba: float | None = Field(
        default=None,
        description="The data sheet's sound power in dB(A), about 105 for a large turbine. Left empty, it "
        "comes from the octaves or is assumed.",
    )
    sound_octaves_dba: Annotated[tuple[float, ...], Field(max_length=8)] = Field(
        default=(), description="Its sound power in the eight octaves from 63 Hz to 8 kHz, in dB(A)."
    )


class Surroundings(Settings):
    credit: Name = Field(description="The credit that the map's owner asks for.")
    fetched_on: Name = Field(description="The day on which the map was fetched.")
    box_m: tuple[float, float, float, float] = Field(
        description="The area that was fetched: its west, south, east and north edge, in the site's metres."
    )
    layers: Annotated[tuple[StoredShapes, ...], Field(max_length=40)] = Field(
        default=(), description="The homes, roads, water and other shapes in that area."
    )
    standing: Annotated[tuple[StandingTurbine, ...], Field(max_length=MOST_STANDING)] = Field(
        default=(), description="The turbines that the map shows there."
    )
    has_coasts: bool = Field(
        default=False, description="Whether coasts were asked for. Version 1.0 got none."
    )
    has_enclosing_areas: bool = Field(
        default=False,
        description="Whether areas that enclose the whole site were asked for. Version 1.0 got none.",
    )
    unread: int = Field(default=0, description="The number of the map's features that made no sense.")


class Georeference(Settings):
    """The way back to the user's coordinates: add the origin, then convert from one system to the other."""

    user_crs: Crs | None = Field(
        default=None,
        description="The coordinate system of your files, such as EPSG:4326; empty for plain metres.",
    )
    metric_crs: Crs | None = Field(
        default=None,
        description="The system in metres in which the site is laid out; empty for a site that is not on "
        "the map.",
    )
    origin_x_m: float = Field(
        default=0.0, description="What is added to the site's x to give that system's, in metres."
    )
    origin_y_m: float = Field(
        default=0.0, description="What is added to the site's y to give that system's, in metres."
    )


class SiteSettings(Settings):
    name: Name = Field(default="Example site", description="The site's name, shown beside the answers.")
    kind: Literal["rectangle", "circle", "polygons"] = Field(
        default="rectangle",
        description="The site's shape: a rectangle, a circle, or the polygons of a boundary that you draw "
        "or upload.",
    )
    width_m: float = Field(
        default=3000.0,
        description="The rectangle's size from west to east, in metres. Its south-west corner is at (0, 0).",
    )
    height_m: float = Field(
        default=3000.0, description="The rectangle's size from south to north, in metres."
    )
    radius_m: float = Field(
        default=1500.0, description="The circle's radius in metres. Its middle is at (0, 0)."
    )
    parcels: Shapes = Field(default=(), description="The polygons that make up the land.")
    boundary_setback_m: float = Field(
        default=0.0,
        description="How far towers keep inside the boundary, in metres. Enter a blade's length if rotors "
        "must not overhang.",
    )
    exclusions: Shapes = Field(default=(), description="Where no turbine may stand.")
    weak_soil: Shapes = Field(default=(), description="Where foundations cost more.")
    roads: Shapes = Field(default=(), description="The existing roads, which new ones join.")
    substation_m: Point | None = Field(
        default=None, description="Where the cables meet the grid, as x and y in the site's metres."
    )
    columns: int = Field(
        default=10,
        description="The number of the search grid's cells from west to east, across the whole site.",
    )
    rows: int = Field(
        default=10,
        description="The number of the search grid's cells from south to north, across the whole site.",
    )
    forbidden_cells: Cells = Field(
        default=(),
        description="The cells in which no turbine may stand, as column and row, counted from 0 in the "
        "south-west.",
    )
    weak_soil_cells: Cells = Field(default=(), description="The cells with weak soil, as column and row.")
    road_cells: Cells = Field(
        default=(),
        description="The cells with an existing road, as column and row. No turbine stands in one.",
    )
    georeference: Georeference = Field(
        default=Georeference(), description="Where the site's metres lie on the map."
    )
    homes: Annotated[tuple[Home, ...], Field(max_length=MOST_HOMES)] = Field(
        default=(),
        description="The homes that were entered or uploaded. Fetched ones are among the surroundings.",
    )
    standing: Annotated[tuple[StandingTurbine, ...], Field(max_length=MOST_STANDING)] = Field(
        default=(), description="Other farms' turbines that were entered or uploaded."
    )
    latitude_deg: float | None = Field(
        default=None,
        description="The latitude of a site in plain metres, in degrees, negative in the south. Shadows "
        "need it for the sun's path, and take the y axis as true north.",
    )
    longitude_deg: float | None = Field(
        default=None,
        description="The longitude of a site in plain metres, in degrees, negative in the west. Shadows "
        "need it for the sun's path.",
    )
    altitude_m: float | None = Field(
        default=None,
        description="The site's height above sea level in metres, from which the air's density may follow.",
    )
    offshore: bool = Field(
        default=False,
        description="Whether the site is at sea. Wakes last longer there, and offshore types are offered.",
    )
    dry_land: bool = Field(
        default=False, description="Whether empty ground at or below sea level is land, and not the sea."
    )
    surroundings: Surroundings | None = Field(
        default=None, description="What the map held around the site when it was fetched."
    )
    distances: Distances | None = Field(
        default=None,
        description="How far turbines keep from the surroundings, homes and standing turbines; empty for "
        "no such rules.",
    )
    dismissed_m: Points = Field(
        default=(),
        description="The fetched buildings that are no homes, and the fetched turbines that will go, as x "
        "and y in the site's metres.",
    )
    blades_inside: bool = Field(
        default=False, description="Whether towers keep the longest blade's length from the boundary."
    )
    ground: Ground = Field(
        default=Ground(),
        description="The height and slope of the ground. Without an elevation or hills it is flat.",
    )

    @property
    def is_on_map(self) -> bool:
        return bool(self.georeference.metric_crs)
