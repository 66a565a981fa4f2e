"""Tabulates a problem's wake model and wind for the search."""

import math

import numpy as np

from engine.jit.compiler import compiled
from engine.jit.lanes import LANES, Singles, aligned_zeros, padded
from engine.layout.free.wakes import DEEPEST_DEFICIT, LOSS_TERMS, WakeTables
from engine.layout.problem import Problem
from engine.units import Floats, Ints
from engine.wakes.deficits import deficit, first_width

DISTANCE_ROWS = 48
ANGLES = 1440
MOST_TABLES = 32
FAINTEST_DEFICIT = 1e-4
KNEE_DIAMETERS = 10.0
TYPICAL_DIAMETERS = 6.0


@compiled
def _deficits(model: int, growth: float, rows: Floats) -> Floats:
    """For rows of (thrust, source diameter, target diameter, downwind, radial)."""
    found = np.zeros(len(rows))
    for at in range(len(rows)):
        thrust, downwind_m = rows[at, 0], rows[at, 3]
        if downwind_m > 0:
            width = first_width(model, thrust)
            found[at] = deficit(
                model, growth, thrust, width, rows[at, 1], rows[at, 2], downwind_m, rows[at, 4]
            )
    return found


def _wake(problem: Problem, *columns: Floats | float) -> Floats:
    rows = np.stack(np.broadcast_arrays(*columns), axis=-1).astype(float)
    found = _deficits(problem.wake.code, problem.wake.growth_rate, rows.reshape(-1, 5))
    return np.asarray(found).reshape(rows.shape[:-1])


def _even_directions(directions_deg: Floats) -> tuple[int, float]:
    """The count and first angle of the coarsest even rose that holds the directions; else every degree."""
    for count in range(2, 361, 2):
        steps = (directions_deg - directions_deg[0]) * count / 360
        if np.abs(steps - steps.round()).max() < 1e-6:
            return count, float(directions_deg[0] % (360 / count))
    return 360, 0.0


