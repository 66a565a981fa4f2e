"""Turns what a caller passes into checked numbers. A message names the argument at fault."""

import warnings
from collections.abc import Collection, Mapping
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from engine.errors import InputError, require_between
from engine.turbines.curve import PowerCurve
from engine.units import Floats

type Table = pd.DataFrame | Mapping[str, ArrayLike]

FASTEST_MS = 120.0
FARTHEST_M = 1e8
MOST_TURBINES, MOST_POINTS = 2000, 100_000
_LARGEST_TURBINE_MW = 50.0


def number(value: Any, name: str, low: float, high: float) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{name} must be one number, not {type(value).__name__}.")
    require_between(float(value), low, high, name)
    return float(value)


def whole_number(value: Any, name: str, low: int, high: int) -> int:
    if number(value, name, low, high) % 1:
        raise InputError(f"{name} is {value:g}; enter a whole number.")
    return int(value)


def share(percent: Any, name: str, low: float, high: float, *, seldom_below: float = 0.0) -> float:
    """From a percentage. One that looks like a share already is questioned, since it would flatter a project."""
    if 0 < number(percent, name, low, high) < seldom_below:
        advice = f"{name} is {percent:g}, which means {percent:g}%. For {100 * percent:g}%, pass {100 * percent:g}."
        warnings.warn(advice, stacklevel=3)
    return float(percent) / 100


def one_of(value: Any, name: str, options: Collection[str]) -> None:
    if not isinstance(value, str) or value not in options:
        raise InputError(f"{name} is {value!r}; choose from: {', '.join(options)}.")


def numbers(values: Any, name: str, low: float, high: float, *, gaps: bool = False) -> Floats:
    """Of any shape. With `gaps`, a missing value stays as NaN."""
    try:
        if isinstance(values, pd.Series) and values.dtype.kind not in "mM":
            values = values.to_numpy(float, na_value=np.nan)
        if np.asarray(values).dtype.kind in "mMc":
            raise TypeError
        found = np.array(values, dtype=float)
    except TypeError, ValueError:
        raise InputError(f"{name} must hold only numbers.") from None
    is_missing = np.isnan(found)
    if is_missing.all():
        raise InputError(f"{name} holds no number.")
    if is_missing.any() and not gaps:
        raise InputError(f"{name} has a missing value at position {is_missing.argmax()}.")
    if (outside := (found < low) | (found > high)).any():
        place = f" at position {outside.argmax()}" if found.ndim else ""
        require_between(found.flat[outside.argmax()], low, high, name + place)
    return found


def row(values: Any, name: str, low: float, high: float, *, gaps: bool = False) -> Floats:
    found = np.atleast_1d(numbers(values, name, low, high, gaps=gaps))
    if found.ndim > 1:
        raise InputError(f"{name} must be one column of numbers, but has the shape {found.shape}.")
    return found


class Columns:
    """A caller's table. In a dict, a single number stands for every row."""

    def __init__(self, table: Table, name: str, most_rows: int) -> None:
        if not isinstance(table, (pd.DataFrame, Mapping)):
            raise InputError(f"{name} must be a DataFrame or a dict of columns, not {type(table).__name__}.")
        is_one_row = isinstance(table, Mapping) and all(map(np.isscalar, table.values()))
        try:
            self.frame = pd.DataFrame([table] if is_one_row else table)
        except TypeError, ValueError:
            raise InputError(f"The columns of {name} must be lists of the same length.") from None
        require_between(len(self.frame), 1, most_rows, f"The number of rows in {name}")
        self.name, self.index = name, self.frame.index

    def __contains__(self, column: str) -> bool:
        return column in self.frame

    def read(self, column: str, low: float, high: float) -> Floats:
        if column not in self:
            has = ", ".join(map(str, self.frame.columns[:20]))
            raise InputError(f"{self.name} needs a column “{column}”. It has: {has}.")
        return row(self.frame[column], f"{self.name}[{column!r}]", low, high)

    def positions_m(self) -> tuple[Floats, Floats]:
        return self.read("x_m", -FARTHEST_M, FARTHEST_M), self.read("y_m", -FARTHEST_M, FARTHEST_M)


def require_metres(*positions_m: tuple[Floats, Floats]) -> None:
    """Turbines, then any homes. Degrees would put them all in one spot, and mixed systems a country apart."""
    points_m = np.hstack([np.array(each) for each in positions_m])
    if points_m.shape[1] > 1 and np.ptp(points_m, axis=1).max() < 2:
        raise InputError(
            "All positions lie within 2 m of one another. Give x_m and y_m in metres, not in degrees."
        )
    if (span_m := np.ptp(points_m, axis=1).max()) > 300_000:
        raise InputError(
            f"The positions lie {span_m / 1000:,.0f} km apart. Give every x_m and y_m in the same system of metres."
        )


def power_curve(curve: Table) -> PowerCurve:
    table = Columns(curve, "curve", 2000)
    speeds, power = table.read("speed_ms", 0, FASTEST_MS), table.read("power_mw", 0, np.inf)
    if power.max() > _LARGEST_TURBINE_MW:
        raise InputError(f"The curve peaks at {power.max():,.6g} MW. Give power_mw in MW, not in kW or W.")
    thrust = tuple(table.read("thrust_coefficient", 0, 2).tolist()) if "thrust_coefficient" in table else None
    return PowerCurve(tuple(speeds.tolist()), tuple(power.tolist()), thrust)
