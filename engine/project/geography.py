"""A site's place on the earth, and new sites from places. Points in degrees are (latitude, longitude)."""

import math

import numpy as np
import shapely
from numpy.typing import ArrayLike

from engine.errors import InputError, require_between
from engine.files.sites.coordinates import local_crs
from engine.files.sites.features import DEGREES
from engine.files.sites.placing import from_site, to_site
from engine.files.sites.sense import NEAR_M
from engine.project.site import boundary_of
from engine.site.land import MOST_EXTENT_M, square_cells
from engine.study.layout import LayoutSettings
from engine.study.layout_result import Turbines
from engine.study.layout_site import Georeference, Shape, SiteSettings
from engine.study.left_out import needed_within
from engine.study.model import Study
from engine.study.surroundings import Distances
from engine.units import Floats

MOST_HECTARES = 1_000_000


def to_degrees(site: SiteSettings, points_m: ArrayLike) -> Floats:
    return from_site(_pairs(points_m), DEGREES, _frame(site))[:, ::-1]


def to_metres(site: SiteSettings, points_deg: ArrayLike) -> Floats:
    return to_site(_pairs(points_deg)[:, ::-1], DEGREES, _frame(site))


def middle_deg(site: SiteSettings) -> tuple[float, float]:
    latitude, longitude = to_degrees(site, boundary_of(site).centroid.coords)[0].tolist()
    return latitude, longitude


def frame_about(latitude_deg: float, longitude_deg: float) -> Georeference:
    """Ground metres east and north of this point."""
    require_between(latitude_deg, -85, 85, "The latitude")
    require_between(longitude_deg, -180, 180, "The longitude")
    return Georeference(user_crs=DEGREES, metric_crs=local_crs(longitude_deg, latitude_deg))


def site_from_corners(corners_deg: ArrayLike, name: str = "My land") -> SiteSettings:
    corners = _pairs(corners_deg)
    if len(corners) < 3:
        raise InputError("Land needs three corners or more.")
    # Counted from one corner, so that land across the 180th meridian has its middle on the land.
    east = corners[0, 1] + ((corners[:, 1] - corners[0, 1] + 180) % 360 - 180).mean()
    frame = frame_about(corners[:, 0].mean(), (east + 180) % 360 - 180)
    points_m = to_site(corners[:, ::-1], DEGREES, frame)
    require_between(abs(points_m).max(), 0, MOST_EXTENT_M, "The distance to the farthest corner in metres")
    return _site(points_m, frame, name)


def site_around(
    latitude_deg: float, longitude_deg: float, hectares: float, name: str = "My land"
) -> SiteSettings:
    """A square about the point."""
    require_between(hectares, 0.1, MOST_HECTARES, "The size of the land in hectares")
    corners = 50 * math.sqrt(hectares) * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
    return _site(corners, frame_about(latitude_deg, longitude_deg), name)


def placed_at(site: SiteSettings, latitude_deg: float, longitude_deg: float) -> SiteSettings:
    """A site in plain metres with its middle at this point. One on the map must lie near the point already."""
    boundary = boundary_of(site)
    if not site.is_on_map:
        x_m, y_m = boundary.centroid.coords[0]
        frame = frame_about(latitude_deg, longitude_deg).changed(origin_x_m=-x_m, origin_y_m=-y_m)
        return site.changed(georeference=frame)
    if not boundary.dwithin(shapely.Point(to_metres(site, (latitude_deg, longitude_deg))[0]), NEAR_M):
        raise InputError(
            "The land lies at {:.4f}, {:.4f}, far from the place that was given. The latitude comes first.".format(
                *middle_deg(site)
            )
        )
    return site


def with_new_site(study: Study, site: SiteSettings) -> Study:
    """Without the turbine positions of the old site, its name, or the loss of it in a link. The new land binds."""
    name = site.name if study.layout and study.name == study.layout.site.name else study.name
    layout = (study.layout or LayoutSettings()).changed(site=site, start=(), result=None)
    lost = ("site", *needed_within("layout.site."))
    return study.changed(
        name=name,
        layout=layout,
        limits=study.limits.changed(land="binds"),
        plan="layout",
        missing=[p for p in study.missing if p not in lost],
    )


def carried_over(settings: LayoutSettings, site: SiteSettings) -> Turbines:
    """The turbines that the visitor placed, in the metres of new land, if that lies at the same place."""
    old, result = settings.site, settings.result
    if result is None or not result.is_the_visitors or old.is_on_map != site.is_on_map:
        return ()
    points_m = _pairs([(turbine.x_m, turbine.y_m) for turbine in result.turbines])
    if site.is_on_map:
        try:
            points_m = to_metres(site, to_degrees(old, points_m))
        except InputError:
            return ()
    elif old.georeference != site.georeference:
        return ()
    if not boundary_of(site).intersects(shapely.MultiPoint(points_m).convex_hull):
        return ()
    return tuple(
        turbine.changed(x_m=x_m, y_m=y_m)
        for turbine, (x_m, y_m) in zip(result.turbines, points_m.tolist(), strict=True)
    )


def _site(corners_m: Floats, frame: Georeference, name: str) -> SiteSettings:
    parcels = (Shape(points_m=corners_m.round(2).tolist()),)
    site = SiteSettings(
        name=name[:200],
        kind="polygons",
        parcels=parcels,
        georeference=frame,
        blades_inside=True,
        distances=Distances(),
    )
    boundary = boundary_of(site)
    columns, rows = square_cells(boundary, boundary.area)
    return site.changed(columns=columns, rows=rows)


def _pairs(points: ArrayLike) -> Floats:
    return np.asarray(points, dtype=float).reshape(-1, 2)


def _frame(site: SiteSettings) -> Georeference:
    if not site.is_on_map:
        raise InputError(
            "The site is in plain metres, with no place on the map. Find the place and draw the land."
        )
    return site.georeference
