"""Finds a site on a grid whose file names no coordinate system."""

import numpy as np

from engine.files.sites.coordinates import parse_crs, utm_zones
from engine.files.sites.features import DEGREES
from engine.files.sites.placing import from_site
from engine.site.elevation import Box
from engine.study.layout_site import Georeference
from engine.units import Floats

# The site's own metres, where it has no place on the map.
PLAIN = ""


def to_file(points_m: Floats, crs: str, frame: Georeference) -> Floats:
    return from_site(points_m, crs or None, frame)


def system_that_covers(land: Box, frame: Georeference, grid: Box) -> str | None:
    """Of the land's own system and the UTM zones round it, the first in which the grid holds the land's middle."""
    middle_m, systems = np.reshape(land, (2, 2)).mean(axis=0)[None], [PLAIN]
    if frame.metric_crs:
        own = [frame.user_crs] if frame.user_crs and parse_crs(frame.user_crs).is_projected else []
        systems = [*own, *utm_zones(*from_site(middle_m, DEGREES, frame)[0])]
    for crs in systems:
        x, y = to_file(middle_m, crs, frame)[0]
        if grid[0] <= x <= grid[2] and grid[1] <= y <= grid[3]:
            return crs
    return None
