"""The layout problem."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from engine.errors import InputError, NoSolutionError, require_between
from engine.finance.appraisal import Appraisal, LinearValue
from engine.finance.capture import Capture, Market
from engine.finance.criteria import Criterion
from engine.finance.economics import Economics
from engine.finance.financing import Financing
from engine.homes.receptors import Receptors
from engine.layout.home_rules import Noise
from engine.layout.rules import Layout
from engine.layout.siting import Siting, most_of
from engine.site.land import MOST_TURBINES
from engine.terrain.wind_map import WindMap
from engine.turbines.energy import net_power_mw
from engine.turbines.modes import NIGHT_SHARE
from engine.turbines.turbine import Turbine
from engine.units import HOURS_PER_YEAR, Floats, Ints
from engine.wakes.models import WakeModel
from engine.wakes.scenarios import MOST_SCENARIOS, FlowCases, Scenario, flow_cases, require_whole
from engine.wind.climate import Air, Speeds

MOST_OPTIONS = 64
REPORT_DIRECTION_STEP_DEG = 1.0
SPEED_STEP_MS = 0.5
# Energy is tabulated at speed factors this far apart, up to three times the wind.
_FACTOR_STEP, _FACTOR_STEPS = 0.025, 120


def _require_placeable(kind: Turbine) -> None:
    price = kind.price
    require_between(price.millions, 0, 1e9, f"The price of {kind.name} in millions")
    require_between(price.tower_cost_per_m, 0, 1e12, f"The price of a metre of tower for {kind.name}")
    require_between(price.foundation_millions, 0, 1e9, f"The price of a foundation for {kind.name}")
    require_between(kind.least, 0, MOST_TURBINES, f"The least number of {kind.name}")
    if kind.least > most_of(kind):
        raise InputError(f"{kind.name} is to number at least {kind.least} and at most {kind.most}.")
    for hub_m in kind.hub_heights_m:
        require_between(hub_m, kind.rotor.diameter_m / 2, 400, f"The hub height of {kind.name} in metres")


@dataclass(frozen=True, eq=False)
class Problem(Siting):
    """The types' curves are for the site's air. `share_after_losses` is what all losses but wakes leave.

    A fixed count has equal least and most turbines. With `central_speeds`, the scenarios' energies are
    scaled together so that their mean is the energy in that wind. Turbines stop for shadow at the
    `receptors`, where those ask for it; what binds at their homes is among the `rules`. Without
    `financing` there is no tax or loan. `slopes` are those of the owners' value at a leading layout.

    With a `wind_map`, a lone turbine's speed and energy are those of the good positions, and each place has its
    factors on them. With a `market`, each type captures its own share of the price, in place of that of the
    `economics`.
    """

    scenarios: tuple[Scenario, ...]
    wake: WakeModel = field(default_factory=WakeModel)
    economics: Economics = field(default_factory=Economics)
    criterion: Criterion = field(default_factory=Criterion)
    least_turbines: int = 1
    most_turbines: int = 8
    most_types: int | None = None
    investment_limit_millions: float = math.inf
    air: Air = field(default_factory=Air)
    central_speeds: Speeds | None = None
    share_after_losses: float = 1.0
    hours_per_year: float = HOURS_PER_YEAR
    search_step_deg: float = 2.0
    receptors: Receptors | None = None
    financing: Financing | None = None
    slopes: LinearValue | None = None
    wind_map: WindMap | None = None
    market: Market | None = None
    stands_for: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        for kind in self.types:
            _require_placeable(kind)
        require_between(len(self.scenarios), 1, MOST_SCENARIOS, "The number of scenarios")
        require_whole([scenario.probability for scenario in self.scenarios], "the scenarios")
        require_between(
            len(self.options), 1, MOST_OPTIONS, "The number of pairs of turbine type and hub height"
        )
        require_between(self.most_turbines, 1, MOST_TURBINES, "The greatest number of turbines")
        require_between(self.least_turbines, 1, self.most_turbines, "The least number of turbines")
        require_between(self.hours_per_year, 8000, 8784, "The number of hours in a year")
        require_between(self.search_step_deg, 1, 10, "The search's direction step in degrees")
        require_between(100 * self.share_after_losses, 0.01, 100, "The energy left after losses in percent")
        fewest, most = self.count_range
        if fewest > most:
            raise NoSolutionError(
                f"The limits on the turbine types and on the total ask for {fewest} or more and "
                f"allow at most {most}. Change one of them."
            )

    @property
    def count_range(self) -> tuple[int, int]:
        """The fewest and most turbines, by the limits on the total and on the types together."""
        return (
            max(self.least_turbines, sum(kind.least for kind in self.types)),
            min(self.most_turbines, sum(map(most_of, self.types))),
        )

    @cached_property
    def counted_as(self) -> Ints:
        """By type, the one against whose limits it counts: itself, or the one that it `stands_for`."""
        return np.array(self.stands_for or range(len(self.types)), dtype=np.int64)

    @cached_property
    def options(self) -> tuple[tuple[int, float], ...]:
        """Every (type index, hub height) that a search may choose."""
        return tuple((index, hub) for index, kind in enumerate(self.types) for hub in kind.hub_heights_m)

    def appraisal(self, energy_mwh: float, rating_mw: float, investment_millions: float) -> Appraisal:
        financing = self.financing or Financing(self.economics.discount_rate)
        return Appraisal(energy_mwh, rating_mw, investment_millions, self.economics, financing)

    def capture(self, options: Iterable[tuple[int, float]]) -> Capture:
        """For one turbine of each (type index, hub height)."""
        if self.market is None:
            return Capture(self.economics.capture_share, 0.0)
        return self.market.capture(
            (replace(self.types[index], hub_height_m=hub_m), count)
            for (index, hub_m), count in Counter(options).items()
        )

    def worth_of(self, capture_share: float) -> float:
        """How many MWh sold on the terms of the `economics` are worth one that captures this share."""
        usual = self.economics.npv_per_mwh
        if self.market is None or self.criterion.kind == "energy" or usual <= 0:
            return 1.0
        return replace(self.economics, capture_share=capture_share).npv_per_mwh / usual

    @cached_property
    def option_worth(self) -> Floats:
        """The searches multiply each option's energy by this: for its stops below zero, and the price it captures."""
        captures = (self.capture([option]) for option in self.options)
        return np.array([(1 - each.stopped) * self.worth_of(each.share) for each in captures])

    @cached_property
    def linear_value(self) -> LinearValue:
        """Until a layout leads, its slopes are those of the lone turbine that pays best."""
        if self.criterion.kind == "energy":
            return LinearValue(1.0, 0.0, 0.0)
        if self.slopes:
            return self.slopes
        lone = (
            self.appraisal(
                worth
                * self.share_after_losses
                * float(self.gross_energy_mwh(index, hub_m) @ self.probabilities),
                self.types[index].rated_power_mw,
                self.turbine_millions(index, hub_m),
            )
            for (index, hub_m), worth in zip(self.options, self.option_worth.tolist(), strict=True)
        )
        return max(lone, key=lambda each: each.value_millions).linearised()

    def tightened(self) -> Problem:
        """With no more turbines than the money buys and the land could hold, which keeps a search's tables small."""
        cheapest = min(self.turbine_millions(*option) for option in self.options)
        if math.isfinite(self.economics.export_mw):
            cheapest -= self.economics.grid_millions(max(kind.rated_power_mw for kind in self.types))
        bought = self.investment_limit_millions / cheapest if cheapest > 0 else math.inf
        most = max(int(min(bought + 1e-9, self.most_that_could_fit)), self.count_range[0])
        return replace(self, most_turbines=most) if most < self.most_turbines else self

    @cached_property
    def probabilities(self) -> Floats:
        shares = np.array([scenario.probability for scenario in self.scenarios], dtype=float)
        return shares / shares.sum()

    @cached_property
    def report_cases(self) -> FlowCases:
        return flow_cases(self.scenarios, REPORT_DIRECTION_STEP_DEG, SPEED_STEP_MS, self._top_speed_ms)

    @cached_property
    def search_cases(self) -> FlowCases:
        return flow_cases(self.scenarios, self.search_step_deg, SPEED_STEP_MS, self._top_speed_ms)

    def speed_ratio(self, hub_height_m: float) -> float:
        """Free speed at a hub over the speed of a flow case."""
        return self.air.speed_ratio(hub_height_m) * self._typical_factor(hub_height_m)

    def _typical_factor(self, hub_height_m: float) -> float:
        return self.wind_map.typical(hub_height_m) if self.wind_map else 1.0

    def place_factors(self, x_m: Floats, y_m: Floats, hub_height_m: float, directions: int) -> Floats:
        """The wind at each place over that at the good positions, by [evenly spaced direction, place]."""
        if self.wind_map is None:
            return np.ones((directions, len(x_m)))
        factors = self.wind_map.factors(x_m, y_m, hub_height_m, np.arange(directions) * 360 / directions)
        return factors / self.wind_map.typical(hub_height_m)

    def place_gains(
        self, type_index: int, hub_height_m: float, factors: Floats, *, mean: bool = False
    ) -> Floats:
        """For such factors, the gross energy over `gross_energy_mwh`: by [place, scenario], or its mean by place."""
        key = (type_index, hub_height_m, len(factors))
        if (table := self._gain_tables.get(key)) is None:
            at_hub_ms = self.speed_ratio(hub_height_m) * self.report_cases.speeds_ms
            speeds_ms = np.outer(at_hub_ms, _FACTOR_STEP * np.arange(_FACTOR_STEPS + 1))
            table = (self.time_by_sector(len(factors)) @ self.types[type_index].rotor.power_at(speeds_ms)).T
            level = table[round(1 / _FACTOR_STEP)].sum(axis=0)
            table = self._gain_tables[key] = table / np.where(level > 0, level, 1)
        if mean:
            weights = self.probabilities * self.gross_energy_mwh(type_index, hub_height_m)
            table = table @ (weights / (weights.sum() or 1))
        steps = np.minimum(factors / _FACTOR_STEP, _FACTOR_STEPS - 1e-9)
        whole, sector = steps.astype(np.int64), np.arange(len(factors))[:, None]
        low, part = table[whole, sector], (steps - whole) if mean else (steps - whole)[..., None]
        return np.asarray((low + part * (table[whole + 1, sector] - low)).sum(axis=0))

    def time_by_sector(self, sectors: int) -> Floats:
        """Shares of the time by [scenario, sector, speed of the report's cases]."""
        if (time := self._times.get(sectors)) is None:
            cases = self.report_cases
            nearest = np.floor(cases.directions_deg * sectors / 360 + 0.5).astype(np.int64) % sectors
            time = self._times[sectors] = (nearest == np.arange(sectors)[:, None]) @ cases.probability
        return np.asarray(time)

    def gross_energy_mwh(self, type_index: int, hub_height_m: float) -> Floats:
        """A lone turbine's yearly energy by scenario, before any loss. For a rose the integral is exact."""
        if (type_index, hub_height_m) not in self._gross_mwh:
            kind = replace(self.types[type_index], hub_height_m=hub_height_m)

            def power_mw(speeds: Speeds) -> Floats:
                return net_power_mw(kind, speeds.scaled(self._typical_factor(hub_height_m)), self.air)

            mean_mw = np.array([power_mw(each.speeds) for each in self.scenarios])
            if self.central_speeds is not None and mean_mw.any():
                mean_mw *= power_mw(self.central_speeds) / (mean_mw @ self.probabilities)
            self._gross_mwh[type_index, hub_height_m] = self.hours_per_year * mean_mw
        return self._gross_mwh[type_index, hub_height_m]

    def night_loss_shares(self, type_index: int, hub_height_m: float) -> Floats:
        """The share of a lone turbine's energy that each of its type's modes costs, if it runs so every night."""
        if (type_index, hub_height_m) not in self._night_losses:
            kind = replace(self.types[type_index], hub_height_m=hub_height_m)
            winds = (
                [(1.0, self.central_speeds)]
                if self.central_speeds
                else [(s.probability, s.speeds) for s in self.scenarios]
            )
            winds = [(share, speeds.scaled(self._typical_factor(hub_height_m))) for share, speeds in winds]
            mean_mw = np.array(
                [
                    sum(
                        share * net_power_mw(replace(kind, curve=mode.curve), speeds, self.air)
                        for share, speeds in winds
                    )
                    if mode.curve
                    else 0.0
                    for mode in kind.night_modes
                ]
            )
            self._night_losses[type_index, hub_height_m] = NIGHT_SHARE * np.maximum(
                1 - mean_mw / (mean_mw[0] or 1), 0
            )
        return self._night_losses[type_index, hub_height_m]

    @cached_property
    def noise_at_night(self) -> Noise:
        """Not among the `rules`, since modes can always keep it."""
        assert self.receptors is not None
        return Noise(self.receptors.at_night)

    def curtailed_mwh(self, cases: FlowCases, farm_mw: Floats) -> Floats:
        """By scenario and before other losses, for a farm's power by [direction, speed] or by speed alone."""
        if farm_mw.max() <= self.economics.export_mw:
            return np.zeros(len(self.scenarios))
        excess_mw = np.maximum(farm_mw - self.economics.export_mw, 0) * self._central_over_scenarios
        return np.asarray(self.hours_per_year * (cases.probability * excess_mw).sum(axis=(1, 2)))

    @cached_property
    def _central_over_scenarios(self) -> Floats | float:
        """By speed. As for the gross energy, the scenarios' mean is made to be that of the central wind."""
        if self.central_speeds is None:
            return 1.0
        time = self.probabilities @ self.report_cases.probability.sum(axis=1)
        return self.central_speeds.time_in_bins(SPEED_STEP_MS, len(time))[0] / np.maximum(time, 1e-12)

    def without_homes(self) -> Problem:
        return replace(self, rules=(), receptors=None)

    def in_other_wind(self, speed_ratio: float, clockwise_deg: float = 0.0) -> Problem:
        return replace(
            self,
            scenarios=tuple(scenario.moved(speed_ratio, clockwise_deg) for scenario in self.scenarios),
            central_speeds=self.central_speeds and self.central_speeds.scaled(speed_ratio),
        )

    def turbine_millions(self, type_index: int, hub_height_m: float, *, on_weak_soil: bool = False) -> float:
        """What one turbine adds to the investment, without roads and cables."""
        kind, prices = self.types[type_index], self.economics
        foundation = kind.price.foundations_millions(on_weak_soil * prices.weak_soil_surcharge)
        # Under an export limit the connection's price is shared, among the turbines that are sure to be built.
        sure_mw = max(sum(each.least * each.rated_power_mw for each in self.types), kind.rated_power_mw)
        by_rating = kind.rated_power_mw * (
            prices.grid_millions(sure_mw) / sure_mw + prices.development_millions_per_mw
        )
        tower = kind.price.tower_millions(hub_height_m)
        return kind.price.millions + tower + prices.civil_factor * foundation + by_rating

    def layout(self, x_m: Floats, y_m: Floats, option_index: Ints) -> Layout:
        chosen = np.array(self.options, dtype=float)[option_index]
        return Layout(
            np.array(x_m, dtype=float),
            np.array(y_m, dtype=float),
            chosen[:, 0].astype(np.int64),
            chosen[:, 1].copy(),
        )

    def option_index(self, layout: Layout) -> Ints:
        """For each turbine, the option of its type with the nearest hub height."""
        kinds, hubs = np.array(self.options).T
        apart = np.where(
            layout.type_index[:, None] == kinds, np.abs(layout.hub_height_m[:, None] - hubs), np.inf
        )
        return np.asarray(apart.argmin(axis=1), dtype=np.int64)

    @cached_property
    def _gross_mwh(self) -> dict[tuple[int, float], Floats]:
        return {}

    @cached_property
    def _gain_tables(self) -> dict[tuple[int, float, int], Floats]:
        return {}

    @cached_property
    def _night_losses(self) -> dict[tuple[int, float], Floats]:
        return {}

    @cached_property
    def _times(self) -> dict[int, Floats]:
        return {}

    @property
    def _top_speed_ms(self) -> float:
        """Above this no turbine runs; storms beyond 40 m/s are too rare to matter for wakes."""
        rotors = [(self.types[index].rotor, hub_m) for index, hub_m in self.options]
        if standing := self.standing:
            kinds = (standing.types[index].rotor for index in standing.type_index)
            rotors += zip(kinds, standing.hub_height_m.tolist(), strict=True)
        tops = (rotor.curve.speeds_ms[-1] / self.speed_ratio(hub_m) for rotor, hub_m in rotors)
        return min(max(tops), 40.0)
