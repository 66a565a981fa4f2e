"""What a feature's attributes or a table's columns state: lengths, levels and limits, whatever their spelling."""

import math
import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from engine.errors import InputError
from engine.files.doubts import looks_like
from engine.files.options import POWER_UNITS, guess_power_unit
from engine.files.source import quoted
from engine.files.table.cells import MISSING_WORDS, parse_number
from engine.files.table.columns import Column, key_of
from engine.files.turbines.sound import band_named, weighting_in

METRES = {
    "m|met(?:er|re)s?|metern|mtrs?": 1.0,
    "km|kilomet(?:er|re)s?": 1000.0,
    "ft|feet|foot|'": 0.3048,
    "yds?|yards?": 0.9144,
    "mi|miles?": 1609.344,
}
_UNKNOWN = MISSING_WORDS | {"unknown", "tbc", "tbd", "<null>", "k.a.", "k. a.", "unbekannt", "onbekend"}
_DECIBELS = {"dba?": 1.0}
_OF_TURBINE = "(?:t|wtg?|wea|turbine)?"
_WHEN = "(?:at|by)?(?:day(?:time)?|night(?:time)?|evening|tags?|nachts?)?"
# For each quantity, the names that it goes by and its units. Shapefiles cut names to ten letters.
_QUANTITIES: dict[str, tuple[str, Mapping[str, float]]] = {
    "setback_m": ("(?:setback|buffer|buff|standoff)(?:dist|dis|distance|radius)?|abstand", METRES),
    "hub_height_m": (
        f"{_OF_TURBINE}(?:hub(?:height|heigh|ht|hgt)?|hh|nh)|heighthub|nabenhoe?h?e?|navh[oø]jde?|ashoogte"
        "|hauteur(?:d[eu])?(?:moyeu|nacelle)|altura(?:de)?buje",
        METRES,
    ),
    "tip_height_m": (
        f"{_OF_TURBINE}(?:(?:blade)?tip|total|overall|ttl)(?:height|heigh|ht|h)|gesamthoe?he|totalh[oø]jde?|tiphoogte"
        "|hauteurtotale",
        METRES,
    ),
    "rotor_diameter_m": (
        f"{_OF_TURBINE}(?:rotor(?:diameter|diame?|dia|d|durch(?:messer)?)?|diameter|rd)|diametr[eo](?:d[eu]l?)?rotor",
        METRES,
    ),
    "rated_power_mw": (
        f"{_OF_TURBINE}(?:(?:rated|nominal)(?:power|powe?)|rating|capacity|cap)|(?:nenn|brutto)?leistung",
        {unit.lower(): size for unit, size in POWER_UNITS.items()},
    ),
    "sound_power_dba": (
        f"{_WHEN}(?:max)?(?:sound(?:power(?:level)?|powe?)|lwa?|swl|schalll?eistung(?:spegel)?)(?:max|lwa)?{_WHEN}",
        _DECIBELS,
    ),
    "noise_limit_dba": (
        f"{_WHEN}(?:(?:noise|sound){_WHEN}(?:limit|limi)|(?:max|limit)noise|limit(?={_WHEN}(?:in)?db)|(?<=night)limit"
        f"|limit(?=night)|(?:immissions)?richtwert|irw){_WHEN}",
        _DECIBELS,
    ),
    "shadow_hours_limit": (
        "(?:shadow|flicker)+(?:hours?(?:peryear|ayear)?(?:limit)?|limith(?:ours?)?(?:peryear|ayear)?)",
        {"h|hours?|hrs?": 1.0},
    ),
    "shadow_minutes_limit": (
        "(?:shadow|flicker)+(?:minutes?(?:perday|aday)?(?:limit)?|limitmin(?:utes?)?(?:perday|aday)?)",
        {"min|minutes?": 1.0},
    ),
}
_QUANTITIES["night_limit_dba"] = _QUANTITIES["noise_limit_dba"]
# Of several values, the severest counts.
_SEVEREST = {"sound_power_dba": max, "noise_limit_dba": min, "night_limit_dba": min}
_VALUE = re.compile(r"([-+]?[\d.,'’ ]*\d(?:e[-+]?\d+)?)\s*([^\d]*)")


def texts_in(properties: Mapping[str, Any], keys: tuple[str, ...]) -> list[str]:
    values = (properties[name] if name else None for name in _spelled(tuple(properties), keys))
    return [str(value).strip() if isinstance(value, str | int | float) else "" for value in values]


