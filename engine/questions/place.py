"""From land on the map to a study with its wind, its surroundings and a layout ready for a first search."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Literal

from engine.errors import InputError
from engine.project.geography import middle_deg, with_new_site
from engine.project.model import Project
from engine.project.naming import with_fitting_name
from engine.project.site import boundary_of, land_of, site_of
from engine.project.site_notes import RURAL_NOISE_DBA, is_wind_from_here, margin_needed_m
from engine.questions.layout.inputs import fingerprint
from engine.questions.plan_choice import placing
from engine.services.addresses import ARCHIVE, ATLAS, ELEVATION, OVERPASS, Service
from engine.services.archive import Hours, fetch_hours
from engine.services.atlas import USUAL_LANDSCAPE, AtlasWind, Landscape, fetch_climate, landscape_with
from engine.services.client import ServiceError, ShouldStop, never
from engine.services.elevation import fetch_elevation
from engine.services.overpass import fetch_surroundings, require_small_enough
from engine.services.search import Place, place_at
from engine.services.wind import fetched_wind, with_hours
from engine.site.land import square_cells
from engine.study.examples import starting_study
from engine.study.ground import StoredElevation
from engine.study.layout_site import Georeference, SiteSettings, Surroundings
from engine.study.model import Study
from engine.study.surroundings import Distances
from engine.wind.density import ALTITUDE_RANGE_M

Part = Literal["wind", "hours", "surroundings", "elevation"]
SERVICE_OF: dict[Part, Service] = {
    "wind": ATLAS,
    "hours": ARCHIVE,
    "surroundings": OVERPASS,
    "elevation": ELEVATION,
}
PARTS = tuple(SERVICE_OF)
MARGIN_M = 2000.0
# With fewer, the cells would miss much of the land that is left.
_LEAST_FREE_CELLS = 40


@dataclass(frozen=True)
class Fetched:
    """What the services gave for the land in this `frame`. `warnings` say what is missing, and why.

    The hours are for the study's own fetched wind, unless they `make_the_wind`, alone or with the atlas.
    """

    frame: Georeference
    place: Place
    landscape: Landscape
    atlas: AtlasWind | None
    hours: Hours | None
    make_the_wind: bool
    surroundings: Surroundings | None
    elevation: StoredElevation | None
    failures: dict[Part, ServiceError]
    warnings: tuple[str, ...]

    @property
    def came(self) -> tuple[Part, ...]:
        found = (self.atlas, self.hours, self.surroundings, self.elevation)
        return tuple(part for part, each in zip(PARTS, found, strict=True) if each)


def study_of(site: SiteSettings) -> Study:
    """The opening project's turbines, money and budget on this land, with nothing else that was invented for it."""
    study = with_new_site(starting_study(), site)
    return study.changed(name=site.name, about="", target=None, dichotomy=None, portfolio=None)


def start_from_place(
    study: Study, landscape: Landscape = USUAL_LANDSCAPE, at: Place | None = None
) -> tuple[Study, tuple[str, ...]]:
    """The study ready for a first plan, and warnings. It can do without the atlas and the elevation.

    Any other failure raises `ServiceError`, since a script would not notice what its study lacks.
    """
    fetched = fetch(study, landscape, at=at)
    if fetched.failures.keys() & {"hours", "surroundings"} or not (fetched.atlas or fetched.hours):
        _raise_any(fetched.failures.values())
    return with_fetched(study, fetched), fetched.warnings


