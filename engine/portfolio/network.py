"""Candidate sites: their power by month and, when a view asks for it, by hour."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from engine.errors import InputError
from engine.portfolio.hours import MONTH_DAYS, Hours, month_of
from engine.portfolio.moments import Moments, pooled
from engine.portfolio.synthetic import synthetic_year
from engine.units import Floats


@dataclass(frozen=True, eq=False)
class Network:
    """`months` maps 0…11 to moments and `month_rows` to their length; both are empty without a calendar."""

    overall: Moments
    months: Mapping[int, Moments]
    month_rows: Mapping[int, int]
    hours: Callable[[], Hours]

    @classmethod
    def from_hours(cls, hours: Hours) -> Network:
        if hours.times is None:
            return cls(Moments.of(hours.power_mw), {}, {}, lambda: hours)
        month = month_of(hours.times)
        rows = {number: int(count) for number, count in enumerate(np.bincount(month)) if count}
        months = {number: Moments.of(hours.power_mw[month == number]) for number in rows}
        overall = pooled(list(months.values()), np.array(list(rows.values()), float), between=True)
        return cls(overall, months, rows, lambda: hours)

    @classmethod
    def from_statistics(cls, periods: Sequence[Moments], rated_mw: float, seed: int) -> Network:
        """From one set of moments for the year, or twelve from January."""
        hours = cache(lambda: synthetic_year([*periods] * (12 // len(periods)), rated_mw, seed))
        if len(periods) == 1:
            return cls(periods[0], {}, {}, hours)
        overall = pooled(periods, MONTH_DAYS.astype(float), between=True)
        return cls(overall, dict(enumerate(periods)), dict(enumerate((24 * MONTH_DAYS).tolist())), hours)

    def moments(self, importances: Floats, *, between_months: bool) -> Moments:
        """Months count by their length times their importance. Without months there is only one answer."""
        if not self.months:
            return self.overall
        weights = np.array([rows * importances[month] for month, rows in self.month_rows.items()])
        if weights.sum() == 0:
            raise InputError("Every month of the record has an importance of 0; raise at least one.")
        return pooled(list(self.months.values()), weights, between=between_months)
