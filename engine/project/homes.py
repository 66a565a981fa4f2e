"""A site's homes, with their limits, the standing turbines and the sun."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from engine.errors import InputError, require_between
from engine.files.sites.features import DEGREES
from engine.files.sites.placing import from_site
from engine.homes.noise import Propagation
from engine.homes.receptors import Receptors
from engine.homes.sources import (
    NO_SOURCES,
    Sources,
    assumed_sound_power_dba,
    spectrum_dba,
    typical_diameter_m,
    typical_rating_mw,
)
from engine.homes.sun import Place
from engine.layout.existing import ExistingTurbines
from engine.project.site import MOST_COORDINATE_M, boundary_of, elevation_of, homes_of, standing_of
from engine.site.elevation import Elevation
from engine.study.catalogue import TurbineEntry
from engine.study.homes import HomesSettings
from engine.study.layout_site import Georeference, Home, SiteSettings, StandingTurbine
from engine.turbines.turbine import Turbine
from engine.units import Floats

USUAL_STANDING_MW = 3.0
_LIMITS = {
    "noise_limit_dba": (20, 80, "noise limit{} in dB(A)"),
    "shadow_hours_limit": (0, 8760, "limit on shadow{} in hours a year"),
    "shadow_minutes_limit": (0, 1440, "limit on shadow{} in minutes a day"),
}


def build_receptors(site: SiteSettings, settings: HomesSettings) -> Receptors | None:
    """None for a site without homes."""
    homes = homes_of(site)
    if not homes:
        return None
    return _neighbours(homes, standing_of(site), place_of(site), settings, elevation_of(site))


def place_of(site: SiteSettings) -> Place | None:
    if site.is_on_map:
        return _place_on_map(site.georeference, np.array(boundary_of(site).centroid.coords[0]))
    if site.latitude_deg is None or site.longitude_deg is None:
        return None
    return Place(site.latitude_deg, site.longitude_deg)


def home_names(homes: Sequence[Home]) -> tuple[str, ...]:
    return tuple(home.name or f"Home {number}" for number, home in enumerate(homes, start=1))


def sources_of(turbines: Sequence[StandingTurbine], noun: str = "standing turbine") -> Sources:
    """Turbines of no known type. A missing rating, rotor, hub or sound power is assumed from the others."""
    rows = []
    for number, each in enumerate(turbines, start=1):
        name = f"{noun} {f'“{each.name}”' if each.name else number}"
        rating_mw, diameter_m = each.rated_power_mw, each.rotor_diameter_m
        if rating_mw is not None:
            require_between(rating_mw, 0.001, 50, f"The rated power of {name} in MW")
        if diameter_m is None:
            diameter_m = typical_diameter_m(rating_mw or USUAL_STANDING_MW)
        require_between(diameter_m, 1, 400, f"The rotor diameter of {name} in metres")
        hub_m = diameter_m if each.hub_height_m is None else each.hub_height_m
        require_between(hub_m, diameter_m / 2, 400, f"The hub height of {name} in metres")
        sound_dba = each.sound_power_dba
        if sound_dba is None and not each.sound_octaves_dba:
            sound_dba = assumed_sound_power_dba(rating_mw or typical_rating_mw(diameter_m))
        _require_on_earth(each, name)
        rows.append(
            (each.x_m, each.y_m, hub_m, diameter_m, spectrum_dba(sound_dba, name, each.sound_octaves_dba))
        )
    return (
        Sources(*(np.array(column, dtype=float) for column in zip(*rows, strict=True)))
        if rows
        else NO_SOURCES
    )


# The same object for the same homes, so that what it remembers of a layout outlives a change of prices.
@lru_cache(maxsize=4)
def _neighbours(
    homes: tuple[Home, ...],
    standing: tuple[StandingTurbine, ...],
    place: Place | None,
    settings: HomesSettings,
    elevation: Elevation | None,
) -> Receptors:
    require_between(settings.shadow_reach_m, 100, 5000, "The reach of a shadow in metres")
    require_between(settings.sunny_percent, 0, 100, "The share of sunny time in percent")
    names = home_names(homes)
    for home, name in zip(homes, names, strict=True):
        _require_on_earth(home, name)
    noise_dba, hours, minutes = (_limits(homes, names, settings, field) for field in _LIMITS)
    air_and_ground = dict(settings.iso) if settings.noise_method == "iso" else {}
    return Receptors(
        names=names,
        x_m=np.array([home.x_m for home in homes]),
        y_m=np.array([home.y_m for home in homes]),
        noise_limit_dba=noise_dba,
        night_limit_dba=_night_limits(homes, names, settings, noise_dba),
        shadow_hours_limit=hours,
        shadow_minutes_limit=minutes,
        propagation=Propagation(
            settings.noise_method, settings.noise_margin_db, elevation=elevation, **air_and_ground
        ),
        standing=sources_of(standing),
        place=place,
        shadow_rule=settings.shadow_rule,
        shadow_reach_m=settings.shadow_reach_m,
        sunny_share=settings.sunny_percent / 100,
    )


def _limits(homes: Sequence[Home], names: Sequence[str], settings: HomesSettings, field: str) -> Floats:
    (low, high, what), usual = _LIMITS[field], getattr(settings, field)
    require_between(usual, low, high, f"The {what.format('')}")
    own = [getattr(home, field) for home in homes]
    for limit, name in zip(own, names, strict=True):
        if limit is not None:
            require_between(limit, low, high, f"The {what.format(f' at {name}')}")
    return np.array([usual if limit is None else limit for limit in own], dtype=float)


def _night_limits(
    homes: Sequence[Home], names: Sequence[str], settings: HomesSettings, day_dba: Floats
) -> Floats | None:
    """None where no home's is below its limit by day."""
    low, high, _ = _LIMITS["noise_limit_dba"]
    if settings.night_limit_dba is not None:
        require_between(settings.night_limit_dba, low, high, "The noise limit at night in dB(A)")
    usual_dba, limits_dba = settings.night_limit_dba or high, []
    for home, name in zip(homes, names, strict=True):
        if home.night_limit_dba is not None:
            require_between(home.night_limit_dba, low, high, f"The noise limit at night at {name} in dB(A)")
        limits_dba.append(home.night_limit_dba or home.noise_limit_dba or usual_dba)
    return np.minimum(limits_dba, day_dba) if (limits_dba < day_dba).any() else None


