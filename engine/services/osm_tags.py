"""What OpenStreetMap's tags mean, as its wiki defines them and as mappers write them."""

import re
from collections.abc import Iterator, Mapping

from engine.homes.sources import typical_diameter_m
from engine.study.surroundings import Kind

Tags = Mapping[str, str]

# Any other building counts as a home, since most are tagged only “yes”.
_UNINHABITED = re.compile(
    "barn|carport|cowshed|farm_auxiliary|garages?|greenhouse|roof|ruins|service|shed|silo|stable|storage_tank|sty"
    "|transformer_tower"
)
_ROADS: dict[str, Kind] = {
    **dict.fromkeys(("motorway", "trunk"), "motorways"),
    **dict.fromkeys(("primary", "secondary", "tertiary"), "main_roads"),
    **dict.fromkeys(
        ("unclassified", "residential", "living_street", "road", "service", "track"), "minor_roads"
    ),
}
# IUCN's categories V and VI, which are lived in and farmed.
_LANDSCAPE_CLASSES = ("5", "6")
SETTLEMENTS = ("city", "town", "suburb", "village", "hamlet")
_NOT_THERE = ("demolished", "destroyed", "dismantled", "razed", "removed", "was", "proposed", "planned")
# These run at ground level.
_NO_TUNNEL = ("no", "building_passage", "avalanche_protector", "passage", "covered")
_METRES = {
    **dict.fromkeys(("", "m", "meter", "meters", "metre", "metres"), 1.0),
    **dict.fromkeys(("ft", "feet", "foot", "'", "′"), 0.3048),
}
_MEGAWATTS = {"w": 1e-6, "kw": 1e-3, "kwp": 1e-3, "kva": 1e-3, "mw": 1.0, "mwp": 1.0, "mva": 1.0}
_AMOUNT = re.compile(r"""(?:~|ca\.?|approx\.?)? ?(\d[\d., ]{0,15}?) ?([a-z'′]*)(?: ?(\d\d?) ?["″])?""")
# Of a mapped turbine of no stated rating.
_USUAL_MW = 3.0
_LEAST_MW = 0.001


def kinds_of(tags: Tags) -> Iterator[Kind]:
    """A coastline stands for the sea beside it."""
    if tags.get("natural") == "coastline":
        yield "sea"
    if tags.get("leisure") == "nature_reserve" or tags.get("boundary") == "national_park":
        yield "reserves"
    elif tags.get("boundary") == "protected_area":
        yield "landscapes" if tags.get("protect_class") in _LANDSCAPE_CLASSES else "reserves"
    if not _is_underground(tags):
        yield from _kinds_above_ground(tags)


def _kinds_above_ground(tags: Tags) -> Iterator[Kind]:
    is_substation = tags.get("power") in ("substation", "sub_station")
    if tags.get("building", "no") not in ("no", *_NOT_THERE) and not _is_generator(tags):
        yield "other_buildings" if is_substation or _UNINHABITED.fullmatch(tags["building"]) else "homes"
    # A street's transformer cannot take a wind farm, and nor can a railway's.
    if is_substation and tags.get("substation") not in ("minor_distribution", "traction"):
        yield "substations"
    if tags.get("landuse") == "residential":
        yield "residential_areas"
    if road := _ROADS.get(tags.get("highway", "").removesuffix("_link")):
        yield road
    if tags.get("railway") in ("rail", "light_rail", "narrow_gauge"):
        yield "railways"
    if tags.get("power") in ("line", "minor_line"):
        yield "power_lines"
    if is_lake(tags) or "waterway" in tags:
        yield "water"


def _is_underground(tags: Tags) -> bool:
    return tags.get("tunnel", "no") not in _NO_TUNNEL or tags.get("location") in ("underground", "underwater")


def is_lake(tags: Tags) -> bool:
    return tags.get("natural") == "water" or tags.get("waterway") in ("riverbank", "dock")


def _is_generator(tags: Tags) -> bool:
    """A house with a turbine on its roof is still a house."""
    return tags.get("generator:source") == "wind" and tags.get("power") != "plant" and not _is_on_a_roof(tags)


def _is_on_a_roof(tags: Tags) -> bool:
    return any(tags.get(key) in ("roof", "rooftop") for key in ("location", "generator:place"))


def is_turbine(tags: Tags) -> bool:
    """One that stands on the ground today or is being built, and is more than a battery's charger."""
    is_there = tags.get("power") not in _NOT_THERE and not any(
        tags.get(stage, "no") != "no" or (f"{stage}:power" in tags and "power" not in tags)
        for stage in _NOT_THERE
    )
    if not (is_there and _is_generator(tags)):
        return False
    output = tags.get("generator:output:electricity", "")
    return (_amount(output, _MEGAWATTS) or _LEAST_MW) >= _LEAST_MW and (
        output != "small_installation" or any(turbine_size(tags))
    )


def turbine_size(tags: Tags) -> tuple[float | None, float | None, float | None]:
    """Hub height and rotor diameter in metres, and MW. Together with what is assumed for None, they can stand."""

    def stated(units: Mapping[str, float], least: float, most: float, *keys: str) -> float | None:
        values = (_amount(tags.get(key, ""), units) for key in keys)
        return next((value for value in values if value and least <= value <= most), None)

    hub_m = stated(_METRES, 3, 300, "height:hub", "hub:height", "hub_height")
    rotor_m = stated(_METRES, 1, 350, "rotor:diameter", "diameter:rotor", "rotor_diameter")
    rating_mw = stated(_MEGAWATTS, _LEAST_MW, 30, "generator:output:electricity")
    if hub_m is None and (tip_m := stated(_METRES, 5, 350, "height")):
        hub_m = round(tip_m - rotor_m / 2 if rotor_m else 2 / 3 * tip_m, 1)
    if hub_m is not None and rotor_m and hub_m <= rotor_m / 2:
        hub_m = None
    if hub_m and not rotor_m and hub_m < 0.6 * typical_diameter_m(rating_mw or _USUAL_MW):
        rotor_m = hub_m
    return hub_m, rotor_m, rating_mw


def _amount(text: str, units: Mapping[str, float]) -> float | None:
    """None for anything but one number in a known unit."""
    found = _AMOUNT.fullmatch(" ".join(text.lower().split()))
    if not found or found[2] not in units:
        return None
    digits, unit, inches = found.groups()
    # “2,300 kW” has thousands, and “2,300 MW” decimals.
    if units[unit] < 0.01 and re.fullmatch(r"[1-9]\d{0,2}([., ]\d{3})+", digits):
        digits = re.sub(r"\D", "", digits)
    try:
        return round((float(digits.replace(",", ".")) + int(inches or 0) / 12) * units[unit], 7)
    except ValueError:
        return None


def address_of(tags: Tags) -> str:
    """A building's street and number, or else its name; empty if it has neither."""
    street, number = tags.get("addr:street") or tags.get("addr:place"), tags.get("addr:housenumber")
    return f"{street} {number}" if street and number else tags.get("addr:housename") or tags.get("name", "")


def village_of(tags: Tags) -> str:
    return tags.get("addr:suburb") or tags.get("addr:place") or tags.get("addr:city", "")
