"""Homes and turbines with all that their files state of them, and warnings of what could not be used."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from engine.errors import InputError
from engine.files.doubts import HEIGHT, LIMIT, SOUND, unused_warnings, warning
from engine.files.sites.features import Group
from engine.files.sites.properties import quantity_named, stated, texts_in
from engine.files.table.cells import parse_number
from engine.files.turbines.sound import bands_among, octaves_dba
from engine.homes.sources import LOUDEST_DBA, QUIETEST_DBA
from engine.study.layout_site import Home, StandingTurbine
from engine.wording import counted

_TYPE_KEYS = ("model", "t_model", "turbine_type", "turbine_model", "wtg_type", "wtg_model", "type")
_OF_HOMES = {
    "noise_limit_dba": ("noise limit", 20, 80),
    "night_limit_dba": ("noise limit", 20, 80),
    "shadow_hours_limit": ("limit on shadow", 0, 8760),
    "shadow_minutes_limit": ("limit on shadow", 0, 1440),
}
_OF_TURBINES = {
    "hub_height_m": ("hub height", 1, 400),
    "tip_height_m": ("tip height", 1, 600),
    "rotor_diameter_m": ("rotor", 1, 400),
    "rated_power_mw": ("rated power", 0.001, 50),
    "sound_power_dba": ("sound power", QUIETEST_DBA, LOUDEST_DBA),
}
# In a shorter list, a value out of range is more likely the wrong quantity than a slip, and is refused later.
LEAST_ROWS_OF_A_REGISTER = 5


def models_of(group: Group) -> list[str | None]:
    names = (next(filter(None, texts_in(each.properties, _TYPE_KEYS)), "") for each in group.features)
    return [name[:200] or None for name in names]


def homes_of(group: Group, points: Sequence[Any], notes: list[str]) -> list[Home]:
    rows = _rows(group, _OF_HOMES, notes)
    for row in rows:
        if row["noise_limit_dba"] is None:
            # The study's limit for the day may be lower, and would overrule it.
            row["noise_limit_dba"], row["night_limit_dba"] = row["night_limit_dba"], None
    _warn_of_unused(group, set(_OF_HOMES), (), (LIMIT, SOUND), notes)
    return [
        Home(x_m=point.x, y_m=point.y, name=feature.name[:200]).changed(**row)
        for feature, point, row in zip(group.features, points, rows, strict=True)
    ]


def turbines_of(group: Group, points: Sequence[Any], notes: list[str]) -> list[StandingTurbine]:
    rows = _rows(group, _OF_TURBINES, notes)
    bands = bands_among(dict.fromkeys(name for each in group.features for name in each.properties))
    turbines, too_low = [], 0
    for feature, point, row in zip(group.features, points, rows, strict=True):
        tip_m, hub_m, rotor_m = row.pop("tip_height_m"), row["hub_height_m"], row["rotor_diameter_m"]
        if tip_m and rotor_m and not hub_m:
            row["hub_height_m"] = tip_m - rotor_m / 2
        elif tip_m and hub_m and not rotor_m and tip_m > hub_m:
            row["rotor_diameter_m"] = 2 * (tip_m - hub_m)
        elif tip_m and not hub_m:
            row["hub_height_m"], row["rotor_diameter_m"] = tip_m * 0.6, tip_m * 0.8
            notes.append(warning(f"{group.title} gives a tip height alone; the hub was put at 60% of it."))
        if hub_m and rotor_m and hub_m < rotor_m / 2 and len(rows) >= LEAST_ROWS_OF_A_REGISTER:
            row["hub_height_m"], too_low = None, too_low + 1
        levels = {
            band: parse_number(str(feature.properties.get(name)).lower().partition("db")[0])
            for name, band in bands.items()
        }
        turbine = StandingTurbine(x_m=point.x, y_m=point.y, name=feature.name[:200])
        turbines.append(turbine.changed(**row, sound_octaves_dba=octaves_dba(levels, notes)))
    if too_low:
        said = f"the hub of {counted(too_low, 'turbine')} is lower than a blade is long, and was taken as unknown"
        notes.append(warning(f"{group.title}: {said}."))
    # A register has many heights, such as the ground's. They are missed only where a size is.
    lacks_size = not any(each.hub_height_m for each in turbines) or not any(
        each.rotor_diameter_m for each in turbines
    )
    _warn_of_unused(
        group, set(_OF_TURBINES), tuple(bands), (SOUND, HEIGHT) if lacks_size else (SOUND,), notes
    )
    return turbines


def _rows(
    group: Group, quantities: Mapping[str, tuple[str, float, float]], notes: list[str]
) -> list[dict[str, Any]]:
    """Odd cells count as unknown, with a warning. A column of mostly such cells is refused."""
    rows: list[dict[str, Any]] = [{} for _ in group.features]
    for quantity, (words, low, high) in quantities.items():
        faults, is_long = [], len(rows) >= LEAST_ROWS_OF_A_REGISTER
        for row, feature in zip(rows, group.features, strict=True):
            row[quantity] = None
            try:
                value = stated(feature.properties, quantity, group.title)
            except InputError as error:
                faults.append(str(error))
                continue
            # A limit may be zero; a turbine's size of zero is unknown.
            if value is None or (value == 0 and quantities is _OF_TURBINES):
                continue
            if low <= value <= high or not is_long:
                row[quantity] = value
            else:
                faults.append(
                    f"{group.title}: a {words} of {value:g} is outside the range from {low:g} to {high:g}."
                )
        if len(faults) > len(rows) / 2:
            raise InputError(faults[0])
        if faults:
            more = f" So is that of {len(faults) - 1:,} more." if len(faults) > 1 else ""
            notes.append(warning(f"{faults[0]} That {words} is taken as unknown.{more}"))
    return rows


def _warn_of_unused(
    group: Group, read: set[str], bands: tuple[str, ...], kinds: tuple[str, ...], notes: list[str]
) -> None:
    filled = dict.fromkeys(
        name
        for each in group.features
        for name, value in each.properties.items()
        if re.search("[1-9]", str(value))
    )
    unused = (name for name in filled if name not in bands and (quantity_named(name) or ("",))[0] not in read)
    notes += unused_warnings(unused, kinds, group.source)