class Tabulation:
    """A wake keeps the shape that it has at one typical thrust. Its strength follows the thrust at each
    speed, and that is folded into the loss curves. With constant thrust only interpolation is inexact.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._rotors = [problem.types[index].rotor for index, _ in problem.options]
        self._ratios = np.array([problem.speed_ratio(hub) for _, hub in problem.options])
        cases = problem.report_cases
        self._speeds_ms = cases.speeds_ms
        self._directions, self._first_deg = _even_directions(cases.directions_deg)
        nearest = np.rint((cases.directions_deg - self._first_deg) * self._directions / 360).astype(int)
        self._hours = np.zeros((len(cases.probability), self._directions, len(cases.speeds_ms)))
        np.add.at(self._hours.swapaxes(0, 1), nearest % self._directions, cases.probability.swapaxes(0, 1))
        self._hours *= problem.hours_per_year * problem.share_after_losses

        kinds = range(len(self._rotors))
        self._free_mw = np.array([self._rotors[k].power_at(self._speeds_ms * self._ratios[k]) for k in kinds])
        self._thrusts = np.array([self._typical_thrust(kind) for kind in kinds])
        self._loss_terms_mw = np.array([self._loss_terms(kind) for kind in kinds])

        diameters_m = [rotor.diameter_m for rotor in self._rotors]
        self._knee_m = KNEE_DIAMETERS * max(diameters_m)
        self._row_scale = (DISTANCE_ROWS - 1) * (self._knee_m + problem.spacing_diameters * min(diameters_m))
        pairs, self._table_of = self._pairs()
        self._deficit, self._reach = self._deficit_tables(pairs)

    def tables(self, weights: Floats, value_per_mwh: float) -> WakeTables:
        terms = np.tensordot(weights, self._hours, 1) @ self._loss_terms_mw * value_per_mwh
        terms *= self._problem.option_worth[:, None, None]
        kinds, blocks = len(terms), padded(self._directions) // LANES
        both = np.zeros((kinds, 2, blocks * LANES, LOSS_TERMS))
        both[:, 0, : self._directions] = terms
        both[:, 1, : self._directions] = np.roll(terms, self._directions // 2, axis=1)
        loss = aligned_zeros(kinds, 2, blocks, LOSS_TERMS, LANES)
        loss[:] = both.reshape(kinds, 2, blocks, LANES, LOSS_TERMS).swapaxes(3, 4)
        return WakeTables(
            directions=self._directions,
            blocks=blocks,
            first_direction=self._first_deg * self._directions / 360,
            knee_m=float(self._knee_m),
            row_scale=float(self._row_scale),
            deficit=self._deficit,
            table_of=self._table_of,
            reach=self._reach,
            speed_ratio=self._ratios.astype(np.float32),
            loss=loss,
        )

    def _typical_thrust(self, kind: int) -> float:
        """The mean over the speeds, each weighted by what a wake costs there."""
        rotor, speeds_ms = self._rotors[kind], self._speeds_ms * self._ratios[kind]
        hours = self._problem.probabilities @ self._hours.sum(axis=1)
        at_stake = hours * np.maximum(self._free_mw[kind] - rotor.power_at(0.85 * speeds_ms), 0) + 1e-12
        return max(float(np.average(self._problem.wake.thrust_at(rotor, speeds_ms), weights=at_stake)), 0.05)

    def _loss_terms(self, kind: int) -> Floats:
        """[speed, term]: the power lost as a polynomial in the tabulated deficit, highest power first."""
        rotor, free_ms = self._rotors[kind], self._speeds_ms * self._ratios[kind]
        diameter_m = rotor.diameter_m
        thrusts = np.linspace(0, 1, 41)
        across_m = np.linspace(0, 2 * diameter_m, 20)
        behind_m = TYPICAL_DIAMETERS * diameter_m
        strength = _wake(self._problem, thrusts[:, None], diameter_m, diameter_m, behind_m, across_m).sum(1)

        deficits = DEEPEST_DEFICIT * np.linspace(0, 1, 61)[1:, None] ** 2
        # The turbines upwind are slowed too, though less, and their thrust is read at that speed.
        upwind_thrust = self._problem.wake.thrust_at(rotor, free_ms * (1 - 0.5 * deficits))
        scale = np.interp(upwind_thrust, thrusts, strength) / np.interp(
            self._thrusts[kind], thrusts, strength
        )
        lost_mw = self._free_mw[kind] - rotor.power_at(free_ms - self._speeds_ms * deficits * scale)
        # Most deficits are small, so those must fit best.
        care = 1 / (0.05 + deficits)
        powers = deficits ** np.arange(LOSS_TERMS, 0, -1)
        return np.asarray(np.linalg.lstsq(powers * care, lost_mw * care, rcond=None)[0].T)

    def _pairs(self) -> tuple[Floats, Ints]:
        """Rows of (thrust, source diameter, target diameter, height apart), and the row of each pair of
        kinds. Where there would be too many tables, like pairs share one.
        """
        diameter_m = np.array([rotor.diameter_m for rotor in self._rotors])
        hub_m = np.array([hub for _, hub in self._problem.options])
        columns = (self._thrusts[:, None], diameter_m[:, None], diameter_m, np.abs(hub_m[:, None] - hub_m))
        pairs = np.stack(np.broadcast_arrays(*columns), axis=-1).reshape(-1, 4)
        traits = np.column_stack([np.log(pairs[:, :3]) * (0.5, 1, 0.5), pairs[:, 3] / pairs[:, 1]])
        grain = 0.002
        while True:
            group = np.unique(((traits - traits.min(0)) / grain).round(), axis=0, return_inverse=True)[
                1
            ].ravel()
            if group.max() < MOST_TABLES:
                break
            grain *= 1.3
        means = np.array([pairs[group == at].mean(axis=0) for at in range(group.max() + 1)])
        return means, group.reshape(len(hub_m), -1).astype(np.int64)

    def _deficit_tables(self, pairs: Floats) -> tuple[Singles, Ints]:
        directions = self._directions
        fractions = math.ceil(ANGLES / directions)
        around = directions * fractions
        angle = np.arange(around // 4 + 1) * 2 * math.pi / around
        distance_m = self._row_scale / np.maximum(np.arange(DISTANCE_ROWS), 1e-3)[:, None] - self._knee_m
        offset = np.arange(directions + LANES) * fractions - np.arange(fractions + 1)[:, None]
        offset = np.minimum(offset % around, -offset % around)

        tables = aligned_zeros(len(pairs), DISTANCE_ROWS, *offset.shape)
        widest = np.zeros(DISTANCE_ROWS, np.int64)
        for table, (thrust, source_m, target_m, rise_m) in zip(tables, pairs, strict=True):
            radial_m = np.hypot(distance_m * np.sin(angle), rise_m)
            wake = _wake(self._problem, thrust, source_m, target_m, distance_m * np.cos(angle), radial_m)
            wake[wake < FAINTEST_DEFICIT] = wake[:, -1] = 0
            table[:] = wake[:, np.minimum(offset, len(angle) - 1)]
            widest = np.maximum(widest, ((wake > 0) * np.arange(len(angle))).max(axis=1))
        return tables, np.maximum(widest, np.append(widest[1:], 0)) // fractions
