"""Turbine types, their power curves, and the energy of one turbine that stands alone.

A curve is a table with `speed_ms` and `power_mw`, and perhaps `thrust_coefficient` for wakes.
"""

import warnings

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from engine.turbines import library as _library
from engine.turbines.curve import AIR_DENSITY_RANGE_KG_M3
from engine.turbines.energy import expected_power_mw
from engine.units import HOURS_PER_YEAR
from engine.wind.weibull import MOST_SCALE_MS, SHAPE_RANGE, Weibull
from windplan import _checks

__all__ = ["annual_energy_mwh", "library", "power_curve", "power_mw"]


def library() -> pd.DataFrame:
    """The types that come with Windplan.

    Returns
    -------
    A row for each name, with `rated_power_mw`, `rotor_diameter_m`, `hub_heights_m` (the maker's towers), `is_modelled`
    (the curve is Windplan's estimate and not the maker's), `source` and `warning` (a reason to distrust the curve).

    Notes
    -----
    Source: the Open Energy Database, through windpowerlib; for a modelled type, its row says.
    """
    rows = {
        name: {
            "rated_power_mw": turbine.rated_power_mw,
            "rotor_diameter_m": turbine.rotor_diameter_m,
            "hub_heights_m": turbine.hub_heights_m,
            "is_modelled": turbine.kind == "modelled",
            "source": turbine.source,
            "warning": " ".join(f"It {flag}." for flag in turbine.flags),
        }
        for name, turbine in _library.library().items()
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("name")


def power_curve(name: str, *, air_density_kg_m3: float = 1.225) -> pd.DataFrame:
    """The power curve of a type in the `library`. A curve that cannot be trusted is warned of.

    Parameters
    ----------
    name
        Such as "V112/3300".
    air_density_kg_m3
        The site's air density ρ in kg/m³.

    Returns
    -------
    A table of `speed_ms` and `power_mw`.

    Notes
    -----
    Equation: each power is reached at the speed v·(1.225/ρ)^⅓. The rating and the cut-out speed stay.

    Source: IEC 61400-12-1.
    """
    density = _checks.number(air_density_kg_m3, "air_density_kg_m3", *AIR_DENSITY_RANGE_KG_M3)
    turbine = _library.library_turbine(str(name))
    for flag in turbine.flags:
        warnings.warn(f"{name} {flag}.", stacklevel=2)
    curve = turbine.rotor.curve.at_density(density)
    return pd.DataFrame({"speed_ms": curve.speeds_ms, "power_mw": curve.power_mw})


def power_mw(curve: _checks.Table, speeds_ms: ArrayLike) -> NDArray[np.float64]:
    """A turbine's power at each wind speed, before losses.

    Parameters
    ----------
    curve
        A table of rising `speed_ms` and `power_mw`.
    speeds_ms
        Speeds at the hub in m/s. NaN stays NaN.

    Returns
    -------
    Power in MW, in the shape of `speeds_ms`.

    Notes
    -----
    Equation: P(v) is a straight line between the curve's rows, and 0 outside them.

    Source: the usual reading of a curve measured by IEC 61400-12-1, as in windpowerlib.
    """
    speeds = _checks.numbers(speeds_ms, "speeds_ms", 0, _checks.FASTEST_MS, gaps=True)
    return _checks.power_curve(curve).power_at(speeds)


def annual_energy_mwh(curve: _checks.Table, scale_ms: float, shape: float, calm_share: float = 0.0) -> float:
    """A turbine's gross energy in a Weibull wind: before wakes and every other loss.

    Parameters
    ----------
    curve
        A table of rising `speed_ms` and `power_mw`.
    scale_ms, shape, calm_share
        The wind at the hub, as `wind.fit_weibull` gives it: the scale in m/s, the shape, and the share of calms.

    Returns
    -------
    MWh a year.

    Notes
    -----
    Equation: E = 8,766 h·(1 − calm_share)·∫ P(v)·f(v) dv, with f the Weibull density. The integral is exact.

    Source: the annual energy production of IEC 61400-12-1, with a Weibull wind in place of a Rayleigh one.
    """
    wind = Weibull(
        _checks.number(scale_ms, "scale_ms", 0.1, MOST_SCALE_MS),
        _checks.number(shape, "shape", *SHAPE_RANGE),
        _checks.number(calm_share, "calm_share", 0, 0.999),
    )
    return HOURS_PER_YEAR * expected_power_mw(_checks.power_curve(curve), wind)
