"""The outside services. Whoever runs the server sets their addresses; a visitor never does."""

import os
from dataclasses import dataclass


@dataclass(frozen=True)
class Service:
    """`setting` is the environment variable that replaces the usual address. An empty one switches it off."""

    name: str
    setting: str
    usual_url: str
    credit: str

    @property
    def url(self) -> str:
        return os.environ.get(self.setting, self.usual_url).strip()

    @property
    def is_on(self) -> bool:
        return bool(self.url)


ATLAS = Service(
    "Global Wind Atlas",
    "WINDPLAN_ATLAS_URL",
    "https://api.globalwindatlas.info/gwa3/v1/get-libfile-point",
    "Global Wind Atlas 3, by DTU and the World Bank Group (CC BY 4.0)",
)
ARCHIVE = Service(
    "Open-Meteo's weather archive",
    "WINDPLAN_ARCHIVE_URL",
    "https://archive-api.open-meteo.com/v1/archive",
    "Weather data by Open-Meteo.com, from ERA5 (CC BY 4.0)",
)
SEARCH = Service(
    "Open-Meteo's place search",
    "WINDPLAN_SEARCH_URL",
    "https://geocoding-api.open-meteo.com/v1/search",
    "Place names by GeoNames, through Open-Meteo.com (CC BY 4.0)",
)
OVERPASS = Service(
    "OpenStreetMap's Overpass service",
    "WINDPLAN_OVERPASS_URL",
    "https://overpass-api.de/api/interpreter",
    "© OpenStreetMap contributors (ODbL)",
)
ELEVATION = Service(
    "The elevation service",
    "WINDPLAN_ELEVATION_URL",
    "https://s3.amazonaws.com/elevation-tiles-prod/terrarium/{z}/{x}/{y}.png",
    "Terrain Tiles by Mapzen, from the USGS (3DEP, SRTM, GMTED2010), NOAA (ETOPO1), Copernicus (EU-DEM), ArcticDEM "
    "and the surveys of Australia, Austria, Canada, Mexico, New Zealand, Norway and the United Kingdom",
)
TILES = Service(
    "OpenStreetMap's map tiles",
    "WINDPLAN_TILES_URL",
    "https://tile.openstreetmap.org/{z}/{x}/{y}.png",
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
