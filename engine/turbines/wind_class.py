"""IEC 61400-1 wind classes: the strongest mean wind at the hub that a turbine is designed for."""

import math
import re
from dataclasses import dataclass

# A fifth of each class's reference speed. Class IV is in the standard's older editions only.
MEAN_SPEED_LIMITS_MS = {"I": 10.0, "II": 8.5, "III": 7.5, "IV": 6.0}
# Rating per swept area from which a class is assumed. Set by the library's stated classes, to err towards warning.
_LEAST_W_PER_M2 = {"I": 450.0, "II": 270.0, "III": 0.0}

_CLASS = re.compile(r"(?<![\w.,-])(IV|I{1,3}|[1-4])(?:A\+?|B|C)?(?![\w-]|[.,]\d)")
_DESIGN_SPEED = re.compile(r"\bS[ABC]?\W*(\d{1,2}(?:[.,]\d+)?)")


@dataclass(frozen=True)
class WindClass:
    name: str
    mean_speed_limit_ms: float
    is_estimated: bool = False

    @property
    def label(self) -> str:
        return self.name + (", estimated" if self.is_estimated else "")

    @property
    def allowance(self) -> str:
        basis = ", estimated from its rating and rotor," if self.is_estimated else ""
        return f"class {self.name}{basis} allows {self.mean_speed_limit_ms:g}"

    def is_passed_by(self, mean_speed_ms: float) -> bool:
        """To the tenth that is shown."""
        return round(mean_speed_ms, 1) > self.mean_speed_limit_ms


def stated_class(text: str | None) -> WindClass | None:
    """From "IIA", "IEC 3" or "S 8.2"; of several, the strongest. A bare class S names no speed, and gives None."""
    text = re.sub(r"IEC[- ]?(61400-1)?", " ", (text or "").upper())
    if (own := _DESIGN_SPEED.search(text)) and 5 <= (speed := float(own[1].replace(",", "."))) <= 15:
        return WindClass(f"S {speed:g}", speed)
    names = list(MEAN_SPEED_LIMITS_MS)
    found = [int(mark) - 1 if mark.isdigit() else names.index(mark) for mark in _CLASS.findall(text)]
    return WindClass(name := names[min(found)], MEAN_SPEED_LIMITS_MS[name]) if found else None


def estimated_class(rated_power_mw: float, rotor_diameter_m: float, offshore: bool = False) -> WindClass:
    """A large rotor on a small generator is built for light wind. Offshore types are built for class I."""
    w_per_m2 = 1e6 * rated_power_mw / (math.pi * rotor_diameter_m**2 / 4)
    name = next(name for name, least in _LEAST_W_PER_M2.items() if offshore or w_per_m2 >= least)
    return WindClass(name, MEAN_SPEED_LIMITS_MS[name], is_estimated=True)
