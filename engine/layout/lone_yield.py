"""What a turbine alone at a place yields, against one in free wind at a good position. The searches steer by it."""

import numpy as np

from engine.layout.problem import Problem
from engine.units import Floats
from engine.wakes.arrays import deficit

_DIRECTIONS = 120
# A wake is looked for this many directions to either side of the bearing to its source.
_WINDOW = 8
_TYPICAL_SPEED_MS = 8.0
_KNOTS = 33
_FEW_PLACES, _FINE_SECTORS, _COARSE_SECTORS = 600, 36, 12


def lone_loss_shares(problem: Problem, x_m: Floats, y_m: Floats) -> Floats:
    """The share of its energy lost to the lie of the land and to standing turbines, by [option, place].

    It is below zero where the wind is better than at the good positions.
    """
    kept = np.tile(1 - _standing_wake_shares(problem, x_m, y_m), (len(problem.options), 1))
    if problem.wind_map and len(x_m):
        sectors = _FINE_SECTORS if len(x_m) <= _FEW_PLACES else _COARSE_SECTORS
        for hub_m in {hub_m for _, hub_m in problem.options}:
            factors = problem.place_factors(x_m, y_m, hub_m, sectors)
            for option, (index, own_hub_m) in enumerate(problem.options):
                if own_hub_m == hub_m:
                    kept[option] *= problem.place_gains(index, hub_m, factors, mean=True)
    return np.asarray(1 - kept)


def _standing_wake_shares(problem: Problem, x_m: Floats, y_m: Floats) -> Floats:
    """Rough: it is for one middling type, and leaves out that wakes partly hide in one another."""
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