def fetch(
    study: Study,
    landscape: Landscape = USUAL_LANDSCAPE,
    *,
    at: Place | None = None,
    parts: Collection[Part] = PARTS,
    should_stop: ShouldStop = never,
    on_asking: Callable[[Service], None] = lambda _: None,
) -> Fetched:
    """Whatever can be had of these parts; it fails only if none can. The wind is for the land's middle, or `at`.

    Hours without the wind are for the study's fetched wind. A file's elevation is kept, and the sea needs none.
    """
    site, before = site_of(study), study.wind.fetch
    place, last_year = at or place_at(*middle_deg(site)), None
    if "wind" not in parts and before:
        place, last_year = place_at(before.latitude_deg, before.longitude_deg), before.last_year
        landscape = landscape_of(study)
    known = site.ground.elevation
    is_offshore = landscape.is_sea if "wind" in parts else site.offshore
    needless = {
        "hours": "wind" not in parts and not before,
        "elevation": is_offshore or (known and not known.is_fetched),
    }
    wanted = [part for part in PARTS if part in parts and not needless.get(part)]
    off = [SERVICE_OF[part] for part in wanted if not SERVICE_OF[part].is_on]
    if off and len(off) == len(wanted):
        raise ServiceError(off[0], "is switched off here, and no other service is left to ask")
    margin_m = max(MARGIN_M, margin_needed_m(study) + 100)
    west, south, east, north = (math.floor(each) for each in boundary_of(site).buffer(margin_m).bounds)
    if "surroundings" in wanted and OVERPASS.is_on:
        require_small_enough((west, south, east, north))
    failures: dict[Part, ServiceError] = {}

    def tried[T](part: Part, get: Callable[..., T], *arguments: object, **options: object) -> T | None:
        if part not in wanted or SERVICE_OF[part] in off:
            return None
        on_asking(SERVICE_OF[part])
        try:
            return get(*arguments, **options, should_stop=should_stop)
        except ServiceError as error:
            failures[part] = error.with_traceback(None)
            return None

    spot, frame = (place.latitude_deg, place.longitude_deg), site.georeference
    atlas = tried("wind", fetch_climate, *spot, landscape)
    # ERA5 alone is no reason to give up the atlas's wind.
    keeps_wind = not atlas and study.wind.fetched_from == "atlas" and is_wind_from_here(study)
    hours = None
    if not (keeps_wind and study.wind.record):
        hours = tried("hours", fetch_hours, *spot, at_sea=landscape.is_sea, last_year=last_year)
    surroundings = tried("surroundings", fetch_surroundings, frame, (west, south, east, north))
    elevation = tried("elevation", fetch_elevation, frame, boundary_of(site).bounds)
    if not (atlas or hours or surroundings or elevation):
        _raise_any(failures.values())
    warnings = [*(f"{service.name} is switched off here." for service in off), *map(str, failures.values())]
    if "wind" in wanted and not atlas:
        warnings.append(
            "The wind stays as it was fetched before."
            if keeps_wind
            else "ERA5 stands in for the atlas."
            if hours
            else "No wind was fetched, so the study's wind is not this place's. Upload or type yours."
        )
    make_the_wind = "wind" in wanted and not keeps_wind
    return Fetched(
        frame,
        place,
        landscape,
        atlas,
        hours,
        make_the_wind,
        surroundings,
        elevation,
        failures,
        tuple(warnings),
    )


def _raise_any(failures: Collection[ServiceError]) -> None:
    if failures:
        first, *others = failures
        raise ServiceError(first.service, " ".join([f"{first.reason}.", *map(str, others)]).removesuffix("."))


def landscape_of(study: Study) -> Landscape:
    """That of its fetched wind."""
    roughness_m = study.wind.fetch.roughness_m if study.wind.fetch else None
    if roughness_m is None:
        return landscape_with(0) if site_of(study).offshore else USUAL_LANDSCAPE
    return landscape_with(roughness_m)


def lacking(study: Study) -> tuple[Part, ...]:
    """What can be fetched for it without replacing anything. Hills would add to a wind that already reads high."""
    site, wind = site_of(study), study.wind
    takes_hills = not (site.offshore or (wind.fetch and wind.fetch.reads_high))
    lacks: dict[Part, object] = {
        "hours": wind.fetch and not wind.record,
        "surroundings": not site.surroundings,
        "elevation": takes_hills and not site.ground.elevation,
    }
    return tuple(part for part, is_lacking in lacks.items() if is_lacking and site.is_on_map)


