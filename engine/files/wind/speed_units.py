"""Units of wind speed, and how files spell them."""

import re

from engine.errors import InputError
from engine.files.source import quoted

# Metres per second in one of each.
SPEED_UNITS = {
    "m/s": 1.0,
    "0.1 m/s": 0.1,
    "km/h": 1 / 3.6,
    "knots": 1852 / 3600,
    "mph": 0.44704,
    "ft/s": 0.3048,
    "cm/s": 0.01,
}
_METRES_A_SECOND = (
    r"m ?/ ?s(?:ec)?|m[ ._]?s(?:\^|\*\*)?[-−]1|mps|(?<![\d.])m_s|met(?:er|re)s?[ _]?(?:/|per"
    r"|pro)[ _]?se[ck](?:[ou]nde?)?"
)
_SPELLINGS = {
    "0.1 m/s": rf"0[.,]1[ _*]?(?:{_METRES_A_SECOND}|ms)|(?:1/10|tenths?(?: of)?(?: an?)?) ?(?:{_METRES_A_SECOND})|dm/s",
    "km/h": r"km ?[/_]? ?hr?(?:-1)?|km/u|kph|kmph|kilomet(?:er|re)s?[ _]?(?:/|per)[ _]?hour",
    "knots": r"knots?|knoten|knop|knopen|nudos|noeuds|kts?|kn|sknt",
    "mph": r"mph|sped|mp/h|mi/hr?|miles?[ _]?(?:/|per)[ _]?hour",
    "ft/s": r"ft ?/ ?s|fps",
    "cm/s": r"cm ?/ ?s",
    "m/s": rf"{_METRES_A_SECOND}|(?<!\d)ms",
}


def units_named(text: str) -> list[str]:
    """The speed units that stand in a text as words of their own."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).lower()
    text = re.sub(r"(?<=speed)(?=kmh|kph|mph|knots|kts|mps|ms\b)", " ", text)
    found = []
    for unit, spellings in _SPELLINGS.items():
        text, count = re.subn(rf"(?<![a-z])(?:{spellings})(?![a-z])", " ", text)
        if count:
            found.append(unit)
    return found


def speed_unit(spelling: str) -> str:
    """The unit that a user named, as a key of SPEED_UNITS."""
    found = units_named(spelling.lower())
    if len(found) != 1:
        raise InputError(
            f"The speed unit {quoted(spelling)} is not known. Use one of: {', '.join(SPEED_UNITS)}."
        )
    return found[0]


def candidate_means_ms(mean_as_written: float) -> dict[str, float]:
    """The mean under each unit that files commonly leave unstated."""
    return {unit: mean_as_written * SPEED_UNITS[unit] for unit in ("m/s", "km/h", "knots", "mph")}


def unit_doubt(mean_as_written: float) -> str:
    others = (
        f"{mean:.1f} if they are {unit}"
        for unit, mean in candidate_means_ms(mean_as_written).items()
        if unit != "m/s"
    )
    return (
        f"The file states no speed unit; m/s was assumed, for a mean of {mean_as_written:.1f} m/s. That would be "
        f"{', '.join(others)}, with far less energy. Confirm the unit."
    )