@lru_cache(maxsize=64)
def _spelled(names: tuple[str, ...], keys: tuple[str, ...]) -> list[str | None]:
    plain = {re.sub(r"\W+", "_", name.lower()).strip("_"): name for name in names}
    return [plain.get(key) for key in keys]


def in_description(text: str) -> dict[str, str]:
    """Properties in free text: lines such as "Hub height: 120 m", or the table that ArcGIS writes."""
    cells = re.sub(r"</t[dh]>\s*<t[dh][^<>]*>", ": ", text[:5000], flags=re.IGNORECASE)
    lines = re.split(
        r"[\n;]|,\s+(?=\D)", re.sub(r"</?(?:b|i|span|font)\b[^<>]*>|(<[^<>]*>)", _line_end, cells)
    )
    pairs = (re.fullmatch(r"\s*([^:=]{1,60}?)\s*[:=]\s*(.*\S)\s*", line[:200]) for line in lines)
    return {pair[1]: pair[2] for pair in pairs if pair and is_telling(pair[1])}


def _line_end(tag: re.Match[str]) -> str:
    return "\n" if tag[1] else ""


@lru_cache(maxsize=1024)
def is_telling(name: str) -> bool:
    """Whether a property is read, or would be missed if it were not."""
    return bool(quantity_named(name) or band_named(name) or looks_like(name) or key_of(name) == "model")


@lru_cache(maxsize=1024)
def quantity_named(name: str) -> tuple[str, str] | None:
    """The quantity that a name stands for, and the unit in that name."""
    if weighting_in(name) in ("C", "Z"):
        return None
    for key in (key_of(name[:100]), Column(0, name[:100]).key):
        for quantity, (names, units) in _QUANTITIES.items():
            if found := re.fullmatch(f"(?:{names})(?:in)?({'|'.join(units)}|)", key):
                is_of_night = quantity == "noise_limit_dba" and re.search("night|nacht", key)
                return "night_limit_dba" if is_of_night else quantity, found[1]
    return None


@lru_cache(maxsize=256)
def _names_of(quantity: str, names: tuple[str, ...]) -> list[str]:
    return [name for name in names if (named := quantity_named(name)) and named[0] == quantity]


def stated(properties: Mapping[str, Any], quantity: str, where: str) -> float | None:
    """None where it is not stated. A value that is stated and cannot be read is an error, never dropped."""
    numbers = (as_number(name, properties[name], where) for name in _names_of(quantity, tuple(properties)))
    known = (number for number in numbers if number is not None)
    return _SEVEREST[quantity](known, default=None) if quantity in _SEVEREST else next(known, None)


def as_number(name: str, value: Any, where: str) -> float | None:
    """In the unit of the quantity that `name` stands for. A unit in the value overrules one in the name."""
    named, text = quantity_named(name), str(value).strip().lower()[:60]
    # Databases write −9999 for what is unknown.
    if named is None or not text or text in _UNKNOWN or re.fullmatch(r"-99+(\.0*)?", text):
        return None
    quantity, unit = named
    levels = re.findall(r"(?<![\d.,])\d{2,3}(?:[.,]\d\d?)?(?![\d.,]\d|\d)", text)
    if (
        quantity in _SEVEREST
        and len(levels) > 1
        and not re.search(r"[+±]", text)
        and weighting_in(text) in ("", "A")
    ):
        return float(_SEVEREST[quantity](map(parse_number, levels)))
    number = math.nan
    if spelled := _VALUE.fullmatch(text):
        # No length or level is given to the thousandth, so 1,000 and 1.000 are a thousand.
        number = parse_number(spelled[1], ".")
        unit = re.sub(r"[\s.()]", "", spelled[2]) or unit
        if isinstance(value, str) and re.fullmatch(r"[1-9]\.\d00", spelled[1]) and quantity == "setback_m":
            number *= 1 if unit.startswith(("k", "mi")) else 1000
    if quantity == "rated_power_mw" and not unit:
        unit = guess_power_unit(number).lower()
    sizes = (size for spellings, size in _QUANTITIES[quantity][1].items() if re.fullmatch(spellings, unit))
    number *= next(sizes, math.nan) if unit else 1
    if not 0 <= number < 1e9:
        kind = "a length, such as “500 m”" if quantity.endswith("_m") else "a number in a known unit"
        raise InputError(f"{where}: {quoted(value)} under {quoted(name)} is not {kind}.")
    return round(number, 9)
