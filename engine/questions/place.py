"""From land on the map to a study with its wind, its surroundings and a layout ready for a first search."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass

from engine.errors import InputError
from engine.project.geography import middle_deg, with_new_site
from engine.project.model import Project
from engine.project.naming import with_fitting_name
from engine.project.site import boundary_of, land_of, site_of
from engine.project.site_notes import RURAL_NOISE_DBA, margin_needed_m
from engine.questions.choosing import placing
from engine.services.addresses import ARCHIVE, ATLAS, ELEVATION, OVERPASS, Service
from engine.services.archive import Hours, fetch_hours
from engine.services.atlas import USUAL_COVER, AtlasWind, fetch_climate
from engine.services.client import ServiceError, ShouldStop, never
from engine.services.elevation import fetch_elevation, is_fetched
from engine.services.overpass import fetch_surroundings, require_small_enough
from engine.services.search import Place, place_at
from engine.services.wind import fetched_wind
from engine.site.land import square_cells
from engine.study.examples import starting_study
from engine.study.ground import StoredElevation
from engine.study.layout_site import Georeference, SiteSettings, Surroundings
from engine.study.model import Study
from engine.study.surroundings import Distances

ASKED = (ATLAS, ARCHIVE, OVERPASS, ELEVATION)
MARGIN_M = 2000.0
# With fewer, the cells would miss much of the land that is left.
_LEAST_FREE_CELLS = 40


@dataclass(frozen=True)
class Fetched:
    """What the services gave for the land in this `frame`. `warnings` say what is missing, and why."""

    frame: Georeference
    place: Place
    cover: str
    atlas: AtlasWind | None
    hours: Hours | None
    surroundings: Surroundings | None
    elevation: StoredElevation | None
    warnings: tuple[str, ...]


def study_of(site: SiteSettings) -> Study:
    """The opening project's turbines, money and budget on this land, with nothing else that was invented for it."""
    study = with_new_site(starting_study(), site)
    return study.changed(name=site.name, about="", target=None, dichotomy=None, portfolio=None)


def start_from_place(
    study: Study, cover: str = USUAL_COVER, at: Place | None = None
) -> tuple[Study, tuple[str, ...]]:
    """The study ready for a first plan, and warnings. A service that fails raises `ServiceError`."""
    fetched = fetch(study, cover, at=at)
    return with_fetched(study, fetched), fetched.warnings


def fetch(
    study: Study,
    cover: str = USUAL_COVER,
    *,
    at: Place | None = None,
    without: Collection[Service] = (),
    should_stop: ShouldStop = never,
    on_asking: Callable[[Service], None] = lambda _: None,
) -> Fetched:
    """All or nothing, but for the atlas and the elevation. The wind is for the land's middle, or `at`."""
    site = site_of(study)
    place = at or place_at(*middle_deg(site))
    spot = place.latitude_deg, place.longitude_deg
    margin_m = max(MARGIN_M, margin_needed_m(study) + 100)
    west, south, east, north = (math.floor(each) for each in boundary_of(site).buffer(margin_m).bounds)
    wanted = [service for service in ASKED if service not in without]
    if (known := site.ground.elevation) and not is_fetched(known):
        wanted = [service for service in wanted if service is not ELEVATION]
    asked = [service for service in wanted if service.is_on]
    warnings = [f"{service.name} is switched off here." for service in wanted if service not in asked]
    atlas = hours = surroundings = elevation = atlas_failure = None
    if not asked:
        raise ServiceError(wanted[0], "is switched off here, and no other service is left to ask")
    if OVERPASS in asked:
        require_small_enough((west, south, east, north))
    if ATLAS in asked:
        on_asking(ATLAS)
        try:
            atlas = fetch_climate(*spot, cover, should_stop=should_stop)
        except ServiceError as error:
            if ARCHIVE not in asked or should_stop():
                raise
            atlas_failure = error
            warnings.append(f"{error} ERA5 stands in for it.")
    if ARCHIVE in asked:
        on_asking(ARCHIVE)
        try:
            hours = fetch_hours(*spot, should_stop=should_stop)
        except ServiceError as error:
            if atlas_failure:
                atlas_failure.args = (f"{atlas_failure} {error}",)
            raise atlas_failure or error from None
    if OVERPASS in asked:
        on_asking(OVERPASS)
        surroundings = fetch_surroundings(
            site.georeference, (west, south, east, north), should_stop=should_stop
        )
    if ELEVATION in asked:
        on_asking(ELEVATION)
        try:
            elevation = fetch_elevation(site.georeference, boundary_of(site).bounds, should_stop=should_stop)
        except ServiceError as error:
            if should_stop():
                raise
            warnings.append(str(error))
    if ELEVATION in wanted and not (elevation or known):
        warnings.append("The ground is taken as flat.")
    if ATLAS in wanted and not (atlas or hours):
        warnings.append("No wind was fetched, so the study's wind is not this place's. Upload or type yours.")
    return Fetched(site.georeference, place, cover, atlas, hours, surroundings, elevation, tuple(warnings))


def with_fetched(study: Study, fetched: Fetched) -> Study:
    """Fetching again keeps the visitor's distances, dismissals, cells and fleet."""
    before = site = site_of(study)
    if site.georeference != fetched.frame:
        raise InputError(
            "The site was moved while its wind and surroundings were fetched, so they were not used."
        )
    if fetched.atlas or fetched.hours:
        study = study.changed(
            wind=fetched_wind(fetched.atlas, fetched.hours, fetched.place, fetched.cover, study.wind)
        )
    if fetched.atlas:
        site = site.changed(offshore=fetched.cover == "sea")
    if fetched.hours and site.altitude_m is None:
        site = site.changed(altitude_m=fetched.hours.altitude_m)
    if fetched.elevation:
        site = site.changed_at("ground.elevation", fetched.elevation)
    if site.distances is None:
        site = site.changed(distances=Distances(), blades_inside=True)
    is_first = before.surroundings is None and "surroundings" not in study.missing
    if fetched.surroundings:
        site = site.changed(surroundings=fetched.surroundings)
        study = study.changed(missing=[part for part in study.missing if part != "surroundings"])
    study = with_fitting_name(study.changed_at("layout.site", site))
    result = study.at("layout.result")
    return _for_a_first_plan(study) if is_first and not (result and result.is_the_visitors) else study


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
