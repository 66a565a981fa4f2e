"""The layout problem."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from engine.errors import InputError, NoSolutionError, require_between
from engine.finance.appraisal import Appraisal, LinearValue
from engine.finance.criteria import Criterion
from engine.finance.economics import Economics
from engine.finance.financing import Financing
from engine.homes.neighbours import Neighbours
from engine.layout.rules import Layout
from engine.layout.siting import Siting, most_of
from engine.site.land import MOST_TURBINES
from engine.turbines.energy import net_power_mw
from engine.turbines.turbine import Turbine
from engine.units import HOURS_PER_YEAR, Floats, Ints
from engine.wakes.arrays import deficit
from engine.wakes.models import WakeModel
from engine.wakes.scenarios import MOST_SCENARIOS, FlowCases, Scenario, flow_cases, require_whole
from engine.wind.climate import Air, Speeds

MOST_OPTIONS = 64
REPORT_DIRECTION_STEP_DEG = 1.0
SPEED_STEP_MS = 0.5
_DIRECTIONS = 120
# A wake is looked for this many directions to either side of the bearing to its source.
_WINDOW = 8
_TYPICAL_SPEED_MS = 8.0
_KNOTS = 33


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
    `neighbours`, where those ask for it; what binds at their homes is among the `rules`. Without
    `financing` there is no tax or loan. `slopes` are those of the owners' value at a leading layout.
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
    neighbours: Neighbours | None = None
    financing: Financing | None = None
    slopes: LinearValue | None = None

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
    def options(self) -> tuple[tuple[int, float], ...]:
        """Every (type index, hub height) that a search may choose."""
        return tuple((index, hub) for index, kind in enumerate(self.types) for hub in kind.hub_heights_m)

    def appraisal(self, energy_mwh: float, rating_mw: float, investment_millions: float) -> Appraisal:
        financing = self.financing or Financing(self.economics.discount_rate)
        return Appraisal(energy_mwh, rating_mw, investment_millions, self.economics, financing)

    @cached_property
    def linear_value(self) -> LinearValue:
        """Until a layout leads, its slopes are those of the lone turbine that pays best."""
        if self.criterion.kind == "energy":
            return LinearValue(1.0, 0.0, 0.0)
        if self.slopes:
            return self.slopes
        lone = (
            self.appraisal(
                self.share_after_losses * float(self.gross_energy_mwh(index, hub_m) @ self.probabilities),
                self.types[index].rated_power_mw,
                self.turbine_millions(index, hub_m),
            )
            for index, hub_m in self.options
        )
        return max(lone, key=lambda each: each.value_millions).linearised()

    def tightened(self) -> "Problem":
        """With no more turbines than the money buys and the land could hold, which keeps a search's tables small."""
        cheapest = min(self.turbine_millions(*option) for option in self.options)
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
        return self.air.speed_ratio(hub_height_m)

    def gross_energy_mwh(self, type_index: int, hub_height_m: float) -> Floats:
        """A lone turbine's yearly energy by scenario, before any loss. For a rose the integral is exact."""
        if (type_index, hub_height_m) not in self._gross_mwh:
            kind = replace(self.types[type_index], hub_height_m=hub_height_m)
            mean_mw = np.array([net_power_mw(kind, each.speeds, self.air) for each in self.scenarios])
            if self.central_speeds is not None and mean_mw.any():
                mean_mw *= net_power_mw(kind, self.central_speeds, self.air) / (mean_mw @ self.probabilities)
            self._gross_mwh[type_index, hub_height_m] = self.hours_per_year * mean_mw
        return self._gross_mwh[type_index, hub_height_m]

    def without_homes(self) -> "Problem":
        return replace(self, rules=(), neighbours=None)

    def in_other_wind(self, speed_ratio: float, clockwise_deg: float = 0.0) -> "Problem":
        return replace(
            self,
            scenarios=tuple(scenario.moved(speed_ratio, clockwise_deg) for scenario in self.scenarios),
            central_speeds=self.central_speeds and self.central_speeds.scaled(speed_ratio),
        )

    def turbine_millions(self, type_index: int, hub_height_m: float, *, on_weak_soil: bool = False) -> float:
        """What one turbine adds to the investment, without roads and cables."""
        kind, prices = self.types[type_index], self.economics
        foundation = kind.price.foundations_millions(on_weak_soil * prices.weak_soil_surcharge)
        by_rating = kind.rated_power_mw * (prices.grid_millions_per_mw + prices.development_millions_per_mw)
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

    @property
    def _top_speed_ms(self) -> float:
        """Above this no turbine runs; storms beyond 40 m/s are too rare to matter for wakes."""
        rotors = [(self.types[index].rotor, hub_m) for index, hub_m in self.options]
        if standing := self.standing:
            kinds = (standing.types[index].rotor for index in standing.type_index)
            rotors += zip(kinds, standing.hub_height_m.tolist(), strict=True)
        tops = (rotor.curve.speeds_ms[-1] / self.speed_ratio(hub_m) for rotor, hub_m in rotors)
        return min(max(tops), 40.0)


def lone_loss_shares(problem: Problem, x_m: Floats, y_m: Floats) -> Floats:
    """Roughly the share of its energy that a turbine alone at each place loses to the standing ones.

    The searches steer by it. It is for one middling type, and leaves out that wakes partly hide in one another.
    """
    standing, model, cases = problem.standing, problem.wake, problem.search_cases
    if standing is None:
        return np.zeros(len(x_m))
    index, hub_m = sorted(problem.options, key=lambda option: option[1])[len(problem.options) // 2]
    rotor, step = problem.types[index].rotor, 2 * np.pi / _DIRECTIONS
    squares, places = np.zeros((len(x_m), _DIRECTIONS)), np.arange(len(x_m))[:, None]
    for at, kind in enumerate(standing.type_index):
        source, source_hub_m = standing.types[kind].rotor, float(standing.hub_height_m[at])
        east_m, north_m = (standing.x_m[at] - x_m)[:, None], (standing.y_m[at] - y_m)[:, None]
        bearing, apart_m = np.arctan2(east_m, north_m), np.hypot(east_m, north_m)
        directions = np.rint(bearing / step).astype(np.int64) + np.arange(-_WINDOW, _WINDOW + 1)
        off = directions * step - bearing
        thrust = model.thrust_at(source, np.array([_TYPICAL_SPEED_MS]))
        radial_m = np.hypot(apart_m * np.sin(off), hub_m - source_hub_m)
        share = deficit(model, thrust, source.diameter_m, rotor.diameter_m, apart_m * np.cos(off), radial_m)
        squares[places, directions % _DIRECTIONS] += share**2

    time = np.zeros((_DIRECTIONS, len(cases.speeds_ms)))
    nearest = np.rint(np.radians(cases.directions_deg) / step).astype(np.int64) % _DIRECTIONS
    np.add.at(time, nearest, np.tensordot(problem.probabilities, cases.probability, 1))
    free_ms, deficits = problem.speed_ratio(hub_m) * cases.speeds_ms, np.linspace(0, 1, _KNOTS)
    running = free_ms <= rotor.curve.speeds_ms[-1]
    mean_mw = time @ (running * rotor.power_at(np.outer(1 - deficits, free_ms))).T
    kept_mw = sum(np.interp(np.sqrt(squares[:, d]), deficits, mean_mw[d]) for d in range(_DIRECTIONS))
    return np.asarray(1 - kept_mw / mean_mw[:, 0].sum()) if mean_mw.any() else np.zeros(len(x_m))
