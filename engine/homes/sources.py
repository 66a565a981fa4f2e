"""Turbines as their neighbours know them: where they stand, how large and how loud they are."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.errors import InputError, require_between
from engine.turbines.turbine import Turbine
from engine.units import Floats, Ints

# Added to a total, as Germany's interim method does. The last is windPRO's; together they add 0.04 dB.
REFERENCE_SPECTRUM_DB = np.array([-20.3, -11.9, -7.7, -5.5, -6.0, -8.0, -12.0, -20.0])
QUIETEST_DBA, LOUDEST_DBA = 70.0, 120.0
# Our judgement, good to about 3 dB.
_TYPICAL_DBA_BY_MW = {0.01: 85, 0.1: 95, 0.5: 100, 1: 103, 2: 104, 3: 105, 4: 106, 5: 106, 6: 106.5, 7: 107}
_TYPICAL_MW_PER_M2 = 300e-6


@dataclass(frozen=True, eq=False)
class Sources:
    """One entry per turbine. `octaves_dba` is the A-weighted sound power by [turbine, octave]."""

    x_m: Floats
    y_m: Floats
    hub_height_m: Floats
    rotor_diameter_m: Floats
    octaves_dba: Floats

    def __len__(self) -> int:
        return len(self.x_m)

    @property
    def columns(self) -> tuple[Floats, ...]:
        return self.x_m, self.y_m, self.hub_height_m, self.rotor_diameter_m, self.octaves_dba

    def joined(self, other: Sources) -> Sources:
        return Sources(*map(np.concatenate, zip(self.columns, other.columns, strict=True)))

    def quieter(self, by_db: Floats) -> Sources:
        """By so much for each turbine; infinite for one that is stopped."""
        return replace(self, octaves_dba=self.octaves_dba - by_db[:, None])

    @staticmethod
    def of_types(
        types: Sequence[Turbine], type_index: Ints, x_m: Floats, y_m: Floats, hub_height_m: Floats
    ) -> Sources:
        diameters_m = np.array([kind.rotor.diameter_m for kind in types], dtype=float)
        octaves_dba = np.array([octaves_of(kind) for kind in types])
        return Sources(x_m, y_m, hub_height_m, diameters_m[type_index], octaves_dba[type_index])


NO_SOURCES = Sources(np.zeros(0), np.zeros(0), np.zeros(0), np.zeros(0), np.zeros((0, 8)))


def total_dba(octaves_dba: Floats) -> float:
    return float(10 * np.log10((10 ** (octaves_dba / 10)).sum()))


def typical_rating_mw(rotor_diameter_m: float) -> float:
    return _TYPICAL_MW_PER_M2 * np.pi / 4 * rotor_diameter_m**2


def typical_diameter_m(rated_power_mw: float) -> float:
    return float(np.sqrt(rated_power_mw / typical_rating_mw(1.0)))


def assumed_sound_power_dba(rated_power_mw: float) -> float:
    ratings_mw, levels_dba = zip(*_TYPICAL_DBA_BY_MW.items(), strict=True)
    return round(float(np.interp(np.log(rated_power_mw), np.log(ratings_mw), levels_dba)), 1)


def is_sound_assumed(kind: Turbine) -> bool:
    return kind.sound_power_dba is None and not kind.sound_octaves_dba


def spectrum_dba(stated_dba: float | None, name: str, octaves: Sequence[float] = ()) -> Floats:
    """From a total, from octaves, or from both: the octaves then give the shape and the total the level."""
    if not octaves:
        assert stated_dba is not None
        _require_plausible(stated_dba, name)
        return stated_dba + REFERENCE_SPECTRUM_DB
    if len(octaves) != len(REFERENCE_SPECTRUM_DB):
        raise InputError(
            f"The sound power of {name} has {len(octaves)} octaves. Give all eight, from 63 Hz to 8 kHz, or only "
            "the total."
        )
    for level_dba in octaves:
        require_between(level_dba, 0, LOUDEST_DBA, f"An octave of the sound power of {name} in dB(A)")
    octaves_dba = np.array(octaves, dtype=float)
    summed_dba = total_dba(octaves_dba)
    level_dba = summed_dba if stated_dba is None else stated_dba
    _require_plausible(level_dba, name)
    return octaves_dba + (level_dba - summed_dba)


def octaves_of(kind: Turbine) -> Floats:
    level_dba = (
        assumed_sound_power_dba(kind.rated_power_mw) if is_sound_assumed(kind) else kind.sound_power_dba
    )
    return spectrum_dba(level_dba, kind.name, kind.sound_octaves_dba)


def _require_plausible(sound_power_dba: float, name: str) -> None:
    if not QUIETEST_DBA <= sound_power_dba <= LOUDEST_DBA:
        raise InputError(
            f"The sound power of {name} is {sound_power_dba:g} dB(A); enter a value from {QUIETEST_DBA:g} to "
            f"{LOUDEST_DBA:g}. It is the data sheet's level at the source, about 105 for a large turbine, "
            "and not the level heard at a home."
        )
