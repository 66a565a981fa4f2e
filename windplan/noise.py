"""The noise of turbines at homes."""

import numpy as np
import pandas as pd

from engine.homes.noise import OCTAVES_HZ, Propagation, level_of
from engine.homes.sources import LOUDEST_DBA, QUIETEST_DBA, Sources, spectrum_dba
from engine.units import Floats
from windplan import _checks

__all__ = ["level_dba"]

_OCTAVE_COLUMNS = tuple(f"sound_{hz:g}_hz_dba" for hz in OCTAVES_HZ)


def level_dba(
    turbines: _checks.Table,
    homes: _checks.Table,
    *,
    ground_factor: float | None = None,
    receiver_height_m: float = 5.0,
    temperature_c: float = 10.0,
    humidity_percent: float = 70.0,
) -> pd.Series:
    """The sound level outside each home, downwind of every turbine at once, over flat ground without barriers.

    Parameters
    ----------
    turbines
        A table of `x_m`, `y_m` and `hub_height_m` in metres, and the data sheet's `sound_power_dba` in dB(A). A total
        gets a typical spectrum. For the maker's own, give eight octaves from `sound_63_hz_dba` to `sound_8000_hz_dba`;
        a total beside them then sets their level.
    homes
        A table of `x_m` and `y_m`.
    ground_factor
        From 0 (hard) to 1 (porous), for the standard's general method. Unless given, the ground's term is −3 dB, as
        in Germany's interim method for tall sources.
    receiver_height_m, temperature_c, humidity_percent
        The height at which it is heard in metres, and the air's temperature in °C and relative humidity.

    Returns
    -------
    The A-weighted level (LAeq) in dB(A), without a margin, with the index of `homes`.

    Notes
    -----
    Equation: L = sound power − (20·lg d + 11) − absorption·d − ground term, at a distance d from the hub, summed as
    energy over octaves and turbines.

    Source: ISO 9613-2:1996, with the air's absorption from ISO 9613-1.
    """
    farm = _checks.Columns(turbines, "turbines", _checks.MOST_TURBINES)
    points = _checks.Columns(homes, "homes", _checks.MOST_POINTS)
    towers_m, homes_m = farm.positions_m(), points.positions_m()
    _checks.require_metres(towers_m, homes_m)
    propagation = Propagation(
        "interim" if ground_factor is None else "iso",
        ground_factor=0.0 if ground_factor is None else _checks.number(ground_factor, "ground_factor", 0, 1),
        receiver_height_m=_checks.number(receiver_height_m, "receiver_height_m", 1, 30),
        temperature_c=_checks.number(temperature_c, "temperature_c", -20, 50),
        humidity_percent=_checks.number(humidity_percent, "humidity_percent", 10, 100),
    )
    sources = Sources(*towers_m, farm.read("hub_height_m", 1, 400), np.zeros(len(farm.index)), _spectra(farm))
    return pd.Series(level_of(propagation.energy_at(sources, *homes_m)), points.index, name="noise_dba")


def _spectra(farm: _checks.Columns) -> Floats:
    count = len(farm.index)
    totals: list[float | None] = [None] * count
    octaves: list[list[float]] = [[]] * count
    if has_octaves := any(column in farm for column in _OCTAVE_COLUMNS):
        octaves = np.column_stack([farm.read(column, 0, LOUDEST_DBA) for column in _OCTAVE_COLUMNS]).tolist()
    if "sound_power_dba" in farm or not has_octaves:
        totals = farm.read("sound_power_dba", QUIETEST_DBA, LOUDEST_DBA).tolist()
    return np.array(
        [spectrum_dba(totals[i], f"the turbine at position {i}", octaves[i]) for i in range(count)]
    )
