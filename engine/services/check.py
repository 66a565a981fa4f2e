"""A small request to each service, read as the dashboard would read it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from engine.files.sites.coordinates import local_crs
from engine.services.addresses import OVERPASS, SEARCH, SERVICES, TILES
from engine.services.archive import fetch_hours
from engine.services.atlas import fetch_climate
from engine.services.client import Reply, ServiceError, ask
from engine.services.elevation import fetch_elevation
from engine.services.overpass import fetch_surroundings
from engine.services.search import find_places
from engine.study.layout_site import Georeference

# Fields beside a village in Bavaria.
_LATITUDE, _LONGITUDE, _TOWN = 50.02, 11.58, "Bayreuth"
_IMAGES = (b"\x89PNG", b"\xff\xd8\xff", b"RIFF")


@dataclass(frozen=True)
class Health:
    state: Literal["ok", "failed", "off"]
    words: str


def check_services() -> dict[str, Health]:
    trials: dict[str, Callable[[], str]] = {
        "atlas": _atlas,
        "archive": _archive,
        "search": _search,
        "overpass": _overpass,
        "elevation": _elevation,
        "tiles": lambda: ask(TILES, dict.fromkeys("zxy", "0"), _tile),
    }
    checks = {}
    for key, service in SERVICES.items():
        try:
            checks[key] = Health("ok", f"{service.name} gave {trials[key]()}.")
        except ServiceError as error:
            checks[key] = Health("failed" if service.is_on else "off", str(error))
    return checks


def _atlas() -> str:
    return f"a mean of {fetch_climate(_LATITUDE, _LONGITUDE).reading.mean_speed_ms:.2f} m/s"


def _archive() -> str:
    reading = fetch_hours(_LATITUDE, _LONGITUDE, years=1).reading
    return f"{reading.rows:,} hours with a mean of {reading.series.mean_speed_ms:.2f} m/s"


def _search() -> str:
    if not (places := find_places(_TOWN)):
        raise ServiceError(SEARCH, f"did not find {_TOWN}")
    return places[0].name


def _overpass() -> str:
    frame = Georeference(metric_crs=local_crs(_LONGITUDE, _LATITUDE))
    found = fetch_surroundings(frame, (-1500, -1500, 1500, 1500))
    if not (homes := sum(len(layer.shapes()) for layer in found.layers if layer.kind == "homes")):
        raise ServiceError(OVERPASS, "found no building where there is a village")
    return f"{homes:,} buildings"


def _elevation() -> str:
    frame = Georeference(metric_crs=local_crs(_LONGITUDE, _LATITUDE))
    height_m = float(fetch_elevation(frame, (-50, -50, 50, 50)).elevation().at(0, 0))
    return f"a height of {height_m:,.0f} m"


def _tile(reply: Reply) -> str:
    if not reply.body.startswith(_IMAGES):
        raise ValueError("not an image")
    return f"an image of {len(reply.body):,} bytes"
