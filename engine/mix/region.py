"""The fleets that a question admits, and how many they are."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from engine.errors import InputError
from engine.mix.problem import MOST_TURBINES, FleetProblem
from engine.units import Floats, Ints

# Relative tolerance for floating-point totals that lie exactly on a limit.
ROUNDING = 1e-12
MOST_LISTED_FLEETS = 300_000
MOST_LISTED_COUNTS = 2_400_000


@dataclass(frozen=True, eq=False)
class Region:
    """Fleets within the count limits, the room, a budget and a range of power.

    With `winds_mw` (winds × types), a fleet's power is that in its worst wind.
    """

    problem: FleetProblem
    budget_millions: float = math.inf
    least_mw: float = 0.0
    most_mw: float = math.inf
    winds_mw: Floats | None = None

    @cached_property
    def costs(self) -> Floats:
        return np.array([option.cost_millions for option in self.problem.options])

    @cached_property
    def powers(self) -> Floats:
        if self.winds_mw is not None:
            return self.winds_mw
        return np.array([[option.power_mw for option in self.problem.options]])

    def costs_of(self, fleets: Floats) -> Floats:
        """For rows of counts."""
        connection = self.problem.connection
        return fleets @ self.costs - (connection.saved_millions(fleets) if connection else 0)

    def powers_of(self, fleets: Floats) -> Floats:
        """What they export, by [fleet, wind]."""
        connection = self.problem.connection
        return fleets @ self.powers.T - (connection.curtailed_mw(fleets, self.powers) if connection else 0)

    @cached_property
    def _sums(self) -> list[tuple[Floats, float]]:
        """Amounts by type, each with a sum that no fleet of the region passes."""
        weakest, connection = self.powers.min(axis=0), self.problem.connection
        if connection is None:
            return [(self.costs, self.budget_millions), (weakest, self.most_mw)]
        ratings_mw = connection.ratings_mw
        # A curve may peak a little above its rating.
        peak = max(float((connection.power_kw / ratings_mw).max(initial=0)) / 1000, 1)
        return [
            (self.costs - connection.millions_per_mw * ratings_mw, self.budget_millions),
            (weakest * connection.limit_mw / (peak * connection.most_rating_mw), self.most_mw),
            (ratings_mw, connection.most_rating_mw),
        ]

    @cached_property
    def least(self) -> Ints:
        return np.array(self.problem.required_fleet().counts)

    @cached_property
    def most(self) -> Ints:
        """Of each type, given every limit. Below `least` where the region is empty."""
        most = np.array([math.inf if o.most is None else o.most for o in self.problem.options], dtype=float)
        most = np.minimum(most, self.problem.most_turbines or math.inf)
        if self.problem.room is not None:
            most = np.minimum(most, self._spaces.max(axis=0))
        for weights, cap in self._sums:
            most = np.minimum(most, cap / np.maximum(weights, 1e-30) * (1 + ROUNDING))
        idle = self.powers.max(axis=0) <= 1e-9 * self.powers.max()
        most = np.where(idle, np.minimum(most, self.least), most)
        if most.max() >= MOST_TURBINES + 1:
            raise InputError(
                f"This could take more than {MOST_TURBINES:,} turbines of "
                f"{self.problem.options[int(most.argmax())].name}, which is past Windplan's limit. Money is in "
                "millions and energy in MWh: check both, or limit the number of turbines."
            )
        return most.astype(np.int64)

    @cached_property
    def most_in_total(self) -> int:
        allowed = self.most > 0
        if not allowed.any():
            return 0
        by_sums = min(cap / max(weights[allowed].min(), 1e-30) for weights, cap in self._sums)
        by_limits = min(self.most.sum(), self.problem.most_turbines or math.inf)
        if self.problem.room is not None:
            by_limits = min(by_limits, self._spaces.max())
        return int(min(by_sums * (1 + ROUNDING), by_limits))

    @cached_property
    def _spaces(self) -> Ints:
        """By [space, type], how many it holds."""
        types = range(len(self.problem.options))
        return np.array(
            [[each.turbines * (i in each.types) for i in types] for each in self.problem.room or ()]
        )

    def fits(self, fleets: Floats) -> NDArray[np.bool_]:
        """For each row of counts, whether the land holds it."""
        if self.problem.room is None:
            return np.ones(len(fleets), dtype=bool)
        within = fleets.sum(axis=1)[:, None] <= self._spaces.max(axis=1)
        return np.asarray((within & (fleets @ (self._spaces == 0).T == 0)).any(axis=1))

    @cached_property
    def log10_size(self) -> float:
        """An upper bound on the number of fleets, ignoring the least power."""
        spans = self.most - self.least
        free, spare = spans > 0, max(self.most_in_total - int(self.least.sum()), 0)
        types = int(free.sum())
        used = range(min(types, self.problem.most_types or types) + 1)
        bounds = [
            np.log10(spans[free] + 1).sum(),
            math.log10(sum(math.comb(types, k) * math.comb(spare, k) for k in used)),
        ]
        for weights, cap in self._sums:
            if cap < math.inf and (weights[free] > 0).all():
                sides = np.log10((cap + weights[free].sum()) / weights[free])
                bounds.append(sides.sum() - math.log10(math.factorial(types)))
        return float(min(bounds))

    def listing(self) -> Floats | None:
        """Every fleet as a row of counts, ignoring the least power; None when they are too many.

        With several winds it keeps each fleet that could be under the most power in any of them.
        """
        weakest = self.powers.min(axis=0)
        most_rows = min(MOST_LISTED_FLEETS, MOST_LISTED_COUNTS // len(weakest))
        if (self.most < self.least).any():
            return np.zeros((0, len(weakest)))
        fleets = self.least[None].astype(float)
        for k in np.flatnonzero(self.most > self.least):
            room = np.minimum(self.most[k] - self.least[k], self.most_in_total - fleets.sum(axis=1))
            for weights, cap in self._sums:
                room = np.minimum(room, (cap * (1 + ROUNDING) - fleets @ weights) / max(weights[k], 1e-30))
            if self.problem.most_types and not self.least[k]:
                room[np.count_nonzero(fleets, axis=1) >= self.problem.most_types] = 0
            copies = np.maximum(np.floor(room) + 1, 0).astype(np.int64)
            if copies.sum() > most_rows:
                return None
            fleets = np.repeat(fleets, copies, axis=0)
            fleets[:, k] += np.arange(len(fleets)) - np.repeat(np.cumsum(copies) - copies, copies)
        fleets = fleets[(self.costs_of(fleets) <= self.budget_millions * (1 + ROUNDING)) & self.fits(fleets)]
        is_exact = self.problem.connection and len(self.powers) == 1
        least_mw = self.powers_of(fleets)[:, 0] if is_exact else fleets @ self._sums[1][0]
        return fleets[least_mw <= self.most_mw * (1 + ROUNDING)]

    def frontier(self) -> Floats | None:
        """The fleets that no cheaper one matches in power, as rows of counts in rising order of cost.

        None when they are too many, or where a limit or another wind could make a matched fleet the best.
        """
        has_total_limit = self.problem.most_turbines is not None or self.problem.most_types is not None
        if (
            has_total_limit
            or self.problem.connection
            or len(self.powers) > 1
            or self.least_mw > 0
            or self.most_mw < math.inf
        ):
            return None
        fleets, work = self.least[None].astype(float), 0
        if fleets[0] @ self.costs > self.budget_millions * (1 + ROUNDING):
            return fleets[:0]
        # The best buys come first, since they leave the fewest fleets unmatched.
        for k in np.argsort(-self.powers[0] / self.costs, kind="stable"):
            spare, lot = int(self.most[k] - self.least[k]), 1
            # Lots of 1, 2, 4… turbines, each bought or not, make up every count.
            while (lot := min(lot, spare)) > 0:
                larger = fleets.copy()
                larger[:, k] += lot
                fleets = np.concatenate([fleets, larger])
                if (work := work + fleets.size) > MOST_LISTED_COUNTS:
                    return None
                fleets, spare, lot = self.unmatched(fleets), spare - lot, 2 * lot
        return fleets if self.fits(fleets).all() else None

    def unmatched(self, fleets: Floats) -> Floats:
        """Those within the budget that no cheaper one matches in power, in rising order of cost."""
        costs = fleets @ self.costs
        order = np.argsort(costs, kind="stable")[: (costs <= self.budget_millions * (1 + ROUNDING)).sum()]
        best_so_far = np.maximum.accumulate((fleets @ self.powers[0])[order])
        return fleets[order[np.append(True, best_so_far[1:] > best_so_far[:-1])]]
