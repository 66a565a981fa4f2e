"""The wind climate of a place, from the Global Wind Atlas. docs/trust.md has the evidence for its level."""

import math
import re
from dataclasses import dataclass, replace

import numpy as np

from engine.errors import InputError, require_between
from engine.files.wind.climate import ClimateReading
from engine.files.wind.wasp import lib_climate, lib_tables
from engine.services.addresses import ATLAS
from engine.services.client import Reply, ShouldStop, ask, never
from engine.units import Floats

HEIGHT_M = 100.0
# What is left of version 3's speeds on land: a compromise between real farms, and no calibration.
LEVEL_ON_LAND = 0.9
_USUAL_VERSION = 3
# WAsP's roughness for its class of 0 m.
_WATER_M = 0.0002


@dataclass(frozen=True)
class Landscape:
    """The land within about 10 km."""

    words: str
    roughness_m: float

    @property
    def is_sea(self) -> bool:
        return self.roughness_m == 0


LANDSCAPES = {
    "open": Landscape("open plain with hardly a tree", 0.05),
    "farmland": Landscape("farmland with woods and villages", 0.2),
    "half-forest": Landscape("about half forest", 0.4),
    "forest": Landscape("nearly all forest", 1.0),
    "sea": Landscape("open sea", 0.0),
}
USUAL_LANDSCAPE = LANDSCAPES["farmland"]
# One cover all round, as `place --cover` takes it. These are the atlas's own classes.
COVERS = {
    "grass": Landscape("grass all round", 0.03),
    "crops": Landscape("crops all round", 0.1),
    "shrubs": Landscape("shrubs all round", 0.4),
    "forest": Landscape("forest all round", 1.5),
    "sea": LANDSCAPES["sea"],
}


@dataclass(frozen=True)
class AtlasWind:
    """The reading's speeds are the atlas's times `level`."""

    reading: ClimateReading
    level: float
    credit: str


def landscape_with(roughness_m: float) -> Landscape:
    known = (each for each in (*LANDSCAPES.values(), *COVERS.values()) if each.roughness_m == roughness_m)
    return next(known, Landscape(f"ground with a roughness of {roughness_m:g} m", roughness_m))


def fetch_climate(
    latitude_deg: float,
    longitude_deg: float,
    landscape: Landscape = USUAL_LANDSCAPE,
    *,
    should_stop: ShouldStop = never,
) -> AtlasWind:
    """At 100 m over flat ground in this landscape."""
    place = {"latitude": f"{latitude_deg:.4f}", "longitude": f"{longitude_deg:.4f}"}
    return ask(ATLAS, place, lambda reply: _wind(reply, landscape), should_stop=should_stop)


def _wind(reply: Reply, landscape: Landscape) -> AtlasWind:
    text = reply.body.decode("latin-1")
    roughnesses_m, heights_m, blocks = lib_tables(text, "It")
    if not heights_m[0] <= HEIGHT_M <= heights_m[-1]:
        raise InputError(f"it has no wind at {HEIGHT_M:g} m")
    stated = re.match(r".*?(?:Global Wind Atlas|GWA) ?v?(\d)\b", text, re.IGNORECASE)
    version = int(stated[1]) if stated else _USUAL_VERSION
    level = 1.0 if landscape.is_sea or version > _USUAL_VERSION else LEVEL_ON_LAND
    block = _between(blocks, roughnesses_m, landscape.roughness_m)
    block[1::2] *= level
    reading = lib_climate(block, heights_m, HEIGHT_M)
    require_between(reading.mean_speed_ms, 0.5, 25, "Its mean speed in m/s")
    note = f"Read at {HEIGHT_M:g} m for {landscape.words}, with a roughness of {landscape.roughness_m:g} m."
    untested = (
        f"This wind is from version {version} of the atlas, which Windplan has not compared with real farms. It is "
        f"taken as it is, although version {_USUAL_VERSION} reads about {1 - LEVEL_ON_LAND:.0%} too high on land."
    )
    warnings = (untested,) if level == 1 and not landscape.is_sea else ()
    credit = f"Global Wind Atlas {version}, {ATLAS.credit}, fetched on {reply.fetched_on}"
    return AtlasWind(replace(reading, notes=(note,), warnings=warnings), level, credit)


def _between(blocks: Floats, roughnesses_m: Floats, wanted_m: float) -> Floats:
    """Every share, scale and shape, interpolated in the logarithm of the roughness."""
    classes, wanted = np.log(np.maximum(roughnesses_m, _WATER_M)), math.log(max(wanted_m, _WATER_M))
    if (np.diff(classes) <= 0).any() or not classes[0] - 1e-9 <= wanted <= classes[-1] + 1e-9:
        raise InputError(f"it has no wind for a roughness of {wanted_m:g} m")
    return np.apply_along_axis(lambda values: np.interp(wanted, classes, values), 0, blocks)
