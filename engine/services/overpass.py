"""What stands on and round a site, from OpenStreetMap through Overpass."""

import json
import math
import re

import numpy as np
import shapely

from engine.errors import InputError
from engine.files.sites.features import DEGREES
from engine.files.sites.placing import from_site
from engine.services.addresses import OVERPASS
from engine.services.client import Reply, ServiceError, ShouldStop, ask, never
from engine.services.osm import Box, features_of, layers_of, standing_in
from engine.services.osm_tags import SETTLEMENTS
from engine.study.layout_site import Georeference, Surroundings

MOST_BOX_KM2 = 600
# Each statement has its own box, since one for the whole query would also bind those that find enclosing areas.
_WITHIN = """way[building](BOX); rel[building](BOX); way[landuse=residential](BOX); rel[landuse=residential](BOX);
 way[highway][highway!~"^(footway|path|cycleway|steps|bridleway)$"](BOX);
 way[railway~"^(rail|light_rail|narrow_gauge)$"](BOX);
 way[power~"^(line|minor_line)$"](BOX); nwr[power=substation](BOX); nwr["generator:source"=wind](BOX);
 nwr[natural=water](BOX); way[waterway](BOX); way[natural=coastline](BOX);
 nwr[leisure=nature_reserve](BOX); nwr[boundary~"^(protected_area|national_park)$"](BOX);
 node[place~"^(SETTLEMENTS)$"](BOX);""".replace("SETTLEMENTS", "|".join(SETTLEMENTS))
# A lake or reserve so large that its edge misses the box.
_ENCLOSING = """
 rel(pivot.here)[~"^(boundary|leisure|natural)$"~"^(protected_area|national_park|nature_reserve|water)$"];
 way(pivot.here)[~"^(boundary|leisure|natural)$"~"^(protected_area|national_park|nature_reserve|water)$"];"""
# Overpass has no status for it: only its error names the areas' dispatcher or files.
_LACKS_AREAS = re.compile(rb"(?is)error.{0,300}?(area|is_in)")
_FEW = 20


def require_small_enough(box_m: Box) -> None:
    if (area_km2 := shapely.box(*box_m).area / 1e6) > MOST_BOX_KM2:
        span = f"the land and its margin span {area_km2:,.0f} km², and the limit is {MOST_BOX_KM2}"
        raise ServiceError(OVERPASS, f"was not asked: {span}")


def fetch_surroundings(frame: Georeference, box_m: Box, *, should_stop: ShouldStop = never) -> Surroundings:
    """Within a box in the site's metres: west, south, east, north."""
    require_small_enough(box_m)
    box = shapely.box(*box_m)
    longitude, latitude = from_site(shapely.get_coordinates(box.centroid), DEGREES, frame)[0]
    edge = from_site(shapely.get_coordinates(box.segmentize(500)), DEGREES, frame)
    # Counted from the middle, for a box across the 180th meridian.
    eastward = (edge[:, 0] - longitude + 180) % 360 - 180
    west, east = (longitude + np.array([eastward.min(), eastward.max()]) + 180) % 360 - 180
    south, north = edge[:, 1].min(), edge[:, 1].max()
    if not math.isfinite(south + north + west + east):
        raise InputError("The site does not lie on the earth. Check its coordinate system.")
    within = _WITHIN.replace("BOX", f"{south:.5f},{west:.5f},{north:.5f},{east:.5f}")

    def asked(statements: str, has_enclosing_areas: bool) -> Surroundings:
        query = {"data": f"[out:json][timeout:60];\n{statements}\nout geom;"}
        found = ask(OVERPASS, query, lambda reply: _read(reply, frame, box_m), should_stop=should_stop)
        return found.changed(has_enclosing_areas=has_enclosing_areas)

    try:
        return asked(f"is_in({latitude:.5f},{longitude:.5f})->.here;\n({within}{_ENCLOSING});", True)
    except ServiceError as error:
        if not _LACKS_AREAS.search(error.said):
            raise
    return asked(f"({within});", False)


def _read(reply: Reply, frame: Georeference, box_m: Box) -> Surroundings:
    document = json.loads(reply.body)
    if remark := document.get("remark"):
        raise ServiceError(OVERPASS, f"did not finish its search ({str(remark)[:200].rstrip('.')})")
    if not isinstance(elements := document.pop("elements"), list):
        raise TypeError("the elements are no list")
    features = features_of(elements)
    unread = len(elements) - len(features)
    if unread and (not features or unread > max(_FEW, len(features))):
        raise ValueError("the elements are in another form")
    # They take far more memory than their features.
    elements.clear()
    return Surroundings(
        credit=OVERPASS.credit,
        fetched_on=reply.fetched_on,
        box_m=box_m,
        layers=layers_of(features, frame, box_m),
        standing=standing_in(features, frame, box_m),
        has_coasts=True,
        unread=unread,
    )
