"""What every answer on real land must say of it: what was not checked, and what was assumed."""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import shapely

from engine.errors import WindplanError
from engine.project.geography import to_metres
from engine.project.room import Room
from engine.project.site import boundary_of, elevation_of, land_of, reach_of, site_of
from engine.project.sources import is_assumed
from engine.project.surroundings import RULE_NAMES, fetched, is_at_sea_level, metres, sea_of, seems_at_sea
from engine.project.terrain import terrain_warnings
from engine.services.facts import level_words, wind_credit
from engine.site.room import BOUNDARY, room_advice, taken_by_rules
from engine.study.homes import HomesSettings
from engine.study.layout_site import SiteSettings
from engine.study.model import Study
from engine.wording import Caution, counted, listed

NOT_CHECKED = "Homes were not checked"
USUAL_NOISE_DBA, RURAL_NOISE_DBA = HomesSettings().noise_limit_dba, 45.0
# The atlas's cells are 3 km wide.
_SAME_WIND_M = 5000
# Noise and shadow can matter this far away, whatever distance is kept.
_LEAST_MARGIN_M = 1000.0


def site_warnings(study: Study) -> Iterator[str]:
    """Never fails: a site that makes no sense is refused where its land is needed."""
    site = site_of(study)
    if study.limits.land == "none":
        return
    with suppress(WindplanError):
        yield from _homes_warnings(study, site)
        yield from _map_warnings(site)
        yield from _unused_rules(site)
        yield from terrain_warnings(study)
        if site.ground.hills and not (site.ground.elevation or site.offshore or is_assumed(study, "site")):
            yield "The hill on this land is an invented one. Replace or remove it on the Site page, under Ground."
        homes = study.part("layout.homes")
        if site.surroundings and (homes.noise_limit_dba, homes.night_limit_dba) == (RURAL_NOISE_DBA, None):
            yield (
                f"Noise at homes may reach {RURAL_NOISE_DBA:g} dB(A), not the usual {USUAL_NOISE_DBA:g}. Ask the "
                "authority which limit holds here."
            )
        yield from _fetched_wind_warnings(study, site)


def outgrown_fetch(study: Study) -> str:
    """What was fetched or uploaded for other land than the study now has; else empty."""
    site, fetch = site_of(study), study.wind.fetch
    if fetch and site.is_on_map and not is_wind_from_here(study):
        return "The wind is that of another place."
    if fetch and fetch.is_at_sea and not site.offshore:
        return "The wind is that of the open sea."
    if _reaches_past_surroundings(study, site):
        return "The homes round some of this land are not known."
    if site.ground.elevation and not site.offshore and elevation_of(site) is None:
        return "The elevation does not cover this land."
    return ""


def is_wind_from_here(study: Study) -> bool:
    site, fetch = site_of(study), study.wind.fetch
    if not (fetch and site.is_on_map):
        return False
    spot = shapely.Point(to_metres(site, (fetch.latitude_deg, fetch.longitude_deg))[0])
    return bool(boundary_of(site).dwithin(spot, _SAME_WIND_M))


def _fetched_wind_warnings(study: Study, site: SiteSettings) -> Iterator[str]:
    if not (fetch := study.wind.fetch):
        return
    if site.is_on_map and not is_wind_from_here(study):
        place = f"{fetch.latitude_deg:.4f}, {fetch.longitude_deg:.4f}"
        yield f"The wind was fetched for another place, at {place}. Fetch it again on the Site page."
    if fetch.is_at_sea and not site.offshore:
        yield "The wind was fetched for open sea, and is far too high for land. Fetch it again on the Site page."


def margin_needed_m(study: Study) -> float:
    """How far round the land the surroundings must be known."""
    tip_m = reach_of(study).tip_m
    kept = (metres(rule, each, tip_m) for rule, each in site_of(study).distances or () if each.used)
    return max([_LEAST_MARGIN_M, *kept])


def _reaches_past_surroundings(study: Study, site: SiteSettings) -> bool:
    if site.surroundings is None:
        return False
    return not shapely.box(*site.surroundings.box_m).covers(boundary_of(site).buffer(margin_needed_m(study)))


def _homes_warnings(study: Study, site: SiteSettings) -> Iterator[str]:
    if site.surroundings:
        if _reaches_past_surroundings(study, site):
            yield (
                f"{NOT_CHECKED} all round: the land or its distances now reach past the surroundings that were "
                "fetched. Fetch them again on the Site page."
            )
        elif not (len(fetched(site, "homes")) or site.offshore or lies_at_sea(site)):
            yield "OpenStreetMap shows no home near this land. It is incomplete in places, so check for yourself."
    elif not site.offshore and (
        site.is_on_map or (site.kind == "polygons" and not is_assumed(study, "site"))
    ):
        but = f", except the {counted(len(site.homes), 'home')} that you gave" if site.homes else ""
        remedy = (
            "Fetch the surroundings" if site.is_on_map else "Place the homes, or put the land on the map,"
        )
        yield f"{NOT_CHECKED}{but}: a turbine may stand next to one. {remedy} on the Site page."


