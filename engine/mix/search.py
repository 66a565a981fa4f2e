"""The integer programmes, solved by CP-SAT."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from engine.errors import NoSolutionError
from engine.mix.lattice import Lattice
from engine.mix.problem import Fleet, Solution
from engine.mix.region import ROUNDING, Region
from engine.units import HOURS_PER_YEAR, Floats, Ints

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

Objective = Literal["most energy", "least energy", "most cost", "least cost"]

# Pressing power against a limit is a subset-sum problem: quick to get close, slow to prove. Regions of up
# to this many fleets are searched to the end, larger ones to the gap.
EXACT_LOG10_SIZE = 5.5
# Regions below the first size are listed sooner than CP-SAT starts. The second holds under a most power,
# where CP-SAT proves its answer by visiting every fleet, which a listing does thirty times sooner.
LISTED_LOG10_SIZES = (4.7, 7.0)
LARGE_GAP = 1e-5
# In CP-SAT's deterministic seconds, so that the answer does not depend on the machine's load.
EXACT_EFFORT, LARGE_EFFORT, TIE_EFFORT = 4.0, 0.25, 0.01
WALL_SECONDS = 15.0
# The share of a total by which whole weights on the curtailed power can move it.
_CURTAILED_ROUNDING = 1e-5


class UndecidedError(NoSolutionError):
    def __init__(self) -> None:
        super().__init__(
            "The search ran out of time before it found a fleet or proved that there is none. "
            "Widen the gap between the minimum and the target, or choose fewer types."
        )


class FleetSearch:
    """Finds extreme fleets of one region."""

    def __init__(self, region: Region, effort: float | None = None) -> None:
        self.region = region
        self._effort = effort
        self.cost = Lattice.of(region.costs, region.most_in_total)
        self.power = Lattice.of(region.powers, region.most_in_total)

    @property
    def exact(self) -> bool:
        return self.region.log10_size <= EXACT_LOG10_SIZE

    @property
    def effort(self) -> float:
        return self._effort or (EXACT_EFFORT if self.exact else LARGE_EFFORT)

    def best(
        self, goal: Objective, *, known: Fleet | None = None, break_ties: bool = True, gap_limit: float = 0.0
    ) -> Solution | None:
        """None when the region is empty. Of equals, the cheapest or the most productive wins.

        `known` is a fleet of the region to start from.
        """
        if (self.region.most < self.region.least).any():
            return None
        on_energy, sign = goal.endswith("energy"), 1 if goal.startswith("most") else -1
        fleets = self.region.frontier() if goal == "most energy" else None
        if fleets is not None or (fleets := self.listed) is not None:
            return self.best_among(fleets, on_energy, sign)
        subset_sum = on_energy and (self.region.most_mw < np.inf or sign < 0)
        model = FleetModel(self)
        lattice, objective = (self.power, model.power) if on_energy else (self.cost, model.cost)
        plain = subset_sum and self.exact
        if subset_sum and not self.exact:
            gap_limit = max(gap_limit, LARGE_GAP)
        found = model.maximise(sign * objective, self.effort, gap_limit, known, plain=plain)
        if found is None:
            return None
        fleet, bound = found
        if break_ties and not self.region.problem.connection:
            as_good = sign * self._total(fleet, on_energy) - lattice.tie
            model.model.add(sign * objective >= as_good)
            effort = self.effort if bound <= as_good + 2 * lattice.tie else TIE_EFFORT
            with suppress(UndecidedError):
                tied = model.maximise(
                    -model.cost if on_energy else model.power, effort, 0, fleet, plain=plain
                )
                fleet = tied[0] if tied else fleet
        value = sign * self._total(fleet, on_energy)
        tie = _CURTAILED_ROUNDING * abs(value) if self.region.problem.connection else lattice.tie
        gap = (bound - value) / max(abs(value), 1) if bound - value > tie else 0.0
        return Solution(fleet, abs(bound) / lattice.per_unit * (HOURS_PER_YEAR if on_energy else 1), gap)

    @cached_property
    def listed(self) -> Floats | None:
        """Every fleet of the region as a row of counts; None where the solver is quicker."""
        has_most_power = self.region.most_mw < np.inf
        # An export limit weakens the linear relaxation as much.
        most_size = LISTED_LOG10_SIZES[has_most_power or self.region.problem.connection is not None]
        if self.region.log10_size + np.log10(len(self.region.powers)) >= most_size:
            return None
        fleets = self.region.listing()
        if fleets is None:
            return None
        return fleets[self._powers(fleets) >= self.power.at_least(self.region.least_mw)]

    def under(self, budget_millions: float) -> FleetSearch:
        """For a budget below the region's own."""
        search = FleetSearch(replace(self.region, budget_millions=budget_millions))
        if self.listed is not None:
            search.listed = self.listed[self.region.costs_of(self.listed) <= budget_millions * (1 + ROUNDING)]
        return search

    def _powers(self, fleets: Floats) -> Floats:
        """In lattice units, as are the `_costs`."""
        if self.region.problem.connection:
            return self.power.per_unit * self.region.powers_of(fleets).min(axis=1)
        return (fleets @ self.power.values.T).min(axis=1)

    def _costs(self, fleets: Floats) -> Floats:
        if self.region.problem.connection:
            return self.cost.per_unit * self.region.costs_of(fleets)
        return fleets @ self.cost.values

    def best_among(self, fleets: Floats, on_energy: bool, sign: int) -> Solution | None:
        if not len(fleets):
            return None
        totals = sign * (self._powers(fleets) if on_energy else self._costs(fleets))
        tied = fleets[totals >= totals.max() - (self.power if on_energy else self.cost).tie]
        counts = tied[np.argmin(self.region.costs_of(tied) if on_energy else -self._powers(tied))]
        fleet = self.region.problem.fleet(counts)
        worst_mwh = float(self.region.powers_of(counts[None]).min()) * HOURS_PER_YEAR
        return Solution(fleet, worst_mwh if on_energy else fleet.cost_millions, 0.0)

    def _total(self, fleet: Fleet, on_energy: bool) -> int:
        return round((self._powers if on_energy else self._costs)(np.array([fleet.counts])).item())


