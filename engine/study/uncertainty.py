"""How well the energy, the price and the costs are known."""

import numpy as np

from engine.study.base import Settings, once_per_part
from engine.study.wind import WindRecord
from engine.units import HOURS_PER_YEAR


class UncertaintySettings(Settings):
    """Standard deviations in percent: the first five of the wind speed, the next three of the energy.

    With `covers_money`, the price and the costs have a line each, which the chance of loss counts too.

    None takes the default for the study's wind. `record_years` is the length of the data behind a wind whose
    dated record the study does not hold.
    """

    source_percent: float | None = None
    long_term_percent: float | None = None
    height_percent: float | None = None
    terrain_percent: float | None = None
    year_to_year_percent: float | None = None
    wakes_percent: float | None = None
    performance_percent: float | None = None
    losses_percent: float | None = None
    record_years: float | None = None
    covers_money: bool = False
    price_percent: float | None = None
    costs_percent: float | None = None

    @property
    def counts_money(self) -> bool:
        """Entering either line switches both on."""
        return self.covers_money or self.price_percent is not None or self.costs_percent is not None


@once_per_part
def years_of(record: WindRecord) -> float:
    """The time that its valid readings cover, without the gaps; zero for a record without dates."""
    if record.times is None or record.times.length < 2:
        return 0.0
    step_hours = np.median(np.diff(record.times.unpack()) / np.timedelta64(1, "h"))
    return float(np.isfinite(record.speeds_ms.unpack()).sum() * step_hours / HOURS_PER_YEAR)
