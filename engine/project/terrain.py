"""The wind over the site's ground, and what an answer must say of it."""

import math
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from engine.errors import require_between
from engine.files.sites.features import DEGREES
from engine.files.sites.grids import system_that_covers, to_file
from engine.files.sites.placing import to_site
from engine.project.site import elevation_of, land_of, site_of
from engine.site.elevation import Box, Elevation, widened
from engine.study.base import once_per_part
from engine.study.ground import Ground
from engine.study.layout_site import Georeference, SiteSettings
from engine.study.model import Study
from engine.study.wind import HoldsFor, WindSettings
from engine.terrain.flow import USUAL_ROUGHNESS_M, LinearFlow
from engine.terrain.relief import RUGGED, VERY_RUGGED, ruggedness
from engine.terrain.wind_map import DIRECTIONS_DEG, ResourceField, WindMap
from engine.units import Floats
from engine.wakes.scenarios import Scenario, flow_cases
from engine.wording import Caution

HILLY_RELIEF_M = 50.0
FLAT = "The ground is taken as flat."
_AROUND_M = 2000.0
_PLACES, _RUGGED_PLACES = 400, 16
_USUAL_HUB_M = 130.0


@dataclass(frozen=True, eq=False)
class Terrain:
    """A site with an elevation, or a resource grid, under a wind. `allowed` is where turbines may stand."""

    ground: Ground
    elevation: Elevation | None
    frame: Georeference
    boundary: BaseGeometry
    allowed: BaseGeometry
    wind: WindSettings

    @property
    def is_invented(self) -> bool:
        """An invented hill only shares the wind out among the places. It must add nothing to a real wind."""
        return self.ground.elevation is None

    @property
    def basis(self) -> str:
        return self.wind.basis or ("measurement" if self.wind.record else "guess")

    @cached_property
    def relief_m(self) -> float:
        """From the lowest ground to the highest, on the land and within half a kilometre of it."""
        if self.elevation is None:
            return 0.0
        _, rows, columns = self.elevation.lattice.window(widened(self.boundary.bounds, 500))
        return float(np.ptp(self.elevation.heights_m[rows, columns]))

    @cached_property
    def ruggedness(self) -> float:
        """The land's mean RIX."""
        if self.elevation is None:
            return 0.0
        return float(ruggedness(self.elevation, *_spread_over(self.boundary, _RUGGED_PLACES).T).mean())

    @cached_property
    def mast_m(self) -> tuple[float, float] | None:
        """As entered, or else as a measured record states it."""
        # A fetched record has a place too, but no mast stood there.
        record = None if self.wind.fetch else self.wind.record
        if self.ground.mast_m or not (record and self.frame.metric_crs and self.elevation):
            return self.ground.mast_m
        if record.latitude_deg is None or record.longitude_deg is None:
            return None
        x_m, y_m = to_site(np.array([[record.longitude_deg, record.latitude_deg]]), DEGREES, self.frame).T
        return (float(x_m[0]), float(y_m[0])) if self.elevation.lattice.covers(x_m, y_m)[0] else None

    @property
    def said_to_hold_for(self) -> HoldsFor:
        """Where nothing says that the wind is for level ground, hills must not be counted on top of it."""
        if self.is_invented:
            return "site"
        usual: dict[str, HoldsFor] = {"reanalysis": "level", "measurement": "mast"}
        return self.wind.holds_for or usual.get(self.basis, "site")

    @property
    def holds_for(self) -> HoldsFor:
        """A mast that is not on the elevation says nothing of the hills."""
        mast_m, elevation = self.mast_m, self.elevation
        is_placed = mast_m and elevation and elevation.lattice.covers(*np.array([mast_m]).T)[0]
        return "site" if self.said_to_hold_for == "mast" and not is_placed else self.said_to_hold_for

    @cached_property
    def resource(self) -> ResourceField | None:
        """None too where the grid cannot be placed on this land."""
        if (stored := self.wind.resource) is None:
            return None
        crs = system_that_covers(self.boundary.bounds, self.frame, stored.lattice.box_m)
        if crs is None:
            return None
        corners_m = shapely.get_coordinates(self.boundary.envelope)
        to_grid = np.linalg.lstsq(np.insert(corners_m, 2, 1, axis=1), to_file(corners_m, crs, self.frame))[0]
        return ResourceField(stored.lattice, stored.factors(), to_grid)

    @cached_property
    def wind_map(self) -> WindMap | None:
        """None where the wind is the same all over the site."""
        elevation = self.elevation
        if self.resource is None and (elevation is None or not np.ptp(elevation.heights_m)):
            return None
        places_m = _spread_over(self.boundary if self.allowed.is_empty else self.allowed, _PLACES)
        weights = _weights(self.wind)
        if self.resource or elevation is None:
            return WindMap(self.resource, places_m, weights) if self.resource else None
        height_m, mast_m = (
            self.wind.height_m or _USUAL_HUB_M,
            self.mast_m if self.holds_for == "mast" else None,
        )
        reach = shapely.union(self.boundary.envelope, shapely.MultiPoint([mast_m] if mast_m else [])).bounds
        roughness_m = (self.wind.fetch and self.wind.fetch.roughness_m) or USUAL_ROUGHNESS_M
        flow = _flows(self.ground)(elevation, roughness_m, _in_whole_km(widened(reach, _AROUND_M)))
        whole_land_m = _spread_over(self.boundary, _PLACES) if self.holds_for == "site" else None
        return WindMap(flow, places_m, weights, mast_m and (*mast_m, height_m), whole_land_m)

    @property
    def is_modelled(self) -> bool:
        """Whether the wind over the site comes from our own flow model."""
        return self.wind_map is not None and self.resource is None

    @cached_property
    def unknown_mast_percent(self) -> float:
        """How far a measurement may be from the good positions' wind, where its place is not known."""
        if not (self.said_to_hold_for != self.holds_for and self.wind_map and self.is_modelled):
            return 0.0
        return float(100 * self.wind_map.on_land(self.wind.height_m or _USUAL_HUB_M).std())

    @property
    def unsettled(self) -> str:
        """Why no project on this ground can be said to pay; else empty."""
        if self.is_invented:
            return ""
        if self.basis == "reanalysis" and self.resource is None and self.relief_m > HILLY_RELIEF_M:
            return "A weather model alone can be far wrong in hills."
        is_measured_here = self.basis == "measurement" and self.holds_for == "mast"
        if self.is_modelled and self.ruggedness > VERY_RUGGED and not is_measured_here:
            return "The ground is too rugged for the flow model."
        return ""

    def warnings(self) -> Iterator[Caution]:
        stored = self.ground.elevation
        if self.wind.resource and self.resource is None:
            yield Caution(
                "The wind's resource grid does not lie on this land, so one of its points stands for the whole "
                "site. Upload the land in the grid's coordinates.",
                "resource",
            )
        elif (
            self.resource
            and (share := self.resource.share_outside(_spread_over(self.boundary, _PLACES))) > 0.02
        ):
            words = (
                f"The resource grid misses {share:.0%} of the land, which is given the grid's weakest wind."
            )
            yield Caution(words, "resource")
        yield from (Caution(words, "elevation") for words in (stored.warnings if stored else ()))
        if self.is_modelled and self.ruggedness > RUGGED:
            effect = "is unreliable" if self.ruggedness > VERY_RUGGED else "overstates the wind on crests"
            yield Caution(
                f"The ground is rugged: {self.ruggedness:.0%} of it is steeper than 30% (RIX). The flow model "
                f"{effect} there, by 10 to 20% of the energy in one comparison. Measure at the turbines' places.",
                "rugged",
            )
        if self.unknown_mast_percent:
            cause = (
                "The mast lies outside the elevation"
                if self.mast_m
                else "It is not known where on this ground the mast stood"
            )
            yield Caution(
                f"{cause}, so its wind is taken for that of the site's good positions. Enter the mast's place on "
                "the Site page, under Ground.",
                "mast",
            )

    @property
    def words(self) -> str:
        """For the small print."""
        if self.resource:
            return "Hills: each place has the wind of the uploaded resource grid, by direction."
        if self.elevation is None:
            return FLAT
        stored = self.ground.elevation
        source = (stored.credit or stored.source).rstrip(".") if stored else "an invented hill"
        given = {
            "level": "for level ground, and hills add to it or take from it",
            "mast": "at the mast, and other places stand to it as the model says",
            "site": "for the windier half of the land, with its hills counted already",
        }[self.holds_for]
        return (
            f"Hills ({source}): {self.relief_m:,.0f} m of relief, with a linear flow model that knows no forest "
            f"edges or stability. The study's wind holds {given}."
        )