class FleetModel:
    """The region as a CP-SAT model, with `cost` and `power` in lattice units."""

    def __init__(self, search: FleetSearch) -> None:
        from ortools.sat.python import cp_model

        region = self._region = search.region
        self.model: CpModel = cp_model.CpModel()
        limits = zip(region.least.tolist(), region.most.tolist(), strict=True)
        self.counts = [self.model.new_int_var(least, most, "") for least, most in limits]
        self.model.add_linear_constraint(sum(self.counts), 0, region.most_in_total)
        if region.problem.most_types is not None and region.problem.most_types < len(self.counts):
            used = [self.model.new_bool_var("") for _ in self.counts]
            for count, is_used, most in zip(self.counts, used, region.most.tolist(), strict=True):
                self.model.add(count <= most * is_used)
            self.model.add(sum(used) <= region.problem.most_types)
        if region.problem.room is not None:
            taken = [self.model.new_bool_var("") for _ in region.problem.room]
            self.model.add_exactly_one(taken)
            spaces = list(zip(region.problem.room, taken, strict=True))
            self.model.add(sum(self.counts) <= sum(space.turbines * is_it for space, is_it in spaces))
            for index, count in enumerate(self.counts):
                self.model.add(count <= sum(s.turbines * is_it for s, is_it in spaces if index in s.types))
        self._over_kw, self._excess_kw = self._past_the_limit() if region.problem.connection else (0, [])
        self.cost = self.total(search.cost.values) - self.saved(search.cost.per_unit)
        self.model.add(self.cost <= search.cost.at_most(region.budget_millions))
        self.power = self._worst_power(search.power)
        self.model.add_linear_constraint(
            self.power, search.power.at_least(region.least_mw), search.power.at_most(region.most_mw)
        )

    def total(self, weights: Ints) -> LinearExpr:
        from ortools.sat.python.cp_model import LinearExpr

        return LinearExpr.weighted_sum(self.counts, weights.tolist())

    def saved(self, per_million: float) -> LinearExpr | int:
        """On the connection, in a unit of which so many make a million."""
        connection = self._region.problem.connection
        return round(per_million * connection.millions_per_mw / 1000) * self._over_kw if connection else 0

    def curtailed(self, per_mw: float, wind: int = 0) -> LinearExpr | int:
        if (connection := self._region.problem.connection) is None:
            return 0
        weights = np.rint(per_mw / 1000 * connection.time_in(self._region.powers[[wind]])[0]).astype(np.int64)
        return sum(weight * excess for weight, excess in zip(weights.tolist(), self._excess_kw, strict=True))

    def _past_the_limit(self) -> tuple[IntVar | int, list[IntVar]]:
        """By how many kW the fleet's rating passes the export limit, and its power at each speed."""
        connection, excesses = self._region.problem.connection, []
        assert connection is not None
        ratings_kw = np.rint(1000 * connection.ratings_mw).astype(np.int64)
        most_kw = round(1000 * connection.most_rating_mw)
        self.model.add(self.total(ratings_kw) <= most_kw)
        for each_kw in (ratings_kw, *connection.power_kw):
            excesses.append(self.model.new_int_var(0, 2 * most_kw, ""))
            self.model.add_max_equality(excesses[-1], [self.total(each_kw) - connection.limit_kw, 0])
        return excesses[0], excesses[1:]

    def _worst_power(self, power: Lattice) -> LinearExpr | IntVar:
        winds = [
            self.total(wind) - self.curtailed(power.per_unit, at) for at, wind in enumerate(power.values)
        ]
        if len(winds) == 1:
            return winds[0]
        worst = self.model.new_int_var(0, int((power.values @ self._region.most).min()), "")
        for wind in winds:
            self.model.add(worst <= wind)
        return worst

    def maximise(
        self,
        objective: Any,
        effort: float,
        gap_limit: float,
        known: Fleet | None,
        *,
        plain: bool = False,
        branching: str = "AUTOMATIC_SEARCH",
    ) -> tuple[Fleet, int] | None:
        """The best fleet found and a bound. `plain` drops the linear relaxation, useless on subset sums."""
        from ortools.sat.python import cp_model

        self.model.maximize(objective)
        self.model.clear_hints()
        if known:
            for count, value in zip(self.counts, known.counts, strict=True):
                self.model.add_hint(count, value)
        solver = cp_model.CpSolver()
        settings = solver.parameters
        settings.num_workers = 1
        settings.catch_sigint_signal = False
        settings.max_time_in_seconds = WALL_SECONDS
        settings.max_deterministic_time = effort
        settings.relative_gap_limit = gap_limit
        # On models this small, presolve and probing cost more than they save.
        settings.cp_model_presolve = False
        settings.cp_model_probing_level = 0
        settings.symmetry_level = 0
        settings.linearization_level = 0 if plain else 1
        settings.search_branching = getattr(cp_model, branching)
        status = solver.solve(self.model)
        if status == cp_model.INFEASIBLE:
            return None
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            # The status says OPTIMAL at the gap limit too, so callers judge by the bound.
            counts: Sequence[int] = [solver.value(count) for count in self.counts]
            return self._region.problem.fleet(counts), round(solver.best_objective_bound)
        if status == cp_model.UNKNOWN:
            raise UndecidedError
        raise RuntimeError(f"CP-SAT refused the model: {self.model.validate()}")
