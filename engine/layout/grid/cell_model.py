"""A problem on its grid, reduced to the arrays that the local improvement reads.

Each type and height gets one thrust coefficient, its mean over the speeds at which wakes cost most. A deficit
is then the same share at every speed, so one turbine can be moved without solving the farm again, and the
energy lost to a deficit is read from a table.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.finance.criteria import MEAN
from engine.layout.lone_yield import lone_loss_shares
from engine.layout.problem import Problem
from engine.layout.receptor_tables import ReceptorTables
from engine.layout.siting import most_of
from engine.units import Floats, Ints

_TABLE_VALUES = 4_000_000
_KNOT_RANGE = (9, 65)


class Cells(NamedTuple):
    """The free cells. `at[column, row]` is a cell's index or −1; `root_distance_m` is [tree, cell].

    `lost` is the share of a turbine's yield that the lie of the land and standing turbines take, by [option, cell].
    """

    x_m: Floats
    y_m: Floats
    column: Ints
    row: Ints
    at: Ints
    weak: Ints
    root_distance_m: Floats
    lost: Floats


class Options(NamedTuple):
    """By option, but `least` and `most` by type. `invested_millions` is [option, on weak soil or not].

    `mean_yield` is a lone turbine's, in the criterion's unit.
    """

    type_index: Ints
    spacing_m: Floats
    invested_millions: Floats
    running_cost: Floats
    mean_yield: Floats
    least: Ints
    most: Ints


class Wakes(NamedTuple):
    """Worth is in the criterion's unit: `gross` by [option, outcome], `lost` by [option, direction, deficit,
    outcome]. A linear criterion has one outcome, the others one for each scenario.

    The directions are repeated over three turns from −360°; `first_from[degrees + 360]` indexes them.
    """

    model: int
    growth: float
    hub_m: Floats
    diameter_m: Floats
    speed_ratio: Floats
    thrust: Floats
    width: Floats
    sines: Floats
    cosines: Floats
    first_from: Ints
    gross: Floats
    lost: NDArray[np.float32]


class Rules(NamedTuple):
    """With `most_rows` above 0, turbines use no more rows of cells than that, `row_gap` or more apart.

    `shares` and `room` are those of `ReceptorTables`; an excess over the room costs `fine` and `fine_per_excess`.
    """

    form: int
    parameter: float
    weights: Floats
    cost_per_invested: float
    tree_millions_per_m: Floats
    limit_millions: float
    penalty: float
    fewest: int
    most: int
    most_rows: int
    row_gap: int
    shares: NDArray[np.float32]
    room: Floats
    fine: float
    fine_per_excess: float


class CellModel(NamedTuple):
    cells: Cells
    options: Options
    wakes: Wakes
    rules: Rules

    def within(self, limits: ReceptorTables) -> CellModel:
        limit_millions = limits.straight_limit_millions + 1e-9
        return self._replace(
            rules=self.rules._replace(shares=limits.shares, room=limits.room, limit_millions=limit_millions)
        )


def cell_model_of(problem: Problem) -> CellModel:
    """It knows no sums at receptors until it is put `within` limits."""
    land, prices = problem.land, problem.economics
    value = problem.linear_value
    places_m, is_open = problem.cells
    column, row = (np.array(index, dtype=np.int64) for index in np.nonzero(is_open))
    x_m, y_m = (np.array(axis) for axis in places_m[column, row].T)
    at = np.full(is_open.shape, -1, dtype=np.int64)
    at[column, row] = np.arange(len(column))

    roots = [land.road_distance_m(x_m, y_m)]
    tree_prices = [prices.civil_factor * prices.road_cost_per_m / 1e6]
    if land.substation_m is None:
        tree_prices[0] += prices.cable_millions_per_m
    else:
        roots.append(land.cable_distance_m(x_m, y_m))
        tree_prices.append(prices.cable_millions_per_m)
    weak = land.on_weak_soil(x_m, y_m).astype(np.int64)
    cells = Cells(x_m, y_m, column, row, at, weak, np.array(roots), lone_loss_shares(problem, x_m, y_m))

    form, parameter, weights = problem.criterion.terms(problem.probabilities)
    mixing = weights[:, None] if form == MEAN else np.eye(len(weights))
    wakes = _wakes(problem, mixing * problem.share_after_losses * value.per_mwh)
    kinds = [problem.types[index] for index, _ in problem.options]
    invested = [
        [problem.turbine_millions(*option, on_weak_soil=weak) for weak in (False, True)]
        for option in problem.options
    ]
    options = Options(
        problem.counted_as[[index for index, _ in problem.options]],
        np.array([problem.spacing_diameters * kind.rotor.diameter_m for kind in kinds], dtype=float),
        np.array(invested, dtype=float),
        np.array([value.per_mw * kind.rated_power_mw for kind in kinds], dtype=float),
        wakes.gross @ (np.ones(1) if form == MEAN else problem.probabilities),
        np.array([kind.least for kind in problem.types], dtype=np.int64),
        np.array([min(most_of(kind), problem.most_turbines) for kind in problem.types], dtype=np.int64),
    )

    line_step_m = float(np.hypot(*(places_m[0, 1] - places_m[0, 0]))) if problem.rows else math.inf
    # More than any turbine can earn, so that going over a limit never pays.
    penalty = 2 * float(np.abs(wakes.gross).max()) + 1
    rules = Rules(
        form,
        parameter,
        np.ones(1) if form == MEAN else np.array(weights),
        float(value.per_invested),
        np.array(tree_prices, dtype=float),
        problem.investment_limit_millions + 1e-9,
        penalty,
        *problem.count_range,
        problem.rows.most if problem.rows else 0,
        math.ceil(problem.least_spacing_m / max(line_step_m, 1e-3)),
        np.zeros((len(kinds), len(x_m), 0), np.float32),
        np.zeros(0),
        penalty,
        penalty * problem.count_range[1],
    )
    return CellModel(cells, options, wakes, rules)


def _wakes(problem: Problem, worth_per_mwh: Floats) -> Wakes:
    """`worth_per_mwh` is [scenario, outcome]."""
    cases, model = problem.search_cases, problem.wake.code
    worth_per_mw = problem.hours_per_year * np.einsum("sdv,so->dvo", cases.probability, worth_per_mwh)
    direction_count, _, outcome_count = worth_per_mw.shape
    knots = int(
        np.clip(_TABLE_VALUES // (len(problem.options) * direction_count * outcome_count), *_KNOT_RANGE)
    )
    by_speed = problem.probabilities @ cases.probability.sum(axis=1)
    lost = np.empty((len(problem.options), direction_count, knots, outcome_count), dtype=np.float32)
    facts = []
    for option, (index, hub_m) in enumerate(problem.options):
        rotor, ratio = problem.types[index].rotor, problem.speed_ratio(hub_m)
        free_ms = ratio * cases.speeds_ms
        free_mw = rotor.power_at(free_ms)
        running = free_ms <= rotor.curve.speeds_ms[-1]
        lost_mw = running * (free_mw - rotor.power_at(np.outer(np.linspace(1, 0, knots), free_ms)))
        lost[option] = problem.option_worth[option] * lost_mw @ worth_per_mw
        stakes = by_speed * (np.maximum(free_mw - rotor.power_at(0.9 * free_ms), 0) + 1e-9)
        thrust = float(stakes @ problem.wake.thrust_at(rotor, free_ms) / stakes.sum())
        facts.append((hub_m, rotor.diameter_m, ratio, thrust, problem.wake.definition.first_width(thrust)))
    hubs_m, diameters_m, ratios, thrusts, widths = (np.array(fact) for fact in np.array(facts, dtype=float).T)
    turns = np.concatenate([cases.directions_deg + turn for turn in (-360, 0, 360)])
    return Wakes(
        model,
        problem.wake.growth_rate,
        hubs_m,
        diameters_m,
        ratios,
        thrusts,
        widths,
        np.sin(np.radians(turns)),
        np.cos(np.radians(turns)),
        np.searchsorted(turns, np.arange(-360, 721)).astype(np.int64),
        problem.option_worth[:, None]
        * [problem.gross_energy_mwh(*option) for option in problem.options]
        @ worth_per_mwh,
        lost,
    )