def _require_on_earth(point: Home | StandingTurbine, name: str) -> None:
    for coordinate in (point.x_m, point.y_m):
        require_between(coordinate, -MOST_COORDINATE_M, MOST_COORDINATE_M, f"A coordinate of {name}")


def _place_on_map(frame: Georeference, middle_m: Floats) -> Place:
    from pyproj import Geod

    here, ahead = from_site(np.array([middle_m, middle_m + np.array([0, 100])]), DEGREES, frame).tolist()
    if not all(map(math.isfinite, (*here, *ahead))):
        raise InputError("The site does not lie on the earth in its coordinate system. Read its files again.")
    bearing_deg = Geod(ellps="WGS84").inv(here[0], here[1], ahead[0], ahead[1])[0]
    return Place(round(here[1], 5), round(here[0], 5), round(bearing_deg, 3))


@lru_cache(maxsize=4)
def standing_farm(
    turbines: tuple[StandingTurbine, ...], density_kg_m3: float | None
) -> ExistingTurbines | None:
    """Their curves are modelled from rating and rotor."""
    if not turbines:
        return None
    sized = sources_of(turbines)
    sizes = [
        (turbine.rated_power_mw or typical_rating_mw(diameter_m), diameter_m)
        for turbine, diameter_m in zip(turbines, sized.rotor_diameter_m.tolist(), strict=True)
    ]
    distinct = list(dict.fromkeys(sizes))
    types = tuple(_standing_type(*size).in_air(density_kg_m3) for size in distinct)
    indices = np.array([distinct.index(size) for size in sizes], dtype=np.int64)
    return ExistingTurbines(sized.x_m, sized.y_m, sized.hub_height_m, indices, types)


def _standing_type(rating_mw: float, diameter_m: float) -> Turbine:
    entry = TurbineEntry(name="A standing turbine", kind="modelled", rotor_diameter_m=diameter_m)
    try:
        return entry.changed(rated_power_mw=rating_mw).turbine()
    except InputError:
        # Maps hold ratings that no such rotor could have, and it is the rotor that makes the wake.
        return entry.changed(rated_power_mw=typical_rating_mw(diameter_m)).turbine()