def terrain_of(study: Study) -> Terrain | None:
    """None on flat ground. The same object while land and directions stay, so that a what-if computes no flow."""
    site, wind = site_of(study), study.wind
    if study.layout and study.layout.scenarios.source == "entered":
        wind = WindSettings(rose=None, height_m=study.layout.scenarios.height_m)
    if (elevation := elevation_of(site)) is None and wind.resource is None:
        return None
    require_between(wind.height_m or _USUAL_HUB_M, 1, 1000, "The wind's height in metres")
    land = land_of(study)
    key = (land, wind.rose, wind.height_m, wind.holds_for, wind.resource, wind.record, wind.fetch, wind.basis)
    known = _last_terrain(site)
    if (terrain := known.get(key)) is None:
        known.clear()
        terrain = known[key] = Terrain(
            site.ground, elevation, site.georeference, land.boundary, land.allowed, wind
        )
    return terrain


@once_per_part
def _last_terrain(site: SiteSettings) -> dict[Hashable, Terrain]:
    return {}


def terrain_warnings(study: Study) -> Iterator[Caution]:
    site, terrain = site_of(study), terrain_of(study)
    yield from terrain.warnings() if terrain else ()
    if site.offshore or (terrain and (terrain.elevation or terrain.resource)):
        return
    if site.ground.elevation or site.is_on_map:
        cause = (
            "the elevation does not cover the land" if site.ground.elevation else "its elevation is not known"
        )
        yield Caution(
            f"The ground is taken as flat, since {cause}. Fetch or upload it on the Site page.", "flat"
        )