def _map_warnings(site: SiteSettings) -> Iterator[str]:
    found, boundary = site.surroundings, boundary_of(site)
    if found is None:
        if site.ground.elevation and not (site.offshore or site.dry_land) and is_at_sea_level(site, boundary):
            yield "All of this land is at or below sea level, so it may be the sea. Fetch its surroundings to tell."
        return
    if not found.has_coasts:
        yield Caution(
            "These surroundings were fetched by an earlier Windplan, which saw no coast, and no lake or reserve that "
            "encloses the land. A turbine may stand in one. Fetch them again on the Site page.",
            "old_surroundings",
        )
    elif not found.has_enclosing_areas:
        yield "The map's server cannot tell whether a large lake or reserve encloses this land. Check for yourself."
    if found.unread:
        yield f"{counted(found.unread, 'feature')} on the map could not be read, so no distance is kept there."
    if site.offshore and (dry_ha := _dry_m2(site, boundary) / 1e4) >= 1:
        yield f"The site is marked as at sea, but {dry_ha:,.0f} ha of it are land, where the wind is far weaker."


def _dry_m2(site: SiteSettings, boundary: shapely.Geometry) -> float:
    """As far as the map tells."""
    if len(sea := sea_of(site, boundary)):
        return float(boundary.difference(shapely.union_all(sea)).area)
    has_roads = shapely.intersects(boundary, fetched(site, "main_roads", "minor_roads")).any()
    return float(boundary.area) if has_roads and site.at("surroundings.has_coasts") else 0.0


def lies_at_sea(site: SiteSettings) -> bool:
    """Wholly, although it is not marked as offshore."""
    boundary = boundary_of(site)
    return not site.offshore and bool(shapely.covers(sea_of(site, boundary), boundary).any())


def _unused_rules(site: SiteSettings) -> Iterator[str]:
    if not (site.surroundings and site.distances):
        return
    if not site.distances.homes.used:
        yield "No distance is kept from homes, since that rule is switched off."
    for rule in ("reserves", "landscapes") if site.offshore else ("water", "reserves", "landscapes"):
        areas = fetched(site, rule)
        areas = areas[shapely.get_dimensions(areas) == 2] if rule == "water" else areas
        if not site.distances.at(rule).used and np.any(shapely.intersects(boundary_of(site), areas)):
            yield f"Some of the land lies in {RULE_NAMES[rule].lower()}, which the plan does not keep out of."


def site_assumptions(study: Study) -> Iterator[str]:
    site = site_of(study)
    if credit := wind_credit(study.wind):
        yield f"Wind: {credit}. {level_words(study.wind)}".strip()
    if site.surroundings:
        yield (
            f"Surroundings: {site.surroundings.credit}, fetched on {site.surroundings.fetched_on}. Every building "
            "counts as a home, unless the map calls it a barn, shed or garage, or you dismissed it."
        )
    if not (site.distances or site.blades_inside):
        return
    land, reach = land_of(study), reach_of(study)
    if kept := {each.name.lower(): each.setback_m for each in land.exclusions if each.rule}:
        distances = listed((f"{each_m:,.0f} m from {name}" for name, each_m in kept.items()), len(kept))
        yield f"Towers keep {distances}. These are assumptions, not law; the tallest tip is at {reach.tip_m:.0f} m."
    if site.blades_inside:
        yield f"Blades stay inside the boundary: towers keep {land.boundary_setback_m:.0f} m from it."
    if site.surroundings and not site.substation_m:
        yield _grid_connection(land.substation_m, land.boundary)
    if len(fetched(site, "main_roads", "minor_roads")):
        yield "New roads start from the nearest mapped road or track, which may need widening at further cost."


def _grid_connection(substation_m: tuple[float, float] | None, boundary: shapely.Geometry) -> str:
    if substation_m is None:
        return "The map shows no substation nearby, so no cable to one is counted. Place the grid connection."
    away_km = math.dist(substation_m, boundary.centroid.coords[0]) / 1000
    return f"Cables run to the nearest mapped substation, {away_km:.1f} km away. Whether it has room is not known."


def land_left(study: Study) -> str:
    """How much can be built on and which rule took most; where none is left, what would free some."""
    land = land_of(study)
    taken, whole_ha, left_ha = taken_by_rules(land), land.boundary.area / 1e4, land.allowed.area / 1e4
    left = (
        "None" if land.allowed.is_empty else f"{left_ha:,.{2 if left_ha < 1 else 1 if left_ha < 10 else 0}f}"
    )
    words = f"{left} of the {whole_ha:,.0f} ha can be built on."
    if lies_at_sea(site := site_of(study)):
        why = (
            "It seems to lie at sea: the ground is at or below sea level, and the map shows no road."
            if seems_at_sea(site, land.boundary)
            else "It lies at sea."
        )
        remedy = "Then fetch again, with open sea as the landscape. If not, draw other land."
        return f"{words} {why} Is this an offshore farm? {remedy}"
    if taken:
        most = "The distance from the boundary" if taken[0].name == BOUNDARY else f"“{taken[0].name}”"
        words += f" {most} took most: {taken[0].area_m2 / 1e4:,.0f} ha."
    return f"{words} {room_advice(land)}".strip() if land.allowed.is_empty else words


def no_room(study: Study, room: Room) -> str:
    """Why not even one turbine fits."""
    if room.siting.land.allowed.is_empty:
        return land_left(study)
    if room.is_night:
        return "No turbine fits at full power under the noise limit at night. The Layout page plans with quieter modes."
    if limit_dba := room.noise_limit_that_fits_dba:
        now_dba = room.settings.homes.noise_limit_dba
        return f"No turbine fits under the noise limit of {now_dba:g} dB(A) at homes. One would under {limit_dba}."
    if room.siting.open_area.is_empty:
        return "No turbine fits: all the free land is too near the standing turbines. Lower the spacing."
    return (
        "No turbine fits within the limits at homes. Look at their own limits and at shadow on the Site page."
    )
