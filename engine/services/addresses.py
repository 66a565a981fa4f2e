"""The outside services. Whoever runs the server sets their addresses; a visitor never does."""

import os
import re
from dataclasses import dataclass

from engine.version import VERSION

ALL_SERVICES, CONTACT = "WINDPLAN_SERVICES", "WINDPLAN_CONTACT"


@dataclass(frozen=True)
class Service:
    """`setting` is the environment variable that replaces all the usual addresses. An empty one switches it off.

    An address may name a request's fields in braces; the other fields are added to it.
    """

    name: str
    setting: str
    usual_urls: tuple[str, ...]
    credit: str

    @property
    def named(self) -> str:
        """Within a sentence."""
        return self.name.replace("The ", "the ")

    @property
    def urls(self) -> tuple[str, ...]:
        """In the order in which they are tried."""
        if self.setting in os.environ:
            return tuple(filter(None, re.split(r"[\s,;]+(?=https?://|$)", os.environ[self.setting].strip())))
        return () if os.environ.get(ALL_SERVICES, "").strip().lower() == "off" else self.usual_urls

    @property
    def url(self) -> str:
        return next(iter(self.urls), "")

    @property
    def is_on(self) -> bool:
        return bool(self.urls)

    @property
    def why_off(self) -> str:
        return f"{self.setting} is empty" if self.setting in os.environ else f"{ALL_SERVICES} is off"


def user_agent() -> str:
    """With the host's contact, so that a service can write to them before it blocks them."""
    contact = " ".join(re.sub(r"[^!-~]|[()]", " ", os.environ.get(CONTACT, "")).split())[:200]
    return f"Windplan/{VERSION} ({'; '.join(filter(None, ('wind farm planning dashboard', contact)))})"


ATLAS = Service(
    "Global Wind Atlas",
    "WINDPLAN_ATLAS_URL",
    (
        "https://api.globalwindatlas.info/gwa3/v1/get-libfile-point",
        "https://globalwindatlas.info/api/gwa/custom/Lib/?lat={latitude}&long={longitude}",
    ),
    "by DTU and the World Bank Group (CC BY 4.0)",
)
ARCHIVE = Service(
    "Open-Meteo's weather archive",
    "WINDPLAN_ARCHIVE_URL",
    ("https://archive-api.open-meteo.com/v1/archive",),
    "Weather data by Open-Meteo.com, from ERA5 (CC BY 4.0)",
)
SEARCH = Service(
    "Open-Meteo's place search",
    "WINDPLAN_SEARCH_URL",
    ("https://geocoding-api.open-meteo.com/v1/search",),
    "Place names by GeoNames, through Open-Meteo.com (CC BY 4.0)",
)
OVERPASS = Service(
    "OpenStreetMap's Overpass service",
    "WINDPLAN_OVERPASS_URL",
    ("https://overpass-api.de/api/interpreter",),
    "© OpenStreetMap contributors (ODbL)",
)
ELEVATION = Service(
    "The elevation service",
    "WINDPLAN_ELEVATION_URL",
    ("https://s3.amazonaws.com/elevation-tiles-prod/terrarium/{z}/{x}/{y}.png",),
    "Terrain Tiles by Mapzen, from the USGS (3DEP, SRTM, GMTED2010), NOAA (ETOPO1), Copernicus (EU-DEM), ArcticDEM "
    "and the surveys of Australia, Austria, Canada, Mexico, New Zealand, Norway and the United Kingdom",
)
TILES = Service(
    "OpenStreetMap's map tiles",
    "WINDPLAN_TILES_URL",
    ("https://tile.openstreetmap.org/{z}/{x}/{y}.png",),
    "© OpenStreetMap contributors",
)
SERVICES = {
    "atlas": ATLAS,
    "archive": ARCHIVE,
    "search": SEARCH,
    "overpass": OVERPASS,
    "elevation": ELEVATION,
    "tiles": TILES,
}
