"""Chooses each turbine's mode at night, for the least energy lost under the homes' limits."""

from dataclasses import dataclass

import numpy as np

from engine.homes.noise import energy_of
from engine.units import Floats, Ints

_SCALE = 10**7
# In CP-SAT's deterministic seconds, so that a layout's figures do not depend on the machine's load.
_EFFORT = 1.0
_HOMES_ADDED = 12


@dataclass(frozen=True, eq=False)
class Choice:
    """`modes` is by turbine. `gap` is the share of the loss that a better choice might still save."""

    modes: Ints
    gap: float


def quick_modes(shares: Floats, quieter_db: Floats, losses: Floats) -> Choice:
    """For searches: usually the best choice, and always one that keeps the limits.

    `shares` of each home's allowance are by [turbine, home] at full power. The others are by [turbine, mode],
    from full power to a stop.
    """
    heard, turbines = energy_of(-quieter_db), np.arange(len(shares))
    shares, modes = shares[:, shares.sum(axis=0) > 1], np.zeros(len(shares), np.int64)
    while (over := heard[turbines, modes] @ shares - 1).max(initial=0) > 0:
        # The step that takes most off the homes' excess, for the energy that it costs.
        less = np.maximum(heard[turbines, modes, None] - heard, 0)
        relief = np.minimum(less[:, :, None] * shares[:, None, over > 0], over[over > 0]).sum(axis=2)
        merit = relief / np.maximum(losses - losses[turbines, modes, None], 1e-9)
        turbine, mode = np.unravel_index(merit.argmax(), merit.shape)
        modes[turbine] = mode
    while True:
        left = 1 - heard[turbines, modes] @ shares
        most = heard[turbines, modes] + (left / np.maximum(shares, 1e-30)).min(axis=1, initial=np.inf)
        saved = np.where(heard <= most[:, None], losses[turbines, modes, None] - losses, 0)
        if saved.max() <= 0:
            return Choice(modes, float(modes.any()))
        turbine, mode = np.unravel_index(saved.argmax(), saved.shape)
        modes[turbine] = mode


def best_modes(shares: Floats, quieter_db: Floats, losses: Floats) -> Choice:
    """As `quick_modes`, by CP-SAT. Of many homes a few bind, so more are added only when a choice breaks theirs."""
    quick, heard, turbines = (
        quick_modes(shares, quieter_db, losses),
        energy_of(-quieter_db),
        np.arange(len(shares)),
    )
    if not quick.modes.any():
        return quick
    watched = np.argsort(-(heard[turbines, quick.modes] @ shares), kind="stable")[:_HOMES_ADDED]
    while True:
        modes, bound = _solved(shares[:, watched], heard, losses, quick.modes)
        used = heard[turbines, modes] @ shares
        used[watched] = 0
        if used.max() <= 1:
            break
        watched = np.append(watched, np.argsort(-used, kind="stable")[: min((used > 1).sum(), _HOMES_ADDED)])
    modes = min(modes, quick.modes, key=lambda each: losses[turbines, each].sum())
    gap = 1 - bound / max(losses[turbines, modes].sum(), 1e-30)
    return Choice(modes, float(gap) if gap > 1e-5 else 0.0)


def _solved(shares: Floats, heard: Floats, losses: Floats, hint: Ints) -> tuple[Ints, float]:
    """The modes, and a loss that no choice is below. Shares are rounded up, so the limits hold unrounded too."""
    from ortools.sat.python import cp_model

    model, per_loss = cp_model.CpModel(), _SCALE / max(losses.max(), 1e-30)
    chosen = [[model.new_bool_var("") for _ in row] for row in losses]
    every = [each for row in chosen for each in row]
    for row, mode in zip(chosen, hint.tolist(), strict=True):
        model.add_exactly_one(row)
        for index, each in enumerate(row):
            model.add_hint(each, index == mode)
    for home in shares.T:
        weights = np.ceil(_SCALE * np.minimum(home[:, None] * heard, 2)).astype(np.int64)
        model.add(cp_model.LinearExpr.weighted_sum(every, weights.ravel().tolist()) <= _SCALE)
    model.minimize(
        cp_model.LinearExpr.weighted_sum(every, np.rint(per_loss * losses).astype(np.int64).ravel().tolist())
    )
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.catch_sigint_signal = False
    solver.parameters.max_deterministic_time = _EFFORT
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return hint, 0.0
    modes = np.array([[solver.value(each) for each in row] for row in chosen]).argmax(axis=1)
    return modes, solver.best_objective_bound / per_loss
