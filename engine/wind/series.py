"""A measured or modelled record of wind speed."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.errors import InputError
from engine.units import Floats


@dataclass(frozen=True, eq=False)
class WindSeries:
    """One row per reading, in time order, with NaN where a value is missing.

    Times are as the file states them; `utc_offset_minutes` is None when it does not say which zone.
    """

    speeds_ms: Floats
    height_m: float | None = None
    directions_deg: Floats | None = None
    times: NDArray[np.datetime64] | None = None
    utc_offset_minutes: int | None = None
    latitude_deg: float | None = None
    longitude_deg: float | None = None

    def __post_init__(self) -> None:
        for column in (self.directions_deg, self.times):
            if column is not None and len(column) != len(self.speeds_ms):
                raise InputError("A wind record needs one direction and one time for each speed.")
        if not np.isfinite(self.speeds_ms).any():
            raise InputError("The wind record holds no valid speed.")

    @property
    def mean_speed_ms(self) -> float:
        return float(np.nanmean(self.speeds_ms))