def fetch_lacking(
    study: Study,
    among: Collection[str] = PARTS,
    *,
    should_stop: ShouldStop = never,
    on_asking: Callable[[Service], None] = lambda _: None,
) -> Fetched:
    """Only what the study lacks, for `with_lacking`. `among` narrows that, to what a link's sender had."""
    parts = [part for part in lacking(study) if part in among]
    return fetch(study, parts=parts, should_stop=should_stop, on_asking=on_asking)


def with_lacking(study: Study, fetched: Fetched) -> Study:
    """Changes no setting and moves no turbine. The layout counts as found for the result, so no search follows."""
    study = _with_parts(study, fetched)
    has_layout = fetched.came and study.part("layout.result")
    return study.changed_at("layout.result.fingerprint", fingerprint(study)) if has_layout else study


def with_fetched(study: Study, fetched: Fetched) -> Study:
    """Fetching again keeps the visitor's distances, dismissals, cells and fleet."""
    is_first = site_of(study).surroundings is None and "surroundings" not in study.missing
    study = _with_parts(study, fetched)
    if (site := site_of(study)).distances is None:
        study = study.changed_at("layout.site", site.changed(distances=Distances(), blades_inside=True))
    study = with_fitting_name(study)
    result = study.at("layout.result")
    return _for_a_first_plan(study) if is_first and not (result and result.is_the_visitors) else study


def _with_parts(study: Study, fetched: Fetched) -> Study:
    site, wind, hours = site_of(study), study.wind, fetched.hours
    if site.georeference != fetched.frame:
        raise InputError(
            "The site was moved while its wind and surroundings were fetched, so they were not used."
        )
    if fetched.surroundings:
        site = site.changed(surroundings=fetched.surroundings)
    if fetched.elevation and (site.ground.elevation is None or site.ground.elevation.is_fetched):
        site = site.changed_at("ground.elevation", fetched.elevation)
    if is_new_wind := fetched.make_the_wind and bool(fetched.atlas or hours):
        site = site.changed(offshore=fetched.landscape.is_sea)
    if site.altitude_m is None and (is_new_wind or hours):
        site = site.changed(altitude_m=_altitude_m(site, hours))
    hours = hours and hours.at_altitude(site.altitude_m)
    if is_new_wind:
        wind = fetched_wind(fetched.atlas, hours, fetched.place, fetched.landscape, wind)
    elif hours and wind.fetch and not wind.record:
        wind = with_hours(wind, hours)
    missing = [part for part in study.missing if part not in fetched.came]
    return study.changed(wind=wind, missing=missing).changed_at("layout.site", site)


def _altitude_m(site: SiteSettings, hours: Hours | None) -> float | None:
    if site.offshore:
        return 0.0
    if not site.ground.elevation:
        return hours.altitude_m if hours else None
    middle = boundary_of(site).point_on_surface()
    height_m = float(site.ground.elevation.elevation().at(middle.x, middle.y))
    # Below sea level it may be the seabed's.
    return min(max(round(height_m), 0), ALTITUDE_RANGE_M[1])


def _for_a_first_plan(study: Study) -> Study:
    # Who asked for an amount of energy keeps that fleet. One bought for a budget was bought for other land.
    asked = study.at("layout.turbines.fleet_from")
    study = placing(study, None if asked == "budget" else asked)
    site, land = site_of(study), land_of(study)
    # Marks belong to the cells as they are.
    if not (site.forbidden_cells or site.weak_soil_cells or site.road_cells):
        columns, rows = square_cells(land.boundary, land.allowed.area)
        study = study.changed_at("layout.site", site.changed(columns=columns, rows=rows))
    if land_of(study).free_cells.sum() < _LEAST_FREE_CELLS:
        study = study.changed_at("layout.search.placement", "free")
    return study


def with_rural_limit_if_needed(study: Study) -> Study:
    """The default of `windplan place`: between villages, even one turbine of today's size can break the usual limit."""
    room = Project(study).room
    needed_dba = None if room is None or room.packings else room.noise_limit_that_fits_dba
    fits = needed_dba is not None and needed_dba <= RURAL_NOISE_DBA
    return study.changed_at("layout.homes.noise_limit_dba", RURAL_NOISE_DBA) if fits else study
