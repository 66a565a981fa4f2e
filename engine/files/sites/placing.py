"""Brings groups in any coordinate systems into one frame of ground metres, and back."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.errors import InputError
from engine.files.doubts import warning
from engine.files.sites.coordinates import convert, crs_name, local_crs, parse_crs, utm_zones, within_degrees
from engine.files.sites.features import DEGREES, Group
from engine.files.sites.sense import LARGEST_LOCAL_M, NEAR_M, Place, checked_anchor, has_two_readings
from engine.study.layout_site import Georeference
from engine.units import Floats


def to_site(points: Floats, crs: str, frame: Georeference) -> Floats:
    metric = convert(points, crs, frame.metric_crs) if frame.metric_crs else points
    return metric - (frame.origin_x_m, frame.origin_y_m)


def from_site(points: Floats, crs: str | None, frame: Georeference) -> Floats:
    metric = points + np.array([frame.origin_x_m, frame.origin_y_m])
    return convert(metric, frame.metric_crs, crs) if frame.metric_crs and crs else metric


def extent(points: Floats) -> Floats:
    """The south-west and north-east corners."""
    return np.array([points.min(axis=0), points.max(axis=0)])


def gap_m(points: Floats, site_extent: Floats) -> float:
    """Between the two bounding boxes; infinite where a point could not be converted."""
    if not np.isfinite(points).all():
        return np.inf
    low, high = extent(points)
    return float(np.hypot(*np.maximum(0, np.maximum(low - site_extent[1], site_extent[0] - high))))


def gaps_m(points: Floats, site_extent: Floats) -> Floats:
    """From each point to the site's bounding box."""
    beyond = np.maximum(0, np.maximum(points - site_extent[1], site_extent[0] - points))
    return np.asarray(np.nan_to_num(np.hypot(*beyond.T), nan=np.inf, posinf=np.inf))


def new_frame(groups: Sequence[Group], near: Place | None, notes: list[str]) -> tuple[Georeference, Floats]:
    """A frame about the first group that is surely on the map, and that group's extent in it."""
    anchor = min((group for group in groups if group.crs), key=has_two_readings, default=None)
    if anchor is None:
        corners = extent(groups[0].points)
        is_local = np.abs(corners).max() <= LARGEST_LOCAL_M
        origin = np.zeros(2) if is_local else np.floor(corners[0] / 1000) * 1000
        said = (
            f"No coordinate system is named, so the numbers of {groups[0].source} are taken as metres on the "
            f"ground, with {'x' if groups[0].swap_axes else 'y'} to the north."
        )
        doubt = "That is wrong for a grid in feet, as in the United States, and for Mercator: name the system then."
        notes.append(said if is_local else warning(f"{said} {doubt}"))
        return Georeference(origin_x_m=origin[0], origin_y_m=origin[1]), corners - origin
    if parse_crs(anchor.crs).is_geographic and not within_degrees(anchor.points):
        anchor = replace(anchor, swap_axes=not anchor.swap_axes)
    anchor = checked_anchor(anchor, near, notes)
    degrees = convert(anchor.points, anchor.crs, DEGREES)
    if not within_degrees(degrees):
        raise InputError(
            f"{anchor.title} does not lie on the earth in {crs_name(anchor.crs)}. Check its system."
        )
    # Counted from one corner, so that a site across the 180th meridian has its middle on the site.
    degrees = np.column_stack(
        [degrees[0, 0] + (degrees[:, 0] - degrees[0, 0] + 180) % 360 - 180, degrees[:, 1]]
    )
    longitude, latitude = extent(degrees).mean(axis=0)
    frame = Georeference(user_crs=anchor.crs, metric_crs=local_crs((longitude + 180) % 360 - 180, latitude))
    points = to_site(anchor.points, anchor.crs, frame)
    if not np.isfinite(points).all():
        raise InputError(f"{anchor.title} spans half the earth in {crs_name(anchor.crs)}. Check its system.")
    return frame, extent(points)


def located(group: Group, frame: Georeference, site_extent: Floats, notes: list[str]) -> Group:
    """The group with the system and the order of axes that put it at the site. Each inference is noted."""
    if group.crs and not frame.metric_crs:
        raise InputError(
            f"{group.source} is in {crs_name(group.crs)}, but the site is in plain metres with no place on "
            "the "
            "map. Start a new site from these files, together with its boundary."
        )
    systems = [group.crs]
    if frame.metric_crs and not group.crs:
        longitude, latitude = from_site(site_extent.mean(axis=0)[None], DEGREES, frame)[0]
        own = [frame.user_crs] if frame.user_crs and parse_crs(frame.user_crs).is_projected else []
        systems = [*own, *utm_zones(longitude, latitude)]
    for swap in (group.swap_axes, not group.swap_axes):
        for crs in systems:
            trial = replace(group, crs=crs, swap_axes=swap)
            placed = to_site(trial.points, crs, frame)
            gap = (
                float(gaps_m(placed, site_extent).min())
                if group.kind == "point"
                else gap_m(placed, site_extent)
            )
            if gap > NEAR_M:
                continue
            where = f"{gap / 1000:.1f} km from the site" if gap else "at the site"
            if crs != group.crs:
                notes.append(
                    f"{group.source} names no coordinate system. {crs_name(crs)} was assumed, since it puts "
                    f"it {where}; another datum could move it by some hundred metres."
                )
            if swap != group.swap_axes:
                notes.append(f"The two coordinates of {group.source} were swapped, which puts it {where}.")
            return trial
    if systems != [group.crs]:
        raise InputError(
            f"{group.source} names no coordinate system, and no UTM zone puts it near the other files. "
            "Enter its system, such as EPSG:27700."
        )
    return group
