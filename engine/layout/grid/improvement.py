"""Local improvement on the grid: a short anneal that changes one turbine at a time.

A step lifts one turbine, or none, then weighs a few cells and options for it against leaving it out. Only
the wakes between that turbine and the others are computed, in the directions in which they meet.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.finance.criteria import weigh
from engine.jit.compiler import compiled
from engine.layout.grid.cell_model import CellModel, Wakes
from engine.layout.trees import spanning_tree
from engine.units import Floats, Ints
from engine.wakes.deficits import deficit, reach_m

TRIALS = 6
_SEARCH_SIGMAS = 3.0
_ADDING_SHARE = 0.1
# Turbine pairs in one call of the kernel: a few hundredths of a second between looks at the clock.
_PAIRS_PER_CALL = 10_000

_weigh = compiled(weigh, _nrt=False)
_spanning_tree = compiled(spanning_tree, _nrt=False)


class _Placed(NamedTuple):
    """The first `count` entries are standing; `squares` holds their squared deficits by [turbine, direction].

    `worth` is the farm's energy by outcome, and `trial` the same with the turbine last tried.
    """

    option: Ints
    x_m: Floats
    y_m: Floats
    squares: Floats
    worth: Floats
    trial: Floats


class Annealer:
    """A layout on the cells, with its wakes kept up to date."""

    def __init__(self, cell_model: CellModel, cells: Ints, options: Ints) -> None:
        room = max(cell_model.rules.most, len(cells)) + 1
        _, directions, _, outcomes = cell_model.wakes.lost.shape
        self._cell_model, self._count = cell_model, len(cells)
        self._cell = np.resize(cells.astype(np.int64), room)
        self._placed = placed = _Placed(
            np.resize(options.astype(np.int64), room),
            cell_model.cells.x_m[self._cell],
            cell_model.cells.y_m[self._cell],
            np.zeros((room, directions)),
            np.zeros(outcomes),
            np.zeros(outcomes),
        )
        over = np.empty(len(cell_model.rules.room))
        self._scratch = (np.empty(room), np.empty(room, dtype=np.int64), np.empty(room), over)
        for standing in range(len(cells)):
            _exchange_wakes(cell_model.wakes, placed, standing, 1.0, 1.0)

    @property
    def cells(self) -> Ints:
        return self._cell[: self._count].copy()

    @property
    def options(self) -> Ints:
        return self._placed.option[: self._count].copy()

    @property
    def worth(self) -> Floats:
        return self._placed.worth.copy()

    def anneal(
        self, temperatures: Floats, random: np.random.Generator, interrupted: Callable[[], object]
    ) -> None:
        """One step for each temperature, which is in the criterion's unit."""
        stride = max(1, _PAIRS_PER_CALL // self._cell_model.rules.most)
        for start in range(0, len(temperatures), stride):
            if interrupted():
                return
            heat = temperatures[start : start + stride, None]
            draws = random.random((len(heat), TRIALS + 2, 3))
            # The best of values with Gumbel noise is a draw from their Boltzmann distribution.
            noise = heat * random.gumbel(size=(len(heat), TRIALS + 2))
            self._count = _steps(
                self._cell_model, self._placed, self._cell, self._count, draws, noise, *self._scratch
            )


@compiled(_nrt=False, fastmath=True)
def _exchange_wakes(wakes: Wakes, placed: _Placed, new: int, sign: float, keep: float) -> None:
    """Adds (sign 1) or takes away (−1) turbine `new` beside those before it, and leaves the worth in `trial`.

    With `keep` 0 the farm stays as it was, and with 1 it changes.
    """
    option, x_m, y_m, squares, worth, trial = placed
    model, growth, hub_m, diameter_m, speed_ratio, thrust, width, sines, cosines, first_from, gross, lost = (
        wakes
    )
    _, directions, knots, outcomes = lost.shape
    top = knots - 1.0
    for k in range(outcomes):
        trial[k] = worth[k] + sign * gross[option[new], k]
    for d in range(directions):
        squares[new, d] = 0.0
    for other in range(new):
        east, north = x_m[other] - x_m[new], y_m[other] - y_m[new]
        apart = math.sqrt(east * east + north * north)
        bearing = math.degrees(math.atan2(east, north)) + 540.0
        for inward in range(2):
            source, target = (option[other], option[new]) if inward else (option[new], option[other])
            reach = reach_m(
                model, growth, width[source], diameter_m[source], diameter_m[target], apart, _SEARCH_SIGMAS
            )
            # The tangent is never less than the angle.
            half = (
                math.degrees(reach / math.sqrt(apart * apart - reach * reach))
                if reach < 0.84 * apart
                else 90.0
            )
            centre, toward = bearing - 180.0 * inward, 2.0 * inward - 1.0
            up, scale = hub_m[target] - hub_m[source], speed_ratio[source] / speed_ratio[target]
            for turn in range(first_from[int(centre - half)], first_from[int(centre + half) + 1]):
                downwind = toward * (east * sines[turn] + north * cosines[turn])
                if downwind <= 0.0:
                    continue
                sideways = east * cosines[turn] - north * sines[turn]
                radial = math.sqrt(sideways * sideways + up * up)
                share = scale * deficit(
                    model,
                    growth,
                    thrust[source],
                    width[source],
                    diameter_m[source],
                    diameter_m[target],
                    downwind,
                    radial,
                )
                if share == 0.0:
                    continue
                d = turn - directions * ((turn >= directions) + (turn >= 2 * directions))
                if inward:
                    squares[new, d] += share * share
                    continue
                before = squares[other, d]
                after = before + sign * share * share
                after = after if after > 1e-15 else 0.0
                if keep:
                    squares[other, d] = after
                was = top * (math.sqrt(before) if before < 0.99 else 0.995)
                now = top * (math.sqrt(after) if after < 0.99 else 0.995)
                i, j = int(was), int(now)
                for k in range(outcomes):
                    trial[k] += (i + 1 - was) * lost[target, d, i, k] + (was - i) * lost[target, d, i + 1, k]
                    trial[k] -= (j + 1 - now) * lost[target, d, j, k] + (now - j) * lost[target, d, j + 1, k]
    own = option[new]
    for d in range(directions):
        if squares[new, d] > 0.0:
            now = top * (math.sqrt(squares[new, d]) if squares[new, d] < 0.99 else 0.995)
            j = int(now)
            for k in range(outcomes):
                trial[k] -= sign * ((j + 1 - now) * lost[own, d, j, k] + (now - j) * lost[own, d, j + 1, k])
    if keep:
        for k in range(outcomes):
            worth[k] = trial[k]


@compiled(_nrt=False, fastmath=True)
def _excess(over: Floats, shares: NDArray[np.float32], option: int, cell: int, weight: float) -> float:
    """Summed over the receptors, with `weight` times one more turbine."""
    excess = 0.0
    for r in range(len(over)):
        beyond = over[r] + weight * shares[option, cell, r]
        excess += beyond if beyond > 0.0 else 0.0
    return excess


@compiled(_nrt=False)
def _steps(
    cell_model: CellModel,
    placed: _Placed,
    cell: Ints,
    count: int,
    draws: Floats,
    noise: Floats,
    roots_m: Floats,
    parents: Ints,
    scratch: Floats,
    over: Floats,
) -> int:
    """Gives the new count. In a step, trial 0 leaves the turbine out and trial 1 puts it back as it was."""
    cells, options, wakes, rules = cell_model
    option, x_m, y_m, squares, worth, trial = placed
    columns, rows = cells.at.shape
    for step in range(len(draws)):
        lifted = count >= rules.most or draws[step, 0, 0] >= _ADDING_SHARE
        chosen = int(draws[step, 0, 1] * count)
        home, kind = cell[chosen], option[chosen]
        if lifted:
            count -= 1
            cell[chosen], option[chosen] = cell[count], option[count]
            x_m[chosen], y_m[chosen] = x_m[count], y_m[count]
            for d in range(squares.shape[1]):
                squares[chosen, d] = squares[count, d]
            option[count], x_m[count], y_m[count] = kind, cells.x_m[home], cells.y_m[home]
            _exchange_wakes(wakes, placed, count, -1.0, 1.0)
        invested = running = 0.0
        alike = 0
        for i in range(count):
            invested += options.invested_millions[option[i], cells.weak[cell[i]]]
            running += options.running_cost[option[i]]
            running += options.mean_yield[option[i]] * cells.lost[option[i], cell[i]]
            alike += options.type_index[option[i]] == options.type_index[kind]
        type_needed = alike < options.least[options.type_index[kind]]
        for r in range(len(over)):
            over[r] = -rules.room[r]
        for i in range(count if len(over) else 0):
            for r in range(len(over)):
                over[r] += rules.shares[option[i], cell[i], r]
        rows_left = rules.most_rows
        for i in range(count if rules.most_rows else 0):
            first_in_row = True
            for j in range(i):
                first_in_row &= cells.row[cell[j]] != cells.row[cell[i]]
            rows_left -= first_in_row
        keep_rows = rules.most_rows > 0 and rows_left <= 0

        best, best_cell, best_option, least_trees = -math.inf, -1, kind, 0.0
        for attempt in range(TRIALS + 2):
            place, choice, total, cost, spent = home, kind, count, running, invested
            if attempt == 1 and not lifted:
                continue
            if attempt > 1:
                how, first, second = draws[step, attempt, 0], draws[step, attempt, 1], draws[step, attempt, 2]
                if how < 0.3 or not lifted:
                    place = int(first * len(cells.x_m))
                    choice = int(second * len(options.spacing_m)) if how < 0.05 else kind
                    if keep_rows:
                        place = cells.at[cells.column[place], cells.row[cell[int(second * count)]]]
                elif how < 0.45 and len(options.spacing_m) > 1:
                    choice = int(second * len(options.spacing_m))
                else:
                    span = 1 if how < 0.8 else 3
                    column = cells.column[home] + int(first * (2 * span + 1)) - span
                    row = cells.row[home] + (0 if keep_rows else int(second * (2 * span + 1)) - span)
                    place = cells.at[column, row] if 0 <= column < columns and 0 <= row < rows else -1
                new_type = options.type_index[choice]
                if place < 0 or (place == home and choice == kind):
                    continue
                if type_needed and new_type != options.type_index[kind]:
                    continue
                room = options.most[new_type]
                for i in range(count):
                    east, north = x_m[i] - cells.x_m[place], y_m[i] - cells.y_m[place]
                    apart = math.sqrt(east * east + north * north) + 1e-7
                    room -= options.type_index[option[i]] == new_type
                    if apart < options.spacing_m[choice] or apart < options.spacing_m[option[i]]:
                        room = 0
                for i in range(count if rules.most_rows else 0):
                    if 0 < abs(cells.row[cell[i]] - cells.row[place]) < rules.row_gap:
                        room = 0
                if room <= 0:
                    continue
            excess = _excess(over, rules.shares, choice, place, 1.0 if attempt else 0.0) if len(over) else 0.0
            if attempt > 0:
                cell[count], option[count] = place, choice
                x_m[count], y_m[count] = cells.x_m[place], cells.y_m[place]
                _exchange_wakes(wakes, placed, count, 1.0, 0.0)
                total += 1
                cost += options.running_cost[choice] + options.mean_yield[choice] * cells.lost[choice, place]
                spent += options.invested_millions[choice, cells.weak[place]]
            value = _weigh(rules.form, rules.parameter, rules.weights, trial if attempt else worth)
            value += noise[step, attempt] - cost
            if excess > 0.0:
                value -= rules.fine + rules.fine_per_excess * excess
            # A new turbine seldom shortens the trees by more than a mean branch: spare those that lose even so.
            if value - rules.cost_per_invested * (spent + least_trees) <= best:
                continue
            trees = 0.0
            for tree in range(len(rules.tree_millions_per_m)):
                for i in range(total):
                    roots_m[i] = cells.root_distance_m[tree, cell[i]]
                trees += rules.tree_millions_per_m[tree] * _spanning_tree(
                    x_m, y_m, roots_m, total, parents, scratch
                )
            spent += trees
            value -= rules.cost_per_invested * spent
            if spent > rules.limit_millions:
                value -= rules.penalty * (1.0 + (count + 1) * (spent / rules.limit_millions - 1.0))
            if attempt == 0:
                least_trees = trees * (1.0 - 1.0 / (count + 1))
                if type_needed or count < rules.fewest:
                    continue
            if value > best:
                best, best_cell, best_option = value, place if attempt else -1, choice
        if best_cell >= 0:
            cell[count], option[count] = best_cell, best_option
            x_m[count], y_m[count] = cells.x_m[best_cell], cells.y_m[best_cell]
            _exchange_wakes(wakes, placed, count, 1.0, 1.0)
            count += 1
    return count