@once_per_part
def _flows(ground: Ground) -> Callable[[Elevation, float, Box], LinearFlow]:
    """It outlives small changes to the land."""
    return lru_cache(maxsize=1)(LinearFlow)


def _in_whole_km(box: Box) -> Box:
    west, south, east, north = (1000.0 * round(each / 1000) for each in box)
    return west, south, east, north


def _spread_over(area: BaseGeometry, count: int) -> Floats:
    """About so many points [point, xy], evenly; for slivers, one in each."""
    west, south, east, north = area.bounds
    step_m = math.sqrt(max(area.area, (east - west) * (north - south) / 25) / count)
    x_m, y_m = np.meshgrid(
        np.arange(west + step_m / 2, east, step_m), np.arange(south + step_m / 2, north, step_m)
    )
    # A prepared copy answers many points quickly, and is not shared between threads.
    own = shapely.from_wkb(area.wkb)
    shapely.prepare(own)
    if (inside := shapely.contains_xy(own, x_m, y_m)).any():
        return np.column_stack([x_m[inside], y_m[inside]])
    return np.asarray(shapely.get_coordinates(shapely.point_on_surface(shapely.get_parts(area))))


def _weights(wind: WindSettings) -> Floats:
    cases = flow_cases([Scenario("", 1.0, wind.wind_rose())], 360 / len(DIRECTIONS_DEG), 1.0, 40.0)
    weights = np.zeros(len(DIRECTIONS_DEG))
    weights[np.searchsorted(DIRECTIONS_DEG, cases.directions_deg)] = cases.probability[0] @ cases.speeds_ms
    return weights / weights.sum()
