"""The wind that turbines take from one another, for one type on equal towers and flat ground.

For mixed types, hills or a search, `solve` a study's "layout".
"""

import numpy as np
import pandas as pd

from engine.errors import InputError
from engine.turbines.energy import expected_power_mw
from engine.turbines.rotor import Rotor
from engine.units import HOURS_PER_YEAR
from engine.wakes import farm as _flow
from engine.wakes.flow import Farm
from engine.wakes.models import MODELS, WakeModel
from engine.wakes.scenarios import Scenario, flow_cases
from engine.wind.rose import Sector, WindRose
from engine.wind.weibull import MOST_SCALE_MS, SHAPE_RANGE, Weibull
from windplan import _checks

__all__ = ["farm_energy", "waked_speeds_ms"]

_DIRECTION_STEP_DEG, _SPEED_STEP_MS = 1.0, 0.5


def waked_speeds_ms(
    turbines: _checks.Table,
    curve: _checks.Table,
    direction_deg: float,
    speed_ms: float,
    *,
    model: str = "jensen",
    growth: float | None = None,
) -> pd.Series:
    """The speed at each hub in one wind.

    Parameters
    ----------
    turbines
        A table of `x_m`, `y_m` and `rotor_diameter_m`, in metres.
    curve
        A table of `speed_ms`, `power_mw` and `thrust_coefficient` (Ct). Without the last, momentum theory gives it.
    direction_deg, speed_ms
        Where the wind comes from in degrees, and its free speed U at the hubs in m/s.
    model
        "jensen", "gaussian", "frandsen" or "iea37".
    growth
        How fast a wake widens: k, or Frandsen's α. Unless given, Jensen's k is 0.075, for land (pass 0.05 at sea), the
        Gaussians' 0.0324555 and α 0.7.

    Returns
    -------
    Speeds in m/s, with the index of `turbines`.

    Notes
    -----
    Equation: v = U·(1 − √Σδ²) over the turbines upwind. At a distance s behind a rotor of diameter D, Jensen's deficit
    is δ = (1 − √(1 − Ct))·(D/(D + 2ks))², times the share of the rotor in the wake. docs/wakes.md has the others.

    Source: Katic, Højstrup and Jensen (1986); Bastankhah and Porté-Agel (2014); Frandsen et al. (2006); the case
    studies of IEA Wind Task 37.
    """
    table = _checks.Columns(turbines, "turbines", _checks.MOST_TURBINES)
    speeds = _flow.waked_speeds_ms(
        _farm(table, curve),
        _model(model, growth),
        _checks.number(direction_deg, "direction_deg", 0, 360),
        _checks.number(speed_ms, "speed_ms", 0, _checks.FASTEST_MS),
    )
    return pd.Series(speeds, table.index, name="speed_ms")


def farm_energy(
    turbines: _checks.Table,
    curve: _checks.Table,
    rose: _checks.Table,
    *,
    model: str = "jensen",
    growth: float | None = None,
) -> pd.DataFrame:
    """Each turbine's energy in a year, before and after wakes. No other loss is taken off.

    Parameters
    ----------
    turbines, curve, model, growth
        As for `waked_speeds_ms`.
    rose
        The wind at the hubs, with a row for each of the equal sectors that make up the circle: its middle
        `direction_deg`, its `frequency` (taken in proportion), and its Weibull `scale_ms` in m/s and `shape`.

    Returns
    -------
    A table of `gross_mwh` and `waked_mwh`, with the index of `turbines`.

    Notes
    -----
    Equation: E = 8,766 h·Σ probability·P(v), with v from `waked_speeds_ms`. The loss is summed over steps of 1° and
    0.5 m/s, and the gross energy is exact.

    Source: as for `waked_speeds_ms`.
    """
    table = _checks.Columns(turbines, "turbines", _checks.MOST_TURBINES)
    farm, wind = _farm(table, curve), _rose(rose)
    power = farm.rotors[0].curve
    cases = flow_cases(
        [Scenario("rose", 1, wind)], _DIRECTION_STEP_DEG, _SPEED_STEP_MS, power.speeds_ms[-1] + 5
    )
    gross_mw = sum(sector.probability * expected_power_mw(power, sector.weibull) for sector in wind.sectors)
    waked_mw = gross_mw - _flow.wake_losses_mw(farm, _model(model, growth), cases)[:, 0]
    return HOURS_PER_YEAR * pd.DataFrame({"gross_mwh": gross_mw, "waked_mwh": waked_mw}, table.index)


def _model(name: str, growth: float | None) -> WakeModel:
    _checks.one_of(name, "model", MODELS)
    if growth is None:
        return WakeModel.at_site(name, offshore=False)
    return WakeModel(name, _checks.number(growth, "growth", *MODELS[name].growth_range))


def _farm(table: _checks.Columns, curve: _checks.Table) -> Farm:
    x_m, y_m = table.positions_m()
    _checks.require_metres((x_m, y_m))
    diameter_m = float(table.read("rotor_diameter_m", 1, 500)[0])
    for column in ("rotor_diameter_m", "hub_height_m"):
        if column in table and np.ptp(table.read(column, 1, 500)):
            raise InputError(f"The turbines differ in {column}. For a mixed farm, solve a study's “layout”.")
    first, second = np.nonzero(np.triu(np.hypot(x_m - x_m[:, None], y_m - y_m[:, None]) < diameter_m, 1))
    if len(first):
        raise InputError(
            f"The turbines at positions {first[0]} and {second[0]} are less than a rotor's {diameter_m:g} m apart."
        )
    alike, rotor = np.ones(len(x_m)), Rotor(diameter_m, _checks.power_curve(curve))
    return Farm(x_m, y_m, diameter_m * alike, alike, np.zeros(len(x_m), np.int64), [rotor])


def _rose(rose: _checks.Table) -> WindRose:
    table = _checks.Columns(rose, "rose", 360)
    directions, frequencies = table.read("direction_deg", 0, 360), table.read("frequency", 0, 1e15)
    width_deg = 360 / len(directions)
    if not np.allclose(np.diff(np.sort(directions % 360)), width_deg, atol=0.1):
        raise InputError(
            f"The rose has {len(directions)} sectors, so their directions must be {width_deg:g}° apart. "
            "Give a sector without wind a frequency of 0."
        )
    if not frequencies.any():
        raise InputError("The rose has no wind from any direction.")
    winds = map(
        Weibull, table.read("scale_ms", 0.1, MOST_SCALE_MS), table.read("shape", *SHAPE_RANGE), strict=True
    )
    return WindRose(
        tuple(map(Sector, directions, frequencies / frequencies.sum(), winds, strict=True)), width_deg
    )
